//! Ctrl-C and the signals of schedulers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::Result;

/// Interrupts this close together count as one.
const ECHO: Duration = Duration::from_millis(250);

/// A flag that Ctrl-C or a scheduler's SIGTERM sets. A second Ctrl-C ends the program as usual.
pub(crate) fn flag() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let (interrupted, may_quit) = (Arc::clone(&flag), Arc::new(AtomicBool::new(false)));
    signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&may_quit))?;
    // Wrappers such as `timeout` deliver one interrupt twice, to the process and to its group.
    thread::Builder::new().spawn(move || {
        while !interrupted.load(Ordering::Relaxed) {
            thread::sleep(ECHO);
        }
        thread::sleep(ECHO);
        may_quit.store(true, Ordering::SeqCst);
    })?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    // The one signal that mpirun passes on without also killing its ranks.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGUSR1, Arc::clone(&flag))?;
    Ok(flag)
}
