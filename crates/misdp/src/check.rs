//! Checking a solution against the problem's data, the model, and the objective that it claims.

use std::fmt;

use serde_json::{Value, json};

use crate::io::SolutionFile;
use crate::io::text::json_number;
use crate::model::{ObjectiveSize, Report, TOLERANCE};
use crate::show::{BAD, GOOD, JSON_VERSION, field, if_coloured, plain, rounded};
use crate::task::Task;
use crate::{Model, Var};

/// The worst violation of one kind: where, and by how much.
type Worst = (&'static str, Option<(String, f64)>);

/// What [`Task::check`] found. It displays as the command prints it, and under `{:#}` with a terminal's colours.
#[derive(Debug, Clone)]
pub struct Check {
    objective: Option<f64>,
    reason: Option<String>,
    violations: Vec<Worst>,
}

impl Task {
    /// Values a solution from the problem's data, tests it against the model, and compares the objective that it claims.
    pub fn check(&self, stored: &SolutionFile) -> Check {
        if let Some(full) = self.in_full_for(stored) {
            return full.check(stored);
        }
        let measured = self.encode(stored).map(|point| (self.model().report(&point), point));
        let value = measured.as_ref().map_err(String::clone).and_then(|(report, point)| {
            let in_model = report.verdict.clone().map_err(|violation| violation.to_string())?;
            Ok(self.decode(point)?.objective().unwrap_or(in_model))
        });
        let reason = match (&value, stored.objective()) {
            (Err(reason), _) => Some(reason.clone()),
            (&Ok(value), Some(claimed)) if !agrees(claimed, value, self.model()) => Some(format!(
                "the file claims the objective {}, but the solution has {}",
                rounded(claimed),
                rounded(value)
            )),
            _ => None,
        };
        let violations = measured.map(|(report, _)| worst_violations(self.model(), &report)).unwrap_or_default();
        Check { objective: value.ok(), reason, violations }
    }
}

/// Whole numbers must be equal; others may differ by rounding, in the objective's own units.
fn agrees(claimed: f64, value: f64, model: &Model) -> bool {
    let terms = ObjectiveSize::of(model).total;
    let smallest = if terms > 0.0 { terms.min(1.0) } else { 1.0 };
    let both_whole = claimed.fract() == 0.0 && value.fract() == 0.0 && value.abs() < 1e15;
    (claimed - value).abs() <= if both_whole { 0.0 } else { TOLERANCE * value.abs().max(smallest) }
}

fn worst_violations(model: &Model, report: &Report) -> Vec<Worst> {
    let named = |worst: Option<(Var, f64)>| worst.map(|(var, amount)| (model.name(var), amount));
    let numbered =
        |kind: &str, worst: Option<(usize, f64)>| worst.map(|(index, amount)| (format!("{kind} {index}"), amount));
    let mut violations = vec![
        ("bound", named(report.bound)),
        ("integrality", named(report.integrality)),
        ("row", numbered("row", report.row)),
        ("eigenvalue", numbered("block", report.eigenvalue)),
    ];
    if !model.memberships().is_empty() {
        let placed = |(index, amount): (usize, f64)| (format!("{} {index}", model.memberships()[index].set()), amount);
        violations.push(("membership", report.membership.map(placed)));
    }
    violations
}

impl Check {
    /// Whether the solution is feasible, and has the objective that it claims.
    pub fn is_accepted(&self) -> bool {
        self.reason.is_none()
    }

    /// The solution's value, if it is feasible.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// Why the solution is rejected.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The object that `misdp check --json` prints.
    pub fn to_json(&self) -> Value {
        let entry = |(kind, worst): &Worst| {
            let (place, amount) = worst.clone().unzip();
            (kind.to_string(), json!({ "amount": json_number(amount.unwrap_or(0.0)), "at": place }))
        };
        json!({
            "accepted": self.is_accepted(),
            "objective": self.objective.map(json_number),
            "reason": self.reason,
            "violations": (!self.violations.is_empty()).then(|| self.violations.iter().map(entry).collect::<Value>()),
            "version": JSON_VERSION,
        })
    }
}

impl fmt::Display for Check {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (good, bad) = (if_coloured(formatter, GOOD), if_coloured(formatter, BAD));
        let mut text = String::new();
        match &self.reason {
            None => field(&mut text, "solution", format_args!("{good}accepted{good:#}")),
            Some(reason) => field(&mut text, "solution", format_args!("{bad}rejected{bad:#}: {}", plain(reason))),
        }
        if let Some(objective) = self.objective {
            field(&mut text, "objective", rounded(objective));
        }
        for (kind, worst) in &self.violations {
            match worst {
                None => field(&mut text, kind, "no violation"),
                Some((place, amount)) => {
                    field(&mut text, kind, format_args!("worst violation {amount:.2e}, at {place}"))
                }
            }
        }
        formatter.write_str(text.trim_end())
    }
}
