//! Section 2 of the paper. The checks are those that `discrete-psd` runs as its tests.

mod claims;

use self::claims::{binary, counting, hulls, signed};
use super::Check;

const fn row(item: &'static str, claim: &'static str, run: fn() -> crate::Result<usize>) -> Check {
    Check { item, claim, run }
}

pub(super) const CHECKS: &[Check] = &[
    row("Theorem 1, (2)", "a binary matrix is PSD iff it is a packing", binary::decomposition),
    row("Proposition 1, Corollary 1", "iff block form, iff triangle inequalities", binary::block_form_and_triangles),
    row("Corollary 1(iv)", "for t >= 0, tX - dd' is PSD iff t >= rank", binary::scaled_test),
    row("Corollary 1(iv), caveat", "t < 0 fails; the least t is no rank", binary::scaled_test_needs_care),
    row("Corollary 2, (3)", "[r d'; d X] is PSD iff the rank is at most r", binary::bordered_matrix),
    row("Theorem 2, Corollary 3", "[I P'; P X] bounds the rank from below", binary::rank_from_below),
    row("Theorem 3", "a PSD lift has rank one iff it is binary", binary::rank_one_lift),
    row("Theorem 3, remark", "that does not extend to rank two", binary::rank_two_lift_is_fractional),
    row("Theorem 4", "packings are counted by Stirling numbers", counting::packing_counts),
    row("Theorem 4, bijections", "packings match partitions and stable sets", counting::bijections),
    row("P(n,r), dimension", "it is full, but I/n is on the boundary", hulls::full_dimension),
    row("P(n,r), corrected remark", "the partition polytope is only a face", hulls::partition_polytope_is_a_face),
    row("Before Theorem 6, as printed", "the matrix lies in P(4,2)", hulls::printed_counterexample_is_inside),
    row("Before Theorem 6, corrected", "with E32 it is in R(4,2), not P(4,2)", hulls::corrected_counterexample),
    row("Before Theorem 6, by rank", "a point of R(4,2) and P(4,3), not P(4,2)", hulls::counterexample_by_rank),
    row("Theorems 5, 6", "P lies in R, whose weights factorise in C", hulls::inclusion_and_factorization),
    row("Propositions 2, 3", "a sign matrix is PSD iff it is a cut", signed::sign_matrices),
    row("Theorem 7", "the cut polytope factorises in both cones", hulls::cut_polytope_and_cones),
    row("Proposition 4, Corollary 4, Theorem 8", "PSD ternary matrices are signed packings", signed::ternary_matrices),
    row("Before Theorem 8, corrected", "the vectors are Q'u, not Qu", signed::permutation_is_transposed),
    row("Proposition 5, corrected", "the converse needs a ternary x", signed::ternary_lift),
    row("Sign and ternary counts", "formula, table and enumeration agree", counting::sign_and_ternary_counts),
];
