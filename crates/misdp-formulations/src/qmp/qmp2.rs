//! QMP2: P stays beside X = PP' (Theorem 11).
//!
//! If `[I P'; P X]` is PSD, P is a packing matrix and diag X = P1, then X - PP' is PSD with a zero diagonal, so
//! X = PP'. With P'1 >= 1 the rank of X is exactly k (Corollary 3).

use misdp_model::{Domain, Expr, MatrixExpr, Model};

use super::{Assignment, Classes, Cover, Qmp, Shape, share_a_class};
use crate::grid::{Cell, Pairs, require_psd};
use crate::{Error, Lift, MatrixQuadratic};

impl Qmp {
    /// The model of Theorem 11, with the block `[I P'; P X]`.
    ///
    /// Each load `P'a <= b` also appears multiplied by P, as `Xa <= Pb`. That removes no integer point, and without it
    /// the relaxation does not see the loads in X: for graph partition its bound would be 0.
    pub fn qmp2(&self) -> Result<Lift<Assignment>, Error> {
        self.build_exactly(Self::build_qmp2)
    }

    fn build_qmp2(&self) -> Result<Lift<Assignment>, Error> {
        let (objects, classes) = (self.objects, self.fixed_classes()?);
        self.check_size(objects.saturating_add(classes))?;
        self.validate()?;
        let mut model = Model::new();
        let placed = model.matrix("P", objects, classes, Domain::BINARY);
        let diagonal = match self.cover {
            Cover::Partition => vec![Cell::One; objects],
            Cover::Packing if classes == 1 => placed.iter().map(|entry| Cell::Variable(entry.terms()[0].0)).collect(),
            Cover::Packing => Cell::binaries(&mut model, "x", objects),
        };
        let pairs = Pairs::new(&mut model, &diagonal, self.separated());
        model.optimize(self.sense, linearize(&self.objective, &placed, &pairs))?;
        model.constrain(placed.row_sums().equals(MatrixExpr::from_fn(objects, 1, |object, _| diagonal[object])))?;
        if matches!(self.classes, Classes::Exactly(_)) {
            model.constrain(placed.column_sums().at_least(1.0))?;
        }
        for condition in self.rows() {
            model
                .constrain(linearize(&condition.function, &placed, &pairs).between(condition.lower, condition.upper))?;
        }
        for load in &self.loads {
            let limits: Vec<f64> = (0..classes).filter_map(|class| load.limit(class)).collect();
            let (least, most) = load.slack();
            model.constrain((placed.t().dot_vector(&load.weights) - &limits[..]).between(least, most))?;
            let carried = MatrixExpr::from_fn(objects, 1, |object, _| pairs.row_times(object, &load.weights));
            model.constrain((carried - placed.dot_vector(&limits)).between(least, most))?;
        }
        require_psd(&mut model, classes + objects, |row, column| {
            match (row.checked_sub(classes), column.checked_sub(classes)) {
                (Some(i), Some(j)) => pairs.cell(i, j).into(),
                (Some(object), None) => placed[(object, column)].clone(),
                (None, _) => f64::from(row == column).into(),
            }
        })?;

        let (shape, read) = (Shape::of(self), placed.clone());
        let encode = move |assignment: &Assignment, values: &mut [f64]| {
            shape.admits(assignment).then(|| {
                placed.assign(values, |object, class| f64::from(assignment[object] == Some(class)));
                pairs.assign(values, |i, j| share_a_class(assignment, i, j));
            })
        };
        Ok(Lift::new(model, encode, move |values| shape.round(|object, class| read[(object, class)].value(values))))
    }
}

fn linearize(function: &MatrixQuadratic, placed: &MatrixExpr, pairs: &Pairs) -> Expr {
    let mut sum = pairs.linearize(&function.rows);
    for &(object, class, coefficient) in &function.entries {
        sum.add_scaled(&placed[(object, class)], coefficient);
    }
    // The classes of a packing are disjoint, so P'P is the diagonal matrix of their sizes.
    for &(class, _, coefficient) in function.columns.terms.iter().filter(|term| term.0 == term.1) {
        (0..placed.rows()).for_each(|object| sum.add_scaled(&placed[(object, class)], coefficient));
    }
    sum
}
