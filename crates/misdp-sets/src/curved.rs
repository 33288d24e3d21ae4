//! Tangents of cones.
//!
//! Each cone says that a concave, homogeneous function `f` of its bases `a >= 0`, its reach, is at least one member or
//! the norm of several. With `g` the gradient of `f` anywhere, `f(a) <= g'a`. For two bases, the gradient depends only
//! on their ratio, so the tangents form a family with one parameter: the logarithm of that ratio, here called the angle.

use misdp_cuts::{Cut, Domains, Reason};
use misdp_model::Cone;
use misdp_model::tolerance::SMALLEST_SIZE;
use misdp_presolve::Affine;
use misdp_relax::Row;

use crate::sums;

/// A gradient grows by this share for each member, which is far more than its rounding error.
const MARGIN: f64 = 1e-12;
/// The angles of the first tangents, from that at which the bases' coefficients balance.
const FIRST_ANGLES: [f64; 5] = [-5.0, -2.0, 0.0, 2.0, 5.0];
/// No engine could use a tangent beyond this angle.
const LARGEST_ANGLE: f64 = 40.0;
/// A point whose second base vanishes is cut off by the tangent this far beyond where its other members balance.
const BEYOND_BALANCE: f64 = 10.0;
/// A fan reaches at most this far to either side.
const WIDEST_FAN: f64 = 2.0;
/// With more than two bases, a tangent touches where none is below this share of the largest member.
const SMALLEST_BASE: f64 = 1e-6;
/// A node keeps this many tangents for each dimension of their family.
const TANGENTS_PER_DIMENSION: usize = 8;

/// How many tangents a violated cone gets.
///
/// A relaxation's point lies at the corner of two tangents, and the violation tells how far apart those are. A fan
/// divides that span evenly, and the error falls with the square of the number of parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fan {
    Single,
    Narrow,
    /// For a point that should pass the checker.
    Wide,
}

impl Fan {
    /// The further tangents' places in the span from -1 to 1.
    fn offsets(self) -> &'static [f64] {
        match self {
            Self::Single => &[],
            Self::Narrow => &[-0.5, 0.5],
            Self::Wide => &[-0.75, -0.5, -0.25, 0.25, 0.5, 0.75],
        }
    }
}

pub(crate) struct Curved {
    index: usize,
    cone: Cone,
    bases: Vec<Affine>,
    /// The members that the bases bound.
    tail: Vec<Affine>,
    /// Each base's exponent in the reach, unless the cone is exponential.
    shares: Vec<f64>,
    /// The reach where every base is 1.
    at_ones: f64,
    /// The largest coefficient of each base, and then of the tail.
    norms: Vec<f64>,
}

impl Curved {
    pub(crate) fn new(index: usize, cone: &Cone, members: &[Affine]) -> Self {
        let places = (0..members.len()).map(|place| cone.member_at(place));
        let mut bases: Vec<Affine> = places.map(|(position, sign)| sums::signed(sign, &members[position])).collect();
        let tail = bases.split_off(cone.base_count());
        let weights = match cone {
            Cone::Power(weights) | Cone::DualPower(weights) => weights.clone(),
            _ => vec![1.0; bases.len()],
        };
        let total: f64 = weights.iter().sum();
        let shares = weights.iter().map(|weight| weight / total).collect();
        let in_tail = tail.iter().map(sums::largest_coefficient).fold(0.0, f64::max);
        let norms = bases.iter().map(sums::largest_coefficient).chain([in_tail]).collect();
        let at_ones = cone.reach(&vec![1.0; bases.len()]);
        Self { index, cone: cone.clone(), bases, tail, shares, at_ones, norms }
    }

    pub(crate) fn useful_tangents(&self) -> usize {
        TANGENTS_PER_DIMENSION * (self.bases.len() + self.tail.len()).saturating_sub(2).max(1)
    }

    /// The rows that keep the bases from being negative.
    pub(crate) fn signs(&self) -> impl Iterator<Item = Row> {
        self.bases
            .iter()
            .filter(|base| !base.terms.is_empty() || base.constant < 0.0)
            .map(|base| sums::row(base, false))
    }

    pub(crate) fn first_tangents(&self, root: Domains<'_>) -> Vec<Cut> {
        let ([first, second], [member]) = (self.bases.as_slice(), self.tail.as_slice()) else { return Vec::new() };
        let size = |base: &Affine| sums::largest_coefficient(base).max(base.constant.abs());
        let balance = Some((size(first) / size(second)).ln()).filter(|angle| angle.is_finite()).unwrap_or(0.0);
        let may_be_negative = !self.cone.is_exponential() && sums::least(1.0, member, root) < 0.0;
        let signs = if may_be_negative { [1.0, -1.0].as_slice() } else { &[1.0] };
        let tangents =
            signs.iter().flat_map(|&sign| FIRST_ANGLES.map(|angle| self.at_angle(balance + angle, &[sign], root)));
        tangents.flatten().collect()
    }

    /// What is left of the cone in a box in which a base is zero. Tangents would only approach that.
    pub(crate) fn collapsed(&self, domains: Domains<'_>) -> Vec<Row> {
        let vanishes = |base: &Affine| sums::least(-1.0, base, domains) >= 0.0;
        if !self.bases.iter().any(vanishes) {
            return Vec::new();
        }
        if self.cone.is_exponential() {
            return [&self.bases[1], &self.tail[0]].map(|sum| sums::row(&sums::signed(-1.0, sum), false)).into();
        }
        self.tail.iter().map(|member| sums::row(member, true)).collect()
    }

    pub(crate) fn separate(&self, point: &[f64], root: Domains<'_>, least_depth: f64, fan: Fan, cuts: &mut Vec<Cut>) {
        let bases: Vec<f64> = self.bases.iter().map(|base| base.value(point).max(0.0)).collect();
        let (demand, direction) = self.demand(point);
        let reach = self.cone.reach(&bases);
        if demand <= reach && least_depth >= 0.0 {
            return;
        }
        let [first, second] = bases[..] else {
            let floor = SMALLEST_BASE * bases.iter().copied().fold(demand, f64::max);
            let touched: Vec<f64> = bases.iter().map(|base| base.max(floor)).collect();
            let tangent = self.tangent(&self.gradient(&touched), &direction, root);
            return cuts.extend(tangent.filter(|cut| cut.depth(point) > least_depth));
        };
        let angles = self.separating_angles(first, second, demand).into_iter().filter(|angle| !angle.is_nan());
        let depth = |angle: f64| {
            let [by_first, by_second] = self.gradient_at(angle);
            let mut norm = (by_first * self.norms[0]).abs().max((by_second * self.norms[1]).abs()).max(self.norms[2]);
            // The checker measures a violation against the members' values, however large a variable's unit is.
            if fan == Fan::Wide {
                norm = norm.min((by_first * first + (by_second * second).abs()).max(SMALLEST_SIZE));
            }
            (angle, (demand - by_first * first - by_second * second) / norm.max(f64::MIN_POSITIVE))
        };
        let deepest = angles.map(depth).max_by(|left, right| left.1.total_cmp(&right.1));
        let Some((angle, _)) = deepest.filter(|deepest| deepest.1 > least_depth) else { return };
        let least_depth = if fan == Fan::Wide { 0.0 } else { least_depth };
        let tangent = self.at_angle(angle, &direction, root);
        let Some(tangent) = tangent.filter(|cut| cut.depth(point) > least_depth) else { return };
        cuts.push(tangent);

        // The gap between the cone and the corner of two tangents is half the square of their distance from it.
        let gap = match self.cone.is_exponential() {
            true => (demand - reach) / second,
            false => (demand / reach).ln() / (self.shares[0] * self.shares[1]),
        };
        let width = (2.0 * gap).sqrt().min(WIDEST_FAN);
        cuts.extend(fan.offsets().iter().filter_map(|offset| self.at_angle(angle + offset * width, &direction, root)));
    }

    /// What the tail asks of the reach, and its gradient.
    fn demand(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let values: Vec<f64> = self.tail.iter().map(|member| member.value(point)).collect();
        if self.cone.is_exponential() {
            return (values[0], vec![1.0]);
        }
        let norm = values.iter().map(|value| value * value).sum::<f64>().sqrt();
        (norm, values.iter().map(|value| if norm > 0.0 { value / norm } else { 0.0 }).collect())
    }

    /// The angles at which the point meets the cone if one of its members moves. Some may be NaN.
    fn separating_angles(&self, first: f64, second: f64, demand: f64) -> [f64; 3] {
        let own = (first / second).ln();
        let at_ones = self.at_ones;
        if self.cone.is_exponential() {
            let balance = (first / demand).ln();
            // With both bases zero, any tangent will do.
            return [own.min(balance + BEYOND_BALANCE), demand / second - at_ones, 0.0];
        }
        let raising_first = (demand / (at_ones * second)).ln() / self.shares[0];
        let raising_second = -(demand / (at_ones * first)).ln() / self.shares[1];
        [if own.is_nan() { 0.0 } else { own }, raising_first, raising_second]
    }

    fn at_angle(&self, angle: f64, direction: &[f64], root: Domains<'_>) -> Option<Cut> {
        self.tangent(&self.gradient_at(angle), direction, root)
    }

    fn gradient_at(&self, angle: f64) -> [f64; 2] {
        let angle = angle.clamp(-LARGEST_ANGLE, LARGEST_ANGLE);
        if self.cone.is_exponential() {
            return [(-angle).exp(), angle + (self.at_ones - 1.0)];
        }
        let (first, second) = (self.shares[0], self.shares[1]);
        [self.at_ones * first * (-second * angle).exp(), self.at_ones * second * (first * angle).exp()]
    }

    /// The gradient of a geometric mean at positive bases.
    fn gradient(&self, bases: &[f64]) -> Vec<f64> {
        let reach = self.cone.reach(bases);
        self.shares.iter().zip(bases).map(|(share, base)| share * reach / base).collect()
    }

    /// The cut `gradient'bases >= direction'tail`. No base is negative, so a larger gradient keeps it valid.
    fn tangent(&self, gradient: &[f64], direction: &[f64], root: Domains<'_>) -> Option<Cut> {
        let margin = MARGIN * (self.bases.len() + self.tail.len()) as f64;
        let bases = gradient.iter().map(|slope| slope + margin * slope.abs()).zip(&self.bases);
        let tail = direction.iter().map(|weight| -weight).zip(&self.tail);
        sums::cut(bases.chain(tail), root, Reason::Tangent { cone: self.index })
    }
}
