//! The part of a model that its core leaves.

use misdp_model::lattice::common_step;
use misdp_model::tolerance::DATA_NOISE;
use misdp_model::{Domain, Expr, Model, Row, Term};
use misdp_presolve::{Bounds, Changed, Problem, Propagator};
use misdp_structure::Interval;
use misdp_structure::sign::DATA_ERROR;

/// A remainder that needs solves of its own is taken only beside a core with this many variables, and this many for
/// each side variable. Otherwise a relaxation of the whole model is cheap enough, and much stronger.
const FEWEST_CORE_VARIABLES: usize = 100;
const CORE_PER_SIDE_VARIABLE: usize = 2;

/// What a core knows of its model.
pub struct Coverage {
    pub blocks: Vec<usize>,
    /// For each variable.
    pub roles: Vec<Role>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// The block determines it.
    Determined {
        range: Interval,
        is_whole: bool,
    },
    /// The core picks its value, trusting that nothing else depends on it.
    Private,
    Side,
}

/// A variable that the block does not determine.
#[derive(Debug, Clone, Copy)]
pub struct SideVariable {
    /// Its index in the model.
    pub index: usize,
    /// The coefficient in the objective, as it is minimised.
    pub cost: f64,
    pub bounds: Interval,
    /// Whether its best value is the least that its rows allow, or the greatest. That bound is finite.
    pub prefers_low: bool,
    /// A power of two: a change by this much moves its rows about as far as the block's entries can.
    pub unit: f64,
}

impl SideVariable {
    pub fn cheap_end(&self, interval: Interval) -> f64 {
        if self.prefers_low { interval.lower } else { interval.upper }
    }

    /// The costs that it can have.
    pub fn costs(&self) -> Interval {
        if self.cost == 0.0 { Interval::at(0.0) } else { self.bounds.scaled(self.cost) }
    }
}

/// A row of the model, or a cut.
#[derive(Debug, Clone)]
pub struct SideRow {
    pub core_terms: Vec<Term>,
    /// Each with the position of its side variable.
    pub side_terms: Vec<(usize, f64)>,
    pub sides: Interval,
    /// A first guess of its multiplier.
    pub price: f64,
}

pub struct Remainder {
    /// All variables and the objective, with only the rows that hold side variables, and the further blocks.
    pub(crate) model: Model,
    pub(crate) problem: Problem,
    /// What is known of each variable at every solution.
    pub(crate) bounds: Bounds,
    pub(crate) variables: Vec<SideVariable>,
    pub(crate) rows: Vec<SideRow>,
    /// Whether no further block has a side variable and no row has two, so that each has its best value on its own.
    pub(crate) is_explicit: bool,
    /// No solution costs less.
    pub(crate) least_cost: f64,
    roles: Vec<Role>,
}

impl Remainder {
    /// `None` if the core cannot take what it leaves: a side variable has no bound on the side that it prefers, or,
    /// unless `is_forced`, too little of the model is in the core.
    pub fn new(whole: &Model, coverage: Coverage, is_forced: bool) -> Option<Self> {
        let Coverage { blocks, roles } = coverage;
        let model = without_core(whole, &blocks, &roles)?;
        let is_side = |term: &&Term| roles[term.0.index()] == Role::Side;
        let in_blocks = || model.lmis().iter().flat_map(|lmi| lmi.entries()).flat_map(|entry| entry.terms);
        let is_explicit = !in_blocks().any(|term| is_side(&term))
            && model.rows().iter().all(|row| row.terms().iter().filter(is_side).count() == 1);
        let side_count = roles.iter().filter(|&&role| role == Role::Side).count();
        let core_count = roles.len() - side_count;
        let is_worthwhile = match is_explicit && model.lmis().is_empty() {
            true => core_count >= side_count,
            false => core_count >= FEWEST_CORE_VARIABLES.max(CORE_PER_SIDE_VARIABLE * side_count),
        };
        let reads_private = in_blocks()
            .chain(model.rows().iter().flat_map(Row::terms))
            .any(|term| roles[term.0.index()] == Role::Private);
        if reads_private || !(is_worthwhile || is_forced) {
            return None;
        }

        let problem = Problem::from_model(&model);
        let propagator = Propagator::new(&problem);
        let mut bounds = problem.bounds();
        propagator.propagate(&mut bounds, Changed::All).ok()?;
        let least_cost = propagator.least_cost(&bounds);
        let sides = (0..roles.len()).filter(|&index| roles[index] == Role::Side);
        let variables = sides.map(|index| side_variable(index, &problem, &bounds)).collect::<Option<_>>()?;
        let mut remainder =
            Self { model, problem, bounds, variables, rows: Vec::new(), is_explicit, least_cost, roles };
        let side_row = |row: &Row| remainder.side_row(row.terms().iter().copied(), Interval::of_row(row));
        remainder.rows = remainder.model.rows().iter().map(side_row).collect();
        remainder.learn_from_rows();
        Some(remainder)
    }

    /// The position of a variable among the side variables.
    pub(crate) fn position(&self, variable: usize) -> Option<usize> {
        self.variables.binary_search_by_key(&variable, |side| side.index).ok()
    }

    pub(crate) fn is_integer(&self, variable: &SideVariable) -> bool {
        self.problem.integer[variable.index]
    }

    pub(crate) fn side_row(&self, terms: impl Iterator<Item = Term>, sides: Interval) -> SideRow {
        let mut row = SideRow { core_terms: Vec::new(), side_terms: Vec::new(), sides, price: 0.0 };
        for (variable, coefficient) in terms {
            match self.position(variable.index()) {
                Some(position) => row.side_terms.push((position, coefficient)),
                None => row.core_terms.push((variable, coefficient)),
            }
        }
        row
    }

    fn range(&self, term: Term) -> Interval {
        let variable = term.0.index();
        Interval { lower: self.bounds.lower[variable], upper: self.bounds.upper[variable] }.scaled(term.1)
    }

    /// Gives each side variable its unit and its far bound, and each row its price.
    fn learn_from_rows(&mut self) {
        let mut lengths = vec![Vec::new(); self.variables.len()];
        // For each variable, the rows that hold it alone and can keep it from its cheap bound, and how far.
        let mut demands = vec![Vec::new(); self.variables.len()];
        for (index, row) in self.rows.iter().enumerate() {
            let ranges = row.core_terms.iter().map(|&term| self.range(term));
            let length = ranges.clone().fold(0.0, |length: f64, range| length.hypot(range.upper - range.lower));
            for &(position, coefficient) in row.side_terms.iter().filter(|_| length > 0.0) {
                lengths[position].push((length / coefficient.abs()).log2());
            }
            let [(position, coefficient)] = row.side_terms[..] else { continue };
            let variable = &self.variables[position];
            let side = variable.cheap_end(row.sides.scaled(coefficient.recip()));
            if side.is_finite() {
                let core = ranges.fold(Interval::at(0.0), Interval::plus).scaled(-coefficient.recip());
                let error = DATA_NOISE * (side.abs() + core.lower.abs() + core.upper.abs());
                demands[position].push((index, coefficient, core.shifted(side).widened(error)));
            }
        }
        for ((variable, lengths), demands) in self.variables.iter_mut().zip(lengths).zip(demands) {
            if !lengths.is_empty() {
                variable.unit = (lengths.iter().sum::<f64>() / lengths.len() as f64).round().exp2();
            }
            let domain = self.model.domains()[variable.index];
            // Without a bound of its own it rests on one of these rows, which then pay its cost between them.
            if variable.cheap_end(Interval { lower: domain.lower(), upper: domain.upper() }).is_infinite() {
                for &(row, coefficient, _) in &demands {
                    self.rows[row].price = variable.cost / coefficient / demands.len() as f64;
                }
            }
            if self.is_explicit {
                let cheapest = Interval::at(variable.cheap_end(variable.bounds));
                let needed = demands.iter().fold(cheapest, |needed, demand| needed.hull(demand.2));
                variable.bounds =
                    variable.bounds.meet(Interval { lower: needed.lower.floor(), upper: needed.upper.ceil() });
            }
        }
    }

    /// A step of the whole cost, given one of the core's, once the side variables have their best values.
    pub(crate) fn cost_step(&self, core_step: f64) -> Option<f64> {
        let mut numbers = vec![core_step];
        for variable in self.variables.iter().filter(|variable| variable.cost != 0.0) {
            let domain = self.model.domains()[variable.index];
            if domain.is_integer() {
                numbers.push(variable.cost);
            } else if self.is_explicit {
                numbers.extend([domain.lower(), domain.upper()].map(|bound| variable.cost * bound));
            } else {
                return None;
            }
        }
        for row in self.rows.iter().filter(|_| self.is_explicit) {
            let (position, coefficient) = row.side_terms[0];
            let variable = &self.variables[position];
            if variable.cost == 0.0 || self.is_integer(variable) {
                continue;
            }
            let is_whole = |term: &Term| matches!(self.roles[term.0.index()], Role::Determined { is_whole: true, .. });
            if !row.core_terms.iter().all(is_whole) {
                return None;
            }
            let parts = row.core_terms.iter().map(|term| term.1).chain([row.sides.lower, row.sides.upper]);
            numbers.extend(parts.map(|part| variable.cost * part / coefficient));
        }
        common_step(numbers.iter().copied().filter(|number| number.is_finite()))
    }
}

fn side_variable(index: usize, problem: &Problem, bounds: &Bounds) -> Option<SideVariable> {
    let cost = problem.relaxation.objective()[index];
    let bounds = Interval { lower: bounds.lower[index], upper: bounds.upper[index] };
    let prefers_low = cost > 0.0 || (cost == 0.0 && bounds.lower.is_finite());
    let variable = SideVariable { index, cost, bounds, prefers_low, unit: 1.0 };
    variable.cheap_end(bounds).is_finite().then_some(variable)
}

/// The model with the ranges of the core's variables in place of the core's constraints.
fn without_core(whole: &Model, covered_blocks: &[usize], roles: &[Role]) -> Option<Model> {
    let domain = |(domain, role): (&Domain, &Role)| {
        let Role::Determined { range, is_whole } = *role else { return *domain };
        let error = if is_whole { 0.0 } else { DATA_ERROR * range.lower.abs().max(range.upper.abs()) };
        let Interval { lower, upper } = range.widened(error);
        if domain.is_integer() { Domain::integer(lower.ceil(), upper.floor()) } else { Domain::real(lower, upper) }
    };
    let mut model = Model::new();
    model.variables("x", whole.domains().iter().zip(roles).map(domain));
    model.optimize(whole.sense(), whole.objective().clone()).ok()?;
    for row in whole.rows().iter().filter(|row| row.terms().iter().any(|term| roles[term.0.index()] == Role::Side)) {
        model.constrain(Expr::new(row.terms().iter().copied(), 0.0).between(row.lower(), row.upper())).ok()?;
    }
    for (_, lmi) in whole.lmis().iter().enumerate().filter(|(index, _)| !covered_blocks.contains(index)) {
        model.psd_entries(lmi.order(), lmi.entries().map(|entry| (entry.row, entry.column, entry.to_expr()))).ok()?;
    }
    Some(model)
}
