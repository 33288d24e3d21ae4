//! The sides of an MPS file's rows and the bounds of its columns, and what holds where it gives none.

use misdp_io::text::{Line, Token, quote};
use misdp_io::{Notes, Result};
use misdp_model::decimal::Grid;

use crate::program::{Kind, Polynomial, Row, Term, Variable, bound};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Free,
    AtMost,
    Equal,
    AtLeast,
}

pub(crate) struct ListedRow {
    pub(crate) relation: Relation,
    pub(crate) terms: Vec<Term>,
    pub(crate) side: Option<f64>,
    pub(crate) range: Option<f64>,
}

impl ListedRow {
    pub(crate) fn into_row(self) -> Option<Row> {
        let side = bound(self.side.unwrap_or(0.0));
        let width = self.range.map_or(f64::INFINITY, |range| bound(range).abs());
        let (lower, upper) = match (self.relation, self.range) {
            (Relation::Free, _) => return None,
            (Relation::AtMost, None) => (f64::NEG_INFINITY, side),
            (Relation::AtLeast, None) => (side, f64::INFINITY),
            (Relation::Equal, None) => (side, side),
            (Relation::AtMost, _) | (Relation::Equal, Some(..0.0)) => (decimal_sum(side, -width), side),
            (Relation::AtLeast | Relation::Equal, _) => (side, decimal_sum(side, width)),
        };
        Some(Row { function: Polynomial { terms: self.terms, constant: 0.0 }, lower, upper })
    }
}

/// The sum of two numbers as they were written: 0.1 and 0.7 make 0.8.
fn decimal_sum(first: f64, second: f64) -> f64 {
    let exact =
        Grid::of([first, second]).and_then(|grid| grid.value(grid.steps(first)?.checked_add(grid.steps(second)?)?));
    exact.unwrap_or(first + second)
}

pub(crate) struct Column<'a> {
    pub(crate) name: &'a str,
    kind: Kind,
    lower: Option<f64>,
    upper: Option<f64>,
}

impl<'a> Column<'a> {
    pub(crate) fn new(name: &'a str, kind: Kind) -> Self {
        Self { name, kind, lower: None, upper: None }
    }

    /// Applies a bound of this kind, whose value is next on the line.
    pub(crate) fn read_bound(&mut self, kind: Token<'_>, line: &mut Line<'_>) -> Result<()> {
        if kind.is("SC") || kind.is("SI") {
            return Err(line.error("semi-continuous variables are not supported"));
        }
        let kind = kind.one_of(&["UP", "LO", "FX", "UI", "LI", "FR", "MI", "PL", "BV"])?;
        // Some writers put a value where none is needed.
        let written = line.next_token("the bound").map(|token| token.number_or_infinity()).transpose()?;
        let value = written.map(bound).ok_or_else(|| line.error("the line ends before the bound"));
        match kind {
            "UP" | "UI" => self.upper = Some(value?),
            "LO" | "LI" => self.lower = Some(value?),
            "FX" => (self.lower, self.upper) = (Some(value.clone()?), Some(value?)),
            "FR" => (self.lower, self.upper) = (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => self.lower = Some(f64::NEG_INFINITY),
            "PL" => self.upper = Some(f64::INFINITY),
            _ => (self.lower, self.upper) = (Some(0.0), Some(1.0)),
        }
        if matches!(kind, "UI" | "LI" | "BV") {
            self.kind = Kind::Integer;
        }
        if self.lower == Some(f64::INFINITY) || self.upper == Some(f64::NEG_INFINITY) {
            return Err(line.error("the bound is infinite"));
        }
        Ok(())
    }

    /// Solvers agree on the defaults but for two cases, which get a warning.
    pub(crate) fn variables(columns: &[Self], notes: &mut Notes) -> Vec<Variable> {
        if let Some(column) = columns.iter().find(|column| column.is_bare_integer()) {
            notes.warn(format_args!("integer columns without bounds, such as {}, are binary", quote(column.name)));
        }
        if let Some(column) = columns.iter().find(|column| column.is_negative()) {
            let name = quote(column.name);
            notes.warn(format_args!("columns with only a negative upper bound, such as {name}, have no lower bound"));
        }
        columns.iter().map(Self::variable).collect()
    }

    fn is_bare_integer(&self) -> bool {
        self.kind == Kind::Integer && self.lower.is_none() && self.upper.is_none()
    }

    fn is_negative(&self) -> bool {
        self.lower.is_none() && self.upper.is_some_and(|upper| upper < 0.0)
    }

    fn variable(&self) -> Variable {
        Variable {
            kind: self.kind,
            lower: self.lower.unwrap_or(if self.is_negative() { f64::NEG_INFINITY } else { 0.0 }),
            upper: self.upper.unwrap_or(if self.is_bare_integer() { 1.0 } else { f64::INFINITY }),
        }
    }
}
