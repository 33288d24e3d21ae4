//! The directions in which a block's discrete part is singular.
//!
//! If a principal submatrix holds no continuous variable and has a null vector v, then v'Av = 0, and A can be PSD only
//! if Av = 0. A tolerance on eigenvalues does not enforce that: any error in Av is hidden by a large enough diagonal
//! entry elsewhere. So Av is judged entry by entry, as a linear row is.

use super::magnitude::Scales;
use crate::Lmi;
use crate::tolerance::{NULL_VECTOR_ERROR, ZERO_PIVOT};

pub(super) fn holds(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> bool {
    let members = discrete_rows(lmi, scales, point);
    if members.len() < 2 || members.len() == lmi.order() {
        return true;
    }
    let roots: Vec<f64> = members.iter().map(|&row| lmi.entry(row, row).value(point).sqrt()).collect();
    let scaled = |(row, root): (&usize, &f64)| {
        let entries = members.iter().zip(&roots);
        entries.map(|(&column, other)| lmi.entry(*row, column).value(point) / (root * other)).collect()
    };
    let vectors = null_vectors(members.iter().zip(&roots).map(scaled).collect());
    let outside = (0..lmi.order()).filter(|row| !vectors.is_empty() && !members.contains(row));
    outside.into_iter().all(|row| {
        let measured = |(&column, root): (&usize, &f64)| {
            let entry = lmi.entry(row, column);
            let slack = scales.of_entry(entry, point).slack();
            (entry.value(point) / root, slack / root)
        };
        let entries: Vec<(f64, f64)> = members.iter().zip(&roots).map(measured).collect();
        let size = entries.iter().fold(0.0, |size, entry| entry.0.abs().max(size));
        vectors.iter().all(|vector| {
            let (mut sum, mut slack) = (0.0, 0.0);
            for (weight, (value, own_slack)) in vector.iter().zip(&entries) {
                sum += weight * value;
                slack += weight.abs() * (own_slack + NULL_VECTOR_ERROR * size);
            }
            sum.abs() <= slack
        })
    })
}

/// A greedy set of rows with positive diagonal entries, among which no entry has a continuous variable.
fn discrete_rows(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> Vec<usize> {
    let mut chosen = vec![false; lmi.order()];
    // Entries come row by row, each row's diagonal entry last.
    let mut blocked = None;
    for entry in lmi.entries() {
        let continuous = !scales.are_integer(entry.terms);
        if entry.row == entry.column {
            let noise = scales.of_entry(entry, point).noise();
            chosen[entry.row] = !continuous && blocked != Some(entry.row) && entry.value(point) > noise;
        } else if continuous && chosen[entry.column] {
            blocked = Some(entry.row);
        }
    }
    (0..lmi.order()).filter(|&row| chosen[row]).collect()
}

/// A basis of the null space of a PSD matrix with unit diagonal, by elimination on the largest pivot.
fn null_vectors(mut rest: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let order = rest.len();
    let mut basis: Vec<Vec<f64>> = (0..order).map(|row| (0..order).map(|at| f64::from(at == row)).collect()).collect();
    let mut open: Vec<usize> = (0..order).collect();
    while let Some(&pivot) = open.iter().max_by(|&&left, &&right| rest[left][left].total_cmp(&rest[right][right])) {
        if rest[pivot][pivot] <= ZERO_PIVOT * order as f64 {
            break;
        }
        open.retain(|&row| row != pivot);
        let (line, vector) = (std::mem::take(&mut rest[pivot]), std::mem::take(&mut basis[pivot]));
        for &row in &open {
            let factor = line[row] / line[pivot];
            rest[row].iter_mut().zip(&line).for_each(|(entry, other)| *entry -= factor * other);
            basis[row].iter_mut().zip(&vector).for_each(|(entry, other)| *entry -= factor * other);
        }
    }
    open.into_iter().map(|row| std::mem::take(&mut basis[row])).collect()
}
