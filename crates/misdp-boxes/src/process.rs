//! The work at one node: propagate, bound and cut, fix, look for solutions, branch.

use misdp_presolve::Changed;
use misdp_tree::Child;

use crate::branch::Split;
use crate::node::{BoxNode, Origin, Start};
use crate::separate::Effort;
use crate::stay::{End, Stay};
use crate::tuning::Bounder;

impl Stay<'_, '_> {
    pub(crate) fn process(&mut self, node: &BoxNode) -> Result<Vec<Child<BoxNode>>, End> {
        self.enter(node)?;
        self.sectors.clone_from(&node.sectors);
        self.is_rigid = node.is_rigid;
        let inherited = self.bounds.clone();
        let branched: Vec<usize> = node.own.iter().map(|change| change.variable).collect();
        self.propagate(if branched.is_empty() { Changed::All } else { Changed::Variables(&branched) })?;
        self.restart(&node.start);

        let mut origin = node.origin;
        let mut passes = 0;
        loop {
            match self.pass(passes, origin.take()) {
                Ok(Some(split)) => return Ok(self.children(split, node.extended_path(&inherited, &self.bounds))),
                Ok(None) => passes += 1,
                Err(End::BeyondLinear) => {
                    self.turn_conic()?;
                    passes = 0;
                }
                Err(end @ End::Unsettled(_)) => return self.split_sectors(node, &inherited).ok_or(end),
                Err(end) => return Err(end),
            }
        }
    }

    /// One pass over the box. It ends without a split if the box or the cutoff has changed enough for another.
    fn pass(&mut self, passes: usize, origin: Option<Origin>) -> Result<Option<Split>, End> {
        let may_repeat = passes < self.tuning().most_passes;
        let is_first_at_root = passes == 0 && self.visit.depth() == 0;

        let bounded = self.bound_and_cut(if is_first_at_root { Effort::Root } else { Effort::Node });
        self.learn(origin, &bounded);
        bounded?;
        self.round_if_due()?;
        self.sharpen()?;
        if is_first_at_root {
            self.keep_root_bound();
        }
        self.fix_by_reduced_costs()?;
        if self.space.is_leaf(&self.bounds) {
            return Ok(None);
        }
        self.list_picks()?;
        if may_repeat && (self.has_lost_point() || self.dive_if_due()) {
            return Ok(None);
        }
        self.forced_split = self.forced_split.or_else(|| self.switch_to_split());
        self.choose_split(may_repeat)
    }

    fn bound_and_cut(&mut self, effort: Effort) -> Result<(), End> {
        self.fix_by_objective()?;
        if self.bounder == Bounder::Conic && self.space.is_leaf(&self.bounds) {
            return Err(self.close_leaf());
        }
        self.forced_split = self.list_supports()?;
        self.cut_in_rounds(effort)
    }

    /// Hands the node and its descendants to the conic engine.
    fn turn_conic(&mut self) -> Result<(), End> {
        self.bounder = Bounder::Conic;
        self.start = Start::default();
        self.propagate(Changed::All)
    }
}
