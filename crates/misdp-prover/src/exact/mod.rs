//! Presolve whose every step is one of the proof's. Floating point suggests a step, and the checker's kernel takes it.

mod costs;
mod lemmas;
mod propagate;
mod prover;
mod rank_one;
mod reasons;
mod root;
mod view;

use misdp_proof::Dyadic;

pub(super) use costs::Costs;
pub(super) use lemmas::{ProductFacts, Products};
pub use prover::Prover;
pub(super) use prover::Structure;
pub(super) use rank_one::RankOne;
pub use root::Root;
pub(super) use view::{Line, View, ViewBlock};

/// An `f64` that is at most the number, and equal to it if one is.
pub(super) fn float_below(number: &Dyadic) -> f64 {
    let mut float = number.to_f64().min(f64::MAX);
    while Dyadic::from_f64(float).is_some_and(|exact| exact > *number) {
        float = float.next_down();
    }
    float
}
