//! Modularity clustering (Newman and Girvan): the classes that hold the most weight beyond what chance would give them.
//!
//! With total edge weight m and degrees d, the modularity is `<W - dd' / 2m, X> / 2m` for X = PP', so QMP1 applies.

use misdp_formulations::size::check_order;
use misdp_formulations::{Classes, Cover, Lift, Qmp, Quadratic};
use misdp_model::Sense;
use serde_json::Value;

use crate::classes::{as_packing, class_loads, compacted, over_partitions, renumbered};
use crate::data::check_classes;
use crate::entry::Entry;
use crate::enumerate::for_each_partition;
use crate::error::require;
use crate::random::random;
use crate::read::{Flag, Weights};
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "modularity",
    summary: "cluster a graph into the classes of the highest modularity",
    formulations: &[Formulation::QMP1],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Classes],
    read: |reading| {
        let problem = Modularity::new(reading.graph(Weights::OfEdges)?)?;
        Ok(Instance::unnamed(match reading.options.classes {
            Some(classes) => problem.with_at_most(classes)?,
            None => problem,
        }))
    },
    generate: |size, seed| Ok(Instance::unnamed(Modularity::random(size, seed)?)),
};

/// The clustering of highest modularity. A solution gives each vertex's class; as JSON it is `{"classes": [[..], ..]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct Modularity {
    graph: Graph,
    /// The most classes; no more than there are vertices.
    classes: usize,
    degrees: Vec<f64>,
}

impl Modularity {
    /// Any number of classes. No weight may be negative, and one must be positive.
    pub fn new(graph: Graph) -> Result<Self, Error> {
        if graph.edges().iter().any(|edge| edge.2 < 0.0) || graph.edges().iter().all(|edge| edge.2 == 0.0) {
            return Err(Error::invalid("edges", "must have a positive weight and no negative one, for a modularity"));
        }
        Ok(Self { classes: graph.order(), degrees: graph.degrees(), graph })
    }

    /// Allows no more than this many classes.
    pub fn with_at_most(self, classes: usize) -> Result<Self, Error> {
        check_classes(classes)?;
        Ok(Self { classes: classes.min(self.graph.order()), ..self })
    }

    /// A random instance on at least two vertices. Odd seeds allow only two classes.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        let sparse = Graph::random(vertices, 0.4, 1..=5, seed)?;
        let graph = if sparse.edges().is_empty() { Graph::random(vertices, 1.0, 1..=5, seed)? } else { sparse };
        Self::new(graph)?.with_at_most(if seed.is_multiple_of(2) { vertices } else { 2 })
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// 2m.
    fn total_degree(&self) -> f64 {
        self.degrees.iter().sum()
    }

    /// What each pair adds by sharing a class.
    fn gains(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (order, total) = (self.graph.order(), self.total_degree());
        let mut edges = self.graph.edges().iter().peekable();
        (0..order).flat_map(move |i| (i + 1..order).map(move |j| (i, j))).map(move |(i, j)| {
            let weight = edges.next_if(|edge| (edge.0, edge.1) == (i, j)).map_or(0.0, |edge| edge.2);
            (i, j, 2.0 * (weight * total - self.degrees[i] * self.degrees[j]) / (total * total))
        })
    }

    fn search(&self, start: &[usize], classes: usize, steps: usize, seed: u64) -> Option<Vec<usize>> {
        check_order(start.len()).ok()?;
        let costs = self.gains().map(|(i, j, gain)| (i, j, -gain));
        ClassSearch::new(start.len(), classes.min(self.classes), costs).run_partition(start, steps, &mut random(seed))
    }
}

impl Problem for Modularity {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        if self.classes == self.graph.order() {
            return self.graph.describe();
        }
        format!("{}, at most {} classes", self.graph.describe(), self.classes)
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        if formulation != Formulation::QMP1 {
            return Err(formulation.foreign());
        }
        check_order(self.graph.order() + 1)?;
        let total = self.total_degree();
        let alone: f64 = self.degrees.iter().map(|degree| (degree / total).powi(2)).sum();
        let objective = Quadratic::from_terms(self.gains()).plus(-alone).into();
        let program =
            Qmp::new(self.graph.order(), Classes::AtMost(self.classes), Cover::Partition, Sense::Maximize, objective);
        Ok(over_partitions(program.qmp1()?))
    }

    fn evaluate(&self, classes: &Vec<usize>) -> Result<f64, Rejection> {
        Rejection::check_length(classes.len(), self.graph.order())?;
        let (classes, used) = compacted(classes);
        require!(used <= self.classes, "the solution has {used} classes, but k is {}", self.classes);
        let total = self.total_degree();
        let within = 1.0 - 2.0 * self.graph.cut_weight(&classes) / total;
        let degrees = class_loads(&as_packing(&classes), &self.degrees, used);
        Ok(within - degrees.iter().map(|degree| (degree / total).powi(2)).sum::<f64>())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_partition(self.graph.order(), self.classes, visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        // Modularity tends to merge classes until about the square root of the number of edges remain.
        let (order, classes) = (self.graph.order(), 2 + self.graph.edges().len().isqrt());
        self.search(&Vec::from_iter(0..order), classes, order * order + 4 * order, seed)
    }

    fn improve(&self, classes: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        if classes.len() != self.graph.order() {
            return None;
        }
        let (classes, used) = compacted(&classes);
        self.search(&classes, used + 1, 2 * classes.len(), seed)
    }

    fn write_solution(&self, classes: &Vec<usize>) -> Result<Value, Rejection> {
        Rejection::check_length(classes.len(), self.graph.order())?;
        Ok(self.graph.labels.write_unlabelled("classes", &as_packing(classes)))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.graph.labels.read_partition(json, "classes")
    }

    fn picture(&self, classes: &Vec<usize>) -> Result<Picture, Rejection> {
        self.evaluate(classes).map(|_| self.graph.picture(renumbered(&as_packing(classes))))
    }
}
