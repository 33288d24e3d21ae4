//! How each format is recognised.

use misdp_io::text::{Cursor, Line, looks_like_json, parse_number};
use misdp_io::{Source, csv, market};

use crate::format::Format;
use crate::rudy::{self, FirstLine};
use crate::{dimod, lp_tokens, metis, mps, qubo, tsplib};

/// The first lines show a format's keywords and its shape.
const TOP_LINES: usize = 6;
/// A METIS header has at most this many numbers.
const WIDEST_HEADER: usize = 4;

/// How the files of formats that are not read start, and the formats' names.
const FOREIGN_FILES: [(&str, &str); 5] = [
    ("graph [", "GML"),
    ("<?xml", "XML, such as GraphML or GEXF"),
    ("<graphml", "GraphML"),
    ("*vertices", "Pajek"),
    (">>graph6<<", "graph6"),
];

impl Format {
    /// A file's format, by its content and then its extension. `None` for other files, CBF and SDPA among them.
    pub fn detect(source: &Source) -> Option<Self> {
        let by_extension = Self::from_extension(&source.extension());
        if looks_like_json(source) {
            return Some(if dimod::has_schema(source) { Self::Dimod } else { Self::Json });
        }
        let mut cursor = Cursor::new(source).comments("#%!\\");
        let lines: Vec<Line<'_>> = std::iter::from_fn(|| cursor.next_line()).take(TOP_LINES).collect();
        if let Some(format) = by_keyword(source, &lines).or_else(|| by_comment(source)) {
            return Some(format);
        }
        if matches!(by_extension, Some(Self::Csv | Self::Coo | Self::AdjacencyList)) {
            return by_extension;
        }
        if csv::has_python_values(source) {
            return Some(Self::Csv);
        }
        if is_biqcrunch(source) {
            return Some(Self::BiqCrunch);
        }
        let is_edge_list = ["edgelist", "edges"].contains(&source.extension().as_str());
        if (is_edge_list || source.has_chosen_columns()) && rudy::read(source).is_err() {
            return Some(Self::Csv);
        }
        if is_sdpa_or_cbf(source) {
            return by_extension.filter(|format| matches!(format, Self::BiqCrunch | Self::Qaplib));
        }
        // Tools other than qbsolv call their files `.qubo` too.
        let by_extension = by_extension.filter(|&format| format != Self::Qbsolv);
        by_shape(source, &lines, by_extension).or(by_extension)
    }
}

/// Why a file is not read, if it is in a well-known format that the catalog does not have.
pub fn foreign_format(source: &Source) -> Option<String> {
    let text = source.text().trim_start();
    let is_node_link = looks_like_json(source) && text.contains("\"multigraph\"") && text.contains("\"nodes\"");
    let mut names = FOREIGN_FILES.iter().filter(|(start, _)| starts_with(text, start)).map(|(_, name)| *name);
    let name = if is_node_link { "node-link JSON" } else { names.next()? };
    Some(format!("the file is {name}, which is not read; write the graph as an edge list or an adjacency matrix"))
}

fn starts_with(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// How many numbers the line starts with.
fn leading_numbers(line: &Line<'_>) -> usize {
    line.words().take_while(|word| parse_number(word).is_some()).count()
}

/// The whole number that a line holds alone, or before a remark.
fn lone_integer(line: &Line<'_>) -> Option<i64> {
    let mut words = line.text().split(|character: char| character.is_whitespace() || character == '=');
    words.next()?.parse().ok().filter(|_| leading_numbers(line) <= 1)
}

fn by_keyword(source: &Source, lines: &[Line<'_>]) -> Option<Format> {
    if market::has_banner(source) {
        return Some(Format::MatrixMarket);
    }
    let problem_line =
        Cursor::new(source).comments("cC#%").next_line().map(|line| line.words().take(5).collect::<Vec<_>>());
    match problem_line.as_deref() {
        Some(["p" | "P", kind, _, _, _]) if kind.eq_ignore_ascii_case("qubo") => return Some(Format::Qbsolv),
        Some(["p" | "P", _, order, _, ..]) if parse_number(order).is_some() => return Some(Format::Dimacs),
        _ => {}
    }
    if mps::has_header(source) {
        return Some(Format::Mps);
    }
    let first = lines.first()?;
    if tsplib::is_header(first.text()) || tsplib::has_section(source) {
        return Some(Format::Tsplib);
    }
    let word = |position: usize| lines.get(position).and_then(Line::peek).unwrap_or("");
    let is_type = word(1).len() == 3 && word(1).bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_type && (starts_with(word(2), "minimi") || starts_with(word(2), "maximi")) {
        return Some(Format::Qplib);
    }
    // A spreadsheet's title may well begin with "max" or "minimum".
    let is_lp = lp_tokens::objective_sense(word(0)).is_some() && lp_tokens::has_later_section(source);
    is_lp.then_some(Format::Lp)
}

/// A sense, the counts of constraints and of blocks, the blocks' orders, and a right side for each constraint.
fn is_biqcrunch(source: &Source) -> bool {
    let mut cursor = Cursor::new(source).comments("#%!\\;");
    let lines: Vec<Line<'_>> = std::iter::from_fn(|| cursor.next_line()).take(TOP_LINES).collect();
    let [sense, constraints, blocks, orders, next, ..] = &lines[..] else { return false };
    let orders = orders.text().split(['{', '}', '(', ')', ',', ' ', '\t', '=']).filter(|word| !word.is_empty());
    let orders: Vec<i64> = orders.map_while(|word| word.parse().ok()).take(3).collect();
    match (lone_integer(sense), lone_integer(constraints), lone_integer(blocks)) {
        // An SDPA file with one variable and one block of order 1 starts alike, but has an entry on its fifth line.
        (Some(1), Some(1), Some(1)) if leading_numbers(next) > 1 => false,
        (Some(1 | -1), Some(0..), Some(blocks @ (1 | 2))) => orders.len() as i64 == blocks && orders[0] > 0,
        _ => false,
    }
}

fn is_sdpa_or_cbf(source: &Source) -> bool {
    let mut cursor = Cursor::new(source).comments("\"*#");
    let (Some(first), Some(second)) = (cursor.next_line(), cursor.next_line()) else { return false };
    first.text().eq_ignore_ascii_case("VER") || lone_integer(&first).is_some() && lone_integer(&second).is_some()
}

fn by_shape(source: &Source, lines: &[Line<'_>], by_extension: Option<Format>) -> Option<Format> {
    let numbers: Vec<usize> = lines.iter().map(leading_numbers).collect();
    let has_delimiter = |line: &Line<'_>| line.text().contains([',', ';', '|']);
    let is_named_edge = |line: &Line<'_>| {
        line.text().contains('\t') || leading_numbers(line) == 0 && (2..=3).contains(&line.words().count())
    };
    // A header may lack the title of an index.
    let is_table = || {
        let widths: Vec<usize> = lines.iter().map(|line| line.words().count()).collect();
        let is_even = widths[1..].iter().all(|&width| width == widths[1] && width.abs_diff(widths[0]) <= 1);
        is_even && widths[0] > 1 && widths[1] > 1 && rudy::read(source).is_err()
    };
    match numbers[..] {
        [0, _, _, ..] if by_extension.is_none() && is_table() => Some(Format::Csv),
        [0, 1, third, fourth, ..] if !has_delimiter(&lines[1]) => {
            let items = lone_integer(&lines[1])?;
            let is_single = if items == 1 { lines[3].text() == "0" } else { third > 1 || fourth == 0 };
            Some(if is_single { Format::Qkp } else { Format::Qmkp })
        }
        [(2..), ..] => match by_extension {
            Some(Format::Sparse | Format::Qaplib) => by_extension,
            None if lacks_counts(source, lines) => Some(Format::Csv),
            _ if metis::is_likely(source, by_extension == Some(Format::Metis)) => Some(Format::Metis),
            _ => Some(Format::Rudy),
        },
        _ if lines.iter().any(has_delimiter) && by_extension.is_none() => Some(Format::Csv),
        [1, (2..), ..] if by_extension.is_none() => Some(Format::Qaplib),
        [0, ..] if by_extension.is_none() && lines.iter().all(is_named_edge) => Some(Format::Csv),
        _ => None,
    }
}

fn by_comment(source: &Source) -> Option<Format> {
    if qubo::has_offset(source) {
        return Some(Format::Sparse);
    }
    // The second line of networkx's adjacency list gives the time.
    let is_dated =
        source.text().starts_with('#') && source.text().lines().nth(1).is_some_and(|line| line.starts_with("# GMT "));
    if is_dated {
        return Some(Format::AdjacencyList);
    }
    let has_counts = || rudy::cursor(source).next_line().is_some_and(|line| line.words().count() == 2);
    if qubo::has_vartype(source) && !has_counts() && !csv::holds_matrix(source, |matrix| matrix.rows.len() != 3) {
        return Some(Format::Coo);
    }
    None
}

/// Whether a file of numbers starts with a row like the others, and not with counts.
fn lacks_counts(source: &Source, lines: &[Line<'_>]) -> bool {
    let widths: Vec<usize> = lines.iter().map(|line| line.words().count()).collect();
    let is_even = widths.iter().all(|&width| width == widths[0]) && leading_numbers(&lines[0]) == widths[0];
    if !is_even && leading_numbers(&lines[0]) <= WIDEST_HEADER {
        return false;
    }
    if rudy::read(source).is_ok() || metis::may_be(source) && metis::read(source).is_ok() {
        return false;
    }
    widths[0] > 2 || FirstLine::in_doubt(source).is_some_and(|line| !line.is_likely_counts())
}
