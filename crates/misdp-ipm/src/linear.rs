//! The bounds, inequalities and equations of one node, over the free variables.

use std::ops::Range;

use misdp_linalg::Matrix;

/// The sides `a'x >= right` of rows, or the equations `a'x = right`.
#[derive(Default)]
pub(crate) struct Rows {
    terms: Vec<(usize, f64)>,
    spans: Vec<Range<usize>>,
    pub right: Vec<f64>,
    pub origins: Vec<Origin>,
}

/// The row or variable of the problem that a side comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub index: usize,
    /// It is an upper side, and was negated.
    pub upper: bool,
}

impl Origin {
    pub(crate) fn sign(self) -> f64 {
        if self.upper { -1.0 } else { 1.0 }
    }
}

impl Rows {
    pub(crate) fn clear(&mut self) {
        self.terms.clear();
        self.spans.clear();
        self.right.clear();
        self.origins.clear();
    }

    pub(crate) fn push(&mut self, origin: Origin, terms: &[(usize, f64)], side: f64) {
        let start = self.terms.len();
        self.terms.extend(terms.iter().map(|&(variable, coefficient)| (variable, origin.sign() * coefficient)));
        self.spans.push(start..self.terms.len());
        self.right.push(origin.sign() * side);
        self.origins.push(origin);
    }

    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn terms(&self, row: usize) -> &[(usize, f64)] {
        &self.terms[self.spans[row].clone()]
    }

    /// Adds `a_i'point` to `target[i]` for each row.
    pub(crate) fn add_image(&self, target: &mut [f64], point: &[f64]) {
        for (target, span) in target.iter_mut().zip(&self.spans) {
            *target += self.terms[span.clone()]
                .iter()
                .map(|&(variable, coefficient)| coefficient * point[variable])
                .sum::<f64>();
        }
    }

    /// Adds `sum_i weights[i] a_i` to `target`.
    pub(crate) fn add_adjoint(&self, target: &mut [f64], weights: &[f64]) {
        for (weight, span) in weights.iter().zip(&self.spans) {
            self.terms[span.clone()]
                .iter()
                .for_each(|&(variable, coefficient)| target[variable] += weight * coefficient);
        }
    }

    /// Adds `sum_i weights[i] a_i a_i'` to the lower triangle of `schur`.
    pub(crate) fn add_squares(&self, schur: &mut Matrix, weights: &[f64]) {
        let (stride, entries) = (schur.stride(), schur.padded_mut());
        for (weight, span) in weights.iter().zip(&self.spans) {
            let terms = &self.terms[span.clone()];
            for (index, &(variable, coefficient)) in terms.iter().enumerate() {
                let (column, factor) = (&mut entries[variable * stride..][..stride], weight * coefficient);
                terms[index..].iter().for_each(|&(other, coefficient)| column[other] += factor * coefficient);
            }
        }
    }
}

/// The inequalities of a node: the sides of its rows, then its bounds.
#[derive(Default)]
pub(crate) struct Inequalities {
    pub rows: Rows,
    pub bounds: Vec<Bound>,
}

/// The constraint `sign * x[variable] >= right`.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub variable: usize,
    pub sign: f64,
    pub right: f64,
}

impl Inequalities {
    pub(crate) fn len(&self) -> usize {
        self.rows.len() + self.bounds.len()
    }

    /// Sets `slacks` to `a_i'point - right_i`.
    pub(crate) fn slacks(&self, slacks: &mut Vec<f64>, point: &[f64]) {
        slacks.clear();
        slacks.extend(
            self.rows.right.iter().copied().chain(self.bounds.iter().map(|bound| bound.right)).map(|right| -right),
        );
        self.add_image(slacks, point);
    }

    pub(crate) fn add_image(&self, target: &mut [f64], point: &[f64]) {
        self.rows.add_image(target, point);
        for (target, bound) in target[self.rows.len()..].iter_mut().zip(&self.bounds) {
            *target += bound.sign * point[bound.variable];
        }
    }

    pub(crate) fn add_adjoint(&self, target: &mut [f64], weights: &[f64]) {
        self.rows.add_adjoint(target, weights);
        for (weight, bound) in weights[self.rows.len()..].iter().zip(&self.bounds) {
            target[bound.variable] += bound.sign * weight;
        }
    }

    pub(crate) fn add_squares(&self, schur: &mut Matrix, weights: &[f64]) {
        self.rows.add_squares(schur, weights);
        for (weight, bound) in weights[self.rows.len()..].iter().zip(&self.bounds) {
            schur[(bound.variable, bound.variable)] += weight;
        }
    }
}
