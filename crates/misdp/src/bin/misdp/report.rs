//! The result of a search, as text and as JSON.

use std::time::Instant;

use misdp::io::SolutionFile;
use misdp::io::text::json_number;
use misdp::model::TOLERANCE;
use misdp::{BoundKind, Outcome, Sense, Status};
use serde_json::{Map, Value, json};

use crate::Result;
use crate::show::{field, percent, rounded};
use crate::task::Task;
use crate::terminal::{self, DOUBTFUL, GOOD};

/// The version of every `--json` object. Fields may be added without changing it.
pub(crate) const JSON_VERSION: u32 = 1;
/// The relative difference between two orders of summing one objective.
const ROUNDING: f64 = 1e-12;
/// Longer lists are cut short in the text report.
const LONGEST_VALUE: usize = 2000;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArguments {
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    /// Print no log
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

pub(crate) struct Report {
    pub(crate) status: Status,
    pub(crate) objective: Option<f64>,
    pub(crate) bound: Option<f64>,
    pub(crate) bound_kind: BoundKind,
    pub(crate) nodes: u64,
    pub(crate) seconds: f64,
    pub(crate) reason: Option<String>,
    /// Further fields, printed in this order before the solution.
    pub(crate) details: Map<String, Value>,
    pub(crate) solution: Option<Value>,
}

impl Report {
    pub(crate) fn new(task: &Task, outcome: &Outcome, started: Instant) -> Self {
        Self {
            status: outcome.status(),
            objective: outcome.objective(),
            bound: outcome.bound(),
            bound_kind: outcome.bound_kind(),
            nodes: outcome.nodes(),
            seconds: started.elapsed().as_micros() as f64 / 1e6,
            reason: outcome.reason().map(str::to_owned),
            details: task.details(),
            solution: None,
        }
    }

    /// Takes the solution and its objective in the problem's own terms.
    ///
    /// That objective is computed from the data. It may beat the model's, whose continuous variables need not be tight.
    /// If it contradicts the search, the search's claim is withdrawn.
    pub(crate) fn adopt(
        &mut self,
        decoded: std::result::Result<SolutionFile, String>,
        sense: Sense,
    ) -> Option<SolutionFile> {
        let answer = decoded
            .inspect_err(|cause| self.withdraw(format!("the model's solution is not the problem's: {cause}")))
            .ok();
        // An unbounded model's solution only shows that it is feasible; its value would pass for the optimum.
        let value = answer.as_ref().and_then(SolutionFile::objective).filter(|_| self.status != Status::Unbounded);
        let in_model = std::mem::replace(&mut self.objective, value);
        self.solution = answer.as_ref().map(|answer| answer.solution().clone());
        if let (Some(objective), Some(in_model), Some(bound)) = (self.objective, in_model, self.bound) {
            let excess = |other: f64| sense.sign() * (objective - other) / objective.abs().max(1.0);
            if excess(bound) < -10.0 * TOLERANCE {
                self.bound = None;
                self.withdraw(format!("the solution's value {objective} beats the model's bound {bound}"));
            } else if excess(in_model) > 10.0 * TOLERANCE {
                self.withdraw(format!("the solution's value is {objective}, but the model's is {in_model}"));
            } else if excess(bound) < 0.0 || bound == in_model && excess(bound) < ROUNDING {
                self.bound = Some(objective);
            }
        }
        answer
    }

    fn withdraw(&mut self, reason: String) {
        (self.status, self.reason) = (Status::Undecided, Some(reason));
    }

    pub(crate) fn print(self, output: &OutputArguments) -> Result<()> {
        if output.json { terminal::print_json(&self.into_json()) } else { terminal::print(self.text().trim_end()) }
    }

    pub(crate) fn gap(&self) -> Option<f64> {
        self.objective.zip(self.bound).map(|(objective, bound)| (objective - bound).abs() / objective.abs().max(1.0))
    }

    fn into_json(self) -> Value {
        let mut object = json!({
            "status": self.status.name(),
            "objective": self.objective.map(json_number),
            "bound": self.bound.map(json_number),
            "gap": self.gap().map(json_number),
            "nodes": self.nodes,
            "seconds": self.seconds,
            "bound_kind": self.bound_kind.name(),
        });
        let reason = self.reason.map(|reason| ("reason".to_owned(), reason.into()));
        for (name, value) in reason.into_iter().chain(self.details) {
            object[name] = value;
        }
        object["solution"] = self.solution.into();
        object["version"] = JSON_VERSION.into();
        object
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let settled = matches!(self.status, Status::Optimal | Status::Infeasible | Status::Unbounded);
        let style = if settled { GOOD } else { DOUBTFUL };
        field(&mut text, "status", format_args!("{style}{}{style:#}", self.status));
        if let Some(reason) = &self.reason {
            field(&mut text, "reason", reason);
        }
        if let Some(objective) = self.objective {
            field(&mut text, "objective", rounded(objective));
        }
        match self.bound {
            Some(bound) => field(&mut text, "bound", format_args!("{} ({})", rounded(bound), self.bound_kind)),
            None if self.status == Status::Infeasible => field(&mut text, "bound kind", self.bound_kind),
            None => {}
        }
        if let Some(gap) = self.gap() {
            field(&mut text, "gap", percent(gap));
        }
        field(&mut text, "nodes", self.nodes);
        field(&mut text, "seconds", format_args!("{:.3}", self.seconds));
        let solution = self.solution.as_ref().and_then(Value::as_object);
        for (name, value) in self.details.iter().chain(solution.into_iter().flatten()) {
            json_field(&mut text, name, value);
        }
        text
    }
}

/// A list of lists gets a line for each.
fn json_field(text: &mut String, name: &str, value: &Value) {
    let lines = match value {
        Value::Array(items) if items.iter().any(Value::is_array) => items.iter().map(words).collect(),
        _ => vec![words(value)],
    };
    let mut whole = lines.join(&format!("\n{:12}", ""));
    if let Some((end, _)) = whole.char_indices().nth(LONGEST_VALUE) {
        whole.truncate(whole[..end].rfind(' ').unwrap_or(end));
        whole.push_str(" ... (--json and --solution give it all)");
    }
    field(text, &name.replace('_', " "), terminal::plain(whole));
}

fn words(value: &Value) -> String {
    match value {
        Value::Array(items) if items.is_empty() => "(none)".into(),
        Value::Array(items) => {
            let word = |item: &Value| match item.as_str() {
                Some(name) if name.contains(char::is_whitespace) => item.to_string(),
                _ => words(item),
            };
            items.iter().map(word).collect::<Vec<_>>().join(" ")
        }
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().map_or_else(String::new, rounded),
        other => other.to_string(),
    }
}
