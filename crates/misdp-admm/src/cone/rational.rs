//! The projection in single precision, without eigenvectors.
//!
//! Reflections remove the null vectors and then reduce the matrix to a tridiagonal `T`. Its positive part is
//! `(T + |T|) / 2`, and Zolotarev's approximation writes `|T|` as a sum of resolvents `(T - is)^-1`. Each column of a
//! tridiagonal resolvent obeys a one-term recurrence, so the sum costs `O(n^2)`, takes no iteration, and is blind to
//! clustered eigenvalues. The reflections are then undone.
//!
//! Matrices are stored in panels of one SIMD vector's width, so that every loop below streams through memory.

use pulp::{Simd, WithSimd};

use super::Face;
use super::zolotarev::{FRACTIONS, POLES};

/// A multiple of the number of lanes of every instruction set.
const WIDTH: usize = 16;

/// Added in the recurrences, whose decay would otherwise end in slow subnormal numbers.
const FLOOR: f32 = 1e-18;

/// The resolvents that one pass of the recurrence carries, enough to hide its latency.
const TOGETHER: usize = 8;
/// The partial sums that a norm is split into, for the same reason.
const PARTIAL_SUMS: usize = 8;
/// A matrix is divided by its norm, or by this if that is smaller.
const SMALLEST_NORM: f64 = 1e-150;
/// A shorter column of the normalised matrix needs no reflection.
const SHORTEST_COLUMN: f32 = 1e-12;
/// Keeps the scaling of a zero tridiagonal matrix finite.
const SMALLEST_RADIUS: f32 = 1e-20;

/// Zeroed storage that starts on a cache line.
struct Aligned {
    data: Vec<f32>,
    range: std::ops::Range<usize>,
}

impl Aligned {
    fn new(length: usize) -> Self {
        let data = vec![0.0; length + WIDTH];
        let start = data.as_ptr().align_offset(size_of::<f32>() * WIDTH) % WIDTH;
        Self { data, range: start..start + length }
    }

    #[inline(always)]
    fn get(&mut self) -> &mut [f32] {
        &mut self.data[self.range.clone()]
    }
}

/// One complex number for each pole.
#[derive(Clone, Copy, Default)]
struct PerPole {
    re: [f32; POLES],
    im: [f32; POLES],
}

pub(super) struct Rational {
    order: usize,
    rank: usize,
    /// The order, rounded up to whole vectors.
    stride: usize,
    matrix: Aligned,
    mirror: Aligned,
    /// Row `size` holds the `v` of the reflection `I - vv'` of the first `size` indices.
    reflectors: Aligned,
    products: Aligned,
    diagonal: Vec<f32>,
    /// Entry `i` couples the indices `i - 1` and `i`.
    coupling: Vec<f32>,
    ratios: Vec<PerPole>,
    seeds: Vec<PerPole>,
}

impl Rational {
    pub(super) fn new(face: &Face) -> Self {
        let (order, stride) = (face.order(), face.order().next_multiple_of(WIDTH));
        let mut reflectors = Aligned::new((order + 2) * stride);
        for reflector in face.reflectors() {
            let row = &mut reflectors.get()[reflector.len() * stride..];
            row.iter_mut().zip(reflector).for_each(|(single, &double)| *single = double as f32);
        }
        Self {
            order,
            rank: face.rank(),
            stride,
            matrix: Aligned::new(stride * stride),
            mirror: Aligned::new(stride * stride),
            reflectors,
            products: Aligned::new(2 * stride),
            diagonal: vec![0.0; order],
            coupling: vec![0.0; order + 1],
            ratios: vec![PerPole::default(); order],
            seeds: vec![PerPole::default(); order],
        }
    }

    pub(super) fn project(&mut self, input: &[f64], output: &mut [f64]) {
        pulp::Arch::new().dispatch(Projection { state: self, input, output });
    }

    /// Copies a packed triangle into the panels, scaled to unit size. Returns that size.
    #[inline(always)]
    fn load<S: Simd>(&mut self, input: &[f64]) -> f64 {
        let (chunks, tail) = input.as_chunks::<PARTIAL_SUMS>();
        let mut sums = [0.0; PARTIAL_SUMS];
        for chunk in chunks {
            (0..PARTIAL_SUMS).for_each(|lane| sums[lane] += chunk[lane] * chunk[lane]);
        }
        let size = (sums.iter().sum::<f64>() + tail.iter().map(|x| x * x).sum::<f64>()).sqrt().max(SMALLEST_NORM);
        let stride = self.stride;
        let factor = size.recip();
        let matrix = self.matrix.get();
        matrix.fill(0.0);
        for row in 0..self.order {
            let entries = &input[row * (row + 1) / 2..][..=row];
            for (panel, entries) in entries.chunks(S::F32_LANES).enumerate() {
                let line = &mut matrix[(panel * stride + row) * S::F32_LANES..][..S::F32_LANES];
                line.iter_mut().zip(entries).for_each(|(single, double)| *single = (double * factor) as f32);
            }
        }
        for row in 0..self.order {
            for column in 0..row {
                matrix[place::<S>(stride, column, row)] = matrix[place::<S>(stride, row, column)];
            }
        }
        size
    }

    /// Reflects ever shorter leading submatrices. One pass over the matrix applies a reflection and multiplies by the
    /// next one's vector.
    #[inline(always)]
    fn tridiagonalize<S: Simd>(&mut self, simd: S) {
        let (stride, lanes) = (self.stride, S::F32_LANES);
        let (matrix, reflectors) = (self.matrix.get(), self.reflectors.get());
        let (mut update, mut product) = self.products.get().split_at_mut(stride);
        update.fill(0.0);
        for size in (0..=self.order).rev() {
            let (lower, upper) = reflectors.split_at_mut((size + 1) * stride);
            let (next, last) = (&mut lower[size * stride..], &upper[..stride]);
            let (last_lines, update_lines) = (S::as_simd_f32s(last).0, S::as_simd_f32s(update).0);
            let panels = size.div_ceil(lanes);
            if size < self.rank {
                // Row `size` takes the last reflection, and what is left of it gives the next one's vector.
                let (own_last, own_update) = (simd.splat_f32s(-last[size]), simd.splat_f32s(-update[size]));
                let (lines, next_lines) = (S::as_simd_f32s(matrix).0, S::as_mut_simd_f32s(next).0);
                let mut squares = simd.splat_f32s(0.0);
                for panel in 0..panels {
                    let line = simd.mul_add_e_f32s(own_last, update_lines[panel], lines[panel * stride + size]);
                    let line = simd.mul_add_e_f32s(own_update, last_lines[panel], line);
                    let line = simd.mul_f32s(line, leading(simd, size - panel * lanes));
                    squares = simd.mul_add_e_f32s(line, line, squares);
                    next_lines[panel] = line;
                }
                self.diagonal[size] = matrix[place::<S>(stride, size, size)] - 2.0 * last[size] * update[size];
                if size == 0 {
                    break;
                }
                let length = simd.reduce_sum_f32s(squares).sqrt();
                let end = next[size - 1];
                let factor =
                    if length > SHORTEST_COLUMN { (length * (length + end.abs())).sqrt().recip() } else { 0.0 };
                self.coupling[size] = -length.copysign(end);
                let next_lines = S::as_mut_simd_f32s(next).0;
                for line in &mut next_lines[..panels] {
                    *line = simd.mul_f32s(*line, simd.splat_f32s(factor));
                }
                next[size - 1] = (end + length.copysign(end)) * factor;
            } else if size == self.rank {
                // The last null vector is removed and no row is reduced yet: this reflection is the identity.
                next.fill(0.0);
            }
            // The rows above it take the last reflection too, two at a time, and are multiplied by the next vector.
            let (lines, next_lines) = (S::as_mut_simd_f32s(matrix).0, S::as_simd_f32s(next).0);
            let product_lines = S::as_mut_simd_f32s(product).0;
            let rows = size.next_multiple_of(2);
            let scalars = (last[..rows].as_chunks::<2>().0, update[..rows].as_chunks::<2>().0);
            let mut along = simd.splat_f32s(0.0);
            for panel in 0..panels {
                let (last_line, update_line) = (simd.neg_f32s(last_lines[panel]), simd.neg_f32s(update_lines[panel]));
                let mut sums = [simd.splat_f32s(0.0); 2];
                let pairs = lines[panel * stride..][..rows].as_chunks_mut::<2>().0.iter_mut();
                for (((pair, last), update), next) in pairs.zip(scalars.0).zip(scalars.1).zip(next.as_chunks::<2>().0) {
                    for k in 0..2 {
                        let line = simd.mul_add_e_f32s(simd.splat_f32s(last[k]), update_line, pair[k]);
                        pair[k] = simd.mul_add_e_f32s(simd.splat_f32s(update[k]), last_line, line);
                        sums[k] = simd.mul_add_e_f32s(simd.splat_f32s(next[k]), pair[k], sums[k]);
                    }
                }
                product_lines[panel] = simd.add_f32s(sums[0], sums[1]);
                along = simd.mul_add_e_f32s(product_lines[panel], next_lines[panel], along);
            }
            // With u = Av - (v'Av / 2) v, reflecting both sides of A subtracts uv' + vu'.
            let along = simd.splat_f32s(-0.5 * simd.reduce_sum_f32s(along));
            for panel in 0..panels {
                product_lines[panel] = simd.mul_add_e_f32s(along, next_lines[panel], product_lines[panel]);
            }
            std::mem::swap(&mut update, &mut product);
        }
    }

    /// Scales `T` to norm at most one, and finds the diagonal of each weighted resolvent and the ratio of each row to
    /// the next. Returns the scale.
    #[inline(always)]
    fn factorize(&mut self) -> f32 {
        let (rank, fractions) = (self.rank, &*FRACTIONS);
        (self.coupling[0], self.coupling[rank]) = (0.0, 0.0);
        let radius = |i: usize| self.diagonal[i].abs() + self.coupling[i].abs() + self.coupling[i + 1].abs();
        let norm = (0..rank).map(radius).fold(SMALLEST_RADIUS, f32::max);
        self.diagonal[..rank].iter_mut().chain(&mut self.coupling[..rank]).for_each(|entry| *entry /= norm);
        let (mut above, mut below) = (PerPole::default(), PerPole::default());
        for down in 0..rank {
            // `ratios` and `seeds` first hold the reciprocal pivots from the top and from the bottom.
            let up = rank - 1 - down;
            above = pivot(self.diagonal[down], &fractions.shifts, self.coupling[down], &above);
            below = pivot(self.diagonal[up], &fractions.shifts, self.coupling[up + 1], &below);
            (self.ratios[down], self.seeds[up]) = (above, below);
        }
        let mut above = PerPole::default();
        for index in 0..rank {
            let below = if index + 1 < rank { self.seeds[index + 1] } else { PerPole::default() };
            let (before, after) = (self.coupling[index], self.coupling[index + 1]);
            let own = self.diagonal[index];
            let (seed, ratio) = (&mut self.seeds[index], &mut self.ratios[index]);
            for pole in 0..POLES {
                let re = own - before * before * above.re[pole] - after * after * below.re[pole];
                let im = fractions.shifts[pole] + before * before * above.im[pole] + after * after * below.im[pole];
                let factor = -0.5 * fractions.weights[pole] / (re * re + im * im);
                (seed.re[pole], seed.im[pole]) = (re * factor, im * factor);
            }
            above = *ratio;
            (ratio.re, ratio.im) = (above.re.map(|re| -after * re), above.im.map(|im| -after * im));
        }
        norm
    }

    /// Overwrites the panels with the positive part of `T`.
    #[inline(always)]
    fn positive_part<S: Simd>(&mut self, simd: S) {
        let (stride, lanes, rank) = (self.stride, S::F32_LANES, self.rank);
        let matrix = self.matrix.get();
        matrix.fill(0.0);
        let (lines, floor) = (S::as_mut_simd_f32s(matrix).0, simd.splat_f32s(FLOOR));
        for panel in 0..rank.div_ceil(lanes) {
            for first in (0..POLES).step_by(TOGETHER) {
                let (mut re, mut im) = ([simd.splat_f32s(0.0); TOGETHER], [simd.splat_f32s(0.0); TOGETHER]);
                for row in (0..rank.min((panel + 1) * lanes)).rev() {
                    let ratio = &self.ratios[row];
                    for k in 0..TOGETHER {
                        let (a, b) = (simd.splat_f32s(ratio.re[first + k]), simd.splat_f32s(ratio.im[first + k]));
                        (re[k], im[k]) = (
                            simd.negate_mul_add_e_f32s(b, im[k], simd.mul_add_e_f32s(a, re[k], floor)),
                            simd.mul_add_e_f32s(b, re[k], simd.mul_add_e_f32s(a, im[k], floor)),
                        );
                    }
                    if let Some(lane) = row.checked_sub(panel * lanes) {
                        // The column of this lane starts here, on the diagonal.
                        let unit = simd.sub_f32s(leading(simd, lane + 1), leading(simd, lane));
                        let seed = &self.seeds[row];
                        for k in 0..TOGETHER {
                            re[k] = simd.mul_add_e_f32s(unit, simd.splat_f32s(seed.re[first + k]), re[k]);
                            im[k] = simd.mul_add_e_f32s(unit, simd.splat_f32s(seed.im[first + k]), im[k]);
                        }
                    }
                    let mut line = lines[panel * stride + row];
                    for part in im {
                        line = simd.add_f32s(line, part);
                    }
                    lines[panel * stride + row] = line;
                }
            }
        }
        for column in 0..rank {
            matrix[place::<S>(stride, column, column)] += 0.5 * (FRACTIONS.constant + self.diagonal[column]);
            if column > 0 {
                matrix[place::<S>(stride, column - 1, column)] += 0.5 * self.coupling[column];
            }
            for row in 0..column {
                matrix[place::<S>(stride, column, row)] = matrix[place::<S>(stride, row, column)];
            }
        }
    }

    /// Multiplies the first `columns` columns from the left by all reflections, shortest first.
    #[inline(always)]
    fn reflect_back<S: Simd>(&mut self, simd: S, columns: usize) {
        let (stride, reflectors) = (self.stride, &*self.reflectors.get());
        let lines = S::as_mut_simd_f32s(self.matrix.get()).0;
        for panel in lines.chunks_exact_mut(stride).take(columns.div_ceil(S::F32_LANES)) {
            let mut along = simd.splat_f32s(0.0);
            for size in 0..=self.order {
                let rows = (size + 1).min(self.order).next_multiple_of(4);
                let (this, next) = (&reflectors[size * stride..][..rows], &reflectors[(size + 1) * stride..][..rows]);
                let mut sums = [simd.splat_f32s(0.0); 4];
                let groups = panel[..rows].as_chunks_mut::<4>().0.iter_mut();
                for ((group, this), next) in groups.zip(this.as_chunks::<4>().0).zip(next.as_chunks::<4>().0) {
                    for k in 0..4 {
                        group[k] = simd.negate_mul_add_e_f32s(simd.splat_f32s(this[k]), along, group[k]);
                        sums[k] = simd.mul_add_e_f32s(simd.splat_f32s(next[k]), group[k], sums[k]);
                    }
                }
                along = simd.add_f32s(simd.add_f32s(sums[0], sums[1]), simd.add_f32s(sums[2], sums[3]));
            }
        }
    }

    #[inline(always)]
    fn transpose<S: Simd>(&mut self) {
        let (stride, lanes) = (self.stride, S::F32_LANES);
        let (source, target) = (&*self.matrix.get(), self.mirror.get());
        target.fill(0.0);
        for across in 0..self.order.div_ceil(lanes) {
            for down in 0..self.rank.div_ceil(lanes) {
                let source = &source[(down * stride + across * lanes) * lanes..][..lanes * lanes];
                let target = &mut target[(across * stride + down * lanes) * lanes..][..lanes * lanes];
                for row in 0..lanes {
                    (0..lanes).for_each(|column| target[row * lanes + column] = source[column * lanes + row]);
                }
            }
        }
        std::mem::swap(&mut self.matrix, &mut self.mirror);
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, factor: f64, output: &mut [f64]) {
        let matrix = &*self.matrix.get();
        for row in 0..self.order {
            for (panel, entries) in output[row * (row + 1) / 2..][..=row].chunks_mut(S::F32_LANES).enumerate() {
                let line = &matrix[(panel * self.stride + row) * S::F32_LANES..][..S::F32_LANES];
                entries.iter_mut().zip(line).for_each(|(double, &single)| *double = f64::from(single) * factor);
            }
        }
    }
}

/// Where the panels keep an entry.
#[inline(always)]
fn place<S: Simd>(stride: usize, row: usize, column: usize) -> usize {
    (column / S::F32_LANES * stride + row) * S::F32_LANES + column % S::F32_LANES
}

/// One in the first `count` lanes, zero in the others.
#[inline(always)]
fn leading<S: Simd>(_: S, count: usize) -> S::f32s {
    static STEP: [[f32; WIDTH]; 2] = [[1.0; WIDTH], [0.0; WIDTH]];
    S::as_simd_f32s(&STEP.as_flattened()[WIDTH - count.min(WIDTH)..]).0[0]
}

/// The reciprocal of `diagonal - i shift - coupling^2 previous`.
#[inline(always)]
fn pivot(diagonal: f32, shifts: &[f32; POLES], coupling: f32, previous: &PerPole) -> PerPole {
    let mut result = PerPole::default();
    for pole in 0..POLES {
        let re = diagonal - coupling * coupling * previous.re[pole];
        let im = shifts[pole] + coupling * coupling * previous.im[pole];
        let factor = (re * re + im * im).recip();
        (result.re[pole], result.im[pole]) = (re * factor, im * factor);
    }
    result
}

struct Projection<'a> {
    state: &'a mut Rational,
    input: &'a [f64],
    output: &'a mut [f64],
}

impl WithSimd for Projection<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { state, input, output } = self;
        let size = state.load::<S>(input);
        state.tridiagonalize(simd);
        let norm = state.factorize();
        state.positive_part(simd);
        state.reflect_back(simd, state.rank);
        state.transpose::<S>();
        state.reflect_back(simd, state.order);
        state.store::<S>(size * f64::from(norm), output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The panels follow the width of the vectors, so each width is a different program.
    #[test]
    fn every_vector_width_gives_the_same_projection() {
        for order in [3, 8, 21] {
            let face = Face::new(&vec![1.0; order], &[vec![1.0; order]]);
            let input: Vec<f64> = (0..order * (order + 1) / 2).map(|index| ((index * index) as f64).sin()).collect();
            let [mut native, mut one, mut four, mut eight] = [(); 4].map(|()| vec![0.0; input.len()]);
            let input = &input;
            Rational::new(&face).project(input, &mut native);
            Projection { state: &mut Rational::new(&face), input, output: &mut one }.with_simd(pulp::Scalar);
            Projection { state: &mut Rational::new(&face), input, output: &mut four }.with_simd(pulp::Scalar128b);
            Projection { state: &mut Rational::new(&face), input, output: &mut eight }.with_simd(pulp::Scalar256b);
            for output in [one, four, eight] {
                assert!(output.iter().zip(&native).all(|(a, b)| (a - b).abs() < 1e-4), "order {order}");
            }
        }
    }
}
