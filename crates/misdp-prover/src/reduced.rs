//! What the root's steps leave of the model, as a model of its own for the search over boxes.

use misdp_model::{Domain, Expr, Model, ModelError, Var};
use misdp_proof::internal::Affine;
use misdp_tree::Reformulation;

use crate::Root;
use crate::exact::{Line, Prover};

pub struct Reduced {
    model: Model,
    /// The original of each variable, the fact of each row, and for each block its original with the rows that are kept.
    pub variables: Vec<usize>,
    pub rows: Vec<u32>,
    pub blocks: Vec<(usize, Vec<u32>)>,
    /// Each variable of the original.
    originals: Vec<Line>,
}

fn expression(terms: &[(u32, f64)], constant: f64) -> Expr {
    Expr::new(terms.iter().map(|&(column, factor)| (Var::from_index(column as usize), factor)), constant)
}

impl Reduced {
    /// Its objective is the search's cost. If the root has shown that there is no solution, it has no constraint.
    pub fn new(root: &Root, original: &Model) -> Result<Self, ModelError> {
        let (view, is_empty) = (&root.view, root.inspect(Prover::is_empty));
        let line = |prover: &Prover, index| view.line(&prover.kernel.reduce(&Affine::variable(index)));
        let originals =
            root.inspect(|prover| (0..original.variable_count()).map(|index| line(prover, index)).collect());
        let mut reduced = Self {
            model: Model::new(),
            variables: view.columns.clone(),
            rows: Vec::new(),
            blocks: Vec::new(),
            originals,
        };
        let domain = |(&(lower, upper), &integer): (&(f64, f64), &bool)| match integer {
            _ if is_empty => Domain::UNIT,
            true => Domain::integer(lower, upper),
            false => Domain::real(lower, upper),
        };
        reduced.model.variables("x", view.bounds.iter().zip(&view.integer).map(domain));
        reduced.model.minimize(expression(&view.objective.terms, view.objective.constant))?;
        for row in view.rows.iter().filter(|_| !is_empty) {
            reduced.model.constrain(expression(&row.terms, 0.0).between(row.lower, row.upper))?;
            reduced.rows.push(row.fact);
        }
        for (index, block) in view.blocks.iter().enumerate().filter(|block| !is_empty && !block.1.kept.is_empty()) {
            let entries = block.positions().filter(|entry| *entry.1 != Line::default());
            let entries = entries.map(|((row, column), line)| (row, column, expression(&line.terms, line.constant)));
            reduced.model.psd_entries(block.kept.len(), entries)?;
            reduced.blocks.push((index, block.kept.clone()));
        }
        Ok(reduced)
    }
}

impl Reformulation for Reduced {
    fn model(&self) -> &Model {
        &self.model
    }

    fn expand(&self, point: &[f64]) -> Vec<f64> {
        self.originals.iter().map(|line| line.value(point)).collect()
    }

    fn restrict(&self, original: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&variable| original[variable]).collect()
    }

    fn in_original(&self, variable: usize) -> Option<Expr> {
        Some(Var::from_index(self.variables[variable]).into())
    }

    fn in_reformulated(&self, original: usize) -> Option<Expr> {
        self.variables.binary_search(&original).ok().map(|variable| Var::from_index(variable).into())
    }
}
