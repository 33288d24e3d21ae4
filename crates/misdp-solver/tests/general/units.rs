//! The same answer in any units, and on data as people have it: penalties, margins, noise and inexact starts.

use std::sync::Mutex;

use misdp_model::{Domain, Expr, MatrixExpr, Model, Term, Var, block};
use misdp_solver::{Event, Options, Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::random::Instance;
use crate::{assert_optimal, solve};

/// The model with other units for its objective, rows, blocks and continuous variables, and perhaps a constant.
struct Restated {
    model: Model,
    unit: f64,
    constant: f64,
}

impl Restated {
    fn new(plain: &Model, random: &mut Random) -> Self {
        let mut factor = || if random.random_bool(0.5) { 1.0 } else { 1.3 * 10f64.powi(random.random_range(-9..=9)) };
        let mut model = Model::new();
        let mut units = Vec::new();
        for &domain in plain.domains() {
            let unit = if domain.is_integer() { 1.0 } else { factor() };
            let scaled = Domain::real(domain.lower() / unit, domain.upper() / unit);
            model.scalar("x", if domain.is_integer() { domain } else { scaled });
            units.push(unit);
        }
        let restate = |terms: &[Term], constant: f64| {
            Expr::new(terms.iter().map(|&(var, value)| (var, value * units[var.index()])), constant)
        };
        for row in plain.rows().iter().rev() {
            let scale = factor();
            model
                .constrain((scale * restate(row.terms(), 0.0)).between(scale * row.lower(), scale * row.upper()))
                .unwrap();
        }
        for lmi in plain.lmis().iter().rev() {
            let scale = factor();
            let entries = lmi.entries().map(|at| (at.row, at.column, scale * restate(at.terms, at.constant)));
            model.psd_entries(lmi.order(), entries).unwrap();
        }
        let unit = factor();
        let constant = if factor() == 1.0 { 0.0 } else { 1e8 * unit };
        model.minimize(unit * restate(plain.objective().terms(), plain.objective().constant()) + constant).unwrap();
        Self { model, unit, constant }
    }

    /// What differs from the plain model's least cost, if anything does.
    fn mismatch(&self, least: Option<f64>) -> Option<String> {
        let outcome =
            Solver::new(&self.model).options(Options::default().threads(1).node_limit(20_000)).solve().unwrap();
        let found = outcome.objective().map(|value| (value - self.constant) / self.unit);
        let agrees = match (least, found, outcome.status()) {
            (None, None, Status::Infeasible) => true,
            (Some(least), Some(found), Status::Optimal) => (found - least).abs() <= 1e-4 * least.abs().max(1.0),
            _ => false,
        };
        if agrees {
            None
        } else {
            Some(format!("{least:?} expected, but {} {found:?} for\n{}", outcome.status(), self.model))
        }
    }
}

fn assert_none(mismatches: impl Iterator<Item = (u64, Option<String>)>) {
    let lines: Vec<String> = mismatches.filter_map(|(seed, text)| Some(format!("seed {seed}: {}", text?))).collect();
    assert!(lines.is_empty(), "{} mismatches\n{}", lines.len(), lines.join("\n"));
}

#[test]
fn rescaled_shifted_and_reordered_models_agree_with_enumeration() {
    assert_none((0..600).map(|seed| {
        let (instance, mut random) = (Instance::new(seed), Random::seed_from_u64(seed));
        let (plain, _) = instance.model(Some(Random::seed_from_u64(!seed)), &[]);
        (seed, Restated::new(&plain, &mut random).mismatch(instance.enumerate().map(|best| best.0)))
    }));
}

#[test]
fn models_with_many_continuous_variables_keep_their_optimum_in_other_units() {
    assert_none((0..300).map(|seed| {
        let (mut plain, _) = Instance::new(seed).model(None, &[]);
        for variable in (0..plain.variable_count()).filter(|index| !(seed + *index as u64).is_multiple_of(3)) {
            plain.set_domain(Var::from_index(variable), plain.domains()[variable].relaxed()).unwrap();
        }
        (seed, Restated::new(&plain, &mut Random::seed_from_u64(seed)).mismatch(solve(&plain).objective()))
    }));
}

#[test]
fn an_optimum_of_zero_ends_the_search_in_any_units() {
    let mut plain = Model::new();
    let (x, square) = (plain.vector("x", 6, Domain::BINARY), plain.scalar("t", Domain::REAL));
    let miss = x.weighted_sum(&[3.0, 5.0, 7.0, 11.0, 13.0, 17.0]) - 27.0;
    plain.psd(&block![[square, &miss], [&miss, 1.0]]).unwrap();
    plain.minimize(square).unwrap();
    assert_none(
        (0..60).map(|seed| (seed, Restated::new(&plain, &mut Random::seed_from_u64(seed)).mismatch(Some(0.0)))),
    );
}

/// The data say only how large the product of the two diagonal entries is.
#[test]
fn a_nuclear_norm_keeps_its_optimum_in_other_units() {
    let mut plain = Model::new();
    let gap = plain.scalar("u", Domain::integer(-9.0, 9.0));
    let [left, right] = ["L", "R"].map(|name| plain.symmetric(name, 2, Domain::REAL));
    let matrix = block![[2.0, 2.0], [2.0, gap]];
    plain.psd(&block![[&left, &matrix], [matrix.t(), &right]]).unwrap();
    plain.minimize((left.trace() + right.trace()) / 2.0).unwrap();
    assert_none(
        (0..60).map(|seed| (seed, Restated::new(&plain, &mut Random::seed_from_u64(seed)).mismatch(Some(4.0)))),
    );
}

#[test]
fn an_explicit_gap_is_a_share_of_one_below_one() {
    let (mut model, _) = Instance::new(0).model(None, &[]);
    let square = model.scalar("t", Domain::REAL);
    model.psd(&block![[square, 1.0], [1.0, 1.0]]).unwrap();
    model.minimize(1e-9 * (model.objective().clone() + square)).unwrap();
    let outcome = Solver::new(&model).options(Options::default().threads(1).gap(1e-3)).solve().unwrap();
    let (objective, bound) = outcome.objective().zip(outcome.bound()).unwrap();
    assert_eq!((outcome.status(), outcome.gap()), (Status::Optimal, Some(objective - bound)));
}

/// One item of each pair is chosen, under a penalty for none or both.
#[test]
fn prices_count_beside_a_large_penalty() {
    for (seed, in_cents) in (0..10).map(|seed| (seed, seed % 2 == 0)) {
        let mut random = Random::seed_from_u64(seed);
        let mut price =
            || if in_cents { f64::from(random.random_range(1..999)) } else { 999.0 * random.random::<f64>() };
        let mut model = Model::new();
        let x = model.vector("x", 30, Domain::BINARY);
        let pairs = model.symmetric_with_diagonal("X", 30, Domain::BINARY, &x);
        model.psd(&block![[1.0, x.t()], [&x, &pairs]]).unwrap();
        let mut cents = Expr::default();
        for (i, j) in (0..30).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let penalty = if i == j { -1e10 } else { 2e10 * f64::from(i / 2 == j / 2) };
            cents += (penalty + price() - 500.0) * &pairs[(i, j)];
        }
        model.minimize(&cents / 100.0).unwrap();
        let outcome = Solver::new(&model).options(Options::default().threads(1)).solve().unwrap();
        let (objective, bound) = outcome.objective().zip(outcome.bound()).unwrap();
        assert!(
            outcome.status() == Status::Optimal && objective - bound <= if in_cents { 0.0 } else { 0.02 },
            "{outcome:?}"
        );
    }
}

/// The unstable mode of `x' = Ax + Bu` is (1, 1), which the cheap actuator (1, -1) does not reach.
#[test]
fn a_strict_inequality_is_not_met_by_its_tolerance() {
    for (margin, big) in [1e-4, 1e-6, 1e-9].into_iter().flat_map(|margin| [(margin, 1.0), (margin, 1000.0)]) {
        let mut model = Model::new();
        let (used, lyapunov) = (model.vector("z", 2, Domain::BINARY), model.symmetric("P", 2, Domain::REAL));
        let gain = model.matrix("Y", 2, 2, Domain::REAL);
        for (actuator, state) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            model.constrain(gain[(actuator, state)].at_most(big * &used[actuator])).unwrap();
            model.constrain(gain[(actuator, state)].at_least(-big * &used[actuator])).unwrap();
        }
        let drift =
            |i: usize, j: usize| &lyapunov[(1 - i, j)] + [1.0, -1.0][i] * &gain[(0, j)] + [1.0, 0.0][i] * &gain[(1, j)];
        let strict = margin * MatrixExpr::identity(2);
        model.psd(&(&lyapunov - &strict)).unwrap();
        model.psd(&(MatrixExpr::from_fn(2, 2, |i, j| -drift(i, j) - drift(j, i)) - &strict)).unwrap();
        model.minimize(used.weighted_sum(&[1.0, 2.0])).unwrap();
        let outcome = Solver::new(&model).options(Options::default().threads(1)).solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(2.0)), "{margin} {big}");
    }
}

#[test]
fn an_equation_of_noise_is_dropped_with_a_warning() {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    model.psd(&block![[x.weighted_sum(&[0.7, 1.3]) - 0.5]]).unwrap();
    model.constrain(x.weighted_sum(&[0.1 + 0.2 - 0.3, f64::EPSILON]).equals(0.0)).unwrap();
    model.minimize(x.weighted_sum(&[2.0, 3.0])).unwrap();
    let warnings = Mutex::new(Vec::new());
    let observe = |event: Event<'_>| {
        if let Event::Warning(text) = event {
            warnings.lock().unwrap().push(text.to_owned());
        }
    };
    assert_optimal(&Solver::new(&model).observer(observe).solve().unwrap(), 2.0);
    assert!(matches!(&warnings.lock().unwrap()[..], [warning] if warning.contains("noise")));
}

#[test]
fn a_start_that_leans_on_the_tolerance_prunes_nothing() {
    let mut model = Model::new();
    let z = model.scalar("z", Domain::BINARY);
    let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::NONNEGATIVE));
    model.constrain((x + z).at_most(1e7)).unwrap();
    model.psd(&block![[x, y], [y, x]]).unwrap();
    model.maximize(2.0 * z + y - x).unwrap();
    let start = vec![0.0, 1e7, 1e7 + 3.0];
    assert_eq!(model.check(&start), Ok(3.0));
    let outcome = Solver::new(&model).start(start).options(Options::default().threads(1)).solve().unwrap();
    assert!(outcome.status() == Status::Optimal && (outcome.objective().unwrap() - 2.0).abs() < 0.05, "{outcome:?}");
}
