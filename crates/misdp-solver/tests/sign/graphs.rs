//! Partial sign blocks, and full ones with a sparse objective, against enumeration and dynamic programming.

use std::time::Duration;

use misdp_model::{Domain, Expr, Model, Var};
use misdp_solver::{BoundKind, EngineChoice, Options, Outcome, Solver, Status};
use rand::{Rng, SeedableRng};

use crate::{Quadratic, Random, cut_weight, max_cut, weight};

/// An edge of a band joins vertices that are at most this far apart.
const BANDWIDTH: usize = 11;
/// A model with fewer rows is not read as a graph.
const FEWEST_ROWS: usize = 24;

/// The maximum cut as other tools might write it. The first variables are the vertices.
fn linearised(order: usize, edges: &Quadratic, random: &mut Random) -> Model {
    let mut model = Model::new();
    let sides = model.variables("x", vec![Domain::BINARY; order]);
    let mut objective = Expr::default();
    for &(i, j, weight) in edges {
        let (one, other) = (sides[i], sides[j]);
        let entry = model.scalar("y", if random.random() { Domain::BINARY } else { Domain::UNIT });
        let rows = if random.random() {
            objective += weight * (one + other - 2.0 * entry);
            vec![entry.at_most(one), entry.at_most(other), entry.at_least(one + other - 1.0)]
        } else if weight > 0.0 {
            objective += weight * entry;
            vec![entry.at_most(one + other), (entry + one + other).at_most(2.0)]
        } else {
            objective += weight * entry;
            vec![entry.at_least(one - other), entry.at_least(other - one)]
        };
        rows.into_iter().for_each(|row| model.constrain(row).unwrap());
    }
    model.maximize(objective).unwrap();
    model
}

/// The point of [`linearised`] for these sides. Each entry is in two or three rows, and takes the better end.
fn completed(model: &Model, order: usize, side: u32) -> Vec<f64> {
    let mut point = vec![0.0; model.variable_count()];
    (0..order).for_each(|vertex| point[vertex] = f64::from(side >> vertex & 1));
    for entry in order..point.len() {
        let rows = model.rows().iter().filter(|row| row.terms().iter().any(|term| term.0.index() == entry));
        let mut best = (f64::NEG_INFINITY, 0.0);
        for value in [0.0, 1.0] {
            point[entry] = value;
            let sum = |terms: &[(Var, f64)]| terms.iter().map(|term| term.1 * point[term.0.index()]).sum::<f64>();
            let own = model.objective().terms().iter().find(|term| term.0.index() == entry);
            let gain = own.map_or(0.0, |term| term.1 * value);
            if rows.clone().all(|row| (row.lower()..=row.upper()).contains(&sum(row.terms()))) && gain > best.0 {
                best = (gain, value);
            }
        }
        point[entry] = best.1;
    }
    point
}

fn random_band(random: &mut Random, order: usize, density: f64, kind: usize) -> Quadratic {
    let pairs = (0..order).flat_map(|high| (high.saturating_sub(BANDWIDTH)..high).map(move |low| (high, low)));
    let kept: Vec<_> = pairs.filter(|_| random.random_bool(density)).collect();
    kept.into_iter().map(|(high, low)| (high, low, weight(random, kind))).collect()
}

/// The maximum cut of a band, by the best value for each choice of the last vertices' sides.
fn best_cut_of_band(order: usize, edges: &Quadratic) -> f64 {
    let mut values = vec![0.0; 1 << BANDWIDTH];
    for vertex in 0..order {
        let own: Vec<_> = edges.iter().filter(|edge| edge.0 == vertex).collect();
        let value = |sides: usize| {
            let cut = own.iter().filter(|edge| (sides ^ sides >> (vertex - edge.1)) & 1 == 1);
            values[sides >> 1] + cut.map(|edge| edge.2).sum::<f64>()
        };
        values = (0..1 << BANDWIDTH).map(|sides| value(sides).max(value(sides | 1 << BANDWIDTH))).collect();
    }
    values.into_iter().fold(0.0, f64::max)
}

fn calls(outcome: &Outcome, name: &str) -> u64 {
    outcome.statistics().iter().filter(|activity| activity.name == name).map(|activity| activity.calls).sum()
}

#[track_caller]
fn assert_optimal(outcome: &Outcome, best: f64, seed: u64) {
    assert_eq!((outcome.status(), outcome.bound_kind()), (Status::Optimal, BoundKind::Rigorous), "seed {seed}");
    for found in [outcome.objective().unwrap(), outcome.bound().unwrap()] {
        assert!((found - best).abs() <= 2e-9 * best.abs().max(1.0), "seed {seed}: {found} for {best}");
    }
}

fn options(engine: EngineChoice, seed: u64) -> Options {
    Options::default().threads(1).engine(engine).seed(seed).gap(1e-9)
}

#[test]
fn linearised_cuts_equal_enumeration() {
    let mut branched = 0;
    for seed in 0..210 {
        let mut random = Random::seed_from_u64(seed);
        let (order, density) = (random.random_range(9..=13), random.random_range(0.45..1.0));
        let edges = random_band(&mut random, order, density, seed as usize);
        let model = linearised(order, &edges, &mut random);
        if model.rows().len() < FEWEST_ROWS {
            continue;
        }
        let cuts = (0..1 << (order - 1)).map(|side| (cut_weight(&edges, side), side));
        let (best, side) = cuts.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let bare = options(EngineChoice::Lp, seed).heuristics(false).enumeration(false);
        for options in [bare.clone(), bare.threads(2), options(EngineChoice::Auto, seed)] {
            let outcome = Solver::new(&model).options(options).audit(completed(&model, order, side)).solve();
            let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_optimal(&outcome, best, seed);
            assert!(calls(&outcome, "graph") > 0, "seed {seed}");
            branched += usize::from(outcome.nodes() > 1 && calls(&outcome, "odd cycle") > 0);
        }
    }
    assert!(branched > 50, "{branched}");
}

#[test]
fn a_row_that_forbids_sides_is_not_overlooked() {
    const ORDER: usize = 10;
    for seed in 0..40 {
        let mut random = Random::seed_from_u64(seed);
        let edges = random_band(&mut random, ORDER, 0.4, 1);
        let mut model = linearised(ORDER, &edges, &mut random);
        let count = random.random_range(1..=3);
        let chosen: Expr = (0..count).map(|vertex| Expr::from(Var::from_index(vertex))).sum();
        model.constrain(chosen.equals(1.0)).unwrap();
        let sides = (0..1u32 << ORDER).filter(|side| (side % (1 << count)).count_ones() == 1);
        let best = sides.map(|side| cut_weight(&edges, side)).fold(f64::NEG_INFINITY, f64::max);
        assert_optimal(&Solver::new(&model).options(options(EngineChoice::Auto, seed)).solve().unwrap(), best, seed);
    }
}

#[test]
fn long_bands_equal_dynamic_programming() {
    const ORDER: usize = 190;
    let (mut by_cycles, mut by_vectors, mut in_parts) = (0, 0, 0);
    for seed in 0..6 {
        let mut random = Random::seed_from_u64(seed);
        let mut edges = random_band(&mut random, ORDER, 0.3, 1 + seed as usize % 3);
        if seed % 4 == 0 {
            edges.retain(|&(high, low, _)| [15, 30].iter().all(|&joint| high <= joint || low >= joint));
        }
        let best = best_cut_of_band(ORDER, &edges);
        let model = if seed % 2 == 0 { linearised(ORDER, &edges, &mut random) } else { max_cut(ORDER, &edges).0 };
        let runs = [(EngineChoice::Auto, true), (EngineChoice::Auto, false), (EngineChoice::LowRank, false)];
        // The low-rank engine takes seconds over the last digits of fractional weights, so it gets only the whole ones.
        let count = if seed % 3 == 0 { runs.len() } else { 2 };
        for (engine, enumeration) in runs.into_iter().take(count) {
            let outcome = Solver::new(&model).options(options(engine, seed).enumeration(enumeration)).solve().unwrap();
            assert_optimal(&outcome, best, seed);
            assert!(calls(&outcome, "graph") > 0, "seed {seed}");
            by_cycles += calls(&outcome, "sparse linear");
            by_vectors += calls(&outcome, "sparse low-rank");
            in_parts += calls(&outcome, "independent parts");
        }
    }
    assert!(by_cycles > 0 && by_vectors > 0 && in_parts > 0);
}

#[test]
fn checkpoints_pass_between_the_sparse_search_and_the_dense_one() {
    const ORDER: usize = 26;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    for seed in 0..12 {
        let mut random = Random::seed_from_u64(seed);
        let edges = random_band(&mut random, ORDER, 0.9, 0);
        let model = linearised(ORDER, &edges, &mut random);
        let bare = |engine| options(engine, seed).heuristics(false).enumeration(false);
        let engines = [EngineChoice::Lp, EngineChoice::Lp, EngineChoice::Auto, EngineChoice::Lp];
        let (writer, reader) = (engines[seed as usize % 3], engines[seed as usize % 3 + 1]);
        let first = Solver::new(&model).options(bare(writer).node_limit(3)).checkpoint(&path, Duration::MAX);
        let first = first.solve().unwrap();
        assert!(writer == EngineChoice::Auto || first.status() == Status::NodeLimit, "seed {seed}");
        let resumed = Solver::new(&model).options(bare(reader).threads(2)).resume(&path).solve().unwrap();
        assert_optimal(&resumed, best_cut_of_band(ORDER, &edges), seed);
    }
}
