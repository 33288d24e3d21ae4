//! From a model to a packing problem and back.
//!
//! One block is a packing matrix `Y`, and the equations determine its variables, and perhaps others, as affine functions
//! of `Y` and of the rank bound `K`. The objective, the rows and the bounds of those variables follow by substitution.
//! Any other variable is a side variable, and is left to the remainder with its rows.

mod rescaling;
mod restate;
mod rows;
mod side;
mod stars;

use discrete_psd::ndarray::Array2;
use misdp_model::Model;
use misdp_structure::Facts;
use misdp_structure::packing::{Form, Layout};

use crate::problem::{Packing, Problem};
use restate::restate;

/// The meaning of the symbols that follow the model's variables: the entries of `Y`, then `K`.
#[derive(Debug)]
pub(crate) struct Positions {
    variables: usize,
    pairs: Vec<(u32, u32)>,
}

impl Positions {
    pub(crate) fn pair(&self, symbol: usize) -> Option<(usize, usize)> {
        self.pairs.get(symbol.checked_sub(self.variables)?).map(|&(i, j)| (i as usize, j as usize))
    }

    pub(crate) fn classes(&self) -> usize {
        self.variables + self.pairs.len()
    }

    /// Whether a form holds a variable of the model, which the block then does not determine.
    fn has_side_variable(&self, form: &Form) -> bool {
        form.terms.first().is_some_and(|term| term.0 < self.variables)
    }
}

/// How packings and points of the model correspond.
#[derive(Debug)]
pub(crate) struct Embedding {
    /// The packing block, and then those that rows of the problem stand for.
    pub(crate) blocks: Vec<usize>,
    pub(crate) layout: Layout,
    pub(crate) positions: Positions,
    /// `K` in the model's variables.
    pub(crate) classes: Form,
    /// Each variable in the entries of `Y` and `K`; `None` for a side variable.
    pub(crate) variables: Vec<Option<Form>>,
}

impl Embedding {
    /// Whether it leaves no variable and no block of the model.
    pub(crate) fn is_whole(&self, model: &Model) -> bool {
        self.blocks.len() == model.lmis().len() && self.variables.iter().all(Option::is_some)
    }

    /// The model's point for the given entries of `Y` and value of `K`, whether integer or not. Side variables are zero.
    pub(crate) fn point(&self, entry: impl Fn(usize, usize) -> f64, classes: f64) -> Vec<f64> {
        let symbol = |symbol: usize| self.positions.pair(symbol).map_or(classes, |(i, j)| entry(i, j));
        let value = |form: &Form| form.terms.iter().fold(form.constant, |sum, term| sum + term.1 * symbol(term.0));
        self.variables.iter().map(|form| form.as_ref().map_or(0.0, value)).collect()
    }

    /// A sum of variables in the entries of `Y` and `K`, and the sum of the sizes of what went into it. `None` if it has
    /// a side variable.
    pub(crate) fn restated(&self, terms: impl Iterator<Item = (usize, f64)>) -> Option<(Form, f64)> {
        let (mut symbols, mut constant, mut size) = (Vec::new(), 0.0, 0.0);
        for (variable, coefficient) in terms {
            let form = self.variables[variable].as_ref()?;
            symbols.extend(form.terms.iter().map(|term| (term.0, coefficient * term.1)));
            constant += coefficient * form.constant;
            size += coefficient.abs() * form.size();
        }
        Some((Form::new(symbols, constant), size))
    }

    /// The packing of a feasible point.
    pub(crate) fn packing(&self, model: &Model, point: &[f64], anchors: usize) -> Packing {
        let lmi = &model.lmis()[self.blocks[0]];
        let joins = |i: usize, j: usize| self.layout.indicator(lmi, i, j).value(point) > 0.5;
        let points = self.layout.rows.len();
        if anchors == 1 {
            return Packing((0..points).map(|point| joins(point, 0).then_some(0)).collect());
        }
        let classes = discrete_psd::Packing::from_matrix(&Array2::from_shape_fn((points, points), |(i, j)| {
            i8::from(joins(i, j))
        }));
        let class = |point: usize| classes.as_ref().ok()?.block_of(point).map(|class| class as u32);
        Packing((0..points).map(class).collect())
    }
}

/// The reading that leaves nothing of the model, or else the one that leaves the fewest variables.
pub(crate) fn detect(facts: &Facts<'_>) -> Option<(Problem, Embedding)> {
    let model = facts.model();
    let mut partial = Vec::new();
    for block in facts.packing_candidates() {
        let Some(shape) = facts.packing(block) else { continue };
        match restate(model, facts.system()?, block, shape) {
            Some(found) if found.1.is_whole(model) => return Some(found),
            found => partial.extend(found),
        }
        if let Some(found) = facts.products().and_then(|shape| restate(model, facts.system()?, block, &shape))
            && found.1.is_whole(model)
        {
            return Some(found);
        }
    }
    partial.into_iter().min_by_key(|found| found.1.variables.iter().filter(|form| form.is_none()).count())
}
