//! Cuts that were useful once and may be again. Checking one is much cheaper than finding it.
//!
//! The coefficients are held densely, by variable and in single precision: few variables of a basic point are not
//! zero, so a scan is a few short vector operations.

use std::sync::Arc;

use crate::cut::Cut;

/// The most coefficients held.
const MOST_ENTRIES: usize = 1 << 21;
const MOST_CUTS: usize = 2048;
const LEAST_CAPACITY: usize = 16;
/// A scan skips the variables that are nearer to zero.
const NEGLIGIBLE: f64 = 1e-9;

pub struct Pool {
    capacity: usize,
    cuts: Vec<Arc<Cut>>,
    /// Whether each cut was wanted since `hand` last passed it.
    is_wanted: Vec<bool>,
    hand: usize,
    /// For each variable, its coefficient in each normalised cut.
    columns: Vec<Vec<f32>>,
    sides: Vec<f32>,
    depths: Vec<f32>,
}

impl Pool {
    pub fn new(variables: usize) -> Self {
        Self {
            capacity: (MOST_ENTRIES / variables.max(1)).clamp(LEAST_CAPACITY, MOST_CUTS),
            cuts: Vec::new(),
            is_wanted: Vec::new(),
            hand: 0,
            columns: vec![Vec::new(); variables],
            sides: Vec::new(),
            depths: Vec::new(),
        }
    }

    /// Adds a cut, in the place of one that has not been wanted for long if the pool is full.
    pub fn add(&mut self, cut: Arc<Cut>) {
        if self.cuts.len() < self.capacity {
            self.hand = self.cuts.len();
            self.cuts.push(Arc::clone(&cut));
            self.is_wanted.push(true);
            self.sides.push(0.0);
        } else {
            while std::mem::take(&mut self.is_wanted[self.hand]) {
                self.hand = (self.hand + 1) % self.capacity;
            }
            self.cuts[self.hand].row.terms().iter().for_each(|term| self.columns[term.0][self.hand] = 0.0);
        }
        for &(variable, value) in cut.row.terms() {
            let column = &mut self.columns[variable];
            column.resize(column.len().max(self.hand + 1), 0.0);
            column[self.hand] = (value / cut.norm) as f32;
        }
        self.sides[self.hand] = (cut.row.lower() / cut.norm) as f32;
        (self.cuts[self.hand], self.is_wanted[self.hand]) = (cut, true);
    }

    /// Up to `most` of the cuts that separate the point by more than `depth`, the deepest first.
    pub fn violated(&mut self, point: &[f64], depth: f64, most: usize) -> Vec<Arc<Cut>> {
        self.depths.clone_from(&self.sides);
        for (column, &value) in self.columns.iter().zip(point).filter(|pair| pair.1.abs() > NEGLIGIBLE) {
            self.depths.iter_mut().zip(column).for_each(|(depth, entry)| *depth -= entry * value as f32);
        }
        let mut found: Vec<usize> = (0..self.cuts.len()).filter(|&at| self.depths[at] > depth as f32).collect();
        if found.len() > most {
            found.select_nth_unstable_by(most, |&a, &b| self.depths[b].total_cmp(&self.depths[a]));
            found.truncate(most);
        }
        found.retain(|&at| self.cuts[at].depth(point) > depth);
        found.iter().for_each(|&at| self.is_wanted[at] = true);
        found.into_iter().map(|at| Arc::clone(&self.cuts[at])).collect()
    }
}
