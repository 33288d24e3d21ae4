//! One graph in every format, and the formats' quirks.

use misdp_io::Source;
use misdp_problems::{Format, Repeats};
use serde_json::json;

use crate::{assert_refused, best, problem, read, values};

/// A triangle with weights 1, 2 and 4, and an edge of weight 8 hanging from it.
const CLEAN: &str = "4 4\n1 2 1\n2 3 2\n1 3 4\n3 4 8\n";

#[test]
fn every_format_gives_the_same_weighted_graph() {
    let expected = [0.0, 8.0, 14.0, 6.0, 3.0, 11.0, 13.0, 5.0];
    let files = [
        ("g.0", CLEAN, Format::Rudy),
        ("g.txt", "# a graph\r\n4 5 J\r\n\r\n2\t1\t1\r\n3 2 2.0\r\n3 1 4\r\n1 4 0\r\n4 3 8", Format::Rudy),
        ("both.txt", "4 4\n1 2 1\n2 1 1\n2 3 2\n3 2 2\n1 3 4\n3 1 4\n3 4 8\n4 3 8\n", Format::Rudy),
        ("loop.txt", "4 5\n1 2 1\n2 3 2\n1 3 4\n3 4 8\n2 2 9\n", Format::Rudy),
        ("g", "c a graph\nP COL  4\t4\nE 1 2 1\ne 3 2 2\ne 1 3 4\nc\ne 3 4 8\n", Format::Dimacs),
        ("g", "% a graph\n4 4 1\n2 1 3 4\n1 1 3 2\n1 4 2 2 4 8\n3 8\n", Format::Metis),
        ("G.GRAPH", "4 4 11 2\n7 7 2 1 3 4\n7 7 1 1 3 2\n7 7 1 4 2 2 4 8\n7 7 3 8\n", Format::Metis),
        (
            "g",
            "%%MatrixMarket matrix coordinate real symmetric\n%\n4 4 4\n2 1 1\n3 2 2\n3 1 4\n4 3 8\n",
            Format::MatrixMarket,
        ),
        (
            "g",
            "%%MatrixMarket matrix array integer general\n4 4\n0 1 4 0 1 0 2 0 4 2 0 8 0 0 8 0\n",
            Format::MatrixMarket,
        ),
        ("g", "%%matrixmarket MATRIX array real symmetric\n4 4\n0\n1\n4\n0\n0\n2\n0\n0\n8\n0\n", Format::MatrixMarket),
        ("g", "from,to,weight\n3,4,8\n1,2,1\n2,3,2\n1,3,4\n", Format::Csv),
        ("g", "Maximum cut\nvon;nach;Gewicht\na;b;1,0\nb;c;2,0\na;c;4\nc;d;8\n", Format::Csv),
        ("g.txt", "a b 1\nb c 2\na c 4\nc d 8\n", Format::Csv),
        ("g.tsv", "1\t2\t1\n2\t3\t2\n1\t3\t4\n3\t4\t8\n", Format::Csv),
    ];
    for (name, text, format) in files {
        assert_eq!(Format::detect(&Source::from_text(name, text)), Some(format), "{text}");
        assert_eq!(values(name, text, &problem("max-cut")), expected, "{text}");
    }
}

#[test]
fn solutions_use_the_files_names() {
    let instance = read("g.csv", "\"Zoë, Jr.\",<b>\n<b>,7\n", &problem("stable-set")).unwrap();
    assert_eq!(best(&instance).unwrap().solution, json!({"vertices": ["Zoë, Jr.", "7"]}));
    let numbered = read("g.csv", "0,10\n10,5\n", &problem("max-cut")).unwrap();
    assert_eq!(best(&numbered).unwrap().solution, json!({"sides": [[0, 5], [10]]}));
    for (solution, reason) in [
        (json!({"sides": [[0, 5], [1]]}), "holds `1`, which the instance does not have"),
        (json!({"sides": [[0, 5], [10, 0]]}), "holds 0 twice"),
        (json!({"sides": [[0], [10]]}), "5 is missing"),
        (json!({"sides": [[0], [5], [10]]}), "two sides"),
        (json!([1, 2]), "needs a list in `sides`"),
    ] {
        assert!(numbered.evaluate(&solution).unwrap_err().to_string().contains(reason), "{solution}");
    }
}

#[test]
fn vertex_weights_count_for_stable_sets_and_cliques() {
    for text in ["p edge 3 2\nn 2 5\ne 1 2\ne 2 3\n", "3 2 10\n1 2\n5 1 3\n1 2\n"] {
        assert_eq!(best(&read("g", text, &problem("stable-set")).unwrap()).unwrap().objective, 5.0);
        assert_eq!(best(&read("g", text, &problem("clique")).unwrap()).unwrap().objective, 6.0);
        assert!(read("g", text, &problem("bisection")).unwrap().notes()[0].contains("vertex weights are ignored"));
    }
    assert_refused("g.graph", "2 1 10 2\n1 1 2\n1 1 1\n", &problem("clique"), "several weights for each vertex");
}

#[test]
fn repeated_edges_are_merged_only_when_that_is_clear() {
    let twice = "3 3\n1 2 5\n2 3 1\n2 1 5\n";
    assert_refused(
        "g",
        twice,
        &problem("max-cut"),
        "g, line 4: the pair 1 2 is also on line 2; settle it with --repeats",
    );
    assert_eq!(values("g", twice, &problem("max-cut").repeats(Repeats::Sum)), [0.0, 1.0, 11.0, 10.0]);
    assert_eq!(values("g", twice, &problem("max-cut").repeats(Repeats::Once)), [0.0, 1.0, 6.0, 5.0]);
    assert_refused("g", "2 2\n1 2 5\n2 1 6\n", &problem("max-cut").repeats(Repeats::Once), "with another weight");
    assert_eq!(values("g", twice, &problem("coloring")), [2.0, 3.0]);
    assert_eq!(values("g", "p edge 3 3\ne 1 2\ne 2 1\ne 2 3\n", &problem("max-cut")), [0.0, 1.0, 2.0, 1.0]);
}

#[test]
fn metis_is_told_from_an_edge_list_without_weights() {
    // Line i lists the neighbours of i on a 4-cycle; as an edge list that is two edges in both directions.
    let square = "4 4\n2 4\n1 3\n4 2\n3 1\n";
    assert_refused("g", square, &problem("max-cut"), "settle it with --format");
    let optimum = |name, options| best(&read(name, square, &options).unwrap()).unwrap().objective;
    assert_eq!(optimum("g.graph", problem("max-cut")), 4.0);
    assert_eq!(optimum("g", problem("max-cut").format(Format::Rudy)), 2.0);
    // Isolated vertices are blank lines, and the last of them may be missing.
    assert_eq!(read("g", "4 1\n3\n\n1\n", &problem("max-cut")).unwrap().describe(), "4 vertices, 1 edge");
}

#[test]
fn damage_is_reported_with_its_line() {
    for (name, text, wanted) in [
        ("g", "4 3\n1 2 1\n2 3 2\n", "g, line 1: the header announces 3 edges, but the file lists 2"),
        ("g", "4 1\n1 2 1\n2 3 2\n", "line 1: the header announces 1 edges, but the file lists 2"),
        ("g", "4 2\n1 2 1\n2 5 2\n", "line 3: the second vertex is 5, but must be from 1 to 4"),
        ("g", "4 2\n0 2 1\n2 4 2\n", "line 2: the first vertex is 0"),
        ("g", "4 2\n1 2 NaN\n2 3 2\n", "line 2: the weight must be a number"),
        ("g", "4 2\n1 2 1,5\n2 3 2\n", "line 2: the weight must be a number written with a decimal point"),
        ("g", "4 2\n1 2 1\n2 3\n", "line 3: the line ends before the weight"),
        ("g", "2 1\n1 2 1e300\n", "numbers must be at most 1e100"),
        ("g", "1000000000 1\n1 2 1\n", "line 1: the number of vertices is 1000000000, above the limit"),
        ("g", "90000 1\n1 2 1\n", "g: the model would hold 4.05e9 matrix coefficients"),
        ("g", "4 3\n1 2\n2 3\n", "a list without the line of counts needs --format csv"),
        ("g", "", "the file ends before the header"),
        ("g", "p edge 3 2\ne 1 2\n", "line 1: the header announces 2 edges"),
        ("g", "p cnf 3 2\n", "must be `edge` or `col`"),
        ("g.graph", "3 2\n2\n1 3\n1\n", "line 3: the edge 2 3 must be listed once at each of its ends"),
        ("g", "%%MatrixMarket matrix coordinate complex general\n", "the kind of entries must be"),
        (
            "g",
            "%%MatrixMarket matrix coordinate pattern general\n2 3 0\n",
            "line 2: an adjacency matrix must be square",
        ),
    ] {
        assert_refused(name, text, &problem("max-cut"), wanted);
    }
}
