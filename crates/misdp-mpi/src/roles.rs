//! Starting and ending MPI, and what each rank does in between.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use misdp_solver::cluster::{self, Traffic};
use misdp_solver::{Outcome, SolveError, Solver};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::Communicator;

use crate::transport::MpiTransport;

/// Why MPI cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JoinError {
    /// MPI can be started only once in a process.
    #[error("MPI has already been started in this process")]
    AlreadyStarted,
    /// The library does not allow a process to have threads.
    #[error("the MPI library does not support threads (MPI_THREAD_SERIALIZED)")]
    NoThreads,
}

/// This process's part in the job.
#[must_use]
pub enum Role {
    /// Rank 0.
    Leader(Leader),
    /// Any other rank.
    Follower(Follower),
}

/// Starts MPI, for one solve. Without a launcher such as `mpirun`, the process is a job of one rank.
///
/// MPI ends when the [`Leader`] or [`Follower`] is used up or dropped. A lost rank or a panic aborts the whole job.
pub fn join() -> Result<Role, JoinError> {
    let (universe, threading) =
        mpi::initialize_with_threading(Threading::Serialized).ok_or(JoinError::AlreadyStarted)?;
    if threading < Threading::Serialized {
        return Err(JoinError::NoThreads);
    }
    let is_leader = universe.world().rank() == 0;
    let session = Session { universe, is_used: false };
    Ok(if is_leader { Role::Leader(Leader(session)) } else { Role::Follower(Follower { session, interrupt: None }) })
}

struct Session {
    universe: Universe,
    is_used: bool,
}

impl Session {
    /// The transport must be dropped before the session is.
    fn transport(&mut self) -> Box<MpiTransport> {
        self.is_used = true;
        Box::new(MpiTransport::new(&self.universe))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // Ending MPI waits for all ranks, so one that leaves early has to take the others along.
        let world = self.universe.world();
        if std::thread::panicking() || !self.is_used && world.rank() > 0 {
            world.abort(1);
        }
        if !self.is_used {
            cluster::cancel(self.transport());
        }
    }
}

/// Rank 0. Dropping it without a solve, as after an error in the input, releases the other ranks.
pub struct Leader(Session);

impl Leader {
    /// Solves on all ranks.
    ///
    /// The limits on time and nodes hold for the job; the number of threads and the memory limit for each rank. The
    /// solver's callbacks run on rank 0 alone, and only rank 0 touches files.
    pub fn solve(mut self, solver: Solver<'_>) -> Result<(Outcome, Traffic), SolveError> {
        cluster::lead(solver, self.0.transport())
    }
}

/// A rank other than 0. Dropping it without serving aborts the job.
#[must_use]
pub struct Follower {
    session: Session,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Follower {
    /// Stops all ranks soon after `flag` is set on this one.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Searches with rank 0 until its solve ends.
    pub fn serve(mut self) {
        cluster::follow(self.session.transport(), self.interrupt.take());
    }
}
