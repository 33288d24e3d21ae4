use misdp_io::SolutionFile;
use serde_json::json;

use crate::{assert_refused, source};

#[test]
fn version_1_is_written_and_read() {
    let stored = "{\"format\":\"misdp-solution\",\"version\":1,\"problem\":\"tsp\",\"objective\":4,\"solution\":{\"tour\":[1,2]}}\n";
    let solution = SolutionFile::new(json!({"tour": [1, 2]})).with_problem("tsp").with_objective(4.0);
    let mut bytes = Vec::new();
    solution.write(&mut bytes).unwrap();
    assert_eq!(bytes, stored.as_bytes());
    assert_eq!(SolutionFile::read(&source(stored)), Ok(solution));
}

#[test]
fn values_are_read_in_every_form() {
    for text in [
        "# start\n1\n0.1\n",
        "[1, 0.1]",
        r#"{"values": [1, 0.1]}"#,
        r#"{"status": "optimal", "objective": null, "solution": {"values": [1, 0.1]}}"#,
    ] {
        assert_eq!(SolutionFile::read(&source(text)).unwrap().values(), Some(vec![1.0, 0.1]), "{text}");
    }
}

#[test]
fn other_files_are_refused() {
    let read = |text| SolutionFile::read(&source(text));
    assert_refused(read("{\"format\": \"misdp-solution\",\n\"version\": 2}"), 2, "version 1 only");
    assert_refused(read("{\"status\": \"infeasible\", \"solution\": null}"), 1, "found no solution");
    assert_refused(read("1\nNaN"), 2, "must be a number");
}
