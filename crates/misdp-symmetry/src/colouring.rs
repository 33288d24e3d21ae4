//! Colour refinement: vertices keep one colour while their neighbours' colours cannot tell them apart.
//!
//! Colours are hashes. A collision can only suggest a false symmetry, which the exact test then rejects.

use misdp_structure::hash;

use crate::graph::{Graph, Link, Vertex};

#[derive(Clone)]
pub struct Colouring {
    colours: Vec<u64>,
    /// The colours and their vertices, in ascending order.
    sorted: Vec<(u64, Vertex)>,
}

impl Colouring {
    pub fn new(colours: Vec<u64>) -> Self {
        let mut sorted: Vec<(u64, Vertex)> = colours.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        Self { colours, sorted }
    }

    pub fn colours(&self) -> &[u64] {
        &self.colours
    }

    /// The vertices of each colour.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &[(u64, Vertex)]> {
        self.sorted.chunk_by(|left, right| left.0 == right.0)
    }

    pub(crate) fn cell(&self, colour: u64) -> impl ExactSizeIterator<Item = Vertex> {
        let start = self.sorted.partition_point(|member| member.0 < colour);
        let end = self.sorted.partition_point(|member| member.0 <= colour);
        self.sorted[start..end].iter().map(|member| member.1)
    }

    pub fn is_alone(&self, vertex: Vertex) -> bool {
        self.cell(self.colours[vertex]).len() == 1
    }

    /// Gives one vertex a colour of its own.
    pub(crate) fn singling_out(&self, vertex: Vertex) -> Self {
        let mut colours = self.colours.clone();
        colours[vertex] = hash([colours[vertex]]);
        Self::new(colours)
    }

    /// Mixes into each colour those of the vertex's links.
    pub fn next_round(&self, graph: &Graph) -> Self {
        let mut sums = vec![0_u64; self.colours.len()];
        for &Link { owner, ends: [first, second], value } in &graph.links {
            let ends = self.colours[first].wrapping_add(self.colours[second]);
            let colour = hash([value, self.colours[owner], ends]);
            for vertex in [owner, first, second] {
                sums[vertex] = sums[vertex].wrapping_add(colour);
            }
        }
        Self::new(self.colours.iter().zip(sums).map(|(&colour, sum)| hash([colour, sum])).collect())
    }

    /// The permutation that takes each cell, in order, to the other's of the same colour; `None` if their sizes differ.
    pub(crate) fn matching(&self, other: &Self) -> Option<Vec<Vertex>> {
        let mut images = vec![0; self.colours.len()];
        for (&(colour, vertex), &(other_colour, image)) in self.sorted.iter().zip(&other.sorted) {
            if colour != other_colour {
                return None;
            }
            images[vertex] = image;
        }
        Some(images)
    }
}
