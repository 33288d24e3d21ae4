//! Quadratic bin packing (Example 3): QMP1 with the number of bins as the block's corner.

use misdp_formulations::size::check_order;
use misdp_formulations::{Classes, Cover, Lift, Load, Qmp, Quadratic};
use misdp_model::Sense;
use ndarray::Array2;
use serde_json::Value;

use crate::classes::{as_packing, compacted};
use crate::classes::{class_loads, over_partitions};
use crate::data::{check_nonnegative, check_pairs, excess, from_rows, pairs_of};
use crate::entry::Entry;
use crate::enumerate::for_each_partition;
use crate::error::require;
use crate::labels::Labels;
use crate::random::random;
use crate::random::{random_integers, random_pairs};
use crate::read::json::{ProblemField, Rows};
use crate::search::classes::ClassSearch;
use crate::{Error, Format, Formulation, Instance, Picture, Problem, Rejection};

pub(crate) const ENTRY: Entry = Entry {
    name: "quadratic-bin-packing",
    summary: "pack all items into bins, paying for each bin and for each pair that shares one",
    formulations: &[Formulation::QMP1],
    formats: &[Format::Json],
    implied_by: &[],
    flags: &[],
    read: |reading| {
        let file: File = misdp_io::text::json(reading.source)?;
        let pair_costs = from_rows("pair_costs", &file.pair_costs)?;
        Ok(Instance::unnamed(BinPacking::new(file.weights, file.capacity, file.bin_cost, pair_costs)?))
    },
    generate: |size, seed| Ok(Instance::unnamed(BinPacking::random(size, seed)?)),
};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "problem")]
    _problem: ProblemField,
    weights: Vec<f64>,
    capacity: f64,
    bin_cost: f64,
    pair_costs: Rows,
}

/// Pack all items into bins of one capacity. Each bin in use has a cost, and so has each pair in one bin, once. A
/// solution gives each item's bin; as JSON it is `{"bins": [[..], ..]}`, with items counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub struct BinPacking {
    weights: Vec<f64>,
    capacity: f64,
    bin_cost: f64,
    pair_costs: Array2<f64>,
}

impl BinPacking {
    /// `pair_costs` is symmetric with a zero diagonal, and the only data that may be negative. An item that is heavier
    /// than the capacity makes the problem infeasible.
    pub fn new(weights: Vec<f64>, capacity: f64, bin_cost: f64, pair_costs: Array2<f64>) -> Result<Self, Error> {
        check_nonnegative("weights", &weights)?;
        check_nonnegative("capacity", &[capacity])?;
        check_nonnegative("bin_cost", &[bin_cost])?;
        check_pairs("pair_costs", &pair_costs, weights.len())?;
        Ok(Self { weights, capacity, bin_cost, pair_costs })
    }

    /// A random instance in which a bin holds about four items.
    pub fn random(items: usize, seed: u64) -> Result<Self, Error> {
        check_order(items)?;
        let mut random = random(seed);
        Self::new(random_integers(items, 5, 25, &mut random), 50.0, 30.0, random_pairs(items, 0, 20, &mut random))
    }

    /// Each item in turn, heaviest first, goes where it adds least.
    fn greedy(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.weights.len()).collect();
        order.sort_by(|&a, &b| self.weights[b].total_cmp(&self.weights[a]));
        let (mut bins, mut loads) = (vec![0; order.len()], Vec::<f64>::new());
        for (position, &item) in order.iter().enumerate() {
            let mut costs = vec![0.0; loads.len()];
            order[..position].iter().for_each(|&other| costs[bins[other]] += self.pair_costs[[item, other]]);
            let open = (0..loads.len())
                .filter(|&bin| loads[bin] + self.weights[item] <= self.capacity && costs[bin] <= self.bin_cost);
            bins[item] = open.min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(loads.len());
            loads.resize(loads.len().max(bins[item] + 1), 0.0);
            loads[bins[item]] += self.weights[item];
        }
        bins
    }

    /// The better of two searches: with a spare bin, and with one bin fewer, since single moves seldom empty one.
    fn search(&self, start: &[usize], steps: usize, seed: u64) -> Option<Vec<usize>> {
        let mut random = random(seed);
        let mut run = |start: &[usize], bins: usize| {
            let search = ClassSearch::new(start.len(), bins, pairs_of(&self.pair_costs)).weights(&self.weights);
            search.opening_cost(self.bin_cost).limits(vec![(f64::NEG_INFINITY, self.capacity); bins]).run_partition(
                start,
                steps,
                &mut random,
            )
        };
        let (start, used) = compacted(start);
        let (roomy, used) = compacted(&run(&start, used + 1)?);
        let could_fit = used > 1 && self.weights.iter().sum::<f64>() <= self.capacity * (used - 1) as f64;
        let tight = could_fit.then(|| run(&roomy, used - 1)).flatten();
        let cost = |bins: &Vec<usize>| self.evaluate(bins).unwrap_or(f64::INFINITY);
        tight.filter(|tight| cost(tight) < cost(&roomy)).or(Some(roomy))
    }

    fn labels(&self) -> Labels {
        Labels::numbered(self.weights.len())
    }
}

impl Problem for BinPacking {
    type Solution = Vec<usize>;

    fn describe(&self) -> String {
        format!("{} items", self.weights.len())
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn formulations(&self) -> Vec<Formulation> {
        ENTRY.formulations.to_vec()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Vec<usize>>, Error> {
        if formulation != Formulation::QMP1 {
            return Err(formulation.foreign());
        }
        let costs = Quadratic::from_terms(pairs_of(&self.pair_costs)).into();
        let mut program =
            Qmp::new(self.weights.len(), Classes::Priced(self.bin_cost), Cover::Partition, Sense::Minimize, costs);
        program.limit(Load::at_most(self.weights.clone(), self.capacity));
        Ok(over_partitions(program.qmp1()?))
    }

    fn evaluate(&self, bins: &Vec<usize>) -> Result<f64, Rejection> {
        Rejection::check_length(bins.len(), self.weights.len())?;
        let (bins, used) = compacted(bins);
        for load in class_loads(&as_packing(&bins), &self.weights, used) {
            require!(
                excess(load, (0.0, self.capacity), load) == 0.0,
                "a bin holds {load}, above the capacity {}",
                self.capacity
            );
        }
        let shared = pairs_of(&self.pair_costs).filter(|&(i, j, _)| bins[i] == bins[j]);
        Ok(self.bin_cost * used as f64 + shared.map(|pair| pair.2).sum::<f64>())
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<usize>)) {
        for_each_partition(self.weights.len(), self.weights.len(), visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Vec<usize>> {
        self.search(&self.greedy(), 20 * self.weights.len(), seed)
    }

    fn improve(&self, bins: Vec<usize>, seed: u64) -> Option<Vec<usize>> {
        (bins.len() == self.weights.len()).then(|| self.search(&bins, bins.len() + 5, seed))?
    }

    fn write_solution(&self, bins: &Vec<usize>) -> Result<Value, Rejection> {
        Rejection::check_length(bins.len(), self.weights.len())?;
        Ok(self.labels().write_unlabelled("bins", &as_packing(bins)))
    }

    fn read_solution(&self, json: &Value) -> Result<Vec<usize>, Rejection> {
        self.labels().read_partition(json, "bins")
    }

    fn picture(&self, bins: &Vec<usize>) -> Result<Picture, Rejection> {
        self.evaluate(bins)
            .map(|_| Picture::Classes { labels: self.labels().all(), classes: as_packing(&compacted(bins).0) })
    }
}
