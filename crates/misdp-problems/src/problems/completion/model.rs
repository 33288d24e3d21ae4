//! The nuclear norm of M is the least `(tr Z₁ + tr Z₂) / 2` for which `[Z₁ M; M' Z₂]` is PSD.

use misdp_formulations::Lift;
use misdp_formulations::size::check_entries;
use misdp_linalg::Eigen;
use misdp_model::{Domain, Expr, MatrixExpr, Model, Var, block};
use ndarray::{Array2, ArrayView2};

use super::{MatrixCompletion, Position, dilation, nearest};
use crate::Error;

/// A bound on an entry of Z₁ or Z₂ is at least this multiple of what the entry can be.
const ROOM_TO_SPARE: f64 = 1.5;

/// The variables that choose a gap's value.
enum Choice {
    /// The values are evenly spaced: an integer counts the steps from the first.
    Steps(Var),
    /// Bounds cannot leave out a value, so each has a binary variable, and one of them is 1.
    OneOf(Vec<Var>),
}

impl MatrixCompletion {
    pub(super) fn trace_model(&self) -> Result<Lift<Array2<f64>>, Error> {
        let (rows, columns) = self.observed.dim();
        let mut model = Model::new();
        let mut matrix = MatrixExpr::from(&self.observed.mapv(Option::unwrap_or_default));
        let choices = self.add_choices(&mut model, &mut matrix)?;
        let left = model.symmetric("Z1", rows, Domain::REAL);
        let right = model.symmetric("Z2", columns, Domain::REAL);
        let largest = self.values[0].abs().max(self.values[self.values.len() - 1].abs());
        let squares = self.observed.mapv(|entry| entry.unwrap_or(largest).powi(2));
        bound_by_norms(&mut model, &left, squares.view())?;
        bound_by_norms(&mut model, &right, squares.t())?;
        model.minimize((left.trace() + right.trace()) / 2.0)?;
        model.psd(&block![[&left, &matrix], [matrix.t(), &right]])?;

        let problem = self.clone();
        let encode = move |filled: &Array2<f64>, values: &mut [f64]| {
            if filled.dim() != (rows, columns) {
                return None;
            }
            for (gap, choice) in &choices {
                let index = nearest(&problem.values, filled[*gap]);
                match choice {
                    Choice::Steps(steps) => values[steps.index()] = index as f64,
                    Choice::OneOf(flags) => values[flags[index].index()] = 1.0,
                }
            }
            let modulus = modulus(filled)?;
            left.assign(values, |i, j| modulus[[i, j]]);
            right.assign(values, |i, j| modulus[[rows + i, rows + j]]);
            Some(())
        };
        let problem = self.clone();
        let decode = move |values: &[f64]| {
            let round = |position| problem.values[nearest(&problem.values, Expr::value(&matrix[position], values))];
            Array2::from_shape_fn((rows, columns), |position| {
                problem.observed[position].unwrap_or_else(|| round(position))
            })
        };
        Ok(Lift::new(model, encode, decode))
    }

    /// Puts an expression into each gap of `matrix`.
    fn add_choices(&self, model: &mut Model, matrix: &mut MatrixExpr) -> Result<Vec<(Position, Choice)>, Error> {
        let (first, gaps) = (self.values[0], self.gaps());
        let step = self.values.get(1).map_or(0.0, |second| second - first);
        let is_even = self.values.iter().zip(0..).all(|(&value, steps)| value == first + step * f64::from(steps));
        check_entries(if is_even { 0.0 } else { gaps.len() as f64 * self.values.len() as f64 })?;
        let mut choices = Vec::new();
        for (row, column) in gaps {
            let name = format!("u[{row},{column}]");
            if is_even {
                let steps = model.scalar(&name, Domain::integer(0.0, self.values.len() as f64 - 1.0));
                matrix[(row, column)] = first + step * steps;
                choices.push(((row, column), Choice::Steps(steps)));
            } else {
                let flags = model.variables(&name, self.values.iter().map(|_| Domain::BINARY));
                model.constrain(flags.iter().copied().sum::<Expr>().equals(1.0))?;
                matrix[(row, column)] = Expr::new(flags.iter().copied().zip(self.values.iter().copied()), 0.0);
                choices.push(((row, column), Choice::OneOf(flags)));
            }
        }
        Ok(choices)
    }
}

/// At the optimum Z₁ is the square root of MM', whose diagonal is at most the norms of the rows of M. `squares` holds
/// the largest square that each entry of M can have.
fn bound_by_norms(model: &mut Model, root: &MatrixExpr, squares: ArrayView2<'_, f64>) -> Result<(), Error> {
    let norms: Vec<f64> = squares.rows().into_iter().map(|row| power_of_two_above(row.sum().sqrt())).collect();
    for row in 0..norms.len() {
        for column in 0..=row {
            let most = norms[row].max(norms[column]);
            let least = if row == column { 0.0 } else { -most };
            let (var, _) = root[(row, column)].terms()[0];
            model.set_domain(var, Domain::real(least, most))?;
        }
    }
    Ok(())
}

/// A round bound with room to spare, so that it is exact and never active.
fn power_of_two_above(norm: f64) -> f64 {
    (ROOM_TO_SPARE * norm).log2().ceil().exp2()
}

/// The absolute value of `[0 M; M' 0]`, whose diagonal blocks are the optimal Z₁ and Z₂.
fn modulus(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    let mut eigen = Eigen::new();
    eigen.decompose(&dilation(matrix)).ok()?;
    // A zero row of M has a zero row here, and rounding error must not stand in for it.
    let is_used: Vec<bool> =
        matrix.rows().into_iter().chain(matrix.columns()).map(|line| line.iter().any(|&entry| entry != 0.0)).collect();
    let entry = |(i, k): (usize, usize)| {
        if is_used[i] { eigen.vectors()[(i, k)] * eigen.values()[k].abs().sqrt() } else { 0.0 }
    };
    let factor = Array2::from_shape_fn((is_used.len(), is_used.len()), entry);
    Some(factor.dot(&factor.t()))
}
