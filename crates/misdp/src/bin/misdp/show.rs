//! Numbers and two-column lines as the text reports show them.

use std::fmt::{Display, Write};

use misdp::io::text::Shortest;

/// Appends one line of a two-column report.
pub(crate) fn field(text: &mut String, name: &str, value: impl Display) {
    // Writing to a string cannot fail.
    let _ = writeln!(text, "{name:<11} {value}");
}

/// A whole number in full, any other to ten significant digits.
pub(crate) fn rounded(value: f64) -> String {
    if value.fract() == 0.0 { Shortest(value).to_string() } else { significant(value, 10) }
}

pub(crate) fn significant(value: f64, digits: usize) -> String {
    Shortest(format!("{value:.*e}", digits - 1).parse().unwrap_or(value)).to_string()
}

pub(crate) fn percent(gap: f64) -> String {
    match 100.0 * gap {
        0.0 => "0%".into(),
        small if small < 0.01 => significant(small, 1) + "%",
        large if large >= 1e4 => format!("{large:.0e}%"),
        usual => format!("{usual:.2}%"),
    }
}
