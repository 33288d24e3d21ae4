//! A plain descent by single flips for binary quadratic programs. The solver has a stronger search of its own.

use misdp_formulations::Qcqp;

const PASSES: usize = 12;
/// The conditions' functions are numbered after it.
const OBJECTIVE: usize = 0;

/// A product, as one of its two variables sees it.
#[derive(Clone)]
struct Term {
    function: usize,
    other: usize,
    coefficient: f64,
}

/// Flips entries of the zero vector while that lowers the conditions' violation, or else the objective.
pub fn descend(program: &Qcqp) -> Vec<bool> {
    let conditions = program.conditions();
    let functions =
        || std::iter::once(program.objective()).chain(conditions.iter().map(|condition| condition.function()));
    // Each variable's terms, in the order of their functions.
    let mut terms = vec![Vec::new(); program.variables()];
    for (index, function) in functions().enumerate() {
        for &(first, second, coefficient) in function.terms() {
            terms[first].push(Term { function: index, other: second, coefficient });
            if first != second {
                terms[second].push(Term { function: index, other: first, coefficient });
            }
        }
    }
    let excess = |function: usize, value: f64| {
        if function == OBJECTIVE {
            return 0.0;
        }
        let condition = &conditions[function - 1];
        (condition.lower() - value).max(value - condition.upper()).max(0.0)
    };
    let mut values: Vec<f64> = functions().map(|function| function.constant()).collect();
    let mut x = vec![false; program.variables()];
    let mut changes = Vec::new();
    for _ in 0..PASSES {
        let mut has_moved = false;
        for (variable, terms) in terms.iter().enumerate() {
            let sign = if x[variable] { -1.0 } else { 1.0 };
            let mut cost = 0.0;
            let mut more_excess = 0.0;
            changes.clear();
            for same in terms.chunk_by(|a, b| a.function == b.function) {
                let function = same[0].function;
                let active = same.iter().filter(|term| term.other == variable || x[term.other]);
                let change = sign * active.map(|term| term.coefficient).sum::<f64>();
                if function == OBJECTIVE {
                    cost = program.sense().sign() * change;
                }
                more_excess += excess(function, values[function] + change) - excess(function, values[function]);
                changes.push((function, change));
            }
            if (more_excess, cost) < (0.0, 0.0) {
                x[variable] = !x[variable];
                for &(function, change) in &changes {
                    values[function] += change;
                }
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
    x
}
