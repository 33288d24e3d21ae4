//! Stable sets and cliques of largest weight (Example 1).
//!
//! Model (16) is Theorem 9 with `X[i][j] = 0` for each pair that cannot be chosen together. Its entries are nonnegative,
//! so its relaxation is Schrijver's strengthening of the Lovász theta number.

use misdp_formulations::size::{check_memory, check_order, triangle};
use misdp_formulations::{Lift, Qcqp, Quadratic};
use misdp_model::Sense;
use serde_json::{Value, json};

use super::colorable_subgraph::{random_graph, search_colorable};
use crate::classes::as_one_class;
use crate::entry::Entry;
use crate::enumerate::for_each_subset;
use crate::error::require;
use crate::read::{Flag, Reading, Weights};
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

/// The condition that excludes a pair takes as much memory as this many entries of the block.
const ENTRIES_PER_CONFLICT: f64 = 1.4;

pub(crate) const STABLE_SET: Entry = Entry {
    name: "stable-set",
    summary: "the heaviest set of vertices with no edge among them",
    formulations: &[Formulation::LIFTED],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Fix],
    read: |reading| read(reading, StableSet::new),
    generate: |size, seed| Ok(Instance::unnamed(StableSet::random(size, seed)?)),
};

pub(crate) const CLIQUE: Entry = Entry {
    name: "clique",
    summary: "the heaviest set of vertices with every edge among them",
    read: |reading| read(reading, StableSet::of_complement),
    generate: |size, seed| Ok(Instance::unnamed(StableSet::of_complement(random_graph(size, 0.7, seed)?))),
    ..STABLE_SET
};

fn read(reading: &mut Reading<'_>, new: fn(Graph) -> StableSet) -> Result<Instance, Error> {
    let graph = reading.graph(Weights::OfVertices)?;
    let fixed = reading.fixed_choices(&graph.labels, 0, 2)?.into_iter().map(|(vertex, value)| (vertex, value == 1));
    Ok(Instance::unnamed(StableSet { fixed: fixed.collect(), ..new(graph) }))
}

/// A stable set of largest weight in a graph, or in its complement: a clique. A solution marks the chosen vertices; as
/// JSON it is `{"vertices": [..]}`. Edge weights are ignored.
#[derive(Debug, Clone, PartialEq)]
pub struct StableSet {
    graph: Graph,
    complement: bool,
    /// Vertices that must be chosen, or must not.
    fixed: Vec<(usize, bool)>,
}

impl StableSet {
    /// The stable set problem.
    pub fn new(graph: Graph) -> Self {
        Self { graph, complement: false, fixed: Vec::new() }
    }

    /// The clique problem.
    pub fn of_complement(graph: Graph) -> Self {
        Self { graph, complement: true, fixed: Vec::new() }
    }

    /// A random stable set problem; odd seeds give vertex weights.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        random_graph(vertices, 0.3, seed).map(Self::new)
    }

    /// The graph, as it was given.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The pairs that cannot both be chosen.
    fn conflicts(&self) -> Vec<(usize, usize)> {
        if !self.complement {
            return self.graph.ends().collect();
        }
        let (order, mut edges) = (self.graph.order(), self.graph.ends().peekable());
        let pairs = (0..order).flat_map(|i| (i + 1..order).map(move |j| (i, j)));
        pairs.filter(|pair| edges.next_if_eq(pair).is_none()).collect()
    }

    fn search(&self, start: &[bool], steps: usize, seed: u64) -> Option<Vec<bool>> {
        check_order(start.len()).ok()?;
        let conflicts = self.conflicts();
        let found = search_colorable(self.graph.vertex_weights(), &conflicts, 1, &as_one_class(start), steps, seed)?;
        let mut chosen: Vec<bool> = found.iter().map(Option::is_some).collect();
        let mut is_required = vec![false; chosen.len()];
        for &(vertex, is_chosen) in &self.fixed {
            chosen[vertex] = is_chosen;
            is_required[vertex] = is_chosen;
        }
        for (i, j) in conflicts {
            chosen[i] &= !is_required[j];
            chosen[j] &= !is_required[i];
        }
        Some(chosen)
    }

    fn members(&self, chosen: &[bool]) -> Result<Vec<usize>, Rejection> {
        Rejection::check_length(chosen.len(), self.graph.order())?;
        Ok((0..chosen.len()).filter(|&vertex| chosen[vertex]).collect())
    }
}

impl Problem for StableSet {
    type Solution = Vec<bool>;

    fn describe(&self) -> String {
        self.graph.describe()
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        STABLE_SET.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<bool>>, Error> {
        if formulation != Formulation::LIFTED {
            return Err(formulation.foreign());
        }
        check_order(self.graph.order() + 1)?;
        let (pairs, edges) = (triangle(self.graph.order()), self.graph.edges().len() as f64);
        check_memory(pairs + ENTRIES_PER_CONFLICT * if self.complement { pairs - edges } else { edges })?;
        let mut program =
            Qcqp::new(self.graph.order(), Sense::Maximize, Quadratic::new().linear(self.graph.vertex_weights()));
        for (i, j) in self.conflicts() {
            program.constrain(Quadratic::new().product(i, j, 1.0).equals(0.0));
        }
        for &(vertex, is_chosen) in &self.fixed {
            program.constrain(Quadratic::new().product(vertex, vertex, 1.0).equals(f64::from(is_chosen)));
        }
        Ok(program.lifted()?)
    }

    fn evaluate(&self, chosen: &Vec<bool>) -> Result<f64, Rejection> {
        let (members, labels) = (self.members(chosen)?, &self.graph.labels);
        for &(vertex, is_chosen) in &self.fixed {
            require!(chosen[vertex] == is_chosen, "{} is fixed at {}", labels.quoted(vertex), u8::from(is_chosen));
        }
        for (position, &j) in members.iter().enumerate() {
            for &i in &members[..position] {
                let relation = if self.complement { "are not joined" } else { "are joined" };
                require!(
                    self.graph.has_edge(i, j) == self.complement,
                    "{} and {} {relation}",
                    labels.quoted(i),
                    labels.quoted(j)
                );
            }
        }
        Ok(members.iter().map(|&vertex| self.graph.vertex_weights()[vertex]).sum())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<bool>)) {
        for_each_subset(self.graph.order(), visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<bool>> {
        let order = self.graph.order();
        self.search(&vec![false; order], order * order / 4 + 4 * order, seed)
    }

    fn improve(&self, chosen: Vec<bool>, seed: u64) -> Option<Vec<bool>> {
        (chosen.len() == self.graph.order()).then(|| self.search(&chosen, 2 * chosen.len(), seed))?
    }

    fn write_solution(&self, chosen: &Vec<bool>) -> Result<Value, Rejection> {
        Ok(json!({ "vertices": self.graph.labels.write_list(self.members(chosen)?) }))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<bool>, Rejection> {
        let mut chosen = vec![false; self.graph.order()];
        self.graph.labels.read_list(json, "vertices")?.into_iter().for_each(|vertex| chosen[vertex] = true);
        Ok(chosen)
    }

    fn picture(&self, chosen: &Vec<bool>) -> Result<Picture, Rejection> {
        self.evaluate(chosen).map(|_| self.graph.picture(as_one_class(chosen)))
    }
}
