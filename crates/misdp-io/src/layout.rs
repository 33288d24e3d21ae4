//! How a model's rows and bounds become a file's rows, and come back as they were.
//!
//! Neither format has bounds or two-sided rows, and SDPA has only `>=`. So a written file says in comments what each
//! of its rows stood for, as in `misdp 1 rows 3J 1N 20B`. Each step is checked on reading and keeps the feasible set,
//! so a stale or altered comment cannot change the problem.

use std::io::{self, Write};

use misdp_model::{Domain, Expr, Model, Term, Var};

use crate::{Result, Source};

/// Starts each comment of ours, after the format's comment mark. The number is the version.
pub(crate) const TAG: &str = "misdp 1 ";
const RUNS_PER_LINE: usize = 16;

/// What the next one or two rows of the file stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Step {
    Keep,
    Negate,
    Join,
    Bound,
}

const LETTERS: [(Step, char); 4] = [(Step::Keep, 'K'), (Step::Negate, 'N'), (Step::Join, 'J'), (Step::Bound, 'B')];

/// How a row compares with its right side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    AtLeast,
    AtMost,
    Equal,
    Free,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Any relation; variables can be declared non-negative.
    Cbf,
    /// The writer negates each `AtMost` row; variables are free.
    Sdpa,
}

enum Left<'a> {
    Terms(&'a [Term]),
    Variable([Term; 1]),
}

/// A row as a file holds it.
pub(crate) struct FileRow<'a> {
    left: Left<'a>,
    pub(crate) relation: Relation,
    pub(crate) right: f64,
}

impl FileRow<'_> {
    pub(crate) fn terms(&self) -> &[Term] {
        match &self.left {
            Left::Terms(terms) => terms,
            Left::Variable(term) => term,
        }
    }
}

/// The steps in runs.
#[derive(Default)]
pub(crate) struct Layout(Vec<(usize, Step)>);

impl Layout {
    /// The rows to write: the model's, then its bounds.
    pub(crate) fn flatten(model: &Model, dialect: Dialect) -> (Vec<FileRow<'_>>, Self) {
        let (mut rows, mut layout) = (Vec::new(), Self::default());
        for row in model.rows() {
            let sides = sides(row.lower(), row.upper(), dialect);
            match (sides, dialect) {
                ([None, None], Dialect::Sdpa) => continue,
                ([None, None], Dialect::Cbf) => {
                    rows.push(FileRow { left: Left::Terms(row.terms()), relation: Relation::Free, right: 0.0 });
                    layout.push(Step::Keep);
                }
                ([Some(_), Some(_)], _) => layout.push(Step::Join),
                ([None, Some(_)], Dialect::Sdpa) => layout.push(Step::Negate),
                _ => layout.push(Step::Keep),
            }
            let sides = sides.into_iter().flatten();
            rows.extend(sides.map(|(relation, right)| FileRow { left: Left::Terms(row.terms()), relation, right }));
        }
        for (index, domain) in model.domains().iter().enumerate() {
            let declared = dialect == Dialect::Cbf && domain.lower() == 0.0;
            let lower = if declared { f64::NEG_INFINITY } else { domain.lower() };
            for (relation, right) in sides(lower, domain.upper(), dialect).into_iter().flatten() {
                rows.push(FileRow { left: Left::Variable([(Var::from_index(index), 1.0)]), relation, right });
                layout.push(Step::Bound);
            }
        }
        (rows, layout)
    }

    fn push(&mut self, step: Step) {
        match self.0.last_mut() {
            Some((count, last)) if *last == step => *count += 1,
            _ => self.0.push((1, step)),
        }
    }

    pub(crate) fn write(&self, mark: char, out: &mut dyn Write) -> io::Result<()> {
        if self.0.iter().all(|&(_, step)| step == Step::Keep) {
            return Ok(());
        }
        for runs in self.0.chunks(RUNS_PER_LINE) {
            write!(out, "{mark} {TAG}rows")?;
            for &(count, step) in runs {
                write!(out, " {count}{}", LETTERS[step as usize].1)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    pub(crate) fn read(source: &Source, mark: char) -> Self {
        let run = |word: &str| {
            LETTERS.iter().find_map(|&(step, letter)| Some((word.strip_suffix(letter)?.parse().ok()?, step)))
        };
        let lists = notes(source, mark).filter_map(|(_, note)| note.strip_prefix("rows "));
        Self(lists.flat_map(str::split_whitespace).map_while(run).collect())
    }

    /// Adds a file's rows, each `expression relation 0`, to the model.
    pub(crate) fn restore(
        &self,
        rows: &mut dyn Iterator<Item = (Expr, Relation)>,
        model: &mut Model,
        source: &Source,
    ) -> Result<()> {
        let mut steps = self.0.iter().flat_map(|&(count, step)| std::iter::repeat_n(step, count));
        let mut rows = rows.map(Range::new).peekable();
        while let Some(mut row) = rows.next() {
            match steps.next().unwrap_or(Step::Keep) {
                Step::Keep => {}
                Step::Negate => row = row.negated(),
                Step::Join => {
                    let same = |next: &Range| next.left == row.left;
                    let opposite = |next: &Range| next.upper.is_infinite() && next.left == -&row.left;
                    if let Some(other) = rows.next_if(opposite).map(Range::negated).or_else(|| rows.next_if(same)) {
                        (row.lower, row.upper) = (row.lower.max(other.lower), row.upper.min(other.upper));
                    }
                }
                Step::Bound => {
                    if let &[(var, coefficient @ (1.0 | -1.0))] = row.left.terms() {
                        let row = if coefficient < 0.0 { row.negated() } else { row };
                        let old = model.domains()[var.index()];
                        let domain = if old.is_integer() { Domain::integer } else { Domain::real };
                        let tightened = domain(old.lower().max(row.lower), old.upper().min(row.upper));
                        model.set_domain(var, tightened).map_err(|error| source.error(error))?;
                        continue;
                    }
                }
            }
            model.constrain(row.left.between(row.lower, row.upper)).map_err(|error| source.error(error))?;
        }
        Ok(())
    }
}

/// Our comments at the top of a file, without their tag, each with its line.
pub(crate) fn notes(source: &Source, mark: char) -> impl Iterator<Item = (usize, &str)> {
    let lines = source.text().lines().map(str::trim).enumerate();
    let comments = lines.take_while(|(_, line)| !line.starts_with(char::is_alphanumeric));
    comments
        .filter_map(move |(index, line)| Some((index + 1, line.strip_prefix(mark)?.trim_start().strip_prefix(TAG)?)))
}

fn sides(lower: f64, upper: f64, dialect: Dialect) -> [Option<(Relation, f64)>; 2] {
    if lower == upper && dialect == Dialect::Cbf {
        return [Some((Relation::Equal, lower)), None];
    }
    [lower.is_finite().then_some((Relation::AtLeast, lower)), upper.is_finite().then_some((Relation::AtMost, upper))]
}

/// `lower <= left <= upper`, where `left` has no constant.
struct Range {
    left: Expr,
    lower: f64,
    upper: f64,
}

impl Range {
    fn new((expression, relation): (Expr, Relation)) -> Self {
        let right = 0.0 - expression.constant();
        let lower = if matches!(relation, Relation::AtLeast | Relation::Equal) { right } else { f64::NEG_INFINITY };
        let upper = if matches!(relation, Relation::AtMost | Relation::Equal) { right } else { f64::INFINITY };
        Self { left: expression + right, lower, upper }
    }

    fn negated(self) -> Self {
        Self { left: -self.left, lower: 0.0 - self.upper, upper: 0.0 - self.lower }
    }
}
