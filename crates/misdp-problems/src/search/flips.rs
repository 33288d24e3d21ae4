//! A plain descent by single flips for binary quadratic programs. The solver has a stronger search of its own.

use misdp_formulations::Qcqp;

const PASSES: usize = 12;

/// Flips entries of the zero vector while that lowers the conditions' violation, or else the objective.
pub(crate) fn descend(program: &Qcqp) -> Vec<bool> {
    let conditions = program.conditions();
    let functions =
        || std::iter::once(program.objective()).chain(conditions.iter().map(|condition| condition.function()));
    // For each variable: the function (0 is the objective), the other factor and the coefficient, by function.
    let mut terms = vec![Vec::new(); program.variables()];
    for (index, function) in functions().enumerate() {
        for &(i, j, coefficient) in function.terms() {
            terms[i].push((index, j, coefficient));
            terms[j].extend((i != j).then_some((index, i, coefficient)));
        }
    }
    let excess = |index: usize, value: f64| {
        index
            .checked_sub(1)
            .map_or(0.0, |row| (conditions[row].lower() - value).max(value - conditions[row].upper()).max(0.0))
    };
    let mut values: Vec<f64> = functions().map(|function| function.constant()).collect();
    let mut x = vec![false; program.variables()];
    let mut changes = Vec::new();
    for _ in 0..PASSES {
        let mut has_moved = false;
        for (variable, terms) in terms.iter().enumerate() {
            let sign = if x[variable] { -1.0 } else { 1.0 };
            changes.clear();
            changes.extend(terms.chunk_by(|a, b| a.0 == b.0).map(|same| {
                let active = same.iter().filter(|term| term.1 == variable || x[term.1]);
                (same[0].0, sign * active.map(|term| term.2).sum::<f64>())
            }));
            let more_excess: f64 =
                changes.iter().map(|&(i, change)| excess(i, values[i] + change) - excess(i, values[i])).sum();
            let cost =
                changes.first().filter(|first| first.0 == 0).map_or(0.0, |first| program.sense().sign() * first.1);
            if (more_excess, cost) < (0.0, 0.0) {
                x[variable] = !x[variable];
                changes.iter().for_each(|&(index, change)| values[index] += change);
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
    x
}
