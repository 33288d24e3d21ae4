use serde_json::Value;

use crate::Folder;

/// A dense graph with scrambled signs, far too hard to solve within a test.
fn folder_with_hard_graph() -> Folder {
    let pairs = (1..=200u64).flat_map(|i| (1..i).map(move |j| (i, j)));
    let sign = |i: u64, j: u64| if ((i * 211 + j).pow(3) % 10_007).is_multiple_of(2) { 1 } else { -1 };
    let edges: String = pairs.map(|(i, j)| format!("{i} {j} {}\n", sign(i, j))).collect();
    let folder = Folder::new();
    folder.write("hard.txt", format!("200 19900\n{edges}"));
    folder
}

#[track_caller]
fn assert_stopped(result: &Value, status: &str) {
    assert_eq!(result["status"], status, "{result}");
    let objective = result["objective"].as_f64().unwrap();
    assert!(
        result["bound"].as_f64().is_some_and(|bound| bound > objective) && result["solution"].is_object(),
        "{result}"
    );
}

#[test]
fn each_limit_ends_with_an_incumbent() {
    let folder = folder_with_hard_graph();
    for (limit, status) in
        [("--time-limit 0.2", "time-limit"), ("--node-limit 1", "node-limit"), ("--memory-limit 1", "memory-limit")]
    {
        assert_stopped(&folder.json(&format!("solve hard.txt --problem max-cut --threads 1 {limit}")), status);
    }
}

/// The interior-point system of 4,950 variables takes 196 MB.
#[test]
fn a_stage_that_cannot_fit_is_not_begun() {
    let folder = Folder::new();
    let edges: String = (1..=100).flat_map(|i| (1..i).map(move |j| format!("{i} {j} 1\n"))).collect();
    folder.write("complete.txt", format!("100 4950\n{edges}"));
    let line = "solve complete.txt --problem max-k-cut -k 3 --engine ipm --memory-limit 150";
    assert_stopped(&folder.json(line), "memory-limit");
    assert!(!folder.run(line, 0).1.contains("engine ipm"));
    let (_, log) = folder.run(&line.replace("150", "300 --threads 4 --node-limit 0"), 0);
    assert!(log.contains("room for 1 of 4 threads"), "{log}");
    folder_with_hard_graph()
        .assert_refused("solve hard.txt --problem max-cut --memory-limit 10 --proof p", "memory limit");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_with_an_incumbent() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = folder_with_hard_graph();
    for signal in ["INT", "TERM"] {
        let mut command = folder.command("solve hard.txt --problem max-cut --threads 1 --time-limit 60 --json");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with('*')), "the log shows no incumbent");
        // Twice, as `timeout` sends it.
        let kill = format!("kill -{signal} {0} && kill -{signal} {0}", child.id());
        assert!(Command::new("sh").arg("-c").arg(kill).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        assert_stopped(&serde_json::from_slice(&output.stdout).unwrap(), "interrupted");
    }
}

#[test]
fn an_unbounded_model_has_a_feasible_point_and_no_objective() {
    let folder = Folder::new();
    // Minimise -t over the integers t for which [t 3; 3 2] is PSD.
    folder.write("ray.dat-s", "1\n1\n2\n-1\n1 1 1 1 1\n0 1 1 2 -3\n0 1 2 2 -2\n*INTEGER\n*1\n");
    let result = folder.json("solve ray.dat-s --solution point.json");
    assert_eq!(result["status"], "unbounded", "{result}");
    assert!(result["objective"].is_null() && result["bound"].is_null() && result["gap"].is_null(), "{result}");
    assert!(result["solution"]["values"][0].as_f64().unwrap() >= 5.0, "{result}");
    folder.run("check ray.dat-s --solution point.json", 0);
}

#[test]
fn bounds_on_the_five_cycle_have_their_published_values() {
    let folder = Folder::new();
    folder.write("cycle.txt", "5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n");
    let bound = |flags: &str| folder.json(&format!("bound cycle.txt {flags}"))["bound"].as_f64().unwrap();
    let root = 5f64.sqrt();
    assert!((bound("--problem stable-set") - root).abs() < 1e-3);
    assert!((bound("--problem max-cut") - (25.0 + 5.0 * root) / 8.0).abs() < 1e-3);
    assert!((bound("--problem max-cut --cuts") - 4.0).abs() < 1e-3);
}
