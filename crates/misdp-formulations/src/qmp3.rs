//! QMP3: functions of PP', P'P and P at once, lifted by two LMIs (section 4.2).
//!
//! The blocks `[I P'; P X]` and `[I P; P' Y]` say X ⪰ PP' and Y ⪰ P'P, which is all that convexity allows.

use std::collections::BTreeMap;

use misdp_model::{Domain, Expr, MatrixExpr, Model, Sense, block};
use ndarray::Array2;

use crate::grid::lower_triangle;
use crate::size::check_order;
use crate::whole::make_all_whole;
use crate::{Condition, Error, Lift, MatrixQuadratic, Qcqp, Quadratic};

/// Optimise a [`MatrixQuadratic`] over the matrices P whose entries lie in one domain, subject to conditions.
#[derive(Debug, Clone, PartialEq)]
pub struct Qmp3 {
    shape: (usize, usize),
    domain: Domain,
    sense: Sense,
    objective: MatrixQuadratic,
    conditions: Vec<Condition<MatrixQuadratic>>,
}

/// The entries of a Gram matrix that an equation fixes, by their position in the lower triangle.
type Fixed = BTreeMap<(usize, usize), f64>;

impl Qmp3 {
    /// A program over matrices of this many rows and columns. The data are checked when a formulation is built.
    pub fn new(shape: (usize, usize), domain: Domain, sense: Sense, objective: MatrixQuadratic) -> Self {
        Self { shape, domain, sense, objective, conditions: Vec::new() }
    }

    /// Adds a condition. An equation in one entry of PP' or P'P makes that entry a constant.
    pub fn constrain(&mut self, condition: Condition<MatrixQuadratic>) {
        self.conditions.push(condition);
    }

    /// The model with the two blocks `[I P'; P X]` and `[I P; P' Y]`, in which X stands for PP' and Y for P'P.
    ///
    /// **In general this is a relaxation**: every feasible P lifts with its value, but X may exceed PP', so a point of
    /// the model may decode to a P that is infeasible or worse. It is exact when the conditions force tr X = tr Y =
    /// |P|², as they do for graph partition (Proposition 9).
    pub fn two_lmi(&self) -> Result<Lift<Array2<f64>>, Error> {
        let (rows, columns) = self.shape;
        check_order(rows.saturating_add(columns).saturating_mul(3) / 2)?;
        self.validate()?;
        let mut model = Model::new();
        let matrix = model.matrix("P", rows, columns, self.domain);
        let (mut fixed_rows, mut fixed_columns) = (Fixed::new(), Fixed::new());
        for Condition { function, upper, .. } in self.conditions.iter().filter(|c| c.lower == c.upper) {
            let (fixed, (i, j, coefficient)) = match (&function.rows.terms[..], &function.columns.terms[..]) {
                (&[term], []) if function.entries.is_empty() => (&mut fixed_rows, term),
                ([], &[term]) if function.entries.is_empty() => (&mut fixed_columns, term),
                _ => continue,
            };
            // Other coefficients would leave a rounding error behind in the row.
            if coefficient == 1.0 && function.rows.constant == 0.0 {
                fixed.insert((i.max(j), i.min(j)), *upper);
            }
        }
        let by_rows = self.gram(&mut model, "X", rows, columns, &fixed_rows);
        let by_columns = self.gram(&mut model, "Y", columns, rows, &fixed_columns);
        let linearize = |function: &MatrixQuadratic| {
            let mut sum = Expr::from(function.rows.constant);
            let parts = [
                (&function.rows.terms, &by_rows),
                (&function.columns.terms, &by_columns),
                (&function.entries, &matrix),
            ];
            for (terms, entries) in parts {
                terms.iter().for_each(|&(i, j, coefficient)| sum.add_scaled(&entries[(i, j)], coefficient));
            }
            sum
        };
        model.optimize(self.sense, linearize(&self.objective))?;
        let mut conditions = self.conditions.clone();
        make_all_whole(&mut conditions);
        for condition in &conditions {
            model.constrain(linearize(&condition.function).between(condition.lower, condition.upper))?;
        }
        model.psd(&block![[MatrixExpr::identity(columns), matrix.t()], [&matrix, &by_rows]])?;
        model.psd(&block![[MatrixExpr::identity(rows), &matrix], [matrix.t(), &by_columns]])?;

        let (read, is_integer) = (matrix.clone(), self.domain.is_integer());
        let encode = move |point: &Array2<f64>, values: &mut [f64]| {
            (point.dim() == (rows, columns)).then(|| {
                matrix.assign(values, |i, j| point[[i, j]]);
                by_rows.assign(values, |i, j| point.row(i).dot(&point.row(j)));
                by_columns.assign(values, |i, j| point.column(i).dot(&point.column(j)));
            })
        };
        let round = move |value: f64| if is_integer { value.round() } else { value };
        Ok(Lift::new(model, encode, move |values| read.value(values).mapv(round)))
    }

    /// The model of Theorem 9 for the entries of P, row by row. It is exact, and needs the binary domain.
    pub fn vector_lifted(&self) -> Result<Lift<Array2<f64>>, Error> {
        let (rows, columns) = self.shape;
        check_order(rows.saturating_mul(columns).saturating_add(1))?;
        self.validate()?;
        if self.domain != Domain::BINARY {
            return Err(Error::invalid("domain", "must be binary for vector lifting"));
        }
        let flat = |function: &MatrixQuadratic| -> Quadratic { function.vectorized(rows, columns) };
        let mut program = Qcqp::new(rows * columns, self.sense, flat(&self.objective));
        for condition in &self.conditions {
            program.constrain(flat(&condition.function).between(condition.lower, condition.upper));
        }
        let flatten = move |point: &Array2<f64>| {
            let fits = point.dim() == (rows, columns) && point.iter().all(|&entry| entry == 0.0 || entry == 1.0);
            fits.then(|| point.iter().map(|&entry| entry == 1.0).collect())
        };
        program.lifted_as(flatten, move |x| {
            Array2::from_shape_fn((rows, columns), |(i, j)| f64::from(x[i * columns + j] > 0.5))
        })
    }

    fn validate(&self) -> Result<(), Error> {
        if !(self.domain.lower() < f64::INFINITY && self.domain.upper() > f64::NEG_INFINITY) {
            return Err(Error::invalid("domain", "has a bound that is not a number or is infinite on the wrong side"));
        }
        self.objective.validate("objective", self.shape.0, self.shape.1)?;
        self.conditions.iter().try_for_each(|condition| {
            condition.function.validate("constraints", self.shape.0, self.shape.1)?;
            condition.validate_sides("constraints")
        })
    }

    /// The Gram matrix of `order` vectors of this length, with the bounds that the domain and the fixed norms give.
    fn gram(&self, model: &mut Model, name: &str, order: usize, length: usize, fixed: &Fixed) -> MatrixExpr {
        let (lower, upper) = (self.domain.lower(), self.domain.upper());
        let longest = if length == 0 { 0.0 } else { length as f64 * (lower * lower).max(upper * upper) };
        let squared_norm = |i: usize| fixed.get(&(i, i)).map_or(longest, |&fixed| fixed.abs());
        let mut gram = MatrixExpr::from_fn(order, order, |_, _| 0.0);
        for (i, j) in lower_triangle(order) {
            let entry: Expr = match fixed.get(&(i, j)) {
                Some(&value) => value.into(),
                None => {
                    let most = squared_norm(i).max(squared_norm(j));
                    let least = if i == j || lower >= 0.0 || upper <= 0.0 { 0.0 } else { -most };
                    model.scalar(&format!("{name}[{i},{j}]"), Domain::real(least, most)).into()
                }
            };
            gram[(j, i)] = entry.clone();
            gram[(i, j)] = entry;
        }
        gram
    }
}
