//! A smaller graph with the same least cost, and the way back.
//!
//! Every vertex that is left is one of the original's. Signs for the smaller graph expand to signs that cost the same,
//! and any signs of the original that obey the merges cost no less than they do on the vertices that are left.

use crate::eliminate::{Choices, LARGEST_SEPARATOR, eliminate};
use crate::{Classes, Graph, Literal, Sign, Weight};

/// Another round is run if the last one removed at least one vertex in this many.
const WORTHWHILE_SHARE: usize = 200;

/// The most signs that a table of an elimination may range over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Width(usize);

impl Width {
    /// Only vertices of degree up to three go.
    pub const LEAST: Self = Self(LARGEST_SEPARATOR);
    /// A table costs about as much as bounding does for each vertex.
    pub const USUAL: Self = Self(13);
}

#[derive(Debug, Clone)]
enum Step {
    /// Each old vertex as a literal of the new graph.
    Merge(Vec<Literal>),
    /// The old graph's order, and the old vertex that each new one is.
    Eliminate { order: usize, kept: Vec<usize>, choices: Choices },
}

#[derive(Debug, Clone)]
pub struct Reduction {
    graph: Graph,
    steps: Vec<Step>,
    /// The original vertex that each one of `graph` is.
    origins: Vec<usize>,
    /// Each original vertex as a literal of `graph`, unless it is eliminated.
    images: Vec<Option<Literal>>,
    error: Weight,
}

impl Reduction {
    /// Merges the classes, and then applies every rule while that pays.
    pub fn new(original: &Graph, classes: &mut Classes, width: Width) -> Self {
        let (origins, images) = classes.numbered();
        let mut reduction = Self {
            graph: original.through(&images, origins.len()),
            origins,
            images: images.iter().copied().map(Some).collect(),
            steps: vec![Step::Merge(images)],
            error: 0,
        };
        // Wide tables are slow to plan, so the cheap rules go first.
        reduction.repeat(Width::LEAST);
        if width != Width::LEAST {
            reduction.repeat(width);
        }
        reduction
    }

    fn repeat(&mut self, width: Width) {
        loop {
            let before = self.graph.order();
            self.eliminate(width);
            self.merge_dominated();
            if (before - self.graph.order()) * WORTHWHILE_SHARE <= before {
                return;
            }
        }
    }

    fn eliminate(&mut self, Width(width): Width) {
        let Some(elimination) = eliminate(&self.graph, width) else { return };
        let order = self.graph.order();
        let mut images = vec![None; order];
        for (position, &vertex) in elimination.kept.iter().enumerate() {
            images[vertex] = Some(Literal::new(position, false));
        }
        self.renumber(&elimination.kept, |vertex| images[vertex]);
        self.graph = elimination.graph;
        self.error += elimination.error;
        self.steps.push(Step::Eliminate { order, kept: elimination.kept, choices: elimination.choices });
    }

    /// If an edge weighs as much as the others at a vertex together, flipping that vertex mends it at no loss.
    ///
    /// Each vertex follows at most one other, so the edges form trees, which can be mended from their leaders down.
    fn merge_dominated(&mut self) {
        let mut classes = Classes::new(self.graph.order());
        let mut has_merged = false;
        for vertex in 0..self.graph.order() {
            let neighbours = self.graph.neighbours(vertex);
            let total: Weight = neighbours.clone().map(|(_, weight)| weight.abs()).sum();
            if let Some((other, weight)) = neighbours.into_iter().find(|(_, weight)| 2 * weight.abs() >= total) {
                has_merged |= classes.join([Literal::new(vertex, false), Literal::new(other, weight > 0)]);
            }
        }
        if has_merged {
            let (leaders, images) = classes.numbered();
            self.renumber(&leaders, |vertex| Some(images[vertex]));
            self.graph = self.graph.through(&images, leaders.len());
            self.steps.push(Step::Merge(images));
        }
    }

    fn renumber(&mut self, kept: &[usize], image_of: impl Fn(usize) -> Option<Literal>) {
        self.origins = kept.iter().map(|&vertex| self.origins[vertex]).collect();
        for image in &mut self.images {
            *image = image.and_then(|old| Some(image_of(old.vertex())?.negated_if(old.is_negated())));
        }
    }

    /// What is left.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// How far a cost of the smaller graph may be from the original's.
    pub fn error(&self) -> Weight {
        self.error
    }

    /// A literal of the smaller graph as one of the original.
    pub fn origin(&self, literal: Literal) -> Literal {
        Literal::new(self.origins[literal.vertex()], literal.is_negated())
    }

    /// A literal of the original as one of the smaller graph, unless its vertex is eliminated.
    pub fn image(&self, literal: Literal) -> Option<Literal> {
        Some(self.images[literal.vertex()]?.negated_if(literal.is_negated()))
    }

    pub fn restrict(&self, original: &[Sign]) -> Vec<Sign> {
        self.origins.iter().map(|&vertex| original[vertex]).collect()
    }

    pub fn expand(&self, signs: &[Sign]) -> Vec<Sign> {
        self.steps.iter().rev().fold(signs.to_vec(), |signs, step| step.undo(&signs))
    }
}

impl Step {
    fn undo(&self, signs: &[Sign]) -> Vec<Sign> {
        match self {
            Self::Merge(images) => images.iter().map(|image| image.value(signs)).collect(),
            Self::Eliminate { order, kept, choices } => {
                let mut all = vec![1; *order];
                for (&vertex, &sign) in kept.iter().zip(signs) {
                    all[vertex] = sign;
                }
                choices.complete(&mut all);
                all
            }
        }
    }
}
