//! An interior-point engine for semidefinite programs in inequality form.
//!
//! The method is primal-dual path following from an infeasible start, with the direction of Helmberg, Kojima and
//! Monteiro and Mehrotra's predictor and corrector. Each iteration factors a dense Schur complement whose order is the
//! number of variables that are not fixed, so it suits problems with up to a few thousand of them. Where the variables
//! are the entries of large matrices under few constraints, the dual is solved instead.
//!
//! ```
//! use misdp_ipm::InteriorPoint;
//! use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Validator};
//!
//! // The least t for which [t 3; 3 t] is positive semidefinite.
//! let mut problem = Relaxation::new();
//! let t = Some(problem.add_variable(1.0, 0.0, 10.0));
//! let entries = [(t, Entry::new(0, 0, 1.0)), (t, Entry::new(1, 1, 1.0)), (None, Entry::new(1, 0, 3.0))];
//! problem.add_block(Block::new(2, entries));
//!
//! let answer = InteriorPoint::new().solve(&problem, &Request::new());
//! let bound = Validator::new().bound(&problem, &answer.multipliers.unwrap(), &answer.point).unwrap();
//! assert!(2.999999 < bound.value() && bound.value() <= 3.0);
//! ```

mod atoms;
mod direction;
mod iterate;
mod linear;
mod newton;
mod operator;
mod path;
mod progress;
mod projection;
mod reduced;
mod schur;
mod start;
mod step;
mod transpose;

use std::fmt;

use misdp_relax::{Answer, Engine, Relaxation, Request, Validator, Verdict};

use iterate::Iterate;
use path::{Path, Role};
use reduced::Reduced;
use transpose::Transposed;

/// A problem whose dual failed is tried as it stands if it has at most this many.
const MOST_VARIABLES_TO_RETRY: usize = 2_000;

/// The engine. It keeps its scratch space and its analysis of the blocks from one solve to the next.
#[derive(Default)]
pub struct InteriorPoint {
    reduced: Reduced,
    path: Path,
}

impl InteriorPoint {
    /// A solve with a larger [system](Self::system_order), which would take a gigabyte, fails at once.
    #[doc(hidden)]
    pub const LARGEST_SYSTEM: usize = 11_000;

    /// An engine that has seen no problem yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The order of the dense matrix that each iteration on `problem` would factor. Time grows with its cube.
    #[doc(hidden)]
    pub fn system_order(&mut self, problem: &Relaxation) -> usize {
        if self.reduced.load(problem).is_err() {
            return 0;
        }
        let dual = Transposed::new(problem, &self.reduced);
        dual.map_or(self.reduced.variables.origins.len(), |dual| dual.problem.variable_count())
    }

    /// Solves the dual in place of the loaded problem.
    fn solve_transposed(&mut self, dual: &Transposed, problem: &Relaxation, request: &Request<'_>) -> Option<Answer> {
        let (mut inner, reduced) = (Reduced::default(), &self.reduced);
        if let Err(refuted) = inner.load(&dual.problem) {
            // Far enough along the dual's ray, the constants no longer matter.
            const FAR: f64 = 1e15;
            let mut ray = refuted.multipliers?;
            ray.rows.iter_mut().for_each(|value| *value *= FAR);
            ray.blocks.iter_mut().for_each(|block| block.scale(FAR));
            return Some(Answer::new(Verdict::Unbounded).with_point(reduced.expand(&dual.point(&ray))));
        }
        (inner.variables.origins.len() <= Self::LARGEST_SYSTEM).then_some(())?;
        let point = |iterate: &Iterate| reduced.expand(&dual.point(&iterate.multipliers(&dual.problem, &inner)));
        let multipliers = |iterate: &Iterate| dual.multipliers(iterate, &inner, problem, reduced);
        let mut validator = Validator::new();
        let mut judge = |iterate: &Iterate, objective: f64, converged: bool| {
            let prunes = -objective > request.cutoff();
            let bound =
                (prunes || converged).then(|| validator.bound(problem, &multipliers(iterate), &point(iterate)))??;
            let close = -objective - bound.value() <= request.tolerance() * objective.abs().max(1.0);
            if bound.value() > request.cutoff() {
                Some(Verdict::Cutoff)
            } else {
                (converged && close).then_some(Verdict::Optimal)
            }
        };
        let inner_request = request.with_cutoff(f64::INFINITY).with_warm_start(None);
        let (verdict, iterations) = self.path.follow(&dual.problem, &inner, &inner_request, Role::Dual(&mut judge));
        let verdict = match verdict {
            Verdict::Infeasible => Verdict::Unbounded,
            Verdict::Unbounded => Verdict::Infeasible,
            other => other,
        };
        let iterate = self.path.iterate();
        Some(
            Answer::new(verdict)
                .with_point(point(iterate))
                .with_multipliers(multipliers(iterate))
                .with_iterations(iterations),
        )
    }
}

impl Engine for InteriorPoint {
    fn name(&self) -> &str {
        "ipm"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        if let Err(settled) = self.reduced.load(problem) {
            return *settled;
        }
        let count = self.reduced.variables.origins.len();
        let dual = Transposed::new(problem, &self.reduced);
        let mut spent = 0;
        if let Some(answer) = dual.and_then(|dual| self.solve_transposed(&dual, problem, request)) {
            if answer.verdict != Verdict::Failed || count > MOST_VARIABLES_TO_RETRY || self.path.came_close() {
                return answer;
            }
            spent = answer.iterations;
        }
        if count > Self::LARGEST_SYSTEM {
            return Answer::new(Verdict::Failed);
        }
        let (verdict, iterations) = self.path.follow(problem, &self.reduced, request, Role::Primal);
        let iterate = self.path.iterate();
        let mut answer =
            Answer::new(verdict).with_point(self.reduced.expand(&iterate.point)).with_iterations(spent + iterations);
        answer.multipliers = Some(iterate.multipliers(problem, &self.reduced));
        answer.warm_start = (verdict == Verdict::Optimal).then(|| start::save(iterate, problem, &self.reduced));
        answer
    }
}

impl fmt::Debug for InteriorPoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("InteriorPoint").finish_non_exhaustive()
    }
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
