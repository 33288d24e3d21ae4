//! The three partition problems of the catalog, with their options.

use misdp_model::Sense;

use super::{Partition, random_graph};
use crate::data::check_classes_fit;
use crate::entry::Entry;
use crate::problems::constrained_cut::{Balance, ConstrainedCut};
use crate::read::{Flag, Reading, Weights};
use crate::{Error, Format, Formulation, Graph, Instance};

pub(crate) const PARTITION: Entry = Entry {
    name: "partition",
    summary: "split a graph into classes of given sizes with the least weight between them",
    formulations: &[Formulation::QMP2, Formulation::TWO_LMI, Formulation::BISECTION, Formulation::VECTOR_LIFTED],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Sizes, Flag::Imbalance, Flag::Fix, Flag::Maximize],
    read: |reading| {
        let sizes = Flag::Sizes.required(reading.options.sizes.clone())?;
        let graph = graph(reading)?;
        match reading.options.imbalance {
            Some(imbalance) => weighed(reading, graph, &sizes, imbalance),
            None => sized(reading, Partition::new(graph, sizes)?),
        }
    },
    generate: |size, seed| Ok(Instance::unnamed(Partition::random(size, seed)?)),
};

pub(crate) const EQUIPARTITION: Entry = Entry {
    name: "equipartition",
    summary: "split a graph into k classes of equal size with the least weight between them",
    formulations: &[
        Formulation::QMP1,
        Formulation::SCHEME,
        Formulation::SCHEME_ONE_LMI,
        Formulation::QMP2,
        Formulation::TWO_LMI,
        Formulation::BISECTION,
        Formulation::VECTOR_LIFTED,
    ],
    flags: &[Flag::Classes, Flag::Imbalance, Flag::Fix, Flag::Maximize],
    read: |reading| {
        let classes = Flag::Classes.required(reading.options.classes)?;
        let graph = graph(reading)?;
        let Some(imbalance) = reading.options.imbalance else {
            return sized(reading, Partition::equal(graph, classes)?);
        };
        check_classes_fit(classes, graph.order())?;
        weighed(reading, graph, &vec![1; classes], imbalance)
    },
    generate: |size, seed| {
        let classes = 3 - seed as usize % 2;
        Ok(Instance::unnamed(Partition::equal(random_graph(size.next_multiple_of(classes), seed)?, classes)?))
    },
    ..PARTITION
};

pub(crate) const BISECTION: Entry = Entry {
    name: "bisection",
    summary: "split a graph into halves, or two classes of given sizes, with the least weight between them",
    read: |reading| {
        let graph = graph(reading)?;
        match (reading.options.sizes.as_deref(), reading.options.imbalance) {
            (Some(sizes), _) if sizes.len() != 2 => {
                Err(Error::invalid("sizes", format_args!("has {} entries, but a bisection needs 2", sizes.len())))
            }
            (shares, Some(imbalance)) => weighed(reading, graph, shares.unwrap_or(&[1, 1]), imbalance),
            (Some(sizes), None) => sized(reading, Partition::new(graph, sizes.to_vec())?),
            (None, None) => sized(reading, Partition::halves(graph)?),
        }
    },
    generate: |size, seed| Ok(Instance::unnamed(Partition::halves(random_graph(size, seed)?)?)),
    ..PARTITION
};

fn graph(reading: &mut Reading<'_>) -> Result<Graph, Error> {
    reading.graph(if reading.options.imbalance.is_some() { Weights::Both } else { Weights::OfEdges })
}

/// The partition with the vertices that `--fix` names.
fn sized(reading: &Reading<'_>, problem: Partition) -> Result<Instance, Error> {
    if reading.options.fixed.is_empty() {
        return Ok(reading.directed(problem));
    }
    let balance = Balance::sizes(&problem.graph, &problem.sizes);
    constrained(reading, problem.graph, problem.sizes.len(), balance)
}

/// With `--imbalance` the sizes are the classes' shares of the total weight.
fn weighed(reading: &Reading<'_>, graph: Graph, shares: &[usize], imbalance: f64) -> Result<Instance, Error> {
    check_classes_fit(shares.len(), graph.order())?;
    let balance = Balance::within(&graph, shares, imbalance)?;
    constrained(reading, graph, shares.len(), balance)
}

fn constrained(reading: &Reading<'_>, graph: Graph, classes: usize, balance: Balance) -> Result<Instance, Error> {
    let fixed = reading.fixed_choices(&graph.labels, 1, classes)?;
    Ok(reading.directed(ConstrainedCut { graph, sense: Sense::Minimize, classes, balance, fixed, key: "classes" }))
}
