//! Large sparse graphs get a partial block, and files about the full block still meet it.

use crate::Folder;

/// Writes a torus whose odd width leaves one edge of each row uncut, and returns its maximum cut.
fn write_torus(folder: &Folder, width: usize, height: usize) -> f64 {
    let at = |x: usize, y: usize| y % height * width + x % width + 1;
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let edges = cells.flat_map(|(x, y)| [at(x + 1, y), at(x, y + 1)].map(|to| format!("{} {to} 1\n", at(x, y))));
    let order = width * height;
    folder.write("torus.txt", format!("{order} {}\n{}", 2 * order, edges.collect::<String>()));
    (2 * order - height) as f64
}

const TORUS: &str = "torus.txt --problem max-cut";

#[test]
fn a_graph_too_large_for_the_full_block_is_solved_and_checked_but_not_exported() {
    let folder = Folder::new();
    let best = write_torus(&folder, 5, 4000);
    folder.assert_optimum(&format!("{TORUS} --memory-limit 300 --solution cut.json"), best);
    assert_eq!(folder.json(&format!("check {TORUS} --solution cut.json"))["accepted"], true);
    let files = folder.file_count();
    folder.assert_refused(&format!("export {TORUS} -o torus.cbf"), "torus.txt");
    assert_eq!(folder.file_count(), files);
}

#[test]
fn the_export_has_the_full_block_and_is_solved_as_a_graph() {
    let folder = Folder::new();
    let best = write_torus(&folder, 5, 30);
    folder.run(&format!("export {TORUS} -o torus.cbf"), 0);
    let (_, log) = folder.run("solve torus.cbf --threads 1 --solution values.json", 0);
    assert!(log.contains("a block of order 150") && log.contains("partial sign block"), "{log}");
    assert_eq!(folder.json(&format!("check {TORUS} --solution values.json"))["accepted"], true);
    folder.assert_optimum(&format!("{TORUS} --start values.json"), best);
}

#[test]
fn proofs_and_checkpoints_of_the_full_block_meet_their_model() {
    let folder = Folder::new();
    let best = write_torus(&folder, 3, 40);
    assert!(folder.run(&format!("solve {TORUS}"), 0).1.contains("a partial block"));
    folder.json(&format!("solve {TORUS} --node-limit 1 --proof proof"));
    assert_eq!(folder.json(&format!("check {TORUS} --proof proof"))["accepted"], true);
    folder.json(&format!("solve {TORUS} --formulation sign --node-limit 0 --checkpoint full"));
    folder.json(&format!("solve {TORUS} --node-limit 0 --checkpoint partial"));
    for checkpoint in ["full", "partial"] {
        folder.assert_optimum(&format!("{TORUS} --resume {checkpoint}"), best);
    }
}
