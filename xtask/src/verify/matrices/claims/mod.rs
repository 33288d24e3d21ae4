//! The claims of the paper's section 2, each checked by enumeration or exact arithmetic.
//!
//! The tests of `discrete-psd` and `cargo xtask verify` both compile this folder. A claim returns its number of cases.

use discrete_psd::ndarray::{Array2, ArrayRef2};
use discrete_psd::{BigRational, Error, exact};

pub(crate) type Outcome<T = usize> = Result<T, Box<dyn std::error::Error>>;

macro_rules! require {
    ($condition:expr) => { require!($condition, "the stated example") };
    ($condition:expr, $($case:tt)+) => {
        if !$condition {
            return Err(format!("`{}` fails on {}", stringify!($condition), format_args!($($case)+)).into());
        }
    };
}

pub(crate) mod binary;
pub(crate) mod counting;
pub(crate) mod hulls;
pub(crate) mod signed;

/// Every matrix of this shape over the letters.
pub(crate) fn all_matrices(rows: usize, columns: usize, letters: &[i8]) -> impl Iterator<Item = Array2<i8>> {
    let place = |position: usize| letters.len().pow(position as u32);
    (0..place(rows * columns)).map(move |code| {
        Array2::from_shape_fn((rows, columns), |(i, j)| letters[code / place(i * columns + j) % letters.len()])
    })
}

/// Every symmetric matrix of this order over the letters.
pub(crate) fn all_symmetric(order: usize, letters: &[i8]) -> impl Iterator<Item = Array2<i8>> {
    all_matrices(1, order * (order + 1) / 2, letters).map(move |triangle| {
        Array2::from_shape_fn((order, order), |(i, j)| triangle[[0, i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]])
    })
}

/// Checks each symmetric matrix up to an order, given its rank if the exact test finds it PSD.
pub(crate) fn for_all_symmetric(
    largest: usize,
    letters: &[i8],
    check: impl Fn(&Array2<i8>, Option<usize>) -> Outcome<()>,
) -> Outcome {
    let mut count = 0;
    for x in (0..=largest).flat_map(|order| all_symmetric(order, letters)) {
        check(&x, psd_rank(&x)?)?;
        count += 1;
    }
    Ok(count)
}

pub(crate) fn psd_rank(x: &ArrayRef2<i8>) -> Result<Option<usize>, Error> {
    Ok(exact::test_psd(x)?.psd_rank())
}

pub(crate) fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

pub(crate) fn divided(x: &ArrayRef2<i8>, denominator: i64) -> Array2<BigRational> {
    x.mapv(|entry| fraction(entry.into(), denominator))
}

pub(crate) fn gram(factor: &Array2<i8>) -> Array2<i8> {
    let order = factor.nrows();
    Array2::from_shape_fn((order, order), |(i, j)| factor.row(i).iter().zip(factor.row(j)).map(|(a, b)| a * b).sum())
}

/// Whether the witness has at most three indices and gives the negative value that it states.
pub(crate) fn refutes(witness: &discrete_psd::Witness, x: &Array2<i8>) -> bool {
    let v = witness.to_vector();
    let value: i64 = x.indexed_iter().map(|((i, j), entry)| i64::from(entry * v[i] * v[j])).sum();
    value < 0 && value == witness.value() && v.iter().filter(|entry| **entry != 0).count() <= 3
}

/// Whether `permutation` takes `x` to blocks of these sizes without a zero, and zeros elsewhere.
pub(crate) fn has_blocks(x: &Array2<i8>, permutation: &[usize], sizes: &[usize]) -> bool {
    let owners: Vec<usize> = sizes.iter().enumerate().flat_map(|(block, &size)| vec![block; size]).collect();
    let is_inside = |i: usize, j: usize| owners.get(i).is_some() && owners.get(i) == owners.get(j);
    permutation.len() == x.nrows()
        && (0..x.nrows()).all(|index| permutation.contains(&index))
        && x.indexed_iter().all(|((i, j), _)| (x[[permutation[i], permutation[j]]] != 0) == is_inside(i, j))
}
