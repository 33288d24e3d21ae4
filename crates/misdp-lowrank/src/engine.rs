//! The engine as its caller sees it: load a problem, run rounds, take multipliers, vectors and warm starts.

use crate::Random;
use crate::centring::centre;
use crate::certificate::Certificate;
use crate::descent::Descent;
use crate::grid::{Grid, add_scaled};
use crate::lagrangian::Lagrangian;
use crate::problem::{FormKind, Problem};
use crate::product::HEIGHT;
use crate::rank::{adapt, add_noise};
use crate::real::{Real, vectorized};
use crate::separation::Separator;
use crate::warm::Warm;

const STEPS_PER_ROUND: usize = 5;
/// An ill-conditioned cost needs more steps between two moves of the multipliers, and gentler penalties.
const THOROUGH_STEPS: usize = 20;
const THOROUGH_PENALTY: f64 = 0.2;
const NEW_CUTS_PER_TWO_INDICES: usize = 7;
const LEAST_VIOLATION: f64 = 0.013;
/// A cold start's rank is the root of this multiple of the order, up to the limit.
const COLD_SQUARED_RANK_PER_INDEX: usize = 6;
const COLD_RANK_LIMIT: usize = 63;
/// Enough to move a child off the saddle point that merging two opposite vectors can give.
const INHERITED_NOISE: f64 = 0.011;
/// The penalty on a triangle, in units of the cost. The figures come from tuning on each kind of problem.
const PENALTY_WITH_FACES: f64 = 1.75;
const PENALTY_WITH_EQUATIONS: f64 = 5.4;
const PLAIN_PENALTY: f64 = 3.6;
/// The share of the plain penalty that is lost if all of the cost lies in the border row.
const BORDER_DISCOUNT: f64 = 0.9;
/// An index is as stiff as its cuts and this many more make it. The penalties above suit the typical sum.
const OWN_CROWDING: f64 = 3.0;
const TYPICAL_CROWDING: f64 = 15.0;
/// Centring may leave next to nothing of the cost, and the constraints still need a scale: this share of the old one.
const LEAST_CENTRED_UNIT: f64 = 0.02;
/// How many roundings of each diagonal entry an estimate may be off.
const ROUNDINGS_IN_ESTIMATE: f64 = 16.0;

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
    /// Moves the factor, after [`Engine::separate`].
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

    /// From the next load on, spends several times as long on each round.
    fn be_thorough(&mut self);

    /// Moves the multipliers, and adds violated triangles. Returns their number.
    fn separate(&mut self) -> usize;

    /// Runs a round and returns the estimate of the bound. As the rounds converge, the estimate less `margin` becomes
    /// a bound that can be confirmed; the larger the margin, the sooner.
    fn iterate(&mut self, round: Round, margin: f64) -> f64;

    /// Drops unused dimensions and adds fresh ones. Tells whether the rank grew.
    fn adapt_rank(&mut self, random: &mut Random) -> bool;

    /// Fills in the current multipliers for the loaded problem.
    fn certificate(&self, problem: &Problem, certificate: &mut Certificate);

    /// The current `VV'`, whole and row by row.
    fn gram(&self, gram: &mut Vec<f32>);

    /// The current values of the side variables.
    fn side_values(&self) -> Vec<f64>;

    /// The current V', one dimension after another, in full precision.
    fn factor(&self) -> Vec<f64>;

    /// The vectors' components along a random direction, whose signs are a rounding of the relaxation.
    fn project(&self, random: &mut Random) -> Vec<f32>;

    /// The current state as a start for this problem.
    fn warm(&self) -> Warm;

    /// The size of the errors that this precision leaves in an estimate.
    fn resolution(&self) -> f64;

    /// The size of a typical cost.
    fn unit(&self) -> f64;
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
    penalty: f64,
    is_thorough: bool,
    /// For each form, the vector whose product with it was taken off the cost.
    centring: Vec<Vec<f64>>,
    lagrangian: Lagrangian<T>,
    descent: Descent<T>,
    separator: Separator,
    scratch: Grid<T>,
}

fn base_penalty(problem: &Problem, unit: f64) -> f64 {
    if !problem.faces.is_empty() {
        PENALTY_WITH_FACES
    } else if problem.forms.iter().any(|form| form.kind == FormKind::Zero) {
        PENALTY_WITH_EQUATIONS
    } else {
        // A heavy border row raises the unit, but not the multipliers of the cuts.
        let border = problem.cost_row(0).iter().map(|cost| (cost / unit / problem.order as f64).powi(2));
        PLAIN_PENALTY * (1.0 - BORDER_DISCOUNT * border.sum::<f64>())
    }
}

/// Sets `factor` to the warm start's with a little noise or, without one, to noise alone.
fn start_factor<T: Real>(factor: &mut Grid<T>, order: usize, warm: &Warm, random: &mut Random) {
    let is_cold = warm.factor.is_empty();
    let cold_rank = (COLD_SQUARED_RANK_PER_INDEX * order).isqrt().min(COLD_RANK_LIMIT) + 1;
    let rank = if is_cold { cold_rank } else { warm.factor.len() / order };
    factor.reset(rank.next_multiple_of(HEIGHT), order);
    for row in 0..factor.rows() {
        let entries = &mut factor.row_mut(row)[..order];
        for (entry, &inherited) in entries.iter_mut().zip(warm.factor.iter().skip(row * order)) {
            *entry = T::of(inherited.into());
        }
        add_noise(entries, if is_cold { 1.0 } else { INHERITED_NOISE }, random);
    }
}

impl<T: Real> Engine for State<T> {
    fn load(&mut self, problem: &Problem, warm: &Warm, random: &mut Random) {
        let (centred, centring) = centre(problem).unzip();
        let objective = centred.as_ref().unwrap_or(problem);
        let unit = match &centred {
            Some(centred) => centred.unit().max(LEAST_CENTRED_UNIT * problem.unit()),
            None => problem.unit(),
        };
        self.unit = unit;
        self.constant = objective.constant;
        self.centring = centring.unwrap_or_default();
        self.penalty = base_penalty(problem, unit) * if self.is_thorough { THOROUGH_PENALTY } else { 1.0 };

        let factor = &mut self.descent.factor;
        start_factor(factor, problem.order, warm, random);
        let lagrangian = &mut self.lagrangian;
        lagrangian.load(objective, &problem.faces, unit);
        lagrangian.forms_penalty = T::of(self.penalty);
        for &(cut, multiplier) in &warm.cuts {
            lagrangian.triangles.add(cut, T::of(f64::from(multiplier) * (warm.unit / unit)));
        }
        lagrangian.rows.load(problem, unit, factor.stride(), &warm.rows);
        lagrangian.forms.load(&problem.forms, factor, &warm.forms, unit.recip());
        self.descent.restart(lagrangian);
    }

    fn be_thorough(&mut self) {
        self.is_thorough = true;
    }

    fn separate(&mut self) -> usize {
        let Self { lagrangian, separator, .. } = self;
        lagrangian.update();
        let (order, before) = (lagrangian.order, lagrangian.triangles.len());
        let add = |cut| lagrangian.triangles.add(cut, T::zero());
        separator.run(&lagrangian.gram, order, order * NEW_CUTS_PER_TWO_INDICES / 2, LEAST_VIOLATION, add);
        lagrangian.triangles.len() - before
    }

    fn iterate(&mut self, round: Round, margin: f64) -> f64 {
        let Self { lagrangian, descent, .. } = self;
        let order = lagrangian.order;
        if round == Round::Plain {
            lagrangian.update();
        }
        // The more cuts share an index, the stiffer the same penalty makes it.
        let crowding = (lagrangian.triangles.len() as f64 / order as f64 + OWN_CROWDING) / TYPICAL_CROWDING;
        lagrangian.penalty = T::of(self.penalty / crowding.sqrt());
        lagrangian.barrier.weight = 2.0 * margin / self.unit / descent.factor.rows() as f64;
        descent.run(lagrangian, if self.is_thorough { THOROUGH_STEPS } else { STEPS_PER_ROUND });
        self.constant + self.unit * lagrangian.estimate
    }

    fn adapt_rank(&mut self, random: &mut Random) -> bool {
        let Self { lagrangian, descent, scratch, .. } = self;
        let axes = adapt(&mut descent.factor, scratch, lagrangian.order, random);
        let grew = scratch.rows() > descent.factor.rows();
        std::mem::swap(&mut descent.factor, scratch);
        lagrangian.forms.rotate(&axes, descent.factor.rows());
        descent.restart(lagrangian);
        grew
    }

    fn certificate(&self, problem: &Problem, certificate: &mut Certificate) {
        let (lagrangian, unit) = (&self.lagrangian, self.unit);
        certificate.cuts.clear();
        certificate.cuts.extend(lagrangian.triangles.active().map(|(cut, multiplier)| (cut, multiplier.wide() * unit)));
        certificate.rows = lagrangian.rows.multipliers().map(|multiplier| multiplier * unit).collect();
        let diagonal = lagrangian.diagonal[..problem.order].iter().map(|entry| entry.wide());
        certificate.estimate = diagonal.clone().map(|entry| entry * unit).collect();
        for (form, weights) in problem.forms.iter().zip(&self.centring) {
            // The engine's cost has no diagonal, so the product's own diagonal counts as part of `d`.
            for index in 0..problem.order {
                certificate.estimate[index] -= 2.0 * form.coefficients[index] * weights[index];
            }
        }
        certificate.shares = diagonal.map(|entry| (entry.abs() + 1.0).sqrt()).collect();
        certificate.assemble(problem, unit, &lagrangian.forms.multipliers(unit), &self.centring);
    }

    fn gram(&self, gram: &mut Vec<f32>) {
        let order = self.lagrangian.order;
        gram.resize(order * order, 0.0);
        for row in 0..order {
            for (column, entry) in self.lagrangian.gram.row(row)[..=row].iter().enumerate() {
                let entry = entry.wide() as f32;
                gram[row * order + column] = entry;
                gram[column * order + row] = entry;
            }
        }
    }

    fn side_values(&self) -> Vec<f64> {
        self.lagrangian.rows.side_values()
    }

    fn factor(&self) -> Vec<f64> {
        let (factor, order) = (&self.descent.factor, self.lagrangian.order);
        let mut entries = Vec::with_capacity(factor.rows() * order);
        for row in 0..factor.rows() {
            entries.extend(factor.row(row)[..order].iter().map(|entry| entry.wide()));
        }
        entries
    }

    fn project(&self, random: &mut Random) -> Vec<f32> {
        let factor = &self.descent.factor;
        let mut direction = vec![T::zero(); factor.rows()];
        let mut line = vec![T::zero(); factor.stride()];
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

    fn unit(&self) -> f64 {
        self.unit
    }

    fn resolution(&self) -> f64 {
        let size: f64 = self.lagrangian.diagonal.iter().map(|entry| entry.wide().abs()).sum();
        ROUNDINGS_IN_ESTIMATE * T::epsilon().wide() * self.unit * size
    }
}
