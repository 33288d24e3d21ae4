//! Cuts for the blocks that the core does not know: `v'A(x)v >= 0` for eigenvectors `v` at the relaxation's point.

use misdp_cuts::{Domains, Spectral, Workspace};
use misdp_model::Var;
use misdp_relax::Rigor;
use misdp_structure::Interval;
use misdp_tree::Visit;

use crate::{Remainder, SideRow, SideVariable};

const CUTS_PER_BLOCK: usize = 2;
/// A shallower cut may only show how inexact the core's engine is. The depth is in the units of the variables.
const LEAST_DEPTH: f64 = 1e-2;

pub(crate) struct FurtherBlocks(Vec<Spectral>);

impl FurtherBlocks {
    pub(crate) fn new(remainder: &Remainder) -> Self {
        let blocks = remainder.problem.relaxation.blocks().iter().enumerate();
        Self(blocks.map(|(index, block)| Spectral::new(index, block, &remainder.problem.integer)).collect())
    }

    /// Rows that cut the point off, and hold while the side variables keep their bounds.
    pub(crate) fn separate(
        &self,
        remainder: &Remainder,
        variables: &[SideVariable],
        point: &[f64],
        workspace: &mut Workspace,
        visit: &Visit<'_>,
    ) -> Vec<SideRow> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let mut timer = visit.time(misdp_tree::Category::Cuts, "eigenvector");
        let mut bounds = remainder.bounds.clone();
        for variable in variables {
            bounds.lower[variable.index] = variable.bounds.lower;
            bounds.upper[variable.index] = variable.bounds.upper;
        }
        let domains = Domains { lower: &bounds.lower, upper: &bounds.upper, integer: &remainder.problem.integer };
        let mut cuts = Vec::new();
        for block in &self.0 {
            block.separate(point, domains, CUTS_PER_BLOCK, workspace, &mut cuts);
        }
        cuts.retain(|cut| cut.rigor == Rigor::Rigorous && cut.depth(point) > LEAST_DEPTH);
        timer.yields(cuts.len());
        let as_row = |cut: &misdp_cuts::Cut| {
            let terms = cut.row.terms().iter().map(|&(variable, coefficient)| (Var::from_index(variable), coefficient));
            remainder.side_row(terms, Interval { lower: cut.row.lower(), upper: f64::INFINITY })
        };
        cuts.iter().map(as_row).collect()
    }
}
