//! `misdp matrix count`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::alphabet_name;
use crate::cli::{Exit, Result, terminal};
use crate::discrete_psd::{Alphabet, count};
use crate::show::JSON_VERSION;

const ALPHABETS: [Alphabet; 3] = [Alphabet::Binary, Alphabet::Sign, Alphabet::Ternary];
const LARGEST_ORDER: usize = 1_000_000;
/// The count takes one power for each rank, of about N digits. This many digits in all take seconds.
const MOST_WORK: usize = 25_000_000;

pub(super) const EXAMPLES: &str = "\
Examples:
  misdp matrix count 7 --rank 2
  misdp matrix count 100 --entries ternary --json

N may be up to 1,000,000, and N times R up to 25,000,000.";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The order of the matrices
    #[arg(value_name = "N")]
    order: usize,
    /// Count only those of rank at most R [default: N]
    #[arg(long, value_name = "R")]
    rank: Option<usize>,
    /// The values of the entries: {0, 1}, {-1, 1} or {-1, 0, 1}
    #[arg(long, default_value = "binary", value_parser = alphabet_parser())]
    entries: Alphabet,
    /// Print one JSON object, with the count as a string of digits
    #[arg(long)]
    json: bool,
}

fn alphabet_parser() -> impl TypedValueParser<Value = Alphabet> {
    PossibleValuesParser::new(ALPHABETS.map(alphabet_name)).try_map(|name| alphabet(&name))
}

pub(crate) fn alphabet(name: &str) -> std::result::Result<Alphabet, &'static str> {
    let named = ALPHABETS.into_iter().find(|&alphabet| alphabet_name(alphabet) == name);
    named.ok_or("--entries must be binary, sign or ternary")
}

/// The count in decimal, unless it would take too long.
pub(crate) fn digits(entries: Alphabet, order: usize, rank: usize) -> Result<String> {
    let powers = if entries == Alphabet::Sign { 1 } else { rank.min(order) };
    if order > LARGEST_ORDER {
        return Err(format!("the order is {order}, over the limit of {LARGEST_ORDER}").into());
    }
    if order.saturating_mul(powers) > MOST_WORK {
        let most = MOST_WORK / order;
        return Err(format!("the count would take too long: at order {order}, --rank may be up to {most}").into());
    }
    Ok(count::with_rank_at_most(entries, order, rank).to_string())
}

pub(super) fn run(&Arguments { order, rank, entries, json }: &Arguments) -> Result {
    let rank = rank.unwrap_or(order);
    let count = digits(entries, order, rank)?;
    if json {
        let entries = alphabet_name(entries);
        terminal::print_json(
            &json!({"order": order, "rank": rank, "entries": entries, "count": count, "version": JSON_VERSION}),
        )?;
    } else {
        terminal::print(count)?;
    }
    Ok(Exit::Success)
}
