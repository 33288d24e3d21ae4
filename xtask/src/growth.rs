//! `cargo xtask growth`: times reading and building at a usual size and at ten times the data.

mod files;

use std::time::Instant;

use misdp_io::{ModelFormat, Source};
use misdp_model::Model;
use misdp_problems::{ReadOptions, catalog};

use crate::Result;

/// The order of the smaller instance. Its data are dense, so the larger has this times the root of ten.
const USUAL_ORDER: usize = 300;
const REPEATS: usize = 5;

/// One step at one size: its median time, and the bytes or coefficients that it handled.
#[derive(Clone, Copy)]
struct Timing {
    seconds: f64,
    amount: usize,
}

/// Reading, and building where the file is not a model already.
type Timings = (Timing, Option<Timing>);

pub(crate) fn run() -> Result {
    let graph = |problem: &str| ReadOptions::new().problem(problem);
    let cases: [(&str, files::Writer, usize, ReadOptions); 17] = [
        ("rudy, max-cut", files::rudy, USUAL_ORDER, graph("max-cut")),
        ("dimacs, clique", files::dimacs, USUAL_ORDER, graph("clique")),
        ("dimacs, coloring", files::dimacs, USUAL_ORDER, graph("coloring")),
        ("metis, bisection", files::metis, USUAL_ORDER, graph("bisection")),
        ("matrix-market, max-k-cut", files::market, USUAL_ORDER, graph("max-k-cut").classes(3)),
        ("csv, stable-set", files::named_edges, USUAL_ORDER, graph("stable-set")),
        ("csv, matrix-completion", files::ratings, USUAL_ORDER, ReadOptions::new().values([1.0, 2.0, 3.0])),
        ("sparse, qubo", files::rudy, USUAL_ORDER, graph("qubo")),
        ("qplib, qcqp", files::qplib, USUAL_ORDER, ReadOptions::new()),
        ("lp, qcqp", files::lp, USUAL_ORDER, ReadOptions::new()),
        ("biqcrunch, qcqp", files::biqcrunch, USUAL_ORDER, ReadOptions::new()),
        ("qaplib, qap", files::qaplib, 55, ReadOptions::new()),
        ("tsplib, tsp", files::tsplib, USUAL_ORDER, ReadOptions::new()),
        ("qkp, quadratic-knapsack", files::qkp, USUAL_ORDER, ReadOptions::new()),
        ("qmkp, quadratic-knapsack", files::qmkp, USUAL_ORDER, ReadOptions::new()),
        ("json, quadratic-bin-packing", files::bins, USUAL_ORDER, ReadOptions::new()),
        ("json, qcqp", files::qcqp, USUAL_ORDER, ReadOptions::new()),
    ];
    println!("| file | MB | reading, ms | per byte | building, ms | per coefficient |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for (name, write, order, options) in cases {
        compare(name, order, |order| {
            let text = write(order);
            let read = || Ok(catalog::read(&Source::from_bytes("file", text.as_bytes())?, &options)?);
            let (instance, reading) = time(read, |_| text.len())?;
            let (_, building) = time(|| Ok(instance.build(None)?), |built| coefficients(built.model()))?;
            Ok((reading, Some(building)))
        })?;
    }
    for &format in ModelFormat::ALL {
        compare(format.name(), USUAL_ORDER, |order| {
            let built = catalog::find("qcqp")?.generate(order, 0)?.build(None)?;
            let mut bytes = Vec::new();
            format.write(built.model(), &mut bytes)?;
            Ok((time(|| Ok(format.read(&Source::from_bytes("file", &bytes)?)?), |_| bytes.len())?.1, None))
        })?;
    }
    println!("\nA ratio of 1 is linear growth; 10 would be quadratic.");
    Ok(())
}

/// Prints a row of the table.
fn compare(name: &str, order: usize, measure: impl Fn(usize) -> Result<Timings>) -> Result {
    let (small, large) = (measure(order)?, measure((order as f64 * 10f64.sqrt()).round() as usize)?);
    let cells = |(small, large): (Timing, Timing)| {
        let ratio = large.seconds / small.seconds * small.amount as f64 / large.amount as f64;
        format!("{:.1}, {:.0} | {ratio:.1}", 1e3 * small.seconds, 1e3 * large.seconds)
    };
    let [first, second] = [small.0, large.0].map(|reading| reading.amount as f64 / 1e6);
    let building = small.1.zip(large.1).map_or(" | ".into(), cells);
    println!("| {name} | {first:.2}, {second:.1} | {} | {building} |", cells((small.0, large.0)));
    Ok(())
}

fn time<T>(step: impl Fn() -> Result<T>, amount: impl Fn(&T) -> usize) -> Result<(T, Timing)> {
    let result = step()?;
    let mut seconds = Vec::new();
    for _ in 0..REPEATS {
        let started = Instant::now();
        let again = step()?;
        seconds.push(started.elapsed().as_secs_f64());
        drop(again);
    }
    seconds.sort_by(f64::total_cmp);
    let timing = Timing { seconds: seconds[REPEATS / 2], amount: amount(&result) };
    Ok((result, timing))
}

fn coefficients(model: &Model) -> usize {
    let in_blocks = model.lmis().iter().flat_map(|lmi| lmi.entries()).map(|entry| entry.terms.len());
    model.rows().iter().map(|row| row.terms().len()).chain(in_blocks).sum()
}
