//! A node's relaxation by the interior-point engine, or by another that the options name.

use misdp_linalg::{Eigen, Matrix};
use misdp_proof::internal::{Source, Step, Sum, Vector};
use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Row, Verdict};

use super::Relaxed;
use super::cuts::{Cut, Separator};
use super::multipliers::Multipliers;
use super::node::Warm;
use crate::exact::{Prover, View, ViewBlock};
use misdp_tree::Visit;

const BITS: i32 = 44;
const EIGENVALUE_NOISE: f64 = 1e-13;
const ROOT_ROUNDS: usize = 8;

pub(super) fn relax(
    separator: &Separator<'_>,
    prover: &mut Prover,
    view: &View,
    warm: &Warm,
    engine: &mut dyn Engine,
    visit: &Visit<'_>,
) -> Relaxed {
    // A point that misses a block only through rounded data is a solution, and its cost closes the node.
    if view.columns.is_empty() && visit.model().check(&view.expand(&prover.kernel, &[])).is_ok() {
        return Relaxed::default();
    }
    let threshold = if view.columns.is_empty() { EIGENVALUE_NOISE } else { -EIGENVALUE_NOISE };
    for (index, block) in (0..).zip(&view.blocks) {
        if let Some(entries) = negative_vector(block, threshold)
            && prover.attempt(Step::Tighten(Sum::of(Source::Square(Vector { block: index, entries }), 1)))
        {
            return Relaxed::default();
        }
    }
    if view.columns.is_empty() {
        return Relaxed::default();
    }
    let (mut problem, blocks) = relaxation(view);
    let mut cuts: Vec<Cut> =
        warm.cuts.iter().filter_map(|(source, _)| Cut::new(prover, view, source.clone())).collect();
    let (stop, mut previous) = (|| visit.should_stop(), f64::NEG_INFINITY);
    let mut rounds = if visit.depth() == 0 { ROOT_ROUNDS } else { 1 };
    let answer = loop {
        problem.truncate_rows(view.rows.len());
        cuts.iter().for_each(|cut| problem.add_row(row(-cut.line.constant, &cut.line.terms, f64::INFINITY)));
        let answer = engine.solve(&problem, &Request::new().with_cutoff(visit.cutoff()).with_stop(&stop));
        if answer.verdict != Verdict::Optimal || rounds == 0 {
            break answer;
        }
        let (value, count) = (problem.objective_at(&answer.point), cuts.len());
        if value - previous > 0.05 * (visit.cutoff() - value).min(value.abs()) {
            separator.separate(prover, view, &answer.point, &mut cuts);
        }
        if cuts.len() == count {
            break answer;
        }
        (rounds, previous) = (rounds - 1, value);
    };
    let mut multipliers = Multipliers::new(BITS, prover);
    if let Some(duals) = answer.multipliers.filter(|duals| duals.fit(&problem)) {
        let sources =
            view.rows.iter().map(|row| Source::Fact(row.fact)).chain(cuts.iter().map(|cut| cut.source.clone()));
        for ((source, row), &multiplier) in sources.zip(problem.rows()).zip(&duals.rows) {
            multipliers.add(source, multiplier, (row.lower(), row.upper()));
        }
        for (&index, dual) in blocks.iter().zip(&duals.blocks) {
            multipliers.add_matrix(index, &view.blocks[index].kept, dual);
        }
    }
    let point = if answer.point.len() == view.columns.len() { answer.point } else { Vec::new() };
    cuts.retain(|cut| !point.is_empty() && cut.line.value(&point) < 1e-3);
    let warm = Warm { cuts: cuts.into_iter().map(|cut| (cut.source, 0.0)).collect(), ..Warm::default() };
    Relaxed { point, sum: multipliers.sum, warm }
}

/// The view for an engine, and which blocks it holds: those that have variables.
fn relaxation(view: &View) -> (Relaxation, Vec<usize>) {
    let mut problem = Relaxation::new();
    for &(lower, upper) in &view.bounds {
        problem.add_variable(0.0, lower, upper);
    }
    view.objective.terms.iter().for_each(|&(column, cost)| problem.set_cost(column as usize, cost));
    problem.set_offset(view.objective.constant);
    view.rows.iter().for_each(|given| problem.add_row(row(given.lower, &given.terms, given.upper)));
    let blocks: Vec<usize> = (0..view.blocks.len()).filter(|&index| !is_constant(&view.blocks[index])).collect();
    for block in blocks.iter().map(|&index| &view.blocks[index]) {
        let entries = block.positions().flat_map(|((row, column), line)| {
            let parts = line.terms.iter().map(|&(variable, factor)| (Some(variable as usize), factor));
            parts
                .chain([(None, line.constant)])
                .map(move |(variable, value)| (variable, Entry::new(row, column, value)))
        });
        problem.add_block(Block::new(block.kept.len(), entries));
    }
    (problem, blocks)
}

fn row(lower: f64, terms: &[(u32, f64)], upper: f64) -> Row {
    Row::new(lower, terms.iter().map(|&(column, factor)| (column as usize, factor)), upper)
}

fn is_constant(block: &ViewBlock) -> bool {
    block.entries.iter().all(|entry| entry.terms.is_empty())
}

/// For a block without variables, an integer vector on which its scaled form is below `threshold`.
fn negative_vector(block: &ViewBlock, threshold: f64) -> Option<Vec<(u32, i64)>> {
    let order = Some(block.kept.len()).filter(|&order| order > 0 && is_constant(block))?;
    let roots: Vec<f64> = (0..order).map(|row| block.entry(row, row).constant.abs().sqrt().max(1e-150)).collect();
    let mut eigen = Eigen::new();
    eigen.decompose(&Matrix::from_fn(order, order, |i, j| block.entry(i, j).constant / roots[i] / roots[j])).ok()?;
    let vector: Vec<f64> = eigen.vectors().column(0).iter().zip(&roots).map(|(entry, root)| entry / root).collect();
    let scale = 2f64.powi(60) / vector.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    (eigen.values()[0] < threshold)
        .then(|| block.kept.iter().zip(vector).map(|(&row, entry)| (row, (scale * entry) as i64)).collect())
}
