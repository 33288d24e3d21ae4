//! Rows that say what a second block says about a packing.

use misdp_model::tolerance::DATA_NOISE;

use super::{Positions, stars};
use crate::domain::Domain;
use misdp_structure::Interval;
use misdp_structure::packing::Range;
use misdp_structure::packing::{Form, Substitution};
use misdp_structure::packing::{Reader, Symbols};

/// A block with a unit diagonal, in the entries of `Y`. Each entry holds one of them at most.
pub(super) struct SideBlock {
    entries: Vec<Vec<Form>>,
}

impl SideBlock {
    pub(super) fn new(reader: &Reader<'_>, substitution: &Substitution) -> Option<Self> {
        let order = reader.order();
        let entry =
            |i: usize, j: usize| substitution.reduce(if i == j { Form::default() } else { reader.entry(i, j).clone() });
        (0..order).all(|index| reader.has_unit_diagonal(index)).then_some(())?;
        let entries: Vec<Vec<Form>> = (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect();
        entries.iter().flatten().all(|form| form.terms.len() <= 1).then_some(Self { entries })
    }

    /// For `mI - X`, whose least eigenvalue is `m` less the largest class: each row sum is not negative. These rows are
    /// equivalent to the block.
    pub(super) fn size_limits(&self, symbols: Symbols, positions: &Positions, root: &Domain) -> Option<Vec<Range>> {
        let weight = self.entries.iter().flatten().find_map(|form| form.terms.first()).filter(|term| term.1 < 0.0)?.1;
        let centre = |(index, row): (usize, &Vec<Form>)| {
            let pairs: Option<Vec<_>> =
                row.iter().flat_map(|form| &form.terms).map(|term| positions.pair(term.0)).collect();
            let pairs = pairs?;
            if pairs.len() < 2 { (index < root.points()).then_some(index) } else { stars::centre(pairs.into_iter()) }
        };
        let points: Vec<usize> = self.entries.iter().enumerate().map(centre).collect::<Option<_>>()?;
        let matches = |i: usize, j: usize| {
            let scaled = self.entries[i][j].clone().divided(weight).rounded(DATA_NOISE);
            let fixed = root.entry(points[i], points[j]).map(|value| Form::constant(f64::from(value)));
            points[i] != points[j]
                && scaled.is_some_and(|form| form == symbols.entry(points[i], points[j]) || Some(form) == fixed)
        };
        (0..points.len()).all(|i| (0..i).all(|j| matches(i, j))).then_some(())?;
        let sum = |row: &[Form]| {
            Form::new(
                row.iter().flat_map(|form| form.terms.clone()).collect(),
                row.iter().map(|form| form.constant).sum(),
            )
        };
        Some(
            self.entries
                .iter()
                .map(|row| Range::new(sum(row), Interval { lower: -1.0, upper: f64::INFINITY }))
                .collect(),
        )
    }

    /// For `[I B; B' I]`, such as a scaled `[I P; P' Diag m]`: each row and column of `B` has norm at most one. The
    /// square of an entry is linear in its binary variable.
    pub(super) fn norm_limits(&self) -> Option<Vec<Range>> {
        let limit = |row: &Vec<Form>| {
            let neighbours: Vec<usize> = (0..row.len()).filter(|&j| row[j].as_constant() != Some(0.0)).collect();
            let unlinked = |&i: &usize| neighbours.iter().all(|&j| self.entries[i][j].as_constant() == Some(0.0));
            neighbours.iter().all(unlinked).then(|| {
                let terms = row
                    .iter()
                    .flat_map(|form| form.terms.iter().map(|&(symbol, c)| (symbol, c * (c + 2.0 * form.constant))));
                let squares = Form::new(terms.collect(), row.iter().map(|form| form.constant * form.constant).sum());
                Range::new(squares, Interval { lower: f64::NEG_INFINITY, upper: 1.0 })
            })
        };
        self.entries.iter().map(limit).collect()
    }
}
