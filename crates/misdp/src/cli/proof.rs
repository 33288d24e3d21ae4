//! `misdp check --proof`.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::Path;
use std::time::Instant;

use serde_json::{Value, json};

use super::Result;
use crate::io::text::json_number;
use crate::log::Log;
use crate::proof::{Conclusion, Dyadic, Rejection, Verdict};
use crate::show::{BAD, GOOD, JSON_VERSION, field, if_coloured};
use crate::{Model, Task};

/// What a proof shows, or where it fails.
pub(crate) struct ProofCheck {
    result: std::result::Result<Verdict, Rejection>,
    seconds: f64,
}

impl ProofCheck {
    /// Checks the proof against the task's model, and failing that, against the one that release 0.1.0 built.
    pub(crate) fn new(task: &Task, path: &Path, log: &Log<'_>) -> Result<Self> {
        let check = Self::against(task.model(), path)?;
        if !check.is_accepted()
            && let Some(earlier) = task.version_1()
            && let Some(check) = Self::against(earlier.model(), path).ok().filter(Self::is_accepted)
        {
            log.warning("the proof is about the model of release 0.1.0, which rounded the constraints' decimals");
            return Ok(check);
        }
        Ok(check)
    }

    fn against(model: &Model, path: &Path) -> Result<Self> {
        let file = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
        let file = file.map_err(|error| format!("{}: {error}", path.display()))?;
        let started = Instant::now();
        let result = crate::proof::check(model, BufReader::new(file));
        let seconds = started.elapsed().as_micros() as f64 / 1e6;
        Ok(Self { result, seconds })
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.result.is_ok()
    }

    pub(crate) fn to_json(&self) -> Value {
        let verdict = self.result.as_ref().ok();
        let (objective, bound) = (verdict.and_then(Verdict::objective), verdict.and_then(Verdict::bound));
        let gap = verdict.and_then(Verdict::gap);
        let [rounded_objective, rounded_bound, rounded_gap] =
            [objective, bound, gap.as_ref()].map(|number| number.map(|number| json_number(number.to_f64())));
        let exact = |number: Option<&Dyadic>| number.map(Dyadic::to_string);
        let step = match &self.result {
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
            "seconds": self.seconds,
            "reason": self.result.as_ref().err().map(Rejection::to_string),
            "failed_step": step,
            "version": JSON_VERSION,
        })
    }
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

impl fmt::Display for ProofCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (good, bad) = (if_coloured(formatter, GOOD), if_coloured(formatter, BAD));
        let mut text = String::new();
        match &self.result {
            Err(rejection) => field(&mut text, "proof", format_args!("{bad}rejected{bad:#}: {rejection}")),
            Ok(verdict) => {
                field(&mut text, "proof", format_args!("{good}accepted{good:#}"));
                field(&mut text, "shows", verdict.to_string().replace('\n', &format!("\n{:12}", "")));
                field(&mut text, "leaves", verdict.leaves());
                field(&mut text, "steps", verdict.steps());
                field(&mut text, "seconds", format_args!("{:.3}", self.seconds));
            }
        }
        formatter.write_str(text.trim_end())
    }
}
