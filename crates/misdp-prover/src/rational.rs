//! Moves a point onto the constraints that it nearly meets with equality, by Gaussian elimination in rationals.

use std::collections::BTreeMap;

use misdp_proof::internal::{Affine, Fractions, Kernel, Range};
use misdp_proof::{BigRational, Dyadic};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// A constraint this near to its side, as a share of its terms, is made to hold with equality.
const TIGHT: f64 = 1e-8;
/// A pivot is at least this share of its row's largest coefficient, so that the point moves little.
const LEAST_PIVOT: f64 = 0.01;
/// The elimination is given up once it has worked on this many bits.
const MOST_WORK: u64 = 1 << 27;

/// `terms + constant = 0`, in the moves of the continuous variables.
struct Equation {
    terms: BTreeMap<usize, BigRational>,
    constant: BigRational,
}

/// The exact values of the variables that have to move. `None` if none has to, or if they are too costly to find.
pub(crate) fn onto_tight_constraints(kernel: &Kernel, point: &[Dyadic]) -> Option<Fractions> {
    // Each pivot's equation has the coefficient 1 there, and no earlier pivot.
    let (mut pivots, mut work): (Vec<(usize, Equation)>, u64) = (Vec::new(), 0);
    for mut equation in tight_constraints(kernel, point) {
        for (variable, earlier) in &pivots {
            work += equation.eliminate(*variable, earlier);
        }
        if work > MOST_WORK {
            return None;
        }
        pivots.extend(equation.solved());
    }
    let mut moves: BTreeMap<usize, BigRational> = BTreeMap::new();
    for (variable, equation) in pivots.iter().rev() {
        let others = equation.terms.iter().filter_map(|(other, factor)| Some(moves.get(other)? * factor));
        let step = -others.fold(equation.constant.clone(), |sum, term| sum + term);
        if !step.is_zero() {
            moves.insert(*variable, step);
        }
    }
    let values: Vec<_> = moves.into_iter().map(|(index, step)| (index, fraction(&point[index]) + step)).collect();
    let denominator = values.iter().fold(BigInt::from(1), |common, value| common.lcm(value.1.denom()));
    let numerator = |value: &BigRational| (value.numer() * (&denominator / value.denom())).to_signed_bytes_le();
    let numerators: Vec<_> = values.iter().map(|(index, value)| (*index as u32, numerator(value))).collect();
    (!numerators.is_empty()).then(|| Fractions { denominator: denominator.to_signed_bytes_le(), numerators })
}

/// Equations first, then bounds, the rows of blocks whose diagonal entry vanishes, and inequalities.
fn tight_constraints(kernel: &Kernel, point: &[Dyadic]) -> Vec<Equation> {
    let is_continuous = |index: &usize| !kernel.variables()[*index].integer;
    let equation = |function: &Affine, side: &Dyadic| {
        let terms = function.terms.iter().filter(|term| is_continuous(&term.0));
        let constant = fraction(&(&function.value(point) - side));
        Equation { terms: terms.map(|(index, factor)| (*index, fraction(factor))).collect(), constant }
    };
    let tight = |function: &Affine, range: &Range| {
        let terms = function.terms.iter().filter(|term| is_continuous(&term.0));
        let size: f64 =
            terms.map(|(index, factor)| factor.to_f64().abs() * point[*index].to_f64().abs().max(1.0)).sum();
        let (value, near) = (function.value(point), TIGHT * size);
        let lower = range.lower.as_ref().filter(|side| (&value - side).to_f64() <= near);
        let upper = range.upper.as_ref().filter(|side| (*side - &value).to_f64() <= near);
        lower.or(upper).filter(|_| size > 0.0).map(|side| equation(function, side))
    };
    let rows = |are_equations: bool| {
        let rows = kernel.facts().iter().filter(move |row| row.range.single().is_some() == are_equations);
        rows.filter_map(|row| tight(&row.function, &row.range))
    };
    let mut found: Vec<Equation> = rows(true).collect();
    found.extend(kernel.decimal_bounds().iter().filter_map(|(_, bounds)| tight(&bounds.function, &bounds.range)));
    let continuous = (0..point.len()).filter(is_continuous);
    found.extend(continuous.filter_map(|index| tight(&Affine::variable(index), &kernel.variables()[index].range)));
    let not_negative = Range { lower: Some(Dyadic::ZERO), upper: None };
    for block in kernel.blocks() {
        let vanishes = |entry: &Affine| entry.value(point).is_zero() || tight(entry, &not_negative).is_some();
        let is_null: Vec<bool> = (0..block.order()).map(|row| block.entry(row, row).is_none_or(vanishes)).collect();
        let entries = block.entries().filter(|entry| is_null[entry.0] || is_null[entry.1]);
        found.extend(entries.map(|entry| equation(entry.2, &Dyadic::ZERO)));
    }
    found.extend(rows(false));
    found
}

impl Equation {
    /// Returns the work, in bits.
    fn eliminate(&mut self, variable: usize, pivot: &Self) -> u64 {
        let Some(factor) = self.terms.remove(&variable) else { return 0 };
        let mut work = 0;
        for (other, coefficient) in &pivot.terms {
            let entry = self.terms.entry(*other).or_default();
            *entry -= &factor * coefficient;
            work += entry.numer().bits() + entry.denom().bits();
        }
        self.terms.retain(|_, coefficient| !coefficient.is_zero());
        self.constant -= &factor * &pivot.constant;
        work
    }

    /// A pivot, and the other terms divided by its coefficient. `None` if the earlier equations decide this one.
    fn solved(mut self) -> Option<(usize, Self)> {
        let size = |coefficient: &BigRational| coefficient.abs().to_f64().unwrap_or(0.0);
        let largest = self.terms.values().map(size).fold(0.0, f64::max);
        let variable = *self.terms.iter().rev().find(|term| size(term.1) >= LEAST_PIVOT * largest)?.0;
        let pivot = self.terms.remove(&variable).filter(|pivot| !pivot.is_zero())?;
        self.terms.values_mut().chain([&mut self.constant]).for_each(|number| *number /= &pivot);
        Some((variable, self))
    }
}

fn fraction(number: &Dyadic) -> BigRational {
    BigRational::new_raw(number.numerator(), number.denominator())
}
