//! Quadratic programs whose variables are not all binary: spins, integers, and continuous and fixed variables.
//!
//! A bounded integer is a sum of binaries, to which Theorem 9 applies. A product with a continuous variable is exact by
//! McCormick's inequalities if the other factor is binary, and otherwise must be part of a convex square.

mod digits;
mod model;
mod squares;

use misdp_formulations::Lift;
use misdp_io::text::{counted, json_number};
use misdp_model::Sense;
use misdp_model::tolerance::FEASIBILITY;
use misdp_readers::program::{Kind, Polynomial, Program, Term};
use ndarray::Array2;
use serde_json::{Value, json};

use self::digits::{Digits, range};
use self::model::Lifter;
use crate::data::{check_finite, excess};
use crate::enumerate::for_each_word;
use crate::error::require;
use crate::labels::Labels;
use crate::search::flips;
use crate::{Error, Formulation, Picture, Problem, Rejection};

/// How far a row with a continuous variable may be off, relative to its terms. The model's checker is stricter, and has
/// the last word; but one row here may be several there.
const ROW_TOLERANCE: f64 = 10.0 * FEASIBILITY;

/// A solution is the vector x; as JSON it is `{"x": [..]}`, with a list `names` beside it if the variables have names.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MixedQuadratic {
    program: Program,
    labels: Labels,
}

impl MixedQuadratic {
    pub(crate) fn new(program: Program, labels: Labels) -> Result<Self, Error> {
        check_finite("objective", program.objective.terms.iter().map(|term| &term.coefficient))?;
        let terms = program.rows.iter().flat_map(|row| &row.function.terms);
        check_finite("constraints", terms.map(|term| &term.coefficient))?;
        Ok(Self { program, labels })
    }

    fn lifter(&self) -> Lifter<'_> {
        Lifter { program: &self.program, labels: &self.labels, digits: Digits::of(&self.program) }
    }

    fn is_continuous(&self, variable: usize) -> bool {
        self.program.variables[variable].kind == Kind::Continuous
    }

    fn check_domains(&self, x: &[f64]) -> Result<(), Rejection> {
        Rejection::check_length(x.len(), self.program.variables.len())?;
        for (index, (variable, &value)) in self.program.variables.iter().zip(x).enumerate() {
            let (least, most) = range(variable);
            let is_of_its_kind = match variable.kind {
                Kind::Continuous => value.is_finite(),
                Kind::Spin => value.abs() == 1.0,
                Kind::Binary | Kind::Integer => value.fract() == 0.0,
            };
            require!(
                is_of_its_kind && (least..=most).contains(&value),
                "{} cannot be {value}",
                self.labels.quoted(index)
            );
        }
        Ok(())
    }
}

fn term_value(term: &Term, x: &[f64]) -> f64 {
    term.coefficient * x[term.first] * term.second.map_or(1.0, |second| x[second])
}

fn value(function: &Polynomial, x: &[f64]) -> f64 {
    function.terms.iter().fold(function.constant, |sum, term| sum + term_value(term, x))
}

impl Problem for MixedQuadratic {
    type Solution = Vec<f64>;

    const IMPROVES: bool = false;

    fn describe(&self) -> String {
        let kinds = [
            (Kind::Binary, "binary"),
            (Kind::Spin, "spin"),
            (Kind::Integer, "integer"),
            (Kind::Continuous, "continuous"),
        ];
        let count = |kind: Kind| self.program.variables.iter().filter(|variable| variable.kind == kind).count();
        let present = kinds.into_iter().filter(|&(kind, _)| count(kind) > 0);
        let counts: Vec<String> = present.map(|(kind, name)| format!("{} {name}", count(kind))).collect();
        let variables = counted(self.program.variables.len(), "variable", "variables");
        let constraints = counted(self.program.rows.len(), "constraint", "constraints");
        format!("{variables} ({}), {constraints}", counts.join(", "))
    }

    fn sense(&self) -> Sense {
        self.program.sense
    }

    fn formulations(&self) -> Vec<Formulation> {
        vec![Formulation::LIFTED]
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<f64>>, Error> {
        if formulation != Formulation::LIFTED {
            return Err(formulation.refused("needs binary variables"));
        }
        self.lifter().lift()
    }

    fn evaluate(&self, x: &Vec<f64>) -> Result<f64, Rejection> {
        self.check_domains(x)?;
        for (index, row) in self.program.rows.iter().enumerate() {
            let terms = &row.function.terms;
            let scale = terms.iter().map(|term| term_value(term, x).abs()).sum::<f64>() + row.function.constant.abs();
            let excess = excess(value(&row.function, x), (row.lower, row.upper), scale);
            let mut variables = terms.iter().flat_map(|term| [Some(term.first), term.second]).flatten();
            let is_exact = !variables.any(|variable| self.is_continuous(variable));
            let allowed = if is_exact { 0.0 } else { ROW_TOLERANCE * scale.max(1.0) };
            require!(excess <= allowed, "constraint {} is violated by {excess}", index + 1);
        }
        Ok(value(&self.program.objective, x))
    }

    /// Visits nothing if a variable has infinitely many values.
    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<f64>)) {
        let ranges: Vec<(f64, f64)> = self.program.variables.iter().map(range).collect();
        let is_finite = |(index, &(least, most)): (usize, &(f64, f64))| {
            least == most || least < most && (most - least).is_finite() && !self.is_continuous(index)
        };
        if !ranges.iter().enumerate().all(is_finite) {
            return;
        }
        let radix = |prefix: &[usize]| (ranges[prefix.len()].1 - ranges[prefix.len()].0) as usize + 1;
        for_each_word(ranges.len(), radix, |word| {
            visit(word.iter().zip(&ranges).map(|(&digit, (least, _))| least + digit as f64).collect());
        });
    }

    fn heuristic(&self, _seed: u64) -> Option<Vec<f64>> {
        let lifter = self.lifter();
        let bits = flips::descend(&lifter.binary_program()?);
        (0..self.program.variables.len()).map(|variable| lifter.digits.value(variable, |bit| bits[bit])).collect()
    }

    fn improve(&self, x: Vec<f64>, _seed: u64) -> Option<Vec<f64>> {
        (x.len() == self.program.variables.len()).then_some(x)
    }

    fn write_solution(&self, x: &Vec<f64>) -> Result<Value, Rejection> {
        Rejection::check_length(x.len(), self.program.variables.len())?;
        let x: Vec<Value> = x.iter().copied().map(json_number).collect();
        Ok(self.labels.names().map_or_else(|| json!({ "x": x }), |names| json!({ "x": x, "names": names })))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<f64>, Rejection> {
        self.labels.read_vector(json)
    }

    fn picture(&self, x: &Vec<f64>) -> Result<Picture, Rejection> {
        self.evaluate(x)?;
        let entries = Array2::from_shape_fn((1, x.len()), |(_, variable)| x[variable]);
        Ok(Picture::Matrix { chosen: entries.mapv(|entry| entry != 0.0), entries })
    }
}
