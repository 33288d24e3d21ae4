//! Jobs under `mpirun`, with all ranks on this machine.

use std::fs;
use std::io::Write;
use std::process::Child;

use super::{assert_optimal, instances, kill_and_resume, launcher, refusal, report, signal, solve, start, wait_until};

/// The processes that `mpirun` started.
fn ranks_of(job: &Child) -> Vec<u32> {
    let children = fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap_or_default();
    children.split_whitespace().map(|process| process.parse().unwrap()).collect()
}

/// The arguments for the smallest of these graphs whose tree is worth sharing, which depends on the engines' strength.
fn graph_with_a_tree(launcher: &super::Launcher, orders: [usize; 5], problem: impl Fn(usize) -> String) -> String {
    let mut candidates = orders.into_iter().map(|order| {
        instances::graph(&launcher.folder().join("graph"), order);
        format!("graph --problem {}", problem(order))
    });
    let nodes = |arguments: &str| solve(launcher, None, &format!("{arguments} --threads 1"))["nodes"].as_u64();
    candidates.find(|arguments| nodes(arguments) >= Some(15)).expect("a larger graph is needed")
}

fn max_cut(launcher: &super::Launcher) -> String {
    graph_with_a_tree(launcher, [75, 80, 85, 90, 100], |_| "max-cut".into())
}

fn assert_ranks_agree(launcher: &super::Launcher, arguments: &str) -> f64 {
    let alone = solve(launcher, None, &format!("{arguments} --threads 1"));
    let optimum = alone["objective"].as_f64().unwrap();
    assert_optimal(&alone, optimum);
    let mut moved = 0;
    for (ranks, threads) in [(1, 1), (2, 1), (3, 2), (4, 1)] {
        let together = solve(launcher, Some(ranks), &format!("{arguments} --threads {threads}"));
        assert_optimal(&together, optimum);
        assert!(together["ranks"] == ranks && together["threads"] == ranks * threads, "{together}");
        moved += together["moved_nodes"].as_u64().unwrap();
    }
    assert!(moved > 0, "the instance is too easy to show anything: {alone}");
    optimum
}

#[test]
fn ranks_agree_on_a_max_cut() {
    let launcher = launcher();
    assert_ranks_agree(&launcher, &max_cut(&launcher));
}

#[test]
fn ranks_agree_on_a_partition() {
    let launcher = launcher();
    let partition = |order: usize| format!("partition --sizes {},{},{}", order / 3 + 1, order / 3, order / 3 - 1);
    assert_ranks_agree(&launcher, &graph_with_a_tree(&launcher, [27, 30, 33, 36, 42], partition));
}

#[test]
fn ranks_agree_on_a_general_model_with_either_engine() {
    let launcher = launcher();
    let instance = instances::least_squares(launcher.folder(), 14);
    for engine in ["ipm", "lp"] {
        assert_eq!(
            assert_ranks_agree(&launcher, &format!("{} --engine {engine}", instance.arguments)),
            instance.optimum
        );
    }
}

#[test]
fn the_ranks_write_one_proof_that_checks() {
    let launcher = launcher();
    instances::least_squares(launcher.folder(), 12);
    for instance in [&max_cut(&launcher), "squares.cbf"] {
        let solved = solve(&launcher, Some(3), &format!("{instance} --threads 1 --proof proof"));
        assert!(solved["status"] == "optimal" && solved["moved_nodes"].as_u64() > Some(0), "{solved}");
        let mut check = std::process::Command::new(env!("CARGO_BIN_EXE_misdp"));
        check.args(format!("check {instance} --proof proof --json").split(' ')).current_dir(launcher.folder());
        let checked = report(&check.output().unwrap());
        assert!(checked["conclusion"] == "optimal" && checked["objective"] == solved["objective"], "{checked}");
    }
}

#[test]
fn only_rank_0_reads_and_prints() {
    let launcher = launcher();
    let instance = instances::least_squares(launcher.folder(), 10);
    // Only rank 0 has a standard input.
    let mut job = start(&launcher, Some(3), "- --threads 1");
    job.stdin.take().unwrap().write_all(&fs::read(launcher.folder().join(instance.arguments)).unwrap()).unwrap();
    let output = job.wait_with_output().unwrap();
    assert_optimal(&report(&output), instance.optimum);
    assert_eq!(String::from_utf8(output.stderr).unwrap().matches("model:").count(), 1);
    instances::graph(&launcher.folder().join("graph"), 10);
    let without_signs = "graph --problem max-k-cut -k 3 --engine low-rank";
    for flags in ["missing.cbf", "squares.cbf --resume missing", without_signs] {
        assert_eq!(refusal(&launcher, Some(3), flags).matches("error:").count(), 1, "{flags}");
    }
}

#[test]
fn limits_hold_for_the_whole_job() {
    let launcher = launcher();
    let instance = instances::least_squares(launcher.folder(), 17);
    let stopped = solve(&launcher, Some(3), "squares.cbf --engine ipm --threads 1 --node-limit 100");
    assert!(stopped["status"] == "node-limit" && stopped["nodes"] == 100, "{stopped}");
    assert!(stopped["bound"].as_f64().unwrap() <= instance.optimum);
    // Its model takes several pieces to send.
    instances::graph(&launcher.folder().join("graph"), 400);
    assert_eq!(solve(&launcher, Some(2), "graph --problem max-cut --threads 1 --time-limit 2")["status"], "time-limit");
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_to_one_rank_stops_the_job_with_a_checkpoint() {
    let launcher = launcher();
    instances::graph(&launcher.folder().join("graph"), 150);
    let (flags, path) = ("graph --problem max-cut --threads 1 --checkpoint search", launcher.folder().join("search"));
    let job = start(&launcher, Some(3), &format!("{flags} --checkpoint-interval 0"));
    wait_until("a checkpoint with warm nodes", || path.metadata().is_ok_and(|file| file.len() > 100_000));
    signal("TERM", ranks_of(&job)[2]);
    let stopped = report(&job.wait_with_output().unwrap());
    assert!(stopped["status"] == "interrupted" && stopped["bound"].is_number(), "{stopped}");
    let resumed = solve(&launcher, None, &format!("{flags} --resume search --node-limit 0"));
    assert_eq!([&resumed["objective"], &resumed["bound"]], [&stopped["objective"], &stopped["bound"]]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_survives_twenty_lost_ranks() {
    kill_and_resume(
        |kills| Some(2 + kills % 3),
        |job| {
            // The rank may have just ended by itself. Its launcher ends the others.
            if let Some(rank) = ranks_of(job).into_iter().min_by_key(|process| process % 3) {
                let _ = std::process::Command::new("sh").args(["-c", &format!("kill -KILL {rank}")]).output();
            }
        },
    );
}
