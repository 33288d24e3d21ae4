//! Impossible instances, wrong options, and files damaged at random.

use misdp_problems::{Format, ReadOptions, catalog};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{assert_refused, best, problem, programs, read, solver_files, tables, tours};

const PATH: &str = "4 3\n1 2 1\n2 3 1\n3 4 1\n";

const BINS: &str = r#"{"problem": "quadratic-bin-packing",
 "weights": [3, 4],
 "capacity": 5, "bin_cost": 1,
 "pair_costs": [[0, 2], [2, 0]]}"#;

#[test]
fn impossible_options_name_their_field() {
    for (options, wanted) in [
        (problem("partition").sizes([2, 3]), "g: `sizes` sums to 5, but the graph has 4 vertices"),
        (problem("partition").sizes([4, 0]), "`sizes` must give each class at least one vertex"),
        (problem("partition").sizes([usize::MAX, 5]), "`sizes` sums to"),
        (problem("partition"), "`--sizes` is missing"),
        (problem("bisection").sizes([2, 1, 1]), "`sizes` has 3 entries"),
        (problem("equipartition").classes(3), "`k` is 3, which does not divide 4"),
        (problem("equipartition").classes(0), "`k` is 0"),
        (problem("max-k-cut").classes(0), "`k` is 0"),
        (problem("k-colorable-subgraph").classes(0), "`k` is 0"),
        (problem("max-cut").classes(3), "`-k` does not apply to max-cut"),
        (problem("maxcut"), "did you mean `max-cut`?"),
        (problem("max-cut").format(Format::Tsplib), "max-cut is not read from tsplib files"),
        (ReadOptions::new(), "choose with --problem: max-cut, stable-set"),
    ] {
        assert_refused("g", PATH, &options, wanted);
    }
}

#[test]
fn a_formulation_that_does_not_fit_says_why() {
    let error =
        |options, formulation| read("g", PATH, &options).unwrap().build(Some(formulation)).unwrap_err().to_string();
    assert!(error(problem("partition").sizes([2, 1, 1]), "bisection").contains("needs two classes"));
    assert!(error(problem("partition").sizes([2, 2]), "vector_lifted").contains("did you mean `vector-lifted`?"));
    assert!(error(problem("max-k-cut").classes(5).exactly(true), "qmp1").contains("take qmp2"));
}

#[test]
fn an_instance_without_a_solution_is_not_an_error() {
    let heavy = BINS.replace("[3, 4]", "[3, 6]");
    for (text, options) in
        [(heavy.as_str(), ReadOptions::new()), (PATH, problem("max-k-cut").classes(usize::MAX).exactly(true))]
    {
        let instance = read("f", text, &options).unwrap();
        assert!(best(&instance).is_none() && instance.build(None).unwrap().start(0).is_none());
    }
}

#[test]
fn json_errors_name_the_line_and_the_field() {
    for (from, to, wanted) in [
        ("\"capacity\"", "\"capacty\"", "b, line 3: unknown field `capacty`"),
        ("\"bin_cost\": 1", "\"bin_cost\": -1", "line 3: `bin_cost` holds -1"),
        ("[2, 0]]", "[3, 0]]", "line 4: `pair_costs` must be symmetric"),
        ("[2, 0]]", "[2, 7]]", "line 4: `pair_costs` must have a zero diagonal"),
        ("[2, 0]]", "[2]]", "line 4: `pair_costs` has 1 entries in row 2"),
        ("[3, 4]", "[3, 4, 5]", "`pair_costs` is 2 by 2, but must be 3 by 3"),
        ("[3, 4]", "[3, NaN]", "line 2: not valid JSON"),
        ("bin-packing", "binpacking", "line 1: there is no problem `quadratic-binpacking`; did you mean"),
        ("\"problem\": \"quadratic-bin-packing\",", "", "the field `problem` is missing"),
    ] {
        assert_refused("b", &BINS.replace(from, to), &ReadOptions::new(), wanted);
    }
    assert_refused("b", BINS, &problem("qap"), "but --problem is qap");
    let short = programs::JSON.replace("[1, 1, 1]", "[1, 1]");
    assert_refused("p", &short, &ReadOptions::new(), "line 3: `constraints[0].linear` has 2 entries, but needs 3");
    assert_refused(
        "m",
        &programs::QMP.replace("\"classes\": 2", "\"classes\": 0"),
        &ReadOptions::new(),
        "line 1: `classes`",
    );
}

#[test]
fn a_count_may_be_written_as_a_decimal() {
    let text = |count: &str| format!(r#"{{"matrix": [[1, 2]], "target": [3], "max_nonzeros": {count}}}"#);
    let options = problem("sparse-least-squares");
    assert_eq!(best(&read("s", &text("1.0"), &options).unwrap()).unwrap().objective, 1.0);
    assert_refused("s", &text("-1"), &options, "s, line 1: `max_nonzeros` is -1");
    assert_refused("s", &text("1.5"), &options, "`max_nonzeros` is 1.5");
}

/// Whatever is accepted must also build or be refused, and its heuristic must not return an infeasible point.
#[test]
fn random_damage_never_panics() {
    let tour = tours::file("GEO", "3 4");
    let indexed = tables::table("id,u,v,year", "I,U,V,W");
    let dictionaries = tables::table("", "U V {'weight': W, 'a': (1, 'b')}");
    let files = [
        (indexed.as_str(), "max-cut"),
        (&dictionaries, "modularity"),
        (",0,1,2\n0,0,1,4\n1,1,0,2\n2,4,2,0\n", "max-cut"),
        ("#\n# GMT \n0 1 2\n1 2\n2\n", "clique"),
        ("name,lat,lon\nA,0,0\nB,3,0\nC,3,4\n", "tsp"),
        ("0 3 5\n3 0 4\n5 4 0\n", "tsp"),
        ("-1 -6\n0 5\n", "qubo"),
        (solver_files::QBSOLV, "qubo"),
        (solver_files::COO, "qubo"),
        (solver_files::DIMOD, "qubo"),
        (solver_files::LP, "qcqp"),
        (solver_files::MPS, "qcqp"),
        (solver_files::QPLIB, "qcqp"),
        ("min [ x ^ 2 + x * y + y ^ 2 + b * z ]\nbounds\nz <= 2\nbin b\nend", "qcqp"),
        (PATH, "max-cut"),
        ("p edge 3 2\nn 2 5\ne 1 2\ne 2 3\n", "clique"),
        ("3 2 11\n1 2 4\n5 1 4 3 6\n1 2 6\n", "bisection"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n", "coloring"),
        ("a,b,1\nb,c,2\n", "stable-set"),
        ("2\n1 2\n3 4\n5 6\n7 8\n", "qap"),
        ("k\n3\n1 2 3\n10 20\n30\n\n0\n2\n1 1 2\n", "quadratic-knapsack"),
        (r#"{"matrix": [[1, 2], [0, 4]], "target": [1, 2], "max_nonzeros": 1}"#, "sparse-least-squares"),
        (r#"{"matrix": [[1, null], [0, 0]], "values": [0, 2, 3]}"#, "matrix-completion"),
        (BINS, "quadratic-bin-packing"),
        (&tour, "tsp"),
        (programs::JSON, "qcqp"),
        (programs::LP, "qcqp"),
        (programs::BIQCRUNCH, "qcqp"),
        (programs::QPLIB, "qcqp"),
        (programs::QMP, "qmp"),
    ];
    let pieces = [
        "",
        "0",
        "1",
        "2",
        "-",
        "-1",
        "\n",
        " ",
        "1e99",
        "99999999999",
        "[",
        "]",
        "é",
        ".5",
        "inf",
        ":",
        "<=",
        ",",
        "{",
        "#",
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(8);
    for (text, name) in files {
        let mut accepted = 0;
        for _ in 0..1500 {
            let start = random.random_range(0..text.len());
            let end = (start + random.random_range(0..3)).min(text.len());
            let damaged = [&text[..start], pieces[random.random_range(0..pieces.len())], &text[end..]].concat();
            let Ok(built) = read("f", &damaged, &problem(name)).and_then(|instance| instance.build(None)) else {
                continue;
            };
            assert!(built.start(0).is_none_or(|start| built.model().check(&start).is_ok()), "{damaged}");
            accepted += 1;
        }
        assert!((1..1500).contains(&accepted), "{name}: {accepted}");
    }
}

#[test]
fn names_are_distinct_and_found() {
    for entry in catalog::problems() {
        assert!(std::ptr::eq(catalog::find(&entry.name().to_uppercase()).unwrap(), entry));
    }
    for &format in Format::ALL {
        assert_eq!(Format::from_name(format.name()), Ok(format));
    }
}
