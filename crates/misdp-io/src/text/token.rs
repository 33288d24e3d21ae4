use std::fmt::Display;

use super::quote;
use crate::{Error, Result, Source};

/// A word of a file that knows where it stands and what it should be.
#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    source: &'a Source,
    line: usize,
    text: &'a str,
    what: &'a str,
}

impl<'a> Token<'a> {
    /// A token cut out by the caller's own lexer. `what` names it in errors, as in "the weight".
    pub fn new(source: &'a Source, line: usize, text: &'a str, what: &'a str) -> Self {
        Self { source, line, text, what }
    }

    /// The token as written.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The number of its line.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Whether it is `keyword`, in any case.
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    /// The one of `keywords` that it is, in any case.
    pub fn one_of(&self, keywords: &[&'static str]) -> Result<&'static str> {
        keywords.iter().copied().find(|keyword| self.is(keyword)).ok_or_else(|| self.must_be(keywords.join(" or ")))
    }

    /// A finite number.
    pub fn number(&self) -> Result<f64> {
        let value = self.number_or_infinity()?;
        if value.is_finite() { Ok(value) } else { Err(self.must_be("a finite number")) }
    }

    /// A number, which may be infinite or overflow to infinity, but is not NaN.
    pub fn number_or_infinity(&self) -> Result<f64> {
        parse_number(self.text).ok_or_else(|| {
            let has_decimal_comma = parse_number(&self.text.replacen(',', ".", 1)).is_some();
            self.must_be(if has_decimal_comma { "a number written with a decimal point" } else { "a number" })
        })
    }

    /// A whole number. `3.0` and `3e0` count, since numerical tools write them.
    pub fn integer(&self) -> Result<i64> {
        if let Ok(value) = self.text.parse() {
            return Ok(value);
        }
        match parse_number(self.text) {
            Some(value) if value.abs() >= (1u64 << 53) as f64 => Err(self.must_be("a whole number below 2^53 in size")),
            Some(value) if value.fract() == 0.0 => Ok(value as i64),
            _ => Err(self.must_be("a whole number")),
        }
    }

    /// A count from 0 to `limit` (see [`crate::limits`]). Reserve memory by `Cursor::capacity_for`, not by this.
    pub fn count(&self, limit: usize) -> Result<usize> {
        let (value, what) = (self.integer()?, self.what);
        match usize::try_from(value) {
            Ok(count) if count <= limit => Ok(count),
            _ if value < 0 => Err(self.error(format_args!("{what} is {value}, but cannot be negative"))),
            _ => Err(self.error(format_args!("{what} is {value}, above the limit of {limit}"))),
        }
    }

    /// One of `count` indices that the file numbers from `first`. The result counts from 0.
    pub fn index(&self, first: usize, count: usize) -> Result<usize> {
        let (value, what) = (self.integer()?, self.what);
        match usize::try_from(value).ok().and_then(|value| value.checked_sub(first)) {
            Some(index) if index < count => Ok(index),
            _ if count == 0 => Err(self.error(format_args!("{what} is {value}, but none is declared"))),
            _ => Err(self.error(format_args!("{what} is {value}, but must be from {first} to {}", first + count - 1))),
        }
    }

    /// The error "WHAT must be `kind`, not TEXT".
    pub fn must_be(&self, kind: impl Display) -> Error {
        self.error(format_args!("{} must be {kind}, not {}", self.what, quote(self.text)))
    }

    /// An error on this token's line.
    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error_at(self.line, cause)
    }
}

/// Parses a decimal number, also with Fortran's `1.5D+3` or a typographic minus. Infinity parses; NaN does not.
pub fn parse_number(text: &str) -> Option<f64> {
    let respelled = || {
        let worth_trying = text.contains(['d', 'D', '−', '–']);
        worth_trying.then(|| text.replace(['d', 'D'], "e").replace(['−', '–'], "-").parse().ok())?
    };
    text.parse().ok().or_else(respelled).filter(|value: &f64| !value.is_nan())
}

/// The integer that `name` spells in the usual way, if every JSON reader can hold it.
pub fn plain_integer(name: &str) -> Option<i64> {
    name.parse().ok().filter(|number: &i64| number.unsigned_abs() < 1 << 53 && number.to_string() == name)
}

/// The integer that `name` spells as `2.0`, `2,0` or `2.000e+00`. `2.000` is left alone: it may be two thousand.
pub fn whole_decimal(name: &str) -> Option<i64> {
    if let Some(whole) = name.strip_suffix(",0") {
        return plain_integer(whole);
    }
    let (_, fraction) = name.split_once('.')?;
    let number = name.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && number.abs() < 1e15)?;
    if fraction.is_empty() || fraction == "000" { None } else { Some(number as i64) }
}
