//! The quadratic assignment problem (section 4.1), for any data: symmetric or not, with a linear term.

mod fixed;
mod models;

use itertools::Itertools;
use misdp_formulations::Lift;
use misdp_model::Sense;
use ndarray::Array2;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

use self::fixed::Rest;
use crate::data::{check_permutation, check_shape, from_rows};
use crate::entry::Entry;
use crate::error::require;
use crate::labels::Labels;
use crate::negated::Negatable;
use crate::random::random;
use crate::random::{random_matrix, random_pairs};
use crate::read::json::{ProblemField, Rows};
use crate::read::{Flag, Reading, qaplib};
use crate::search::assignment::AssignmentSearch;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "qap",
    summary: "assign facilities to places so that flows times distances cost least",
    formulations: &[Formulation::MATRIX_LIFTED, Formulation::VECTOR_LIFTED],
    formats: &[Format::Qaplib, Format::Json],
    implied_by: &[Format::Qaplib],
    flags: &[Flag::Fix, Flag::Maximize],
    read: |reading| {
        let problem = read(reading)?;
        let fixed = reading.fixed_choices(&Labels::numbered(problem.order()), 1, problem.order())?;
        if !fixed.iter().map(|(_, place)| place).all_unique() {
            return Err(Error::invalid("--fix", "puts two facilities in one place"));
        }
        Ok(reading.directed(Qap { fixed, ..problem }))
    },
    generate: |size, seed| Ok(Instance::unnamed(Qap::random(size, seed)?)),
};

fn read(reading: &Reading<'_>) -> Result<Qap, Error> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(rename = "problem")]
        _problem: ProblemField,
        flows: Rows,
        distances: Rows,
        linear: Option<Rows>,
    }
    if reading.format == Format::Qaplib {
        let (flows, distances) = qaplib::read(reading.source)?;
        return Qap::new(flows, distances);
    }
    let file: File = misdp_io::text::json(reading.source)?;
    let problem = Qap::new(from_rows("flows", &file.flows)?, from_rows("distances", &file.distances)?)?;
    match file.linear {
        Some(linear) => problem.with_linear(from_rows("linear", &linear)?),
        None => Ok(problem),
    }
}

/// Minimise `Σ flows[i][j] * distances[p(i)][p(j)] + Σ linear[i][p(i)]` over permutations p. The first sum runs over all
/// ordered pairs, as in QAPLIB. A solution is p; as JSON it is `{"permutation": [..]}`, counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Qap {
    flows: Array2<f64>,
    distances: Array2<f64>,
    linear: Array2<f64>,
    /// Different facilities, each with a place of its own.
    fixed: Vec<(usize, usize)>,
}

impl Qap {
    /// Two square matrices of one order, at least 1.
    pub fn new(flows: Array2<f64>, distances: Array2<f64>) -> Result<Self, Error> {
        let shape = (flows.nrows().max(1), flows.nrows().max(1));
        check_shape("flows", &flows, shape)?;
        check_shape("distances", &distances, shape)?;
        Ok(Self { flows, distances, linear: Array2::zeros(shape), fixed: Vec::new() })
    }

    /// Sets the cost of putting each facility (row) at each place (column).
    pub fn with_linear(self, linear: Array2<f64>) -> Result<Self, Error> {
        check_shape("linear", &linear, self.flows.dim())?;
        Ok(Self { linear, ..self })
    }

    /// A random instance. Consecutive seeds run through symmetric data, asymmetric flows, asymmetric distances, and both
    /// asymmetric with a linear term.
    pub fn random(order: usize, seed: u64) -> Result<Self, Error> {
        misdp_formulations::size::check_order(order)?;
        let mut random = random(seed);
        let mut draw = |any: bool| {
            if any { random_matrix((order, order), 0, 9, &mut random) } else { random_pairs(order, 0, 9, &mut random) }
        };
        let problem = Self::new(draw(seed & 1 != 0), draw(seed & 2 != 0))?;
        if seed % 4 == 3 { problem.with_linear(draw(true) * 3.0 - 9.0) } else { Ok(problem) }
    }

    /// The number of facilities, and of places.
    pub fn order(&self) -> usize {
        self.flows.nrows()
    }

    fn search(&self, places: Vec<usize>, steps: usize, seed: u64) -> Vec<usize> {
        AssignmentSearch { flows: &self.flows, distances: &self.distances, linear: &self.linear }.run(
            places,
            steps,
            &mut random(seed),
        )
    }
}

impl Negatable for Qap {
    fn negated(self) -> Self {
        Self { flows: -self.flows, linear: -self.linear, ..self }
    }
}

impl Problem for Qap {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        format!("{} facilities", self.order())
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        // The tighter model wins for as long as its block of order n² + 1 can be decomposed at all.
        if self.order() - self.fixed.len() <= 50 {
            vec![Formulation::VECTOR_LIFTED, Formulation::MATRIX_LIFTED]
        } else {
            ENTRY.formulations.to_vec()
        }
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        if !self.fixed.is_empty() {
            let rest = Rest::of(self);
            return rest.extend(rest.problem.formulate(formulation)?);
        }
        match formulation {
            Formulation::MATRIX_LIFTED => self.matrix_lifted(None),
            Formulation::VECTOR_LIFTED => self.vector_lifted(),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, places: &Vec<usize>) -> Result<f64, Rejection> {
        check_permutation(places, self.order())?;
        for &(facility, place) in &self.fixed {
            require!(places[facility] == place, "facility {} is fixed at place {}", facility + 1, place + 1);
        }
        let moved = self.flows.indexed_iter().map(|((i, j), flow)| flow * self.distances[[places[i], places[j]]]);
        Ok(moved.chain(places.iter().enumerate().map(|(i, &place)| self.linear[[i, place]])).sum())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        (0..self.order()).permutations(self.order()).for_each(visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        if !self.fixed.is_empty() {
            let rest = Rest::of(self);
            return Some(rest.matching.completed(&rest.problem.heuristic(seed)?));
        }
        let mut places: Vec<usize> = (0..self.order()).collect();
        places.shuffle(&mut random(!seed));
        Some(self.search(places, self.order().saturating_pow(4) / 10 + 4 * self.order(), seed))
    }

    fn improve(&self, places: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        check_permutation(&places, self.order()).ok()?;
        if !self.fixed.is_empty() {
            let rest = Rest::of(self);
            return Some(rest.matching.completed(&rest.problem.improve(rest.matching.restricted(&places)?, seed)?));
        }
        Some(self.search(places, self.order() * self.order(), seed))
    }

    fn write_solution(&self, places: &Vec<usize>) -> Result<Value, Rejection> {
        check_permutation(places, self.order())?;
        Ok(json!({ "permutation": Labels::numbered(self.order()).write_list(places.iter().copied()) }))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        Labels::numbered(self.order()).read_list(json, "permutation")
    }

    fn picture(&self, places: &Vec<usize>) -> Result<Picture, Rejection> {
        check_permutation(places, self.order())?;
        let chosen = Array2::from_shape_fn(self.flows.dim(), |(facility, place)| places[facility] == place);
        Ok(Picture::Matrix { entries: chosen.mapv(f64::from), chosen })
    }
}
