//! The form in which the modelling libraries hand over a model: optimise c'x + d subject to Ax + b in a product of cones.
//!
//! The dual values of a second-order cone come as those of its arrow block: `[t x'; x tI]` for `t >= |x|`, and
//! `[s x'; x tI]` for `st >= |x|^2`.

use std::ops::Range;

use misdp::model::arrows::Arrows;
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
    /// The exponent of each power cone's first member.
    exponents: PyBackedBytes,
}

#[derive(Clone, Copy, PartialEq)]
enum Cone {
    Zero,
    Nonnegative,
    SecondOrder,
    Rotated,
    /// The members are the lower triangle, row by row, unscaled.
    Psd,
    /// `(x, y, z)` with `y exp(x / y) <= z`: the reverse of the model's order.
    Exponential,
    /// `(x, y, z)` with `x^a y^(1 - a) >= |z|`.
    Power,
}

impl Cone {
    fn from_name(name: &str) -> Outcome<Self> {
        Ok(match name {
            "zero" => Self::Zero,
            "nonnegative" => Self::Nonnegative,
            "second-order" => Self::SecondOrder,
            "rotated" => Self::Rotated,
            "psd" => Self::Psd,
            "exponential" => Self::Exponential,
            "power" => Self::Power,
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

/// The rows, blocks and cones that the cones' members became.
#[derive(Default)]
pub(crate) struct Layout {
    members: usize,
    /// The member in each of the model's rows. One that is constant and satisfied has no row.
    rows: Vec<usize>,
    /// The PSD cones, and then the second-order cones.
    blocks: Vec<(Cone, Range<usize>)>,
    /// The members of the exponential and power cones, in the model's order.
    curved: Vec<usize>,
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
        let (mut layout, mut arrows) = (Layout::default(), Vec::new());
        let mut exponents = floats(&self.exponents).into_iter();
        for (name, size) in self.cones.iter().filter(|(_, size)| *size > 0) {
            let (cone, members) = (Cone::from_name(name)?, layout.members..layout.members + size);
            layout.members = members.end;
            match cone {
                Cone::Zero | Cone::Nonnegative => {
                    let upper = if cone == Cone::Zero { 0.0 } else { f64::INFINITY };
                    // An infinite side is how a modelling library says that a row has no limit.
                    for index in members.filter(|&index| cone == Cone::Zero || constants[index] != f64::INFINITY) {
                        model.constrain(member(index).between(0.0, upper))?;
                        layout.rows.resize(model.rows().len(), index);
                    }
                }
                Cone::Psd => {
                    let entries = cone.entries(members.clone());
                    let order = entries.last().map_or(0, |&(row, _, _)| row + 1);
                    model.psd_entries(
                        order,
                        entries.into_iter().map(|(row, column, index)| (row, column, member(index))),
                    )?;
                    layout.blocks.push((cone, members));
                }
                Cone::SecondOrder | Cone::Rotated => {
                    let mut sums: Vec<Expr> = members.clone().map(member).collect();
                    if cone == Cone::Rotated {
                        sums[0] = &sums[0] / 2.0;
                    }
                    let kind =
                        if cone == Cone::Rotated { misdp::Cone::RotatedSecondOrder } else { misdp::Cone::SecondOrder };
                    model.cone(kind, sums)?;
                    if !model.memberships().last().is_some_and(|added| Arrows::All.include(added)) {
                        return Err("a second-order cone is too large and dense".into());
                    }
                    arrows.push((cone, members));
                }
                Cone::Exponential => {
                    model.cone(misdp::Cone::Exponential, members.clone().rev().map(member))?;
                    layout.curved.extend(members.rev());
                }
                Cone::Power => {
                    let exponent = exponents.next().ok_or("a power cone has no exponent")?;
                    model.cone(misdp::Cone::Power(vec![exponent, 1.0 - exponent]), members.clone().map(member))?;
                    layout.curved.extend(members);
                }
            }
        }
        layout.blocks.extend(arrows);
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
        for (&member, &multiplier) in self.curved.iter().zip(duals.cones().iter().flatten()) {
            values[member] = multiplier;
        }
        values
    }
}
