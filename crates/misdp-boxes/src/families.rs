//! The families of cuts that a problem's blocks allow.

use misdp_cuts::{Aggregation, Connectivity, Discrete, Domains, Spectral};
use misdp_presolve::{Affine, Bounds, Presolved, Problem};
use misdp_structure::{DiscreteMatrix, Facts, Family, discrete_matrices};

/// Triangles are sought in time that grows with the cube of a block's order.
const LARGEST_DISCRETE: usize = 300;

#[derive(Default)]
pub(crate) struct Families {
    /// One for each block whose row sums are fixed.
    pub(crate) subsets: Vec<Connectivity>,
    /// One for each block, if linear programs bound the nodes.
    pub(crate) spectral: Vec<Spectral>,
    /// One for each block that is a sign or a packing matrix at every solution.
    pub(crate) discrete: Vec<Discrete>,
    /// If rows tie continuous variables to integer ones.
    pub(crate) mixed_rows: Option<Aggregation>,
}

impl Families {
    pub(crate) fn find(problem: &Problem, root: &Bounds) -> Self {
        let domains = Domains { lower: &root.lower, upper: &root.upper, integer: &problem.integer };
        let blocks = problem.relaxation.blocks();
        Self {
            subsets: (0..blocks.len()).filter_map(|at| Connectivity::find(&problem.relaxation, at, domains)).collect(),
            spectral: blocks.iter().enumerate().map(|(at, block)| Spectral::new(at, block, &problem.integer)).collect(),
            discrete: Vec::new(),
            mixed_rows: Aggregation::find(problem.relaxation.rows(), &problem.integer),
        }
    }

    /// Takes the blocks that are recognised in the model as it was before presolve.
    pub(crate) fn add_discrete(&mut self, facts: &Facts<'_>, presolved: &Presolved) {
        let matrices = discrete_matrices(facts, LARGEST_DISCRETE);
        if !matrices.is_empty() {
            let expressions = presolved.expressions();
            self.discrete.extend(matrices.iter().filter_map(|matrix| in_search(matrix, &expressions)));
        }
    }
}

/// The matrix in the search's variables, unless writing it so would round.
fn in_search(matrix: &DiscreteMatrix, expressions: &[Option<Affine>]) -> Option<Discrete> {
    let classes = match matrix.family {
        Family::Sign => None,
        Family::Packing { classes } => Some(classes),
    };
    Discrete::new(matrix.block, matrix.order, classes, |row, column| {
        let entry = matrix.entry(row, column);
        let terms = entry.terms().iter().map(|&(variable, value)| (variable.index(), value)).collect();
        let Affine { constant, terms } = Affine { constant: entry.constant(), terms }.composed(expressions)?;
        Some((constant, terms))
    })
}
