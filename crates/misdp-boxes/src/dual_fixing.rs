//! Continuous variables that can stay at one of their bounds.

use misdp_presolve::Problem;

/// Dual fixing: a continuous variable that only helps the cost, the rows and the blocks' diagonals when it moves one
/// way goes to its bound on that side.
pub(crate) fn pushed_variables(problem: &Problem) -> Vec<(usize, f64)> {
    let relaxation = &problem.relaxation;
    let mut may_move: Vec<[bool; 2]> = relaxation.objective().iter().map(|&cost| [cost >= 0.0, cost <= 0.0]).collect();
    for row in relaxation.rows() {
        for &(variable, value) in row.terms() {
            may_move[variable][usize::from(value < 0.0)] &= row.lower().is_infinite();
            may_move[variable][usize::from(value > 0.0)] &= row.upper().is_infinite();
        }
    }
    for (variable, entries) in relaxation.blocks().iter().flat_map(|block| block.terms()) {
        for entry in entries {
            may_move[variable][0] &= entry.row == entry.column && entry.value < 0.0;
            may_move[variable][1] &= entry.row == entry.column && entry.value > 0.0;
        }
    }
    let target = |variable: usize| {
        let ends = may_move[variable].into_iter().zip([relaxation.lower()[variable], relaxation.upper()[variable]]);
        ends.filter(|end| end.0 && end.1.is_finite()).map(|end| (variable, end.1)).next()
    };
    (0..may_move.len()).filter(|&variable| !problem.integer[variable]).filter_map(target).collect()
}
