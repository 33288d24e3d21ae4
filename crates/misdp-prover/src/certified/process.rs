//! One node: propagate, relax, evaluate the multipliers exactly, fix, and close or split.

use std::sync::Arc;

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Level, Number, Record, Step, Sum};

use super::node::{Case, Layer};
use super::{Certified, Relaxed, Worker, first_order, interior};
use crate::exact::{Costs, Prover, View};
use crate::scope::unbounded_variable;
use misdp_tree::EngineChoice;
use misdp_tree::{Child, Verdict, Visit};

/// Up to this many variables the interior-point method is as fast as the first-order one, and more accurate.
const FEW_COLUMNS: usize = 30;
/// With continuous variables, it is used up to this many.
const MANY_COLUMNS: usize = 500;

impl Certified<'_> {
    pub(super) fn prefers_first_order(&self, view: &View) -> bool {
        let continuous = view.integer.iter().filter(|&&integer| !integer).count();
        let wanted = match self.engine {
            EngineChoice::Ipm => false,
            EngineChoice::Admm => continuous < view.columns.len(),
            _ if continuous == 0 => view.columns.len() > FEW_COLUMNS,
            _ => view.columns.len() > MANY_COLUMNS && continuous < view.columns.len(),
        };
        wanted && first_order::applies(view)
    }

    pub(super) fn settle(&self, worker: &mut Worker, case: &Case, visit: &mut Visit<'_>) -> Verdict<Case> {
        let inherited = worker.enter(self.root, case);
        if case.path.is_empty()
            && unbounded_variable(&worker.prover).is_some()
            && self.cut_off(&mut worker.prover, visit).is_some()
        {
            worker.prover.propagate(&|| visit.should_stop());
            // As a row, the cutoff would only take away the interior.
            let cutoff = self.root.inspect(Prover::next_fact);
            worker.prover.structure.rows.retain(|&fact| fact != cutoff);
        }
        let (mut warm, mut origin) = (Arc::clone(&case.warm), case.origin);
        loop {
            let view = worker.prover.propagate(&|| visit.should_stop());
            let prover = &mut worker.prover;
            let least_cost = view.objective.constant + view.reach(&view.objective.terms).0;
            let relaxed = match self.prefers_first_order(&view) {
                _ if prover.is_empty() || least_cost > visit.cutoff() || visit.should_stop() => Relaxed::default(),
                true => first_order::relax(&self.separator, prover, &view, &warm, visit),
                false => interior::relax(&self.separator, prover, &view, &warm, &mut *worker.interior, visit),
            };
            offer(prover, &view, &relaxed.point, visit);
            let Relaxed { point, mut sum, warm: next } = relaxed;
            let (mut bound, mut leftover) = evaluate(prover, self.root.costs, &sum);
            if bound < least_cost {
                sum = Sum::default();
                (bound, leftover) = evaluate(prover, self.root.costs, &sum);
            }
            if let Some(origin) = origin.take() {
                worker.history.learn(origin, bound.min(visit.cutoff()));
            }
            if bound >= visit.cutoff() {
                return self.leaf(prover, case, sum, bound, visit, Verdict::Closed(bound));
            } else if visit.should_stop() {
                return self.leaf(prover, case, sum, bound, visit, Verdict::Stopped);
            }
            let fixed = self.fix(prover, &sum, &leftover, bound, visit);
            if prover.is_empty() {
                return self.leaf(prover, case, sum, f64::INFINITY, visit, Verdict::Closed(f64::INFINITY));
            }
            warm = Arc::new(next);
            let choice = worker.history.choose(prover, &view, &point);
            match choice.filter(|choice| choice.is_fractional() || !fixed) {
                None if fixed => {}
                None => {
                    let reason = "no multipliers were found that the exact checker confirms".into();
                    return self.leaf(prover, case, sum, bound, visit, Verdict::Unsettled(reason));
                }
                Some(choice) => {
                    let terms = vec![(choice.variable as u32, Number::from(1))];
                    let split = Form { terms, constant: Number::from_f64(-choice.below) };
                    self.recorder.add(Record::branch(case.path.clone(), &prover.steps, Some(sum), split.clone()));
                    visit.raise_bound(bound);
                    worker.layers.push(Arc::new(Layer { steps: prover.steps.split_off(inherited), split }));
                    let structure = Arc::new(prover.structure.clone());
                    let child = |second: bool| {
                        let (path, layers) = ([&case.path[..], &[second]].concat(), worker.layers.clone());
                        let origin = Some((choice.variable, choice.shift(second), bound));
                        let node =
                            Case { path, layers, structure: Arc::clone(&structure), warm: Arc::clone(&warm), origin };
                        Child { node, bound }
                    };
                    let up = choice.shift(true) < 0.5;
                    return Verdict::Branched(vec![child(up), child(!up)]);
                }
            }
        }
    }

    /// A node that shows less than it inherited is left out, which gives it its ancestors' bounds.
    fn leaf(
        &self,
        prover: &mut Prover,
        case: &Case,
        sum: Sum,
        bound: f64,
        visit: &mut Visit<'_>,
        verdict: Verdict<Case>,
    ) -> Verdict<Case> {
        let is_resumable = matches!(verdict, Verdict::Stopped) && visit.task().checkpoint.is_some();
        if bound >= visit.bound() && !is_resumable {
            prover.steps.extend((!prover.is_empty()).then_some(Step::Bound(sum)));
            self.recorder.add(Record::leaf(case.path.clone(), &prover.steps));
            visit.raise_bound(bound.min(f64::MAX));
        }
        verdict
    }

    fn cut_off(&self, prover: &mut Prover, visit: &mut Visit<'_>) -> Option<misdp_proof::internal::Source> {
        let cutoff = Some(visit.cutoff()).filter(|cutoff| cutoff.is_finite())?;
        visit.discard(cutoff);
        Some(prover.cut_off(self.root.costs.cutoff(cutoff)))
    }

    /// Reduced-cost fixing: the cutoff plus the sum says that the leftover of the objective is below the cutoff.
    fn fix(&self, prover: &mut Prover, sum: &Sum, leftover: &Affine, bound: f64, visit: &mut Visit<'_>) -> bool {
        let room = (visit.cutoff() - bound) * self.root.costs.scale;
        let fixable = leftover
            .terms
            .iter()
            .filter(|(index, cost)| prover.kernel.variables()[*index].integer && cost.to_f64().abs() > room);
        if fixable.count() == 0 {
            return false;
        }
        let Some(cutoff) = self.cut_off(prover, visit) else { return false };
        prover.structure.rows.pop();
        let mut sum = sum.clone();
        sum.terms.push((cutoff, 1.into()));
        prover.attempt(Step::Tighten(sum))
    }
}

/// The bound that the checker will find for these multipliers, before it rounds, and the reduced costs.
fn evaluate(prover: &mut Prover, costs: Costs, sum: &Sum) -> (f64, Affine) {
    let mut total = Affine::default();
    if !prover.is_empty() && prover.kernel.add_sum(&mut total, &Dyadic::from(-1), sum).is_ok() {
        let mut leftover = prover.kernel.reduce(&total);
        let impossible = prover.kernel.minimum(&leftover) > Level::Finite(Dyadic::ZERO);
        if !(impossible && prover.attempt(Step::Tighten(sum.clone()))) {
            leftover.add(&Dyadic::ONE, prover.kernel.objective());
            let leftover = prover.kernel.reduce(&leftover);
            if let Level::Finite(bound) = prover.kernel.minimum(&leftover) {
                return (costs.in_search(&bound), leftover);
            }
        }
    }
    (if prover.is_empty() { f64::INFINITY } else { f64::NEG_INFINITY }, Affine::default())
}

/// Tries the rounded point, and the caller's heuristic.
fn offer(prover: &Prover, view: &View, point: &[f64], visit: &mut Visit<'_>) {
    if point.len() != view.columns.len() || prover.is_empty() {
        return;
    }
    let rounded: Vec<f64> =
        point.iter().zip(&view.integer).map(|(value, &integer)| if integer { value.round() } else { *value }).collect();
    if view.objective.value(&rounded) < visit.incumbent_cost() {
        // Most rounded points are not feasible.
        let _ = visit.offer(&view.expand(&prover.kernel, &rounded));
    }
    if visit.depth() < 4 || visit.depth().is_multiple_of(4) {
        visit.run_heuristic(|| view.expand(&prover.kernel, point));
    }
}
