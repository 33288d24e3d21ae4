//! What an accepted proof shows.

use std::fmt;

use misdp_model::Sense;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::Dyadic;

/// A number that is not dyadic is rounded to a multiple of 2^-PLACES, where a dyadic one is asked for.
const PLACES: i64 = 128;

/// The kind of statement that a proof establishes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conclusion {
    /// The solution is feasible, and no feasible point is better.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The solution is feasible, and the optimum lies between its objective and the bound.
    Gap,
    /// No feasible point is better than the bound. The solution misses a constraint that has continuous variables or
    /// rounded data, by at most 2^-19 of that constraint's size, so it is not proved that any point is feasible.
    NearlyFeasible,
    /// No feasible point is better than the bound. The proof holds no solution.
    Bound,
}

/// Which numbers a verdict is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Data {
    /// The decimals as they were written, all of them short enough for a float to keep them.
    Written,
    /// The same, but this many have more than 15 digits. If they stand for thirds, cosines or long products, the
    /// verdict is about their roundings.
    Long(usize),
    /// The data rounded to binary floating point, in a proof of format 1.
    Rounded,
}

/// A number, and a dyadic one that is equal to it if one is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Exact {
    value: BigRational,
    dyadic: Dyadic,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) numerators: Vec<Dyadic>,
    pub(crate) denominator: Dyadic,
    /// The values, rounded down unless they are dyadic.
    pub(crate) rounded: Vec<Dyadic>,
    pub(crate) objective: Exact,
    pub(crate) is_feasible: bool,
}

/// What an accepted proof shows, in the model's own sense. It prints as a few sentences.
///
/// Decimal data can make its numbers fractions that are not [`Dyadic`]. The methods named `exact_` give those; the
/// others round them, by less than 2^-128 and to the side on which they still hold.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Verdict {
    pub(crate) sense: Sense,
    pub(crate) data: Data,
    pub(crate) infeasible: bool,
    pub(crate) bound: Option<Exact>,
    pub(crate) solution: Option<Solution>,
    pub(crate) steps: u64,
    pub(crate) leaves: u64,
}

pub(crate) fn ratio(numerator: &Dyadic, denominator: &Dyadic) -> BigRational {
    BigRational::new(
        numerator.numerator() * denominator.denominator(),
        numerator.denominator() * denominator.numerator(),
    )
}

/// The quotient if it is dyadic, and otherwise a little less.
pub(crate) fn quotient_below(numerator: &Dyadic, denominator: &Dyadic) -> Dyadic {
    let rounded = || numerator.clone().shifted(PLACES).floor_div(denominator).shifted(-PLACES);
    numerator.exact_div(denominator).unwrap_or_else(rounded)
}

impl Exact {
    pub(crate) fn below(numerator: &Dyadic, denominator: &Dyadic) -> Self {
        Self { value: ratio(numerator, denominator), dyadic: quotient_below(numerator, denominator) }
    }

    pub(crate) fn above(numerator: &Dyadic, denominator: &Dyadic) -> Self {
        Self::below(&-numerator, denominator).negated()
    }

    /// The objective for this cost.
    pub(crate) fn in_sense(self, sense: Sense) -> Self {
        if sense == Sense::Maximize { self.negated() } else { self }
    }

    fn negated(self) -> Self {
        Self { value: -self.value, dyadic: -&self.dyadic }
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show(&self.value))
    }
}

fn show(number: &BigRational) -> String {
    match number.to_f64() {
        Some(near) if !number.is_integer() => format!("{number} (about {near:.9e})"),
        _ => number.to_string(),
    }
}

impl Verdict {
    /// The kind of statement.
    pub fn conclusion(&self) -> Conclusion {
        match &self.solution {
            _ if self.infeasible => Conclusion::Infeasible,
            None => Conclusion::Bound,
            Some(solution) if !solution.is_feasible => Conclusion::NearlyFeasible,
            Some(_) if self.exact_bound() == self.exact_objective() => Conclusion::Optimal,
            Some(_) => Conclusion::Gap,
        }
    }

    /// Which numbers it is about.
    pub fn data(&self) -> Data {
        self.data
    }

    /// No feasible point is better than this. `None` if the model is infeasible, or if no bound was proved.
    pub fn bound(&self) -> Option<&Dyadic> {
        self.bound.as_ref().map(|bound| &bound.dyadic)
    }

    /// The same as a fraction.
    pub fn exact_bound(&self) -> Option<&BigRational> {
        self.bound.as_ref().map(|bound| &bound.value)
    }

    /// The solution's objective.
    pub fn objective(&self) -> Option<&Dyadic> {
        self.solution.as_ref().map(|solution| &solution.objective.dyadic)
    }

    /// The same as a fraction.
    pub fn exact_objective(&self) -> Option<&BigRational> {
        self.solution.as_ref().map(|solution| &solution.objective.value)
    }

    /// The solution: one value for each variable.
    pub fn solution(&self) -> Option<&[Dyadic]> {
        self.solution.as_ref().map(|solution| &solution.rounded[..])
    }

    /// The same as fractions.
    pub fn exact_solution(&self) -> Option<Vec<BigRational>> {
        let Solution { numerators, denominator, .. } = self.solution.as_ref()?;
        Some(numerators.iter().map(|numerator| ratio(numerator, denominator)).collect())
    }

    /// By how much the solution is worse than the bound. Only a nearly feasible solution can make it negative.
    pub fn gap(&self) -> Option<Dyadic> {
        let (numerator, denominator) = self.exact_gap()?.into_raw();
        Some(Exact::above(&Dyadic::from_big(numerator, 0), &Dyadic::from_big(denominator, 0)).dyadic)
    }

    /// The same as a fraction.
    pub fn exact_gap(&self) -> Option<BigRational> {
        let (objective, bound) = (self.exact_objective()?, self.exact_bound()?);
        Some(if self.sense == Sense::Maximize { bound - objective } else { objective - bound })
    }

    /// The number of steps that were checked.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The number of leaves of the branching tree.
    pub fn leaves(&self) -> u64 {
        self.leaves
    }

    fn write_statement(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let better = if self.sense == Sense::Maximize { "above" } else { "below" };
        match (self.conclusion(), &self.bound) {
            (Conclusion::Infeasible, _) => return write!(f, "The model is infeasible."),
            (Conclusion::Optimal, Some(bound)) => return write!(f, "The optimum is exactly {bound}."),
            (_, Some(bound)) => write!(f, "No feasible point has an objective {better} {bound}.")?,
            (_, None) => write!(f, "No bound is proved.")?,
        }
        match &self.solution {
            None => write!(f, "\nThe proof holds no solution.")?,
            Some(Solution { objective, is_feasible: true, .. }) => {
                write!(f, "\nThe solution is feasible, with objective {objective}.")?;
            }
            Some(Solution { objective, .. }) => write!(
                f,
                "\nThe solution has objective {objective}, but is feasible only to a relative tolerance of 2^-19."
            )?,
        }
        self.exact_gap().map_or(Ok(()), |gap| write!(f, "\nThe gap is {}.", show(&gap)))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_statement(f)?;
        match self.data {
            Data::Written => Ok(()),
            Data::Long(count) => write!(
                f,
                "\nOf the model's numbers, {count} have more than 15 digits. If they were rounded, this is about the \
                 rounded data."
            ),
            Data::Rounded => write!(f, "\nThe proof has format 1, so this is about the data rounded to binary floats."),
        }
    }
}
