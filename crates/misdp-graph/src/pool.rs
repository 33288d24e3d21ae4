//! The odd cycles of a relaxation, with their multipliers and the edges' values. An engine moves those two.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::cycle::{Side, sides_of, walk_of};
use crate::separation::{Separator, round};
use crate::{Classes, Dual, Graph, Literal, Reduction, Sign, Weight, Width};

/// A cycle is dropped after this many rounds without a multiplier.
const IDLE_ROUNDS: u8 = 3;
/// A round's separation may look at this many links for each edge.
const LINKS_PER_EDGE: usize = 30;
/// The multipliers on all edges together may be this many times the weights.
const MOST_LOAD: Weight = 8;
/// A value this large is taken for a sign.
const DECIDED: f64 = 0.9;
/// Keeps a factor of a branching score from wiping out the others.
const LEAST_FACTOR: f64 = 0.003;
/// In the units of [`Improver`](crate::Improver).
const WORK_PER_LINK: f64 = 20.0;

pub(crate) struct Cycle {
    pub(crate) sides: Box<[Side]>,
    /// In units of the mean weight.
    pub(crate) multiplier: f64,
    idle_rounds: u8,
}

impl Cycle {
    /// By how much the values violate the cycle, for each of its sides.
    #[inline]
    pub(crate) fn violation(&self, value: impl Fn(usize) -> f64) -> f64 {
        let length = self.sides.len() as f64;
        let sum: f64 = self.sides.iter().map(|side| side.apply(value(side.edge()))).sum();
        (sum - (length - 2.0)) / length
    }
}

/// A pool named by literals, so that it can start the relaxation of a similar graph.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Warm {
    /// Walks, with multipliers in units of weight.
    cycles: Vec<(Vec<Literal>, f32)>,
    values: Vec<([Literal; 2], f32)>,
}

impl Warm {
    pub fn bytes(&self) -> usize {
        let walks: usize = self.cycles.iter().map(|cycle| size_of_val(&cycle.0[..])).sum();
        walks + size_of_val(&self.cycles[..]) + size_of_val(&self.values[..])
    }
}

pub struct Pool<'a> {
    pub(crate) graph: &'a Graph,
    /// For each edge, a number in [-1, 1] that stands for the product of its ends.
    pub(crate) values: Vec<f64>,
    pub(crate) cycles: Vec<Cycle>,
    known: FxHashSet<u64>,
    separator: Separator,
}

impl<'a> Pool<'a> {
    pub fn empty(graph: &'a Graph) -> Self {
        Self::new(graph, &Warm::default(), Some)
    }

    /// Starts from what `warm` has on the literals that have an image in this graph.
    pub fn new(graph: &'a Graph, warm: &Warm, image: impl Fn(Literal) -> Option<Literal>) -> Self {
        let mut values = vec![0.0; graph.edges().len()];
        for &(ends, value) in &warm.values {
            if let [Some(one), Some(other)] = ends.map(&image)
                && let Some(edge) = graph.edge_between(one.vertex(), other.vertex())
            {
                values[edge] = Side::new(edge, one.is_negated() != other.is_negated()).apply(value.into());
            }
        }
        let (cycles, known, separator) = Default::default();
        let mut pool = Self { graph, values, cycles, known, separator };
        let unit = graph.mean_weight();
        for (walk, multiplier) in &warm.cycles {
            if let Some(sides) = sides_of(graph, walk.iter().copied().filter_map(&image)) {
                pool.add(sides, f64::from(*multiplier) / unit);
            }
        }
        pool
    }

    /// The current state, with each literal replaced by its name.
    pub fn warm(&self, name: impl Fn(Literal) -> Literal) -> Warm {
        let unit = self.graph.mean_weight();
        let named = |cycle: &Cycle| {
            let walk = walk_of(self.graph, &cycle.sides).into_iter().map(&name).collect();
            (walk, (cycle.multiplier * unit) as f32)
        };
        let values = self.graph.edges().iter().zip(&self.values);
        Warm {
            cycles: self.cycles.iter().filter(|cycle| cycle.multiplier > 0.0).map(named).collect(),
            values: values.map(|(edge, &value)| (edge.equality(false).map(&name), value as f32)).collect(),
        }
    }

    fn add(&mut self, sides: Vec<Side>, multiplier: f64) -> bool {
        let is_new = self.known.insert(fingerprint(&sides));
        if is_new {
            self.cycles.push(Cycle { sides: sides.into(), multiplier, idle_rounds: 0 });
        }
        is_new
    }

    /// Drops idle cycles and adds violated ones. Returns how many it added, and the work that it took.
    pub(crate) fn separate(&mut self) -> (usize, f64) {
        for cycle in &mut self.cycles {
            cycle.idle_rounds = if cycle.multiplier > 0.0 { 0 } else { cycle.idle_rounds + 1 };
        }
        for dropped in self.cycles.extract_if(.., |cycle| cycle.idle_rounds >= IDLE_ROUNDS) {
            self.known.remove(&fingerprint(&dropped.sides));
        }
        let before = self.separator.scanned;
        let violated = self.separator.run(self.graph, &self.values, LINKS_PER_EDGE * self.values.len());
        let added = violated.into_iter().map(|sides| usize::from(self.add(sides, 0.0))).sum();
        (added, WORK_PER_LINK * (self.separator.scanned - before + self.values.len()) as f64)
    }

    /// The edges and the cycles' sides, which a step of an engine passes over.
    pub(crate) fn size(&self) -> usize {
        self.values.len() + self.cycles.iter().map(|cycle| cycle.sides.len()).sum::<usize>()
    }

    /// Two literals to branch on, which the values would rather have equal. The graph must have an edge.
    ///
    /// The best edge is undecided, carries large multipliers, and joins heavy vertices. Merging those makes them
    /// heavier, so the decisions gather in one place, where they add up.
    pub fn undecided(&self) -> [Literal; 2] {
        let edges = self.graph.edges();
        let mut loads = vec![LEAST_FACTOR; edges.len()];
        for cycle in &self.cycles {
            cycle.sides.iter().for_each(|side| loads[side.edge()] += cycle.multiplier);
        }
        let strength = |vertex| self.graph.neighbours(vertex).map(|(_, weight)| weight.abs() as f64).sum();
        let strengths: Vec<f64> = (0..self.graph.order()).map(strength).collect();
        let score = |index: usize| {
            let [low, high] = edges[index].ends();
            let doubt = 1.0 + LEAST_FACTOR - self.values[index].abs();
            doubt * loads[index] * (strengths[low] * strengths[high]).powi(2)
        };
        let scores = (0..edges.len()).map(|index| (score(index), index));
        let best = scores.max_by(|one, other| one.0.total_cmp(&other.0)).map_or(0, |best| best.1);
        edges[best].equality(self.values[best] < 0.0)
    }

    /// For each cycle, the mean number of cycles on its edges.
    pub(crate) fn crowding(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.values.len()];
        for side in self.cycles.iter().flat_map(|cycle| &cycle.sides) {
            counts[side.edge()] += 1.0;
        }
        let mean = |sides: &[Side]| sides.iter().map(|side| counts[side.edge()]).sum::<f64>() / sides.len() as f64;
        self.cycles.iter().map(|cycle| mean(&cycle.sides)).collect()
    }

    /// Signs near the values.
    pub fn rounded(&self) -> Vec<Sign> {
        round(self.graph, &self.values)
    }

    /// Signs that follow the decided values, and are the best possible in the narrow regions that those leave open.
    pub fn completed(&self, width: Width) -> Vec<Sign> {
        let rounded = self.rounded();
        let mut classes = Classes::new(self.graph.order());
        for (edge, value) in self.graph.edges().iter().zip(&self.values) {
            if value * f64::from(edge.product(&rounded)) >= DECIDED {
                classes.join(edge.equality(*value < 0.0));
            }
        }
        let reduction = Reduction::new(self.graph, &mut classes, width);
        reduction.expand(&reduction.restrict(&rounded))
    }

    /// What the multipliers show once they are rounded to integers. This is exact.
    pub fn dual(&self) -> Dual {
        let unit = self.graph.mean_weight();
        let mut reduced: Vec<Weight> = self.graph.edges().iter().map(|edge| edge.weight).collect();
        let mut bound = self.graph.constant();
        // Multipliers that have run wild are cut short, so that no sum overflows.
        let mut room = MOST_LOAD * self.graph.mass();
        for Cycle { sides, multiplier, .. } in &self.cycles {
            let length = sides.len() as Weight;
            let multiplier = ((multiplier * unit) as Weight).clamp(0, room / length);
            room -= multiplier * length;
            bound -= multiplier * (length - 2);
            for side in sides {
                reduced[side.edge()] += if side.is_negated() { -multiplier } else { multiplier };
            }
        }
        bound -= reduced.iter().map(|weight| weight.abs()).sum::<Weight>();
        Dual { bound, reduced }
    }
}

/// The same for every order of the sides. A collision only costs a cut.
fn fingerprint(sides: &[Side]) -> u64 {
    let mut sorted = sides.to_vec();
    sorted.sort_unstable();
    FxBuildHasher.hash_one(sorted)
}
