//! The LP format of CPLEX and Gurobi, for binary variables. A bracket of products is halved only if `/ 2` follows it.

use std::collections::HashMap;

use misdp_formulations::{Condition, Qcqp, Quadratic};
use misdp_io::text::quote;
use misdp_io::{Error, Result, Source, limits};
use misdp_model::Sense;

use crate::lp_tokens::{Relation, Section, Word, words};

/// The program and its variables' names, in the order of their declaration.
pub fn read(source: &Source) -> Result<(Qcqp, Vec<String>)> {
    let words = words(source)?;
    let mut parser = Parser { source, words: &words, position: 0, variables: Vec::new(), positions: HashMap::new() };
    parser.declare()?;
    let (mut sense, mut objective, mut conditions) = (Sense::Minimize, Quadratic::new(), Vec::new());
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
            (_, Section::Constraints) => conditions.push(parser.condition()?),
            (_, Section::Bounds) => parser.bound()?,
            (Word::Name(_), Section::Binaries | Section::Integers) => parser.position += 1,
            (_, Section::Objective(_)) => return Err(parser.expected("`+`, `-` or a section's heading")),
            _ => return Err(parser.expected("a variable's name")),
        }
    }
    let mut program = Qcqp::new(parser.variables.len(), sense, objective);
    conditions.into_iter().for_each(|condition| program.constrain(condition));
    for (index, &Variable { name, line, is_binary, lower, upper }) in parser.variables.iter().enumerate() {
        if !is_binary && (lower <= -1.0 || upper >= 2.0) {
            return Err(source.error_at(
                line,
                format_args!("{} is a general integer; only binary variables are supported", quote(name)),
            ));
        }
        if lower > 0.0 || upper < 1.0 {
            program.constrain(Quadratic::new().product(index, index, 1.0).between(lower, upper));
        }
    }
    Ok((program, parser.variables.iter().map(|variable| variable.name.to_owned()).collect()))
}

struct Variable<'a> {
    name: &'a str,
    line: usize,
    is_binary: bool,
    lower: f64,
    upper: f64,
}

struct Parser<'a> {
    source: &'a Source,
    words: &'a [(Word<'a>, usize)],
    position: usize,
    variables: Vec<Variable<'a>>,
    positions: HashMap<&'a str, usize>,
}

impl Parser<'_> {
    /// Numbers the variables that the `binary` and `general` sections list.
    fn declare(&mut self) -> Result<()> {
        let mut section = Section::End;
        for &(word, line) in self.words {
            match (word, section) {
                (Word::Section(next), _) => section = next,
                (Word::Name(name), Section::Binaries | Section::Integers) => {
                    let index = *self.positions.entry(name).or_insert(self.variables.len());
                    if index == limits::ORDER {
                        return Err(self
                            .source
                            .error_at(line, format_args!("more variables than the limit of {index}")));
                    } else if index == self.variables.len() {
                        self.variables.push(Variable {
                            name,
                            line,
                            is_binary: false,
                            lower: 0.0,
                            upper: f64::INFINITY,
                        });
                    }
                    self.variables[index].is_binary |= section == Section::Binaries;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The word this far ahead; the last is always `end`.
    fn at(&self, ahead: usize) -> (Word<'_>, usize) {
        self.words[(self.position + ahead).min(self.words.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Word<'_> {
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
        let cause = || format!("{} is not declared binary; continuous variables are not supported", quote(name));
        let index = *self.positions.get(name).ok_or_else(|| self.source.error_at(line, cause()))?;
        self.position += 1;
        Ok(index)
    }

    fn relation(&mut self) -> Option<Relation> {
        let Word::Relation(relation) = self.peek(0) else { return None };
        self.position += 1;
        Some(relation)
    }

    /// Terms joined by signs, perhaps none, with brackets one deep.
    fn sum(&mut self) -> Result<Quadratic> {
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
            terms[start..].iter_mut().for_each(|term| term.2 *= factor);
            constant += inner_constant * factor;
        }
        Ok(Quadratic::from_terms(terms).plus(constant))
    }

    /// The sign of the next term, if one follows. Only the first may go without.
    fn next_sign(&mut self, is_first: bool) -> Option<f64> {
        self.signs().or_else(|| {
            (is_first && matches!(self.peek(0), Word::Number(_) | Word::Name(_) | Word::Sign('['))).then_some(1.0)
        })
    }

    /// Adds `c`, `c x`, `c x * y` or `c x ^ 2` to `terms`; a constant is returned instead.
    fn term(&mut self, mut coefficient: f64, terms: &mut Vec<(usize, usize, f64)>) -> Result<f64> {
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
        let mut second = first;
        if self.accept('*') {
            second = self.variable()?;
        } else if self.accept('^') {
            if self.peek(0) != Word::Number(2.0) {
                return Err(self.expected("the exponent 2"));
            }
            self.position += 1;
        }
        terms.push((first, second, coefficient));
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

    fn condition(&mut self) -> Result<Condition<Quadratic>> {
        self.label();
        let left = self.left_side();
        let function = self.sum()?;
        let (lower, upper) = self.both_sides(left)?;
        // `x <= 2 y` must not pass for `x <= 2` and the start of another constraint.
        let continues = self.at(0).1 == self.words[self.position - 1].1 && self.peek(1) != Word::Sign(':');
        if continues && !matches!(self.peek(0), Word::Section(_)) {
            return Err(self.expected("the end of the line after the right side"));
        }
        Ok(function.between(lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)))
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
        (variable.lower, variable.upper) = (lower.unwrap_or(variable.lower), upper.unwrap_or(variable.upper));
        Ok(())
    }
}

/// The lower and upper side that `function RELATION number` sets.
fn sides(relation: Relation, number: f64) -> (Option<f64>, Option<f64>) {
    ((relation != Relation::AtMost).then_some(number), (relation != Relation::AtLeast).then_some(number))
}
