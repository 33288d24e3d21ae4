//! The JSON forms of the two general programs, `qcqp` and `qmp`.

use misdp_formulations::{Classes, Cover, Load, MatrixQuadratic, Qcqp, Qmp, Quadratic};
use misdp_io::text::json;
use misdp_io::{Source, limits};
use misdp_model::Sense;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::Error;
use crate::data::{check_length, check_shape, from_rows, whole_number};

pub type Rows = Vec<Vec<f64>>;

/// The `problem` field, which the catalog has read already.
pub type ProblemField = Option<IgnoredAny>;

#[derive(Deserialize, Default, Clone, Copy)]
enum Direction {
    #[default]
    #[serde(rename = "min", alias = "minimize", alias = "minimise")]
    Minimize,
    #[serde(rename = "max", alias = "maximize", alias = "maximise")]
    Maximize,
}

impl From<Direction> for Sense {
    fn from(direction: Direction) -> Self {
        match direction {
            Direction::Minimize => Self::Minimize,
            Direction::Maximize => Self::Maximize,
        }
    }
}

#[derive(Deserialize, Clone, Copy, PartialEq)]
enum Relation {
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = "=", alias = "==")]
    Equal,
    #[serde(rename = ">=")]
    AtLeast,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Objective<L> {
    quadratic: Option<Rows>,
    linear: Option<Vec<L>>,
    #[serde(default)]
    constant: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Constraint<L> {
    quadratic: Option<Rows>,
    linear: Option<Vec<L>>,
    #[serde(default)]
    constant: f64,
    sense: Relation,
    rhs: f64,
}

impl<L> Objective<L> {
    fn length(&self) -> Option<usize> {
        self.quadratic.as_ref().map(Vec::len).or(self.linear.as_ref().map(Vec::len))
    }

    /// x'Qx and the constant.
    fn quadratic_part(&self, field: &str, length: usize) -> Result<Quadratic, Error> {
        let Some(rows) = &self.quadratic else { return Ok(Quadratic::new().plus(self.constant)) };
        let field = format!("{field}.quadratic");
        let matrix = from_rows(&field, rows)?;
        check_shape(&field, &matrix, (length, length))?;
        Ok(Quadratic::from_matrix(matrix.view()).plus(self.constant))
    }
}

/// A constraint as `lower <= function <= upper`, with the field that errors name.
struct Ranged<L> {
    field: String,
    function: Objective<L>,
    lower: f64,
    upper: f64,
}

fn ranged<L>(constraints: Vec<Constraint<L>>) -> Vec<Ranged<L>> {
    let ranged = |(index, Constraint { quadratic, linear, constant, sense, rhs })| Ranged {
        field: format!("constraints[{index}]"),
        function: Objective { quadratic, linear, constant },
        lower: if sense == Relation::AtMost { f64::NEG_INFINITY } else { rhs },
        upper: if sense == Relation::AtLeast { f64::INFINITY } else { rhs },
    };
    constraints.into_iter().enumerate().map(ranged).collect()
}

/// The program, and its variables' names if the file gives any.
pub fn read_qcqp(source: &Source) -> Result<(Qcqp, Option<Vec<String>>), Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(rename = "problem")]
        _problem: ProblemField,
        #[serde(default)]
        sense: Direction,
        names: Option<Vec<String>>,
        objective: Objective<f64>,
        #[serde(default)]
        constraints: Vec<Constraint<f64>>,
    }
    let file: File = json(source)?;
    let constraints = ranged(file.constraints);
    let length = file
        .objective
        .length()
        .or_else(|| constraints.iter().find_map(|constraint| constraint.function.length()))
        .unwrap_or(0);
    let function = |field: &str, part: &Objective<f64>| -> Result<Quadratic, Error> {
        part.linear.iter().try_for_each(|linear| check_length(&format!("{field}.linear"), linear, length))?;
        Ok(part.quadratic_part(field, length)?.linear(part.linear.as_deref().unwrap_or(&[])))
    };
    let mut program = Qcqp::new(length, file.sense.into(), function("objective", &file.objective)?);
    for Ranged { field, function: part, lower, upper } in &constraints {
        program.constrain(function(field, part)?.between(*lower, *upper));
    }
    Ok((program, file.names))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct QmpFile {
    #[serde(rename = "problem")]
    _problem: ProblemField,
    #[serde(default)]
    sense: Direction,
    cover: CoverName,
    classes: Option<f64>,
    #[serde(default)]
    exactly: bool,
    class_cost: Option<f64>,
    objective: Objective<Vec<f64>>,
    #[serde(default)]
    constraints: Vec<Constraint<Vec<f64>>>,
    #[serde(default)]
    loads: Vec<LoadFields>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum CoverName {
    Packing,
    Partition,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LoadFields {
    weights: Vec<f64>,
    sense: Relation,
    rhs: OneOrEach,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`rhs` must be a number, or a list with a number for each class")]
enum OneOrEach {
    One(f64),
    Each(Vec<f64>),
}

impl LoadFields {
    fn into_load(self, classes: usize) -> Load {
        let sign = if self.sense == Relation::AtLeast { -1.0 } else { 1.0 };
        let signed = |numbers: Vec<f64>| numbers.into_iter().map(|number| sign * number).collect();
        match (self.sense, self.rhs) {
            (Relation::Equal, OneOrEach::One(total)) => Load::exactly_by_class(self.weights, vec![total; classes]),
            (Relation::Equal, OneOrEach::Each(totals)) => Load::exactly_by_class(self.weights, totals),
            (_, OneOrEach::One(limit)) => Load::at_most(signed(self.weights), sign * limit),
            (_, OneOrEach::Each(limits)) => Load::at_most_by_class(signed(self.weights), signed(limits)),
        }
    }
}

pub fn read_qmp(source: &Source) -> Result<Qmp, Error> {
    let file: QmpFile = json(source)?;
    let constraints = ranged(file.constraints);
    let lengths = constraints
        .iter()
        .filter_map(|part| part.function.length())
        .chain(file.loads.iter().map(|load| load.weights.len()));
    let objects = file.objective.length().into_iter().chain(lengths).next().unwrap_or(0);
    let stated = file.classes.map(|count| whole_number("classes", count)).transpose()?;
    let (classes, count) = match (stated, file.class_cost) {
        (Some(0), _) => return Err(Error::invalid("classes", "must be at least 1")),
        (Some(count), None) if file.exactly => (Classes::Exactly(count), count),
        (Some(count), None) => (Classes::AtMost(count), count),
        (None, Some(price)) if !file.exactly => (Classes::Priced(price), objects),
        (None, None) => {
            return Err(Error::invalid("classes", "is missing; or give `class_cost` for any number of classes"));
        }
        (_, Some(_)) => return Err(Error::invalid("class_cost", "cannot go with `classes` or `exactly`")),
    };
    if count.max(objects) > limits::ORDER || count.saturating_mul(file.loads.len()) > limits::VARIABLES / 4 {
        return Err(Error::invalid(
            "classes",
            format_args!("is {count}, too many for {objects} objects and {} loads", file.loads.len()),
        ));
    }
    let function = |field: &str, part: &Objective<Vec<f64>>| -> Result<MatrixQuadratic, Error> {
        let function = part.quadratic_part(field, objects)?.into();
        let Some(rows) = &part.linear else { return Ok(function) };
        let field = format!("{field}.linear");
        let linear = from_rows(&field, rows)?;
        check_shape(&field, &linear, (objects, count))?;
        Ok(linear
            .indexed_iter()
            .fold(function, |sum: MatrixQuadratic, ((object, class), &cost)| sum.placed(object, class, cost)))
    };
    let cover = match file.cover {
        CoverName::Packing => Cover::Packing,
        CoverName::Partition => Cover::Partition,
    };
    let mut program = Qmp::new(objects, classes, cover, file.sense.into(), function("objective", &file.objective)?);
    for Ranged { field, function: part, lower, upper } in &constraints {
        program.constrain(function(field, part)?.between(*lower, *upper));
    }
    file.loads.into_iter().for_each(|load| program.limit(load.into_load(count)));
    Ok(program)
}
