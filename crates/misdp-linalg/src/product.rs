//! Matrix products.

use faer::linalg::matmul::matmul;
use faer::{Accum, Par};
use pulp::{Arch, Simd, WithSimd};

use crate::Matrix;
use crate::tile::{PANEL, Panel, Right};

/// Above this many entries the left factor leaves the cache, and `faer`'s packing pays.
const LARGEST_UNPACKED: usize = 160 * 160;

/// `result = left * right`.
pub fn product(result: &mut Matrix, left: &Matrix, right: &Matrix) {
    Product { result, factor: 1.0, left, right, transposed: false, accumulate: false, lower: false }.run();
}

/// `result = left * right'`.
pub fn product_transposed(result: &mut Matrix, left: &Matrix, right: &Matrix) {
    Product { result, factor: 1.0, left, right, transposed: true, accumulate: false, lower: false }.run();
}

/// `result += factor * left * right`.
pub fn add_product(result: &mut Matrix, factor: f64, left: &Matrix, right: &Matrix) {
    Product { result, factor, left, right, transposed: false, accumulate: true, lower: false }.run();
}

/// `result += factor * left * right'`.
pub fn add_product_transposed(result: &mut Matrix, factor: f64, left: &Matrix, right: &Matrix) {
    Product { result, factor, left, right, transposed: true, accumulate: true, lower: false }.run();
}

/// `result = vectors * vectors'`, exactly symmetric.
pub fn gram(result: &mut Matrix, vectors: &Matrix) {
    Product { result, factor: 1.0, left: vectors, right: vectors, transposed: true, accumulate: false, lower: true }
        .run();
    result.mirror_lower();
}

/// `result = left' * right`. On small orders, [`product`] with a stored transpose is faster.
pub fn transposed_product(result: &mut Matrix, left: &Matrix, right: &Matrix) {
    result.reset(left.columns(), right.columns());
    matmul(result.view_mut(), Accum::Replace, left.view().transpose(), right.view(), 1.0, Par::Seq);
}

struct Product<'a> {
    result: &'a mut Matrix,
    factor: f64,
    left: &'a Matrix,
    right: &'a Matrix,
    transposed: bool,
    accumulate: bool,
    /// Entries above the diagonal may be left unwritten.
    lower: bool,
}

impl Product<'_> {
    fn run(self) {
        let (inner, columns) = match self.transposed {
            true => (self.right.columns(), self.right.rows()),
            false => (self.right.rows(), self.right.columns()),
        };
        let rows = self.left.rows();
        assert_eq!(self.left.columns(), inner);
        let small = (1..=LARGEST_UNPACKED).contains(&(rows * inner));
        match (self.accumulate, small) {
            (true, _) => assert_eq!((self.result.rows(), self.result.columns()), (rows, columns)),
            (false, true) => self.result.reshape(rows, columns),
            (false, false) => self.result.reset(rows, columns),
        }
        if small {
            Arch::new().dispatch(self);
        } else {
            let right = if self.transposed { self.right.view().transpose() } else { self.right.view() };
            matmul(self.result.view_mut(), Accum::Add, self.left.view(), right, self.factor, Par::Seq);
        }
    }
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { result, factor, left, right, transposed, accumulate, lower } = self;
        let stride = left.stride() / S::F64_LANES;
        let (inner_step, column_step) = if transposed { (right.stride(), 1) } else { (1, right.stride()) };
        let left = S::as_simd_f64s(left.padded()).0;
        for (panel, target) in S::as_mut_simd_f64s(result.padded_mut()).0.chunks_mut(PANEL * stride).enumerate() {
            let right = Right { entries: &right.padded()[panel * PANEL * column_step..], inner_step, column_step };
            let first = if lower { panel * PANEL / S::F64_LANES } else { 0 };
            Panel { target, left, right, stride, factor, accumulate }.run(simd, first..stride);
        }
    }
}
