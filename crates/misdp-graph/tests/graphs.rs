//! Reductions, bounds and annealing against enumeration.

use std::cell::Cell;

use misdp_graph::{
    Blocks, Classes, Edge, Engine, Graph, Improver, Literal, Pattern, Pool, Reduction, Relaxation, Scale, Sign,
    Transfer, Vectors, Weight, Width,
};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Leaves room for quarters of quarters, as a scale does.
const UNIT: Weight = 1 << 30;

fn random_graph(random: &mut Random) -> Graph {
    let order = random.random_range(1..=11);
    let density = [0.15, 0.3, 0.5, 0.9][random.random_range(0..4)];
    let (largest, unit) = [(1, UNIT), (9, UNIT), (9, 1), (1 << 40, 1)][random.random_range(0..4)];
    let mut edges = Vec::new();
    for (high, low) in (0..order).flat_map(|high| (0..high).map(move |low| (high, low))) {
        if random.random_bool(density) {
            edges.push(Edge::new(high, low, unit * random.random_range(-largest..=largest)));
        }
    }
    Graph::new(order, edges, random.random_range(-99..99))
}

fn for_random_graphs(count: u64, test: impl Fn(&Graph, &mut Random)) {
    for seed in 0..count {
        let mut random = Random::seed_from_u64(seed);
        test(&random_graph(&mut random), &mut random);
    }
}

fn all_signs(graph: &Graph) -> impl Iterator<Item = Vec<Sign>> {
    let order = graph.order();
    (0..1u32 << order).map(move |bits| (0..order).map(|at| if bits >> at & 1 == 1 { -1 } else { 1 }).collect())
}

fn least_cost(graph: &Graph) -> Weight {
    all_signs(graph).map(|signs| graph.cost(&signs)).min().unwrap()
}

/// Every edge would like to be cut. With an odd width, each row has to leave one uncut, and that is enough.
fn torus(width: usize, height: usize) -> (Graph, Weight) {
    let at = |x: usize, y: usize| y % height * width + x % width;
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let edges = cells.flat_map(|(x, y)| [at(x + 1, y), at(x, y + 1)].map(|to| Edge::new(at(x, y), to, UNIT)));
    let graph = Graph::new(width * height, edges.collect(), 0);
    let least = 2 * UNIT * height as Weight - graph.mass();
    (graph, least)
}

fn relaxed(graph: &Graph, engine: Engine, rounds: usize) -> Relaxation<'_> {
    let mut relaxation = Relaxation::new(Pool::empty(graph));
    assert!(engine == Engine::Linear || relaxation.add_vectors(0, |_| true));
    for _ in 0..rounds {
        relaxation.separate();
        relaxation.iterate(|| false);
    }
    relaxation
}

#[test]
fn a_reduction_keeps_costs_both_ways() {
    for_random_graphs(400, |graph, random| {
        let mut literal = || Literal::new(random.random_range(0..graph.order()), random.random());
        let merge = [literal(), literal()];
        let mut classes = Classes::new(graph.order());
        let is_merged = random.random() && classes.join(merge);
        let obeys = |signs: &Vec<Sign>| !is_merged || merge[0].value(signs) == merge[1].value(signs);
        for width in [Width::LEAST, Width::USUAL] {
            let reduction = Reduction::new(graph, &mut classes, width);
            let (reduced, error) = (reduction.graph(), reduction.error());
            assert!(width == Width::LEAST || reduced.edges().is_empty());
            for signs in all_signs(reduced) {
                let expanded = reduction.expand(&signs);
                assert!(obeys(&expanded) && reduction.restrict(&expanded) == signs);
                assert!((graph.cost(&expanded) - reduced.cost(&signs)).abs() <= error);
            }
            for signs in all_signs(graph).filter(obeys) {
                assert!(reduced.cost(&reduction.restrict(&signs)) <= graph.cost(&signs) + error);
            }
        }
    });
}

#[test]
fn narrow_parts_behind_small_separators_go_and_a_wide_core_stays() {
    const CORE: usize = 16;
    const PART: usize = 6;
    let mut random = Random::seed_from_u64(0);
    let mut cliques = vec![(0..CORE).collect::<Vec<_>>()];
    for separator in 0..4 {
        cliques.push((separator..2 * separator).chain((0..PART).map(|at| CORE + separator * PART + at)).collect());
    }
    let mut edges = Vec::new();
    for clique in &cliques {
        for (position, &high) in clique.iter().enumerate() {
            edges.extend(clique[..position].iter().map(|&low| Edge::new(low, high, UNIT * random.random_range(7..=9))));
        }
    }
    let graph = Graph::new(CORE + 4 * PART, edges, 0);
    let reduction = Reduction::new(&graph, &mut Classes::new(graph.order()), Width::USUAL);
    assert_eq!((reduction.graph().order(), reduction.error()), (CORE, 0));
    for signs in all_signs(reduction.graph()).take(1 << 8) {
        assert_eq!(graph.cost(&reduction.expand(&signs)), reduction.graph().cost(&signs));
    }
}

#[test]
fn blocks_keep_every_cost_and_meet_only_at_the_border() {
    for_random_graphs(300, |graph, _| {
        let blocks = Blocks::new(graph);
        let joined = blocks.graph();
        assert!(all_signs(graph).all(|signs| joined.cost(&blocks.restrict(&signs)) == graph.cost(&signs)));
        assert!(all_signs(joined).all(|signs| graph.cost(&blocks.expand(&signs)) == joined.cost(&signs)));
        let components_without = |removed: usize| {
            let mut classes = Classes::new(joined.order());
            let others = joined.edges().iter().filter(|edge| !edge.ends().contains(&removed));
            joined.order() - 1 - others.filter(|edge| classes.join(edge.equality(false))).count()
        };
        assert_eq!(components_without(0), blocks.parts().len());
        assert!((1..joined.order()).all(|vertex| components_without(vertex) == 1));
    });
}

#[track_caller]
fn assert_transfer(graph: &Graph, least: Weight) {
    let transfer = Transfer::new(graph).unwrap();
    assert_eq!(transfer.least_cost(&|| false), Some(least));
    assert_eq!(graph.cost(&transfer.best_signs(&|| false).unwrap()), least);
}

#[test]
fn a_transfer_finds_the_least_cost_and_its_signs() {
    for_random_graphs(400, |graph, _| assert_transfer(graph, least_cost(graph)));
    let (graph, least) = torus(7, 40);
    assert_transfer(&graph, least);
    assert_eq!(Transfer::new(&graph).unwrap().least_cost(&|| true), None);
    assert!(Transfer::new(&torus(41, 40).0).is_none());
}

#[test]
fn a_transfer_holds_weights_at_the_limit_of_each_type() {
    // Two sides of four and four: with all weights alike, the entries of a table are as far apart as they can be.
    for largest in [i8::MAX.into(), i16::MAX.into(), Weight::from(i32::MAX)] {
        for weight in (4..=20).flat_map(|share| [largest / share, -largest / share]) {
            let edges = (0..16).map(|pair| Edge::new(pair / 4, 4 + pair % 4, weight + Weight::from(pair == 0)));
            let graph = Graph::new(8, edges.collect(), 0);
            assert_transfer(&graph, least_cost(&graph));
        }
    }
}

#[test]
fn layers_that_are_shuffled_against_each_other_are_found_narrow() {
    const WIDTH: usize = 10;
    const LAYERS: usize = 30;
    let mut random = Random::seed_from_u64(0);
    let mut names: Vec<usize> = (0..WIDTH * LAYERS).collect();
    names.shuffle(&mut random);
    let (mut edges, mut next): (_, Vec<usize>) = (Vec::new(), (0..WIDTH).collect());
    for layer in (1..LAYERS).flat_map(|layer| [layer; 2]) {
        next.shuffle(&mut random);
        edges.extend(
            (0..WIDTH).map(|at| Edge::new(names[(layer - 1) * WIDTH + at], names[layer * WIDTH + next[at]], UNIT)),
        );
    }
    let graph = Graph::new(WIDTH * LAYERS, edges, 0);
    assert!(Transfer::new(&graph).unwrap().bytes() <= 10 << WIDTH);
    assert_transfer(&graph, -graph.mass());
}

#[test]
fn the_step_is_the_greatest_divisor_of_the_differences() {
    for_random_graphs(200, |graph, _| {
        let least = least_cost(graph);
        assert_eq!(graph.step(), all_signs(graph).map(|signs| graph.cost(&signs) - least).fold(0, num_integer::gcd));
    });
}

#[test]
fn multipliers_and_their_lagrangian_stay_below_every_cost() {
    for_random_graphs(200, |graph, random| {
        let engine = if random.random() { Engine::Linear } else { Engine::LowRank };
        let relaxation = relaxed(graph, engine, random.random_range(0..8));
        // Any warm start is valid, even one whose literals are mixed up.
        let mut literal = |_| Literal::new(random.random_range(0..graph.order()), random.random());
        let images: Vec<Literal> = (0..graph.order()).map(&mut literal).collect();
        let mixed_up = Pool::new(graph, &relaxation.pool().warm(|at| at), |at| {
            Some(images[at.vertex()].negated_if(at.is_negated()))
        });
        for dual in [relaxation.dual(Weight::MIN, || false).unwrap(), mixed_up.dual()] {
            let lagrangian = dual.lagrangian(graph);
            for signs in all_signs(graph) {
                let products = graph.edges().iter().map(|edge| Weight::from(edge.product(&signs)));
                let paid: Weight = dual.reduced.iter().zip(products).map(|(r, product)| r.abs() + r * product).sum();
                assert!(dual.bound + paid <= graph.cost(&signs) && lagrangian.cost(&signs) <= graph.cost(&signs));
            }
        }
    });
}

#[test]
fn forced_merges_hold_wherever_the_cost_is_below_the_target() {
    let (merged, closed) = (Cell::new(0), Cell::new(0));
    for_random_graphs(200, |graph, random| {
        let dual = relaxed(graph, Engine::Linear, random.random_range(0..4)).pool().dual();
        let target = least_cost(graph) + random.random_range(0..3) * graph.step();
        let mut better = all_signs(graph).filter(|signs| graph.cost(signs) < target);
        let Some(merges) = dual.forced(graph, target) else {
            closed.set(closed.get() + 1);
            return assert_eq!(better.next(), None);
        };
        merged.set(merged.get() + merges.len());
        assert!(better.all(|signs| merges.iter().all(|[one, other]| one.value(&signs) == other.value(&signs))));
    });
    assert!(merged.get() > 100 && closed.get() > 10);
}

#[test]
fn cycles_close_an_odd_torus_and_survive_a_warm_start() {
    let (graph, least) = torus(15, 8);
    let relaxation = relaxed(&graph, Engine::Linear, 20);
    assert!((least - UNIT / 100..=least).contains(&relaxation.pool().dual().bound));
    let again = Pool::new(&graph, &relaxation.pool().warm(|literal| literal), Some);
    assert!((least - UNIT / 100..=least).contains(&again.dual().bound));
}

#[test]
fn vectors_give_a_bound_however_far_they_have_converged() {
    for_random_graphs(300, |graph, random| {
        let mut vectors = Vectors::new(graph.order(), random);
        (0..random.random_range(0..12)).for_each(|_| vectors.sweep(graph));
        let bound = vectors.bound(graph, &Pattern::new(graph).unwrap(), Weight::MIN, || false);
        assert!(bound.is_none_or(|bound| bound <= least_cost(graph)));
    });
}

#[test]
fn vectors_reach_the_eigenvalue_bound_of_a_circulant() {
    // A vertex-transitive graph's relaxation has the value n / 2 times its least eigenvalue.
    const ORDER: usize = 401;
    const JUMPS: [usize; 4] = [1, 17, 46, 123];
    let edges = (0..ORDER).flat_map(|at| JUMPS.map(|jump| Edge::new(at, (at + jump) % ORDER, UNIT)));
    let graph = Graph::new(ORDER, edges.collect(), 0);
    let angle = |turns: usize| std::f64::consts::TAU * turns as f64 / ORDER as f64;
    let eigenvalues = (0..ORDER).map(|k| JUMPS.iter().map(|jump| 2.0 * angle(k * jump).cos()).sum::<f64>());
    let value = 0.5 * ORDER as f64 * UNIT as f64 * eigenvalues.fold(0.0, f64::min);

    let pattern = Pattern::new(&graph).unwrap();
    assert!((1..ORDER).contains(&pattern.dense_order()));
    let mut vectors = Vectors::new(ORDER, &mut Random::seed_from_u64(0));
    let mut bound = None;
    for _ in 0..20 {
        (0..5).for_each(|_| vectors.sweep(&graph));
        bound = vectors.bound(&graph, &pattern, Weight::MIN, || false);
        assert!(bound.is_none_or(|bound| bound as f64 <= value));
    }
    assert!(bound.unwrap() as f64 >= 1.003 * value);
}

#[test]
fn cycles_and_vectors_together_beat_either_alone() {
    // On sparser graphs the cycles do nearly all, and on denser ones the vectors.
    let mut random = Random::seed_from_u64(0);
    let edges = (0..750).map(|_| Edge::new(random.random_range(0..150), random.random_range(0..150), UNIT));
    let graph = Graph::new(150, edges.collect(), 0);
    let bound = |engine, rounds| relaxed(&graph, engine, rounds).dual(Weight::MIN, || false).unwrap().bound;
    assert!(bound(Engine::LowRank, 30) > bound(Engine::LowRank, 0).max(bound(Engine::Linear, 60)) + UNIT);
}

fn annealed(graph: &Graph, sweeps: usize, random: &mut Random) -> Improver {
    let mut improver = Improver::new(graph, random);
    improver.grant_sweeps(graph, sweeps);
    while improver.has_credit() {
        improver.advance(graph, f64::INFINITY, random);
    }
    assert_eq!(improver.best_cost(), graph.cost(improver.best()));
    improver
}

#[test]
fn annealing_finds_optima() {
    for_random_graphs(100, |graph, random| assert_eq!(annealed(graph, 300, random).best_cost(), least_cost(graph)));
    let (graph, least) = torus(15, 8);
    assert_eq!(annealed(&graph, 2000, &mut Random::seed_from_u64(0)).best_cost(), least);
}

#[test]
fn crossing_is_no_worse_than_either_parent() {
    for_random_graphs(200, |graph, random| {
        let mut improver = Improver::new(graph, random);
        for _ in 0..5 {
            let signs: Vec<Sign> = (0..graph.order()).map(|_| if random.random() { 1 } else { -1 }).collect();
            let parents = improver.best_cost().min(graph.cost(&signs));
            improver.absorb(graph, &signs);
            assert!(improver.best_cost() <= parents);
        }
    });
}

#[test]
fn a_scale_is_exact_on_integers_and_owns_up_to_what_it_rounds() {
    let (graph, scale) = Scale::graph(3, &[(0, 1, 3.0), (1, 2, -1e12), (2, 2, 0.5)], 7.0, None).unwrap();
    assert_eq!((scale.error(), scale.lower_bound(least_cost(&graph))), (0.0, 4.5 - 1e12));
    let (graph, scale) = Scale::graph(3, &[(0, 1, 1e20), (0, 0, 1e20), (1, 2, 1.0)], 0.0, None).unwrap();
    assert!(graph.edges().len() == 1 && scale.lower_bound(least_cost(&graph)) <= -1.0);
    assert!(Scale::graph(2, &[(0, 1, 1e300)], 0.0, None).is_none());
}

#[test]
fn decimals_cancel_exactly_on_their_own_step() {
    let terms = [(0, 1, 0.1), (0, 1, 0.2), (0, 1, -0.3), (1, 2, 0.7)];
    let (graph, scale) = Scale::graph(3, &terms, 0.0, Some(0.1)).unwrap();
    assert_eq!(graph.edges().len(), 1);
    assert!((-0.7 - 1e-15..=-0.7).contains(&scale.lower_bound(least_cost(&graph))));
}
