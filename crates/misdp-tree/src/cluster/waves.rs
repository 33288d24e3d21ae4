//! Questions from rank 0 to all ranks, one at a time.
//!
//! Ranks answer at different moments, so a node could slip from one that has yet to answer to one that already has. Each
//! answer therefore covers the nodes that the rank had on loan at any time since its previous answer. Take a node that
//! exists when the wave starts: what is left of it is then counted by its holder, as open, closed or lent. So the least
//! reported bound is a valid global bound, and a wave with nothing open and nothing lent shows that the search is over.
//!
//! A checkpoint needs each node exactly once, so it takes two waves: one lets all loans arrive, the next collects. The
//! threads go on searching meanwhile. Incumbents use the same edges and go first, so rank 0 has each one before it hears
//! of the nodes that it pruned.

use std::time::{Duration, Instant};

use super::message::{Halt, Message, Report, Wave};
use super::{Courier, Load, Traffic};
use crate::checkpoint::SavedTree;
use crate::{Event, Status};

const SURVEY_PERIOD: Duration = Duration::from_millis(50);
/// A checkpoint keeps this much of the best nodes' warm starts, over all ranks.
const SAVED_WARM_BYTES: usize = 64 << 20;

pub(super) struct Waves {
    current: Option<Pending>,
    is_holding: bool,
    is_stopping: bool,
    idle: IdleClock,
    /// The rest is used on rank 0 alone.
    last_wave: Instant,
    last_busy: Instant,
    last_checkpoint: Instant,
    has_warned: bool,
}

struct Pending {
    wave: Wave,
    missing_children: usize,
    report: Report,
}

/// Integrates the number of threads without a node. It is read whenever one runs out or is given some.
struct IdleClock {
    total: Duration,
    threads: u32,
    since: Instant,
}

impl Waves {
    pub(super) fn new() -> Self {
        let now = Instant::now();
        Self {
            current: None,
            is_holding: false,
            is_stopping: false,
            idle: IdleClock { total: Duration::ZERO, threads: 0, since: now },
            last_wave: now,
            last_busy: now,
            last_checkpoint: now,
            has_warned: false,
        }
    }

    /// Whether nodes must stay where they are.
    pub(super) fn is_holding(&self) -> bool {
        self.is_holding
    }
}

impl Courier<'_> {
    pub(super) fn on_wave(&mut self, wave: Wave, signature: u128) {
        self.link.send_to_children(&Message::Wave { wave, signature });
        self.waves.is_holding = wave != Wave::Survey;
        if let Wave::Stop(cause) = wave {
            self.waves.is_stopping = true;
            if let Some(Halt(status)) = cause {
                self.search.halt(status);
            }
            self.store.dismiss_threads();
        }
        let report = Report { bystanders: (signature != self.signature).into(), ..Report::default() };
        self.waves.current = Some(Pending { wave, missing_children: self.link.children().len(), report });
    }

    pub(super) fn on_report(&mut self, report: Report) {
        if let Some(pending) = &mut self.waves.current {
            pending.missing_children -= 1;
            pending.report.merge(report);
        }
    }

    /// Answers the current wave if it can be answered; on rank 0, also starts the next.
    pub(super) fn advance_waves(&mut self, load: Load) {
        let (now, clock) = (Instant::now(), &mut self.waves.idle);
        clock.total += (now - std::mem::replace(&mut clock.since, now)) * clock.threads;
        clock.threads = load.threads.saturating_sub(load.busy + load.waiting) as u32;
        if load.busy > 0 {
            self.waves.last_busy = now;
        }
        // The end is most likely just after rank 0 has run dry.
        let period = if load.busy > 0 { SURVEY_PERIOD } else { SURVEY_PERIOD.min((now - self.waves.last_busy) / 4) };
        let is_due = self.link.size == 1 && load.busy == 0 || now - self.waves.last_wave >= period;
        if self.link.rank == 0 && self.waves.current.is_none() && !self.waves.is_stopping && is_due {
            self.on_wave(Wave::Survey, self.signature);
        }
        while let Some(Pending { wave, report: below, .. }) = self.take_answerable() {
            let mut report = self.own_report(wave);
            report.merge(below);
            self.spread_incumbent();
            match self.link.parent() {
                Some(parent) => self.link.send(parent, Message::Report(Box::new(report))),
                None => self.conclude_wave(wave, report),
            }
        }
    }

    fn take_answerable(&mut self) -> Option<Pending> {
        let (is_settled, store) = (!self.sharing.has_nodes_under_way(), self.store);
        self.waves.current.take_if(|pending| {
            pending.missing_children == 0
                && match pending.wave {
                    Wave::Survey | Wave::Collect { .. } => true,
                    Wave::Hold => is_settled,
                    Wave::Stop(_) => is_settled && store.load().busy == 0,
                }
        })
    }

    fn own_report(&mut self, wave: Wave) -> Report {
        let warm_bytes = (wave == Wave::Collect { nodes: true }).then_some(SAVED_WARM_BYTES / self.link.size);
        let (census, threads) = (self.store.census(warm_bytes), self.store.load().threads as u64);
        Report {
            census,
            lent_bound: self.sharing.take_lent_bound(),
            halt: self.search.stop_cause().map(Halt),
            numerical: self.search.is_numerical(),
            audit_failure: self.search.audit_failure().cloned(),
            bystanders: 0,
            traffic: Traffic { ranks: 1, threads, idle: self.waves.idle.total, ..self.link.traffic },
            records: self.search.task().proof.as_ref().map_or_else(Vec::new, |recorder| recorder.take()),
        }
    }

    /// Rank 0 acts on the answer of all ranks.
    fn conclude_wave(&mut self, wave: Wave, mut report: Report) {
        self.waves.last_wave = Instant::now();
        self.publish(wave, &report);
        if let Some(recorder) = &self.search.task().proof {
            report.records.drain(..).for_each(|record| recorder.add(Ok(record)));
        }
        let checkpoint = self.search.task().checkpoint.as_ref().filter(|_| self.strategy.is_some());
        let next = match wave {
            Wave::Survey => {
                let is_exhausted = report.census.open == 0 && report.lent_bound.is_none();
                let is_at_limit =
                    self.search.options().node_limit.is_some_and(|limit| report.census.processed >= limit);
                if report.halt.is_some() || is_exhausted || is_at_limit {
                    Wave::Stop(report.halt)
                } else if checkpoint
                    .is_some_and(|(_, interval)| self.waves.last_checkpoint.elapsed() >= SURVEY_PERIOD.max(*interval))
                {
                    Wave::Hold
                } else {
                    return;
                }
            }
            Wave::Hold | Wave::Stop(_) => Wave::Collect { nodes: checkpoint.is_some() },
            Wave::Collect { nodes } => {
                let is_whole = report.census.ledger.balances(report.census.open);
                if !is_whole && self.strategy.is_some() {
                    self.search.fail_audit("the nodes created are not those retired and those open".into());
                }
                // The other ranks carry on, or leave, while the file is written.
                if self.waves.is_stopping {
                    self.link.send_to_children(&Message::End);
                } else {
                    self.on_wave(Wave::Survey, self.signature);
                }
                if nodes && self.search.audit_failure().is_none() {
                    self.save(&mut report);
                }
                self.last_report = self.waves.is_stopping.then_some(report);
                return;
            }
        };
        self.on_wave(next, self.signature);
    }

    fn publish(&mut self, wave: Wave, report: &Report) {
        let lent_bound = report.lent_bound.filter(|_| !matches!(wave, Wave::Collect { .. }));
        let bound = report.census.least_bound().min(lent_bound.unwrap_or(f64::INFINITY));
        self.search.publish(report.census.processed, report.census.open, bound);
        if report.numerical {
            self.search.mark_numerical();
        }
        if let Some(step) = &report.audit_failure {
            self.search.fail_audit(step.clone());
        }
        if report.census.ledger.unbounded {
            self.search.halt(Status::Unbounded);
        }
        let is_news = report.bystanders > 0 && report.halt.is_none() && self.strategy.is_some();
        if is_news && !std::mem::replace(&mut self.waves.has_warned, true) {
            let line = format!("{} ranks chose another strategy than rank 0, and stay idle", report.bystanders);
            self.search.tell(Event::Warning(&line));
        }
    }

    /// A checkpoint that cannot be written does not end the search, and leaves the previous one in place.
    fn save(&mut self, report: &mut Report) {
        let Some(((path, _), strategy)) = self.search.task().checkpoint.as_ref().zip(self.strategy) else { return };
        let tree = SavedTree {
            strategy: strategy.to_owned(),
            processed: self.processed_before + report.census.processed,
            ledger: report.census.ledger.clone(),
            naming: self.store.naming(&report.census.parcels),
            open: std::mem::take(&mut report.census.parcels),
        };
        if let Err(error) = self.search.write_checkpoint(&self.search.checkpoint_of(Some(tree)), path) {
            self.search.tell(Event::Warning(&error.to_string()));
        }
        self.waves.last_checkpoint = Instant::now();
    }
}
