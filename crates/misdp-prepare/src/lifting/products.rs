//! The products of some variables with two values, as affine expressions.

use misdp_model::{Domain, Expr, Lmi, Model, Var};
use misdp_structure::packed;

use crate::edit::{Edit, NewBlock};

pub(super) struct Products {
    /// The lower triangle, row by row.
    entries: Vec<Expr>,
    /// No variable is larger than this, nor is 1.
    reach: f64,
}

impl Products {
    fn new(model: &Model, variables: &[Var], mut product: impl FnMut(usize, usize) -> Expr) -> Self {
        let mut entries = Vec::new();
        let mut reach: f64 = 1.0;
        for (first, &variable) in variables.iter().enumerate() {
            entries.extend((0..first).map(|second| product(first, second)));
            // `(x - lower)(x - upper)` is zero.
            let domain = model.domains()[variable.index()];
            entries.push(Expr::new([(variable, domain.lower() + domain.upper())], -domain.lower() * domain.upper()));
            reach = reach.max(domain.lower().abs()).max(domain.upper().abs());
        }
        Self { entries, reach }
    }

    /// Reads them from a block of rank one, if one of its rows has a constant diagonal and an entry for each variable.
    pub(super) fn in_block(model: &Model, lmi: &Lmi, variables: &[Var]) -> Option<Self> {
        let (border, places) =
            (0..lmi.order()).find_map(|border| Some((border, places_in_row(lmi, border, variables)?)))?;
        let corner = lmi.entry(border, border).constant;
        // The corner times an entry is the product of the two entries beside it, each `factor * x + offset`.
        Some(Self::new(model, variables, |first, second| {
            let [one, other] = [first, second].map(|variable| lmi.entry(border, places[variable]));
            let mut product = lmi.entry(places[first], places[second]).to_expr() * corner;
            product.add_term(variables[first], -one.terms[0].1 * other.constant);
            product.add_term(variables[second], -other.terms[0].1 * one.constant);
            (product - one.constant * other.constant) / (one.terms[0].1 * other.terms[0].1)
        }))
    }

    /// Adds a variable for each product, and the block `[1 x'; x X]`.
    pub(super) fn in_new_block(model: &Model, variables: &[Var], origin: usize, edit: &mut Edit) -> Self {
        let products = Self::new(model, variables, |_, _| edit.new_variable(model, Domain::REAL).into());
        let mut entries = vec![(0, 0, Expr::from(1.0))];
        let mut pairs = Vec::new();
        for (first, &variable) in variables.iter().enumerate() {
            entries.push((first + 1, 0, variable.into()));
            entries.extend((0..=first).map(|second| (first + 1, second + 1, products.of(first, second).clone())));
            pairs.extend(variables[..first].iter().map(|other| (variable.index(), other.index())));
        }
        edit.new_blocks.push(NewBlock { origin: Some(origin), order: variables.len() + 1, entries });
        edit.new_values = Some(Box::new(move |old| pairs.iter().map(|&(one, other)| old[one] * old[other]).collect()));
        products
    }

    pub(super) fn of(&self, first: usize, second: usize) -> &Expr {
        &self.entries[packed(first, second)]
    }

    pub(super) fn reach(&self) -> f64 {
        self.reach
    }

    /// Whether all their numbers are quarters, as those of the usual blocks are.
    pub(super) fn are_exact(&self) -> bool {
        let is_quarters = |number: f64| (4.0 * number).fract() == 0.0;
        self.entries
            .iter()
            .all(|entry| is_quarters(entry.constant()) && entry.terms().iter().all(|term| is_quarters(term.1)))
    }
}

/// For each variable, a column in which the row's entry depends on that variable alone.
fn places_in_row(lmi: &Lmi, row: usize, variables: &[Var]) -> Option<Vec<usize>> {
    let corner = lmi.entry(row, row);
    if !corner.terms.is_empty() || corner.constant <= 0.0 {
        return None;
    }
    let mut places = vec![None; variables.len()];
    for column in 0..lmi.order() {
        if let [(variable, _)] = lmi.entry(row, column).terms
            && let Ok(position) = variables.binary_search(variable)
        {
            places[position] = Some(column);
        }
    }
    places.into_iter().collect()
}
