//! Max-cut: split the vertices in two so that the edges between the sides weigh most.
//!
//! By Propositions 2 and 3 the PSD matrices with entries ±1 are the xx', and they are the matrices 2U - J with U binary.
//! "Integer in [-1, 1]" would also admit 0, so the variables are those of U. The `sign` model `max <L, 2U - J> / 4` and
//! the `binary` model `max <L, U> / 2` thereby come out as the same model.

use misdp_formulations::{Classes, Cover, Lift, Qcqp, Qmp, Quadratic};
use misdp_model::Sense;
use serde_json::Value;

use super::constrained_cut::{Balance, ConstrainedCut};
use crate::entry::Entry;
use crate::enumerate::for_each_subset;
use crate::error::require;
use crate::negated::Negatable;
use crate::read::{Flag, Weights};
use crate::search::flips;
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "max-cut",
    summary: "split a graph in two so that the edges between the sides weigh most",
    formulations: &[Formulation::SIGN, Formulation::BINARY, Formulation::QCQP],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Fix, Flag::Minimize],
    read: |reading| {
        let graph = reading.graph(Weights::OfEdges)?;
        let fixed = reading.fixed_choices(&graph.labels, 1, 2)?;
        if fixed.is_empty() {
            return Ok(reading.directed(MaxCut::new(graph)));
        }
        let (sense, balance) = (Sense::Maximize, Balance::Any);
        Ok(reading.directed(ConstrainedCut { graph, sense, classes: 2, balance, fixed, key: "sides" }))
    },
    generate: |size, seed| Ok(Instance::unnamed(MaxCut::random(size, seed)?)),
};

/// The maximum cut of a graph. A solution gives each vertex's side; as JSON it is `{"sides": [[..], [..]]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct MaxCut {
    graph: Graph,
}

impl MaxCut {
    /// The problem on this graph, whose weights may have any sign.
    pub fn new(graph: Graph) -> Self {
        Self { graph }
    }

    /// A random instance with weights of both signs.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        Graph::random(vertices, 0.6, -4..=9, seed).map(Self::new)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The program in the sides of all vertices but the last, which stays on side `false`.
    fn program(&self) -> Qcqp {
        let free = self.graph.order().saturating_sub(1);
        let degrees = self.graph.degrees();
        let products =
            self.graph.edges().iter().filter(|edge| edge.1 < free).map(|&(i, j, weight)| (i, j, -2.0 * weight));
        Qcqp::new(free, Sense::Maximize, Quadratic::from_terms(products).linear(&degrees[..free]))
    }

    fn classes(&self, sides: &[bool]) -> Result<Vec<Option<usize>>, Rejection> {
        Rejection::check_length(sides.len(), self.graph.order())?;
        Ok(sides.iter().map(|&side| Some(usize::from(side != sides[0]))).collect())
    }
}

impl Negatable for MaxCut {
    fn negated(self) -> Self {
        Self { graph: self.graph.negated() }
    }
}

impl Problem for MaxCut {
    type Solution = Vec<bool>;

    const IMPROVES: bool = false;

    fn describe(&self) -> String {
        self.graph.describe()
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<bool>>, Error> {
        let order = self.graph.order();
        match formulation {
            Formulation::SIGN | Formulation::BINARY => {
                let program =
                    Qmp::new(order, Classes::AtMost(2), Cover::Partition, Sense::Maximize, self.graph.cut_function());
                Ok(program.qmp1()?.map(
                    |sides: &Vec<bool>| Some(sides.iter().map(|&side| Some(usize::from(side))).collect()),
                    |classes| classes.into_iter().map(|class| class == Some(1)).collect(),
                ))
            }
            Formulation::QCQP => Ok(self.program().lifted()?.map(
                move |sides: &Vec<bool>| {
                    let free = sides.iter().take(order.saturating_sub(1));
                    (sides.len() == order).then(|| free.map(|&side| side != sides[order - 1]).collect())
                },
                move |free| free.into_iter().chain([false]).take(order).collect(),
            )),
            other => Err(other.foreign()),
        }
    }

    fn formulate_partial(&self) -> Result<Option<Lift<Vec<bool>>>, Error> {
        Ok(misdp_formulations::partial::max_cut(self.graph.order(), self.graph.edges())?)
    }

    fn evaluate(&self, sides: &Vec<bool>) -> Result<f64, Rejection> {
        Rejection::check_length(sides.len(), self.graph.order())?;
        Ok(self.graph.cut_weight(sides))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<bool>)) {
        let order = self.graph.order();
        for_each_subset(order.saturating_sub(1), &mut |free| {
            visit([false].into_iter().chain(free).take(order).collect())
        });
    }

    fn heuristic(&self, _seed: u64) -> Option<Vec<bool>> {
        Some(flips::descend(&self.program()).into_iter().chain([false]).take(self.graph.order()).collect())
    }

    fn improve(&self, sides: Vec<bool>, _seed: u64) -> Option<Vec<bool>> {
        (sides.len() == self.graph.order()).then_some(sides)
    }

    fn write_solution(&self, sides: &Vec<bool>) -> Result<Value, Rejection> {
        Ok(self.graph.labels.write_classes("sides", &self.classes(sides)?, 2))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<bool>, Rejection> {
        let sides = self.graph.labels.read_partition(json, "sides")?;
        require!(sides.iter().all(|&side| side < 2), "a cut has two sides");
        Ok(sides.into_iter().map(|side| side == 1).collect())
    }

    fn picture(&self, sides: &Vec<bool>) -> Result<Picture, Rejection> {
        Ok(self.graph.picture(self.classes(sides)?))
    }
}
