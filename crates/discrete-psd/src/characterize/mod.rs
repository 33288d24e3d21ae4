//! The paper's characterisations, each as a test of its own. None of them calls the recogniser.
//!
//! Throughout, d is the diagonal of X and J is the all-ones matrix. Every function refuses, naming the entry, a matrix
//! that is not square, not symmetric or not over the alphabet that the theorem is about.
//!
//! ```
//! use discrete_psd::{characterize, ndarray::array};
//!
//! let x = array![[1, 1, 0], [1, 1, 0], [0, 0, 1]];
//! assert_eq!(characterize::violated_triangles(&x)?.count(), 0);
//! assert!(characterize::has_rank_at_most(&x, 2)? && !characterize::has_rank_at_most(&x, 1)?);
//! assert!(characterize::passes_scaled_test(&x, 2.0)? && !characterize::passes_scaled_test(&x, 1.999)?);
//! # Ok::<(), discrete_psd::Error>(())
//! ```

mod combinatorial;
mod semidefinite;

pub use self::combinatorial::{BlockForm, Triangle, block_form, negative_minors, violated_triangles};
pub use self::semidefinite::{
    binary_image_is_bipartition, certifies_rank, certifies_rank_at_least, has_rank, has_rank_at_least,
    has_rank_at_most, is_ternary_lift, lifted_rank, passes_scaled_test,
};
