//! `misdp check --proof`.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use num_traits::ToPrimitive;
use serde_json::{Map, Value, json};

use super::Result;
use crate::io::text::json_number;
use crate::log::Log;
use crate::proof::{BigRational, Conclusion, Data, Rejection, Subject, Verdict};
use crate::show::{BAD, GOOD, JSON_VERSION, field, if_coloured, plain};
use crate::{Status, Task};

/// How the option that names a formulation starts.
pub(super) const FORMULATION: &str = "--formulation=";

/// A proof whose subject has been read. It may come from a pipe, so the bytes that that took are kept.
pub(super) struct Input {
    path: PathBuf,
    file: File,
    head: Vec<u8>,
    subject: Subject,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
        let file = file.map_err(|error| format!("{}: {error}", path.display()))?;
        let mut input = Self { path: path.to_owned(), file, head: Vec::new(), subject: Subject::default() };
        // A damaged proof is rejected when it is checked.
        input.subject = crate::proof::subject(Keeping(&mut input)).unwrap_or_default();
        Ok(input)
    }

    pub(super) fn subject(&self) -> &Subject {
        &self.subject
    }
}

struct Keeping<'a>(&'a mut Input);

impl Read for Keeping<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.file.read(buffer)?;
        self.0.head.extend(&buffer[..count]);
        Ok(count)
    }
}

/// What a proof shows, or where it fails.
pub(crate) struct ProofCheck {
    result: std::result::Result<Verdict, Failure>,
    /// The problem and the formulation.
    details: Map<String, Value>,
    options: Vec<String>,
    digest: Option<String>,
    seconds: f64,
}

enum Failure {
    Rejected(Rejection),
    Limit(Status),
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(rejection) => rejection.fmt(formatter),
            Self::Limit(Status::MemoryLimit) => formatter.write_str("checking it takes more than the memory limit"),
            Self::Limit(_) => formatter.write_str("checking it takes more than the time limit"),
        }
    }
}

impl ProofCheck {
    pub(crate) fn new(task: &Task, path: &Path, log: &Log<'_>) -> Result<Self> {
        Self::of(task.in_full().as_ref().unwrap_or(task), &mut Input::open(path)?, log)
    }

    /// Checks the proof against the task's model, and failing that, against the one that release 0.1.0 built.
    pub(super) fn of(task: &Task, proof: &mut Input, log: &Log<'_>) -> Result<Self> {
        let check = Self::against(task, proof);
        if !check.is_accepted()
            && proof.path.is_file()
            && let Some(earlier) = task.version_1()
            && let Some(check) = Some(Self::against(&earlier, &mut Input::open(&proof.path)?)).filter(Self::is_accepted)
        {
            log.warning("the proof is about the model of release 0.1.0, which rounded the constraints' decimals");
            return Ok(check);
        }
        Ok(check)
    }

    fn against(task: &Task, proof: &mut Input) -> Self {
        let started = Instant::now();
        let result = crate::proof::check(task.model(), BufReader::new(proof.head.as_slice().chain(&mut proof.file)));
        Self {
            details: task.details(),
            digest: proof.subject.digest(),
            ..Self::ended(result.map_err(Failure::Rejected), started)
        }
    }

    /// A check that met this limit.
    pub(super) fn abandoned(limit: Status, started: Instant) -> Self {
        Self::ended(Err(Failure::Limit(limit)), started)
    }

    fn ended(result: std::result::Result<Verdict, Failure>, started: Instant) -> Self {
        let seconds = started.elapsed().as_micros() as f64 / 1e6;
        Self { result, details: Map::new(), options: Vec::new(), digest: None, seconds }
    }

    /// Notes the input options with which the model was built.
    pub(super) fn with_options(self, options: Vec<String>) -> Self {
        Self { options, ..self }
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.result.is_ok()
    }

    pub(crate) fn to_json(&self) -> Value {
        let verdict = self.result.as_ref().ok();
        let (objective, bound) = (verdict.and_then(Verdict::exact_objective), verdict.and_then(Verdict::exact_bound));
        let gap = verdict.and_then(Verdict::exact_gap);
        let [rounded_objective, rounded_bound, rounded_gap] =
            [objective, bound, gap.as_ref()].map(|number| number.and_then(BigRational::to_f64).map(json_number));
        let exact = |number: Option<&BigRational>| number.map(BigRational::to_string);
        let step = match &self.result {
            Err(Failure::Rejected(Rejection::Step { step, .. } | Rejection::Claim { step, .. })) => Some(step),
            _ => None,
        };
        json!({
            "accepted": verdict.is_some(),
            "conclusion": verdict.map(|verdict| name(verdict.conclusion())),
            "data": verdict.map(|verdict| data_name(verdict.data())),
            "objective": rounded_objective,
            "bound": rounded_bound,
            "absolute_gap": rounded_gap,
            "exact": { "objective": exact(objective), "bound": exact(bound), "absolute_gap": exact(gap.as_ref()) },
            "problem": self.details.get("problem"),
            "formulation": self.details.get("formulation"),
            "options": self.options,
            "digest": self.digest,
            "steps": verdict.map(Verdict::steps),
            "leaves": verdict.map(Verdict::leaves),
            "seconds": self.seconds,
            "reason": self.result.as_ref().err().map(Failure::to_string),
            "failed_step": step,
            "version": JSON_VERSION,
        })
    }
}

fn data_name(data: Data) -> &'static str {
    match data {
        Data::Written => "written",
        Data::Long(_) => "long",
        _ => "rounded",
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
            Err(limit @ Failure::Limit(_)) => {
                field(&mut text, "proof", format_args!("{bad}not checked{bad:#}: {limit}"))
            }
            Err(rejection) => field(&mut text, "proof", format_args!("{bad}rejected{bad:#}: {rejection}")),
            Ok(verdict) => {
                field(&mut text, "proof", format_args!("{good}accepted{good:#}"));
                if let Some(problem) = self.details.get("problem").and_then(Value::as_str) {
                    field(&mut text, "problem", problem);
                }
                if !self.options.is_empty() {
                    field(&mut text, "options", plain(self.options.join(" ")));
                }
                field(&mut text, "shows", verdict.to_string().replace('\n', &format!("\n{:12}", "")));
                field(&mut text, "leaves", verdict.leaves());
                field(&mut text, "steps", verdict.steps());
                field(&mut text, "seconds", format_args!("{:.3}", self.seconds));
            }
        }
        formatter.write_str(text.trim_end())
    }
}
