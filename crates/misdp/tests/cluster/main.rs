//! `--checkpoint`, `--resume` and, with the feature `mpi`, `--mpi`: real processes, real signals.
#![cfg(unix)]

mod instances;
#[path = "../../../../xtask/src/cluster/launcher.rs"]
mod launcher;
#[cfg(feature = "mpi")]
mod ranks;

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use self::launcher::Launcher;

fn launcher() -> Launcher {
    // A process forked while another thread writes its copy of the program would keep that copy from running.
    static COPYING: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _copying = COPYING.lock();
    Launcher::new(Path::new(env!("CARGO_BIN_EXE_misdp"))).unwrap()
}

fn start(launcher: &Launcher, ranks: Option<usize>, arguments: &str) -> Child {
    let mut command = launcher.solve(ranks);
    command.args(arguments.split_whitespace()).arg("--json");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    loop {
        match command.spawn() {
            Err(error) if error.kind() == std::io::ErrorKind::ExecutableFileBusy => std::thread::yield_now(),
            child => return child.unwrap(),
        }
    }
}

/// Standard output must be exactly one JSON object.
fn report(output: &Output) -> Value {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn solve(launcher: &Launcher, ranks: Option<usize>, arguments: &str) -> Value {
    report(&start(launcher, ranks, arguments).wait_with_output().unwrap())
}

fn refusal(launcher: &Launcher, ranks: Option<usize>, arguments: &str) -> String {
    let output = start(launcher, ranks, arguments).wait_with_output().unwrap();
    assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[track_caller]
fn assert_optimal(report: &Value, optimum: f64) {
    assert_eq!((report["status"].as_str(), report["objective"].as_f64()), (Some("optimal"), Some(optimum)), "{report}");
}

fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(120), "still waiting for {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn signal(name: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

/// Kills runs at 20 or more random moments, resuming each time. A search that ends meanwhile is checked, and another begun.
///
/// A resumed run refuses a checkpoint in which the nodes created are not those retired plus those saved, and no run
/// ends without the same count, so a lost node shows even where the optimum was not in it.
fn kill_and_resume(ranks_of: impl Fn(usize) -> Option<usize>, kill: impl Fn(&mut Child)) {
    let launcher = launcher();
    let instance = instances::least_squares(launcher.folder(), 21);
    let path = launcher.folder().join("search");
    let mut random = Xoshiro256PlusPlus::seed_from_u64(9);
    let (mut kills, mut resumed_midway) = (0, 0);
    // The moments scale with the machine, so that a search is hit several times before it ends.
    let whole = solve(&launcher, None, &format!("{} --threads 1", instance.arguments))["seconds"].as_f64().unwrap();
    loop {
        if !path.exists() {
            solve(&launcher, None, &format!("{} --node-limit 20 --checkpoint search", instance.arguments));
        }
        let threads = 1 + kills % 2;
        let flags = format!(
            "{} --threads {threads} --checkpoint search --checkpoint-interval 0 --resume search",
            instance.arguments
        );
        let written = || path.metadata().and_then(|metadata| metadata.modified()).ok();
        let (before, mut child) = (written(), start(&launcher, ranks_of(kills), &flags));
        // A kill that comes before the tree is restored shows little.
        let killing = kills < 20 || resumed_midway < 5;
        assert!(kills < 200, "only {resumed_midway} runs resumed a search in progress");
        if killing {
            wait_until("the first checkpoint", || written() != before || child.try_wait().unwrap().is_some());
            std::thread::sleep(Duration::from_secs_f64(random.random_range(0.0..(0.5 * whole).min(0.2))));
            kill(&mut child);
        }
        let output = child.wait_with_output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(!log.contains("error:") && !log.contains("panicked"), "{log}");
        resumed_midway += usize::from(log.contains("resuming") && !log.contains("resuming 0 open"));
        if output.status.success() || !killing {
            assert_optimal(&report(&output), instance.optimum);
            if !killing {
                break;
            }
            fs::remove_file(&path).unwrap();
        } else if log.contains("resuming 0 open") {
            // The search had ended, and a job is slow enough to end that the next kill would hit it there again.
            assert_optimal(&solve(&launcher, None, &flags), instance.optimum);
            fs::remove_file(&path).unwrap();
        } else {
            kills += 1;
        }
    }
}

#[test]
fn a_search_survives_twenty_kills() {
    kill_and_resume(|_| None, |child| child.kill().unwrap());
}

#[test]
fn sigterm_and_ctrl_c_leave_a_checkpoint_with_the_same_bound() {
    let launcher = launcher();
    instances::graph(&launcher.folder().join("graph"), 150);
    for name in ["TERM", "INT"] {
        let path = launcher.folder().join(name);
        let flags = format!("graph --problem max-cut --threads 1 --checkpoint {name}");
        solve(&launcher, None, &format!("{flags} --node-limit 1"));
        let written = || path.metadata().unwrap().modified().unwrap();
        let (before, child) = (written(), start(&launcher, None, &format!("{flags} --resume {name}")));
        wait_until("the first checkpoint", || written() != before);
        std::thread::sleep(Duration::from_millis(300));
        signal(name, child.id());
        let stopped = report(&child.wait_with_output().unwrap());
        assert!(stopped["status"] == "interrupted" && stopped["bound"].is_number(), "{stopped}");
        let resumed = solve(&launcher, None, &format!("{flags} --resume {name} --node-limit 0"));
        assert_eq!([&resumed["objective"], &resumed["bound"]], [&stopped["objective"], &stopped["bound"]]);
    }
}

#[test]
fn refusals_name_the_file_and_the_reason() {
    let launcher = launcher();
    instances::least_squares(launcher.folder(), 12);
    solve(&launcher, None, "squares.cbf --node-limit 3 --checkpoint search");
    let bytes = fs::read(launcher.folder().join("search")).unwrap();
    fs::write(launcher.folder().join("half"), &bytes[..bytes.len() / 2]).unwrap();
    instances::least_squares(launcher.folder(), 11);
    for (flags, reason) in [
        ("--resume search", "search: written for another model"),
        ("--resume half", "half: damaged or cut short"),
        ("--resume missing", "missing: cannot be read"),
        ("--resume squares.cbf", "squares.cbf: not a checkpoint"),
        ("--checkpoint squares.cbf", "squares.cbf: exists and is not a checkpoint"),
        ("--checkpoint nowhere/search", "nowhere/search: cannot be written"),
        #[cfg(not(feature = "mpi"))]
        ("--mpi", "needs a build with the feature mpi"),
    ] {
        let message = refusal(&launcher, None, &format!("squares.cbf {flags}"));
        assert!(message.contains(reason), "{message}");
    }
}
