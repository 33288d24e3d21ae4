//! Tabu search over the ways to put objects into classes.
//!
//! One search serves cuts, partitions, colourings, bins and knapsacks. Limits on a class's load are soft: their price
//! rises while they are broken and falls while they hold, so the search crosses between feasible regions.

use misdp_model::tolerance::SUMMATION_ERROR;
use ndarray::Array2;
use rand::Rng;

use super::affordable;
use crate::random::Random;

/// The price of excess load stays between these multiples of its natural size.
const LOWEST_PRICE: f64 = 1e-3;
const HIGHEST_PRICE: f64 = 1e6;
/// What the price is multiplied by after a step that keeps the limits, and after one that breaks them.
const PRICE_FALL: f64 = 0.8;
const PRICE_RISE: f64 = 1.25;
/// After two steps for each object and this many more without a gain, one object in so many moves at random.
const PATIENCE: usize = 10;
const OBJECTS_PER_SHAKEN: usize = 4;
/// A return is barred for the least tenure and a random number of steps more, whose range grows with the objects.
const LEAST_TENURE: usize = 2;
const TENURE_RANGE: usize = 5;
const OBJECTS_PER_TENURE: usize = 12;

/// A cost to minimise over the assignments of objects to classes.
pub struct ClassSearch {
    classes: usize,
    /// Paid once by two objects in one class; symmetric with a zero diagonal.
    pair_costs: Array2<f64>,
    /// Paid by an object in any class. With `None`, no object may stay out.
    entry_costs: Option<Vec<f64>>,
    /// Paid by each class that is not empty.
    opening_cost: f64,
    weights: Vec<f64>,
    /// The least and the greatest load of each class; empty when loads are free.
    limits: Vec<(f64, f64)>,
    /// A cost that cannot be beaten.
    floor: f64,
    /// The objects that stay where they start.
    is_pinned: Vec<bool>,
}

/// A move to a class, or an exchange of two objects' classes.
#[derive(Clone, Copy)]
enum Step {
    Move { object: usize, class: usize },
    Swap(usize, usize),
}

/// An assignment with the sums that price a step in constant time. Objects left out are in the extra class `classes`.
struct State {
    class_of: Vec<usize>,
    /// What each object would pay in each class, indexed by class first.
    prices: Array2<f64>,
    loads: Vec<f64>,
    counts: Vec<usize>,
    cost: f64,
}

impl ClassSearch {
    pub fn new(objects: usize, classes: usize, pairs: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut pair_costs = Array2::zeros((objects, objects));
        for (first, second, cost) in pairs {
            pair_costs[[first, second]] += cost;
            pair_costs[[second, first]] += cost;
        }
        let (weights, floor) = (vec![1.0; objects], f64::NEG_INFINITY);
        let is_pinned = vec![false; objects];
        Self {
            classes,
            pair_costs,
            entry_costs: None,
            opening_cost: 0.0,
            weights,
            limits: Vec::new(),
            floor,
            is_pinned,
        }
    }

    pub fn optional(self, entry_costs: Vec<f64>) -> Self {
        Self { entry_costs: Some(entry_costs), ..self }
    }

    pub fn opening_cost(self, opening_cost: f64) -> Self {
        Self { opening_cost, ..self }
    }

    pub fn weights(self, weights: &[f64]) -> Self {
        Self { weights: weights.to_vec(), ..self }
    }

    pub fn limits(self, limits: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { limits: limits.into_iter().collect(), ..self }
    }

    pub fn pinned(mut self, objects: impl IntoIterator<Item = usize>) -> Self {
        objects.into_iter().for_each(|object| self.is_pinned[object] = true);
        self
    }

    pub fn stop_at(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// [`run`](Self::run) for a search that leaves no object out.
    pub fn run_partition(&self, start: &[usize], steps: usize, random: &mut Random) -> Option<Vec<usize>> {
        let start: Vec<_> = start.iter().copied().map(Some).collect();
        self.run(&start, steps, random)?.into_iter().collect()
    }

    /// The cheapest assignment within the load limits that is met in about `steps` steps from `start`.
    pub fn run(&self, start: &[Option<usize>], steps: usize, random: &mut Random) -> Option<Vec<Option<usize>>> {
        let objects = start.len();
        let swaps = if self.limits.is_empty() { 0 } else { objects / 2 };
        let steps = affordable(steps, objects * (self.classes + 2 + swaps));
        let mut state = self.state(start);
        let mut best = (self.excess(&state) == 0.0).then(|| (state.cost, state.class_of.clone()));
        let mut barred_until = Array2::zeros((self.classes + 1, objects));
        let natural_price = self.natural_price();
        let mut price = natural_price;
        let mut last_gain = 0;
        for now in 1..=steps {
            let record = best.as_ref().map_or(f64::INFINITY, |(cost, _)| *cost);
            if record <= self.floor {
                break;
            }
            if now - last_gain > 2 * objects + PATIENCE {
                self.shake(&mut state, random);
                last_gain = now;
            }
            let Some(step) = self.best_step(&state, &barred_until, now, price, record, random) else { continue };
            let moves = match step {
                Step::Move { object, class } => [Some((object, class)), None],
                Step::Swap(first, second) => {
                    [Some((first, state.class_of[second])), Some((second, state.class_of[first]))]
                }
            };
            for (object, class) in moves.into_iter().flatten() {
                let tenure = LEAST_TENURE + random.random_range(0..TENURE_RANGE + objects / OBJECTS_PER_TENURE);
                barred_until[[state.class_of[object], object]] = now + tenure;
                self.apply(&mut state, object, class);
            }
            let feasible = self.excess(&state) == 0.0;
            price = (price * if feasible { PRICE_FALL } else { PRICE_RISE })
                .clamp(natural_price * LOWEST_PRICE, natural_price * HIGHEST_PRICE);
            if feasible && state.cost < record - SUMMATION_ERROR * state.cost.abs() {
                best = Some((state.cost, state.class_of.clone()));
                last_gain = now;
            }
        }
        best.map(|(_, class_of)| class_of.into_iter().map(|class| (class < self.classes).then_some(class)).collect())
    }

    /// The classes that an object may enter, the extra one included when it may stay out.
    fn choices(&self) -> usize {
        self.classes + usize::from(self.entry_costs.is_some())
    }

    /// A price for a unit of excess load that is of the size of the costs.
    fn natural_price(&self) -> f64 {
        let pairs: f64 = self.pair_costs.iter().map(|cost| cost.abs()).sum();
        let entries: f64 = self.entry_costs.iter().flatten().map(|cost| cost.abs()).sum();
        let costs = pairs / self.choices().max(1) as f64 + entries + self.opening_cost * self.classes as f64;
        let price = costs / self.weights.iter().sum::<f64>();
        if price.is_normal() { price } else { 1.0 }
    }

    fn state(&self, start: &[Option<usize>]) -> State {
        let objects = start.len();
        let mut state = State {
            class_of: vec![self.classes; objects],
            prices: Array2::zeros((self.classes + 1, objects)),
            loads: vec![0.0; self.classes + 1],
            counts: vec![0; self.classes + 1],
            cost: 0.0,
        };
        state.counts[self.classes] = objects;
        if let Some(entry_costs) = &self.entry_costs {
            for class in 0..self.classes {
                state.prices.row_mut(class).assign(&ndarray::aview1(entry_costs));
            }
        }
        for (object, class) in start.iter().enumerate() {
            if let Some(class) = class {
                self.apply(&mut state, object, class % self.classes);
            }
        }
        state
    }

    fn shake(&self, state: &mut State, random: &mut Random) {
        let objects = state.class_of.len();
        for _ in 0..(objects / OBJECTS_PER_SHAKEN + 1).min(objects) {
            let (object, class) = (random.random_range(0..objects), random.random_range(0..self.choices()));
            if class != state.class_of[object] && !self.is_pinned[object] {
                self.apply(state, object, class);
            }
        }
    }

    fn excess_of(&self, class: usize, load: f64) -> f64 {
        self.limits.get(class).map_or(0.0, |&(least, greatest)| (load - greatest).max(least - load).max(0.0))
    }

    fn excess(&self, state: &State) -> f64 {
        (0..self.limits.len()).map(|class| self.excess_of(class, state.loads[class])).sum()
    }

    fn move_cost(&self, state: &State, object: usize, class: usize) -> f64 {
        let from = state.class_of[object];
        let opened = class < self.classes && state.counts[class] == 0;
        let closed = from < self.classes && state.counts[from] == 1;
        state.prices[[class, object]] - state.prices[[from, object]]
            + self.opening_cost * (f64::from(opened) - f64::from(closed))
    }

    fn apply(&self, state: &mut State, object: usize, class: usize) {
        state.cost += self.move_cost(state, object, class);
        let from = std::mem::replace(&mut state.class_of[object], class);
        for (class, sign) in [(from, -1.0), (class, 1.0)] {
            state.loads[class] += sign * self.weights[object];
            if class < self.classes {
                state.prices.row_mut(class).scaled_add(sign, &self.pair_costs.row(object));
            }
        }
        state.counts[from] -= 1;
        state.counts[class] += 1;
    }

    /// The cheapest step that is not barred; a barred one counts if it beats `record`. Ties fall at random.
    fn best_step(
        &self,
        state: &State,
        barred_until: &Array2<usize>,
        now: usize,
        price: f64,
        record: f64,
        random: &mut Random,
    ) -> Option<Step> {
        let excesses: Vec<f64> = (0..=self.classes).map(|class| self.excess_of(class, state.loads[class])).collect();
        let shift = |from: usize, to: usize, weight: f64| {
            self.excess_of(from, state.loads[from] - weight) + self.excess_of(to, state.loads[to] + weight)
                - (excesses[from] + excesses[to])
        };
        let excess: f64 = excesses.iter().sum();
        let (mut least, mut chosen, mut ties) = (f64::INFINITY, None, 0_u32);
        let mut offer = |step: Step, change: f64, more_excess: f64, barred: &dyn Fn() -> bool| {
            let priced = change + price * more_excess;
            if priced > least || (barred() && !(state.cost + change < record && excess + more_excess <= 0.0)) {
                return;
            }
            ties = if priced < least { 1 } else { ties + 1 };
            if ties == 1 || random.random_range(0..ties) == 0 {
                (least, chosen) = (priced, Some(step));
            }
        };
        let barred = |object: usize, class: usize| barred_until[[class, object]] > now;
        let real = |class: usize| f64::from(class < self.classes);
        for (object, &from) in state.class_of.iter().enumerate() {
            if self.is_pinned[object] {
                continue;
            }
            let weight = self.weights[object];
            for class in (0..self.choices()).filter(|&class| class != from) {
                let change = self.move_cost(state, object, class);
                offer(Step::Move { object, class }, change, shift(from, class, weight), &|| barred(object, class));
            }
            if self.limits.is_empty() {
                continue;
            }
            for (other, &to) in state.class_of[..object].iter().enumerate().filter(|&(_, &to)| to != from) {
                if self.is_pinned[other] {
                    continue;
                }
                let change = state.prices[[to, object]] - state.prices[[from, object]] + state.prices[[from, other]]
                    - state.prices[[to, other]]
                    - (real(from) + real(to)) * self.pair_costs[[object, other]];
                let more_excess = shift(from, to, weight - self.weights[other]);
                offer(Step::Swap(object, other), change, more_excess, &|| barred(object, to) || barred(other, from));
            }
        }
        chosen
    }
}
