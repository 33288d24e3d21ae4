//! Small random models of each kind that the provers treat differently, with their optima by enumeration.

use misdp_model::{Domain, Expr, MatrixExpr, Model, block};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Family {
    /// 2U - J, times 3.
    Cut,
    /// `[1 x'; x X]` with only x integer.
    Qubo,
    /// The same with a knapsack row, and an equation that is stated as two inequalities.
    Qcqp,
    /// The same with pairs that rows keep apart, and a quadratic row.
    Conflicts,
    /// 3X - J with equal row sums.
    Equipartition,
    /// General integers in a block with no structure; often infeasible.
    Unstructured,
    /// Tours of seven cities, through the algebraic connectivity of their graph.
    Tour,
}

pub(crate) const ALL: [Family; 7] = [
    Family::Cut,
    Family::Qubo,
    Family::Qcqp,
    Family::Conflicts,
    Family::Equipartition,
    Family::Unstructured,
    Family::Tour,
];

fn random_sum(entries: &MatrixExpr, random: &mut Random, range: std::ops::RangeInclusive<i32>) -> Expr {
    entries
        .iter()
        .fold(Expr::default(), |sum, entry| sum + entry.clone() * f64::from(random.random_range(range.clone())))
}

/// All lists of `length` numbers below `base`.
fn labelings(length: u32, base: usize) -> impl Iterator<Item = Vec<f64>> {
    (0..base.pow(length)).map(move |code| (0..length).map(|at| (code / base.pow(at) % base) as f64).collect())
}

/// The model, and its optimum unless it is infeasible.
pub(crate) fn draw(family: Family, seed: u64) -> (Model, Option<f64>) {
    let (random, mut model) = (&mut Random::seed_from_u64(seed), Model::new());
    let mut points = Vec::new();
    match family {
        Family::Cut | Family::Equipartition => {
            let (order, classes) = if matches!(family, Family::Cut) { (2 + seed as usize % 9, 2) } else { (6, 3) };
            let same = model.symmetric_with_diagonal("X", order, Domain::BINARY, 1.0);
            model.maximize(random_sum(&same, random, -3..=2) * 0.25).unwrap();
            model.psd(&((same.clone() * classes as f64 - MatrixExpr::ones(order, order)) * 3.0)).unwrap();
            if classes == 3 {
                model.constrain(same.row_sums().equals(2.0)).unwrap();
            }
            for labels in labelings(order as u32, classes) {
                points.push(vec![0.0; model.variable_count()]);
                same.assign(points.last_mut().unwrap(), |i, j| f64::from(labels[i] == labels[j]));
            }
        }
        Family::Qubo | Family::Qcqp | Family::Conflicts => {
            let order = 3 + seed as usize % 7;
            let (x, products) = lift(&mut model, order);
            model.minimize(random_sum(&products, random, -9..=9)).unwrap();
            if matches!(family, Family::Qcqp) {
                model.constrain(random_sum(&x, random, 1..=9).at_most(2.5 * order as f64)).unwrap();
                let weights = random_sum(&x, random, 1..=3);
                model.constrain(weights.at_most(order as f64)).unwrap();
                model.constrain(weights.at_least(order as f64)).unwrap();
            }
            if matches!(family, Family::Conflicts) {
                model.constrain((x[0].clone() + x[1].clone()).at_most(1.0)).unwrap();
                model.constrain(products[(1, 2)].equals(0.0)).unwrap();
                model.constrain(random_sum(&products, random, -1..=3).at_most(order as f64)).unwrap();
            }
            for bits in labelings(order as u32, 2) {
                points.push(vec![0.0; model.variable_count()]);
                x.assign(points.last_mut().unwrap(), |i, _| bits[i]);
                products.assign(points.last_mut().unwrap(), |i, j| bits[i] * bits[j]);
            }
        }
        Family::Tour => {
            let edges = model.symmetric_with_diagonal("X", 7, Domain::BINARY, 0.0);
            // Two far clusters make subtours tempting.
            let far = MatrixExpr::from_fn(7, 7, |i, j| edges[(i, j)].clone() * f64::from((i < 3) != (j < 3)));
            model.minimize(random_sum(&edges, random, 1..=9) + far.sum() * 9.0).unwrap();
            model.constrain(edges.row_sums().equals(2.0)).unwrap();
            model.psd(&(MatrixExpr::identity(7) * 1.5 + MatrixExpr::ones(7, 7) - edges.clone())).unwrap();
            for picks in
                labelings(5, 6).filter(|picks| picks.iter().zip(0..).all(|(&pick, at)| pick < f64::from(6 - at)))
            {
                let mut left: Vec<usize> = (1..7).collect();
                let mut tour: Vec<usize> = picks.iter().map(|&pick| left.remove(pick as usize)).collect();
                tour.extend([left[0], 0, tour[0]]);
                points.push(vec![0.0; model.variable_count()]);
                edges.assign(points.last_mut().unwrap(), |i, j| {
                    f64::from(tour.windows(2).any(|leg| leg == [i, j] || leg == [j, i]))
                });
            }
        }
        Family::Unstructured => {
            let x = model.vector("x", 4, Domain::integer(-2.0, 2.0));
            model.minimize(random_sum(&x, random, -9..=9)).unwrap();
            let positions = (0..3).flat_map(|row| (0..=row).map(move |column| (row, column)));
            let entry = |(i, j)| (i, j, random_sum(&x, random, -2..=2) + f64::from(random.random_range(-4..=4)));
            model.psd_entries(3, positions.map(entry).collect::<Vec<_>>()).unwrap();
            points.extend(labelings(4, 5).map(|labels| labels.iter().map(|label| label - 2.0).collect()));
        }
    }
    let sign = model.sense().sign();
    let least = points.iter().filter_map(|point| model.check(point).ok()).map(|value| sign * value).reduce(f64::min);
    (model, least.map(|least| sign * least))
}

/// The block has its constant last, and diag X = x is stated by rows.
fn lift(model: &mut Model, order: usize) -> (MatrixExpr, MatrixExpr) {
    let products = model.symmetric("X", order, Domain::REAL);
    let x = model.vector("x", order, Domain::BINARY);
    model.constrain(products.diag().equals(&x)).unwrap();
    model.psd(&block![[&products, &x], [x.t(), 1.0]]).unwrap();
    (x, products)
}

/// The largest cut of a complete graph with random weights, which needs branching from about 50 vertices on.
pub(crate) fn dense_cut(order: usize, lifted: bool, seed: u64) -> Model {
    cut(order, lifted, seed, |apart, random| random_sum(apart, random, 0..=5))
}

/// About three edges at each vertex, with large weights of both signs.
pub(crate) fn sparse_cut(order: usize, lifted: bool, seed: u64) -> Model {
    cut(order, lifted, seed, |apart, random| {
        let edge = |_| {
            let ends = (random.random_range(0..order), random.random_range(0..order));
            apart[ends].clone() * f64::from(random.random_range(-1_000_000..3_000_000))
        };
        (0..3 * order / 2).map(edge).fold(Expr::default(), |sum, edge| sum + edge)
    })
}

fn cut(order: usize, lifted: bool, seed: u64, weight: impl Fn(&MatrixExpr, &mut Random) -> Expr) -> Model {
    let (random, mut model) = (&mut Random::seed_from_u64(seed), Model::new());
    let apart = if lifted {
        let (x, products) = lift(&mut model, order);
        MatrixExpr::from_fn(order, order, |i, j| x[i].clone() + x[j].clone() - products[(i, j)].clone() * 2.0)
    } else {
        let same = model.symmetric_with_diagonal("U", order, Domain::BINARY, 1.0);
        model.psd(&(same.clone() * 2.0 - MatrixExpr::ones(order, order))).unwrap();
        MatrixExpr::ones(order, order) - same
    };
    model.maximize(weight(&apart, random)).unwrap();
    model
}
