//! Rounded cuts from subsets of a block's rows, for a block whose row sums g = A(x)1 are fixed by equations.
//!
//! For the indicator s of a subset and any t, s'As = (s - t1)'A(s - t1) + sum of (2t s_i - t^2) g_i. The best t gives
//! s'As >= (s'g)^2 / 1'g, and the checker rounds that up. For the travelling salesman these are the subtour constraints.

use std::collections::HashMap;

use misdp_proof::Dyadic;
use misdp_proof::internal::{Factor, FactorRow, Form, Level, Number, Source, Step, Sum, Vector};

use crate::exact::Prover;
use misdp_cuts::min_cut::light_cuts;

/// The shift t is a multiple of 2^-SHIFT_BITS.
const SHIFT_BITS: i16 = 20;

pub(super) struct RowSums {
    block: u32,
    /// For each row: the equation, its multiplier, and the row's sum.
    rows: Vec<(u32, f64, f64)>,
}

impl RowSums {
    pub(super) fn find(prover: &Prover, block: u32) -> Option<Self> {
        let (kernel, order) = (&prover.kernel, prover.kernel.blocks()[block as usize].order());
        let variables = |function: &_| kernel.reduce(function).terms.iter().map(|term| term.0).collect::<Vec<_>>();
        let facts = prover.structure.rows.iter().map(|&fact| (fact, &kernel.facts()[fact as usize]));
        let equations: HashMap<_, _> = facts
            .filter(|fact| fact.1.range.single().is_some())
            .map(|(index, fact)| (variables(&fact.function), index))
            .collect();
        (order >= 4 && equations.len() >= order).then_some(())?;
        let sums = kernel.product(&Vector { block, entries: (0..order as u32).map(|row| (row, 1)).collect() }).ok()?;
        let rows = sums.into_iter().map(|mut sum| {
            let fact = *equations.get(&variables(&sum))?;
            let multiple = prover.as_multiple(&sum, fact);
            kernel.add_sum(&mut sum, &Dyadic::from(-1), &multiple).ok()?;
            let (rest, multiplier) = (kernel.reduce(&sum), Dyadic::from(multiple.terms.first()?.1));
            rest.terms.is_empty().then(|| (fact, multiplier.to_f64(), rest.constant.to_f64()))
        });
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        (rows.iter().map(|row| row.2).sum::<f64>() > 0.0).then_some(Self { block, rows })
    }

    /// Derives the cuts that a point of the model violates, and returns their facts.
    pub(super) fn separate(&self, prover: &mut Prover, point: &[f64]) -> Vec<Source> {
        let order = self.rows.len();
        let mut weights = vec![0.0; order * order];
        for (row, column, entry) in prover.kernel.blocks()[self.block as usize].entries().filter(|at| at.0 != at.1) {
            let weight: f64 = entry.terms.iter().map(|(index, factor)| -factor.to_f64() * point[*index]).sum();
            // What a first-order engine leaves of a zero must not connect the graph.
            let weight = if weight > 1e-3 { weight } else { 0.0 };
            (weights[row * order + column], weights[column * order + row]) = (weight, weight);
        }
        light_cuts(order, weights).iter().filter_map(|members| self.derive(prover, members, point)).collect()
    }

    fn derive(&self, prover: &mut Prover, members: &[usize], point: &[f64]) -> Option<Source> {
        let kernel = &prover.kernel;
        let indicator = Vector { block: self.block, entries: members.iter().map(|&row| (row as u32, 1)).collect() };
        let mut cut = kernel.reduce(&kernel.square(&indicator).ok()?);
        let value = cut.terms.iter().fold(cut.constant.to_f64(), |sum, term| sum + term.1.to_f64() * point[term.0]);
        let inside: f64 = members.iter().map(|&row| self.rows[row].2).sum();
        let share = (inside / self.rows.iter().map(|row| row.2).sum::<f64>()).clamp(0.0, 1.0);
        let step = kernel.step_of(&cut)?.to_f64();
        (value < share * inside + step).then_some(())?;

        let unit = 1i64 << SHIFT_BITS;
        let shift = (share * unit as f64) as i64;
        let (mut reason, mut rows) = (Sum::default(), Vec::new());
        for (row, &(fact, multiplier, _)) in self.rows.iter().enumerate() {
            let own = if members.binary_search(&row).is_ok() { unit } else { 0 };
            rows.push(FactorRow { index: row as u32, exponent: -SHIFT_BITS, entries: vec![own - shift] });
            let weight = (shift * (2 * own - shift)) as f64 / (unit * unit) as f64;
            reason.terms.push((Source::Fact(fact), Number::from_f64(weight * multiplier)));
        }
        reason.factors.push(Factor { block: self.block, rows });
        let Level::Finite(least) = kernel.lower_bound(&cut, &reason).ok()? else { return None };
        (value < least.to_f64() - 0.01 * step).then_some(())?;
        cut.constant = &cut.constant - &least;
        let fact = prover.next_fact();
        prover.apply(Step::Derive { form: Form::exact(&cut)?, reason }).then_some(Source::Fact(fact))
    }
}
