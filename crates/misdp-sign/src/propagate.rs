//! Merges that follow from a node's constraints or from its cost.

use misdp_lowrank::internal::{Form, FormKind, PairRow, Problem, SideVariable, Signed};

use crate::merging::{Classes, Conflict, Merging};
use crate::patterns::Clause;
use misdp_model::lattice::common_step;

/// A row with no more terms is propagated well enough term by term.
const SHORT_ROW: usize = 4;

/// Two signed entries that must be equal.
pub(crate) type Equal = (Signed, Signed);

/// Merges whatever the constraints force.
pub(crate) fn propagate(merging: &mut Merging, clauses: &[Clause], problem: &Problem) -> Result<Classes, Conflict> {
    loop {
        let mut changed = false;
        for clause in clauses {
            let [a, b, c] = clause.map(|corner| merging.leader(corner));
            if let Some((twice, third)) =
                [(a, b, c), (a, c, b), (b, c, a)].iter().find(|at| at.0 == at.1).map(|at| (at.0, at.2))
            {
                changed |= merging.equate(twice, third.negated_if(true))?;
            }
        }
        let (classes, mut forced) = (merging.classes(), Vec::new());
        for form in &problem.forms {
            forced_by_form(&form.through(&classes.of, classes.leaders.len()), &mut forced)?;
        }
        for row in &problem.rows {
            forced_by_row(&row.through(&classes.of), &problem.side_variables, &mut forced)?;
        }
        if !apply(merging, &classes, &forced)? && !changed {
            return Ok(classes);
        }
    }
}

/// Applies merges that are stated in terms of classes. Tells whether any was news.
pub(crate) fn apply(merging: &mut Merging, classes: &Classes, merges: &[Equal]) -> Result<bool, Conflict> {
    merges.iter().try_fold(false, |changed, (one, other)| {
        Ok(merging.equate(one.through(&classes.leaders), other.through(&classes.leaders))? || changed)
    })
}

fn forced_by_form(form: &Form, forced: &mut Vec<Equal>) -> Result<(), Conflict> {
    let entries = &form.coefficients;
    // An equation holds its heaviest term in check; an inequality, its term at the border.
    let (anchor, negated) = match form.kind {
        FormKind::Zero => {
            let heaviest =
                (0..entries.len()).fold(0, |best, at| if entries[at].abs() > entries[best].abs() { at } else { best });
            (heaviest, entries[heaviest] > 0.0)
        }
        FormKind::Nonnegative => (0, false),
    };
    let others = entries.iter().enumerate().filter(|entry| entry.0 != anchor);
    let anchor = Signed::new(anchor, negated);
    let room =
        anchor.sign() * entries[anchor.index()] + others.clone().map(|entry| entry.1.abs()).sum::<f64>() + form.error;
    if room < 0.0 || (form.kind == FormKind::Zero && has_odd_sum(form)) {
        return Err(Conflict);
    }
    forced.extend(
        others.filter(|entry| 2.0 * entry.1.abs() > room).map(|(at, &entry)| (anchor, Signed::new(at, entry < 0.0))),
    );
    Ok(())
}

/// Signs do not change the parity of a sum, and no relaxation sees that.
fn has_odd_sum(form: &Form) -> bool {
    let step = common_step(form.coefficients.iter().copied()).filter(|&step| form.error < 0.25 * step);
    step.is_some_and(|step| (form.coefficients.iter().sum::<f64>() / step).round() % 2.0 != 0.0)
}

fn forced_by_row(row: &PairRow, sides: &[SideVariable], forced: &mut Vec<Equal>) -> Result<(), Conflict> {
    let (lower, upper) = row.sides_for_signs(sides, None);
    let reach = row.terms.iter().map(|term| term.2.abs()).sum::<f64>() + row.error;
    let is_quadratic = row.terms.len() > SHORT_ROW && row.terms.iter().any(|term| term.1 > 0);
    for (room, downwards) in [(reach - lower, false), (reach + upper, true)] {
        if room < 0.0 {
            return Err(Conflict);
        }
        let heavy = row.terms.iter().filter(|term| 2.0 * term.2.abs() > room);
        forced.extend(heavy.map(|&(i, j, value)| (Signed::new(i, false), Signed::new(j, (value < 0.0) != downwards))));
        if is_quadratic && room < 2.0 * reach {
            forced_against_border(row, if downwards { -1.0 } else { 1.0 }, room + row.error, forced);
        }
    }
    Ok(())
}

/// Fixing a sign against the border joins each of its products with the other index's term at the border, and the two
/// may cancel. Forces the other sign where the reach of `direction` times the row would so fall by more than `room`.
fn forced_against_border(row: &PairRow, direction: f64, room: f64, forced: &mut Vec<Equal>) {
    let order = row.terms.last().map_or(0, |term| term.0 + 1);
    let mut at_border = vec![0.0; order];
    for &(index, _, coefficient) in row.terms.iter().filter(|term| term.1 == 0) {
        at_border[index] = direction * coefficient;
    }
    // For each index, the loss if it equals the border, and if it is opposite.
    let mut losses: Vec<[f64; 2]> = at_border.iter().map(|own| [own.abs() - own, own.abs() + own]).collect();
    for &(i, j, coefficient) in row.terms.iter().filter(|term| term.1 > 0) {
        for (own, other) in [(i, j), (j, i)] {
            let cancels_if_opposite = direction * coefficient * at_border[other] > 0.0;
            losses[own][usize::from(cancels_if_opposite)] += 2.0 * coefficient.abs().min(at_border[other].abs());
        }
    }
    for (index, [if_equal, if_opposite]) in losses.into_iter().enumerate() {
        for (loss, is_opposite) in [(if_equal, false), (if_opposite, true)] {
            if loss > room {
                forced.push((Signed::new(0, false), Signed::new(index, !is_opposite)));
            }
        }
    }
}

/// Merges that some optimum of a problem without side constraints obeys, all at once.
///
/// If one cost in a row outweighs the others together, flipping that index mends any point that pays it. An index
/// with no cost at all may go anywhere; `keep_ties` leaves those alone, so that every optimum survives.
pub(crate) fn dominated(problem: &Problem, keep_ties: bool) -> Vec<Equal> {
    let merge = |index: usize| {
        let costs = problem.cost_row(index);
        let (total, largest) = costs.iter().fold((0.0, 0.0), |(total, largest): (f64, f64), cost| {
            (total + cost.abs(), if cost.abs() > largest { cost.abs() } else { largest })
        });
        if total == 0.0 {
            return (!keep_ties && index > 0).then_some((Signed::new(index, false), Signed::new(0, false)));
        }
        (2.0 * largest > total + 2.0 * problem.error).then_some(())?;
        let other = costs.iter().position(|cost| cost.abs() == largest)?;
        Some((Signed::new(index, false), Signed::new(other, costs[other] > 0.0)))
    };
    (0..problem.order).filter_map(merge).collect()
}
