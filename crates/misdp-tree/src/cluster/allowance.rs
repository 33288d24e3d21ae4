//! An exact node limit across ranks. Rank 0 deals the limit out in shrinking shares, and a rank with no node gives back
//! what it has not used. Without a limit no message is sent.

use std::collections::VecDeque;

use super::message::Message;
use super::{Courier, Load};

pub(super) struct Allowances {
    is_limited: bool,
    has_asked: bool,
    /// On rank 0, what has not been dealt out, and who is waiting for some.
    reserve: u64,
    queue: VecDeque<usize>,
}

impl Allowances {
    pub(super) fn new(limit: Option<u64>) -> Self {
        Self { is_limited: limit.is_some(), has_asked: false, reserve: limit.unwrap_or(0), queue: VecDeque::new() }
    }

    pub(super) fn on_ask(&mut self, from: usize) {
        self.queue.push_back(from);
    }

    pub(super) fn on_return(&mut self, nodes: u64) {
        self.reserve += nodes;
    }
}

impl Courier<'_> {
    pub(super) fn manage_allowance(&mut self, load: Load) {
        let allowances = &mut self.allowances;
        if !allowances.is_limited {
            return;
        }
        if load.waiting > 0 && load.allowance == 0 && !std::mem::replace(&mut allowances.has_asked, true) {
            self.link.send(0, Message::AskAllowance);
        } else if load.waiting + load.busy == 0 && load.allowance > 0 {
            self.link.send(0, Message::UnusedAllowance(self.store.withdraw_allowance()));
        }
        while allowances.reserve > 0
            && let Some(rank) = allowances.queue.pop_front()
        {
            let share = allowances.reserve.div_ceil(2 * self.link.size as u64);
            allowances.reserve -= share;
            self.link.send(rank, Message::Allowance(share));
        }
    }

    pub(super) fn on_allowance(&mut self, nodes: u64) {
        self.allowances.has_asked = false;
        self.store.allow(nodes);
    }
}
