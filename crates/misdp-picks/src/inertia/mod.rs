//! Inertia, for a block to which a budget allows only a few more terms of rank one: the edges of a
//! network, or the sensors of a design.
//!
//! Such a term removes at most one negative eigenvalue (Weyl). So with the integer variables at their lower bounds, and
//! the others where they help most, the block `A` has no more negative eigenvalues than there are picks left. If it has
//! as many, each pick `aa'` must remove one, which it does exactly when `1 + a' inv(A) a <= 0`. In a spanning tree this
//! forbids cycles, and every subtree that is less well connected than the whole must be.

mod detection;
mod listing;
mod queries;

pub use detection::Inertia;
