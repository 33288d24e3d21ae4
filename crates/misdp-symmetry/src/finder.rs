//! The search for automorphisms, by singling out vertices and refining (McKay), and the orbits that they make.
//!
//! It does not backtrack, and its work is limited. A missed automorphism only leaves an orbit in two parts.

use crate::colouring::Colouring;
use crate::graph::{Graph, Label, Vertex};

/// One search makes at most this many rounds of refinement.
const MOST_ROUNDS: u64 = 1000;

pub struct Finder<'a> {
    graph: &'a Graph,
    labels: &'a [Label],
    should_stop: &'a dyn Fn() -> bool,
    /// A forest whose trees are the orbits so far.
    parents: Vec<Vertex>,
    pub rounds: u64,
    pub found: usize,
}

impl<'a> Finder<'a> {
    pub fn new(graph: &'a Graph, labels: &'a [Label], should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { graph, labels, should_stop, parents: (0..labels.len()).collect(), rounds: 0, found: 0 }
    }

    /// Refines until no cell splits. `None` if the work is used up.
    pub fn refine(&mut self, mut colouring: Colouring) -> Option<Colouring> {
        while self.rounds < MOST_ROUNDS && !(self.should_stop)() {
            self.rounds += 1;
            let next = colouring.next_round(self.graph);
            if next.cells().count() <= colouring.cells().count() {
                return Some(next);
            }
            colouring = next;
        }
        None
    }

    pub fn orbit_name(&mut self, mut vertex: Vertex) -> Vertex {
        while self.parents[vertex] != vertex {
            self.parents[vertex] = self.parents[self.parents[vertex]];
            vertex = self.parents[vertex];
        }
        vertex
    }

    /// Joins a vertex with those of its cell to which an automorphism takes it. `None` if the work is used up.
    pub fn complete_orbit(&mut self, colouring: &Colouring, vertex: Vertex) -> Option<()> {
        let mut source = None;
        for other in colouring.cell(colouring.colours()[vertex]) {
            if self.orbit_name(other) == self.orbit_name(vertex) {
                continue;
            }
            if source.is_none() {
                source = self.refine(colouring.singling_out(vertex));
            }
            let target = self.refine(colouring.singling_out(other))?;
            if let Some(images) = self.automorphism(source.clone()?, target) {
                self.join(&images);
            }
        }
        Some(())
    }

    fn join(&mut self, images: &[Vertex]) {
        self.found += 1;
        for (vertex, &image) in images.iter().enumerate() {
            let name = self.orbit_name(vertex);
            self.parents[name] = self.orbit_name(image);
        }
    }

    /// An automorphism that takes one colouring to the other.
    fn automorphism(&mut self, mut source: Colouring, mut target: Colouring) -> Option<Vec<Vertex>> {
        loop {
            let images = source.matching(&target)?;
            if self.graph.is_kept_by(self.labels, &images) {
                return Some(images);
            }
            // The largest cell tells most.
            let (colour, vertex) = source.cells().filter(|cell| cell.len() > 1).max_by_key(|cell| cell.len())?[0];
            source = self.refine(source.singling_out(vertex))?;
            let mut finer = target.cell(colour).map_while(|image| self.refine(target.singling_out(image)));
            let fitting = finer.find(|finer| source.matching(finer).is_some())?;
            drop(finer);
            target = fitting;
        }
    }
}
