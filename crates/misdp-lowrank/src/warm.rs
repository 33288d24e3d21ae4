//! What a node hands to its children: the factor, the cuts and all multipliers.

use serde::{Deserialize, Serialize};

use crate::problem::{FormKind, Problem, Signed, Triangle};

/// A starting point for the engine. The default is a cold start.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Warm {
    pub(crate) order: usize,
    /// V', one dimension after another.
    pub(crate) factor: Vec<f32>,
    /// How firmly each index is held in place, which weighs its vector when indices merge.
    pub(crate) stiffness: Vec<f32>,
    /// The cuts' multipliers are multiples of this.
    pub(crate) unit: f64,
    pub(crate) cuts: Vec<(Triangle, f32)>,
    pub(crate) rows: Vec<f64>,
    pub(crate) forms: Vec<Vec<f64>>,
}

impl Warm {
    /// The heap memory held.
    pub fn bytes(&self) -> usize {
        let forms: usize = self.forms.iter().map(|form| size_of_val(&form[..])).sum();
        size_of_val(&self.factor[..])
            + size_of_val(&self.cuts[..])
            + size_of_val(&self.rows[..])
            + 4 * self.order
            + forms
    }

    /// How firmly the relaxation holds each index in place.
    pub fn stiffness(&self) -> &[f32] {
        &self.stiffness
    }

    /// The multipliers of the rows.
    pub fn row_multipliers(&self) -> &[f64] {
        &self.rows
    }

    /// The start for `merged`, the problem in which entry `i` has become `merging[i]`.
    pub fn through(&self, merging: &[Signed], merged: &Problem) -> Self {
        let order = merged.order;
        let mut stiffness = vec![0.0; order];
        merging.iter().zip(&self.stiffness).for_each(|(to, weight)| stiffness[to.index()] += weight);
        let shares: Vec<f32> = merging
            .iter()
            .zip(&self.stiffness)
            .map(|(to, own)| to.sign() as f32 * own / stiffness[to.index()])
            .collect();
        let mut factor = vec![0.0; self.factor.len() / self.order.max(1) * order];
        for (old, new) in self.factor.chunks(self.order.max(1)).zip(factor.chunks_mut(order)) {
            merging.iter().zip(old).zip(&shares).for_each(|((to, entry), share)| new[to.index()] += share * entry);
        }
        let cuts =
            self.cuts.iter().filter_map(|&(cut, multiplier)| Some((cut.through(merging)?, multiplier))).collect();
        let forms = self.forms.iter().zip(&merged.forms).map(|(multipliers, form)| match form.kind {
            FormKind::Zero => multipliers.clone(),
            FormKind::Nonnegative => {
                let mut moved = vec![0.0; 2 * order];
                for (at, multiplier) in multipliers.iter().enumerate() {
                    let to = Signed::new(at / 2, at % 2 == 1).through(merging);
                    moved[2 * to.index() + usize::from(to.is_negated())] += multiplier;
                }
                moved
            }
        });
        Self { order, factor, stiffness, unit: self.unit, cuts, rows: self.rows.clone(), forms: forms.collect() }
    }
}
