//! Calls to the engine, with every claim validated and failures retried.

use std::sync::Arc;

use misdp_linalg::Matrix;
use misdp_relax::{
    Answer, Block, Engine, Entry, Multipliers, Relaxation, Request, Rigor, SafeBound, Validator, Verdict, WarmStart,
};

use crate::proof::Evidence;
use crate::tuning::Bounder;

/// The tolerance of solves whose point should pass the checker, or whose bound must be as good as can be.
pub(crate) const TIGHT: f64 = 1e-7;
/// A failed solve whose bound is within this share of its point's cost is good enough to branch on.
const CLOSE: f64 = 1e-4;
/// If the optimum seems not to be attained, variables without bounds are confined to this size.
const CONFINEMENT: f64 = 1e7;
/// The penalty form stops at this multiple of the identity, which is well inside, and is solved to this tolerance.
const LEAST_SHIFT: f64 = -1e-2;
const PENALTY_TOLERANCE: f64 = 0.01 * TIGHT;

/// What is known after a solve.
#[derive(Clone)]
pub(crate) struct Relaxed {
    /// Validated; infinite if infeasibility was proved, and minus infinity if nothing was.
    pub(crate) bound: f64,
    pub(crate) rigor: Rigor,
    /// The source of `bound`, with the reduced costs.
    pub(crate) certificate: Option<SafeBound>,
    /// Under a proof, the multipliers behind `bound`.
    pub(crate) evidence: Option<Arc<Evidence>>,
    /// What branching measures its gains from. For a linear program it is an estimate.
    pub(crate) cost: f64,
    /// Inside the bounds; empty if the engine gave none.
    pub(crate) point: Vec<f64>,
    /// The point to round and to branch by, where that is another.
    pub(crate) concentrated: Option<Vec<f64>>,
    pub(crate) warm_start: Option<WarmStart>,
    /// The engine's claim.
    pub(crate) verdict: Verdict,
}

pub(crate) struct Relaxer {
    engine: Box<dyn Engine>,
    validator: Validator,
    calls: u64,
    iterations: u64,
    /// The blocks' multipliers in the last attempt.
    duals: Vec<Matrix>,
    /// Whether a proof will ask for the multipliers.
    pub(crate) keeps_multipliers: bool,
}

impl Relaxer {
    pub(crate) fn new(engine: Box<dyn Engine>) -> Self {
        Self {
            engine,
            validator: Validator::new(),
            calls: 0,
            iterations: 0,
            duals: Vec::new(),
            keeps_multipliers: false,
        }
    }

    pub(crate) fn iterations(&self) -> u64 {
        self.iterations
    }

    /// One for each solve and each of its iterations.
    pub(crate) fn work(&self) -> u64 {
        self.calls + self.iterations
    }

    pub(crate) fn take_duals(&mut self) -> Vec<Matrix> {
        std::mem::take(&mut self.duals)
    }

    fn call(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        let mut answer = self.engine.solve(problem, request);
        self.calls += 1;
        self.iterations += answer.iterations as u64;
        if answer.point.len() < problem.variable_count() || !answer.point.iter().all(|value| value.is_finite()) {
            answer.point.clear();
        }
        answer
    }

    fn evidence(&self, multipliers: &Multipliers) -> Option<Arc<Evidence>> {
        let evidence = || Evidence { bounder: Bounder::Conic, multipliers: multipliers.clone(), cuts: Vec::new() };
        self.keeps_multipliers.then(|| Arc::new(evidence()))
    }

    /// One solve.
    pub(crate) fn attempt(&mut self, problem: &Relaxation, request: &Request<'_>) -> Relaxed {
        let answer = self.call(problem, request);
        self.validate(problem, answer)
    }

    /// One solve with bounds for the variables that lack them, which gives the dual an interior. The multipliers are
    /// judged on the problem itself, so they give a bound only if the confinement hardly matters.
    fn attempt_confined(&mut self, problem: &Relaxation, request: &Request<'_>) -> Relaxed {
        let request = request.with_warm_start(None).with_tolerance(request.tolerance().min(TIGHT));
        let answer = self.call(&confined(problem), &request);
        Relaxed { warm_start: None, verdict: Verdict::Failed, ..self.validate(problem, answer) }
    }

    fn validate(&mut self, problem: &Relaxation, answer: Answer) -> Relaxed {
        let Answer { verdict, mut point, multipliers, warm_start, .. } = answer;
        if verdict == Verdict::Unbounded {
            point.clear();
        }
        let certificate =
            multipliers.as_ref().and_then(|multipliers| self.validator.bound(problem, multipliers, &point));
        let (mut bound, mut rigor) =
            certificate.as_ref().map_or((f64::NEG_INFINITY, Rigor::Rigorous), |safe| (safe.value(), safe.rigor()));
        if !matches!(verdict, Verdict::Optimal | Verdict::Cutoff)
            && let Some(proof) = multipliers.as_ref().and_then(|ray| self.validator.infeasibility(problem, ray))
        {
            (bound, rigor) = (f64::INFINITY, proof);
        }
        let multipliers = multipliers.filter(|multipliers| multipliers.fit(problem));
        let evidence = multipliers.as_ref().and_then(|multipliers| self.evidence(multipliers));
        self.duals = multipliers.unwrap_or_default().blocks;
        Relaxed {
            bound,
            rigor,
            certificate,
            evidence,
            cost: bound,
            point: clamped(point, problem),
            concentrated: None,
            warm_start,
            verdict,
        }
    }

    /// Solves; again from a cold start or more accurately if that helps; then confined; and then in the penalty form.
    pub(crate) fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Relaxed {
        let mut relaxed = self.attempt(problem, request);
        let cutoff = request.cutoff();
        let open = |relaxed: &Relaxed| relaxed.bound < cutoff && relaxed.verdict != Verdict::Stopped;
        let solved = |relaxed: &Relaxed| {
            relaxed.verdict == Verdict::Optimal && relaxed.bound.is_finite() && !relaxed.point.is_empty()
        };
        let close = |relaxed: &Relaxed| {
            let value = problem.objective_at(&relaxed.point);
            !relaxed.point.is_empty() && (value - relaxed.bound).abs() <= CLOSE * value.abs().max(1.0)
        };
        if !open(&relaxed) {
            return relaxed;
        }
        if solved(&relaxed) {
            let size = relaxed.bound.abs().max(1.0);
            if request.tolerance() > TIGHT && problem.objective_at(&relaxed.point) > cutoff + TIGHT * size {
                let again =
                    self.attempt(problem, &request.with_tolerance(TIGHT).with_warm_start(relaxed.warm_start.as_ref()));
                relaxed.absorb(again);
            }
            return relaxed;
        }
        let refuted = matches!(relaxed.verdict, Verdict::Cutoff);
        if refuted || (request.warm_start().is_some() && !close(&relaxed)) {
            let cold = request.with_warm_start(None).with_cutoff(if refuted { f64::INFINITY } else { cutoff });
            let again = self.attempt(problem, &cold);
            relaxed.absorb(again);
        }
        let is_enough_to_branch = request.tolerance() > TIGHT && close(&relaxed);
        let lacks_bound = problem.lower().iter().chain(problem.upper()).any(|bound| bound.is_infinite());
        if lacks_bound && relaxed.verdict == Verdict::Failed && open(&relaxed) && !is_enough_to_branch {
            let again = self.attempt_confined(problem, request);
            relaxed.absorb(again);
        }
        if open(&relaxed) && !solved(&relaxed) && !close(&relaxed) {
            self.seek_feasibility(problem, request, &mut relaxed);
        }
        relaxed
    }

    /// Minimises the multiple of the identity that makes every block definite. That problem has an interior, and
    /// its multipliers are a ray of the original if its value is positive.
    pub(crate) fn seek_feasibility(&mut self, problem: &Relaxation, request: &Request<'_>, relaxed: &mut Relaxed) {
        let mut penalised = Relaxation::new();
        for (&lower, &upper) in problem.lower().iter().zip(problem.upper()) {
            penalised.add_variable(0.0, lower, upper);
        }
        let shift = penalised.add_variable(1.0, LEAST_SHIFT, f64::INFINITY);
        problem.rows().iter().for_each(|row| penalised.add_row(row.clone()));
        for block in problem.blocks() {
            let identity = (0..block.order()).map(|index| (Some(shift), Entry::new(index, index, 1.0)));
            penalised.add_block(Block::new(block.order(), block.entries().chain(identity)));
        }
        let answer = self.call(
            &penalised,
            &request.with_warm_start(None).with_cutoff(f64::INFINITY).with_tolerance(PENALTY_TOLERANCE),
        );
        if let Some(proof) = answer.multipliers.as_ref().and_then(|ray| self.validator.infeasibility(problem, ray)) {
            relaxed.evidence = answer.multipliers.and_then(|ray| self.evidence(&ray));
            (relaxed.bound, relaxed.rigor) = (f64::INFINITY, proof);
        } else if !answer.point.is_empty() && (relaxed.point.is_empty() || relaxed.bound == f64::NEG_INFINITY) {
            relaxed.point = clamped(answer.point, problem);
        }
    }
}

impl Default for Relaxed {
    fn default() -> Self {
        Self {
            bound: f64::NEG_INFINITY,
            rigor: Rigor::Rigorous,
            certificate: None,
            evidence: None,
            cost: f64::NEG_INFINITY,
            point: Vec::new(),
            concentrated: None,
            warm_start: None,
            verdict: Verdict::Failed,
        }
    }
}

impl Relaxed {
    /// The point with each ladder's weight on neighbouring rungs.
    pub(crate) fn guide(&self) -> &[f64] {
        self.concentrated.as_ref().unwrap_or(&self.point)
    }

    /// Keeps the better bound, and the later point unless its solve failed.
    pub(crate) fn absorb(&mut self, later: Self) {
        if later.bound > self.bound {
            (self.bound, self.rigor, self.certificate) = (later.bound, later.rigor, later.certificate);
            self.evidence = later.evidence;
        }
        if !later.point.is_empty() && (later.verdict == Verdict::Optimal || self.verdict != Verdict::Optimal) {
            self.point = later.point;
            (self.warm_start, self.verdict) = (later.warm_start, later.verdict);
        }
    }
}

/// The problem with wide bounds for the variables that lack them.
fn confined(problem: &Relaxation) -> Relaxation {
    let mut confined = problem.clone();
    for (variable, (&lower, &upper)) in problem.lower().iter().zip(problem.upper()).enumerate() {
        let least = if lower.is_finite() { lower } else { upper.min(0.0) - CONFINEMENT };
        let most = if upper.is_finite() { upper } else { lower.max(0.0) + CONFINEMENT };
        confined.set_bounds(variable, least, most);
    }
    confined
}

fn clamped(mut point: Vec<f64>, problem: &Relaxation) -> Vec<f64> {
    point.truncate(problem.variable_count());
    for (variable, value) in point.iter_mut().enumerate() {
        *value = value.max(problem.lower()[variable]).min(problem.upper()[variable]);
    }
    point
}
