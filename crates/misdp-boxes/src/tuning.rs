//! What bounds a node, and the numbers that differ between the two ways.
//!
//! Work is counted in the engine's own steps: iterations of a conic engine, or pivots. A node takes about ten of either.

use serde::{Deserialize, Serialize};

/// What bounds a node and its descendants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Bounder {
    /// The semidefinite relaxation.
    Conic,
    /// Linear programs that approximate the blocks by cuts. A node that they cannot settle becomes conic.
    Linear,
}

impl Bounder {
    pub(crate) fn tuning(self) -> &'static Tuning {
        match self {
            Self::Conic => &CONIC,
            Self::Linear => &LINEAR,
        }
    }
}

pub(crate) struct Tuning {
    /// A value this near to an integer is not worth branching on.
    pub(crate) integrality: f64,
    /// A node is solved again if fixing has left its point this far outside the box.
    pub(crate) least_move: f64,
    /// A node is solved again at most this often.
    pub(crate) most_passes: usize,
    pub(crate) root_rounds: Rounds,
    pub(crate) node_rounds: Rounds,
    pub(crate) branching: Branching,
    pub(crate) heuristics: Heuristics,
}

/// Rounds of cuts go on, up to `most`, while the last `span` of them closed the share `least_gain` of the gap.
pub(crate) struct Rounds {
    pub(crate) most: usize,
    pub(crate) span: usize,
    pub(crate) least_gain: f64,
}

pub(crate) struct Branching {
    /// A candidate is at least this share as fractional as the most fractional one.
    pub(crate) least_fraction: f64,
    /// Pseudo-costs are trusted after this many observations in each direction.
    pub(crate) reliable: f64,
    /// A branching that moves the point by less is charged this distance, so that it teaches no huge pseudo-cost.
    pub(crate) least_distance: f64,
    /// Whether the rungs of a ladder share their pseudo-costs.
    pub(crate) shares_ladder_costs: bool,
    pub(crate) trials: Budget,
    /// The choice is made after this many candidates in a row that were no better.
    pub(crate) lookahead: usize,
    /// In a score, the smaller gain counts as at least this share of the larger.
    pub(crate) least_gain_share: f64,
    /// The upward child comes first above this fraction. It settles more, so it reaches solutions sooner.
    pub(crate) up_first: f64,
}

pub(crate) struct Heuristics {
    /// A point this near to integers is rounded whatever the budget, and ends a dive.
    pub(crate) nearly_integral: f64,
    pub(crate) rounding: Budget,
    pub(crate) diving: Budget,
    /// The shares are this many times larger until there is a solution.
    pub(crate) eagerness: f64,
    /// Each step of a dive rounds one variable, and this share of the fractional ones.
    pub(crate) dive_batch: f64,
    pub(crate) most_dive_solves: usize,
}

/// Work that may not pay gets a share of all work, and `advance` beyond it. A negative advance spares small trees.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) share: f64,
    pub(crate) advance: f64,
}

impl Budget {
    pub(crate) fn allows(self, spent: u64, all: u64) -> bool {
        (spent as f64) < self.share * all as f64 + self.advance
    }
}

const CONIC: Tuning = Tuning {
    integrality: 1e-3,
    least_move: 0.1,
    most_passes: 20,
    root_rounds: Rounds { most: 20, span: 2, least_gain: 0.05 },
    node_rounds: Rounds { most: 3, span: 1, least_gain: 0.25 },
    branching: Branching {
        least_fraction: 0.1,
        reliable: 1.0,
        least_distance: 0.05,
        shares_ladder_costs: true,
        trials: Budget { share: 0.1, advance: 0.0 },
        lookahead: 4,
        least_gain_share: 1e-2,
        up_first: 0.5,
    },
    heuristics: Heuristics {
        nearly_integral: 0.02,
        rounding: Budget { share: 0.1, advance: 0.0 },
        diving: Budget { share: 0.04, advance: -30.0 },
        eagerness: 3.0,
        dive_batch: 0.1,
        most_dive_solves: 50,
    },
};

const LINEAR: Tuning = Tuning {
    integrality: 1e-7,
    least_move: 1e-6,
    most_passes: 50,
    root_rounds: Rounds { most: 300, span: 10, least_gain: 0.01 },
    node_rounds: Rounds { most: 20, span: 1, least_gain: 0.08 },
    branching: Branching {
        least_fraction: 0.0,
        reliable: 4.0,
        least_distance: 0.0,
        shares_ladder_costs: false,
        trials: Budget { share: 0.5, advance: 2000.0 },
        lookahead: 6,
        least_gain_share: 0.0,
        up_first: 0.3,
    },
    heuristics: Heuristics {
        nearly_integral: 1e-7,
        rounding: Budget { share: 0.0, advance: 0.0 },
        diving: Budget { share: 0.05, advance: 1.0 },
        eagerness: 6.0,
        dive_batch: 0.0,
        most_dive_solves: 400,
    },
};
