//! `misdp check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use misdp::io::text::json_number;
use misdp::io::{SolutionFile, Source};
use misdp::model::{Report, TOLERANCE};
use misdp::{Model, Var};
use serde_json::{Value, json};

use crate::input::InputArguments;
use crate::report::{JSON_VERSION, OutputArguments};
use crate::show::{field, rounded};
use crate::task::Task;
use crate::terminal::{self, BAD, GOOD};
use crate::{REJECTED, Result, memory};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("claim").required(true))]
pub(crate) struct Arguments {
    /// A file from `solve --solution` or `solve --json`, or a model's values as plain numbers
    #[arg(long, value_name = "FILE", group = "claim")]
    solution: Option<PathBuf>,
    /// A file from `solve --proof`, to be checked in exact arithmetic
    #[arg(long, value_name = "FILE", group = "claim")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let task = arguments.input.load()?;
    memory::refuse_if_too_large(task.model(), memory::installed())?;
    let mut accepted = false;
    if let Some(path) = &arguments.solution {
        accepted = check_solution(&task, path, &arguments.output)?;
    }
    if let Some(path) = &arguments.proof {
        accepted = crate::proof::check(task.model(), path, &arguments.output)?;
    }
    Ok(if accepted { ExitCode::SUCCESS } else { ExitCode::from(REJECTED) })
}

/// The worst violation of one kind: where, and by how much.
type Worst = (&'static str, Option<(String, f64)>);

fn check_solution(task: &Task, path: &Path, output: &OutputArguments) -> Result<bool> {
    let stored = SolutionFile::read(&Source::open(path)?)?;
    let measured = task.encode(&stored).map(|point| (task.model().report(&point), point));
    let value = measured.as_ref().map_err(String::clone).and_then(|(report, point)| {
        let in_model = report.verdict.clone().map_err(|violation| violation.to_string())?;
        Ok(task.decode(point)?.objective().unwrap_or(in_model))
    });
    let reason = match (&value, stored.objective()) {
        (Err(reason), _) => Some(reason.clone()),
        (&Ok(value), Some(claimed)) if !agrees(claimed, value) => {
            Some(format!("the file claims the objective {}, but the solution has {}", rounded(claimed), rounded(value)))
        }
        _ => None,
    };
    let violations = measured.map(|(report, _)| worst_violations(task.model(), &report).to_vec()).unwrap_or_default();
    if output.json {
        terminal::print_json(&as_json(value.ok(), reason.as_deref(), &violations))?;
    } else {
        terminal::print(as_text(value.ok(), reason.as_deref(), &violations).trim_end())?;
    }
    Ok(reason.is_none())
}

/// Whole numbers must be equal; others may differ by rounding.
fn agrees(claimed: f64, value: f64) -> bool {
    let both_whole = claimed.fract() == 0.0 && value.fract() == 0.0 && value.abs() < 1e15;
    (claimed - value).abs() <= if both_whole { 0.0 } else { TOLERANCE * value.abs().max(1.0) }
}

fn worst_violations(model: &Model, report: &Report) -> [Worst; 4] {
    let named = |worst: Option<(Var, f64)>| worst.map(|(var, amount)| (model.name(var), amount));
    let numbered =
        |kind: &str, worst: Option<(usize, f64)>| worst.map(|(index, amount)| (format!("{kind} {index}"), amount));
    [
        ("bound", named(report.bound)),
        ("integrality", named(report.integrality)),
        ("row", numbered("row", report.row)),
        ("eigenvalue", numbered("block", report.eigenvalue)),
    ]
}

fn as_json(objective: Option<f64>, reason: Option<&str>, violations: &[Worst]) -> Value {
    let entry = |(kind, worst): &Worst| {
        let (place, amount) = worst.clone().unzip();
        (kind.to_string(), json!({ "amount": json_number(amount.unwrap_or(0.0)), "at": place }))
    };
    json!({
        "accepted": reason.is_none(),
        "objective": objective.map(json_number),
        "reason": reason,
        "violations": (!violations.is_empty()).then(|| violations.iter().map(entry).collect::<Value>()),
        "version": JSON_VERSION,
    })
}

fn as_text(objective: Option<f64>, reason: Option<&str>, violations: &[Worst]) -> String {
    let mut text = String::new();
    match reason {
        None => field(&mut text, "solution", format_args!("{GOOD}accepted{GOOD:#}")),
        Some(reason) => field(&mut text, "solution", format_args!("{BAD}rejected{BAD:#}: {}", terminal::plain(reason))),
    }
    if let Some(objective) = objective {
        field(&mut text, "objective", rounded(objective));
    }
    for (kind, worst) in violations {
        match worst {
            None => field(&mut text, kind, "no violation"),
            Some((place, amount)) => field(&mut text, kind, format_args!("worst violation {amount:.2e}, at {place}")),
        }
    }
    text
}
