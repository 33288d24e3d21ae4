//! The proof reader and checker. The input is an unpacked proof, since gzip's checksum would refuse every mutation.

#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use flate2::{Compression, write::GzEncoder};
use misdp_io::{Source, sdpa};
use misdp_model::Model;
use misdp_problems::{ReadOptions, catalog};

static MODELS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    let least = Source::from_text("least", include_str!("../../crates/misdp/tests/files/least.dat-s"));
    let house = Source::from_text("house", include_str!("../../crates/misdp/tests/files/house.txt"));
    let cut = catalog::read(&house, &ReadOptions::new().problem("max-cut")).unwrap().build(None).unwrap();
    [sdpa::read(&least).unwrap(), cut.model().clone()]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut packed = GzEncoder::new(Vec::new(), Compression::none());
    packed.write_all(bytes).unwrap();
    let packed = packed.finish().unwrap();
    for model in MODELS.iter() {
        drop(misdp_proof::check(model, packed.as_slice()));
    }
});
