//! Annealing beside a tree, for a share of the tree's work that follows its success.

use misdp_tree::{Category, Visit};
use rand::Rng;

use crate::annealing::{Heat, Run};
use crate::reading::Reading;

/// Looking at one term of a row takes about this many nanoseconds.
const NANOSECONDS_PER_WORK: f64 = 8.0;
/// The limits are looked at after this much work.
const WORK_BETWEEN_LOOKS: usize = 500_000;
/// The first run's work, for each variable and each term of a row. Each later run is longer by a factor.
const FIRST_LENGTH: usize = 30;
const GROWTH: f64 = 1.35;
/// The share of the tree's work. It is greatest after a success, and shrinks with each run that fails.
const GREATEST_SHARE: f64 = 0.5;
const LEAST_SHARE: f64 = 0.04;
const DECAY: f64 = 0.85;
/// One grant, and one run, is at most this share of the time that is left.
const SHARE_OF_TIME_LEFT: f64 = 0.5;

/// One thread's search for solutions. Threads meet in the incumbent.
pub struct Improver {
    run: Option<Run>,
    runs: u32,
    share: f64,
    /// The work that it may still do.
    credit: f64,
    /// The cost of the last point that the run has offered.
    offered: f64,
    has_improved: bool,
}

impl Default for Improver {
    fn default() -> Self {
        let (share, offered) = (GREATEST_SHARE, f64::INFINITY);
        Self { run: None, runs: 0, share, credit: 0.0, offered, has_improved: false }
    }
}

impl Improver {
    /// Takes note that the tree has worked, or is about to, for about this many nanoseconds.
    pub fn earn(&mut self, nanoseconds: f64, visit: &Visit<'_>) {
        self.credit += (self.share * nanoseconds / NANOSECONDS_PER_WORK).min(most_work(visit));
    }

    /// Whether it has earned about as much as it takes to read the model and to check a point.
    pub fn is_due(&self, visit: &Visit<'_>) -> bool {
        visit.options().heuristics && self.credit >= (FIRST_LENGTH * visit.model().variable_count()) as f64 / 2.0
    }

    /// Spends what it has earned. `relaxed` gives a relaxation's point, in the model's variables, if there is one.
    pub fn spend(&mut self, reading: &Reading, relaxed: &dyn Fn() -> Option<Vec<f64>>, visit: &mut Visit<'_>) {
        let mut timer = visit.time(Category::Heuristic, "ejection chains");
        while self.credit > 0.0 && !visit.should_stop() && visit.bound() < visit.cutoff() {
            let mut run = self.run.take().unwrap_or_else(|| self.begin(reading, relaxed, visit));
            let before = run.work();
            run.advance(&reading.program, WORK_BETWEEN_LOOKS.min(self.credit as usize + 1), visit.random);
            self.credit -= (run.work() - before) as f64;
            // A check costs as much as the model is large, so it waits for a pause.
            if run.is_over() || self.credit <= 0.0 || visit.should_stop() {
                timer.yields(self.offer(&run, reading, visit).into());
            }
            if run.is_over() {
                let has_improved = std::mem::take(&mut self.has_improved);
                self.share = if has_improved { GREATEST_SHARE } else { LEAST_SHARE.max(DECAY * self.share) };
            } else {
                self.run = Some(run);
            }
        }
    }

    /// The runs take turns: from the relaxation, from the incumbent, and from the incumbent with so much heat that it
    /// is forgotten.
    fn begin(&mut self, reading: &Reading, relaxed: &dyn Fn() -> Option<Vec<f64>>, visit: &mut Visit<'_>) -> Run {
        let program = &reading.program;
        let (guide, heat) = match self.runs % 3 {
            0 => (relaxed().or_else(|| visit.incumbent()), Heat::Cool),
            1 => (visit.incumbent().or_else(relaxed), Heat::Hot),
            _ => (visit.incumbent().or_else(relaxed), Heat::Cool),
        };
        // Without a guide, nothing and everything are tried in turn.
        let blind = || vec![f64::from(self.runs % 2); program.variables()];
        let shares = guide.map_or_else(blind, |point| reading.shares(&point));
        let start: Vec<bool> = shares.iter().map(|&share| share > visit.random.random_range(0.3..0.7)).collect();
        let size = program.variables() + program.sizes.iter().sum::<usize>();
        let length = (FIRST_LENGTH * size) as f64 * GROWTH.powi(self.runs as i32);
        self.runs += 1;
        self.offered = f64::INFINITY;
        let run = Run::new(program, &start, heat, length.min(most_work(visit)) as usize);
        self.credit -= run.work() as f64;
        run
    }

    /// Tells whether the run's best point is the new incumbent.
    fn offer(&mut self, run: &Run, reading: &Reading, visit: &Visit<'_>) -> bool {
        let Some((binaries, cost)) = &run.best else { return false };
        let cost = cost + reading.constant;
        let is_promising = cost < self.offered && cost < 0.5 * (visit.incumbent_cost() + visit.cutoff());
        self.offered = cost;
        let is_better = is_promising && visit.offer(&reading.point(binaries)) == Ok(true);
        self.has_improved |= is_better;
        is_better
    }
}

fn most_work(visit: &Visit<'_>) -> f64 {
    let nanoseconds = visit.time_left().map_or(f64::INFINITY, |left| left.as_nanos() as f64);
    SHARE_OF_TIME_LEFT * nanoseconds / NANOSECONDS_PER_WORK
}
