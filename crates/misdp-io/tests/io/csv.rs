use misdp_io::csv::{self, Edge, EdgeWeights, read_matrix};
use misdp_io::{DecimalMark, Notes, Result, Source};

use crate::{assert_refused, source};

fn read_edges_with(file: &Source) -> Result<Vec<Edge<'_>>> {
    csv::read_edges_with(file, EdgeWeights::Used, &mut Notes::default())
}

fn edges(file: &Source) -> Vec<String> {
    read_edges_with(file).unwrap().iter().map(|edge| format!("{}|{}|{}", edge.from, edge.to, edge.weight)).collect()
}

#[test]
fn edge_lists_read_alike_in_every_dialect() {
    for text in [
        "Zoë,Bo B,1.5\nBo B,Al,-2\n",
        "from,to,weight\nZoë,Bo B,1.5\nBo B,Al,-2",
        "Friends, 2024\n\nSource,Target,Weight\nZoë,Bo B,1.5\n,,\nBo B,Al,-2\n",
        "Friends;;\nWer;Wen;Stärke\nZoë;Bo B;1,5\nBo B;Al;-2\n",
        "Friends, 2024\nWer,Wen,Stärke\nZoë,Bo B,1.5\nBo B,Al,-2\n",
        "Zoë;Bo B;1,5\nBo B;Al;-2,0\n",
        "sep=;\nZoë;Bo B;1.5\nBo B;Al;-2\n",
        "# a comment, with a comma\nZoë\tBo B\t1,5\nBo B\tAl\t-2\n",
        "\"Zoë\", \"Bo B\", \"1,5\",\n\"Bo B\", \"Al\", \"-2\",\n",
        "Zoë \"Bo B\"  1.5\n\"Bo B\" Al -2\n",
        ",weight,target,source\n0,1.5,Bo B,Zoë\n1,-2,Al,Bo B\n",
        ",Zoë,Bo B,1.5\n,Bo B,Al,-2\n",
    ] {
        assert_eq!(edges(&source(text)), ["Zoë|Bo B|1.5", "Bo B|Al|-2"], "{text}");
    }
    assert_eq!(edges(&source("\"a,\"\"b\"\"\",#2,3\n#2,c,1")), ["a,\"b\"|#2|3", "#2|c|1"]);
}

#[test]
fn an_unweighted_first_row_is_a_header_only_on_evidence() {
    assert_eq!(edges(&source("a,b\nb,c")), ["a|b|1", "b|c|1"]);
    assert_eq!(edges(&source("from,to\nb,c")), ["b|c|1"]);
    assert_eq!(edges(&source("left,right\n1,2")), ["1|2|1"]);
    assert_eq!(edges(&source("source,b\nb,target\nsource,target")).len(), 3);
    assert_eq!(edges(&source("Node 1,Node 2\nb,c")), ["b|c|1"]);
    assert_eq!(edges(&source("Source,Target,Id\nb,c,7")), ["b|c|1"]);
    assert_refused(read_edges_with(&source("node1,node2\nnode3,node4")), 1, "--header");
    assert!(read_edges_with(&source("from,to,weight\n")).is_err());
    let unclear = source("a,b\nc,d");
    assert_refused(read_edges_with(&unclear), 1, "--header");
    assert_eq!(edges(&unclear.clone().with_header(true)), ["c|d|1"]);
    assert_eq!(edges(&unclear.with_header(false)), ["a|b|1", "c|d|1"]);
}

#[test]
fn thousands_are_never_guessed() {
    for (text, with_point, with_comma) in [("a;b;1.234", 1.234, 1234.0), ("a\tb\t1,234", 1234.0, 1.234)] {
        assert_refused(read_edges_with(&source(text)), 1, "--decimal");
        let weight = |mark| read_edges_with(&source(text).with_decimal_mark(mark)).unwrap()[0].weight;
        assert_eq!((weight(DecimalMark::Point), weight(DecimalMark::Comma)), (with_point, with_comma));
    }
    assert_eq!(edges(&source("a;b;1.234\nb;c;2,5")), ["a|b|1234", "b|c|2.5"]);
    assert_eq!(edges(&source("a,b,\"1,234.5\"\nb,c,1.234")), ["a|b|1234.5", "b|c|1.234"]);
}

#[test]
fn faulty_edges_are_placed() {
    for (text, line, words) in [
        ("a,b,1\nb,c,NaN", 2, "must be a number"),
        ("a,b,NaN\nc,d,1", 1, "must be a number"),
        ("a,b,x\nb,c,1", 1, "must be a number"),
        ("a,b,1\nb,c,", 2, "weight is missing"),
        ("a,b,1\nb,,1", 2, "two names"),
        ("a,b,1\nb,c,1,5", 2, "more than two names"),
        ("from,to,weight\nb,c,1,5", 2, "more cells than the header"),
        ("from,to,weight,\nb,c,1,5", 2, "more cells than the header"),
        ("a,b,1\n\"b,c,1\nc,d,1", 2, "never closed"),
    ] {
        assert_refused(read_edges_with(&source(text)), line, words);
    }
}

#[test]
fn matrices_read_alike_in_every_dialect() {
    for text in [
        "1,,2.5\n,0,3\n",
        "1 ? 2.5\nNA 0 3",
        "Ratings\n\nx;y;z\n1;;2,5\n;0;3\n",
        "Ratings 2024,,,\n,x,y,z\np,1,,2.5\n,,,\nq,,0,3\n",
        "x y z\np 1 ? 2.5\nq ? 0 3",
        "x,y,z,\n1,,2.5,\n,0,3,\n",
        "1\t\t2.5\n\t0\t3\n",
    ] {
        let rows = read_matrix(&source(text)).unwrap().rows;
        assert_eq!(rows, [[Some(1.0), None, Some(2.5)], [None, Some(0.0), Some(3.0)]], "{text}");
    }
    let named = read_matrix(&source(",x,y\np,1,2\nq,3,4")).unwrap();
    assert_eq!(
        (named.row_names.unwrap(), named.column_names.unwrap()),
        (vec!["p".into(), "q".into()], vec!["x".into(), "y".into()])
    );
    assert_eq!(read_matrix(&source(",0,1\n0,5,6\n1,7,8").with_header(true)).unwrap().rows[1], [Some(7.0), Some(8.0)]);
    assert_eq!(read_matrix(&source("1,2\n,\n3,4")).unwrap().rows[1], [None, None]);
}

#[test]
fn faulty_matrices_are_placed() {
    for (text, line, words) in [
        ("1,2\n3,4,5\n6,7", 2, "has 3 cells"),
        ("1,x\n3,4", 1, "must be a number"),
        ("x,1\n3,4", 1, "must be a number"),
        ("1,2\n3,4\n,", 3, "row is empty"),
        ("p,1,2\nq,3,4\nTotal,4,6", 3, "looks like a sum"),
        ("1,2,\n3,4,", 1, "last column is empty"),
    ] {
        assert_refused(read_matrix(&source(text)), line, words);
    }
}
