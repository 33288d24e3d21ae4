//! What an accepted proof shows.

use std::fmt;

use misdp_model::Sense;

use crate::Dyadic;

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
    /// No feasible point is better than the bound, if there is a bound. The proof holds no solution.
    Bound,
}

/// What an accepted proof shows, in the model's own sense. It prints as a few sentences.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Verdict {
    pub(crate) sense: Sense,
    pub(crate) infeasible: bool,
    pub(crate) bound: Option<Dyadic>,
    /// The point, its objective, and whether it is exactly feasible.
    pub(crate) solution: Option<(Vec<Dyadic>, Dyadic, bool)>,
    pub(crate) steps: u64,
    pub(crate) leaves: u64,
}

impl Verdict {
    /// The kind of statement.
    pub fn conclusion(&self) -> Conclusion {
        match &self.solution {
            _ if self.infeasible => Conclusion::Infeasible,
            None => Conclusion::Bound,
            Some((_, _, false)) => Conclusion::NearlyFeasible,
            Some((_, objective, true)) if self.bound.as_ref() == Some(objective) => Conclusion::Optimal,
            Some(_) => Conclusion::Gap,
        }
    }

    /// No feasible point is better than this. `None` if the model is infeasible, or if no bound was proved.
    pub fn bound(&self) -> Option<&Dyadic> {
        self.bound.as_ref()
    }

    /// The solution's objective.
    pub fn objective(&self) -> Option<&Dyadic> {
        self.solution.as_ref().map(|solution| &solution.1)
    }

    /// The solution: one value for each variable.
    pub fn solution(&self) -> Option<&[Dyadic]> {
        self.solution.as_ref().map(|solution| &solution.0[..])
    }

    /// By how much the solution is worse than the bound. Only a nearly feasible solution can make it negative.
    pub fn gap(&self) -> Option<Dyadic> {
        let (objective, bound) = (self.objective()?, self.bound()?);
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
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |number: &Dyadic| match number.is_integer() {
            true => number.to_string(),
            false => format!("{number} (about {:.9e})", number.to_f64()),
        };
        let better = if self.sense == Sense::Maximize { "above" } else { "below" };
        match (self.conclusion(), &self.bound) {
            (Conclusion::Infeasible, _) => return write!(f, "The model is infeasible."),
            (Conclusion::Optimal, Some(bound)) => return write!(f, "The optimum is exactly {}.", show(bound)),
            (_, Some(bound)) => write!(f, "No feasible point has an objective {better} {}.", show(bound))?,
            (_, None) => write!(f, "No bound is proved.")?,
        }
        match &self.solution {
            None => write!(f, "\nThe proof holds no solution.")?,
            Some((_, objective, true)) => write!(f, "\nThe solution is feasible, with objective {}.", show(objective))?,
            Some((_, objective, false)) => write!(
                f,
                "\nThe solution has objective {}, but is feasible only to a relative tolerance of 2^-19.",
                show(objective)
            )?,
        }
        self.gap().map_or(Ok(()), |gap| write!(f, "\nThe gap is {}.", show(&gap)))
    }
}
