use misdp_model::{Cone, Domain, Expr, MatrixExpr, Model};
use misdp_solver::{Solver, Status};
use rand::Rng;

use super::{Random, assert_all_agree, form, grid, least};

/// Whether small integers lie in a cone, by its definition. A power cone's weights are whole, so powers decide it exactly.
fn contains(cone: &Cone, x: &[f64]) -> bool {
    let squares = |from: usize| x[from..].iter().map(|member| member * member).sum::<f64>();
    match cone {
        Cone::Exponential if x[1] > 0.0 => x[0] >= x[1] * (x[2] / x[1]).exp(),
        Cone::Exponential => x[1] == 0.0 && x[0] >= 0.0 && x[2] <= 0.0,
        Cone::DualExponential if x[2] < 0.0 => x[0] >= -x[2] * (x[1] / x[2] - 1.0).exp(),
        Cone::DualExponential => x[2] == 0.0 && x[0] >= 0.0 && x[1] >= 0.0,
        Cone::Power(weights) | Cone::DualPower(weights) => {
            let total = weights.iter().sum::<f64>() as u32;
            let (mut left, mut right) = (1, (squares(weights.len()) as u128).pow(total));
            for (&weight, &base) in weights.iter().zip(x) {
                let (above, below) = if matches!(cone, Cone::Power(_)) { (1, 1) } else { (total, weight as u32) };
                left *= (base as u128 * u128::from(above)).pow(2 * weight as u32);
                right *= u128::from(below).pow(2 * weight as u32);
            }
            x[..weights.len()].iter().all(|&base| base >= 0.0) && left >= right
        }
        Cone::SecondOrder => x[0] >= 0.0 && x[0] * x[0] >= squares(1),
        _ => x[0] >= 0.0 && x[1] >= 0.0 && 2.0 * x[0] * x[1] >= squares(2),
    }
}

fn weights(random: &mut Random) -> Vec<f64> {
    let count = [1, 2, 2, 2, 3, 4][random.random_range(0..6)];
    (0..count).map(|_| random.random_range(1..=if count > 2 { 2 } else { 4 }).into()).collect()
}

/// A cone, and constants for its members that are well inside.
fn any_cone(random: &mut Random) -> (Cone, Vec<i32>) {
    let weights = weights(random);
    let inside = [vec![3; weights.len()], vec![1; random.random_range(0..=2)]].concat();
    match random.random_range(0..7) {
        0 | 1 => (Cone::Exponential, vec![4, 1, 0]),
        2 => (Cone::DualExponential, vec![3, 0, -1]),
        3 | 4 => (Cone::Power(weights), inside),
        5 => (Cone::DualPower(weights), inside),
        _ => (Cone::RotatedSecondOrder, vec![2, 2, 0, 0]),
    }
}

#[test]
fn cones_of_integers_agree_with_enumeration() {
    assert_all_agree(600, |random| {
        let (mut model, variables, mut points) = grid(random);
        let everywhere = points.clone();
        for _ in 0..random.random_range(1..=2) {
            let (cone, inside) = any_cone(random);
            let members: Vec<Expr> = inside.iter().map(|&constant| form(random, &variables, constant)).collect();
            points
                .retain(|point| contains(&cone, &members.iter().map(|member| member.value(point)).collect::<Vec<_>>()));
            model.cone(cone, members).unwrap();
        }
        assert!(everywhere.iter().all(|point| model.check(point).is_ok() == points.contains(point)), "{model}");
        let cost = form(random, &variables, 0);
        model.minimize(&cost).unwrap();
        (model, least(points.iter().map(|point| cost.value(point))))
    });
}

/// The largest last member that a cone allows, or for a dual exponential cone, minus the least middle one.
fn hypograph(cone: &Cone, bases: &[f64]) -> f64 {
    match (cone, bases) {
        _ if bases.iter().any(|&base| base < 0.0) => f64::NEG_INFINITY,
        (Cone::Exponential | Cone::DualExponential, [_, 0.0]) => 0.0,
        (Cone::Exponential, [x, y]) => y * (x / y).ln(),
        (Cone::DualExponential, [x, y]) => y * (x / y).ln() + y,
        (Cone::Power(weights) | Cone::DualPower(weights), _) => {
            let shares = weights.iter().map(|weight| weight / weights.iter().sum::<f64>());
            let divisor = |share: f64| if matches!(cone, Cone::Power(_)) { 1.0 } else { share };
            shares.zip(bases).map(|(share, base)| (base / divisor(share)).powf(share)).product()
        }
        _ => unreachable!(),
    }
}

#[test]
fn concave_functions_of_integers_agree_with_enumeration() {
    assert_all_agree(600, |random| {
        let (mut model, variables, points) = grid(random);
        let mut cost = form(random, &variables, 0) * 0.5;
        let mut costs: Vec<f64> = points.iter().map(|point| cost.value(point)).collect();
        for _ in 0..random.random_range(1..=3) {
            let weights = weights(random);
            let (count, cone) = match random.random_range(0..4) {
                0 => (2, Cone::Exponential),
                1 => (2, Cone::DualExponential),
                2 => (weights.len(), Cone::Power(weights)),
                _ => (weights.len(), Cone::DualPower(weights)),
            };
            let bases: Vec<Expr> = (0..count).map(|_| form(random, &variables, 3)).collect();
            for (cost, point) in costs.iter_mut().zip(&points) {
                *cost -= hypograph(&cone, &bases.iter().map(|base| base.value(point)).collect::<Vec<_>>());
            }
            let level = model.scalar("level", Domain::REAL);
            let members = match cone {
                Cone::DualExponential => vec![bases[0].clone(), -level, -&bases[1]],
                _ => [bases, vec![level.into()]].concat(),
            };
            model.cone(cone, members).unwrap();
            cost -= level;
        }
        model.minimize(cost).unwrap();
        (model, least(costs))
    });
}

/// A budget that integers set is shared among continuous amounts. The best shares are known in closed form.
#[test]
fn budgets_are_shared_as_the_closed_forms_say() {
    assert_all_agree(240, |random| {
        let (mut model, variables, points) = grid(random);
        let unit = [1.0, 1.0, 1e-3, 1e3][random.random_range(0..4)];
        let (budget, price) = (form(random, &variables, 3) * unit, form(random, &variables, 0) * 0.25);
        let weights = weights(random);
        let (total, amounts) = (weights.iter().sum::<f64>(), model.vector("amount", weights.len(), Domain::REAL));
        model.constrain(amounts.sum().at_most(&budget)).unwrap();
        let is_mean = random.random_bool(0.5);
        let mut utility = Expr::default();
        if is_mean {
            let mean = model.scalar("mean", Domain::REAL);
            model.cone(Cone::Power(weights.clone()), amounts.iter().cloned().chain([mean.into()])).unwrap();
            utility += mean / unit;
        }
        for (amount, &weight) in amounts.iter().zip(&weights).filter(|_| !is_mean) {
            let logarithm = model.scalar("log", Domain::REAL);
            model.cone(Cone::Exponential, [amount.clone(), 1.0.into(), logarithm.into()]).unwrap();
            utility += weight * logarithm;
        }
        model.minimize(&price - utility).unwrap();
        let cost = |point: &Vec<f64>| {
            let logarithms: f64 =
                weights.iter().map(|weight| weight * (budget.value(point) * weight / total).ln()).sum();
            price.value(point) - if is_mean { (logarithms / total).exp() / unit } else { logarithms }
        };
        (model, least(points.iter().map(cost)))
    });
}

#[test]
fn d_optimal_designs_agree_with_enumeration() {
    assert_all_agree(18, |random| {
        let sensors: Vec<[f64; 3]> = (0..8).map(|_| [(); 3].map(|()| random.random_range(-4..=4).into())).collect();
        let mut model = Model::new();
        let chosen = model.variables("z", [Domain::BINARY; 8]);
        model.constrain(chosen.iter().copied().sum::<Expr>().at_most(4.0)).unwrap();
        let entry =
            |row: usize, column: usize| sensors.iter().zip(&chosen).map(|(a, &z)| a[row] * a[column] * z).sum::<Expr>();
        let information = MatrixExpr::from_fn(3, 3, entry);
        let volume = model.log_det(&information).unwrap();
        model.minimize(-volume).unwrap();
        let cost = |set: u32| {
            let m = information.value(&(0..8).map(|at| f64::from(set >> at & 1)).collect::<Vec<_>>());
            let cofactor =
                |at: usize| m[(1, (at + 1) % 3)] * m[(2, (at + 2) % 3)] - m[(1, (at + 2) % 3)] * m[(2, (at + 1) % 3)];
            -(0..3).map(|at| m[(0, at)] * cofactor(at)).sum::<f64>().ln()
        };
        (model, least((0..256).filter(|set: &u32| set.count_ones() == 4).map(cost)))
    });
}

#[test]
fn long_norms_and_means_agree_with_enumeration() {
    assert_all_agree(12, |random| {
        let (mut model, variables, points) = grid(random);
        let is_norm = random.random_bool(0.5);
        let count = if is_norm { random.random_range(101..400) } else { random.random_range(5..14) };
        let entries = MatrixExpr::from_fn(count, 1, |_, _| form(random, &variables, if is_norm { 1 } else { 6 }));
        let price = form(random, &variables, 0);
        let level = if is_norm { model.norm(&entries).unwrap() * 1.0 } else { -model.geo_mean(&entries).unwrap() };
        assert!(model.lmis().is_empty());
        model.minimize(&price + level).unwrap();
        let cost = |point: &Vec<f64>| {
            let values = entries.value(point);
            let level =
                if is_norm { (&values * &values).sum().sqrt() } else { -values.mapv(f64::ln).mean().unwrap().exp() };
            price.value(point) + level
        };
        (model, least(points.iter().map(cost)))
    });
}

/// The first tangents leave a ray that the cone does not have.
#[test]
fn an_optimum_beyond_the_first_tangents_is_found() {
    assert_all_agree(6, |random| {
        let weight: f64 = random.random_range(2e3..2e4);
        let mut model = Model::new();
        let is_integer = random.random_bool(0.5);
        let x = model.scalar("x", if is_integer { Domain::INTEGER } else { Domain::REAL });
        let logarithm = model.scalar("log", Domain::REAL);
        model.cone(Cone::Exponential, [x.into(), Expr::from(1.0), logarithm.into()]).unwrap();
        model.minimize(x - weight * logarithm).unwrap();
        (model, Some(weight - weight * weight.ln()))
    });
}

#[test]
fn a_ray_must_stay_in_the_cones() {
    let status = |second: fn(Expr) -> Expr| {
        let mut model = Model::new();
        let (x, mean) = (model.scalar("x", Domain::INTEGER), model.scalar("mean", Domain::REAL));
        model.cone(Cone::Power(vec![1.0, 2.0]), [x.into(), second(x.into()), mean.into()]).unwrap();
        model.maximize(mean - 0.5 * x).unwrap();
        Solver::new(&model).solve().unwrap().status()
    };
    assert_eq!(status(|x| x), Status::Unbounded);
    assert_eq!(status(|_| 9.0.into()), Status::Optimal);
}

/// At most two of five amounts may be held. Each is limited by an entropy long before its big-M, and the block makes
/// the conic engine the choice.
#[test]
fn switched_amounts_agree_with_enumeration() {
    assert_all_agree(30, |random| {
        let mut model = Model::new();
        let (held, amounts) = (model.vector("z", 5, Domain::BINARY), model.vector("x", 5, Domain::NONNEGATIVE));
        let sign = if random.random_bool(0.5) { 1.0 } else { -1.0 };
        let amounts =
            if sign > 0.0 { amounts } else { model.vector("y", 5, Domain::real(f64::NEG_INFINITY, 0.0)) * sign };
        model.constrain(held.sum().at_most(2.0)).unwrap();
        model.constrain(amounts.at_most(&held * 100.0)).unwrap();
        model.cone(Cone::SecondOrder, [Expr::from(500.0)].into_iter().chain(amounts.iter().cloned())).unwrap();
        let (entropies, budget) = (model.vector("entropy", 5, Domain::REAL), random.random_range(2.0..6.0));
        model.constrain(entropies.sum().at_least(-budget)).unwrap();
        let gains = [(); 5].map(|()| random.random_range(1.0..2.0));
        for (amount, entropy) in amounts.iter().zip(entropies.iter()) {
            model.cone(Cone::Exponential, [1.0.into(), amount + 1.0, entropy.clone()]).unwrap();
        }
        model.minimize(amounts.iter().zip(gains).map(|(amount, gain)| -gain * amount).sum::<Expr>()).unwrap();

        // The two largest gains are held. At the price p, the amount with the gain g is exp(g / p - 1) - 1, or 0.
        let mut best = gains.to_vec();
        best.sort_by(|left, right| right.total_cmp(left));
        let amounts_at = |price: f64| [best[0], best[1]].map(|gain| (gain / price - 1.0).exp().max(1.0) - 1.0);
        let (mut low, mut high) = (0.1, 2.0);
        for _ in 0..60 {
            let price = f64::midpoint(low, high);
            let spent: f64 = amounts_at(price).iter().map(|amount| (1.0 + amount) * amount.ln_1p()).sum();
            *(if spent > budget { &mut low } else { &mut high }) = price;
        }
        (model, Some(-best[0] * amounts_at(high)[0] - best[1] * amounts_at(high)[1]))
    });
}
