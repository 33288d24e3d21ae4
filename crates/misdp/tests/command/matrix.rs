//! `misdp matrix`, run as a user would.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// Standard output on success, and standard error on exit status 2.
fn matrix(arguments: &str, input: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_misdp"));
    command.arg("matrix").args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        other => panic!("exit status {other:?} on {input:?}"),
    }
}

fn analysis(input: &str) -> Value {
    serde_json::from_str(&matrix("analyze - --json", input).unwrap()).unwrap()
}

#[test]
fn every_format_gives_the_same_blocks() {
    for input in [
        "1 0 -1\n0 0 0\n-1 0 1\n",
        "\u{feff}1,0,-1\r\n0,0,0\r\n-1,0,1\r\n",
        "1,0;0;-1,0\n0;0;0\n-1;0;1\n",
        ",a,b,c\na,1,0,-1\nb,0,0,0\nc,-1,0,1\n",
        ",0,1,2\n0,1,0,-1\n1,0,0,0\n2,-1,0,1\n",
        "%%MatrixMarket matrix coordinate integer symmetric\n% note\n3 3 3\n1 1 1\n3 1 -1\n3 3 1\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 1 1\n3 1 -1.0\n1 3 -1e0\n3 3 1\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n1\n0\n-1\n0\n0\n1\n",
        "%%matrixmarket MATRIX array integer general\n3 3\n1\n0\n-1\n0\n0\n0\n-1\n0\n1\n",
    ] {
        let found = analysis(input);
        let fields = ["entries", "psd", "rank", "blocks", "signs", "permutation", "witness"].map(|name| &found[name]);
        assert_eq!(json!(fields), json!(["ternary", true, 1, [[1, 3]], [1, 0, -1], [1, 3, 2], null]), "{input}");
    }
    assert_eq!(analysis("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 2\n")["blocks"], json!([[2]]));
    assert_eq!(analysis("1 -1\n-1 1\n")["entries"], "sign");
    assert_eq!(analysis("1\n")["rank"], 1);
    assert!(matrix("analyze - --header yes", "0,1\n1,0\n0,1\n").unwrap().contains("rank        2"));
}

#[test]
fn a_matrix_that_is_not_psd_gets_a_witness() {
    let found = analysis("1 1 1\n1 1 0\n1 0 1\n");
    let fields = ["entries", "psd", "rank", "blocks", "witness"].map(|name| &found[name]);
    let witness = json!({"indices": [1, 2, 3], "vector": [1, -1, -1], "value": -1});
    assert_eq!(json!(fields), json!(["binary", false, 3, null, witness]));
}

#[test]
fn the_report_uses_the_names_in_the_file() {
    let text = matrix("analyze -", ",Ann,Bo Li,Cy\nAnn,1,-1,0\nBo Li,-1,1,0\nCy,0,0,0\n").unwrap();
    assert!(text.ends_with("blocks      +Ann -\"Bo Li\"\nzero rows   Cy\n"), "{text}");
}

#[test]
fn errors_name_the_line_and_the_entry() {
    let sparse = |body: &str| format!("%%MatrixMarket matrix coordinate integer {body}");
    for (input, line, cause) in [
        ("1 0 0\n0 1 0\n".into(), 2, "2 by 3: entry (1, 3) has no mirror image"),
        ("1 0 0\n0 1 1\n0 0 1\n".into(), 2, "entry (2, 3) is 1 but entry (3, 2) is 0"),
        ("1 0\n0 0.5\n".into(), 2, "entry (2, 2) is 0.5, but only 0, 1 and -1"),
        ("1,\n0,1\n".into(), 1, "entry (1, 2) is missing"),
        (",a,b\nb,0,1\na,1,0\n".into(), 2, "not in the order of the columns"),
        (sparse("general\n2 2 1\n2 1 1\n"), 3, "entry (1, 2) is 0 but entry (2, 1) is 1"),
        (sparse("symmetric\n2 2 2\n2 1 1\n1 2 1\n"), 4, "entry (1, 2) was already given on line 3"),
        (sparse("symmetric\n2 2 1\n3 1 1\n"), 3, "the row"),
        (sparse("symmetric\n2 2 1\n1 1 1\n2 2 1\n"), 4, "the last entry"),
        (sparse("symmetric\n99999999 99999999 0\n"), 2, "the number of rows"),
        (sparse("skew-symmetric\n2 2 0\n"), 1, "general or symmetric"),
    ] {
        let message = matrix("analyze -", &input).unwrap_err();
        let names_line = [format!("line {line}"), format!(":{line}:")].iter().any(|form| message.contains(form));
        assert!(message.contains("standard input") && names_line && message.contains(cause), "{message}");
    }
    assert!(matrix("analyze -", &sparse("symmetric\n2 2 2\n1 1 1\n")).unwrap_err().contains("entry 2 of 2"));
}

#[test]
fn counts_match_the_tables() {
    for (arguments, count) in [
        ("count 7", "4140"),
        ("count 7 --rank 2", "1094"),
        ("count 7 --rank 99", "4140"),
        ("count 6 --entries ternary", "4088"),
        ("count 4 --entries ternary --rank 2", "99"),
        ("count 65 --entries sign", "18446744073709551616"),
        ("count 5 --entries sign --rank 0", "0"),
    ] {
        assert_eq!(matrix(arguments, "").unwrap().trim_end(), count, "{arguments}");
    }
    assert!(matrix("count 3 --json", "").unwrap().contains(r#""count":"15""#));
    assert!(matrix("count 100000", "").unwrap_err().contains("--rank may be up to 250"));
    assert!(matrix("count 99999999999 --rank 0", "").unwrap_err().contains("over the limit"));
}
