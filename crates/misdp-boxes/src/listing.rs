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
/// Between two listings of picks that aim at the cutoff, the gap is halved this often.
const BISECTIONS: usize = 6;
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
        loop {
            let before = self.visit.incumbent_cost();
            self.list_picks_below(block, self.visit.cutoff())?;
            // A listing that aims at the cutoff finds solutions that are barely better. A bolder one is quick, and
            // either finds a good solution or raises the bound.
            let far = if self.visit.cutoff().is_finite() { f64::INFINITY } else { self.bound + self.bound.abs() };
            for _ in 0..BISECTIONS {
                let aim = 0.5 * (self.bound + self.visit.cutoff().min(far));
                if !aim.is_finite() || !self.list_picks_below(block, aim)? {
                    break;
                }
            }
            if self.visit.incumbent_cost() >= before {
                return Ok(());
            }
        }
    }

    /// Tells whether that raised the bound to this cost, or gave a new incumbent.
    fn list_picks_below(&mut self, block: &Inertia, cost: f64) -> Result<bool, End> {
        self.check_open()?;
        let timer = self.visit.time(Category::Engine, "pick listing");
        let mut random = Random::from_rng(self.visit.random);
        let listed = match self.bounds_below(cost) {
            Ok(bounds) => block.list(&bounds, &mut self.worker.eigen, &mut random, &|| self.visit.should_stop()),
            Err(Infeasible) => Listed::Empty,
        };
        drop(timer);
        match listed {
            Listed::Empty => self.take_listed_bound(cost).map(|()| true),
            Listed::Suspect(choice) => Ok(self.complete_choice(&choice)),
            Listed::TooMany(_) | Listed::Unknown => Ok(false),
        }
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
