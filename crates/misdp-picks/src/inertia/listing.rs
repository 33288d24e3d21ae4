//! Lists the sets of `k` picks that remove all `k` negative eigenvalues of a matrix `A`.
//!
//! With the picks' vectors as the columns of `U`, the matrix `A + UU'` is semidefinite exactly when
//! `G = -I - U' inv(A) U` is (Haynsworth). So the listing is a Cholesky factorisation of `G` with choices: each pivot
//! rules out the picks whose diagonal entry it makes negative. Those that have lost most are taken first, which in a
//! network grows one subtree until it fails. The last picks need no listing if they are too weak even all together.

use misdp_linalg::{Matrix, cholesky};
use rand::Rng;

use super::detection::Pick;
use crate::listed::Halt;

/// With fewer picks left, listing them is cheaper than testing their sum.
const FEWEST_PICKS_TO_SUM: usize = 3;
/// The work of a step beyond its entries, and for each entry of a matrix that is factored.
const STEP_WORK: f64 = 300.0;
const FACTORING_WORK: f64 = 4.0;
/// The work of gathering one entry of a Schur complement.
const ENTRY_WORK: f64 = 2.0;
/// The random paths from which the work is estimated.
const PATHS: usize = 12;
/// The stop signal is checked after this many steps.
const STEPS_PER_CHECK: usize = 64;

/// What is left once some picks are taken.
#[derive(Clone, Default)]
struct Level {
    /// `A` with the picks that were taken; only its lower triangle.
    block: Matrix,
    /// The picks that may follow, in the order in which they are taken.
    picks: Vec<usize>,
    /// The Schur complement of `G` on these; square and full.
    entries: Vec<f64>,
}

/// A row of a level that a pivot leaves positive.
#[derive(Clone, Copy)]
struct Survivor {
    row: usize,
    /// Its entry in the pivot's column of the factor.
    factor: f64,
    rank: f64,
}

pub(super) struct Listing<'a> {
    picks: &'a [&'a Pick],
    /// Each pick's `-a' inv(A) a` before any is taken.
    strengths: Vec<f64>,
    /// One for each number of picks still to take.
    levels: Vec<Level>,
    taken: Vec<usize>,
    work: f64,
    steps: usize,
    should_stop: &'a dyn Fn() -> bool,
    survivors: Vec<Survivor>,
    scratch: [Matrix; 3],
}

impl<'a> Listing<'a> {
    /// `entry` gives `G`, whose diagonal must be positive and raised enough to cover the roundings.
    pub(super) fn new(
        block: Matrix,
        picks: &'a [&'a Pick],
        count: usize,
        entry: impl Fn(usize, usize) -> f64,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        let strengths: Vec<f64> = (0..picks.len()).map(|pick| 1.0 + entry(pick, pick)).collect();
        let mut order: Vec<usize> = (0..picks.len()).collect();
        order.sort_by(|&left, &right| strengths[left].total_cmp(&strengths[right]));
        let mut entries = Vec::with_capacity(order.len().pow(2));
        for &row in &order {
            entries.extend(order.iter().map(|&column| entry(row, column)));
        }
        let mut levels = vec![Level::default(); count];
        levels.push(Level { block, picks: order, entries });
        Self {
            picks,
            strengths,
            levels,
            taken: Vec::new(),
            work: 0.0,
            steps: 0,
            should_stop,
            survivors: Vec::new(),
            scratch: Default::default(),
        }
    }

    /// The work of a whole listing, by Knuth's estimate from random paths.
    pub(super) fn estimate(&mut self, random: &mut impl Rng) -> Result<f64, Halt> {
        let mut total = 0.0;
        for _ in (0..PATHS).take_while(|_| !(self.should_stop)()) {
            let mut weight = 1.0;
            for left in (0..self.levels.len()).rev() {
                let pivots = self.pivots(left)?;
                total += weight * std::mem::take(&mut self.work);
                if pivots == 0 {
                    break;
                }
                weight *= pivots as f64;
                self.take(left, random.random_range(0..pivots));
            }
            self.taken.clear();
        }
        Ok(total / PATHS as f64)
    }

    /// Succeeds if no set of picks is enough.
    pub(super) fn run(&mut self, most_work: f64) -> Result<(), Halt> {
        self.work = 0.0;
        self.list(self.levels.len() - 1, most_work)
    }

    fn list(&mut self, left: usize, most_work: f64) -> Result<(), Halt> {
        self.steps += 1;
        if self.work > most_work || (self.steps.is_multiple_of(STEPS_PER_CHECK) && (self.should_stop)()) {
            return Err(Halt::OutOfWork);
        }
        for pivot in 0..self.pivots(left)? {
            self.take(left, pivot);
            self.list(left - 1, most_work)?;
            self.taken.pop();
        }
        Ok(())
    }

    /// How many of a level's first picks can begin a set that is enough.
    fn pivots(&mut self, left: usize) -> Result<usize, Halt> {
        if left == 0 {
            return Err(Halt::Suspect(self.taken.clone()));
        }
        let level = &self.levels[left];
        let mut most = (level.picks.len() + 1).saturating_sub(left);
        if left < FEWEST_PICKS_TO_SUM || most == 0 {
            return Ok(most);
        }
        // A bisection, in which `weak` has the picks from `most` on.
        let [weak, trial, factor] = &mut self.scratch;
        weak.copy_from(&level.block);
        level.picks[most..].iter().for_each(|&pick| self.picks[pick].add_to(weak));
        let mut least = 0;
        while least < most {
            let middle = (least + most) / 2;
            trial.copy_from(weak);
            level.picks[middle..most].iter().for_each(|&pick| self.picks[pick].add_to(trial));
            factor.copy_from(trial);
            self.work += FACTORING_WORK * factor.rows().pow(2) as f64;
            if cholesky(factor).is_ok() {
                least = middle + 1;
            } else {
                most = middle;
                std::mem::swap(weak, trial);
            }
        }
        Ok(most)
    }

    /// Makes the next level: the Schur complement of a pivot on the later picks that it leaves positive.
    fn take(&mut self, left: usize, pivot: usize) {
        let (lower, upper) = self.levels.split_at_mut(left);
        let (next, level) = (&mut lower[left - 1], &upper[0]);
        let order = level.picks.len();
        let line = |row: usize| &level.entries[row * order..][..order];
        self.taken.push(level.picks[pivot]);

        let scale = 1.0 / line(pivot)[pivot].sqrt();
        self.survivors.clear();
        for row in pivot + 1..order {
            let factor = scale * line(pivot)[row];
            let diagonal = line(row)[row] - factor * factor;
            if diagonal > 0.0 {
                let rank = (1.0 + diagonal) / self.strengths[level.picks[row]];
                self.survivors.push(Survivor { row, factor, rank });
            }
        }
        next.picks.clear();
        next.entries.clear();
        self.work += STEP_WORK;
        if self.survivors.len() < left - 1 {
            return;
        }
        self.survivors.sort_by(|first, second| first.rank.total_cmp(&second.rank));
        for survivor in &self.survivors {
            let entries = line(survivor.row);
            next.picks.push(level.picks[survivor.row]);
            next.entries.extend(self.survivors.iter().map(|other| entries[other.row] - survivor.factor * other.factor));
        }
        next.block.copy_from(&level.block);
        self.picks[level.picks[pivot]].add_to(&mut next.block);
        self.work += ENTRY_WORK * next.entries.len() as f64;
    }
}
