//! One tree across processes. It is public only for `misdp-solver` and `misdp-mpi`, and may change in any release.
//!
//! Every rank runs the ordinary tree on its threads. Its calling thread is the *courier*, which alone sends and receives:
//!
//! - `sharing`: ranks take nodes from one another directly, and incumbents flood a spanning tree of the ranks.
//! - `waves`: rank 0 sends questions down that tree and the answers are summed on the way up. They give the global bound,
//!   detect the end, and collect checkpoints.
//! - `allowance`: under a node limit, rank 0 deals out the right to process nodes.
//!
//! A single process that writes checkpoints is a cluster of one.

mod allowance;
mod courier;
mod job;
mod message;
mod sharing;
#[cfg(test)]
mod tests;
mod waves;

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(super) use self::courier::Courier;
pub use self::job::{cancel, follow, lead};
use self::message::Message;
use super::census::{Census, Parcel};
use super::checkpoint::Naming;
use super::encoding::encode;

/// Each rank's number of children in the spanning tree: 1,024 ranks are four steps deep.
const FAN_OUT: usize = 8;

/// Carries messages reliably, and in order between each two ranks. Dropping it discards those still under way.
pub trait Transport: Send {
    /// This process's number. Rank 0 leads.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Starts to send a message to another rank, without waiting.
    fn send(&mut self, to: usize, message: Vec<u8>);

    /// A message that has arrived, with its sender, without waiting.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)>;

    /// Whether some message that was sent still needs calls of this function or of [`receive`](Self::receive) to arrive.
    fn is_sending(&mut self) -> bool;
}

/// What the ranks sent to one another during a search, summed over all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The number of ranks.
    pub ranks: u64,
    /// The number of their threads that search.
    pub threads: u64,
    /// Messages of every kind, the model included.
    pub messages: u64,
    /// Their size.
    pub bytes: u64,
    /// The messages that carried nodes.
    pub transfers: u64,
    /// The nodes in those.
    pub moved_nodes: u64,
    /// The size of those nodes, warm starts included.
    pub moved_bytes: u64,
    /// The time that the threads spent without a node.
    pub idle: Duration,
}

impl Traffic {
    fn merge(&mut self, other: Self) {
        self.ranks += other.ranks;
        self.threads += other.threads;
        self.messages += other.messages;
        self.bytes += other.bytes;
        self.transfers += other.transfers;
        self.moved_nodes += other.moved_nodes;
        self.moved_bytes += other.moved_bytes;
        self.idle += other.idle;
    }
}

/// How much work a rank has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Load {
    pub(super) threads: usize,
    /// The threads that are processing a node.
    pub(super) busy: usize,
    pub(super) waiting: usize,
    pub(super) best_waiting: f64,
    /// How many more nodes the rank may start.
    pub(super) allowance: u64,
}

/// One rank's part of the tree.
pub(super) trait Store {
    fn load(&self) -> Load;

    /// Removes up to `most` nodes with bounds under `below`, and at most half of those that no thread is about to take.
    fn lend(&self, below: f64, most: usize) -> Vec<Parcel>;

    fn adopt(&self, parcels: &[Parcel]) -> Result<(), String>;

    /// With `warm_bytes` it includes the open nodes; the best keep warm starts of that size in all.
    fn census(&self, warm_bytes: Option<usize>) -> Census;

    /// What these nodes mean, for a checkpoint.
    fn naming(&self, parcels: &[Parcel]) -> Naming;

    fn allow(&self, nodes: u64);

    fn withdraw_allowance(&self) -> u64;

    /// Makes each thread leave once it has filed its node.
    fn dismiss_threads(&self);

    /// Does the periodic work that threads do while they process nodes.
    fn tick(&self);
}

/// One rank's connection to the others.
pub(super) struct Link {
    transport: Option<Box<dyn Transport>>,
    rank: usize,
    size: usize,
    /// Messages to this rank itself, and those that came before the job did.
    backlog: VecDeque<(usize, Message)>,
    traffic: Traffic,
}

impl Link {
    pub(super) fn alone() -> Self {
        Self { transport: None, rank: 0, size: 1, backlog: VecDeque::new(), traffic: Traffic::default() }
    }

    fn new(transport: Box<dyn Transport>) -> Self {
        Self { rank: transport.rank(), size: transport.size(), transport: Some(transport), ..Self::alone() }
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    fn parent(&self) -> Option<usize> {
        self.rank.checked_sub(1).map(|rank| rank / FAN_OUT)
    }

    fn children(&self) -> std::ops::Range<usize> {
        (self.rank * FAN_OUT + 1).min(self.size)..(self.rank * FAN_OUT + 1 + FAN_OUT).min(self.size)
    }

    fn send(&mut self, to: usize, message: Message) {
        if to == self.rank {
            self.backlog.push_back((to, message));
        } else {
            self.send_encoded(to, encode(&message));
        }
    }

    fn send_to_children(&mut self, message: &Message) {
        let bytes = encode(message);
        self.children().for_each(|child| self.send_encoded(child, bytes.clone()));
    }

    fn send_encoded(&mut self, to: usize, bytes: Vec<u8>) {
        self.traffic.messages += 1;
        self.traffic.bytes += bytes.len() as u64;
        if let Some(transport) = &mut self.transport {
            transport.send(to, bytes);
        }
    }

    fn receive(&mut self) -> Option<(usize, Message)> {
        self.backlog.pop_front().or_else(|| {
            let (from, bytes) = self.transport.as_mut()?.receive()?;
            // Like a lost rank, this leaves no way to go on or to agree on stopping.
            Some((from, postcard::from_bytes(&bytes).expect("all ranks run the same version of misdp")))
        })
    }
}

/// How long to sleep before looking for messages again. Answers come soon or not at all, so it grows with the silence.
pub fn polling_pause(silence: Duration) -> Duration {
    (silence / 2).clamp(Duration::from_micros(100), Duration::from_millis(1))
}
