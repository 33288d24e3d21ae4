//! The best-connected networks with few edges, against enumeration and under the audit.

use misdp_linalg::{Eigen, Matrix};
use misdp_model::{Domain, Expr, Model, Var};
use misdp_solver::{EngineChoice, Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{affine, assert_optimal, options};

pub(crate) const VERTICES: usize = 6;

/// Each edge's ends and weight.
pub(crate) type Edges = Vec<(usize, usize, f64)>;

/// Maximises `t` with `L(x) - t (I - J / n)` PSD. The last variable is `t`.
pub(crate) fn network(edges: &Edges, budget: usize) -> Model {
    let vertices = edges.iter().map(|edge| edge.0 + 1).max().unwrap();
    let mut model = Model::new();
    let (mut entries, mut count) = (Vec::new(), Vec::new());
    for &(high, low, weight) in edges {
        let edge = model.scalar("edge", Domain::BINARY);
        count.push((edge, 1.0));
        for (row, column, value) in [(high, high, weight), (low, low, weight), (high, low, -weight)] {
            entries.push((row, column, affine(0.0, &[(edge, value)])));
        }
    }
    let connectivity = model.scalar("t", Domain::real(0.0, f64::INFINITY));
    for (row, column) in (0..vertices).flat_map(|row| (0..=row).map(move |column| (row, column))) {
        entries.push((row, column, affine(0.0, &[(connectivity, 1.0 / vertices as f64 - f64::from(row == column))])));
    }
    model.psd_entries(vertices, entries).unwrap();
    model.constrain(Expr::new(count, 0.0).at_most(budget as f64)).unwrap();
    model.maximize(connectivity).unwrap();
    model
}

/// The point of these edges, with the second eigenvalue of their Laplacian.
fn solution(edges: &Edges, code: u32) -> Vec<f64> {
    let mut point: Vec<f64> = (0..edges.len()).map(|edge| f64::from(code >> edge & 1)).collect();
    let mut laplacian = Matrix::zeros(VERTICES, VERTICES);
    for (&(high, low, weight), chosen) in edges.iter().zip(&point) {
        for (row, column, sign) in [(high, high, 1.0), (low, low, 1.0), (high, low, -1.0), (low, high, -1.0)] {
            laplacian[(row, column)] += sign * weight * chosen;
        }
    }
    let mut eigen = Eigen::new();
    eigen.decompose(&laplacian).unwrap();
    point.push(eigen.values()[1] - 1e-9);
    point
}

/// All choices of `budget` edges, the best connected first.
pub(crate) fn ranked(edges: &Edges, budget: usize) -> Vec<Vec<f64>> {
    let codes = (0..1_u32 << edges.len()).filter(|code| code.count_ones() as usize == budget);
    let mut solutions: Vec<Vec<f64>> = codes.map(|code| solution(edges, code)).collect();
    solutions.sort_by(|left, right| right[edges.len()].total_cmp(&left[edges.len()]));
    solutions
}

fn complete_graph(vertices: usize, random: &mut Random) -> Edges {
    let pairs = (0..vertices).flat_map(|high| (0..high).map(move |low| (high, low)));
    pairs.map(|(high, low)| (high, low, f64::from(random.random_range(1..30)))).collect()
}

#[test]
fn networks_agree_with_enumeration() {
    let mut fixed = 0;
    for seed in 0..24 {
        let mut random = Random::seed_from_u64(seed);
        let edges = complete_graph(VERTICES, &mut random);
        let budget = VERTICES - 1 + usize::from(seed % 3 == 0);
        let best = ranked(&edges, budget).swap_remove(0);
        let (model, connectivity) = (network(&edges, budget), best[edges.len()]);
        let engine = if seed % 4 == 0 { EngineChoice::Lp } else { EngineChoice::Ipm };
        let options = options().engine(engine).heuristics(seed % 2 == 0);
        let outcome = Solver::new(&model).options(options).audit(best).solve().unwrap();
        assert_optimal(&outcome, connectivity);
        fixed += outcome.statistics().iter().filter(|row| row.name == "inertia").map(|row| row.yielded).sum::<u64>();
    }
    assert!(fixed > 100, "{fixed}");
}

/// Checks the listing against all trees. Some models forbid two edges together, which the listing does not know.
#[test]
fn listed_trees_agree_with_enumeration() {
    for seed in 0..40 {
        let mut random = Random::seed_from_u64(seed);
        let edges = complete_graph(VERTICES, &mut random);
        let mut model = network(&edges, VERTICES - 1);
        let mut trees = ranked(&edges, VERTICES - 1);
        let has_conflict = seed % 4 == 0;
        if has_conflict {
            let pair: Vec<usize> = (0..edges.len()).filter(|&edge| trees[0][edge] > 0.0).take(2).collect();
            model
                .constrain(Expr::new(pair.iter().map(|&edge| (Var::from_index(edge), 1.0)), 0.0).at_most(1.0))
                .unwrap();
            trees.retain(|tree| tree[pair[0]] + tree[pair[1]] < 2.0);
        }
        let options = options().engine(EngineChoice::Auto).heuristics(seed % 2 == 0);
        let outcome = Solver::new(&model).options(options).audit(trees[0].clone()).solve().unwrap();
        assert_optimal(&outcome, trees[0][edges.len()]);
        assert!(has_conflict || outcome.nodes() <= 3, "seed {seed}: {} nodes", outcome.nodes());
    }
}

#[test]
fn a_tree_on_twelve_vertices_takes_few_nodes() {
    let model = network(&complete_graph(12, &mut Random::seed_from_u64(0)), 11);
    let outcome = Solver::new(&model).options(options().engine(EngineChoice::Auto).node_limit(10)).solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
}
