//! `misdp check --proof`.

use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::Path;
use std::time::Instant;

use misdp::Model;
use misdp::io::text::json_number;
use misdp::proof::{Conclusion, Dyadic, Rejection, Verdict};
use serde_json::{Value, json};

use crate::Result;
use crate::report::{JSON_VERSION, OutputArguments};
use crate::show::field;
use crate::terminal::{self, BAD, GOOD};

/// Prints what the proof shows, or where it fails, and tells whether it is accepted.
pub(crate) fn check(model: &Model, path: &Path, output: &OutputArguments) -> Result<bool> {
    let file = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
    let file = file.map_err(|error| format!("{}: {error}", path.display()))?;
    let started = Instant::now();
    let result = misdp::proof::check(model, BufReader::new(file));
    let seconds = started.elapsed().as_micros() as f64 / 1e6;
    if output.json {
        terminal::print_json(&as_json(&result, seconds))?;
    } else {
        terminal::print(as_text(&result, seconds).trim_end())?;
    }
    Ok(result.is_ok())
}

fn as_json(result: &std::result::Result<Verdict, Rejection>, seconds: f64) -> Value {
    let verdict = result.as_ref().ok();
    let (objective, bound) = (verdict.and_then(Verdict::objective), verdict.and_then(Verdict::bound));
    let gap = verdict.and_then(Verdict::gap);
    let [rounded_objective, rounded_bound, rounded_gap] =
        [objective, bound, gap.as_ref()].map(|number| number.map(|number| json_number(number.to_f64())));
    let exact = |number: Option<&Dyadic>| number.map(Dyadic::to_string);
    let step = match result {
        Err(Rejection::Step { step, .. } | Rejection::Claim { step, .. }) => Some(step),
        _ => None,
    };
    json!({
        "accepted": verdict.is_some(),
        "conclusion": verdict.map(|verdict| name(verdict.conclusion())),
        "objective": rounded_objective,
        "bound": rounded_bound,
        "absolute_gap": rounded_gap,
        "exact": { "objective": exact(objective), "bound": exact(bound), "absolute_gap": exact(gap.as_ref()) },
        "steps": verdict.map(Verdict::steps),
        "leaves": verdict.map(Verdict::leaves),
        "seconds": seconds,
        "reason": result.as_ref().err().map(Rejection::to_string),
        "failed_step": step,
        "version": JSON_VERSION,
    })
}

fn name(conclusion: Conclusion) -> &'static str {
    match conclusion {
        Conclusion::Optimal => "optimal",
        Conclusion::Infeasible => "infeasible",
        Conclusion::Gap => "gap",
        Conclusion::NearlyFeasible => "nearly-feasible",
        _ => "bound",
    }
}

fn as_text(result: &std::result::Result<Verdict, Rejection>, seconds: f64) -> String {
    let mut text = String::new();
    match result {
        Err(rejection) => field(&mut text, "proof", format_args!("{BAD}rejected{BAD:#}: {rejection}")),
        Ok(verdict) => {
            field(&mut text, "proof", format_args!("{GOOD}accepted{GOOD:#}"));
            field(&mut text, "shows", verdict.to_string().replace('\n', &format!("\n{:12}", "")));
            field(&mut text, "leaves", verdict.leaves());
            field(&mut text, "steps", verdict.steps());
            field(&mut text, "seconds", format_args!("{seconds:.3}"));
        }
    }
    text
}
