//! From a model to a packing problem and back.
//!
//! One block must be recognised as a packing matrix `Y`, and the equations must then determine every variable as an
//! affine function of `Y` and of the rank bound `K`. The objective, the rows and the bounds follow by substitution.

mod block;
mod form;
mod gram;
mod rescaling;
mod restate;
mod rows;
mod side;
mod stars;
mod system;

pub(super) use block::Kind;
use block::{Layout, Reader};
use form::{Form, NOISE};
use misdp_model::{Lmi, Model};
use restate::restate;
use system::System;

use super::problem::{Packing, Problem};

const MOST_BLOCKS: usize = 3;
/// A larger block would not fit in memory as a dense matrix of forms.
const LARGEST_ORDER: usize = 2500;

/// Beyond this, a difference of one between two coefficients would pass for noise.
const LARGEST_COEFFICIENT: f64 = 0.1 / NOISE;

/// The meaning of the symbols that follow the model's variables: the entries of `Y`, then `K`.
#[derive(Debug)]
struct Positions {
    variables: usize,
    pairs: Vec<(u32, u32)>,
}

impl Positions {
    fn pair(&self, symbol: usize) -> Option<(usize, usize)> {
        self.pairs.get(symbol.checked_sub(self.variables)?).map(|&(i, j)| (i as usize, j as usize))
    }

    fn classes(&self) -> usize {
        self.variables + self.pairs.len()
    }
}

/// How packings and points of the model correspond.
#[derive(Debug)]
pub(super) struct Embedding {
    block: usize,
    layout: Layout,
    positions: Positions,
    /// Each variable in the entries of `Y` and `K`.
    variables: Vec<Form>,
}

impl Embedding {
    pub(super) fn kind(&self) -> Kind {
        self.layout.kind
    }

    /// The model's point for the given entries of `Y` and value of `K`, whether integer or not.
    pub(super) fn point(&self, entry: impl Fn(usize, usize) -> f64, classes: f64) -> Vec<f64> {
        let value = |symbol: usize| self.positions.pair(symbol).map_or(classes, |(i, j)| entry(i, j));
        self.variables
            .iter()
            .map(|form| form.terms.iter().fold(form.constant, |sum, term| sum + term.1 * value(term.0)))
            .collect()
    }

    /// The packing of a feasible point.
    pub(super) fn packing(&self, model: &Model, point: &[f64]) -> Packing {
        let (Layout { kind, rows, scales }, lmi) = (&self.layout, &model.lmis()[self.block]);
        let entry = |i: usize, j: usize| lmi.entry(rows[i], rows[j]).value(point) / (scales[rows[i]] * scales[rows[j]]);
        let class = |i: usize| match kind {
            Kind::Products => (i == 0 || point[rows[i]] > 0.5).then_some(0),
            Kind::Ternary if i > 0 => (entry(0, i) * if i % 2 == 1 { 1.0 } else { -1.0 } > 0.5).then_some(0),
            _ => (0..=i).find(|&j| entry(i, j) > 0.5).map(|j| j as u32),
        };
        Packing((0..rows.len()).map(class).collect())
    }
}

/// A quick test that most models without a packing fail.
pub(super) fn may_apply(model: &Model) -> bool {
    let (lmis, domains) = (model.lmis(), model.domains());
    let is_dense = |lmi: &Lmi| lmi.order() <= 200 || 64 * lmi.entries().len() >= lmi.order().pow(2);
    let fits =
        (1..=MOST_BLOCKS).contains(&lmis.len()) && lmis.iter().all(|lmi| lmi.order() <= LARGEST_ORDER && is_dense(lmi));
    fits && domains.iter().any(|domain| domain.is_integer())
}

pub(super) fn detect(model: &Model) -> Option<(Problem, Embedding)> {
    let lmis = may_apply(model).then(|| model.lmis())?;
    let coefficients = model
        .rows()
        .iter()
        .flat_map(|row| row.terms())
        .chain(lmis.iter().flat_map(Lmi::entries).flat_map(|entry| entry.terms));
    coefficients.into_iter().all(|term| term.1.abs() <= LARGEST_COEFFICIENT).then_some(())?;
    let system = System::new(model);
    let readers: Vec<Reader<'_>> = lmis.iter().map(|lmi| Reader::new(lmi, &system)).collect();
    let direct =
        (0..lmis.len()).find_map(|block| restate(model, &system, &readers, block, readers[block].recognise()?));
    direct.or_else(|| restate(model, &system, &readers, 0, gram::recognise(model, &system)?))
}
