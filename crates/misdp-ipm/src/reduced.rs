//! The problem that the iterations see: no fixed variables, no rows that the bounds imply, no zero rows in a block.

use misdp_linalg::{Eigen, Matrix, cholesky};
use misdp_relax::{Answer, Multipliers, Relaxation, Row, Verdict};

use crate::atoms::Atoms;
use crate::linear::{Bound, Inequalities, Origin, Rows};
use crate::operator::{Operator, Scratch};

/// The new index of something that was left out.
pub(crate) const ABSENT: usize = usize::MAX;
/// Bounds closer than this, relatively, fix their variable.
const NARROW: f64 = 1e-9;
/// A value nearer to zero than this is allowed the error of one of this size.
const SMALLEST_SIZE: f64 = 0.1;
/// A constraint without free variables may be violated by this much, relative to its terms.
const SLACK: f64 = 1e-8;

#[derive(Default)]
pub(crate) struct Variables {
    /// Each variable's index among the free ones, or [`ABSENT`].
    pub places: Vec<usize>,
    /// Each fixed variable's value, and zero for the free ones.
    pub fixed_values: Vec<f64>,
    /// Each free variable's index in the problem.
    pub origins: Vec<usize>,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Reduced {
    pub variables: Variables,
    pub offset: f64,
    pub inequalities: Inequalities,
    pub equations: Rows,
    operators: Vec<Operator>,
    operator_count: usize,
    analysed: Vec<Atoms>,
    scratch: Scratch,
    terms: Vec<(usize, f64)>,
}

impl Reduced {
    pub(crate) fn operators(&self) -> &[Operator] {
        &self.operators[..self.operator_count]
    }

    /// The number of complementary pairs.
    pub(crate) fn degree(&self) -> usize {
        self.inequalities.len() + self.operators().iter().map(Operator::order).sum::<usize>()
    }

    /// The problem's point for values of the free variables.
    pub(crate) fn expand(&self, free: &[f64]) -> Vec<f64> {
        let mut point = self.variables.fixed_values.clone();
        self.variables.origins.iter().zip(free).for_each(|(&origin, &value)| point[origin] = value);
        point
    }

    /// Loads a problem, unless that settles it.
    pub(crate) fn load(&mut self, problem: &Relaxation) -> Result<(), Box<Answer>> {
        let infeasible = |ray| Box::new(Answer::new(Verdict::Infeasible).with_multipliers(ray));
        let crossed = problem.lower().iter().zip(problem.upper()).any(|(lower, upper)| lower > upper);
        if crossed || problem.rows().iter().any(|row| row.lower() > row.upper()) {
            return Err(infeasible(Multipliers::zeros(problem)));
        }
        self.load_variables(problem);

        self.inequalities.rows.clear();
        self.equations.clear();
        for (index, row) in problem.rows().iter().enumerate() {
            if let Some(violated) = self.load_row(index, row) {
                let mut ray = Multipliers::zeros(problem);
                ray.rows[index] = violated.sign();
                return Err(infeasible(ray));
            }
        }
        self.analysed.truncate(problem.blocks().len());
        self.operators.resize_with(problem.blocks().len(), Operator::default);
        self.operator_count = 0;
        for (index, block) in problem.blocks().iter().enumerate() {
            match self.analysed.get_mut(index) {
                Some(known) if known.block.shares_data_with(block) => {}
                Some(stale) => *stale = Atoms::new(block),
                None => self.analysed.push(Atoms::new(block)),
            }
            let operator = &mut self.operators[self.operator_count];
            operator.load(index, &self.analysed[index], &self.variables, &mut self.scratch);
            if !operator.norms.is_empty() {
                self.operator_count += 1;
            } else if let Some(vector) = negative_direction(&operator.constant) {
                let mut ray = Multipliers::zeros(problem);
                for (&row, left) in operator.kept.iter().zip(&vector) {
                    for (&column, right) in operator.kept.iter().zip(&vector) {
                        ray.blocks[index][(row, column)] = left * right;
                    }
                }
                return Err(infeasible(ray));
            }
        }
        Ok(())
    }

    fn load_variables(&mut self, problem: &Relaxation) {
        let Variables { places, fixed_values, origins, cost, lower, upper } = &mut self.variables;
        [&mut *places, origins].into_iter().for_each(Vec::clear);
        [&mut *fixed_values, cost, lower, upper].into_iter().for_each(Vec::clear);
        self.inequalities.bounds.clear();
        for index in 0..problem.variable_count() {
            let (least, most) = (problem.lower()[index], problem.upper()[index]);
            if most - least <= NARROW * least.abs().min(most.abs()).max(SMALLEST_SIZE) && least.is_finite() {
                places.push(ABSENT);
                fixed_values.push(if least <= 0.0 && most >= 0.0 { 0.0 } else { least + 0.5 * (most - least) });
                continue;
            }
            let variable = origins.len();
            let sides = [(1.0, least), (-1.0, -most)].into_iter().filter(|side| side.1.is_finite());
            self.inequalities.bounds.extend(sides.map(|(sign, right)| Bound { variable, sign, right }));
            places.push(variable);
            fixed_values.push(0.0);
            origins.push(index);
            cost.push(problem.objective()[index]);
            lower.push(least);
            upper.push(most);
        }
        self.offset = problem.objective_at(fixed_values);
    }

    /// Returns the side that the bounds contradict, if there is one.
    fn load_row(&mut self, index: usize, row: &Row) -> Option<Origin> {
        let variables = &self.variables;
        let (mut constant, mut magnitude, mut least, mut most) = (0.0, 0.0, 0.0, 0.0);
        self.terms.clear();
        for &(variable, coefficient) in row.terms() {
            let place = variables.places[variable];
            if place == ABSENT {
                constant += coefficient * variables.fixed_values[variable];
                magnitude += coefficient.abs() * variables.fixed_values[variable].abs().max(SMALLEST_SIZE);
            } else {
                self.terms.push((place, coefficient));
                let (left, right) = (coefficient * variables.lower[place], coefficient * variables.upper[place]);
                least += left.min(right);
                most += left.max(right);
            }
        }
        let (lower, upper) = (row.lower() - constant, row.upper() - constant);
        let (lower_side, upper_side) = (Origin { index, upper: false }, Origin { index, upper: true });
        if lower - most > SLACK * (magnitude + row.lower().abs() + most.abs()) {
            return Some(lower_side);
        }
        if least - upper > SLACK * (magnitude + row.upper().abs() + least.abs()) {
            return Some(upper_side);
        }
        if self.terms.is_empty() {
            return None;
        }
        if row.is_equation() {
            self.equations.push(lower_side, &self.terms, lower);
            return None;
        }
        if least < lower {
            self.inequalities.rows.push(lower_side, &self.terms, lower);
        }
        if most > upper {
            self.inequalities.rows.push(upper_side, &self.terms, upper);
        }
        None
    }
}

/// A vector on which a symmetric matrix is clearly negative, after scaling by its diagonal.
fn negative_direction(matrix: &Matrix) -> Option<Vec<f64>> {
    let order = matrix.rows();
    let scale = |index| match matrix[(index, index)].abs() {
        0.0 => 1.0,
        diagonal => 1.0 / diagonal.sqrt(),
    };
    let scales: Vec<f64> = (0..order).map(scale).collect();
    let mut scaled = Matrix::from_fn(order, order, |row, column| matrix[(row, column)] * scales[row] * scales[column]);
    scaled.add_to_diagonal(SLACK);
    if cholesky(&mut scaled.clone()).is_ok() {
        return None;
    }
    let mut eigen = Eigen::new();
    eigen.decompose(&scaled).ok()?;
    (eigen.values()[0] < 0.0)
        .then(|| eigen.vectors().column(0).iter().zip(&scales).map(|(entry, scale)| entry * scale).collect())
}
