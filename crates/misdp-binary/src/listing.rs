//! A depth-first search on propagation, for a limited amount of work.
//!
//! It branches on the variable whose two values gain the most, in the bound and in forced variables. The gains of the
//! variables that have done best so far are measured by trying them.

use misdp_tree::Random;
use rand::seq::IndexedRandom;

use crate::ascent::Ascent;
use crate::domain::{Conflict, Domain, Mark};

const CANDIDATES: usize = 30;
/// The share of a gain that is for the bound; the rest is for forced variables.
const WEIGHT_OF_BOUND: f64 = 0.9;
/// The share of a remembered gain that the latest replaces.
const LEARNING_RATE: f64 = 0.2;
/// Makes every variable a candidate at first.
const FIRST_GAIN: f64 = 1.0;

pub(crate) type Fixing = (usize, bool);

/// What a search tells and asks its caller.
pub(crate) trait Host {
    /// Takes a point that may beat the cutoff.
    fn offer(&mut self, point: &[bool]);
    fn cutoff(&self) -> f64;
    fn should_stop(&self) -> bool;
}

/// A branching on the way to the current node.
struct Level {
    mark: Mark,
    bound: f64,
    taken: Fixing,
    is_last: bool,
}

/// What a thread learns from all its searches.
#[derive(Default)]
pub(crate) struct Lister {
    /// For each variable and value.
    gains: Vec<[f64; 2]>,
    ascent: Ascent,
    candidates: Vec<usize>,
}

impl Lister {
    /// Searches until the domain's work reaches `most_work`. Returns the parts that are left, each with a bound.
    pub(crate) fn list(
        &mut self,
        domain: &mut Domain<'_>,
        most_work: usize,
        host: &mut impl Host,
    ) -> Vec<(Vec<Fixing>, f64)> {
        let mut path: Vec<Level> = Vec::new();
        loop {
            domain.cutoff = host.cutoff();
            if self.tighten(domain).is_ok() {
                if !path.is_empty() && (domain.work >= most_work || host.should_stop()) {
                    return open_parts(&path, domain.bound());
                }
                if let Some(taken) = self.choose(domain) {
                    path.push(Level { mark: domain.mark(), bound: domain.bound(), taken, is_last: false });
                    domain.assign(taken.0, taken.1);
                    continue;
                }
                host.offer(&domain.values().iter().map(|&value| value == Some(true)).collect::<Vec<_>>());
            }
            while path.pop_if(|level| level.is_last).is_some() {}
            let Some(level) = path.last_mut() else { return Vec::new() };
            domain.undo(level.mark);
            level.is_last = true;
            level.taken.1 ^= true;
            domain.assign(level.taken.0, level.taken.1);
        }
    }

    /// Knuth's estimate of the work of a whole search, from one random path. The domain must have been propagated.
    pub(crate) fn probe(&mut self, domain: &mut Domain<'_>, random: &mut Random) -> f64 {
        let start = domain.mark();
        let (mut width, mut total) = (1.0, 0.0);
        loop {
            let before = domain.work;
            let Some((variable, _)) = self.choose(domain) else { break };
            let mark = domain.mark();
            let mut alive = vec![false, true];
            alive.retain(|&value| {
                domain.assign(variable, value);
                let survives = self.tighten(domain).is_ok();
                domain.undo(mark);
                survives
            });
            total += width * (domain.work - before) as f64;
            width *= alive.len() as f64;
            let Some(&value) = alive.choose(random) else { break };
            domain.assign(variable, value);
            _ = self.tighten(domain);
        }
        domain.undo(start);
        total
    }

    fn tighten(&mut self, domain: &mut Domain<'_>) -> Result<(), Conflict> {
        domain.propagate()?;
        self.ascent.tighten(domain)
    }

    /// A free variable, and the value that gains less and so is likelier to hold a solution.
    fn choose(&mut self, domain: &mut Domain<'_>) -> Option<Fixing> {
        let Self { gains, candidates, .. } = self;
        gains.resize(domain.values().len(), [FIRST_GAIN; 2]);
        let score = |gains: [f64; 2]| gains[0] * gains[1];
        candidates.clear();
        candidates.extend((0..gains.len()).filter(|&variable| domain.values()[variable].is_none()));
        candidates.sort_unstable_by(|&one, &other| score(gains[other]).total_cmp(&score(gains[one])));
        domain.work += gains.len();
        let mut best = None;
        let mut best_score = f64::NEG_INFINITY;
        for &variable in candidates.iter().take(CANDIDATES) {
            let mut measured = [0.0; 2];
            for value in [false, true] {
                let (gain, known) = (gain_of(domain, (variable, value)), &mut gains[variable][usize::from(value)]);
                let rate = if *known == FIRST_GAIN { 1.0 } else { LEARNING_RATE };
                *known += rate * (gain.unwrap_or(1.0) - *known);
                let Some(gain) = gain else { return Some((variable, value)) };
                measured[usize::from(value)] = gain;
            }
            if best.is_none() || score(measured) > best_score {
                best = Some((variable, measured[1] < measured[0]));
                best_score = score(measured);
            }
        }
        best
    }
}

/// The share of the gap and of the free variables that a fixing removes; `None` if it leaves nothing.
fn gain_of(domain: &mut Domain<'_>, (variable, value): Fixing) -> Option<f64> {
    let (mark, bound, assigned) = (domain.mark(), domain.bound(), domain.assigned());
    domain.assign(variable, value);
    let gain = domain.propagate().ok().map(|()| {
        let of_gap = (domain.bound() - bound) / (domain.cutoff - bound);
        let of_variables = (domain.assigned() - assigned) as f64 / (domain.values().len() - assigned) as f64;
        WEIGHT_OF_BOUND * of_gap.max(0.0) + (1.0 - WEIGHT_OF_BOUND) * of_variables
    });
    domain.undo(mark);
    gain
}

/// The current node, and the second branches that the path has not taken yet, the deepest first.
fn open_parts(path: &[Level], bound: f64) -> Vec<(Vec<Fixing>, f64)> {
    let mut fixings: Vec<Fixing> = path.iter().map(|level| level.taken).collect();
    let mut parts = vec![(fixings.clone(), bound)];
    for (depth, level) in path.iter().enumerate().rev().filter(|entry| !entry.1.is_last) {
        fixings.truncate(depth + 1);
        fixings[depth].1 ^= true;
        parts.push((fixings.clone(), level.bound));
    }
    parts
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::domain::Budgets;
    use crate::program::{Row, Term};

    const VARIABLES: usize = 9;

    fn value(terms: &[Term], point: &[bool]) -> f64 {
        terms.iter().filter(|term| point[term.0] && point[term.1]).map(|term| term.2).sum()
    }

    fn random_terms(share_of_products: f64, random: &mut Random) -> Vec<Term> {
        let mut terms = Vec::new();
        for (i, j) in (0..VARIABLES).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            if random.random_bool(if i == j { 0.6 } else { share_of_products }) {
                terms.push((i, j, f64::from(random.random_range(-5..=5))));
            }
        }
        terms
    }

    struct Best<'a> {
        objective: &'a [Term],
        cost: f64,
    }

    impl Host for Best<'_> {
        fn offer(&mut self, point: &[bool]) {
            self.cost = self.cost.min(value(self.objective, point));
        }

        fn cutoff(&self) -> f64 {
            self.cost - 0.5
        }

        fn should_stop(&self) -> bool {
            false
        }
    }

    #[test]
    fn searches_that_are_cut_short_and_taken_up_again_agree_with_enumeration() {
        for seed in 0..400 {
            let random = &mut Random::seed_from_u64(seed);
            let objective = random_terms([0.0, 0.5][seed as usize % 2], random);
            let row = |index: usize| {
                let lower = f64::from(random.random_range(-8..2));
                let upper = lower + f64::from(random.random_range(0..20));
                Row { terms: random_terms([0.0, 0.0, 0.2][index % 3], random), lower, upper }
            };
            let rows: Vec<Row> = (0..4).map(row).collect();
            let holds =
                |point: &Vec<bool>| rows.iter().all(|row| (row.lower..=row.upper).contains(&value(&row.terms, point)));
            let points = (0..1 << VARIABLES).map(|bits| (0..VARIABLES).map(|at| bits >> at & 1 == 1).collect());
            let least = points.filter(holds).map(|point| value(&objective, &point)).fold(f64::INFINITY, f64::min);

            let budgets = Budgets::new(VARIABLES, &objective, &rows);
            let mut best = Best { objective: &objective, cost: f64::INFINITY };
            let mut open = vec![(Vec::new(), f64::NEG_INFINITY)];
            while let Some((fixings, bound)) = open.pop() {
                if bound < best.cutoff() {
                    let mut domain = Domain::within(&budgets, &fixings);
                    let parts = Lister::default().list(&mut domain, seed as usize * 20, &mut best);
                    open.extend(parts.into_iter().map(|(more, bound)| ([fixings.clone(), more].concat(), bound)));
                }
            }
            assert_eq!(best.cost, least, "seed {seed}");
        }
    }
}
