//! A model's memberships as the search over boxes enforces them. No engine sees them: all become rows.
//!
//! - A cone is the intersection of its tangents, which are added where a relaxation's point is outside.
//! - An indicator is a row in the boxes that switch it on.
//! - A rank-one matrix is `xx'`, and the search branches on the directions of pairs of `x`.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod curved;
mod indicator;
mod outer;
mod rank_one;
mod sums;

use misdp_cuts::{Cut, Domains};
use misdp_model::{Expr, Model, Set};
use misdp_presolve::{Affine, Presolved};
use misdp_relax::{Rigor, Row};

use curved::Curved;
pub use curved::Fan;
use indicator::Indicator;
pub use outer::Outer;
use rank_one::RankOne;
pub use rank_one::Sector;

/// The memberships in the variables that presolve left.
#[derive(Default)]
pub struct Sets {
    cones: Vec<Curved>,
    indicators: Vec<Indicator>,
    matrices: Vec<RankOne>,
    /// Whether each variable occurs in one. Empty if there are none.
    occurs: Vec<bool>,
}

impl Sets {
    /// The memberships, and whether presolve's substitutions rounded them. `None` if one is of an unknown kind.
    pub fn new(model: &Model, presolved: &Presolved) -> Option<(Self, Rigor)> {
        let mut sets = Self::default();
        if model.memberships().is_empty() || presolved.is_contradiction() {
            return Some((sets, Rigor::Rigorous));
        }
        let affine = |member: &Expr| Affine {
            constant: member.constant(),
            terms: member.terms().iter().map(|term| (term.0.index(), term.1)).collect(),
        };
        let (sums, rigor) = presolved.rewritten(model.memberships().iter().flat_map(|set| set.members()).map(affine));
        sets.occurs = vec![false; presolved.problem.integer.len()];
        sums.iter().flat_map(|sum| &sum.terms).for_each(|term| sets.occurs[term.0] = true);

        let mut sums = sums.into_iter();
        for membership in model.memberships() {
            let members: Vec<Affine> = sums.by_ref().take(membership.members().len()).collect();
            match membership.set() {
                Set::Cone(cone) => sets.cones.push(Curved::new(sets.cones.len(), cone, &members)),
                Set::Indicator => Indicator::add(&mut sets.indicators, members.try_into().ok()?),
                Set::RankOne => sets.matrices.push(RankOne::new(sets.matrices.len(), members)),
                _ => return None,
            }
        }
        Some((sets, rigor))
    }

    pub fn is_empty(&self) -> bool {
        self.cones.is_empty() && self.indicators.is_empty() && self.matrices.is_empty()
    }

    pub fn cone_count(&self) -> usize {
        self.cones.len()
    }

    pub fn limits_ranks(&self) -> bool {
        !self.matrices.is_empty()
    }

    /// Whether a variable occurs in a membership.
    pub fn holds(&self, variable: usize) -> bool {
        self.occurs.get(variable) == Some(&true)
    }

    /// The rows with which a relaxation starts: the signs of the cones' bases, and a coarse polygon around each cone.
    pub fn first_rows(&self, root: Domains<'_>) -> (Vec<Row>, Rigor) {
        let tangents: Vec<Cut> = self.cones.iter().flat_map(|cone| cone.first_tangents(root)).collect();
        let rigor = tangents.iter().map(|cut| cut.rigor).fold(Rigor::Rigorous, Rigor::max);
        let rows = self.cones.iter().flat_map(Curved::signs).chain(tangents.into_iter().map(|cut| cut.row));
        (rows.collect(), rigor)
    }

    /// Adds tangents of each cone from which one separates the point by more than `least_depth`.
    pub fn find_tangents(&self, point: &[f64], root: Domains<'_>, least_depth: f64, fan: Fan, cuts: &mut Vec<Cut>) {
        self.cones.iter().for_each(|cone| cone.separate(point, root, least_depth, fan, cuts));
    }

    /// The number of tangents of a cone that a node should keep.
    pub fn useful_tangents(&self, cone: usize) -> usize {
        self.cones[cone].useful_tangents()
    }

    /// The rows that hold exactly within a box, but not everywhere.
    pub fn rows_within(&self, domains: Domains<'_>) -> Vec<Row> {
        let switched = self.indicators.iter().filter_map(|indicator| indicator.row_within(domains));
        switched.chain(self.cones.iter().flat_map(|cone| cone.collapsed(domains))).collect()
    }

    /// The variables that are not fixed, and that a cone with a vanishing base confines to zero.
    pub fn vanishing(&self, domains: Domains<'_>) -> Vec<usize> {
        let alone = |row: Row| match *row.terms() {
            [(variable, _)] if row.is_equation() && row.lower() == 0.0 => Some(variable),
            _ => None,
        };
        let may_move = |&at: &usize| {
            domains.lower[at] < domains.upper[at] && (domains.lower[at]..=domains.upper[at]).contains(&0.0)
        };
        self.cones.iter().flat_map(|cone| cone.collapsed(domains)).filter_map(alone).filter(may_move).collect()
    }

    /// Adds the cuts that hold within a box and separate the point by more than `least_depth`.
    pub fn find_local_cuts(&self, point: &[f64], domains: Domains<'_>, least_depth: f64, cuts: &mut Vec<Cut>) {
        let sides = self.rows_within(domains).into_iter().filter_map(|row| sums::violated_side(&row, point, domains));
        let big_ms = self.indicators.iter().filter_map(|indicator| indicator.big_m_cut(point, domains));
        cuts.extend(sides.chain(big_ms).filter(|cut| cut.depth(point) > least_depth));
    }

    /// A variable of the switch of the most violated indicator that the point turns on, and the box does not.
    pub fn switch_to_split(&self, point: &[f64], domains: Domains<'_>) -> Option<usize> {
        let open = self.indicators.iter().filter_map(|indicator| indicator.open_violation(point, domains));
        open.max_by(|left, right| left.1.total_cmp(&right.1)).map(|worst| worst.0)
    }

    /// The row that confines a matrix to a sector.
    pub fn sector_cut(&self, sector: &Sector, root: Domains<'_>) -> Option<Cut> {
        self.matrices[sector.matrix()].cut(sector, root)
    }

    /// Parts of the given sectors that together hold every rank-one matrix there, for the pair of rows that is
    /// furthest from rank one. `None` if no pair is further than `least_share` of its size.
    pub fn split_sectors(&self, point: &[f64], sectors: &[Sector], least_share: f64) -> Option<Vec<Vec<Sector>>> {
        let defects = self.matrices.iter().filter_map(|matrix| matrix.worst_pair(point, sectors, least_share));
        Some(defects.max_by(|left, right| left.amount.total_cmp(&right.amount))?.split(sectors))
    }

    /// The terms of the sum of `trace X - v'Xv`, for each matrix's leading eigenvector `v` at this point. It is never
    /// negative, and zero only at rank one. A variable may repeat.
    pub fn surplus(&self, point: &[f64]) -> Vec<(usize, f64)> {
        self.matrices.iter().flat_map(|matrix| matrix.surplus(point)).collect()
    }
}
