//! The matrix-lifted and the vector-lifted model of the quadratic assignment problem.

use misdp_formulations::size::{check_entries, check_order};
use misdp_formulations::{Lift, Qcqp, Quadratic};
use misdp_model::{Domain, MatrixExpr, Model, Sense, block};
use ndarray::{Array2, Axis};

use super::Qap;
use crate::Error;
use crate::data::check_permutation;

impl Qap {
    /// Model (20) with the four equations of MSDR1, without which its relaxation is unbounded.
    ///
    /// With R = XB', the block `[I X' R'; X I Y; R Y' Z]` forces Y = XBX' at a permutation matrix X (Proposition 6). Y
    /// is a general matrix only when flows and distances are both asymmetric. `pinned` fixes a facility to a place.
    pub(crate) fn matrix_lifted(&self, pinned: Option<(usize, usize)>) -> Result<Lift<Vec<usize>>, Error> {
        let order = self.order();
        check_entries((order as f64).powi(2) * (order as f64 + 5.0))?;
        // Against symmetric flows only the symmetric part of the distances counts.
        let distances = if self.flows == self.flows.t() {
            (&self.distances + &self.distances.t()) / 2.0
        } else {
            self.distances.clone()
        };
        let squares = Array2::from_shape_fn((order, order), |(k, l)| distances.column(k).dot(&distances.column(l)));

        let mut model = Model::new();
        let assigned = model.matrix("X", order, order, Domain::BINARY);
        model.constrain(assigned.row_sums().equals(1.0))?;
        model.constrain(assigned.column_sums().equals(1.0))?;
        if let Some(position) = pinned {
            model.constrain(assigned[position].equals(1.0))?;
        }
        let permuted = permuted_copy(&mut model, "Y", &assigned, &distances)?;
        let permuted_squares = permuted_copy(&mut model, "Z", &assigned, &squares)?;
        let (identity, mixed) = (MatrixExpr::identity(order), assigned.dot(&distances.t()));
        model.psd(&block![
            [&identity, assigned.t(), mixed.t()],
            [&assigned, &identity, &permuted],
            [&mixed, permuted.t(), &permuted_squares]
        ])?;
        model.minimize(permuted.inner(&self.flows) + assigned.inner(&self.linear))?;

        let read = assigned.clone();
        let encode = move |places: &Vec<usize>, values: &mut [f64]| {
            check_permutation(places, order).ok()?;
            assigned.assign(values, |facility, place| f64::from(places[facility] == place));
            permuted.assign(values, |i, j| distances[[places[i], places[j]]]);
            permuted_squares.assign(values, |i, j| squares[[places[i], places[j]]]);
            Some(())
        };
        Ok(Lift::new(model, encode, move |values| {
            round(order, |facility, place| read[(facility, place)].value(values))
        }))
    }

    /// Theorem 9 for the n² entries of X, with zeros for a facility in two places and for two facilities in one.
    pub(super) fn vector_lifted(&self) -> Result<Lift<Vec<usize>>, Error> {
        let order = self.order();
        check_order(order * order + 1)?;
        let split = |entry: usize| (entry / order, entry % order);
        let mut terms = Vec::new();
        let mut clashes = Vec::new();
        for first in 0..order * order {
            let (i, k) = split(first);
            terms.push((first, first, self.flows[[i, i]] * self.distances[[k, k]] + self.linear[[i, k]]));
            for second in 0..first {
                match split(second) {
                    (j, l) if i == j || k == l => {
                        clashes.push(Quadratic::new().product(first, second, 1.0).equals(0.0))
                    }
                    (j, l) => terms.push((
                        first,
                        second,
                        self.flows[[i, j]] * self.distances[[k, l]] + self.flows[[j, i]] * self.distances[[l, k]],
                    )),
                }
            }
        }
        let mut program = Qcqp::new(order * order, Sense::Minimize, Quadratic::from_terms(terms));
        clashes.into_iter().for_each(|clash| program.constrain(clash));
        for (line_step, entry_step) in [(order, 1), (1, order)] {
            for line in 0..order {
                let entries = (0..order).map(|other| line * line_step + other * entry_step);
                program.constrain(Quadratic::from_terms(entries.map(|entry| (entry, entry, 1.0))).equals(1.0));
            }
        }
        let flatten = move |places: &Vec<usize>| {
            (places.len() == order)
                .then(|| places.iter().flat_map(|&chosen| (0..order).map(move |place| place == chosen)).collect())
        };
        Ok(program.lifted_as(flatten, move |x| round(order, |facility, place| x[facility * order + place]))?)
    }
}

/// Variables for XMX', with the bounds, the diagonal and the sums that every permutation X gives it.
fn permuted_copy(
    model: &mut Model,
    name: &str,
    assigned: &MatrixExpr,
    matrix: &Array2<f64>,
) -> Result<MatrixExpr, Error> {
    let (order, is_symmetric) = (matrix.nrows(), matrix == matrix.t());
    let range = |on_diagonal: bool| {
        let entries = matrix.indexed_iter().filter(|((i, j), _)| (i == j) == on_diagonal).map(|(_, &entry)| entry);
        let (least, most) = entries
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), entry| (entry.min(least), entry.max(most)));
        Domain::real(least, most)
    };
    let copy = if is_symmetric {
        model.symmetric(name, order, range(false))
    } else {
        model.matrix(name, order, order, range(false))
    };
    let diagonal = range(true);
    for &(var, _) in copy.diag().iter().flat_map(|entry| entry.terms()) {
        model.set_domain(var, diagonal)?;
    }
    model.constrain(copy.diag().equals(assigned.dot_vector(&matrix.diag().to_vec())))?;
    model.constrain(copy.row_sums().equals(assigned.dot_vector(&matrix.sum_axis(Axis(1)).to_vec())))?;
    if !is_symmetric {
        model.constrain(copy.column_sums().equals(assigned.dot_vector(&matrix.sum_axis(Axis(0)).to_vec())))?;
    }
    Ok(copy)
}

/// The permutation that takes the largest entries of a matrix, one after another.
fn round(order: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut entries: Vec<_> =
        (0..order).flat_map(|i| (0..order).map(move |k| (i, k))).map(|(i, k)| (entry(i, k), i, k)).collect();
    entries.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut places, mut is_taken) = (vec![None; order], vec![false; order]);
    for (_, facility, place) in entries {
        if places[facility].is_none() && !is_taken[place] {
            (places[facility], is_taken[place]) = (Some(place), true);
        }
    }
    places.into_iter().flatten().collect()
}
