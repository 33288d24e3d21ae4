//! `cargo xtask bench`: times a table of cases, optionally beside another solver.

mod cases;
mod measure;
mod proofs;

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use self::cases::Case;
use self::measure::{Run, measure};
use crate::{Result, shell};

const MEGABYTE: f64 = (1 << 20) as f64;

#[derive(clap::Args)]
#[command(after_help = "\
The table is tab-separated with a header. Only the column `file` is required; `suite`, `args`, `status`, `value`,
`tolerance` and `limit_s` are used if present. Times are wall times of the whole process; the median run is shown.

Example:
  cargo xtask bench cases.tsv --suite maxcut --repeats 5 --peer 'other-solver {}'")]
pub(crate) struct Arguments {
    /// The table of cases [default: examples/data/cases.tsv]
    table: Option<PathBuf>,
    /// The folder that the table's files are in [default: the table's]
    #[arg(long)]
    root: Option<PathBuf>,
    /// Only the cases of these suites
    #[arg(long, value_delimiter = ',')]
    suite: Vec<String>,
    /// Only the files whose path contains this
    #[arg(long = "match", default_value = "", hide_default_value = true)]
    pattern: String,
    /// Runs of each case
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// Threads for misdp; 0 means one for each core
    #[arg(long, default_value_t = 1)]
    threads: u32,
    /// Seconds for each run [default: the table's, or 60]
    #[arg(long)]
    time_limit: Option<f64>,
    /// More arguments for each solve, as --args='--engine ipm'
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    args: String,
    /// A command to time beside each case; {} stands for the file. Its answer is not checked
    #[arg(long)]
    peer: Option<String>,
    /// Time each case without and with a proof, then check the proof
    #[arg(long, conflicts_with = "peer")]
    proofs: bool,
    /// The misdp binary [default: a fresh release build]
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let table = arguments.table.clone().unwrap_or_else(|| shell::root().join("examples/data/cases.tsv"));
    let root = arguments.root.clone().unwrap_or_else(|| table.with_file_name(""));
    let mut cases = cases::read(&table)?;
    cases.retain(|case| arguments.suite.is_empty() || arguments.suite.contains(&case.suite));
    cases.retain(|case| case.file.contains(&arguments.pattern));
    if cases.is_empty() {
        return Err("no case matches".into());
    }
    let binary = arguments.binary.clone().map_or_else(shell::release_binary, Ok)?;
    if arguments.proofs {
        return proofs::run(arguments, &binary, &root, &cases);
    }
    let width = cases.iter().map(|case| case.label().len()).max().unwrap_or(0);
    let peer_columns = if arguments.peer.is_some() { "    peer s  peer MB     ratio" } else { "" };
    println!("{:width$}   seconds     cpu s     nodes       MB{peer_columns}  result", "case");

    let (mut failures, mut times, mut ratios) = (0, Vec::new(), Vec::new());
    for case in &cases {
        let file = root.join(&case.file);
        let limit = arguments.time_limit.or(case.limit).unwrap_or(60.0);
        let patience = Duration::try_from_secs_f64(limit * 1.2 + 2.0)?;
        let mut command = Command::new(&binary);
        command.arg("solve").arg(&file).args(words(&case.arguments)?).args(words(&arguments.args)?);
        command.args([
            "--json",
            "--quiet",
            "--threads",
            &arguments.threads.to_string(),
            "--time-limit",
            &limit.to_string(),
        ]);
        let runs = repeat(&mut command, arguments.repeats, patience)?;
        let fault = runs.iter().find_map(|run| judge(case, run).err());
        let ours = median(&runs);
        let nodes = serde_json::from_str::<Value>(&ours.output).unwrap_or_default()["nodes"].as_u64().unwrap_or(0);
        let cpu = ours.cpu.map_or("-".into(), |cpu| format!("{:.4}", cpu.as_secs_f64()));
        print!("{:width$} {:9.4} {cpu:>9} {nodes:9} {:>8}", case.label(), ours.seconds(), megabytes(&runs));
        // A case that fails counts as taking the whole limit.
        let seconds = if fault.is_some() { ours.seconds().max(limit) } else { ours.seconds() };
        times.push(seconds);

        if let Some(peer) = &arguments.peer {
            let peer: Vec<_> = words(peer)?.iter().map(|word| word.replace("{}", &file.to_string_lossy())).collect();
            let (program, rest) = peer.split_first().ok_or("the peer command is empty")?;
            let runs = repeat(Command::new(program).args(rest), arguments.repeats, patience)?;
            let theirs = median(&runs);
            let ratio = (theirs.succeeded || theirs.timed_out).then(|| theirs.seconds() / seconds);
            let mark = if theirs.timed_out { ">" } else { "" };
            let shown = ratio.map_or("failed".into(), |ratio| format!("{mark}{ratio:.1}x"));
            print!(" {:9.4} {:>8} {shown:>9}", theirs.seconds(), megabytes(&runs));
            ratios.extend(ratio);
        }
        failures += usize::from(fault.is_some());
        println!("  {}", fault.as_deref().unwrap_or("ok"));
    }
    println!(
        "{} of {} cases hold; geometric mean {:.4} s",
        cases.len() - failures,
        cases.len(),
        geometric_mean(&times)
    );
    if let Some(worst) = ratios.iter().copied().reduce(f64::min) {
        println!(
            "{:.1}x the peer's speed (geometric mean of {}, worst {worst:.1}x)",
            geometric_mean(&ratios),
            ratios.len()
        );
    }
    if failures == 0 { Ok(()) } else { Err(format!("{failures} of the cases failed").into()) }
}

fn words(line: &str) -> Result<Vec<String>> {
    Ok(shlex::split(line).ok_or_else(|| format!("unbalanced quotes in `{line}`"))?)
}

/// The runs, fastest first. One that has to be killed is not repeated.
fn repeat(command: &mut Command, repeats: u32, patience: Duration) -> Result<Vec<Run>> {
    let mut runs: Vec<Run> = Vec::new();
    while runs.len() < repeats as usize && runs.last().is_none_or(|run| !run.timed_out) {
        runs.push(measure(command, patience)?);
    }
    runs.sort_by_key(|run| run.wall);
    Ok(runs)
}

fn median(runs: &[Run]) -> &Run {
    &runs[runs.len() / 2]
}

fn megabytes(runs: &[Run]) -> String {
    let peak = runs.iter().filter_map(|run| run.peak_bytes).max();
    peak.map_or("-".into(), |bytes| format!("{:.1}", bytes as f64 / MEGABYTE))
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

fn judge(case: &Case, run: &Run) -> std::result::Result<(), String> {
    if run.timed_out {
        return Err("ran past its time limit".into());
    }
    case.judge(&serde_json::from_str(&run.output).map_err(|_| format!("no result: {}", run.errors.trim()))?)
}
