//! METIS graphs, and how to tell them from edge lists, which start with the same two counts.

use misdp_io::text::{Cursor, Line};
use misdp_io::{Result, Source, limits};

use crate::edge_list::{EdgeList, Listed};
use crate::reader::Repeats;
use crate::rudy;

fn cursor(source: &Source) -> Cursor<'_> {
    Cursor::new(source).inline_comments("%#")
}

pub(crate) fn read(source: &Source) -> Result<EdgeList> {
    let mut cursor = cursor(source);
    let mut header = cursor.line("the header, which holds the numbers of vertices and of edges")?;
    let order = header.token("the number of vertices")?.count(limits::ORDER)?;
    let stated = header.token("the number of edges")?.count(limits::ENTRIES)?;
    let code = match header.next_token("the format code") {
        Some(token) if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&token.integer()?) => {
            return Err(token.must_be("up to three digits 0 or 1"));
        }
        token => token.map_or(Ok(0), |token| token.integer())?,
    };
    let (has_sizes, has_vertex_weights, has_edge_weights) = (code >= 100, code % 100 >= 10, code % 10 == 1);
    let weights =
        header.next_token("the number of vertex weights").map_or(Ok(1), |token| token.count(limits::ORDER))?;
    header.finish("the header")?;

    let (mut edges, mut vertex_weights) = (Vec::new(), Vec::new());
    for from in 0..order {
        // Editors drop the blank lines of the last vertices; a file that is really cut short fails the checks below.
        let mut line = match cursor.next_line_or_blank() {
            Some(line) => line,
            None if has_vertex_weights => cursor.line(format_args!("the line of vertex {}", from + 1))?,
            None => break,
        };
        if has_sizes {
            line.token("the vertex's size")?.number()?;
        }
        for _ in 0..if has_vertex_weights { weights.max(1) } else { 0 } {
            vertex_weights.push(line.token("the vertex's weight")?.number()?);
        }
        while let Some(token) = line.next_token("a neighbour") {
            let to = token.index(1, order)?;
            let weight = if has_edge_weights { line.token("the edge's weight")?.number()? } else { 1.0 };
            edges.push(Listed { from, to, weight, line: line.number() });
        }
    }
    cursor.finish(format_args!("the lines of the {order} vertices"))?;
    let listed = edges.iter().filter(|edge| edge.from != edge.to).count();
    let mut list = EdgeList::new(order, edges);
    if let Some(Listed { from, to, line, .. }) = list.unmirrored() {
        let cause =
            format!("the edge {} {} must be listed once at each of its ends, with one weight", from + 1, to + 1);
        return Err(source.error_at(line, cause));
    }
    if listed != 2 * stated {
        return Err(
            header.error(format_args!("the header announces {stated} edges, but the file lists {}", listed / 2))
        );
    }
    (list.vertex_weights, list.repeats) = (vertex_weights, Some(Repeats::Once));
    Ok(list)
}

/// Whether to read a file that starts with two counts as METIS. A damaged file goes to the reader that it resembles.
pub(crate) fn is_likely(source: &Source, has_extension: bool) -> bool {
    let mut cursor = cursor(source);
    let widths: Vec<usize> =
        std::iter::from_fn(|| cursor.next_line()).skip(1).take(50).map(|line| line.words().count()).collect();
    let like_edges =
        widths.iter().filter(|&&width| width == 3).count().max(widths.iter().filter(|&&width| width == 2).count());
    let (is_edge_list, is_metis) = (|| rudy::read(source).is_ok(), || may_be(source) && read(source).is_ok());
    if has_extension {
        is_metis() || !is_edge_list()
    } else if like_edges == widths.len() {
        is_metis() && !is_edge_list()
    } else {
        is_metis() || 2 * like_edges < widths.len() && !is_edge_list()
    }
}

/// A quick test that spares most edge lists a second reading: METIS has no more lines than vertices.
pub(crate) fn may_be(source: &Source) -> bool {
    let mut cursor = cursor(source);
    let order = cursor.next_line().as_ref().and_then(Line::peek).and_then(|word| word.parse().ok());
    order.is_some_and(|order: usize| std::iter::from_fn(|| cursor.next_line()).nth(order).is_none())
}

/// Whether a file that was read as this edge list is also a valid METIS file with other edges.
pub(crate) fn is_also_another_graph(source: &Source, list: &mut EdgeList) -> bool {
    let edges = |list: &mut EdgeList| list.merged(source, Some(Repeats::Once)).ok();
    may_be(source) && read(source).is_ok_and(|mut other| edges(&mut other) != edges(list))
}
