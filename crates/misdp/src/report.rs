//! The result of a search, as text and as JSON.

use std::fmt;
use std::time::Duration;

use serde_json::{Map, Value, json};

use crate::io::SolutionFile;
use crate::io::text::json_number;
use crate::model::TOLERANCE;
use crate::show::{DOUBTFUL, GOOD, JSON_VERSION, field, if_coloured, percent, plain, rounded};
use crate::solver::SolveError;
use crate::task::Task;
use crate::{Options, Outcome, Sense, Status, statistics};

/// The relative difference between two orders of summing one objective.
const ROUNDING: f64 = 1e-12;
/// Longer lists are cut short in the text report.
const LONGEST_VALUE: usize = 2000;

/// The result of solving a [`Task`], in the problem's own terms.
///
/// It displays as the command prints it, and under `{:#}` with a terminal's colours.
#[derive(Debug, Clone)]
pub struct Report {
    pub(crate) status: Status,
    pub(crate) objective: Option<f64>,
    pub(crate) bound: Option<f64>,
    /// The wall time that is shown. The command counts reading too.
    pub(crate) elapsed: Duration,
    reason: Option<String>,
    /// Further fields, printed in this order before the solution.
    pub(crate) details: Map<String, Value>,
    pub(crate) shows_statistics: bool,
    answer: Option<SolutionFile>,
    outcome: Outcome,
}

impl Task {
    /// Solves with the problem's own heuristics. For a log, a start or a proof, set up the [`solver`](Self::solver)
    /// and [`report`](Self::report) its outcome.
    pub fn solve(&self, options: Options) -> Result<Report, SolveError> {
        Ok(self.report(self.solver(0).options(options).solve()?))
    }

    /// Decodes the outcome of solving this task's model, and values its solution from the problem's data.
    pub fn report(&self, outcome: Outcome) -> Report {
        let decoded = outcome.solution().map(|point| self.decode(point));
        let mut report = Report::without_answer(self, outcome);
        if let Some(decoded) = decoded {
            report.adopt(decoded, self.model().sense());
        }
        report
    }
}

impl Report {
    pub(crate) fn without_answer(task: &Task, outcome: Outcome) -> Self {
        Self {
            status: outcome.status(),
            objective: outcome.objective(),
            bound: outcome.bound(),
            elapsed: outcome.elapsed(),
            reason: outcome.reason().map(str::to_owned),
            details: task.details(),
            shows_statistics: false,
            answer: None,
            outcome,
        }
    }

    /// How the solve ended. It is `Undecided` too if the problem's data contradict the search.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The value of the best solution, computed from the problem's data.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// A value that no solution beats, if a finite one is known.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// The distance between objective and bound, relative to max(1, |objective|).
    pub fn gap(&self) -> Option<f64> {
        self.objective.zip(self.bound).map(|(objective, bound)| (objective - bound).abs() / objective.abs().max(1.0))
    }

    /// Why the status is [`Status::Undecided`].
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The best solution, with the problem's own numbering or names.
    pub fn answer(&self) -> Option<&SolutionFile> {
        self.answer.as_ref()
    }

    /// What the search itself found, in the model's terms.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Takes the solution and its objective in the problem's own terms.
    ///
    /// That objective is computed from the data. It may beat the model's, whose continuous variables need not be tight.
    /// If it contradicts the search, the search's claim is withdrawn.
    fn adopt(&mut self, decoded: Result<SolutionFile, String>, sense: Sense) {
        self.answer = decoded
            .inspect_err(|cause| self.withdraw(format!("the model's solution is not the problem's: {cause}")))
            .ok();
        // An unbounded model's solution only shows that it is feasible; its value would pass for the optimum.
        let value = self.answer().and_then(SolutionFile::objective).filter(|_| self.status != Status::Unbounded);
        let in_model = std::mem::replace(&mut self.objective, value);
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
    }

    fn withdraw(&mut self, reason: String) {
        (self.status, self.reason) = (Status::Undecided, Some(reason));
    }

    fn seconds(&self) -> f64 {
        self.elapsed.as_micros() as f64 / 1e6
    }

    /// The object that `misdp solve --json` prints.
    pub fn to_json(&self) -> Value {
        let mut object = json!({
            "status": self.status.name(),
            "objective": self.objective.map(json_number),
            "bound": self.bound.map(json_number),
            "gap": self.gap().map(json_number),
            "nodes": self.outcome.nodes(),
            "seconds": self.seconds(),
            "bound_kind": self.outcome.bound_kind().name(),
        });
        let reason = self.reason().map(|reason| ("reason".to_owned(), reason.into()));
        for (name, value) in reason.into_iter().chain(self.details.clone()) {
            object[name] = value;
        }
        if self.shows_statistics {
            object["statistics"] = statistics::to_json(self.outcome.statistics());
        }
        object["solution"] = self.answer().map(|answer| answer.solution().clone()).into();
        object["version"] = JSON_VERSION.into();
        object
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let settled = matches!(self.status, Status::Optimal | Status::Infeasible | Status::Unbounded);
        let style = if_coloured(formatter, if settled { GOOD } else { DOUBTFUL });
        field(&mut text, "status", format_args!("{style}{}{style:#}", self.status));
        if let Some(reason) = &self.reason {
            field(&mut text, "reason", reason);
        }
        if let Some(objective) = self.objective {
            field(&mut text, "objective", rounded(objective));
        }
        match self.bound {
            Some(bound) => {
                field(&mut text, "bound", format_args!("{} ({})", rounded(bound), self.outcome.bound_kind()))
            }
            None if self.status == Status::Infeasible => field(&mut text, "bound kind", self.outcome.bound_kind()),
            None => {}
        }
        if let Some(gap) = self.gap() {
            field(&mut text, "gap", percent(gap));
        }
        field(&mut text, "nodes", self.outcome.nodes());
        field(&mut text, "seconds", format_args!("{:.3}", self.seconds()));
        let solution = self.answer().and_then(|answer| answer.solution().as_object());
        for (name, value) in self.details.iter().chain(solution.into_iter().flatten()) {
            json_field(&mut text, name, value);
        }
        if self.shows_statistics {
            text += &statistics::table(self.outcome.statistics());
        }
        formatter.write_str(text.trim_end())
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
    field(text, &name.replace('_', " "), plain(whole));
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
