//! The steps that every proof of a model starts with. They depend on the model alone.

use std::collections::HashMap;

use misdp_proof::internal::{Affine, Form, Kernel, Number, Reading, Step};

use super::rank_one::RankOne;
use super::{Costs, Prover, View};
use misdp_tree::Search;
use misdp_tree::SolveError;

pub struct Root {
    /// Behind a lock only because the kernel has scratch space.
    prover: std::sync::Mutex<Prover>,
    pub view: View,
    pub costs: Costs,
    pub rank_one: Vec<RankOne>,
    /// Facts that are worth adding to a relaxation only when they are violated.
    pub cuts: Vec<u32>,
}

impl Root {
    pub fn new(search: &Search<'_>) -> Result<Self, SolveError> {
        let kernel =
            Kernel::new(search.model(), Reading::Decimal).map_err(|fault| SolveError::Proof(fault.to_string()))?;
        let (mut prover, stop) = (Prover::new(kernel), || search.should_stop());
        let mut view = prover.propagate(&stop);
        if prover.join_opposite_rows(&view) {
            view = prover.propagate(&stop);
        }
        let (mut cuts, steps) = (Vec::new(), prover.steps.len());
        for index in 0..view.blocks.len() {
            match RankOne::find(&view, index) {
                Some(block) => cuts.extend(prover.use_rank_one(&view, &block, &stop)),
                None => prover.find_faces(&view, index),
            }
        }
        if prover.steps.len() > steps {
            view = prover.propagate(&stop);
        }
        let rank_one = (0..view.blocks.len()).filter_map(|index| RankOne::find(&view, index)).collect();
        Ok(Self { costs: Costs::of(&prover.kernel), prover: prover.into(), view, rank_one, cuts })
    }

    /// The state after these steps, with the steps.
    pub fn prover(&self) -> Prover {
        self.inspect(Prover::clone)
    }

    pub fn inspect<T>(&self, look: impl FnOnce(&Prover) -> T) -> T {
        look(&self.prover.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }
}

impl Prover {
    /// Some file formats can state an equation only as two inequalities.
    fn join_opposite_rows(&mut self, view: &View) -> bool {
        let (mut sides, steps) = (HashMap::<Affine, u32>::new(), self.steps.len());
        for row in view.rows.iter().filter(|row| row.lower.is_finite() != row.upper.is_finite()) {
            let Some(side) = self.side_of(row.fact, &Number::from(if row.lower.is_finite() { 1 } else { -1 })) else {
                continue;
            };
            let opposite = side.negated();
            let Some((other, form)) = sides.remove(&opposite).zip(Form::exact(&side)) else {
                sides.insert(side, row.fact);
                continue;
            };
            let (fact, reasons) =
                (self.next_fact(), [self.as_multiple(&side, row.fact), self.as_multiple(&opposite, other)]);
            if !self.is_empty() && self.apply(Step::Equate { form, reasons }) {
                self.structure.rows.retain(|&kept| kept != row.fact && kept != other);
                self.structure.rows.push(fact);
            }
        }
        self.steps.len() > steps
    }
}
