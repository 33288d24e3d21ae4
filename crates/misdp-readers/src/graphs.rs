//! Graphs from files of any format.

use misdp_io::csv::{self, Edge, EdgeWeights, Matrix};
use misdp_io::text::Cursor;
use misdp_io::{Notes, Result, Source, limits, market};

use crate::edge_list::{EdgeList, Listed};
use crate::reader::{Reader, Repeats};
use crate::rudy::{self, FirstLine};
use crate::{Format, metis, names};

/// The weights that a problem looks at.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    OfEdges,
    OfVertices,
    Both,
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
    let uses_edge_weights = matches!(uses, Weights::OfEdges | Weights::Both);
    let mut list = match reader.format {
        Format::Dimacs => dimacs(source)?,
        Format::Metis => metis::read(source)?,
        Format::MatrixMarket => matrix_market(source)?,
        Format::AdjacencyList => adjacency_list(source, reader.notes)?,
        Format::Matrix => adjacency_matrix(source, reader.notes)?,
        Format::Csv if csv::holds_matrix(source, |matrix| !reader.is_format_stated && is_likely_adjacency(matrix)) => {
            adjacency_matrix(source, reader.notes)?
        }
        Format::Csv => table(reader, if uses_edge_weights { EdgeWeights::Used } else { EdgeWeights::Unused })?,
        _ => counted_list(reader)?,
    };
    list.drop_loops();
    if !uses_edge_weights {
        list.forget_weights();
    }
    // A METIS file lists each edge at both ends by definition.
    let repeats = reader.repeats.filter(|_| reader.format != Format::Metis);
    let edges = list.merged(source, repeats)?;
    reader.notes.warnings.append(&mut list.notes);
    let vertex_weights = if list.vertex_weights.is_empty() {
        None
    } else if !matches!(uses, Weights::OfVertices | Weights::Both) {
        reader.notes.warn("the file's vertex weights are ignored: every vertex counts 1, except with --imbalance");
        None
    } else if list.vertex_weights.len() > list.order {
        return Err(source.error("several weights for each vertex are not supported by this problem"));
    } else {
        Some(list.vertex_weights)
    };
    Ok(GraphData { order: list.order, edges, names: list.names, vertex_weights })
}

fn counted_list(reader: &mut Reader<'_>) -> Result<EdgeList> {
    let source = reader.source;
    let mut list = rudy::read(source)?;
    if reader.is_format_stated {
        return Ok(list);
    }
    if metis::is_also_another_graph(source, &mut list) {
        let cause = "the file is one graph as an edge list and another as METIS; settle it with --format rudy or --format metis";
        return Err(source.error(cause));
    }
    if !reader.is_format_named() && FirstLine::in_doubt(source).is_some_and(|line| line.may_be_edge()) {
        reader.notes.warn("the first line is read as the counts; if it is an edge, say --format csv");
    }
    Ok(list)
}

fn table(reader: &mut Reader<'_>, weights: EdgeWeights) -> Result<EdgeList> {
    let edges = csv::read_edges_with(reader.source, weights, reader.notes)?;
    if !reader.is_format_named() && FirstLine::in_doubt(reader.source).is_some_and(|line| line.may_be_counts()) {
        reader.notes.warn("the first line is read as an edge; if it holds the counts, they do not match the file");
    }
    named(reader.source, &edges, reader.notes)
}

fn named(source: &Source, edges: &[Edge<'_>], notes: &mut Notes) -> Result<EdgeList> {
    let (names, listed) = names::number(source, edges, notes)?;
    let mut list = EdgeList::new(names.len(), listed);
    list.names = Some(names);
    Ok(list)
}

/// Each line of networkx's adjacency list names a vertex and then its neighbours.
fn adjacency_list(source: &Source, notes: &mut Notes) -> Result<EdgeList> {
    let mut cursor = Cursor::new(source).inline_comments("#");
    let mut edges = Vec::new();
    while let Some(mut line) = cursor.next_line() {
        if line.text().contains(['{', '(']) {
            return Err(line.error("tuples and attributes are read from edge lists only; use write_edgelist"));
        }
        let from = line.token("the vertex")?.text();
        // A loop brings in a vertex that has no neighbours.
        for to in [from].into_iter().chain(line.words()) {
            edges.push(Edge { line: line.number(), from: from.into(), to: to.into(), weight: 1.0 });
        }
    }
    let mut list = named(source, &edges, notes)?;
    list.drop_loops();
    list.notes.clear();
    list.repeats = Some(Repeats::Once);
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
            let (listed, has_weight) = rudy::edge(line, 1, order)?;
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
    let entries = header.entries()?.into_iter();
    let listed =
        |entry: market::Entry| Listed { from: entry.row, to: entry.column, weight: entry.value, line: entry.line };
    Ok(from_entries(header.rows, entries.map(listed)))
}

/// Whether a table of up to four rows, which may be as many edges, is an adjacency matrix.
fn is_likely_adjacency(matrix: &Matrix) -> bool {
    let order = matrix.rows.len();
    let is_hollow = matrix.is_hollow();
    matrix.is_symmetric() && (is_hollow || order > 3) || matrix.is_triangular() && is_hollow && order > 2
}

fn adjacency_matrix(source: &Source, notes: &mut Notes) -> Result<EdgeList> {
    let matrix = csv::read_square_matrix(source)?;
    notes.extend(&matrix.notes);
    if !matrix.is_symmetric() && !matrix.is_triangular() {
        notes.warn("the matrix is not symmetric; an entry on either side of the diagonal is an edge");
    }
    let entries = matrix.entries().map(|(from, to, weight)| Listed { from, to, weight, line: matrix.lines[from] });
    let mut list = from_entries(matrix.rows.len(), entries);
    list.names = matrix.names().map(<[String]>::to_vec);
    Ok(list)
}

fn from_entries(order: usize, entries: impl Iterator<Item = Listed>) -> EdgeList {
    let mut list = EdgeList::new(order, entries.filter(|entry| entry.weight != 0.0).collect());
    if list.unmirrored().is_none() {
        list.repeats = Some(Repeats::Once);
    }
    list
}
