//! One block's share of the Schur complement, `M_ij = <A_i, Z A_j inv(S)>`.
//!
//! For two atoms on the vectors `(p, q)` and `(r, s)` this is the mean of the four products `(p'Zr) (q' inv(S) s)`
//! with `p, q` and `r, s` swapped. Those forms are gathered once for all atoms, so that a column is a few passes over
//! contiguous memory.

use misdp_linalg::{Matrix, product};
use pulp::{Arch, Simd, WithSimd};

use crate::operator::{Operator, Scratch};

/// The bilinear form of one matrix: row `a` holds its values on one of atom `a`'s vectors and on every vector.
#[derive(Default)]
struct Gathered {
    first: Matrix,
    second: Matrix,
}

#[derive(Default)]
pub(crate) struct Assembler {
    multiplier: Gathered,
    inverse: Gathered,
    transposed_vectors: Matrix,
    temporaries: [Matrix; 3],
    column: Vec<f64>,
}

impl Assembler {
    /// Adds the block's share to the lower triangle of `schur`.
    pub(crate) fn add(
        &mut self,
        schur: &mut Matrix,
        operator: &Operator,
        multiplier: &Matrix,
        inverse: &Matrix,
        scratch: &mut Scratch,
    ) {
        if !operator.terms.is_empty() {
            let only_squares = operator.atoms.iter().all(|(first, second)| first == second);
            self.transposed_vectors.transpose_from(&operator.vectors);
            for (gathered, matrix) in [(&mut self.multiplier, multiplier), (&mut self.inverse, inverse)] {
                gathered.load(operator, only_squares, matrix, &self.transposed_vectors, &mut self.temporaries);
            }
            self.column.resize(self.multiplier.first.stride(), 0.0);
            Arch::new().dispatch(Sums { schur, operator, only_squares, assembler: self });
        }
        let [half, full, _] = &mut self.temporaries;
        for (index, (variable, coefficient)) in operator.dense.iter().enumerate() {
            product(half, multiplier, coefficient);
            product(full, half, inverse);
            for (other, coefficient) in &operator.dense[index..] {
                schur[(*other, *variable)] += coefficient.dot(full);
            }
            self.column.clear();
            self.column.resize(schur.rows(), 0.0);
            operator.add_adjoint_of_sums(&mut self.column, full, scratch);
            for other in operator.terms.iter().map(|term| term.variable) {
                schur[(other.max(*variable), other.min(*variable))] += self.column[other];
            }
        }
    }
}

impl Gathered {
    /// With `only_squares`, `second` would equal `first` and is left alone, and only the atoms' own columns are set.
    fn load(
        &mut self,
        operator: &Operator,
        only_squares: bool,
        matrix: &Matrix,
        transposed_vectors: &Matrix,
        temporaries: &mut [Matrix; 3],
    ) {
        let (order, extra) = (operator.order(), operator.vectors.columns());
        let [mixed, mixed_transposed, inner] = temporaries;
        if extra > 0 {
            product(mixed, matrix, &operator.vectors);
            product(inner, transposed_vectors, mixed);
            if !only_squares {
                product(mixed_transposed, transposed_vectors, matrix);
            }
        }
        let forms = |vector: usize| match vector.checked_sub(order) {
            Some(index) => (mixed.column(index), inner.column(index)),
            None if extra == 0 || only_squares => (matrix.column(vector), &[][..]),
            None => (matrix.column(vector), mixed_transposed.column(vector)),
        };
        let atoms = &operator.atoms;
        self.first.reset(atoms.len(), order + extra);
        if only_squares {
            for &(vector, _) in atoms {
                let (units, squares) = forms(vector);
                for (target, &(other, _)) in self.first.column_mut(vector).iter_mut().zip(atoms) {
                    *target = match other.checked_sub(order) {
                        None => units[other],
                        Some(index) if vector < order => mixed[(vector, index)],
                        Some(index) => squares[index],
                    };
                }
            }
            return;
        }
        self.second.reset(atoms.len(), order + extra);
        for vector in 0..order + extra {
            let (units, squares) = forms(vector);
            let targets = self.first.column_mut(vector).iter_mut().zip(self.second.column_mut(vector));
            for ((first, second), &(row, column)) in targets.zip(atoms) {
                (*first, *second) = match row.checked_sub(order) {
                    None => (units[row], units[column]),
                    Some(index) => (squares[index], squares[index]),
                };
            }
        }
    }
}

struct Sums<'a> {
    schur: &'a mut Matrix,
    operator: &'a Operator,
    only_squares: bool,
    assembler: &'a mut Assembler,
}

impl WithSimd for Sums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { schur, operator, only_squares, assembler } = self;
        let Assembler { multiplier, inverse, column: kernel, .. } = assembler;
        let stride = kernel.len();
        let short_terms = operator.parts.len() < 2 * operator.terms.len();
        for (index, term) in operator.terms.iter().enumerate() {
            let start = term.first_atom / S::F64_LANES * S::F64_LANES;
            let sums = S::as_mut_simd_f64s(&mut kernel[start..]).0;
            sums.fill(simd.splat_f64s(0.0));
            let length = sums.len();
            for part in &operator.parts[term.parts.clone()] {
                let (row, column) = operator.atoms[part.atom as usize];
                let (row, column) = (row * stride + start, column * stride + start);
                let (z_first_row, s_first_row) =
                    (lanes::<S>(&multiplier.first, row, length), lanes::<S>(&inverse.first, row, length));
                if only_squares {
                    let weight = simd.splat_f64s(part.weight);
                    for at in 0..length {
                        sums[at] =
                            simd.mul_add_e_f64s(simd.mul_f64s(z_first_row[at], s_first_row[at]), weight, sums[at]);
                    }
                    continue;
                }
                let (z_second_row, s_second_row) =
                    (lanes::<S>(&multiplier.second, row, length), lanes::<S>(&inverse.second, row, length));
                let (z_first_column, s_first_column) =
                    (lanes::<S>(&multiplier.first, column, length), lanes::<S>(&inverse.first, column, length));
                let (z_second_column, s_second_column) =
                    (lanes::<S>(&multiplier.second, column, length), lanes::<S>(&inverse.second, column, length));
                let weight = simd.splat_f64s(0.25 * part.weight);
                for at in 0..length {
                    let mut sum = simd.mul_f64s(z_first_row[at], s_second_column[at]);
                    sum = simd.mul_add_e_f64s(z_first_column[at], s_second_row[at], sum);
                    sum = simd.mul_add_e_f64s(z_second_row[at], s_first_column[at], sum);
                    sum = simd.mul_add_e_f64s(z_second_column[at], s_first_row[at], sum);
                    sums[at] = simd.mul_add_e_f64s(sum, weight, sums[at]);
                }
            }
            let (target, kernel) = (schur.column_mut(term.variable), kernel.as_slice());
            if short_terms {
                for part in &operator.parts[term.parts.start..] {
                    target[part.variable as usize] += part.weight * kernel[part.atom as usize];
                }
            } else {
                for other in &operator.terms[index..] {
                    let parts = operator.parts[other.parts.clone()].iter();
                    target[other.variable] += parts.map(|part| part.weight * kernel[part.atom as usize]).sum::<f64>();
                }
            }
        }
    }
}

#[inline(always)]
fn lanes<S: Simd>(matrix: &Matrix, offset: usize, length: usize) -> &[S::f64s] {
    &S::as_simd_f64s(&matrix.padded()[offset..]).0[..length]
}
