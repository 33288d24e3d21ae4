//! Sparse quadratic functions of a vector and of a matrix.

use ndarray::ArrayView2;

use crate::Error;
use crate::whole::Homogeneous;

/// A quadratic function of a binary vector x: a constant and a sum of terms `coefficient * x[i] * x[j]`.
///
/// Each term counts once, as written. Since `x[i]² = x[i]`, a linear term is a term with `i == j`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Quadratic {
    pub(crate) terms: Vec<(usize, usize, f64)>,
    pub(crate) constant: f64,
}

impl Quadratic {
    /// The function 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sum of the terms `(i, j, coefficient)`. A pair may repeat, in either order.
    pub fn from_terms(terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        Self { terms: terms.into_iter().filter(|term| term.2 != 0.0).collect(), constant: 0.0 }
    }

    /// x'Qx for a full matrix Q, which need not be symmetric.
    pub fn from_matrix(matrix: ArrayView2<'_, f64>) -> Self {
        Self::from_terms(matrix.indexed_iter().map(|((i, j), &entry)| (i, j, entry)))
    }

    /// Adds `coefficient * x[i] * x[j]`.
    #[must_use]
    pub fn product(mut self, i: usize, j: usize, coefficient: f64) -> Self {
        self.terms.extend((coefficient != 0.0).then_some((i, j, coefficient)));
        self
    }

    /// Adds c'x.
    #[must_use]
    pub fn linear(self, coefficients: &[f64]) -> Self {
        coefficients.iter().enumerate().fold(self, |sum, (i, &coefficient)| sum.product(i, i, coefficient))
    }

    /// Adds a constant.
    #[must_use]
    pub fn plus(self, constant: f64) -> Self {
        Self { constant: self.constant + constant, ..self }
    }

    /// The terms `(i, j, coefficient)`, as they were added.
    pub fn terms(&self) -> &[(usize, usize, f64)] {
        &self.terms
    }

    /// The constant.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The value at `x`. Entries beyond its end count as 0.
    pub fn value(&self, x: &[bool]) -> f64 {
        let is_one = |i: usize| x.get(i) == Some(&true);
        self.sum(|i, j| f64::from(is_one(i) && is_one(j)))
    }

    /// The value when `product(i, j)` stands for `x[i] * x[j]`.
    pub(crate) fn sum(&self, product: impl Fn(usize, usize) -> f64) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(i, j, coefficient)| sum + coefficient * product(i, j))
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.terms.iter().all(|&(i, j, _)| i == j)
    }

    pub(crate) fn validate(&self, field: &str, length: usize) -> Result<(), Error> {
        validate_terms(field, &self.terms, (length, length))?;
        if self.constant.is_finite() { Ok(()) } else { Err(Error::invalid(field, "has a constant that is not finite")) }
    }
}

fn validate_terms(field: &str, terms: &[(usize, usize, f64)], (rows, columns): (usize, usize)) -> Result<(), Error> {
    match terms.iter().find(|&&(i, j, coefficient)| i >= rows || j >= columns || !coefficient.is_finite()) {
        None => Ok(()),
        Some((i, j, coefficient)) if coefficient.is_finite() => {
            Err(Error::invalid(field, format_args!("has a term at ({i}, {j}), outside its {rows} by {columns} matrix")))
        }
        Some((i, j, _)) => {
            Err(Error::invalid(field, format_args!("has a coefficient at ({i}, {j}) that is not finite")))
        }
    }
}

/// The function `tr(P'QP) + tr(PCP') + 2 tr(B'P) + d` of a matrix P with a row for each object and a column for each
/// class: (17) of the paper, with the term in C of QMP3.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct MatrixQuadratic {
    /// The terms in the entries of PP', and the constant.
    pub(crate) rows: Quadratic,
    /// The terms in the entries of P'P.
    pub(crate) columns: Quadratic,
    /// The terms in the entries of P.
    pub(crate) entries: Vec<(usize, usize, f64)>,
}

impl MatrixQuadratic {
    /// The function 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `coefficient * (PP')[i][j]`. In a packing it is paid once if objects `i` and `j` share a class, and for
    /// `i == j` if the object is in any class.
    #[must_use]
    pub fn together(self, i: usize, j: usize, coefficient: f64) -> Self {
        Self { rows: self.rows.product(i, j, coefficient), ..self }
    }

    /// Adds `coefficient * P[object][class]`, which is paid if the object is in that class.
    #[must_use]
    pub fn placed(mut self, object: usize, class: usize, coefficient: f64) -> Self {
        self.entries.extend((coefficient != 0.0).then_some((object, class, coefficient)));
        self
    }

    /// Adds `coefficient * (P'P)[first][second]`. In a packing that entry is the class's size if `first == second`,
    /// and 0 otherwise.
    #[must_use]
    pub fn overlap(self, first: usize, second: usize, coefficient: f64) -> Self {
        Self { columns: self.columns.product(first, second, coefficient), ..self }
    }

    /// Adds a constant.
    #[must_use]
    pub fn plus(self, constant: f64) -> Self {
        Self { rows: self.rows.plus(constant), ..self }
    }

    /// The value at a packing, given as each object's class. Objects beyond its end count as left out.
    pub fn value(&self, assignment: &[Option<usize>]) -> f64 {
        let class = |object: usize| assignment.get(object).copied().flatten();
        let size = |wanted: usize| assignment.iter().filter(|&&class| class == Some(wanted)).count() as f64;
        let placed = self.entries.iter().filter(|term| class(term.0) == Some(term.1));
        self.rows.sum(|i, j| f64::from(class(i).is_some() && class(i) == class(j)))
            + self.columns.sum(|first, second| if first == second { size(first) } else { 0.0 })
            + placed.map(|term| term.2).sum::<f64>()
    }

    /// The sum of the sizes of the coefficients and the constant: a scale for the rounding error of a value.
    #[doc(hidden)]
    pub fn norm(&self) -> f64 {
        let terms = self.rows.terms.iter().chain(&self.columns.terms).chain(&self.entries);
        terms.map(|term| term.2.abs()).sum::<f64>() + self.rows.constant.abs()
    }

    /// Whether renumbering the classes cannot change the value.
    pub(crate) fn ignores_labels(&self) -> bool {
        self.entries.is_empty() && self.columns.terms.is_empty()
    }

    /// The same function of the vector that lists a binary P row by row.
    pub(crate) fn vectorized(&self, objects: usize, classes: usize) -> Quadratic {
        let at = move |object: usize, class: usize| object * classes + class;
        let rows = self.rows.terms.iter().flat_map(|&(i, j, q)| (0..classes).map(move |c| (at(i, c), at(j, c), q)));
        let columns =
            self.columns.terms.iter().flat_map(|&(c, d, q)| (0..objects).map(move |i| (at(i, c), at(i, d), q)));
        let entries = self.entries.iter().map(|&(i, c, b)| (at(i, c), at(i, c), b));
        Quadratic::from_terms(rows.chain(columns).chain(entries)).plus(self.rows.constant)
    }

    pub(crate) fn validate(&self, field: &str, objects: usize, classes: usize) -> Result<(), Error> {
        self.rows.validate(field, objects)?;
        self.columns.validate(field, classes)?;
        validate_terms(field, &self.entries, (objects, classes))
    }
}

/// `tr(P'QP) + d`, where the quadratic function is `x'Qx + d`.
impl From<Quadratic> for MatrixQuadratic {
    fn from(rows: Quadratic) -> Self {
        Self { rows, ..Self::default() }
    }
}

impl Homogeneous for Quadratic {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.terms.iter_mut().map(|term| &mut term.2).chain([&mut self.constant])
    }
}

impl Homogeneous for MatrixQuadratic {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let entries = self.entries.iter_mut().map(|term| &mut term.2);
        self.rows.numbers().chain(self.columns.numbers()).chain(entries)
    }
}
