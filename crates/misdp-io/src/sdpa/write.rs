use std::io::{self, Write};

use misdp_model::{Model, Sense, Term};

use crate::layout::{Dialect, Layout, Relation, TAG};
use crate::text::Shortest;

/// Writes a model so that [`read`](super::read) returns an equal one, but for names, blocks of order 0 and rows
/// without a finite side.
///
/// The format has no maximisation and no objective constant. A comment records both; other tools ignore it, and
/// report the optimum without the constant, negated if the model maximises.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    model.validate().map_err(io::Error::other)?;
    let (rows, layout) = Layout::flatten(model, Dialect::Sdpa);
    let blocks: Vec<_> = model.lmis().iter().filter(|block| block.order() > 0).collect();
    let objective = model.objective();

    let constant = Shortest(objective.constant());
    if model.sense() == Sense::Maximize {
        writeln!(out, "* {TAG}maximize {constant} minus the objective below")?;
    } else if objective.constant() != 0.0 {
        writeln!(out, "* {TAG}minimize {constant} plus the objective below")?;
    }
    layout.write('*', out)?;

    let mut orders: Vec<String> = blocks.iter().map(|block| block.order().to_string()).collect();
    orders.extend((!rows.is_empty()).then(|| format!("-{}", rows.len())));
    writeln!(out, "{}\n{}\n{}", model.variable_count(), orders.len(), orders.join(" "))?;
    let mut costs = vec![0.0; model.variable_count()];
    for &(var, cost) in objective.terms() {
        costs[var.index()] = model.sense().sign() * cost;
    }
    for (index, &cost) in costs.iter().enumerate() {
        write!(out, "{}{}", if index > 0 { " " } else { "" }, Shortest(cost))?;
    }
    writeln!(out)?;

    for (index, block) in blocks.iter().enumerate() {
        for entry in block.entries() {
            write_entry(out, [index, entry.column, entry.row], 1.0, entry.terms, -entry.constant)?;
        }
    }
    for (index, row) in rows.iter().enumerate() {
        let sign = if row.relation == Relation::AtMost { -1.0 } else { 1.0 };
        write_entry(out, [blocks.len(), index, index], sign, row.terms(), row.right)?;
    }

    let mut integers = model.domains().iter().enumerate().filter(|(_, domain)| domain.is_integer()).peekable();
    if integers.peek().is_some() {
        writeln!(out, "*INTEGER")?;
    }
    integers.try_for_each(|(index, _)| writeln!(out, "*{}", index + 1))
}

/// Writes `sign * (terms - right)` at a block, row and column counted from 0.
fn write_entry(out: &mut dyn Write, place: [usize; 3], sign: f64, terms: &[Term], right: f64) -> io::Result<()> {
    let [block, row, column] = place.map(|index| index + 1);
    let constant = (right != 0.0).then_some((0, right));
    for (matrix, value) in constant.into_iter().chain(terms.iter().map(|&(var, value)| (var.index() + 1, value))) {
        writeln!(out, "{matrix} {block} {row} {column} {}", Shortest(sign * value))?;
    }
    Ok(())
}
