//! `f32` and `f64` behind one trait, with their SIMD vectors.

use std::ops::{AddAssign, MulAssign, SubAssign};

use pulp::Simd;
use pulp::bytemuck::Pod;

pub(crate) trait Real: num_traits::Float + AddAssign + SubAssign + MulAssign + Pod + Default + Send {
    type Pack<S: Simd>: Pod;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Pack<S>;
    /// `a * b + c`.
    fn fused<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>, c: Self::Pack<S>) -> Self::Pack<S>;

    /// Unlike `max`, this ignores NaN and so is one instruction.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

macro_rules! real {
    ($float:ty, $pack:ident, $splat:ident, $fused:ident) => {
        impl Real for $float {
            type Pack<S: Simd> = S::$pack;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }

            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$pack {
                simd.$splat(value)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, a: S::$pack, b: S::$pack, c: S::$pack) -> S::$pack {
                simd.$fused(a, b, c)
            }
        }
    };
}

real!(f32, f32s, splat_f32s, mul_add_e_f32s);
real!(f64, f64s, splat_f64s, mul_add_e_f64s);

/// Runs a block of plain loops, compiled for the best instruction set that this processor has.
macro_rules! vectorized {
    ($body:expr) => {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;
