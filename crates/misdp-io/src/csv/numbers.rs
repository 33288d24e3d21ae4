//! Numbers with either decimal mark, and with their thousands grouped.

use crate::text::{Token, parse_number, quote};
use crate::{DecimalMark, Result, Source};

/// Reads a table's numbers by the decimal mark that the table as a whole shows.
pub(super) struct Numbers<'a> {
    source: &'a Source,
    /// `None` if the table shows both marks.
    mark: Option<DecimalMark>,
    /// Whether the mark is only the custom for this delimiter, which is too weak to read `1,234` as a thousand.
    assumed: bool,
}

impl<'a> Numbers<'a> {
    pub(super) fn new<'c>(source: &'a Source, delimiter: char, cells: impl Iterator<Item = &'c str>) -> Self {
        if source.decimal_mark.is_some() {
            return Self { source, mark: source.decimal_mark, assumed: false };
        }
        let (mut point, mut comma) = (false, false);
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
                (Some(_), None) => point = true,
                (None, Some(_)) => comma = true,
                _ => {}
            }
        }
        let mark = match (point, comma) {
            (true, true) => None,
            (false, true) => Some(DecimalMark::Comma),
            (false, false) if delimiter == ';' => Some(DecimalMark::Comma),
            _ => Some(DecimalMark::Point),
        };
        Self { source, mark, assumed: !point && !comma }
    }

    /// The finite number in `cell`.
    pub(super) fn read(&self, line: usize, cell: &str, what: &str) -> Result<f64> {
        let token = Token::new(self.source, line, cell, what);
        let (with_point, with_comma) = (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma));
        let value = match (with_point, with_comma, self.mark) {
            (None, None, _) => return Err(token.must_be("a number")),
            (Some(a), Some(b), _) if a == b => Some(a),
            (Some(_), Some(_), Some(mark)) if self.assumed && cell.contains(characters(mark).1) => None,
            (_, _, Some(DecimalMark::Point)) => {
                Some(with_point.ok_or_else(|| token.must_be("written with a decimal point"))?)
            }
            (_, _, Some(DecimalMark::Comma)) => {
                Some(with_comma.ok_or_else(|| token.must_be("written with a decimal comma"))?)
            }
            (Some(_), Some(_), None) => None,
            (_, _, None) => with_point.or(with_comma),
        };
        match value {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(token.must_be("a finite number")),
            None => Err(token.error(format_args!(
                "{} may have decimals or grouped thousands; settle it with --decimal point or --decimal comma",
                quote(cell)
            ))),
        }
    }
}

/// Whether `cell` is meant as a number, under either mark. NaN is, so that it is refused and not taken for a name.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
        || cell.eq_ignore_ascii_case("nan")
}

/// The decimal mark and the mark that groups thousands beside it.
fn characters(mark: DecimalMark) -> (char, char) {
    match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    }
}

fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = characters(mark);
    let groups = |character: char| character == grouping || matches!(character, ' ' | '\'' | '’');
    if !cell.contains(|character| character == ',' || groups(character)) {
        return parse_number(cell);
    }
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    if whole.contains(groups) {
        let mut parts = whole.trim_start_matches(['+', '-', '−']).split(groups);
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let leads = |part: &str| (1..=3).contains(&part.len()) && digits(part) && !part.starts_with('0');
        if !(parts.next().is_some_and(leads) && parts.all(|part| part.len() == 3 && digits(part))) {
            return None;
        }
    }
    parse_number(&format!("{}.{fraction}", whole.replace(groups, "")))
}
