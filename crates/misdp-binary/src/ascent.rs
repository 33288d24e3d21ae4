//! A Lagrangian bound from one pass over the linear rows.
//!
//! Where the cheapest values of the free variables break a row, its multiplier rises as long as that raises the bound.
//! On a row that chooses one variable this gives the bound of Gilmore and Lawler.

use crate::domain::{Conflict, Domain};

/// Covers the rounding of the reduced costs, as a share of all that was added to them.
const ROUNDING_SHARE: f64 = 1e-11;

#[derive(Default)]
pub(crate) struct Ascent {
    reduced_costs: Vec<f64>,
    /// The multiplier at which a variable changes its value, and what that gives to the row.
    breakpoints: Vec<(f64, f64)>,
}

impl Ascent {
    /// Assigns the variables whose dearer value would lift the bound to the cutoff.
    pub(crate) fn tighten(&mut self, domain: &mut Domain<'_>) -> Result<(), Conflict> {
        let room = domain.cutoff - self.bound(domain);
        if room <= 0.0 {
            return Err(Conflict);
        }
        for (variable, cost) in self.reduced_costs.iter().enumerate() {
            if cost.abs() > room && domain.values()[variable].is_none() {
                domain.assign(variable, *cost < 0.0);
            }
        }
        domain.propagate()
    }

    fn bound(&mut self, domain: &mut Domain<'_>) -> f64 {
        let costs = &mut self.reduced_costs;
        costs.clear();
        costs.resize(domain.values().len(), 0.0);
        domain.slopes().for_each(|(variable, slope)| costs[variable] = slope);
        let mut bound = domain.bound();
        let mut mass = bound.abs();
        let mut work = costs.len();
        for (room, terms) in domain.linear_rows() {
            work += 2;
            let breaking = terms.clone().filter(|&(variable, coefficient)| coefficient * costs[variable] < 0.0);
            let mut excess = breaking.clone().map(|term| term.1.abs()).sum::<f64>() - room;
            if excess <= 0.0 {
                continue;
            }
            self.breakpoints.clear();
            self.breakpoints.extend(breaking.map(|(at, coefficient)| (-costs[at] / coefficient, coefficient.abs())));
            self.breakpoints.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
            let mut multiplier = 0.0;
            for &(breakpoint, relief) in &self.breakpoints {
                if excess > 0.0 {
                    bound += excess * (breakpoint - multiplier);
                    multiplier = breakpoint;
                    excess -= relief;
                }
            }
            for (variable, coefficient) in terms {
                mass += costs[variable].abs() + multiplier * coefficient.abs();
                costs[variable] += multiplier * coefficient;
                work += 3;
            }
        }
        domain.work += work;
        bound - ROUNDING_SHARE * mass
    }
}
