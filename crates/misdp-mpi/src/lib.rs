//! One search across the ranks of an MPI job. Everything here needs the feature `mpi`, an MPI library and libclang.
//!
//! Every rank runs the same program and calls `join`. Rank 0 builds the model and solves it; the others get all they
//! need from rank 0. `docs/clusters.md` describes the limits, checkpoints and the protocol.
#![cfg_attr(
    feature = "mpi",
    doc = r#"
```no_run
use misdp_model::{Domain, Model};
use misdp_mpi::Role;
use misdp_solver::Solver;

match misdp_mpi::join()? {
    Role::Follower(follower) => follower.serve(),
    Role::Leader(leader) => {
        let mut model = Model::new();
        let count = model.scalar("count", Domain::integer(2.0, 5.0));
        model.minimize(count)?;
        let (outcome, traffic) = leader.solve(Solver::new(&model))?;
        println!("{:?}, on {} ranks", outcome.objective(), traffic.ranks);
    }
}
# Ok::<(), Box<dyn std::error::Error>>(())
```"#
)]

#[cfg(feature = "mpi")]
mod roles;
#[cfg(feature = "mpi")]
#[expect(unsafe_code, reason = "requests that own their buffers need MPI's C interface")]
mod transport;

#[cfg(feature = "mpi")]
pub use {
    misdp_solver::cluster::Traffic,
    roles::{Follower, JoinError, Leader, Role, join},
};
