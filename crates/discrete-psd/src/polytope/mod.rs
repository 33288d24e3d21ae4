//! Membership in the paper's polytopes, with a certificate either way.
//!
//! - P(n,r) is the convex hull of the PSD {0,1} matrices of order n and rank at most r.
//! - R(n,r) holds the sums of θ_S 1_S 1_S' over subsets S, with θ >= 0 of total r and a diagonal of at most 1. It equals
//!   the set-completely-positive C(n,r) and contains P(n,r); for r = 1 all three agree (Theorems 5 and 6).
//! - The cut polytope is the convex hull of the PSD {±1} matrices (Theorem 7).
//!
//! Each test is a linear program with exponentially many columns, solved by the simplex method in exact arithmetic.
//! The answer is checked once more, exactly, before it is returned. Orders above [`MAX_ORDER`] are refused at once.
//!
//! ```
//! use discrete_psd::{ndarray::array, polytope};
//!
//! // The paper's example of R(4,2) exceeding P(4,2), corrected: X = PP'/2 with columns {1,3,4}, {2,3} and {2,4}.
//! let x = array![[1., 0., 1., 1.], [0., 2., 1., 1.], [1., 1., 2., 1.], [1., 1., 1., 2.]] / 2.0;
//! assert!(polytope::in_relaxation(&x, 2)?.is_inside());
//! let inequality = polytope::in_packing_polytope(&x, 2)?.into_result().unwrap_err();
//! assert!(!inequality.holds_at(&x)?);
//! # Ok::<(), discrete_psd::Error>(())
//! ```

mod certificate;
mod cone;
mod oracle;
mod simplex;

use ndarray::{Array2, ArrayRef2};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

pub use self::certificate::{Combination, Inequality, Membership};
pub use self::cone::{Cone, Factorization};
use self::oracle::Packings;
use crate::error::square_order;
use crate::scalar::symmetric_rationals;
use crate::{Cut, Error, Packing, Scalar};

/// The largest order accepted. The time about triples with each order.
pub const MAX_ORDER: usize = 12;

/// Decides whether X lies in P(n,r), for r = `rank`. The weights are on packings and sum to 1.
///
/// # Errors
/// If the order is over [`MAX_ORDER`], or the matrix is not square, finite and symmetric.
pub fn in_packing_polytope<T: Scalar>(matrix: &ArrayRef2<T>, rank: usize) -> Result<Membership<Packing>, Error> {
    let x = read(matrix)?;
    let answer = simplex::decide(&x, rank)?;
    let packings = Packings::new(x.nrows(), rank);
    let is_valid = |inequality: &Inequality| packings.maximum(inequality.coefficients()) <= *inequality.bound();
    verified(answer, &x, 1, |packing| packing.rank() <= rank, is_valid)
}

/// Decides whether X lies in R(n,r) = C(n,r), for r = `rank`. The weights sum to r, and are on subsets: packings with
/// at most one block.
///
/// # Errors
/// If the order is over [`MAX_ORDER`], or the matrix is not square, finite and symmetric.
pub fn in_relaxation<T: Scalar>(matrix: &ArrayRef2<T>, rank: usize) -> Result<Membership<Packing>, Error> {
    let x = read(matrix)?;
    if let Some(index) = x.diag().iter().position(|entry| *entry > BigRational::one()) {
        return Ok(Membership::Outside(Inequality::on_diagonal(x.nrows(), index, 1)));
    }
    // With the diagonal settled, X lies in R(n,r) iff X/r lies in P(n,1). R(n,0) is the point 0, which is P(n,0).
    let scale = BigInt::from(rank.max(1));
    let answer = match simplex::decide(&x.map(|entry| entry / &scale), rank.min(1))? {
        Membership::Inside(weights) => Membership::Inside(weights.scaled(&rank.into())),
        Membership::Outside(cut) => {
            Membership::Outside(Inequality::new(cut.coefficients().clone(), cut.bound() * &scale))
        }
    };
    let subsets = Packings::new(x.nrows(), 1);
    let is_valid = |inequality: &Inequality| subsets.maximum(inequality.coefficients()) * rank <= *inequality.bound();
    verified(answer, &x, rank, |subset| subset.rank() <= 1, is_valid)
}

/// Decides whether X lies in the cut polytope. The weights are on cuts and sum to 1.
///
/// # Errors
/// If the order is over [`MAX_ORDER`], or the matrix is not square, finite and symmetric.
pub fn in_cut_polytope<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Membership<Cut>, Error> {
    let x = read(matrix)?;
    let order = x.nrows();
    if let Some(index) = x.diag().iter().position(|entry| !entry.is_one()) {
        let sign = if x[[index, index]] > BigRational::one() { 1 } else { -1 };
        return Ok(Membership::Outside(Inequality::on_diagonal(order, index, sign)));
    }
    // The map between the cones takes the cut polytope of order n to the bordered P(n-1,1).
    let image = Cone::Sign.map_to_other(&x)?;
    let start = order.min(1);
    let answer = match simplex::decide(&image.slice(ndarray::s![start.., start..]).to_owned(), 1)? {
        Membership::Inside(weights) => Membership::Inside(weights.map(order, |subset| {
            Cut::from_sides((0..order).map(|point| point == 0 || subset.block_of(point - 1).is_some()))
        })),
        Membership::Outside(inequality) => Membership::Outside(in_sign_variables(&inequality)),
    };
    let is_valid = |inequality: &Inequality| {
        crate::Family::cuts(order).iter().all(|cut| inequality.holds_on_integers(&cut.to_matrix()))
    };
    verified(answer, &x, 1, |cut| cut.order() == order, is_valid)
}

fn read<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Array2<BigRational>, Error> {
    let order = square_order(matrix.dim())?;
    if order > MAX_ORDER {
        return Err(Error::TooLarge { what: "the order", size: order, limit: MAX_ORDER });
    }
    symmetric_rationals(matrix)
}

/// Substitutes 4 Y_ij = 1 + X_0i + X_0j + X_ij and X_ii = 1, where Y's indices start at 1.
fn in_sign_variables(inequality: &Inequality) -> Inequality {
    let order = inequality.coefficients().nrows() + 1;
    let mut coefficients = Array2::<BigInt>::zeros((order, order));
    let mut bound = inequality.bound() * 4;
    for ((i, j), coefficient) in inequality.coefficients().indexed_iter() {
        bound -= coefficient;
        coefficients[[0, i + 1]] += coefficient;
        coefficients[[0, j + 1]] += coefficient;
        if i == j {
            bound -= coefficient;
        } else {
            coefficients[[i + 1, j + 1]] += coefficient;
        }
    }
    Inequality::new(coefficients, bound)
}

/// Checks an answer from its definition, relying on nothing that the simplex method did.
fn verified<M: crate::family::Member>(
    answer: Membership<M>,
    x: &Array2<BigRational>,
    total: usize,
    is_allowed: impl Fn(&M) -> bool,
    is_valid: impl Fn(&Inequality) -> bool,
) -> Result<Membership<M>, Error> {
    let holds = match &answer {
        Membership::Inside(weights) => {
            weights.terms().iter().all(|(weight, member)| weight.is_positive() && is_allowed(member))
                && (weights.total() - BigInt::from(total)).is_zero()
                && weights.to_matrix() == x
        }
        Membership::Outside(inequality) => is_valid(inequality) && !inequality.holds_at(x)?,
    };
    if holds { Ok(answer) } else { Err(Error::Unverified("a membership certificate")) }
}
