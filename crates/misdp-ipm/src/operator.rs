//! One block at one node: the map `x -> constant + sum_j x_j A_j` over the free variables, and its adjoint.

use std::ops::Range;

use misdp_linalg::{Matrix, add_product_transposed, dot, product};

use misdp_relax::Block;

use crate::atoms::{Atom, Atoms, Form};
use crate::reduced::{ABSENT, Variables};

/// An entry this small beside its terms is a rounded zero.
const NOISE: f64 = 1e-11;
/// Only entries below this are examined for that.
const SUSPECT: f64 = 1e-9;

/// The weight of one atom in the coefficient of one variable.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub variable: u32,
    pub atom: u32,
    pub weight: f64,
}

/// A coefficient that is a sum of atoms.
pub(crate) struct Term {
    pub variable: usize,
    pub parts: Range<usize>,
    /// This term and all later ones use only atoms from here on.
    pub first_atom: usize,
}

#[derive(Default)]
pub(crate) struct Operator {
    /// The block's index in the problem.
    pub block: usize,
    /// The rows of the block that are not identically zero.
    pub kept: Vec<usize>,
    /// With the fixed variables' share.
    pub constant: Matrix,
    /// The vectors of the square atoms, as columns.
    pub vectors: Matrix,
    /// Each atom's two vectors: a unit vector below the order, a column of `vectors` from the order on.
    pub atoms: Vec<(usize, usize)>,
    pub parts: Vec<Part>,
    pub terms: Vec<Term>,
    pub dense: Vec<(usize, Matrix)>,
    /// Each free variable of the block, with the Frobenius norm of its coefficient.
    pub norms: Vec<(usize, f64)>,
}

/// Space for [`Operator`]'s methods.
#[derive(Default)]
pub(crate) struct Scratch {
    values: Vec<f64>,
    matrix: Matrix,
    places: Vec<usize>,
    numbers: Vec<usize>,
}

impl Operator {
    pub(crate) fn order(&self) -> usize {
        self.kept.len()
    }

    /// Restricts a block to the free variables.
    pub(crate) fn load(&mut self, block: usize, source: &Atoms, variables: &Variables, scratch: &mut Scratch) {
        self.block = block;
        self.load_constant(source, variables, scratch);
        let Scratch { places, numbers, .. } = scratch;
        let order = self.order();
        let free_terms = || {
            let terms = source.block.terms().zip(&source.coefficients);
            terms
                .map(|((variable, entries), coefficient)| (variables.places[variable], entries, coefficient))
                .filter(|term| term.0 != ABSENT)
        };
        self.parts.clear();
        self.terms.clear();
        self.norms.clear();
        let mut dense_count = 0;
        for (variable, entries, coefficient) in free_terms() {
            self.norms.push((variable, coefficient.norm));
            match &coefficient.form {
                Form::Sum(parts) => {
                    let start = self.parts.len();
                    let part =
                        |&(atom, weight): &(usize, f64)| Part { variable: variable as u32, atom: atom as u32, weight };
                    self.parts.extend(parts.iter().map(part));
                    self.terms.push(Term { variable, parts: start..self.parts.len(), first_atom: 0 });
                }
                Form::Dense => {
                    self.dense.resize_with(self.dense.len().max(dense_count + 1), Default::default);
                    let (owner, matrix) = &mut self.dense[dense_count];
                    *owner = variable;
                    matrix.reset(order, order);
                    for entry in entries {
                        matrix[(places[entry.row], places[entry.column])] = entry.value;
                    }
                    matrix.mirror_lower();
                    dense_count += 1;
                }
            }
        }
        self.dense.truncate(dense_count);
        self.number_atoms(source, places, numbers);
    }

    /// Sets `kept` and `constant`, and leaves each row's new index in the scratch's `places`.
    fn load_constant(&mut self, source: &Atoms, variables: &Variables, scratch: &mut Scratch) {
        let Scratch { matrix, places, .. } = scratch;
        let order = source.block.order();
        source.block.evaluate(&variables.fixed_values, matrix);
        clear_cancellations(matrix, &source.block, &variables.fixed_values);
        places.clear();
        places.resize(order, ABSENT);
        for ((variable, _), coefficient) in source.block.terms().zip(&source.coefficients) {
            if variables.places[variable] != ABSENT {
                coefficient.support.iter().for_each(|&row| places[row] = 0);
            }
        }
        self.kept.clear();
        for row in 0..order {
            if places[row] != ABSENT || matrix.column(row).iter().any(|&value| value != 0.0) {
                places[row] = self.kept.len();
                self.kept.push(row);
            }
        }
        self.constant.reset(self.kept.len(), self.kept.len());
        for (column, &original) in self.kept.iter().enumerate() {
            let entries = matrix.column(original);
            self.constant.column_mut(column).iter_mut().zip(&self.kept).for_each(|(value, &row)| *value = entries[row]);
        }
    }

    /// Numbers the atoms in use by their last appearance, which gives [`Term::first_atom`] its meaning.
    fn number_atoms(&mut self, source: &Atoms, places: &[usize], numbers: &mut Vec<usize>) {
        numbers.clear();
        numbers.resize(source.atoms.len(), ABSENT);
        self.atoms.clear();
        let (order, mut squares) = (self.order(), Vec::new());
        for term in self.terms.iter_mut().rev() {
            for part in self.parts[term.parts.clone()].iter().rev() {
                let number = &mut numbers[part.atom as usize];
                if *number == ABSENT {
                    *number = self.atoms.len();
                    self.atoms.push(match &source.atoms[part.atom as usize] {
                        Atom::Position { row, column } => (places[*row], places[*column]),
                        Atom::Square(vector) => {
                            squares.push(vector);
                            (order + squares.len() - 1, order + squares.len() - 1)
                        }
                    });
                }
            }
            term.first_atom = self.atoms.len();
        }
        let count = self.atoms.len();
        self.atoms.reverse();
        self.terms.iter_mut().for_each(|term| term.first_atom = count - term.first_atom);
        self.parts.iter_mut().for_each(|part| part.atom = (count - 1 - numbers[part.atom as usize]) as u32);
        // The columns follow the atoms' final order.
        let last = 2 * order + squares.len();
        self.atoms
            .iter_mut()
            .filter(|atom| atom.0 >= order)
            .for_each(|atom| *atom = (last - 1 - atom.0, last - 1 - atom.0));
        self.vectors.reset(order, squares.len());
        for (column, vector) in squares.into_iter().rev().enumerate() {
            vector.iter().for_each(|&(row, value)| self.vectors[(places[row], column)] = value);
        }
    }

    /// Adds `sum_j point[j] A_j` to `target`.
    pub(crate) fn add_image(&self, target: &mut Matrix, point: &[f64], scratch: &mut Scratch) {
        let Scratch { values, matrix: scaled, .. } = scratch;
        values.clear();
        values.resize(self.atoms.len(), 0.0);
        for part in &self.parts {
            values[part.atom as usize] += part.weight * point[part.variable as usize];
        }
        let (order, stride) = (self.order(), target.stride());
        scaled.copy_from(&self.vectors);
        let (entries, scaled_entries) = (target.padded_mut(), scaled.padded_mut());
        for (&(row, column), &value) in self.atoms.iter().zip(values.iter()) {
            if row < order {
                entries[column * stride + row] += 0.5 * value;
                entries[row * stride + column] += 0.5 * value;
            } else {
                scaled_entries[(row - order) * stride..][..stride].iter_mut().for_each(|entry| *entry *= value);
            }
        }
        if self.vectors.columns() > 0 {
            add_product_transposed(target, 1.0, scaled, &self.vectors);
        }
        for (variable, coefficient) in &self.dense {
            target.add_scaled(point[*variable], coefficient);
        }
    }

    /// Adds `<A_j, matrix>` to `target[j]` for each variable. The matrix need not be symmetric.
    pub(crate) fn add_adjoint(&self, target: &mut [f64], matrix: &Matrix, scratch: &mut Scratch) {
        self.add_adjoint_of_sums(target, matrix, scratch);
        for (variable, coefficient) in &self.dense {
            target[*variable] += coefficient.dot(matrix);
        }
    }

    /// As [`add_adjoint`](Self::add_adjoint), without the dense coefficients.
    pub(crate) fn add_adjoint_of_sums(&self, target: &mut [f64], matrix: &Matrix, scratch: &mut Scratch) {
        let Scratch { values, matrix: image, .. } = scratch;
        if self.vectors.columns() > 0 {
            product(image, matrix, &self.vectors);
        }
        let (order, stride, entries) = (self.order(), matrix.stride(), matrix.padded());
        let (vectors, image) = (self.vectors.padded(), image.padded());
        values.clear();
        values.extend(self.atoms.iter().map(|&(row, column)| match row.checked_sub(order) {
            None => 0.5 * (entries[column * stride + row] + entries[row * stride + column]),
            Some(index) => dot(&vectors[index * stride..][..stride], &image[index * stride..][..stride]),
        }));
        for part in &self.parts {
            target[part.variable as usize] += part.weight * values[part.atom as usize];
        }
    }
}

/// Sets the entries of a block's `value` at `point` that are only rounding errors to zero.
fn clear_cancellations(value: &mut Matrix, block: &Block, point: &[f64]) {
    // Blocks arrive scaled, so only small entries are suspects.
    if !value.padded().iter().fold(false, |found, entry| found | ((*entry != 0.0) & (entry.abs() < SUSPECT))) {
        return;
    }
    let mut magnitudes = Matrix::zeros(block.order(), block.order());
    for (variable, entry) in block.entries() {
        magnitudes[(entry.row, entry.column)] += (variable.map_or(1.0, |variable| point[variable]) * entry.value).abs();
    }
    magnitudes.mirror_lower();
    let entries = value.padded_mut().iter_mut().zip(magnitudes.padded());
    entries.filter(|(entry, magnitude)| entry.abs() < NOISE * **magnitude).for_each(|(entry, _)| *entry = 0.0);
}
