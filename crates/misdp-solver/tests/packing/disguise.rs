//! Writing an instance as a model, plainly or the way that another tool might.

use std::collections::{BTreeMap, BTreeSet};

use misdp_model::{Domain, Expr, Model, Var};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::instance::{Family, Feature, Instance, Labels, Sum};

pub(super) struct Written {
    pub(super) model: Model,
    /// What each variable stands for.
    meanings: Vec<Sum>,
    /// The model's objective is the instance's times this.
    pub(super) sign: f64,
}

impl Written {
    pub(super) fn point(&self, labels: &Labels) -> Vec<f64> {
        self.meanings.iter().map(|sum| sum.iter().map(|term| term.1 * term.0.value(labels)).sum()).collect()
    }
}

/// In disguise, variables, rows and each block's indices are shuffled and the last two rescaled. At random, bounds are
/// rows, equations are two rows, blocks are matrix variables, and products that the block forces are continuous.
pub(super) fn write(instance: &Instance, disguised: bool, random: &mut Random) -> Written {
    let [bound_rows, split_equations, matrix_variables, continuous, maximise] =
        [(); 5].map(|()| disguised && random.random());
    let factor =
        |random: &mut Random| if disguised { *[1.0, 2.0, 0.1, 7.3, 100.0].choose(random).unwrap() } else { 1.0 };
    let in_blocks = instance.blocks.iter().flatten().flatten().flatten().map(|term| term.0);
    let mut features: Vec<Feature> =
        in_blocks.filter(|&feature| feature != Feature::One).collect::<BTreeSet<_>>().into_iter().collect();
    if disguised {
        features.shuffle(random);
    }
    let (mut model, mut meanings, mut rows) = (Model::new(), Vec::new(), Vec::new());
    let mut variables: BTreeMap<Feature, Var> = BTreeMap::new();
    for feature in features {
        let (lower, upper, forced) = match feature {
            Feature::Classes => (1.0, 9.0, true),
            Feature::Placed(..) => (f64::NEG_INFINITY, f64::INFINITY, true),
            Feature::Signs(..) => (-1.0, 1.0, true),
            Feature::Together(..) => (0.0, 1.0, matches!(instance.family, Family::Labelled | Family::TwoBlocks)),
            other => (0.0, 1.0, matches!(other, Feature::Both(..))),
        };
        let whole = if bound_rows { Domain::INTEGER } else { Domain::integer(lower, upper) };
        let variable =
            model.scalar("x", if forced && (continuous || upper.is_infinite()) { whole.relaxed() } else { whole });
        rows.extend((bound_rows && upper.is_finite()).then(|| (lower, Expr::from(variable), upper)));
        variables.insert(feature, variable);
        meanings.push(vec![(feature, 1.0)]);
    }
    let expression = |sum: &Sum, factor: f64| {
        let constant: f64 = sum.iter().filter(|term| term.0 == Feature::One).map(|term| term.1).sum();
        let terms = sum.iter().filter(|term| term.0 != Feature::One).map(|term| (variables[&term.0], term.1));
        Expr::new(terms, constant).simplified() * factor
    };
    for block in &instance.blocks {
        let mut places: Vec<(usize, f64)> = (0..block.len()).map(|index| (index, factor(random))).collect();
        if disguised {
            places.shuffle(random);
        }
        let mut entries = Vec::new();
        for (row, &(i, left)) in places.iter().enumerate() {
            for (column, &(j, right)) in places[..=row].iter().enumerate() {
                let sum = &block[i.max(j)][i.min(j)];
                let mut entry = expression(sum, left * right);
                if matrix_variables {
                    let own = Expr::from(model.scalar("entry", Domain::REAL));
                    meanings.push(sum.iter().map(|term| (term.0, term.1 * left * right)).collect());
                    rows.push((0.0, std::mem::replace(&mut entry, own.clone()) - own, 0.0));
                }
                entries.push((row, column, entry));
            }
        }
        model.psd_entries(block.len(), entries).unwrap();
    }
    for (lower, sum, upper) in &instance.rows {
        let factor = factor(random);
        rows.push((lower * factor, expression(sum, factor), upper * factor));
    }
    if split_equations {
        let halves = |(lower, row, upper): (f64, Expr, f64)| {
            [(lower, row.clone(), f64::INFINITY), (-upper, row * -1.0, f64::INFINITY)]
        };
        rows = rows.into_iter().flat_map(halves).filter(|row| row.0.is_finite()).collect();
    }
    if disguised {
        rows.shuffle(random);
    }
    rows.into_iter().for_each(|(lower, row, upper)| model.constrain(row.between(lower, upper)).unwrap());
    let sign = if maximise { -1.0 } else { 1.0 };
    let objective = expression(&instance.objective, sign);
    if maximise { model.maximize(objective) } else { model.minimize(objective) }.unwrap();
    Written { model, meanings, sign }
}
