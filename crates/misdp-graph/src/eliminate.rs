//! Replacing parts of a graph that touch the rest in at most three vertices.
//!
//! Minimising over such a part leaves a function of three signs that flipping all three does not change. Every such
//! function is a constant plus a triangle. The minimum is taken one vertex at a time, in tables over the vertex's
//! neighbours (nonserial dynamic programming), so a part may have any size if its tables stay narrow. This covers
//! vertices of degree up to three, narrow components, and the narrow sides of cut vertices and small separators.

use crate::ordering::{Pivot, least_degree_first};
use crate::{Edge, Graph, Sign, Weight};

/// A function of more signs than this is not a sum of edges.
pub(crate) const LARGEST_SEPARATOR: usize = 3;

/// A function of some signs. Bit `b` of a position is set where the sign of `scope[b]` is -1.
struct Table {
    scope: Vec<usize>,
    values: Vec<Weight>,
}

/// The best sign of an eliminated vertex, for each position of a table over `scope`.
#[derive(Debug, Clone)]
struct Choice {
    vertex: usize,
    scope: Vec<usize>,
    /// One bit for each position.
    is_negative: Vec<u64>,
}

/// The way back from an elimination.
#[derive(Debug, Clone)]
pub(crate) struct Choices(Vec<Choice>);

pub(crate) struct Elimination {
    pub(crate) graph: Graph,
    /// The old vertex that each new one is.
    pub(crate) kept: Vec<usize>,
    pub(crate) choices: Choices,
    /// How far the new costs may be off, since a triangle's weights are quarters.
    pub(crate) error: Weight,
}

/// Eliminates the parts that tables over `width` signs suffice for. `None` if there are none.
pub(crate) fn eliminate(graph: &Graph, width: usize) -> Option<Elimination> {
    let pivots = separable(graph.order(), least_degree_first(graph, width));
    if pivots.is_empty() {
        return None;
    }
    let turns = turns(graph.order(), &pivots);
    let kept: Vec<usize> = (0..graph.order()).filter(|&vertex| turns[vertex].is_none()).collect();
    let mut rest = Rest::new(graph, &kept);
    let mut waiting: Vec<Vec<Table>> = pivots.iter().map(|_| Vec::new()).collect();
    let mut choices = Vec::with_capacity(pivots.len());
    for (turn, pivot) in pivots.into_iter().enumerate() {
        let (table, choice) = minimise(graph, pivot, &std::mem::take(&mut waiting[turn]));
        choices.push(choice);
        match next_turn(&table.scope, &turns) {
            Some(next) => waiting[next].push(table),
            None => rest.add(&table),
        }
    }
    let graph = Graph::new(kept.len(), rest.edges, rest.constant);
    Some(Elimination { graph, kept, choices: Choices(choices), error: rest.error })
}

/// Each vertex's position among the pivots.
fn turns(order: usize, pivots: &[Pivot]) -> Vec<Option<usize>> {
    let mut turns = vec![None; order];
    for (turn, pivot) in pivots.iter().enumerate() {
        turns[pivot.vertex] = Some(turn);
    }
    turns
}

/// The pivot that takes up a table over this scope.
fn next_turn(scope: &[usize], turns: &[Option<usize>]) -> Option<usize> {
    scope.iter().filter_map(|&vertex| turns[vertex]).min()
}

/// The pivots whose tables end up, sooner or later, in one that is a sum of edges.
fn separable(order: usize, pivots: Vec<Pivot>) -> Vec<Pivot> {
    let turns = turns(order, &pivots);
    let mut is_taken = vec![false; pivots.len()];
    for (turn, pivot) in pivots.iter().enumerate().rev() {
        let is_passed_on = next_turn(&pivot.scope, &turns).is_some_and(|next| is_taken[next]);
        is_taken[turn] = is_passed_on || pivot.scope.len() <= LARGEST_SEPARATOR;
    }
    pivots.into_iter().zip(is_taken).filter(|pair| pair.1).map(|pair| pair.0).collect()
}

/// Minimises the pivot's edges into its scope, and the tables that wait for it, over its sign.
fn minimise(graph: &Graph, Pivot { vertex, scope }: Pivot, tables: &[Table]) -> (Table, Choice) {
    let weight_to = |&other: &usize| graph.edge_between(vertex, other).map_or(0, |edge| graph.edges()[edge].weight);
    let weights: Vec<Weight> = scope.iter().map(weight_to).collect();
    let mut if_positive = subset_sums(weights.iter().sum(), weights.iter().map(|weight| -2 * weight));
    for table in tables {
        let stride = |other: &usize| table.scope.binary_search(other).map_or(0, |bit| 1 << bit);
        for (sum, position) in if_positive.iter_mut().zip(subset_sums(0, scope.iter().map(stride))) {
            *sum += table.values[position as usize];
        }
    }
    // Flipping the vertex is the same as flipping its whole scope, which reverses the table.
    let if_negative = if_positive.iter().rev();
    let mut is_negative = vec![0; if_positive.len().div_ceil(64)];
    let mut values = Vec::with_capacity(if_positive.len());
    for (position, (&positive, &negative)) in if_positive.iter().zip(if_negative).enumerate() {
        is_negative[position / 64] |= u64::from(negative < positive) << (position % 64);
        values.push(positive.min(negative));
    }
    (Table { scope: scope.clone(), values }, Choice { vertex, scope, is_negative })
}

/// For each position, `base` plus the terms whose bits are set.
pub(crate) fn subset_sums(base: i64, terms: impl ExactSizeIterator<Item = i64>) -> Vec<i64> {
    let mut sums = vec![base; 1 << terms.len()];
    for (bit, term) in terms.enumerate() {
        let (without, with) = sums.split_at_mut(1 << bit);
        for (with, without) in with.iter_mut().zip(without) {
            *with = *without + term;
        }
    }
    sums
}

/// The graph that is left, while it is put together.
struct Rest {
    positions: Vec<Option<usize>>,
    edges: Vec<Edge>,
    constant: Weight,
    error: Weight,
}

impl Rest {
    fn new(graph: &Graph, kept: &[usize]) -> Self {
        let mut positions = vec![None; graph.order()];
        for (position, &vertex) in kept.iter().enumerate() {
            positions[vertex] = Some(position);
        }
        let mut rest = Self { positions, edges: Vec::new(), constant: graph.constant(), error: 0 };
        for edge in graph.edges() {
            rest.add_edge(edge.ends(), edge.weight);
        }
        rest
    }

    fn add_edge(&mut self, ends: [usize; 2], weight: Weight) {
        if let [Some(one), Some(other)] = ends.map(|end| self.positions[end]) {
            self.edges.push(Edge::new(one, other, weight));
        }
    }

    /// Adds a table over at most three kept vertices.
    fn add(&mut self, table: &Table) {
        self.constant += self.coefficient(table, 0);
        for high in 0..table.scope.len() {
            for low in 0..high {
                let weight = self.coefficient(table, 1 << high | 1 << low);
                self.add_edge([table.scope[low], table.scope[high]], weight);
            }
        }
    }

    /// The table's coefficient of the product of the signs whose bits are set.
    fn coefficient(&mut self, table: &Table, bits: usize) -> Weight {
        let signed = |(position, &value): (usize, &Weight)| {
            if (position & bits).count_ones().is_multiple_of(2) { value } else { -value }
        };
        let sum: Weight = table.values.iter().enumerate().map(signed).sum();
        let count = table.values.len() as Weight;
        self.error += Weight::from(sum % count != 0);
        sum / count
    }
}

impl Choices {
    /// Gives the eliminated vertices their best signs, given those of the others.
    pub(crate) fn complete(&self, signs: &mut [Sign]) {
        for Choice { vertex, scope, is_negative } in self.0.iter().rev() {
            let bits = scope.iter().enumerate().map(|(bit, &other)| usize::from(signs[other] < 0) << bit);
            let position: usize = bits.sum();
            signs[*vertex] = if is_negative[position / 64] >> (position % 64) & 1 == 1 { -1 } else { 1 };
        }
    }
}
