//! Ctrl-C and the signals of schedulers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::Result;

/// Interrupts this close together count as one. Wrappers such as `timeout` deliver one twice, to the process and to its
/// group.
const ECHO: Duration = Duration::from_millis(250);

/// The default hears no signal.
#[derive(Default)]
pub(super) struct Signals {
    /// Ctrl-C or a scheduler's SIGTERM sets it.
    pub(super) flag: Arc<AtomicBool>,
    may_quit: Arc<AtomicBool>,
}

impl Signals {
    pub(super) fn register() -> Result<Self> {
        let signals = Self::default();
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&signals.may_quit))?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&signals.flag))?;
        }
        // The one signal that mpirun passes on without also killing its ranks.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGUSR1, Arc::clone(&signals.flag))?;
        Ok(signals)
    }

    /// Lets a second Ctrl-C end the program as usual, if the first is this long ago.
    pub(super) fn allow_second(&self, since_first: Duration) {
        self.may_quit.store(since_first > ECHO, Ordering::SeqCst);
    }
}
