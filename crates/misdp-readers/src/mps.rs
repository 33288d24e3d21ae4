//! MPS with its fields apart, and with the quadratic sections of CPLEX, Gurobi, HiGHS and SCIP.
//!
//! The objective's matrix Q stands for `x'Qx / 2`: `QUADOBJ` lists one triangle and `QMATRIX` both. A `QCMATRIX` stands
//! for `x'Qx`, without the half.

use std::collections::{HashMap, HashSet};

use misdp_io::text::{Cursor, Line, Token, quote};
use misdp_io::{Notes, Result, Source, limits};
use misdp_model::Sense;

use crate::lp_tokens::objective_sense;
use crate::mps_bounds::{Column, ListedRow, Relation};
use crate::program::{Kind, Polynomial, Program, Term};

const HEADINGS: [(&str, Section); 12] = [
    ("NAME", Section::Start),
    ("OBJSENSE", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Sides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Matrix(Listing::Triangle)),
    ("QMATRIX", Section::Matrix(Listing::Full)),
    ("QSECTION", Section::Matrix(Listing::Either)),
];
const UNSUPPORTED: [&str; 7] = ["SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ", "USERCUTS"];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Sides,
    Ranges,
    Bounds,
    Matrix(Listing),
}

/// Which entries of a symmetric matrix a section lists.
#[derive(Clone, Copy, PartialEq)]
enum Listing {
    Triangle,
    Full,
    /// Solvers differ, so the entries must show it.
    Either,
    /// Each entry is a term as it stands.
    Terms,
}

#[derive(Default)]
struct File<'a> {
    sense: Option<Sense>,
    objective_name: Option<Token<'a>>,
    rows: Vec<ListedRow>,
    row_numbers: HashMap<&'a str, usize>,
    columns: Vec<Column<'a>>,
    column_numbers: HashMap<&'a str, usize>,
    is_within_integers: bool,
}

fn cursor(source: &Source) -> Cursor<'_> {
    Cursor::new(source).comments("*")
}

/// Whether the file starts as an MPS file does.
pub(crate) fn has_header(source: &Source) -> bool {
    /// The name, the sense and the objective's name may come first, the last two on two lines each.
    const LINES_TO_ROWS: usize = 6;
    let mut cursor = cursor(source);
    let has_rows =
        (0..LINES_TO_ROWS).map_while(|_| cursor.next_line()).any(|line| line.text().eq_ignore_ascii_case("ROWS"));
    has_rows && std::iter::from_fn(|| cursor.next_line()).any(|line| line.text().eq_ignore_ascii_case("COLUMNS"))
}

pub(crate) fn read(source: &Source, notes: &mut Notes) -> Result<Program> {
    let mut file = File { sense: commented_sense(source), ..File::default() };
    let mut cursor = cursor(source);
    let mut section = Section::Start;
    loop {
        let mut line = cursor.line("ENDATA")?;
        if line.text().eq_ignore_ascii_case("ENDATA") {
            cursor.finish("ENDATA")?;
            return file.into_program(notes);
        }
        if let Some(next) = heading(line, section)? {
            section = next;
            line.token("the heading")?;
            if let Section::Matrix(listing) = section {
                file.read_matrix(line, listing, &mut cursor)?;
            }
            if line.is_empty() || matches!(section, Section::Start | Section::Matrix(_)) {
                continue;
            }
        }
        file.read_line(line, section)?;
    }
}

/// PuLP states the sense in a comment alone.
fn commented_sense(source: &Source) -> Option<Sense> {
    objective_sense(Cursor::new(source).next_line()?.text().strip_prefix("*SENSE:")?.trim())
}

/// The section that a line opens. A column or a set of sides may bear a heading's name, but has more fields.
fn heading(line: Line<'_>, current: Section) -> Result<Option<Section>> {
    let word = line.peek().unwrap_or("").to_ascii_uppercase();
    let fields = line.words().count();
    if word == "NAME" && matches!(current, Section::Start | Section::Sense) {
        return Ok(Some(Section::Start));
    }
    if UNSUPPORTED.contains(&word.as_str()) && (fields == 1 || word == "CSECTION") {
        return Err(line.error(format_args!("the section {word} is not supported")));
    }
    Ok(match (word.as_str(), fields) {
        ("QCMATRIX", 2) => Some(Section::Matrix(Listing::Terms)),
        (_, 1) | ("OBJSENSE" | "OBJNAME" | "QSECTION", 2) => {
            HEADINGS.iter().find(|(name, _)| *name == word).map(|(_, section)| *section)
        }
        _ => None,
    })
}

impl<'a> File<'a> {
    fn read_line(&mut self, mut line: Line<'a>, section: Section) -> Result<()> {
        match section {
            Section::Start | Section::Matrix(_) => return Err(line.token("a heading")?.must_be("one such as ROWS")),
            Section::Sense => {
                let token = line.token("the sense")?;
                self.sense = Some(objective_sense(token.text()).ok_or_else(|| token.must_be("MIN or MAX"))?);
            }
            Section::ObjectiveName => self.objective_name = Some(line.token("the objective's name")?),
            Section::Rows => self.read_row(&mut line)?,
            Section::Columns => self.read_column(&mut line)?,
            Section::Sides | Section::Ranges => {
                if line.words().count() % 2 == 1 {
                    line.token("the set's name")?;
                }
                while !line.is_empty() {
                    let row = self.row(line.token("the row")?)?;
                    let row = &mut self.rows[row];
                    let place = if section == Section::Sides { &mut row.side } else { &mut row.range };
                    if place.replace(line.token("the value")?.number_or_infinity()?).is_some() {
                        return Err(line.error("the row already has such a value"));
                    }
                }
            }
            Section::Bounds => {
                let kind = line.token("the kind of bound")?;
                let fields: Vec<&str> = line.words().take(3).collect();
                let is_column = |field: &str| self.column_numbers.contains_key(field);
                if fields.len() == 3 || fields.len() == 2 && !is_column(fields[0]) {
                    line.token("the set's name")?;
                }
                let column = self.column(line.token("the column")?)?;
                self.columns[column].read_bound(kind, &mut line)?;
            }
        }
        line.finish("the line's fields; a name cannot hold blanks")
    }

    fn read_row(&mut self, line: &mut Line<'a>) -> Result<()> {
        let relation = match line.token("the kind of row")?.one_of(&["N", "L", "E", "G"])? {
            "N" => Relation::Free,
            "L" => Relation::AtMost,
            "E" => Relation::Equal,
            _ => Relation::AtLeast,
        };
        let name = line.token("the row's name")?.text();
        if self.row_numbers.insert(name, self.rows.len()).is_some() {
            return Err(line.error(format_args!("the row {} appears twice", quote(name))));
        }
        self.rows.push(ListedRow { relation, terms: Vec::new(), side: None, range: None });
        Ok(())
    }

    fn read_column(&mut self, line: &mut Line<'a>) -> Result<()> {
        let name = line.token("the column's name")?.text();
        if line.peek().is_some_and(|word| word.eq_ignore_ascii_case("'MARKER'")) {
            line.token("the marker")?;
            self.is_within_integers = line.token("the marker")?.one_of(&["'INTORG'", "'INTEND'"])? == "'INTORG'";
            return Ok(());
        }
        let column = *self.column_numbers.entry(name).or_insert(self.columns.len());
        if column == limits::ORDER {
            return Err(line.error(format_args!("more variables than the limit of {column}")));
        } else if column == self.columns.len() {
            let kind = if self.is_within_integers { Kind::Integer } else { Kind::Continuous };
            self.columns.push(Column::new(name, kind));
        }
        while !line.is_empty() {
            let row = self.row(line.token("the row")?)?;
            self.rows[row].terms.push(Term::linear(column, line.token("the coefficient")?.number()?));
        }
        Ok(())
    }

    /// Reads the entries below a heading, of which `heading_rest` may name the row.
    fn read_matrix(&mut self, mut heading_rest: Line<'a>, listing: Listing, cursor: &mut Cursor<'a>) -> Result<()> {
        let row = match heading_rest.next_token("the row") {
            Some(name) => self.row(name)?,
            None => self.objective()?.ok_or_else(|| heading_rest.error("ROWS has no objective, of the kind N"))?,
        };
        let mut entries = Vec::new();
        while let Some(mut line) = cursor.peek_line().filter(|line| line.words().count() > 2) {
            cursor.next_line();
            let first = self.column(line.token("the first column")?)?;
            let second = self.column(line.token("the second column")?)?;
            entries.push((first, second, line.token("the coefficient")?.number()?));
            line.finish("the coefficient")?;
        }
        let pairs: HashSet<(usize, usize)> = entries.iter().map(|&(i, j, _)| (i, j)).filter(|(i, j)| i != j).collect();
        let mirrored = pairs.iter().filter(|&&(i, j)| pairs.contains(&(j, i))).count();
        let (diagonal_factor, other_factor) = match listing {
            Listing::Terms => (1.0, 1.0),
            Listing::Triangle | Listing::Either if mirrored == 0 => (0.5, 1.0),
            Listing::Full | Listing::Either if mirrored == pairs.len() => (0.5, 0.5),
            _ => {
                let cause =
                    "QUADOBJ must list each product once and QMATRIX twice; solvers read anything else differently";
                return Err(heading_rest.error(cause));
            }
        };
        for (first, second, entry) in entries {
            let factor = if first == second { diagonal_factor } else { other_factor };
            self.rows[row].terms.push(Term::product(first, second, factor * entry));
        }
        Ok(())
    }

    fn row(&self, name: Token<'_>) -> Result<usize> {
        self.row_numbers.get(name.text()).copied().ok_or_else(|| name.must_be("listed under ROWS"))
    }

    fn column(&self, name: Token<'_>) -> Result<usize> {
        self.column_numbers.get(name.text()).copied().ok_or_else(|| name.must_be("listed under COLUMNS"))
    }

    fn objective(&self) -> Result<Option<usize>> {
        match self.objective_name {
            Some(name) => self.row(name).map(Some),
            None => Ok(self.rows.iter().position(|row| row.relation == Relation::Free)),
        }
    }

    fn into_program(mut self, notes: &mut Notes) -> Result<Program> {
        let mut objective = Polynomial::default();
        if let Some(row) = self.objective()? {
            let row = self.rows.remove(row);
            objective = Polynomial { terms: row.terms, constant: 0.0 - row.side.unwrap_or(0.0) };
        }
        if self.rows.iter().any(|row| row.relation == Relation::Free) {
            notes.warn("the rows of kind N, other than the objective, are ignored");
        }
        Ok(Program {
            sense: self.sense.unwrap_or(Sense::Minimize),
            variables: Column::variables(&self.columns, notes),
            names: Some(self.columns.iter().map(|column| column.name.to_owned()).collect()),
            objective,
            rows: self.rows.into_iter().filter_map(ListedRow::into_row).collect(),
        })
    }
}
