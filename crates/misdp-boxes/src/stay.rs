//! One thread's engines and what it has learnt, and its stay at one box.

use std::collections::HashSet;

use misdp_cuts::{Pool, Workspace};
use misdp_linalg::Eigen;
use misdp_presolve::Bounds;
use misdp_relax::Relaxation;
use misdp_sets::Sector;
use misdp_tree::Visit;

use crate::boxes::Boxes;
use crate::node::Start;
use crate::program::Program;
use crate::proof::{Derived, Scribe};
use crate::pseudo_costs::PseudoCosts;
use crate::relaxer::{Relaxed, Relaxer};
use crate::space::Space;
use crate::tuning::{Bounder, Tuning};

pub struct Worker {
    pub(crate) relaxer: Relaxer,
    /// The presolved problem, with the bounds and the cuts of the last conic solve.
    pub(crate) relaxation: Relaxation,
    pub(crate) program: Program,
    pub(crate) pool: Pool,
    pub(crate) workspace: Workspace,
    pub(crate) eigen: Eigen,
    /// The root's bounds, less what its reduced costs rule out at the cutoff `fixed_at`.
    pub(crate) global: Bounds,
    pub(crate) fixed_at: f64,
    pub(crate) pseudo_costs: PseudoCosts,
    /// Hashes of the integer points whose continuous variables were optimised.
    pub(crate) completed: HashSet<u64>,
    pub(crate) derived: Derived,
    /// The work of the penalty for excess rank.
    pub(crate) descents: u64,
    conic_tally: Tally,
    linear_tally: Tally,
}

/// What the steps that may not pay have cost so far.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) rounding: u64,
    pub(crate) diving: u64,
    pub(crate) trials: u64,
    pub(crate) listing: u64,
    /// Rounds of mixed-integer rounding cuts.
    pub(crate) mixed_rounds: u64,
    /// Rounds of colour refinement.
    pub(crate) symmetry: u64,
    /// The number of dives.
    pub(crate) dives: u64,
}

impl Worker {
    pub(crate) fn new(boxes: &Boxes) -> Self {
        Self {
            relaxer: Relaxer::new(boxes.engines.factory.create()),
            relaxation: boxes.space.presolved.problem.relaxation.clone(),
            program: Program::new(&boxes.linear),
            pool: Pool::new(boxes.linear.variable_count()),
            workspace: Workspace::default(),
            eigen: Eigen::new(),
            global: boxes.space.root.clone(),
            fixed_at: f64::INFINITY,
            pseudo_costs: PseudoCosts::new(boxes.space.variable_count()),
            completed: HashSet::new(),
            derived: Derived::default(),
            descents: 0,
            conic_tally: Tally::default(),
            linear_tally: Tally::default(),
        }
    }
}

/// Why work on a box ends without children.
pub(crate) enum End {
    /// With this validated bound.
    Closed(f64),
    Stopped,
    /// Linear programs cannot settle it.
    BeyondLinear,
    /// It can be neither closed nor split, for this reason.
    Unsettled(&'static str),
}

/// What a box is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// What is left of the node.
    Node,
    /// A heuristic's guess, or one side of a split on trial. What it loses, the node does not.
    Probe,
}

/// A worker at a box.
pub(crate) struct Stay<'a, 'v> {
    pub(crate) boxes: &'a Boxes,
    pub(crate) space: &'a Space,
    pub(crate) worker: &'a mut Worker,
    pub(crate) visit: &'a mut Visit<'v>,
    pub(crate) scope: Scope,
    /// Under a proof, the node's. A probe has none.
    pub(crate) scribe: Option<Scribe<'a>>,
    pub(crate) bounder: Bounder,
    pub(crate) bounds: Bounds,
    pub(crate) sectors: Vec<Sector>,
    /// The best validated bound of the box.
    pub(crate) bound: f64,
    /// The last solve.
    pub(crate) relaxed: Relaxed,
    /// What the next conic solve starts from, and its cuts. The linear program holds its own.
    pub(crate) start: Start,
    /// A variable that the box's structure says to branch on, whatever the relaxation's point.
    pub(crate) forced_split: Option<usize>,
    /// The budgets spent and the cutoff when inertia was last tested. It has nothing new to say until they change.
    pub(crate) inertia_tested_at: Option<(f64, f64)>,
    /// Whether this box or one around it had no symmetry. Parts of such a box seldom have any.
    pub(crate) is_rigid: bool,
}

impl<'a, 'v> Stay<'a, 'v> {
    /// A stay at all that is left of the root.
    pub(crate) fn new(boxes: &'a Boxes, worker: &'a mut Worker, visit: &'a mut Visit<'v>, bounder: Bounder) -> Self {
        Self {
            boxes,
            space: &boxes.space,
            scope: Scope::Node,
            scribe: None,
            bounder,
            bounds: Bounds::default(),
            sectors: Vec::new(),
            bound: visit.bound(),
            relaxed: Relaxed::default(),
            start: Start::default(),
            forced_split: None,
            inertia_tested_at: None,
            is_rigid: false,
            worker,
            visit,
        }
    }

    /// A stay at a copy of this box, which may shrink without harm to the node.
    pub(crate) fn probe(&mut self) -> Stay<'_, 'v> {
        Stay {
            boxes: self.boxes,
            space: self.space,
            worker: self.worker,
            visit: self.visit,
            scope: Scope::Probe,
            scribe: None,
            bounder: self.bounder,
            bounds: self.bounds.clone(),
            sectors: self.sectors.clone(),
            bound: self.bound,
            relaxed: self.relaxed.clone(),
            start: self.start.clone(),
            forced_split: None,
            inertia_tested_at: self.inertia_tested_at,
            is_rigid: self.is_rigid,
        }
    }

    pub(crate) fn tuning(&self) -> &'static Tuning {
        self.bounder.tuning()
    }

    /// All that this thread's engine has done so far.
    pub(crate) fn work(&self) -> u64 {
        match self.bounder {
            Bounder::Conic => self.worker.relaxer.work(),
            Bounder::Linear => self.worker.program.lp.pivots(),
        }
    }

    pub(crate) fn tally(&mut self) -> &mut Tally {
        match self.bounder {
            Bounder::Conic => &mut self.worker.conic_tally,
            Bounder::Linear => &mut self.worker.linear_tally,
        }
    }

    /// Ends the work on a box that the cutoff has overtaken, or on any once a limit is reached.
    pub(crate) fn check_open(&self) -> Result<(), End> {
        if self.bound >= self.visit.cutoff() {
            return Err(End::Closed(self.bound));
        }
        if self.visit.should_stop() {
            return Err(End::Stopped);
        }
        Ok(())
    }
}
