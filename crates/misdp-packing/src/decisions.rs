//! A node's domain as rows of the model, and back.

use misdp_model::{Expr, Var};
use misdp_structure::Interval;
use misdp_tree::Decision;

use crate::domain::Domain;
use crate::packer::Packer;

impl Packer<'_> {
    /// What the domain has decided beyond the root: merges, presence, pairs kept apart, and the number of classes.
    pub(crate) fn decisions_of(&self, domain: &Domain) -> Vec<Decision> {
        let (root, lmi) = (&self.problem.root, &self.model.lmis()[self.embedding.blocks[0]]);
        let mut pairs = Vec::new();
        for point in 0..domain.points().min(root.points()) {
            if self.problem.anchors == 1 {
                pairs.push((point, 0));
            } else if domain.leader(point) == point {
                pairs.extend((0..=point).filter(|&other| domain.leader(other) == other).map(|other| (point, other)));
            } else {
                pairs.push((point, domain.leader(point)));
            }
        }
        let mut decisions = Vec::new();
        for (i, j) in pairs.into_iter().filter(|&(i, j)| root.entry(i, j).is_none()) {
            let Some(joins) = domain.entry(i, j) else { continue };
            let (lower, upper) = if joins { (0.5, f64::INFINITY) } else { (f64::NEG_INFINITY, 0.5) };
            decisions.push(Decision::new(self.embedding.layout.indicator(lmi, i, j), lower, upper));
        }
        let classes = &self.embedding.classes;
        if !classes.terms.is_empty() && self.problem.class_cost > 0.0 {
            let sum = Expr::new(classes.terms.iter().map(|term| (Var::from_index(term.0), term.1)), classes.constant);
            decisions.push(Decision::new(
                sum,
                domain.fewest_classes() as f64 - 0.5,
                domain.most_classes() as f64 + 0.5,
            ));
        }
        decisions
    }

    /// The root with each entry decided that one of the decisions forces on its own.
    pub(crate) fn domain_within(&self, decisions: &[Decision]) -> Domain {
        let (mut domain, positions) = (self.problem.root.clone(), &self.embedding.positions);
        for decision in decisions {
            let Some((form, size)) = self.embedding.restated(decision.terms()) else { continue };
            let sides = Interval { lower: decision.lower(), upper: decision.upper() };
            let sides = sides.shifted(-form.constant).widened(misdp_model::tolerance::FINEST_ROW * size);
            if let Some(&(_, coefficient)) = form.terms.last().filter(|term| term.0 == positions.classes()) {
                if form.terms.len() == 1 && self.problem.class_cost > 0.0 {
                    let classes = sides.scaled(coefficient.recip());
                    domain.limit_classes(classes.lower.ceil() as usize, classes.upper.floor() as usize);
                }
                continue;
            }
            let reach = form.terms.iter().fold(Interval::at(0.0), |reach, term| reach.with_optional(term.1));
            for &(symbol, coefficient) in &form.terms {
                let Some((i, j)) = positions.pair(symbol) else { continue };
                if reach.upper - coefficient.abs() < sides.lower {
                    domain.decide(i, j, coefficient > 0.0);
                } else if reach.lower + coefficient.abs() > sides.upper {
                    domain.decide(i, j, coefficient < 0.0);
                }
            }
        }
        domain
    }
}
