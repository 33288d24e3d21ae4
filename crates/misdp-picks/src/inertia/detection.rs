//! Recognises a block to which a budget allows only a few terms of rank one.

use misdp_linalg::{Eigen, Matrix};
use misdp_presolve::Problem;
use misdp_relax::{Block, Entry, Row};

/// Beyond this order, or this many variables that are not picks, the test costs more than it saves.
const LARGEST_ORDER: usize = 200;
const MOST_OTHERS: usize = 4;
/// A coefficient matrix has rank one, or is semidefinite, if it misses by less than this share of its size.
const DATA_ERROR: f64 = 1e-12;

/// An integer variable whose coefficient matrix is `vector * vector'`.
pub(super) struct Pick {
    pub(super) variable: usize,
    /// By ascending row.
    pub(super) vector: Vec<(usize, f64)>,
}

pub struct Inertia {
    pub(super) block: Block,
    pub(super) picks: Vec<Pick>,
    /// The other variables, and whether the block grows with each.
    pub(super) others: Vec<(usize, bool)>,
    /// A row with positive coefficients that has all the picks, and an upper side.
    pub(super) budget: Row,
}

impl Pick {
    /// Adds the coefficient matrix to a lower triangle.
    pub(super) fn add_to(&self, matrix: &mut Matrix) {
        for (first, &(column, factor)) in self.vector.iter().enumerate() {
            let entries = matrix.column_mut(column);
            self.vector[first..].iter().for_each(|&(row, value)| entries[row] += factor * value);
        }
    }
}

impl Inertia {
    pub fn find(problem: &Problem, block: &Block) -> Option<Self> {
        if block.order() > LARGEST_ORDER {
            return None;
        }
        let (mut picks, mut others) = (Vec::new(), Vec::new());
        for (variable, entries) in block.terms() {
            match rank_one_factor(entries).filter(|_| problem.integer[variable]) {
                Some(vector) => picks.push(Pick { variable, vector }),
                None if others.len() < MOST_OTHERS => others.push((variable, entries)),
                None => return None,
            }
        }
        if picks.len() < block.order() {
            return None;
        }
        let budget = problem.relaxation.rows().iter().find_map(|row| as_budget(row, &picks))?;
        let with_direction = |(variable, entries)| Some((variable, grows(block.order(), entries)?));
        let others = others.into_iter().map(with_direction).collect::<Option<_>>()?;
        Some(Self { block: block.clone(), picks, others, budget })
    }
}

fn rank_one_factor(entries: &[Entry]) -> Option<Vec<(usize, f64)>> {
    let first = entries.first().filter(|entry| entry.row == entry.column && entry.value > 0.0)?;
    let in_first_column = entries.iter().filter(|entry| entry.column == first.column);
    let vector: Vec<(usize, f64)> =
        in_first_column.map(|entry| (entry.row, entry.value / first.value.sqrt())).collect();
    let at = |row: usize| vector.binary_search_by_key(&row, |term| term.0).map_or(0.0, |place| vector[place].1);
    let agrees =
        |entry: &Entry| (entry.value - at(entry.row) * at(entry.column)).abs() <= DATA_ERROR * entry.value.abs();
    let is_full = 2 * entries.len() == vector.len() * (vector.len() + 1);
    if is_full && entries.iter().all(agrees) { Some(vector) } else { None }
}

/// Whether a semidefinite coefficient matrix is positive; `None` if it is indefinite.
fn grows(order: usize, entries: &[Entry]) -> Option<bool> {
    let mut matrix = Matrix::zeros(order, order);
    entries.iter().for_each(|entry| matrix[(entry.row, entry.column)] = entry.value);
    matrix.mirror_lower();
    let mut eigen = Eigen::new();
    eigen.decompose(&matrix).ok()?;
    let (least, most) = (*eigen.values().first()?, *eigen.values().last()?);
    if least >= -DATA_ERROR * most {
        Some(true)
    } else if most <= -DATA_ERROR * least {
        Some(false)
    } else {
        None
    }
}

fn as_budget(row: &Row, picks: &[Pick]) -> Option<Row> {
    let sign = row.terms().first()?.1.signum();
    let limit = if sign > 0.0 { row.upper() } else { -row.lower() };
    let is_member = |pick: &Pick| row.terms().binary_search_by_key(&pick.variable, |term| term.0).is_ok();
    if !limit.is_finite() || !picks.iter().all(is_member) || row.terms().iter().any(|term| sign * term.1 < 0.0) {
        return None;
    }
    Some(Row::new(f64::NEG_INFINITY, row.terms().iter().map(|&(variable, value)| (variable, sign * value)), limit))
}
