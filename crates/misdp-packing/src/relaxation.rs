//! A node's relaxation: the running ADMM, its rows with their reasons, and what children inherit from it.

use std::collections::HashSet;

use misdp_admm::internal::{Admm, Precision, Row, Slot, packed};
use misdp_model::tolerance::{FEASIBILITY, FINEST_ROW};
use serde::{Deserialize, Serialize};

use crate::cut::{Context, Cut, Factor, Side};
use crate::domain::Domain;
use crate::layout::{Collector, Frame, Layout};
use crate::problem::Packing;
use crate::separate::Fractional;
use misdp_structure::Interval;
use misdp_structure::hash;

/// The last iterate of an ancestor, named by its groups.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Warm {
    leaders: Vec<u32>,
    pub(crate) frame: Frame,
    /// The lower triangle of `Y`.
    entries: Vec<f32>,
    classes: f64,
    duals: Vec<f32>,
    cuts: Vec<(Cut, f32)>,
    penalty: f64,
    /// Each in its own unit.
    #[serde(skip)]
    side_values: Vec<f64>,
}

impl Warm {
    pub(crate) fn bytes(&self) -> usize {
        4 * (self.leaders.len() + self.entries.len() + self.duals.len()) + 80 * self.cuts.len()
    }
}

struct Held {
    cut: Cut,
    key: u64,
    /// Equations and the extension's rows stay even while their multiplier is zero.
    permanent: bool,
}

pub(crate) struct Relaxation<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) layout: &'a Layout,
    pub(crate) admm: Admm,
    /// In debug mode, the variables at the known optimum.
    optimum: Option<Vec<f64>>,
    /// A row that cut the known optimum off.
    pub(crate) faulty: Option<Cut>,
    /// A row that cannot hold anywhere in the box.
    pub(crate) infeasible: Option<Cut>,
    bounds: Vec<(f64, f64)>,
    held: Vec<Held>,
    keys: HashSet<u64>,
    collector: Collector<'a>,
    terms: Vec<(u32, f64)>,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        layout: &'a Layout,
        domain: &Domain,
        warm: Option<&Warm>,
        optimum: Option<&Packing>,
    ) -> Self {
        let (groups, program) = (context.groups, layout.program(context, domain));
        let bounds = program.bounds.clone();
        let admm = if let Some(warm) = warm {
            let (point, duals) = inherit(warm, context, layout, program.blocks[0].order());
            let mut admm = Admm::new(program, &point, warm.penalty, Precision::Single);
            admm.start_duals(&duals);
            admm
        } else {
            // One class holds few of the points, whereas several classes hold most of them.
            let norm = if context.problem.anchors == 1 {
                2.0 * (groups.len() as f64).sqrt()
            } else {
                0.7 * groups.len() as f64
            };
            let size = cost_norm(context, layout, &program.cost) / norm;
            let penalty = if size > 0.0 { size } else { 1.0 };
            let mut point: Vec<f64> = bounds[..layout.side_variables.start].iter().map(|bound| bound.0).collect();
            point.extend(side_start(context, &[]));
            let mut admm = Admm::new(program, &point, penalty, Precision::Single);
            if context.problem.anchors == 1 {
                admm.start_cold();
            }
            admm
        };
        let optimum = optimum.map(|packing| {
            let entries =
                layout.pairs.iter().map(|&(g, h)| f64::from(packing.joins(groups.leaders[g], groups.leaders[h])));
            entries.chain([context.problem.classes_paid(packing) as f64]).collect()
        });
        let (held, keys, collector, terms) = (Vec::new(), HashSet::new(), Collector::new(layout), Vec::new());
        let mut relaxation = Self {
            context,
            layout,
            admm,
            optimum,
            faulty: None,
            infeasible: None,
            bounds,
            held,
            keys,
            collector,
            terms,
        };
        for (cut, multiplier) in warm.iter().flat_map(|warm| &warm.cuts) {
            relaxation.add(cut.clone(), f64::from(*multiplier));
        }
        relaxation.add_own_rows(warm.is_none());
        relaxation
    }

    /// Adds the extension's rows, the equations on classes, and at a cold start all class rows. Other rows wait until they are violated.
    fn add_own_rows(&mut self, cold: bool) {
        let Context { problem, groups, slacks, filled, mixed_rows, .. } = self.context;
        for (index, row) in mixed_rows.iter().enumerate() {
            self.add(Cut::Mixed(index as u32), if cold { row.price } else { 0.0 });
        }
        let leaders = || groups.leaders.iter().map(|&leader| leader as u32);
        if *filled && problem.anchors != 1 {
            leaders().for_each(|leader| _ = self.add(Cut::Cover(leader), 0.0));
        }
        for (row, sides) in slacks.iter().enumerate().filter(|(_, sides)| cold || sides[0].tight) {
            let centres = if problem.anchors == 1 { 1 } else { groups.len() };
            for &side in &[Side::Lower, Side::Upper][..if sides[0].tight { 1 } else { 2 }] {
                let product = |leader| Cut::Product { row: row as u32, side, factor: Factor::Inside(leader) };
                leaders().take(centres).for_each(|leader| _ = self.add(product(leader), 0.0));
            }
        }
    }

    /// Adds a row unless the bounds imply it or it is there already, and tells which.
    pub(crate) fn add(&mut self, cut: Cut, multiplier: f64) -> bool {
        if !self.context.allows(&cut) {
            return false;
        }
        let sides = cut.expand(self.context, &mut self.collector);
        let sides = sides.shifted(-self.collector.finish(&mut self.terms));
        let reach = self.terms.iter().fold(Interval::at(0.0), |reach, &(variable, coefficient)| {
            let (lower, upper) = self.bounds[variable as usize];
            reach.plus(Interval { lower, upper }.scaled(coefficient))
        });
        let is_mixed = matches!(cut, Cut::Mixed(_));
        if let Some(optimum) = self.optimum.as_ref().filter(|_| !is_mixed)
            && sides.excess(self.terms.iter().map(|term| term.1 * optimum[term.0 as usize]).sum()) > FINEST_ROW
        {
            self.faulty = Some(cut.clone());
        }
        if sides.misses(reach.widened(FEASIBILITY)) {
            self.infeasible = Some(cut.clone());
        }
        if self.terms.is_empty() || sides.covers(reach) {
            return false;
        }
        let parts = self.terms.iter().map(|term| hash([u64::from(term.0), term.1.to_bits()]));
        let key = parts.fold(hash([(sides.lower + 0.0).to_bits(), (sides.upper + 0.0).to_bits()]), u64::wrapping_add);
        let is_new = self.keys.insert(key);
        if is_new {
            self.admm.add_row(Row { terms: &self.terms, lower: sides.lower, upper: sides.upper }, multiplier);
            self.held.push(Held { cut, key, permanent: is_mixed || sides.lower == sides.upper });
        }
        is_new
    }

    /// The reason of each of the engine's rows.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = &Cut> {
        self.held.iter().map(|held| &held.cut)
    }

    pub(crate) fn drop_idle_rows(&mut self) {
        let keep: Vec<bool> = self
            .held
            .iter()
            .enumerate()
            .map(|(row, held)| held.permanent || self.admm.multiplier(row) != 0.0)
            .collect();
        self.admm.retain_rows(|row| keep[row]);
        let mut keep = keep.into_iter();
        self.held.retain(|held| keep.next() == Some(true) || !self.keys.remove(&held.key));
    }

    fn value(&self, slot: Slot) -> f64 {
        if slot.coefficient == 0.0 { slot.constant } else { self.admm.point()[slot.variable as usize] }
    }

    pub(crate) fn point(&self) -> Fractional {
        let order = self.context.groups.len();
        let mut entries = vec![0.0; order * order];
        for first in 0..order {
            for (second, &slot) in self.layout.entries[packed(first, 0)..][..=first].iter().enumerate() {
                let value = self.value(slot) as f32;
                (entries[first * order + second], entries[second * order + first]) = (value, value);
            }
        }
        Fractional { order, entries, classes: self.value(self.layout.classes) }
    }

    pub(crate) fn warm(&self) -> Warm {
        let cuts = self.held.iter().enumerate().map(|(row, held)| (&held.cut, self.admm.multiplier(row) as f32));
        Warm {
            leaders: self.context.groups.leaders.iter().map(|&leader| leader as u32).collect(),
            frame: self.layout.frame,
            entries: self.layout.entries.iter().map(|&slot| self.value(slot) as f32).collect(),
            classes: self.value(self.layout.classes),
            duals: self.admm.duals().into_iter().map(|dual| (dual / self.admm.penalty()) as f32).collect(),
            cuts: cuts
                .filter(|cut| cut.1 != 0.0 && cut.1.is_finite())
                .map(|(cut, multiplier)| (cut.clone(), multiplier))
                .collect(),
            penalty: self.admm.penalty(),
            side_values: self.admm.point()[self.layout.side_variables.clone()].to_vec(),
        }
    }

    /// The side variables in the model's units.
    pub(crate) fn side_values(&self) -> Vec<f64> {
        let values = &self.admm.point()[self.layout.side_variables.clone()];
        values.iter().zip(self.context.side_variables).map(|(value, side)| value * side.unit).collect()
    }

    /// The multiplier of each of the extension's rows.
    pub(crate) fn mixed_multipliers(&self) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.context.mixed_rows.len()];
        for (row, held) in self.held.iter().enumerate().take_while(|_| !self.context.mixed_rows.is_empty()) {
            if let Cut::Mixed(index) = held.cut {
                multipliers[index as usize] = self.admm.multiplier(row);
            }
        }
        multipliers
    }
}

/// Maps an iterate through the merges since: entries of `Y` are averaged, and rows of the dual matrix summed.
fn inherit(warm: &Warm, context: &Context<'_>, layout: &Layout, order: usize) -> (Vec<f64>, Vec<f64>) {
    let mut rows: Vec<Option<usize>> =
        warm.leaders.iter().map(|&leader| context.groups.of_point[leader as usize]).collect();
    let groups = rows.len();
    let mut factor = warm.penalty;
    match (warm.frame, layout.frame) {
        (Frame::Bordered, Frame::Bordered) => rows.push(Some(order - 1)),
        (Frame::Bordered, _) => factor /= layout.classes.constant,
        _ => {}
    }
    let mut sums = vec![(0.0, 0.0); layout.pairs.len()];
    let mut duals = vec![0.0; packed(order, 0)];
    for (old_first, first) in rows.iter().enumerate().filter_map(|(old, new)| Some((old, (*new)?))) {
        for (old_second, second) in rows[..=old_first].iter().enumerate().filter_map(|(old, new)| Some((old, (*new)?)))
        {
            let (old, new) = (packed(old_first, old_second), packed(first, second));
            duals[new] += factor
                * f64::from(warm.duals[old])
                * if first == second && old_first != old_second { 2.0 } else { 1.0 };
            if old_first < groups && layout.entries[new].coefficient != 0.0 {
                let sum = &mut sums[layout.entries[new].variable as usize];
                *sum = (sum.0 + f64::from(warm.entries[old]), sum.1 + 1.0);
            }
        }
    }
    let mut point: Vec<f64> = sums.into_iter().map(|(sum, count)| sum / count).collect();
    point.resize(layout.side_variables.start, warm.classes);
    point.extend(side_start(context, &warm.side_values));
    (point, duals)
}

/// The side variables in their own units: the inherited values within today's bounds, or else the cheapest.
fn side_start(context: &Context<'_>, inherited: &[f64]) -> impl Iterator<Item = f64> {
    context.side_variables.iter().enumerate().map(|(position, side)| {
        let value = inherited.get(position).map_or(side.cheap_end(side.bounds), |value| value * side.unit);
        value.max(side.bounds.lower).min(side.bounds.upper) / side.unit
    })
}

/// The norm of the costs that fall on the block, with those that the side variables pass on.
fn cost_norm(context: &Context<'_>, layout: &Layout, costs: &[f64]) -> f64 {
    let own: f64 = costs[..layout.side_variables.start].iter().map(|cost| cost * cost).sum();
    let passed_on = context.mixed_rows.iter().flat_map(|row| row.terms.iter().map(|term| (row.price * term.2).powi(2)));
    (own + passed_on.sum::<f64>()).sqrt()
}
