//! A box of variable bounds, and what one linear constraint says about it.

use crate::Infeasible;
use crate::affine::{Affine, Arithmetic};

/// A constraint counts as violated only beyond this share of its terms, since data such as 0.1 is not exact.
pub(crate) const SLACK: f64 = 1e-9;
/// A value nearer to zero than this is allowed the error of one of this size, as it is by the checker.
pub(crate) const SMALLEST_SIZE: f64 = 1e-2;
/// An integer variable's bound is rounded inwards only when it misses an integer by more than this.
const INTEGRALITY: f64 = 1e-6;
/// A continuous variable's bound moves only if that takes this share off its interval.
const PROGRESS: f64 = 0.05;
/// A derived bound beyond this size is of no use.
const LARGEST: f64 = 1e12;

/// The lower and upper bound of each variable.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

/// The least value of `sign * expression` on a box.
#[derive(Clone, Copy)]
pub(crate) struct Least {
    /// The sum of the finite terms.
    finite: f64,
    infinite_terms: usize,
    magnitude: f64,
    /// The sum of the finite terms' coefficients, in absolute value.
    weight: f64,
    /// A bound on the rounding error of `finite`.
    error: f64,
    /// The most that one term varies.
    widest: f64,
}

impl Least {
    /// A value that the expression cannot go below, in exact arithmetic.
    pub(crate) fn safe(self) -> f64 {
        if self.infinite_terms > 0 || self.finite.is_nan() { f64::NEG_INFINITY } else { self.finite - self.error }
    }

    /// As [`safe`](Self::safe), and allowing for inexact data.
    pub(crate) fn lenient(self) -> f64 {
        self.safe() - SLACK * (self.magnitude + SMALLEST_SIZE * self.weight)
    }
}

impl Bounds {
    pub fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// Intersects a variable's interval with another.
    pub fn narrow(&mut self, variable: usize, lower: f64, upper: f64) -> Result<(), Infeasible> {
        self.lower[variable] = self.lower[variable].max(lower);
        self.upper[variable] = self.upper[variable].min(upper);
        if self.lower[variable] > self.upper[variable] { Err(Infeasible) } else { Ok(()) }
    }

    pub fn width(&self, variable: usize) -> f64 {
        self.upper[variable] - self.lower[variable]
    }

    pub fn fix(&mut self, variable: usize, value: f64) {
        (self.lower[variable], self.upper[variable]) = (value, value);
    }

    /// The bound at which `coefficient * variable` is least.
    fn cheap_end(&self, variable: usize, coefficient: f64) -> f64 {
        if coefficient > 0.0 { self.lower[variable] } else { self.upper[variable] }
    }

    #[inline]
    pub(crate) fn least(&self, sign: f64, expression: &Affine) -> Least {
        let constant = expression.constant;
        let mut least = Least {
            finite: sign * constant,
            infinite_terms: 0,
            magnitude: constant.abs(),
            weight: 0.0,
            error: 0.0,
            widest: 0.0,
        };
        for &(variable, coefficient) in &expression.terms {
            let (lower, upper, coefficient) = (self.lower[variable], self.upper[variable], sign * coefficient);
            let term = coefficient * if coefficient > 0.0 { lower } else { upper };
            if term.is_finite() {
                least.finite += term;
                least.magnitude += term.abs();
                least.weight += coefficient.abs();
            } else {
                least.infinite_terms += 1;
            }
            let width = coefficient.abs() * (upper - lower);
            least.widest = if width > least.widest { width } else { least.widest };
        }
        if !expression.terms.is_empty() {
            least.error = (expression.terms.len() + 2) as f64 * f64::EPSILON * least.magnitude;
        }
        least
    }

    /// The least value of `sign * expression` without one variable's term, if floating point computes it exactly.
    pub(crate) fn exact_least(&self, sign: f64, expression: &Affine, without: Option<usize>) -> Option<f64> {
        let (mut arithmetic, mut sum) = (Arithmetic::default(), sign * expression.constant);
        for &(variable, coefficient) in expression.terms.iter().filter(|term| Some(term.0) != without) {
            let term = arithmetic.multiply(sign * coefficient, self.cheap_end(variable, sign * coefficient));
            sum = arithmetic.add(sum, term);
        }
        (!arithmetic.rounded).then_some(sum)
    }

    /// Tightens the box under `sign * expression <= limit`, for the variables that `kind` wants, and reports each change.
    pub(crate) fn enforce(
        &mut self,
        sign: f64,
        expression: &Affine,
        limit: f64,
        kind: impl Fn(usize) -> Option<Kind>,
        mut changed: impl FnMut(usize),
    ) -> Result<(), Infeasible> {
        if limit == f64::INFINITY {
            return Ok(());
        }
        let least = self.least(sign, expression);
        if least.lenient() > limit + SLACK * limit.abs() {
            return Err(Infeasible);
        }
        let room = limit - least.finite;
        if least.infinite_terms > 1 || (least.infinite_terms == 0 && least.widest <= room) {
            return Ok(());
        }
        for &(variable, coefficient) in &expression.terms {
            let coefficient = sign * coefficient;
            let own = coefficient * self.cheap_end(variable, coefficient);
            let share = match (own.is_finite(), least.infinite_terms) {
                (false, _) => room,
                (true, 0) if coefficient.abs() * (self.upper[variable] - self.lower[variable]) > room => room + own,
                _ => continue,
            };
            let Some(kind) = kind(variable) else { continue };
            // In terms of `direction * variable`, the constraint gives an upper bound.
            let (direction, size) = (coefficient.signum(), coefficient.abs());
            let margin = (2.0 * least.error + 4.0 * f64::EPSILON * limit.abs()) / size;
            let (near, far) = match direction > 0.0 {
                true => (self.lower[variable], self.upper[variable]),
                false => (-self.upper[variable], -self.lower[variable]),
            };
            let mut bound = share / size + margin;
            if kind == Kind::Integer {
                bound = (bound + INTEGRALITY).floor();
                if bound < near && near - share / size > INTEGRALITY + SLACK * least.magnitude / size {
                    return Err(Infeasible);
                }
            } else if bound < far - PROGRESS * (far - near).min(far.abs().max(1.0)) || far == f64::INFINITY {
                let mut arithmetic = Arithmetic::default();
                let exact = self.exact_least(sign, expression, Some(variable)).map(|others| {
                    let share = arithmetic.add(limit, -others);
                    arithmetic.divide(share, size)
                });
                bound = exact.filter(|_| !arithmetic.rounded).unwrap_or(bound);
            } else {
                continue;
            }
            if bound.max(near) < far && bound.abs() <= LARGEST {
                *(if direction > 0.0 { &mut self.upper[variable] } else { &mut self.lower[variable] }) =
                    direction * bound.max(near) + 0.0;
                changed(variable);
            }
        }
        Ok(())
    }
}

/// How a variable's bounds are rounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Integer,
    Continuous,
}

impl Kind {
    pub(crate) fn of(integer: bool) -> Self {
        if integer { Self::Integer } else { Self::Continuous }
    }
}
