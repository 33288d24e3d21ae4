//! The engine: SCS in short runs, between which the stop signal, the cutoff and rays are checked and the blocks are
//! rescaled.

use misdp_relax::conic::{ConicForm, Triangle};
use misdp_relax::{Answer, Engine, Relaxation, Request, Validator, Verdict};

use crate::balance::Balance;
use crate::ffi::{Exit, Workspace};

const MOST_ITERATIONS: usize = 20_000;
/// A solve to a looser tolerance than this only guides the branching, so it gets a fifth of the iterations.
const TIGHT: f64 = 1e-6;
/// Rough arithmetic operations in one run: a few tenths of a second.
const WORK_PER_RUN: usize = 500_000_000;

/// SCS with its sparse direct linear solver, warm-started from the parent node.
///
/// The first solve sets OpenBLAS to one thread for the whole process, since the search has threads of its own.
#[derive(Debug, Default)]
pub struct Scs {
    validator: Validator,
}

impl Scs {
    /// A new engine.
    pub fn new() -> Self {
        Self::default()
    }
}

fn iterations_per_run(form: &ConicForm) -> usize {
    let eigenvalues: usize = form.orders.iter().map(|order| 10 * order.saturating_pow(3).min(WORK_PER_RUN)).sum();
    (WORK_PER_RUN / (1 + eigenvalues + 20 * form.entry_values.len())).clamp(50, 500)
}

impl Engine for Scs {
    fn name(&self) -> &str {
        "SCS"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        let form = ConicForm::new(problem, Triangle::LowerByColumns);
        let mut balance = Balance::new(problem, &form);
        let start = request.warm_start().and_then(|stored| form.resume(problem, stored));
        let start = start.map(|[primal, dual, slack]| [primal, balance.divided(&dual), balance.multiplied(&slack)]);
        let mut is_warm = start.is_some();
        let mut iterate = start.unwrap_or_default();
        let mut answer = Answer::new(Verdict::Failed);
        let most = if request.tolerance() > TIGHT { MOST_ITERATIONS / 5 } else { MOST_ITERATIONS };
        while answer.iterations < most {
            if request.should_stop() {
                answer.verdict = Verdict::Stopped;
                break;
            }
            if answer.iterations > 0 {
                balance.adapt(&form, &mut iterate);
            }
            let opened = Workspace::open(&balance.apply(&form), request.tolerance(), iterations_per_run(&form));
            let Some(mut workspace) = opened else { break };
            let (exit, used) = workspace.run(&mut iterate, std::mem::replace(&mut is_warm, true));
            answer.iterations += used.max(1);
            let (primal, dual) = (&iterate[0], &balance.multiplied(&iterate[1]));
            let verdict = |verdict| Answer::new(verdict).with_iterations(answer.iterations);
            match exit {
                Exit::Unbounded => return verdict(Verdict::Unbounded).with_point(form.direction(problem, primal)),
                Exit::Interrupted => return verdict(Verdict::Stopped),
                Exit::Failed => break,
                Exit::Infeasible | Exit::NearlyInfeasible => {
                    let ray = form.multipliers(problem, dual);
                    if exit == Exit::Infeasible || self.validator.infeasibility(problem, &ray).is_some() {
                        return verdict(Verdict::Infeasible).with_multipliers(ray);
                    }
                    // SCS has overwritten its iterate with the ray, so another run would only repeat this one.
                    break;
                }
                Exit::Solved | Exit::Unfinished => {
                    let (point, multipliers) = (form.point(problem, primal), form.multipliers(problem, dual));
                    let mut bound = || self.validator.bound(problem, &multipliers, &point);
                    let reached = match exit {
                        Exit::Solved => Verdict::Optimal,
                        _ if bound().is_some_and(|bound| bound.value() > request.cutoff()) => Verdict::Cutoff,
                        _ => Verdict::Failed,
                    };
                    let warm_start = form.warm_start(problem, primal, dual);
                    answer =
                        verdict(reached).with_point(point).with_multipliers(multipliers).with_warm_start(warm_start);
                    if reached != Verdict::Failed {
                        break;
                    }
                }
            }
        }
        answer
    }
}
