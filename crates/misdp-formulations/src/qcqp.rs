//! Binary quadratically constrained quadratic programs (section 3.1).
//!
//! Theorem 9: if `Y = [1 x'; x X]` is PSD, diag X = x and x is binary, then X = xx', since X - xx' is PSD with a zero
//! diagonal. So every quadratic function of x is a linear function of Y.

use std::sync::Arc;

use misdp_model::decimal::{LARGEST_WHOLE, is_short_binary};
use misdp_model::{Expr, Model, Sense};

use crate::grid::{Cell, Pairs, lower_triangle};
use crate::size::{check_entries, check_order};
use crate::whole::make_all_whole;
use crate::{Condition, Error, Lift, Quadratic};

/// Optimise a quadratic function of a binary vector subject to quadratic conditions.
///
/// ```
/// use misdp_formulations::{Qcqp, Quadratic};
/// use misdp_model::Sense;
///
/// let mut program = Qcqp::new(3, Sense::Maximize, Quadratic::new().product(0, 1, 4.0).linear(&[1.0, 1.0, 3.0]));
/// program.constrain(Quadratic::new().linear(&[1.0; 3]).equals(2.0));
/// let lift = program.lifted()?;
/// let point = lift.encode(&vec![true, true, false]).unwrap();
/// assert_eq!(lift.model().check(&point), Ok(6.0));
/// # Ok::<(), misdp_formulations::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Qcqp {
    variables: usize,
    sense: Sense,
    objective: Quadratic,
    conditions: Vec<Condition<Quadratic>>,
}

/// How the linear equations a'x = b enter the model.
#[derive(Clone, Copy, PartialEq)]
enum Equations {
    AsWritten,
    /// Those whose squares floats hold exactly; the others stay as written.
    Aggregated,
    /// All of them, as version 1 files have it.
    AllAggregated,
    AlsoSquared,
}

impl Qcqp {
    /// A program in this many variables, without conditions. The data are checked when a formulation is built.
    pub fn new(variables: usize, sense: Sense, objective: Quadratic) -> Self {
        Self { variables, sense, objective, conditions: Vec::new() }
    }

    /// Adds a condition. One that only sets a product to 0 becomes a zero in the matrix, with no variable or row.
    pub fn constrain(&mut self, condition: Condition<Quadratic>) {
        self.conditions.push(condition);
    }

    /// The length of x.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The direction of optimisation.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective.
    pub fn objective(&self) -> &Quadratic {
        &self.objective
    }

    /// The conditions, in the order of their addition.
    pub fn conditions(&self) -> &[Condition<Quadratic>] {
        &self.conditions
    }

    /// Checks that every index is in range and every number is finite.
    pub fn validate(&self) -> Result<(), Error> {
        self.objective.validate("objective", self.variables)?;
        self.conditions.iter().try_for_each(|condition| {
            condition.function.validate("constraints", self.variables)?;
            condition.validate_sides("constraints")
        })
    }

    /// [`lifted`](Self::lifted), with further functions of x as expressions in the model. Its first variables are x.
    #[doc(hidden)]
    pub fn lifted_with<'a>(
        &self,
        functions: impl IntoIterator<Item = &'a Quadratic>,
    ) -> Result<(Lift<Vec<bool>>, Vec<Expr>), Error> {
        let (model, pairs) = self.model(Equations::AsWritten)?;
        let linearize =
            |function: &Quadratic| function.validate("functions", self.variables).map(|()| pairs.linearize(function));
        let expressions = functions.into_iter().map(linearize).collect::<Result<_, _>>()?;
        Ok((with_maps(model, pairs, |x| Some(Vec::clone(x)), rounded), expressions))
    }

    /// The model of Theorem 9, with one block of order n + 1.
    ///
    /// Integrality of x would do. All of X is declared binary, which changes neither the integer points nor, with
    /// X ≥ 0, the relaxation, and lets a solution be checked exactly.
    pub fn lifted(&self) -> Result<Lift<Vec<bool>>, Error> {
        self.lifted_as(|x| Some(Vec::clone(x)), rounded)
    }

    /// [`lifted`](Self::lifted), for a problem whose points are not binary vectors themselves.
    ///
    /// `flatten` gives a point's vector x, or `None` if the point has the wrong shape. `round` gets the values of x,
    /// which may be fractional.
    pub fn lifted_as<P: 'static>(
        &self,
        flatten: impl Fn(&P) -> Option<Vec<bool>> + Send + Sync + 'static,
        round: impl Fn(&[f64]) -> P + Send + Sync + 'static,
    ) -> Result<Lift<P>, Error> {
        let (flatten, round) = (Arc::new(flatten), Arc::new(round));
        let build = move |program: &Self| {
            let (model, pairs) = program.model(Equations::AsWritten)?;
            let (flatten, round) = (Arc::clone(&flatten), Arc::clone(&round));
            Ok(with_maps(model, pairs, move |point| flatten(point), move |x| round(x)))
        };
        let Some(whole) = self.in_whole_numbers() else { return build(self) };
        let written = self.clone();
        Ok(build(&whole)?.superseding(move || build(&written)))
    }

    /// The model of Lemma 1: all linear equations become the one row `Σ (a'x - b)² = 0`, linear in Y.
    ///
    /// On PSD matrices that row also gives Xa = bx, so the relaxation is at least as tight as that of
    /// [`lifted`](Self::lifted). The price is that no feasible Y is positive definite.
    ///
    /// An equation stays a row of its own if rounding its square could lose a solution or admit a false one: if its
    /// numbers are not short decimals, or have more than about seven digits.
    pub fn aggregated(&self) -> Result<Lift<Vec<bool>>, Error> {
        let whole = self.in_whole_numbers();
        let lift = whole.as_ref().unwrap_or(self).lift(Equations::Aggregated)?;
        let written = self.clone();
        let is_the_same = whole.is_none() && self.exactly_squarable().iter().all(|&is_exact| is_exact);
        Ok(if is_the_same { lift } else { lift.superseding(move || written.lift(Equations::AllAggregated)) })
    }

    /// The doubly nonnegative relaxation of the completely positive and set-completely-positive models of section 3.1.
    ///
    /// Each linear equation appears as a'x = b and as `<aa', X> = b²`. The second is needed even over the
    /// set-completely-positive cone: without it the average of two infeasible points may pass.
    pub fn completely_positive_relaxation(&self) -> Result<Model, Error> {
        let whole = self.in_whole_numbers();
        Ok(crate::doubly_nonnegative(&whole.as_ref().unwrap_or(self).model(Equations::AlsoSquared)?.0))
    }

    /// The same program with its decimal conditions in whole numbers, if it has any.
    fn in_whole_numbers(&self) -> Option<Self> {
        let mut conditions = self.conditions.clone();
        if make_all_whole(&mut conditions) {
            Some(Self { conditions, objective: self.objective.clone(), ..*self })
        } else {
            None
        }
    }

    /// For each condition: false if it is a linear equation whose square cannot be added to the earlier ones exactly.
    fn exactly_squarable(&self) -> Vec<bool> {
        // The squares so far are multiples of `finest`, and sum to at most `total`.
        let (mut finest, mut total) = (f64::INFINITY, 0.0);
        let is_exact = |condition: &Condition<Quadratic>| {
            if !is_linear_equation(condition) {
                return true;
            }
            let coefficients = condition.function.terms.iter().map(|term| term.2);
            let numbers =
                coefficients.chain([condition.function.constant, condition.upper]).filter(|&number| number != 0.0);
            let step = numbers.clone().map(last_bit).fold(f64::INFINITY, f64::min).powi(2).min(finest);
            let sum = total + numbers.clone().map(f64::abs).sum::<f64>().powi(2);
            let fits = numbers.clone().all(is_short_binary) && sum / step < LARGEST_WHOLE;
            if fits {
                (finest, total) = (step, sum);
            }
            fits
        };
        self.conditions.iter().map(is_exact).collect()
    }

    fn lift(&self, equations: Equations) -> Result<Lift<Vec<bool>>, Error> {
        let (model, pairs) = self.model(equations)?;
        Ok(with_maps(model, pairs, |x| Some(Vec::clone(x)), rounded))
    }

    /// The model, whose first variables are x.
    fn model(&self, equations: Equations) -> Result<(Model, Pairs), Error> {
        check_order(self.variables.saturating_add(1))?;
        self.validate()?;
        let excluded = |condition: &Condition<Quadratic>| condition.excluded_pair(&condition.function);
        let mut model = Model::new();
        let diagonal = Cell::binaries(&mut model, "x", self.variables);
        let pairs = Pairs::new(&mut model, &diagonal, self.conditions.iter().filter_map(excluded));
        model.optimize(self.sense, pairs.linearize(&self.objective))?;
        let mut squares = Expr::default();
        let mut squared_terms = 0.0;
        let may_square = match equations {
            Equations::AsWritten => vec![false; self.conditions.len()],
            Equations::Aggregated => self.exactly_squarable(),
            Equations::AllAggregated | Equations::AlsoSquared => vec![true; self.conditions.len()],
        };
        for (condition, may_square) in self.conditions.iter().zip(may_square).filter(|pair| excluded(pair.0).is_none())
        {
            let Condition { function, lower, upper } = condition;
            let is_squared = may_square && is_linear_equation(condition);
            if !is_squared || equations == Equations::AlsoSquared {
                model.constrain(pairs.linearize(function).between(*lower, *upper))?;
            }
            if is_squared {
                squared_terms += (function.terms.len() as f64).powi(2) / 2.0;
                check_entries(squared_terms)?;
                let side = upper - function.constant;
                let square = pairs.linearize(&square_of_linear_part(function));
                match equations {
                    Equations::AlsoSquared => model.constrain(square.equals(side * side))?,
                    _ => squares += square - 2.0 * side * (pairs.linearize(function) - function.constant) + side * side,
                }
            }
        }
        model.constrain(squares.equals(0.0))?;
        pairs.require_bordered(&mut model, &1.0.into())?;
        Ok((model, pairs))
    }
}

fn is_linear_equation(condition: &Condition<Quadratic>) -> bool {
    condition.lower == condition.upper && condition.function.is_linear()
}

/// The greatest power of two of which a number other than zero is a multiple.
fn last_bit(number: f64) -> f64 {
    let size = number.abs();
    let spare_bits = size.to_bits().trailing_zeros().min(f64::MANTISSA_DIGITS - 1);
    (size.next_up() - size) * 2f64.powi(spare_bits as i32)
}

fn rounded(x: &[f64]) -> Vec<bool> {
    x.iter().map(|&value| value > 0.5).collect()
}

fn with_maps<P: 'static>(
    model: Model,
    pairs: Pairs,
    flatten: impl Fn(&P) -> Option<Vec<bool>> + Send + Sync + 'static,
    round: impl Fn(&[f64]) -> P + Send + Sync + 'static,
) -> Lift<P> {
    let length = pairs.order();
    let encode = move |point: &P, values: &mut [f64]| {
        flatten(point).filter(|x| x.len() == length).map(|x| pairs.assign(values, |i, j| x[i] && x[j]))
    };
    Lift::new(model, encode, move |values| round(&values[..length]))
}

/// (a'x)² for the function a'x + constant.
fn square_of_linear_part(function: &Quadratic) -> Quadratic {
    Quadratic::from_terms(lower_triangle(function.terms.len()).map(|(first, second)| {
        let ((i, _, a), (j, _, b)) = (function.terms[first], function.terms[second]);
        (i, j, if first == second { a * b } else { 2.0 * a * b })
    }))
}
