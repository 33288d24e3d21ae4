//! Phase one of the revised simplex method, in integers, for "X is a convex combination of packings".
//!
//! There is a row for each entry i <= j and one for the sum of the weights, and an artificial column for each row. The
//! inverse of the basis is kept as its adjugate, so a pivot divides exactly (Edmonds). Columns come from the oracle;
//! floating point only proposes them. The lexicographic ratio test rules out cycling. If the artificial columns cannot
//! be driven to zero, the final prices are a separating inequality (Farkas's lemma).

use std::cmp::Ordering;

use ndarray::Array2;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::oracle::Packings;
use super::{Combination, Inequality, Membership};
use crate::exact::clear_denominators;
use crate::{Error, Packing};

/// Decides whether the symmetric `x` lies in P(n, rank).
pub(super) fn decide(x: &Array2<BigRational>, rank: usize) -> Result<Membership<Packing>, Error> {
    let order = x.nrows();
    if let Some(((i, j), _)) = x.indexed_iter().find(|(_, entry)| entry.is_negative()) {
        let mut coefficients = Array2::zeros(x.dim());
        coefficients[[i, j]] = -BigInt::one();
        return Ok(Membership::Outside(Inequality::new(coefficients, BigInt::zero())));
    }
    let packings = Packings::new(order, rank);
    let mut basis = Basis::new(x);
    while basis.is_infeasible() {
        let prices = basis.prices();
        let (coefficients, constant) = (basis.as_matrix(&prices), &prices[basis.entries.len()]);
        let gain = |packing: &Packing| basis.rows_of(packing).map(|row| &prices[row]).sum::<BigInt>();
        let mut entering = packings.best::<f64>(&coefficients.map(|price| price.to_f64().unwrap_or(0.0))).1;
        if !gain(&entering).is_positive() {
            let (maximum, packing) = packings.best::<BigInt>(&coefficients);
            if !(&maximum + constant).is_positive() {
                return Ok(Membership::Outside(Inequality::new(coefficients, maximum)));
            }
            entering = packing;
        }
        basis.pivot(entering)?;
    }
    Ok(Membership::Inside(basis.into_weights()))
}

struct Basis {
    order: usize,
    /// The matrix entry of each row but the last.
    entries: Vec<(usize, usize)>,
    /// The basic column of each row; `None` is the row's artificial column.
    columns: Vec<Option<Packing>>,
    /// Row by row, the value of the basic column and then the inverse, all times `determinant`.
    rows: Vec<Vec<BigInt>>,
    determinant: BigInt,
    /// The common denominator that made the right-hand side integral.
    scale: BigInt,
}

impl Basis {
    fn new(x: &Array2<BigRational>) -> Self {
        let order = x.nrows();
        let entries: Vec<_> = (0..order).flat_map(|i| (i..order).map(move |j| (i, j))).collect();
        let one = BigRational::one();
        let sides = clear_denominators(entries.iter().map(|&entry| &x[entry]).chain([&one]));
        let (size, scale) = (sides.len(), sides[entries.len()].clone());
        let row = |(row, side)| [side].into_iter().chain((0..size).map(|k| u8::from(k == row).into())).collect();
        let rows = sides.into_iter().enumerate().map(row).collect();
        Self { order, entries, columns: vec![None; size], rows, determinant: BigInt::one(), scale }
    }

    fn artificial_rows(&self) -> impl Iterator<Item = &Vec<BigInt>> {
        self.rows.iter().zip(&self.columns).filter(|(_, column)| column.is_none()).map(|(row, _)| row)
    }

    fn is_infeasible(&self) -> bool {
        self.artificial_rows().any(|row| row[0].is_positive())
    }

    fn prices(&self) -> Vec<BigInt> {
        (1..=self.rows.len()).map(|k| self.artificial_rows().map(|row| &row[k]).sum()).collect()
    }

    fn as_matrix(&self, prices: &[BigInt]) -> Array2<BigInt> {
        let mut matrix = Array2::zeros((self.order, self.order));
        for (&entry, price) in self.entries.iter().zip(prices) {
            matrix[entry] = price.clone();
        }
        matrix
    }

    /// The rows in which the packing's column is 1.
    fn rows_of(&self, packing: &Packing) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(move |&row| self.entries.get(row).is_none_or(|&(i, j)| packing.together(i, j)))
    }

    fn pivot(&mut self, entering: Packing) -> Result<(), Error> {
        let ones: Vec<usize> = self.rows_of(&entering).collect();
        let direction: Vec<BigInt> = self.rows.iter().map(|row| ones.iter().map(|k| &row[k + 1]).sum()).collect();
        let by_ratio = |&a: &usize, &b: &usize| {
            let pairs = self.rows[a].iter().zip(&self.rows[b]);
            let mut comparisons = pairs.map(|(x, y)| (x * &direction[b]).cmp(&(y * &direction[a])));
            comparisons.find(|comparison| comparison.is_ne()).unwrap_or(Ordering::Equal)
        };
        let leaving = (0..self.rows.len()).filter(|&row| direction[row].is_positive()).min_by(by_ratio);
        let leaving = leaving.ok_or(Error::Unverified("a ratio test"))?;
        let (pivot, pivot_row) = (&direction[leaving], std::mem::take(&mut self.rows[leaving]));
        for (row, factor) in self.rows.iter_mut().zip(&direction) {
            for (entry, above) in row.iter_mut().zip(&pivot_row) {
                *entry = reduced(entry, pivot, factor, above, &self.determinant);
            }
        }
        self.rows[leaving] = pivot_row;
        self.columns[leaving] = Some(entering);
        self.determinant = pivot.clone();
        Ok(())
    }

    fn into_weights(self) -> Combination<Packing> {
        let denominator = &self.determinant * &self.scale;
        let used = self.rows.into_iter().zip(self.columns).filter(|(row, _)| row[0].is_positive());
        let term = |(mut row, column): (Vec<BigInt>, Option<Packing>)| {
            Some((BigRational::new(row.swap_remove(0), denominator.clone()), column?))
        };
        Combination { order: self.order, terms: used.filter_map(term).collect() }
    }
}

/// (entry * pivot - factor * above) / determinant, without intermediate allocations while the minors are small.
fn reduced(entry: &BigInt, pivot: &BigInt, factor: &BigInt, above: &BigInt, determinant: &BigInt) -> BigInt {
    let small = || {
        let wide = |value: &BigInt| value.to_i64().map(i128::from);
        (wide(entry)? * wide(pivot)?).checked_sub(wide(factor)? * wide(above)?)?.checked_div(wide(determinant)?)
    };
    small().map_or_else(|| (entry * pivot - factor * above) / determinant, BigInt::from)
}
