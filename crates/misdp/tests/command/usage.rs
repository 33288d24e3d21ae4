use crate::Folder;

#[test]
fn every_command_has_an_example() {
    let folder = Folder::new();
    for command in ["solve", "bound", "export", "check", "list", "matrix", "completions"] {
        let (help, _) = folder.run(&format!("{command} --help"), 0);
        assert!(help.contains(&format!("Examples:\n  misdp {command}")), "{help}");
    }
}

#[test]
fn help_wraps_to_the_width_of_the_terminal() {
    let folder = Folder::new();
    for command in ["", "solve", "bound", "export", "check", "matrix count"] {
        let output = folder.command(&format!("{command} --help")).env("COLUMNS", "60").output().unwrap();
        let help = String::from_utf8(output.stdout).unwrap();
        let mut lines = help.lines().filter(|line| !line.starts_with("Usage:"));
        assert!(help.contains("--help") && lines.all(|line| line.chars().count() <= 60), "{help}");
    }
}

#[test]
fn the_rows_of_the_log_fit_a_narrow_pane() {
    let mut model = misdp::Model::new();
    let x = model.scalar("x", misdp::Domain::integer(0.0, 3.0));
    model.minimize(x * -1234.567891).unwrap();
    for (width, has_nodes) in [(75, true), (74, true), (59, true), (39, false)] {
        let rows = std::sync::Mutex::new(String::new());
        let log = misdp::Log::new(|kind, line| {
            if kind != misdp::LineKind::Note {
                *rows.lock().unwrap() += &format!("{line}\n");
            }
        });
        let log = log.within(width);
        misdp::Solver::new(&model).observer(|event| log.observe(event)).solve().unwrap();
        let rows = rows.lock().unwrap();
        assert!(rows.contains("-3703.703673") && rows.lines().all(|line| line.len() <= width), "{rows}");
        assert_eq!(rows.contains("nodes"), has_nodes);
    }
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::new();
    for (line, words) in [
        ("solve house.txt --problem maxcut", "did you mean `max-cut`"),
        ("solve house.txt --problem max-cut --formulation sing", "did you mean `sign`"),
        ("solve house.txt --problem max-cut --format dimac", "did you mean `dimacs`"),
        ("solve house.txt --problem max-cut --engine lowrank", "low-rank"),
        ("solve house.txt", "choose with --problem"),
        ("solve house.txt --problem max-k-cut", "-k"),
        ("solve disc.cbf --problem max-cut", "--problem does not apply"),
        ("solve disc.cbf --repeats sum", "--repeats does not apply"),
        ("solve disc.cbf --solution out --plot ./out", "two outputs"),
        ("solve disc.cbf --solution out --checkpoint out", "two outputs"),
        ("solve disc.cbf --time-limit -1", "not negative"),
        ("solve disc.cbf --gap nan", "not negative"),
        ("solve disc.cbf --memory-limit 3X", "the unit"),
        ("solve missing.cbf", "missing.cbf: cannot be opened"),
        ("export disc.cbf -o out.mps", ".cbf or .dat-s"),
        ("check disc.cbf", "--solution"),
    ] {
        folder.assert_refused(line, words);
    }
}

#[test]
fn the_list_and_the_completions_name_the_problems() {
    let folder = Folder::new();
    let list = folder.json("list");
    assert_eq!(list["problems"].as_array().unwrap().len(), misdp::problems::catalog::problems().len());
    assert_eq!(list["problems"][0]["formulations"], serde_json::json!(["sign", "binary", "qcqp"]));
    for line in ["list", "completions bash", "completions zsh", "completions fish"] {
        assert!(folder.run(line, 0).0.contains("k-colorable-subgraph"), "{line}");
    }
}

#[test]
fn a_pipe_gets_no_colour_and_quiet_means_quiet() {
    let folder = Folder::new();
    let (report, log) = folder.run("solve disc.cbf", 0);
    assert!(log.contains("2 variables") && !(report + &log).contains(['\x1b', '\r']));
    assert_eq!(folder.run("solve disc.cbf --quiet", 0).1, "");
    let coloured = |no_colour: &str| {
        let output =
            folder.command("solve disc.cbf").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_colour).output().unwrap();
        output.stdout.contains(&0x1b)
    };
    assert!(coloured("") && !coloured("1"));
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let folder = Folder::new();
    for line in
        ["list", "solve disc.cbf", "solve disc.cbf --json", "export disc.cbf -o -", "completions bash", "--help"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
}
