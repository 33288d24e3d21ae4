//! What all nodes of one model share.

use std::sync::OnceLock;

use misdp_binary::Reading;
use misdp_model::{Model, Row};
use misdp_structure::Facts;
use misdp_structure::packing::Kind;
use misdp_structure::sign::{self, Cover};

use crate::assignment::Grid;
use crate::detect::{self, Embedding};
use crate::heuristic::Heuristic;
use crate::problem::{ClassRow, Packing, Problem};
use crate::propagate::propagate;
use crate::symmetry::Permutation;

/// A lifted block with fewer rows that choose one variable is left to the low-rank engine.
const FEWEST_CHOICES: usize = 4;

/// Nor is one with an equation for every few variables, as flows have: ADMM works on the face that they leave.
const POINTS_PER_EQUATION: usize = 4;

/// The strategy for one model.
pub struct Packer<'a> {
    pub(crate) model: &'a Model,
    pub(crate) problem: Problem,
    pub(crate) embedding: Embedding,
    /// No packing costs this much.
    pub(crate) ceiling: f64,
    pub(crate) heuristic: OnceLock<Heuristic>,
    /// For the ejection chains, if they take the place of that heuristic.
    reading: OnceLock<Option<Reading>>,
    pub(crate) symmetries: OnceLock<Vec<Permutation>>,
}

impl<'a> Packer<'a> {
    pub fn new(facts: &Facts<'a>) -> Option<Self> {
        let (mut problem, embedding) = detect::detect(facts)?;
        let mut root = problem.root.clone();
        propagate(&problem, &mut root);
        problem.root = root;
        Some(Self {
            model: facts.model(),
            ceiling: problem.ceiling(),
            problem,
            embedding,
            heuristic: OnceLock::new(),
            reading: OnceLock::new(),
            symmetries: OnceLock::new(),
        })
    }

    pub fn points(&self) -> usize {
        self.problem.points
    }

    /// A quick test that spares most sign blocks the detection: few of their rows could be choices.
    pub fn may_be_preferred(model: &Model) -> bool {
        let may_choose = |row: &&Row| match row.terms() {
            [] | [_] => false,
            [first, second] => first.1 == second.1,
            _ => true,
        };
        model.rows().iter().filter(may_choose).count() >= FEWEST_CHOICES
    }

    /// Whether the block is no sign block, or the vector lifting of a labelling, on which ADMM is the better engine.
    pub fn is_preferred(&self) -> bool {
        let Problem { anchors, class_rows, root, points, .. } = &self.problem;
        let kind = self.embedding.layout.kind;
        if kind != Kind::Anchored || *anchors != 1 {
            return root.most_classes() > 2 || kind == Kind::Ternary;
        }
        let choices: Vec<&ClassRow> = class_rows.iter().filter(|row| row.takes_at_most_one()).collect();
        let chosen: usize = choices.iter().map(|row| row.weights.len()).sum();
        let equations = class_rows.iter().filter(|row| row.limits[0].lower == row.limits[0].upper).count();
        (choices.len() >= FEWEST_CHOICES && 4 * chosen >= 3 * points)
            || (equations >= FEWEST_CHOICES && POINTS_PER_EQUATION * equations >= *points)
    }

    /// The model as a program in binary variables, if it is a lifted block but no assignment.
    pub(crate) fn reading(&self) -> Option<&Reading> {
        let read = || {
            if self.problem.anchors != 1 || Grid::find(&self.problem).is_some() {
                return None;
            }
            Reading::new(self.model, sign::Embedding::of_whole(self.model, Cover::Integer)?)
        };
        self.reading.get_or_init(read).as_ref()
    }

    /// The model's point for a packing, with no more classes paid for than it needs.
    pub(crate) fn point_of(&self, packing: &Packing) -> Vec<f64> {
        self.embedding.point(|i, j| f64::from(packing.joins(i, j)), self.problem.classes_paid(packing) as f64)
    }

    pub(crate) fn packing_of(&self, solution: &[f64]) -> Packing {
        self.embedding.packing(self.model, solution, self.problem.anchors)
    }
}
