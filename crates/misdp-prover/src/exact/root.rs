//! The steps that every proof of a model starts with. They depend on the model alone.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use misdp_proof::internal::{Affine, Form, Kernel, Number, Reading, Source, Step};

use super::rank_one::RankOne;
use super::{Costs, Products, Prover, View};
use misdp_tree::Search;
use misdp_tree::SolveError;

pub struct Root {
    /// Behind a lock only because the kernel has scratch space.
    prover: Mutex<Prover>,
    /// What is left of the model, before any step that [`Root::extend`] adds.
    pub(crate) view: View,
    pub(crate) rank_one: Vec<RankOne>,
    /// The products of rows with the signs of those blocks.
    pub(crate) products: Vec<Products>,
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
        Ok(Self { prover: prover.into(), view, rank_one: Vec::new(), products: Vec::new() })
    }

    /// Shows that the entries of the blocks of rank one are integers. For a search on signs, it also multiplies rows by
    /// the signs.
    pub fn use_rank_one(&mut self, search: &Search<'_>, multiplies: bool) {
        let find = |view: &View| (0..view.blocks.len()).filter_map(|index| RankOne::find(view, index)).collect();
        let (prover, stop) = (self.prover.get_mut().unwrap_or_else(PoisonError::into_inner), || search.should_stop());
        let steps = prover.steps.len();
        self.rank_one = find(&self.view);
        for block in &self.rank_one {
            self.products.extend(prover.use_rank_one(&self.view, block, multiplies, &stop));
        }
        if prover.steps.len() > steps {
            self.view = prover.propagate(&stop);
            self.rank_one = find(&self.view);
        }
    }

    /// Adds the steps that `work` takes, unless it fails.
    pub fn extend<T>(&self, work: impl FnOnce(&mut Prover) -> Option<T>) -> Option<T> {
        let mut prover = self.prover();
        let result = work(&mut prover)?;
        *self.prover.lock().unwrap_or_else(PoisonError::into_inner) = prover;
        Some(result)
    }

    pub fn costs(&self) -> Costs {
        self.inspect(|prover| Costs::of(&prover.kernel))
    }

    /// The state after these steps, with the steps.
    pub fn prover(&self) -> Prover {
        self.inspect(Prover::clone)
    }

    pub fn inspect<T>(&self, look: impl FnOnce(&Prover) -> T) -> T {
        look(&self.prover.lock().unwrap_or_else(PoisonError::into_inner))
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
            let (fact, reasons) = (
                self.next_fact(),
                [(&side, row.fact), (&opposite, other)].map(|(side, fact)| self.multiple_of(side, Source::Fact(fact))),
            );
            if !self.is_empty() && self.apply(Step::Equate { form, reasons }) {
                self.structure.rows.retain(|&kept| kept != row.fact && kept != other);
                self.structure.rows.push(fact);
            }
        }
        self.steps.len() > steps
    }
}
