//! Shows that every principal submatrix of some order is positive definite, or finds one that is not.
//!
//! Taking a row into the support leaves the same question for its Schur complement, with one row fewer to pick. So the
//! listing is a Cholesky factorisation with choices, and a shift of the diagonal covers its rounding errors (Rump).
//! The rows with the largest entries are taken first. The last ones need no listing as far as they are definite
//! together, or Gershgorin's theorem covers each pick among them.

use misdp_linalg::Matrix;
use rand::Rng;

use crate::listed::Halt;

/// The diagonal is lowered by this many roundings of the largest entry, times the squared order.
const ROUNDINGS: f64 = 8.0;
/// Sorting and pruning pay if the supports are this many times the entries.
const SUPPORTS_PER_ENTRY: f64 = 10.0;
/// What they cost for each entry, and what a step costs beyond its entries, in the time of one entry's update.
const PRUNING_WORK: f64 = 10.0;
const STEP_WORK: f64 = 100.0;
/// The random paths from which the work is estimated.
const PATHS: usize = 24;

/// The Schur complement on the rows that may still be picked.
#[derive(Clone, Default)]
struct Level {
    rows: Vec<usize>,
    /// Square; row `i` is valid from its diagonal on.
    entries: Vec<f64>,
}

pub(super) struct Listing<'a> {
    /// One for each number of rows still to pick.
    levels: Vec<Level>,
    taken: Vec<usize>,
    work_left: f64,
    should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Listing<'a> {
    /// The supports of `matrix - shift I` that have the rows `on` and up to `picks` of the rows `free`.
    pub(super) fn new(
        matrix: &Matrix,
        shift: f64,
        (on, free): (&[usize], &[usize]),
        picks: usize,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Halt> {
        let rows = [on, free].concat();
        let mut entries: Vec<f64> = rows.iter().flat_map(|&i| rows.iter().map(move |&j| matrix[(j, i)])).collect();
        let largest = entries.iter().fold(0.0, |largest, entry| entry.abs().max(largest)) + shift.abs();
        let margin = ROUNDINGS * f64::EPSILON * (rows.len() as f64 + 1.0).powi(2) * largest;
        entries.iter_mut().step_by(rows.len() + 1).for_each(|entry| *entry -= shift + margin);

        let (mut level, mut next) = (Level { rows, entries }, Level::default());
        for _ in on {
            if !is_positive(level.at(0, 0)) {
                return Err(Halt::Suspect(on.to_vec()));
            }
            level.eliminate(0, &mut next);
            std::mem::swap(&mut level, &mut next);
        }
        let mut levels = vec![Level::default(); picks.min(free.len())];
        levels.push(level);
        Ok(Self { levels, taken: on.to_vec(), work_left: 0.0, should_stop })
    }

    /// The work of a whole listing, by Knuth's estimate from random paths.
    pub(super) fn estimate(&mut self, random: &mut impl Rng) -> Result<f64, Halt> {
        let (mut total, on) = (0.0, self.taken.len());
        for _ in (0..PATHS).take_while(|_| !(self.should_stop)()) {
            let mut weight = 1.0;
            for picks in (0..self.levels.len()).rev() {
                self.work_left = 0.0;
                let pivots = self.examine(picks)?;
                total -= weight * self.work_left;
                if pivots == 0 {
                    break;
                }
                // A pivot is drawn in proportion to the supports that begin with it.
                let order = self.levels[picks].rows.len();
                let sizes: Vec<f64> = (0..pivots).map(|pivot| binomial(order - pivot - 1, picks - 1)).collect();
                let all: f64 = sizes.iter().sum();
                let mut rest = all * random.random::<f64>();
                let is_drawn = |size: &f64| {
                    rest -= size;
                    rest <= 0.0
                };
                let pivot = sizes.iter().position(is_drawn).unwrap_or(0);
                weight *= all / sizes[pivot];
                self.take(picks, pivot);
            }
            self.taken.truncate(on);
        }
        Ok(total / PATHS as f64)
    }

    /// Succeeds if every support is definite.
    pub(super) fn run(&mut self, most_work: f64) -> Result<(), Halt> {
        self.work_left = most_work;
        self.list(self.levels.len() - 1)
    }

    /// The free row that is likeliest to spoil a support, once the work has been estimated.
    pub(super) fn first_row(&self) -> Option<usize> {
        self.levels.last()?.rows.first().copied()
    }

    fn list(&mut self, picks: usize) -> Result<(), Halt> {
        if self.work_left < 0.0 || (picks > 3 && (self.should_stop)()) {
            return Err(Halt::OutOfWork);
        }
        for pivot in 0..self.examine(picks)? {
            self.take(picks, pivot);
            self.list(picks - 1)?;
            self.taken.pop();
        }
        Ok(())
    }

    fn take(&mut self, picks: usize, pivot: usize) {
        let (lower, upper) = self.levels.split_at_mut(picks);
        upper[0].eliminate(pivot, &mut lower[picks - 1]);
        self.taken.push(upper[0].rows[pivot]);
    }

    /// Tests what needs no further pivot, and returns how many of the first rows do.
    fn examine(&mut self, picks: usize) -> Result<usize, Halt> {
        let level = &mut self.levels[picks];
        let order = level.rows.len();
        let entries = (order * order / 2) as f64;
        self.work_left -= STEP_WORK + entries;
        if picks == 0 {
            return Ok(0);
        }
        let suspect = |found: &[usize]| Halt::Suspect([&self.taken, found].concat());
        if let Some(row) = (0..order).find(|&row| !is_positive(level.at(row, row))) {
            return Err(suspect(&[level.rows[row]]));
        }
        if picks == 2
            && let Some(pair) = level.indefinite_pair()
        {
            return Err(suspect(&pair));
        }
        if picks <= 2 {
            return Ok(0);
        }
        // A support with fewer rows is part of one with all its picks.
        let pivots = order + 1 - picks;
        if binomial(order, picks) < SUPPORTS_PER_ENTRY * entries {
            return Ok(pivots);
        }
        self.work_left -= PRUNING_WORK * entries;
        level.sort_and_normalise();
        Ok(pivots.min(order - level.dominant_tail(picks).max(level.definite_tail())))
    }
}

impl Level {
    fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row.min(column) * self.rows.len() + row.max(column)]
    }

    /// The part of a row from its diagonal on.
    fn line(&self, row: usize) -> &[f64] {
        &self.entries[row * self.rows.len()..][row..self.rows.len()]
    }

    /// Makes `next` the Schur complement of a pivot on the rows after it.
    fn eliminate(&self, pivot: usize, next: &mut Self) {
        let order = self.rows.len() - pivot - 1;
        next.rows.clear();
        next.rows.extend(&self.rows[pivot + 1..]);
        next.entries.resize(next.entries.len().max(order * order), 0.0);
        let (inverse, pivot_line) = (1.0 / self.at(pivot, pivot), &self.line(pivot)[1..]);
        for row in 0..order {
            let factor = pivot_line[row] * inverse;
            let sources = self.line(pivot + 1 + row).iter().zip(&pivot_line[row..]);
            for (target, (entry, other)) in next.entries[row * order..][row..order].iter_mut().zip(sources) {
                *target = entry - factor * other;
            }
        }
    }

    fn indefinite_pair(&self) -> Option<[usize; 2]> {
        let order = self.rows.len();
        for row in 0..order {
            let line = self.line(row);
            let later_diagonal = self.entries.iter().step_by(order + 1).skip(row + 1);
            let is_indefinite = |(entry, diagonal): (&f64, &f64)| !is_positive(line[0] * diagonal - entry * entry);
            if let Some(offset) = line[1..].iter().zip(later_diagonal).position(is_indefinite) {
                return Some([self.rows[row], self.rows[row + 1 + offset]]);
            }
        }
        None
    }

    /// Scales to a unit diagonal, and puts the rows with the largest entries first.
    fn sort_and_normalise(&mut self) {
        let order = self.rows.len();
        let scales: Vec<f64> = (0..order).map(|row| 1.0 / self.at(row, row).sqrt()).collect();
        let scaled = |row: usize, column: usize| self.at(row, column) * scales[row] * scales[column];
        let size = |row: usize| (0..order).map(|column| scaled(row, column).powi(2)).sum::<f64>();
        let mut sorted: Vec<(f64, usize)> = (0..order).map(|row| (size(row), row)).collect();
        sorted.sort_by(|left, right| right.0.total_cmp(&left.0));
        let entries = sorted.iter().flat_map(|row| sorted.iter().map(|column| scaled(row.1, column.1))).collect();
        *self = Self { rows: sorted.iter().map(|row| self.rows[row.1]).collect(), entries };
    }

    /// The number of last rows among which any `picks` are diagonally dominant.
    fn dominant_tail(&self, picks: usize) -> usize {
        let order = self.rows.len();
        // For each row, its largest entries off the diagonal so far, in ascending order.
        let mut largest = vec![vec![0.0; picks - 1]; order];
        for new in (0..order).rev() {
            for other in new + 1..order {
                let size = self.at(new, other).abs();
                for row in [new, other] {
                    if size > largest[row][0] {
                        largest[row][0] = size;
                        largest[row].sort_unstable_by(f64::total_cmp);
                        if !is_positive(self.at(row, row) - largest[row].iter().sum::<f64>()) {
                            return order - new - 1;
                        }
                    }
                }
            }
        }
        order
    }

    /// The number of last rows that are definite together.
    fn definite_tail(&self) -> usize {
        let order = self.rows.len();
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for new in (0..order).rev() {
            let mut line: Vec<f64> = Vec::with_capacity(order - new);
            for (earlier, other) in factor.iter().zip((0..order).rev()) {
                let known: f64 = line.iter().zip(earlier).map(|(left, right)| left * right).sum();
                line.push((self.at(new, other) - known) / earlier[line.len()]);
            }
            let pivot = self.at(new, new) - line.iter().map(|entry| entry * entry).sum::<f64>();
            if !is_positive(pivot) {
                break;
            }
            line.push(pivot.sqrt());
            factor.push(line);
        }
        factor.len()
    }
}

/// False for what is not a number, too.
fn is_positive(value: f64) -> bool {
    value > 0.0
}

fn binomial(count: usize, picks: usize) -> f64 {
    (0..picks).map(|taken| (count - taken) as f64 / (taken + 1) as f64).product()
}
