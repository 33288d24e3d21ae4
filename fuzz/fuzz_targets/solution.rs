//! Solution files, and each problem's reading of what they hold.

#![no_main]

use std::sync::LazyLock;

use misdp_io::{SolutionFile, Source};
use misdp_problems::{Built, Instance, catalog};

static INSTANCES: LazyLock<Vec<(Instance, Built)>> = LazyLock::new(|| {
    let instances = catalog::problems().iter().map(|entry| entry.generate(4, 1).unwrap());
    instances.map(|instance| (instance.clone(), instance.build(None).unwrap())).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(stored) = Source::from_bytes("fuzz", bytes).and_then(|source| SolutionFile::read(&source)) else { return };
    for (instance, built) in INSTANCES.iter() {
        drop((instance.evaluate(stored.solution()), instance.picture(stored.solution())));
        for point in built.encode(stored.solution()).ok().into_iter().chain(stored.values()) {
            drop((built.model().report(&point), built.decode(&point)));
        }
    }
});
