use serde_json::{Value, json};

use crate::Folder;

#[test]
fn solutions_use_the_names_in_the_file() {
    let result = Folder::new().json("solve house.csv --problem clique");
    assert_eq!(result["solution"], json!({"vertices": ["Zoë", "Bo, Jr.", "Éa"]}));
    assert_eq!((&result["problem"], &result["version"]), (&json!("clique"), &json!(1)));
}

#[test]
fn check_rejects_with_the_cause() {
    let folder = Folder::new();
    for (input, solution, cause) in [
        ("least.dat-s", "4", "block 0 is not positive semidefinite"),
        ("least.dat-s", "4.5", "y1 = 4.5 is not an integer"),
        ("least.dat-s", "10", "row 1 is violated"),
        ("least.dat-s", "5 5", "the point has 2 values"),
        ("least.dat-s", r#"{"objective": 4, "solution": {"values": [5]}}"#, "claims the objective 4"),
        ("house.txt --problem stable-set", r#"{"vertices": [1, 2]}"#, "rejected"),
        ("house.txt --problem stable-set", r#"{"vertices": [6]}"#, "`6`"),
    ] {
        folder.write("claim", solution);
        let (report, _) = folder.run(&format!("check {input} --solution claim"), 1);
        assert!(report.contains(cause), "{solution}: {report}");
    }
}

#[test]
fn check_measures_the_worst_violations() {
    let folder = Folder::new();
    folder.write("claim", "11.25");
    let verdict: Value = serde_json::from_str(&folder.run("check least.dat-s --solution claim --json", 1).0).unwrap();
    assert_eq!(verdict["violations"]["integrality"], json!({"amount": 0.25, "at": "y1"}));
    assert_eq!(verdict["violations"]["row"], json!({"amount": 2, "at": "row 1"}));
    assert_eq!(verdict["violations"]["eigenvalue"], json!({"amount": 0, "at": null}));
}

#[test]
fn a_solution_of_the_exported_model_is_one_of_the_problem() {
    let folder = Folder::new();
    folder.run("export house.txt --problem max-cut -o out.cbf", 0);
    folder.write("out.json", folder.json("solve out.cbf").to_string());
    assert_eq!(folder.json("check house.txt --problem max-cut --solution out.json")["objective"], 18);
}

#[test]
fn a_good_start_is_kept_and_a_bad_one_is_explained() {
    let folder = Folder::new();
    folder.write("start", "7");
    let result = folder.json("solve least.dat-s --start start --time-limit 0");
    assert!(result["objective"].as_f64().unwrap() <= 7.0, "{result}");
    folder.write("start", "4");
    let (report, log) = folder.run("solve least.dat-s --start start --quiet", 0);
    assert!(log.contains("start: the start point is refused: block 0") && report.contains("optimal"), "{log}{report}");
}

#[test]
fn no_file_is_written_without_a_solution_or_over_the_input() {
    let folder = Folder::new();
    folder.write("none.dat-s", folder.read("least.dat-s").replace("-9", "-4"));
    let before = folder.file_count();
    let result = folder.json("solve none.dat-s --solution out.json");
    assert_eq!(
        (&result["status"], &result["objective"], &result["solution"]),
        (&json!("infeasible"), &json!(null), &json!(null))
    );
    folder.assert_refused("solve least.dat-s --solution missing/out.json", "cannot be written");
    folder.assert_refused("solve least.dat-s --solution ./least.dat-s", "is the input");
    folder.assert_refused("export house.txt -o out.cbf", "--problem");
    assert_eq!(folder.file_count(), before);
}
