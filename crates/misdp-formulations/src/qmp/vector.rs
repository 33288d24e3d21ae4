//! Vector lifting: P, listed row by row, is the vector of a binary QCQP.

use super::{Assignment, Classes, Cover, Qmp, Shape};
use crate::size::check_order;
use crate::{Error, Lift, Qcqp, Quadratic};

impl Qmp {
    /// The same program in the entries of P, with `P[object][class]` at position `object * classes + class`.
    ///
    /// The products that must vanish are stated: an object in two classes, and separated objects in one.
    pub fn vectorized(&self) -> Result<Qcqp, Error> {
        let (objects, classes) = (self.objects, self.fixed_classes()?);
        check_order(objects.max(1).saturating_mul(classes).saturating_add(1))?;
        self.validate()?;
        let at = |object: usize, class: usize| object * classes + class;
        let in_class = |class: usize, weights: &[f64]| {
            Quadratic::from_terms((0..objects).map(|object| (at(object, class), at(object, class), weights[object])))
        };
        let never_both = |first: usize, second: usize| Quadratic::new().product(first, second, 1.0).equals(0.0);

        let mut program = Qcqp::new(objects * classes, self.sense, self.objective.vectorized(objects, classes));
        for object in 0..objects {
            let places = Quadratic::from_terms((0..classes).map(|class| (at(object, class), at(object, class), 1.0)));
            match self.cover {
                Cover::Partition => program.constrain(places.equals(1.0)),
                Cover::Packing if classes > 1 => program.constrain(places.at_most(1.0)),
                Cover::Packing => {}
            }
            for class in 0..classes {
                for other in 0..class {
                    program.constrain(never_both(at(object, class), at(object, other)));
                }
            }
        }
        for class in 0..classes {
            for (first, second) in self.separated() {
                program.constrain(never_both(at(first, class), at(second, class)));
            }
            if matches!(self.classes, Classes::Exactly(_)) {
                program.constrain(in_class(class, &vec![1.0; objects]).at_least(1.0));
            }
            for load in &self.loads {
                let (least, most) = load.range(class);
                program.constrain(in_class(class, &load.weights).between(least, most));
            }
        }
        for condition in self.rows() {
            let function = condition.function.vectorized(objects, classes);
            program.constrain(function.between(condition.lower, condition.upper));
        }
        Ok(program)
    }

    /// The model of Theorem 9 for [`vectorized`](Self::vectorized), with one block of order nk + 1.
    pub fn vector_lifted(&self) -> Result<Lift<Assignment>, Error> {
        let shape = Shape::of(self);
        let flatten = move |assignment: &Assignment| {
            let rows = assignment.iter().flat_map(|&chosen| (0..shape.classes).map(move |class| chosen == Some(class)));
            shape.admits(assignment).then(|| rows.collect())
        };
        let round = move |x: &[f64]| shape.round(|object, class| x[object * shape.classes + class]);
        self.vectorized()?.lifted_as(flatten, round)
    }
}
