//! A model without its names, as plain data. It is what other ranks receive, and its hash is the model's fingerprint,
//! so changing it needs a new version of the checkpoint format.

use misdp_model::{Domain, Expr, Model, ModelError, Sense, Term, Var};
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
pub(crate) struct PortableModel {
    /// Lower bound, upper bound and integrality.
    domains: Vec<(Number, Number, bool)>,
    maximize: bool,
    objective: Affine,
    /// Lower side, terms and upper side.
    rows: Vec<(Number, Affine, Number)>,
    blocks: Vec<Block>,
}

impl PortableModel {
    pub(crate) fn new(model: &Model) -> Self {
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

    pub(crate) fn fingerprint(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(&encode(self))
    }

    pub(crate) fn to_model(&self) -> Result<Model, ModelError> {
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
