//! An interior-point engine for semidefinite programs in inequality form.
//!
//! The method is primal-dual path following from an infeasible start, with the direction of Helmberg, Kojima and
//! Monteiro and Mehrotra's predictor and corrector. Each iteration factors a dense Schur complement whose order is the
//! number of variables that are not fixed, so it suits problems with up to a few thousand of them.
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
mod reduced;
mod schur;
mod start;
mod step;

use std::fmt;

use misdp_relax::{Answer, Engine, Relaxation, Request};

/// The engine. It keeps its scratch space and its analysis of the blocks from one solve to the next.
#[derive(Default)]
pub struct InteriorPoint {
    reduced: reduced::Reduced,
    path: path::Path,
}

impl InteriorPoint {
    /// An engine that has seen no problem yet.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Engine for InteriorPoint {
    fn name(&self) -> &str {
        "ipm"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        match self.reduced.load(problem) {
            Ok(()) => self.path.follow(problem, &self.reduced, request),
            Err(settled) => *settled,
        }
    }
}

impl fmt::Debug for InteriorPoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("InteriorPoint").finish_non_exhaustive()
    }
}

pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    thread_local!(static KNOBS: std::cell::RefCell<Vec<(&'static str, f64)>> = Default::default());
    KNOBS.with_borrow_mut(|knobs| {
        if let Some(found) = knobs.iter().find(|knob| knob.0 == name) {
            return found.1;
        }
        let value = std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default);
        knobs.push((name, value));
        value
    })
}
