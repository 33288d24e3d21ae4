//! Between the search's costs and the proof's, which are larger by the objective's scale and may come in steps.

use misdp_model::lattice::common_step;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Kernel, Number};

use super::float_below;

/// A step is of no use in `f64` if the objective's coefficients add up to more steps than this.
const MOST_STEPS: f64 = 1e11;
/// Covers the rounding of the scale, and of a product with it.
const SCALING_ERROR: f64 = 8.0 * f64::EPSILON;
/// A bound that is this share of a step below a value stands for it.
const STEP_ERROR: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Costs {
    /// A cost of the proof is this times the search's.
    pub scale: f64,
    lattice: Option<Lattice>,
}

/// The values that the proof's cost can take: `origin` plus multiples of `step`.
#[derive(Clone, Copy)]
struct Lattice {
    origin: f64,
    step: f64,
}

impl Costs {
    pub(crate) fn of(kernel: &Kernel) -> Self {
        Self { scale: kernel.cost_scale().to_f64(), lattice: Lattice::of(kernel) }
    }

    /// The step of the search's costs that the checker knows of.
    pub fn step(self) -> Option<f64> {
        self.lattice.map(|lattice| lattice.step / self.scale)
    }

    /// The search's bound for one of the proof.
    pub(crate) fn in_search(self, bound: &Dyadic) -> f64 {
        self.lowered(float_below(bound) / self.scale)
    }

    /// What a proof can claim for a bound of the search. The checker rounds any bound up to a value of the cost.
    pub(crate) fn claim(self, bound: f64) -> Number {
        let bound = self.lowered(bound * self.scale);
        Number::from_f64(
            self.lattice.map_or(bound, |lattice| lattice.value((lattice.steps(bound) + STEP_ERROR).floor())),
        )
    }

    /// The proof's cutoff, which is no lower than what may be claimed for the search's.
    pub(crate) fn cutoff(self, cutoff: f64) -> Number {
        let cutoff = self.lowered(cutoff * self.scale);
        Number::from_f64(self.lattice.map_or(cutoff, |lattice| lattice.value(lattice.steps(cutoff).ceil())))
    }

    fn lowered(self, cost: f64) -> f64 {
        if self.scale == 1.0 { cost } else { cost - SCALING_ERROR * cost.abs() }
    }
}

impl Lattice {
    fn of(kernel: &Kernel) -> Option<Self> {
        let objective = kernel.reduce(kernel.objective());
        let step = kernel.step_of(&objective).map(|step| if step.is_zero() { Dyadic::ONE } else { step })?;
        let origin = &objective.constant - &objective.constant.floor_to(&step);
        let numbers = objective.terms.iter().map(|term| &term.1).chain([&objective.constant]);
        let size: f64 = numbers.map(|number| number.to_f64().abs()).sum();
        let lattice = Self { origin: float_below(&origin), step: step.to_f64() };
        // Decimals with many digits have a step that is not worth closing.
        let scale = kernel.cost_scale().to_f64();
        let is_coarse =
            scale == 1.0 || common_step(objective.terms.iter().map(|term| term.1.to_f64() / scale)).is_some();
        (is_coarse && size <= MOST_STEPS * lattice.step).then_some(lattice)
    }

    fn steps(self, cost: f64) -> f64 {
        (cost - self.origin) / self.step
    }

    /// Rounded down, should the sum not be exact.
    fn value(self, steps: f64) -> f64 {
        let exact =
            || Some(&Dyadic::from_f64(self.origin)? + &(&Dyadic::from_f64(self.step)? * &Dyadic::from_f64(steps)?));
        exact().map_or(steps, |exact| float_below(&exact))
    }
}
