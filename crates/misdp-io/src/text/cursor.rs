use std::fmt::Display;

use super::{Token, quote};
use crate::{Error, Result, Source};

/// Walks a source by lines, by tokens across lines, or both. Blank lines and comments are skipped.
///
/// It is `Copy`: look ahead on a copy.
#[derive(Debug, Clone, Copy)]
pub struct Cursor<'a> {
    /// The unread part of the line last touched.
    current: Line<'a>,
    rest: &'a str,
    lines_read: usize,
    comments: &'static str,
    inline_comments: &'static str,
}

impl<'a> Cursor<'a> {
    /// A cursor at the top of the file that knows no comments and splits at white space.
    pub fn new(source: &'a Source) -> Self {
        let current = Line { source, number: 1, rest: "", separators: "" };
        Self { current, rest: source.text(), lines_read: 0, comments: "", inline_comments: "" }
    }

    /// Skips lines whose first visible character is one of `marks`.
    #[must_use]
    pub fn comments(self, marks: &'static str) -> Self {
        Self { comments: marks, ..self }
    }

    /// Ends each line at the first of `marks`, wherever it stands.
    #[must_use]
    pub fn inline_comments(self, marks: &'static str) -> Self {
        Self { inline_comments: marks, ..self }
    }

    /// Treats each of `characters` as white space between tokens.
    #[must_use]
    pub fn separators(mut self, characters: &'static str) -> Self {
        self.current.separators = characters;
        self
    }

    /// The next line that is not a comment, even if blank (a METIS vertex without neighbours).
    pub fn next_line_or_blank(&mut self) -> Option<Line<'a>> {
        let unread = self.current;
        self.current.rest = "";
        if unread.peek().is_some() {
            return Some(unread);
        }
        while !self.rest.is_empty() {
            let end = self.rest.bytes().position(|byte| byte == b'\n');
            let (text, rest) = end.map_or((self.rest, ""), |end| (&self.rest[..end], &self.rest[end + 1..]));
            self.rest = rest;
            self.lines_read += 1;
            let mut text = text.trim();
            if text.starts_with(|first| is_among(first, self.comments)) {
                continue;
            }
            if !self.inline_comments.is_empty() {
                match text.find(|character| is_among(character, self.inline_comments)) {
                    Some(0) => continue,
                    Some(start) => text = text[..start].trim_end(),
                    None => {}
                }
            }
            self.current.number = self.lines_read;
            return Some(Line { rest: text, ..self.current });
        }
        None
    }

    /// The next line that holds a token. If [`Self::token`] stopped within a line, that is the rest of it.
    pub fn next_line(&mut self) -> Option<Line<'a>> {
        std::iter::from_fn(|| self.next_line_or_blank()).find(|line| !line.is_empty())
    }

    /// The line that [`Self::next_line`] would return.
    pub fn peek_line(&self) -> Option<Line<'a>> {
        { *self }.next_line()
    }

    /// The next line; at the end of the file, an error that says `what` is missing.
    pub fn line(&mut self, what: impl Display) -> Result<Line<'a>> {
        self.next_line().ok_or_else(|| self.ends_before(&what))
    }

    /// The next token, on this line or a later one. `what` names it in errors, as in "the weight".
    pub fn next_token(&mut self, what: &'a str) -> Option<Token<'a>> {
        self.current.next_token(what).or_else(|| {
            self.current = self.next_line()?;
            self.current.next_token(what)
        })
    }

    /// The next token, on this line or a later one; at the end of the file, an error that says `what` is missing.
    pub fn token(&mut self, what: &'a str) -> Result<Token<'a>> {
        self.next_token(what).ok_or_else(|| self.ends_before(&what))
    }

    /// The text of the next token.
    pub fn peek(&self) -> Option<&'a str> {
        { *self }.next_token("").map(|token| token.text())
    }

    /// Fails if any token is left. `after` completes "unexpected `x` after ...", as in "the last edge".
    pub fn finish(&self, after: impl Display) -> Result<()> {
        self.peek_line().map_or(Ok(()), |line| line.finish(after))
    }

    /// A capacity to reserve for `claimed` tokens: no more than the rest of the file can hold.
    pub fn capacity_for(&self, claimed: usize) -> usize {
        claimed.min((self.current.rest.len() + self.rest.len()) / 2 + 1)
    }

    /// The number of the line last touched.
    pub fn line_number(&self) -> usize {
        self.current.number
    }

    /// An error on the line last touched.
    pub fn error(&self, cause: impl Display) -> Error {
        self.current.error(cause)
    }

    fn ends_before(&self, what: &dyn Display) -> Error {
        self.error(format_args!("the file ends before {what}"))
    }
}

/// One line, consumed token by token. It is `Copy`: look ahead on a copy.
#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    source: &'a Source,
    number: usize,
    rest: &'a str,
    separators: &'static str,
}

impl<'a> Line<'a> {
    /// The line's number, counted from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// What has not been consumed, trimmed.
    pub fn text(&self) -> &'a str {
        self.rest.trim()
    }

    /// The same line with other text left to read, such as the part after a colon.
    #[must_use]
    pub fn with_text(self, text: &'a str) -> Self {
        Self { rest: text, ..self }
    }

    /// Whether no token is left.
    pub fn is_empty(&self) -> bool {
        self.rest.chars().all(|character| self.is_blank(character))
    }

    /// The text of the next token.
    pub fn peek(&self) -> Option<&'a str> {
        { *self }.next_token("").map(|token| token.text())
    }

    /// The texts of the tokens that are left.
    pub fn words(mut self) -> impl Iterator<Item = &'a str> {
        std::iter::from_fn(move || self.next_token("").map(|token| token.text()))
    }

    /// The next token, if any. `what` names it in errors, as in "the weight".
    pub fn next_token(&mut self, what: &'a str) -> Option<Token<'a>> {
        let start = self.rest.trim_start_matches(|character| self.is_blank(character));
        let (text, rest) = start.split_at(start.find(|character| self.is_blank(character)).unwrap_or(start.len()));
        self.rest = rest;
        (!text.is_empty()).then(|| Token::new(self.source, self.number, text, what))
    }

    /// The next token; at the end of the line, an error that says `what` is missing.
    pub fn token(&mut self, what: &'a str) -> Result<Token<'a>> {
        self.next_token(what).ok_or_else(|| self.error(format_args!("the line ends before {what}")))
    }

    /// Fails if any token is left. `after` completes "unexpected `x` after ...", as in "the weight".
    pub fn finish(&self, after: impl Display) -> Result<()> {
        self.peek().map_or(Ok(()), |word| Err(self.error(format_args!("unexpected {} after {after}", quote(word)))))
    }

    /// An error on this line.
    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error_at(self.number, cause)
    }

    #[inline]
    fn is_blank(&self, character: char) -> bool {
        !character.is_ascii_digit() && (character.is_whitespace() || is_among(character, self.separators))
    }
}

/// Membership in a short list of ASCII characters.
#[inline]
fn is_among(character: char, list: &str) -> bool {
    list.bytes().any(|byte| u32::from(byte) == u32::from(character))
}
