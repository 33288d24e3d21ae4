//! The nodes of version 1 checkpoints, which had one layout for the conic engine and another for linear programs.
//!
//! Both number their variables as presolve left them of the model that the user gave. The types below are that format.

use misdp_presolve::{Presolved, Problem};
use misdp_tree::{Decision, Search, SolveError};
use serde::Deserialize;

use crate::decisions::{decision_of, on_ladder};
use crate::ladders::{Ladders, Likeness};
use crate::node::Change;

/// How the descriptions of the two strategies began.
const CONIC: &str = "no special structure; engine ";
const LINEAR: &str = "linear outer approximation ";

/// A variable with its lower and upper bound.
type Interval = (usize, f64, f64);
/// The branching that made a node: its variable, direction and distance, and the parent's cost.
type Origin = Option<(usize, bool, f64, f64)>;

#[derive(Deserialize)]
struct ConicNode {
    intervals: Vec<Interval>,
    /// The proportional ladders of which a rung must be chosen.
    required: Vec<usize>,
    _warm_start: Option<Vec<f64>>,
    _origin: Origin,
}

#[derive(Deserialize)]
enum OuterNode {
    /// The variables for "none" of the similar ladders follow those of the problem.
    Linear {
        path: Vec<Vec<Interval>>,
        own: Vec<Interval>,
        _origin: Origin,
    },
    Conic(ConicNode),
}

/// If the checkpoint to resume has such nodes, names them by decisions on the model's own variables.
pub fn migrate(search: &Search<'_>) -> Result<(), SolveError> {
    let Some(strategy) = search.version_1_strategy() else { return Ok(()) };
    if !strategy.starts_with(CONIC) && !strategy.starts_with(LINEAR) {
        return Ok(());
    }
    let presolved = Presolved::new(&Problem::from_model(search.task().model), &|| search.should_stop());
    // A presolve that was cut short has another numbering, and the search will not resume anyway.
    if search.should_stop() {
        return Ok(());
    }
    let numbering = Numbering::new(presolved);
    search.migrate_version_1(|bytes| {
        let node = if strategy.starts_with(CONIC) {
            postcard::from_bytes(bytes).map(OuterNode::Conic)
        } else {
            postcard::from_bytes(bytes)
        };
        numbering.decisions(node.ok()?)
    })
}

struct Numbering {
    presolved: Presolved,
    proportional: Ladders,
    similar: Ladders,
}

impl Numbering {
    fn new(presolved: Presolved) -> Self {
        let proportional = Ladders::find(&presolved.problem, Likeness::Proportional);
        let similar = Ladders::find(&presolved.problem, Likeness::Similar);
        Self { presolved, proportional, similar }
    }

    /// `None` if the node names a variable or a ladder that there is not.
    fn decisions(&self, node: OuterNode) -> Option<Vec<Decision>> {
        let (intervals, required) = match node {
            OuterNode::Linear { path, own, .. } => ([path.concat(), own].concat(), Vec::new()),
            OuterNode::Conic(node) => (node.intervals, node.required),
        };
        let mut decisions = Vec::new();
        for (variable, lower, upper) in intervals {
            if variable >= self.similar.variable_count() {
                return None;
            }
            decisions.extend(decision_of(Change { variable, lower, upper }, &self.presolved, &self.similar));
        }
        for ladder in required {
            decisions.push(on_ladder(self.proportional.all().get(ladder)?, &self.presolved, 1.0, 1.0));
        }
        Some(decisions)
    }
}

#[cfg(test)]
mod tests {
    use misdp_model::{Domain, Expr, Model, Var};

    use super::*;

    /// Variable 0 is fixed, 1 is defined by an equation, 2 is continuous and 3 is idle. Then come two ladders: one
    /// with similar rungs on 4 and 5, and one with proportional rungs on 6 and 7.
    fn numbering() -> Numbering {
        let mut model = Model::new();
        let own = [Domain::integer(1.0, 1.0), Domain::REAL, Domain::real(0.0, 9.0), Domain::integer(0.0, 5.0)];
        model.variables("x", own.into_iter().chain([Domain::BINARY; 4]));
        model.constrain(sum(&[(1, 1.0), (2, -2.0), (4, -1.0)]).between(0.0, 0.0)).unwrap();
        model.constrain(sum(&[(4, 1.0), (5, 1.0)]).at_most(1.0)).unwrap();
        model.constrain(sum(&[(6, 1.0), (7, 1.0)]).at_most(1.0)).unwrap();
        let first = sum(&[(0, 1.0), (4, 2.0), (5, 3.0), (6, 1.0), (7, 2.0)]);
        let second = sum(&[(0, 1.0), (4, 1.0), (5, 4.0), (6, 2.0), (7, 4.0)]);
        model.psd_entries(2, [(0, 0, first), (1, 0, sum(&[(2, 1.0)])), (1, 1, second)]).unwrap();
        model.maximize(sum(&[(1, 1.0), (5, -1.0)])).unwrap();
        Numbering::new(Presolved::new(&Problem::from_model(&model), &|| false))
    }

    fn sum(terms: &[(usize, f64)]) -> Expr {
        Expr::new(terms.iter().map(|&(index, factor)| (Var::from_index(index), factor)), 0.0)
    }

    #[test]
    fn released_nodes_keep_their_numbering() {
        let numbering = numbering();
        let chosen = |rungs: [usize; 2]| Decision::new(sum(&rungs.map(|rung| (rung, 1.0))), 1.0, 1.0);

        let intervals = vec![(0, 1.0, 2.0), (1, 2.0, 5.0), (5, 0.0, 0.0)];
        let conic = ConicNode { intervals, required: vec![0], _warm_start: None, _origin: None };
        let expected = vec![Decision::on_variable(3, 2.0, 5.0), Decision::on_variable(7, 0.0, 0.0), chosen([6, 7])];
        assert_eq!(numbering.decisions(OuterNode::Conic(conic)), Some(expected));

        let linear = |own| OuterNode::Linear { path: vec![vec![(6, 0.0, 0.0)]], own, _origin: None };
        assert_eq!(numbering.decisions(linear(vec![(7, 0.0, 0.0)])), Some(vec![chosen([4, 5]), chosen([6, 7])]));
        assert_eq!(numbering.decisions(linear(vec![(8, 0.0, 0.0)])), None);
    }
}
