//! The writer, and files that are damaged.

use std::fs::{self, File};
use std::io::{Read, Write};

use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use misdp_proof::internal::{Claim, Journal, Record, Source, Step, Sum, encode, write};
use misdp_proof::{Conclusion, Data, Dyadic, Rejection, Subject, check};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{form, square, triangle, triangle_proof};

fn whole_proof() -> Vec<u8> {
    let (claim, steps) = triangle_proof();
    encode(&claim, &[steps, vec![Step::End]].concat()).unwrap()
}

fn unpacked(proof: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    GzDecoder::new(proof).read_to_end(&mut bytes).unwrap();
    bytes
}

fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_truncated_or_extended_file_is_rejected() {
    let (model, proof) = (triangle([1.0; 3]), whole_proof());
    let bytes = unpacked(&proof);
    assert!((0..proof.len()).all(|length| check(&model, &proof[..length]).is_err()));
    assert!((0..bytes.len()).all(|length| check(&model, &packed(&bytes[..length])[..]).is_err()));
    assert!(check(&model, &[&proof[..], &proof].concat()[..]).is_err());
}

#[test]
fn no_changed_byte_proves_anything_false() {
    let (model, bytes) = (triangle([1.0; 3]), unpacked(&whole_proof()));
    for (position, bit) in (0..bytes.len()).flat_map(|position| (0..8).map(move |bit| (position, bit))) {
        let mut changed = bytes.clone();
        changed[position] ^= 1 << bit;
        if let Ok(verdict) = check(&model, &packed(&changed)[..]) {
            assert!(verdict.bound().is_some_and(|bound| *bound >= Dyadic::from(2)));
            assert!(verdict.objective().is_some_and(|objective| *objective <= Dyadic::from(2)));
        }
    }
}

#[test]
fn no_random_damage_panics_or_proves_anything_false() {
    let (model, bytes) = (triangle([1.0; 3]), unpacked(&whole_proof()));
    let (random, mut accepted) = (&mut Random::seed_from_u64(1), 0);
    for _ in 0..5000 {
        let mut changed = bytes.clone();
        for _ in 0..random.random_range(1..4) {
            // The magic bytes are spared, so that the damage reaches the frames.
            let [at, other] = [(); 2].map(|()| random.random_range(12..changed.len()));
            match random.random_range(0..8) {
                0 => changed.insert(at, random.random()),
                1 => drop(changed.remove(at)),
                2 => changed.swap(at, other),
                3 => changed[at] = random.random(),
                _ => changed[at] = random.random_range(0..14),
            }
        }
        if let Ok(verdict) = check(&model, &packed(&changed)[..]) {
            assert!(verdict.bound().is_none_or(|bound| *bound >= Dyadic::from(2)));
            assert!(verdict.objective().is_none_or(|objective| *objective <= Dyadic::from(2)));
            assert_ne!(verdict.conclusion(), Conclusion::Infeasible);
            accepted += 1;
        }
    }
    assert!(accepted > 20, "{accepted}");
}

#[test]
fn the_bytes_are_those_of_the_documented_example() {
    let documented: &[&[u8]] = &[
        b"misdp-proof\n\x02\0\0\0",
        &[2, 0, 0, 0, 0, 0],
        &[15, 0, 0, 0, 0, 1, 1, 2, 1, 3, 2, 0, 0, 0, 0, 0, 1, 2, 0],
        &[8, 0, 0, 0, 1, 1, 0, 2, 0, 0, 0, 0],
        &[9, 0, 0, 0, 6, 0, 2, 0, 2, 1, 2, 0, 0],
        &[3, 0, 0, 0, 7, 1, 3],
        &[3, 0, 0, 0, 3, 0, 0, 2, 0, 0, 0, 2, 0],
        &[3, 0, 0, 0, 3, 0, 0, 2, 0, 0, 0, 2, 0],
        &[1, 0, 0, 0, 0],
    ];
    let mut bytes = documented.concat();
    assert_eq!(unpacked(&whole_proof()), bytes);
    bytes[12] = 3;
    assert!(matches!(check(&triangle([1.0; 3]), &packed(&bytes)[..]), Err(Rejection::Version(3))));

    let header: &[&[u8]] = &[b"misdp-proof\n\x01\0\0\0", &[14, 0, 0, 0], &documented[2][4..18]];
    let verdict = check(&triangle([1.0; 3]), &packed(&[header, &documented[3..]].concat().concat())[..]).unwrap();
    assert_eq!((verdict.conclusion(), verdict.data()), (Conclusion::Optimal, Data::Rounded));
    assert!(verdict.to_string().contains("about the data rounded"));
}

#[test]
fn records_may_arrive_in_any_order_and_the_file_appears_at_the_end() {
    let (model, (claim, steps)) = (triangle([1.0; 3]), triangle_proof());
    // Long enough to be compressed on its own.
    let padding = Step::Tighten(Sum { terms: vec![(Source::Variable(0), 1.into()); 3000], factors: Vec::new() });
    let records = [
        Record::leaf(vec![true], &[padding, steps[5].clone()]).unwrap(),
        Record::branch(vec![], &[], Some(square(&[1, 1, 1], 0.125)), form(&[(0, 1)], 0)).unwrap(),
        Record::leaf(vec![false], &steps[1..4]).unwrap(),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    let prove = |records: &[Record], claim: &Claim| {
        let mut journal = Journal::temporary(folder.path()).unwrap();
        records.iter().for_each(|record| journal.add(record).unwrap());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        write(&path, &Subject::new(&model, Vec::new()), claim, journal).unwrap();
        assert!(matches!(check(&triangle([1.0, 1.0, 0.5]), File::open(&path).unwrap()), Err(Rejection::OtherModel)));
        let verdict = check(&model, File::open(&path).unwrap()).unwrap();
        fs::remove_file(&path).unwrap();
        (verdict.conclusion(), verdict.bound().map(Dyadic::to_f64), verdict.steps())
    };
    assert_eq!(prove(&records, &claim), (Conclusion::Optimal, Some(2.0), 9));
    // A node that was left open gets its parent's bound, which is written only now.
    assert_eq!(prove(&records[..2], &Claim::default()), (Conclusion::Bound, Some(2.0), 7));
}

#[test]
fn a_journal_that_is_cut_short_keeps_its_whole_entries() {
    let folder = tempfile::tempdir().unwrap();
    let (path, leaf) = (folder.path().join("journal"), |path: &[bool]| Record::leaf(path.to_vec(), &[]).unwrap());
    let mut journal = Journal::create(&path).unwrap();
    [&[true][..], &[false], &[false, true]].map(leaf).iter().for_each(|record| journal.add(record).unwrap());
    journal.reopen(vec![false]).unwrap();
    journal.add(&leaf(&[true, true])).unwrap();
    drop(journal);
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 1]).unwrap();

    Journal::open(&path).unwrap().add(&leaf(&[])).unwrap();
    let journal = Journal::open(&path).unwrap();
    let paths = [&[][..], &[true], &[false], &[false, true], &[true, true]];
    assert_eq!(paths.map(|path| journal.splits(path).is_some()), [true, true, false, false, false]);

    fs::write(&path, "a model").unwrap();
    assert!(Journal::create(&path).is_err() && Journal::open(&path).is_err());
}
