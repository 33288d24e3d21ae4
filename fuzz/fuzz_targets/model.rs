//! Decoding, CBF and SDPA. Whatever is read must be written and read back equal.

#![no_main]

use misdp_io::{ModelFormat, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("fuzz", bytes) else { return };
    ModelFormat::detect(&source);
    // A few bytes can declare millions of variables within the limits, which only slows the fuzzer down.
    let is_slow =
        |word: &str| misdp_io::text::parse_number(word).is_some_and(|size| (300.0..=2e7).contains(&size.abs()));
    if source
        .text()
        .split(|character: char| character.is_whitespace() || "{}(),=#*%\"".contains(character))
        .any(is_slow)
    {
        return;
    }
    for (own, model) in ModelFormat::ALL.iter().filter_map(|format| Some((format, format.read(&source).ok()?))) {
        let is_exact = model.lmis().iter().all(|block| block.order() > 0)
            && model.rows().iter().all(|row| row.lower().is_finite() || row.upper().is_finite());
        // The other format may lack a cone or an indicator row.
        for format in ModelFormat::ALL.iter().filter(|format| *format == own || model.memberships().is_empty()) {
            let mut written = Vec::new();
            format.write(&model, &mut written).unwrap();
            let again = format.read(&Source::from_bytes("written", &written).unwrap()).unwrap();
            assert!(!is_exact || again == model);
        }
    }
});
