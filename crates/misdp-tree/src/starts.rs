//! Points from outside the search: starts, and the incumbent of a checkpoint.
//!
//! Such a point may use the checker's tolerance to seem better than any true solution, and would then prune the
//! optimum. So it counts with the value that its integer part has once the continuous part is solved for.

use std::num::NonZeroUsize;

use misdp_model::{Domain, Var, Violation};

use crate::{EngineChoice, Event, Outcome, Search, Settings, Status, Task};

impl Search<'_> {
    /// Takes a point that the checker accepts, for what it is truly worth.
    pub(crate) fn adopt_start(&self, point: &[f64]) -> Result<(), Violation> {
        if self.task().completer.is_none() || !self.needs_tolerance(point) {
            return self.offer(point).map(drop);
        }
        self.check(point)?;
        let completed = self.complete(point);
        let is_refuted = match completed.as_ref().map(|outcome| (outcome.status(), outcome.solution())) {
            Some((Status::Infeasible, _)) => true,
            Some((_, Some(solution))) if self.offer(solution).is_ok() => {
                self.cost(point) < self.cutoff_for(self.cost(solution))
            }
            _ if self.should_stop() => false,
            _ => {
                self.tell(Event::Warning("a start is feasible only within the tolerance, and could not be repaired"));
                false
            }
        };
        if is_refuted {
            self.tell(Event::Warning("a start owes its value to the tolerance, so only its integer values are used"));
            return Ok(());
        }
        self.offer(point).map(drop)
    }

    /// As [`adopt_start`](Self::adopt_start), but also repairs a point that only an earlier release's checker accepted.
    pub(crate) fn adopt_saved(&self, point: &[f64]) -> Result<(), Violation> {
        let Err(violation) = self.adopt_start(point) else { return Ok(()) };
        let completed = self.complete(point);
        let is_refuted = completed.as_ref().is_some_and(|outcome| outcome.status() == Status::Infeasible);
        match completed.as_ref().and_then(Outcome::solution) {
            Some(solution) => self.offer(solution).map(drop),
            // It was no solution, as when a tolerance swallowed a margin. The search goes on without it.
            None if is_refuted => Ok(()),
            None => Err(violation),
        }
    }

    /// Solves the model with its integer variables fixed as in `point`. The solution is in the search's own units.
    fn complete(&self, point: &[f64]) -> Option<Outcome> {
        let solve = self.task().completer.filter(|_| point.len() == self.model().variable_count())?;
        let mut model = self.model().clone();
        for (index, value) in self.model().rounded(point).into_iter().enumerate() {
            let domain = model.domains()[index];
            if domain.is_integer() {
                let fixed = Domain::integer(value.max(domain.lower()), value.min(domain.upper()));
                model.set_domain(Var::from_index(index), fixed).ok()?;
            }
        }
        let options = Settings {
            engine: EngineChoice::Auto,
            threads: Some(NonZeroUsize::MIN),
            time_limit: self.time_left(),
            node_limit: None,
            gap: None,
            ..self.options().clone()
        };
        let task = Task::new(&model, options);
        solve(&Search::begin(&task).ok()?).ok()
    }
}
