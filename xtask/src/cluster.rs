//! `cargo xtask cluster`: times one instance on several numbers of ranks, and estimates the efficiency of many more.

mod launcher;

use std::path::PathBuf;
use std::time::Instant;

use serde_json::Value;

use self::launcher::Launcher;
use crate::{Result, shell};

/// What the estimate assumes of a cluster's network: seconds for a byte, and for a message including both ends' polling.
const BYTE_SECONDS: f64 = 1e-9;
const MESSAGE_SECONDS: f64 = 1e-3;
/// The processor time that it assumes a message takes.
const HANDLING_SECONDS: f64 = 1e-5;
const CORE_DAY: f64 = 86_400.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The instance
    file: PathBuf,
    /// The numbers of ranks to compare with one, each rank of one thread
    #[arg(long, value_delimiter = ',', default_value = "2")]
    ranks: Vec<usize>,
    /// Runs for each number of ranks, with the seeds 0, 1, ...
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// A misdp built with the feature mpi [default: build one]
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Further arguments of misdp solve
    #[arg(last = true)]
    solve: Vec<String>,
}

/// The reports of all runs with one number of ranks.
struct Series(Vec<Value>);

impl Series {
    fn mean(&self, field: &str) -> f64 {
        self.0.iter().filter_map(|report| report[field].as_f64()).sum::<f64>() / self.0.len() as f64
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let launcher = Launcher::new(&arguments.binary.clone().map_or_else(build, Ok)?)?;
    let name = arguments.file.file_name().ok_or("the instance must be a file")?;
    std::fs::copy(&arguments.file, launcher.folder().join(name))
        .map_err(|error| format!("{}: {error}", arguments.file.display()))?;
    let counts: Vec<usize> = [1].into_iter().chain(arguments.ranks.iter().copied()).collect();
    let mut series: Vec<Series> = counts.iter().map(|_| Series(Vec::new())).collect();
    // Taking turns spreads any drift in the machine's speed over all series.
    for seed in 0..arguments.runs {
        for (&ranks, series) in counts.iter().zip(&mut series) {
            let mut command = launcher.solve(Some(ranks));
            command.arg(name).args(["--threads", "1", "--json", "--quiet", "--seed", &seed.to_string()]);
            let began = Instant::now();
            let output =
                command.args(&arguments.solve).output().map_err(|error| format!("cannot start mpirun: {error}"))?;
            let mut report: Value = serde_json::from_slice(&output.stdout)
                .map_err(|_| format!("the job failed: {}", String::from_utf8_lossy(&output.stderr)))?;
            report["job_seconds"] = began.elapsed().as_secs_f64().into();
            series.0.push(report);
        }
    }
    let optimum = series[0].mean("objective");
    let is_right = |report: &&Value| {
        let miss = report["objective"].as_f64().map(|objective| (objective - optimum).abs() / optimum.abs().max(1.0));
        report["status"] == "optimal" && miss.is_some_and(|miss| miss <= 2e-5)
    };
    if let Some(report) = series.iter().flat_map(|series| &series.0).find(|report| !is_right(report)) {
        return Err(format!("a run ended as {} at {}, against {optimum}", report["status"], report["objective"]).into());
    }
    println!("Optimum {optimum}; means of {} runs. A job includes starting and ending MPI.\n", arguments.runs);
    print_measurements(&counts, &series);
    series.last().into_iter().for_each(|largest| print_estimate(&series[0], largest));
    Ok(())
}

fn build() -> Result<PathBuf> {
    shell::run(shell::cargo().args(["build", "--release", "--package", "misdp", "--features", "mpi"]))?;
    Ok(shell::target().join("release/misdp"))
}

fn print_measurements(counts: &[usize], series: &[Series]) {
    println!(
        "| ranks | search s | speed-up | job s | speed-up | nodes | idle | messages a node | bytes a node | nodes moved | bytes a moved node |"
    );
    println!("|{}", " ---: |".repeat(11));
    for (ranks, runs) in counts.iter().zip(series) {
        let timing = |field: &str| format!("{:.2} | {:.2}", runs.mean(field), series[0].mean(field) / runs.mean(field));
        let nodes = runs.mean("nodes");
        println!(
            "| {ranks} | {} | {} | {nodes:.0} | {:.1}% | {:.2} | {:.0} | {:.1}% | {:.0} |",
            timing("search_seconds"),
            timing("job_seconds"),
            100.0 * runs.mean("idle_seconds") / (runs.mean("search_seconds") * runs.mean("threads")),
            runs.mean("messages") / nodes,
            runs.mean("bytes") / nodes,
            100.0 * runs.mean("moved_nodes") / nodes,
            runs.mean("moved_bytes") / runs.mean("moved_nodes").max(1e-9),
        );
    }
}

/// The model of docs/clusters.md: even shares of the nodes, each of which moves once, plus one path from the root to a
/// leaf, of twice the depth of a balanced tree, with a steal at every step.
fn print_estimate(alone: &Series, together: &Series) {
    let node = alone.mean("search_seconds") / alone.mean("nodes");
    let node_bytes = together.mean("moved_bytes") / together.mean("moved_nodes").max(1e-9);
    let (bytes, messages) = (together.mean("bytes"), together.mean("messages"));
    let upkeep = (bytes * BYTE_SECONDS + messages * HANDLING_SECONDS) / together.mean("nodes");
    let moving = node_bytes * BYTE_SECONDS + 3.0 * HANDLING_SECONDS;
    let efficiency = |nodes: f64, cores: f64| {
        let path = 2.0 * nodes.log2() * (node + moving + 2.0 * MESSAGE_SECONDS);
        100.0 * node * nodes / (nodes * (node + upkeep + moving) + cores * path)
    };
    println!("\nEfficiency at {:.2} ms a node: an estimate, not a measurement.\n", node * 1e3);
    println!("| tree | nodes | 64 cores | 1,024 cores |\n| --- | ---: | ---: | ---: |");
    for (tree, nodes) in
        [("this one", alone.mean("nodes")), ("a core-hour", 3600.0 / node), ("a core-day", CORE_DAY / node)]
    {
        println!("| {tree} | {nodes:.0} | {:.0}% | {:.0}% |", efficiency(nodes, 64.0), efficiency(nodes, 1024.0));
    }
}
