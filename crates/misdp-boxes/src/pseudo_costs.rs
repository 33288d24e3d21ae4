//! What branching on each variable has gained so far.

/// The mean gain in the bound for each unit by which a variable was pushed down, and up.
pub(crate) struct PseudoCosts {
    /// The sum and the number of observations of each variable, and last of all together.
    records: Vec<[(f64, f64); 2]>,
}

impl PseudoCosts {
    pub(crate) fn new(variables: usize) -> Self {
        Self { records: vec![Default::default(); variables + 1] }
    }

    pub(crate) fn record(&mut self, variable: usize, is_up: bool, gain: f64) {
        for at in [variable, self.records.len() - 1].into_iter().filter(|_| gain.is_finite()) {
            let record = &mut self.records[at][usize::from(is_up)];
            *record = (record.0 + gain.max(0.0), record.1 + 1.0);
        }
    }

    /// The number of observations in the direction that has fewer.
    pub(crate) fn observations(&self, variable: usize) -> f64 {
        self.records[variable][0].1.min(self.records[variable][1].1)
    }

    /// The expected gain for each unit. A variable that was never observed gets the mean of all.
    pub(crate) fn mean(&self, variable: usize, is_up: bool) -> f64 {
        let records = [variable, self.records.len() - 1].map(|at| self.records[at][usize::from(is_up)]);
        records.into_iter().find(|record| record.1 > 0.0).map_or(1.0, |record| record.0 / record.1)
    }
}
