//! Reductions that keep every solution, and the way back from the reduced problem.
//!
//! Bounds are rounded outwards, and dropping a constraint is always safe. Substitutions are computed in floating point
//! with every rounding noticed, so [`Presolved::rigor`] says whether bounds of the reduced problem hold exactly.
//!
//! Version 1 checkpoints number their variables as [`Presolved::new`] leaves them, so that numbering must not change.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod affine;
mod big_m;
mod blocks;
mod bounds;
mod constant_faces;
mod draft;
mod equations;
mod faces;
mod minors;
mod pace;
mod problem;
mod propagate;
mod rows;
mod scale;

use misdp_relax::Rigor;

pub use affine::Affine;
use affine::Arithmetic;
pub use bounds::Bounds;
use draft::{Draft, Substitutions};
pub use problem::Problem;
pub use propagate::{Changed, Propagator};

const MOST_ROUNDS: usize = 30;
/// For the sake of rigour, the problem may keep this many times the variables, and this many more.
const EXACT_GROWTH: f64 = 1.5;
const EXACT_EXTRA: f64 = 10.0;

/// There is no solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Infeasible;

/// A smaller problem with the same solutions and the same costs.
pub struct Presolved {
    /// If presolve found a contradiction, this has no variables and one row that cannot hold.
    pub problem: Problem,
    /// Numerical if a reduction rounded the data.
    pub rigor: Rigor,
    /// For each variable that is left: its original index, and the original value of one unit.
    kept: Vec<(usize, f64)>,
    /// Each variable that was substituted, in terms of those that were substituted later or are left.
    definitions: Vec<(usize, Affine)>,
    original_count: usize,
}

impl Presolved {
    /// Presolves, without giving up rigour unless the bounds would lack it anyway or the problem gets much smaller.
    pub fn new(problem: &Problem, should_stop: &dyn Fn() -> bool) -> Self {
        let thorough = Self::thorough(problem, should_stop);
        if thorough.rigor == Rigor::Rigorous || should_stop() || thorough.has_free_variable(should_stop) {
            return thorough;
        }
        let exact = Self::run(problem, Substitutions::Exact, should_stop);
        let most = EXACT_GROWTH * thorough.kept.len() as f64 + EXACT_EXTRA;
        let much_larger = !thorough.kept.is_empty() && exact.kept.len() as f64 > most;
        if much_larger { thorough } else { exact }
    }

    /// Presolves as far as possible, even if that rounds the data.
    pub fn thorough(problem: &Problem, should_stop: &dyn Fn() -> bool) -> Self {
        Self::run(problem, Substitutions::Rounded, should_stop)
    }

    /// Only scales. Also returns the factor on each row of each block.
    pub fn scaled(problem: &Problem) -> (Self, Vec<Vec<f64>>) {
        let mut draft = Draft::new(problem, Substitutions::Exact);
        let (units, block_scales) = scale::equilibrate(&mut draft);
        (draft.finish(&units), block_scales)
    }

    fn run(problem: &Problem, substitutions: Substitutions, should_stop: &dyn Fn() -> bool) -> Self {
        let mut draft = Draft::new(problem, substitutions);
        match reduce(&mut draft, should_stop) {
            Ok(()) => {
                let units =
                    if should_stop() { vec![1.0; draft.integer.len()] } else { scale::equilibrate(&mut draft).0 };
                draft.finish(&units)
            }
            Err(Infeasible) => draft.contradiction(),
        }
    }

    /// Whether some variable has no bound on either side, even after propagation.
    fn has_free_variable(&self, should_stop: &dyn Fn() -> bool) -> bool {
        let mut bounds = self.problem.bounds();
        let feasible = Propagator::new(&self.problem).propagate_until(&mut bounds, Changed::All, should_stop).is_ok();
        feasible
            && bounds.lower.iter().zip(&bounds.upper).any(|(lower, upper)| lower.is_infinite() && upper.is_infinite())
    }

    /// The original point for a point of the reduced problem.
    pub fn postsolve(&self, point: &[f64]) -> Vec<f64> {
        let mut original = vec![0.0; self.original_count];
        self.kept.iter().zip(point).for_each(|(&(variable, unit), value)| original[variable] = unit * value);
        for (variable, definition) in self.definitions.iter().rev() {
            original[*variable] = definition.value(&original);
        }
        original
    }

    /// The reduced problem's point for an original one.
    pub fn restrict(&self, original: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&(variable, unit)| original[variable] / unit).collect()
    }

    /// The original index of a variable that is left. An integer variable also keeps its unit.
    pub fn original(&self, variable: usize) -> usize {
        self.kept[variable].0
    }

    /// The original value of one unit of a variable that is left.
    pub fn unit(&self, variable: usize) -> f64 {
        self.kept[variable].1
    }

    /// Each original variable in terms of those that are left, unless working that out would round.
    pub fn expressions(&self) -> Vec<Option<Affine>> {
        let mut expressions = vec![None; self.original_count];
        for (variable, &(original, unit)) in self.kept.iter().enumerate() {
            expressions[original] = Some(Affine { constant: 0.0, terms: vec![(variable, unit)] });
        }
        for (original, definition) in self.definitions.iter().rev() {
            expressions[*original] = definition.composed(&expressions);
        }
        expressions
    }

    /// Sums of the original variables in terms of those that are left, and whether working that out rounded.
    pub fn rewritten(&self, sums: impl Iterator<Item = Affine>) -> (Vec<Affine>, Rigor) {
        // Each variable's expression, with the record of the arithmetic that gave it.
        let mut known = vec![(Affine::default(), Arithmetic::default()); self.original_count];
        let compose = |sum: &Affine, known: &[(Affine, Arithmetic)]| {
            let (mut result, mut arithmetic) =
                (Affine { constant: sum.constant, terms: Vec::new() }, Arithmetic::default());
            for &(variable, coefficient) in &sum.terms {
                arithmetic.rounded |= known[variable].1.rounded;
                result.add_scaled(coefficient, &known[variable].0, &mut arithmetic);
            }
            (result, arithmetic)
        };
        for (variable, &(original, unit)) in self.kept.iter().enumerate() {
            known[original].0.terms.push((variable, unit));
        }
        for (original, definition) in self.definitions.iter().rev() {
            known[*original] = compose(definition, &known);
        }
        let (sums, records): (Vec<Affine>, Vec<Arithmetic>) = sums.map(|sum| compose(&sum, &known)).unzip();
        (sums, if records.iter().any(|record| record.rounded) { Rigor::Numerical } else { Rigor::Rigorous })
    }

    /// Whether presolve found that there is no solution.
    pub fn is_contradiction(&self) -> bool {
        self.problem.relaxation.rows().iter().any(|row| row.terms().is_empty() && row.lower() > 0.0)
    }

    /// The reduced problem's size, for the log.
    pub fn summary(&self) -> String {
        let (relaxation, integers) = (&self.problem.relaxation, self.problem.integer_variables().count());
        if self.is_contradiction() {
            return "presolve left no solution".into();
        }
        let blocks = match relaxation.blocks().iter().map(|block| block.order()).max() {
            None => "no block".into(),
            Some(order) if relaxation.blocks().len() == 1 => format!("one block of order {order}"),
            Some(order) => format!("{} blocks of order up to {order}", relaxation.blocks().len()),
        };
        let (kept, all, rows) = (self.kept.len(), self.original_count, relaxation.rows().len());
        let rows = if rows == 1 { "one row".into() } else { format!("{rows} rows") };
        format!("presolve left {kept} of {all} variables ({integers} integer), {rows} and {blocks}")
    }
}

/// Applies the cheap reductions until they find nothing, then the dearer ones, and so on.
fn reduce(draft: &mut Draft, should_stop: &dyn Fn() -> bool) -> Result<(), Infeasible> {
    let is_idle = |draft: &Draft| !draft.changed && !should_stop();
    for _ in (0..MOST_ROUNDS).take_while(|_| !should_stop()) {
        draft.changed = false;
        draft.substitute_fixed();
        blocks::simplify(draft);
        rows::simplify(draft, should_stop)?;
        if is_idle(draft) {
            equations::aggregate(draft, should_stop);
        }
        if is_idle(draft) {
            draft.propagate(should_stop)?;
        }
        if is_idle(draft) {
            let hull = equations::drop_dependent(draft)?;
            faces::reduce(draft, &hull, should_stop)?;
        }
        if is_idle(draft) {
            let bounds = draft.derived_bounds(should_stop)?;
            big_m::tighten(draft, bounds, should_stop);
            break;
        }
    }
    Ok(())
}
