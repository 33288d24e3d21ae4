//! The readers of `misdp matrix analyze`, which are private to the command.

#![no_main]

pub use {discrete_psd, misdp_io as io};

#[allow(dead_code)]
#[path = "../../crates/misdp/src/cli/matrix/read.rs"]
mod read;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(io::Source::from_bytes("fuzz", bytes).and_then(read::read));
});
