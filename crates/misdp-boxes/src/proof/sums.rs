//! A solve's multipliers as a sum of the proof. A cut is derived when a sum first uses it, with the side that the kernel
//! finds for it. One that cannot be derived is left out, which only weakens the bound.

use std::collections::HashMap;
use std::sync::Arc;

use misdp_cuts::{Cut, Reason};
use misdp_linalg::Matrix;
use misdp_proof::internal::{Form, Number, Source, Sum};
use misdp_prover::{Multipliers, Prover};

use super::ties::{TiedBlock, Ties};
use crate::tuning::Bounder;

const BITS: i32 = 44;

/// The multipliers of a bound or of a ray. Those of the cuts follow those of the problem's rows.
pub(crate) struct Evidence {
    pub(crate) bounder: Bounder,
    pub(crate) multipliers: misdp_relax::Multipliers,
    pub(crate) cuts: Vec<Arc<Cut>>,
}

/// The cuts that have facts in one thread's kernel, by their addresses. Holding a cut keeps its address its own.
#[derive(Default)]
pub(crate) struct Derived(HashMap<usize, (Arc<Cut>, u32)>);

impl Derived {
    pub(super) fn keep_below(&mut self, facts: u32) {
        self.0.retain(|_, known| known.1 < facts);
    }
}

impl Ties {
    pub(super) fn sum(&self, evidence: &Evidence, prover: &mut Prover, derived: &mut Derived) -> Sum {
        let Evidence { bounder, multipliers, cuts } = evidence;
        let rows = if *bounder == Bounder::Linear { &self.linear_rows } else { &self.conic_rows };
        let mut sum = Multipliers::new(BITS, prover);
        for (&(fact, multiple), multiplier) in rows.iter().zip(&multipliers.rows) {
            sum.add_row(prover, fact, multiple * multiplier);
        }
        for (cut, &multiplier) in cuts.iter().zip(&multipliers.rows[rows.len()..]).filter(|cut| *cut.1 > 0.0) {
            self.fact_of(cut, prover, derived).inspect(|&fact| sum.add(Source::Fact(fact), multiplier));
        }
        for (TiedBlock { index, rows, scales, .. }, dual) in self.blocks.iter().zip(&multipliers.blocks) {
            sum.add_matrix(
                *index,
                rows,
                &Matrix::from_fn(rows.len(), rows.len(), |i, j| scales[i] * dual[(i, j)] * scales[j]),
            );
        }
        sum.finish()
    }

    fn fact_of(&self, cut: &Arc<Cut>, prover: &mut Prover, derived: &mut Derived) -> Option<u32> {
        let address = Arc::as_ptr(cut) as usize;
        if let Some(known) = derived.0.get(&address) {
            return Some(known.1);
        }
        let reason = self.reason(cut, prover, derived)?;
        let term = |&(variable, value): &(usize, f64)| {
            let (original, unit) = self.variables[variable];
            (original as u32, Number::from_f64(value / unit))
        };
        let form =
            Form { terms: cut.row.terms().iter().map(term).collect(), constant: Number::from_f64(-cut.row.lower()) };
        let fact = prover.derive_best(form, reason, matches!(cut.reason, Reason::Vector { .. } | Reason::Clipped))?;
        derived.0.insert(address, (Arc::clone(cut), fact));
        Some(fact)
    }

    fn reason(&self, cut: &Cut, prover: &mut Prover, derived: &mut Derived) -> Option<Sum> {
        let mut sum = Multipliers::scaled(BITS, 1.0);
        let mut add_square = |block: usize, vector: &[f64], unit: f64| {
            let TiedBlock { index, rows, scales, .. } = &self.blocks[block];
            sum.add_factor(
                *index,
                rows,
                &Matrix::from_fn(rows.len(), 1, |row, _| scales[row] * vector[row] / unit.sqrt()),
            );
        };
        match &cut.reason {
            Reason::Vector { block, vector } => add_square(*block, vector, 1.0),
            Reason::IntegerVector { block, vector, unit } => add_square(*block, vector, *unit),
            Reason::Subset { block, members, unit } => {
                let TiedBlock { rows, scales, row_sums, .. } = &self.blocks[*block];
                if let Some(row_sums) = row_sums {
                    let members: Vec<u32> = members.iter().map(|&member| rows[member]).collect();
                    return Some(row_sums.reason(&members, scales[0] * scales[0] / unit));
                }
                let mut indicator = vec![0.0; rows.len()];
                members.iter().for_each(|&member| indicator[member] = 1.0);
                add_square(*block, &indicator, *unit);
            }
            Reason::ZeroHalf { .. } | Reason::Clipped => {
                for &(at, weight) in &cut.weights {
                    let (fact, multiple) = self.linear_rows[if cut.is_local() { self.ladders[at] } else { at }];
                    sum.add_row(prover, fact, multiple * weight);
                }
                for (parent, weight) in &cut.parents {
                    sum.add(Source::Fact(self.fact_of(parent, prover, derived)?), *weight);
                }
            }
            _ => return None,
        }
        Some(sum.finish())
    }
}
