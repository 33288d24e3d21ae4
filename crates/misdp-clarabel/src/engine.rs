//! The engine. Clarabel runs on a thread of its own: the caller can then watch the stop signal, and a panic in
//! Clarabel's eigenvalue code ends only that thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use misdp_relax::conic::{ConicForm, Triangle};
use misdp_relax::{Answer, Engine, Relaxation, Request, Verdict};

/// Clarabel forms a dense matrix of order n(n+1)/2 for a block of order n, in several copies. Beyond this many
/// entries (one block of order 150) that takes gigabytes, and a failed allocation would end the process.
const MOST_DENSE_ENTRIES: f64 = 1.3e8;
/// Clarabel's own default, which a loose request does not relax.
const FEASIBILITY: f64 = 1e-8;

/// Clarabel's homogeneous interior-point method. It has no warm start, and fails on a block of order above 150.
///
/// The first solve sets OpenBLAS to one thread for the whole process, since the search has threads of its own.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Clarabel;

impl Clarabel {
    /// A new engine.
    pub fn new() -> Self {
        Self
    }
}

fn run(form: &ConicForm, tolerance: f64, stop: Arc<AtomicBool>) -> Option<DefaultSolution<f64>> {
    let (height, width) = (form.right_side.len(), form.costs.len());
    let matrix =
        CscMatrix::new(height, width, form.column_starts.clone(), form.entry_rows.clone(), form.entry_values.clone());
    let mut cones =
        vec![SupportedConeT::ZeroConeT(form.equations), SupportedConeT::NonnegativeConeT(form.inequalities)];
    cones.extend(form.orders.iter().map(|&order| SupportedConeT::PSDTriangleConeT(order)));
    let settings = DefaultSettings {
        verbose: false,
        max_threads: 1,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance.min(FEASIBILITY),
        // Validation needs the whole dual matrix, which a decomposition only completes afterwards.
        chordal_decomposition_enable: false,
        ..DefaultSettings::default()
    };
    let quadratic = CscMatrix::zeros((width, width));
    let mut solver = DefaultSolver::new(&quadratic, &form.costs, &matrix, &form.right_side, &cones, settings).ok()?;
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.load(Ordering::Relaxed));
    solver.solve();
    Some(solver.solution)
}

fn run_watched(form: &ConicForm, request: &Request<'_>) -> Option<DefaultSolution<f64>> {
    let stop = Arc::new(AtomicBool::new(false));
    let (alive, ended) = channel::<()>();
    let (tolerance, flag) = (request.tolerance(), Arc::clone(&stop));
    thread::scope(|scope| {
        let solve = move || {
            let _alive = alive;
            run(form, tolerance, flag)
        };
        let worker = thread::Builder::new().spawn_scoped(scope, solve).ok()?;
        while ended.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
            stop.fetch_or(request.should_stop(), Ordering::Relaxed);
        }
        worker.join().ok()?
    })
}

impl Engine for Clarabel {
    fn name(&self) -> &str {
        "Clarabel"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        if request.should_stop() {
            return Answer::new(Verdict::Stopped);
        }
        let packed = problem.blocks().iter().map(|block| (block.order() * (block.order() + 1) / 2) as f64);
        if packed.map(|length| length * length).sum::<f64>() > MOST_DENSE_ENTRIES {
            return Answer::new(Verdict::Failed);
        }
        crate::blas::use_one_thread();
        let form = ConicForm::new(problem, Triangle::UpperByColumns);
        let Some(solution) = run_watched(&form, request) else { return Answer::new(Verdict::Failed) };
        let answer = |verdict| Answer::new(verdict).with_iterations(solution.iterations as usize);
        let verdict = match solution.status {
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                return answer(Verdict::Infeasible).with_multipliers(form.multipliers(problem, &solution.z));
            }
            SolverStatus::DualInfeasible => {
                return answer(Verdict::Unbounded).with_point(form.direction(problem, &solution.x));
            }
            SolverStatus::Solved => Verdict::Optimal,
            SolverStatus::CallbackTerminated => Verdict::Stopped,
            _ => Verdict::Failed,
        };
        answer(verdict)
            .with_point(form.point(problem, &solution.x))
            .with_multipliers(form.multipliers(problem, &solution.z))
    }
}
