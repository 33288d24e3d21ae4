//! How much memory there is, and sizes as users write them.

use std::fs;

/// The memory of the machine or, if less, of this container, in bytes. Known on Linux only.
pub(crate) fn installed() -> Option<usize> {
    let machine = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes: usize = machine.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse().ok()?;
    let container = fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some(kilobytes.saturating_mul(1024).min(container.unwrap_or(usize::MAX)))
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
