//! `cargo xtask bench --proofs`: what a proof costs to write, to store and to check.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use super::cases::Case;
use super::{Arguments, MEGABYTE, geometric_mean, judge, median, repeat, words};
use crate::Result;

const DEFAULT_SECONDS: f64 = 60.0;
/// A run is killed after this multiple of its limit, and a few seconds more.
const PATIENCE: f64 = 3.0;
const GRACE_SECONDS: f64 = 2.0;

pub(super) fn run(arguments: &Arguments, binary: &Path, root: &Path, cases: &[Case]) -> Result {
    let folder = tempfile::tempdir()?;
    let proof = folder.path().join("case.proof");
    let width = cases.iter().map(|case| case.label().len()).max().unwrap_or(0);
    println!("{:width$}   solve s   prove s   check s  prove/solve  check/solve  proof MB  result", "case");
    let mut failures = 0;
    let mut proving_ratios = Vec::new();
    let mut checking_ratios = Vec::new();
    for case in cases {
        let limit = arguments.time_limit.or(case.limit).unwrap_or(DEFAULT_SECONDS);
        let time = |verb: &str, with_proof: bool| {
            let mut command = Command::new(binary);
            command.arg(verb).arg(root.join(&case.file)).args(words(&case.arguments)?).args(["--json", "--quiet"]);
            if verb == "solve" {
                command.args(words(&arguments.args)?);
                command.args(["--threads", &arguments.threads.to_string(), "--time-limit", &limit.to_string()]);
            }
            if with_proof {
                command.arg("--proof").arg(&proof);
            }
            repeat(&mut command, arguments.repeats, Duration::try_from_secs_f64(limit * PATIENCE + GRACE_SECONDS)?)
        };
        let plain = time("solve", false)?;
        let proving = time("solve", true)?;
        if let Some(fault) = proving.iter().find_map(|run| judge(case, run).err()) {
            println!("{:width$}  {fault}", case.label());
            failures += 1;
            continue;
        }
        let checking = time("check", true)?;
        let verdict: Value = serde_json::from_str(&median(&checking).output).unwrap_or_default();
        let [solve, prove, check] = [&plain, &proving, &checking].map(|runs| median(runs).seconds());
        let result = conclusion(&verdict);
        failures += usize::from(verdict["accepted"] != true);
        let (proving, checking) = (prove / solve, check / solve);
        let size = proof.metadata()?.len() as f64 / MEGABYTE;
        println!(
            "{:width$} {solve:9.3} {prove:9.3} {check:9.3} {proving:12.2} {checking:12.2} {size:9.2}  {result}",
            case.label()
        );
        proving_ratios.push(proving);
        checking_ratios.push(checking);
    }
    println!("{} of {} proofs are accepted", cases.len() - failures, cases.len());
    summarize("prove/solve", &proving_ratios);
    summarize("check/solve", &checking_ratios);
    if failures == 0 { Ok(()) } else { Err(format!("{failures} of the cases failed").into()) }
}

/// What the checker's JSON says, in a word or two.
fn conclusion(verdict: &Value) -> String {
    match verdict["conclusion"].as_str() {
        Some(conclusion @ ("optimal" | "infeasible" | "bound")) => conclusion.to_owned(),
        Some(conclusion) => format!("{conclusion} {:.1e}", verdict["absolute_gap"].as_f64().unwrap_or(f64::NAN)),
        None => format!("REJECTED: {}", verdict["reason"]),
    }
}

fn summarize(name: &str, ratios: &[f64]) {
    if let Some(worst) = ratios.iter().copied().reduce(f64::max) {
        println!("{name}: geometric mean {:.2}, worst {worst:.2}", geometric_mean(ratios));
    }
}
