//! Tables as networkx, pandas, numpy and scipy write them.

use misdp_io::Source;
use misdp_problems::{Error, Format, Instance, ReadOptions, catalog};
use serde_json::json;

use crate::{answers, assert_refused, best, problem, read, values};

/// A triangle with an edge hanging from it, in an order in which no column counts the rows.
const EDGES: [(u8, u8, u8); 4] = [(0, 1, 1), (0, 2, 4), (1, 2, 2), (2, 3, 8)];
const WEIGHTED: [f64; 8] = [0.0, 8.0, 14.0, 6.0, 3.0, 11.0, 13.0, 5.0];
const UNWEIGHTED: [f64; 8] = [0.0, 1.0, 3.0, 2.0, 2.0, 3.0, 3.0, 2.0];

/// The edges below a header. In the pattern, `I` is the row's number, `U` and `V` are the ends, and `W` is the weight.
pub(crate) fn table(header: &str, pattern: &str) -> String {
    let row = |(index, &(from, to, weight)): (usize, &(u8, u8, u8))| {
        let fields = [("I", index as u8), ("U", from), ("V", to), ("W", weight)];
        fields.iter().fold(pattern.to_owned(), |row, (mark, value)| row.replace(mark, &value.to_string())) + "\n"
    };
    format!("{header}\n{}", EDGES.iter().enumerate().map(row).collect::<String>())
}

fn with_columns(text: &str, columns: &[&str], options: &ReadOptions) -> Result<Instance, Error> {
    catalog::read(&Source::from_text("t", text).with_columns(columns.iter().copied()), options)
}

fn objectives(instance: &Instance) -> Vec<f64> {
    answers(instance).iter().map(|answer| answer.objective).collect()
}

#[test]
fn the_columns_of_an_edge_list_are_found_without_a_warning() {
    for (header, pattern, expected) in [
        ("", "U V", UNWEIGHTED),
        ("", "U V W", WEIGHTED),
        ("", "U V {}", UNWEIGHTED),
        ("", "U,V,{'colour': \"it's, red\", 'length': 9, 'weight': np.float64(W.0)}", WEIGHTED),
        ("", "(0, U) (0, V) {'weight': W}", WEIGHTED),
        ("", "U.000e+00 V.000e+00 W.000e+00", WEIGHTED),
        (",u,v", "I,U,V", UNWEIGHTED),
        ("w,v,u,", "W,V,U,I", WEIGHTED),
        (",0,1", "I,U,V", UNWEIGHTED),
        ("id,node1,node2", "I,U,V", UNWEIGHTED),
        ("source,from,to", "survey,U,V", UNWEIGHTED),
        ("weight,city_a,city_b", "W,U,V", WEIGHTED),
        ("source,target,length,weight", "U,V,10I,W", WEIGHTED),
        ("first name,last name,from,to", "Ann,Lee,U,V", UNWEIGHTED),
        ("source,target,weight", "U,V.0,W", WEIGHTED),
        ("\"from\" \"to\" \"weight\"", "\"I\" U V W", WEIGHTED),
    ] {
        let text = table(header, pattern);
        let instance = read("t", &text, &problem("max-cut")).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(objectives(&instance), expected, "{text}");
        assert!(instance.notes().is_empty(), "{text}{:?}", instance.notes());
    }
    let instance = read("t", &table("id,w,u,v", "I,W,U,V"), &problem("max-cut")).unwrap();
    assert_eq!(instance.interpretation(), ["pairs from `u` and `v`, weights from `w`; not used: `id`"]);
}

#[test]
fn a_guess_comes_with_a_warning_that_names_the_flag() {
    for (header, pattern, expected) in [
        ("source,target,year", "U,V,200I", UNWEIGHTED),
        ("Unnamed: 0,friend,colour,cost,person", "I,U,red,W,V", WEIGHTED),
        ("start,end,i,j", "1990,199I,U,V", UNWEIGHTED),
        ("source,target,affinity", "U,V,W", WEIGHTED),
        ("one,other,affinity", "U,V,W", WEIGHTED),
        ("", "I,U,V,W", WEIGHTED),
    ] {
        let instance = read("t", &table(header, pattern), &problem("max-cut")).unwrap();
        assert_eq!(objectives(&instance), expected, "{header}");
        assert!(instance.notes()[0].contains("--columns"), "{header}");
    }
    for (text, flag) in [
        (table("", "I,1U,1V"), "--columns"),
        (table("", "U,V"), "--header"),
        ("person,friend\nAnn,Bo\nBo,Cy\n".into(), "--header"),
        ("3 2\n1 2\n2 3\n".into(), "--format csv"),
    ] {
        assert!(read("t", &text, &problem("max-cut")).unwrap().notes()[0].contains(flag), "{text}");
    }
}

#[test]
fn an_ambiguous_table_is_refused_until_its_columns_are_named() {
    let cut = problem("max-cut");
    for (header, pattern, cause, columns) in [
        ("from,to,length,cost", "U,V,9,W", "weights may be in any of `length`, `cost`", ["from", "TO", "cost"]),
        ("from,to,source,target,w", "7,I,U,V,W", "may be in `from`, `to` or in `source`", ["source", "target", "5"]),
        ("", "x,y,U,V,W", "--columns", ["3", "4", "5"]),
    ] {
        let text = table(header, pattern);
        assert_refused("t", &text, &cut, cause);
        assert_eq!(objectives(&with_columns(&text, &columns, &cut).unwrap()), WEIGHTED, "{text}");
    }
    let text = table("from,to,length,cost", "U,V,9,W");
    assert!(read("t", &text, &problem("clique")).is_ok());
    for (columns, cause) in [
        (&["from", "too"][..], "--columns has `too`, but the file has `from`, `to`"),
        (&["0", "1"], "positions run from 1 to 4"),
        (&["to", "2"], "names `to` twice"),
        (&["to"], "the two ends"),
    ] {
        let error = with_columns(&text, columns, &cut).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let error = with_columns("p edge 2 1\ne 1 2\n", &["1", "2"], &cut).unwrap_err().to_string();
    assert!(error.contains("--columns does not apply to dimacs"), "{error}");
}

#[test]
fn adjacency_matrices_and_lists_give_the_same_graph() {
    for text in [
        "0 1 4 0\n1 0 2 0\n4 2 0 8\n0 0 8 0\n",
        "# upper\n0.0,1.0,4.0,0.0\n0.0,0.0,2.0,0.0\n0.0,0.0,0.0,8.0\n0.0,0.0,0.0,0.0\n",
        ",0,1,2,3\n0,0,1,4,0\n1,1,0,2,0\n2,4,2,0,8\n3,0,0,8,0\n",
        "0,1,2,3\n0,1,4,0\n1,0,2,0\n4,2,0,8\n0,0,8,0\n",
        "0,1,4,0,\n1,0,2,0,\n4,2,0,8,\n0,0,8,0,\n,,,,\n",
        "node,7,5,6,9\n7,0,1,4,0\n5,1,0,2,0\n6,4,2,0,8\n9,0,0,8,0\n",
        "\td\tc\tb\ta\na\t\t4\t1\t\nb\t\t2\t\t1\nc\t8\t\t2\t4\nd\t\t8\t\t\n",
        "%%MatrixMarket matrix coordinate unsigned-integer symmetric\n4 4 4\n2 1 1\n3 2 2\n3 1 4\n4 3 8\n",
        "4 4\n0 1 1\n0 2 4\n1 2 2\n2 3 8\n",
    ] {
        assert_eq!(values("t", text, &problem("max-cut")), WEIGHTED, "{text}");
    }
    assert_eq!(values("t.adjlist", "# a graph\n0 1 2\n1 2\n2 3\n3\n", &problem("max-cut")), UNWEIGHTED);
    assert_eq!(values("t", "0 1 1\n1 0 1\n1 1 0\n", &problem("max-cut")), [0.0, 2.0, 2.0, 2.0]);
    assert_refused("t", "0 1 1 1 1\n1 0 1 1 1\n", &problem("max-cut"), "must be square, but has 2 rows and 5");
    assert_eq!(values("t", ",3,5,7\n3,,2,2\n5,2,,2\n7,2,2,\n", &problem("max-cut")).len(), 8);
    assert_refused("t", &table("u,v,weight", "U,V,"), &problem("max-cut"), "line 2: the weight is missing");
    assert_refused("t", "graph [\n  node [\n", &problem("max-cut"), "the file is GML");
    let rudy = problem("max-cut").format(Format::Rudy);
    assert_refused("t", &table("", "U V"), &rudy, "announces no vertices, but edges follow; a list without");
}

#[test]
fn names_spelled_as_decimals_keep_their_order_and_their_solutions() {
    let instance = read("t.csv", "5.0,1.0\n1.0,3.0\n", &problem("max-cut")).unwrap();
    assert_eq!(best(&instance).unwrap().solution, json!({"sides": [[5, 3], [1]]}));
    assert_eq!(instance.evaluate(&json!({"sides": [["5.0", "3.0"], ["1.0"]]})), Ok(2.0));
}

#[test]
fn the_margins_of_a_matrix_are_not_data() {
    let options = problem("matrix-completion").values([0.0, 1.0]);
    let expected = values("m", "1,1,?\n1,?,1\n?,1,1\n", &options);
    for text in [
        ",0,1,2\n0,1.0,1.0,\n1,1.0,,1.0\n2,,1.0,1.0\n",
        "user,0,1,2\n0,1,1,\n1,1,,1\n2,,1,1\n",
        "id,a,b,c\n7,1,1,\n3,1,,1\n5,,1,1\n",
        ",2020,2021,2022\np,1,1,\nq,1,,1\nr,,1,1\n",
        "0,1,2\n1.0,1.0,\n1.0,,1.0\n,1.0,1.0\n",
        "1.0 1.0 nan\n1.0 nan 1.0\nnan 1.0 1.0\n",
    ] {
        assert_eq!(values("m", text, &options), expected, "{text}");
    }
    let doubtful = "user,a,b,c\n1,1,1,\n2,1,,1\n3,,1,1\n";
    assert!(read("m", doubtful, &options).unwrap().notes()[0].contains("may just number the rows"));
    assert_eq!(objectives(&with_columns(doubtful, &["a", "b", "c"], &options).unwrap()), expected);
}

#[test]
fn cities_come_from_coordinates_or_from_distances() {
    // The corners of a rectangle of 3 by 4.
    for text in [
        "name,x,y\nA,0,0\nB,3,0\nC,3,4\nD,0,4\n",
        "y City size X\n0 A 9 0\n0 B 8 3\n4 C 7 3\n4 D 7 0\n",
        "0 0\n3 0\n3 4\n0 4\n",
        ",0,1\n0,0,0\n1,3,0\n2,3,4\n3,0,4\n",
        "0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n",
        "from,to,distance\nA,B,3\nA,C,5\nA,D,4\nB,C,4\nB,D,5\nC,D,3\n",
    ] {
        assert_eq!(values("c", text, &problem("tsp")), [14.0, 16.0, 18.0], "{text}");
    }
    let named = read("c", "name,x,y\nA,0,0\nB,1,0\nC,0,1\n", &problem("tsp")).unwrap();
    assert_eq!(best(&named).unwrap().solution, json!({"tour": ["A", "B", "C"]}));
    assert_eq!(best(&named).unwrap().objective, 1.0 + 2.0_f64.sqrt() + 1.0);
    // Three quarters of a great circle.
    let octant = values("c", "lat,lon\n0,0\n90,0\n0,90\n", &problem("tsp"))[0];
    assert!((octant - 1.5 * std::f64::consts::PI * 6371.0).abs() < 0.1, "{octant}");
    assert_refused("c", "name,x,y\nA,0,0\nB,1,0\nC,0,1\nTotal,1,1\n", &problem("tsp"), "looks like a sum");
    assert_refused("c", "p,q,r\n5,1,2\n3,7,1\n8,8,4\n2,2,9\n", &problem("tsp"), "--columns X,Y");
    assert_refused("c", "from,to,distance\nA,B,3\nA,C,5\n", &problem("tsp"), "each of the 3 pairs");
    assert_refused("c", "0,3,5,1\n3,0,4,1\n5,7,0,1\n1,1,1,0\n", &problem("tsp").format(Format::Matrix), "the way back");
}
