//! The time and memory that one run of a program takes.

use std::io::{self, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

pub(super) struct Run {
    pub(super) wall: Duration,
    /// User and system time, where the platform reports it.
    pub(super) cpu: Option<Duration>,
    /// The largest resident size, where the platform reports it.
    pub(super) peak_bytes: Option<u64>,
    pub(super) succeeded: bool,
    pub(super) timed_out: bool,
    pub(super) output: String,
    pub(super) errors: String,
}

impl Run {
    pub(super) fn seconds(&self) -> f64 {
        self.wall.as_secs_f64()
    }
}

struct Exit {
    succeeded: bool,
    cpu: Option<Duration>,
    peak_bytes: Option<u64>,
}

/// Runs a command with single-threaded linear algebra, and kills it after `patience`.
pub(super) fn measure(command: &mut Command, patience: Duration) -> Result<Run> {
    // Files, unlike pipes, never make a talkative program wait.
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.env("OPENBLAS_NUM_THREADS", "1").env("OMP_NUM_THREADS", "1");
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    let started = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("cannot start {:?}: {error}", command.get_program()))?;
    let mut timed_out = false;
    let exit = loop {
        if let Some(exit) = try_wait(&mut child)? {
            break exit;
        }
        if started.elapsed() > patience && !timed_out {
            timed_out = true;
            child.kill()?;
        }
        // Pausing for a 500th of the time so far keeps the error of a timing near that share.
        std::thread::sleep((started.elapsed() / 500).min(Duration::from_millis(10)));
    };
    let wall = started.elapsed();
    let Exit { succeeded, cpu, peak_bytes } = exit;
    Ok(Run { wall, cpu, peak_bytes, succeeded, timed_out, output: contents(output)?, errors: contents(errors)? })
}

fn contents(mut file: std::fs::File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library does not report a child's resource usage")]
fn try_wait(child: &mut Child) -> io::Result<Option<Exit>> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live local variables of the right types.
    match unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage) } {
        -1 => return Err(io::Error::last_os_error()),
        0 => return Ok(None),
        _ => {}
    }
    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok(Some(Exit {
        succeeded: status == 0,
        cpu: Some(duration(usage.ru_utime) + duration(usage.ru_stime)),
        peak_bytes: Some(usage.ru_maxrss as u64 * unit),
    }))
}

#[cfg(not(unix))]
fn try_wait(child: &mut Child) -> io::Result<Option<Exit>> {
    Ok(child.try_wait()?.map(|status| Exit { succeeded: status.success(), cpu: None, peak_bytes: None }))
}
