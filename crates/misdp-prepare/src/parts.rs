//! Parts of a model that share no variable, so that their optima add up.

use misdp_model::{Expr, Lmi, Model, ModelError, Term, Var};

use crate::components::{Components, Split};

#[derive(Default)]
pub struct Part {
    /// Its objective has no constant.
    pub model: Model,
    /// The whole model's index of each variable, row, block and membership.
    pub(crate) variables: Vec<usize>,
    pub(crate) rows: Vec<usize>,
    pub(crate) blocks: Vec<usize>,
    pub(crate) memberships: Vec<usize>,
}

impl Part {
    /// Its share of a point of the whole model.
    pub fn restrict(&self, whole: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&variable| whole[variable]).collect()
    }

    /// Writes its point into one of the whole model.
    pub fn insert(&self, point: &[f64], whole: &mut [f64]) {
        for (&variable, &value) in self.variables.iter().zip(point) {
            whole[variable] = value;
        }
    }
}

/// The parts by increasing number of variables; none if the model is connected.
pub fn independent_parts(model: &Model) -> Vec<Part> {
    let mut components = Components::new(model.variable_count());
    for row in model.rows() {
        components.connect(row.terms().iter().map(|term| term.0.index()));
    }
    for lmi in model.lmis() {
        components.connect(variables_of(lmi));
    }
    for membership in model.memberships() {
        components.connect(membership.variables().map(Var::index));
    }
    let mut parts = components.split().and_then(|split| build(model, &split).ok()).unwrap_or_default();
    parts.sort_by_key(|part| part.variables.len());
    parts
}

fn variables_of(lmi: &Lmi) -> impl Iterator<Item = usize> {
    lmi.entries().flat_map(|entry| entry.terms).map(|term| term.0.index())
}

fn build(model: &Model, split: &Split) -> Result<Vec<Part>, ModelError> {
    let local =
        |&(variable, coefficient): &Term| (Var::from_index(split.places[variable.index()].position), coefficient);
    // A constraint without variables is violated, and goes to the first part.
    let owner = |first: Option<usize>| first.map_or(0, |variable| split.places[variable].component);
    let mut objectives = vec![Expr::default(); split.members.len()];
    for term in model.objective().terms() {
        let (variable, coefficient) = local(term);
        objectives[owner(Some(term.0.index()))].add_term(variable, coefficient);
    }
    let mut parts = Vec::new();
    for (variables, objective) in split.members.iter().zip(objectives) {
        let mut part = Part { variables: variables.clone(), ..Part::default() };
        part.model.variables("x", variables.iter().map(|&variable| model.domains()[variable]));
        part.model.optimize(model.sense(), objective)?;
        parts.push(part);
    }
    for (index, row) in model.rows().iter().enumerate() {
        let part = &mut parts[owner(row.terms().first().map(|term| term.0.index()))];
        part.model.constrain(Expr::new(row.terms().iter().map(local), 0.0).between(row.lower(), row.upper()))?;
        part.rows.push(index);
    }
    for (index, lmi) in model.lmis().iter().enumerate() {
        let part = &mut parts[owner(variables_of(lmi).next())];
        let entries = lmi.entries().map(|at| (at.row, at.column, Expr::new(at.terms.iter().map(local), at.constant)));
        part.model.psd_entries(lmi.order(), entries)?;
        part.blocks.push(index);
    }
    for (index, membership) in model.memberships().iter().enumerate() {
        let part = &mut parts[owner(membership.variables().next().map(Var::index))];
        let members = membership.members().iter().map(|sum| Expr::new(sum.terms().iter().map(local), sum.constant()));
        part.model.add_membership(membership.set().clone(), members.collect())?;
        part.memberships.push(index);
    }
    Ok(parts)
}
