//! Seeded random models against enumeration, as written and in disguise.

use misdp_linalg::{Eigen, Matrix};
use misdp_model::{Domain, Expr, Model, Var};
use misdp_solver::{Options, Outcome, Solver, Status};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// A constant followed by one coefficient for each integer variable.
type Form = Vec<f64>;

/// Integer variables under rows and blocks. The cost is linear, plus the largest eigenvalue of `spectral` if there is one.
pub(crate) struct Instance {
    ranges: Vec<(i32, i32)>,
    cost: Form,
    /// Each form is nonnegative, or zero if flagged.
    rows: Vec<(Form, bool)>,
    blocks: Vec<Vec<Vec<Form>>>,
    spectral: Option<Vec<Vec<Form>>>,
}

fn value(form: &Form, point: &[f64]) -> f64 {
    form[0] + form[1..].iter().zip(point).map(|(coefficient, value)| coefficient * value).sum::<f64>()
}

fn spectrum(block: &[Vec<Form>], point: &[f64]) -> Vec<f64> {
    let matrix = Matrix::from_fn(block.len(), block.len(), |row, column| value(&block[row][column], point));
    Eigen::new().values_of(&matrix).unwrap().to_vec()
}

fn small(random: &mut Random, density: f64) -> f64 {
    if random.random_bool(density) { f64::from(random.random_range(-3..=3)) } else { 0.0 }
}

/// A block whose value at `planted` is a Gram matrix, often singular. Its coefficients are sparse, dense or of rank one.
fn block(random: &mut Random, planted: &[f64]) -> Vec<Vec<Form>> {
    let order = random.random_range(2..=5);
    let mut block = vec![vec![vec![0.0; planted.len() + 1]; order]; order];
    let add_square = |block: &mut Vec<Vec<Form>>, random: &mut Random, term: usize, weight: f64| {
        let vector: Vec<f64> = (0..order).map(|_| small(random, 0.8)).collect();
        (0..order * order)
            .for_each(|at| block[at / order][at % order][term] += weight * vector[at / order] * vector[at % order]);
    };
    for term in 1..=planted.len() {
        match random.random_range(0..4) {
            0 => add_square(&mut block, random, term, 1.0),
            1 => add_square(&mut block, random, term, -1.0),
            kind => {
                for (row, column) in (0..order).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                    block[row][column][term] = small(random, if kind == 2 { 0.15 } else { 0.7 });
                    block[column][row][term] = block[row][column][term];
                }
            }
        }
    }
    block.iter_mut().flatten().for_each(|form| form[0] = -value(form, planted));
    (0..random.random_range(1..=3 * order)).for_each(|_| add_square(&mut block, random, 0, 1.0));
    if random.random_bool(0.1) {
        add_square(&mut block, random, 0, -1.0);
    }
    block
}

impl Instance {
    pub(crate) fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let count = random.random_range(2..=5);
        let ranges: Vec<(i32, i32)> =
            (0..count).map(|_| (random.random_range(-2..=0), random.random_range(0..=2))).collect();
        let planted: Vec<f64> =
            ranges.iter().map(|&(lower, upper)| f64::from(random.random_range(lower..=upper))).collect();
        let form = |random: &mut Random| (0..=count).map(|_| small(random, 0.7)).collect::<Form>();
        let row = |random: &mut Random| {
            let (mut form, equation) = (form(random), random.random_bool(0.3));
            form[0] += f64::from(if equation { 0 } else { random.random_range(-1..=4) }) - value(&form, &planted);
            (form, equation)
        };
        let rows = (0..random.random_range(0..=2)).map(|_| row(random)).collect();
        let mut blocks: Vec<_> = (0..random.random_range(0..=2)).map(|_| block(random, &planted)).collect();
        if random.random_bool(0.1) {
            blocks.extend(blocks.first().cloned());
        }
        let spectral = random.random_bool(0.5).then(|| block(random, &planted));
        Self { ranges, cost: form(random), rows, blocks, spectral }
    }

    /// The least cost and its integer point. Nonzero eigenvalues of such small integer matrices are far above 1e-10.
    pub(crate) fn enumerate(&self) -> Option<(f64, Vec<f64>)> {
        let mut points = vec![Vec::new()];
        for &(lower, upper) in &self.ranges {
            points = points
                .iter()
                .flat_map(|point| (lower..=upper).map(move |value| [point.as_slice(), &[f64::from(value)]].concat()))
                .collect();
        }
        points.retain(|point| {
            self.rows
                .iter()
                .all(|(form, equation)| if *equation { value(form, point) == 0.0 } else { value(form, point) >= 0.0 })
                && self.blocks.iter().all(|block| spectrum(block, point)[0] >= -1e-10)
        });
        let cost = |point: &[f64]| value(&self.cost, point) + self.largest_eigenvalue(point);
        points.into_iter().map(|point| (cost(&point), point)).min_by(|left, right| left.0.total_cmp(&right.0))
    }

    fn largest_eigenvalue(&self, point: &[f64]) -> f64 {
        self.spectral.as_ref().map_or(0.0, |block| spectrum(block, point)[block.len() - 1])
    }

    /// The model, and its point for the integer point `optimum`. A disguise permutes and rescales everything, and
    /// states some integer variables through continuous copies.
    pub(crate) fn model(&self, mut disguise: Option<Random>, optimum: &[f64]) -> (Model, Vec<f64>) {
        let mut scale = |largest_power: i32| {
            disguise.as_mut().map_or(1.0, |random| match random.random_bool(0.5) {
                true => 2f64.powi(random.random_range(-largest_power..=largest_power)),
                false => 1.7 * 10f64.powi(random.random_range(-largest_power / 4..=largest_power / 4)),
            })
        };
        let shuffled = |count: usize, scale: f64| {
            let mut order: Vec<usize> = (0..count).collect();
            if scale != 1.0 {
                order.shuffle(&mut Random::seed_from_u64(scale.to_bits()));
            }
            order
        };
        let (mut model, mut point) = (Model::new(), Vec::new());
        let mut terms = vec![(Var::from_index(0), 1.0); self.ranges.len()];
        for index in shuffled(self.ranges.len(), scale(20)) {
            let (lower, upper) = self.ranges[index];
            let variable = model.scalar("x", Domain::integer(lower.into(), upper.into()));
            point.push(optimum.get(index).copied().unwrap_or(0.0));
            terms[index] = (variable, 1.0);
            let unit = scale(12);
            if !(0.03..=30.0).contains(&unit) {
                terms[index] = (model.scalar("copy", Domain::REAL), unit);
                model.constrain(Expr::new([terms[index], (variable, -1.0)], 0.0).equals(0.0)).unwrap();
                point.push(point[point.len() - 1] / unit);
            }
        }
        let expression = |form: &Form, factor: f64| {
            Expr::new(
                terms.iter().zip(&form[1..]).map(|(&(variable, unit), value)| (variable, factor * unit * value)),
                factor * form[0],
            )
        };
        for index in shuffled(self.rows.len(), scale(20)) {
            let (form, equation) = &self.rows[index];
            model
                .constrain(expression(form, scale(20)).between(0.0, if *equation { 0.0 } else { f64::INFINITY }))
                .unwrap();
        }
        let mut objective = expression(&self.cost, 1.0);
        let mut blocks: Vec<_> = self.blocks.iter().map(|block| (block, None)).collect();
        if let Some(block) = &self.spectral {
            let shift = (model.scalar("largest", Domain::REAL), scale(12));
            objective.add_term(shift.0, shift.1);
            point.push((self.largest_eigenvalue(optimum) + 1e-9) / shift.1);
            blocks.push((block, Some(shift)));
        }
        for index in shuffled(blocks.len(), scale(20)) {
            let (block, shift) = blocks[index];
            let (places, factors): (_, Vec<f64>) =
                (shuffled(block.len(), scale(20)), block.iter().map(|_| scale(12)).collect());
            let entry = |(row, column): (usize, usize)| {
                let factor = factors[row] * factors[column];
                let mut entry = expression(&block[row][column], if shift.is_some() { -factor } else { factor });
                shift.filter(|_| row == column).inspect(|&(variable, unit)| entry.add_term(variable, factor * unit));
                (places[row], places[column], entry)
            };
            let lower_triangle = (0..block.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
            model.psd_entries(block.len(), lower_triangle.map(entry)).unwrap();
        }
        model.minimize(objective).unwrap();
        (model, point)
    }

    /// Solves under the audit, and says what differs from enumeration.
    pub(crate) fn mismatch(&self, disguise: Option<Random>, options: Options) -> Option<String> {
        let best = self.enumerate();
        let (model, optimum) = self.model(disguise, best.as_ref().map_or(&[], |best| &best.1));
        let solver = Solver::new(&model).options(options);
        let outcome = match if best.is_some() { solver.audit(optimum) } else { solver }.solve() {
            Ok(outcome) => outcome,
            Err(error) => return Some(error.to_string()),
        };
        let agrees = match (&best, outcome.status()) {
            (None, Status::Infeasible) => true,
            (Some((cost, _)), Status::Optimal) => {
                let size = cost.abs().max(1.0);
                (outcome.objective()? - cost).abs() <= 2e-5 * size && outcome.bound()? <= cost + 1e-7 * size
            }
            _ => false,
        };
        (!agrees).then(|| format!("{best:?} expected: {outcome:?}"))
    }
}

fn assert_all_agree(seeds: std::ops::Range<u64>, disguised: bool) {
    let mismatch = |seed: u64| {
        let options =
            super::options().heuristics(!seed.is_multiple_of(3)).threads(1 + usize::from(seed.is_multiple_of(16)));
        let mismatch = Instance::new(seed).mismatch(disguised.then(|| Random::seed_from_u64(!seed)), options)?;
        Some(format!("seed {seed}: {mismatch}"))
    };
    let mismatches: Vec<String> = seeds.filter_map(mismatch).collect();
    assert!(mismatches.is_empty(), "{} mismatches\n{}", mismatches.len(), mismatches.join("\n"));
}

#[test]
fn the_generator_covers_every_kind() {
    let instances: Vec<Instance> = (0..200).map(Instance::new).collect();
    let feasible = instances.iter().filter(|instance| instance.enumerate().is_some()).count();
    assert!((120..195).contains(&feasible), "{feasible}");
    assert!(
        instances.iter().filter(|instance| instance.spectral.is_some() && !instance.blocks.is_empty()).count() > 40
    );
}

#[test]
fn models_agree_with_enumeration() {
    assert_all_agree(0..1000, false);
}

#[test]
fn permuted_and_rescaled_models_agree_with_enumeration() {
    assert_all_agree(0..1400, true);
}

/// With continuous variables, leaves often have no interior or a single point. Enumeration still gives a solution.
#[test]
fn relaxing_some_variables_loses_no_solution() {
    let mut failures = Vec::new();
    for seed in (0..500).chain([1800, 2702]) {
        let instance = Instance::new(seed);
        let Some((cost, optimum)) = instance.enumerate() else { continue };
        let (mut model, point) = instance.model((seed % 2 == 0).then(|| Random::seed_from_u64(!seed)), &optimum);
        for variable in (0..model.variable_count()).filter(|index| !(seed / 2 + *index as u64).is_multiple_of(3)) {
            model.set_domain(Var::from_index(variable), model.domains()[variable].relaxed()).unwrap();
        }
        let outcome = Solver::new(&model).options(super::options()).audit(point).solve();
        let good = |outcome: &Outcome| {
            outcome.status() == Status::Optimal && outcome.objective() <= Some(cost + 2e-5 * cost.abs().max(1.0))
        };
        if !outcome.as_ref().is_ok_and(good) {
            failures.push(format!("seed {seed}: at most {cost} expected: {outcome:?}"));
        }
    }
    assert!(failures.is_empty(), "{} mismatches\n{}", failures.len(), failures.join("\n"));
}
