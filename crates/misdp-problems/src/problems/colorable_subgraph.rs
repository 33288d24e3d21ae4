//! The heaviest induced subgraph that k colours can colour (Example 2): a packing of k stable sets, model (18).

use misdp_formulations::size::check_order;
use misdp_formulations::{Assignment, Classes, Cover, Lift, Qmp, Quadratic};
use misdp_model::Sense;
use serde_json::Value;

use super::coloring::check_proper;
use crate::classes::renumbered;
use crate::data::check_classes;
use crate::entry::Entry;
use crate::enumerate::for_each_packing;
use crate::error::require;
use crate::random::random;
use crate::random::random_integers;
use crate::read::{Flag, Weights};
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Graph, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "k-colorable-subgraph",
    summary: "the heaviest set of vertices that k colours can colour",
    formulations: &[Formulation::QMP1, Formulation::QMP2],
    formats: Format::GRAPHS,
    implied_by: &[],
    flags: &[Flag::Classes],
    read: |reading| {
        let colors = Flag::Classes.required(reading.options.classes)?;
        Ok(Instance::unnamed(ColorableSubgraph::new(reading.graph(Weights::OfVertices)?, colors)?))
    },
    generate: |size, seed| Ok(Instance::unnamed(ColorableSubgraph::random(size, seed)?)),
};

/// The maximum k-colourable subgraph. A solution gives each vertex's colour, if it has one; as JSON it is
/// `{"colors": [[..], ..]}`. Edge weights are ignored.
#[derive(Debug, Clone, PartialEq)]
pub struct ColorableSubgraph {
    graph: Graph,
    colors: usize,
}

impl ColorableSubgraph {
    /// The problem with at least one colour.
    pub fn new(graph: Graph, colors: usize) -> Result<Self, Error> {
        check_classes(colors)?;
        Ok(Self { colors: colors.min(graph.order().max(1)), graph })
    }

    /// A random instance with two or three colours; odd seeds give vertex weights.
    pub fn random(vertices: usize, seed: u64) -> Result<Self, Error> {
        Self::new(random_graph(vertices, 0.6, seed)?, 2 + (seed / 2 % 2) as usize)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    fn search(&self, start: &[Option<usize>], steps: usize, seed: u64) -> Option<Assignment> {
        check_order(start.len()).ok()?;
        search_colorable(
            self.graph.vertex_weights(),
            &self.graph.ends().collect::<Vec<_>>(),
            self.colors,
            start,
            steps,
            seed,
        )
    }
}

/// A graph without edge weights, and with vertex weights for odd seeds.
pub(super) fn random_graph(order: usize, density: f64, seed: u64) -> Result<Graph, Error> {
    let heaviest = if seed.is_multiple_of(2) { 1 } else { 9 };
    Graph::random(order, density, 1..=1, seed)?.with_vertex_weights(random_integers(
        order,
        1,
        heaviest,
        &mut random(!seed),
    ))
}

/// Searches for heavy disjoint stable sets. A conflict is allowed on the way, at a price above that of undoing it.
pub(super) fn search_colorable(
    weights: &[f64],
    conflicts: &[(usize, usize)],
    colors: usize,
    start: &[Option<usize>],
    steps: usize,
    seed: u64,
) -> Option<Assignment> {
    let prices = conflicts.iter().map(|&(i, j)| (i, j, 1.25 * weights[i].min(weights[j]).max(0.0)));
    let search =
        ClassSearch::new(weights.len(), colors, prices).optional(weights.iter().map(|weight| -weight).collect());
    let mut found = search.run(start, steps, &mut random(seed))?;
    for &(i, j) in conflicts {
        if found[i] == found[j] {
            found[if weights[i] < weights[j] { i } else { j }] = None;
        }
    }
    Some(found)
}

impl Problem for ColorableSubgraph {
    type Solution = Assignment;

    fn describe(&self) -> String {
        format!("{}, {} colours", self.graph.describe(), self.colors)
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Assignment>, Error> {
        let weight = Quadratic::new().linear(self.graph.vertex_weights()).into();
        let mut program =
            Qmp::new(self.graph.order(), Classes::AtMost(self.colors), Cover::Packing, Sense::Maximize, weight);
        self.graph.ends().for_each(|(i, j)| program.keep_apart(i, j));
        let lift = match formulation {
            Formulation::QMP1 => program.qmp1()?,
            Formulation::QMP2 => program.qmp2()?,
            other => return Err(other.foreign()),
        };
        Ok(lift.map(|colors: &Assignment| Some(renumbered(colors)), |colors| colors))
    }

    fn evaluate(&self, colors: &Assignment) -> Result<f64, Rejection> {
        check_proper(&self.graph, colors)?;
        require!(
            renumbered(colors).iter().flatten().all(|&color| color < self.colors),
            "there are only {} colours",
            self.colors
        );
        Ok(colors.iter().zip(self.graph.vertex_weights()).filter_map(|(color, weight)| color.map(|_| weight)).sum())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Assignment)) {
        for_each_packing(self.graph.order(), self.colors, &mut |colors| {
            if renumbered(&colors) == colors {
                visit(colors);
            }
        });
    }

    fn heuristic(&self, seed: u64) -> Option<Assignment> {
        let order = self.graph.order();
        self.search(&vec![None; order], order * order / 2 + 4 * order, seed)
    }

    fn improve(&self, colors: Assignment, seed: u64) -> Option<Assignment> {
        (colors.len() == self.graph.order()).then(|| self.search(&colors, 2 * colors.len(), seed))?
    }

    fn write_solution(&self, colors: &Assignment) -> Result<Value, Rejection> {
        Rejection::check_length(colors.len(), self.graph.order())?;
        Ok(self.graph.labels.write_unlabelled("colors", colors))
    }

    fn read_solution(&self, json: &Value) -> Result<Assignment, Rejection> {
        self.graph.labels.read_classes(json, "colors")
    }

    fn picture(&self, colors: &Assignment) -> Result<Picture, Rejection> {
        self.evaluate(colors).map(|_| self.graph.picture(renumbered(colors)))
    }
}
