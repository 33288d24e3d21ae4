//! Asks whether to stop often enough for a time limit, and seldom enough to cost nothing.

/// The signal is read after about this many coefficients, which take under a millisecond.
const WORK_BETWEEN_CHECKS: usize = 20_000;

pub(crate) struct Pace<'a> {
    should_stop: &'a dyn Fn() -> bool,
    work: usize,
    is_stopped: bool,
}

impl<'a> Pace<'a> {
    pub(crate) fn new(should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { should_stop, work: 0, is_stopped: false }
    }

    /// Counts a step that reads this many coefficients.
    pub(crate) fn is_stopped_after(&mut self, work: usize) -> bool {
        self.work += work + 1;
        if self.work >= WORK_BETWEEN_CHECKS {
            self.work = 0;
            self.is_stopped |= (self.should_stop)();
        }
        self.is_stopped
    }
}
