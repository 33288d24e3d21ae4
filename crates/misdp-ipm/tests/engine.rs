//! The engine against the shared conformance suite, and each of its special paths against a closed formula.

use std::f64::consts::PI;

use misdp_ipm::InteriorPoint;
use misdp_relax::{Answer, Block, Engine, Entry, Relaxation, Request, Row, Validator, Verdict, conformance};

const INFINITY: f64 = f64::INFINITY;

fn solve(problem: &Relaxation) -> Answer {
    InteriorPoint::new().solve(problem, &Request::new())
}

#[track_caller]
fn assert_optimum(problem: &Relaxation, optimum: f64) {
    let answer = solve(problem);
    assert_eq!(answer.verdict, Verdict::Optimal);
    let bound = Validator::new().bound(problem, &answer.multipliers.unwrap(), &answer.point).unwrap();
    for value in [bound.value(), problem.objective_at(&answer.point)] {
        assert!((value - optimum).abs() <= 1e-6 * optimum.abs().max(1.0), "{value} is not {optimum}");
    }
}

#[test]
fn conforms() {
    conformance::check(&mut InteriorPoint::new(), 1e-6).unwrap();
}

#[test]
fn conforms_with_free_variables() {
    conformance::check_free_variables(&mut InteriorPoint::new(), 1e-6).unwrap();
}

/// Weights of at most `limit` on the edges of a cycle maximise the second eigenvalue of its Laplacian when all are at
/// the limit. An edge's matrix has rank one; three variables share it, and `J / n` lifts the first eigenvalue.
#[test]
fn coefficients_of_low_rank_are_shared() {
    const ORDER: usize = 12;
    let mut problem = Relaxation::new();
    let level = Some(problem.add_variable(-1.0, -INFINITY, INFINITY));
    let mut entries: Vec<_> = (0..ORDER).map(|index| (level, Entry::new(index, index, -1.0))).collect();
    entries.extend((0..ORDER).flat_map(|row| (0..=row).map(move |column| (None, Entry::new(row, column, 10.0)))));
    for (from, size) in (0..ORDER).flat_map(|from| [0.3, 0.7, 2.0].map(|size| (from, size))) {
        let (weight, to) = (Some(problem.add_variable(0.0, 0.0, 1.0)), (from + 1) % ORDER);
        entries.extend(
            [(from, from, size), (to, to, size), (from, to, -size)]
                .map(|(i, j, value)| (weight, Entry::new(i, j, value))),
        );
    }
    problem.add_block(Block::new(ORDER, entries));
    assert_optimum(&problem, -3.0 * (2.0 - 2.0 * (2.0 * PI / ORDER as f64).cos()));
}

/// A matrix variable `2 X - I` that costs 1 on each edge of an odd cycle, and the variables on its diagonal.
fn matrix_variable(order: usize, limit: f64) -> (Relaxation, Vec<usize>) {
    let (mut problem, mut entries, mut diagonal) = (Relaxation::new(), Vec::new(), Vec::new());
    for row in 0..order {
        for column in 0..=row {
            let cost = f64::from(row - column == 1 || row - column == order - 1);
            let variable = problem.add_variable(2.0 * cost, -limit, limit);
            entries.push((Some(variable), Entry::new(row, column, 2.0)));
            diagonal.extend((row == column).then_some(variable));
        }
        entries.push((None, Entry::new(row, row, -1.0)));
    }
    problem.add_block(Block::new(order, entries));
    (problem, diagonal)
}

#[test]
fn a_matrix_variable_with_too_many_entries_is_solved_through_the_dual() {
    const ORDER: usize = 151;
    let (mut problem, diagonal) = matrix_variable(ORDER, INFINITY);
    assert_eq!(solve(&problem).verdict, Verdict::Unbounded);
    // The trace of the block is at most 3 + s, and s costs less than it gains.
    let slack = problem.add_variable(0.25, 1.0, 2.0);
    let terms = diagonal.iter().map(|&variable| (variable, 2.0)).chain([(slack, -1.0)]);
    problem.add_row(Row::new(-INFINITY, terms, ORDER as f64 + 3.0));
    assert_optimum(&problem, 0.5 - 5.0 * (PI / ORDER as f64).cos());
}

#[test]
fn the_dual_form_handles_fixings_cutoffs_and_infeasibility() {
    const ORDER: usize = 21;
    let (mut problem, diagonal) = matrix_variable(ORDER, 0.5);
    diagonal.iter().for_each(|&variable| problem.set_bounds(variable, 1.0, 1.0));
    let optimum = -(ORDER as f64) * (PI / ORDER as f64).cos();
    assert_optimum(&problem, optimum);

    let cut = InteriorPoint::new().solve(&problem, &Request::new().with_cutoff(optimum - 1.0));
    let bound = Validator::new().bound(&problem, &cut.multipliers.unwrap(), &cut.point).unwrap();
    assert!(cut.verdict == Verdict::Cutoff && bound.value() > optimum - 1.0);

    // The entries (1, 0), (2, 0) and (2, 1) of a correlation matrix cannot all be -0.8.
    [1, 3, 4].into_iter().for_each(|variable| problem.set_bounds(variable, -0.5, -0.4));
    let refuted = solve(&problem);
    assert_eq!(refuted.verdict, Verdict::Infeasible);
    assert!(Validator::new().infeasibility(&problem, &refuted.multipliers.unwrap()).is_some());
}

/// `x` under `[x 1; 1 y]` PSD has the infimum 0, which no point attains, and the dual has no interior. Turning the block
/// and mixing the variables hides the direction in which the iterates run off.
#[test]
fn an_infimum_that_is_not_attained_gets_a_close_bound() {
    for angle in [0.3, 0.7, 1.1, 2.0_f64] {
        let (sine, cosine) = angle.sin_cos();
        // The lower triangles of the matrices of `x`, of `y` and of the constant.
        let of_x = [cosine * cosine, sine * cosine, sine * sine];
        let of_y = [sine * sine, -sine * cosine, cosine * cosine];
        let constant = [-2.0 * sine * cosine, cosine * cosine - sine * sine, 2.0 * sine * cosine];
        // `x = u + v` and `y = u - v`.
        let mut problem = Relaxation::new();
        let [u, v] = [(); 2].map(|()| Some(problem.add_variable(1.0, -INFINITY, INFINITY)));
        let mut entries = Vec::new();
        for (at, (row, column)) in [(0, 0), (1, 0), (1, 1)].into_iter().enumerate() {
            let values = [(u, of_x[at] + of_y[at]), (v, of_x[at] - of_y[at]), (None, constant[at])];
            entries.extend(values.map(|(variable, value)| (variable, Entry::new(row, column, value))));
        }
        problem.add_block(Block::new(2, entries));
        let answer = solve(&problem);
        let bound = Validator::new().bound(&problem, &answer.multipliers.unwrap(), &answer.point).unwrap();
        assert!(bound.value().abs() < 1e-5, "{angle}: {}", bound.value());
    }
}
