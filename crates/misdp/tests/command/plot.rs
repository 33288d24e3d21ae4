use crate::Folder;
use crate::formats::CASES;

#[test]
fn every_kind_of_solution_is_drawn_as_well_formed_svg() {
    let folder = Folder::new();
    folder.write("empty.txt", "0 0\n");
    for arguments in CASES.map(|case| case.0).into_iter().chain(["empty.txt --problem max-cut"]) {
        folder.run(&format!("solve {arguments} --threads 1 --plot out.svg"), 0);
        let svg = folder.read("out.svg");
        roxmltree::Document::parse(&svg).unwrap();
        assert!(
            !svg.contains("NaN") && !svg.contains("No solution") && svg.contains("incumbent"),
            "{arguments}: {svg}"
        );
    }
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let names = ["<script>alert(1)</script>", "a&b ]]>", "</title>"];
    folder.write("<b>.csv", format!("{0},{1},1\n{1},{2},1\n{2},\x1b[2J,1\n", names[0], names[1], names[2]));
    let (report, _) = folder.run("solve <b>.csv --problem max-cut --plot out.svg", 0);
    assert!(!report.contains('\x1b'));
    let svg = folder.read("out.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("b")));
    for name in names {
        assert!(document.descendants().any(|node| node.text() == Some(name)), "{name}");
    }
}

#[test]
fn the_cut_is_drawn_darker_and_wider_than_the_other_edges() {
    let folder = Folder::new();
    folder.write("cycle.txt", "5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n");
    folder.run("solve cycle.txt --problem max-cut --plot out.svg", 0);
    let svg = folder.read("out.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let edges = document.descendants().filter(|node| node.has_tag_name("polyline")).take(5);
    let strengths: Vec<[f64; 2]> = edges
        .map(|edge| ["stroke-width", "stroke-opacity"].map(|name| edge.attribute(name).unwrap().parse().unwrap()))
        .collect();
    // The one edge that an odd cycle leaves uncut lies at the bottom.
    let [width, opacity] = strengths[0];
    assert!(strengths[1..].iter().all(|cut| cut[0] > width && cut[1] > opacity), "{strengths:?}");
    assert!(svg.contains("(4 of 5)"));
}

#[test]
fn an_assignment_names_its_rows_and_columns() {
    let folder = Folder::new();
    folder.write("three.dat", "3\n0 5 1\n5 0 2\n1 2 0\n0 3 2\n3 0 1\n2 1 0\n");
    folder.run("solve three.dat --problem qap --plot out.svg", 0);
    let svg = folder.read("out.svg");
    assert!(svg.contains(">facility<") && svg.contains(">place<"));
    assert!(svg.matches(">3<").count() >= 3, "a row, a column and a cell: {svg}");
}

#[test]
fn a_large_sparse_graph_makes_a_small_picture() {
    let folder = Folder::new();
    let order = 700;
    let edges: String = (1..order).map(|vertex| format!("{vertex} {} 1\n", vertex + 1)).collect();
    folder.write("path.txt", format!("{order} {}\n{edges}", order - 1));
    folder.run("solve path.txt --problem max-cut --node-limit 0 --plot out.svg", 0);
    let svg = folder.read("out.svg");
    roxmltree::Document::parse(&svg).unwrap();
    assert!(svg.contains("adjacency matrix") && svg.contains("<path") && svg.len() < 30_000, "{svg}");
}
