//! What the substitutions, the integrality and the bounds of the variables say about an affine function.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Affine, Kernel, Level, is_crossed};
use crate::Dyadic;

/// A bound that is derived for a continuous variable is rounded outwards to a multiple of 2^-GRID.
const GRID: i64 = 40;

impl Kernel {
    /// The same function without eliminated or fixed variables, and with the others once each, in increasing order.
    pub fn reduce(&self, function: &Affine) -> Affine {
        let mut scratch = self.scratch.borrow_mut();
        let (mut left, mut pending) = (Vec::with_capacity(function.terms.len()), BinaryHeap::new());
        let mut constant = function.constant.clone();
        let (mut terms, mut factor) = (&function.terms, None);
        loop {
            for (index, coefficient) in terms {
                if scratch[*index].is_zero() {
                    match self.variables[*index].definition {
                        Some(position) => pending.push(Reverse(position)),
                        None => left.push(*index),
                    }
                }
                match &factor {
                    Some(factor) => scratch[*index] += &(factor * coefficient),
                    None => scratch[*index] += coefficient,
                }
            }
            // A substitution brings in only variables that were eliminated later, so the earliest goes first.
            let mut due = std::iter::from_fn(|| pending.pop()).map(|position| &self.substitutions[position.0]);
            let Some((index, definition)) = due.find(|(index, _)| !scratch[*index].is_zero()) else { break };
            let coefficient = std::mem::take(&mut scratch[*index]);
            constant += &(&coefficient * &definition.constant);
            (terms, factor) = (&definition.terms, Some(coefficient));
        }
        left.sort();
        let mut terms = Vec::with_capacity(left.len());
        for index in left {
            let coefficient = std::mem::take(&mut scratch[index]);
            match self.variables[index].range.single() {
                Some(value) => constant += &(&coefficient * value),
                None if !coefficient.is_zero() => terms.push((index, coefficient)),
                None => {}
            }
        }
        Affine { terms, constant }
    }

    /// If all its variables are integer, the function differs from its constant by a multiple of this, which is zero
    /// if it has none.
    pub fn step_of(&self, function: &Affine) -> Option<Dyadic> {
        let mut terms = function.terms.iter();
        terms.try_fold(Dyadic::ZERO, |step, (index, factor)| self.variables[*index].integer.then(|| step.gcd(factor)))
    }

    /// Whether the function, as written or reduced, is an integer combination of integer variables and 1.
    pub fn is_integer_valued(&self, function: &Affine) -> bool {
        let plainly = |f: &Affine| f.constant.is_integer() && self.step_of(f).is_some_and(|step| step.is_integer());
        plainly(function) || plainly(&self.reduce(function))
    }

    /// The least value of the function within the variables' bounds.
    pub fn minimum(&self, function: &Affine) -> Level {
        let least = function.terms.iter().try_fold(function.constant.clone(), |sum, (index, factor)| {
            Some(&sum + &(factor * self.variables[*index].range.side(factor)?))
        });
        least.map_or(Level::Unknown, Level::Finite)
    }

    /// Draws the consequences of `function >= 0` for the bounds of its variables.
    pub(super) fn tighten(&mut self, function: &Affine) {
        // As `excess <= 0`: no term can rise above its own minimum by more than minus the minimum of the whole.
        let excess = self.reduce(function).negated();
        let least = |(index, factor): &(usize, Dyadic)| Some(factor * self.variables[*index].range.side(factor)?);
        let least: Vec<Option<Dyadic>> = excess.terms.iter().map(least).collect();
        let unbounded = least.iter().filter(|least| least.is_none()).count();
        let total = least.iter().flatten().fold(excess.constant.clone(), |sum, least| &sum + least);
        if unbounded == 0 && total.is_positive() {
            return self.raise(Level::Empty);
        }
        for ((index, factor), least) in excess.terms.iter().zip(least) {
            if unbounded > usize::from(least.is_none()) {
                continue;
            }
            // The other terms leave `factor * x <= room`.
            let room = &least.unwrap_or_default() - &total;
            let variable = &self.variables[*index];
            let known = variable.range.side(&-factor);
            if known.is_some_and(|known| factor * known <= room) {
                continue;
            }
            let most = match variable.integer {
                true => room.floor_div(&factor.abs()),
                false => -&(-&room).shifted(GRID).floor_div(&factor.abs()).shifted(-GRID),
            };
            let side = if factor.is_positive() { most } else { -&most };
            if known.is_some_and(|known| factor * known <= factor * &side) {
                continue;
            }
            let range = &mut self.edit(*index).range;
            *(if factor.is_positive() { &mut range.upper } else { &mut range.lower }) = Some(side);
            if is_crossed(range) {
                return self.raise(Level::Empty);
            }
        }
    }

    /// Eliminates a variable by `function = 0`, if that can be done in dyadic numbers and loses no integrality.
    pub(super) fn substitute(&mut self, function: &Affine) {
        let mut equation = self.reduce(function);
        let step = self.step_of(&equation);
        let divisor = equation.terms.iter().fold(equation.constant.abs(), |divisor, term| divisor.gcd(&term.1));
        if step.as_ref().is_some_and(|step| *step != divisor) {
            // The terms add up to a multiple of the step, and the constant is not one.
            return self.raise(Level::Empty);
        }
        let Some(pivot) = equation.terms.iter().rposition(|(index, factor)| match &step {
            Some(step) => factor.abs() == *step,
            None => !self.variables[*index].integer && divisor.exact_div(factor).is_some(),
        }) else {
            return;
        };
        let (index, factor) = equation.terms.remove(pivot);
        let solved = |number: &Dyadic| (-number).exact_div(&factor);
        let terms = equation.terms.iter().map(|(index, number)| Some((*index, solved(number)?))).collect();
        let (Some(terms), Some(constant)) = (terms, solved(&equation.constant)) else { return };
        self.edit(index).definition = Some(self.substitutions.len());
        self.substitutions.push((index, Affine { terms, constant }));
        for sign in [Dyadic::ONE, Dyadic::from(-1)] {
            if let Some(side) = self.variables[index].range.side(&sign) {
                self.tighten(&Affine { constant: -&(&sign * side), terms: vec![(index, sign)] });
            }
        }
    }
}
