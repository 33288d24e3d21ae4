//! The checker, tested on proofs that are written by hand or drawn at random.

mod arithmetic;
mod decimals;
mod false_claims;
mod files;
mod invariant;
mod packings;
mod rules;

use misdp_model::{Domain, Model};
use misdp_proof::internal::{Claim, Form, Number, Source, Step, Sum, Vector, encode};
use misdp_proof::{Rejection, Verdict, check};

fn form(terms: &[(u32, i64)], constant: i64) -> Form {
    Form { terms: terms.iter().map(|&(index, factor)| (index, factor.into())).collect(), constant: constant.into() }
}

fn vector(entries: &[i64]) -> Vector {
    Vector { block: 0, entries: (0..).zip(entries.iter().copied()).collect() }
}

fn square(entries: &[i64], multiplier: f64) -> Sum {
    Sum::of(Source::Square(vector(entries)), Number::from_f64(multiplier))
}

fn split(terms: &[(u32, i64)], constant: i64) -> Step {
    Step::Split { form: form(terms, constant), lemmas: Vec::new() }
}

fn close() -> Step {
    Step::Close { reasons: Vec::new() }
}

/// The claim that `point` is optimal, with this objective to minimise.
fn optimal(point: &[f64], cost: f64) -> Claim {
    let (point, cost) = (point.iter().map(|&value| Number::from_f64(value)).collect(), Number::from_f64(cost));
    Claim { bound: Some(cost), solution: Some((point, cost)), ..Claim::default() }
}

fn infeasible() -> Claim {
    Claim { infeasible: true, ..Claim::default() }
}

fn run(model: &Model, claim: &Claim, steps: &[Step]) -> Result<Verdict, Rejection> {
    check(model, &encode(claim, &[steps, &[Step::End]].concat()).unwrap()[..])
}

/// Whether every step is valid, whatever they show together.
fn follows(model: &Model, steps: &[Step]) -> bool {
    matches!(run(model, &Claim::default(), steps), Ok(_) | Err(Rejection::Empty))
}

/// The largest cut of a triangle. The variables say which of the pairs 10, 20 and 21 are on the same side.
fn triangle(weights: [f64; 3]) -> Model {
    let mut model = Model::new();
    let same = model.symmetric_with_diagonal("U", 3, Domain::BINARY, 1.0);
    let cut = |pair: (usize, usize), weight: f64| (1.0 - same[pair].clone()) * weight;
    model.maximize(cut((1, 0), weights[0]) + cut((2, 0), weights[1]) + cut((2, 1), weights[2])).unwrap();
    model.psd(&(same * 2.0 - misdp_model::MatrixExpr::ones(3, 3))).unwrap();
    model
}

/// With unit weights the optimum is 2. One case needs a merged row, and the other only the variables' bounds.
fn triangle_proof() -> (Claim, Vec<Step>) {
    let steps = vec![
        split(&[(0, 1)], 0),
        Step::Null { vector: vector(&[1, 1]), reason: Sum::default() },
        Step::Substitute { first: 1, count: 3 },
        Step::Bound(Sum::default()),
        close(),
        Step::Bound(Sum::default()),
        close(),
    ];
    (optimal(&[1.0, 0.0, 0.0], -2.0), steps)
}
