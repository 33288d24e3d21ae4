//! The engine as its caller sees it: load a problem, run rounds, take multipliers, vectors and warm starts.

use crate::Random;
use crate::certificate::Certificate;
use crate::descent::Descent;
use crate::grid::{Grid, add_scaled};
use crate::lagrangian::Lagrangian;
use crate::problem::Problem;
use crate::product::HEIGHT;
use crate::rank::{add_noise, compress};
use crate::real::{Real, vectorized};
use crate::separation::Separator;
use crate::warm::Warm;

/// The arithmetic of the iterations. Bounds are confirmed in `f64` either way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Precision {
    /// `f32`: twice as fast, and good for about six digits.
    Single,
    /// `f64`.
    Double,
}

/// What one round of iterations does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Round {
    /// Adds violated triangles, then moves the factor and the multipliers.
    Cutting,
    /// Moves the factor and the multipliers.
    Plain,
    /// Moves the factor alone, so that more of the estimate can be confirmed.
    Polishing,
}

/// The low-rank engine in one precision.
pub trait Engine: Send {
    /// Starts on a problem of order at least 1. A warm start must be for that problem.
    fn load(&mut self, problem: &Problem, warm: &Warm, random: &mut Random);

    /// Runs a round and returns the estimate of the bound.
    fn iterate(&mut self, round: Round) -> f64;

    /// Drops unused dimensions and adds fresh ones. Tells whether all were in use.
    fn adapt_rank(&mut self, random: &mut Random) -> bool;

    /// Fills in the current multipliers for the loaded problem.
    fn certificate(&self, problem: &Problem, certificate: &mut Certificate);

    /// The current `VV'`, whole and row by row.
    fn gram(&self, gram: &mut Vec<f32>);

    /// The current V', one dimension after another, in full precision.
    fn factor(&self) -> Vec<f64>;

    /// The vectors' components along a random direction, whose signs are a rounding of the relaxation.
    fn project(&self, random: &mut Random) -> Vec<f32>;

    /// The current state as a start for this problem.
    fn warm(&self) -> Warm;

    /// The size of the errors that this precision leaves in an estimate.
    fn resolution(&self) -> f64;

    /// The number of dimensions, the number of cuts, and the multiplications done since the engine was made.
    fn statistics(&self) -> (usize, usize, u64);
}

/// An engine that computes in this precision.
pub fn new_engine(precision: Precision) -> Box<dyn Engine> {
    match precision {
        Precision::Single => Box::new(State::<f32>::default()),
        Precision::Double => Box::new(State::<f64>::default()),
    }
}

#[derive(Default)]
struct State<T> {
    unit: f64,
    constant: f64,
    lagrangian: Lagrangian<T>,
    descent: Descent<T>,
    separator: Separator,
    scratch: Grid<T>,
}

impl<T: Real> Engine for State<T> {
    fn load(&mut self, problem: &Problem, warm: &Warm, random: &mut Random) {
        let (order, factor, lagrangian) = (problem.order, &mut self.descent.factor, &mut self.lagrangian);
        (self.unit, self.constant) = (problem.unit(), problem.constant);
        let cold = warm.factor.is_empty();
        let rank =
            if cold { (tune!("RANK0", 1.6) * (order as f64).sqrt()) as usize + 1 } else { warm.factor.len() / order };
        factor.reset(rank.next_multiple_of(HEIGHT), order);
        for row in 0..factor.rows() {
            let entries = &mut factor.row_mut(row)[..order];
            entries
                .iter_mut()
                .zip(warm.factor.iter().skip(row * order))
                .for_each(|(to, &from)| *to = T::of(from.into()));
            add_noise(entries, if cold { 1.0 } else { tune!("NOISE", 0.01) }, random);
        }
        lagrangian.load(problem, self.unit);
        lagrangian.penalty = T::of(tune!("PEN", 3.0));
        for &(cut, multiplier) in &warm.cuts {
            lagrangian.triangles.add(cut, T::of(f64::from(multiplier) * (warm.unit / self.unit)));
        }
        lagrangian.rows.load(&problem.rows, factor.stride(), warm.rows.iter().map(|value| value / self.unit));
        lagrangian.forms.load(&problem.forms, factor, &warm.forms, self.unit.recip());
        self.descent.restart(lagrangian);
    }

    fn iterate(&mut self, round: Round) -> f64 {
        let Self { lagrangian, descent, separator, .. } = self;
        let coast = tune!("COAST", 0.0) > 0.0;
        if round == Round::Cutting {
            let (order, triangles) = (lagrangian.order, &mut lagrangian.triangles);
            triangles.update(T::zero());
            let most = (tune!("ADD", 3.0) * order as f64) as usize;
            separator.run(&lagrangian.gram, order, most, tune!("VIOL", 0.02), |cut| triangles.add(cut, T::zero()));
        }
        if round == Round::Polishing {
            descent.run(lagrangian, tune!("POLISH", 8.0) as usize);
        } else if coast {
            descent.coast(lagrangian, tune!("STEPS", 10.0) as usize, tune!("DRIFT", 0.2));
        } else {
            lagrangian.triangles.drift(T::of(tune!("OVER", 1.0)));
            lagrangian.rows.update(1.0);
            lagrangian.forms.update(T::one());
            descent.run(lagrangian, tune!("STEPS", 10.0) as usize);
        }
        self.constant + self.unit * self.lagrangian.estimate
    }

    fn adapt_rank(&mut self, random: &mut Random) -> bool {
        let Self { lagrangian, descent, scratch, .. } = self;
        let policy = (tune!("TAIL", 0.001), tune!("SPARE", 2.0) as usize);
        let axes = compress(&mut descent.factor, scratch, lagrangian.order, policy, random);
        let full = axes.len() == descent.factor.rows();
        std::mem::swap(&mut descent.factor, scratch);
        lagrangian.forms.rotate(&axes, descent.factor.rows());
        descent.restart(lagrangian);
        full
    }

    fn certificate(&self, problem: &Problem, certificate: &mut Certificate) {
        let (lagrangian, unit) = (&self.lagrangian, self.unit);
        certificate.cuts.clear();
        certificate.cuts.extend(lagrangian.triangles.active().map(|(cut, multiplier)| (cut, multiplier.wide() * unit)));
        certificate.rows = lagrangian.rows.multipliers().map(|multiplier| multiplier * unit).collect();
        let diagonal = lagrangian.diagonal[..problem.order].iter().map(|entry| entry.wide());
        certificate.estimate = diagonal.clone().map(|entry| entry * unit).collect();
        certificate.shares = diagonal.map(|entry| (entry.abs() + 1.0).powf(tune!("SPREAD", 0.5))).collect();
        certificate.assemble(problem, unit, &lagrangian.forms.multipliers(unit));
    }

    fn gram(&self, gram: &mut Vec<f32>) {
        let order = self.lagrangian.order;
        gram.resize(order * order, 0.0);
        for row in 0..order {
            for (column, entry) in self.lagrangian.gram.row(row)[..=row].iter().enumerate() {
                (gram[row * order + column], gram[column * order + row]) = (entry.wide() as f32, entry.wide() as f32);
            }
        }
    }

    fn factor(&self) -> Vec<f64> {
        let (factor, order) = (&self.descent.factor, self.lagrangian.order);
        let mut entries = Vec::with_capacity(factor.rows() * order);
        (0..factor.rows()).for_each(|row| entries.extend(factor.row(row)[..order].iter().map(|entry| entry.wide())));
        entries
    }

    fn project(&self, random: &mut Random) -> Vec<f32> {
        let factor = &self.descent.factor;
        let (mut direction, mut line) = (vec![T::zero(); factor.rows()], vec![T::zero(); factor.stride()]);
        // A sum of two uniform numbers is close enough to normal.
        (0..2).for_each(|_| add_noise(&mut direction, 1.0, random));
        vectorized!(for (row, &along) in direction.iter().enumerate() {
            add_scaled(&mut line, along, factor.row(row));
        });
        line[..self.lagrangian.order].iter().map(|entry| entry.wide() as f32).collect()
    }

    fn warm(&self) -> Warm {
        let (lagrangian, unit) = (&self.lagrangian, self.unit);
        let order = lagrangian.order;
        Warm {
            order,
            factor: self.factor().into_iter().map(|entry| entry as f32).collect(),
            stiffness: lagrangian.diagonal[..order].iter().map(|entry| entry.wide().abs() as f32 + 1.0).collect(),
            unit,
            cuts: lagrangian.triangles.active().map(|(cut, multiplier)| (cut, multiplier.wide() as f32)).collect(),
            rows: lagrangian.rows.multipliers().map(|multiplier| multiplier * unit).collect(),
            forms: lagrangian.forms.multipliers(unit),
        }
    }

    fn resolution(&self) -> f64 {
        let size: f64 = self.lagrangian.diagonal.iter().map(|entry| entry.wide().abs()).sum();
        16.0 * T::epsilon().wide() * self.unit * size
    }

    fn statistics(&self) -> (usize, usize, u64) {
        (self.descent.factor.rows(), self.lagrangian.triangles.len(), self.lagrangian.evaluations)
    }
}
