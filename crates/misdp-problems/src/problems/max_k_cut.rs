//! Max-k-cut: split the vertices into at most, or exactly, k classes so that the edges between classes weigh most.
//!
//! "At most k" is `kX - J` PSD (Proposition 1). "Exactly k" needs P and Corollary 3, unless no weight is negative: then
//! splitting a class loses nothing, and the two problems have the same value.

use misdp_formulations::size::check_order;
use misdp_formulations::{Classes, Cover, Lift, Qmp};
use misdp_model::Sense;
use serde_json::Value;

use super::constrained_cut::{Balance, ConstrainedCut};
use crate::classes::over_partitions;
use crate::classes::{as_packing, compacted, renumbered};
use crate::data::{check_classes, check_classes_fit};
use crate::entry::Entry;
use crate::enumerate::for_each_partition;
use crate::error::require;
use crate::negated::Negatable;
use crate::random::random;
use crate::read::{Flag, Weights};
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "max-k-cut",
    summary: "split a graph into k classes so that the edges between classes weigh most",
    formulations: &[Formulation::QMP1, Formulation::QMP2],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Classes, Flag::Exactly, Flag::Fix, Flag::Minimize],
    read: |reading| {
        let classes = Flag::Classes.required(reading.options.classes)?;
        let graph = reading.graph(Weights::OfEdges)?;
        let fixed = reading.fixed_choices(&graph.labels, 1, classes)?;
        if fixed.is_empty() {
            let new = if reading.options.exactly { MaxKCut::exactly } else { MaxKCut::at_most };
            return Ok(reading.directed(new(graph, classes)?));
        }
        check_classes_fit(classes, graph.order())?;
        let balance = if reading.options.exactly { Balance::NoneEmpty } else { Balance::Any };
        Ok(reading.directed(ConstrainedCut { graph, sense: Sense::Maximize, classes, balance, fixed, key: "classes" }))
    },
    generate: |size, seed| Ok(Instance::unnamed(MaxKCut::random(size, seed)?)),
};

/// The maximum k-cut of a graph. A solution gives each vertex's class; as JSON it is `{"classes": [[..], ..]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct MaxKCut {
    graph: Graph,
    classes: usize,
    exactly: bool,
}

impl MaxKCut {
    /// Classes may stay empty.
    pub fn at_most(graph: Graph, classes: usize) -> Result<Self, Error> {
        check_classes(classes)?;
        Ok(Self { classes: classes.min(graph.order().max(1)), graph, exactly: false })
    }

    /// No class may stay empty. With more classes than vertices the problem is infeasible.
    pub fn exactly(graph: Graph, classes: usize) -> Result<Self, Error> {
        check_classes(classes)?;
        Ok(Self { graph, classes, exactly: true })
    }

    /// A random instance with three classes. Consecutive seeds run through "at most" and "exactly", with and without
    /// negative weights.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        let graph = Graph::random(vertices, 0.7, if seed % 4 < 2 { 1..=9 } else { -9..=9 }, seed)?;
        if seed.is_multiple_of(2) { Self::at_most(graph, 3) } else { Self::exactly(graph, 3) }
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    fn fits_qmp1(&self) -> bool {
        !self.exactly || self.classes <= self.graph.order() && self.graph.edges().iter().all(|edge| edge.2 >= 0.0)
    }

    fn search(&self, start: &[usize], steps: usize, seed: u64) -> Option<Vec<usize>> {
        check_order(start.len()).ok().filter(|()| self.classes <= start.len().max(1))?;
        let search = ClassSearch::new(start.len(), self.classes, self.graph.edges().iter().copied());
        let sizes = vec![(1.0, f64::INFINITY); if self.fits_qmp1() { 0 } else { self.classes }];
        let found = search.limits(sizes).run_partition(start, steps, &mut random(seed))?;
        Some(split_up(&found, if self.exactly { self.classes } else { 0 }))
    }
}

/// Moves vertices into classes of their own until there are `wanted` classes.
fn split_up(classes: &[usize], wanted: usize) -> Vec<usize> {
    let (mut classes, mut count) = compacted(classes);
    let mut is_taken = vec![false; count];
    for class in &mut classes {
        if std::mem::replace(&mut is_taken[*class], true) && count < wanted {
            *class = count;
            count += 1;
        }
    }
    classes
}

impl Negatable for MaxKCut {
    fn negated(self) -> Self {
        Self { graph: self.graph.negated(), ..self }
    }
}

impl Problem for MaxKCut {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        format!(
            "{}, {} {} classes",
            self.graph.describe(),
            if self.exactly { "exactly" } else { "at most" },
            self.classes
        )
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        if self.fits_qmp1() { ENTRY.formulations.to_vec() } else { vec![Formulation::QMP2] }
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        let program = |classes| {
            Qmp::new(self.graph.order(), classes, Cover::Partition, Sense::Maximize, self.graph.cut_function())
        };
        // One class too many is as infeasible as any number.
        let count = self.classes.min(self.graph.order() + 1);
        match formulation {
            Formulation::QMP1 if self.fits_qmp1() => {
                let wanted = if self.exactly { count } else { 0 };
                let lift = over_partitions(program(Classes::AtMost(count)).qmp1()?);
                Ok(lift.map(|classes: &Vec<usize>| Some(classes.clone()), move |classes| split_up(&classes, wanted)))
            }
            Formulation::QMP1 => Err(formulation.refused("cannot keep every class in use here; take qmp2")),
            Formulation::QMP2 if self.exactly => Ok(over_partitions(program(Classes::Exactly(count)).qmp2()?)),
            Formulation::QMP2 => Ok(over_partitions(program(Classes::AtMost(count)).qmp2()?)),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, classes: &Vec<usize>) -> Result<f64, Rejection> {
        Rejection::check_length(classes.len(), self.graph.order())?;
        let (used, wanted) = (compacted(classes).1, self.classes);
        require!(
            used == wanted || used < wanted && !self.exactly,
            "the solution has {used} classes, but k is {wanted}"
        );
        Ok(self.graph.cut_weight(classes))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_partition(self.graph.order(), self.classes, visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        let order = self.graph.order();
        self.search(&Vec::from_iter(0..order), order * order + 4 * order, seed)
    }

    fn improve(&self, classes: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        (classes.len() == self.graph.order()).then(|| self.search(&classes, 2 * classes.len(), seed))?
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
