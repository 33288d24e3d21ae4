//! QPLIB. Each listed quadratic term `i j v` adds `v/2 x_i x_j`, once.

use misdp_io::text::{Cursor, Line, Token, parse_number};
use misdp_io::{Result, Source, limits};

use crate::lp_tokens::objective_sense;
use crate::program::{Kind, Polynomial, Program, Row, Term, Variable};

pub(crate) fn read(source: &Source) -> Result<Program> {
    let mut file = Sections(Cursor::new(source).comments("!%#"));
    file.0.line("the instance's name")?;
    let kind = file.value("the problem's type")?;
    let &[
        objective_letter @ (b'L' | b'D' | b'C' | b'Q'),
        variable_letter @ (b'B' | b'C' | b'M' | b'I' | b'G'),
        constraint_letter @ (b'N' | b'B' | b'L' | b'D' | b'C' | b'Q'),
    ] = kind.text().to_ascii_uppercase().as_bytes()
    else {
        return Err(kind.must_be("three letters, such as QBL"));
    };
    let sense = file.value("the sense")?;
    let sense = objective_sense(sense.text()).ok_or_else(|| sense.must_be("minimize or maximize"))?;
    let variables = file.value("the number of variables")?.count(limits::ORDER)?;
    let has_rows = !matches!(constraint_letter, b'N' | b'B');
    // Each constraint takes memory, so a short file must not be able to announce millions.
    let most_rows = limits::VARIABLES.min(source.text().len());
    let row_count = if has_rows { file.value("the number of constraints")?.count(most_rows)? } else { 0 };

    let product = |line: &mut Line<'_>| -> Result<Term> {
        let first = line.token("the first variable")?.index(1, variables)?;
        let second = line.token("the second variable")?.index(1, variables)?;
        Ok(Term::product(first, second, line.token("the coefficient")?.number()? / 2.0))
    };
    let mut terms = Vec::new();
    if objective_letter != b'L' {
        file.list("the number of quadratic terms in the objective", |line| product(line).map(|term| terms.push(term)))?;
    }
    let linear = file.vector("a linear coefficient of the objective", variables, |token| token.number())?;
    terms.extend(linear.into_iter().enumerate().map(|(variable, coefficient)| Term::linear(variable, coefficient)));
    let objective = Polynomial { terms, constant: file.value("the objective's constant")?.number()? };
    let mut functions = vec![Polynomial::default(); row_count];
    if has_rows && constraint_letter != b'L' {
        file.list("the number of quadratic terms in the constraints", |line| {
            let row = line.token("the constraint")?.index(1, row_count)?;
            product(line).map(|term| functions[row].terms.push(term))
        })?;
    }
    if has_rows {
        file.list("the number of linear terms in the constraints", |line| {
            let row = line.token("the constraint")?.index(1, row_count)?;
            let variable = line.token("the variable")?.index(1, variables)?;
            functions[row].terms.push(Term::linear(variable, line.token("the coefficient")?.number()?));
            Ok(())
        })?;
    }
    let infinity = file.infinity()?;
    let sides = if has_rows { file.ranges(["a left side", "a right side"], row_count, infinity)? } else { Vec::new() };
    let rows = functions.into_iter().zip(sides).map(|(function, (lower, upper))| Row { function, lower, upper });
    let declared = file.variables(variable_letter, variables, infinity)?;
    let names = file.names(variables, has_rows.then_some(row_count))?;
    Ok(Program { sense, variables: declared, names, objective, rows: rows.collect() })
}

struct Sections<'a>(Cursor<'a>);

impl<'a> Sections<'a> {
    /// A line may end in a remark, but a number there means that a count was wrong.
    fn end_of(line: Line<'_>, what: &str) -> Result<()> {
        if line.peek().and_then(parse_number).is_some() { line.finish(what) } else { Ok(()) }
    }

    fn line(&mut self, what: &str) -> Result<Line<'a>> {
        let line = self.0.line(what)?;
        Ok(line.with_text(line.text().split('#').next().unwrap_or("")))
    }

    fn value(&mut self, what: &'a str) -> Result<Token<'a>> {
        let mut line = self.line(what)?;
        let token = line.token(what)?;
        Self::end_of(line, what).map(|()| token)
    }

    /// A count, and that many lines.
    fn list(&mut self, what: &'a str, mut read: impl FnMut(&mut Line<'a>) -> Result<()>) -> Result<()> {
        for _ in 0..self.value(what)?.count(limits::ENTRIES)? {
            let mut line = self.line("the end of a list")?;
            read(&mut line)?;
            Self::end_of(line, "the entry")?;
        }
        Ok(())
    }

    /// A default, and a list of the entries that differ from it.
    fn vector<T: Clone>(
        &mut self,
        what: &'a str,
        length: usize,
        read: impl Fn(Token<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut vector = vec![read(self.value(what)?)?; length];
        self.list("the number of entries that differ from the default", |line| {
            let index = line.token("the index")?.index(1, length)?;
            read(line.token(what)?).map(|entry| vector[index] = entry)
        })?;
        Ok(vector)
    }

    fn infinity(&mut self) -> Result<f64> {
        let token = self.value("the value for infinity")?;
        let infinity = token.number_or_infinity()?;
        if infinity > 0.0 { Ok(infinity) } else { Err(token.must_be("positive")) }
    }

    /// A vector of lower limits and one of upper limits.
    fn ranges(&mut self, what: [&'a str; 2], length: usize, infinity: f64) -> Result<Vec<(f64, f64)>> {
        let limit = |token: Token<'a>| {
            let limit = token.number_or_infinity()?;
            Ok(if limit.abs() >= infinity { limit.signum() * f64::INFINITY } else { limit })
        };
        let lowers = self.vector(what[0], length, limit)?;
        Ok(lowers.into_iter().zip(self.vector(what[1], length, limit)?).collect())
    }

    /// The bounds and the kinds, as far as the second letter of the type leaves them open.
    fn variables(&mut self, letter: u8, count: usize, infinity: f64) -> Result<Vec<Variable>> {
        const KINDS: [Kind; 3] = [Kind::Continuous, Kind::Integer, Kind::Binary];
        if letter == b'B' {
            return Ok(vec![Variable::new(Kind::Binary); count]);
        }
        let bounds = self.ranges(["a lower bound", "an upper bound"], count, infinity)?;
        let kinds = match letter {
            b'C' => vec![Kind::Continuous; count],
            b'I' => vec![Kind::Integer; count],
            _ => self.vector("a variable's type", count, |token| Ok(KINDS[token.index(0, KINDS.len())?]))?,
        };
        Ok(kinds.into_iter().zip(bounds).map(|(kind, (lower, upper))| Variable { kind, lower, upper }).collect())
    }

    /// Passes over the starting point and reads the names. The file may end before either.
    fn names(&mut self, variables: usize, rows: Option<usize>) -> Result<Option<Vec<String>>> {
        if self.0.peek().is_none() {
            return Ok(None);
        }
        for length in [Some(variables), rows, Some(variables)].into_iter().flatten() {
            self.vector("a starting value", length, |token| token.number_or_infinity())?;
        }
        let mut names: Vec<String> = Vec::new();
        for (length, is_kept) in [(variables, true), (rows.unwrap_or(0), false)] {
            if self.0.peek().is_none() {
                break;
            }
            self.list("the number of names", |line| {
                let (index, name) = (line.token("the index")?.index(1, length)?, line.token("the name")?.text());
                if is_kept {
                    names.extend((names.len()..variables).map(|index| (index + 1).to_string()));
                    name.clone_into(&mut names[index]);
                }
                Ok(())
            })?;
        }
        self.0.finish("the names")?;
        Ok((!names.is_empty()).then_some(names))
    }
}
