//! What ranks say to one another.

use misdp_proof::internal::Record;
use serde::{Deserialize, Serialize};

use super::Traffic;
use super::job::Job;
use crate::Status;
use crate::census::{Census, Parcel};
use crate::encoding::Point;

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// The first message down the spanning tree.
    Job(Box<Job>),
    /// Only a rank whose model and strategy have this `signature` may answer with nodes.
    Ask {
        need: Need,
        signature: u128,
    },
    Refusal,
    Loan {
        number: u64,
        need: Need,
        parcels: Vec<Parcel>,
    },
    Receipt {
        number: u64,
    },
    Incumbent {
        cost: f64,
        point: Point,
    },
    AskAllowance,
    Allowance(u64),
    UnusedAllowance(u64),
    Wave {
        wave: Wave,
        signature: u128,
    },
    Report(Box<Report>),
    /// The last message down the spanning tree.
    End,
}

/// Why a rank asks for nodes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Need {
    /// A thread is idle. The answer is nodes or a refusal.
    Now,
    /// A thread is idle. The answer is nodes, whenever there are some.
    Eventually,
    /// The asker's best node has this bound. Only better nodes are worth sending, and there is no refusal.
    BetterThan(f64),
}

/// A question to all ranks.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Wave {
    /// Answer at once, and lend freely.
    Survey,
    /// Stop lending, and answer when every loan has its receipt.
    Hold,
    /// As `Hold`, but also end the search, for this cause if there is one, and wait for the threads.
    Stop(Option<Halt>),
    /// Answer with the open nodes, if asked to. This follows `Hold` or `Stop`, so no node is under way.
    Collect { nodes: bool },
}

/// The answer to a wave from a rank and all below it.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Report {
    pub(super) census: Census,
    /// The least bound of the nodes that were on loan at any time since the last report, if there were any.
    pub(super) lent_bound: Option<f64>,
    pub(super) halt: Option<Halt>,
    pub(super) numerical: bool,
    pub(super) audit_failure: Option<String>,
    /// Ranks that cannot take part, since they did not arrive at rank 0's strategy.
    pub(super) bystanders: u64,
    pub(super) traffic: Traffic,
    /// The parts of the proof that were made since the last report.
    pub(super) records: Vec<Record>,
}

impl Report {
    pub(super) fn merge(&mut self, other: Self) {
        self.census.merge(other.census);
        self.lent_bound = self.lent_bound.into_iter().chain(other.lent_bound).reduce(f64::min);
        self.halt = self.halt.or(other.halt);
        self.numerical |= other.numerical;
        self.audit_failure = self.audit_failure.take().or(other.audit_failure);
        self.bystanders += other.bystanders;
        self.traffic.merge(other.traffic);
        self.records.extend(other.records);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Halt(#[serde(with = "PortableStatus")] pub(super) Status);

/// Keeps serde out of the public interface of [`Status`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Status")]
enum PortableStatus {
    Optimal,
    Infeasible,
    Unbounded,
    TimeLimit,
    NodeLimit,
    MemoryLimit,
    Interrupted,
    Undecided,
}
