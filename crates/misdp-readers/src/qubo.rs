//! Functions of binaries or spins without constraints: sparse and dense matrices, and lists of coefficients.

use misdp_io::csv::{self, EdgeWeights, Matrix};
use misdp_io::text::{Cursor, Token};
use misdp_io::{Result, Source, limits, market};
use misdp_model::Sense;

use crate::edge_list::{EdgeList, Listed};
use crate::program::{Kind, Program, Term};
use crate::reader::{Reader, Vartype};
use crate::{Format, names, rudy};

const OFFSET_KEY: &str = "ObjectiveOffset";
const VARTYPE_KEY: &str = "vartype";

/// The word that follows `key` in a comment above the data.
fn commented<'a>(source: &'a Source, key: &'a str) -> Option<Token<'a>> {
    let mut cursor = Cursor::new(source).separators("=:");
    let mut comments = std::iter::from_fn(|| cursor.next_line()).map_while(|line| {
        let text = line.text().strip_prefix(['#', '%', 'c', 'C'])?;
        Some(line.with_text(text))
    });
    comments.find_map(|mut line| if line.next_token("")?.is(key) { line.next_token(key) } else { None })
}

/// Whether a comment gives the constant, as in the files of Zimpl and QOBLIB.
pub(crate) fn has_offset(source: &Source) -> bool {
    commented(source, OFFSET_KEY).is_some()
}

/// Whether a comment gives the kind of variables, as in dimod's files.
pub(crate) fn has_vartype(source: &Source) -> bool {
    commented(source, VARTYPE_KEY).is_some()
}

/// The kind of variables that the file states or the user does; they must agree.
pub(crate) fn kind(reader: &Reader<'_>, stated: Option<Token<'_>>) -> Result<Option<Kind>> {
    let mut vartype = reader.vartype;
    if let Some(token) = stated {
        let in_file = if token.one_of(&["BINARY", "SPIN"])? == "SPIN" { Vartype::Spin } else { Vartype::Binary };
        if vartype.replace(in_file).is_some_and(|given| given != in_file) {
            return Err(token.error(format_args!("the file says {}, but --vartype does not", token.text())));
        }
    }
    Ok(vartype.map(|vartype| if vartype == Vartype::Spin { Kind::Spin } else { Kind::Binary }))
}

pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Program> {
    let source = reader.source;
    let stated_kind = kind(reader, commented(source, VARTYPE_KEY))?;
    let kind = stated_kind.unwrap_or(Kind::Binary);
    let format = if reader.format == Format::Csv { table_format(reader)? } else { reader.format };
    let mut program = match format {
        Format::Qbsolv => qbsolv(source, kind)?,
        Format::MatrixMarket => matrix_market(source, kind)?,
        Format::Matrix => matrix(reader, kind)?,
        Format::Coo => {
            if stated_kind.is_none() {
                reader
                    .notes
                    .warn("the variables are read as 0 or 1; settle it with --vartype binary or --vartype spin");
            }
            coordinates(reader, kind)?
        }
        _ => sparse(reader, kind)?,
    };
    if let Some(offset) = commented(source, OFFSET_KEY) {
        program.objective.constant = offset.number()?;
        reader.notes.say(format_args!("the constant {} is from line {}", offset.text(), offset.line()));
    }
    Ok(program)
}

/// An entry off the diagonal stands for both of its positions.
fn sparse(reader: &mut Reader<'_>, kind: Kind) -> Result<Program> {
    let mut list = rudy::read(reader.source)?;
    let entries = list.merged(reader.source, reader.repeats)?;
    reader.notes.warnings.append(&mut list.notes);
    let terms = entries.into_iter().map(|(i, j, entry)| Term::entry(i, j, if i == j { entry } else { 2.0 * entry }));
    let mut program = Program::unconstrained(kind, list.order, terms.collect());
    program.names = list.names;
    if reader.format == Format::Mqlib {
        program.sense = Sense::Maximize;
    } else if reader.sense.is_none() && !reader.is_format_named() && !has_offset(reader.source) {
        reader.notes.warn(
            "x'Qx is minimised, as in the Biq Mac library, but the files of MQLib and the OR-Library look the same and \
             are maximised; settle it with --minimize or --maximize",
        );
    }
    Ok(program)
}

/// What a table of numbers holds.
fn table_format(reader: &Reader<'_>) -> Result<Format> {
    let source = reader.source;
    let has_counts = rudy::cursor(source).next_line().is_some_and(|line| line.words().count() == 2);
    if !reader.is_format_stated && has_counts && rudy::read(source).is_ok() {
        return Ok(Format::Sparse);
    }
    let is_index = |entry: &Option<f64>| entry.is_some_and(|entry| entry >= 0.0 && entry.fract() == 0.0);
    let may_be_list = |matrix: &Matrix| {
        let has_indices = matrix.rows.len() == 3 && matrix.rows.iter().all(|row| row[..2].iter().all(is_index));
        has_indices && !matrix.is_symmetric() && !matrix.is_triangular()
    };
    if csv::holds_matrix(source, |matrix| !may_be_list(matrix)) {
        Ok(Format::Matrix)
    } else if csv::holds_matrix(source, |_| true) {
        let cause =
            "the file may be a matrix or three lines `i j value`; settle it with --format matrix or --format coo";
        Err(source.error(cause))
    } else {
        Ok(Format::Coo)
    }
}

/// x'Qx, whether Q is symmetric, triangular or neither.
fn matrix(reader: &mut Reader<'_>, kind: Kind) -> Result<Program> {
    let matrix = csv::read_square_matrix(reader.source)?;
    reader.notes.extend(&matrix.notes);
    if let Some(row) = matrix.rows.iter().position(|row| row.contains(&None)) {
        reader.notes.warn(format_args!("missing entries are read as 0, first on line {}", matrix.lines[row]));
    }
    let terms = matrix.entries().filter(|entry| entry.2 != 0.0).map(|(i, j, entry)| Term::entry(i, j, entry));
    let mut program = Program::unconstrained(kind, matrix.rows.len(), terms.collect());
    program.names = matrix.names().map(<[String]>::to_vec);
    Ok(program)
}

fn matrix_market(source: &Source, kind: Kind) -> Result<Program> {
    let header = market::Header::read(source, limits::ORDER)?;
    if header.rows != header.columns {
        return Err(source.error_at(header.line, "the matrix Q must be square"));
    }
    let term = |entry: market::Entry| {
        let positions = if header.is_symmetric && entry.row != entry.column { 2.0 } else { 1.0 };
        Term::entry(entry.row, entry.column, positions * entry.value)
    };
    Ok(Program::unconstrained(kind, header.rows, header.entries()?.into_iter().map(term).collect()))
}

/// Each line `i j value` is a term as it stands.
fn coordinates(reader: &mut Reader<'_>, kind: Kind) -> Result<Program> {
    let entries = csv::read_edges_with(reader.source, EdgeWeights::Required, reader.notes)?;
    let (names, entries) = names::number(reader.source, &entries, reader.notes)?;
    let terms = entries.iter().map(|entry| Term::entry(entry.from, entry.to, entry.weight));
    let mut program = Program::unconstrained(kind, names.len(), terms.collect());
    program.names = Some(names);
    Ok(program)
}

/// `p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS`, then each term once, counted from 0.
fn qbsolv(source: &Source, kind: Kind) -> Result<Program> {
    let mut cursor = Cursor::new(source).comments("cC").inline_comments("#%");
    let mut header = cursor.line("the line `p qubo`")?;
    header.token("the first word")?.one_of(&["p"])?;
    header.token("the second word")?.one_of(&["qubo"])?;
    header.token("the topology")?;
    let order = header.token("the number of variables")?.count(limits::ORDER)?;
    let diagonals = header.token("the number of diagonal entries")?.count(limits::ORDER)?;
    let couplers = header.token("the number of couplers")?.count(limits::ENTRIES)?;
    header.finish("the number of couplers")?;
    let mut entries: Vec<Listed> = Vec::new();
    while let Some(line) = cursor.next_line() {
        match rudy::edge(line, 0, order)? {
            (entry, true) => entries.push(entry),
            (_, false) => return Err(line.error("the line ends before the coefficient")),
        }
    }
    let found = entries.iter().filter(|entry| entry.from == entry.to).count();
    if (found, entries.len() - found) != (diagonals, couplers) {
        return Err(header.error(format_args!(
            "the header announces {diagonals} diagonal entries and {couplers} couplers, but the file lists {found} and {}",
            entries.len() - found
        )));
    }
    let terms = entries.iter().map(|entry| Term::entry(entry.from, entry.to, entry.weight)).collect();
    if let Some((first, again)) = EdgeList::new(order, entries).first_repeat() {
        return Err(source.error_at(again.line, format_args!("the entry is also on line {}", first.line)));
    }
    let mut program = Program::unconstrained(kind, order, terms);
    program.names = Some(names::from_zero(order));
    Ok(program)
}
