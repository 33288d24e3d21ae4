//! The words of an LP file, grouped into its sections.

use std::collections::HashSet;

use misdp_io::text::{Cursor, Line, parse_number, quote};
use misdp_io::{Notes, Result, Source};
use misdp_model::Sense;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Word<'a> {
    Number(f64),
    Name(&'a str),
    Relation(Relation),
    /// One of `+ - * ^ / [ ] :`.
    Sign(char),
    Section(Section),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    Binaries,
    Integers,
    /// HiGHS writes this heading even when nothing is under it.
    SemiContinuous,
    End,
}

const HEADINGS: [(Option<Section>, &[&str]); 7] = [
    (Some(Section::Constraints), &["subject to", "such that", "st", "s.t.", "st.", "lazy constraints"]),
    (Some(Section::Bounds), &["bounds", "bound"]),
    (Some(Section::Binaries), &["binary", "binaries", "bin"]),
    (Some(Section::SemiContinuous), &["semi-continuous", "semis", "semi"]),
    (None, &["sos", "general constraints", "user cuts", "pwlobj"]),
    (Some(Section::Integers), &["general", "generals", "gen", "integer", "integers"]),
    (Some(Section::End), &["end"]),
];

pub(crate) fn objective_sense(word: &str) -> Option<Sense> {
    match word.trim_end_matches(':').to_ascii_lowercase().as_str() {
        "min" | "minimize" | "minimise" | "minimum" => Some(Sense::Minimize),
        "max" | "maximize" | "maximise" | "maximum" => Some(Sense::Maximize),
        _ => None,
    }
}

/// The heading that a line starts with (`None` if it is not supported), and the rest of the line.
fn heading(text: &str) -> Option<(Option<Section>, &str)> {
    let after = |phrase: &str| {
        let rest = phrase.split(' ').try_fold(text, |rest, word| {
            let (start, rest) = rest.trim_start().split_at_checked(word.len())?;
            start.eq_ignore_ascii_case(word).then_some(rest)
        })?;
        // A constraint or a variable may bear a heading's name: `end: x <= 1`, `bin + x <= 1`.
        let follows = rest.trim_start();
        let is_heading = rest.is_empty()
            || follows == ":"
            || rest.len() > follows.len() && !follows.starts_with([':', '+', '*', '<', '>', '=']);
        is_heading.then_some(if follows == ":" { "" } else { rest })
    };
    HEADINGS
        .iter()
        .find_map(|(section, phrases)| phrases.iter().find_map(|phrase| after(phrase)).map(|rest| (*section, rest)))
}

fn cursor(source: &Source) -> Cursor<'_> {
    Cursor::new(source).comments("#").inline_comments("\\")
}

pub(crate) fn has_later_section(source: &Source) -> bool {
    let mut cursor = cursor(source);
    std::iter::from_fn(|| cursor.next_line()).any(|line| heading(line.text()).is_some())
}

/// Each word with its line, up to and including `end`.
pub(crate) fn words<'a>(source: &'a Source, notes: &mut Notes) -> Result<Vec<(Word<'a>, usize)>> {
    let mut start = cursor(source);
    let mut first = start.line("`minimize` or `maximize`")?;
    let token = first.token("the first word")?;
    let sense = objective_sense(token.text()).ok_or_else(|| token.must_be("`minimize` or `maximize`"))?;
    let mut words = vec![(Word::Section(Section::Objective(sense)), first.number())];
    split(first, &mut words)?;
    let mut cursor = start.comments("");
    let hash_names = names_with_hash(cursor);
    let mut first_hash_label = None;
    loop {
        let mut line = cursor.line("`end`")?;
        if let Some(rest) = after_hash_label(line.text()) {
            first_hash_label.get_or_insert(line.number());
            line = line.with_text(rest);
        } else if line.text().starts_with('#') && !line.peek().is_some_and(|word| hash_names.contains(word)) {
            continue;
        } else if let Some((section, rest)) = heading(line.text()) {
            let section = section
                .ok_or_else(|| line.error(format_args!("the section {} is not supported", quote(line.text()))))?;
            words.push((Word::Section(section), line.number()));
            line = line.with_text(rest);
            if section == Section::End {
                line.finish("`end`")?;
                cursor.comments("#").finish("`end`")?;
                break;
            }
        }
        split(line, &mut words)?;
    }
    if let Some(line) = first_hash_label {
        notes.say(format_args!("`#` starts a row's name and not a comment, first on line {line}"));
    }
    Ok(words)
}

/// What follows the label, if the line is a row such as `#1: x + y <= 1`. A name may start with `#`, though BiqCrunch
/// starts its comments so.
fn after_hash_label(text: &str) -> Option<&str> {
    let (label, rest) = text.strip_prefix('#')?.split_once(':')?;
    if label.trim_end().contains(char::is_whitespace) {
        return None;
    }
    let is_name = |word: &str| word.starts_with(char::is_alphabetic) && !word.contains(['+', '-', '*', '<', '>', '=']);
    let words: Vec<&str> = rest.split_whitespace().collect();
    let is_prose = words.windows(2).any(|pair| is_name(pair[0]) && is_name(pair[1]));
    let is_sum = words.is_empty() || rest.contains(['+', '-', '[', '<', '>', '=']);
    (is_sum && !is_prose).then_some(rest)
}

/// The variables whose names start with `#`, as far as they occur where no comment can start.
fn names_with_hash(mut cursor: Cursor<'_>) -> HashSet<&str> {
    let mut names = HashSet::new();
    while let Some(line) = cursor.next_line() {
        let text = after_hash_label(line.text()).unwrap_or(line.text());
        if text.contains('#') && !text.starts_with('#') {
            names.extend(text.match_indices('#').map(|(start, _)| &text[start..start + name_length(&text[start..])]));
        }
    }
    names
}

fn split<'a>(line: Line<'a>, words: &mut Vec<(Word<'a>, usize)>) -> Result<()> {
    let mut rest = line.text();
    while let Some(first) = rest.chars().next() {
        let (word, length) = match first {
            '#' if name_length(rest) == 1 => return Err(line.error("a comment within a line starts with `\\`")),
            '-' if rest.starts_with("->") => return Err(line.error("indicator constraints are not supported")),
            '+' | '-' | '*' | '^' | '/' | '[' | ']' | ':' => (Word::Sign(first), 1),
            '<' | '>' | '=' => {
                let length = rest.find(|character| !"<>=".contains(character)).unwrap_or(rest.len());
                let relation = match &rest[..length] {
                    "<" | "<=" | "=<" => Relation::AtMost,
                    ">" | ">=" | "=>" => Relation::AtLeast,
                    "=" | "==" => Relation::Equal,
                    other => return Err(line.error(format_args!("{} is not a comparison", quote(other)))),
                };
                (Word::Relation(relation), length)
            }
            '0'..='9' | '.' => {
                let text = &rest[..number_length(rest.as_bytes())];
                let number = parse_number(text).filter(|_| !rest[text.len()..].starts_with(','));
                let cause = || {
                    line.error(format_args!(
                        "{} does not start with a number written with a decimal point",
                        quote(rest)
                    ))
                };
                (Word::Number(number.ok_or_else(cause)?), text.len())
            }
            _ => match &rest[..name_length(rest)] {
                name if name.eq_ignore_ascii_case("nan") => return Err(line.error("NaN is not a number")),
                name if ["inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word)) => {
                    (Word::Number(f64::INFINITY), name.len())
                }
                name => (Word::Name(name), name.len()),
            },
        };
        words.push((word, line.number()));
        rest = rest[length..].trim_start();
    }
    Ok(())
}

/// Digits and points, and an exponent if digits follow it: `3e2` is a number, `3east` a number and a name.
fn number_length(bytes: &[u8]) -> usize {
    let mantissa = bytes.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
    let marks = match bytes[mantissa..] {
        [b'e' | b'E', b'+' | b'-', ..] => 2,
        [b'e' | b'E', ..] => 1,
        _ => return mantissa,
    };
    match bytes[mantissa + marks..].iter().take_while(|byte| byte.is_ascii_digit()).count() {
        0 => mantissa,
        digits => mantissa + marks + digits,
    }
}

/// A name may hold brackets that it opens itself, as in `x[1,2]`.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let ends = |character: char| {
        match character {
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ => return character.is_whitespace() || depth == 0 && "+-*^]:<>=".contains(character),
        }
        false
    };
    text.find(ends).unwrap_or(text.len())
}
