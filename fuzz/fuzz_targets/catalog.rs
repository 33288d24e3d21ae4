//! Format detection and every reader of the catalog. Small instances are also formulated.

#![no_main]

use misdp_io::Source;
use misdp_problems::{Format, ReadOptions, catalog};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("fuzz", bytes) else { return };
    // A table or a matrix is read in another way for each of these.
    let readers =
        ["max-cut", "qubo", "qcqp", "tsp", "qap", "quadratic-knapsack"].map(|name| catalog::find(name).unwrap());
    let forced = readers.iter().flat_map(|entry| {
        let options = ReadOptions::new().problem(entry.name());
        entry
            .formats()
            .iter()
            .map(|format| options.clone().format(*format))
            .chain([options.clone()])
            .collect::<Vec<_>>()
    });
    let plain = ReadOptions::new;
    let others = [plain(), plain().problem("stable-set"), plain().format(Format::Csv).values([0.0, 1.0])];
    let chosen = source.clone().with_columns(["a", "2"]);
    let attempts =
        forced.chain(others).flat_map(|options| [&source, &chosen].map(|source| catalog::read(source, &options)));
    for instance in attempts.flatten() {
        let description = instance.describe();
        let mut sizes = description.split(|character: char| !character.is_ascii_digit()).flat_map(str::parse::<u64>);
        if sizes.all(|size| size <= 8) {
            drop(instance.build(None));
        }
    }
});
