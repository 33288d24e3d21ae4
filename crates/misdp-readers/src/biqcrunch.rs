//! BiqCrunch's `.bc`: symmetric matrices that act on the vector (x, 1), and a diagonal block of slacks.

use misdp_formulations::{Qcqp, Quadratic};
use misdp_io::text::Cursor;
use misdp_io::{Result, Source, limits};
use misdp_model::Sense;

use crate::numbers::read_numbers;

pub(crate) fn read(source: &Source) -> Result<Qcqp> {
    let mut cursor = Cursor::new(source).comments("*\"").inline_comments("#=;").separators("{}(),");
    let token = cursor.line("the sense")?.token("the sense")?;
    let sense = match token.integer()? {
        1 => Sense::Maximize,
        -1 => Sense::Minimize,
        _ => return Err(token.must_be("1 (maximise) or -1 (minimise)")),
    };
    let constraints =
        cursor.line("the number of constraints")?.token("the number of constraints")?.count(limits::VARIABLES)?;
    let blocks = 1 + cursor.line("the number of blocks")?.token("the number of blocks")?.index(1, 2)?;
    let mut line = cursor.line("the blocks' orders")?;
    let variables = line.token("the first block's order")?.index(1, limits::ORDER)?;
    let slacks =
        if blocks == 2 { line.token("the second block's order")?.integer()?.unsigned_abs() as usize } else { 0 };
    let sides = read_numbers(&mut cursor, constraints, "a right side")?;

    let mut functions = vec![Quadratic::new(); constraints + 1];
    let mut slack_signs = vec![0.0; constraints + 1];
    let mut slack_owners = std::collections::HashMap::new();
    while let Some(mut line) = cursor.next_line() {
        let matrix = line.token("the matrix's number")?.index(0, constraints + 1)?;
        let is_slack = line.token("the block's number")?.index(1, blocks)? == 1;
        let order = if is_slack { slacks } else { variables + 1 };
        let (row, column) = (line.token("the row")?.index(1, order)?, line.token("the column")?.index(1, order)?);
        let entry = line.token("the entry")?.number()?;
        line.finish("the entry")?;
        if is_slack {
            let is_own = *slack_owners.entry(row).or_insert(matrix) == matrix && slack_signs[matrix] == 0.0;
            if matrix == 0 || row != column || !is_own {
                return Err(line.error("block 2 may hold only one diagonal entry for each inequality, its own slack"));
            }
            slack_signs[matrix] = entry;
            continue;
        }
        let function = std::mem::take(&mut functions[matrix]);
        functions[matrix] = match (row.min(column), row.max(column)) {
            (i, _) if i == variables => function.plus(entry),
            (i, j) if j == variables => function.product(i, i, 2.0 * entry),
            (i, j) => function.product(i, j, if i == j { entry } else { 2.0 * entry }),
        };
    }
    let mut program = Qcqp::new(variables, sense, functions.remove(0));
    for ((function, side), &sign) in functions.into_iter().zip(sides).zip(&slack_signs[1..]) {
        let lower = if sign > 0.0 { f64::NEG_INFINITY } else { side };
        program.constrain(function.between(lower, if sign < 0.0 { f64::INFINITY } else { side }));
    }
    Ok(program)
}
