//! Numbers, colours and two-column lines as the reports show them.

use std::fmt::{Display, Formatter, Write};

use anstyle::{AnsiColor, Style};

use crate::io::text::Shortest;

/// The version of every JSON report. Fields may be added without changing it.
pub(crate) const JSON_VERSION: u32 = 1;

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();

/// The style under `{:#}`, with which a report asks for a terminal's colours; otherwise none.
pub(crate) fn if_coloured(formatter: &Formatter<'_>, style: Style) -> Style {
    if formatter.alternate() { style } else { Style::new() }
}

/// Text from the user's file, with anything that would steer a terminal replaced.
pub(crate) fn plain(text: impl Display) -> String {
    text.to_string().replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}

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
