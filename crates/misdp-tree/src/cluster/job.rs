//! The start and the end of a solve on several ranks. Rank 0 sends the model and the options down the spanning tree;
//! every rank then builds the strategy for itself.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::message::Message;
use super::{Courier, Link, Load, Store, Traffic, Transport, polling_pause};
use crate::Recorder;
use crate::Search;
use crate::census::{Census, Parcel};
use crate::checkpoint::Naming;
use crate::encoding::Point;
use crate::portable::PortableModel;
use crate::search::lock;
use crate::{CostUnits, EngineChoice, Outcome, Settings, SolveError, Status, Task};

/// Chooses a strategy and runs it.
pub(crate) type Dispatch<'a> = &'a dyn Fn(&Search<'_>) -> Result<Outcome, SolveError>;

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    model: PortableModel,
    known_optimum: Option<Point>,
    cost_units: CostUnits,
    proves: bool,
    engine: String,
    threads: Option<NonZeroUsize>,
    seed: u64,
    time_left: Option<Duration>,
    node_limit: Option<u64>,
    memory_limit: Option<usize>,
    gap: Option<f64>,
    heuristics: bool,
    enumeration: bool,
}

impl Job {
    fn new(search: &Search<'_>) -> Result<Self, SolveError> {
        // No `..`: whoever adds an option has to decide how it reaches the other ranks.
        let Settings {
            engine,
            ref own_engine,
            threads,
            seed,
            time_limit: _,
            node_limit,
            memory_limit,
            gap,
            heuristics,
            enumeration,
            interrupt: _,
        } = *search.options();
        if own_engine.is_some() {
            return Err(SolveError::Option("an engine of the caller's own cannot be sent to other ranks".into()));
        }
        Ok(Self {
            model: PortableModel::new(search.model()),
            known_optimum: search.known_optimum().map(Point::new),
            cost_units: search.task().cost_units,
            proves: search.task().proof.is_some(),
            engine: engine.name().into(),
            threads,
            seed,
            time_left: search.time_left(),
            node_limit,
            memory_limit,
            gap,
            heuristics,
            enumeration,
        })
    }

    fn options(&self, interrupt: Option<Arc<AtomicBool>>) -> Settings {
        let Self { threads, seed, node_limit, memory_limit, gap, heuristics, enumeration, .. } = *self;
        Settings {
            engine: EngineChoice::ALL.iter().copied().find(|engine| engine.name() == self.engine).unwrap_or_default(),
            own_engine: None,
            threads,
            seed,
            time_limit: self.time_left,
            node_limit,
            memory_limit,
            gap,
            heuristics,
            enumeration,
            interrupt,
        }
    }
}

/// On rank 0, releases the other ranks without a solve.
pub fn cancel(transport: Box<dyn Transport>) {
    Link::new(transport).send_to_children(&Message::End);
}

/// Solves on rank 0, while every other rank calls [`follow`].
pub fn lead(
    task: &Task<'_>,
    transport: Box<dyn Transport>,
    dispatch: Dispatch<'_>,
) -> Result<(Outcome, Traffic), SolveError> {
    let (job, search) = match Search::begin(task).and_then(|search| Ok((Job::new(&search)?, search))) {
        Ok(begun) => begun,
        Err(error) => {
            cancel(transport);
            return Err(error);
        }
    };
    let mut link = Link::new(transport);
    link.pass_on(&Message::Job(Box::new(job)));
    *lock(&search.continuity.link) = Some(link);
    let outcome = dispatch(&search);
    if let Some(link) = lock(&search.continuity.link).take() {
        // The answer needed no tree, but the other ranks are still waiting for one.
        search.halt(Status::Interrupted);
        stand_by(&search, link);
    }
    Ok((outcome?, search.continuity.traffic.get().copied().unwrap_or_default()))
}

/// Takes part in the solve that rank 0 leads. Setting `interrupt` stops all ranks.
pub fn follow(transport: Box<dyn Transport>, interrupt: Option<Arc<AtomicBool>>, dispatch: Dispatch<'_>) {
    let mut link = Link::new(transport);
    let first = link.first_from_parent();
    link.pass_on(&first);
    let Message::Job(job) = first else { return };
    let model = job.model.to_model().expect("rank 0 built this model");
    let mut task = Task::new(&model, job.options(interrupt));
    task.known_optimum = job.known_optimum.as_ref().map(Point::values);
    task.cost_units = job.cost_units;
    task.proof = job.proves.then(|| Arc::new(Recorder::to_memory()));
    drop(job);
    let search = Search::begin(&task).expect("rank 0 validated this job");
    *lock(&search.continuity.link) = Some(link);
    // Only rank 0's result counts. It learns from the reports whether this rank had any part in it.
    let _ = dispatch(&search);
    if let Some(link) = lock(&search.continuity.link).take() {
        stand_by(&search, link);
    }
}

impl Link {
    /// Sends a message down, and sees it off, since this rank is about to spend a while without looking at messages.
    fn pass_on(&mut self, message: &Message) {
        self.send_to_children(message);
        let began = Instant::now();
        while self.transport.as_mut().is_some_and(|transport| transport.is_sending()) {
            std::thread::sleep(polling_pause(began.elapsed()));
        }
    }

    /// Ranks that got the job sooner may already be asking for nodes; their messages are kept for later.
    fn first_from_parent(&mut self) -> Message {
        let (began, mut early) = (Instant::now(), Vec::new());
        loop {
            match self.receive() {
                Some((from, message)) if Some(from) == self.parent() => {
                    self.backlog.extend(early);
                    return message;
                }
                Some(other) => early.push(other),
                None => std::thread::sleep(polling_pause(began.elapsed())),
            }
        }
    }
}

/// Relays waves and incumbents until the end, without searching.
fn stand_by(search: &Search<'_>, link: Link) {
    Courier::new(search, &NoTree, link, None).run();
}

struct NoTree;

impl Store for NoTree {
    fn load(&self) -> Load {
        Load { threads: 0, busy: 0, waiting: 0, best_waiting: f64::INFINITY, allowance: 0 }
    }

    fn lend(&self, _: f64, _: usize) -> Vec<Parcel> {
        Vec::new()
    }

    fn adopt(&self, _: &[Parcel]) -> Result<(), String> {
        Err("nodes reached a rank that never asked for any".into())
    }

    fn census(&self, _: Option<usize>) -> Census {
        Census::default()
    }

    fn naming(&self, _: &[Parcel]) -> Naming {
        Naming::Decisions { layout: None, decisions: Vec::new() }
    }

    fn allow(&self, _: u64) {}

    fn withdraw_allowance(&self) -> u64 {
        0
    }

    fn dismiss_threads(&self) {}

    fn tick(&self) {}
}
