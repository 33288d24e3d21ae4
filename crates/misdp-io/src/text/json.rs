use serde::Deserialize;

use crate::{Result, Source};

/// Whether the text starts as a JSON object does.
pub fn looks_like_json(source: &Source) -> bool {
    source.text().trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

/// Parses the whole source as JSON, nested at most 128 deep.
///
/// For errors with a line, deserialize straight into a `#[serde(deny_unknown_fields)]` struct; `Value`, `flatten` and
/// tagged enums lose the position. To dispatch on a field, parse twice, first into a struct with that field alone.
pub fn json<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    serde_json::from_str(source.text()).map_err(|error| {
        let message = error.to_string();
        let place = format!(" at line {} column {}", error.line(), error.column());
        let Some(cause) = message.strip_suffix(&place) else { return source.error(message) };
        let cause: String = cause.chars().take(400).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let kind = if error.is_data() { "" } else { "not valid JSON: " };
        source.error_at(error.line(), format_args!("{kind}{cause} (column {})", error.column()))
    })
}

/// The line on which the key `field` first appears, to place an error found after parsing.
pub fn json_line_of(source: &Source, field: &str) -> Option<usize> {
    let (text, key) = (source.text(), format!("\"{field}\""));
    let is_key = |start: &usize| text[start + key.len()..].trim_start().starts_with(':');
    let start = text.match_indices(&key).map(|(start, _)| start).find(is_key)?;
    Some(1 + text[..start].matches('\n').count())
}

/// A number for JSON output: a whole number without `.0`, and `null` if it is not finite.
pub fn json_number(value: f64) -> serde_json::Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}
