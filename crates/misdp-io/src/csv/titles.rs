//! What the titles in a header say about their columns.

use super::table::{Row, Table};
use crate::Source;

/// A header is looked for in this many rows.
pub(super) const TOP_ROWS: usize = 5;

const WORD_PAIRS: [(&str, &str); 9] = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("von", "nach"),
    ("quelle", "ziel"),
];
/// These may also be times or parts of a person's name.
const VAGUE_PAIRS: [(&str, &str); 3] = [("tail", "head"), ("start", "end"), ("first", "second")];
/// Words that may stand beside the above, as in `source_id`.
const VERTEX_WORDS: [&str; 5] = ["node", "vertex", "id", "name", "label"];
const INDEX_PAIRS: [(&str, &str); 4] = [("u", "v"), ("i", "j"), ("row", "col"), ("row", "column")];
/// How two titles that are otherwise equal may differ, as `city_a` and `city_b` do.
const TWIN_MARKS: [(&str, &str); 11] = [
    ("1", "2"),
    ("0", "1"),
    ("a", "b"),
    ("u", "v"),
    ("i", "j"),
    ("x", "y"),
    ("from", "to"),
    ("source", "target"),
    ("start", "end"),
    ("left", "right"),
    ("parent", "child"),
];

const WEIGHT_WORDS: [&str; 7] = ["weight", "weights", "edgeweight", "w", "wt", "gewicht", "poids"];
const MEASURE_WORDS: [&str; 11] =
    ["cost", "value", "val", "length", "distance", "dist", "capacity", "strength", "similarity", "bias", "data"];
const INDEX_WORDS: [&str; 12] =
    ["", "id", "index", "idx", "unnamed0", "level0", "no", "nr", "edge", "edgeid", "rowid", "key"];
const REMARK_WORDS: [&str; 6] = ["label", "type", "name", "note", "notes", "comment"];
const TIME_WORDS: [&str; 7] = ["year", "jahr", "date", "datum", "month", "timestamp", "since"];

/// How surely two titles name the ends of an edge. The surest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// `from` and `to`.
    Words,
    /// `u` and `v`, or `node1` and `node2`.
    Symbols,
    /// `start` and `end`, or words that do not go together, as `from` and `target`.
    VagueWords,
    /// `person1` and `person2`.
    Twins,
}

/// What a title says about a column that is not an end of the edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Weight,
    /// A quantity that is the weight unless there is another, such as a cost.
    Measure,
    Index,
    Remark,
    Time,
    Unknown,
}

/// A title in lower case, with its letters and digits alone.
pub(super) fn simplify(title: &str) -> String {
    title.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

pub(super) fn role(title: &str) -> Role {
    let roles: [(Role, &[&str]); 5] = [
        (Role::Weight, &WEIGHT_WORDS),
        (Role::Measure, &MEASURE_WORDS),
        (Role::Index, &INDEX_WORDS),
        (Role::Remark, &REMARK_WORDS),
        (Role::Time, &TIME_WORDS),
    ];
    let title = simplify(title);
    roles.iter().find(|(_, words)| words.contains(&title.as_str())).map_or(Role::Unknown, |(role, _)| *role)
}

/// Every pair of columns whose titles may name the ends, from left to right.
pub(super) fn end_pairs(header: &Row<'_>) -> Vec<(Evidence, [usize; 2])> {
    /// The search is quadratic, and a header this wide belongs to a matrix.
    const MOST_COLUMNS: usize = 200;
    let titles: Vec<String> = header.cells.iter().take(MOST_COLUMNS).map(|cell| simplify(cell)).collect();
    let mut pairs = Vec::new();
    for (from, from_title) in titles.iter().enumerate() {
        for (to, to_title) in titles.iter().enumerate() {
            if let Some(evidence) = evidence(from_title, to_title) {
                pairs.push((evidence, [from, to]));
            }
        }
    }
    pairs
}

fn evidence(from: &str, to: &str) -> Option<Evidence> {
    let (from_word, from_rest) = split_vertex_words(from);
    let (to_word, to_rest) = split_vertex_words(to);
    let is_alike = from_rest == to_rest;
    if is_alike && WORD_PAIRS.contains(&(from_word, to_word)) {
        return Some(Evidence::Words);
    }
    let stem = twin_stem(from, to);
    let is_vertex_stem = stem.is_some_and(|stem| ["node", "vertex"].iter().any(|word| stem.contains(word)));
    if is_vertex_stem || is_alike && INDEX_PAIRS.contains(&(from_word, to_word)) {
        return Some(Evidence::Symbols);
    }
    let mut pairs = WORD_PAIRS.iter().chain(&VAGUE_PAIRS);
    if pairs.clone().any(|pair| pair.0 == from_word) && pairs.any(|pair| pair.1 == to_word) {
        return Some(Evidence::VagueWords);
    }
    stem.map(|_| Evidence::Twins)
}

/// `sourcenodeid` as `source` and `nodeid`.
fn split_vertex_words(title: &str) -> (&str, &str) {
    let mut word = title;
    while let Some(shorter) = VERTEX_WORDS.iter().find_map(|suffix| word.strip_suffix(suffix)) {
        word = shorter;
    }
    title.split_at(word.len())
}

/// What two titles share, if they differ only in a pair of marks at their starts or their ends.
fn twin_stem<'a>(from: &'a str, to: &str) -> Option<&'a str> {
    // Bare numbers are the titles that pandas gives to all columns alike.
    if from.parse::<usize>().is_ok() {
        return None;
    }
    TWIN_MARKS.iter().find_map(|(from_mark, to_mark)| {
        let before = from.strip_suffix(from_mark).filter(|&stem| to.strip_suffix(to_mark) == Some(stem));
        before.or(from.strip_prefix(from_mark).filter(|&stem| to.strip_prefix(to_mark) == Some(stem)))
    })
}

/// Whether a row has the usual words for the ends of an edge.
pub(super) fn has_end_words(row: &Row<'_>) -> bool {
    end_pairs(row).iter().any(|(evidence, _)| matches!(evidence, Evidence::Words | Evidence::VagueWords))
}

/// Whether the file's header shows that its rows are edges.
pub fn names_edge_columns(source: &Source) -> bool {
    let names_ends = |row: &Row<'_>| {
        let is_weighted = row.cells.iter().any(|cell| role(cell) == Role::Weight && cell.len() > 1);
        // The columns of a matrix may well be called `node1` to `node9`.
        let symbols = end_pairs(row).iter().filter(|(evidence, _)| *evidence == Evidence::Symbols).count();
        let is_narrow = row.filled() <= 4 && !row.cells.iter().any(|cell| cell.ends_with('3'));
        has_end_words(row) || is_weighted || symbols == 1 && is_narrow
    };
    Table::top(source, TOP_ROWS).iter().any(names_ends)
}
