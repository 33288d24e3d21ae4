//! Constraints that are neither rows nor blocks: a list of affine expressions, the members, lies in a set.

use std::fmt;

use crate::{Expr, Model, Var};

/// A convex cone. The members are called `x0`, `x1` and so on, in the order of the Conic Benchmark Format.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cone {
    /// `x0 >= |(x1, x2, ...)|`.
    SecondOrder,
    /// `2 x0 x1 >= |(x2, x3, ...)|^2` with `x0, x1 >= 0`.
    RotatedSecondOrder,
    /// `x0 >= x1 exp(x2 / x1)` with `x1 > 0`, and the limits of such points.
    Exponential,
    /// `x0 >= -x2 exp(x1 / x2 - 1)` with `x2 < 0`, and the limits of such points.
    DualExponential,
    /// The first members, one for each of these positive weights, are not negative. Their weighted geometric mean is
    /// at least the norm of the others. Only the weights' ratios count.
    Power(Vec<f64>),
    /// The same, with each of the first members divided by its weight's share of all weights.
    DualPower(Vec<f64>),
}

/// What a [`Membership`] asks of its members.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Set {
    /// They lie in a cone.
    Cone(Cone),
    /// There are two. The first takes only integer values, and where it is positive, the second is not negative.
    Indicator,
    /// They are the lower triangle, row by row, of a matrix whose rank is at most one. The model's blocks make it PSD.
    RankOne,
}

/// The constraint that some affine expressions lie in a [`Set`].
#[derive(Debug, Clone, PartialEq)]
pub struct Membership {
    pub(crate) set: Set,
    pub(crate) members: Vec<Expr>,
}

impl Membership {
    /// The set.
    pub fn set(&self) -> &Set {
        &self.set
    }

    /// The members, simplified.
    pub fn members(&self) -> &[Expr] {
        &self.members
    }

    /// The variable of each term of each member.
    #[doc(hidden)]
    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone {
        self.members.iter().flat_map(Expr::terms).map(|term| term.0)
    }

    /// What is wrong with it, given the domains of the model's variables.
    pub(crate) fn flaw(&self, model: &Model) -> Option<&'static str> {
        let count = self.members.len();
        match &self.set {
            Set::Cone(cone) => cone.flaw(count),
            Set::Indicator if count != 2 => Some("needs a switch and a row"),
            Set::Indicator if !is_whole(&self.members[0], model) => {
                Some("needs a switch of integer variables with integer coefficients")
            }
            Set::RankOne if triangle(order_of_triangle(count)) != count => Some("needs the triangle of a matrix"),
            Set::Indicator | Set::RankOne => None,
        }
    }
}

impl Cone {
    /// Why it cannot have this many members.
    #[doc(hidden)]
    pub fn flaw(&self, count: usize) -> Option<&'static str> {
        match self {
            Self::SecondOrder if count < 1 => Some("needs a size of at least 1"),
            Self::RotatedSecondOrder if count < 2 => Some("needs a size of at least 2"),
            Self::Exponential | Self::DualExponential if count != 3 => Some("needs a size of 3"),
            Self::Power(weights) | Self::DualPower(weights) => {
                let total: f64 = weights.iter().sum();
                let is_usable = |weight: &f64| *weight > 0.0 && (weight / total).is_normal();
                if weights.is_empty() || !weights.iter().all(is_usable) {
                    return Some("needs positive, finite weights");
                }
                (count < weights.len()).then_some("needs a member for each weight")
            }
            _ => None,
        }
    }

    /// The number of members that bound the others, and that must not be negative.
    #[doc(hidden)]
    pub fn base_count(&self) -> usize {
        match self {
            Self::SecondOrder => 1,
            Self::RotatedSecondOrder | Self::Exponential | Self::DualExponential => 2,
            Self::Power(weights) | Self::DualPower(weights) => weights.len(),
        }
    }

    /// The most that these bases allow of the other members' norm, or of an exponential cone's last member. The
    /// bases of a dual exponential cone are `x0` and `-x2`, and bound `-x1`. A negative base counts as zero.
    #[doc(hidden)]
    pub fn reach(&self, bases: &[f64]) -> f64 {
        let base = |index: usize| bases[index].max(0.0);
        match self {
            Self::SecondOrder => base(0),
            Self::RotatedSecondOrder => (2.0 * base(0)).sqrt() * base(1).sqrt(),
            Self::Exponential | Self::DualExponential if base(1) == 0.0 => 0.0,
            Self::Exponential => base(1) * (base(0).ln() - base(1).ln()),
            Self::DualExponential => base(1) * (base(0).ln() - base(1).ln() + 1.0),
            Self::Power(weights) | Self::DualPower(weights) => {
                let total: f64 = weights.iter().sum();
                let logarithm = |(index, weight): (usize, &f64)| {
                    let share = weight / total;
                    let divisor = if matches!(self, Self::DualPower(_)) { share } else { 1.0 };
                    share * (base(index).ln() - divisor.ln())
                };
                weights.iter().enumerate().map(logarithm).sum::<f64>().exp()
            }
        }
    }

    /// Whether [`reach`](Self::reach) bounds one member from above, and not a norm.
    #[doc(hidden)]
    pub fn is_exponential(&self) -> bool {
        matches!(self, Self::Exponential | Self::DualExponential)
    }

    /// The position and the sign of the member that has this place when the bases come first.
    #[doc(hidden)]
    pub fn member_at(&self, place: usize) -> (usize, f64) {
        match (self, place) {
            (Self::DualExponential, 1) => (2, -1.0),
            (Self::DualExponential, 2) => (1, -1.0),
            _ => (place, 1.0),
        }
    }
}

/// The set's name, such as `exponential cone`.
impl fmt::Display for Set {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Cone(Cone::SecondOrder) => "second-order cone",
            Self::Cone(Cone::RotatedSecondOrder) => "rotated second-order cone",
            Self::Cone(Cone::Exponential) => "exponential cone",
            Self::Cone(Cone::DualExponential) => "dual exponential cone",
            Self::Cone(Cone::Power(_)) => "power cone",
            Self::Cone(Cone::DualPower(_)) => "dual power cone",
            Self::Indicator => "indicator row",
            Self::RankOne => "rank-one constraint",
        })
    }
}

fn is_whole(sum: &Expr, model: &Model) -> bool {
    let is_whole_term =
        |&(var, factor): &(Var, f64)| model.domains()[var.index()].is_integer() && factor.fract() == 0.0;
    sum.constant().fract() == 0.0 && sum.terms().iter().all(is_whole_term)
}

/// The number of entries in the lower triangle of a matrix.
pub fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}

/// The largest order whose triangle has at most this many entries.
pub fn order_of_triangle(entries: usize) -> usize {
    ((8 * entries + 1).isqrt() - 1) / 2
}
