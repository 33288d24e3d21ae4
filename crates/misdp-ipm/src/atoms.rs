//! A block's coefficient matrices as sums of shared atoms.
//!
//! An atom is `(u v' + v u') / 2` for two unit vectors, or `v v'` for a vector found by factoring a coefficient of low
//! rank. A bar of a truss is then one atom, whatever its number of entries and of candidate areas. A coefficient that
//! is neither sparse nor of low rank stays a dense matrix.

use std::collections::HashMap;

use misdp_linalg::Matrix;
use misdp_relax::{Block, Entry};

/// What a factorisation may leave over, relative to the diagonal. Files carry about twelve digits.
const LEFTOVER: f64 = 1e-10;
/// The forms on all pairs of square atoms are stored.
const MOST_SQUARES: usize = 3000;

pub(crate) enum Atom {
    Position {
        row: usize,
        column: usize,
    },
    /// The nonzero entries of `v`, the largest of which is 1.
    Square(Vec<(usize, f64)>),
}

pub(crate) enum Form {
    /// Atoms with their weights.
    Sum(Vec<(usize, f64)>),
    Dense,
}

pub(crate) struct Coefficient {
    pub form: Form,
    /// The rows that have an entry.
    pub support: Vec<usize>,
    pub norm: f64,
}

pub(crate) struct Atoms {
    pub block: Block,
    pub atoms: Vec<Atom>,
    /// In the order of the block's terms.
    pub coefficients: Vec<Coefficient>,
}

#[derive(Default)]
struct Dictionary {
    atoms: Vec<Atom>,
    positions: HashMap<(usize, usize), usize>,
    squares_by_support: HashMap<Vec<usize>, Vec<usize>>,
}

impl Atoms {
    pub(crate) fn new(block: &Block) -> Self {
        let mut dictionary = Dictionary::default();
        let order = block.order();
        let describe = |(_, entries): (usize, &[Entry])| {
            let mut support: Vec<usize> = entries.iter().flat_map(|entry| [entry.row, entry.column]).collect();
            support.sort_unstable();
            support.dedup();
            let form = if let Some(squares) = (dictionary.atoms.len() - dictionary.positions.len() < MOST_SQUARES)
                .then(|| low_rank(entries, &support))
                .flatten()
            {
                Form::Sum(squares.into_iter().map(|(vector, weight)| (dictionary.square(vector), weight)).collect())
            } else if entries.len() > (2 * order).max(order * order / 6) {
                Form::Dense
            } else {
                Form::Sum(
                    entries
                        .iter()
                        .map(|entry| (dictionary.position(entry.row, entry.column), entry.weight()))
                        .collect(),
                )
            };
            let norm = entries.iter().map(|entry| entry.weight() * entry.value).sum::<f64>().sqrt();
            Coefficient { form, support, norm }
        };
        let coefficients = block.terms().map(describe).collect();
        Self { block: block.clone(), atoms: dictionary.atoms, coefficients }
    }
}

impl Dictionary {
    fn position(&mut self, row: usize, column: usize) -> usize {
        *self.positions.entry((row, column)).or_insert_with(|| {
            self.atoms.push(Atom::Position { row, column });
            self.atoms.len() - 1
        })
    }

    fn square(&mut self, vector: Vec<(usize, f64)>) -> usize {
        if let [(index, _)] = vector[..] {
            return self.position(index, index);
        }
        let candidates = self.squares_by_support.entry(vector.iter().map(|&(index, _)| index).collect()).or_default();
        let agrees = |known: &[(usize, f64)]| {
            known.iter().zip(&vector).all(|(known, new)| (known.1 - new.1).abs() <= LEFTOVER * new.1.abs())
        };
        let found = candidates.iter().find(|&&atom| matches!(&self.atoms[atom], Atom::Square(known) if agrees(known)));
        found.copied().unwrap_or_else(|| {
            candidates.push(self.atoms.len());
            self.atoms.push(Atom::Square(vector));
            self.atoms.len() - 1
        })
    }
}

type WeightedVector = (Vec<(usize, f64)>, f64);

/// Writes a matrix as `sum weight v v'` by elimination on its largest diagonal entries, if few terms suffice.
fn low_rank(entries: &[Entry], support: &[usize]) -> Option<Vec<WeightedVector>> {
    let size = support.len();
    // Pairs of atoms must stay cheaper than dense products, and a matrix of low rank has few zeros.
    let most = (entries.len() / 3).min(size / 2).min(size.isqrt() + 2);
    if most == 0
        || 2 * most * entries.len() < size * size
        || entries.iter().filter(|entry| entry.row == entry.column).count() < size
    {
        return None;
    }
    let local = |index: usize| support.partition_point(|&other| other < index);
    let mut rest = Matrix::zeros(size, size);
    for entry in entries {
        rest[(local(entry.row), local(entry.column))] = entry.value;
    }
    rest.mirror_lower();
    let roots: Vec<f64> = (0..size).map(|index| rest[(index, index)].abs().sqrt()).collect();
    let negligible = |value: f64, row: usize, column: usize| value.abs() <= LEFTOVER * roots[row] * roots[column];
    let mut squares = Vec::new();
    while !(0..size).all(|column| (column..size).all(|row| negligible(rest[(row, column)], row, column))) {
        // Ties go to the first row, so that multiples of one matrix get the same vectors.
        let largest = (0..size).map(|index| rest[(index, index)].abs()).fold(0.0, f64::max);
        let pivot = (0..size).find(|&index| rest[(index, index)].abs() >= 0.999 * largest)?;
        let weight = rest[(pivot, pivot)];
        let scaled = |(row, &value): (usize, &f64)| if negligible(value, row, pivot) { 0.0 } else { value / weight };
        let vector: Vec<f64> = rest.column(pivot).iter().enumerate().map(scaled).collect();
        if squares.len() == most || negligible(weight, pivot, pivot) || vector.iter().any(|value| value.abs() > 2.0) {
            return None;
        }
        for column in 0..size {
            misdp_linalg::add_scaled(rest.column_mut(column), -weight * vector[column], &vector);
        }
        squares.push((support.iter().copied().zip(vector).filter(|&(_, value)| value != 0.0).collect(), weight));
    }
    Some(squares)
}
