//! Coordinate lists, as both model formats give them, gathered into expressions.

use misdp_model::{Expr, Model, Var};

use crate::{Result, Source};

/// Where an expression stands: a row, or an entry on or below a block's diagonal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// The row or the block.
    constraint: u32,
    row: u32,
    column: u32,
}

// The limits keep every index far below 2^32.
impl Place {
    pub(crate) fn row(row: usize) -> Self {
        Self::entry(row, 0, 0)
    }

    pub(crate) fn entry(block: usize, row: usize, column: usize) -> Self {
        Self { constraint: block as u32, row: row.max(column) as u32, column: row.min(column) as u32 }
    }
}

#[derive(Clone, Copy)]
struct Coefficient {
    place: Place,
    /// `None` for the constant.
    var: Option<Var>,
    line: u32,
    value: f64,
}

/// The coefficients of a family of constraints, in the file's order.
#[derive(Default)]
pub(crate) struct Coefficients(Vec<Coefficient>);

impl Coefficients {
    pub(crate) fn push(&mut self, place: Place, var: Option<Var>, value: f64, line: usize) {
        self.0.push(Coefficient { place, var, line: line as u32, value });
    }

    /// Sorts them. A repeat is refused, since tools disagree on whether it adds, replaces or mirrors.
    pub(crate) fn sorted(mut self, source: &Source) -> Result<Sorted> {
        self.0.sort_unstable_by_key(|coefficient| (coefficient.place, coefficient.var, coefficient.line));
        if let Some(pair) = self.0.windows(2).find(|pair| (pair[0].place, pair[0].var) == (pair[1].place, pair[1].var))
        {
            let cause = format!(
                "repeats the coefficient on line {}; give each once, and an off-diagonal entry in one triangle only",
                pair[0].line
            );
            return Err(source.error_at(pair[1].line as usize, cause));
        }
        if let Some(overflowed) = self.0.iter().find(|coefficient| !coefficient.value.is_finite()) {
            return Err(source.error_at(overflowed.line as usize, "the coefficient overflows when counted twice"));
        }
        Ok(Sorted { coefficients: self.0, next: 0 })
    }
}

/// Hands out the constraints in increasing order.
pub(crate) struct Sorted {
    coefficients: Vec<Coefficient>,
    next: usize,
}

impl Sorted {
    fn take(&mut self, constraint: usize) -> &[Coefficient] {
        let rest = &self.coefficients[self.next..];
        let count = rest.iter().take_while(|coefficient| coefficient.place.constraint as usize == constraint).count();
        self.next += count;
        &rest[..count]
    }

    pub(crate) fn row(&mut self, row: usize) -> Expr {
        expression(self.take(row))
    }

    /// Adds the next block to the model.
    pub(crate) fn add_block(&mut self, block: usize, order: usize, model: &mut Model, source: &Source) -> Result<()> {
        let entries = self.take(block).chunk_by(|a, b| a.place == b.place);
        let entries = entries.map(|same| (same[0].place.row as usize, same[0].place.column as usize, expression(same)));
        model.psd_entries(order, entries).map_err(|error| source.error(error))
    }
}

/// The constant sorts first.
fn expression(coefficients: &[Coefficient]) -> Expr {
    let constant = coefficients.first().filter(|first| first.var.is_none()).map_or(0.0, |first| first.value);
    let terms = coefficients.iter().filter_map(|coefficient| Some((coefficient.var?, coefficient.value)));
    Expr::new(terms, constant).simplified()
}
