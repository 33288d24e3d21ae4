//! A model without its names, as plain data. It is what other ranks receive, and its hash is the model's fingerprint,
//! so changing it needs a new version of the checkpoint format.

use misdp_model::{Cone, Domain, Expr, Model, ModelError, Sense, Set, Term, Var};
use serde::{Deserialize, Serialize};

use crate::encoding::{Number, encode};

#[derive(Serialize, Deserialize)]
struct Affine {
    terms: Vec<(usize, Number)>,
    constant: Number,
}

impl Affine {
    fn new(terms: &[Term], constant: f64) -> Self {
        Self { terms: terms.iter().map(|term| (term.0.index(), term.1.into())).collect(), constant: constant.into() }
    }

    fn to_expr(&self) -> Expr {
        Expr::new(
            self.terms.iter().map(|&(index, factor)| (Var::from_index(index), factor.into())),
            self.constant.into(),
        )
    }
}

#[derive(Serialize, Deserialize)]
struct Block {
    order: usize,
    entries: Vec<(usize, usize, Affine)>,
}

#[derive(Serialize, Deserialize)]
enum PortableSet {
    SecondOrder,
    RotatedSecondOrder,
    Exponential,
    DualExponential,
    Power(Vec<Number>),
    DualPower(Vec<Number>),
    Indicator,
    RankOne,
    /// A set that has no encoding yet. The rank that receives it fails.
    Unknown,
}

impl PortableSet {
    fn new(set: &Set) -> Self {
        let numbers = |weights: &[f64]| weights.iter().map(|&weight| weight.into()).collect();
        match set {
            Set::Cone(Cone::SecondOrder) => Self::SecondOrder,
            Set::Cone(Cone::RotatedSecondOrder) => Self::RotatedSecondOrder,
            Set::Cone(Cone::Exponential) => Self::Exponential,
            Set::Cone(Cone::DualExponential) => Self::DualExponential,
            Set::Cone(Cone::Power(weights)) => Self::Power(numbers(weights)),
            Set::Cone(Cone::DualPower(weights)) => Self::DualPower(numbers(weights)),
            Set::Indicator => Self::Indicator,
            Set::RankOne => Self::RankOne,
            _ => Self::Unknown,
        }
    }

    fn to_set(&self) -> Set {
        let weights = |numbers: &[Number]| numbers.iter().map(|&number| number.into()).collect();
        match self {
            Self::SecondOrder => Set::Cone(Cone::SecondOrder),
            Self::RotatedSecondOrder => Set::Cone(Cone::RotatedSecondOrder),
            Self::Exponential => Set::Cone(Cone::Exponential),
            Self::DualExponential => Set::Cone(Cone::DualExponential),
            Self::Power(numbers) => Set::Cone(Cone::Power(weights(numbers))),
            Self::DualPower(numbers) => Set::Cone(Cone::DualPower(weights(numbers))),
            Self::Indicator => Set::Indicator,
            Self::RankOne => Set::RankOne,
            // No model accepts a power cone without weights.
            Self::Unknown => Set::Cone(Cone::Power(Vec::new())),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PortableModel {
    plain: Plain,
    memberships: Vec<(PortableSet, Vec<Affine>)>,
}

impl PortableModel {
    pub(crate) fn new(model: &Model) -> Self {
        let membership = |membership: &misdp_model::Membership| {
            let members = membership.members().iter().map(|member| Affine::new(member.terms(), member.constant()));
            (PortableSet::new(membership.set()), members.collect())
        };
        Self { plain: Plain::new(model), memberships: model.memberships().iter().map(membership).collect() }
    }

    /// A model without memberships has the fingerprint that release 0.1.0 gave it.
    pub(crate) fn fingerprint(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(&if self.memberships.is_empty() { encode(&self.plain) } else { encode(self) })
    }

    pub(crate) fn to_model(&self) -> Result<Model, ModelError> {
        let mut model = self.plain.to_model()?;
        for (set, members) in &self.memberships {
            model.add_membership(set.to_set(), members.iter().map(Affine::to_expr).collect())?;
        }
        Ok(model)
    }
}

/// All of a model but its memberships.
#[derive(Serialize, Deserialize)]
struct Plain {
    /// Lower bound, upper bound and integrality.
    domains: Vec<(Number, Number, bool)>,
    maximize: bool,
    objective: Affine,
    /// Lower side, terms and upper side.
    rows: Vec<(Number, Affine, Number)>,
    blocks: Vec<Block>,
}

impl Plain {
    fn new(model: &Model) -> Self {
        let domain = |domain: &Domain| (domain.lower().into(), domain.upper().into(), domain.is_integer());
        let row = |row: &misdp_model::Row| (row.lower().into(), Affine::new(row.terms(), 0.0), row.upper().into());
        let block = |lmi: &misdp_model::Lmi| Block {
            order: lmi.order(),
            entries: lmi.entries().map(|at| (at.row, at.column, Affine::new(at.terms, at.constant))).collect(),
        };
        Self {
            domains: model.domains().iter().map(domain).collect(),
            maximize: model.sense() == Sense::Maximize,
            objective: Affine::new(model.objective().terms(), model.objective().constant()),
            rows: model.rows().iter().map(row).collect(),
            blocks: model.lmis().iter().map(block).collect(),
        }
    }

    fn to_model(&self) -> Result<Model, ModelError> {
        let mut model = Model::new();
        let domain = |&(lower, upper, integer): &(Number, Number, bool)| {
            (if integer { Domain::integer } else { Domain::real })(lower.into(), upper.into())
        };
        model.variables("x", self.domains.iter().map(domain));
        model.optimize(if self.maximize { Sense::Maximize } else { Sense::Minimize }, self.objective.to_expr())?;
        for (lower, terms, upper) in &self.rows {
            model.constrain(terms.to_expr().between((*lower).into(), (*upper).into()))?;
        }
        for block in &self.blocks {
            model.psd_entries(block.order, block.entries.iter().map(|(i, j, entry)| (*i, *j, entry.to_expr())))?;
        }
        Ok(model)
    }
}
