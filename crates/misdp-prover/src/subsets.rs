//! The reason for a cut from a subset of a block's rows, where equations fix the row sums g = A(x)1.
//!
//! For the indicator s of a subset and any t, s'As = (s - t1)'A(s - t1) + sum of (2t s_i - t^2) g_i. The best t gives
//! s'As >= (s'g)^2 / 1'g, and the checker rounds that up. For the travelling salesman these are the subtour constraints.

use std::collections::HashMap;

use misdp_linalg::Matrix;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Source, Sum, Vector};

use crate::{Multipliers, Prover};

/// The bound is rounded up afterwards, so short numbers do.
const BITS: i32 = 40;

pub struct RowSums {
    block: usize,
    /// For each row: the equation, its multiplier, and the row's sum.
    rows: Vec<(u32, f64, f64)>,
}

impl RowSums {
    pub fn find(prover: &Prover, block: usize) -> Option<Self> {
        let (kernel, order) = (&prover.kernel, prover.kernel.blocks()[block].order());
        let variables = |function: &_| kernel.reduce(function).terms.iter().map(|term| term.0).collect::<Vec<_>>();
        let equations = (0..).zip(kernel.facts()).filter(|fact| fact.1.range.single().is_some());
        let equations: HashMap<_, _> = equations.map(|(index, fact)| (variables(&fact.function), index)).collect();
        let ones = Vector { block: block as u32, entries: (0..order as u32).map(|row| (row, 1)).collect() };
        let rows = kernel.product(&ones).ok()?.into_iter().map(|mut sum| {
            let fact = *equations.get(&variables(&sum))?;
            let multiple = prover.multiple_of(&sum, Source::Fact(fact));
            kernel.add_sum(&mut sum, &Dyadic::from(-1), &multiple).ok()?;
            let multiplier = multiple.terms.first().map_or(0.0, |term| Dyadic::from(term.1).to_f64());
            Some((fact, multiplier, kernel.reduce(&sum).constant.to_f64()))
        });
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        (rows.iter().map(|row| row.2).sum::<f64>() > 0.0).then_some(Self { block, rows })
    }

    /// A sum that leaves only a constant of `scale * s'As`.
    pub fn reason(&self, members: &[u32], scale: f64) -> Sum {
        let inside: f64 = members.iter().map(|&row| self.rows[row as usize].2).sum();
        let shift = (inside / self.rows.iter().map(|row| row.2).sum::<f64>()).clamp(0.0, 1.0);
        let mut indicator = vec![0.0; self.rows.len()];
        members.iter().for_each(|&row| indicator[row as usize] = 1.0);
        let mut sum = Multipliers::scaled(BITS, scale);
        for (&(fact, multiplier, _), own) in self.rows.iter().zip(&indicator) {
            sum.add(Source::Fact(fact), shift * (2.0 * own - shift) * multiplier);
        }
        let rows: Vec<u32> = (0..self.rows.len() as u32).collect();
        sum.add_factor(self.block, &rows, &Matrix::from_fn(rows.len(), 1, |row, _| indicator[row] - shift));
        sum.finish()
    }
}
