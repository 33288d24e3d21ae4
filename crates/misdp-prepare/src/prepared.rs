//! A model after presolve, with the way back.

use std::borrow::Cow;
use std::sync::Arc;

use misdp_model::{Expr, Model};
use misdp_structure::Interval;
use misdp_tree::{Category, Costs, Reformulation, Search};

use crate::columns::Columns;
use crate::edit::{Edit, Ground};
use crate::lifting::Lifting;
use crate::rewrite::{Inexact, rewrite};
use crate::step::Step;
use crate::{Part, blocks, cones, equations, indicators, lifting, pushes, rows, ternary, twins};

type Reduction = fn(&Columns<'_>) -> Edit;

/// The reductions with their names in the statistics. They take turns until none finds anything.
const REDUCTIONS: [(&str, Reduction); 7] = [
    ("rows and fixed variables", rows::simplify),
    ("defining equations", equations::substitute),
    ("pushed variables", pushes::push),
    ("twin variables", twins::merge),
    ("blocks", blocks::simplify),
    ("indicator rows", indicators::simplify),
    ("ternary to sign", ternary::restrict_to_signs),
];
/// Each edit copies the model, and a long chain of implications could ask for one at each link.
const MOST_EDITS: usize = 40;

#[derive(Clone)]
pub struct Prepared<'a> {
    /// What the first step starts from: the original model, or a reformulation of it.
    base: &'a dyn Reformulation,
    model: Cow<'a, Model>,
    steps: Vec<Arc<Step>>,
    /// For each block, the original one that it came from, if any.
    origins: Vec<Option<usize>>,
    /// The variables that cannot be substituted without rounding.
    frozen: Vec<bool>,
    costs: Costs,
}

impl<'a> Prepared<'a> {
    /// The model as it stands.
    pub fn new(base: &'a dyn Reformulation) -> Self {
        let model = base.model();
        let origins = (0..model.lmis().len()).map(Some).collect();
        Self {
            base,
            model: Cow::Borrowed(model),
            steps: Vec::new(),
            origins,
            frozen: vec![false; model.variable_count()],
            costs: base.costs(),
        }
    }

    /// Applies the reductions until none finds anything, or `may_go_on` says no before the model is copied again.
    pub fn reduce(&mut self, search: &Search<'_>, may_go_on: impl Fn(&Model) -> bool) {
        self.take_turns(search, &may_go_on);
        // Cones come last, since their variables' bounds decide how they are split.
        let edit = cones::split(&self.model);
        if edit.size() > 0 && !search.should_stop() && may_go_on(&self.model) && self.apply(edit).is_ok() {
            self.take_turns(search, &may_go_on);
        }
    }

    fn take_turns(&mut self, search: &Search<'_>, may_go_on: &impl Fn(&Model) -> bool) {
        let mut turn = 0;
        for _ in 0..MOST_EDITS {
            let Some(edit) = self.next_edit(&mut turn, search) else { return };
            if !may_go_on(&self.model) {
                return;
            }
            match self.apply(edit) {
                Err(Inexact(culprits)) if !culprits.is_empty() => {
                    culprits.into_iter().for_each(|variable| self.frozen[variable] = true);
                }
                _ => turn += 1,
            }
        }
    }

    /// The edit of the first reduction from `turn` on that has one. `turn` is left at that reduction.
    fn next_edit(&self, turn: &mut usize, search: &Search<'_>) -> Option<Edit> {
        let columns = Columns::new(&self.model, &self.frozen);
        for _ in REDUCTIONS.iter().take_while(|_| !search.should_stop()) {
            let (name, reduction) = REDUCTIONS[*turn % REDUCTIONS.len()];
            let mut timer = search.statistics().time(Category::Reduction, name);
            let edit = reduction(&columns);
            timer.yields(edit.size());
            if edit.size() > 0 {
                return Some(edit);
            }
            *turn += 1;
        }
        None
    }

    fn apply(&mut self, edit: Edit) -> Result<(), Inexact> {
        let rewritten = rewrite(&self.model, edit)?;
        self.origins = rewritten.origins.iter().map(|&block| self.origins[block?]).collect();
        self.frozen = rewritten.step.kept.iter().map(|&variable| self.frozen[variable]).collect();
        self.frozen.resize(rewritten.model.variable_count(), false);
        self.model = Cow::Owned(rewritten.model);
        self.steps.push(Arc::new(rewritten.step));
        Ok(())
    }

    /// The model with its convex quadratic constraints over binary variables lifted, if it has any, and a bound on
    /// the cost that lifting hides. `rank_one` names the blocks that have rank one at every solution.
    pub fn lifted(&self, rank_one: impl FnOnce() -> Vec<usize>) -> Option<(Self, f64)> {
        let Lifting { edit, squared, least_cost } = lifting::lift(&self.model, rank_one)?;
        let mut lifted = self.clone();
        lifted.apply(edit).ok()?;
        lifted.costs = squared.unwrap_or(self.costs);
        Some((lifted, least_cost))
    }

    /// Takes independent parts out of the model, and holds each at the solution given for it. Tells whether it could.
    ///
    /// Those solutions may together cost up to `doubt` more than the best, so that much is taken off the objective.
    pub fn settle<'p>(&mut self, solved: impl IntoIterator<Item = (&'p Part, &'p [f64])>, doubt: f64) -> bool {
        let mut edit = Edit::default();
        for (part, solution) in solved {
            for (&variable, &value) in part.variables.iter().zip(solution) {
                edit.define(variable, value.into(), Ground::Dominant);
            }
            edit.sides.extend(part.rows.iter().map(|&row| (row, Interval::ALL)));
            edit.dropped_blocks.extend(&part.blocks);
            edit.dropped_memberships.extend(&part.memberships);
        }
        if self.apply(edit).is_err() {
            return false;
        }
        if doubt > 0.0 {
            self.costs = Costs::Lowered;
        }
        let (sense, objective) = (self.model.sense(), self.model.objective().clone());
        self.model.to_mut().optimize(sense, objective - sense.sign() * doubt).is_ok()
    }

    /// The index that a block had in the original model, unless it stands for a cone.
    pub fn origin(&self, block: usize) -> Option<usize> {
        self.origins[block]
    }
}

impl Reformulation for Prepared<'_> {
    fn model(&self) -> &Model {
        &self.model
    }

    fn expand(&self, point: &[f64]) -> Vec<f64> {
        self.base.expand(&self.steps.iter().rev().fold(point.to_vec(), |point, step| step.expand(&point)))
    }

    fn restrict(&self, original: &[f64]) -> Vec<f64> {
        self.steps.iter().fold(self.base.restrict(original), |point, step| step.restrict(&point))
    }

    fn costs(&self) -> Costs {
        self.costs
    }

    fn in_original(&self, variable: usize) -> Option<Expr> {
        let original = self.steps.iter().rev().try_fold(variable, |variable, step| step.kept.get(variable).copied())?;
        self.base.in_original(original)
    }

    fn in_reformulated(&self, original: usize) -> Option<Expr> {
        self.steps.iter().try_fold(self.base.in_reformulated(original)?, |sum, step| step.translate(&sum))
    }
}
