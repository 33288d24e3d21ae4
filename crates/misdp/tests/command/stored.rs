//! Files that a version of each format stored, which every later release has to open.
//!
//! A checkpoint holds each strategy's nodes field by field. If a change breaks one of these tests, raise
//! the format's version and migrate; do not write the files in `tests/stored` again.

use crate::Folder;

fn folder() -> Folder {
    Folder::with_copy_of("stored")
}

#[test]
fn each_strategy_resumes_its_stored_checkpoint() {
    for (strategy, instance) in [
        ("sign", "large.txt --problem max-cut"),
        ("packing", "large.txt --problem max-k-cut -k 3"),
        ("general", "small.txt --problem max-cut --engine ipm"),
        ("outer", "gaps.csv --problem matrix-completion --values 1,2,3,4,5 --engine lp"),
    ] {
        let folder = folder();
        let (resumed, afresh) = (
            folder.json(&format!("solve {instance} --resume {strategy}.checkpoint")),
            folder.json(&format!("solve {instance}")),
        );
        assert!(resumed["status"] == "optimal" && resumed["nodes"] != 0, "{strategy}: {resumed}");
        assert_eq!(resumed["objective"], afresh["objective"], "{strategy}");
    }
}

/// Version 2 names the open nodes in the model's own terms, so any engine can take them up.
#[test]
fn a_version_2_checkpoint_of_the_box_search_resumes_under_each_engine() {
    let (folder, instance) = (folder(), "small.txt --problem max-cut");
    let optimum = folder.json(&format!("solve {instance}"))["objective"].clone();
    for engine in ["ipm", "lp"] {
        let resumed = folder.json(&format!("solve {instance} --engine {engine} --resume boxes-2.checkpoint"));
        assert!(resumed["status"] == "optimal" && resumed["nodes"] != 0, "{engine}: {resumed}");
        assert_eq!(resumed["objective"], optimum, "{engine}");
    }
}

#[test]
fn stored_proofs_and_solutions_are_accepted() {
    let folder = folder();
    for line in ["large.txt --problem max-cut --proof sign.proof", "small.txt --problem coloring --proof packing.proof"]
    {
        assert_eq!(folder.json(&format!("check {line}"))["conclusion"], "optimal", "{line}");
    }
    assert_eq!(folder.json("check large.txt --problem max-cut --solution sign.json")["accepted"], true);
}

/// These files refer to rows in rounded decimals, which the formulations now state in whole numbers.
#[test]
fn files_about_decimal_data_meet_the_model_that_they_were_written_for() {
    let folder = folder();
    let resumed = folder.json("solve tenths.json --resume tenths.checkpoint");
    assert!(resumed["status"] == "optimal" && resumed["nodes"] != 0, "{resumed}");
    assert_eq!(resumed["objective"], folder.json("solve tenths.json")["objective"]);
    let (verdict, warning) = folder.run("check few-tenths.json --proof tenths.proof", 0);
    assert!(verdict.contains("accepted") && warning.contains("rounded"), "{verdict}{warning}");
}

/// The release took a start worth 3 by the tolerance alone, and closed the root with it.
#[test]
fn a_stored_incumbent_that_leans_on_the_tolerance_prunes_nothing() {
    let resumed = folder().json("solve leaning.cbf --resume leaning.checkpoint");
    assert!(resumed["status"] == "optimal" && (resumed["objective"].as_f64().unwrap() - 2.0).abs() < 0.05, "{resumed}");
}
