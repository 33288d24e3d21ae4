//! Small models with one recognisable block, and the list of that block's values.

use misdp_model::{Domain, Expr, MatrixExpr, Model, Var, block};
use rand::Rng;

use crate::Random;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Base {
    /// `2X - J`.
    Cut,
    /// `[1 x'; x X]` with a continuous `X`.
    Lifting,
    /// `3X - J`.
    ThreeCut,
    /// `[I P'; P X]` with two classes.
    Labelled,
}

pub(crate) const BASES: [Base; 4] = [Base::Cut, Base::Lifting, Base::ThreeCut, Base::Labelled];

/// A model under construction, with what each value of its block costs so far.
pub(crate) struct Case {
    pub(crate) model: Model,
    pub(crate) objective: Expr,
    /// A matrix of zeros and ones at every solution.
    pub(crate) matrix: MatrixExpr,
    /// Variables of the block with two values, all in one of its rows if it has rank one.
    pub(crate) binaries: Vec<Expr>,
    /// The values of the block's variables, and the least cost with them.
    pub(crate) values: Vec<(Vec<f64>, f64)>,
}

impl Case {
    pub(crate) fn new(base: Base, order: usize, random: &mut Random) -> Self {
        let mut model = Model::new();
        let classes: usize = if base == Base::ThreeCut { 3 } else { 2 };
        let labels = match base {
            Base::Lifting => model.matrix("x", order, 1, Domain::BINARY),
            Base::Labelled => model.matrix("P", order, 2, Domain::BINARY),
            _ => MatrixExpr::ones(order, 0),
        };
        let matrix = match base {
            Base::Lifting => model.symmetric_with_diagonal("X", order, Domain::REAL, &labels),
            Base::Labelled => model.symmetric_with_diagonal("X", order, Domain::UNIT, 1.0),
            _ => model.symmetric_with_diagonal("X", order, Domain::BINARY, 1.0),
        };
        let block = match base {
            Base::Lifting => block![[1.0, labels.t()], [&labels, &matrix]],
            Base::Labelled => block![[MatrixExpr::identity(2), labels.t()], [&labels, &matrix]],
            _ => classes as f64 * &matrix - 1.0,
        };
        model.psd(&block).unwrap();
        for item in (0..order).filter(|_| base == Base::Labelled) {
            model.constrain((&labels[(item, 0)] + &labels[(item, 1)]).equals(1.0)).unwrap();
        }

        let point = |code: usize| {
            let label = |item: usize| code / classes.pow(item as u32) % classes;
            let mut point = vec![0.0; model.variable_count()];
            labels.assign(&mut point, |item, class| f64::from(label(item) == class));
            matrix
                .assign(&mut point, |i, j| f64::from(label(i) == label(j) && (base != Base::Lifting || label(i) == 0)));
            (point, 0.0)
        };
        let values = (0..classes.pow(order as u32)).map(point).collect();
        let binaries =
            (1..order).map(|item| if labels.columns() > 0 { &labels } else { &matrix }[(item, 0)].clone()).collect();
        let mut case = Self { model, objective: Expr::default(), matrix, binaries, values };
        let objective = case.random_sum(random);
        case.charge(objective.clone(), |point| Some(objective.value(point)));
        case
    }

    /// About half of the matrix's entries, with small whole coefficients.
    pub(crate) fn random_sum(&self, random: &mut Random) -> Expr {
        let pairs = (0..self.matrix.rows()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let mut weight = || if random.random_bool(0.6) { f64::from(random.random_range(-5..=5)) } else { 0.0 };
        pairs.map(|pair| weight() * &self.matrix[pair]).sum()
    }

    /// The value of a sum at some value of the block, so that a row on it is rarely slack or hopeless.
    pub(crate) fn some_value(&self, sum: &Expr, random: &mut Random) -> f64 {
        if self.values.is_empty() { 0.0 } else { sum.value(&self.values[random.random_range(0..self.values.len())].0) }
    }

    pub(crate) fn variable(&mut self, domain: Domain) -> Var {
        self.model.scalar("side", domain)
    }

    /// Adds to the objective. `least` says what that costs at best for a value of the block, unless that is now infeasible.
    pub(crate) fn charge(&mut self, cost: Expr, least: impl Fn(&[f64]) -> Option<f64>) {
        self.objective += cost;
        self.model.minimize(self.objective.clone()).unwrap();
        self.values.retain_mut(|(point, total)| least(point).map(|cost| *total += cost).is_some());
    }

    pub(crate) fn optimum(&self) -> Option<f64> {
        self.values.iter().map(|value| value.1).reduce(f64::min)
    }
}
