//! Moving nodes and incumbents between ranks, with no rank in the middle.
//!
//! A rank with an idle thread asks random ranks for nodes. After two refusals it leaves a standing request with its
//! neighbours in a hypercube, which serve it as soon as they can, and falls silent (the lifelines of Saraswat et al.).
//! Ten times a second each rank also tells a random one its best bound, and gets better nodes if there are any, which
//! keeps the whole search close to best-bound order.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};

use super::message::{Message, Need};
use super::{Courier, Link, Load};
use crate::Random;
use crate::census::Parcel;
use crate::encoding::Point;

const RANDOM_ATTEMPTS: u32 = 2;
const BALANCE_PERIOD: Duration = Duration::from_millis(100);
const BALANCE_NODES: usize = 2;

pub(super) struct Sharing {
    random: Random,
    is_awaiting_answer: bool,
    refusals: u32,
    /// The ranks that hold a standing request of this one.
    lifelines: BTreeSet<usize>,
    /// The ranks whose standing requests this one holds.
    dependants: VecDeque<usize>,
    next_balance: Instant,
    loans_made: u64,
    /// The least bound in each loan that has no receipt yet.
    unconfirmed: BTreeMap<u64, f64>,
    lent_bound: Option<f64>,
    /// For each neighbour in the spanning tree, the best cost that it is known to have.
    known_costs: BTreeMap<usize, f64>,
}

impl Sharing {
    pub(super) fn new(link: &Link, seed: u64) -> Self {
        Self {
            random: Random::seed_from_u64(!seed ^ link.rank as u64),
            is_awaiting_answer: false,
            refusals: 0,
            lifelines: BTreeSet::new(),
            dependants: VecDeque::new(),
            next_balance: Instant::now() + BALANCE_PERIOD,
            loans_made: 0,
            unconfirmed: BTreeMap::new(),
            lent_bound: None,
            known_costs: link.children().chain(link.parent()).map(|rank| (rank, f64::INFINITY)).collect(),
        }
    }

    pub(super) fn on_refusal(&mut self) {
        self.is_awaiting_answer = false;
        self.refusals += 1;
    }

    pub(super) fn on_receipt(&mut self, number: u64) {
        self.unconfirmed.remove(&number);
    }

    pub(super) fn has_nodes_under_way(&self) -> bool {
        !self.unconfirmed.is_empty()
    }

    /// The least bound on loan at any time since the last call.
    pub(super) fn take_lent_bound(&mut self) -> Option<f64> {
        std::mem::replace(&mut self.lent_bound, self.unconfirmed.values().copied().reduce(f64::min))
    }
}

impl Courier<'_> {
    /// Serves the standing requests, and makes this rank's own.
    pub(super) fn share_nodes(&mut self, load: Load) {
        if self.link.size == 1 || self.strategy.is_none() || self.waves.is_holding() {
            return;
        }
        while load.waiting > 0
            && let Some(&rank) = self.sharing.dependants.front()
            && self.lend(rank, Need::Eventually)
        {
            self.sharing.dependants.pop_front();
        }
        if load.waiting > 0 || load.busy == load.threads {
            self.sharing.refusals = 0;
        } else if self.sharing.refusals >= RANDOM_ATTEMPTS {
            let (rank, size) = (self.link.rank, self.link.size);
            for neighbour in (0..=size.ilog2()).map(|bit| rank ^ (1 << bit)).filter(|&neighbour| neighbour < size) {
                if self.sharing.lifelines.insert(neighbour) {
                    self.link.send(neighbour, Message::Ask { need: Need::Eventually, signature: self.signature });
                }
            }
        } else if !std::mem::replace(&mut self.sharing.is_awaiting_answer, true) {
            self.ask_anyone(Need::Now);
        }
        if Instant::now() >= self.sharing.next_balance {
            self.sharing.next_balance = Instant::now() + BALANCE_PERIOD;
            self.ask_anyone(Need::BetterThan(load.best_waiting));
        }
    }

    fn ask_anyone(&mut self, need: Need) {
        let other = (self.link.rank + self.sharing.random.random_range(1..self.link.size)) % self.link.size;
        self.link.send(other, Message::Ask { need, signature: self.signature });
    }

    pub(super) fn on_ask(&mut self, from: usize, need: Need, signature: u128) {
        let is_peer = signature == self.signature;
        if is_peer && !self.waves.is_holding() && self.lend(from, need) {
            return;
        }
        match need {
            Need::Now => self.link.send(from, Message::Refusal),
            Need::Eventually if is_peer => self.sharing.dependants.push_back(from),
            _ => {}
        }
    }

    /// Tells whether there was anything to send.
    fn lend(&mut self, to: usize, need: Need) -> bool {
        let parcels = match need {
            Need::BetterThan(bound) => self.store.lend(bound, BALANCE_NODES),
            Need::Now | Need::Eventually => self.store.lend(f64::INFINITY, usize::MAX),
        };
        let Some(bound) = parcels.iter().map(|parcel| parcel.bound).reduce(f64::min) else { return false };
        let (sharing, traffic) = (&mut self.sharing, &mut self.link.traffic);
        sharing.loans_made += 1;
        sharing.unconfirmed.insert(sharing.loans_made, bound);
        sharing.lent_bound = Some(sharing.lent_bound.map_or(bound, |earlier| earlier.min(bound)));
        traffic.transfers += 1;
        traffic.moved_nodes += parcels.len() as u64;
        traffic.moved_bytes += parcels.iter().map(|parcel| parcel.node.len() as u64).sum::<u64>();
        self.link.send(to, Message::Loan { number: sharing.loans_made, need, parcels });
        true
    }

    pub(super) fn on_loan(&mut self, from: usize, number: u64, need: Need, parcels: &[Parcel]) {
        if let Err(reason) = self.store.adopt(parcels) {
            self.search.fail_audit(reason);
        }
        self.link.send(from, Message::Receipt { number });
        match need {
            Need::Now => self.sharing.is_awaiting_answer = false,
            Need::Eventually => drop(self.sharing.lifelines.remove(&from)),
            Need::BetterThan(_) => {}
        }
    }

    /// Sends the incumbent to each neighbour in the spanning tree that may not have one as good.
    pub(super) fn spread_incumbent(&mut self) {
        // Read first: the point can only get better meanwhile.
        let cost = self.search.incumbent_cost();
        for (&rank, known) in self.sharing.known_costs.iter_mut().filter(|(_, known)| cost < **known) {
            *known = cost;
            if let Some(point) = self.search.incumbent() {
                self.link.send(rank, Message::Incumbent { cost, point: Point::new(&point) });
            }
        }
    }

    pub(super) fn on_incumbent(&mut self, from: usize, cost: f64, point: &Point) {
        self.sharing.known_costs.entry(from).and_modify(|known| *known = known.min(cost));
        // It passes this rank's checker too. If it did not, the bounds that rank 0 is told would still be valid.
        let _ = self.search.offer(&point.values());
    }
}
