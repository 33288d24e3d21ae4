//! How much memory the process holds, and whether the limit leaves room for more.

use crate::Search;
use crate::Status;

/// Less than this is not worth a call to the system, and is left to the tree's own watch.
const NEGLIGIBLE_BYTES: usize = 1 << 20;

impl Search<'_> {
    /// Whether the solve may go on and take this many bytes more. If they do not fit, it is over.
    pub fn has_room(&self, bytes: usize) -> bool {
        if !self.is_below_memory_limit(bytes) {
            self.halt(Status::MemoryLimit);
        }
        !self.should_stop()
    }

    /// The threads that were asked for, or fewer if the limit does not leave this many bytes for each.
    pub fn threads_with_room(&self, bytes: usize) -> usize {
        let wanted = self.options().thread_count();
        let Some(limit) = self.options().memory_limit.filter(|_| wanted > 1 && bytes >= NEGLIGIBLE_BYTES) else {
            return wanted;
        };
        let threads = (limit.saturating_sub(resident_bytes().unwrap_or(0)) / bytes).clamp(1, wanted);
        if threads < wanted {
            self.note(&format!("the memory limit leaves room for {threads} of {wanted} threads"));
        }
        threads
    }

    /// Whether the process would be within the limit with this many bytes more.
    pub fn is_below_memory_limit(&self, bytes: usize) -> bool {
        bytes < NEGLIGIBLE_BYTES
            || self
                .options()
                .memory_limit
                .is_none_or(|limit| resident_bytes().unwrap_or(0).saturating_add(bytes) <= limit)
    }
}

/// The resident set in bytes, where the system tells it.
pub(crate) fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? * 1024)
}
