use std::fs::File;

use crate::Folder;

/// Each file with its optimum, small enough to work out on paper.
pub(crate) const CASES: [(&str, f64); 20] = [
    ("house.txt --problem max-cut", 18.0),
    ("house.col --problem max-cut", 18.0),
    ("house.graph --problem max-cut", 18.0),
    ("house.mtx --problem max-cut", 18.0),
    ("house.csv --problem max-cut", 18.0),
    ("three.sparse --problem qubo", -3.0),
    ("three.lp", -3.0),
    ("three.bc", -3.0),
    ("three.qplib", -3.0),
    ("three.json", -3.0),
    ("rooms.dat --problem qap", 24.0),
    ("box.tsp", 24.0),
    ("table.tsp", 10.0),
    ("bag.qkp", 16.0),
    ("bags.qmkp", 22.0),
    ("bins.json", 21.0),
    ("signal.json", 2.0 / 3.0),
    ("ratings.csv --values 1,4", 4.0),
    ("least.dat-s", 5.0),
    ("disc.cbf", 3.0),
];

#[test]
fn every_format_is_solved_and_its_solution_accepted() {
    let folder = Folder::new();
    for (arguments, optimum) in CASES {
        folder.assert_optimum(&format!("{arguments} --solution out.json"), optimum);
        let verdict = folder.json(&format!("check {arguments} --solution out.json"));
        assert!((verdict["objective"].as_f64().unwrap() - optimum).abs() < 1e-4, "{arguments}: {verdict}");
    }
}

#[test]
fn every_format_survives_being_saved_on_windows_under_another_name() {
    let folder = Folder::new();
    for (arguments, _) in CASES {
        let (file, flags) = arguments.split_once(' ').unwrap_or((arguments, ""));
        let text = format!("\u{feff}{}", folder.read(file).trim_end().replace('\n', " \r\n"));
        folder.write("SAVED.TXT", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        let model = |file: &str| folder.run(&format!("export {file} {flags} -o -"), 0).0;
        assert_eq!(model("SAVED.TXT"), model(file), "{file}");
    }
}

#[test]
fn an_exported_model_has_the_same_optimum() {
    let folder = Folder::new();
    for name in ["out.cbf", "out.dat-s", "OUT.CBF.GZ", "out.dat-s.gz"] {
        for (arguments, optimum) in [("house.txt --problem max-cut", 18.0), ("rooms.dat --problem qap", 24.0)] {
            folder.run(&format!("export {arguments} -o {name}"), 0);
            folder.assert_optimum(name, optimum);
        }
    }
    let packed = File::open(folder.0.path().join("out.dat-s.gz")).unwrap();
    let output = folder.command("solve - --json").stdin(packed).output().unwrap();
    assert!(output.stdout.starts_with(br#"{"status":"optimal","objective":24,"bound":24,"gap":0,"nodes":"#));
}

#[test]
fn faults_name_the_file_the_line_and_the_cause() {
    let folder = Folder::new();
    for (name, text, flags, message) in [
        ("a.txt", "3 2\n1 2 1\n2 4 1\n", "--problem max-cut", "a.txt, line 3: the second vertex is 4"),
        ("a.txt", "1000000000 1\n1 2 1\n", "--problem max-cut", "a.txt, line 1: the number of vertices is 1000000000"),
        ("a.txt", "90000 1\n1 2 1\n", "--problem max-cut --formulation sign", "a.txt: "),
        ("a.csv", "a,b\nc,d\n", "--problem max-cut", "--header"),
        ("a.cbf", "VER\n1\nVAR\n3 1\nSVECPSD 3\n", "", "a.cbf, line 5: vectorised PSD cones"),
        ("a.dat-s", "1\n40\n", "", "a.dat-s, line 2: the file ends"),
        ("a.txt", "\n", "", "a.txt: the file is empty"),
    ] {
        folder.write(name, text);
        folder.assert_refused(&format!("solve {name} {flags}"), message);
    }
    folder.write("huge.dat-s", format!("1\n1000\n{}\n1\n", "100000 ".repeat(1000)));
    folder.assert_refused("solve huge.dat-s", "cannot fit in memory");
    folder.assert_refused("check huge.dat-s --solution -", "cannot fit in memory");
}

#[test]
fn the_flags_reach_the_problem_and_the_log_names_the_columns() {
    let folder = Folder::new();
    folder.write("path.csv", "a,b,cost,length\nAnn,Bo,5,1\nBo,Cy,1,1\nCy,Di,3,1\n");
    folder.assert_refused("solve path.csv --problem max-cut", "--columns");
    let path = "path.csv --columns a,b,cost --problem";
    assert!(folder.run(&format!("solve {path} max-cut"), 0).1.contains("weights from `cost`; not used: `length`"));
    folder.assert_optimum(&format!("{path} bisection --maximize"), 9.0);
    folder.assert_optimum(&format!("{path} bisection --imbalance 50% --fix Ann=2,Bo=1"), 5.0);
    let result = folder.json(&format!("solve {path} max-cut --minimize --fix Ann=2 --fix Di=1"));
    assert_eq!(result["solution"].to_string(), r#"{"sides":[["Cy","Di"],["Ann","Bo"]]}"#);
    folder.assert_refused("solve least.dat-s --maximize", "--maximize does not apply");
}

#[test]
fn a_program_with_continuous_variables_is_solved() {
    let folder = Folder::new();
    // (x - k)² + (x - 2.6)² is least at k = 3 and x = 2.8, and b z at b = 1 and z = -2.
    let objective = "min -5.2 x + 6.76 + b + [ 2 x ^ 2 - 2 x * k + k ^ 2 + b * z ]";
    folder.write("mixed.lp", format!("{objective}\nbounds\nx free\n-2 <= z <= 5\nk <= 9\nbin b\ngen k\nend\n"));
    folder.assert_optimum("mixed.lp --solution out.json", 0.08 - 1.0);
    assert_eq!(folder.json("check mixed.lp --solution out.json")["accepted"], true);
}
