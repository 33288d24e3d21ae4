//! Large cones as trees of small ones.
//!
//! A norm is the norm of its groups' norms, and a weighted geometric mean is the mean of its halves' means. A small
//! second-order cone is a block, and so is a mean of two with equal weights. What is left has three members, and few
//! tangents describe it well.

use misdp_model::arrows::{Arrows, arrow};
use misdp_model::{Cone, Domain, Expr, Membership, Model, Set};
use misdp_structure::Interval;

use crate::edit::{Edit, NewBlock};
use crate::lifting::MOST_VARIABLES;

/// A group has at least and at most this many members. Between these, there are `GROUPS` of them.
const SMALLEST_GROUP: usize = 16;
const LARGEST_GROUP: usize = 64;
const GROUPS: usize = 200;

/// What a new variable stands for.
enum Meaning {
    Norm(Vec<Expr>),
    Mean(Cone, [Expr; 2]),
}

impl Meaning {
    fn value(&self, point: &[f64]) -> f64 {
        match self {
            Self::Norm(members) => members.iter().map(|member| member.value(point).powi(2)).sum::<f64>().sqrt(),
            Self::Mean(cone, bases) => cone.reach(&bases.each_ref().map(|base| base.value(point))),
        }
    }
}

pub(crate) fn split(model: &Model) -> Edit {
    let mut splitter = Splitter { model, edit: Edit::default(), meanings: Vec::new() };
    let are_liftable = model.memberships().iter().all(|membership| may_be_lifted(model, membership));
    for (index, membership) in model.memberships().iter().enumerate() {
        let members = membership.members();
        match membership.set() {
            Set::Cone(cone) if are_liftable => splitter.add_arrow(cone, members),
            Set::Cone(cone @ (Cone::SecondOrder | Cone::RotatedSecondOrder)) => splitter.add_norm(cone, members),
            Set::Cone(cone @ (Cone::Power(weights) | Cone::DualPower(weights))) if !is_simple(weights, members) => {
                splitter.add_power(matches!(cone, Cone::DualPower(_)), weights, members);
            }
            _ => continue,
        }
        splitter.edit.dropped_memberships.push(index);
    }
    let Splitter { mut edit, meanings, .. } = splitter;
    edit.new_values = Some(Box::new(move |old| {
        let mut point = old.to_vec();
        meanings.iter().for_each(|meaning| point.push(meaning.value(&point)));
        point.split_off(old.len())
    }));
    edit
}

fn is_simple(weights: &[f64], members: &[Expr]) -> bool {
    members.len() == 3 && matches!(weights, [first, second] if first != second)
}

/// Whether it is a convex quadratic in few binary variables, which lifting reads from one block. Modelling tools put
/// the level in one member of the norm too.
fn may_be_lifted(model: &Model, membership: &Membership) -> bool {
    let Set::Cone(cone @ (Cone::SecondOrder | Cone::RotatedSecondOrder)) = membership.set() else { return false };
    let has_two_values = |domain: Domain| domain.is_integer() && domain.upper() - domain.lower() == 1.0;
    let is_binary = |member: &&Expr| member.terms().iter().all(|term| has_two_values(model.domains()[term.0.index()]));
    let tail = &membership.members()[cone.base_count()..];
    let mut variables: Vec<_> = tail.iter().filter(is_binary).flat_map(Expr::terms).map(|term| term.0).collect();
    variables.sort_unstable();
    variables.dedup();
    tail.iter().filter(|member| !is_binary(member)).count() <= 1
        && (2..=MOST_VARIABLES).contains(&variables.len())
        && Arrows::All.include(membership)
}

struct Splitter<'a> {
    model: &'a Model,
    edit: Edit,
    meanings: Vec<Meaning>,
}

impl Splitter<'_> {
    fn new_variable(&mut self, meaning: Meaning) -> Expr {
        self.meanings.push(meaning);
        self.edit.new_variable(self.model, Domain::NONNEGATIVE).into()
    }

    fn add_arrow(&mut self, cone: &Cone, members: &[Expr]) {
        let (order, entries) = arrow(cone, members);
        self.edit.new_blocks.push(NewBlock { origin: None, order, entries });
    }

    fn add_norm(&mut self, cone: &Cone, members: &[Expr]) {
        let (bases, tail) = members.split_at(cone.base_count());
        let mut tail = tail.to_vec();
        while tail.len() > SMALLEST_GROUP {
            let size = (tail.len() / GROUPS).clamp(SMALLEST_GROUP, LARGEST_GROUP);
            tail = tail.chunks(size).map(|group| self.norm_of(group)).collect();
        }
        self.add_arrow(cone, &[bases, &tail].concat());
    }

    /// An expression whose size is at least the members' norm, and can be that.
    fn norm_of(&mut self, members: &[Expr]) -> Expr {
        if let [member] = members {
            return member.clone();
        }
        let norm = self.new_variable(Meaning::Norm(members.to_vec()));
        let members = [std::slice::from_ref(&norm), members].concat();
        if members.len() > LARGEST_GROUP + 1 {
            self.add_norm(&Cone::SecondOrder, &members);
        } else {
            self.add_arrow(&Cone::SecondOrder, &members);
        }
        norm
    }

    fn add_power(&mut self, is_dual: bool, weights: &[f64], members: &[Expr]) {
        let (bases, tail) = members.split_at(weights.len());
        if tail.is_empty() {
            let nonnegative = Interval { lower: 0.0, upper: f64::INFINITY };
            self.edit.new_rows.extend(bases.iter().map(|base| (base.clone(), nonnegative)));
        } else if bases.len() == 1 {
            self.add_norm(&Cone::SecondOrder, members);
        } else {
            let norm = self.norm_of(tail);
            let (cone, halves) = self.halves(is_dual, weights, bases);
            self.add_mean(cone, halves, norm);
        }
    }

    /// The cone of two bases that has the same mean as these, and those two.
    fn halves(&mut self, is_dual: bool, weights: &[f64], bases: &[Expr]) -> (Cone, [Expr; 2]) {
        let ranges = [0..bases.len() / 2, bases.len() / 2..bases.len()];
        let sums = ranges.iter().map(|range| weights[range.clone()].iter().sum()).collect();
        let means = ranges.map(|range| self.mean_of(is_dual, &weights[range.clone()], &bases[range]));
        (if is_dual { Cone::DualPower(sums) } else { Cone::Power(sums) }, means)
    }

    fn mean_of(&mut self, is_dual: bool, weights: &[f64], bases: &[Expr]) -> Expr {
        if let [base] = bases {
            return base.clone();
        }
        let (cone, halves) = self.halves(is_dual, weights, bases);
        let mean = self.new_variable(Meaning::Mean(cone.clone(), halves.clone()));
        self.add_mean(cone, halves, mean.clone());
        mean
    }

    fn add_mean(&mut self, cone: Cone, [first, second]: [Expr; 2], mean: Expr) {
        let factor = match &cone {
            Cone::Power(weights) if weights[0] == weights[1] => 1.0,
            Cone::DualPower(weights) if weights[0] == weights[1] => 2.0,
            _ => return self.edit.new_memberships.push((Set::Cone(cone), vec![first, second, mean])),
        };
        let entries = vec![(0, 0, first * factor), (1, 0, mean), (1, 1, second * factor)];
        self.edit.new_blocks.push(NewBlock { origin: None, order: 2, entries });
    }
}
