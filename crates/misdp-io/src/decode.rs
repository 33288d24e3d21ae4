//! From bytes to text: gzip, byte-order marks, UTF-16, Windows-1252 and line ends.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use unicode_normalization::UnicodeNormalization;

use crate::limits::{FILE_BYTES, GZIP_FREE_BYTES, GZIP_RATIO};

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const HEAD_BYTES: u64 = 1 << 12;
const CHUNK_BYTES: u64 = 1 << 20;

const FOREIGN_FILES: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet workbook; save the sheet as CSV"),
    (b"\x93NUMPY", "a binary numpy array; write it with numpy.savetxt"),
    (b"DIMODBQM", "a binary dimod model; write the JSON of its to_serializable(), or an LP file"),
    (b"DIMODCQM", "a binary dimod model; write it with dimod.lp.dump"),
    (b"BZh91AY", "packed with bzip2; unpack it first (only gzip is read)"),
    (b"\xfd7zXZ", "packed with xz; unpack it first (only gzip is read)"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first (only gzip is read)"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (GZIP_MAGIC, "packed with gzip twice; unpack it first"),
];

/// The characters of bytes 0x80 to 0x9f; the rest of Windows-1252 agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8 if it is valid, else Windows-1252.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

/// Reads everything as text with `\n` line ends. The error is the cause, without the file's name.
pub(crate) fn read_text(input: &mut dyn Read) -> Result<String, String> {
    let head = read_head(input).map_err(|error| error.to_string())?;
    if !head.starts_with(GZIP_MAGIC) {
        return read_unpacked(head, input, &|| u64::MAX);
    }
    let consumed = Cell::new(0);
    let counted = Counted { input: head.as_slice().chain(input), consumed: &consumed };
    let mut unpacked = Unpacked(MultiGzDecoder::new(BufReader::new(counted)));
    let head = read_head(&mut unpacked).map_err(|error| error.to_string())?;
    read_unpacked(head, &mut unpacked, &|| GZIP_FREE_BYTES + GZIP_RATIO * consumed.get())
}

fn read_head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    input.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn read_unpacked(mut bytes: Vec<u8>, input: &mut dyn Read, allowance: &dyn Fn() -> u64) -> Result<String, String> {
    let encoding = detect(&bytes)?;
    // A short head means that the input has ended; asking a terminal again would wait for more.
    let mut more = bytes.len() as u64 == HEAD_BYTES;
    while more {
        more =
            input.take(CHUNK_BYTES).read_to_end(&mut bytes).map_err(|error| error.to_string())? as u64 == CHUNK_BYTES;
        if bytes.len() as u64 > FILE_BYTES {
            return Err(too_large());
        }
        if bytes.len() as u64 > allowance() {
            return Err(format!(
                "unpacks to over {GZIP_RATIO} times its size, as a gzip bomb does; if it is genuine, unpack it first"
            ));
        }
    }
    let text = match encoding {
        Encoding::Bytes => from_single_bytes(bytes),
        Encoding::Utf16(unit) => from_utf16(&bytes, unit)?,
    };
    if text.contains('\0') {
        return Err(NOT_TEXT.into());
    }
    Ok(normalise(text))
}

const NOT_TEXT: &str = "not a text file (it holds zero bytes)";

pub(crate) fn too_large() -> String {
    format!("larger than the limit of {} GiB", FILE_BYTES >> 30)
}

fn detect(head: &[u8]) -> Result<Encoding, String> {
    if let Some((_, what)) = FOREIGN_FILES.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(format!("the file is {what}"));
    }
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    // Without a byte-order mark, UTF-16 shows as a zero in every other byte.
    let mostly = |these: usize, others: usize| these > head.len() / 4 && others <= these / 16;
    if head.starts_with(&[0xff, 0xfe]) || mostly(odd, even) {
        Ok(Encoding::Utf16(u16::from_le_bytes))
    } else if head.starts_with(&[0xfe, 0xff]) || mostly(even, odd) {
        Ok(Encoding::Utf16(u16::from_be_bytes))
    } else if even + odd > 0 {
        Err(NOT_TEXT.into())
    } else {
        Ok(Encoding::Bytes)
    }
}

/// Only the bytes that are not UTF-8 are read as Windows-1252, so a name reads alike in a file pasted from both.
fn from_single_bytes(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let character = |&byte: &u8| match byte {
            0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        };
        let chunks = error.as_bytes().utf8_chunks();
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(character))).collect()
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| "damaged UTF-16 text; save it as UTF-8".into())
}

/// Removes differences that nobody can see: byte-order marks (joined files have several), zero-width and no-break
/// spaces, accents written apart from their letters, the DOS end mark, and the kinds of line end.
pub(crate) fn normalise(mut text: String) -> String {
    if !text.is_ascii() {
        text = text.replace(['\u{feff}', '\u{200b}'], "").replace(['\u{a0}', '\u{202f}'], " ").nfc().collect();
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    text
}

struct Counted<'a, R> {
    input: R,
    consumed: &'a Cell<u64>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.consumed.set(self.consumed.get() + count as u64);
        Ok(count)
    }
}

/// Says in its errors that they come from gzip.
struct Unpacked<R>(R);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain =
            |error: io::Error| io::Error::new(error.kind(), format!("damaged or truncated gzip data ({error})"));
        self.0.read(buffer).map_err(explain)
    }
}
