use misdp_model::{Domain, Expr, Model};
use rand::Rng;

use super::{assert_all_agree, form, grid, least};

/// Indicator rows confine a continuous variable, which has modest bounds, large ones or none.
#[test]
fn indicator_rows_agree_with_enumeration() {
    assert_all_agree(900, |random| {
        let (mut model, variables, points) = grid(random);
        let reach = [10.0, 2e6, f64::INFINITY][random.random_range(0..3)];
        let amount = model.scalar("amount", Domain::real(-reach, reach));
        let mut ranges = vec![(-reach, reach); points.len()];
        for _ in 0..random.random_range(1..=4) {
            let variable = variables[random.random_range(0..3)];
            let switch =
                [variable.into(), 1.0 - variable, form(random, &variables, 0)][random.random_range(0..3)].clone();
            let centre = form(random, &variables, 0) * 0.5;
            let (lower, upper) =
                [(0.0, f64::INFINITY), (f64::NEG_INFINITY, 0.0), (0.0, 0.0), (-1.0, 2.5)][random.random_range(0..4)];
            let factor = [0.0, 1.0, 1.0, 1.0][random.random_range(0..4)];
            model.indicator(&switch, (factor * amount - &centre).between(lower, upper)).unwrap();
            for (range, point) in ranges.iter_mut().zip(&points).filter(|(_, point)| switch.value(point) > 0.0) {
                let (least, most) = (centre.value(point) + lower, centre.value(point) + upper);
                if factor > 0.0 {
                    *range = (range.0.max(least), range.1.min(most));
                } else if least > 0.0 || most < 0.0 {
                    *range = (1.0, 0.0);
                }
            }
        }
        // The cost is the distance to a target, so that it has a bound.
        let (target, distance) = (f64::from(random.random_range(-6..=6)), model.scalar("distance", Domain::REAL));
        model.constrain((amount - target).at_most(distance)).unwrap();
        model.constrain((target - amount).at_most(distance)).unwrap();
        let price = form(random, &variables, 0) * 0.25;
        model.minimize(&price + distance).unwrap();
        let feasible = points.iter().zip(ranges).filter(|(_, range)| range.0 <= range.1);
        (
            model,
            least(feasible.map(|(point, range)| price.value(point) + (target - target.clamp(range.0, range.1)).abs())),
        )
    });
}

/// Without the indicator rows the model is unbounded, so no relaxation has a bound until the switches are fixed.
#[test]
fn indicator_rows_alone_may_bound_the_cost() {
    assert_all_agree(30, |random| {
        let (mut model, mut cost, mut expected) = (Model::new(), Expr::default(), 0.0);
        let mut total = Expr::default();
        for _ in 0..3 {
            let (switch, amount) = (model.scalar("z", Domain::BINARY), model.scalar("amount", Domain::REAL));
            let [off, on, fee] = [(); 3].map(|()| f64::from(random.random_range(0..9)));
            model.indicator(switch, amount.at_most(on)).unwrap();
            model.indicator(1.0 - switch, amount.at_most(off)).unwrap();
            cost += fee * switch - amount;
            total += amount;
            expected += (fee - on).min(-off);
        }
        model.constrain(total.at_least(-1.0)).unwrap();
        model.minimize(cost).unwrap();
        (model, Some(expected))
    });
}
