//! Problems with known answers.

use std::f64::consts::PI;

use misdp_linalg::{Eigen, Matrix};

use crate::{Block, Entry, Relaxation, Row};

const INFINITY: f64 = f64::INFINITY;

pub(super) struct Case {
    pub name: &'static str,
    pub problem: Relaxation,
    /// Infinite for an infeasible or an unbounded problem.
    pub optimum: f64,
    /// An optimal point, where the case was built around one.
    pub solution: Vec<f64>,
}

fn case(name: &'static str, problem: Relaxation, optimum: f64) -> Case {
    Case { name, problem, optimum, solution: Vec::new() }
}

pub(super) fn bounded() -> Vec<Case> {
    vec![
        linear(),
        path_eigenvalue(10.0),
        cycle_cut(),
        all_fixed(),
        infeasible(1.0),
        planted("one dense block of order 4", 1, &[4], 4, 3.0),
        planted("one dense block of order 9", 2, &[9], 12, 3.0),
        planted("blocks of orders 1, 2, 5 and 6", 3, &[1, 2, 5, 6], 10, 3.0),
    ]
}

pub(super) fn free() -> Vec<Case> {
    let mut unbounded = path_eigenvalue(INFINITY).problem;
    unbounded.set_cost(0, -1.0);
    vec![
        path_eigenvalue(INFINITY),
        planted("free variables in dense blocks", 4, &[4, 6], 7, INFINITY),
        infeasible(INFINITY),
        case("an unbounded problem", unbounded, -INFINITY),
    ]
}

fn linear() -> Case {
    let mut problem = Relaxation::new();
    let [x, y, z] = [-1.0, -2.0, 1.0].map(|cost| problem.add_variable(cost, 0.0, 3.0));
    problem.set_offset(10.0);
    problem.add_row(Row::new(1.0, [(x, 1.0), (y, 1.0)], 4.0));
    problem.add_row(Row::new(1.0, [(y, 1.0), (z, -2.0)], 1.0));
    problem.add_row(Row::new(-5.0, [(x, 1.0), (z, -1.0)], INFINITY));
    case("rows of every kind and no block", problem, 4.0)
}

/// The largest eigenvalue of the path on `n` vertices is `2 cos(pi / (n + 1))`.
fn path_eigenvalue(limit: f64) -> Case {
    let mut problem = Relaxation::new();
    let shift = problem.add_variable(1.0, -limit, limit);
    let diagonal = (0..6).map(|index| (Some(shift), Entry::new(index, index, 1.0)));
    problem.add_block(Block::new(6, diagonal.chain((1..6).map(|index| (None, Entry::new(index, index - 1, -1.0))))));
    case("the largest eigenvalue of a path", problem, 2.0 * (PI / 7.0).cos())
}

/// A correlation matrix with one variable for each entry below the diagonal.
fn correlation(order: usize, limit: f64, cost: impl Fn(usize, usize) -> f64) -> Relaxation {
    let mut problem = Relaxation::new();
    let mut entries = Vec::new();
    for row in 0..order {
        entries.push((None, Entry::new(row, row, 1.0)));
        for column in 0..row {
            entries.push((Some(problem.add_variable(cost(row, column), -limit, limit)), Entry::new(row, column, 1.0)));
        }
    }
    problem.add_block(Block::new(order, entries));
    problem
}

/// Neighbours on the 5-cycle are best placed at an angle of `4 pi / 5`.
fn cycle_cut() -> Case {
    let problem = correlation(5, 1.0, |row, column| f64::from(matches!(row - column, 1 | 4)));
    case("the max-cut relaxation of the 5-cycle", problem, 5.0 * (0.8 * PI).cos())
}

fn all_fixed() -> Case {
    let mut problem = correlation(4, 1.0, |_, _| 1.0);
    (0..6).for_each(|variable| problem.set_bounds(variable, 0.25, 0.25));
    case("every variable fixed", problem, 1.5)
}

/// The six correlations of four vectors sum to at least -2.
fn infeasible(limit: f64) -> Case {
    let mut problem = correlation(4, limit, |row, _| row as f64);
    problem.add_row(Row::new(-INFINITY, (0..6).map(|variable| (variable, 1.0)), -3.0));
    case("an infeasible problem", problem, INFINITY)
}

/// Dense data around a point and multipliers that satisfy the optimality conditions.
pub(super) fn planted(name: &'static str, seed: u64, orders: &[usize], count: usize, limit: f64) -> Case {
    let mut state = seed;
    let mut random = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 40) as f64 / f64::from(1 << 23) - 1.0
    };
    let solution: Vec<f64> = (0..count).map(|_| random()).collect();
    let mut problem = Relaxation::new();
    let mut costs = vec![0.0; count];
    for _ in 0..count {
        problem.add_variable(0.0, -limit, limit);
    }
    for &order in orders {
        let mut eigen = Eigen::new();
        eigen.decompose(&Matrix::from_fn(order, order, |_, _| random())).expect("the entries are finite");
        let basis = eigen.vectors();
        let projector = |range: std::ops::Range<usize>| {
            Matrix::from_fn(order, order, |i, j| range.clone().map(|k| basis[(i, k)] * basis[(j, k)]).sum())
        };
        let (multiplier, mut constant) = (projector(0..order / 2), projector(order / 2..order));
        let lower_triangle = || (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)));
        let mut entries = Vec::new();
        for variable in 0..count {
            let mut coefficient = Matrix::from_fn(order, order, |_, _| random());
            coefficient.mirror_lower();
            // Moving along the first variable makes every block definite, so the problem has an interior.
            coefficient.add_to_diagonal(if variable == 0 { order as f64 } else { 0.0 });
            costs[variable] += coefficient.dot(&multiplier);
            constant.add_scaled(-solution[variable], &coefficient);
            entries.extend(lower_triangle().map(|(i, j)| (Some(variable), Entry::new(i, j, coefficient[(i, j)]))));
        }
        entries.extend(lower_triangle().map(|(i, j)| (None, Entry::new(i, j, constant[(i, j)]))));
        problem.add_block(Block::new(order, entries));
    }
    // An equation, a tight upper side and a slack range.
    for (below, above, multiplier) in [(0.0, 0.0, 0.7), (INFINITY, 0.0, -0.4), (1.0, 2.0, 0.0)] {
        let row = Row::new(-INFINITY, (1..count).map(|variable| (variable, random())), INFINITY);
        row.terms().iter().for_each(|&(variable, coefficient)| costs[variable] += multiplier * coefficient);
        let activity = row.activity(&solution);
        problem.add_row(row.with_sides(activity - below, activity + above));
    }
    costs.into_iter().enumerate().for_each(|(variable, cost)| problem.set_cost(variable, cost));
    problem.set_offset(-2.0);
    Case { name, optimum: problem.objective_at(&solution), problem, solution }
}
