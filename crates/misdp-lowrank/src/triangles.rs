//! The triangle inequalities in the Lagrangian, with their multipliers.

use crate::grid::{LANES, each, sum_lanes};
use crate::problem::Triangle;
use crate::real::Real;

const NO_CUT: u32 = u32::MAX;

/// Where a cut's three products lie in a matrix, below and above the diagonal.
#[derive(Clone, Copy, Default)]
struct Places {
    lower: [u32; 3],
    upper: [u32; 3],
}

/// The numbers of `LANES` cuts, side by side so that their arithmetic is vectorised. An unused lane is all zero.
#[derive(Clone, Copy, Default)]
struct Batch<T> {
    /// The signs of the first two products; the third is their product.
    signs: [[T; LANES]; 2],
    /// Zero, or minus infinity for a face.
    floors: [T; LANES],
    multipliers: [T; LANES],
    /// The multipliers shifted by the penalty on the last slacks: what the combined matrix now holds.
    shifted: [T; LANES],
}

#[derive(Default)]
pub(crate) struct Triangles<T> {
    stride: usize,
    triangles: Vec<Triangle>,
    places: Vec<Places>,
    batches: Vec<Batch<T>>,
    /// For each place, the last cut whose first product lies there; `earlier` chains the others.
    last_at: Vec<u32>,
    earlier: Vec<u32>,
    /// The number of cuts at each index.
    degrees: Vec<u32>,
    /// For each batch, its three products, and then the changes to them.
    scratch: Vec<[[T; LANES]; 3]>,
}

impl<T: Real> Triangles<T> {
    pub(crate) fn reset(&mut self, order: usize, stride: usize) {
        self.unlink();
        self.stride = stride;
        self.scratch.clear();
        self.triangles.clear();
        self.places.clear();
        self.batches.clear();
        self.last_at.resize(order * stride, NO_CUT);
        self.degrees = vec![0; order];
    }

    pub(crate) fn len(&self) -> usize {
        self.triangles.len()
    }

    pub(crate) fn degrees(&self) -> &[u32] {
        &self.degrees
    }

    fn unlink(&mut self) {
        self.places.iter().for_each(|places| self.last_at[places.lower[0] as usize] = NO_CUT);
        self.earlier.clear();
    }

    fn link(&mut self, at: usize) {
        self.earlier.push(std::mem::replace(&mut self.last_at[self.places[at].lower[0] as usize], at as u32));
    }

    /// The batch and the lane of a cut, which is added if it is new.
    fn slot(&mut self, triangle: Triangle) -> (&mut Batch<T>, usize) {
        let [i, j, k] = triangle.corners().map(|corner| corner.index());
        let mut at = self.last_at[i * self.stride + j];
        while at != NO_CUT && self.triangles[at as usize] != triangle {
            at = self.earlier[at as usize];
        }
        let at = if at == NO_CUT { self.len() } else { at as usize };
        if at == self.len() {
            let place = |row: usize, column: usize| (row * self.stride + column) as u32;
            let (lower, upper) = ([place(i, j), place(i, k), place(j, k)], [place(j, i), place(k, i), place(k, j)]);
            self.places.push(Places { lower, upper });
            self.triangles.push(triangle);
            self.link(at);
            [i, j, k].iter().for_each(|&index| self.degrees[index] += 1);
            self.batches.resize_with(at / LANES + 1, Batch::default);
            let ([_, second, third], signs) = (triangle.corners(), &mut self.batches[at / LANES].signs);
            (signs[0][at % LANES], signs[1][at % LANES]) = (T::of(second.sign()), T::of(third.sign()));
        }
        (&mut self.batches[at / LANES], at % LANES)
    }

    pub(crate) fn add_face(&mut self, triangle: Triangle) {
        let (batch, lane) = self.slot(triangle);
        batch.floors[lane] = T::neg_infinity();
    }

    /// Adds a cut, or adds to its multiplier if it is there.
    pub(crate) fn add(&mut self, triangle: Triangle, multiplier: T) {
        let (batch, lane) = self.slot(triangle);
        batch.multipliers[lane] = (batch.multipliers[lane] + multiplier).larger(batch.floors[lane]);
        batch.shifted[lane] = batch.multipliers[lane];
    }

    /// Each cut with a non-zero shifted multiplier.
    pub(crate) fn active(&self) -> impl Iterator<Item = (Triangle, T)> {
        let shifted = |at: usize| self.batches[at / LANES].shifted[at % LANES];
        self.triangles.iter().enumerate().map(move |(at, &cut)| (cut, shifted(at))).filter(|cut| cut.1 != T::zero())
    }

    /// Forgets the shifted multipliers, when the combined matrix has been reset to the cost.
    pub(crate) fn unapply(&mut self) {
        self.batches.iter_mut().for_each(|batch| batch.shifted = [T::zero(); LANES]);
    }

    /// Makes the shifted multipliers the multipliers, and drops the cuts that are slack.
    pub(crate) fn update(&mut self) {
        self.unlink();
        // Filling each hole from the end moves only as many cuts as are dropped.
        for at in (0..self.len()).rev() {
            let (batch, lane) = (at / LANES, at % LANES);
            if self.batches[batch].shifted[lane] == self.batches[batch].floors[lane] {
                self.triangles.swap_remove(at).corners().iter().for_each(|corner| self.degrees[corner.index()] -= 1);
                self.places.swap_remove(at);
                let (last, last_lane) = (self.len() / LANES, self.len() % LANES);
                let mut shift = |field: fn(&mut Batch<T>) -> &mut [T; LANES]| {
                    field(&mut self.batches[batch])[lane] = field(&mut self.batches[last])[last_lane];
                    field(&mut self.batches[last])[last_lane] = T::zero();
                };
                shift(|batch| &mut batch.signs[0]);
                shift(|batch| &mut batch.signs[1]);
                shift(|batch| &mut batch.floors);
                shift(|batch| &mut batch.shifted);
            }
        }
        self.batches.truncate(self.len().div_ceil(LANES));
        self.batches.iter_mut().for_each(|batch| batch.multipliers = batch.shifted);
        (0..self.len()).for_each(|at| self.link(at));
    }

    /// Shifts each multiplier by its slack in `gram` and brings `combined` up to date. Returns the sum of the shifted
    /// multipliers, and the sum of shifted times slack plus the penalty terms.
    #[inline(always)]
    pub(crate) fn apply(&mut self, gram: &[T], combined: &mut [T], penalty: T) -> (f64, f64) {
        // Three separate loops: a vector cannot be loaded quickly right after its lanes were stored one by one.
        let scratch = &mut self.scratch;
        scratch.resize(self.batches.len(), [[T::zero(); LANES]; 3]);
        for (products, places) in scratch.iter_mut().zip(self.places.chunks(LANES)) {
            for (lane, places) in (0..LANES).zip(places) {
                for side in 0..3 {
                    products[side][lane] = gram[places.lower[side] as usize];
                }
            }
        }
        let half_inverse = (penalty + penalty).recip();
        let mut sums = [[T::zero(); LANES]; 2];
        for (batch, products) in self.batches.iter_mut().zip(scratch.iter_mut()) {
            let (Batch { signs: [first, second], floors, multipliers, shifted: before }, [a, b, c]) =
                (*batch, *products);
            let third = each(|at| first[at] * second[at]);
            let slacks = each(|at| T::one() + first[at] * a[at] + second[at] * b[at] + third[at] * c[at]);
            let shifted = each(|at| (multipliers[at] - penalty * slacks[at]).larger(floors[at]));
            let squares = each(|at| (shifted[at] - multipliers[at]) * (shifted[at] + multipliers[at]));
            let change = each(|at| shifted[at] - before[at]);
            sums = [
                each(|at| sums[0][at] + shifted[at]),
                each(|at| sums[1][at] + shifted[at] * slacks[at] + squares[at] * half_inverse),
            ];
            batch.shifted = shifted;
            *products = [
                each(|at| first[at] * change[at]),
                each(|at| second[at] * change[at]),
                each(|at| third[at] * change[at]),
            ];
        }
        for (changes, places) in scratch.iter().zip(self.places.chunks(LANES)) {
            for (lane, places) in (0..LANES).zip(places) {
                for side in 0..3 {
                    let (lower, upper) = (places.lower[side] as usize, places.upper[side] as usize);
                    let entry = combined[lower] - changes[side][lane];
                    (combined[lower], combined[upper]) = (entry, entry);
                }
            }
        }
        sum_lanes(&sums).into()
    }
}
