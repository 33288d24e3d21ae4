//! Words and numbers as messages and files show them.

use std::fmt::Display;

/// A piece of the user's file for a message: in backticks, shortened, and with control characters escaped.
pub fn quote(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut quoted = String::from("`");
    for (position, character) in text.chars().take(SHOWN + 1).enumerate() {
        match character {
            _ if position == SHOWN => quoted.push_str("..."),
            '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => quoted.extend(character.escape_unicode()),
            _ if character.is_control() => quoted.extend(character.escape_default()),
            _ => quoted.push(character),
        }
    }
    quoted + "`"
}

/// Displays a number in the fewest digits that read back exactly, with an exponent only if it is very large or small.
#[derive(Debug, Clone, Copy)]
pub struct Shortest(pub f64);

impl Display for Shortest {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let value = self.0;
        if value.abs() < 1e15 && value.fract() == 0.0 {
            write!(formatter, "{}", value as i64)
        } else if (1e-5..1e15).contains(&value.abs()) {
            write!(formatter, "{value}")
        } else {
            write!(formatter, "{value:e}")
        }
    }
}

/// "1 edge" or "2 edges".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
