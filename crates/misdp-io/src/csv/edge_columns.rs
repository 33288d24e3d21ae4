//! Which columns of a table hold the ends of the edges, and which their weights.
//!
//! Titles decide where they can. A choice that rests on position alone, among several, comes with a warning.

use std::collections::HashMap;

use super::sheet::{Content, Sheet};
use super::titles::{Evidence, Role, end_pairs};
use crate::text::parse_number;
use crate::{Notes, Result};

const ADVICE: &str = "settle it with --columns FROM,TO or --columns FROM,TO,WEIGHT";

/// Pairs of columns are compared cell by cell only in tables up to this wide.
const MOST_COMPARED: usize = 12;

/// Whether the problem looks at the edges' weights. If not, it does not matter which column holds them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EdgeWeights {
    /// They count, and are 1 if the file has none.
    Used,
    /// They are coefficients, which the file must have.
    Required,
    /// They do not.
    Unused,
}

#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
}

pub(super) fn choose(sheet: &Sheet<'_>, weights: EdgeWeights, notes: &mut Notes) -> Result<Columns> {
    let columns = match sheet.chosen_columns()?.as_deref() {
        Some(&[from, to]) => Columns { ends: [from, to], weight: None },
        Some(&[from, to, weight]) => Columns { ends: [from, to], weight: Some(weight) },
        Some(_) => return Err(sheet.error("--columns must name the two ends of an edge, and perhaps its weight")),
        None if sheet.header.is_none() => without_header(sheet, notes)?,
        None => {
            let ends = match ends_by_title(sheet)? {
                Some(ends) => ends,
                None => ends_by_content(sheet, notes)?,
            };
            let weight = if weights != EdgeWeights::Unused { weight_by_title(sheet, ends, notes)? } else { None };
            Columns { ends, weight }
        }
    };
    if weights == EdgeWeights::Required && columns.weight.is_none() {
        return Err(sheet.error(format_args!("each row needs two variables and a coefficient; {ADVICE}")));
    }
    let [from, to] = columns.ends.map(|column| sheet.label(column));
    let mut line = format!("pairs from {from} and {to}");
    match columns.weight {
        Some(column) if weights != EdgeWeights::Unused => line += &format!(", weights from {}", sheet.label(column)),
        _ => line += ", no weights",
    }
    let mut unused = sheet.used_columns();
    unused.retain(|column| !columns.ends.contains(column) && columns.weight != Some(*column));
    if !unused.is_empty() {
        line += &format!("; not used: {}", sheet.labels(&unused));
    }
    notes.say(line);
    Ok(columns)
}

fn without_header(sheet: &Sheet<'_>, notes: &mut Notes) -> Result<Columns> {
    let used = sheet.used_columns();
    let mut first = used.first().copied().unwrap_or(0);
    let width = used.last().map_or(0, |last| last + 1 - first);
    if width >= 3 && sheet.counts_rows(first) {
        let is_text = |column: usize| sheet.content(column) == Content::Text;
        if width == 4 || is_text(first + 1) && is_text(first + 2) {
            notes
                .warn(format_args!("{} numbers the rows and is not used; if it is data, {ADVICE}", sheet.label(first)));
            first += 1;
        } else if !is_path(sheet, first) {
            let index = sheet.label(first);
            notes.warn(format_args!("{index} is read as an end of each edge, but may just number the rows; {ADVICE}"));
        }
    }
    let weight = first + 2;
    if let Some(row) = sheet.rows.iter().find(|row| row.cells.iter().skip(weight + 1).any(|cell| !cell.is_empty())) {
        let cause = "the row has more than two names and a weight; quote a cell that holds the delimiter, \
                     or choose the columns with --columns FROM,TO,WEIGHT";
        return Err(sheet.source.error_at(row.line, cause));
    }
    Ok(Columns { ends: [first, first + 1], weight: used.contains(&weight).then_some(weight) })
}

/// In a path or a cycle the first column counts the rows too, and each edge ends where the next begins.
fn is_path(sheet: &Sheet<'_>, first: usize) -> bool {
    let mut steps = sheet.cells(first + 1).zip(sheet.cells(first).skip(1));
    steps.all(|(end, next)| parse_number(end) == parse_number(next))
}

fn ends_by_title(sheet: &Sheet<'_>) -> Result<Option<[usize; 2]>> {
    let mut pairs = sheet.header.as_ref().map(end_pairs).unwrap_or_default();
    // `x` and `y` beside two columns of names are more likely coordinates.
    pairs.retain(|(evidence, ends)| *evidence < Evidence::Twins || may_be_ends(sheet, *ends));
    let Some(surest) = pairs.iter().map(|(evidence, _)| *evidence).min() else { return Ok(None) };
    pairs.retain(|(evidence, _)| *evidence == surest || surest == Evidence::VagueWords);
    pairs.sort_by_key(|(evidence, _)| *evidence);
    // Vertices are numbered as they appear, so titles that give no direction are read from left to right.
    for (evidence, ends) in &mut pairs {
        if matches!(evidence, Evidence::Symbols | Evidence::Twins) {
            ends.sort_unstable();
        }
    }
    let (_, ends) = pairs[0];
    match pairs[1..].iter().find(|(_, other)| !is_same_graph(sheet, ends, *other)) {
        None => Ok(Some(ends)),
        Some((_, other)) => {
            let (these, those) = (sheet.labels(&ends), sheet.labels(other));
            Err(sheet.error(format_args!("the ends of the edges may be in {these} or in {those}; {ADVICE}")))
        }
    }
}

fn may_be_ends(sheet: &Sheet<'_>, ends: [usize; 2]) -> bool {
    ends.iter().all(|&column| sheet.content(column) != Content::Fractions)
}

fn are_alike(sheet: &Sheet<'_>, ends: [usize; 2]) -> bool {
    may_be_ends(sheet, ends) && sheet.content(ends[0]) == sheet.content(ends[1])
}

/// Whether one pair of columns only renames the vertices of the other, as names beside numbers do.
fn is_same_graph(sheet: &Sheet<'_>, these: [usize; 2], those: [usize; 2]) -> bool {
    let (mut forward, mut backward) = (HashMap::new(), HashMap::new());
    let mut names = (0..2).flat_map(|end| sheet.cells(these[end]).zip(sheet.cells(those[end])));
    names.all(|(this, that)| {
        *forward.entry(this).or_insert(that) == that && *backward.entry(that).or_insert(this) == this
    })
}

fn ends_by_content(sheet: &Sheet<'_>, notes: &mut Notes) -> Result<[usize; 2]> {
    let mut candidates = sheet.used_columns();
    // An index goes last: in `id,parent,weight` it is an end.
    for role in [Role::Weight, Role::Measure, Role::Time, Role::Index] {
        let is_kept = |&column: &usize| sheet.role(column) != role || role == Role::Index && !sheet.is_distinct(column);
        let kept: Vec<usize> = candidates.iter().copied().filter(is_kept).collect();
        if kept.len() >= 2 {
            candidates = kept;
        }
    }
    let ends = match candidates[..] {
        [] => [0, 1],
        [only] => [only, only + 1],
        [from, to] => [from, to],
        [from, to, third] if sheet.content(third) != Content::Text && are_alike(sheet, [from, to]) => [from, to],
        _ => match (&linked_pairs(sheet, &candidates)[..], &candidates[..]) {
            (&[ends], _) => ends,
            (_, &[from, to, third]) if sheet.content(third) != Content::Text => [from, to],
            _ => {
                let all = sheet.labels(&candidates);
                return Err(sheet.error(format_args!("any two of {all} may be the ends of the edges; {ADVICE}")));
            }
        },
    };
    // Two columns of names that refer to each other leave no doubt, and neither do the only two columns.
    let is_text = |column: usize| sheet.content(column) == Content::Text;
    let is_linked = ends.into_iter().all(is_text) && sheet.share_a_value(ends[0], ends[1]);
    let is_rival = |column: usize| match sheet.role(column) {
        Role::Index => !sheet.title(column).is_empty() && !sheet.share_a_value(ends[0], ends[1]),
        _ => candidates.contains(&column),
    };
    if !is_linked && sheet.used_columns().into_iter().any(|column| !ends.contains(&column) && is_rival(column)) {
        notes
            .warn(format_args!("{} are read as the ends of the edges; if they are not, {ADVICE}", sheet.labels(&ends)));
    }
    Ok(ends)
}

/// The pairs of columns that hold some of the same names.
fn linked_pairs(sheet: &Sheet<'_>, candidates: &[usize]) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    if candidates.len() > MOST_COMPARED {
        return pairs;
    }
    for (position, &from) in candidates.iter().enumerate() {
        for &to in &candidates[position + 1..] {
            if may_be_ends(sheet, [from, to]) && sheet.share_a_value(from, to) {
                pairs.push([from, to]);
            }
        }
    }
    pairs
}

fn weight_by_title(sheet: &Sheet<'_>, ends: [usize; 2], notes: &mut Notes) -> Result<Option<usize>> {
    let mut others = sheet.used_columns();
    // A column of weights that is empty is a fault to report.
    let titles = sheet.header.as_ref().map_or(0, |header| header.cells.len());
    let empty = (0..titles).filter(|column| sheet.role(*column) == Role::Weight && !others.contains(column));
    others.extend(empty.collect::<Vec<_>>());
    others.retain(|column| !ends.contains(column));
    let with_role = |role: Role| Vec::from_iter(others.iter().copied().filter(|&column| sheet.role(column) == role));
    let ambiguous = |columns: &[usize]| {
        let all = sheet.labels(columns);
        Err(sheet.error(format_args!("the weights may be in any of {all}; {ADVICE}")))
    };
    for role in [Role::Weight, Role::Measure] {
        let mut columns = with_role(role);
        // `weight` beats `w`, which may be a width.
        if columns.len() > 1 {
            columns.retain(|&column| sheet.title(column).len() > 1);
        }
        match columns[..] {
            [] => {}
            [column] => return Ok(Some(column)),
            _ => return ambiguous(&columns),
        }
    }
    let mut numeric = [with_role(Role::Unknown), with_role(Role::Time)].concat();
    numeric.retain(|&column| sheet.content(column) != Content::Text);
    let is_likely = |&column: &usize| column > ends[0].max(ends[1]) && sheet.role(column) == Role::Unknown;
    let likely: Vec<usize> = numeric.iter().copied().filter(is_likely).collect();
    match likely[..] {
        [] if numeric.is_empty() => Ok(None),
        [] => {
            let all = sheet.labels(&numeric);
            notes.warn(format_args!("every edge weighs 1, and the numbers in {all} are not used; {ADVICE}"));
            Ok(None)
        }
        [column] => {
            notes.warn(format_args!("{} is read as the weight; if it is not, {ADVICE}", sheet.label(column)));
            Ok(Some(column))
        }
        _ => ambiguous(&likely),
    }
}
