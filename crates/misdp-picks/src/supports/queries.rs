//! What the search asks about the supports of a box.

use misdp_presolve::Bounds;
use rand::Rng;

use super::detection::{SparseEigenvalue, Switch};
use super::listing::Listing;
use super::swaps::Neighbourhood;
use crate::listed::{Choice, Halt, LEAST_BUDGET, Listed, OVERRUN};

/// The work of a conic solve, for each cube of the number of entries. A listing may take as much.
const SOLVE_WORK: f64 = 0.3;

/// The rows of the matrix that a box switches on, and those that it leaves open.
struct Rows {
    on: Vec<usize>,
    free: Vec<usize>,
}

impl SparseEigenvalue {
    /// Lists the supports of a box, if they are few.
    pub fn list(&self, bounds: &Bounds, cutoff: f64, random: &mut impl Rng, should_stop: &dyn Fn() -> bool) -> Listed {
        let rows = self.rows_of(bounds);
        match self.run_listing(&rows, self.threshold(cutoff), random, should_stop) {
            Ok(listed) => listed,
            Err(Halt::Suspect(support)) => {
                self.best_near(&rows, [support], cutoff, should_stop).map_or(Listed::Unknown, Listed::Suspect)
            }
            Err(Halt::OutOfWork) => Listed::Unknown,
        }
    }

    /// A support that may beat the cutoff, grown from the rows that are on: alone, and with each of `seeds` others.
    pub fn guess(&self, bounds: &Bounds, seeds: usize, cutoff: f64, should_stop: &dyn Fn() -> bool) -> Option<Choice> {
        let rows = self.rows_of(bounds);
        let seeds = if rows.on.len() < self.most { seeds } else { 0 };
        let seeded = rows.free.iter().take(seeds).map(|&row| [&rows.on[..], &[row]].concat());
        self.best_near(&rows, seeded.chain([rows.on.clone()]), cutoff, should_stop)
    }

    fn rows_of(&self, bounds: &Bounds) -> Rows {
        let mut rows = Rows { on: Vec::new(), free: Vec::new() };
        for (row, switch) in self.switches.iter().enumerate() {
            match *switch {
                Switch::Variable(variable) if !bounds.is_fixed(variable) => rows.free.push(row),
                Switch::Variable(variable) if bounds.upper[variable] > 0.0 => rows.on.push(row),
                Switch::On => rows.on.push(row),
                Switch::Variable(_) | Switch::Off => {}
            }
        }
        rows
    }

    fn variable(&self, row: usize) -> Option<usize> {
        match self.switches[row] {
            Switch::Variable(variable) => Some(variable),
            Switch::On | Switch::Off => None,
        }
    }

    fn run_listing(
        &self,
        rows: &Rows,
        threshold: f64,
        random: &mut impl Rng,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Listed, Halt> {
        if !threshold.is_finite() {
            return Err(Halt::Suspect(rows.on.clone()));
        }
        let picks = self.most.saturating_sub(rows.on.len());
        let mut listing = Listing::new(&self.costs, threshold, (&rows.on, &rows.free), picks, should_stop)?;
        let entries = ((rows.on.len() + rows.free.len()).pow(2) / 2) as f64;
        let budget = LEAST_BUDGET.max(SOLVE_WORK * entries.powi(3));
        if listing.estimate(random)? > budget {
            let split = listing.first_row().and_then(|row| self.variable(row));
            return Ok(split.map_or(Listed::Unknown, Listed::TooMany));
        }
        listing.run(OVERRUN * budget)?;
        Ok(Listed::Empty)
    }

    /// Improves these supports by swaps, and returns the best if it may beat the cutoff.
    fn best_near(
        &self,
        rows: &Rows,
        supports: impl IntoIterator<Item = Vec<usize>>,
        cutoff: f64,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Choice> {
        let neighbourhood =
            Neighbourhood { matrix: &self.costs, kept: rows.on.len(), free: &rows.free, most: self.most, should_stop };
        let improved = supports.into_iter().map(|support| neighbourhood.improve(support));
        let (value, support) = improved.min_by(|left, right| left.0.total_cmp(&right.0))?;
        if value >= self.threshold(cutoff) {
            return None;
        }
        rows.free.iter().map(|row| Some((self.variable(*row)?, f64::from(support.contains(row))))).collect()
    }
}
