use std::io::{self, Write};

use misdp_model::arrows::Arrows;
use misdp_model::{Expr, Model, Sense, Set, Term, Var};

use crate::layout::{Dialect, Layout, Relation, TAG};
use crate::ranks::rank_one_blocks;
use crate::text::Shortest;

/// Writes a model so that [`read`](super::read) returns an equal one, but for names, blocks of order 0 and rows
/// without a finite side. A second-order cone becomes an arrow-shaped block. A model with another cone is refused,
/// and so is an indicator row whose switch is not a binary variable.
///
/// The format has no maximisation and no objective constant. A comment records both; other tools ignore it, and
/// report the optimum without the constant, negated if the model maximises.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    model.validate().map_err(io::Error::other)?;
    let model = &*model.with_arrows(Arrows::All);
    let indicators = indicators(model)?;
    let (rows, layout) = Layout::flatten(model, Dialect::Sdpa);
    let blocks: Vec<_> = model.lmis().iter().filter(|block| block.order() > 0).collect();
    let rank_one = rank_one_blocks(model, &blocks)?;
    let objective = model.objective();

    let constant = Shortest(objective.constant());
    if model.sense() == Sense::Maximize {
        writeln!(out, "* {TAG}maximize {constant} minus the objective below")?;
    } else if objective.constant() != 0.0 {
        writeln!(out, "* {TAG}minimize {constant} plus the objective below")?;
    }
    layout.write('*', out)?;

    let mut orders: Vec<String> = blocks.iter().map(|block| block.order().to_string()).collect();
    let row_count = rows.len() + indicators.len();
    orders.extend((row_count > 0).then(|| format!("-{row_count}")));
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
    for (index, (switch, room)) in (rows.len()..).zip(indicators) {
        write_entry(out, [blocks.len(), index, index], 1.0, room.terms(), -room.constant())?;
        writeln!(out, "-{} {} {row} {row} 1", switch.index() + 1, blocks.len() + 1, row = index + 1)?;
    }

    let mut integers = model.domains().iter().enumerate().filter(|(_, domain)| domain.is_integer()).peekable();
    if integers.peek().is_some() {
        writeln!(out, "*INTEGER")?;
    }
    integers.try_for_each(|(index, _)| writeln!(out, "*{}", index + 1))?;
    if !rank_one.is_empty() {
        writeln!(out, "*RANK1")?;
    }
    rank_one.iter().try_for_each(|block| writeln!(out, "*{}", block + 1))
}

/// Each indicator row's variable, and the expression that it keeps from being negative.
fn indicators(model: &Model) -> io::Result<Vec<(Var, &Expr)>> {
    let is_binary =
        |var: Var| model.domains()[var.index()].lower() >= 0.0 && model.domains()[var.index()].upper() <= 1.0;
    let mut indicators = Vec::new();
    for membership in model.memberships() {
        match (membership.set(), membership.members()) {
            (Set::RankOne, _) => {}
            (Set::Indicator, [switch, room]) => match *switch.terms() {
                [(var, 1.0)] if switch.constant() == 0.0 && is_binary(var) => indicators.push((var, room)),
                _ => return Err(io::Error::other("in SDPA, the switch of an indicator row must be a binary variable")),
            },
            (other, _) => return Err(io::Error::other(format!("SDPA has no {other}; write a CBF file"))),
        }
    }
    Ok(indicators)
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
