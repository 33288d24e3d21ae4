//! The variables and the block of a node's relaxation: one variable for each undecided entry of `Y` on the groups.

use std::ops::Range;

use misdp_admm::internal::{Block, Program, Slot, packed};
use serde::{Deserialize, Serialize};

use crate::cut::{Context, Terms};
use crate::domain::Domain;

/// Three ways to say that `Y` has rank at most `K`, equivalent where they apply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Frame {
    /// `KY - J`, where all groups are present and `K` is decided.
    Centred,
    /// `Y` itself, where anchors bound its rank.
    Anchored,
    /// `[Y d; d' K]` with `d` the diagonal.
    Bordered,
}

pub(crate) struct Layout {
    pub(crate) frame: Frame,
    /// The lower triangle of `Y`.
    pub(crate) entries: Vec<Slot>,
    pub(crate) classes: Slot,
    /// The two groups of each variable; the variable of `K`, if any, comes after them.
    pub(crate) pairs: Vec<(usize, usize)>,
    /// The side variables come last, each in its own unit.
    pub(crate) side_variables: Range<usize>,
}

impl Layout {
    pub(crate) fn new(context: &Context<'_>, domain: &Domain, inherited: Option<Frame>) -> Self {
        let Context { problem, groups, .. } = context;
        let variable = |index: usize| Slot { constant: 0.0, coefficient: 1.0, variable: index as u32 };
        let (mut entries, mut pairs) = (Vec::with_capacity(packed(groups.len(), 0)), Vec::new());
        for first in 0..groups.len() {
            for (second, &apart) in groups.apart(first)[..=first].iter().enumerate() {
                let is_alias = problem.anchors == 1 && second == 0;
                entries.push(if apart || is_alias || (first == second && groups.present[first]) {
                    Slot::constant(f64::from(!apart))
                } else {
                    pairs.push((first, second));
                    variable(pairs.len() - 1)
                });
            }
            if problem.anchors == 1 && !groups.apart(first)[0] {
                entries[packed(first, 0)] = entries[packed(first, first)];
            }
        }
        let decided = domain.fewest_classes() == domain.most_classes();
        let classes = if decided { Slot::constant(domain.most_classes() as f64) } else { variable(pairs.len()) };
        let frame = match () {
            () if decided && !groups.present.contains(&false) && inherited != Some(Frame::Anchored) => Frame::Centred,
            () if problem.anchors > 0 => Frame::Anchored,
            () => Frame::Bordered,
        };
        let first_side = pairs.len() + usize::from(!decided);
        Self { frame, entries, classes, pairs, side_variables: first_side..first_side + context.side_variables.len() }
    }

    pub(crate) fn variables(&self) -> usize {
        self.side_variables.end
    }

    pub(crate) fn program(&self, context: &Context<'_>, domain: &Domain) -> Program {
        let Context { problem, groups, .. } = context;
        let mut objective = Collector::new(self);
        let costs = groups.costs(problem);
        (0..groups.len()).for_each(|g| (0..=g).for_each(|h| objective.entry(g, h, costs[g * groups.len() + h])));
        objective.classes(problem.class_cost);
        let mut bounds = vec![(0.0, 1.0); self.pairs.len()];
        bounds.resize(self.side_variables.start, (domain.fewest_classes() as f64, domain.most_classes() as f64));
        for (position, side) in context.side_variables.iter().enumerate() {
            objective.side_variable(position, side.cost * side.unit);
            bounds.push((side.bounds.lower / side.unit, side.bounds.upper / side.unit));
        }
        let offset = problem.offset + objective.constant - problem.cost_error;
        Program { offset, cost: objective.coefficients, bounds, blocks: vec![self.block(context)] }
    }

    fn block(&self, context: &Context<'_>) -> Block {
        let (groups, most) = (context.groups, self.classes.constant);
        let (mut entries, mut scales) = (self.entries.clone(), vec![1.0; groups.len()]);
        match self.frame {
            Frame::Centred => {
                for slot in &mut entries {
                    (slot.constant, slot.coefficient) = (most * slot.constant - 1.0, most * slot.coefficient);
                }
                scales.iter_mut().for_each(|scale| *scale /= most.sqrt());
            }
            Frame::Anchored => {}
            Frame::Bordered => {
                entries.extend((0..groups.len()).map(|group| self.entries[packed(group, group)]).chain([self.classes]));
                scales.push(1.0);
            }
        }
        Block { entries, null_vectors: self.null_vectors(context), scales }
    }

    /// A function `u(C) + b` that vanishes on all `K` classes gives the null vector `(u, b)` (Lemma 1). Those of the
    /// class rows come first, and then that of the clique.
    pub(crate) fn null_vectors(&self, context: &Context<'_>) -> Vec<Vec<f64>> {
        let groups = context.groups;
        let null_vector = |weights: &[(usize, f64)], constant: f64| {
            let mut vector = vec![0.0; groups.len() + usize::from(self.frame == Frame::Bordered)];
            weights.iter().for_each(|&(group, weight)| vector[group] = weight);
            vector[groups.len()..].fill(constant);
            vector
        };
        let equations = context.slacks.iter().map(|sides| &sides[0]).filter(|slack| slack.vanishes);
        let mut null_vectors: Vec<Vec<f64>> = equations.map(|slack| null_vector(&slack.weights, slack.any)).collect();
        if context.filled && self.frame != Frame::Anchored {
            null_vectors
                .push(null_vector(&groups.clique.iter().map(|&member| (member, 1.0)).collect::<Vec<_>>(), -1.0));
        }
        null_vectors
    }
}

/// Sums terms on entries into terms on variables.
pub(crate) struct Collector<'a> {
    layout: &'a Layout,
    coefficients: Vec<f64>,
    touched: Vec<u32>,
    constant: f64,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self { layout, coefficients: vec![0.0; layout.variables()], touched: Vec::new(), constant: 0.0 }
    }

    #[inline]
    fn add(&mut self, slot: Slot, coefficient: f64) {
        if slot.coefficient == 0.0 {
            self.constant += coefficient * slot.constant;
        } else if coefficient != 0.0 {
            self.coefficients[slot.variable as usize] += coefficient;
            self.touched.push(slot.variable);
        }
    }

    /// Moves the sum's terms into `terms`, returns its constant, and starts anew.
    pub(crate) fn finish(&mut self, terms: &mut Vec<(u32, f64)>) -> f64 {
        terms.clear();
        let sums = self
            .touched
            .drain(..)
            .map(|variable| (variable, std::mem::take(&mut self.coefficients[variable as usize])));
        terms.extend(sums.filter(|term| term.1 != 0.0));
        std::mem::take(&mut self.constant)
    }
}

impl Terms for Collector<'_> {
    #[inline]
    fn entry(&mut self, first: usize, second: usize, coefficient: f64) {
        self.add(self.layout.entries[packed(first, second)], coefficient);
    }

    fn classes(&mut self, coefficient: f64) {
        self.add(self.layout.classes, coefficient);
    }

    fn side_variable(&mut self, position: usize, coefficient: f64) {
        let variable = (self.layout.side_variables.start + position) as u32;
        self.add(Slot { constant: 0.0, coefficient: 1.0, variable }, coefficient);
    }
}
