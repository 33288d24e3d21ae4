//! Whether the members of a cone or of a rank-one matrix are in their set at a point.
//!
//! Each member may be off by the slack that it would have as a row. The exception is a base, which gets only a share of
//! its own value: a tenth root would make 0.16 of a slack of 1e-8. Zero may still stand for an exponential below its slack.

use super::magnitude::{Magnitude, Scales};
use crate::membership::{order_of_triangle, triangle};
use crate::tolerance::{DATA_ERROR, FEASIBILITY};
use crate::{Cone, Membership, Set};

/// How much error to allow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Allowance {
    Tolerance,
    Rounding,
    Nothing,
}

/// A member's value, and by how much it may be off.
#[derive(Clone, Copy)]
struct Measured {
    value: f64,
    slack: f64,
}

/// By how much the members miss their set beyond the allowance; zero if they do not.
pub(super) fn excess(membership: &Membership, scales: &Scales<'_>, point: &[f64], allowance: Allowance) -> f64 {
    let measure = |magnitude: Magnitude| {
        let slack = match allowance {
            Allowance::Tolerance => magnitude.slack(),
            Allowance::Rounding => magnitude.rounding(),
            Allowance::Nothing => 0.0,
        };
        Measured { value: magnitude.value, slack }
    };
    let sums = membership.members().iter();
    let members: Vec<Measured> = sums.map(|sum| measure(scales.of(sum.terms(), sum.constant(), point))).collect();
    if !members.iter().all(|member| member.value.is_finite()) {
        return f64::INFINITY;
    }
    let is_integer = membership.members().iter().all(|member| scales.are_integer(member.terms()));
    let share = match allowance {
        Allowance::Tolerance if !is_integer => FEASIBILITY,
        Allowance::Nothing => 0.0,
        _ => DATA_ERROR,
    };
    let excess = match membership.set() {
        Set::Cone(cone) => of_cone(cone, &members, share),
        Set::Indicator if members[0].value > 0.0 => -members[1].value - members[1].slack,
        Set::Indicator => 0.0,
        Set::RankOne => of_rank_one(&members, share),
    };
    if excess.is_nan() { f64::INFINITY } else { excess.max(0.0) }
}

fn of_cone(cone: &Cone, members: &[Measured], share: f64) -> f64 {
    let in_place = |place: usize| {
        let (position, sign) = cone.member_at(place);
        Measured { value: sign * members[position].value, ..members[position] }
    };
    let members: Vec<Measured> = (0..members.len()).map(in_place).collect();
    let (bases, tail) = members.split_at(cone.base_count());
    let negative = bases.iter().map(|base| -base.value - base.slack).fold(0.0, f64::max);
    let mut raised: Vec<f64> = bases.iter().map(|base| base.value + base.slack.min(share * base.value.abs())).collect();
    if !cone.is_exponential() {
        let squares: f64 = tail.iter().map(|member| (member.value.abs() - member.slack).max(0.0).powi(2)).sum();
        if *cone == Cone::SecondOrder {
            raised[0] = bases[0].value + bases[0].slack;
        }
        return negative.max(squares.sqrt() - cone.reach(&raised));
    }
    raised[0] = raised[0].max(bases[0].slack);
    // The reach is not monotone in the second base, and hardly moves with it near zero.
    let mut reach = f64::NEG_INFINITY;
    for step in [-1.0, 0.0, 1.0] {
        raised[1] = bases[1].value + step * bases[1].slack;
        reach = reach.max(cone.reach(&raised));
    }
    negative.max(tail[0].value - tail[0].slack - reach)
}

/// What is left of the diagonal after one step of Cholesky's method. The rest is PSD, so its diagonal bounds it.
fn of_rank_one(entries: &[Measured], share: f64) -> f64 {
    let entry = |first: usize, second: usize| entries[triangle(first.max(second)) + first.min(second)];
    let order = order_of_triangle(entries.len());
    let firmness = |row: usize| entry(row, row).value / (entry(row, row).slack + DATA_ERROR * entry(row, row).value);
    let candidates = (0..order).filter(|&row| entry(row, row).value > entry(row, row).slack);
    let by_size = |left: usize, right: usize| entry(left, left).value.total_cmp(&entry(right, right).value);
    let Some(pivot) = candidates.max_by(|&a, &b| firmness(a).total_cmp(&firmness(b)).then(by_size(a, b))) else {
        return 0.0;
    };
    let rest = |row: usize| {
        let (own, across) = (entry(row, row), entry(row, pivot).value);
        own.value - across * (across / entry(pivot, pivot).value) - own.slack.max(share * own.value)
    };
    (0..order).filter(|&row| row != pivot).map(rest).fold(0.0, f64::max)
}
