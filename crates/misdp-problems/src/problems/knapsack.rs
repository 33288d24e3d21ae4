//! The quadratic knapsack problem with one or more knapsacks (Example 4): QMP2 over packings.

use misdp_formulations::size::{check_entries, check_order};
use misdp_formulations::{Assignment, Classes, Cover, Lift, Load, Qmp, Quadratic};
use misdp_model::Sense;
use ndarray::Array2;
use serde_json::Value;

use crate::classes::class_loads;
use crate::data::{check_length, check_nonnegative, check_pairs, excess, from_rows, pairs_of};
use crate::entry::Entry;
use crate::enumerate::for_each_packing;
use crate::error::require;
use crate::labels::Labels;
use crate::random::random;
use crate::random::{random_integers, random_pairs};
use crate::read::json::{ProblemField, Rows};
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection, read};
use misdp_io::text::counted;

pub(crate) const ENTRY: Entry = Entry {
    name: "quadratic-knapsack",
    summary: "fill one or more knapsacks, earning for each item and for each pair that shares one",
    formulations: &[Formulation::QMP2, Formulation::VECTOR_LIFTED],
    formats: &[Format::Qkp, Format::Qmkp, Format::Json],
    implied_by: &[Format::Qkp, Format::Qmkp],
    flags: &[],
    read: |reading| {
        if reading.format != Format::Json {
            let file = read::knapsack::read(reading.source, reading.format)?;
            return Knapsack::new(file.weights, file.capacities, file.profits, file.pair_profits)
                .map(Instance::unnamed);
        }
        let file: File = misdp_io::text::json(reading.source)?;
        let pair_profits = from_rows("pair_profits", &file.pair_profits)?;
        Ok(Instance::unnamed(Knapsack::new(file.weights, file.capacities, file.profits, pair_profits)?))
    },
    generate: |size, seed| Ok(Instance::unnamed(Knapsack::random(size, seed)?)),
};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "problem")]
    _problem: ProblemField,
    weights: Vec<f64>,
    capacities: Vec<f64>,
    profits: Vec<f64>,
    pair_profits: Rows,
}

/// Put items into knapsacks. Each packed item earns its profit, and so does each pair in one knapsack, once. A solution
/// gives each item's knapsack, if any; as JSON it is `{"knapsacks": [[..], ..]}`, with items counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Knapsack {
    weights: Vec<f64>,
    capacities: Vec<f64>,
    profits: Vec<f64>,
    pair_profits: Array2<f64>,
}

impl Knapsack {
    /// `pair_profits` is symmetric with a zero diagonal. Profits may be negative; weights and capacities may not.
    pub fn new(
        weights: Vec<f64>,
        capacities: Vec<f64>,
        profits: Vec<f64>,
        pair_profits: Array2<f64>,
    ) -> Result<Self, Error> {
        check_nonnegative("weights", &weights)?;
        check_nonnegative("capacities", &capacities)?;
        check_length("profits", &profits, weights.len())?;
        check_pairs("pair_profits", &pair_profits, weights.len())?;
        if capacities.is_empty() {
            return Err(Error::invalid("capacities", "is empty, but there must be a knapsack"));
        }
        Ok(Self { weights, capacities, profits, pair_profits })
    }

    /// A random instance in which about two thirds of the weight fits. Consecutive seeds give 2, 1 and 3 knapsacks.
    pub fn random(items: usize, seed: u64) -> Result<Self, Error> {
        check_order(items)?;
        let (mut random, count) = (random(seed), [2, 1, 3][(seed % 3) as usize]);
        let weights = random_integers(items, 1, 30, &mut random);
        let share = (weights.iter().sum::<f64>() / (1.5 * f64::from(count))).floor();
        let capacities = (0..count).map(|knapsack| share + f64::from(3 * knapsack)).collect();
        let pair_profits = random_pairs(items, -20, 30, &mut random).mapv(|profit| profit.max(0.0));
        Self::new(weights, capacities, random_integers(items, 0, 30, &mut random), pair_profits)
    }

    fn search(&self, start: &[Option<usize>], steps: usize, seed: u64) -> Option<Assignment> {
        check_entries(start.len() as f64 * self.capacities.len() as f64).ok()?;
        ClassSearch::new(
            start.len(),
            self.capacities.len(),
            pairs_of(&self.pair_profits).map(|(i, j, profit)| (i, j, -profit)),
        )
        .optional(self.profits.iter().map(|profit| -profit).collect())
        .weights(&self.weights)
        .limits(self.capacities.iter().map(|&capacity| (f64::NEG_INFINITY, capacity)))
        .run(start, steps, &mut random(seed))
    }

    fn labels(&self) -> Labels {
        Labels::numbered(self.weights.len())
    }
}

impl Problem for Knapsack {
    type Solution = Assignment;

    fn describe(&self) -> String {
        format!(
            "{}, {}",
            counted(self.weights.len(), "item", "items"),
            counted(self.capacities.len(), "knapsack", "knapsacks")
        )
    }

    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Assignment>, Error> {
        let profit = Quadratic::from_terms(pairs_of(&self.pair_profits)).linear(&self.profits).into();
        let mut program = Qmp::new(
            self.weights.len(),
            Classes::AtMost(self.capacities.len()),
            Cover::Packing,
            Sense::Maximize,
            profit,
        );
        program.limit(Load::at_most_by_class(self.weights.clone(), self.capacities.clone()));
        match formulation {
            Formulation::QMP2 => Ok(program.qmp2()?),
            Formulation::VECTOR_LIFTED => Ok(program.vector_lifted()?),
            other => Err(other.foreign()),
        }
    }

    fn evaluate(&self, packed: &Assignment) -> Result<f64, Rejection> {
        let count = self.capacities.len();
        Rejection::check_length(packed.len(), self.weights.len())?;
        require!(packed.iter().flatten().all(|&knapsack| knapsack < count), "there are only {count} knapsacks");
        for (index, (load, &capacity)) in
            class_loads(packed, &self.weights, count).into_iter().zip(&self.capacities).enumerate()
        {
            require!(
                excess(load, (0.0, capacity), load) == 0.0,
                "knapsack {} holds {load}, above its capacity {capacity}",
                index + 1
            );
        }
        let shared = pairs_of(&self.pair_profits).filter(|&(i, j, _)| packed[i].is_some() && packed[i] == packed[j]);
        Ok(class_loads(packed, &self.profits, count).into_iter().chain(shared.map(|pair| pair.2)).sum())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Assignment)) {
        for_each_packing(self.weights.len(), self.capacities.len(), visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Assignment> {
        let items = self.weights.len();
        self.search(&vec![None; items], 15 * items * self.capacities.len(), seed)
    }

    fn improve(&self, packed: Assignment, seed: u64) -> Option<Assignment> {
        (packed.len() == self.weights.len()).then(|| self.search(&packed, packed.len() / 2 + 15, seed))?
    }

    fn write_solution(&self, packed: &Assignment) -> Result<Value, Rejection> {
        self.evaluate(packed).map(|_| self.labels().write_classes("knapsacks", packed, self.capacities.len()))
    }

    fn read_solution(&self, json: &Value) -> Result<Assignment, Rejection> {
        self.labels().read_classes(json, "knapsacks")
    }

    fn picture(&self, packed: &Assignment) -> Result<Picture, Rejection> {
        self.evaluate(packed).map(|_| Picture::Classes { labels: self.labels().all(), classes: packed.clone() })
    }
}
