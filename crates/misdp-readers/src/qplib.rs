//! QPLIB, for binary variables. Each listed quadratic term `i j v` adds `v/2 x_i x_j`, once.

use misdp_formulations::{Qcqp, Quadratic};
use misdp_io::text::{Cursor, Line, Token, parse_number};
use misdp_io::{Result, Source, limits};

/// The program, and its variables' names if the file gives any.
pub fn read(source: &Source) -> Result<(Qcqp, Option<Vec<String>>)> {
    let mut file = Sections(Cursor::new(source).comments("!%#"));
    file.0.line("the instance's name")?;
    let kind = file.value("the problem's type")?;
    let (is_quadratic, constraint_kind) = match kind.text().to_ascii_uppercase().as_bytes() {
        &[objective @ (b'L' | b'D' | b'C' | b'Q'), b'B', rows @ (b'N' | b'B' | b'L' | b'D' | b'C' | b'Q')] => {
            (objective != b'L', rows)
        }
        [_, b'C' | b'M' | b'I' | b'G', _] => {
            return Err(kind.error(
                "continuous and general integer variables are not supported; the type's second letter must be B",
            ));
        }
        _ => return Err(kind.must_be("three letters, such as QBL")),
    };
    let sense = file.value("the sense")?;
    let sense = crate::lp_tokens::objective_sense(sense.text()).ok_or_else(|| sense.must_be("minimize or maximize"))?;
    let variables = file.value("the number of variables")?.count(limits::ORDER)?;
    let has_rows = !matches!(constraint_kind, b'N' | b'B');
    // Each constraint takes memory, so a short file must not be able to announce millions.
    let most_rows = limits::VARIABLES.min(source.text().len());
    let rows = if has_rows { file.value("the number of constraints")?.count(most_rows)? } else { 0 };

    let product = |line: &mut Line<'_>| -> Result<(usize, usize, f64)> {
        let (i, j) = (
            line.token("the first variable")?.index(1, variables)?,
            line.token("the second variable")?.index(1, variables)?,
        );
        Ok((i, j, line.token("the coefficient")?.number()? / 2.0))
    };
    let mut terms = Vec::new();
    if is_quadratic {
        file.list("the number of quadratic terms in the objective", |line| product(line).map(|term| terms.push(term)))?;
    }
    let linear = file.vector("a linear coefficient of the objective", variables, |token| token.number())?;
    let objective =
        Quadratic::from_terms(terms).linear(&linear).plus(file.value("the objective's constant")?.number()?);
    let mut row_terms = vec![Vec::new(); rows];
    if has_rows && constraint_kind != b'L' {
        file.list("the number of quadratic terms in the constraints", |line| {
            let row = line.token("the constraint")?.index(1, rows)?;
            product(line).map(|term| row_terms[row].push(term))
        })?;
    }
    if has_rows {
        file.list("the number of linear terms in the constraints", |line| {
            let (row, variable) =
                (line.token("the constraint")?.index(1, rows)?, line.token("the variable")?.index(1, variables)?);
            line.token("the coefficient")?
                .number()
                .map(|coefficient| row_terms[row].push((variable, variable, coefficient)))
        })?;
    }
    let program = Qcqp::new(variables, sense, objective);
    let program = file.constrained(program, has_rows.then_some(row_terms))?;
    Ok((program, file.names(variables, has_rows.then_some(rows))?))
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
    fn vector(&mut self, what: &'a str, length: usize, read: impl Fn(Token<'a>) -> Result<f64>) -> Result<Vec<f64>> {
        let mut vector = vec![read(self.value(what)?)?; length];
        self.list("the number of entries that differ from the default", |line| {
            let index = line.token("the index")?.index(1, length)?;
            read(line.token(what)?).map(|entry| vector[index] = entry)
        })?;
        Ok(vector)
    }

    /// Reads the value for infinity and the constraints' sides.
    fn constrained(&mut self, mut program: Qcqp, rows: Option<Vec<Vec<(usize, usize, f64)>>>) -> Result<Qcqp> {
        let token = self.value("the value for infinity")?;
        let infinity = token.number_or_infinity()?;
        if infinity <= 0.0 {
            return Err(token.must_be("positive"));
        }
        let Some(rows) = rows else { return Ok(program) };
        let side = |token: Token<'a>| {
            token
                .number_or_infinity()
                .map(|side| if side.abs() >= infinity { side.signum() * f64::INFINITY } else { side })
        };
        let (lowers, uppers) =
            (self.vector("a left side", rows.len(), side)?, self.vector("a right side", rows.len(), side)?);
        for ((terms, lower), upper) in rows.into_iter().zip(lowers).zip(uppers) {
            program.constrain(Quadratic::from_terms(terms).between(lower, upper));
        }
        Ok(program)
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
