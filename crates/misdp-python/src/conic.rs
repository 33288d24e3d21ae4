//! The form in which the modelling libraries hand over a model: optimise c'x + d subject to Ax + b in a product of cones.
//!
//! A second-order cone becomes an arrow block: `t >= |x|` exactly when `[t x'; x tI]` is PSD, and `st >= |x|^2` with
//! `s, t >= 0` exactly when `[s x'; x tI]` is.

use std::ops::Range;

use misdp::io::limits;
use misdp::{Domain, Duals, Expr, Model, Sense, Var};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::array::{floats, indices};
use crate::worker::Outcome;

/// The arrays of `misdp._conic.Program`. A is stored by rows.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Program {
    maximize: bool,
    costs: PyBackedBytes,
    offset: f64,
    lower: PyBackedBytes,
    upper: PyBackedBytes,
    /// One byte for each variable.
    integer: PyBackedBytes,
    row_starts: PyBackedBytes,
    columns: PyBackedBytes,
    coefficients: PyBackedBytes,
    constants: PyBackedBytes,
    /// Each cone's name and its number of members.
    cones: Vec<(String, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cone {
    Zero,
    Nonnegative,
    SecondOrder,
    Rotated,
    /// The members are the lower triangle, row by row, unscaled.
    Psd,
}

impl Cone {
    fn from_name(name: &str) -> Outcome<Self> {
        Ok(match name {
            "zero" => Self::Zero,
            "nonnegative" => Self::Nonnegative,
            "second-order" => Self::SecondOrder,
            "rotated" => Self::Rotated,
            "psd" => Self::Psd,
            _ => return Err(format!("there is no cone `{name}`").into()),
        })
    }

    /// The lower triangle of the cone's block, as `(row, column, member)`.
    fn entries(self, members: Range<usize>) -> Vec<(usize, usize, usize)> {
        if self == Self::Psd {
            let triangle = (0..).flat_map(|row| (0..=row).map(move |column| (row, column)));
            return triangle.zip(members).map(|((row, column), member)| (row, column, member)).collect();
        }
        let corner = members.start;
        let diagonal = if self == Self::Rotated { corner + 1 } else { corner };
        let mut entries = vec![(0, 0, corner)];
        for (row, member) in (1..).zip(diagonal + 1..members.end) {
            entries.extend([(row, 0, member), (row, row, diagonal)]);
        }
        entries
    }
}

/// The rows and blocks that the cones' members became.
#[derive(Default)]
pub(crate) struct Layout {
    members: usize,
    /// The member in each of the model's rows. One that is constant and satisfied has no row.
    rows: Vec<usize>,
    blocks: Vec<(Cone, Range<usize>)>,
}

impl Program {
    pub(crate) fn build(&self) -> Outcome<(Model, Layout)> {
        let mut model = self.variables_and_objective()?;
        let (starts, columns) = (indices(&self.row_starts), indices(&self.columns));
        let (coefficients, constants) = (floats(&self.coefficients), floats(&self.constants));
        let member = |index: usize| {
            let terms = (starts[index]..starts[index + 1]).map(|at| (Var::from_index(columns[at]), coefficients[at]));
            Expr::new(terms, constants[index])
        };
        let mut layout = Layout::default();
        for (name, size) in self.cones.iter().filter(|(_, size)| *size > 0) {
            let (cone, members) = (Cone::from_name(name)?, layout.members..layout.members + size);
            layout.members = members.end;
            if matches!(cone, Cone::Zero | Cone::Nonnegative) {
                let upper = if cone == Cone::Zero { 0.0 } else { f64::INFINITY };
                // An infinite side is how a modelling library says that a row has no limit.
                for index in members.filter(|&index| cone == Cone::Zero || constants[index] != f64::INFINITY) {
                    model.constrain(member(index).between(0.0, upper))?;
                    layout.rows.resize(model.rows().len(), index);
                }
                continue;
            }
            let entries = cone.entries(members.clone());
            let terms: usize = entries.iter().map(|&(_, _, index)| starts[index + 1] - starts[index]).sum();
            if cone != Cone::Psd && terms > limits::VARIABLES {
                return Err("a second-order cone is too large and dense to be written as a matrix inequality".into());
            }
            let order = entries.last().map_or(0, |&(row, _, _)| row + 1);
            model.psd_entries(order, entries.into_iter().map(|(row, column, index)| (row, column, member(index))))?;
            layout.blocks.push((cone, members));
        }
        Ok((model, layout))
    }

    fn variables_and_objective(&self) -> Outcome<Model> {
        let bounds = floats(&self.lower).into_iter().zip(floats(&self.upper));
        let domain = |((lower, upper), &integer): ((f64, f64), &u8)| {
            if integer == 0 { Domain::real(lower, upper) } else { Domain::integer(lower, upper) }
        };
        let mut model = Model::new();
        let variables = model.variables("x", bounds.zip(self.integer.iter()).map(domain));
        let sense = if self.maximize { Sense::Maximize } else { Sense::Minimize };
        model.optimize(sense, Expr::new(variables.into_iter().zip(floats(&self.costs)), self.offset))?;
        Ok(model)
    }
}

impl Layout {
    /// The point of the dual cones that belongs to the minimisation. For a PSD cone, it is the dual matrix's triangle.
    pub(crate) fn duals(&self, duals: &Duals, sense: Sense) -> Vec<f64> {
        let sign = if duals.is_ray() { 1.0 } else { sense.sign() };
        let mut values = vec![0.0; self.members];
        for (&member, multiplier) in self.rows.iter().zip(duals.rows()) {
            values[member] = sign * multiplier;
        }
        for ((cone, members), matrix) in self.blocks.iter().zip(duals.blocks()) {
            for (row, column, member) in cone.entries(members.clone()) {
                let copies = if row == column || *cone == Cone::Psd { 1.0 } else { 2.0 };
                values[member] += copies * matrix[(row, column)];
            }
        }
        values
    }
}
