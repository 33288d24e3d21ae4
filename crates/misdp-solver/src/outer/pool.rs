//! Cuts that were useful once and may be again. Checking one is much cheaper than finding it.

use std::sync::Arc;

use super::cut::Cut;
use super::knob;

#[derive(Default)]
pub(super) struct Pool {
    /// Each cut with the scan at which it was last wanted.
    cuts: Vec<(Arc<Cut>, u64)>,
    terms: usize,
    scans: u64,
}

impl Pool {
    pub(super) fn add(&mut self, cut: Arc<Cut>) {
        self.terms += cut.row.terms().len() + 1;
        self.cuts.push((cut, self.scans));
        let most = knob("POOL", 20_000.0) as usize;
        if self.terms > most {
            self.cuts.sort_by_key(|entry| std::cmp::Reverse(entry.1));
            while self.terms > most * 3 / 4
                && let Some((cut, _)) = self.cuts.pop()
            {
                self.terms -= cut.row.terms().len() + 1;
            }
        }
    }

    /// Up to `most` of the cuts that separate the point by more than `depth`, the deepest first.
    pub(super) fn violated(&mut self, point: &[f64], depth: f64, most: usize) -> Vec<Arc<Cut>> {
        self.scans += 1;
        let depths = self.cuts.iter().enumerate().map(|(at, entry)| (entry.0.depth(point), at));
        let mut found: Vec<(f64, usize)> = depths.filter(|entry| entry.0 > depth).collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let take = |(_, at): (f64, usize)| {
            self.cuts[at].1 = self.scans;
            Arc::clone(&self.cuts[at].0)
        };
        found.into_iter().take(most).map(take).collect()
    }
}
