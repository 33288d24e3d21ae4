//! The options that change a problem, and programs with mixed variables.

use misdp_model::Sense;
use misdp_problems::{Instance, ReadOptions};
use serde_json::json;

use crate::{answers, assert_refused, best, problem, read, solver_files, values};

/// A path whose vertices weigh 4, 1, 1 and 2, and whose edges weigh 5, 1 and 3.
const PATH: &str = "4 3 11\n4 2 5\n1 1 5 3 1\n1 2 1 4 3\n2 3 3\n";
const ROOMS: &str = r#"{"problem": "qap", "flows": [[1, 2, 0], [5, 0, 3], [1, 7, 2]],
 "distances": [[0, 4, 1], [2, 3, 6], [9, 1, 0]], "linear": [[0, 1, 2], [3, 0, 0], [0, 0, 8]]}"#;

/// Every formulation must hold each solution with its value, and the heuristic must keep to the options.
#[track_caller]
fn assert_lifts(instance: &Instance) {
    let answers = answers(instance);
    assert!(!answers.is_empty());
    for formulation in instance.formulations() {
        let built = instance.build(Some(formulation.name())).unwrap();
        assert_eq!(built.model().sense(), instance.sense());
        for answer in &answers {
            let point = built.encode(&answer.solution).unwrap();
            assert!((built.model().check(&point).unwrap() - answer.objective).abs() < 1e-9, "{formulation}");
            assert!((built.decode(&point).unwrap().objective - answer.objective).abs() < 1e-9, "{formulation}");
        }
        assert!(built.start(0).is_none_or(|start| built.model().check(&start).is_ok()), "{formulation}");
    }
}

#[test]
fn options_give_the_optima_worked_out_on_paper() {
    for (options, optimum) in [
        (problem("bisection"), 1.0),
        (problem("bisection").imbalance(0.0), 5.0),
        (problem("bisection").imbalance(0.25), 1.0),
        (problem("partition").sizes([3, 1]).imbalance(0.0), 3.0),
        (problem("equipartition").classes(3).imbalance(0.34), 5.0),
        (problem("bisection").sense(Sense::Maximize), 9.0),
        (problem("bisection").fix("1", 2.0).fix("2", 1.0), 8.0),
        (problem("partition").sizes([1, 3]).fix("2", 1.0), 6.0),
        (problem("max-cut").fix("1", 2.0).fix("4", 2.0), 8.0),
        (problem("max-cut").fix("1", 1.0).fix("4", 2.0).sense(Sense::Minimize), 1.0),
        (problem("max-k-cut").classes(3).exactly(true).sense(Sense::Minimize), 4.0),
        (problem("max-k-cut").classes(3).exactly(true).fix("1", 3.0).fix("2", 3.0), 4.0),
        (problem("stable-set").fix("2", 1.0), 3.0),
        (problem("clique").fix("1", 0.0), 3.0),
    ] {
        let instance = read("g", PATH, &options).unwrap();
        assert_eq!(best(&instance).unwrap().objective, optimum, "{options:?}");
        assert_lifts(&instance);
    }
}

#[test]
fn fixed_facilities_leave_the_permutations_that_agree() {
    let all = answers(&read("a", ROOMS, &ReadOptions::new()).unwrap());
    for fixed in [&[(1, 3)][..], &[(3, 1), (2, 3)], &[(1, 2), (2, 1), (3, 3)]] {
        for sense in [Sense::Minimize, Sense::Maximize] {
            let fix = |options: ReadOptions, &(facility, place): &(usize, u8)| {
                options.fix(facility.to_string(), place.into())
            };
            let instance = read("a", ROOMS, &fixed.iter().fold(ReadOptions::new().sense(sense), fix)).unwrap();
            let mut expected = all.clone();
            expected.retain(|answer| fixed.iter().all(|&(i, place)| answer.solution["permutation"][i - 1] == place));
            assert_eq!(answers(&instance), expected);
            assert_lifts(&instance);
        }
    }
}

#[test]
fn a_longest_tour_and_mixed_programs_lift_exactly() {
    let tour = read("c.csv", "x,y\n0,0\n3,0\n3,4\n0,4\n", &problem("tsp").sense(Sense::Maximize)).unwrap();
    assert_eq!(best(&tour).unwrap().objective, 18.0);
    assert_lifts(&tour);
    for text in
        [solver_files::LP, solver_files::COO, "min [ k ^ 2 - 3 k * j ]\nbounds\n-3 <= k <= 9\nj <= 5\ngen k j\nend"]
    {
        assert_lifts(&read("p", text, &ReadOptions::new()).unwrap());
    }
    let tenths = "min [ k * j ]\nst\n0.1 k + 0.2 j = 0.7\nbounds\n3 <= k <= 9\nj <= 5\ngen k j\nend";
    assert_eq!(values("p", tenths, &ReadOptions::new()), [6.0, 5.0, 0.0]);
    assert_lifts(&read("p", tenths, &ReadOptions::new()).unwrap());
    assert_eq!(values("p", solver_files::LP, &ReadOptions::new().fix("k", 0.0)), [1.0, 4.0]);
}

#[test]
fn products_with_continuous_variables_keep_their_values() {
    let text = "min [ 2 x ^ 2 - 2 x * y + y ^ 2 + 3 x * k - k ^ 2 + 5 b * z ] + z\nst\n[ x ^ 2 + y ^ 2 ] <= 50\n\
                bounds\nx free\n-2 <= z <= 3\n-1 <= k <= 4\nbin b\ngen k\nend";
    let instance = read("p", text, &ReadOptions::new()).unwrap();
    let built = instance.build(None).unwrap();
    for [b, k, x, y, z] in [[1.0, 4.0, -2.5, 0.5, -2.0], [0.0, -1.0, 3.0, 6.0, 1.5], [1.0, 2.0, 0.0, 0.0, 3.0]] {
        let expected: f64 = 2.0 * x * x - 2.0 * x * y + y * y + 3.0 * x * k - k * k + 5.0 * b * z + z;
        let point = built.encode(&json!({"x": [b, k, x, y, z]})).unwrap();
        assert!((built.model().check(&point).unwrap() - expected).abs() < 1e-9);
        assert_eq!(built.decode(&point).unwrap().objective, expected);
    }
    assert!(instance.evaluate(&json!({"x": [0, 0, 7, 7, 0]})).is_err());
    assert!(instance.evaluate(&json!({"x": [0, 0.5, 0, 0, 0]})).is_err());
}

#[test]
fn modularity_is_newmans() {
    // Two triangles joined by an edge: 6/7 of the edges lie within classes, and chance would put 1/2 there.
    let text = "6 7\n1 2 1\n1 3 1\n2 3 1\n3 4 1\n4 5 1\n4 6 1\n5 6 1\n";
    let answer = best(&read("g", text, &problem("modularity")).unwrap()).unwrap();
    assert_eq!(answer.solution, json!({"classes": [[1, 2, 3], [4, 5, 6]]}));
    assert!((answer.objective - (6.0 / 7.0 - 0.5)).abs() < 1e-15);
    assert_refused("g", "2 1\n1 2 -1\n", &problem("modularity"), "no negative one");
}

#[test]
fn options_that_make_no_sense_are_refused() {
    for (options, wanted) in [
        (problem("coloring").sense(Sense::Maximize), "`--maximize` does not apply to coloring"),
        (problem("max-cut").imbalance(0.1), "`--imbalance` does not apply"),
        (problem("bisection").imbalance(3.0), "write 3% or 0.03"),
        (problem("bisection").imbalance(-0.1), "cannot be negative"),
        (problem("bisection").fix("9", 1.0), "names `9`, which the file does not have"),
        (problem("bisection").fix("1", 1.0).fix("1", 2.0), "names `1` twice"),
        (problem("bisection").fix("1", 0.0), "must be from 1 to 2"),
        (problem("max-k-cut").classes(usize::MAX).fix("1", 1.0), "only 4 vertices"),
    ] {
        assert_refused("g", PATH, &options, wanted);
    }
    assert_refused("a", ROOMS, &ReadOptions::new().fix("1", 2.0).fix("3", 2.0), "two facilities in one place");
}
