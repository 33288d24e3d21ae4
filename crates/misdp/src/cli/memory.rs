//! How much memory there is, and sizes as users write them.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use super::allowance;
use crate::Model;

/// Solving or checking holds at least this many dense copies of a block.
const DENSE_COPIES: f64 = 4.0;
/// What is assumed where the installed memory is unknown: 64 GiB.
const ASSUMED_MEMORY: f64 = (1u64 << 36) as f64;
/// The share of the installed memory that is the default limit. The rest is for the system, and for overshooting.
const DEFAULT_SHARE: f64 = 0.8;

/// The memory of the machine or, if less, what this process is allowed, in bytes. Known on Linux only.
pub(crate) fn installed() -> Option<usize> {
    static INSTALLED: LazyLock<Option<usize>> = LazyLock::new(|| allowance::least(Path::new("/")));
    *INSTALLED
}

/// The limit that holds. One beyond what is installed would end in a kill, so the default takes its place.
pub(crate) fn limit(wanted: Option<usize>) -> Option<usize> {
    let Some(installed) = installed() else { return wanted };
    Some(wanted.filter(|&wanted| wanted < installed).unwrap_or((DEFAULT_SHARE * installed as f64) as usize))
}

/// The bytes that the process holds now. Known on Linux only.
pub(crate) fn resident() -> Option<usize> {
    allowance::bytes_in(&fs::read_to_string("/proc/self/status").ok()?, "VmRSS:")
}

pub(crate) fn megabytes(bytes: usize) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// A short file can declare blocks that no machine holds.
pub(crate) fn refuse_if_too_large(model: &Model, installed: Option<usize>) -> crate::cli::Result<()> {
    let orders = model.lmis().iter().map(|block| block.order());
    let needed: f64 = orders.clone().map(|order| DENSE_COPIES * 8.0 * (order as f64).powi(2)).sum();
    if needed <= installed.map_or(ASSUMED_MEMORY, |bytes| bytes as f64) {
        return Ok(());
    }
    let (order, gigabytes) = (orders.max().unwrap_or(0), needed / f64::from(1 << 30));
    Err(format!("the model cannot fit in memory: its blocks, of order up to {order}, need over {gigabytes:.1} GB")
        .into())
}

/// Parses `500`, `500M`, `1.5GB` or `2GiB` into bytes. A bare number is in megabytes; units are powers of 1024.
pub(crate) fn parse(text: &str) -> Result<usize, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let exponent = match &text[number.len()..] {
        "k" | "kb" | "kib" => 10,
        "" | "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err("the unit must be K, M, G or T".into()),
    };
    match number.trim().parse::<f64>() {
        Ok(size) if size > 0.0 => Ok((size * 2f64.powi(exponent)) as usize),
        _ => Err("expected a positive size, such as 500M or 2G".into()),
    }
}
