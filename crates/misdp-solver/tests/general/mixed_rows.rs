//! Mixed-integer rounding cuts keep the optimum, against enumeration and under the audit.

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{EngineChoice, Solver};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{affine, assert_optimal, options};

const PLANTS: usize = 7;
/// Each plant has up to two units.
const CHOICES: usize = 3;

struct Plant {
    unit_cost: f64,
    /// What each unit can make.
    capacity: f64,
    price: f64,
}

/// The variables are each plant's units and its output. Both are shifted, and the output may be negated.
struct Instance {
    /// By ascending price.
    plants: Vec<Plant>,
    demand: f64,
    shift: f64,
    sign: f64,
}

impl Instance {
    fn new(random: &mut Random) -> Self {
        let mut tenths = |least: i32, most: i32| f64::from(random.random_range(least..most)) / 10.0;
        let plant = |_| Plant { unit_cost: tenths(100, 400), capacity: tenths(30, 150), price: tenths(5, 30) };
        let mut plants: Vec<Plant> = (0..PLANTS).map(plant).collect();
        plants.sort_by(|left, right| left.price.total_cmp(&right.price));
        let shift = f64::from(random.random_range(-2..3));
        let sign = if random.random_bool(0.5) { 1.0 } else { -1.0 };
        Self { plants, demand: f64::from(random.random_range(100..400)) / 10.0, shift, sign }
    }

    fn model(&self) -> Model {
        let mut model = Model::new();
        let (mut cost, mut supply) = (Expr::from(0.0), Expr::from(0.0));
        for plant in &self.plants {
            let units = model.scalar("units", Domain::integer(self.shift, self.shift + 2.0));
            let output = model.scalar("output", Domain::REAL);
            let units = affine(-self.shift, &[(units, 1.0)]);
            let output = affine(-self.shift, &[(output, self.sign)]);
            model.constrain(output.clone().at_least(0.0)).unwrap();
            model.constrain((output.clone() - units.clone() * plant.capacity).at_most(0.0)).unwrap();
            cost = cost + units * plant.unit_cost + output.clone() * plant.price;
            supply += output;
        }
        model.constrain(supply.at_least(self.demand)).unwrap();
        model.minimize(cost).unwrap();
        model
    }

    /// The cost and the point at which these units meet the demand, the cheapest output first.
    fn solution(&self, code: usize) -> Option<(f64, Vec<f64>)> {
        let (mut cost, mut point, mut missing) = (0.0, Vec::new(), self.demand);
        for (index, plant) in self.plants.iter().enumerate() {
            let units = (code / CHOICES.pow(index as u32) % CHOICES) as f64;
            let output = missing.min(units * plant.capacity);
            missing -= output;
            cost += units * plant.unit_cost + output * plant.price;
            point.extend([units + self.shift, self.sign * (output + self.shift)]);
        }
        (missing < 1e-9).then_some((cost, point))
    }
}

#[test]
fn plants_with_fixed_charges_agree_with_enumeration() {
    let mut cuts = 0;
    for seed in 0..150 {
        let instance = Instance::new(&mut Random::seed_from_u64(seed));
        let solutions = (0..CHOICES.pow(PLANTS as u32)).filter_map(|code| instance.solution(code));
        let (cost, point) = solutions.min_by(|left, right| left.0.total_cmp(&right.0)).unwrap();
        let (model, options) = (instance.model(), options().engine(EngineChoice::Lp).heuristics(false));
        let outcome = Solver::new(&model).options(options).audit(point).solve().unwrap();
        assert_optimal(&outcome, cost);
        let families = outcome.statistics().iter().filter(|row| row.name == "mixed rounding");
        cuts += families.map(|row| row.yielded).sum::<u64>();
    }
    assert!(cuts > 100, "{cuts}");
}
