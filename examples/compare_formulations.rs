//! Compares the formulations of a problem on one random instance, as a Markdown table.
//!
//! `compare_formulations [PROBLEM [SIZE [SEED [SECONDS]]]]`. Without arguments it runs through every problem.

use std::error::Error;
use std::time::{Duration, Instant};

use misdp::problems::{Instance, catalog};
use misdp::{Options, Solver, Status};

/// Sizes and seeds at which the default formulation takes well under a second.
const INSTANCES: [(&str, usize, u64); 18] = [
    ("max-cut", 80, 0),
    ("qubo", 80, 0),
    ("qcqp", 45, 1),
    ("qmp", 14, 0),
    ("stable-set", 90, 0),
    ("clique", 100, 0),
    ("k-colorable-subgraph", 40, 2),
    ("coloring", 36, 0),
    ("max-k-cut", 27, 0),
    ("partition", 24, 0),
    ("equipartition", 24, 0),
    ("bisection", 44, 0),
    ("qap", 10, 0),
    ("tsp", 12, 0),
    ("quadratic-bin-packing", 14, 0),
    ("quadratic-knapsack", 14, 2),
    ("matrix-completion", 8, 0),
    ("sparse-least-squares", 18, 0),
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number = |position: usize| arguments.get(position).map(|text| text.parse::<u64>()).transpose();
    let wanted = arguments.first().map(|name| catalog::find(name)).transpose()?;
    let options = Options::default().threads(1).time_limit(Duration::from_secs(number(3)?.unwrap_or(10)));

    println!("| problem | formulation | variables | rows | blocks | root gap | nodes | seconds |");
    println!("| --- | --- | ---: | ---: | --- | ---: | ---: | ---: |");
    for (name, size, seed) in INSTANCES.into_iter().filter(|row| wanted.is_none_or(|entry| entry.name() == row.0)) {
        let instance =
            catalog::find(name)?.generate(number(1)?.map_or(size, |size| size as usize), number(2)?.unwrap_or(seed))?;
        compare(&instance, &options)?;
    }
    Ok(())
}

/// One row for each formulation, the default first. The root gap is that of the bound after the root's cuts.
fn compare(instance: &Instance, options: &Options) -> Result<(), Box<dyn Error>> {
    let mut title = format!("`{}`: {}", instance.name(), instance.describe());
    for formulation in instance.formulations() {
        let clock = Instant::now();
        let built = instance.build(Some(formulation.name()))?;
        let model = built.model();
        let solver = || {
            let mut solver = Solver::new(model).options(options.clone());
            if let Some(start) = built.start(0) {
                solver = solver.start(start);
            }
            if built.has_improver() { solver.heuristic(|relaxed, seed| built.improve(relaxed, seed)) } else { solver }
        };
        let outcome = solver().solve()?;
        let seconds = match outcome.status() {
            Status::Optimal => format!("{:.3}", clock.elapsed().as_secs_f64()),
            other => other.name().to_owned(),
        };
        let gap = outcome
            .objective()
            .zip(solver().root()?.bound())
            .map(|(best, bound)| (best - bound).abs() / best.abs().max(1.0));
        let gap = gap.map_or("-".to_owned(), |gap| format!("{:.1}%", 100.0 * gap));
        let blocks: Vec<String> = model.lmis().iter().map(|block| block.order().to_string()).collect();
        let size = format!("{} | {} | {}", model.variable_count(), model.rows().len(), blocks.join(", "));
        println!(
            "| {} | `{formulation}` | {size} | {gap} | {} | {seconds} |",
            std::mem::take(&mut title),
            outcome.nodes()
        );
    }
    Ok(())
}
