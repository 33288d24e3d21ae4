//! A node's relaxation by the first-order engine, with rounds of cuts.

use misdp_admm::internal::{Admm, Block, Certificate, Precision, Program, Row, Slot, packed};
use misdp_linalg::Matrix;
use misdp_proof::internal::Source;

use super::Relaxed;
use super::cuts::{Cut, Separator};
use super::multipliers::{Face, Multipliers};
use super::node::Warm;
use crate::exact::{Prover, View, ViewBlock};
use misdp_tree::Visit;

const BITS: i32 = 27;
const STEPS_PER_ROUND: usize = 20;
/// A node is split once this many more rounds like the last ones would not close it.
const PATIENCE: f64 = 5.0;
/// The dual matrix is taken to have at least this share of the objective's norm. Where the rows decide the bound it
/// vanishes, and the penalty must not follow it.
const LEAST_DUAL_SHARE: f64 = 0.3;

/// Whether each entry of each block depends on one variable at most, and all bounds are finite.
pub(super) fn applies(view: &View) -> bool {
    let simple = view.blocks.iter().flat_map(|block| &block.entries).all(|entry| entry.terms.len() <= 1);
    simple && view.bounds.iter().all(|(lower, upper)| (upper - lower).is_finite())
}

pub(super) fn relax(
    separator: &Separator<'_>,
    prover: &mut Prover,
    view: &View,
    warm: &Warm,
    visit: &Visit<'_>,
) -> Relaxed {
    let faces: Vec<Face> =
        view.blocks.iter().enumerate().map(|(index, block)| Face::new(prover, index, block)).collect();
    let (mut admm, mut cuts) = start(prover, view, &faces, warm);
    let (fixed_rows, cold) = (view.rows.len(), warm.point.is_empty());
    // Beyond the objective's largest value, the multipliers prove that the node is infeasible.
    let ceiling = view.objective.constant + view.reach(&view.objective.terms).1;
    let target = || visit.cutoff().min(ceiling + 1e-3 * ceiling.abs().max(1.0));
    let (mut certificate, mut bounds) = (Certificate::default(), Vec::new());
    let (least, most, window): (usize, usize, usize) = if cold { (12, 300, 6) } else { (3, 60, 2) };
    for round in 1..=most {
        let progress = admm.iterate(STEPS_PER_ROUND, 1);
        admm.certify(&mut certificate);
        let bound = certificate.bound;
        bounds.push(bound);
        let gain = (bound - bounds[round.saturating_sub(window + 1)]) / window as f64;
        let missing =
            if visit.cutoff().is_finite() { target() - bound } else { (target() - bound).min(0.02 * bound.abs()) };
        let stalled = round >= least && gain * PATIENCE < missing && progress.objective < target();
        if bound >= target() + 1e-7 * bound.abs() || stalled || round == most || visit.should_stop() {
            break;
        }
        let balanced = progress.dual_norm.max(LEAST_DUAL_SHARE * cost_norm(view)) / progress.primal_norm;
        if balanced.is_normal() {
            admm.set_penalty(admm.penalty() * (balanced / admm.penalty()).clamp(0.25, 4.0).sqrt());
        }
        if progress.objective < target() && (!cold || round > 2) {
            let keep: Vec<bool> =
                (0..admm.row_count()).map(|row| row < fixed_rows || admm.multiplier(row) != 0.0).collect();
            admm.retain_rows(|row| keep[row]);
            let mut kept = keep[fixed_rows..].iter();
            cuts.retain(|_| kept.next() == Some(&true));
            let count = cuts.len();
            separator.separate(prover, view, admm.point(), &mut cuts);
            cuts[count..].iter().for_each(|cut| admm.add_row(cut_row(cut), 0.0));
        }
    }
    finish(prover, view, &faces, &admm, cuts, &certificate)
}

fn cost_norm(view: &View) -> f64 {
    view.objective.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(1e-9)
}

fn cut_row(cut: &Cut) -> Row<'_> {
    Row { terms: &cut.line.terms, lower: -cut.line.constant, upper: f64::INFINITY }
}

fn start(prover: &Prover, view: &View, faces: &[Face], warm: &Warm) -> (Admm, Vec<Cut>) {
    let mut cost = vec![0.0; view.columns.len()];
    view.objective.terms.iter().for_each(|&(column, factor)| cost[column as usize] = factor);
    let blocks = view.blocks.iter().zip(faces).filter(|pair| !pair.0.kept.is_empty()).map(|(block, face)| {
        let slots = block.entries.iter().map(|line| match line.terms.first() {
            Some(&(variable, coefficient)) => Slot { constant: line.constant, coefficient, variable },
            None => Slot::constant(line.constant),
        });
        let scales = scales(view, block);
        Block { entries: slots.collect(), null_vectors: face.vectors(), scales }
    });
    let blocks: Vec<Block> = blocks.collect();
    let order: usize = blocks.iter().map(Block::order).sum();
    let cold = cost_norm(view) / order.max(1) as f64;
    let value = |(&variable, &(lower, upper)): (&usize, &(f64, f64))| {
        warm.point.get(variable).map_or(0.5 * (lower + upper), |&value| f64::from(value).clamp(lower, upper))
    };
    let point: Vec<f64> = view.columns.iter().zip(&view.bounds).map(value).collect();
    let program = Program { offset: view.objective.constant, cost, bounds: view.bounds.clone(), blocks };
    let mut admm = Admm::new(program, &point, if warm.penalty > 0.0 { warm.penalty } else { cold }, Precision::Single);

    let mut duals = Vec::new();
    for ((block, aliases), (kept, dual)) in view.blocks.iter().zip(&prover.structure.aliases).zip(&warm.duals) {
        let (folding, start) = (block.folding(aliases), duals.len());
        duals.resize(start + block.entries.len(), 0.0);
        let positions = (0..kept.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for ((row, column), &value) in positions.zip(dual) {
            if let (Some((i, left)), Some((j, right))) = (folding[kept[row] as usize], folding[kept[column] as usize]) {
                let copies = if i == j && row != column { 2.0 } else { 1.0 };
                duals[start + packed(i.max(j), i.min(j))] += copies * left * right * f64::from(value);
            }
        }
    }
    admm.start_duals(&duals);
    for row in &view.rows {
        let known = warm.rows.binary_search_by_key(&row.fact, |known| known.0).map_or(0.0, |at| warm.rows[at].1);
        admm.add_row(Row { terms: &row.terms, lower: row.lower, upper: row.upper }, known.into());
    }
    let cuts = warm.cuts.iter().filter_map(|(source, multiplier)| {
        Cut::new(prover, view, source.clone()).inspect(|cut| admm.add_row(cut_row(cut), f64::from(*multiplier)))
    });
    let cuts = cuts.collect();
    (admm, cuts)
}

/// Scales each diagonal entry to about 1. One that can grow far beyond the others, such as a count, is taken as typical.
fn scales(view: &View, block: &ViewBlock) -> Vec<f64> {
    let diagonal = (0..block.kept.len()).map(|row| block.entry(row, row));
    let ranges: Vec<[f64; 2]> =
        diagonal.map(|line| <[f64; 2]>::from(view.reach(&line.terms)).map(|side| side + line.constant)).collect();
    let mut largest: Vec<f64> = ranges.iter().map(|range| range[1]).collect();
    let typical = *largest.select_nth_unstable_by(ranges.len() / 2, f64::total_cmp).1;
    ranges.iter().map(|&[least, most]| most.min(typical.max(least)).max(1e-100).sqrt().recip()).collect()
}

fn finish(
    prover: &Prover,
    view: &View,
    faces: &[Face],
    admm: &Admm,
    cuts: Vec<Cut>,
    certificate: &Certificate,
) -> Relaxed {
    let (mut multipliers, point) = (Multipliers::new(BITS, prover), admm.point().to_vec());
    let whole = view.expand(&prover.kernel, &point).into_iter().map(|value| value as f32).collect();
    let mut warm = Warm { point: whole, penalty: admm.penalty(), ..Warm::default() };
    for (index, row) in view.rows.iter().enumerate() {
        multipliers.add(Source::Fact(row.fact), admm.multiplier(index), (row.lower, row.upper));
        warm.rows.push((row.fact, admm.multiplier(index) as f32));
    }
    warm.rows.sort_by_key(|row| row.0);
    for (index, cut) in (view.rows.len()..).zip(cuts).filter(|cut| admm.multiplier(cut.0) > 0.0) {
        multipliers.add(cut.source.clone(), admm.multiplier(index), (0.0, f64::INFINITY));
        warm.cuts.push((cut.source, admm.multiplier(index) as f32));
    }
    let mut rest = &certificate.duals[..];
    for (index, (block, face)) in view.blocks.iter().zip(faces).enumerate() {
        let (dual, order) = (rest.split_off(..block.entries.len()).unwrap_or_default(), block.kept.len());
        if certificate.bound.is_finite() {
            let matrix = Matrix::from_fn(order, order, |i, j| dual[packed(i.max(j), i.min(j))]);
            multipliers.add_on_face(index, &block.kept, matrix, face);
        }
        warm.duals.push((block.kept.clone(), dual.iter().map(|&value| value as f32).collect()));
    }
    Relaxed { point, sum: multipliers.sum, warm: if certificate.bound.is_finite() { warm } else { Warm::default() } }
}
