//! Kernels on vectors.

use pulp::{Arch, Simd, WithSimd};

use crate::Matrix;

/// The inner product of two vectors of one length.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            dot_with(simd, self.0, self.1)
        }
    }
    assert_eq!(left.len(), right.len());
    Arch::new().dispatch(Dot(left, right))
}

/// `target += factor * source`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    struct AddScaled<'a>(&'a mut [f64], f64, &'a [f64]);
    impl WithSimd for AddScaled<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            add_scaled_with(simd, self.0, self.1, self.2);
        }
    }
    assert_eq!(target.len(), source.len());
    Arch::new().dispatch(AddScaled(target, factor, source));
}

/// `result = matrix * vector`.
pub fn matrix_vector(result: &mut [f64], matrix: &Matrix, vector: &[f64]) {
    struct Apply<'a>(&'a mut [f64], &'a Matrix, &'a [f64]);
    impl WithSimd for Apply<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(result, matrix, vector) = self;
            let width = S::F64_LANES;
            let (lanes, stride) = (S::as_simd_f64s(matrix.padded()).0, matrix.stride() / width);
            for (lane, target) in result.chunks_mut(width).enumerate() {
                // Four sums hide the latency of the multiply-add.
                let mut sums = [simd.splat_f64s(0.0); 4];
                let (quads, rest) = vector.as_chunks::<4>();
                let mut at = lane;
                for quad in quads {
                    for (sum, &factor) in sums.iter_mut().zip(quad) {
                        *sum = simd.mul_add_e_f64s(lanes[at], simd.splat_f64s(factor), *sum);
                        at += stride;
                    }
                }
                for &factor in rest {
                    sums[0] = simd.mul_add_e_f64s(lanes[at], simd.splat_f64s(factor), sums[0]);
                    at += stride;
                }
                let total = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
                simd.partial_store_f64s(target, total);
            }
        }
    }
    assert_eq!((result.len(), vector.len()), (matrix.rows(), matrix.columns()));
    Arch::new().dispatch(Apply(result, matrix, vector));
}

/// `result = matrix' * vector`.
pub fn transposed_matrix_vector(result: &mut [f64], matrix: &Matrix, vector: &[f64]) {
    struct Apply<'a>(&'a mut [f64], &'a Matrix, &'a [f64]);
    impl WithSimd for Apply<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            for (column, target) in self.0.iter_mut().enumerate() {
                *target = dot_with(simd, self.1.column(column), self.2);
            }
        }
    }
    assert_eq!((result.len(), vector.len()), (matrix.columns(), matrix.rows()));
    Arch::new().dispatch(Apply(result, matrix, vector));
}

#[inline(always)]
pub(crate) fn dot_with<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_tail), (right, right_tail)) = (S::as_simd_f64s(left), S::as_simd_f64s(right));
    let mut sums = [simd.splat_f64s(0.0); 4];
    let ((left_quads, left), (right_quads, right)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    for (left, right) in left_quads.iter().zip(right_quads) {
        for index in 0..4 {
            sums[index] = simd.mul_add_e_f64s(left[index], right[index], sums[index]);
        }
    }
    for (&left, &right) in left.iter().zip(right) {
        sums[0] = simd.mul_add_e_f64s(left, right, sums[0]);
    }
    if !left_tail.is_empty() {
        sums[1] = simd.mul_add_e_f64s(simd.partial_load_f64s(left_tail), simd.partial_load_f64s(right_tail), sums[1]);
    }
    simd.reduce_sum_f64s(simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3])))
}

#[inline(always)]
pub(crate) fn add_scaled_with<S: Simd>(simd: S, target: &mut [f64], factor: f64, source: &[f64]) {
    let ((target, target_tail), (source, source_tail)) = (S::as_mut_simd_f64s(target), S::as_simd_f64s(source));
    let factors = simd.splat_f64s(factor);
    for (target, &source) in target.iter_mut().zip(source) {
        *target = simd.mul_add_e_f64s(source, factors, *target);
    }
    for (target, source) in target_tail.iter_mut().zip(source_tail) {
        *target += factor * source;
    }
}
