//! Adding cones, indicator rows and rank-one blocks to a model, and the functions that cones express.

use crate::{Cone, Constraint, Domain, Expr, MatrixExpr, Membership, Model, ModelError, Set, Var, block};

/// Each entry of a rank-one block is stored, whether it is zero or not.
const LARGEST_RANK_ONE: usize = 3000;

impl Model {
    /// Requires some expressions to lie in a cone.
    pub fn cone<T: Into<Expr>>(&mut self, cone: Cone, members: impl IntoIterator<Item = T>) -> Result<(), ModelError> {
        self.add_membership(Set::Cone(cone), members.into_iter().map(Into::into).collect())
    }

    /// Requires the rows of a constraint, all or none, to hold wherever `switch` is positive. That is an integer
    /// expression: a binary variable `z`, or `1.0 - z`. No big-M is needed.
    pub fn indicator(&mut self, switch: impl Into<Expr>, constraint: Constraint) -> Result<(), ModelError> {
        let (switch, Constraint { sides, lower, upper }) = (switch.into(), constraint);
        let mut added = Vec::new();
        for side in &sides {
            let above = (lower != f64::NEG_INFINITY).then(|| side.minus(lower.into()));
            let below = (upper != f64::INFINITY).then(|| -side.minus(upper.into()));
            for room in above.into_iter().chain(below) {
                added.push(self.membership(Set::Indicator, vec![switch.clone(), room])?);
            }
        }
        self.memberships.extend(added);
        Ok(())
    }

    /// Requires a symmetric matrix to be PSD and of rank at most one, which makes it `xx'` for a vector `x`.
    pub fn rank_one(&mut self, matrix: &MatrixExpr) -> Result<(), ModelError> {
        self.all_or_nothing(|model| {
            model.psd(matrix)?;
            model.limit_rank(model.lmis.len() - 1)
        })
    }

    /// Requires one of the model's blocks to have rank at most one.
    #[doc(hidden)]
    pub fn limit_rank(&mut self, block: usize) -> Result<(), ModelError> {
        if self.lmis[block].order() > LARGEST_RANK_ONE {
            let cause = format!("can have an order of at most {LARGEST_RANK_ONE}");
            return Err(ModelError::BadMembership { place: self.next_place(&Set::RankOne), cause });
        }
        self.add_membership(Set::RankOne, self.lmis[block].triangle().collect())
    }

    /// Adds a new variable that is at least the Euclidean norm of the entries. Minimise it, or bound it from above.
    pub fn norm(&mut self, entries: &MatrixExpr) -> Result<Var, ModelError> {
        self.all_or_nothing(|model| {
            let norm = model.scalar("norm", Domain::NONNEGATIVE);
            model.cone(Cone::SecondOrder, [norm.into()].into_iter().chain(entries.iter().cloned()))?;
            Ok(norm)
        })
    }

    /// Requires the entries not to be negative, and adds a new variable that is at most their geometric mean. Maximise
    /// it, or bound it from below.
    pub fn geo_mean(&mut self, entries: &MatrixExpr) -> Result<Var, ModelError> {
        self.all_or_nothing(|model| {
            let mean = model.scalar("geo_mean", Domain::NONNEGATIVE);
            model.cone(Cone::Power(vec![1.0; entries.iter().len()]), entries.iter().cloned().chain([mean.into()]))?;
            Ok(mean)
        })
    }

    /// Requires a symmetric matrix to be positive definite, and gives an expression in new variables that is at most
    /// the logarithm of its determinant. Maximise it, or bound it from below.
    ///
    /// With a lower triangular `L` whose diagonal is `D`, the block `[A L; L' D]` is PSD only if `det A >= det D`, and
    /// the two can be equal (Ben-Tal and Nemirovski). Exponential cones take the logarithms of `D`.
    pub fn log_det(&mut self, matrix: &MatrixExpr) -> Result<Expr, ModelError> {
        let order = matrix.rows();
        if order != matrix.columns() {
            return Err(ModelError::NotSquare { rows: order, columns: matrix.columns() });
        }
        self.all_or_nothing(|model| {
            let entries = model.symmetric("log_det_factor", order, Domain::REAL);
            let lower = |row, column| if row >= column { entries[(row, column)].clone() } else { Expr::default() };
            let (factor, pivots) = (MatrixExpr::from_fn(order, order, lower), entries.diag());
            model.psd(&block![[matrix, &factor], [factor.t(), pivots.to_diagonal()]])?;
            let logarithms = model.vector("log_det", order, Domain::REAL);
            for (pivot, logarithm) in pivots.iter().zip(logarithms.iter()) {
                model.cone(Cone::Exponential, [pivot.clone(), 1.0.into(), logarithm.clone()])?;
            }
            Ok(logarithms.sum())
        })
    }

    /// The cones, indicator rows and rank-one constraints, in the order of their addition.
    pub fn memberships(&self) -> &[Membership] {
        &self.memberships
    }

    /// Adds a membership as it stands: a rank-one constraint does not bring its block.
    #[doc(hidden)]
    pub fn add_membership(&mut self, set: Set, members: Vec<Expr>) -> Result<(), ModelError> {
        let membership = self.membership(set, members)?;
        self.memberships.push(membership);
        Ok(())
    }

    fn membership(&self, set: Set, members: Vec<Expr>) -> Result<Membership, ModelError> {
        let members: Vec<Expr> = members.into_iter().map(Expr::simplified).collect();
        members.iter().try_for_each(|member| self.vet(member, || self.next_place(&set)))?;
        let membership = Membership { set, members: members.into_iter().map(Expr::without_origins).collect() };
        match membership.flaw(self) {
            Some(cause) => {
                Err(ModelError::BadMembership { place: self.next_place(&membership.set), cause: cause.into() })
            }
            None => Ok(membership),
        }
    }

    fn next_place(&self, set: &Set) -> String {
        format!("{set} {}", self.memberships.len())
    }
}
