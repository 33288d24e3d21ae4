//! How much memory there is, and sizes as users write them.

use std::fs;

use crate::Model;

/// Solving or checking holds at least this many dense copies of a block.
const DENSE_COPIES: f64 = 4.0;
/// What is assumed where the installed memory is unknown: 64 GiB.
const ASSUMED_MEMORY: f64 = (1u64 << 36) as f64;

/// The memory of the machine or, if less, of this container, in bytes. Known on Linux only.
pub(crate) fn installed() -> Option<usize> {
    let machine = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes: usize = machine.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse().ok()?;
    let container = fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some(kilobytes.saturating_mul(1024).min(container.unwrap_or(usize::MAX)))
}

/// A short file can declare blocks that no machine holds.
pub(crate) fn refuse_if_too_large(model: &Model, installed: Option<usize>) -> crate::cli::Result<()> {
    let orders = model.lmis().iter().map(|block| block.order());
    let needed: f64 = orders.clone().map(|order| DENSE_COPIES * 8.0 * (order as f64).powi(2)).sum();
    if needed <= installed.map_or(ASSUMED_MEMORY, |bytes| bytes as f64) {
        return Ok(());
    }
    let (order, gigabytes) = (orders.max().unwrap_or(0), needed / f64::from(1 << 30));
    Err(format!("the model cannot fit in memory: its blocks, of order up to {order}, need over {gigabytes:.0} GB")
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
