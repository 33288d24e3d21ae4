//! The model and how it is built.

use std::iter::Peekable;

use crate::variable::{Group, Layout};
use crate::{Constraint, Domain, Expr, Lmi, MatrixExpr, ModelError, Row, Var};

/// The direction of optimisation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor, 1 or -1, that turns an objective of this sense into one to minimise.
    pub fn sign(self) -> f64 {
        match self {
            Sense::Minimize => 1.0,
            Sense::Maximize => -1.0,
        }
    }
}

/// A mixed-integer semidefinite program. Without an objective it minimises 0.
///
/// Two models are equal when all but their variables' names are.
#[derive(Debug, Clone, Default)]
pub struct Model {
    domains: Vec<Domain>,
    groups: Vec<Group>,
    sense: Sense,
    objective: Expr,
    rows: Vec<Row>,
    lmis: Vec<Lmi>,
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.domains, self.sense, &self.objective, &self.rows, &self.lmis)
            == (&other.domains, other.sense, &other.objective, &other.rows, &other.lmis)
    }
}

impl Model {
    /// A model without variables or constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    pub fn scalar(&mut self, name: &str, domain: Domain) -> Var {
        Var::from_index(self.add_group(name, Layout::Scalar, [domain]))
    }

    /// Adds one variable for each domain, named `name[0]`, `name[1]` and so on.
    pub fn variables(&mut self, name: &str, domains: impl IntoIterator<Item = Domain>) -> Vec<Var> {
        let first = self.add_group(name, Layout::Vector, domains);
        (first..self.domains.len()).map(Var::from_index).collect()
    }

    /// Adds a vector of variables.
    pub fn vector(&mut self, name: &str, length: usize, domain: Domain) -> MatrixExpr {
        let first = self.add_group(name, Layout::Vector, std::iter::repeat_n(domain, length));
        MatrixExpr::from_fn(length, 1, |row, _| Var::from_index(first + row))
    }

    /// Adds a matrix of variables, numbered row by row.
    pub fn matrix(&mut self, name: &str, rows: usize, columns: usize, domain: Domain) -> MatrixExpr {
        let first = self.add_group(name, Layout::Matrix { columns }, std::iter::repeat_n(domain, rows * columns));
        MatrixExpr::from_fn(rows, columns, |row, column| Var::from_index(first + row * columns + column))
    }

    /// Adds a symmetric matrix with a variable for each entry of its lower triangle, numbered row by row.
    pub fn symmetric(&mut self, name: &str, order: usize, domain: Domain) -> MatrixExpr {
        let first = self.add_group(name, Layout::LowerTriangle, std::iter::repeat_n(domain, triangle(order)));
        MatrixExpr::from_fn(order, order, |i, j| Var::from_index(first + triangle(i.max(j)) + i.min(j)))
    }

    /// Adds a symmetric matrix with the given diagonal (a vector, or a scalar for all of it) and a variable for each
    /// entry below it. This saves the variables and equations of `diag(X) = x`.
    pub fn symmetric_with_diagonal(
        &mut self,
        name: &str,
        order: usize,
        domain: Domain,
        diagonal: impl Into<MatrixExpr>,
    ) -> MatrixExpr {
        let diagonal = MatrixExpr::from_fn(order, 1, |_, _| 0.0) + diagonal;
        let domains = std::iter::repeat_n(domain, triangle(order) - order);
        let first = self.add_group(name, Layout::StrictLowerTriangle, domains);
        MatrixExpr::from_fn(order, order, |i, j| {
            if i == j { diagonal[i].clone() } else { Var::from_index(first + triangle(i.max(j) - 1) + i.min(j)).into() }
        })
    }

    fn add_group(&mut self, name: &str, layout: Layout, domains: impl IntoIterator<Item = Domain>) -> usize {
        let first = self.domains.len();
        self.domains.extend(domains);
        self.groups.push(Group { name: name.to_owned(), first, layout });
        first
    }

    /// Replaces a variable's domain.
    pub fn set_domain(&mut self, var: Var, domain: Domain) -> Result<(), ModelError> {
        let unknown = || ModelError::UnknownVariable { place: "a domain".into(), index: var.index() };
        *self.domains.get_mut(var.index()).ok_or_else(unknown)? = domain;
        Ok(())
    }

    /// Sets the objective, to be minimised.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), ModelError> {
        self.optimize(Sense::Minimize, objective)
    }

    /// Sets the objective, to be maximised.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), ModelError> {
        self.optimize(Sense::Maximize, objective)
    }

    /// Sets the objective and its sense.
    pub fn optimize(&mut self, sense: Sense, objective: impl Into<Expr>) -> Result<(), ModelError> {
        let objective = objective.into().simplified();
        self.vet(&objective, || "the objective".into())?;
        (self.sense, self.objective) = (sense, objective);
        Ok(())
    }

    /// Adds the rows of a constraint, all or none. A row without variables is kept only if it is violated.
    pub fn constrain(&mut self, constraint: Constraint) -> Result<(), ModelError> {
        let Constraint { sides, lower, upper } = constraint;
        for (offset, side) in sides.iter().enumerate() {
            let place = || format!("row {}", self.rows.len() + offset);
            self.vet(side, place)?;
            if !is_interval(lower - side.constant(), upper - side.constant()) {
                return Err(ModelError::NotFinite { place: place() });
            }
        }
        for side in sides {
            let (lower, upper) = (lower - side.constant(), upper - side.constant());
            if !side.terms().is_empty() || lower > 0.0 || upper < 0.0 {
                self.rows.push(Row { terms: side.into_terms(), lower, upper });
            }
        }
        Ok(())
    }

    /// Requires a symmetric matrix to be PSD.
    pub fn psd(&mut self, matrix: &MatrixExpr) -> Result<(), ModelError> {
        let order = matrix.rows();
        if order != matrix.columns() {
            return Err(ModelError::NotSquare { rows: order, columns: matrix.columns() });
        }
        let mut lmi = Lmi::new(order);
        for row in 0..order {
            for column in 0..=row {
                let (entry, mirror) = (matrix[(row, column)].clone().simplified(), &matrix[(column, row)]);
                self.vet_entry(row, column, &entry)?;
                if entry != *mirror && entry != mirror.clone().simplified() {
                    return Err(ModelError::NotSymmetric { row, column });
                }
                lmi.push(row, column, &entry);
            }
        }
        self.lmis.push(lmi);
        Ok(())
    }

    /// Requires a sparse symmetric matrix to be PSD. Each `(row, column, expression)`, in either triangle, is added to
    /// that entry and to its mirror image.
    pub fn psd_entries(
        &mut self,
        order: usize,
        entries: impl IntoIterator<Item = (usize, usize, Expr)>,
    ) -> Result<(), ModelError> {
        let mut parts = entries.into_iter().map(|(i, j, part)| ((i.max(j), i.min(j)), part)).peekable();
        // Entries that come in order need no second copy, which for a large block is most of the memory.
        let mut lmi = self.ordered_block(order, &mut parts)?;
        if parts.peek().is_some() {
            let earlier = lmi.entries().map(|entry| ((entry.row, entry.column), entry.to_expr()));
            let mut all: Vec<_> = earlier.chain(parts).collect();
            all.sort_by_key(|part| part.0);
            lmi = self.ordered_block(order, &mut all.into_iter().peekable())?;
        }
        self.lmis.push(lmi);
        Ok(())
    }

    /// The block of the parts up to the first that is out of order.
    fn ordered_block(
        &self,
        order: usize,
        parts: &mut Peekable<impl Iterator<Item = ((usize, usize), Expr)>>,
    ) -> Result<Lmi, ModelError> {
        let (mut lmi, mut last) = (Lmi::new(order), None);
        while let Some(((row, column), mut entry)) = parts.next_if(|part| Some(part.0) > last) {
            if row >= order {
                return Err(ModelError::EntryOutOfRange { row, column, order });
            }
            while let Some((_, part)) = parts.next_if(|part| part.0 == (row, column)) {
                entry += part;
            }
            let entry = entry.simplified();
            self.vet_entry(row, column, &entry)?;
            lmi.push(row, column, &entry);
            last = Some((row, column));
        }
        Ok(lmi)
    }

    fn vet_entry(&self, row: usize, column: usize, entry: &Expr) -> Result<(), ModelError> {
        self.vet(entry, || format!("entry ({row}, {column}) of block {}", self.lmis.len()))
    }

    fn vet(&self, expr: &Expr, place: impl Fn() -> String) -> Result<(), ModelError> {
        if let Some(&(var, _)) = expr.terms().last().filter(|term| term.0.index() >= self.domains.len()) {
            return Err(ModelError::UnknownVariable { place: place(), index: var.index() });
        }
        let finite = expr.constant().is_finite() && expr.terms().iter().all(|term| term.1.is_finite());
        if finite { Ok(()) } else { Err(ModelError::NotFinite { place: place() }) }
    }

    /// Checks the one thing that building does not: no bound is NaN, or infinite on the wrong side.
    pub fn validate(&self) -> Result<(), ModelError> {
        match self.domains.iter().position(|domain| !is_interval(domain.lower(), domain.upper())) {
            Some(index) => {
                Err(ModelError::NotFinite { place: format!("the bounds of {}", self.name(Var::from_index(index))) })
            }
            None => Ok(()),
        }
    }

    /// The continuous relaxation: this model without integrality.
    pub fn relaxed(&self) -> Self {
        Self { domains: self.domains.iter().map(|domain| domain.relaxed()).collect(), ..self.clone() }
    }

    /// The number of variables, which is the length of a point.
    #[inline]
    pub fn variable_count(&self) -> usize {
        self.domains.len()
    }

    /// The variables' domains, indexed by [`Var::index`].
    #[inline]
    pub fn domains(&self) -> &[Domain] {
        &self.domains
    }

    /// A variable's name, such as `X[2,0]`. A variable that is not in the model is named by its index.
    pub fn name(&self, var: Var) -> String {
        match self.groups.partition_point(|group| group.first <= var.index()).checked_sub(1) {
            Some(group) if var.index() < self.domains.len() => self.groups[group].name_of(var),
            _ => format!("#{}", var.index()),
        }
    }

    /// The direction of optimisation.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective, simplified.
    pub fn objective(&self) -> &Expr {
        &self.objective
    }

    /// The linear constraints, in the order of their addition.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The PSD constraints, in the order of their addition.
    pub fn lmis(&self) -> &[Lmi] {
        &self.lmis
    }
}

fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}

/// Crossed bounds are allowed: they make the model infeasible, not malformed.
fn is_interval(lower: f64, upper: f64) -> bool {
    lower < f64::INFINITY && upper > f64::NEG_INFINITY
}
