//! One thread's kernel, which follows the search from node to node and writes each node to the proof.

use std::sync::Arc;

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Form, Level, Number, Range, Record, Source, Step, Sum};
use misdp_tree::{Recorder, Verdict, Visit};

use crate::exact::{Costs, Prover, Root};
use crate::place::{Effect, Layer, Place};

pub struct Witness {
    recorder: Arc<Recorder>,
    costs: Costs,
    /// Whether the prover is still the root's.
    is_fresh: bool,
    pub prover: Prover,
    /// The kernel has taken the steps of these layers, and perhaps more after them.
    place: Place,
    /// How many of the prover's steps are those of [`Root`].
    inherited: usize,
    /// The bounds that some of the steps moved, by the step's position.
    moved: Vec<(usize, Vec<Form>)>,
    kept_facts: u32,
    /// The node's best bound, in the search's units, and its reason.
    best: Option<(f64, Sum)>,
}

/// A sum and what the kernel made of it. It is of use until the kernel changes.
pub struct Evaluated {
    sum: Sum,
    /// The cost less the sum, reduced.
    leftover: Affine,
    bound: f64,
}

impl Witness {
    pub(crate) fn new(root: &Root, recorder: Arc<Recorder>) -> Self {
        Self {
            recorder,
            costs: root.costs(),
            is_fresh: true,
            prover: root.prover(),
            place: Place::default(),
            inherited: 0,
            moved: Vec::new(),
            kept_facts: 0,
            best: None,
        }
    }

    /// Brings the kernel to the start of a node.
    pub(crate) fn enter(&mut self, root: &Root, place: &Place) {
        let pairs = self.place.layers.iter().zip(&place.layers);
        let shared = pairs.take_while(|(own, other)| Arc::ptr_eq(own, other)).count();
        if !std::mem::take(&mut self.is_fresh) && shared == 0 {
            self.prover = root.prover();
        }
        let kernel = &mut self.prover.kernel;
        while kernel.depth() >= shared.max(1) {
            kernel.abandon();
        }
        self.kept_facts = kernel.facts().len() as u32;
        let cases = place.layers.iter().zip(&place.path).enumerate();
        for (depth, (layer, &second)) in cases.skip(shared.saturating_sub(1)) {
            layer.effects.iter().filter(|_| depth >= shared).for_each(|effect| effect.replay(kernel));
            let split = Step::Split { form: layer.split.clone(), lemmas: Vec::new() };
            let close = second.then_some(Step::Close { reasons: Vec::new() });
            [split].into_iter().chain(close).for_each(|step| Effect::Step(step).replay(kernel));
        }
        if !place.layers.is_empty() {
            self.prover.steps.clear();
            self.prover.structure.clone_from(&place.structure);
        }
        (self.place, self.inherited, self.best) = (place.clone(), self.prover.steps.len(), None);
        self.moved.clear();
    }

    /// The facts below this number are as they were at the thread's previous node.
    pub fn kept_facts(&self) -> u32 {
        self.kept_facts
    }

    /// The node's best bound of its own, in the search's units.
    pub fn bound(&self) -> f64 {
        if self.prover.is_empty() { f64::INFINITY } else { self.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.0) }
    }

    /// Finds the bound that multipliers give, or that they show the case to be empty. `None` in that event, and if
    /// they give no bound.
    pub fn evaluate(&mut self, sum: Sum) -> Option<Evaluated> {
        let (kernel, mut total) = (&self.prover.kernel, Affine::default());
        if self.prover.is_empty() || kernel.add_sum(&mut total, &Dyadic::from(-1), &sum).is_err() {
            return None;
        }
        let mut leftover = kernel.reduce(&total);
        if kernel.minimum(&leftover) > Level::Finite(Dyadic::ZERO) {
            self.prover.kernel.trust(&leftover.negated());
            self.prover.steps.push(Step::Tighten(sum));
            return None;
        }
        leftover.add(&Dyadic::ONE, kernel.objective());
        let leftover = kernel.reduce(&leftover);
        let Level::Finite(least) = kernel.minimum(&leftover) else { return None };
        let bound = self.costs.in_search(&least);
        if bound > self.bound() {
            self.best = Some((bound, sum.clone()));
        }
        Some(Evaluated { sum, leftover, bound })
    }

    /// Gives up the points that reach the search's cutoff, if it has one. Returns the fact that says so.
    pub(crate) fn cut_off(&mut self, visit: &mut Visit<'_>) -> Option<u32> {
        let cutoff = Some(visit.cutoff()).filter(|cutoff| cutoff.is_finite() && !self.prover.is_empty())?;
        visit.discard(cutoff);
        Some(self.prover.cut_off(self.costs.cutoff(cutoff)))
    }

    /// Reduced-cost fixing: the cutoff and the sum say that the leftover is below the cutoff. Tells whether that moved a
    /// bound.
    pub fn fix(&mut self, evaluated: Evaluated, visit: &mut Visit<'_>) -> bool {
        let Evaluated { mut sum, leftover, bound } = evaluated;
        let room = (visit.cutoff() - bound) * self.costs.scale;
        let is_dear = |(index, cost): &(usize, Dyadic)| {
            let variable = &self.prover.kernel.variables()[*index];
            let sides = variable.range.lower.as_ref().zip(variable.range.upper.as_ref());
            let width = sides.map_or(f64::INFINITY, |(lower, upper)| (upper - lower).to_f64());
            variable.integer && cost.to_f64().abs() * width > room
        };
        let Some(cutoff) = (room > 0.0 && leftover.terms.iter().any(is_dear)).then(|| self.cut_off(visit)).flatten()
        else {
            return false;
        };
        if self.prover.is_empty() {
            return true;
        }
        let kernel = &mut self.prover.kernel;
        let mut function = leftover.negated();
        function.add(&Dyadic::ONE, kernel.objective());
        function.add(&Dyadic::ONE, &kernel.facts()[cutoff as usize].function);
        let function = kernel.reduce(&function);
        let before: Vec<Range> = function.terms.iter().map(|term| kernel.variables()[term.0].range.clone()).collect();
        kernel.trust(&function);

        let mut moved = Vec::new();
        for (&(index, _), old) in function.terms.iter().zip(before) {
            let new = &kernel.variables()[index].range;
            for (sign, old, new) in [(1, old.lower, &new.lower), (-1, old.upper, &new.upper)] {
                let side = new.as_ref().filter(|_| old != *new).map(|side| side * &Dyadic::from(-sign));
                let constant = side.map(|side| Number::above(&side));
                moved.extend(constant.map(|constant| Form { terms: vec![(index as u32, sign.into())], constant }));
            }
        }
        if moved.is_empty() && !self.prover.is_empty() {
            return false;
        }
        sum.terms.push((Source::Fact(cutoff), 1.into()));
        self.moved.push((self.prover.steps.len(), moved));
        self.prover.steps.push(Step::Tighten(sum));
        true
    }

    /// Closes the node, if its bound or an ancestor's has reached the cutoff.
    pub fn conclude<N>(&mut self, visit: &mut Visit<'_>) -> Option<Verdict<N>> {
        let bound = self.bound().max(visit.bound());
        (bound >= visit.cutoff()).then(|| self.end(Verdict::Closed(bound), visit))
    }

    /// Ends the node without children. One that shows less than it inherited is left out, which gives it its
    /// ancestors' bounds.
    pub fn end<N>(&mut self, verdict: Verdict<N>, visit: &mut Visit<'_>) -> Verdict<N> {
        // A resumed run records a stopped node afresh, so a checkpoint must not keep the bound of this visit.
        let is_resumable = matches!(verdict, Verdict::Stopped) && visit.task().checkpoint.is_some();
        let bound = self.bound();
        if bound >= visit.bound() && !is_resumable {
            let best = self.best.take().filter(|_| !self.prover.is_empty());
            self.prover.steps.extend(best.map(|best| Step::Bound(best.1)));
            self.recorder.add(Record::leaf(self.place.path.clone(), &self.prover.steps));
            visit.raise_bound(bound.min(f64::MAX));
        }
        verdict
    }

    /// Ends the node with the cases `form <= 0` and `form >= 1`.
    pub fn split(&mut self, form: Form, visit: &mut Visit<'_>) -> [Place; 2] {
        visit.raise_bound(self.bound());
        let fallback = self.best.take().map(|best| best.1);
        self.recorder.add(Record::branch(self.place.path.clone(), &self.prover.steps, fallback, form.clone()));
        let mut effects: Vec<Effect> = self.prover.steps.drain(self.inherited..).map(Effect::of).collect();
        for (position, bounds) in self.moved.drain(..) {
            effects[position - self.inherited] = Effect::Bounds(bounds);
        }
        let cases = self.place.cases(Layer { effects, split: form }, Arc::new(self.prover.structure.clone()));
        self.place.layers.clone_from(&cases[0].layers);
        cases
    }

    /// Splits a case again before any work is done on it.
    pub fn split_at_once(&self, place: &Place, form: Form) -> [Place; 2] {
        self.recorder.add(Record::branch(place.path.clone(), &[], None, form.clone()));
        place.cases(Layer { effects: Vec::new(), split: form }, place.structure.clone())
    }
}
