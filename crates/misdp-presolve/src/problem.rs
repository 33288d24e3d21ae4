//! A model in the solver's own terms.

use misdp_model::Model;
use misdp_relax::{Block, Entry, Relaxation, Row};

use crate::Bounds;

/// A relaxation whose objective is the cost, and the integrality that it leaves out.
#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub relaxation: Relaxation,
    pub integer: Vec<bool>,
}

impl Problem {
    /// The model as it stands: variables, rows and blocks keep their indices.
    pub fn from_model(model: &Model) -> Self {
        let (mut relaxation, sign) = (Relaxation::new(), model.sense().sign());
        for domain in model.domains() {
            relaxation.add_variable(0.0, domain.lower(), domain.upper());
        }
        for &(variable, coefficient) in model.objective().terms() {
            relaxation.set_cost(variable.index(), relaxation.objective()[variable.index()] + sign * coefficient);
        }
        relaxation.set_offset(sign * model.objective().constant());
        for row in model.rows() {
            relaxation.add_row(Row::new(
                row.lower(),
                row.terms().iter().map(|term| (term.0.index(), term.1)),
                row.upper(),
            ));
        }
        for lmi in model.lmis() {
            let entries = lmi.entries().flat_map(|entry| {
                let terms = entry.terms.iter().map(|term| (Some(term.0.index()), term.1));
                terms
                    .chain([(None, entry.constant)])
                    .map(move |(variable, value)| (variable, Entry::new(entry.row, entry.column, value)))
            });
            relaxation.add_block(Block::new(lmi.order(), entries));
        }
        Self { relaxation, integer: model.domains().iter().map(|domain| domain.is_integer()).collect() }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { lower: self.relaxation.lower().to_vec(), upper: self.relaxation.upper().to_vec() }
    }

    /// Whether the row says that at most one, or exactly one, of several binary variables is 1.
    pub fn is_choice(&self, row: &Row) -> bool {
        let [(_, unit), _, ..] = *row.terms() else { return false };
        let (least, most) = if unit > 0.0 { (row.lower(), row.upper()) } else { (row.upper(), row.lower()) };
        let (lower, upper) = (self.relaxation.lower(), self.relaxation.upper());
        let is_binary = |at: usize| self.integer[at] && lower[at] == 0.0 && upper[at] == 1.0;
        most == unit
            && (least == unit || least / unit <= 0.0)
            && row.terms().iter().all(|&(variable, value)| value == unit && is_binary(variable))
    }

    pub fn integer_variables(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.integer.len()).filter(|&variable| self.integer[variable])
    }
}
