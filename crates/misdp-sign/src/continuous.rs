//! The continuous relaxation of a sign block, solved by the low-rank engine.
//!
//! With n^2/2 variables an interior-point method takes minutes at order 100. The identity must meet the side rows
//! strictly, because mixing it into the engine's matrix is what makes that matrix feasible.

use std::sync::Arc;

use misdp_lowrank::internal::{Certificate, PairRow, Precision, Problem, Round, Warm, new_engine};
use misdp_model::Model;
use serde::{Deserialize, Serialize};

use crate::translate;
use misdp_structure::sign::{Cover, Embedding};
use misdp_tree::{Node, Strategy, Verdict, Visit};

const ROUNDS_PER_TRY: usize = 12;
/// During the first tries the aim is a tenth of the gap, since the value itself is the result.
const AMBITIOUS_TRIES: usize = 40;
const MOST_TRIES: usize = 2000;

pub struct ContinuousSign {
    embedding: Arc<Embedding>,
    problem: Problem,
}

/// The only node.
#[derive(Clone, Serialize, Deserialize)]
pub struct Whole;

impl Node for Whole {
    fn bytes(&self) -> usize {
        0
    }

    fn drop_warm_start(&mut self) {}
}

impl ContinuousSign {
    pub fn detect(model: &Model) -> Option<Self> {
        model.domains().iter().all(|domain| !domain.is_integer()).then_some(())?;
        let embedding = Embedding::of_whole(model, Cover::Continuous)?;
        let binds = |row: &PairRow| {
            let reach = row.terms.iter().map(|term| term.2.abs()).sum::<f64>() - row.error;
            row.lower > -reach || row.upper < reach
        };
        let rows = translate::rows(model, &embedding, Cover::Continuous).chain(translate::bounds(model, &embedding));
        let rows: Vec<PairRow> = rows.filter(binds).collect();
        rows.iter().all(|row| row.lower < -row.error && row.error < row.upper).then_some(())?;
        Some(Self { problem: Problem { rows, ..translate::objective(model, &embedding)? }, embedding })
    }

    /// The model's point for `VV'`, moved towards the identity until the rows hold.
    fn feasible_point(&self, factor: &[f64]) -> Vec<f64> {
        let order = self.problem.order;
        let mut gram = vec![0.0; order * order];
        for dimension in factor.chunks_exact(order) {
            for (row, entries) in gram.chunks_exact_mut(order).enumerate() {
                entries[..=row].iter_mut().zip(dimension).for_each(|(entry, other)| *entry += dimension[row] * other);
            }
        }
        let share = self.problem.rows.iter().fold(1.0, |share: f64, row| {
            let activity: f64 = row.terms.iter().map(|&(i, j, coefficient)| coefficient * gram[i * order + j]).sum();
            if activity == 0.0 { share } else { share.min(activity.clamp(row.lower, row.upper) / activity) }
        });
        self.embedding.point(|i, j| share * gram[i.max(j) * order + i.min(j)])
    }
}

impl Strategy for ContinuousSign {
    type Node = Whole;
    type Worker = ();

    fn describe(&self) -> String {
        format!(
            "relaxed sign block of order {}, rows: {}; engine low-rank",
            self.problem.order,
            self.problem.rows.len()
        )
    }

    fn root(&self) -> Whole {
        Whole
    }

    fn worker(&self) {}

    fn process(&self, (): &mut (), _: &Whole, visit: &mut Visit<'_>) -> Verdict<Whole> {
        let (mut engine, mut certificate) = (new_engine(Precision::Double), Certificate::default());
        engine.load(&self.problem, &Warm::default(), visit.random);
        let (mut loss, mut margin): (f64, f64) = (0.0, engine.unit());
        for tries in 1..=MOST_TRIES {
            if tries.is_power_of_two() {
                engine.adapt_rank(visit.random);
            }
            for _ in (0..ROUNDS_PER_TRY).take_while(|_| !visit.should_stop()) {
                engine.iterate(Round::Plain, margin);
            }
            _ = visit.offer(&self.feasible_point(&engine.factor()));
            engine.certificate(&self.problem, &mut certificate);
            loss = (0.25 * loss).max(engine.resolution());
            if let Some(bound) = certificate.confirm_above(visit.bound(), &mut loss, 2) {
                visit.raise_bound(bound);
            }
            let (bound, cutoff) = (visit.bound(), visit.cutoff());
            margin = margin.min(0.1 * (visit.incumbent_cost() - bound));
            let ambition = if tries < AMBITIOUS_TRIES { 0.9 * (visit.incumbent_cost() - cutoff) } else { 0.0 };
            if bound >= cutoff + ambition {
                return Verdict::Closed(bound);
            } else if visit.should_stop() {
                return Verdict::Stopped;
            }
        }
        Verdict::Unsettled("the low-rank engine did not converge".into())
    }

    fn contains(&self, _: &Whole, _: &[f64]) -> bool {
        true
    }
}
