//! Matrices whose entries are 0, 1 or a binary variable, at eight bytes an entry and without an allocation for each.

use misdp_model::{Domain, Expr, Model, Var};

use crate::{Error, Quadratic};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell {
    Zero,
    One,
    Variable(Var),
}

impl Cell {
    pub(crate) fn binaries(model: &mut Model, name: &str, count: usize) -> Vec<Self> {
        model.variables(name, std::iter::repeat_n(Domain::BINARY, count)).into_iter().map(Self::Variable).collect()
    }

    pub(crate) fn add_to(self, sum: &mut Expr, coefficient: f64) {
        match self {
            Self::Zero => {}
            Self::One => *sum += coefficient,
            Self::Variable(var) => sum.add_term(var, coefficient),
        }
    }

    pub(crate) fn value(self, values: &[f64]) -> f64 {
        match self {
            Self::Zero => 0.0,
            Self::One => 1.0,
            Self::Variable(var) => values[var.index()],
        }
    }

    pub(crate) fn set(self, values: &mut [f64], is_one: bool) {
        if let Self::Variable(var) = self {
            values[var.index()] = f64::from(is_one);
        }
    }
}

impl From<Cell> for Expr {
    fn from(cell: Cell) -> Self {
        combination([(cell, 1.0)])
    }
}

/// The sum of the cells times their coefficients.
pub(crate) fn combination(terms: impl IntoIterator<Item = (Cell, f64)>) -> Expr {
    let mut sum = Expr::default();
    terms.into_iter().for_each(|(cell, coefficient)| cell.add_to(&mut sum, coefficient));
    sum
}

/// The positions of a lower triangle, row by row.
pub(crate) fn lower_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// Requires the symmetric matrix with this lower triangle to be PSD.
pub(crate) fn require_psd(model: &mut Model, order: usize, entry: impl Fn(usize, usize) -> Expr) -> Result<(), Error> {
    if order > 0 {
        model.psd_entries(order, lower_triangle(order).map(|(row, column)| (row, column, entry(row, column))))?;
    }
    Ok(())
}

/// The symmetric binary matrix X that stands for xx' or PP'.
#[derive(Debug, Clone)]
pub(crate) struct Pairs {
    order: usize,
    cells: Vec<Cell>,
}

impl Pairs {
    /// Adds a variable for each pair that is not `excluded`.
    pub(crate) fn new(
        model: &mut Model,
        diagonal: &[Cell],
        excluded: impl IntoIterator<Item = (usize, usize)>,
    ) -> Self {
        let order = diagonal.len();
        let mut cells = vec![Cell::One; order * (order + 1) / 2];
        for (i, j) in excluded {
            cells[Self::position(i, j)] = Cell::Zero;
        }
        for row in 0..order {
            let below = &mut cells[Self::position(row, 0)..Self::position(row, row)];
            if below.contains(&Cell::Zero) {
                for (column, cell) in below.iter_mut().enumerate().filter(|(_, cell)| **cell != Cell::Zero) {
                    *cell = Cell::Variable(model.scalar(&format!("X[{row}][{column}]"), Domain::BINARY));
                }
            } else if row > 0 {
                below.copy_from_slice(&Cell::binaries(model, &format!("X[{row}]"), row));
            }
            cells[Self::position(row, row)] = diagonal[row];
        }
        Self { order, cells }
    }

    fn position(i: usize, j: usize) -> usize {
        let row = i.max(j);
        row * (row + 1) / 2 + i.min(j)
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    pub(crate) fn cell(&self, i: usize, j: usize) -> Cell {
        self.cells[Self::position(i, j)]
    }

    /// The function with each product replaced by its entry.
    pub(crate) fn linearize(&self, function: &Quadratic) -> Expr {
        combination(function.terms.iter().map(|&(i, j, coefficient)| (self.cell(i, j), coefficient)))
            + function.constant
    }

    /// Entry `row` of Xw.
    pub(crate) fn row_times(&self, row: usize, weights: &[f64]) -> Expr {
        combination(weights.iter().enumerate().map(|(column, &weight)| (self.cell(row, column), weight)))
    }

    /// Requires `[corner d'; d X]` to be PSD, where d is the diagonal.
    pub(crate) fn require_bordered(&self, model: &mut Model, corner: &Expr) -> Result<(), Error> {
        require_psd(model, self.order + 1, |row, column| match (row, column) {
            (0, _) => corner.clone(),
            (_, 0) => self.cell(row - 1, row - 1).into(),
            _ => self.cell(row - 1, column - 1).into(),
        })
    }

    pub(crate) fn assign(&self, values: &mut [f64], is_one: impl Fn(usize, usize) -> bool) {
        for ((row, column), cell) in lower_triangle(self.order).zip(&self.cells) {
            cell.set(values, is_one(row, column));
        }
    }
}
