//! Cones, indicator rows and rank-one blocks against enumeration and closed forms.

mod cones;
mod consumers;
mod indicators;
mod ranks;

use misdp_model::{Domain, Expr, Model, Var};
use misdp_solver::{EngineChoice, Options, Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// A model with its least cost; `None` if it is infeasible.
type Case = (Model, Option<f64>);

/// Solves one case for each seed, with the engines in turn.
#[track_caller]
fn assert_all_agree(seeds: u64, case: impl Fn(&mut Random) -> Case) {
    let (mut mismatches, mut feasible) = (Vec::new(), 0);
    for seed in 0..seeds {
        let (model, expected) = case(&mut Random::seed_from_u64(seed));
        let engine = [EngineChoice::Auto, EngineChoice::Ipm, EngineChoice::Lp][seed as usize % 3];
        let options = Options::default().engine(engine).heuristics(seed % 5 > 0).threads(1).node_limit(20_000);
        let outcome = Solver::new(&model).options(options).solve().unwrap();
        let is_near = |found: Option<f64>, cost: f64| {
            found.is_some_and(|found| (found - cost).abs() <= 3e-5 * cost.abs().max(1.0))
        };
        let agrees = match expected {
            None => outcome.status() == Status::Infeasible,
            Some(cost) => {
                outcome.status() == Status::Optimal
                    && is_near(outcome.objective(), cost)
                    && is_near(outcome.bound(), cost)
            }
        };
        feasible += u64::from(expected.is_some());
        if !agrees || outcome.solution().is_some_and(|point| model.check(point).is_err()) {
            let found = (outcome.status(), outcome.objective(), outcome.bound());
            mismatches.push(format!("seed {seed}, {engine}: {expected:?} expected, not {found:?}\n{model}"));
        }
    }
    assert!(
        mismatches.is_empty(),
        "{} mismatches\n{}",
        mismatches.len(),
        mismatches[..mismatches.len().min(4)].join("\n")
    );
    assert!(2 * feasible > seeds, "only {feasible} cases are feasible");
}

/// A model of three integer variables with small ranges, and all their values.
fn grid(random: &mut Random) -> (Model, Vec<Var>, Vec<Vec<f64>>) {
    let (mut model, mut variables, mut points) = (Model::new(), Vec::new(), vec![Vec::new()]);
    for _ in 0..3 {
        let lower = random.random_range(-2..=0);
        let values = lower..=lower + random.random_range(1..=4);
        variables.push(model.scalar("x", Domain::integer(lower.into(), (*values.end()).into())));
        let longer =
            |point: &Vec<f64>| values.clone().map(|value| [&point[..], &[value.into()]].concat()).collect::<Vec<_>>();
        points = points.iter().flat_map(longer).collect();
    }
    (model, variables, points)
}

/// An expression with small integer coefficients, about this constant.
fn form(random: &mut Random, variables: &[Var], constant: i32) -> Expr {
    let terms: Vec<_> = variables.iter().map(|&variable| (variable, random.random_range(-2..=2).into())).collect();
    Expr::new(terms, (constant + random.random_range(-1..=1)).into())
}

fn least(costs: impl IntoIterator<Item = f64>) -> Option<f64> {
    costs.into_iter().filter(|cost| cost.is_finite()).min_by(f64::total_cmp)
}
