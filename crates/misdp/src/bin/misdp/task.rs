//! What a file held, and its solutions in its own terms.

use misdp::Model;
use misdp::io::SolutionFile;
use misdp::io::text::counted;
use misdp::problems::{Built, Instance};
use serde_json::{Map, Value};

pub(crate) enum Task {
    /// A model as written in a CBF or SDPA file.
    Model(Model),
    /// A problem of the catalog, in one formulation.
    Problem(Instance, Built),
}

impl Task {
    pub(crate) fn model(&self) -> &Model {
        match self {
            Self::Model(model) => model,
            Self::Problem(_, built) => built.model(),
        }
    }

    /// The first lines of the log.
    pub(crate) fn describe(&self) -> String {
        let model = self.model();
        let integers = model.domains().iter().filter(|domain| domain.is_integer()).count();
        let largest = model.lmis().iter().map(|block| block.order()).max().unwrap_or(0);
        let blocks = match model.lmis().len() {
            0 => "no block".to_owned(),
            1 => format!("a block of order {largest}"),
            count => format!("{count} blocks of order up to {largest}"),
        };
        let (variables, rows) =
            (counted(model.variable_count(), "variable", "variables"), counted(model.rows().len(), "row", "rows"));
        let size = format!("{variables} ({integers} integer), {rows}, {blocks}");
        match self {
            Self::Model(_) => format!("model: {size}"),
            Self::Problem(instance, built) => {
                format!("{}: {}\n{} model: {size}", instance.name(), instance.describe(), built.formulation().name())
            }
        }
    }

    /// The fields of a report that say what was solved.
    pub(crate) fn details(&self) -> Map<String, Value> {
        let Self::Problem(instance, built) = self else { return Map::new() };
        let fields = [("problem", instance.name()), ("formulation", built.formulation().name())];
        fields.into_iter().map(|(key, name)| (key.into(), name.into())).collect()
    }

    /// A feasible point of the model as a solution. A problem's objective comes from its data, not from the model.
    pub(crate) fn decode(&self, point: &[f64]) -> Result<SolutionFile, String> {
        let Self::Problem(instance, built) = self else {
            let point = self.model().rounded(point);
            return Ok(SolutionFile::from_values(&point).with_objective(self.model().objective().value(&point)));
        };
        let answer = built.decode(point).map_err(|rejection| rejection.to_string())?;
        Ok(SolutionFile::new(answer.solution).with_problem(instance.name()).with_objective(answer.objective))
    }

    /// A stored solution as a point of the model, or why it is none.
    pub(crate) fn encode(&self, stored: &SolutionFile) -> Result<Vec<f64>, String> {
        let Self::Problem(_, built) = self else {
            return stored.values().ok_or_else(|| "the solution has no list of `values`".into());
        };
        // Another solver's answer to the exported model is a list of values.
        let as_values = || stored.values().filter(|values| values.len() == built.model().variable_count());
        built.encode(stored.solution()).or_else(|rejection| as_values().ok_or_else(|| rejection.to_string()))
    }
}
