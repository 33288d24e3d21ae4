//! Nodes in the model's own terms, as a checkpoint names them.
//!
//! Only integer variables are branched on, so their bounds say all. A ladder's variable for "none" is one less the sum
//! of the other rungs.

use misdp_model::{Expr, Var};
use misdp_presolve::{Affine, Presolved};
use misdp_tree::Decision;

use crate::ladders::{Ladder, Ladders};
use crate::node::Change;
use crate::space::Space;

/// A bound that a translation leaves this near an integer, relatively, is taken to allow it.
const INTEGRALITY: f64 = 1e-9;

/// The decision behind a change, if it is one of an integer variable.
pub(crate) fn decision_of(change: Change, presolved: &Presolved, ladders: &Ladders) -> Option<Decision> {
    let Change { variable, lower, upper } = change;
    match presolved.problem.integer.get(variable) {
        Some(true) => Some(Decision::on_variable(presolved.original(variable), lower, upper)),
        Some(false) => None,
        None => Some(on_ladder(ladders.place(variable)?.0, presolved, 1.0 - upper, 1.0 - lower)),
    }
}

/// The decision that between `least` and `most` of a ladder's own rungs are chosen.
pub(crate) fn on_ladder(ladder: &Ladder, presolved: &Presolved, least: f64, most: f64) -> Decision {
    let terms = ladder.own_rungs().iter().map(|&rung| (Var::from_index(presolved.original(rung)), 1.0));
    Decision::new(Expr::new(terms, 0.0), least, most)
}

/// The change that a decision amounts to, if it bounds one integer variable or a whole ladder.
/// `expressions` are the model's variables in terms of the search's.
pub(crate) fn change_of(decision: &Decision, space: &Space, expressions: &[Option<Affine>]) -> Option<Change> {
    let sum = Affine { constant: 0.0, terms: decision.terms().collect() }.composed(expressions)?;
    let &(first, factor) = sum.terms.first()?;
    let ends = [decision.lower(), decision.upper()].map(|side| (side - sum.constant) / factor);
    let (least, most) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
    let slack = |end: f64| INTEGRALITY * end.abs().max(1.0);
    let (lower, upper) = ((least - slack(least)).ceil() + 0.0, (most + slack(most)).floor() + 0.0);
    if sum.terms.len() == 1 && space.problem.integer[first] {
        return Some(Change { variable: first, lower, upper });
    }
    let (ladder, _) = space.ladders.place(first)?;
    let is_rung = |&(variable, value): &(usize, f64)| value == factor && ladder.rungs.contains(&variable);
    if sum.terms.len() != ladder.own_rungs().len() || !sum.terms.iter().all(is_rung) {
        return None;
    }
    Some(Change { variable: ladder.none?, lower: 1.0 - upper, upper: 1.0 - lower })
}
