//! Finding violated odd cycles by shortest paths among the literals.
//!
//! A step whose product has the value `x` gets the length `(1 - x) / 2`. An odd cycle is violated if it is shorter
//! than 1. The literals' graph is symmetric, so a search from `v` has found one once it has reached some `u` and `-u`,
//! and it need only go half the way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cycle::{Side, sides_of};
use crate::{Classes, Graph, Literal, Sign};

/// Lengths are integers, with this for 1.
const ONE: u32 = 1 << 24;
/// Added to every step, so that short cycles are found first.
const STEP: u32 = ONE >> 14;
/// A cycle has to be shorter than this.
const LONGEST: u32 = ONE - (ONE >> 10);
const UNREACHED: u32 = u32::MAX / 2;
/// A value this close to a solution's is no reason to search from its edge.
const NEARLY_ONE: f64 = 0.999;

#[derive(Default)]
pub(crate) struct Separator {
    distances: Vec<u32>,
    predecessors: Vec<Literal>,
    reached: Vec<Literal>,
    /// Each key is a distance, followed by a literal's slot.
    queue: BinaryHeap<Reverse<u64>>,
    /// The lengths of the steps along each edge: one keeps the literal's sign, and one changes it.
    lengths: Vec<[u32; 2]>,
    /// The vertex at which the next round goes on, if the last ran out of work.
    cursor: usize,
    /// The links that all searches have looked at.
    pub(crate) scanned: usize,
}

/// Signs that follow the values along a spanning forest of the most decided edges.
pub(crate) fn round(graph: &Graph, values: &[f64]) -> Vec<Sign> {
    let mut edges: Vec<usize> = (0..values.len()).collect();
    edges.sort_unstable_by_key(|&edge| Reverse(values[edge].abs().to_bits()));
    let mut classes = Classes::new(graph.order());
    for edge in edges {
        classes.join(graph.edges()[edge].equality(values[edge] < 0.0));
    }
    classes.signs()
}

impl Separator {
    /// Cycles that the values violate. It stops early once it has looked at `most_links` links.
    pub(crate) fn run(&mut self, graph: &Graph, values: &[f64], most_links: usize) -> Vec<Vec<Side>> {
        let order = graph.order();
        self.distances.resize(2 * order, UNREACHED);
        self.predecessors.resize(2 * order, Literal::new(0, false));
        self.lengths.clear();
        let length = |product: f64| STEP + (0.5 * (1.0 - product) * f64::from(ONE)) as u32;
        self.lengths.extend(values.iter().map(|&value| [length(value), length(-value)]));

        // Signs violate no cycle, so every violated one has an edge whose value differs from theirs.
        let signs = round(graph, values);
        let mut is_source = vec![false; order];
        for (edge, value) in graph.edges().iter().zip(values) {
            if value * f64::from(edge.product(&signs)) < NEARLY_ONE {
                let [low, high] = edge.ends();
                is_source[if graph.degree(low) < graph.degree(high) { low } else { high }] = true;
            }
        }

        let limit = self.scanned + most_links;
        let mut cycles = Vec::new();
        for _ in 0..order {
            self.cursor = (self.cursor + 1) % order;
            if is_source[self.cursor]
                && let Some(cycle) = self.cycle_near(graph, self.cursor)
            {
                self.lengthen(&cycle);
                cycles.push(cycle);
            }
            if self.scanned > limit {
                break;
            }
        }
        cycles
    }

    /// Spreads a cycle's violation over its steps, so that later searches find other cycles.
    fn lengthen(&mut self, cycle: &[Side]) {
        let length: u32 = cycle.iter().map(|side| self.lengths[side.edge()][usize::from(side.is_negated())]).sum();
        let share = ONE.saturating_sub(length) / cycle.len() as u32;
        for side in cycle {
            self.lengths[side.edge()][usize::from(side.is_negated())] += share;
        }
    }

    fn cycle_near(&mut self, graph: &Graph, source: usize) -> Option<Vec<Side>> {
        let source = Literal::new(source, false);
        let cycle = self.search(graph, source).and_then(|meeting| {
            let mut walk = self.path_back(meeting, source);
            walk.reverse();
            // The way back from `-meeting`, negated, leads from `meeting` to `-source`.
            let onward = self.path_back(meeting.negated(), source);
            walk.extend(onward[1..].iter().map(|literal| literal.negated()));
            sides_of(graph, walk)
        });
        for literal in self.reached.drain(..) {
            self.distances[literal.slot()] = UNREACHED;
        }
        self.queue.clear();
        cycle
    }

    /// Dijkstra's method. Returns the first literal that, with its negative, closes a violated cycle.
    fn search(&mut self, graph: &Graph, source: Literal) -> Option<Literal> {
        self.reach(source, source, 0);
        while let Some(Reverse(key)) = self.queue.pop() {
            let (distance, literal) = ((key >> 32) as u32, Literal::from_slot(key as u32));
            if distance > self.distances[literal.slot()] {
                continue;
            }
            self.scanned += graph.degree(literal.vertex());
            for (neighbour, edge) in graph.links(literal.vertex()) {
                let alike = Literal::new(neighbour, literal.is_negated());
                for (next, length) in [alike, alike.negated()].into_iter().zip(self.lengths[edge]) {
                    let further = distance + length;
                    if further >= LONGEST.min(self.distances[next.slot()]) {
                        continue;
                    }
                    self.reach(next, literal, further);
                    if further + self.distances[next.negated().slot()] < LONGEST {
                        return Some(next);
                    }
                }
            }
        }
        None
    }

    fn reach(&mut self, literal: Literal, from: Literal, distance: u32) {
        self.reached.push(literal);
        self.distances[literal.slot()] = distance;
        self.predecessors[literal.slot()] = from;
        if 2 * distance < LONGEST {
            self.queue.push(Reverse(u64::from(distance) << 32 | literal.slot() as u64));
        }
    }

    fn path_back(&self, mut literal: Literal, source: Literal) -> Vec<Literal> {
        let mut path = vec![literal];
        while literal != source {
            literal = self.predecessors[literal.slot()];
            path.push(literal);
        }
        path
    }
}
