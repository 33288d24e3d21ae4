//! Branch and bound for any model with bounded variables, in which only the checker's kernel prunes.

mod branching;
mod cuts;
mod first_order;
mod interior;
mod multipliers;
mod node;
mod process;
mod subsets;

use std::sync::Arc;

use misdp_ipm::InteriorPoint;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Form, Sum};
use misdp_relax::{Engine, EngineFactory};

use super::exact::{Prover, Root};
use branching::History;
use cuts::Separator;
use misdp_tree::{EngineChoice, Recorder, Settings, SolveError};
use misdp_tree::{Search, Strategy, Verdict, Visit};
use node::{Case, Layer, Warm};

pub struct Certified<'a> {
    root: &'a Root,
    recorder: &'a Recorder,
    /// `Ipm` stands for any engine that is to solve every node.
    engine: EngineChoice,
    accurate: EngineFactory,
    separator: Separator<'a>,
}

pub struct Worker {
    prover: Prover,
    /// The ancestors whose steps the kernel has taken. It may have taken more after them.
    layers: Vec<Arc<Layer>>,
    interior: Box<dyn Engine>,
    history: History,
}

/// What an engine made of a node.
#[derive(Default)]
struct Relaxed {
    /// A value for each column of the view, or nothing.
    point: Vec<f64>,
    /// The multipliers, of a bound or of infeasibility.
    sum: Sum,
    warm: Warm,
}

impl<'a> Certified<'a> {
    pub fn new(
        search: &Search<'_>,
        root: &'a Root,
        recorder: &'a Recorder,
        chosen: &dyn Fn(&Settings) -> Result<EngineFactory, SolveError>,
    ) -> Result<Self, SolveError> {
        let options = search.options();
        let (engine, accurate) = match options.engine {
            _ if options.own_engine.is_some() => (EngineChoice::Ipm, chosen(options)?),
            engine @ (EngineChoice::LowRank | EngineChoice::Lp) => {
                return Err(SolveError::engine(engine, "it gives no proof for this model"));
            }
            engine @ (EngineChoice::Auto | EngineChoice::Admm) => (engine, EngineFactory::new(InteriorPoint::new)),
            _ => (EngineChoice::Ipm, chosen(options)?),
        };
        Ok(Self { root, recorder, engine, accurate, separator: Separator::new(root) })
    }
}

impl Strategy for Certified<'_> {
    type Node = Case;
    type Worker = Worker;

    fn describe(&self) -> String {
        let view = &self.root.view;
        let accurate = self.accurate.create();
        let engine = if self.prefers_first_order(view) { "admm" } else { accurate.name() };
        format!("certified search on {} variables, engine {engine}", view.columns.len())
    }

    fn root(&self) -> Case {
        Case::default()
    }

    fn worker(&self) -> Worker {
        let prover = self.root.prover();
        let history = History::new(prover.kernel.variables().len());
        Worker { prover, layers: Vec::new(), interior: self.accurate.create(), history }
    }

    fn process(&self, worker: &mut Worker, case: &Case, visit: &mut Visit<'_>) -> Verdict<Case> {
        self.recorder.give_up().unwrap_or_else(|| self.settle(worker, case, visit))
    }

    fn proof_path(&self, case: &Case) -> Option<Vec<bool>> {
        Some(case.path.clone())
    }

    fn contains(&self, case: &Case, point: &[f64]) -> bool {
        let value = |form: &Form| {
            let terms = form.terms.iter().map(|&(index, factor)| Dyadic::from(factor).to_f64() * point[index as usize]);
            terms.sum::<f64>() + Dyadic::from(form.constant).to_f64()
        };
        case.layers.iter().zip(&case.path).all(|(layer, &second)| (value(&layer.split) > 0.5) == second)
    }
}
