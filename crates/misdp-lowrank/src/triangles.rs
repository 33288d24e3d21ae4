//! The triangle inequalities in the Lagrangian, with their multipliers.

use crate::grid::Grid;
use crate::problem::Triangle;
use crate::real::Real;

const NO_CUT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Cut<T> {
    triangle: Triangle,
    /// The signs of the second and third corners.
    signs: [T; 2],
    /// Zero, or minus infinity for a face.
    floor: T,
    multiplier: T,
    /// The multiplier shifted by the penalty on the last slack: what the combined matrix now holds.
    shifted: T,
}

#[derive(Default)]
pub(crate) struct Triangles<T> {
    order: usize,
    cuts: Vec<Cut<T>>,
    /// For each pair, the last cut that has it as its first two corners; `earlier` chains the others.
    last_at_pair: Vec<u32>,
    earlier: Vec<u32>,
}

impl<T: Real> Triangles<T> {
    pub(crate) fn reset(&mut self, order: usize) {
        self.order = order;
        self.cuts.clear();
        self.earlier.clear();
        self.last_at_pair.clear();
        self.last_at_pair.resize(order * order, NO_CUT);
    }

    pub(crate) fn len(&self) -> usize {
        self.cuts.len()
    }

    fn pair(&self, triangle: Triangle) -> usize {
        triangle.corners()[0].index() * self.order + triangle.corners()[1].index()
    }

    fn find(&self, triangle: Triangle) -> Option<usize> {
        let link = |at: u32| (at != NO_CUT).then_some(at as usize);
        std::iter::successors(link(self.last_at_pair[self.pair(triangle)]), |&at| link(self.earlier[at]))
            .find(|&at| self.cuts[at].triangle == triangle)
    }

    fn link(&mut self, at: usize) {
        let pair = self.pair(self.cuts[at].triangle);
        self.earlier.push(std::mem::replace(&mut self.last_at_pair[pair], at as u32));
    }

    fn find_or_push(&mut self, triangle: Triangle) -> &mut Cut<T> {
        let at = self.find(triangle).unwrap_or_else(|| {
            let [_, second, third] = triangle.corners();
            let (signs, zero) = ([T::of(second.sign()), T::of(third.sign())], T::zero());
            self.cuts.push(Cut { triangle, signs, floor: zero, multiplier: zero, shifted: zero });
            self.link(self.cuts.len() - 1);
            self.cuts.len() - 1
        });
        &mut self.cuts[at]
    }

    pub(crate) fn add_face(&mut self, triangle: Triangle) {
        self.find_or_push(triangle).floor = T::neg_infinity();
    }

    /// Adds a cut, or adds to its multiplier if it is there.
    pub(crate) fn add(&mut self, triangle: Triangle, multiplier: T) {
        let cut = self.find_or_push(triangle);
        cut.multiplier = (cut.multiplier + multiplier).larger(cut.floor);
    }

    /// Each cut with a non-zero shifted multiplier.
    pub(crate) fn active(&self) -> impl Iterator<Item = (Triangle, T)> {
        self.cuts.iter().filter(|cut| cut.shifted != T::zero()).map(|cut| (cut.triangle, cut.shifted))
    }

    /// Forgets the shifted multipliers, when the combined matrix has been reset to the cost.
    pub(crate) fn unapply(&mut self) {
        self.cuts.iter_mut().for_each(|cut| cut.shifted = T::zero());
    }

    /// Moves each multiplier by `share` of the way to its shifted value, and drops the cuts that are slack.
    pub(crate) fn update(&mut self, share: T) {
        for at in 0..self.cuts.len() {
            let pair = self.pair(self.cuts[at].triangle);
            self.last_at_pair[pair] = NO_CUT;
        }
        self.cuts.retain(|cut| cut.shifted != cut.floor);
        self.earlier.clear();
        for at in 0..self.cuts.len() {
            let cut = &mut self.cuts[at];
            cut.multiplier = (cut.multiplier + share * (cut.shifted - cut.multiplier)).larger(cut.floor);
            self.link(at);
        }
    }

    pub(crate) fn drift(&mut self, share: T) {
        for cut in &mut self.cuts {
            cut.multiplier = (cut.multiplier + share * (cut.shifted - cut.multiplier)).larger(cut.floor);
        }
    }

    /// Adds the number of cuts at each index to `counts`.
    pub(crate) fn count_corners(&self, counts: &mut [T], weight: T) {
        self.cuts.iter().flat_map(|cut| cut.triangle.corners()).for_each(|corner| counts[corner.index()] += weight);
    }

    /// Shifts each multiplier by its slack in `gram` and brings `combined` up to date. Returns the sum of the shifted
    /// multipliers, and the sum of shifted times slack plus the penalty terms.
    #[inline(always)]
    pub(crate) fn apply(&mut self, gram: &Grid<T>, combined: &mut Grid<T>, penalty: T, drift: T) -> (f64, f64) {
        let stride = gram.stride();
        let (gram, combined): (&[T], &mut [T]) = (gram, combined);
        let (half_inverse, mut total, mut excess) = ((penalty + penalty).recip(), 0.0, 0.0);
        for batch in self.cuts.chunks_mut(32) {
            let (mut batch_total, mut batch_excess) = (T::zero(), T::zero());
            for cut in batch {
                let [i, j, k] = cut.triangle.corners();
                let (i, j, k) = (i.index(), j.index(), k.index());
                let (row_i, row_j, row_k) = (i * stride, j * stride, k * stride);
                let (ij, ik, jk) = (cut.signs[0], cut.signs[1], cut.signs[0] * cut.signs[1]);
                let slack = T::one() + ij * gram[row_i + j] + ik * gram[row_i + k] + jk * gram[row_j + k];
                let shifted = (cut.multiplier - penalty * slack).larger(cut.floor);
                let (change, step) = (shifted - cut.shifted, shifted - cut.multiplier);
                batch_total += shifted;
                batch_excess += shifted * slack + step * (shifted + cut.multiplier) * half_inverse;
                cut.shifted = shifted;
                cut.multiplier += drift * step;
                for (lower, upper, sign) in
                    [(row_i + j, row_j + i, ij), (row_i + k, row_k + i, ik), (row_j + k, row_k + j, jk)]
                {
                    let entry = combined[lower] - sign * change;
                    (combined[lower], combined[upper]) = (entry, entry);
                }
            }
            (total, excess) = (total + batch_total.wide(), excess + batch_excess.wide());
        }
        (total, excess)
    }
}
