//! The paper's section 2 claim by claim, and the crate's behaviour beyond it.

#[path = "../../../../xtask/src/verify/matrices/claims/mod.rs"]
mod claims;
mod exact;
mod families;
mod input;
mod polytopes;
mod recognition;

macro_rules! tests_of_claims {
    ($($module:ident::$claim:ident),* $(,)?) => {$(
        #[test]
        fn $claim() {
            claims::$module::$claim().unwrap();
        }
    )*};
}

tests_of_claims!(
    binary::decomposition,
    binary::block_form_and_triangles,
    binary::scaled_test,
    binary::scaled_test_needs_care,
    binary::bordered_matrix,
    binary::rank_from_below,
    binary::rank_one_lift,
    binary::rank_two_lift_is_fractional,
    signed::sign_matrices,
    signed::ternary_matrices,
    signed::permutation_is_transposed,
    signed::ternary_lift,
    counting::packing_counts,
    counting::sign_and_ternary_counts,
    counting::bijections,
    hulls::printed_counterexample_is_inside,
    hulls::corrected_counterexample,
    hulls::counterexample_by_rank,
    hulls::inclusion_and_factorization,
    hulls::cut_polytope_and_cones,
    hulls::full_dimension,
    hulls::partition_polytope_is_a_face,
);
