//! Recognition of `[I F'; F G]` where `F` is affine in binary variables and `G = FF'` is forced, as in the
//! matrix-lifted QAP (de Meijer and Sotirov, model (20)).
//!
//! `G - FF'` is PSD, so its row `i` is zero once `G_ii = |F_i|^2`. Every entry is then a quadratic function of the
//! binary variables, and so a linear one of their vector lifting, whose relaxation is far stronger.

use std::collections::{BTreeSet, HashMap, HashSet};

use misdp_model::tolerance::INTEGRALITY;
use misdp_model::{Lmi, Model};

use super::block::{Kind, Layout, Shape, Symbols};
use super::form::Form;
use super::system::System;
use crate::Interval;
use crate::packed;

/// The lifting has a row for each binary variable.
const MOST_VARIABLES: usize = 700;

pub(crate) fn recognise(model: &Model, system: &System) -> Option<Shape> {
    let [lmi] = model.lmis() else { return None };
    let block = Gram::new(lmi, system);
    let candidates: Vec<usize> = (0..lmi.order()).filter(|&index| block.is_anchor(index)).collect();
    let mut anchors: Vec<usize> = Vec::new();
    for next in candidates {
        if anchors.iter().all(|&anchor| block.entry(anchor, next).as_constant() == Some(0.0)) {
            anchors.push(next);
        }
    }
    let items: Vec<usize> = (0..lmi.order()).filter(|index| !anchors.contains(index)).collect();
    let factors = anchors.iter().flat_map(|&anchor| items.iter().map(move |&item| (anchor, item)));
    let variables: BTreeSet<usize> =
        factors.flat_map(|(anchor, item)| &block.entry(anchor, item).terms).map(|term| term.0).collect();
    (1..=MOST_VARIABLES).contains(&variables.len()).then_some(())?;
    let points: HashMap<usize, usize> = variables.iter().copied().zip(1..).collect();
    let symbols = Symbols { variables: system.bounds.len(), one_anchor: true };
    let lifting = Lifting { block: &block, anchors, conflicts: conflicts(system, &points), points, symbols };

    let own: HashMap<usize, usize> =
        variables.iter().map(|&v| (symbols.index(lifting.points[&v], lifting.points[&v]), v)).collect();
    let is_tight = |&item: &usize| {
        let square = lifting.product(item, item);
        let linear: Option<Vec<_>> = square.terms.iter().map(|term| Some((*own.get(&term.0)?, term.1))).collect();
        let size = square.unit().max(f64::MIN_POSITIVE);
        linear.is_some_and(|terms| {
            system.vanishes(&block.entry(item, item).plus(-1.0, &Form::new(terms, square.constant)).divided(size))
        })
    };
    let loose: Vec<usize> = items.iter().copied().filter(|item| !is_tight(item)).collect();
    (loose.len() < items.len() && block.is_unconstrained(model, &loose)).then_some(())?;

    let mut equations: Vec<Form> =
        own.iter().map(|(&symbol, &variable)| Form::symbol(variable).plus(-1.0, &Form::symbol(symbol))).collect();
    equations.extend(lifting.conflicts.iter().map(|&symbol| Form::symbol(symbol)));
    equations.sort_by_key(|equation| equation.terms[0].0);
    for (position, &first) in items.iter().enumerate() {
        equations.extend(
            items[..=position]
                .iter()
                .map(|&second| block.entry(first, second).plus(-1.0, &lifting.product(first, second))),
        );
    }
    let layout = Layout {
        kind: Kind::Products,
        rows: [0].into_iter().chain(variables).collect(),
        scales: Vec::new(),
        apart: 0.0,
    };
    Some(Shape { layout, anchors: 1, classes: Form::constant(1.0), equations, is_exact: true })
}

struct Gram<'a> {
    system: &'a System,
    order: usize,
    entries: Vec<Form>,
}

impl<'a> Gram<'a> {
    fn new(lmi: &Lmi, system: &'a System) -> Self {
        let mut entries = vec![Form::default(); packed(lmi.order(), 0)];
        for entry in lmi.entries() {
            entries[packed(entry.row, entry.column)] =
                system.substitution.reduce(Form::of_model(entry.terms, entry.constant));
        }
        Self { system, order: lmi.order(), entries }
    }

    fn entry(&self, row: usize, column: usize) -> &Form {
        &self.entries[packed(row, column)]
    }

    /// Whether a row has a positive constant on the diagonal and only binary variables beside it.
    fn is_anchor(&self, index: usize) -> bool {
        let is_binary = |variable: usize| {
            self.system.integer[variable] && Interval { lower: 0.0, upper: 1.0 }.covers(self.system.bounds[variable])
        };
        self.entry(index, index).as_constant().is_some_and(|value| value > 0.0)
            && (0..self.order).all(|other| self.entry(index, other).terms.iter().all(|term| is_binary(term.0)))
    }

    /// Whether each entry among these indices is a free variable that occurs nowhere else, so that `FF'` may be chosen.
    fn is_unconstrained(&self, model: &Model, indices: &[usize]) -> bool {
        let System { integer, bounds, rows, substitution, .. } = self.system;
        let objective = substitution.reduce(Form::of_model(model.objective().terms(), 0.0));
        let mut uses = vec![0; bounds.len()];
        let forms = self.entries.iter().chain(rows.iter().map(|row| &row.form)).chain([&objective]);
        forms.flat_map(|form| &form.terms).for_each(|term| uses[term.0] += 1);
        let is_free = |form: &Form| matches!(form.terms[..], [(own, _)] if uses[own] == 1 && !integer[own] && bounds[own] == Interval::ALL);
        indices.iter().all(|&row| indices.iter().all(|&column| is_free(self.entry(row, column))))
    }
}

/// The symbols of the pairs of points that some row keeps from both being one.
fn conflicts(system: &System, points: &HashMap<usize, usize>) -> HashSet<usize> {
    let (symbols, mut conflicts) = (Symbols { variables: system.bounds.len(), one_anchor: true }, HashSet::new());
    for row in &system.rows {
        let Some(&(_, weight)) = row.form.terms.first() else { continue };
        let members: Option<Vec<usize>> =
            row.form.terms.iter().map(|term| points.get(&term.0).copied().filter(|_| term.1 == weight)).collect();
        if let Some(members) = members.filter(|_| row.sides.scaled(weight.recip()).upper < 2.0 - INTEGRALITY) {
            conflicts.extend(
                (0..members.len())
                    .flat_map(|i| (0..i).map(move |j| (i, j)))
                    .map(|(i, j)| symbols.index(members[i], members[j])),
            );
        }
    }
    conflicts
}

struct Lifting<'a> {
    block: &'a Gram<'a>,
    anchors: Vec<usize>,
    /// The point of each binary variable; point 0 stands for the constant 1.
    points: HashMap<usize, usize>,
    conflicts: HashSet<usize>,
    symbols: Symbols,
}

impl Lifting<'_> {
    /// An entry of `FF'`, in the entries of the lifting.
    fn product(&self, first: usize, second: usize) -> Form {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for &anchor in &self.anchors {
            let pivot = self.block.entry(anchor, anchor).constant;
            let [left, right] = [first, second].map(|item| {
                let form = self.block.entry(anchor, item);
                let terms = form.terms.iter().map(|term| (self.points[&term.0], term.1));
                terms.chain([(0, form.constant)]).filter(|term| term.1 != 0.0).collect::<Vec<_>>()
            });
            for (&(i, a), &(j, b)) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
                if i + j == 0 {
                    constant += a * b / pivot
                } else {
                    terms.push((self.symbols.index(i, j), a * b / pivot))
                }
            }
        }
        let mut form = Form::new(terms, constant);
        form.terms.retain(|term| !self.conflicts.contains(&term.0));
        form
    }
}
