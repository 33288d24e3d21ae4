//! The catalog against enumeration, hand-worked files and bad input. The solver's side is in `cargo xtask verify`.

mod bad_input;
mod graphs;
mod models;
mod options;
mod programs;
mod solver_files;
mod tables;
mod tours;

use misdp_io::Source;
use misdp_problems::{Answer, Error, Instance, ReadOptions, catalog};

fn problem(name: &str) -> ReadOptions {
    ReadOptions::new().problem(name)
}

fn read(name: &str, text: &str, options: &ReadOptions) -> Result<Instance, Error> {
    catalog::read(&Source::from_text(name, text), options)
}

fn answers(instance: &Instance) -> Vec<Answer> {
    let mut answers = Vec::new();
    instance.for_each_solution(|answer| answers.push(answer));
    answers
}

fn best(instance: &Instance) -> Option<Answer> {
    let sign = instance.sense().sign();
    answers(instance).into_iter().min_by(|a, b| (sign * a.objective).total_cmp(&(sign * b.objective)))
}

/// The value of every feasible solution in turn, which tells two instances apart.
#[track_caller]
fn values(name: &str, text: &str, options: &ReadOptions) -> Vec<f64> {
    let instance = read(name, text, options).unwrap_or_else(|error| panic!("{error}"));
    answers(&instance).iter().map(|answer| answer.objective).collect()
}

#[track_caller]
fn assert_refused(name: &str, text: &str, options: &ReadOptions, wanted: &str) {
    let error = read(name, text, options).and_then(|instance| instance.build(None)).expect_err(wanted).to_string();
    assert!(error.contains(wanted), "`{error}` does not say `{wanted}`");
}
