//! No stage may lose sight of a membership.

use std::sync::Mutex;
use std::time::Duration;

use misdp_model::{Cone, Domain, Expr, MatrixExpr, Model, ModelError, Var};
use misdp_solver::{Event, Options, SolveError, Solver, Status};
use rand::{Rng, SeedableRng};

use super::{Random, assert_all_agree, form, least};
use crate::{assert_optimal, options, solve};

/// `exp(sum) <= limit`.
fn limit_exponential(model: &mut Model, sum: Expr, limit: f64) {
    model.cone(Cone::Exponential, [limit.into(), 1.0.into(), sum]).unwrap();
}

/// But for one membership, the model is a max-cut problem with equal weights: a fast path's, and full of symmetry.
#[test]
fn a_sign_block_keeps_its_memberships() {
    assert_all_agree(24, |random| {
        let mut model = Model::new();
        let order = 8;
        let together = model.symmetric_with_diagonal("Y", order, Domain::BINARY, 1.0);
        model.psd(&(&together * 2.0 - MatrixExpr::ones(order, order))).unwrap();
        model.minimize(together.sum()).unwrap();
        let all: Vec<Var> = (0..model.variable_count()).map(Var::from_index).collect();
        let sum = form(random, &all, 4);
        match random.random_bool(0.5) {
            true => limit_exponential(&mut model, sum.clone(), 1.5),
            false => model.indicator(together.sum(), sum.clone().at_most(0.0)).unwrap(),
        }
        let costs = (0..1 << order).filter_map(|sides: u32| {
            let mut point = vec![0.0; model.variable_count()];
            together.assign(&mut point, |row, column| f64::from(sides >> row & 1 == sides >> column & 1));
            (sum.value(&point) <= 0.0).then(|| together.sum().value(&point))
        });
        let expected = least(costs);
        (model, expected)
    });
}

#[test]
fn presolve_neither_pushes_nor_parts_the_members() {
    let mut model = Model::new();
    let counts = model.variables("count", [Domain::integer(0.0, 9.0); 3]);
    let (amount, copy) = (model.scalar("amount", Domain::real(0.0, 9.0)), model.scalar("copy", Domain::REAL));
    model.constrain(copy.equals(2.0 * amount)).unwrap();
    limit_exponential(&mut model, counts[0] + counts[1], 100.0);
    limit_exponential(&mut model, counts[2] + copy, 20.0);
    model.maximize(counts[0] + 2.0 * counts[1] + counts[2] + amount).unwrap();
    assert_optimal(&solve(&model), 8.0 + 2.0 + 0.5 * (20f64.ln() - 2.0));
}

#[test]
fn a_long_norm_of_binaries_is_lifted_and_proved() {
    let (mut model, random) = (Model::new(), &mut Random::seed_from_u64(1));
    let variables = model.variables("x", [Domain::BINARY; 8]);
    let residuals = MatrixExpr::from_fn(110, 1, |_, _| form(random, &variables, 0) - variables[0] - variables[3] + 2.0);
    let norm = model.norm(&residuals).unwrap();
    model.minimize(norm).unwrap();
    let costs = (0..256).map(|set| residuals.value(&(0..8).map(|at| f64::from(set >> at & 1)).collect::<Vec<_>>()));
    let expected = least(costs.map(|values| (&values * &values).sum().sqrt())).unwrap();

    let notes = Mutex::new(String::new());
    let observer = |event: Event<'_>| {
        if let Event::Note(note) = event {
            notes.lock().unwrap().push_str(note);
        }
    };
    assert_optimal(
        &Solver::new(&model).options(Options::default().threads(1)).observer(observer).solve().unwrap(),
        expected,
    );
    assert!(notes.lock().unwrap().contains("is lifted"));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    model.set_domain(norm, Domain::real(0.0, 99.0)).unwrap();
    Solver::new(&model).options(options().node_limit(1)).proof(&path).solve().unwrap();
    misdp_proof::check(&model, std::fs::File::open(path).unwrap()).unwrap();
}

#[test]
fn proofs_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    let mut plain = Model::new();
    let count = plain.scalar("count", Domain::integer(0.0, 9.0));
    plain.maximize(count).unwrap();
    Solver::new(&plain).proof(&path).solve().unwrap();

    let mut models = ["exponential cone", "indicator row", "rank-one constraint"].map(|name| (name, plain.clone()));
    limit_exponential(&mut models[0].1, count.into(), 100.0);
    models[1].1.indicator(count, count.at_most(3.0)).unwrap();
    models[2].1.rank_one(&(MatrixExpr::identity(2) * count)).unwrap();
    for (name, model) in models {
        let refusal = Solver::new(&model).proof(folder.path().join("other")).solve().unwrap_err();
        assert!(matches!(&refusal, SolveError::Proof(cause) if cause.contains(name)), "{refusal}");
        let rejection = misdp_proof::check(&model, std::fs::File::open(&path).unwrap()).unwrap_err();
        // The rank-one constraint brings a block, which the proof's fingerprint sees.
        let words = if model.lmis().is_empty() { name } else { "another model" };
        assert!(rejection.to_string().contains(words), "{rejection}");
    }
}

#[test]
fn a_checkpoint_keeps_the_sectors_and_knows_the_memberships() {
    let (mut plain, random) = (Model::new(), &mut Random::seed_from_u64(2));
    let matrix = plain.symmetric_with_diagonal("X", 5, Domain::REAL, 1.0);
    plain.minimize(matrix.iter().map(|entry| random.random_range(1.0..2.0) * entry).sum::<Expr>()).unwrap();
    let mut model = plain.clone();
    plain.psd(&matrix).unwrap();
    model.rank_one(&matrix).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    let stopped =
        Solver::new(&model).options(options().node_limit(3)).checkpoint(&path, Duration::MAX).solve().unwrap();
    assert_eq!(stopped.status(), Status::NodeLimit);
    let resumed = Solver::new(&model).options(options()).resume(&path).solve().unwrap();
    assert_optimal(&resumed, solve(&model).objective().unwrap());
    assert!(matches!(Solver::new(&plain).resume(&path).solve(), Err(SolveError::Checkpoint { .. })));
}

#[test]
fn the_relaxation_keeps_only_the_cones() {
    let mut model = Model::new();
    let count = model.scalar("count", Domain::integer(0.0, 9.0));
    model.maximize(count).unwrap();
    limit_exponential(&mut model, count.into(), 100.0);
    model.indicator(count, count.at_most(2.0)).unwrap();
    assert_optimal(&solve(&model), 2.0);
    assert_optimal(&Solver::new(&model).relaxation().unwrap(), 100f64.ln());
}

#[test]
fn malformed_memberships_are_errors_that_leave_nothing_behind() {
    let mut model = Model::new();
    let (switch, amount) = (model.scalar("z", Domain::BINARY), model.scalar("amount", Domain::REAL));
    let before = model.clone();
    for (result, words) in [
        (model.cone(Cone::Exponential, [amount, amount]), "exponential cone 0 needs a size of 3"),
        (model.cone(Cone::Power(vec![1.0, f64::NAN]), [amount; 3]), "needs positive, finite weights"),
        (model.indicator(amount, switch.at_most(0.0)), "needs a switch of integer variables"),
        (model.indicator(switch, Expr::from(amount).between(0.0, f64::NAN)), "not finite"),
        (model.geo_mean(&MatrixExpr::ones(0, 1)).map(drop), "weights"),
        (model.log_det(&MatrixExpr::from_fn(2, 2, |row, _| row as f64)).map(drop), "not symmetric"),
    ] {
        assert!(result.clone().unwrap_err().to_string().contains(words), "{result:?}");
    }
    assert_eq!(model, before);
    model.indicator(switch, amount.at_most(0.0)).unwrap();
    model.set_domain(switch, Domain::UNIT).unwrap();
    assert!(matches!(Solver::new(&model).solve(), Err(SolveError::Model(ModelError::BadMembership { .. }))));
}
