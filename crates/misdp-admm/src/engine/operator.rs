//! A relaxation's constraints as one scaled affine map into a product of intervals and PSD cones.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use misdp_linalg::{Matrix, add_scaled, cholesky, dot, solve_cholesky};
use misdp_relax::{Block, Relaxation, Row};

use crate::cone::packed;

/// Beyond this many variables, conjugate gradients replace the dense factor.
const LARGEST_FACTOR: usize = 1000;
/// Conjugate gradients stop when the squared residual has fallen to this share.
const RESIDUAL_FALL: f64 = 1e-8;
const MOST_GRADIENT_STEPS: usize = 200;
const EQUILIBRATION_PASSES: usize = 4;
/// Equations always bind, so they are weighted this much more than other rows.
const EQUATION_WEIGHT: f64 = 10.0;
/// A variable's own bounds weigh this share of its column's length, up to 1.
const BOUND_SHARE: f64 = 0.5;

/// The outputs are the variables, then each block's packed entries, then the rows.
pub(super) struct Operator {
    /// For each variable, its outputs and scaled coefficients.
    columns: Vec<Vec<(usize, f64)>>,
    pub(super) constant: Vec<f64>,
    /// What each output was multiplied by. It includes the square root of two off a block's diagonal.
    pub(super) scales: Vec<f64>,
    pub(super) blocks: Vec<Range<usize>>,
    pub(super) first_row: usize,
    factor: Option<Matrix>,
    source: (Vec<Block>, Vec<Row>),
}

impl Operator {
    pub(super) fn new(problem: &Relaxation) -> Self {
        let count = problem.variable_count();
        let mut columns = vec![Vec::new(); count];
        let mut constant = vec![0.0; count];
        let mut scales = vec![1.0; count];
        let mut blocks = Vec::new();
        for block in problem.blocks() {
            let start = scales.len();
            let sides = equilibrate(block);
            let scale =
                |row: usize, column: usize| sides[row] * sides[column] * if row == column { 1.0 } else { SQRT_2 };
            scales.extend((0..block.order()).flat_map(|row| (0..=row).map(move |column| scale(row, column))));
            constant.resize(scales.len(), 0.0);
            for (variable, entry) in block.entries() {
                let output = start + packed(entry.row, entry.column);
                match variable {
                    Some(variable) => columns[variable].push((output, entry.value * scales[output])),
                    None => constant[output] = entry.value * scales[output],
                }
            }
            blocks.push(start..scales.len());
        }
        let first_row = scales.len();
        for row in problem.rows() {
            let length = squared_length(row.terms()).sqrt();
            let weight = if row.is_equation() { EQUATION_WEIGHT } else { 1.0 };
            let scale = if length > 0.0 { weight / length } else { weight };
            for &(variable, coefficient) in row.terms() {
                columns[variable].push((scales.len(), scale * coefficient));
            }
            scales.push(scale);
        }
        constant.resize(scales.len(), 0.0);
        for (variable, column) in columns.iter_mut().enumerate() {
            let length = squared_length(column).sqrt();
            scales[variable] = if length > 0.0 { (BOUND_SHARE * length).min(1.0) } else { 1.0 };
            column.push((variable, scales[variable]));
        }
        let source = (problem.blocks().to_vec(), problem.rows().to_vec());
        let mut operator = Self { columns, constant, scales, blocks, first_row, factor: None, source };
        if count <= LARGEST_FACTOR {
            operator.factor = operator.normal_factor();
        }
        operator
    }

    /// Whether `problem` differs from the one that this was made for only in its bounds and objective.
    pub(super) fn fits(&self, problem: &Relaxation) -> bool {
        let (blocks, rows) = &self.source;
        problem.variable_count() == self.columns.len()
            && problem.blocks().len() == blocks.len()
            && problem.blocks().iter().zip(blocks).all(|(new, old)| new.shares_data_with(old))
            && problem.rows() == rows
    }

    fn normal_factor(&self) -> Option<Matrix> {
        let mut normal = Matrix::zeros(self.columns.len(), self.columns.len());
        let mut dense = vec![0.0; self.scales.len()];
        for (first, column) in self.columns.iter().enumerate() {
            column.iter().for_each(|&(output, value)| dense[output] = value);
            for (second, other) in self.columns.iter().enumerate().skip(first) {
                normal[(second, first)] = other.iter().map(|&(output, value)| value * dense[output]).sum();
            }
            column.iter().for_each(|&(output, _)| dense[output] = 0.0);
        }
        cholesky(&mut normal).is_ok().then_some(normal)
    }

    /// `outputs += G point`.
    pub(super) fn add_image(&self, outputs: &mut [f64], point: &[f64]) {
        for (column, x) in self.columns.iter().zip(point) {
            column.iter().for_each(|&(output, value)| outputs[output] += value * x);
        }
    }

    /// `G' outputs`.
    pub(super) fn adjoint(&self, outputs: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|column| column.iter().map(|&(output, value)| value * outputs[output]).sum()).collect()
    }

    /// Solves `G'G point = right`, starting from `point`.
    pub(super) fn solve_normal(&self, right: &[f64], point: &mut [f64]) {
        if let Some(factor) = &self.factor {
            point.copy_from_slice(right);
            solve_cholesky(factor, point);
        } else {
            self.conjugate_gradients(right, point);
        }
    }

    /// The diagonal of `G'G` is the preconditioner.
    fn conjugate_gradients(&self, right: &[f64], point: &mut [f64]) {
        let normal = |vector: &[f64]| {
            let mut image = vec![0.0; self.scales.len()];
            self.add_image(&mut image, vector);
            self.adjoint(&image)
        };
        let diagonal: Vec<f64> = self.columns.iter().map(|column| squared_length(column)).collect();
        let mut residual = right.to_vec();
        add_scaled(&mut residual, -1.0, &normal(point));
        let mut direction = vec![0.0; point.len()];
        let mut previous = f64::INFINITY;
        let mut goal = None;
        for _ in 0..MOST_GRADIENT_STEPS {
            let steepest: Vec<f64> = residual.iter().zip(&diagonal).map(|(entry, weight)| entry / weight).collect();
            let size = dot(&steepest, &residual);
            if size.is_nan() || size <= *goal.get_or_insert(RESIDUAL_FALL * size) {
                break;
            }
            direction.iter_mut().zip(steepest).for_each(|(old, new)| *old = new + size / previous * *old);
            let image = normal(&direction);
            let step = size / dot(&direction, &image);
            add_scaled(point, step, &direction);
            add_scaled(&mut residual, -step, &image);
            previous = size;
        }
    }
}

fn squared_length(terms: &[(usize, f64)]) -> f64 {
    terms.iter().map(|(_, coefficient)| coefficient * coefficient).sum()
}

/// A factor for each row of a block that brings its largest number near one (Ruiz).
fn equilibrate(block: &Block) -> Vec<f64> {
    let mut sides = vec![1.0; block.order()];
    for _ in 0..EQUILIBRATION_PASSES {
        let mut largest = vec![0.0_f64; block.order()];
        for (_, entry) in block.entries() {
            let size = (entry.value * sides[entry.row] * sides[entry.column]).abs();
            for index in [entry.row, entry.column] {
                largest[index] = largest[index].max(size);
            }
        }
        for (side, size) in sides.iter_mut().zip(largest) {
            if size > 0.0 {
                *side /= size.sqrt();
            }
        }
    }
    sides
}
