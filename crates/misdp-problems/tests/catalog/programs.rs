//! The readers of binary programs, assignments and knapsacks, against values worked out by hand.

use misdp_io::Source;
use misdp_problems::{Format, ReadOptions};
use serde_json::json;

use crate::{assert_refused, best, problem, read, values};

/// max 3a - b + 4ab - 2bc + 1 subject to a + b + c >= 1 and 2ac + b <= 2, at 001, 010, 011, 100, 101, 110.
const EXPECTED: [f64; 6] = [1.0, 0.0, -2.0, 4.0, 4.0, 7.0];

pub(crate) const JSON: &str = r#"{"problem": "qcqp", "sense": "max",
 "objective": {"quadratic": [[0, 3, 0], [1, 0, -1], [0, -1, 0]], "linear": [3, -1, 0], "constant": 1},
 "constraints": [{"linear": [1, 1, 1], "sense": ">=", "rhs": 1},
  {"quadratic": [[0, 0, 1], [0, 1, 0], [1, 0, 0]], "sense": "<=", "rhs": 2}]}"#;

pub(crate) const LP: &str = "\\ halved\nMAXIMIZE\n obj: 3a - b + 1\n + [ 8 a * b - 4 b*c ] / 2\nSubject To\n one: a + b + c >= 1\n\
 end: [ 2 a * c + b ^2 ] <= 2\nBounds\n 0 <= c <= 1\nBinaries\n a b\nGenerals\n c\nEnd\n";

pub(crate) const BIQCRUNCH: &str = "# three variables\n1 = max\n2\n2\n{4, -2}\n1.0 2.0\n0 1 1 4 1.5\n0 1 2 2 -1\n0 1 1 2 2\n\
 0 1 3 2 -1\n0 1 4 4 1\n1 1 1 4 0.5\n1 1 2 4 0.5\n1 1 3 4 0.5\n1 2 1 1 -1\n2 1 1 3 1\n2 1 2 4 0.5\n2 2 2 2 1\n";

pub(crate) const QPLIB: &str = "! a remark\nsmall\nQBQ\nmaximize\n3 # variables\n2\n2\n2 1 8.0\n3 2 -4.0\n3.0 default\n2\n2 -1\n3 0\n\
 1.0\n1\n2 3 1 4\n4\n1 1 1\n1 2 1\n1 3 1\n2 2 1\n1.79769313486232E+308\n-1.79769313486232E+308\n1\n1 1\n\
 1.79769313486232E+308\n1\n2 2\n0\n0\n0\n0\n0\n0\n1\n2 middle\n0\n";

#[test]
fn every_format_gives_the_same_program() {
    let unhalved = "max 3 x[1] - x[2] + 1 + [ 4 x[1] * x[2] - 2 x[2] * x[3]]\nst\n1 <= x[1] + x[2] + x[3] <= inf\n\
                    - [ 2 x[1] * x[3] ] - x[2] >= -2e0\nbin x[1] x[2] x[3]\nend";
    for (text, format) in [
        (JSON, Format::Json),
        (LP, Format::Lp),
        (unhalved, Format::Lp),
        (BIQCRUNCH, Format::BiqCrunch),
        (QPLIB, Format::Qplib),
    ] {
        assert_eq!(Format::detect(&Source::from_text("-", text)), Some(format));
        assert_eq!(values("-", text, &ReadOptions::new()), EXPECTED, "{text}");
    }
}

#[test]
fn named_variables_are_read_back_by_name() {
    let instance = read("p", LP, &ReadOptions::new()).unwrap();
    assert_eq!(best(&instance).unwrap().solution, json!({"x": [1, 1, 0], "names": ["a", "b", "c"]}));
    assert_eq!(instance.evaluate(&json!({"x": [0, 1, 1], "names": ["c", "b", "a"]})), Ok(7.0));
    assert_eq!(instance.evaluate(&json!({"x": [1, 1, 1]})).unwrap_err().to_string(), "constraint 2 is violated by 1");
    assert_eq!(
        best(&read("p", QPLIB, &ReadOptions::new()).unwrap()).unwrap().solution["names"],
        json!(["1", "middle", "3"])
    );
}

#[test]
fn a_qubo_counts_entries_off_the_diagonal_twice() {
    let expected = [0.0, 5.0, -1.0, -2.0];
    assert_eq!(values("q.sparse", "2 3\n1 1 -1\n1 2 -3\n2 2 5\n", &ReadOptions::new()), expected);
    assert_eq!(values("q", "2 4\n1 1 -1\n1 2 -3\n2 1 -3\n2 2 5\n", &problem("qubo")), expected);
    assert_eq!(values("q", "-1\n0\n1\n3\n0 1 1 1 -1\n0 1 1 2 -3\n0 1 2 2 5\n", &ReadOptions::new()), expected);
    assert_eq!(
        values("q", "q\nQBB\nminimize\n2\n2\n2 1 -12\n2 2 10\n0\n1\n1 -1\n0\n1e30\n", &problem("qubo")),
        expected
    );
    assert_refused("q", LP, &problem("qubo"), "the problem with constraints is qcqp");
}

#[test]
fn models_are_left_to_their_own_readers() {
    let sdpa = [
        "1\n1\n1\n2.0\n0 1 1 1 1\n1 1 1 1 1\n",
        "\"a, b\"\n2 = m\n2 = blocks\n{2, -1}\n1, 1\n0 1 1 1 1\n",
        "1\n2\n2 -1\n1\n0 1 1 1 1\n",
    ];
    for text in sdpa.into_iter().chain(["# a model\nVER\n1\n\nOBJSENSE\nMIN\n"]) {
        assert_eq!(Format::detect(&Source::from_text("model.dat", text)), None, "{text}");
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (text, wanted) in [
        ("min [ x * y ]\nend\n", "`objective` is not convex in the product of `x` and `y`"),
        ("min x\nst\n[ x ^ 2 ] = 2\nend\n", "`constraints` is not convex"),
        ("min [ x * y ]\nbinary x\nend\n", "`bounds` must be finite for `y`, which multiplies `x`"),
        ("min x\nsemi\nx\nend\n", "line 3: semi-continuous"),
        ("min x\nst\nx <= 2 y\nbinary x y\nend\n", "line 3: expected the end of the line"),
        ("min x\nst\nx = 1 -> y = 0\nbinary x y\nend\n", "indicator constraints"),
        ("min x\nbinary x\nsos\nend\n", "the section `sos` is not supported"),
        ("min [ x ^ 3 ]\nbinary x\nend\n", "expected the exponent 2"),
        ("min [ [ x ] ]\nbinary x\nend\n", "expected a variable"),
        ("min 1,5 x\nbinary x\nend\n", "decimal point"),
        ("min x\nbinary x\n", "the file ends before `end`"),
        ("q\nQXL\nminimize\n", "line 2: the problem's type must be three letters"),
        ("q\nQBB\nminimize\n2\n1\n2 1 -12\n2 2 10\n0\n", "line 7: unexpected `2`"),
        ("q\nQBL\nminimize\n2\n19000000\n", "line 5: the number of constraints is 19000000, above the limit"),
        ("1\n0\n1\n3\n0 1 1 4 1\n", "line 5: the column is 4, but must be from 1 to 3"),
    ] {
        assert_refused("p", text, &ReadOptions::new(), wanted);
    }
}

#[test]
fn an_assignment_counts_every_ordered_pair() {
    // The identity costs 1*5 + 2*6 + 3*7 + 4*8, and the swap 1*8 + 2*7 + 3*6 + 4*5.
    assert_eq!(values("a", "2\n\n1 2\n3 4\n\n5 6 7\n8", &ReadOptions::new()), [70.0, 60.0]);
    assert_eq!(values("a", "2 60\n1 2 3 4 5 6 7 8", &problem("qap")), [70.0, 60.0]);
    let json =
        r#"{"problem": "qap", "flows": [[1, 2], [3, 4]], "distances": [[5, 6], [7, 8]], "linear": [[0, 100], [0, 1]]}"#;
    assert_eq!(values("a", json, &ReadOptions::new()), [71.0, 160.0]);
    assert_refused(
        "a",
        "2\n1 2\n3 4\n5 6\n7\n",
        &ReadOptions::new(),
        "line 5: the file ends before an entry of the second matrix",
    );
    assert_refused("a", "2\n1 2\n3 4\n5 6\n7 8\n9\n", &ReadOptions::new(), "line 6: unexpected `9`");
}

#[test]
fn a_knapsack_counts_each_pair_once() {
    let expected = [0.0, 3.0, 2.0, 1.0, 13.0];
    let json = r#"{"problem": "quadratic-knapsack", "weights": [1, 1, 2], "profits": [1, 2, 3], "capacities": [2],
                   "pair_profits": [[0, 10, 20], [10, 0, 30], [20, 30, 0]]}"#;
    for text in [
        json,
        "small\n3\n1 2 3\n10 20\n30\n\n0\n2\n1 1 2\n\nComments\n\nDensity : 100 %\n",
        "small\n3\n1\n\n1.0\t2.0\t3.0\n10\t20\n30\n\n1\t1\t2\n\n2.5\n",
    ] {
        assert_eq!(values("k.txt", text, &ReadOptions::new()), expected, "{text}");
    }
}

#[test]
fn rounding_error_does_not_break_a_capacity() {
    let text = r#"{"problem": "quadratic-bin-packing", "weights": [0.1, 0.2], "capacity": 0.3, "bin_cost": 5, "pair_costs": [[0, 1], [1, 0]]}"#;
    assert_eq!(values("b", text, &ReadOptions::new()), [6.0, 10.0]);
    let built = read("b", text, &ReadOptions::new()).unwrap().build(None).unwrap();
    assert_eq!(built.model().check(&built.encode(&json!({"bins": [[1, 2]]})).unwrap()), Ok(6.0));
}

pub(crate) const QMP: &str = r#"{"problem": "qmp", "sense": "max", "cover": "partition", "classes": 2,
 "objective": {"quadratic": [[0, 1, 0], [1, 0, 2], [0, 2, 0]], "linear": [[10, 0], [0, 0], [0, 0]]},
 "loads": [{"weights": [1, 1, 1], "sense": "=", "rhs": [2, 1]}]}"#;

#[test]
fn a_matrix_program_offers_the_formulations_that_fit() {
    assert_eq!(values("m", QMP, &ReadOptions::new()), [12.0, 10.0, 4.0]);
    let negative = r#"{"problem": "qmp", "cover": "packing", "classes": 1, "objective": {"quadratic": [[3]]},
                       "loads": [{"weights": [-1], "sense": "<=", "rhs": -1}]}"#;
    assert_eq!(values("m", negative, &ReadOptions::new()), [3.0]);
    let error = read("m", negative, &ReadOptions::new()).unwrap().build(Some("qmp1")).unwrap_err().to_string();
    assert!(error.starts_with("m: `loads` has a negative limit"), "{error}");
}

#[test]
fn a_matrix_is_completed_from_json_or_csv() {
    let json = r#"{"problem": "matrix-completion", "matrix": [[1, 2], [2, null]], "values": [4, 1, 1]}"#;
    for (name, text, options) in
        [("c", json, ReadOptions::new()), ("c", "1;2\n2,0;\n", ReadOptions::new().values([1.0, 4.0]))]
    {
        let found = values(name, text, &options);
        assert!(found.len() == 2 && (found[0] - 4.0).abs() < 1e-12 && (found[1] - 5.0).abs() < 1e-12, "{found:?}");
    }
    assert_refused("c.csv", "1,2\n2,\n", &problem("matrix-completion"), "`--values` is missing");
}
