//! Format detection and every reader of the catalog. Small instances are also formulated.

#![no_main]

use misdp_io::Source;
use misdp_problems::{Format, ReadOptions, catalog};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("fuzz", bytes) else { return };
    let forced = Format::ALL.iter().filter_map(|format| {
        let entry = catalog::problems().iter().find(|entry| entry.formats().contains(format))?;
        Some(ReadOptions::new().format(*format).problem(entry.name()))
    });
    let plain = ReadOptions::new;
    let others = [plain(), plain().problem("stable-set"), plain().format(Format::Csv).values([0.0, 1.0])];
    for instance in forced.chain(others).filter_map(|options| catalog::read(&source, &options).ok()) {
        let description = instance.describe();
        let mut sizes = description.split(|character: char| !character.is_ascii_digit()).flat_map(str::parse::<u64>);
        if sizes.all(|size| size <= 8) {
            drop(instance.build(None));
        }
    }
});
