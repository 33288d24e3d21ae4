//! The task that is searched in place of one whose model has noise or awkward units.

use std::borrow::Cow;

use misdp_model::arrows::Arrows;
use misdp_model::{Conditioned, Model};
use serde::{Deserialize, Serialize};

use crate::checkpoint::Checkpoint;
use crate::portable::PortableModel;
use crate::{Event, Task};

/// The caller's cost is `shift + unit * cost`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct CostUnits {
    pub(crate) unit: f64,
    pub(crate) shift: f64,
}

impl Default for CostUnits {
    fn default() -> Self {
        Self { unit: 1.0, shift: 0.0 }
    }
}

impl CostUnits {
    pub(crate) fn to_original(self, cost: f64) -> f64 {
        self.shift + self.unit * cost
    }
}

/// The caller's model, on which every solution is checked, and the way to it.
#[derive(Debug, Clone, Copy)]
pub struct Origin<'a> {
    pub(crate) model: &'a Model,
    pub(crate) conditioned: &'a Conditioned,
}

impl<'m> Task<'m> {
    /// The model with its small second-order cones as blocks. A proof, and a checkpoint that release 0.1.0 wrote, have
    /// the large ones as blocks too.
    pub fn model_with_arrows(&self) -> Cow<'m, Model> {
        if self.proof.is_some() || self.resume.is_some() {
            let all = self.model.with_arrows(Arrows::All);
            if self.proof.is_some() || matches!(all, Cow::Borrowed(_)) || self.resumes(&all) {
                return all;
            }
        }
        self.model.with_arrows(Arrows::Small)
    }

    /// Calls `solve` with this task, or with the same task for the [`Conditioned`] model.
    ///
    /// A proof is about the caller's own numbers, and so is a checkpoint that release 0.1.0 wrote.
    pub fn in_good_units<T>(&self, solve: impl FnOnce(&Task<'_>) -> T) -> T {
        let Some(conditioned) = &self.model.validate().ok().and_then(|()| Conditioned::of(self.model)) else {
            return solve(self);
        };
        let is_wanted = self.proof.is_none() && !self.resumes(self.model);
        if let Some(observer) = self.observer.as_ref().filter(|_| conditioned.dropped_noise() > 0) {
            let fate = if is_wanted { "they count as zero" } else { "a proof or an old checkpoint keeps them" };
            let count = conditioned.dropped_noise();
            observer(Event::Warning(&format!("{count} tiny coefficients look like rounding noise; {fate}")));
        }
        if is_wanted { solve(&self.for_conditioned(conditioned)) } else { solve(self) }
    }

    fn resumes(&self, model: &Model) -> bool {
        let fits = |path| Checkpoint::read(path, PortableModel::new(model).fingerprint()).is_ok();
        self.resume.as_deref().is_some_and(fits)
    }

    fn for_conditioned<'a>(&'a self, conditioned: &'a Conditioned) -> Task<'a> {
        let mut task = Task::new(conditioned.model(), self.options.clone());
        task.origin = Some(Origin { model: self.model, conditioned });
        let shift = self.model.sense().sign() * conditioned.objective_shift();
        task.cost_units = CostUnits { unit: conditioned.objective_unit(), shift };
        task.starts = self.starts.iter().map(|point| conditioned.to_conditioned(point)).collect();
        task.known_optimum = self.known_optimum.as_ref().map(|point| conditioned.to_conditioned(point));
        if let Some(heuristic) = &self.heuristic {
            task.heuristic = Some(Box::new(move |relaxed, seed| {
                Some(conditioned.to_conditioned(&heuristic(&conditioned.to_original(relaxed), seed)?))
            }));
        }
        if let Some(observer) = &self.observer {
            task.observer = Some(Box::new(observer));
        }
        task.checkpoint.clone_from(&self.checkpoint);
        task.resume.clone_from(&self.resume);
        task.completer = self.completer;
        task
    }
}
