//! TSPLIB's layouts and distance rules.

use misdp_problems::{Problem, ReadOptions, Tsp};

use crate::{assert_refused, values};

#[test]
fn every_layout_gives_the_same_matrix() {
    // d12, d13, d14, d23, d24, d34 = 1, 2, 4, 8, 16, 32.
    let layouts = [
        ("FULL_MATRIX", "99 1 2 4 1 99\n8 16 2 8 99 32 4 16 32 99"),
        ("UPPER_ROW", "1 2 4 8 16 32"),
        ("LOWER_COL", "1 2 4 8 16 32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_COL", "1 2 8 4 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_COL", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("upper_diag_col", "0 1 0 2 8 0 4 16 32 0"),
    ];
    for (layout, weights) in layouts {
        let text = format!(
            "NAME : four.tsp\nTYPE: TSP (by hand)\nCOMMENT: a, b\ndimension:4 \nEDGE_WEIGHT_TYPE: EXPLICIT\n\
             EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 1\n4 1 0\n EOF\n"
        );
        assert_eq!(values("t", &text, &ReadOptions::new()), [45.0, 51.0, 30.0], "{layout}");
    }
}

pub(crate) fn file(rule: &str, far: &str) -> String {
    let origin = " 0".repeat(far.split(' ').count());
    format!("TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n3 {far}\n1{origin}\n2{origin}\n")
}

#[test]
fn every_rule_rounds_in_its_own_way() {
    // Two cities are at the origin, so the tour is twice the distance to the third; GEO puts 1 between equal places.
    for (rule, far, length) in [
        ("EUC_2D", "1.5 2", 6.0),
        ("EUC_2D", "1 1", 2.0),
        ("CEIL_2D", "1 1", 4.0),
        ("EUC_3D", "2 3 6", 14.0),
        ("MAN_2D", "1.3 -1.3", 6.0),
        ("MAN_3D", "1 2 3", 12.0),
        ("MAX_2D", "1.2 -3.6", 8.0),
        ("MAX_3D", "1 2 3", 6.0),
        ("ATT", "10 0", 8.0),
        ("ATT", "9 3", 6.0),
        // One degree and 30 minutes along the equator is 166.99 km.
        ("GEO", "0 -1.30", 335.0),
        ("XRAY1", "359 0.5 0.25", 200.0),
        ("XRAY2", "1 3 1", 400.0),
    ] {
        assert_eq!(values("t", &file(rule, far), &ReadOptions::new()), [length], "{rule}");
    }
}

#[test]
fn damage_and_other_types_are_refused() {
    let good = file("EUC_2D", "3 4");
    let explicit = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
    for (text, wanted) in [
        (good.replace("TSP", "ATSP"), "line 1: the type `ATSP` is not supported"),
        (good.replace(": 3", ": 4") + "EOF\n", "line 8: DIMENSION announces 4 nodes, but the section lists 3"),
        (good.clone() + "4 1 1\n", "line 8: there are more data than DIMENSION announces"),
        (good.replace("2 0 0", "1 0 0"), "line 7: node 1 appears twice"),
        (good.replace("EUC_2D", "SPECIAL"), "line 3: the EDGE_WEIGHT_TYPE must be EXPLICIT or one of"),
        (good.replace("EUC_2D", "EUC_3D"), "needs 3 coordinates"),
        (good.clone() + "FIXED_EDGES_SECTION\n1 2\n-1\n", "line 8: the keyword `FIXED_EDGES_SECTION` is not supported"),
        (good.replace(": 3", ": 80000"), "line 2: the model would hold"),
        (format!("{explicit}0 1 2\n1 0 3\n2 4 0\n"), "line 7: the distances between 2 and 3 differ"),
    ] {
        assert_refused("t", &text, &ReadOptions::new(), wanted);
    }
}

#[test]
fn the_heuristic_finds_the_rim_of_points_on_a_circle() {
    let cities = 60;
    let angle = |city: usize| (city * 37 % cities) as f64 * std::f64::consts::TAU / cities as f64;
    let distances =
        ndarray::Array2::from_shape_fn((cities, cities), |(i, j)| 2.0 * ((angle(i) - angle(j)) / 2.0).sin().abs());
    let problem = Tsp::new(distances).unwrap();
    let tour = problem.improve((0..cities).collect(), 0).unwrap();
    let rim = cities as f64 * 2.0 * (std::f64::consts::PI / cities as f64).sin();
    assert!((problem.evaluate(&tour).unwrap() - rim).abs() < 1e-9);
}
