//! `misdp matrix analyze`. Rows are numbered from 1.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{alphabet_name, read};
use crate::cli::{Exit, Result, terminal};
use crate::discrete_psd::{Alphabet, SignedPacking, Witness, exact, recognize_ternary};
use crate::io::Source;
use crate::ndarray::Array2;
use crate::show::{JSON_VERSION, field, plain};

/// The rank of a matrix that is not PSD takes an elimination in big integers, which is quick up to this order.
const LARGEST_ELIMINATION: usize = 200;

pub(super) const EXAMPLES: &str = "\
Examples:
  misdp matrix analyze together.csv
  misdp matrix analyze signs.mtx --json

Rows are numbered from 1. A witness is a vector v, on at most three rows, with v'Xv < 0.
The rank of a matrix that is not PSD is given up to order 200.";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Rows of numbers, CSV or Matrix Market; may be gzipped, or - for standard input
    file: PathBuf,
    /// Whether the first row names the columns, for a file that does not show it
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) struct Analysis {
    order: usize,
    names: Option<Vec<String>>,
    alphabet: Alphabet,
    rank: Option<usize>,
    answer: std::result::Result<SignedPacking, Witness>,
}

pub(super) fn run(arguments: &Arguments) -> Result {
    let mut source = Source::open(&arguments.file)?;
    if let Some(header) = arguments.header {
        source = source.with_header(header);
    }
    let read::Matrix { entries, names } = read::read(source)?;
    let analysis = Analysis::new(&entries, names)?;
    if arguments.json { terminal::print_json(&analysis.json()) } else { terminal::print(analysis.text().trim_end()) }?;
    Ok(Exit::Success)
}

fn from_one(indices: &[usize]) -> Value {
    indices.iter().map(|index| index + 1).collect()
}

impl Analysis {
    pub(crate) fn new(entries: &Array2<i8>, names: Option<Vec<String>>) -> Result<Self> {
        let (order, answer) = (entries.nrows(), recognize_ternary(entries)?.into_result());
        let rank = match &answer {
            Ok(signed) => Some(signed.rank()),
            Err(_) => (order <= LARGEST_ELIMINATION).then(|| exact::rank(entries)).transpose()?,
        };
        Ok(Self { order, names, alphabet: Alphabet::of(entries)?, rank, answer })
    }

    pub(crate) fn json(&self) -> Value {
        let signed = self.answer.as_ref().ok();
        json!({
            "order": self.order,
            "entries": alphabet_name(self.alphabet),
            "psd": signed.is_some(),
            "rank": self.rank,
            "blocks": signed.map(|signed| signed.support().blocks().iter().map(|block| from_one(block)).collect::<Value>()),
            "signs": signed.map(SignedPacking::signs),
            "permutation": signed.map(|signed| from_one(&signed.permutation())),
            "witness": self.answer.as_ref().err().map(|witness| json!({
                "indices": from_one(witness.indices()),
                "vector": witness.coefficients(),
                "value": witness.value(),
            })),
            "names": self.names,
            "version": JSON_VERSION,
        })
    }

    fn text(&self) -> String {
        let mut text = String::new();
        field(&mut text, "order", self.order);
        field(&mut text, "entries", format_args!("{} {}", alphabet_name(self.alphabet), self.alphabet));
        field(&mut text, "psd", if self.answer.is_ok() { "yes" } else { "no" });
        if let Some(rank) = self.rank {
            field(&mut text, "rank", rank);
        }
        match &self.answer {
            Ok(signed) => {
                let sign = |row: usize| if self.alphabet == Alphabet::Binary { 0 } else { signed.signs()[row] };
                let rows = |rows: &[usize]| self.list(rows.iter().map(|&row| (row, sign(row))));
                for (number, block) in signed.support().blocks().iter().enumerate() {
                    field(&mut text, if number == 0 { "blocks" } else { "" }, rows(block));
                }
                if !signed.support().is_partition() {
                    field(&mut text, "zero rows", rows(&signed.support().uncovered()));
                }
            }
            Err(witness) => {
                let rows = self.list(witness.indices().iter().map(|&row| (row, 0)));
                let (vector, value) = (witness.coefficients(), witness.value());
                field(&mut text, "witness", format_args!("v = {vector:?} on rows {rows} gives v'Xv = {value}"));
            }
        }
        text
    }

    /// Rows by name or number, each after its sign unless that is 0.
    fn list(&self, rows: impl Iterator<Item = (usize, i8)>) -> String {
        let name = |row: usize| match self.names.as_ref().map(|names| &names[row]) {
            Some(name) if name.is_empty() || name.contains(char::is_whitespace) => format!("{name:?}"),
            Some(name) => plain(name),
            None => (row + 1).to_string(),
        };
        rows.map(|(row, sign)| ["-", "", "+"][(sign + 1) as usize].to_owned() + &name(row))
            .collect::<Vec<_>>()
            .join(" ")
    }
}
