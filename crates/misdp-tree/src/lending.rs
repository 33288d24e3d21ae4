//! The tree as the courier sees it: a store of encoded nodes.

use std::sync::Arc;

use crate::census::{Census, Parcel};
use crate::checkpoint::Naming;
use crate::cluster::{Load, Store};
use crate::encoding::encode;
use crate::frontier::{Open, Ticket};
use crate::resumption::{decisions_of, layout_of};
use crate::run::Tree;
use crate::search::lock;
use crate::{Node, Strategy};

/// A loan ends once its nodes hold this much memory.
const LOAN_BYTES: usize = 1 << 20;

fn pack<N: Node>(open: &Open<N>) -> Parcel {
    Parcel { bound: open.bound, depth: open.depth, node: encode(&*open.node) }
}

pub(crate) fn unpack<N: Node>(parcels: &[Parcel]) -> Result<Vec<Open<N>>, String> {
    let open = |parcel: &Parcel| match postcard::take_from_bytes(&parcel.node) {
        Ok((node, [])) => Ok(Open { node: Arc::new(node), bound: parcel.bound, depth: parcel.depth }),
        _ => Err("a node cannot be decoded; it may come from another version of misdp".to_owned()),
    };
    parcels.iter().map(open).collect()
}

impl<S: Strategy> Store for Tree<'_, S> {
    fn load(&self) -> Load {
        let state = lock(&self.state);
        Load {
            threads: state.active.len(),
            busy: state.busy(),
            waiting: state.frontier.len(),
            best_waiting: state.frontier.least_bound(),
            allowance: state.allowance,
        }
    }

    fn lend(&self, below: f64, most: usize) -> Vec<Parcel> {
        let mut state = lock(&self.state);
        let (below, free_threads) = (below.min(self.search.cutoff()), state.active.len() - state.busy());
        // The best nodes are for this rank's free threads. Of the others every second one goes, so both sides get good ones.
        let spare = state.frontier.by_bound().skip(free_threads).step_by(2).take(most);
        let mut bytes = 0;
        let fits = |(_, open): &(Ticket, &Open<S::Node>)| {
            let before = bytes;
            bytes += open.node.bytes() + size_of::<S::Node>();
            open.bound < below && before < LOAN_BYTES
        };
        let tickets: Vec<Ticket> = spare.take_while(fits).map(|(ticket, _)| ticket).collect();
        let nodes: Vec<_> = tickets.into_iter().filter_map(|ticket| state.frontier.take(ticket)).collect();
        drop(state);
        nodes.iter().map(pack).collect()
    }

    fn adopt(&self, parcels: &[Parcel]) -> Result<(), String> {
        let nodes = unpack(parcels)?;
        let mut state = lock(&self.state);
        for open in nodes {
            state.frontier.push(open);
        }
        state.frontier.shrink_to(2 * self.frontier_budget());
        self.changed.notify_all();
        Ok(())
    }

    fn census(&self, warm_bytes: Option<usize>) -> Census {
        let mut state = lock(&self.state);
        state.prune(self.search.cutoff());
        let mut census = state.census();
        let Some(mut room) = warm_bytes else { return census };
        // A node in progress is saved as it was taken. Sharing the nodes lets the threads go on while they are encoded.
        let waiting = state.frontier.by_bound().map(|(_, open)| open);
        let nodes: Vec<Open<S::Node>> = state.active.iter().flatten().chain(waiting).cloned().collect();
        drop(state);
        for mut open in nodes {
            match room.checked_sub(open.node.bytes()) {
                Some(rest) => room = rest,
                None => Arc::make_mut(&mut open.node).drop_warm_start(),
            }
            census.parcels.push(pack(&open));
        }
        census
    }

    fn naming(&self, parcels: &[Parcel]) -> Naming {
        let decisions = parcels.iter().map(|parcel| decisions_of(self.strategy, self.reformulation, parcel));
        Naming::Decisions { layout: Some(layout_of(self.strategy, self.reformulation)), decisions: decisions.collect() }
    }

    fn allow(&self, nodes: u64) {
        lock(&self.state).allowance += nodes;
        self.changed.notify_all();
    }

    fn withdraw_allowance(&self) -> u64 {
        std::mem::take(&mut lock(&self.state).allowance)
    }

    fn dismiss_threads(&self) {
        lock(&self.state).dismissed = true;
        self.changed.notify_all();
    }

    fn tick(&self) {
        self.pulse(0, f64::NEG_INFINITY);
    }
}
