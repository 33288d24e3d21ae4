//! A user's own binary quadratic matrix program (section 3.2).

use misdp_formulations::{Assignment, Classes, Cover, Lift, Load, MatrixQuadratic, Qmp, Quadratic};
use misdp_model::Sense;
use rand::Rng;
use serde_json::Value;

use crate::classes::class_loads;
use crate::data::excess;
use crate::entry::Entry;
use crate::enumerate::for_each_packing;
use crate::error::require;
use crate::labels::Labels;
use crate::random::random;
use crate::random::{random_integers, random_matrix};
use crate::read::json::read_qmp;
use crate::search::affordable;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "qmp",
    summary: "optimise a quadratic function of a packing or partition of objects into classes",
    formulations: &[Formulation::QMP1, Formulation::QMP2, Formulation::VECTOR_LIFTED],
    formats: &[Format::Json],
    implied_by: &[],
    flags: &[],
    read: |reading| Ok(Instance::unnamed(MatrixProgram::new(read_qmp(reading.source)?)?)),
    generate: |size, seed| Ok(Instance::unnamed(MatrixProgram::random(size, seed)?)),
};

/// A [`Qmp`] as a problem of the catalog. A solution gives each object's class; as JSON it is `{"classes": [[..], ..]}`.
#[derive(Debug, Clone, PartialEq)]
pub struct MatrixProgram {
    program: Qmp,
}

/// What is wrong with an assignment.
enum Fault {
    Condition(usize),
    Load { load: usize, class: usize },
    EmptyClass,
}

impl MatrixProgram {
    /// Checks the program's indices and numbers, and that some formulation can express it.
    pub fn new(program: Qmp) -> Result<Self, Error> {
        match program.classes() {
            Classes::Priced(_) => program.fits_qmp1()?,
            _ => program.validate()?,
        }
        Ok(Self { program })
    }

    /// A random program with a condition and a load. Consecutive seeds run through packings and partitions, with two
    /// classes that are alike, two that differ and are both used, and a variable number.
    pub fn random(objects: usize, seed: u64) -> Result<Self, Error> {
        misdp_formulations::size::check_order(objects)?;
        let mut random = random(seed);
        let cover = if seed.is_multiple_of(2) { Cover::Packing } else { Cover::Partition };
        let classes = [Classes::AtMost(2), Classes::Exactly(2), Classes::Priced(3.0)][(seed / 2 % 3) as usize];
        let mut quadratic =
            |least, most| Quadratic::from_matrix(random_matrix((objects, objects), least, most, &mut random).view());
        let (mut objective, budget) = (MatrixQuadratic::from(quadratic(-6, 5)), MatrixQuadratic::from(quadratic(0, 2)));
        if classes == Classes::Exactly(2) {
            let placed = random_matrix((objects, 2), -5, 5, &mut random);
            objective =
                placed.indexed_iter().fold(objective.overlap(1, 1, 1.0), |sum, ((i, c), &cost)| sum.placed(i, c, cost));
        }
        let weights = random_integers(objects, 1, 6, &mut random);
        let planted: Assignment = (0..objects).map(|object| Some(object % 2)).collect();
        let (spent, heaviest) =
            (budget.value(&planted), class_loads(&planted, &weights, 2).into_iter().fold(0.0, f64::max));
        let mut program = Qmp::new(objects, classes, cover, Sense::Minimize, objective.plus(1.0));
        program.constrain(budget.at_most(spent + 2.0));
        program.limit(Load::at_most(weights, heaviest + 2.0));
        Self::new(program)
    }

    /// The program.
    pub fn program(&self) -> &Qmp {
        &self.program
    }

    fn labels(&self) -> Labels {
        Labels::numbered(self.program.objects())
    }

    fn check_shape(&self, assignment: &Assignment) -> Result<(), Rejection> {
        let classes = self.program.most_classes();
        Rejection::check_length(assignment.len(), self.program.objects())?;
        require!(assignment.iter().flatten().all(|&class| class < classes), "there are only {classes} classes");
        let left_out = assignment.iter().position(Option::is_none).filter(|_| self.program.cover() == Cover::Partition);
        left_out.map_or(Ok(()), |object| Err(Rejection::new(format_args!("object {} is in no class", object + 1))))
    }

    /// The objective value; each fault is reported with its size.
    fn measure(&self, assignment: &Assignment, mut report: impl FnMut(Fault, f64)) -> f64 {
        let classes = self.program.most_classes();
        let mut report = |fault: Fault, size: f64| (size > 0.0).then(|| report(fault, size));
        for (index, condition) in self.program.conditions().iter().enumerate() {
            let function = condition.function();
            report(
                Fault::Condition(index),
                excess(function.value(assignment), (condition.lower(), condition.upper()), function.norm()),
            );
        }
        for (index, load) in self.program.loads().iter().enumerate() {
            let scale = load.weights().iter().map(|weight| weight.abs()).sum();
            for (class, carried) in class_loads(assignment, load.weights(), classes).into_iter().enumerate() {
                report(Fault::Load { load: index, class }, excess(carried, load.range(class), scale));
            }
        }
        let used =
            class_loads(assignment, &vec![1.0; assignment.len()], classes).iter().filter(|&&size| size > 0.0).count();
        let value = self.program.objective().value(assignment);
        match self.program.classes() {
            Classes::Priced(price) => return value + price * used as f64,
            Classes::Exactly(_) => report(Fault::EmptyClass, (classes - used) as f64),
            _ => None,
        };
        value
    }

    /// Tries random moves and exchanges, keeps those that do no harm, and shakes the assignment when they dry up.
    fn search(&self, mut assignment: Assignment, trials: usize, seed: u64) -> Assignment {
        let (objects, classes) = (self.program.objects(), self.program.most_classes());
        let choices = classes + usize::from(self.program.cover() == Cover::Packing);
        let score = |assignment: &Assignment| {
            let mut faults = 0.0;
            let value = self.measure(assignment, |_, size| faults += size);
            (faults, self.sense().sign() * value)
        };
        let cost =
            (1 + self.program.conditions().len()) * objects * objects + (1 + self.program.loads().len()) * classes;
        let mut random = random(seed);
        let mut best = (score(&assignment), assignment.clone());
        let (mut current, mut failures) = (best.0, 0);
        for _ in 0..affordable(trials, 4 * cost) {
            let mut trial = assignment.clone();
            let is_stuck = failures > 4 * objects;
            for _ in 0..if is_stuck { 3 } else { 1 } {
                let object = random.random_range(0..objects);
                if random.random() {
                    trial.swap(object, random.random_range(0..objects));
                } else {
                    trial[object] = Some(random.random_range(0..choices)).filter(|&class| class < classes);
                }
            }
            let scored = score(&trial);
            failures = if scored < current || is_stuck { 0 } else { failures + 1 };
            if scored <= current || is_stuck {
                (current, assignment) = (scored, trial);
                if current < best.0 {
                    best = (current, assignment.clone());
                }
            }
        }
        best.1
    }
}

impl Problem for MatrixProgram {
    type Solution = Assignment;

    fn describe(&self) -> String {
        format!("{} objects, up to {} classes", self.program.objects(), self.program.most_classes())
    }

    fn sense(&self) -> Sense {
        self.program.sense()
    }

    fn formulations(&self) -> Vec<Formulation> {
        match self.program.classes() {
            Classes::Priced(_) => vec![Formulation::QMP1],
            _ if self.program.fits_qmp1().is_ok() => ENTRY.formulations.to_vec(),
            _ => vec![Formulation::QMP2, Formulation::VECTOR_LIFTED],
        }
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Assignment>, Error> {
        match formulation {
            Formulation::QMP1 => Ok(self.program.qmp1()?),
            Formulation::QMP2 => Ok(self.program.qmp2()?),
            Formulation::VECTOR_LIFTED => Ok(self.program.vector_lifted()?),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, assignment: &Assignment) -> Result<f64, Rejection> {
        self.check_shape(assignment)?;
        let mut first = None;
        let value = self.measure(assignment, |fault, size| {
            first.get_or_insert((fault, size));
        });
        let Some((fault, size)) = first else { return Ok(value) };
        Err(Rejection::new(match fault {
            Fault::Condition(index) => format!("constraint {} is violated by {size}", index + 1),
            Fault::Load { load, class } => format!("class {} misses load {} by {size}", class + 1, load + 1),
            Fault::EmptyClass => "a class is empty".to_owned(),
        }))
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Assignment)) {
        for_each_packing(self.program.objects(), self.program.most_classes(), visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Assignment> {
        let (objects, classes) = (self.program.objects(), self.program.most_classes());
        let start = (0..objects).map(|object| (self.program.cover() == Cover::Partition).then_some(object % classes));
        Some(self.search(start.collect(), 15 * objects * objects, seed))
    }

    fn improve(&self, assignment: Assignment, seed: u64) -> Option<Assignment> {
        self.check_shape(&assignment).ok()?;
        Some(self.search(assignment, 10 * self.program.objects(), seed))
    }

    fn write_solution(&self, assignment: &Assignment) -> Result<Value, Rejection> {
        self.check_shape(assignment)?;
        Ok(match self.program.classes() {
            Classes::Priced(_) => self.labels().write_unlabelled("classes", assignment),
            _ => self.labels().write_classes("classes", assignment, self.program.most_classes()),
        })
    }

    fn read_solution(&self, json: &Value) -> Result<Assignment, Rejection> {
        self.labels().read_classes(json, "classes")
    }

    fn picture(&self, assignment: &Assignment) -> Result<Picture, Rejection> {
        self.evaluate(assignment).map(|_| Picture::Classes { labels: self.labels().all(), classes: assignment.clone() })
    }
}
