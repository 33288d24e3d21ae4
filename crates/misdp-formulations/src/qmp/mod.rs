//! Binary quadratic matrix programs over packings and partitions (section 3.2): the data and their checks.

mod load;
mod qmp1;
mod qmp2;
mod vector;

use misdp_model::Sense;

use crate::size::{check_entries, check_order};
use crate::whole::make_all_whole;
use crate::{Condition, Error, Lift, MatrixQuadratic};
use load::Limits;
pub use load::Load;

/// Each object's class, counted from 0; `None` for an object that is left out.
pub type Assignment = Vec<Option<usize>>;

/// How many classes there are.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Classes {
    /// This many, and some may stay empty.
    AtMost(usize),
    /// This many, none of them empty (Corollary 3).
    Exactly(usize),
    /// Any number, and each that is used adds this to the objective (Example 3). It must not improve the objective.
    Priced(f64),
}

/// Whether an object may be left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cover {
    /// Each object is in at most one class.
    Packing,
    /// Each object is in exactly one class.
    Partition,
}

/// Optimise a quadratic function of a packing or partition matrix P, which has a 1 where an object is in a class.
///
/// | formulation | block | needs |
/// | --- | --- | --- |
/// | [`qmp1`](Self::qmp1) | order n or n + 1 | classes that are alike |
/// | [`qmp2`](Self::qmp2) | order n + k | a fixed number of classes |
/// | [`vector_lifted`](Self::vector_lifted) | order nk + 1; the tightest | a fixed number of classes |
#[derive(Debug, Clone, PartialEq)]
pub struct Qmp {
    objects: usize,
    classes: Classes,
    cover: Cover,
    sense: Sense,
    objective: MatrixQuadratic,
    conditions: Vec<Condition<MatrixQuadratic>>,
    loads: Vec<Load>,
}

impl Qmp {
    /// A program without conditions. The data are checked when a formulation is built.
    pub fn new(objects: usize, classes: Classes, cover: Cover, sense: Sense, objective: MatrixQuadratic) -> Self {
        Self { objects, classes, cover, sense, objective, conditions: Vec::new(), loads: Vec::new() }
    }

    /// Adds a condition. One that only keeps two objects apart becomes a zero in the matrix.
    pub fn constrain(&mut self, condition: Condition<MatrixQuadratic>) {
        self.conditions.push(condition);
    }

    /// Forbids two objects to share a class.
    pub fn keep_apart(&mut self, first: usize, second: usize) {
        self.constrain(MatrixQuadratic::new().together(first, second, 1.0).equals(0.0));
    }

    /// Adds a limit on the classes' weights.
    pub fn limit(&mut self, load: Load) {
        self.loads.push(load);
    }

    /// The number of objects.
    pub fn objects(&self) -> usize {
        self.objects
    }

    /// How many classes there are.
    pub fn classes(&self) -> Classes {
        self.classes
    }

    /// The most classes that an assignment can have.
    pub fn most_classes(&self) -> usize {
        match self.classes {
            Classes::AtMost(count) | Classes::Exactly(count) => count,
            Classes::Priced(_) => self.objects,
        }
    }

    /// Whether an object may be left out.
    pub fn cover(&self) -> Cover {
        self.cover
    }

    /// The direction of optimisation.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective, without the price of the classes.
    pub fn objective(&self) -> &MatrixQuadratic {
        &self.objective
    }

    /// The conditions, in the order of their addition.
    pub fn conditions(&self) -> &[Condition<MatrixQuadratic>] {
        &self.conditions
    }

    /// The limits on the classes' weights, in the order of their addition.
    pub fn loads(&self) -> &[Load] {
        &self.loads
    }

    /// Checks that there is a class, that every index and length fits, and that every number is finite.
    pub fn validate(&self) -> Result<(), Error> {
        let classes = self.most_classes();
        match self.classes {
            Classes::Priced(price) if !price.is_finite() || price * self.sense.sign() < 0.0 => {
                return Err(Error::invalid("class_cost", "must be finite and must not reward a class"));
            }
            Classes::AtMost(0) | Classes::Exactly(0) => return Err(Error::invalid("classes", "must be at least 1")),
            _ => {}
        }
        self.objective.validate("objective", self.objects, classes)?;
        for condition in &self.conditions {
            condition.function.validate("constraints", self.objects, classes)?;
            condition.validate_sides("constraints")?;
        }
        for load in &self.loads {
            let (weights, limits) = (load.weights.len(), load.all_limits().len());
            if weights != self.objects {
                return Err(Error::invalid(
                    "loads",
                    format_args!("has {weights} weights for {} objects", self.objects),
                ));
            }
            if matches!(load.limits, Limits::ByClass(_)) && limits != classes {
                return Err(Error::invalid("loads", format_args!("has {limits} limits for {classes} classes")));
            }
            if !load.weights.iter().chain(load.all_limits()).all(|number| number.is_finite()) {
                return Err(Error::invalid("loads", "has a number that is not finite"));
            }
        }
        Ok(())
    }

    /// The same program with its decimal conditions and loads in whole numbers, if it has any.
    fn in_whole_numbers(&self) -> Option<Self> {
        let (mut conditions, mut loads) = (self.conditions.clone(), self.loads.clone());
        let changes = [make_all_whole(&mut conditions), make_all_whole(&mut loads)];
        if changes.contains(&true) {
            Some(Self { conditions, loads, objective: self.objective.clone(), ..*self })
        } else {
            None
        }
    }

    /// Builds a formulation from the program in whole numbers.
    fn build_exactly(&self, build: fn(&Self) -> Result<Lift<Assignment>, Error>) -> Result<Lift<Assignment>, Error> {
        let Some(whole) = self.in_whole_numbers() else { return build(self) };
        let written = self.clone();
        Ok(build(&whole)?.superseding(move || build(&written)))
    }

    /// The number of columns of P.
    fn fixed_classes(&self) -> Result<usize, Error> {
        match self.classes {
            Classes::Priced(_) => {
                Err(Error::invalid("class_cost", "makes the number of classes a variable, which needs qmp1"))
            }
            _ => Ok(self.most_classes()),
        }
    }

    /// Refuses a block of this order, or the rows that the loads make over it, if they are too large.
    fn check_size(&self, order: usize) -> Result<(), Error> {
        check_order(order)?;
        check_entries(self.loads.len() as f64 * self.objects as f64 * order as f64 / 2.0)
    }

    /// The pairs that are kept apart.
    fn separated(&self) -> impl Iterator<Item = (usize, usize)> {
        self.conditions.iter().filter_map(separated_by)
    }

    /// The conditions that say more than that a pair is kept apart.
    fn rows(&self) -> impl Iterator<Item = &Condition<MatrixQuadratic>> {
        self.conditions.iter().filter(|condition| separated_by(condition).is_none())
    }
}

fn separated_by(condition: &Condition<MatrixQuadratic>) -> Option<(usize, usize)> {
    condition.excluded_pair(&condition.function.rows).filter(|_| condition.function.ignores_labels())
}

/// What an encoder and a decoder need to know of the program.
#[derive(Clone, Copy)]
struct Shape {
    objects: usize,
    classes: usize,
    cover: Cover,
}

impl Shape {
    fn of(program: &Qmp) -> Self {
        Self { objects: program.objects, classes: program.most_classes(), cover: program.cover }
    }

    fn admits(self, assignment: &Assignment) -> bool {
        let fits = |class: &Option<usize>| class.map_or(self.cover == Cover::Packing, |class| class < self.classes);
        assignment.len() == self.objects && assignment.iter().all(fits)
    }

    /// Puts each object into the class with its largest entry of P, unless most of it is left out.
    fn round(self, entry: impl Fn(usize, usize) -> f64) -> Assignment {
        let class_of = |object: usize| {
            let share = |class: usize| entry(object, class);
            let is_in = self.cover == Cover::Partition || (0..self.classes).map(share).sum::<f64>() > 0.5;
            (0..self.classes).max_by(|&a, &b| share(a).total_cmp(&share(b))).filter(|_| is_in)
        };
        (0..self.objects).map(class_of).collect()
    }
}

fn share_a_class(assignment: &Assignment, i: usize, j: usize) -> bool {
    assignment[i].is_some() && assignment[i] == assignment[j]
}
