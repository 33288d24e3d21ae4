//! Whether a symmetric matrix, given by its lower triangle, is PSD.

use crate::Dyadic;

/// The entries of a guessed factor are below 2^FACTOR_BITS, so sums of their products fit an `i128`.
const FACTOR_BITS: i32 = 50;
/// The share of the largest diagonal entry that the guess leaves over, to outweigh its own errors.
const MARGIN: f64 = 1.0 / (1u64 << 26) as f64;

pub(crate) fn is_psd(matrix: Vec<Vec<Dyadic>>) -> bool {
    // On a large matrix of full rank, elimination's numbers grow to thousands of digits.
    guess_factor(&matrix).is_some_and(|(factor, exponent)| dominates_product(&matrix, &factor, exponent))
        || survives_elimination(matrix)
}

/// Whether `matrix - LL'` is diagonally dominant for `L = factor * 2^exponent`. Then both parts are PSD, whatever L is.
fn dominates_product(matrix: &[Vec<Dyadic>], factor: &[Vec<i64>], exponent: i64) -> bool {
    let mut surplus = vec![Dyadic::ZERO; matrix.len()];
    for (row, line) in matrix.iter().enumerate() {
        for (column, entry) in line.iter().enumerate() {
            let product = factor[row].iter().zip(&factor[column]).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
            let rest = entry - &Dyadic::new(product, 2 * exponent);
            if row == column {
                surplus[row] += &rest;
            } else {
                [row, column].into_iter().for_each(|index| surplus[index] += &-&rest.abs());
            }
        }
    }
    !surplus.iter().any(Dyadic::is_negative)
}

/// A rounded Cholesky factor, with its exponent. It is only a guess: nothing relies on this arithmetic.
fn guess_factor(matrix: &[Vec<Dyadic>]) -> Option<(Vec<Vec<i64>>, i64)> {
    let largest = matrix.iter().filter_map(|line| line.last()).map(Dyadic::to_f64).fold(0.0, f64::max);
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for entries in matrix {
        let mut line: Vec<f64> = Vec::new();
        for (entry, above) in entries.iter().zip(&factor) {
            let known: f64 = line.iter().zip(above).map(|(a, b)| a * b).sum();
            line.push((entry.to_f64() - known) / above.last()?);
        }
        let pivot = entries.last()?.to_f64() - MARGIN * largest - line.iter().map(|entry| entry * entry).sum::<f64>();
        line.push(Some(pivot).filter(|&pivot| pivot > 0.0)?.sqrt());
        factor.push(line);
    }
    let exponent = (largest.sqrt().log2().ceil() as i32).saturating_sub(FACTOR_BITS);
    let whole = |entry: &f64| ((entry / 2f64.powi(exponent)) as i64).clamp(-1 << FACTOR_BITS, 1 << FACTOR_BITS);
    Some((factor.iter().map(|line| line.iter().map(whole).collect()).collect(), exponent.into()))
}

/// Symmetric elimination on a lower triangle. The matrix is PSD exactly when no pivot is negative and each zero pivot
/// has a zero row. Bareiss's division by the previous pivot is exact, since each result is a minor.
fn survives_elimination(mut matrix: Vec<Vec<Dyadic>>) -> bool {
    let mut previous = Dyadic::ONE;
    while let Some(mut line) = matrix.pop() {
        let pivot = line.pop().unwrap_or_default();
        if pivot.is_negative() || (pivot.is_zero() && !line.iter().all(Dyadic::is_zero)) {
            return false;
        }
        if pivot.is_zero() {
            continue;
        }
        for (row, down) in matrix.iter_mut().zip(&line) {
            for (entry, across) in row.iter_mut().zip(&line) {
                let Some(minor) = (&(&*entry * &pivot) - &(down * across)).exact_div(&previous) else { return false };
                *entry = minor;
            }
        }
        previous = pivot;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cycle's Laplacian plus `shift` times the identity, whose least eigenvalue is `shift`.
    fn cycle(order: usize, shift: f64) -> Vec<Vec<Dyadic>> {
        let entry = |gap: usize| if gap == 0 { 2.0 + shift } else { -f64::from(gap == 1 || gap == order - 1) };
        (0..order).map(|row| (0..=row).map(|column| Dyadic::from_f64(entry(row - column)).unwrap()).collect()).collect()
    }

    #[test]
    fn a_guess_confirms_a_definite_matrix_and_no_other() {
        let (factor, exponent) = guess_factor(&cycle(300, 1e-6)).unwrap();
        assert!(dominates_product(&cycle(300, 1e-6), &factor, exponent));
        assert!(!dominates_product(&cycle(300, -1e-15), &factor, exponent));
    }

    #[test]
    fn the_sign_of_the_least_eigenvalue_decides() {
        for shift in [1.0, 1e-6, 1e-9, 1e-15, 0.0, -1e-15, -1e-9, -1.0] {
            assert_eq!(is_psd(cycle(12, shift)), shift >= 0.0, "{shift}");
        }
    }
}
