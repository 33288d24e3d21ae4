//! Every verdict is checked by its certificate, which needs no second solver: a feasible point with multipliers of
//! equal value, or a Farkas ray.

use misdp_simplex::{Limits, Lp, Snapshot, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone)]
struct Row {
    entries: Vec<(usize, f64)>,
    lower: f64,
    upper: f64,
}

struct Program {
    costs: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Row>,
}

impl Program {
    fn load(&self) -> Lp {
        let mut lp = Lp::new(&self.costs, &self.lower, &self.upper);
        for row in &self.rows {
            lp.add_row(row.entries.iter().copied(), row.lower, row.upper);
        }
        lp
    }

    fn dual_value(&self, multipliers: &[(usize, f64)], cost_weight: f64) -> f64 {
        let mut reduced: Vec<f64> = self.costs.iter().map(|cost| cost * cost_weight).collect();
        let mut value = 0.0;
        for &(row, multiplier) in multipliers {
            let row = &self.rows[row];
            value += multiplier * if multiplier > 0.0 { row.lower } else { row.upper };
            row.entries.iter().for_each(|&(column, entry)| reduced[column] -= multiplier * entry);
        }
        let priced = reduced.iter().enumerate().filter(|(_, reduced)| reduced.abs() > 1e-7);
        value + priced.map(|(at, &cost)| cost * if cost > 0.0 { self.lower[at] } else { self.upper[at] }).sum::<f64>()
    }

    fn assert_feasible(&self, point: &[f64]) {
        let slack = 1e-7 * point.iter().fold(1.0_f64, |most, value| most.max(value.abs()));
        for (at, value) in point.iter().enumerate() {
            assert!((self.lower[at] - slack..=self.upper[at] + slack).contains(value));
        }
        for row in &self.rows {
            let activity: f64 = row.entries.iter().map(|&(column, entry)| entry * point[column]).sum();
            assert!((row.lower - slack..=row.upper + slack).contains(&activity));
        }
    }

    fn solve_and_certify(&self, lp: &mut Lp) -> Status {
        let status = lp.solve(Limits::default().pivots(20_000));
        match status {
            Status::Optimal => {
                self.assert_feasible(lp.values());
                let primal: f64 = self.costs.iter().zip(lp.values()).map(|(cost, value)| cost * value).sum();
                let dual = self.dual_value(&lp.multipliers(), 1.0);
                assert!((primal - dual).abs() < 1e-5 * (1.0 + primal.abs()), "{primal} against {dual}");
                assert!((primal - lp.objective()).abs() < 1e-6 * (1.0 + primal.abs()));
            }
            Status::Infeasible => assert!(self.dual_value(&lp.multipliers(), 0.0) > 1e-9),
            Status::OnBox => {
                self.assert_feasible(lp.values());
                assert!(lp.values().iter().any(|value| value.abs() > 1e4));
            }
            other => panic!("{other:?}"),
        }
        status
    }
}

fn random_bounds(random: &mut Random) -> (f64, f64) {
    let kinds =
        [(0.0, 1.0), (0.0, 1.0), (-2.0, 3.0), (0.0, INFINITY), (-INFINITY, 2.0), (-INFINITY, INFINITY), (1.0, 1.0)];
    kinds[random.random_range(0..kinds.len())]
}

fn random_row(random: &mut Random, width: usize) -> Row {
    let entries = (0..width).map(|column| (column, f64::from(random.random_range(-3..=3))));
    let mut entries: Vec<_> = entries.collect();
    entries.retain(|entry| entry.1 != 0.0 && random.random_bool(0.6));
    let side = f64::from(random.random_range(-1..5));
    let kinds = [(-INFINITY, side), (-side, INFINITY), (-side, INFINITY), (side - 4.0, side), (side, side)];
    let (lower, upper) = kinds[random.random_range(0..kinds.len())];
    Row { entries, lower, upper }
}

fn random_program(random: &mut Random) -> Program {
    let width = random.random_range(1..25);
    let (lower, upper) = (0..width).map(|_| random_bounds(random)).unzip();
    let costs = (0..width).map(|_| f64::from(random.random_range(-2..=2))).collect();
    let rows = (0..random.random_range(0..=width)).map(|_| random_row(random, width)).collect();
    Program { costs, lower, upper, rows }
}

#[test]
fn verdicts_hold_through_random_edits() {
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..1500 {
        let random = &mut Random::seed_from_u64(seed);
        let mut program = random_program(random);
        let width = program.costs.len();
        let mut lp = program.load();
        for _ in 0..20 {
            let status = program.solve_and_certify(&mut lp);
            optimal += usize::from(status == Status::Optimal);
            infeasible += usize::from(status == Status::Infeasible);
            match random.random_range(0..6) {
                0 | 1 => {
                    let row = random_row(random, width);
                    lp.add_row(row.entries.iter().copied(), row.lower, row.upper);
                    program.rows.push(row);
                }
                2 => {
                    let keep: Vec<bool> = program.rows.iter().map(|_| random.random_bool(0.85)).collect();
                    lp.retain_rows(&keep);
                    let mut flags = keep.iter();
                    program.rows.retain(|_| *flags.next().unwrap());
                }
                3 => {
                    let basis = lp.basis();
                    lp = program.load();
                    lp.set_basis(&basis);
                }
                _ => {
                    let column = random.random_range(0..width);
                    (program.lower[column], program.upper[column]) = random_bounds(random);
                    lp.set_bounds(column, program.lower[column], program.upper[column]);
                }
            }
        }
    }
    assert!(optimal > 5000 && infeasible > 1000, "{optimal} optimal, {infeasible} infeasible");
}

/// An assignment problem with costs 0, 1 and 2: degenerate in both the primal and the dual.
fn assignment(order: usize, random: &mut Random) -> Program {
    let line = |start: usize, stride: usize| Row {
        entries: (0..order).map(|at| (start + at * stride, 1.0)).collect(),
        lower: 1.0,
        upper: 1.0,
    };
    Program {
        costs: (0..order * order).map(|_| f64::from(random.random_range(0..40).min(2))).collect(),
        lower: vec![0.0; order * order],
        upper: vec![1.0; order * order],
        rows: (0..order).flat_map(|at| [line(at * order, 1), line(at, order)]).collect(),
    }
}

#[test]
fn degenerate_programs_end() {
    for seed in 0..10 {
        let program = assignment(60, &mut Random::seed_from_u64(seed));
        assert_eq!(program.solve_and_certify(&mut program.load()), Status::Optimal);
    }
}

#[test]
fn early_stops_leave_a_bound() {
    let program = assignment(20, &mut Random::seed_from_u64(1));
    let mut lp = program.load();
    assert_eq!(lp.solve(Limits::default().pivots(3)), Status::PivotLimit);
    assert_eq!(lp.pivots(), 3);
    assert_eq!(lp.solve(Limits::default().cutoff(4.5)), Status::Cutoff);
    let bound = program.dual_value(&lp.multipliers(), 1.0);
    program.solve_and_certify(&mut lp);
    assert!(4.5 < bound && bound <= lp.objective() + 1e-9);
}

#[test]
fn a_snapshot_and_a_basis_return_without_pivots() {
    let program = assignment(15, &mut Random::seed_from_u64(2));
    let mut lp = program.load();
    program.solve_and_certify(&mut lp);
    let (point, mut snapshot) = (lp.values().to_vec(), Snapshot::default());
    lp.save(&mut snapshot);
    let column = point.iter().position(|&value| value > 0.5).unwrap();
    lp.set_bounds(column, 0.0, 0.0);
    lp.solve(Limits::default());
    assert_ne!(lp.values(), point);
    lp.set_bounds(column, 0.0, 1.0);
    lp.restore(&snapshot);
    assert_eq!(lp.solve(Limits::default().pivots(0)), Status::Optimal);
    assert_eq!(lp.values(), point);

    let mut lp = Lp::new(&[-1.0, -1.0], &[0.0; 2], &[9.0; 2]);
    lp.add_row([(0, 4.0), (1, 2.0)], -INFINITY, 6.0);
    lp.add_row([(0, 1.0), (1, 2.0)], -INFINITY, 3.0);
    let mut other = lp.clone();
    lp.solve(Limits::default());
    other.set_basis(&lp.basis());
    assert_eq!(other.solve(Limits::default().pivots(0)), Status::Optimal);
    assert!(other.values().iter().all(|value| (value - 1.0).abs() < 1e-12));
}
