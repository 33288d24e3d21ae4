//! The families of cuts that a problem's blocks allow.

use misdp_cuts::{Connectivity, Domains, Spectral};
use misdp_presolve::{Bounds, Problem};

#[derive(Default)]
pub(crate) struct Families {
    /// One for each block whose row sums are fixed.
    pub(crate) subsets: Vec<Connectivity>,
    /// One for each block, if linear programs bound the nodes.
    pub(crate) spectral: Vec<Spectral>,
}

impl Families {
    pub(crate) fn find(problem: &Problem, root: &Bounds) -> Self {
        let domains = Domains { lower: &root.lower, upper: &root.upper, integer: &problem.integer };
        let blocks = problem.relaxation.blocks();
        Self {
            subsets: (0..blocks.len()).filter_map(|at| Connectivity::find(&problem.relaxation, at, domains)).collect(),
            spectral: blocks.iter().enumerate().map(|(at, block)| Spectral::new(at, block, &problem.integer)).collect(),
        }
    }
}
