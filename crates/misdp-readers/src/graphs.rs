//! Graphs from rudy, DIMACS, Matrix Market and CSV files, and the Biq Mac matrices that are laid out like rudy's.

use std::collections::HashMap;

use misdp_formulations::Quadratic;
use misdp_io::text::{Cursor, Line, parse_number, plain_integer, quote};
use misdp_io::{Result, Source, csv, limits, market};

use crate::edge_list::{EdgeList, Listed};
use crate::{Format, Reader, Repeats, metis};

/// The weights that a problem looks at.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    OfEdges,
    OfVertices,
    Neither,
}

/// A graph without loops or repeats.
pub struct GraphData {
    pub order: usize,
    pub edges: Vec<(usize, usize, f64)>,
    pub names: Option<Vec<String>>,
    pub vertex_weights: Option<Vec<f64>>,
}

pub fn read(reader: &mut Reader<'_>, uses: Weights) -> Result<GraphData> {
    let source = reader.source;
    let mut list = match reader.format {
        Format::Dimacs => dimacs(source)?,
        Format::Metis => metis::read(source)?,
        Format::MatrixMarket => matrix_market(source)?,
        Format::Csv => named_edges(source)?,
        _ => rudy(source).map_err(|error| with_header_hint(source, error))?,
    };
    if reader.format == Format::Rudy && !reader.is_format_stated && metis::is_also_another_graph(source, &mut list) {
        let cause = "the file is one graph as an edge list and another as METIS; settle it with --format rudy or --format metis";
        return Err(source.error(cause));
    }
    list.drop_loops();
    if uses != Weights::OfEdges {
        list.forget_weights();
    }
    // A METIS file lists each edge at both ends by definition.
    let repeats = reader.repeats.filter(|_| reader.format != Format::Metis);
    let edges = list.merged(source, repeats)?;
    reader.notes.append(&mut list.notes);
    let vertex_weights = if list.vertex_weights.is_empty() {
        None
    } else if uses != Weights::OfVertices {
        reader.notes.push("the file's vertex weights are ignored: in this problem every vertex counts 1".into());
        None
    } else if list.vertex_weights.len() > list.order {
        return Err(source.error("several weights for each vertex are not supported by this problem"));
    } else {
        Some(list.vertex_weights)
    };
    Ok(GraphData { order: list.order, edges, names: list.names, vertex_weights })
}

/// The number of variables and x'Qx. An entry off the diagonal stands for both of its positions.
pub fn read_sparse(reader: &mut Reader<'_>) -> Result<(usize, Quadratic)> {
    let mut list = rudy(reader.source)?;
    let entries = list.merged(reader.source, reader.repeats)?;
    reader.notes.append(&mut list.notes);
    let terms = entries.into_iter().map(|(i, j, entry)| (i, j, if i == j { entry } else { 2.0 * entry }));
    Ok((list.order, Quadratic::from_terms(terms)))
}

/// A first line of three numbers is more likely an edge than a header.
fn with_header_hint(source: &Source, error: misdp_io::Error) -> misdp_io::Error {
    let first = Cursor::new(source).comments("#%").next_line();
    match error.line() {
        Some(line) if first.is_some_and(|first| first.words().filter_map(parse_number).count() == 3) => source
            .error_at(line, format_args!("{}; a list without the line of counts needs --format csv", error.cause())),
        _ => error,
    }
}

/// Two vertices and perhaps a weight; also returns whether there was one.
fn edge(mut line: Line<'_>, order: usize) -> Result<(Listed, bool)> {
    let from = line.token("the first vertex")?.index(1, order)?;
    let to = line.token("the second vertex")?.index(1, order)?;
    let weight = line.next_token("the weight").map(|token| token.number()).transpose()?;
    line.finish("the weight")?;
    Ok((Listed { from, to, weight: weight.unwrap_or(1.0), line: line.number() }, weight.is_some()))
}

/// The remaining lines as edges. Either all have a weight or none has, so that a damaged line is not read as weight 1.
fn edge_lines(mut cursor: Cursor<'_>, order: usize) -> Result<Vec<Listed>> {
    let mut weighted = None;
    let read = |line: Line<'_>| match edge(line, order)? {
        (listed, has_weight) if *weighted.get_or_insert(has_weight) == has_weight => Ok(listed),
        (_, true) => Err(line.error("this edge has a weight, but the edges of this file have none")),
        (_, false) => Err(line.error("the line ends before the weight")),
    };
    std::iter::from_fn(|| cursor.next_line()).map(read).collect()
}

pub(crate) fn rudy(source: &Source) -> Result<EdgeList> {
    let mut cursor = Cursor::new(source).comments("cC!").inline_comments("#%");
    let mut header = cursor.line("the header, which holds the numbers of vertices and of edges")?;
    let order = header.token("the number of vertices")?.count(limits::ORDER)?;
    let stated = header.token("the number of edges")?.count(limits::ENTRIES)?;
    let mut list = EdgeList::new(order, edge_lines(cursor, order)?);
    list.check_count(source, header.number(), stated)?;
    if !header.is_empty() {
        list.notes.push(format!("{} after the counts on line {} is ignored", quote(header.text()), header.number()));
    }
    Ok(list)
}

fn dimacs(source: &Source) -> Result<EdgeList> {
    let mut cursor = Cursor::new(source).comments("cC").inline_comments("#%");
    let mut header = cursor.line("the line `p edge VERTICES EDGES`")?;
    let mark = header.token("the first line")?;
    if !mark.is("p") {
        return Err(mark.must_be("`p edge VERTICES EDGES`"));
    }
    let kind = header.token("the kind of DIMACS file")?;
    if !["edge", "edges", "col", "clq", "graph"].iter().any(|known| kind.is(known)) {
        return Err(kind.must_be("`edge` or `col`"));
    }
    let order = header.token("the number of vertices")?.count(limits::ORDER)?;
    let stated = header.token("the number of edges")?.count(limits::ENTRIES)?;
    let (mut edges, mut vertex_weights, mut weighted) = (Vec::new(), Vec::new(), false);
    while let Some(mut line) = cursor.next_line() {
        let mark = line.token("the start of a line")?;
        if mark.is("e") {
            let (listed, has_weight) = edge(line, order)?;
            edges.push(listed);
            weighted |= has_weight;
        } else if mark.is("n") {
            vertex_weights.resize(order, None);
            let vertex = line.token("the vertex")?.index(1, order)?;
            let weight = line.token("the vertex's weight")?.number()?;
            line.finish("the vertex's weight")?;
            if vertex_weights[vertex].replace(weight).is_some_and(|earlier| earlier != weight) {
                return Err(line.error(format_args!("vertex {} already has another weight", vertex + 1)));
            }
        } else {
            return Err(mark.must_be("`e`, `n` or `c`"));
        }
    }
    let mut list = EdgeList::new(order, edges);
    list.check_count(source, header.number(), stated)?;
    list.vertex_weights = vertex_weights.into_iter().map(|weight| weight.unwrap_or(1.0)).collect();
    list.repeats = (!weighted).then_some(Repeats::Once);
    Ok(list)
}

fn matrix_market(source: &Source) -> Result<EdgeList> {
    let header = market::Header::read(source, limits::ORDER)?;
    if header.rows != header.columns {
        return Err(source.error_at(header.line, "an adjacency matrix must be square"));
    }
    let entries = header.entries()?.into_iter().filter(|entry| entry.value != 0.0);
    let edges =
        entries.map(|entry| Listed { from: entry.row, to: entry.column, weight: entry.value, line: entry.line });
    let mut list = EdgeList::new(header.rows, edges.collect());
    list.repeats = list.unmirrored().is_none().then_some(Repeats::Once);
    Ok(list)
}

/// Vertices are in order of appearance, or of size if all names are integers.
fn named_edges(source: &Source) -> Result<EdgeList> {
    let rows = csv::read_edges(source)?;
    let mut names: Vec<&str> =
        itertools::Itertools::unique(rows.iter().flat_map(|row| [&*row.from, &*row.to])).collect();
    if names.len() > limits::ORDER {
        return Err(source.error(format_args!("{} vertices are above the limit of {}", names.len(), limits::ORDER)));
    }
    if names.iter().all(|name| plain_integer(name).is_some()) {
        names.sort_by_cached_key(|name| plain_integer(name));
    }
    let positions: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    let listed = |row: &csv::Edge<'_>| Listed {
        from: positions[&*row.from],
        to: positions[&*row.to],
        weight: row.weight,
        line: row.line,
    };
    let mut list = EdgeList::new(names.len(), rows.iter().map(listed).collect());
    list.names = Some(names.into_iter().map(str::to_owned).collect());
    Ok(list)
}
