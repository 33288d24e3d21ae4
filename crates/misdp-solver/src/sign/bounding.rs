//! How long to work on a node's bound, and when to try to confirm it.

use misdp_lowrank::internal::{Certificate, Engine, Precision, Round, Tabu, Warm, new_engine};
use misdp_lowrank::tune;

use super::Subproblem;
use crate::tree::Visit;

/// How the work on a node's bound ended.
pub(super) enum Ending {
    /// This bound was confirmed, and closes the node.
    Closed(f64),
    /// More rounds would not close the node soon enough.
    Open,
    /// The solve is over.
    Stopped,
}

/// One thread's engine and scratch space.
pub(crate) struct Worker {
    pub(super) engine: Box<dyn Engine>,
    pub(super) precision: Precision,
    pub(super) certificate: Certificate,
    pub(super) gram: Vec<f32>,
    tabu: Tabu,
    /// How far below its estimate the last open node's bound was confirmed.
    loss: f64,
    pub(super) stats: [u64; 8],
}

impl Drop for Worker {
    fn drop(&mut self) {
        if tune!("STATS", 0.0) > 0.0 {
            eprintln!("STATS {} {:?}", self.engine.statistics().2, self.stats);
        }
    }
}

impl Worker {
    pub(super) fn new() -> Self {
        let precision = Precision::Single;
        let (certificate, tabu) = (Certificate::default(), Tabu::default());
        Self { engine: new_engine(precision), precision, certificate, gram: Vec::new(), tabu, loss: 0.0, stats: [0; 8] }
    }

    pub(super) fn load(&mut self, node: &Subproblem<'_>, warm: &Warm, precision: Precision, visit: &mut Visit<'_>) {
        if precision != self.precision {
            (self.engine, self.precision) = (new_engine(precision), precision);
        }
        self.engine.load(&node.problem, warm, visit.random);
    }

    /// Runs the loaded engine until the node is closed or better split.
    pub(super) fn bound(&mut self, node: &Subproblem<'_>, visit: &mut Visit<'_>) -> Ending {
        let problem = &node.problem;
        // A bound above every cost shows that there is no solution.
        let ceiling = problem.constant + 1.001 * problem.mass() + 1e-2 * problem.unit() + 2.0 * problem.error;
        let root = visit.depth() == 0;
        let mut estimates: Vec<f64> = Vec::new();
        let mut failures = 0;
        for round in 0.. {
            if visit.should_stop() {
                return Ending::Stopped;
            }
            if round % tune!("ADAPT", 6.0) as usize == tune!("ADAPT0", 2.0) as usize {
                self.engine.adapt_rank(visit.random);
            }
            let mut estimate = self.engine.iterate(if root && round < 2 { Round::Plain } else { Round::Cutting });
            self.stats[0] += 1;
            self.stats[4] += self.engine.statistics().0 as u64;
            self.stats[5] += self.engine.statistics().1 as u64;
            if root && round % 4 == 1 {
                self.search(node, tune!("ROOTRUNS", 4.0) as usize, visit);
            }
            let target = visit.cutoff().min(ceiling);
            if tune!("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "d{} n{} r{round} est {:.3} {:?}",
                    visit.depth(),
                    problem.order,
                    estimate - target,
                    self.engine.statistics()
                );
            }
            let mut polished = 0;
            while estimate > target {
                self.engine.certificate(problem, &mut self.certificate);
                self.stats[1] += 1;
                if let Some(bound) = self.certificate.confirm(target) {
                    self.stats[3] += 1;
                    return Ending::Closed(if bound >= ceiling { f64::INFINITY } else { bound });
                }
                if polished >= tune!("NPOL", 0.0) as usize || round < tune!("POLFROM", 2.0) as usize {
                    failures += 1;
                    if failures % 4 == 0 {
                        self.search(node, 1, visit);
                    }
                    break;
                }
                polished += 1;
                self.stats[2] += 1;
                estimate = self.engine.iterate(Round::Polishing);
                if tune!("TRACE", 0.0) > 0.0 {
                    eprintln!("   polished {:.3}", estimate - target);
                }
            }
            estimates.push(estimate);
            let window = tune!("WINDOW", 2.0) as usize;
            let least = if root { tune!("ROOTMIN", 10.0) } else { tune!("MINR", 3.0) } as usize;
            if round >= least.max(window) {
                let gain = (estimate - estimates[round - window]) / window as f64;
                let patience = if root { tune!("ROOTPAT", 10.0) } else { tune!("PAT", 3.0) };
                let most = if root { tune!("ROOTMAX", 60.0) } else { tune!("MAXR", 25.0) } as usize;
                let hopeless = estimate + patience * gain.abs() < target;
                if estimate.is_nan() || hopeless || round >= most {
                    let blurred = (estimate - target).abs() < tune!("BLUR", 4.0) * self.engine.resolution();
                    if blurred && self.precision == Precision::Single {
                        self.load(node, &self.engine.warm(), Precision::Double, visit);
                        return self.bound(node, visit);
                    }
                    break;
                }
            }
        }
        if !root {
            self.search(node, tune!("RUNS", 1.0) as usize, visit);
        }
        Ending::Open
    }

    /// Rounds the relaxation by random hyperplanes and improves each rounding by tabu search.
    fn search(&mut self, node: &Subproblem<'_>, runs: usize, visit: &mut Visit<'_>) {
        if !visit.options().heuristics {
            return;
        }
        let problem = &node.problem;
        self.tabu.load(problem);
        for _ in 0..runs {
            let start = self.engine.project(visit.random);
            let flips = tune!("FLIPS", 3.0) as usize * problem.order;
            let Some(signs) = self.tabu.run(&start, flips, visit.random) else { continue };
            let margin = problem.error.min(0.5 * (visit.incumbent_cost() - visit.cutoff()));
            if problem.value(&signs) + margin < visit.incumbent_cost() && problem.admits(&signs) {
                node.offer(&signs, visit);
            }
        }
    }

    /// Confirms some bound with the current multipliers. Each of the `refinements` tries to halve what is lost.
    /// Returns the last target that was met, which can be confirmed again.
    pub(super) fn confirm_any(&mut self, node: &Subproblem<'_>, refinements: usize, visit: &Visit<'_>) -> Option<f64> {
        let mut met = None;
        self.engine.certificate(&node.problem, &mut self.certificate);
        let estimate = self.certificate.estimate();
        let floor = self.engine.resolution().max(f64::MIN_POSITIVE);
        let mut loss = if self.loss > 0.0 { 0.8 * self.loss } else { 0.1 * node.problem.unit() }.max(floor);
        let mut growth = 2.0;
        while estimate - loss > visit.bound() {
            if self.certificate.confirm(estimate - loss).is_some() {
                met = Some(estimate - loss);
                break;
            }
            (loss, growth) = (loss * growth, growth * 1.5);
        }
        for _ in 0..refinements {
            let Some(_) = self.certificate.confirm(estimate - 0.5 * loss) else { break };
            met = Some(estimate - 0.5 * loss);
            loss *= 0.5;
        }
        self.loss = loss;
        met
    }
}
