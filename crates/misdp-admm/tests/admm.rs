//! The engine against the shared suite, and the structured iteration against values known in closed form.

use misdp_admm::AlternatingDirections;
use misdp_admm::internal::{Admm, Block, Certificate, Precision, Program, Row, Slot};
use misdp_relax::{Engine, Entry, Relaxation, Request, Verdict, conformance};

#[test]
fn passes_the_conformance_suite() {
    assert_eq!(conformance::check(&mut AlternatingDirections::new(), 1e-5), Ok(()));
    assert_eq!(conformance::check_free_variables(&mut AlternatingDirections::new(), 1e-5), Ok(()));
}

/// Lovasz's theta of an odd cycle.
fn theta(length: usize) -> f64 {
    let cosine = (std::f64::consts::PI / length as f64).cos();
    length as f64 * cosine / (1.0 + cosine)
}

/// Minus the theta of a cycle, as `[1 x'; x X]` with zeros on the edges.
fn stable_set(length: usize) -> Program {
    let variable = |index: usize| Slot { constant: 0.0, coefficient: 1.0, variable: index as u32 };
    let (mut entries, mut count) = (vec![Slot::constant(1.0)], length);
    for vertex in 0..length {
        entries.push(variable(vertex));
        for other in 0..vertex {
            let adjacent = vertex - other == 1 || vertex - other == length - 1;
            entries.push(if adjacent { Slot::constant(0.0) } else { variable(count) });
            count += usize::from(!adjacent);
        }
        entries.push(variable(vertex));
    }
    let cost = (0..count).map(|index| -f64::from(index < length)).collect();
    let block = Block { entries, null_vectors: Vec::new(), scales: vec![1.0; length + 1] };
    Program { offset: 0.0, cost, bounds: vec![(-1.0, 1.0); count], blocks: vec![block] }
}

/// The bound after each of some rounds.
fn bounds(admm: &mut Admm, rounds: usize) -> Vec<f64> {
    let mut certificate = Certificate::default();
    let round = |_| {
        admm.iterate(5, 1);
        admm.certify(&mut certificate);
        certificate.bound
    };
    (0..rounds).map(round).collect()
}

fn assert_approaches_from_below(bounds: &[f64], optimum: f64, accuracy: f64) {
    assert!(bounds.iter().all(|&bound| bound <= optimum), "{bounds:?} passes {optimum}");
    assert!(bounds[bounds.len() - 1] >= optimum - accuracy, "{bounds:?} misses {optimum}");
}

#[test]
fn every_iterate_gives_a_valid_bound_on_theta() {
    for (precision, accuracy) in [(Precision::Single, 1e-3), (Precision::Double, 1e-8)] {
        for length in [5, 9, 19] {
            let program = stable_set(length);
            let start = vec![0.0; program.cost.len()];
            assert_approaches_from_below(
                &bounds(&mut Admm::new(program, &start, 1.0, precision), 300),
                -theta(length),
                accuracy,
            );
        }
    }
}

#[test]
fn rows_and_bounds_can_change_between_steps() {
    let program = stable_set(5);
    let start = vec![0.0; program.cost.len()];
    let mut admm = Admm::new(program, &start, 1.0, Precision::Single);
    let terms: Vec<(u32, f64)> = (0..5).map(|vertex| (vertex, 1.0)).collect();
    admm.add_row(Row { terms: &terms, lower: f64::NEG_INFINITY, upper: 2.0 }, 0.0);
    assert_approaches_from_below(&bounds(&mut admm, 60), -2.0, 1e-3);
    admm.retain_rows(|_| false);
    admm.set_penalty(2.0);
    assert_approaches_from_below(&bounds(&mut admm, 60), -theta(5), 1e-3);
    (0..3).for_each(|vertex| admm.set_bounds(vertex, 0.0, 0.0));
    assert_approaches_from_below(&bounds(&mut admm, 200), -1.0, 2e-2);
}

/// Minimising `-2 x1 x2` with `x1 + x2 = 1` relaxes to -1, and to 0 on the face of that equation.
#[test]
fn a_null_vector_reduces_to_its_face() {
    let variable = |variable| Slot { constant: 0.0, coefficient: 1.0, variable };
    let entries = vec![Slot::constant(1.0), variable(0), variable(0), variable(1), variable(2), variable(1)];
    for (null_vectors, optimum) in [(vec![], -1.0), (vec![vec![-1.0, 1.0, 1.0]], 0.0)] {
        let block = Block { entries: entries.clone(), null_vectors, scales: vec![0.7, 1.0, 1.3] };
        let program =
            Program { offset: 0.0, cost: vec![0.0, 0.0, -2.0], bounds: vec![(0.0, 1.0); 3], blocks: vec![block] };
        let mut admm = Admm::new(program, &[0.0; 3], 1.0, Precision::Single);
        admm.add_row(Row { terms: &[(0, 1.0), (1, 1.0)], lower: 1.0, upper: 1.0 }, 0.0);
        assert_approaches_from_below(&bounds(&mut admm, 100), optimum, 1e-3);
    }
}

#[test]
fn solves_a_problem_too_large_for_a_dense_factor() {
    let (length, mut problem) = (47, Relaxation::new());
    let program = stable_set(length);
    program.cost.iter().for_each(|&cost| _ = problem.add_variable(cost, -1.0, 1.0));
    let positions = (0..=length).flat_map(|row| (0..=row).map(move |column| (row, column)));
    let entries = positions.zip(&program.blocks[0].entries).map(|((row, column), slot)| {
        (
            (slot.coefficient != 0.0).then_some(slot.variable as usize),
            Entry::new(row, column, slot.constant + slot.coefficient),
        )
    });
    problem.add_block(misdp_relax::Block::new(length + 1, entries));
    let answer = AlternatingDirections::new().solve(&problem, &Request::new().with_tolerance(1e-4));
    assert_eq!(answer.verdict, Verdict::Optimal);
    assert!((problem.objective_at(&answer.point) + theta(length)).abs() < 1e-2);
}
