//! A strategy whose every leaf is known, and ranks that are threads joined by a slow, shuffling network.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use misdp_model::{Domain, Model};
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::cluster::job::{Dispatch, follow, lead};
use crate::cluster::{Traffic, Transport};
use crate::{Child, Node, Random, Strategy, Verdict, Visit};
use crate::{Outcome, SolveError, Task};

/// Leaves are the whole numbers below 2^DEPTH.
pub(super) const DEPTH: u32 = 9;
pub(super) const LEAVES: u32 = 1 << DEPTH;
pub(super) const OPTIMUM: f64 = 1000.0;

/// Minimise one integer. Which values occur is the strategy's secret.
pub(super) fn model() -> Model {
    let mut model = Model::new();
    let cost = model.scalar("cost", Domain::integer(0.0, 1e6));
    model.minimize(cost).unwrap();
    model
}

/// A permutation of the costs from the optimum up.
fn cost_of(leaf: u32) -> f64 {
    OPTIMUM + f64::from((leaf * 205 + 77) % LEAVES)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Leaves {
    pub(super) first: u32,
    pub(super) count: u32,
    warm_start: Vec<u8>,
}

impl Node for Leaves {
    fn bytes(&self) -> usize {
        self.warm_start.len()
    }

    fn drop_warm_start(&mut self) {
        self.warm_start.clear();
    }
}

impl Leaves {
    fn least_cost(&self) -> f64 {
        (self.first..self.first + self.count).map(cost_of).fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct Toy {
    pub(super) name: &'static str,
    /// How far a bound lies under the truth, for each leaf beyond the first. From `LEAVES` up nothing is pruned.
    pub(super) weakness: u32,
    pub(super) pause: Duration,
    /// What the optimal leaf gives in place of its solution.
    pub(super) surprise: Option<fn(&mut Visit<'_>) -> Verdict<Leaves>>,
    pub(super) visited: Mutex<Vec<u32>>,
}

impl Toy {
    pub(super) fn exhaustive() -> Self {
        let pause = Duration::from_micros(200);
        Self { name: "toy", weakness: LEAVES, pause, surprise: None, visited: Mutex::default() }
    }

    pub(super) fn visited(&self) -> Vec<u32> {
        let mut visited = self.visited.lock().unwrap().clone();
        visited.sort_unstable();
        visited
    }
}

impl Strategy for Toy {
    type Node = Leaves;
    type Worker = ();

    fn describe(&self) -> String {
        self.name.into()
    }

    fn root(&self) -> Leaves {
        Leaves { first: 0, count: LEAVES, warm_start: vec![7; 100] }
    }

    fn worker(&self) {}

    fn process(&self, (): &mut (), node: &Leaves, visit: &mut Visit<'_>) -> Verdict<Leaves> {
        std::thread::sleep(self.pause);
        if visit.should_stop() {
            return Verdict::Stopped;
        }
        if node.count == 1 {
            let cost = cost_of(node.first);
            if let Some(surprise) = self.surprise.filter(|_| cost == OPTIMUM) {
                return surprise(visit);
            }
            visit.offer(&[cost]).unwrap();
            self.visited.lock().unwrap().push(node.first);
            return Verdict::Closed(cost);
        }
        let (count, bound) = (node.count / 2, node.least_cost() - f64::from(self.weakness * (node.count - 1)));
        let child = |first| Child { node: Leaves { first, count, ..node.clone() }, bound };
        Verdict::Branched(vec![child(node.first), child(node.first + count)])
    }

    fn contains(&self, node: &Leaves, point: &[f64]) -> bool {
        (node.first..node.first + node.count).any(|leaf| cost_of(leaf) == point[0])
    }
}

/// For each receiver and each sender, the messages with their times of arrival.
type Network = Vec<Mutex<Vec<VecDeque<(Instant, Vec<u8>)>>>>;

struct Endpoint {
    network: Arc<Network>,
    rank: usize,
    random: Random,
}

impl Transport for Endpoint {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.network.len()
    }

    fn send(&mut self, to: usize, message: Vec<u8>) {
        let longest = if self.random.random_ratio(1, 10) { 8000 } else { 300 };
        let arrival = Instant::now() + Duration::from_micros(self.random.random_range(0..longest));
        self.network[to].lock().unwrap()[self.rank].push_back((arrival, message));
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        let (mut queues, now) = (self.network[self.rank].lock().unwrap(), Instant::now());
        let (size, start) = (queues.len(), self.random.random_range(0..queues.len()));
        let has_arrived = |&from: &usize| queues[from].front().is_some_and(|first| first.0 <= now);
        let from = (start..size).chain(0..start).find(has_arrived)?;
        Some((from, queues[from].pop_front()?.1))
    }

    fn is_sending(&mut self) -> bool {
        false
    }
}

/// Solves on `ranks` ranks, with one way of choosing a strategy on rank 0 and one on the others.
pub(super) fn solve_with(
    task: &Task<'_>,
    ranks: usize,
    leader: Dispatch<'_>,
    follower: &(dyn Fn(&crate::Search<'_>) -> Result<Outcome, SolveError> + Sync),
) -> Result<(Outcome, Traffic), SolveError> {
    let network: Arc<Network> = Arc::new((0..ranks).map(|_| Mutex::new(vec![VecDeque::new(); ranks])).collect());
    let endpoint = |rank: usize| {
        let random = Random::seed_from_u64(task.options.seed * 1000 + rank as u64);
        Box::new(Endpoint { network: Arc::clone(&network), rank, random })
    };
    std::thread::scope(|scope| {
        for transport in (1..ranks).map(endpoint) {
            scope.spawn(move || follow(transport, None, follower));
        }
        lead(task, endpoint(0), leader)
    })
}

pub(super) fn solve(task: &Task<'_>, ranks: usize, toy: &Toy) -> Result<(Outcome, Traffic), SolveError> {
    solve_with(task, ranks, &|search| search.run(toy), &|search| search.run(toy))
}
