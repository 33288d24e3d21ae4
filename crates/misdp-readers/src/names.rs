//! The names in an edge list, and the numbers that they get.

use std::borrow::Cow;
use std::collections::HashMap;

use itertools::Itertools;
use misdp_io::csv::Edge;
use misdp_io::text::{plain_integer, quote, whole_decimal};
use misdp_io::{Notes, Result, Source, limits};

use crate::edge_list::Listed;

/// Numbers the ends of the edges, and returns their names in that order: by size if all are integers, else by appearance.
///
/// `2` and `2.0` are one name, since pandas turns a column into decimals when it meets a gap.
pub(crate) fn number(source: &Source, edges: &[Edge<'_>], notes: &mut Notes) -> Result<(Vec<String>, Vec<Listed>)> {
    let spellings: Vec<&str> = edges.iter().flat_map(|edge| [&*edge.from, &*edge.to]).unique().collect();
    let mut names: Vec<Cow<'_, str>> = spellings.iter().map(|spelling| plain(spelling)).unique().collect();
    if names.len() > limits::ORDER {
        return Err(source.error(format_args!("{} vertices are above the limit of {}", names.len(), limits::ORDER)));
    }
    let are_integers = names.iter().all(|name| plain_integer(name).is_some());
    let is_merged = names.len() < spellings.len();
    let respelled = spellings.iter().find(|&&spelling| plain(spelling) != spelling);
    if let (Some(spelling), true) = (respelled, is_merged) {
        notes.say(format_args!("{} is read as {}", quote(spelling), plain(spelling)));
    }
    // Stored proofs and checkpoints number a file that is spelled `2.0` throughout by appearance.
    if are_integers && (is_merged || respelled.is_none()) {
        names.sort_by_cached_key(|name| plain_integer(name));
    }
    let numbers: HashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
    let number = |spelling: &str| numbers[&*plain(spelling)];
    let listed = |edge: &Edge<'_>| Listed {
        from: number(&edge.from),
        to: number(&edge.to),
        weight: edge.weight,
        line: edge.line,
    };
    let listed = edges.iter().map(listed).collect();
    if are_integers || is_merged {
        Ok((names.into_iter().map(Cow::into_owned).collect(), listed))
    } else {
        Ok((spellings.into_iter().map(str::to_owned).collect(), listed))
    }
}

fn plain(spelling: &str) -> Cow<'_, str> {
    whole_decimal(spelling).map_or(spelling.into(), |number| number.to_string().into())
}

/// The names of objects that a file counts from 0.
pub(crate) fn from_zero(count: usize) -> Vec<String> {
    (0..count).map(|number| number.to_string()).collect()
}
