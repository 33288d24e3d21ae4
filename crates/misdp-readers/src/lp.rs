//! The LP format of CPLEX and Gurobi. A bracket of products is halved only if `/ 2` follows it.

use std::collections::HashMap;

use misdp_io::text::quote;
use misdp_io::{Error, Notes, Result, Source, limits};
use misdp_model::Sense;

use crate::lp_tokens::{Relation, Section, Word, words};
use crate::program::{Kind, Polynomial, Program, Row, Term, Variable, bound};

/// The discrete variables come in the order of their declaration, and then the others in that of their appearance.
pub(crate) fn read(source: &Source, notes: &mut Notes) -> Result<Program> {
    let words = words(source, notes)?;
    let mut parser = Parser {
        source,
        words: &words,
        position: 0,
        variables: Vec::new(),
        names: Vec::new(),
        numbers: HashMap::new(),
    };
    parser.declare()?;
    let (mut sense, mut objective, mut rows) = (Sense::Minimize, Polynomial::default(), Vec::new());
    let mut section = Section::End;
    while parser.position < words.len() {
        match (parser.peek(0), section) {
            (Word::Section(next), _) => {
                parser.position += 1;
                section = next;
                if let Section::Objective(stated) = next {
                    parser.label();
                    (sense, objective) = (stated, parser.sum()?);
                }
            }
            (_, Section::Constraints) => rows.push(parser.row()?),
            (_, Section::Bounds) => parser.bound()?,
            (Word::Name(_), Section::Binaries | Section::Integers) => parser.position += 1,
            (_, Section::SemiContinuous) => {
                return Err(source.error_at(parser.at(0).1, "semi-continuous variables are not supported"));
            }
            (_, Section::Objective(_)) => return Err(parser.expected("`+`, `-` or a section's heading")),
            _ => return Err(parser.expected("a variable's name")),
        }
    }
    Ok(Program { sense, variables: parser.variables, names: Some(parser.names), objective, rows })
}

struct Parser<'a> {
    source: &'a Source,
    words: &'a [(Word<'a>, usize)],
    position: usize,
    variables: Vec<Variable>,
    names: Vec<String>,
    numbers: HashMap<&'a str, usize>,
}

impl<'a> Parser<'a> {
    /// Numbers the variables that the `binary` and `general` sections list.
    fn declare(&mut self) -> Result<()> {
        let mut section = Section::End;
        for &(word, line) in self.words {
            match (word, section) {
                (Word::Section(next), _) => section = next,
                (Word::Name(name), Section::Integers) => {
                    self.find_or_add(name, Kind::Integer, line)?;
                }
                (Word::Name(name), Section::Binaries) => {
                    let index = self.find_or_add(name, Kind::Binary, line)?;
                    self.variables[index].kind = Kind::Binary;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn find_or_add(&mut self, name: &'a str, kind: Kind, line: usize) -> Result<usize> {
        let index = *self.numbers.entry(name).or_insert(self.variables.len());
        if index == limits::ORDER {
            return Err(self.source.error_at(line, format_args!("more variables than the limit of {index}")));
        }
        if index == self.variables.len() {
            self.variables.push(Variable::new(kind));
            self.names.push(name.to_owned());
        }
        Ok(index)
    }

    /// The word this far ahead; the last is always `end`.
    fn at(&self, ahead: usize) -> (Word<'a>, usize) {
        self.words[(self.position + ahead).min(self.words.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Word<'a> {
        self.at(ahead).0
    }

    fn accept(&mut self, sign: char) -> bool {
        let found = self.peek(0) == Word::Sign(sign);
        self.position += usize::from(found);
        found
    }

    fn expected(&self, what: &str) -> Error {
        let (word, line) = self.at(0);
        let found = match word {
            Word::Number(number) => format!("the number {number}"),
            Word::Name(name) => quote(name),
            Word::Sign(sign) => format!("`{sign}`"),
            Word::Relation(_) => "a comparison".to_owned(),
            Word::Section(_) => "a section's heading".to_owned(),
        };
        self.source.error_at(line, format_args!("expected {what}, but found {found}"))
    }

    fn label(&mut self) {
        if matches!((self.peek(0), self.peek(1)), (Word::Name(_) | Word::Number(_), Word::Sign(':'))) {
            self.position += 2;
        }
    }

    /// The product of a run of signs; `None` if there is none.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Word::Sign(sign @ ('+' | '-')) = self.peek(0) {
            product = Some(product.unwrap_or(1.0) * if sign == '-' { -1.0 } else { 1.0 });
            self.position += 1;
        }
        product
    }

    fn number(&mut self) -> Result<f64> {
        let sign = self.signs().unwrap_or(1.0);
        let Word::Number(number) = self.peek(0) else { return Err(self.expected("a number")) };
        self.position += 1;
        Ok(sign * number)
    }

    fn variable(&mut self) -> Result<usize> {
        let (Word::Name(name), line) = self.at(0) else { return Err(self.expected("a variable")) };
        self.position += 1;
        self.find_or_add(name, Kind::Continuous, line)
    }

    fn relation(&mut self) -> Option<Relation> {
        let Word::Relation(relation) = self.peek(0) else { return None };
        self.position += 1;
        Some(relation)
    }

    /// Terms joined by signs, perhaps none, with brackets one deep.
    fn sum(&mut self) -> Result<Polynomial> {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        let mut is_first = true;
        while let Some(sign) = self.next_sign(std::mem::take(&mut is_first)) {
            if !self.accept('[') {
                constant += self.term(sign, &mut terms)?;
                continue;
            }
            let (start, mut inner_constant, mut is_first) = (terms.len(), 0.0, true);
            while let Some(inner) = self.next_sign(std::mem::take(&mut is_first)) {
                inner_constant += self.term(sign * inner, &mut terms)?;
            }
            if !self.accept(']') {
                return Err(self.expected("`+`, `-` or `]`"));
            }
            let is_halved = self.accept('/');
            if is_halved && self.peek(0) != Word::Number(2.0) {
                return Err(self.expected("2 after `] /`"));
            }
            self.position += usize::from(is_halved);
            let factor = if is_halved { 0.5 } else { 1.0 };
            terms[start..].iter_mut().for_each(|term| term.coefficient *= factor);
            constant += inner_constant * factor;
        }
        Ok(Polynomial { terms, constant })
    }

    /// The sign of the next term, if one follows. Only the first may go without.
    fn next_sign(&mut self, is_first: bool) -> Option<f64> {
        self.signs().or_else(|| {
            (is_first && matches!(self.peek(0), Word::Number(_) | Word::Name(_) | Word::Sign('['))).then_some(1.0)
        })
    }

    /// Adds `c`, `c x`, `c x * y` or `c x ^ 2` to `terms`; a constant is returned instead.
    fn term(&mut self, mut coefficient: f64, terms: &mut Vec<Term>) -> Result<f64> {
        if let Word::Number(number) = self.peek(0) {
            if !number.is_finite() {
                return Err(self.expected("a finite coefficient"));
            }
            coefficient *= number;
            self.position += 1;
            if !self.accept('*') && !matches!(self.peek(0), Word::Name(_)) {
                return Ok(coefficient);
            }
        }
        let first = self.variable()?;
        let mut second = None;
        if self.accept('*') {
            second = Some(self.variable()?);
        } else if self.accept('^') {
            if self.peek(0) != Word::Number(2.0) {
                return Err(self.expected("the exponent 2"));
            }
            self.position += 1;
            second = Some(first);
        }
        terms.push(Term { first, second, coefficient });
        Ok(0.0)
    }

    /// The `number <=` that starts a range, as the sides that it sets.
    fn left_side(&mut self) -> (Option<f64>, Option<f64>) {
        let signs = (0..).take_while(|&ahead| matches!(self.peek(ahead), Word::Sign('+' | '-'))).count();
        let start = self.position;
        if matches!(self.peek(signs + 1), Word::Relation(_))
            && let (Ok(number), Some(relation)) = (self.number(), self.relation())
        {
            let (upper, lower) = sides(relation, number);
            return (lower, upper);
        }
        self.position = start;
        (None, None)
    }

    /// Adds the closing `<= number` to the sides so far. Without any side it is an error.
    fn both_sides(&mut self, left: (Option<f64>, Option<f64>)) -> Result<(Option<f64>, Option<f64>)> {
        let line = self.at(0).1;
        let (lower, upper) = match self.relation() {
            Some(relation) => sides(relation, self.number()?),
            None if left == (None, None) => return Err(self.expected("`+`, `-` or a comparison")),
            None => (None, None),
        };
        if left.0.and(lower).or(left.1.and(upper)).is_some() {
            return Err(self.source.error_at(line, "the two comparisons of a range must point the same way"));
        }
        match (left.0.or(lower), left.1.or(upper)) {
            (Some(f64::INFINITY), _) | (_, Some(f64::NEG_INFINITY)) => {
                Err(self.source.error_at(line, "the side is infinite"))
            }
            sides => Ok(sides),
        }
    }

    fn row(&mut self) -> Result<Row> {
        self.label();
        let left = self.left_side();
        let function = self.sum()?;
        let (lower, upper) = self.both_sides(left)?;
        // `x <= 2 y` must not pass for `x <= 2` and the start of another constraint.
        let continues = self.at(0).1 == self.words[self.position - 1].1 && self.peek(1) != Word::Sign(':');
        if continues && !matches!(self.peek(0), Word::Section(_)) {
            return Err(self.expected("the end of the line after the right side"));
        }
        Ok(Row { function, lower: lower.unwrap_or(f64::NEG_INFINITY), upper: upper.unwrap_or(f64::INFINITY) })
    }

    fn bound(&mut self) -> Result<()> {
        let left = self.left_side();
        let index = self.variable()?;
        let (lower, upper) = if matches!(self.peek(0), Word::Name(word) if word.eq_ignore_ascii_case("free")) {
            self.position += 1;
            (Some(f64::NEG_INFINITY), Some(f64::INFINITY))
        } else {
            self.both_sides(left)?
        };
        let variable = &mut self.variables[index];
        // A huge bound stands for none, but a binary keeps its own: it may become a row of the model.
        let meant = if variable.kind == Kind::Binary { std::convert::identity } else { bound };
        variable.lower = lower.map_or(variable.lower, meant);
        variable.upper = upper.map_or(variable.upper, meant);
        Ok(())
    }
}

/// The lower and upper side that `function RELATION number` sets.
fn sides(relation: Relation, number: f64) -> (Option<f64>, Option<f64>) {
    ((relation != Relation::AtMost).then_some(number), (relation != Relation::AtLeast).then_some(number))
}
