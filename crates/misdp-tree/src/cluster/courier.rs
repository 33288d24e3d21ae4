//! The loop of the thread that talks to the other ranks. It sleeps between looks at its messages, and the searching
//! threads wake it when they run out of nodes.

use std::time::{Duration, Instant};

use super::allowance::Allowances;
use super::message::{Message, Report};
use super::sharing::Sharing;
use super::waves::Waves;
use super::{Link, Store, polling_pause};
use crate::Search;
use crate::census::Census;
use crate::encoding::encode;

/// With no other rank there are no messages to look for.
const LONELY_PAUSE: Duration = Duration::from_millis(10);
/// A flood of messages must not hold up the periodic work.
const MESSAGES_PER_ROUND: usize = 256;

pub(crate) struct Courier<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) store: &'a dyn Store,
    pub(super) link: Link,
    /// The description of this rank's strategy; `None` if it has none.
    pub(super) strategy: Option<&'a str>,
    /// Ranks with equal signatures mean the same by a node.
    pub(super) signature: u128,
    pub(super) sharing: Sharing,
    pub(super) waves: Waves,
    pub(super) allowances: Allowances,
    /// The nodes that earlier runs processed.
    pub(super) processed_before: u64,
    /// Set at the end. On rank 0 it describes the whole search.
    pub(super) last_report: Option<Report>,
}

impl<'a> Courier<'a> {
    pub(crate) fn new(search: &'a Search<'a>, store: &'a dyn Store, link: Link, strategy: Option<&'a str>) -> Self {
        Self {
            search,
            store,
            strategy,
            signature: xxhash_rust::xxh3::xxh3_128(&encode(&(search.fingerprint(), strategy))),
            sharing: Sharing::new(&link, search.options().seed),
            waves: Waves::new(),
            allowances: Allowances::new(search.options().node_limit),
            link,
            processed_before: 0,
            last_report: None,
        }
    }

    pub(crate) fn after(self, processed_before: u64) -> Self {
        Self { processed_before, ..self }
    }

    /// Serves until the search has ended on all ranks. On rank 0, returns the census of the whole tree.
    pub(crate) fn run(mut self) -> Census {
        let mut last_message = Instant::now();
        loop {
            let sent_before = self.link.traffic.messages;
            let mut received = 0;
            while received < MESSAGES_PER_ROUND
                && self.last_report.is_none()
                && let Some((from, message)) = self.link.receive()
            {
                self.handle(from, message);
                received += 1;
            }
            if self.last_report.is_none() {
                self.do_rounds();
            }
            if let Some(report) = self.last_report.take() {
                self.search.continuity.traffic.get_or_init(|| report.traffic);
                return report.census;
            }
            if received > 0 || self.link.traffic.messages > sent_before {
                last_message = Instant::now();
            }
            if self.link.backlog.is_empty() && received < MESSAGES_PER_ROUND {
                let pause = if self.link.size == 1 { LONELY_PAUSE } else { polling_pause(last_message.elapsed()) };
                std::thread::park_timeout(pause);
            }
        }
    }

    /// Everything that is not the answer to a message.
    fn do_rounds(&mut self) {
        let load = self.store.load();
        if load.busy == 0 {
            self.store.tick();
        }
        self.spread_incumbent();
        self.share_nodes(load);
        self.manage_allowance(load);
        self.advance_waves(load);
    }

    fn handle(&mut self, from: usize, message: Message) {
        match message {
            Message::Ask { need, signature } => self.on_ask(from, need, signature),
            Message::Refusal => self.sharing.on_refusal(),
            Message::Loan { number, need, parcels } => self.on_loan(from, number, need, &parcels),
            Message::Receipt { number } => self.sharing.on_receipt(number),
            Message::Incumbent { cost, point } => self.on_incumbent(from, cost, &point),
            Message::AskAllowance => self.allowances.on_ask(from),
            Message::Allowance(nodes) => self.on_allowance(nodes),
            Message::UnusedAllowance(nodes) => self.allowances.on_return(nodes),
            Message::Wave { wave, signature } => self.on_wave(wave, signature),
            Message::Report(report) => self.on_report(*report),
            Message::End => {
                self.link.send_to_children(&Message::End);
                self.last_report = Some(Report::default());
            }
            Message::Job(_) => {}
        }
    }
}
