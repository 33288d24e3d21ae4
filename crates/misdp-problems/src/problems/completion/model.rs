//! The nuclear norm of M is the least `(tr Z₁ + tr Z₂) / 2` for which `[Z₁ M; M' Z₂]` is PSD.

use misdp_formulations::Lift;
use misdp_formulations::size::check_entries;
use misdp_linalg::Eigen;
use misdp_model::{Domain, Expr, MatrixExpr, Model, Var, block};
use ndarray::Array2;

use super::{MatrixCompletion, Position, dilation, nearest};
use crate::Error;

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
        let (left, right) = (model.symmetric("Z1", rows, Domain::REAL), model.symmetric("Z2", columns, Domain::REAL));
        // At the optimum Z₁ is the square root of MM', whose diagonal is at most the norms of the rows of M.
        let largest = self.values[0].abs().max(self.values[self.values.len() - 1].abs());
        let squares = self.observed.mapv(|entry| entry.unwrap_or(largest).powi(2));
        for (part, lines) in [(&left, squares.rows()), (&right, squares.columns())] {
            let norms: Vec<f64> = lines.into_iter().map(|line| power_of_two_above(line.sum().sqrt())).collect();
            for (i, j) in (0..norms.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let most = norms[i].max(norms[j]);
                model.set_domain(part[(i, j)].terms()[0].0, Domain::real(if i == j { 0.0 } else { -most }, most))?;
            }
        }
        model.minimize((left.trace() + right.trace()) / 2.0)?;
        model.psd(&block![[&left, &matrix], [matrix.t(), &right]])?;

        let problem = self.clone();
        let encode = move |filled: &Array2<f64>, values: &mut [f64]| {
            (filled.dim() == (rows, columns)).then_some(())?;
            for (gap, choice) in &choices {
                match (choice, nearest(&problem.values, filled[*gap])) {
                    (Choice::Steps(steps), index) => values[steps.index()] = index as f64,
                    (Choice::OneOf(flags), index) => values[flags[index].index()] = 1.0,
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

/// A round bound with room to spare, so that it is exact and never active.
fn power_of_two_above(norm: f64) -> f64 {
    (1.5 * norm).log2().ceil().exp2()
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
