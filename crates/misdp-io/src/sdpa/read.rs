use std::collections::BTreeMap;

use misdp_model::{Domain, Expr, Model, Sense, Set, Var};

use crate::coefficients::{Coefficients, Place};
use crate::layout::{self, Layout, Relation};
use crate::text::{Cursor, Line, Token, parse_number};
use crate::{Notes, Result, Source, limits};

#[derive(Clone, Copy)]
struct Block {
    order: usize,
    /// For a diagonal block, the number of rows in those before it.
    first_row: Option<usize>,
}

/// Reads a sparse SDPA file.
pub fn read(source: &Source) -> Result<Model> {
    read_noting(source, &mut Notes::default())
}

pub(crate) fn read_noting(source: &Source, notes: &mut Notes) -> Result<Model> {
    let mut cursor = Cursor::new(source).inline_comments("*\"#%").separators("{}(),=");
    let variable_count = header_count(&mut cursor, "the number of variables")?;
    let block_count = header_count(&mut cursor, "the number of blocks")?;
    let mut row_count = 0;
    let blocks = header_list(&mut cursor, block_count, "block order", |token| block(token, &mut row_count))?;
    let costs = header_list(&mut cursor, variable_count, "objective coefficient", |token| token.number())?;

    let (mut rows, mut entries) = (Coefficients::default(), Coefficients::default());
    let mut switches = BTreeMap::new();
    while let Some(mut line) = cursor.next_line() {
        let matrix = line.token("the matrix number")?;
        let is_switch = matrix.integer()? < 0;
        let var = match is_switch {
            true => Some(switch(matrix, variable_count)?),
            false => matrix.index(0, variable_count + 1)?.checked_sub(1).map(Var::from_index),
        };
        let index = line.token("the block")?.index(1, blocks.len())?;
        let Block { order, first_row } = blocks[index];
        let (row, column) = (line.token("the row")?.index(1, order)?, line.token("the column")?.index(1, order)?);
        let value = line.token("the coefficient")?.number()? * if var.is_some() { 1.0 } else { -1.0 };
        line.finish("the coefficient")?;
        match first_row {
            None if is_switch => {
                return Err(line.error("an indicator (a negative matrix number) needs a diagonal block"));
            }
            Some(first) if row == column && is_switch => {
                if var.and_then(|var| switches.insert(first + row, var)).is_some() {
                    return Err(line.error("the row has an indicator variable already"));
                }
            }
            None => entries.push(Place::entry(index, row, column), var, value, line.number()),
            Some(first) if row == column => rows.push(Place::row(first + row), var, value, line.number()),
            Some(_) => return Err(line.error(format_args!("block {} is diagonal, but this entry is not", index + 1))),
        }
    }
    let Marks { integers, rank_one } = marks(source, variable_count, &blocks, notes)?;
    let (mut rows, mut entries) = (rows.sorted(source)?, entries.sorted(source)?);

    let mut model = Model::new();
    for (index, &integer) in integers.iter().enumerate() {
        model.scalar(&format!("y{}", index + 1), if integer { Domain::INTEGER } else { Domain::REAL });
    }
    let (sense, constant) = original_objective(source)?;
    let terms = costs.iter().enumerate().map(|(index, cost)| (Var::from_index(index), sense.sign() * cost));
    model.optimize(sense, Expr::new(terms, constant)).map_err(|error| source.error(error))?;
    let mut indicators = Vec::new();
    let mut rows = (0..row_count).filter_map(|row| {
        let room = rows.row(row);
        let Some(&switch) = switches.get(&row) else { return Some((room, Relation::AtLeast)) };
        indicators.push((switch, room));
        None
    });
    Layout::read(source, '*').restore(&mut rows, &mut model, source)?;
    for (switch, room) in indicators {
        let domain = model.domains()[switch.index()];
        let binary = Domain::integer(domain.lower().max(0.0), domain.upper().min(1.0));
        model.set_domain(switch, binary).map_err(|error| source.error(error))?;
        model.add_membership(Set::Indicator, vec![switch.into(), room]).map_err(|error| source.error(error))?;
    }
    for (index, block) in blocks.iter().enumerate().filter(|(_, block)| block.first_row.is_none()) {
        entries.add_block(index, block.order, &mut model, source)?;
        if let Some(&line) = rank_one.get(&index) {
            model.limit_rank(model.lmis().len() - 1).map_err(|error| source.error_at(line, error))?;
        }
    }
    Ok(model)
}

/// The variable that a negative matrix number names.
fn switch(matrix: Token<'_>, variable_count: usize) -> Result<Var> {
    match usize::try_from(matrix.integer()?.unsigned_abs()) {
        Ok(number) if number <= variable_count => Ok(Var::from_index(number - 1)),
        _ => Err(matrix.error(format_args!("the indicator variable must be from 1 to {variable_count}"))),
    }
}

/// Header lines may end in words, but not in further numbers.
fn ends_in_number(line: &Line<'_>) -> bool {
    !line.text().starts_with('=') && line.peek().is_some_and(|word| parse_number(word).is_some())
}

fn header_count(cursor: &mut Cursor<'_>, what: &str) -> Result<usize> {
    let mut line = cursor.line(what)?;
    let count = line.token(what)?.count(limits::VARIABLES)?;
    if ends_in_number(&line) {
        line.finish(what)?;
    }
    Ok(count)
}

/// Reads `count` numbers from one line or several.
fn header_list<T>(
    cursor: &mut Cursor<'_>,
    count: usize,
    name: &str,
    mut convert: impl FnMut(Token<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let what = format!("each {name}");
    let mut items = Vec::with_capacity(cursor.capacity_for(count));
    let mut first_line: Option<(Line<'_>, usize)> = None;
    while items.len() < count {
        let mut line = cursor.line(format_args!("all {count} {name}s are given"))?;
        let is_entry = line.words().count() == 5 && line.words().take(4).all(|word| word.parse::<usize>().is_ok());
        while items.len() < count
            && let Some(token) = line.next_token(&what)
        {
            items.push(convert(token)?);
        }
        let overshoots = ends_in_number(&line);
        match first_line {
            None if overshoots => return Err(line.error(format_args!("expected {count} {name}s, but found more"))),
            None => first_line = Some((line, items.len())),
            Some((first, found)) if overshoots || is_entry && found != 5 => {
                return Err(first.error(format_args!("expected {count} {name}s, but found {found}")));
            }
            Some(_) => {}
        }
    }
    Ok(items)
}

fn block(token: Token<'_>, row_count: &mut usize) -> Result<Block> {
    let signed = token.integer()?;
    if signed == 0 {
        return Err(token.error("a block's order cannot be 0"));
    }
    if signed > 0 {
        return Ok(Block { order: token.count(limits::ORDER)?, first_row: None });
    }
    if signed.unsigned_abs() > (limits::VARIABLES - *row_count) as u64 {
        return Err(token.error(format_args!("the model has more than the limit of {} rows", limits::VARIABLES)));
    }
    let order = signed.unsigned_abs() as usize;
    *row_count += order;
    Ok(Block { order, first_row: Some(*row_count - order) })
}

/// What the sections after the entries say.
struct Marks {
    /// Whether each variable is integer.
    integers: Vec<bool>,
    /// The blocks of rank one, each with its line.
    rank_one: BTreeMap<usize, usize>,
}

/// The sections hide in comments, so that continuous solvers skip them.
fn marks(source: &Source, variable_count: usize, blocks: &[Block], notes: &mut Notes) -> Result<Marks> {
    #[derive(PartialEq)]
    enum Section {
        Integer,
        RankOne,
    }
    let mut integers = vec![false; variable_count];
    let mut rank_one = BTreeMap::new();
    let mut section = None;
    let mut is_warned = false;
    let mut cursor = Cursor::new(source).comments("\"#%").separators("*,");
    while let Some(mut line) = cursor.next_line_or_blank() {
        let Some(comment) = line.text().strip_prefix('*') else {
            section = section.filter(|_| line.is_empty());
            continue;
        };
        let is_marker = |marker: &str| {
            let word = comment.trim_matches(['*', ' ', '\t']).trim_end_matches(['S', 's']);
            comment.starts_with(marker) || word.eq_ignore_ascii_case(marker)
        };
        let only_numbers = line.words().all(|word| parse_number(word).is_some());
        // `*7 the seventh` passes for a mark and `* 7 more follow` for a comment, but either may be meant otherwise.
        let starts_with_number = line.peek().is_some_and(|word| word.parse::<usize>().is_ok());
        let is_mark = only_numbers || starts_with_number && comment.starts_with(|first: char| first.is_ascii_digit());
        if section.is_some() && starts_with_number && !only_numbers && !is_warned {
            let reading = if is_mark { "a mark" } else { "a comment" };
            notes.warn(format_args!(
                "line {} is read as {reading}; settle it by writing a mark alone, or a comment with a word first",
                line.number()
            ));
            is_warned = true;
        }
        if is_marker("INTEGER") {
            section = Some(Section::Integer);
        } else if is_marker("RANK1") {
            section = Some(Section::RankOne);
        } else if section == Some(Section::RankOne) && is_mark {
            while let Some(token) = line.next_token("the block of rank one") {
                let block = token.index(1, blocks.len())?;
                if blocks[block].first_row.is_some() {
                    return Err(line.error(format_args!("block {} is diagonal, and cannot have rank one", block + 1)));
                }
                rank_one.insert(block, line.number());
                if !only_numbers {
                    break;
                }
            }
        } else if section.is_some() && is_mark {
            while let Some(token) = line.next_token("the integer variable") {
                integers[token.index(1, variable_count)?] = true;
                if !only_numbers {
                    break;
                }
            }
        }
    }
    Ok(Marks { integers, rank_one })
}

/// The sense and the constant that our writer had to leave in a comment.
fn original_objective(source: &Source) -> Result<(Sense, f64)> {
    for (line, note) in layout::notes(source, '*') {
        for (prefix, sense) in [("minimize ", Sense::Minimize), ("maximize ", Sense::Maximize)] {
            if let Some(constant) = note.strip_prefix(prefix).and_then(|rest| rest.split_whitespace().next()) {
                return Ok((sense, Token::new(source, line, constant, "the objective's constant").number()?));
            }
        }
    }
    Ok((Sense::Minimize, 0.0))
}
