//! `solve --proof` and `check --proof`.

use crate::Folder;

#[test]
fn each_kind_of_problem_is_proved_in_its_default_formulation() {
    let folder = Folder::new();
    let graphs = [
        "max-cut",
        "stable-set",
        "clique",
        "coloring",
        "max-k-cut -k 3",
        "k-colorable-subgraph -k 2",
        "partition --sizes 2,2,1",
    ];
    let graphs = graphs.map(|problem| format!("house.txt --problem {problem}"));
    let others = [
        "least.dat-s",
        "box.tsp",
        "bins.json",
        "three.json",
        "signal.json",
        "rooms.dat --problem qap",
        "bag.qkp --problem quadratic-knapsack",
    ];
    for input in graphs.iter().map(String::as_str).chain(others) {
        let plain = folder.json(&format!("solve {input} --threads 1"));
        folder.json(&format!("solve {input} --threads 2 --proof proof"));
        let verdict = folder.json(&format!("check {input} --proof proof"));
        let miss = verdict["bound"].as_f64().unwrap() - plain["objective"].as_f64().unwrap();
        assert!(miss.abs() < 1e-4 && verdict["absolute_gap"].as_f64().unwrap() < 1e-4, "{input}: {verdict}");
    }
}

#[test]
fn a_rejection_names_its_reason_and_exits_with_one() {
    let folder = Folder::new();
    folder.json("solve house.txt --problem max-cut --proof proof");
    assert!(folder.run("check house.txt --problem max-cut --proof proof", 0).0.contains("The optimum is exactly 18."));

    // The best cut leaves the edge 2-3 uncut; with this weight another is better.
    folder.write("changed.txt", folder.read("house.txt").replace("2 3 2", "2 3 20"));
    let (report, _) = folder.run("check changed.txt --problem max-cut --proof proof", 1);
    assert!(report.contains("rejected: the proof was written for another model"), "{report}");

    let proof = std::fs::read(folder.0.path().join("proof")).unwrap();
    folder.write("short", &proof[..proof.len() - 9]);
    assert!(folder.run("check house.txt --problem max-cut --proof short --json", 1).0.contains("cut short"));
    assert!(folder.run("check house.txt --problem max-cut --proof house.txt", 1).0.contains("not a misdp proof"));
    folder.assert_refused("check house.txt --problem max-cut --proof missing", "missing");
}

#[test]
fn a_proof_names_its_problem_unless_the_user_does() {
    let folder = Folder::new();
    folder.json("solve house.txt --problem partition --sizes 2,2,1 --formulation qmp2 --proof proof");
    for flags in ["", " --problem partition --sizes 2,2,1"] {
        let verdict = folder.json(&format!("check house.txt --proof proof{flags}"));
        assert!(verdict["conclusion"] == "optimal" && verdict["data"] == "written", "{verdict}");
        assert!(verdict["problem"] == "partition" && verdict["formulation"] == "qmp2", "{verdict}");
    }
    assert!(folder.run("check house.txt --proof proof", 0).0.contains("--sizes=2,2,1"));

    folder.json("solve house.txt --problem max-cut --minimize --proof proof");
    assert!(folder.run("check house.txt --proof proof", 0).0.contains("--minimize"));
    assert!(folder.run("check house.txt --problem max-cut --proof proof", 1).0.contains("another model"));
}

#[test]
fn a_check_gives_up_at_its_limits() {
    use misdp::proof::internal::{Claim, Number, Source, Step, Sum, encode};

    // A small file, each of whose steps adds up a million numbers of 65,000 bits.
    let far = |exponent| (Source::Variable(0), Number { mantissa: 1, exponent });
    let steps = [Step::Bound(Sum {
        terms: [far(i16::MAX), far(i16::MIN)].into_iter().cycle().take(1 << 20).collect(),
        factors: Vec::new(),
    })];
    let folder = Folder::new();
    folder.write("slow", encode(&Claim::default(), &[&steps[..], &steps, &steps, &[Step::End]].concat()).unwrap());
    let check = "check house.txt --problem max-cut --proof slow";
    assert!(
        folder
            .run(&format!("{check} --time-limit 0"), 1)
            .0
            .contains("not checked: checking it takes more than the time")
    );
    if cfg!(target_os = "linux") {
        assert!(folder.run(&format!("{check} --memory-limit 10 --json"), 1).0.contains("the memory limit"));
    }
}

#[test]
fn a_model_out_of_scope_leaves_no_file() {
    let folder = Folder::new();
    folder.write("free.dat-s", "2\n1\n2\n1 0\n1 1 1 1 1\n2 1 2 2 1\n0 1 1 2 1\n");
    let files = folder.file_count();
    folder.assert_refused("solve free.dat-s --proof proof", "no proof can be made");
    folder.assert_refused("solve least.dat-s --proof least.dat-s", "is the input");
    assert_eq!(folder.file_count(), files);
}
