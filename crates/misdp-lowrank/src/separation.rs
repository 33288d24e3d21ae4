//! Finding violated triangle inequalities.
//!
//! For a pair i > j and a third index k, the four inequalities read `|X_ki + X_kj| <= 1 + X_ij` and
//! `|X_ki - X_kj| <= 1 - X_ij`. Taking only the worst k > i for each pair spreads the cuts over the matrix.

use crate::grid::{Grid, LANES, each};
use crate::problem::{Signed, Triangle};
use crate::real::{Real, vectorized};

/// The low bits of a size, which make room for an index.
const INDEX_BITS: u64 = u16::MAX as u64;

#[derive(Clone, Copy)]
struct Candidate {
    violation: f32,
    first: u16,
    /// Negated if the difference of the two entries is what violates.
    second: Signed,
}

#[derive(Default)]
pub(crate) struct Separator {
    candidates: Vec<Candidate>,
}

impl Separator {
    /// Passes up to `most` triangles that `gram` violates by more than `threshold` to `found`.
    pub(crate) fn run<T: Real>(
        &mut self,
        gram: &Grid<T>,
        order: usize,
        most: usize,
        threshold: f64,
        mut found: impl FnMut(Triangle),
    ) {
        self.candidates.clear();
        vectorized!(self.scan(gram, order, T::of(threshold)));
        if self.candidates.len() > most {
            // Positive floats are ordered as their bits are, so this puts the largest first.
            self.candidates.select_nth_unstable_by_key(most, |candidate| !candidate.violation.to_bits());
            self.candidates.truncate(most);
        }
        for &Candidate { first, second, .. } in &self.candidates {
            let first = usize::from(first);
            let sign = T::of(second.sign());
            let sum = |row: &[T]| (row[first] + sign * row[second.index()]).wide();
            // With the index in the low bits of the size, one integer maximum finds both.
            let tagged = |(index, row): (usize, &[T])| sum(row).abs().to_bits() & !INDEX_BITS | index as u64;
            let rows = gram[..order * gram.stride()].chunks_exact(gram.stride()).enumerate().skip(first + 1);
            let third = (rows.map(tagged).fold(0, u64::max) & INDEX_BITS) as usize;
            let corners = [Signed::new(first, false), second, Signed::new(third, sum(gram.row(third)) > 0.0)];
            if let Some(triangle) = Triangle::new(corners) {
                found(triangle);
            }
        }
    }

    #[inline(always)]
    fn scan<T: Real>(&mut self, gram: &Grid<T>, order: usize, threshold: T) {
        let stride = gram.stride();
        for first in 1..order.saturating_sub(1) {
            let below = &gram[(first + 1) * stride..order * stride];
            for chunk in 0..first.div_ceil(LANES) {
                let (mut sums, mut differences) = ([T::zero(); LANES], [T::zero(); LANES]);
                for row in below.chunks_exact(stride) {
                    let (pivot, entries) = (row[first], row.as_chunks::<LANES>().0[chunk]);
                    sums = each(|lane| (entries[lane] + pivot).abs().larger(sums[lane]));
                    differences = each(|lane| (entries[lane] - pivot).abs().larger(differences[lane]));
                }
                let pairs = gram.lanes(first, chunk);
                let by_sum = each(|lane| sums[lane] - T::one() - pairs[lane]);
                let by_difference = each(|lane| differences[lane] - T::one() + pairs[lane]);
                let worst = each(|lane| by_sum[lane].larger(by_difference[lane]));
                self.collect(first, chunk, &worst, &by_sum, threshold);
            }
        }
    }

    /// Not inlined, so that the scan's arrays stay whole vectors.
    #[inline(never)]
    fn collect<T: Real>(&mut self, first: usize, chunk: usize, worst: &[T; LANES], by_sum: &[T; LANES], threshold: T) {
        let mut lanes = (0..LANES).fold(0u32, |mask, lane| mask | u32::from(worst[lane] > threshold) << lane);
        lanes &= (1 << (first - chunk * LANES).min(LANES)) - 1;
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            lanes &= lanes - 1;
            let second = Signed::new(chunk * LANES + lane, worst[lane] != by_sum[lane]);
            self.candidates.push(Candidate { violation: worst[lane].wide() as f32, first: first as u16, second });
        }
    }
}
