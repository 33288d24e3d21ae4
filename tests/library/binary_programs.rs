//! Binary quadratic programs with many rows, against a listing of their orderings, partitions and paths.

use itertools::Itertools;
use misdp::formulations::{Qcqp, Quadratic};
use misdp::{Options, Outcome, Sense, Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The variable of two different items.
fn pair(one: usize, other: usize) -> usize {
    let (high, low) = (one.max(other), one.min(other));
    high * (high - 1) / 2 + low
}

fn of_pairs(items: usize, holds: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    (0..items).flat_map(|high| (0..high).map(move |low| (low, high))).map(|(low, high)| holds(low, high)).collect()
}

fn linear(terms: impl IntoIterator<Item = (usize, f64)>) -> Quadratic {
    Quadratic::from_terms(terms.into_iter().map(|(variable, coefficient)| (variable, variable, coefficient)))
}

fn random_costs(variables: usize, random: &mut Random) -> Quadratic {
    let products = (0..variables).flat_map(|i| (0..=i).map(move |j| (i, j)));
    Quadratic::from_terms(products.map(|(i, j)| (i, j, f64::from(random.random_range(-9..=9)))).collect_vec())
}

fn has_used(outcome: &Outcome, name: &str) -> bool {
    outcome.statistics().iter().any(|activity| activity.name == name)
}

/// Solves with and without heuristics, under the audit, and returns the outcome with them.
fn assert_optimum(program: &Qcqp, candidates: impl Iterator<Item = Vec<bool>>) -> Outcome {
    let holds = |x: &Vec<bool>| {
        program.conditions().iter().all(|row| (row.lower()..=row.upper()).contains(&row.function().value(x)))
    };
    let cost = |x: &Vec<bool>| program.objective().value(x);
    let best = candidates.filter(holds).min_by(|one, other| cost(one).total_cmp(&cost(other))).unwrap();
    let lift = program.lifted().unwrap();
    let [_, outcome] = [false, true].map(|heuristics| {
        let solver = Solver::new(lift.model()).options(Options::default().threads(1).heuristics(heuristics));
        let outcome = solver.audit(lift.encode(&best).unwrap()).solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(cost(&best))));
        outcome
    });
    outcome
}

#[test]
fn orderings_agree_with_their_permutations() {
    const ITEMS: usize = 7;
    let variables = pair(ITEMS, 0);
    for seed in 0..6 {
        let mut program =
            Qcqp::new(variables, Sense::Minimize, random_costs(variables, &mut Random::seed_from_u64(seed)));
        for (i, j, k) in (0..ITEMS).tuple_combinations() {
            let cycle = linear([(pair(i, j), 1.0), (pair(j, k), 1.0), (pair(i, k), -1.0)]);
            program.constrain(cycle.clone().at_least(0.0));
            program.constrain(cycle.at_most(1.0));
        }
        let orderings = (0..ITEMS).permutations(ITEMS).map(|places| of_pairs(ITEMS, |i, j| places[i] < places[j]));
        assert_optimum(&program, orderings);
    }
}

/// Each partition, as the class of each item.
fn partitions(items: usize) -> Vec<Vec<usize>> {
    (0..items).fold(vec![Vec::new()], |shorter, _| {
        let extended = |classes: Vec<usize>| {
            let new_class = classes.iter().max().map_or(0, |last| last + 1);
            (0..=new_class).map(move |class| [&classes[..], &[class]].concat())
        };
        shorter.into_iter().flat_map(extended).collect()
    })
}

/// Little traffic may run between classes, and each class may touch only a share of all traffic.
#[test]
fn partitions_with_quadratic_capacities_agree_with_their_listing() {
    const ITEMS: usize = 9;
    let mut listed = 0;
    for seed in 0..6 {
        let random = &mut Random::seed_from_u64(seed);
        let traffic = (0..pair(ITEMS, 0)).map(|_| f64::from(random.random_range(1..=9))).collect_vec();
        let untouched = (traffic.iter().sum::<f64>() * [0.2, 0.3, 0.45][seed as usize % 3]).round();
        let mut program = Qcqp::new(traffic.len(), Sense::Minimize, Quadratic::new().linear(&traffic));
        for item in 0..ITEMS {
            let others = (0..ITEMS).filter(|&other| other != item).tuple_combinations().collect_vec();
            let outside = others.iter().map(|&(j, k)| (pair(item, j), pair(item, k), traffic[pair(j, k)]));
            program.constrain(Quadratic::from_terms(outside).at_least(untouched));
            for (j, k) in others {
                program
                    .constrain(linear([(pair(item, j), 1.0), (pair(item, k), 1.0), (pair(j, k), -1.0)]).at_least(0.0));
            }
        }
        let apart = partitions(ITEMS).into_iter().map(|classes| of_pairs(ITEMS, |i, j| classes[i] != classes[j]));
        listed += usize::from(has_used(&assert_optimum(&program, apart), "listing by propagation"));
    }
    assert!(listed > 0);
}

#[test]
fn paths_in_a_grid_agree_with_their_listing_and_go_to_admm() {
    const SIDE: usize = 5;
    let neighbours = |node: usize| {
        let right = (node % SIDE + 1 < SIDE).then_some((node, node + 1));
        right.into_iter().chain((node / SIDE + 1 < SIDE).then_some((node, node + SIDE)))
    };
    let arcs = (0..SIDE * SIDE).flat_map(neighbours).collect_vec();
    let path = |moves_down: Vec<usize>| {
        let mut nodes = vec![0];
        for step in 0..2 * (SIDE - 1) {
            nodes.push(nodes[step] + if moves_down.contains(&step) { SIDE } else { 1 });
        }
        arcs.iter().map(|&arc| nodes.iter().copied().tuple_windows::<(_, _)>().contains(&arc)).collect_vec()
    };
    for seed in 0..4 {
        let mut program =
            Qcqp::new(arcs.len(), Sense::Minimize, random_costs(arcs.len(), &mut Random::seed_from_u64(seed)));
        for node in 0..SIDE * SIDE {
            let signs = arcs.iter().map(|&(from, to)| f64::from(from == node) - f64::from(to == node));
            let supply = f64::from(node == 0) - f64::from(node + 1 == SIDE * SIDE);
            program.constrain(linear(signs.enumerate().filter(|term| term.1 != 0.0)).equals(supply));
        }
        let outcome = assert_optimum(&program, (0..2 * (SIDE - 1)).combinations(SIDE - 1).map(path));
        assert!(has_used(&outcome, "admm"));
    }
}

/// No edge joins two vertices of one planted colour, so a colouring without clashes exists, and nothing costs less.
#[test]
fn chains_find_a_planted_colouring_at_the_root() {
    const VERTICES: usize = 60;
    const COLOURS: usize = 4;
    let random = &mut Random::seed_from_u64(0);
    let edges = (0..VERTICES).tuple_combinations().filter(|(i, j)| (j - i) % COLOURS != 0 && random.random_bool(0.4));
    let clashes =
        edges.flat_map(|(i, j)| (0..COLOURS).map(move |colour| (i * COLOURS + colour, j * COLOURS + colour, 1.0)));
    let mut program = Qcqp::new(VERTICES * COLOURS, Sense::Minimize, Quadratic::from_terms(clashes.collect_vec()));
    for vertex in 0..VERTICES {
        program.constrain(linear((0..COLOURS).map(|colour| (vertex * COLOURS + colour, 1.0))).equals(1.0));
    }
    let lift = program.lifted().unwrap();
    let outcome = Solver::new(lift.model()).options(Options::default().threads(1).node_limit(1)).solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(0.0)));
    assert!(has_used(&outcome, "ejection chains"));
}
