//! The model and how it is built.

use std::iter::Peekable;

use crate::membership::triangle;
use crate::symmetry::Symmetry;
use crate::variable::{Group, Layout, Origin};
use crate::{Constraint, Domain, Expr, Lmi, MatrixExpr, Membership, ModelError, Row, Set, Var};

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
    pub(crate) domains: Vec<Domain>,
    groups: Vec<Group>,
    sense: Sense,
    pub(crate) objective: Expr,
    pub(crate) rows: Vec<Row>,
    pub(crate) lmis: Vec<Lmi>,
    pub(crate) memberships: Vec<Membership>,
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.domains, self.sense, &self.objective, &self.rows, &self.lmis)
            == (&other.domains, other.sense, &other.objective, &other.rows, &other.lmis)
            && self.memberships == other.memberships
    }
}

impl Model {
    /// A model without variables or constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    pub fn scalar(&mut self, name: &str, domain: Domain) -> Var {
        self.add_group(name, Layout::Scalar, [domain]).var(0)
    }

    /// Adds one variable for each domain, named `name[0]`, `name[1]` and so on.
    pub fn variables(&mut self, name: &str, domains: impl IntoIterator<Item = Domain>) -> Vec<Var> {
        let domains: Vec<_> = domains.into_iter().collect();
        let offsets = 0..domains.len();
        let group = self.add_group(name, Layout::Vector, domains);
        offsets.map(|offset| group.var(offset)).collect()
    }

    /// Adds a vector of variables.
    pub fn vector(&mut self, name: &str, length: usize, domain: Domain) -> MatrixExpr {
        let group = self.add_group(name, Layout::Vector, std::iter::repeat_n(domain, length));
        MatrixExpr::from_fn(length, 1, |row, _| group.var(row))
    }

    /// Adds a matrix of variables, numbered row by row.
    pub fn matrix(&mut self, name: &str, rows: usize, columns: usize, domain: Domain) -> MatrixExpr {
        let group = self.add_group(name, Layout::Matrix { columns }, std::iter::repeat_n(domain, rows * columns));
        MatrixExpr::from_fn(rows, columns, |row, column| group.var(row * columns + column))
    }

    /// Adds a symmetric matrix with a variable for each entry of its lower triangle, numbered row by row.
    pub fn symmetric(&mut self, name: &str, order: usize, domain: Domain) -> MatrixExpr {
        let group = self.add_group(name, Layout::LowerTriangle, std::iter::repeat_n(domain, triangle(order)));
        MatrixExpr::from_fn(order, order, |i, j| group.var(triangle(i.max(j)) + i.min(j)))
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
        let group = self.add_group(name, Layout::StrictLowerTriangle, domains);
        MatrixExpr::from_fn(order, order, |i, j| {
            if i == j { diagonal[i].clone() } else { group.var(triangle(i.max(j) - 1) + i.min(j)).into() }
        })
    }

    fn add_group(&mut self, name: &str, layout: Layout, domains: impl IntoIterator<Item = Domain>) -> &Group {
        let first = self.domains.len();
        self.domains.extend(domains);
        self.groups.push(Group { name: name.to_owned(), first, layout, origin: Origin::fresh() });
        &self.groups[self.groups.len() - 1]
    }

    /// Adds variables, blocks and memberships, and takes them back on an error.
    pub(crate) fn all_or_nothing<T>(
        &mut self,
        add: impl FnOnce(&mut Self) -> Result<T, ModelError>,
    ) -> Result<T, ModelError> {
        let (variables, groups) = (self.domains.len(), self.groups.len());
        let (blocks, memberships) = (self.lmis.len(), self.memberships.len());
        add(self).inspect_err(|_| {
            self.domains.truncate(variables);
            self.groups.truncate(groups);
            self.lmis.truncate(blocks);
            self.memberships.truncate(memberships);
        })
    }

    /// Replaces a variable's domain.
    pub fn set_domain(&mut self, var: Var, domain: Domain) -> Result<(), ModelError> {
        self.vet_variable(var, || "a domain".into())?;
        self.domains[var.index()] = domain;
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
        (self.sense, self.objective) = (sense, objective.without_origins());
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
                self.rows.push(Row { terms: side.without_origins().into_terms(), lower, upper });
            }
        }
        Ok(())
    }

    /// Requires a symmetric matrix to be PSD. Mirror images that differ only by rounding are replaced by their mean.
    pub fn psd(&mut self, matrix: &MatrixExpr) -> Result<(), ModelError> {
        let order = matrix.rows();
        if order != matrix.columns() {
            // Blocks that do not fit are the better explanation.
            matrix.iter().take(1).try_for_each(|entry| self.vet_entry(0, 0, entry))?;
            return Err(ModelError::NotSquare { rows: order, columns: matrix.columns() });
        }
        let (mut lmi, symmetry) = (Lmi::new(order), Symmetry::new(matrix));
        for row in 0..order {
            for column in 0..=row {
                let entry = matrix[(row, column)].clone().simplified();
                let mirror = matrix[(column, row)].clone().simplified();
                self.vet_entry(row, column, &entry)?;
                self.vet_entry(column, row, &mirror)?;
                let mean = symmetry.mean(entry, &mirror).ok_or(ModelError::NotSymmetric { row, column })?;
                lmi.push(row, column, &mean);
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

    /// Checks an entry of the block that is being added.
    fn vet_entry(&self, row: usize, column: usize, entry: &Expr) -> Result<(), ModelError> {
        self.vet(entry, || format!("entry ({row}, {column}) of block {}", self.lmis.len()))
    }

    /// Checks that the variables are this model's, and that the numbers are finite.
    pub(crate) fn vet(&self, expr: &Expr, place: impl Fn() -> String) -> Result<(), ModelError> {
        // A faulty expression's mark is its last term.
        expr.terms().iter().rev().try_for_each(|&(var, _)| self.vet_variable(var, &place))?;
        let finite = expr.constant().is_finite() && expr.terms().iter().all(|term| term.1.is_finite());
        if finite { Ok(()) } else { Err(ModelError::NotFinite { place: place() }) }
    }

    fn vet_variable(&self, var: Var, place: impl Fn() -> String) -> Result<(), ModelError> {
        match var.origin {
            Origin::MISFIT => Err(ModelError::BlocksDoNotFit { place: place() }),
            Origin::PRODUCT => Err(ModelError::NotAffine { place: place() }),
            _ if var.index() >= self.variable_count() => {
                Err(ModelError::UnknownVariable { place: place(), index: var.index() })
            }
            Origin::ANY => Ok(()),
            origin if self.group_of(var).is_some_and(|group| group.origin == origin) => Ok(()),
            _ => Err(ModelError::ForeignVariable { place: place() }),
        }
    }

    /// Checks what building does not: no bound is NaN, or infinite on the wrong side, and the switch of each indicator
    /// row is still an integer.
    pub fn validate(&self) -> Result<(), ModelError> {
        for (index, membership) in self.memberships.iter().enumerate() {
            if let Some(cause) = membership.flaw(self) {
                return Err(ModelError::BadMembership {
                    place: format!("{} {index}", membership.set),
                    cause: cause.into(),
                });
            }
        }
        match self.domains.iter().position(|domain| !is_interval(domain.lower(), domain.upper())) {
            Some(index) => {
                Err(ModelError::NotFinite { place: format!("the bounds of {}", self.name(Var::from_index(index))) })
            }
            None => Ok(()),
        }
    }

    /// The continuous relaxation: this model without integrality, indicator rows and limits on ranks.
    pub fn relaxed(&self) -> Self {
        let mut relaxed =
            Self { domains: self.domains.iter().map(|domain| domain.relaxed()).collect(), ..self.clone() };
        relaxed.memberships.retain(|membership| matches!(membership.set, Set::Cone(_)));
        relaxed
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
        self.group_of(var).map_or_else(|| format!("#{}", var.index()), |group| group.name_of(var))
    }

    /// The group that holds the variable's position.
    fn group_of(&self, var: Var) -> Option<&Group> {
        let begun = self.groups.partition_point(|group| group.first <= var.index());
        self.groups[..begun].last().filter(|_| var.index() < self.domains.len())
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

/// Crossed bounds are allowed: they make the model infeasible, not malformed.
fn is_interval(lower: f64, upper: f64) -> bool {
    lower < f64::INFINITY && upper > f64::NEG_INFINITY
}
