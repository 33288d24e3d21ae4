//! What a file held, and its solutions in its own terms.

use misdp::Model;
use misdp::io::SolutionFile;

pub(crate) enum Task {
    /// A model as written in a CBF or SDPA file.
    Model(Model),
}

impl Task {
    pub(crate) fn model(&self) -> &Model {
        match self {
            Self::Model(model) => model,
        }
    }

    /// One line on the model's size.
    pub(crate) fn describe_model(&self) -> String {
        let model = self.model();
        let integers = model.domains().iter().filter(|domain| domain.is_integer()).count();
        let largest = model.lmis().iter().map(|block| block.order()).max().unwrap_or(0);
        let blocks = match model.lmis().len() {
            0 => "no block".to_owned(),
            1 => format!("one block of order {largest}"),
            count => format!("{count} blocks of order up to {largest}"),
        };
        format!(
            "model: {} variables ({integers} integer), {} rows, {blocks}",
            model.variable_count(),
            model.rows().len()
        )
    }

    /// A point of the model as a solution.
    pub(crate) fn decode(&self, point: &[f64]) -> SolutionFile {
        SolutionFile::from_values(point).with_objective(self.model().objective().value(point))
    }

    /// A stored solution as a point of the model, or why it is none.
    pub(crate) fn encode(&self, stored: &SolutionFile) -> Result<Vec<f64>, String> {
        stored.values().ok_or_else(|| "the solution has no list of `values`".into())
    }
}
