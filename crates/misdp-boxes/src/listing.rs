//! Boxes in which few choices are left: a listing closes them, or finds a better solution.

use misdp_picks::{Choice, Inertia, Listed};
use misdp_presolve::{Changed, Infeasible};
use misdp_relax::Rigor;
use misdp_tree::{Category, Random};
use rand::SeedableRng;

use crate::completion::Persistence;
use crate::stay::{End, Stay};
use crate::steps::Step;
use crate::tuning::Budget;

/// At the root, supports are grown from this many single rows.
const ROOT_SEEDS: usize = 40;
/// The cost is bisected at most this often, and until what is left of the gap is this share of the bound.
const MOST_BISECTIONS: usize = 12;
const NARROW_GAP: f64 = 0.02;
/// A listing of picks that comes to nothing is charged as this many steps of an engine.
const FUTILE_LISTING: u64 = 20;
const FUTILE_LISTINGS: Budget = Budget { share: 0.2, advance: 200.0 };

impl Stay<'_, '_> {
    /// Closes the box if its supports are few and none beats the cutoff; each one that does is completed first.
    /// If they are too many, returns the variable to branch on.
    pub(crate) fn list_supports(&mut self) -> Result<Option<usize>, End> {
        let Some(sparse) = &self.boxes.sparse_eigenvalue else { return Ok(None) };
        if self.visit.options().heuristics {
            let seeds = if self.visit.depth() == 0 { ROOT_SEEDS } else { 0 };
            if let Some(choice) = sparse.guess(&self.bounds, seeds, self.visit.cutoff(), &|| self.visit.should_stop()) {
                self.complete_choice(&choice);
            }
        }
        loop {
            self.check_open()?;
            let (cutoff, mut random) = (self.visit.cutoff(), Random::from_rng(self.visit.random));
            let timer = self.visit.time(Category::Engine, "support listing");
            let listed = sparse.list(&self.bounds, cutoff, &mut random, &|| self.visit.should_stop());
            drop(timer);
            match listed {
                Listed::Empty => return self.take_listed_bound(cutoff).map(|()| None),
                Listed::Suspect(choice) if self.complete_choice(&choice) => {}
                Listed::TooMany(variable) => return Ok(Some(variable)),
                Listed::Suspect(_) | Listed::Unknown => return Ok(None),
            }
        }
    }

    /// Closes the box if its ways to pick terms of rank one are few, and none beats the cutoff.
    pub(crate) fn list_picks(&mut self) -> Result<(), End> {
        for block in self.boxes.inertia.iter().filter(|_| self.boxes.may_list) {
            let work = self.work();
            if FUTILE_LISTINGS.allows(self.tally().listing, work) {
                self.list_picks_of(block)?;
                self.tally().listing += FUTILE_LISTING;
            }
        }
        self.check_open()
    }

    fn list_picks_of(&mut self, block: &Inertia) -> Result<(), End> {
        if self.visit.depth() == 0 {
            self.bisect_cost(block)?;
        }
        while let Listed::Suspect(choice) = self.list_picks_below(block, self.visit.cutoff())?
            && self.complete_choice(&choice)
        {
            self.bisect_cost(block)?;
        }
        Ok(())
    }

    /// A listing that aims at a poor cutoff is slow, and finds solutions that are barely better. A bolder one is quick,
    /// and either finds a good solution or raises the bound.
    fn bisect_cost(&mut self, block: &Inertia) -> Result<(), End> {
        let mut far = if self.visit.cutoff().is_finite() { f64::INFINITY } else { self.bound + self.bound.abs() };
        for _ in 0..MOST_BISECTIONS {
            let gap = self.visit.cutoff().min(far) - self.bound;
            if !gap.is_finite() || gap <= NARROW_GAP * self.bound.abs() {
                break;
            }
            let aim = self.bound + 0.5 * gap;
            match self.list_picks_below(block, aim)? {
                Listed::Empty => {}
                Listed::Suspect(choice) if self.complete_choice(&choice) => {}
                Listed::Suspect(_) => break,
                Listed::TooMany(_) | Listed::Unknown => far = aim,
            }
        }
        Ok(())
    }

    /// Lists the picks that may cost less than this. If there are none, that cost is the box's bound.
    fn list_picks_below(&mut self, block: &Inertia, cost: f64) -> Result<Listed, End> {
        self.check_open()?;
        let _timer = self.visit.time(Category::Engine, "pick listing");
        let mut random = Random::from_rng(self.visit.random);
        let listed = match self.bounds_below(cost) {
            Ok(bounds) => block.list(&bounds, &mut self.worker.eigen, &mut random, &|| self.visit.should_stop()),
            Err(Infeasible) => Listed::Empty,
        };
        if matches!(listed, Listed::Empty) {
            self.take_listed_bound(cost)?;
        }
        Ok(listed)
    }

    fn take_listed_bound(&mut self, bound: f64) -> Result<(), End> {
        self.announce(Step::Listing);
        self.raise_bound(bound, Rigor::Rigorous)
    }

    /// Fixes a choice and completes it. Tells whether that gave a new incumbent.
    fn complete_choice(&mut self, choice: &Choice) -> bool {
        self.run_guess("listed choice", |guess| {
            choice.iter().for_each(|&(variable, value)| guess.bounds.fix(variable, value));
            if guess.propagate(Changed::All).is_ok() {
                let nearest_zero = |(lower, upper): (&f64, &f64)| lower.max(0.0).min(*upper);
                guess.relaxed.point = guess.bounds.lower.iter().zip(&guess.bounds.upper).map(nearest_zero).collect();
                guess.relaxed.concentrated = None;
                guess.round_and_complete(0.0, Persistence::Full);
            }
        })
    }
}
