//! The three models of a tour.

use std::f64::consts::PI;

use misdp_formulations::size::check_entries;
use misdp_formulations::{AssociationScheme, Lift};
use misdp_model::{Domain, MatrixExpr, Model, TOLERANCE};
use ndarray::Array2;

use super::{Tsp, greedy_tour, normalized};
use crate::data::check_permutation;
use crate::{Error, Qap};

impl Tsp {
    /// The model of Cvetković, Čangalović and Kovačević-Vujčić: a 2-regular graph X is a tour exactly when
    /// `2I - X + αJ - βI` is PSD, for any β from above 0 to `h = 2 - 2cos(2π/n)` and any α ≥ β/n.
    ///
    /// β is a little below h and has ten binary digits, so that the data are exact and tours lie inside the cone. α is between
    /// 1.25 and 1.9 times β/n: small enough that the indicator of up to half the cities gives their subtour inequality.
    pub(super) fn connectivity(&self) -> Result<Lift<Vec<usize>>, Error> {
        let cities = self.cities();
        let connectivity = (2.0 * (PI / cities as f64).sin()).powi(2);
        // Beyond its tolerance the checker accepts a tour by one factorisation, without exact arithmetic.
        let shift = rounded_down((connectivity - 5.0 * TOLERANCE).max(connectivity / 2.0), 10);
        let spread = rounded_down(1.9 * shift / cities as f64, 2);
        let mut model = Model::new();
        let edges = model.symmetric_with_diagonal("X", cities, Domain::BINARY, 0.0);
        self.add_length_and_degrees(&mut model, &edges)?;
        model.psd(&((2.0 - shift) * MatrixExpr::identity(cities) - &edges + spread))?;
        let decode = decoder(edges.clone());
        let encode = move |tour: &Vec<usize>, values: &mut [f64]| {
            let positions = inverse(tour, cities)?;
            edges.assign(values, |i, j| f64::from([1, cities - 1].contains(&positions[i].abs_diff(positions[j]))));
            Some(())
        };
        Ok(Lift::new(model, encode, decode))
    }

    /// (29): the scheme of the cycle, with its edges binary. The degrees are implied, and stated for the solver's sake.
    pub(super) fn scheme(&self) -> Result<Lift<Vec<usize>>, Error> {
        check_entries((self.cities() as f64).powi(4) / 8.0)?;
        let mut model = Model::new();
        let variables = AssociationScheme::cycle(self.cities())?.add_to(&mut model, 1)?;
        self.add_length_and_degrees(&mut model, variables.binary())?;
        let decode = decoder(variables.binary().clone());
        Ok(Lift::new(model, move |tour: &Vec<usize>, values| variables.assign(tour, values), decode))
    }

    /// Example 5: (20) with half the distances as flows and the cycle as distances. The tour starts at the first city.
    pub(super) fn assignment(&self) -> Result<Lift<Vec<usize>>, Error> {
        let cities = self.cities();
        check_entries((cities as f64).powi(3))?;
        let cycle =
            Array2::from_shape_fn((cities, cities), |(k, l)| f64::from([1, cities - 1].contains(&k.abs_diff(l))));
        let lift = Qap::new(&self.distances / 2.0, cycle)?.matrix_lifted(Some((0, 0)))?;
        Ok(lift.map(
            move |tour: &Vec<usize>| inverse(&normalized(tour), cities),
            move |places| inverse(&places, cities).unwrap_or(places),
        ))
    }

    fn add_length_and_degrees(&self, model: &mut Model, edges: &MatrixExpr) -> Result<(), Error> {
        model.minimize(edges.inner(&self.distances) / 2.0)?;
        Ok(model.constrain(edges.row_sums().equals(2.0))?)
    }
}

fn decoder(edges: MatrixExpr) -> impl Fn(&[f64]) -> Vec<usize> {
    move |values| greedy_tour(edges.rows(), |i, j| -edges[(i, j)].value(values))
}

fn inverse(permutation: &[usize], length: usize) -> Option<Vec<usize>> {
    check_permutation(permutation, length).ok()?;
    let mut inverse = vec![0; length];
    permutation.iter().enumerate().for_each(|(position, &entry)| inverse[entry] = position);
    Some(inverse)
}

/// A positive number, cut to its leading binary digits.
fn rounded_down(number: f64, digits: u32) -> f64 {
    f64::from_bits(number.to_bits() & (u64::MAX << (f64::MANTISSA_DIGITS - digits)))
}
