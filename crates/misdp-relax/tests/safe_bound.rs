//! Validated bounds against exact rational arithmetic.

use misdp_relax::{Block, Entry, Matrix, Multipliers, Relaxation, Rigor, Row, Validator, conformance};
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// A problem in which an integer point satisfies every constraint with equality, and multipliers that prove it
/// optimal but for the rounding of the costs. So the bound has no slack in which to hide a rounding error.
fn tight(random: &mut Random) -> (Relaxation, Multipliers, Vec<f64>) {
    let point: Vec<f64> = (0..4).map(|_| f64::from(random.random_range(-50..50))).collect();
    let size = 10f64.powi(random.random_range(-6..9));
    let vector: Vec<f64> = (0..5).map(|_| size.sqrt() * random.random_range(-1.0..1.0)).collect();
    let multiplier = Matrix::from_fn(5, 5, |row, column| vector[row] * vector[column]);
    let (mut costs, mut entries) = ([0.0; 4], Vec::new());
    for (row, column) in (0..5).flat_map(|row| (0..=row).map(move |column| (row, column))) {
        for (variable, value) in point.iter().enumerate() {
            let entry = Entry::new(row, column, f64::from(random.random_range(-999..999)));
            costs[variable] += entry.weight() * multiplier[(row, column)];
            entries.extend([(Some(variable), entry), (None, Entry::new(row, column, -entry.value * value))]);
        }
    }
    let row = Row::new(0.0, (0..4).map(|variable| (variable, f64::from(random.random_range(-999..999)))), 0.0);
    let price = size * random.random_range(-1.0..1.0);
    row.terms().iter().for_each(|&(variable, coefficient)| costs[variable] += price * coefficient);
    let mut problem = Relaxation::new();
    for (cost, value) in costs.into_iter().zip(&point) {
        problem.add_variable(
            cost,
            value - f64::from(random.random_range(0..2)),
            value + f64::from(random.random_range(0..2)),
        );
    }
    problem.add_row(row.with_sides(row.activity(&point), row.activity(&point)));
    problem.add_block(Block::new(5, entries));
    (problem, Multipliers::new(vec![price], vec![multiplier]), point)
}

fn exact_cost(problem: &Relaxation, point: &[f64]) -> BigRational {
    problem.objective().iter().zip(point).map(|(&cost, &value)| exact(cost) * exact(value)).sum()
}

#[test]
fn a_tight_bound_never_passes_the_exact_optimum() {
    let (random, mut validator) = (&mut Random::seed_from_u64(1), Validator::new());
    for _ in 0..500 {
        let (problem, multipliers, point) = tight(random);
        let bound = validator.bound(&problem, &multipliers, &[]).unwrap();
        assert!(bound.rigor() == Rigor::Rigorous && exact(bound.value()) <= exact_cost(&problem, &point));
        let size: f64 = problem.objective().iter().map(|cost| cost.abs()).sum();
        assert!(problem.objective_at(&point) - bound.value() <= 1e-8 * size);
        assert_eq!(validator.infeasibility(&problem, &multipliers), None);
    }
}

#[test]
fn wrong_multipliers_still_give_true_bounds_and_slopes() {
    let (random, mut validator) = (&mut Random::seed_from_u64(2), Validator::new());
    for _ in 0..500 {
        let (problem, _, point) = tight(random);
        let indefinite = Matrix::from_fn(5, 5, |_, _| random.random_range(-1.0..1.0));
        let multipliers = Multipliers::new(vec![random.random_range(-1.0..1.0)], vec![indefinite]);
        let bound = validator.bound(&problem, &multipliers, &[]).unwrap();
        let rise = |(variable, &slope): (usize, &f64)| {
            exact(slope)
                * exact(point[variable] - if slope > 0.0 { problem.lower() } else { problem.upper() }[variable])
        };
        let claimed = exact(bound.value()) + bound.slopes().iter().enumerate().map(rise).sum::<BigRational>();
        assert!(claimed <= exact_cost(&problem, &point));
        assert_eq!(validator.infeasibility(&problem, &multipliers), None);
    }
}

#[test]
fn a_variable_without_bounds_allows_only_a_small_residual() {
    let mut problem = Relaxation::new();
    let x = problem.add_variable(1.0, f64::NEG_INFINITY, f64::INFINITY);
    problem.add_row(Row::new(3.0, [(x, 1.0)], f64::INFINITY));
    let bound = |price: f64| Validator::new().bound(&problem, &Multipliers::new(vec![price], Vec::new()), &[3.0]);
    let close = bound(1.0 + 1e-9).unwrap();
    assert!(close.rigor() == Rigor::Numerical && (2.999_999..=3.0).contains(&close.value()));
    assert_eq!((bound(1.01), bound(0.99), bound(f64::NAN)), (None, None, None));
}

#[test]
fn a_ray_proves_infeasibility() {
    let mut problem = Relaxation::new();
    let x = Some(problem.add_variable(5.0, 2.0, 3.0));
    problem.add_block(Block::new(
        2,
        [(None, Entry::new(0, 0, 1.0)), (None, Entry::new(1, 1, 1.0)), (x, Entry::new(1, 0, 1.0))],
    ));
    let ray =
        Multipliers::new(Vec::new(), vec![Matrix::from_fn(2, 2, |row, column| if row == column { 1.0 } else { -1.0 })]);
    assert_eq!(Validator::new().infeasibility(&problem, &ray), Some(Rigor::Rigorous));
    problem.set_bounds(0, 1.0, 3.0);
    assert_eq!(Validator::new().infeasibility(&problem, &ray), None);
}

#[test]
fn the_conformance_suite_rejects_an_engine_that_only_claims_success() {
    use misdp_relax::{Answer, Engine, Request, Verdict};
    struct Boaster;
    impl Engine for Boaster {
        fn name(&self) -> &str {
            "boaster"
        }
        fn solve(&mut self, problem: &Relaxation, _: &Request<'_>) -> Answer {
            Answer::new(Verdict::Optimal)
                .with_point(problem.lower().to_vec())
                .with_multipliers(Multipliers::zeros(problem))
        }
    }
    assert!(conformance::check(&mut Boaster, 1e-2).unwrap_err().to_string().contains("objective"));
}
