//! The two set-completely-positive cones of Lieder, Rad and Jarre, and factorisations in them (Theorems 5 to 7).

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::Combination;
use crate::scalar::symmetric_rationals;
use crate::{Cut, Error, Packing, Scalar};

/// The convex hull of the matrices vv', for v in a cone of vectors whose first entry dominates the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cone {
    /// 0 <= v_i <= v_0: the paper's (7).
    Binary,
    /// |v_i| <= v_0: the paper's (14).
    Sign,
}

impl Cone {
    /// The other cone.
    #[must_use]
    pub fn other(self) -> Self {
        if self == Self::Binary { Self::Sign } else { Self::Binary }
    }

    /// Whether `vector` is one of the v that generate this cone.
    pub fn is_generator<T: Scalar>(self, vector: &ArrayRef1<T>) -> bool {
        let values: Option<Vec<BigRational>> = vector.iter().map(|entry| entry.rational()).collect();
        let is_dominated =
            |value: &BigRational, first| value.abs() <= first && (self == Self::Sign || !value.is_negative());
        values.is_some_and(|values| values.iter().all(|value| is_dominated(value, values[0].clone())))
    }

    /// The linear bijection from this cone onto the other: Y to MYM', where M takes v_i to 2v_i - v_0 from the binary
    /// cone and to (v_i + v_0) / 2 from the sign cone. It applies to any symmetric Y.
    ///
    /// # Errors
    /// If the matrix is not square, finite and symmetric.
    pub fn map_to_other<T: Scalar>(self, matrix: &ArrayRef2<T>) -> Result<Array2<BigRational>, Error> {
        let y = symmetric_rationals(matrix)?;
        let two = BigInt::from(2);
        // Both formulas leave v_0 as it is.
        let map = |own: &BigRational, first: &BigRational| match self {
            Self::Binary => own * &two - first,
            Self::Sign => (own + first) / &two,
        };
        let rows = Array2::from_shape_fn(y.dim(), |(i, j)| map(&y[[i, j]], &y[[0, j]]));
        Ok(Array2::from_shape_fn(y.dim(), |(i, j)| map(&rows[[i, j]], &rows[[i, 0]])))
    }
}

/// A matrix of order n + 1 as a sum of terms θ vv', with θ > 0 and generators v of a [`Cone`] that have v_0 = 1.
///
/// ```
/// use discrete_psd::{ndarray::array, polytope};
///
/// let weights = polytope::in_relaxation(&array![[1.0, 0.5], [0.5, 1.0]], 2)?.into_result().unwrap();
/// let factorization = weights.factorization();
/// let bordered = factorization.to_matrix();
/// assert_eq!(bordered.row(0).map(ToString::to_string), array!["2", "1", "1"]);
/// assert_eq!(factorization.to_other_cone().to_matrix(), polytope::Cone::Binary.map_to_other(&bordered)?);
/// # Ok::<(), discrete_psd::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factorization {
    cone: Cone,
    order: usize,
    terms: Vec<(BigRational, Array1<i8>)>,
}

impl Factorization {
    /// The cone that the factorisation shows the matrix to be in.
    pub fn cone(&self) -> Cone {
        self.cone
    }

    /// Each θ with its v.
    pub fn terms(&self) -> &[(BigRational, Array1<i8>)] {
        &self.terms
    }

    /// The sum.
    pub fn to_matrix(&self) -> Array2<BigRational> {
        Array2::from_shape_fn((self.order, self.order), |(i, j)| {
            self.terms.iter().map(|(weight, vector)| weight * BigInt::from(vector[i] * vector[j])).sum()
        })
    }

    /// The factorisation of this matrix's image under [`Cone::map_to_other`].
    #[must_use]
    pub fn to_other_cone(&self) -> Self {
        let map = |entry: i8| if self.cone == Cone::Binary { 2 * entry - 1 } else { (entry + 1) / 2 };
        let terms = self.terms.iter().map(|(weight, vector)| (weight.clone(), vector.mapv(map))).collect();
        Self { cone: self.cone.other(), order: self.order, terms }
    }
}

impl Combination<Packing> {
    /// Factorises `[r d'; d X]` in the binary cone, where X is the combination and d its diagonal (Theorems 5 and 6).
    ///
    /// The corner r is the total weight, times the most blocks in a term if that is over 1. So for weights from
    /// [`in_relaxation`](super::in_relaxation) it is the rank that was asked about.
    pub fn factorization(&self) -> Factorization {
        let most_blocks = self.terms.iter().map(|(_, packing)| packing.rank()).fold(1, usize::max);
        let mut weights = BTreeMap::<Vec<i8>, BigRational>::new();
        for (weight, packing) in &self.terms {
            // A block that the packing lacks is the empty set, which takes up the slack.
            for block in 0..most_blocks {
                let members = (0..self.order).map(|point| i8::from(packing.block_of(point) == Some(block)));
                let generator = [1].into_iter().chain(members).collect();
                *weights.entry(generator).or_insert_with(BigRational::zero) += weight;
            }
        }
        let terms = weights.into_iter().map(|(vector, weight)| (weight, vector.into())).collect();
        Factorization { cone: Cone::Binary, order: self.order + 1, terms }
    }
}

impl Combination<Cut> {
    /// Factorises `[1 x'; x X]` in the sign cone, where X is the combination and x its first column (Theorem 7).
    pub fn factorization(&self) -> Factorization {
        let lifted = |cut: &Cut| [1].iter().chain(cut.signs()).copied().collect();
        let terms = self.terms.iter().map(|(weight, cut)| (weight.clone(), lifted(cut))).collect();
        Factorization { cone: Cone::Sign, order: self.order + 1, terms }
    }
}
