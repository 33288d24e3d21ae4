//! The chromatic number: the least z for which `[z 1'; 1 X]` is PSD with X binary and zero on the edges.
//!
//! By Corollary 2 that z is the rank of X, the number of colours, as in Example 3.

use misdp_formulations::size::check_order;
use misdp_formulations::{Classes, Cover, Lift, MatrixQuadratic, Qmp};
use misdp_model::Sense;
use serde_json::Value;

use crate::classes::over_partitions;
use crate::classes::{as_packing, compacted, renumbered};
use crate::entry::Entry;
use crate::enumerate::for_each_partition;
use crate::random::random;
use crate::read::Weights;
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "coloring",
    summary: "the fewest colours such that no edge joins two vertices of one colour",
    formulations: &[Formulation::RANK],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[],
    read: |reading| Ok(Instance::unnamed(Coloring::new(reading.graph(Weights::Neither)?))),
    generate: |size, seed| Ok(Instance::unnamed(Coloring::random(size, seed)?)),
};

/// Graph colouring. A solution gives each vertex's colour; as JSON it is `{"colors": [[..], ..]}`. Weights are ignored.
#[derive(Debug, Clone, PartialEq)]
pub struct Coloring {
    graph: Graph,
}

impl Coloring {
    /// The problem on this graph.
    pub fn new(graph: Graph) -> Self {
        Self { graph }
    }

    /// A random graph with half of all edges.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        Graph::random(vertices, 0.5, 1..=1, seed).map(Self::new)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Brélaz's greedy colouring, and the size of the clique that it starts with.
    fn greedy(&self) -> (Vec<usize>, usize) {
        let (order, neighbours) = (self.graph.order(), self.graph.neighbours());
        let mut colors = vec![None; order];
        let mut nearby = vec![std::collections::BTreeSet::new(); order];
        let mut clique = 0;
        for step in 0..order {
            let waiting = (0..order).filter(|&vertex| colors[vertex].is_none());
            let vertex = waiting.max_by_key(|&vertex| (nearby[vertex].len(), neighbours[vertex].len())).unwrap_or(0);
            let color = (0..order).find(|color| !nearby[vertex].contains(color)).unwrap_or(0);
            clique += usize::from(clique == step && color == step);
            colors[vertex] = Some(color);
            for &other in &neighbours[vertex] {
                nearby[other].insert(color);
            }
        }
        (colors.into_iter().flatten().collect(), clique)
    }

    /// Looks for a proper colouring with `count` colours near `start`, and then with fewer, down to `fewest`.
    fn reduce(&self, start: &[usize], count: usize, fewest: usize, steps: usize, seed: u64) -> Option<Vec<usize>> {
        check_order(start.len()).ok()?;
        let mut random = random(seed);
        let mut best: Option<Vec<usize>> = None;
        for count in (fewest.max(1)..=count).rev() {
            let search = ClassSearch::new(start.len(), count, self.graph.ends().map(|(i, j)| (i, j, 1.0))).stop_at(0.0);
            match search.run_partition(best.as_deref().unwrap_or(start), steps, &mut random) {
                Some(colors) if self.evaluate(&colors).is_ok() => best = Some(colors),
                _ => break,
            }
        }
        best
    }
}

/// Rejects an edge whose ends have one colour.
pub(super) fn check_proper(graph: &Graph, colors: &[Option<usize>]) -> Result<(), Rejection> {
    Rejection::check_length(colors.len(), graph.order())?;
    let Some((i, j)) = graph.ends().find(|&(i, j)| colors[i].is_some() && colors[i] == colors[j]) else {
        return Ok(());
    };
    Err(Rejection::new(format_args!(
        "{} and {} are joined and have one colour",
        graph.labels.quoted(i),
        graph.labels.quoted(j)
    )))
}

impl Problem for Coloring {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        self.graph.describe()
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        if formulation != Formulation::RANK {
            return Err(formulation.foreign());
        }
        let mut program = Qmp::new(
            self.graph.order(),
            Classes::Priced(1.0),
            Cover::Partition,
            Sense::Minimize,
            MatrixQuadratic::new(),
        );
        self.graph.ends().for_each(|(i, j)| program.keep_apart(i, j));
        Ok(over_partitions(program.qmp1()?))
    }

    fn evaluate(&self, colors: &Vec<usize>) -> Result<f64, Rejection> {
        check_proper(&self.graph, &as_packing(colors)).map(|()| compacted(colors).1 as f64)
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_partition(self.graph.order(), self.graph.order(), visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        let ((colors, clique), order) = (self.greedy(), self.graph.order());
        self.reduce(&colors, compacted(&colors).1.saturating_sub(1), clique, order * order, seed).or(Some(colors))
    }

    fn improve(&self, colors: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        let (colors, count) = compacted(&colors);
        (colors.len() == self.graph.order()).then(|| self.reduce(&colors, count, 1, 2 * colors.len(), seed))?
    }

    fn write_solution(&self, colors: &Vec<usize>) -> Result<Value, Rejection> {
        Rejection::check_length(colors.len(), self.graph.order())?;
        Ok(self.graph.labels.write_unlabelled("colors", &as_packing(colors)))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.graph.labels.read_partition(json, "colors")
    }

    fn picture(&self, colors: &Vec<usize>) -> Result<Picture, Rejection> {
        self.evaluate(colors).map(|_| self.graph.picture(renumbered(&as_packing(colors))))
    }
}
