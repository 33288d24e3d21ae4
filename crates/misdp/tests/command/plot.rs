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
