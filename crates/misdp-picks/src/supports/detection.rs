//! Recognises a sparse eigenvalue problem in a model, however its switches are written.

use std::collections::{HashMap, HashSet};

use misdp_linalg::Matrix;
use misdp_model::{Lmi, Model};
use misdp_presolve::{Changed, Presolved, Problem, Propagator};
use misdp_relax::{Relaxation, Row};

/// Listing takes memory and time that grow with the square of the order, at each of its levels.
const LARGEST_ORDER: usize = 1000;
/// A sum of weights fits a limit that it passes by less than this share.
const WEIGHT_SLACK: f64 = 1e-5;
/// Covers the roundings of the sums and quotients that turn a cutoff into an eigenvalue.
const COST_SLACK: f64 = 1e-12;

/// What decides whether a row of the matrix may be other than zero.
#[derive(Clone, Copy)]
pub(super) enum Switch {
    /// A binary variable of the search.
    Variable(usize),
    On,
    Off,
}

pub struct SparseEigenvalue {
    /// The objective's matrix, after scaling the rows so that the trace has equal weights.
    pub(super) costs: Matrix,
    pub(super) switches: Vec<Switch>,
    /// The most rows that are on.
    pub(super) most: usize,
    /// The limits of the trace, of which the lower is not negative.
    least_trace: f64,
    most_trace: f64,
    /// The least that the rest of the objective costs.
    other_cost: f64,
}

/// The position of each variable in a block whose entries are distinct variables, and its coefficient there.
type Places = HashMap<usize, (usize, usize, f64)>;

impl SparseEigenvalue {
    pub fn find(model: &Model, presolved: &Presolved, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let mut blocks = model.lmis().iter().filter_map(|lmi| Some((lmi.order(), places(model, lmi)?))).peekable();
        if blocks.peek().is_none() || !presolved.problem.integer.contains(&true) {
            return None;
        }
        let problem = Problem::from_model(model);
        blocks.find_map(|(order, places)| Self::in_block(&problem, order, &places, presolved, should_stop))
    }

    fn in_block(
        problem: &Problem,
        order: usize,
        places: &Places,
        presolved: &Presolved,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let relaxation = &problem.relaxation;
        let mut traces = relaxation.rows().iter().filter_map(|row| as_trace(row, order, places));
        let (weights, mut least_trace, mut most_trace) = traces.next()?;
        // An equation may be written as two rows.
        for (_, least, most) in traces.filter(|trace| trace.0 == weights) {
            least_trace = least_trace.max(least);
            most_trace = most_trace.min(most);
        }
        let mut costs = Matrix::zeros(order, order);
        let (mut other_cost, mut other_size) = (relaxation.offset(), relaxation.offset().abs());
        for (variable, &cost) in relaxation.objective().iter().enumerate().filter(|(_, cost)| **cost != 0.0) {
            if let Some(&(row, column, factor)) = places.get(&variable) {
                let share = if row == column { 1.0 } else { 0.5 };
                costs[(row, column)] = share * cost / factor / (weights[row] * weights[column]).sqrt();
                costs[(column, row)] = costs[(row, column)];
            } else {
                let least = (cost * relaxation.lower()[variable]).min(cost * relaxation.upper()[variable]);
                other_cost += least;
                other_size += least.abs();
            }
        }
        if !other_cost.is_finite() {
            return None;
        }
        let binaries = switching_binaries(problem, order, places, should_stop)?;
        let switched: HashSet<usize> = binaries.iter().flatten().copied().collect();
        let most_switched = relaxation.rows().iter().filter_map(|row| cardinality(row, &switched)).min()?;
        let expressions = presolved.expressions();
        let in_search = |binary: &Option<usize>| {
            let Some(binary) = *binary else { return Some(Switch::On) };
            let expression = expressions[binary].as_ref()?;
            match (expression.constant, &expression.terms[..]) {
                (0.0, &[(variable, 1.0)]) => Some(Switch::Variable(variable)),
                (0.0, []) => Some(Switch::Off),
                (1.0, []) => Some(Switch::On),
                _ => None,
            }
        };
        Some(Self {
            costs,
            switches: binaries.iter().map(in_search).collect::<Option<_>>()?,
            most: most_switched + order - switched.len(),
            least_trace,
            most_trace,
            other_cost: other_cost - COST_SLACK * other_size,
        })
    }

    /// The eigenvalue from which a support costs at least `cutoff`; infinite if none does.
    pub(super) fn threshold(&self, cutoff: f64) -> f64 {
        let needed = cutoff - self.other_cost + COST_SLACK * cutoff.abs();
        if needed > 0.0 { needed / self.least_trace } else { needed / self.most_trace }
    }
}

fn places(model: &Model, lmi: &Lmi) -> Option<Places> {
    if lmi.order() > LARGEST_ORDER {
        return None;
    }
    let mut places = Places::new();
    for entry in lmi.entries() {
        let &[(variable, factor)] = entry.terms else { return None };
        let is_plain = entry.constant == 0.0 && !model.domains()[variable.index()].is_integer();
        if !is_plain || places.insert(variable.index(), (entry.row, entry.column, factor)).is_some() {
            return None;
        }
    }
    Some(places)
}

/// The positive weights and the limits of a row that bounds a weighted trace.
fn as_trace(row: &Row, order: usize, places: &Places) -> Option<(Vec<f64>, f64, f64)> {
    if row.terms().len() != order {
        return None;
    }
    let mut weights = vec![0.0; order];
    for (variable, coefficient) in row.terms() {
        let &(line, _, factor) = places.get(variable).filter(|(line, column, _)| line == column)?;
        weights[line] = coefficient / factor;
    }
    let (least, most) = if weights[0] > 0.0 { (row.lower(), row.upper()) } else { (-row.upper(), -row.lower()) };
    let sign = weights[0].signum();
    weights.iter_mut().for_each(|weight| *weight *= sign);
    let is_trace = weights.iter().all(|&weight| weight > 0.0) && most > 0.0;
    is_trace.then_some((weights, if least > 0.0 { least } else { 0.0 }, most))
}

/// For each row of the block, a binary variable of its own whose zero the model's rows propagate to its diagonal entry.
fn switching_binaries(
    problem: &Problem,
    order: usize,
    places: &Places,
    should_stop: &dyn Fn() -> bool,
) -> Option<Vec<Option<usize>>> {
    let mut linear = Problem { relaxation: Relaxation::new(), integer: problem.integer.clone() };
    for _ in &problem.integer {
        linear.relaxation.add_variable(0.0, 0.0, 0.0);
    }
    problem.relaxation.rows().iter().for_each(|row| linear.relaxation.add_row(row.clone()));
    let propagator = Propagator::new(&linear);

    let mut root = problem.bounds();
    let mut diagonal = vec![None; order];
    for (&variable, &(row, _, factor)) in places.iter().filter(|(_, (row, column, _))| row == column) {
        diagonal[row] = Some(variable);
        // Each step of the propagation stays exact if the entry is a positive multiple.
        if factor < 0.0 {
            return None;
        }
        root.narrow(variable, 0.0, f64::INFINITY).ok()?;
    }
    let diagonal: Vec<usize> = diagonal.into_iter().collect::<Option<_>>()?;
    propagator.propagate_until(&mut root, Changed::All, should_stop).ok()?;

    let mut binaries = vec![None; order];
    let mut probe = root.clone();
    for binary in problem.integer_variables().filter(|&at| root.lower[at] >= 0.0 && root.upper[at] <= 1.0) {
        if should_stop() {
            return None;
        }
        probe.lower.copy_from_slice(&root.lower);
        probe.upper.copy_from_slice(&root.upper);
        probe.fix(binary, 0.0);
        if propagator.propagate(&mut probe, Changed::Variables(&[binary])).is_ok() {
            let is_switched = |&row: &usize| probe.upper[diagonal[row]] <= 0.0 && root.upper[diagonal[row]] > 0.0;
            if let Some(row) = (0..order).filter(is_switched).find(|&row| binaries[row].is_none()) {
                binaries[row] = Some(binary);
            }
        }
    }
    Some(binaries)
}

/// The most of these binary variables that are 1, if the row is a budget on them alone.
fn cardinality(row: &Row, binaries: &HashSet<usize>) -> Option<usize> {
    let &(_, first) = row.terms().first()?;
    let limit = if first > 0.0 { row.upper() } else { -row.lower() };
    let is_member = |(variable, value): &(usize, f64)| binaries.contains(variable) && value * first > 0.0;
    if !limit.is_finite() || row.terms().len() < 2 || !row.terms().iter().all(is_member) {
        return None;
    }
    let mut weights: Vec<f64> = row.terms().iter().map(|term| term.1.abs()).collect();
    weights.sort_by(f64::total_cmp);
    let mut room = limit * (1.0 + WEIGHT_SLACK);
    let fits = |weight: &&f64| {
        room -= **weight;
        room >= 0.0
    };
    Some(weights.iter().take_while(fits).count() + binaries.len() - weights.len())
}
