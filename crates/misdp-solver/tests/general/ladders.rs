//! Designs that choose at most one size for each member, against enumeration.

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{Solver, Status};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const MEMBERS: usize = 5;
const SIZES: usize = 3;

/// The cheapest sizes for which the members' rank-one matrices add up to more than a multiple of the identity.
/// Sizes are uneven and in any order, costs need not follow them, and some members must be built.
pub(crate) fn design(random: &mut Random) -> Model {
    let mut model = Model::new();
    let mut entries: Vec<_> =
        (0..3).map(|index| (index, index, Expr::from(-f64::from(random.random_range(1..6))))).collect();
    let mut cost = Vec::new();
    let follows_size = random.random_bool(0.5);
    for _ in 0..MEMBERS {
        let direction = [(); 3].map(|()| f64::from(random.random_range(-2..=2)));
        let choices = model.variables("size", [Domain::BINARY; SIZES]);
        let least = f64::from(random.random_bool(0.2));
        model.constrain(Expr::new(choices.iter().map(|&choice| (choice, 1.0)), 0.0).between(least, 1.0)).unwrap();
        for choice in choices {
            let size = f64::from(random.random_range(1..12));
            cost.push((choice, if follows_size { size } else { f64::from(random.random_range(1..12)) }));
            for (row, column) in (0..3).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                entries.push((row, column, Expr::new([(choice, size * direction[row] * direction[column])], 0.0)));
            }
        }
    }
    model.psd_entries(3, entries).unwrap();
    model.minimize(Expr::new(cost, 0.0)).unwrap();
    model
}

#[test]
fn splitting_by_size_loses_no_design() {
    let mut feasible = 0;
    for seed in 0..150 {
        let model = design(&mut Random::seed_from_u64(seed));
        let point = |code: usize| {
            let is_chosen =
                |index: usize| code / (SIZES + 1).pow((index / SIZES) as u32) % (SIZES + 1) == index % SIZES;
            (0..MEMBERS * SIZES).map(|index| f64::from(is_chosen(index))).collect::<Vec<_>>()
        };
        let solutions = (0..(SIZES + 1).pow(MEMBERS as u32))
            .map(point)
            .filter_map(|point| Some((model.check(&point).ok()?, point)));
        let solver = Solver::new(&model).options(crate::options().heuristics(seed % 2 == 0));
        match solutions.min_by(|left, right| left.0.total_cmp(&right.0)) {
            Some((cost, optimum)) => {
                crate::assert_optimal(&solver.audit(optimum).solve().unwrap(), cost);
                feasible += 1;
            }
            None => assert_eq!(solver.solve().unwrap().status(), Status::Infeasible, "seed {seed}"),
        }
    }
    assert!(feasible > 100);
}
