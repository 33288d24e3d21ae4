//! Coefficients near 1e-17, which modelling tools leave where they meant zero.
//!
//! Noise comes from subtracting rounded numbers that should be equal, as a matrix and its transpose are. So it is tiny
//! beside the other coefficients of its variable, and has many digits. It takes two forms: a term that is also tiny
//! beside its own constraint, and a whole equation that should read 0 = 0. A row that is small because of its units
//! differs from the latter by its right side, its short decimals, or the exact data in its columns.

use crate::decimal::is_short_binary;
use crate::tolerance::{LARGEST_NOISE, ROUNDING, WRITTEN_BLOCK_DIGITS};
use crate::{Decimal, Entry, Expr, Lmi, Model, Row, Term, units};

/// A model without its noise. Variables, rows and blocks keep their positions.
pub(crate) struct Cleaned {
    pub(crate) model: Model,
    /// How many coefficients were dropped.
    pub(crate) count: usize,
}

/// `None` if the model has no noise, which costs one pass over it.
pub(crate) fn dropped(model: &Model) -> Option<Cleaned> {
    if !sums(model).flatten().any(|term| may_be_noise(term.1)) {
        return None;
    }
    let mut columns = Columns::of(model);
    // A tiny coefficient matters if its variable is huge. The suspects must not have a say in that.
    columns.units = units::estimate(&columns.cleaned(model)?.model);
    columns.cleaned(model)
}

/// The terms of each row and of each entry of a block.
fn sums(model: &Model) -> impl Iterator<Item = &[Term]> {
    let entries = model.lmis().iter().flat_map(|lmi| lmi.entries().map(|entry| entry.terms));
    model.rows().iter().map(Row::terms).chain(entries)
}

/// Whether a number is tiny, and not one like 1e-15 that somebody chose.
#[inline]
fn may_be_noise(number: f64) -> bool {
    number.abs() < LARGEST_NOISE
        && Decimal::written(number).is_none_or(|decimal| decimal.digits() > WRITTEN_BLOCK_DIGITS)
}

/// The largest coefficients of each variable in the constraints.
struct Columns {
    any: Vec<f64>,
    /// Among the numbers that were rounded; exact ones leave no noise.
    rounded: Vec<f64>,
    units: Vec<f64>,
}

impl Columns {
    fn of(model: &Model) -> Self {
        let count = model.variable_count();
        let mut columns = Self { any: vec![0.0; count], rounded: vec![0.0; count], units: vec![1.0; count] };
        for &(var, coefficient) in sums(model).flatten() {
            columns.any[var.index()] = columns.any[var.index()].max(coefficient.abs());
            if !is_short_binary(coefficient) {
                columns.rounded[var.index()] = columns.rounded[var.index()].max(coefficient.abs());
            }
        }
        columns
    }

    fn cleaned(&self, model: &Model) -> Option<Cleaned> {
        let mut cleaned = model.clone();
        // One row that is tiny but no noise shows that the model's author uses such units.
        let mut tiny_rows = model.rows().iter().filter(|row| self.dwarf(row));
        let drops_rows = tiny_rows.all(|row| self.is_empty_equation(row));
        for row in &mut cleaned.rows {
            if drops_rows && self.dwarf(row) {
                *row = Row { terms: Vec::new(), lower: 0.0, upper: 0.0 };
            } else {
                let signal = self.signal(&row.terms, self.largest(&row.terms));
                // Beside one continuous variable, tiny terms define it: it is in small units.
                if !matches!(signal[..], [(var, _)] if !model.domains()[var.index()].is_integer()) {
                    row.terms = signal;
                }
            }
        }
        cleaned.lmis = model.lmis().iter().map(|lmi| self.cleaned_block(lmi)).collect();

        let count = sums(model).flatten().count() - sums(&cleaned).flatten().count();
        if count == 0 {
            return None;
        }
        Some(Cleaned { model: cleaned, count })
    }

    /// The largest coefficient beside which this one may be noise. A difference of rounded numbers has few bits, and
    /// needs those numbers. A cosine of 90 degrees has many.
    fn source(&self, term: &Term) -> f64 {
        if is_short_binary(term.1) { self.rounded[term.0.index()] } else { self.any[term.0.index()] }
    }

    fn size(&self, term: &Term) -> f64 {
        term.1.abs() * self.units[term.0.index()]
    }

    fn largest(&self, terms: &[Term]) -> f64 {
        terms.iter().map(|term| self.size(term)).fold(0.0, f64::max)
    }

    /// Whether every coefficient of the row is tiny beside its column.
    fn dwarf(&self, row: &Row) -> bool {
        let is_tiny = |term: &Term| term.1.abs() < LARGEST_NOISE.min(ROUNDING * self.any[term.0.index()]);
        !row.terms().is_empty() && row.terms().iter().all(is_tiny)
    }

    fn is_empty_equation(&self, row: &Row) -> bool {
        let is_noise = |term: &Term| may_be_noise(term.1) && term.1.abs() < ROUNDING * self.rounded[term.0.index()];
        let source = row.terms().iter().map(|term| self.rounded[term.0.index()]).fold(0.0, f64::max);
        let is_zero = |side: f64| side == 0.0 || may_be_noise(side) && side.abs() < ROUNDING * source;
        row.is_equation() && is_zero(row.lower()) && row.terms().iter().all(is_noise)
    }

    /// The terms that are not noise in a sum of this size.
    fn signal(&self, terms: &[Term], size: f64) -> Vec<Term> {
        let is_tiny = |term: &Term| self.size(term) < ROUNDING * size && term.1.abs() < ROUNDING * self.source(term);
        terms.iter().copied().filter(|term| !(is_tiny(term) && may_be_noise(term.1))).collect()
    }

    fn cleaned_block(&self, lmi: &Lmi) -> Lmi {
        let size = |entry: Entry<'_>| self.largest(entry.terms).max(entry.constant.abs());
        let roots: Vec<f64> = (0..lmi.order()).map(|index| size(lmi.entry(index, index)).sqrt()).collect();
        lmi.map(|entry| {
            let across = if entry.row == entry.column { 0.0 } else { roots[entry.row] * roots[entry.column] };
            Expr::new(self.signal(entry.terms, self.largest(entry.terms).max(across)), entry.constant)
        })
    }
}
