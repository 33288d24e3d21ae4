//! Equations: substituting the variables that they define, and finding those that follow from others.

use crate::Infeasible;
use crate::affine::{Affine, Arithmetic};
use crate::draft::Draft;
use crate::rows::Range;

/// A pivot is at least this share of its equation's largest coefficient.
const SMALLEST_PIVOT: f64 = 0.05;
/// The most coefficients that one substitution may add.
const MOST_FILL: usize = 200;
/// Elimination gives up after this many operations.
const MOST_WORK: usize = 20_000_000;

fn is_equation(row: &Range) -> bool {
    row.lower == 0.0 && row.upper == 0.0
}

/// Substitutes continuous variables that an equation defines, and integer variables that are a multiple of another
/// plus an integer.
pub(crate) fn aggregate(draft: &mut Draft, should_stop: &dyn Fn() -> bool) {
    let mut candidates: Vec<usize> = (0..draft.rows.len()).filter(|&row| is_equation(&draft.rows[row])).collect();
    if candidates.is_empty() {
        return;
    }
    candidates.sort_by_key(|&row| draft.rows[row].sum.terms.len());
    let (bounds, integer) = (draft.bounds.clone(), draft.integer.clone());
    let (mut record, only_exact) = (draft.arithmetic, draft.substitutions == super::Substitutions::Exact);
    let mut expressions = draft.expressions();
    let mut occurrences = vec![Vec::new(); integer.len()];
    for (index, expression) in expressions.iter().enumerate() {
        expression.terms.iter().for_each(|term| occurrences[term.0].push(index));
    }
    let mut done = Vec::new();
    for row in candidates.into_iter().take_while(|_| !should_stop()) {
        // The objective comes before the rows.
        let own = row + 1;
        let Some((variable, pivot)) = choose_pivot(expressions[own], &integer, &occurrences) else { continue };
        let mut trial = record;
        let definition = expressions[own].solved_for(variable, pivot, &mut trial);
        let mut users: Vec<usize> = occurrences[variable].iter().copied().filter(|&user| user != own).collect();
        users.sort_unstable();
        users.dedup();
        let substituted = |&user: &usize| {
            let mut expression = expressions[user].clone();
            expression.substitute(variable, &definition, &mut trial);
            expression
        };
        let results: Vec<Affine> = users.iter().map(substituted).collect();
        if only_exact && trial.rounded {
            continue;
        }
        record = trial;
        definition.terms.iter().for_each(|term| occurrences[term.0].extend(&users));
        users.into_iter().zip(results).for_each(|(user, result)| *expressions[user] = result);
        // The equation's place is taken by the variable's bounds.
        *expressions[own] = definition.clone();
        done.push((row, variable, definition));
    }
    draft.arithmetic = record;
    for (row, variable, definition) in done {
        (draft.rows[row].lower, draft.rows[row].upper) = (bounds.lower[variable], bounds.upper[variable]);
        draft.define(variable, definition);
    }
}

/// The variable to solve for: one that divides exactly if possible, and then one that occurs seldom.
fn choose_pivot(equation: &Affine, integer: &[bool], occurrences: &[Vec<usize>]) -> Option<(usize, f64)> {
    let (length, largest) = (equation.terms.len(), equation.largest_coefficient());
    let all_integer = equation.terms.iter().all(|term| integer[term.0]);
    let largest_continuous =
        equation.terms.iter().filter(|term| !integer[term.0]).fold(0.0f64, |most, term| most.max(term.1.abs()));
    let allowed = |&(variable, pivot): &(usize, f64)| match integer[variable] {
        true => {
            all_integer
                && length == 2
                && largest % pivot == 0.0
                && pivot.abs() <= equation.terms[0].1.abs().min(equation.terms[1].1.abs())
                && equation.constant % pivot == 0.0
        }
        false => {
            pivot.abs() >= SMALLEST_PIVOT * largest_continuous
                && length.saturating_sub(2) * occurrences[variable].len() <= MOST_FILL
        }
    };
    let is_power_of_two = |value: f64| value.to_bits() << 12 == 0;
    equation
        .terms
        .iter()
        .copied()
        .filter(allowed)
        .min_by_key(|&(variable, pivot)| (!is_power_of_two(pivot), occurrences[variable].len()))
}

/// The solutions of the equations: each pivot variable in terms of later pivots and of the other variables.
pub(crate) struct Hull(Vec<(usize, Affine)>);

impl Hull {
    /// Changes the pivot variables so that `point` satisfies the equations.
    pub(crate) fn project(&self, point: &mut [f64]) {
        for (variable, definition) in self.0.iter().rev() {
            point[*variable] = definition.value(point);
        }
    }
}

/// Gaussian elimination. Equations that vanish are dropped, and one that leaves only a constant is a contradiction.
pub(crate) fn drop_dependent(draft: &mut Draft) -> Result<Hull, Infeasible> {
    let (mut pivots, mut positions) = (Vec::<(usize, Affine)>::new(), vec![usize::MAX; draft.integer.len()]);
    let (mut arithmetic, mut work) = (Arithmetic::default(), 0);
    let may_round = draft.substitutions == super::Substitutions::Rounded;
    let mut dependent = vec![false; draft.rows.len()];
    let mut counts = vec![0usize; positions.len()];
    draft
        .rows
        .iter()
        .filter(|row| is_equation(row))
        .flat_map(|row| &row.sum.terms)
        .for_each(|term| counts[term.0] += 1);
    for (index, row) in draft.rows.iter().enumerate().filter(|(_, row)| is_equation(row)) {
        let (mut rest, mut size, mut constant_size) =
            (row.sum.clone(), row.sum.largest_coefficient(), row.sum.constant.abs());
        while let Some((variable, definition)) =
            rest.terms.iter().map(|term| positions[term.0]).min().and_then(|first| pivots.get(first))
        {
            let factor = rest.coefficient(*variable).map_or(0.0, f64::abs);
            (size, constant_size) = (size.max(factor), constant_size.max(factor * definition.constant.abs()));
            work += rest.terms.len() + definition.terms.len();
            rest.substitute(*variable, definition, &mut arithmetic);
        }
        let largest = rest.largest_coefficient();
        let stable = rest.terms.iter().copied().filter(|term| term.1.abs() >= 0.5 * largest);
        match stable.min_by_key(|term| counts[term.0]) {
            Some((variable, pivot)) if largest > 1e-10 * size => {
                positions[variable] = pivots.len();
                pivots.push((variable, rest.solved_for(variable, pivot, &mut arithmetic)));
            }
            Some(_) => {}
            None if rest.constant.abs() <= 1e-9 * constant_size => dependent[index] = true,
            None if !arithmetic.rounded || (may_round && rest.constant.abs() > 1e-6 * constant_size) => {
                draft.arithmetic.rounded |= arithmetic.rounded;
                return Err(Infeasible);
            }
            None => {}
        }
        if work > MOST_WORK {
            break;
        }
    }
    let mut dependent = dependent.into_iter();
    draft.rows.retain(|_| dependent.next() != Some(true));
    Ok(Hull(pivots))
}
