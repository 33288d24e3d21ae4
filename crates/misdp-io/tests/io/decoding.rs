use std::io::{Read, Write};

use flate2::{Compression, write::GzEncoder};
use misdp_io::text::{Cursor, json, json_line_of, quote};
use misdp_io::{Source, limits};

use crate::{assert_refused, source};

const CLEAN: &str = "Zoë,Šárka – 5€\n1 2\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn cause(bytes: &[u8]) -> String {
    Source::from_bytes("file", bytes).unwrap_err().to_string()
}

#[test]
fn every_encoding_and_line_end_gives_the_clean_text() {
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let saved = [
        marked.clone().into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        format!("{CLEAN}\u{1a}").into_bytes(),
        CLEAN.replace('ë', "e\u{308}").into_bytes(),
        CLEAN.replace(' ', "\u{a0}\u{200b}").into_bytes(),
        [b"Zo\xeb", &CLEAN.as_bytes()[4..]].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        b"Zo\xeb,\x8a\xe1rka \x96 5\x80\r\n1 2\r\n".to_vec(),
    ];
    for bytes in saved {
        assert_eq!(Source::from_bytes("file", &bytes).unwrap().text(), CLEAN, "{bytes:?}");
        assert_eq!(Source::from_bytes("file", &gzip(&bytes)).unwrap().text(), CLEAN, "{bytes:?}");
    }
}

#[test]
fn joined_gzip_members_are_all_read() {
    assert_eq!(Source::from_bytes("file", &[gzip(b"1\n"), gzip(b"2\n")].concat()).unwrap().text(), "1\n2\n");
}

#[test]
fn damaged_and_foreign_files_are_named() {
    let packed = gzip(CLEAN.repeat(1000).as_bytes());
    assert!(cause(&packed[..packed.len() - 5]).contains("truncated gzip"));
    assert!(cause(b"PK\x03\x04rest").contains("save the sheet as CSV"));
    assert!(cause(b"\x7fELF\0\0\0\0\0\0").contains("not a text file"));
    assert!(cause(b"\xff\xfe1\0\x00\xd8").contains("damaged UTF-16"));
    assert!(Source::open("no such file").unwrap_err().to_string().starts_with("no such file: cannot be opened"));
}

#[test]
fn endless_inputs_are_refused_early() {
    struct Endless(Vec<u8>, usize);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let count = (&self.0[self.1 % self.0.len()..]).read(buffer)?;
            self.1 += count;
            Ok(count)
        }
    }
    let mut bomb = Endless(gzip(&vec![b' '; 1 << 20]), 0);
    assert!(Source::from_reader("file", &mut bomb).unwrap_err().cause().contains("gzip bomb"));
    assert!(bomb.1 / bomb.0.len() < 64, "unpacked {} MiB", bomb.1 / bomb.0.len());
    assert!(Source::from_reader("file", std::io::repeat(0)).unwrap_err().cause().contains("not a text file"));
}

#[test]
fn the_cursor_mixes_lines_and_tokens() {
    let file = source("% top\n\n 3\u{a0}4 # note\n\t5.0 −2 1D2\n");
    let mut cursor = Cursor::new(&file).comments("%").inline_comments("#");
    assert_eq!(cursor.token("n").unwrap().integer(), Ok(3));
    assert_eq!(cursor.line("the rest").unwrap().text(), "4");
    assert_eq!(cursor.token("m").unwrap().count(5), Ok(5));
    assert_refused(cursor.finish("m"), 4, "unexpected `−2` after m");
    assert_eq!([0, 1].map(|_| cursor.token("x").unwrap().number().unwrap()), [-2.0, 100.0]);
    assert_refused(cursor.token("the weight"), 4, "the file ends before the weight");
}

#[test]
fn tokens_say_what_is_wrong() {
    let file = source("nan 1e999 2,5 1.5 1000000000 -1 0");
    let mut cursor = Cursor::new(&file);
    let mut next = || cursor.token("it").unwrap();
    assert_refused(next().number_or_infinity(), 1, "must be a number, not `nan`");
    assert_refused(next().number(), 1, "finite");
    assert_refused(next().number(), 1, "decimal point");
    assert_refused(next().integer(), 1, "whole number");
    assert_refused(next().count(limits::ORDER), 1, "above the limit");
    assert_refused(next().count(limits::ORDER), 1, "negative");
    assert_refused(next().index(1, 3), 1, "from 1 to 3");
    assert_eq!(quote("\x1b[2J"), "`\\u{1b}[2J`");
}

#[test]
fn json_errors_have_lines() {
    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Empty {}
    let file = source("{\n\"typo\": 1}");
    assert_refused(json::<Empty>(&file), 2, "unknown field `typo`");
    assert_eq!(json_line_of(&file, "typo"), Some(2));
    assert_refused(json::<serde_json::Value>(&source(&"[".repeat(100_000))), 1, "recursion limit");
}
