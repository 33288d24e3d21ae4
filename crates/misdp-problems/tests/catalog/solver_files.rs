//! Programs as QUBO tools and solvers write them.

use misdp_io::Source;
use misdp_model::Sense;
use misdp_problems::{Format, ReadOptions, Vartype};
use serde_json::json;

use crate::{assert_refused, best, problem, read, values};

pub(crate) const QBSOLV: &str = "c small\np qubo 0 2 2 1\n0 0 -1\n1 1 5\n0 1 -6\n";
pub(crate) const COO: &str = "# vartype=SPIN\n0 0 -0.1\n0 1 -0.6\n1 1 0.5\n";
pub(crate) const DIMOD: &str = r#"{"type": "BinaryQuadraticModel", "version": {"bqm_schema": "3.0.0"},
 "variable_labels": ["a", ["x", 1]], "variable_type": "SPIN", "offset": 2, "linear_biases": [-1, 5],
 "quadratic_biases": [-6], "quadratic_head": [0], "quadratic_tail": [1]}"#;

/// max 3a - k + 2ak - k² + 1 for a binary and k from -1 to 2, subject to 0 <= a + k <= 2 and ak <= 0.
const MIXED: [f64; 4] = [1.0, -1.0, -5.0, 2.0];
const MIXED_WITH_A: f64 = 4.0;
pub(crate) const LP: &str = "max\n obj: 3 a - k + one + [ 4 a * k - 2 k ^ 2 ] / 2\nst\n #1: 0 <= a + k <= 2\n\
 #2:\n [ a * k ] <= 0\nbounds\n -1 <= k <= 2\n one = 1\nbin\n a\ngen\n k\nsemi\nend\n";
pub(crate) const MPS: &str = "* small\nNAME\nOBJSENSE\n MAX\nROWS\n N obj\n G r\n L q\nCOLUMNS\n m 'MARKER' 'INTORG'\n\
 a obj 3 r 1\n k obj -1\n k r 1\n m 'MARKER' 'INTEND'\nRHS\n RHS obj -1\nRANGES\n r 2\nBOUNDS\n BV B a\n LO B k -1\n\
 UP k 2\nQUADOBJ\n a k 2\n k k -2\nQCMATRIX q\n a k 0.5\n k a 0.5\nENDATA\n";
pub(crate) const QPLIB: &str = "small\nQGQ\nmaximize\n2\n2\n2\n2 1 4\n2 2 -2\n3\n1\n2 -1\n1\n1\n2 2 1 2\n2\n1 1 1\n1 2 1\n\
 1e30\n0\n1\n2 -1e30\n2\n1\n2 0\n0\n1\n2 -1\n1\n1\n2 2\n1\n0\n";

#[test]
fn every_qubo_format_gives_the_same_function() {
    for (name, text) in [
        ("q", QBSOLV),
        ("q", "-1 -6\n0 5\n"),
        ("q", "-1,-2\n-4,5\n"),
        ("q", ",p,q\np,-1,-3\nq,-3,5\n"),
        ("q", "# vartype=BINARY\n0 0 -1\n0 1 -2\n1 0 -4\n1 1 5\n"),
        ("q.coo", "0 0 -1\n0 1 -6\n1 1 5\n"),
        ("q", "value,i,j\n-1,1,1\n-6,1,2\n5,2,2\n"),
        ("q", "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 -1\n1 2 -6\n2 2 5\n"),
        ("q", "%%MatrixMarket matrix array real symmetric\n2 2\n-1\n-3\n5\n"),
        ("q", "; a remark\n-1 ; min\n0\n1\n3\n; entries\n0 1 1 1 -1\n0 1 1 2 -3 ; half\n0 1 2 2 5\n"),
    ] {
        assert_eq!(values(name, text, &problem("qubo")), [0.0, 5.0, -1.0, -2.0], "{text}");
    }
    assert_refused("q", "0 1 -1\n1 2 -6\n2 0 5\n", &problem("qubo"), "--format matrix or --format coo");
    assert_refused("q", &QBSOLV.replace("2 1\n", "2 2\n"), &ReadOptions::new(), "line 2: the header announces");
    assert_refused("q", &QBSOLV.replace("1 1 5", "0 0 5"), &ReadOptions::new(), "line 4: the entry is also on line 3");
}

#[test]
fn a_sparse_matrix_gets_its_sense_and_its_constant() {
    let text = "2 3\n1 1 -1\n1 2 -3\n2 2 5\n";
    assert!(read("q.txt", text, &problem("qubo")).unwrap().notes()[0].contains("MQLib"));
    for options in [problem("qubo").sense(Sense::Maximize), ReadOptions::new().format(Format::Mqlib)] {
        let instance = read("q.txt", text, &options).unwrap();
        assert!(instance.notes().is_empty());
        assert_eq!(best(&instance).unwrap().objective, 5.0);
    }
    let with_offset = format!("# ObjectiveOffset 10\n# Vars Non-zeros\n{text}");
    assert_eq!(values("q", &with_offset, &ReadOptions::new()), [10.0, 15.0, 9.0, 8.0]);
}

#[test]
fn spins_are_solved_and_written_as_spins() {
    let instance = read("q", DIMOD, &ReadOptions::new()).unwrap();
    assert_eq!(best(&instance).unwrap().solution, json!({"x": [-1, -1], "names": ["a", "[\"x\",1]"]}));
    assert_eq!(values("q", DIMOD, &ReadOptions::new()), [-8.0, 14.0, 2.0, 0.0]);
    assert_eq!(values("q", "-1 -6\n0 5\n", &problem("qubo").vartype(Vartype::Spin)), [-10.0, 12.0, 0.0, -2.0]);
    assert_refused("q", COO, &ReadOptions::new().vartype(Vartype::Binary), "line 1: the file says SPIN");
    assert_refused("q", &DIMOD.replace("[1]}", "[2]}"), &ReadOptions::new(), "line 3: `quadratic_tail` must");
    assert!(read("q.coo", "0 1 1\n", &ReadOptions::new()).unwrap().notes()[0].contains("--vartype"));
}

#[test]
fn every_format_gives_the_same_mixed_program() {
    let full = MPS.replace("QUADOBJ\n", "QMATRIX\n k a 2\n");
    let commented = MPS.replace("* small", "*SENSE:Maximize").replace("OBJSENSE\n MAX\n", "");
    for (text, format) in
        [(LP, Format::Lp), (MPS, Format::Mps), (&full, Format::Mps), (&commented, Format::Mps), (QPLIB, Format::Qplib)]
    {
        assert_eq!(Format::detect(&Source::from_text("-", text)), Some(format));
        assert_eq!(values("-", text, &ReadOptions::new()), [&MIXED[..], &[MIXED_WITH_A]].concat(), "{text}");
        assert_eq!(read("-", text, &ReadOptions::new()).unwrap().sense(), Sense::Maximize);
    }
}

#[test]
fn a_hash_starts_a_name_or_a_comment() {
    let text =
        "# top: a + b\nmax a + #b\nst\n#note: at most one\n# c: a <= 0\n#1: a + #b <= 1\nbin\na\n#b\n#done\nend\n# x";
    assert_eq!(values("p", text, &ReadOptions::new()), [0.0, 1.0, 1.0]);
}

#[test]
fn the_bounds_of_mps_follow_its_conventions() {
    let program = |bounds: &str| {
        let text = format!("ROWS\n N o\nCOLUMNS\n m 'MARKER' 'INTORG'\n k o 1\nBOUNDS\n{bounds}\nENDATA\n");
        read("p", &text, &ReadOptions::new()).unwrap()
    };
    for (bounds, allowed) in [
        ("", [false, true, false]),
        ("LO B k 0", [false, true, true]),
        ("UP B k -1", [true, false, false]),
        ("MI B k", [true, true, true]),
        ("FX B k 7", [false, false, true]),
    ] {
        assert_eq!([-7, 1, 7].map(|k| program(bounds).evaluate(&json!({"x": [k]})).is_ok()), allowed, "{bounds}");
    }
}

#[test]
fn faults_in_mps_are_placed() {
    for (from, to, wanted) in [
        ("k r 1", "k s 1", "line 13: the row must be listed under ROWS, not `s`"),
        ("UP k 2", "SC B k 2", "line 22: semi-continuous"),
        ("QUADOBJ\n", "QMATRIX\n", "line 23: QUADOBJ must list each product once and QMATRIX twice"),
        ("ENDATA", "SOS", "the section SOS is not supported"),
        ("ENDATA", "", "the file ends before ENDATA"),
        (" G r", " G r 2", "a name cannot hold blanks"),
    ] {
        assert_refused("p", &MPS.replace(from, to), &ReadOptions::new(), wanted);
    }
}

#[test]
fn a_range_in_mps_ends_at_the_decimal_that_was_meant() {
    let text = "ROWS\n N o\n G r\nCOLUMNS\n x r 0.8\nRHS\n r 0.1\nRANGES\n r 0.7\nBOUNDS\n BV B x\nENDATA\n";
    let built = read("p", text, &ReadOptions::new()).unwrap().build(None).unwrap();
    assert!(built.model().check(&[1.0]).is_ok() && built.model().check(&[0.0]).is_err());
}
