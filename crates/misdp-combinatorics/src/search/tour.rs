//! Iterated local search for tours: 2-opt and Or-opt moves towards near cities, and double-bridge kicks.

use misdp_model::tolerance::SUMMATION_ERROR;
use ndarray::Array2;
use rand::Rng;

use super::affordable;
use crate::random::Random;

const NEAR_CITIES: usize = 8;
/// The most cities in each of the two stretches that a kick exchanges.
const LONGEST_STRETCH: usize = 30;
/// The operations that a kick and its descent take: so many, and so many more for each city.
const KICK_COST: usize = 10_000;
const KICK_COST_PER_CITY: usize = 10;

pub struct TourSearch<'a> {
    distances: &'a Array2<f64>,
    near: Vec<Vec<usize>>,
    /// Gains below this may be rounding error, and taking them could cycle.
    least_gain: f64,
    order: Vec<usize>,
    position: Vec<usize>,
    /// Cities next to a changed edge: only there can a new improving move start.
    waiting: Vec<usize>,
}

impl<'a> TourSearch<'a> {
    pub fn new(distances: &'a Array2<f64>, order: Vec<usize>) -> Self {
        let n = order.len();
        let nearest = |city: usize| {
            let mut others: Vec<usize> = (0..n).filter(|&other| other != city).collect();
            others.sort_unstable_by(|&a, &b| distances[[city, a]].total_cmp(&distances[[city, b]]));
            others.truncate(NEAR_CITIES);
            others
        };
        let least_gain = SUMMATION_ERROR * distances.fold(0.0_f64, |largest, distance| largest.max(distance.abs()));
        let near = (0..n).map(nearest).collect();
        let mut search = Self { distances, near, least_gain, waiting: order.clone(), order, position: vec![0; n] };
        search.locate();
        search
    }

    /// The shortest tour met in about `kicks` restarts of the descent.
    pub fn run(mut self, kicks: usize, random: &mut Random) -> Vec<usize> {
        let n = self.order.len();
        if n < 4 {
            return self.order;
        }
        self.descend();
        let mut best = (self.length(), self.order.clone());
        let mut current = best.clone();
        let mut failures = 0;
        for _ in 0..affordable(kicks, KICK_COST + KICK_COST_PER_CITY * n) {
            self.kick(random);
            self.descend();
            let length = self.length();
            failures = if length < current.0 { 0 } else { failures + 1 };
            // A worse tour is accepted now and then, to leave a basin that the kicks keep falling back into.
            if length <= current.0 || failures > n {
                failures %= n + 1;
                current.0 = length;
                current.1.clone_from(&self.order);
                if length < best.0 {
                    best.clone_from(&current);
                }
            } else {
                self.order.clone_from(&current.1);
            }
        }
        best.1
    }

    fn locate(&mut self) {
        for (position, &city) in self.order.iter().enumerate() {
            self.position[city] = position;
        }
    }

    fn length(&self) -> f64 {
        let next = self.order.iter().cycle().skip(1);
        self.order.iter().zip(next).map(|(&from, &to)| self.distances[[from, to]]).sum()
    }

    fn beside(&self, city: usize, forward: bool) -> usize {
        let (last, position) = (self.order.len() - 1, self.position[city]);
        self.order[match forward {
            true if position == last => 0,
            true => position + 1,
            false => position.checked_sub(1).unwrap_or(last),
        }]
    }

    /// Exchanges two neighbouring stretches of the tour.
    fn kick(&mut self, random: &mut Random) {
        let n = self.order.len();
        self.order.rotate_left(random.random_range(0..n));
        let longest = ((n - 2) / 2).min(LONGEST_STRETCH);
        let (first, second) = (random.random_range(1..=longest), random.random_range(1..=longest));
        let end = first + second;
        self.waiting.extend([0, 1, first, first + 1, end, end + 1].map(|position| self.order[position]));
        self.order[1..=end].rotate_left(first);
        self.locate();
    }

    /// Replaces the edges `a b` and `c d`, which run in the same direction, by `a c` and `b d`.
    fn exchange(&mut self, a: usize, b: usize, c: usize, d: usize) {
        let (one, other) = if self.beside(a, true) == b { (a, c) } else { (b, d) };
        let (one, other) = (self.position[one], self.position[other]);
        let stretch = one.min(other) + 1..one.max(other) + 1;
        self.order[stretch.clone()].reverse();
        for position in stretch {
            self.position[self.order[position]] = position;
        }
    }

    fn descend(&mut self) {
        while let Some(city) = self.waiting.pop() {
            for forward in [true, false] {
                if self.two_opt(city, forward) || self.or_opt(city, forward) {
                    break;
                }
            }
        }
    }

    fn two_opt(&mut self, a: usize, forward: bool) -> bool {
        let distance = |from: usize, to: usize| self.distances[[from, to]];
        let b = self.beside(a, forward);
        let closer = self.near[a].iter().take_while(|&&c| distance(a, c) < distance(a, b));
        let found = closer.map(|&c| (c, self.beside(c, forward))).find(|&(c, d)| {
            d != a && distance(a, b) + distance(c, d) - distance(a, c) - distance(b, d) > self.least_gain
        });
        let Some((c, d)) = found else { return false };
        self.exchange(a, b, c, d);
        self.waiting.extend([a, b, c, d]);
        true
    }

    /// Moves a stretch of up to three cities that starts at `first` so that `first` lies beside a near city.
    fn or_opt(&mut self, first: usize, forward: bool) -> bool {
        let distances = self.distances;
        let before = self.beside(first, !forward);
        let mut stretch = [first; 3];
        for count in 0..3.min(self.order.len() - 3) {
            let last = stretch[count];
            let after = self.beside(last, forward);
            let saved = distances[[before, first]] + distances[[last, after]] - distances[[before, after]];
            let closer = self.near[first].iter().take_while(|&&c| distances[[first, c]] < saved);
            let found = closer.flat_map(|&c| [(c, true), (c, false)]).find(|&(c, onward)| {
                let d = self.beside(c, forward == onward);
                let added = distances[[c, first]] + distances[[last, d]] - distances[[c, d]];
                saved - added > self.least_gain && ![c, d].iter().any(|city| stretch.contains(city) || *city == before)
            });
            if let Some((c, onward)) = found {
                let d = self.beside(c, forward == onward);
                let (tail, head) = if onward { (c, d) } else { (d, c) };
                self.exchange(before, first, tail, head);
                self.exchange(before, tail, after, last);
                if onward {
                    self.exchange(tail, last, first, head);
                }
                self.waiting.extend([before, after, first, last, c, d]);
                return true;
            }
            stretch[(count + 1).min(2)] = after;
        }
        false
    }
}
