//! Tabu search over packings: a group changes class, or two groups trade theirs. Being absent counts as a class.
//!
//! Conflicts and class rows may be violated at a price, which rises while they are and falls while they are not.

use rand::Rng;

use crate::groups::Groups;
use crate::problem::{Packing, Problem};
use misdp_tree::Random;

/// Gives a row without support the unit 1.
const EMPTY_ROW: f64 = 1e-9;
/// A smaller share of the price is rounding, and no improvement.
const LEAST_GAIN: f64 = 1e-9;
/// The share of the price by which ties are broken at random.
const JITTER: f64 = 1e-6;

/// How long a local search runs.
#[derive(Clone, Copy)]
pub(crate) struct Steps<'a> {
    pub(crate) count: usize,
    pub(crate) stop: &'a dyn Fn() -> bool,
}

impl Steps<'_> {
    /// Steps are numbered from one.
    pub(crate) fn end_before(self, step: usize) -> bool {
        step > self.count || (step.is_multiple_of(16) && (self.stop)())
    }
}

/// What the search needs about the root's groups.
#[derive(Debug)]
pub(crate) struct Landscape {
    pub(crate) groups: Groups,
    costs: Vec<f64>,
    /// For each group, the class rows in which it has a weight.
    rows: Vec<Vec<usize>>,
    /// For each class row, the reciprocal of its mean weight.
    units: Vec<f64>,
    /// What a typical move changes the cost by.
    price: f64,
}

impl Landscape {
    pub(crate) fn new(problem: &Problem, groups: Groups) -> Self {
        let (count, costs, loads) = (groups.len(), groups.costs(problem), &groups.loads);
        let rows = (0..count)
            .map(|group| (0..loads.len()).filter(|&row| loads[row].weights[group] != 0.0).collect())
            .collect();
        let units = loads
            .iter()
            .map(|row| {
                (row.support.len() as f64 + EMPTY_ROW)
                    / (row.support.iter().map(|&g| row.weights[g].abs()).sum::<f64>() + EMPTY_ROW)
            })
            .collect();
        let price =
            (costs.iter().map(|cost| cost * cost).sum::<f64>() / count.max(1) as f64).sqrt().max(problem.class_cost);
        Self { groups, costs, rows, units, price: if price > 0.0 { price } else { 1.0 } }
    }
}

struct Walk<'a> {
    problem: &'a Problem,
    land: &'a Landscape,
    /// The number of real classes; this index stands for being absent.
    absent: usize,
    classes: Vec<usize>,
    sizes: Vec<usize>,
    /// For each class and group, the cost and the number of conflicts of having that group there.
    affinity: Vec<Vec<(f64, f64)>>,
    loads: Vec<Vec<f64>>,
    cost: f64,
    conflicts: f64,
}

/// Returns the best feasible packing met in `steps` moves with at most `slots` classes. Where `start` names a class
/// beyond those, the group is first put where it does least harm.
pub(crate) fn search(
    problem: &Problem,
    land: &Landscape,
    start: &[Option<usize>],
    slots: usize,
    steps: Steps<'_>,
    random: &mut Random,
) -> Option<Packing> {
    let (groups, count) = (&land.groups, land.groups.len());
    let mut affinity =
        vec![(0..count).map(|group| (land.costs[group * count + group], 0.0)).collect::<Vec<_>>(); slots];
    affinity.push(vec![(0.0, 0.0); count]);
    let (classes, sizes, loads) =
        (vec![slots; count], vec![0; slots + 1], vec![vec![0.0; groups.loads.len()]; slots + 1]);
    let mut walk = Walk { problem, land, absent: slots, classes, sizes, affinity, loads, cost: 0.0, conflicts: 0.0 };
    walk.sizes[slots] = count;
    let mut unplaced = Vec::new();
    for group in 0..count {
        match start[group] {
            _ if group < problem.anchors => walk.place(group, group),
            Some(class) if class < slots => walk.place(group, class),
            None if !groups.present[group] => {}
            _ => unplaced.push(group),
        }
    }
    for group in unplaced {
        let harm = |class: usize| walk.move_change(group, class, 100.0 * land.price);
        let class = walk.targets(group).min_by(|&left, &right| harm(left).total_cmp(&harm(right)))?;
        walk.place(group, class);
    }

    let (mut best, mut best_cost, mut price) = (None, f64::INFINITY, land.price);
    let mut banned = vec![0; count * (slots + 1)];
    for step in 1.. {
        let feasible = walk.conflicts == 0.0 && walk.rows_hold();
        if feasible && walk.cost < best_cost - LEAST_GAIN * land.price {
            let packing =
                groups.packing(&walk.classes.iter().map(|&class| (class < slots).then_some(class)).collect::<Vec<_>>());
            if problem.pair_rows_hold(&packing) {
                (best, best_cost) = (Some(packing), walk.cost);
            }
        }
        if steps.end_before(step) || (best.is_some() && land.costs.iter().all(|cost| *cost == 0.0)) {
            break;
        }
        price = (price * if feasible { 0.8 } else { 1.25 }).clamp(0.02 * land.price, 50.0 * land.price);
        let allowed = |group: usize, class: usize| banned[group * (slots + 1) + class] < step;
        for (group, class) in walk.best_move(price, allowed, random).into_iter().flatten() {
            banned[group * (slots + 1) + walk.classes[group]] = step + 2 + random.random_range(0..4 + count / 3);
            walk.place(group, class);
        }
    }
    best
}

impl Walk<'_> {
    /// The classes that a group may move to. Empty classes without an anchor are alike, so one stands for all.
    fn targets(&self, group: usize) -> impl Iterator<Item = usize> {
        let first_empty = self.sizes[..self.absent].iter().position(|&size| size == 0);
        let real = (0..self.absent).filter(move |&class| self.sizes[class] > 0 || Some(class) == first_empty);
        real.chain((!self.land.groups.present[group]).then_some(self.absent))
            .filter(move |&class| class != self.classes[group])
    }

    #[inline]
    fn excess(&self, row: usize, class: usize, load: f64, size: usize) -> f64 {
        let loads = &self.land.groups.loads[row];
        if class == self.absent { 0.0 } else { if size == 0 { loads.every } else { loads.limit(class) }.excess(load) }
    }

    fn rows_hold(&self) -> bool {
        (0..self.absent).all(|class| {
            self.loads[class]
                .iter()
                .enumerate()
                .all(|(row, &load)| self.excess(row, class, load, self.sizes[class]) == 0.0)
        })
    }

    /// The change in one row's violation when `weight` and `heads` groups pass from one class to another.
    #[inline]
    fn transfer(&self, row: usize, from: usize, to: usize, weight: f64, heads: usize) -> f64 {
        let (source, target) = ((self.loads[from][row], self.sizes[from]), (self.loads[to][row], self.sizes[to]));
        let before = self.excess(row, from, source.0, source.1) + self.excess(row, to, target.0, target.1);
        let after = self.excess(row, from, source.0 - weight, source.1 - heads)
            + self.excess(row, to, target.0 + weight, target.1 + heads);
        (after - before) * self.land.units[row]
    }

    fn opening_cost(&self, from: usize, to: usize) -> f64 {
        let (opens, closes) = (to != self.absent && self.sizes[to] == 0, from != self.absent && self.sizes[from] == 1);
        self.problem.class_cost * (f64::from(opens) - f64::from(closes))
    }

    fn move_change(&self, group: usize, to: usize, price: f64) -> f64 {
        let from = self.classes[group];
        let (old, new) = (self.affinity[from][group], self.affinity[to][group]);
        let rows = self.land.rows[group]
            .iter()
            .map(|&row| self.transfer(row, from, to, self.land.groups.loads[row].weights[group], 1));
        new.0 - old.0 + self.opening_cost(from, to) + price * (new.1 - old.1 + rows.sum::<f64>())
    }

    /// The best allowed move, as one or two groups with their new classes.
    fn best_move(
        &self,
        price: f64,
        allowed: impl Fn(usize, usize) -> bool,
        random: &mut Random,
    ) -> [Option<(usize, usize)>; 2] {
        let (groups, count) = (&self.land.groups, self.classes.len());
        let (mut best, mut chosen) = (f64::INFINITY, [None; 2]);
        let mut consider = |change: f64, best: &mut f64, moves| {
            if change < *best {
                let change = change + JITTER * self.land.price * random.random::<f64>();
                if change < *best {
                    (*best, chosen) = (change, moves);
                }
            }
        };
        let only_conflicts = self.conflicts > 0.0 && groups.loads.is_empty() && !groups.present.contains(&false);
        let violation: f64 = (0..self.absent)
            .flat_map(|class| {
                (0..groups.loads.len()).map(move |row| {
                    self.excess(row, class, self.loads[class][row], self.sizes[class]) * self.land.units[row]
                })
            })
            .sum();
        for group in self.problem.anchors..count {
            let from = self.classes[group];
            if only_conflicts && self.affinity[from][group].1 == 0.0 {
                continue;
            }
            for to in self.targets(group).filter(|&to| allowed(group, to)) {
                consider(self.move_change(group, to, price), &mut best, [Some((group, to)), None]);
            }
            for other in self.problem.anchors..if groups.loads.is_empty() { 0 } else { group } {
                let to = self.classes[other];
                let real = f64::from(from != self.absent) + f64::from(to != self.absent);
                let energy =
                    |class: usize, group: usize| self.affinity[class][group].0 + price * self.affinity[class][group].1;
                let mutual = self.land.costs[group * count + other] + price * f64::from(groups.apart(group)[other]);
                let change =
                    energy(to, group) - energy(from, group) + energy(from, other) - energy(to, other) - real * mutual;
                let stays = |group: usize, class: usize| class == self.absent && groups.present[group];
                if to == from
                    || change - price * violation >= best
                    || !allowed(group, to)
                    || !allowed(other, from)
                    || stays(group, to)
                    || stays(other, from)
                {
                    continue;
                }
                let weight = |row: usize, group: usize| groups.loads[row].weights[group];
                let rows = self.land.rows[group]
                    .iter()
                    .chain(self.land.rows[other].iter().filter(|&&row| weight(row, group) == 0.0));
                let rows = rows.map(|&row| self.transfer(row, from, to, weight(row, group) - weight(row, other), 0));
                consider(change + price * rows.sum::<f64>(), &mut best, [Some((group, to)), Some((other, from))]);
            }
        }
        chosen
    }

    fn place(&mut self, group: usize, to: usize) {
        let (groups, count, from) = (&self.land.groups, self.classes.len(), self.classes[group]);
        self.cost += self.affinity[to][group].0 - self.affinity[from][group].0 + self.opening_cost(from, to);
        self.conflicts += self.affinity[to][group].1 - self.affinity[from][group].1;
        (self.sizes[from], self.sizes[to], self.classes[group]) = (self.sizes[from] - 1, self.sizes[to] + 1, to);
        for (class, sign) in [(from, -1.0), (to, 1.0)].into_iter().filter(|&(class, _)| class != self.absent) {
            let own = self.affinity[class][group];
            for ((affinity, cost), &apart) in
                self.affinity[class].iter_mut().zip(&self.land.costs[group * count..]).zip(groups.apart(group))
            {
                *affinity = (affinity.0 + sign * cost, affinity.1 + sign * f64::from(apart));
            }
            self.affinity[class][group] = own;
            self.land.rows[group]
                .iter()
                .for_each(|&row| self.loads[class][row] += sign * groups.loads[row].weights[group]);
        }
    }
}
