//! Orbital branching, on symmetric and nearly symmetric models, against enumeration.

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{EngineChoice, Outcome, Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::inertia::{Edges, VERTICES, network, ranked};
use crate::{affine, assert_optimal, options};

/// The members of a design are all signed rotations of two directions in this many dimensions.
const ORDER: usize = 3;
const MEMBERS: usize = 2 * ORDER;
/// A member is left out or has one of two sizes.
const CHOICES: usize = 3;

fn automorphisms(outcome: &Outcome) -> u64 {
    outcome.statistics().iter().filter(|row| row.name == "symmetry").map(|row| row.yielded).sum()
}

/// The cheapest members whose matrices add up to a multiple of the identity. Sizes are ladders or integers. Some
/// designs have one number changed, which spoils their symmetry.
fn design(random: &mut Random, has_ladders: bool) -> Model {
    let mut model = Model::new();
    let needed = f64::from(random.random_range(4..25));
    let mut entries: Vec<_> = (0..ORDER).map(|index| (index, index, Expr::from(-needed))).collect();
    let mut cost = Vec::new();
    let turn = if random.random_bool(0.5) { 1.0 } else { -1.0 };
    let flaw = random.random_range(0..8);
    for _ in 0..MEMBERS / ORDER {
        let mut direction = [(); ORDER].map(|()| f64::from(random.random_range(-3..=3)));
        let price = f64::from(random.random_range(3..9));
        for _ in 0..ORDER {
            direction.rotate_left(1);
            direction[0] *= turn;
            let domains = if has_ladders { vec![Domain::BINARY; 2] } else { vec![Domain::integer(0.0, 2.0)] };
            let sizes = model.variables("size", domains);
            if has_ladders {
                model.constrain(affine(0.0, &[(sizes[0], 1.0), (sizes[1], 1.0)]).at_most(1.0)).unwrap();
            }
            for (variable, size) in sizes.into_iter().zip([1.0, 2.5]) {
                cost.push((variable, price * size));
                for (row, column) in (0..ORDER).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                    entries.push((row, column, affine(0.0, &[(variable, size * direction[row] * direction[column])])));
                }
            }
        }
    }
    let odd = random.random_range(0..cost.len());
    match flaw {
        0 => cost[odd].1 -= 1.0,
        1 => entries.push((1, 0, affine(0.0, &[(cost[odd].0, 2.0)]))),
        2 => entries.push((2, 1, Expr::from(2.0))),
        3 => model.constrain(affine(0.0, &[cost[odd], cost[(odd + 2) % cost.len()]]).at_least(1.0)).unwrap(),
        _ => {}
    }
    model.psd_entries(ORDER, entries).unwrap();
    model.minimize(affine(0.0, &cost)).unwrap();
    model
}

fn least_cost(model: &Model, has_ladders: bool) -> Option<f64> {
    let point = |code: usize| -> Vec<f64> {
        let choices = (0..MEMBERS).map(|member| code / CHOICES.pow(member as u32) % CHOICES);
        match has_ladders {
            true => choices.flat_map(|choice| [f64::from(choice == 1), f64::from(choice == 2)]).collect(),
            false => choices.map(|choice| choice as f64).collect(),
        }
    };
    (0..CHOICES.pow(MEMBERS as u32)).filter_map(|code| model.check(&point(code)).ok()).min_by(f64::total_cmp)
}

#[test]
fn symmetric_and_spoilt_designs_agree_with_enumeration() {
    let mut symmetric = [0; 2];
    for seed in 0..400 {
        let has_ladders = seed % 2 == 0;
        let model = design(&mut Random::seed_from_u64(seed), has_ladders);
        let engine = if seed % 4 < 2 { EngineChoice::Ipm } else { EngineChoice::Lp };
        // Heuristics could find an optimum that the branching has lost.
        let outcome = Solver::new(&model).options(options().engine(engine).heuristics(false)).solve().unwrap();
        match least_cost(&model, has_ladders) {
            Some(cost) => assert_optimal(&outcome, cost),
            None => assert_eq!(outcome.status(), Status::Infeasible, "seed {seed}"),
        }
        symmetric[usize::from(has_ladders)] += usize::from(automorphisms(&outcome) > 0);
    }
    assert!(symmetric.iter().all(|&count| count > 30), "{symmetric:?}");
}

/// The audit switches symmetry off.
#[test]
fn unweighted_networks_take_far_fewer_nodes() {
    let edges: Edges = (0..VERTICES).flat_map(|high| (0..high).map(move |low| (high, low, 1.0))).collect();
    let (mut with_symmetry, mut without) = (0, 0);
    for budget in VERTICES - 1..edges.len() - 2 {
        let best = ranked(&edges, budget).swap_remove(0);
        let model = network(&edges, budget);
        let solver = || Solver::new(&model).options(options().heuristics(false));
        let outcome = solver().solve().unwrap();
        assert_optimal(&outcome, best[edges.len()]);
        with_symmetry += outcome.nodes();
        without += solver().audit(best).solve().unwrap().nodes();
    }
    assert!(10 * with_symmetry < without, "{with_symmetry} and {without} nodes");
}
