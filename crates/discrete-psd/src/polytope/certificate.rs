//! The two answers of a membership test.

use std::fmt;

use ndarray::{Array2, ArrayRef2};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::family::Member;
use crate::scalar::symmetric_rationals;
use crate::{Error, Scalar};

/// Whether a matrix lies in a polytope, with the evidence either way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Membership<M> {
    /// It does: it is this combination.
    Inside(Combination<M>),
    /// It does not: it violates this inequality, which holds on the whole polytope.
    Outside(Inequality),
}

impl<M> Membership<M> {
    /// Whether the matrix lies in the polytope.
    pub fn is_inside(&self) -> bool {
        matches!(self, Self::Inside(_))
    }

    /// The weights, or else the inequality.
    ///
    /// # Errors
    /// The inequality, if the matrix is outside.
    pub fn into_result(self) -> Result<Combination<M>, Inequality> {
        match self {
            Self::Inside(weights) => Ok(weights),
            Self::Outside(inequality) => Err(inequality),
        }
    }
}

/// Positive rational weights on at most n(n+1)/2 + 1 packings or cuts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Combination<M> {
    pub(super) order: usize,
    pub(super) terms: Vec<(BigRational, M)>,
}

impl<M: Member> Combination<M> {
    /// Each weight with its packing or cut.
    pub fn terms(&self) -> &[(BigRational, M)] {
        &self.terms
    }

    /// The sum of the weights.
    pub fn total(&self) -> BigRational {
        self.terms.iter().map(|term| &term.0).sum()
    }

    /// The weighted sum of the matrices.
    pub fn to_matrix(&self) -> Array2<BigRational> {
        let scale = self.terms.iter().fold(BigInt::one(), |scale, term| scale.lcm(term.0.denom()));
        let mut sum = Array2::<BigInt>::zeros((self.order, self.order));
        for (weight, member) in &self.terms {
            let weight = weight.numer() * (&scale / weight.denom());
            let (packing, signs) = member.parts();
            for ((i, j), entry) in sum.indexed_iter_mut().filter(|((i, j), _)| packing.together(*i, *j)) {
                *entry += &weight * if signs.get(i) == signs.get(j) { 1 } else { -1 };
            }
        }
        sum.mapv(|entry| BigRational::new(entry, scale.clone()))
    }

    pub(super) fn scaled(mut self, factor: &BigInt) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 *= factor);
        self.terms.retain(|term| !term.0.is_zero());
        self
    }

    pub(super) fn map<N>(self, order: usize, convert: impl Fn(&M) -> N) -> Combination<N> {
        Combination {
            order,
            terms: self.terms.into_iter().map(|(weight, member)| (weight, convert(&member))).collect(),
        }
    }
}

/// The inequality: the sum over i <= j of a_ij X_ij is at most b. Its integers have no common factor.
///
/// It need not define a facet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inequality {
    coefficients: Array2<BigInt>,
    bound: BigInt,
}

impl Inequality {
    pub(super) fn new(coefficients: Array2<BigInt>, bound: BigInt) -> Self {
        let divisor = coefficients.iter().fold(bound.abs(), |divisor, entry| divisor.gcd(entry)).max(BigInt::one());
        Self { coefficients: coefficients.mapv(|entry| entry / &divisor), bound: bound / divisor }
    }

    /// sign * X_ii <= sign.
    pub(super) fn on_diagonal(order: usize, index: usize, sign: i8) -> Self {
        let mut coefficients = Array2::zeros((order, order));
        coefficients[[index, index]] = sign.into();
        Self { coefficients, bound: sign.into() }
    }

    /// The upper triangular matrix a. Each entry off the diagonal counts once.
    pub fn coefficients(&self) -> &Array2<BigInt> {
        &self.coefficients
    }

    /// The right-hand side b.
    pub fn bound(&self) -> &BigInt {
        &self.bound
    }

    /// The left-hand side at a matrix.
    ///
    /// # Errors
    /// If the matrix has another order, or is not finite and symmetric.
    pub fn value_at<T: Scalar>(&self, matrix: &ArrayRef2<T>) -> Result<BigRational, Error> {
        let values = symmetric_rationals(matrix)?;
        let (order, expected) = (values.nrows(), self.coefficients.nrows());
        if order != expected {
            return Err(Error::Invalid(format!("the matrix has order {order} but the inequality has {expected}")));
        }
        Ok(values.iter().zip(&self.coefficients).map(|(value, coefficient)| value * coefficient).sum())
    }

    /// Whether a matrix satisfies the inequality.
    ///
    /// # Errors
    /// As [`value_at`](Self::value_at).
    pub fn holds_at<T: Scalar>(&self, matrix: &ArrayRef2<T>) -> Result<bool, Error> {
        Ok(self.value_at(matrix)? <= self.bound.clone().into())
    }

    pub(super) fn holds_on_integers(&self, matrix: &Array2<i8>) -> bool {
        self.coefficients.iter().zip(matrix).map(|(coefficient, entry)| coefficient * entry).sum::<BigInt>()
            <= self.bound
    }
}

impl fmt::Display for Inequality {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.coefficients.indexed_iter().filter(|(_, coefficient)| !coefficient.is_zero());
        for (position, ((i, j), coefficient)) in terms.enumerate() {
            let signs = if position == 0 { ["", "-"] } else { [" + ", " - "] };
            out.write_str(signs[usize::from(coefficient.is_negative())])?;
            if !coefficient.magnitude().is_one() {
                write!(out, "{} ", coefficient.magnitude())?;
            }
            write!(out, "X[{i}, {j}]")?;
        }
        write!(out, " <= {}", self.bound)
    }
}
