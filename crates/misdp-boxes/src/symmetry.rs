//! Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio).
//!
//! Suppose that a permutation of the variables keeps the model and a box, and takes `x` to `y`. Then each solution in
//! the box with `y > k` has a twin there with `x > k`, at the same cost. So where a split's upper side has `x > k`, its
//! lower side may demand `y <= k` for the whole orbit of `x`.
//!
//! The permutations are sought anew for each box, so a node stays a plain box that needs no history. They are those of
//! the model, since presolve treats equal variables unequally.

use misdp_model::Model;
use misdp_structure::hash;
use misdp_symmetry::{Colouring, Finder, Graph, Kind, Label, Vertex};
use misdp_tree::Category;

use crate::candidates::Candidate;
use crate::node::Change;
use crate::space::Space;
use crate::stay::Stay;
use crate::tuning::Budget;

/// With more coefficients, the graph takes too much time and memory.
const MOST_COEFFICIENTS: usize = 300_000;
/// In rounds of refinement, each of which costs a fraction of an engine's step.
const BUDGET: Budget = Budget { share: 2.0, advance: 5000.0 };

/// A model in which colour refinement cannot tell all integer variables apart.
pub(crate) struct Symmetry {
    graph: Graph,
    colouring: Colouring,
    /// The vertex of each integer variable of the search.
    vertices: Vec<Option<Vertex>>,
}

/// Sets of the search's variables that symmetries of a box exchange.
#[derive(Default)]
pub(crate) struct Orbits {
    /// Each variable's orbit, named by one of its vertices. Empty if there is no symmetry.
    names: Vec<Option<Vertex>>,
}

impl Orbits {
    /// What the variables of an orbit have in common.
    pub(crate) fn name(&self, variable: usize) -> Option<Vertex> {
        *self.names.get(variable)?
    }

    /// The variables that are like this one, with itself.
    pub(crate) fn of(&self, variable: usize) -> impl Iterator<Item = usize> {
        let name = self.name(variable);
        let others =
            (0..self.names.len()).filter(move |&at| at != variable && name.is_some() && self.names[at] == name);
        [variable].into_iter().chain(others)
    }

    /// The same changes for all variables of their orbits.
    pub(crate) fn spread(&self, changes: &[Change]) -> Vec<Change> {
        let images = |&change: &Change| self.of(change.variable).map(move |variable| Change { variable, ..change });
        changes.iter().flat_map(images).collect()
    }
}

impl Symmetry {
    fn find(model: &Model, space: &Space, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let mut graph = Graph::of_variables(model);
        let vertices = add_search_variables(&mut graph, space);
        let by_labels = |graph: &Graph| Colouring::new(graph.labels.iter().map(|label| hash(label.words())).collect());
        let own = &vertices[..space.own_count()];
        let is_rigid = |colouring: &Colouring| own.iter().flatten().all(|&vertex| colouring.is_alone(vertex));
        if is_rigid(&by_labels(&graph)) || coefficient_count(model) > MOST_COEFFICIENTS {
            return None;
        }
        graph.add_constraints(model);
        // One round settles most models.
        let colouring = by_labels(&graph).next_round(&graph);
        if is_rigid(&colouring) {
            return None;
        }
        let colouring = Finder::new(&graph, &graph.labels, should_stop).refine(colouring)?;
        if is_rigid(&colouring) {
            return None;
        }
        graph.sort_links();
        Some(Self { graph, colouring, vertices })
    }
}

fn coefficient_count(model: &Model) -> usize {
    let in_rows: usize = model.rows().iter().map(|row| row.terms().len()).sum();
    let in_blocks: usize = model.lmis().iter().flat_map(|lmi| lmi.entries()).map(|entry| entry.terms.len()).sum();
    in_rows + in_blocks
}

/// Marks the integer variables that presolve has left, adds those for "none", and returns the vertices of both.
fn add_search_variables(graph: &mut Graph, space: &Space) -> Vec<Option<Vertex>> {
    let mut vertices = vec![None; space.variable_count()];
    for variable in space.presolved.problem.integer_variables() {
        let vertex = space.presolved.original(variable);
        graph.labels[vertex].kind = Kind::Integer;
        vertices[variable] = Some(vertex);
    }
    for ladder in space.ladders.all() {
        if let Some(none) = ladder.none {
            let vertex = graph.add_vertex(Label::plain(Kind::NoRung));
            vertices[none] = Some(vertex);
            for &rung in ladder.own_rungs() {
                graph.link(space.presolved.original(rung), [vertex, vertex], 1.0);
            }
        }
    }
    vertices
}

impl Stay<'_, '_> {
    /// Orbits under the symmetries of this box, as far as they concern the candidates.
    pub(crate) fn orbits(&mut self, candidates: &[Candidate]) -> Orbits {
        let work = self.work();
        if self.is_rigid || !self.boxes.may_use_symmetry || !BUDGET.allows(self.tally().symmetry, work) {
            return Orbits::default();
        }
        let mut timer = self.visit.time(Category::Reduction, "symmetry");
        let should_stop = || self.visit.should_stop();
        let symmetry = self.boxes.symmetry.get_or_init(|| Symmetry::find(self.visit.model(), self.space, &should_stop));
        let Some(Symmetry { graph, colouring, vertices }) = symmetry else {
            self.is_rigid = true;
            return Orbits::default();
        };

        // The bounds of the continuous variables follow from those of the integer ones.
        let mut labels = graph.labels.clone();
        let mut open = Vec::new();
        for (variable, vertex) in vertices.iter().enumerate() {
            let Some(vertex) = *vertex else { continue };
            labels[vertex].lower = self.bounds.lower[variable];
            labels[vertex].upper = self.bounds.upper[variable];
            if !self.bounds.is_fixed(variable) {
                open.push(vertex);
            }
        }
        let in_box = |(&colour, label): (&u64, &Label)| hash([colour, hash(label.words())]);
        let colours = colouring.colours().iter().zip(&labels).map(in_box).collect();
        let mut finder = Finder::new(graph, &labels, &should_stop);
        let mut is_rigid = true;
        if let Some(colouring) = finder.refine(Colouring::new(colours)) {
            let rounds_before = finder.rounds;
            let mut wanted = candidates.iter().filter_map(|candidate| vertices[candidate.variable]);
            wanted.try_for_each(|vertex| finder.complete_orbit(&colouring, vertex));
            let is_in_vain = finder.rounds > rounds_before && finder.found == 0;
            is_rigid = is_in_vain || open.iter().all(|&vertex| colouring.is_alone(vertex));
        }

        let mut orbits = Orbits::default();
        if finder.found > 0 {
            orbits.names = vertices.iter().map(|vertex| vertex.map(|vertex| finder.orbit_name(vertex))).collect();
        }
        timer.yields(finder.found);
        self.tally().symmetry += finder.rounds;
        self.is_rigid = is_rigid;
        orbits
    }
}
