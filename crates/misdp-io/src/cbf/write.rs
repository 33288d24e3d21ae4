use std::io::{self, Write};

use misdp_model::{Model, Sense};

use super::cones::{Cone, NAMES};
use crate::layout::{Dialect, Layout, Relation};
use crate::text::Shortest;

/// Writes a model so that [`read`](super::read) returns an equal one, but for names and blocks of order 0.
///
/// Bounds become rows, and comments record which rows they are.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    model.validate().map_err(io::Error::other)?;
    let (rows, layout) = Layout::flatten(model, Dialect::Cbf);
    let blocks = || model.lmis().iter().filter(|block| block.order() > 0);
    let entries = || blocks().enumerate().flat_map(|(index, block)| block.entries().map(move |entry| (index, entry)));
    let domains = model.domains().iter();

    layout.write('#', out)?;
    writeln!(out, "VER\n1\n\nOBJSENSE\n{}", if model.sense() == Sense::Maximize { "MAX" } else { "MIN" })?;
    let signs = domains.clone().map(|domain| if domain.lower() == 0.0 { Relation::AtLeast } else { Relation::Free });
    write_cones(out, "VAR", &signs.collect::<Vec<_>>())?;
    let integers = domains.enumerate().filter(|(_, domain)| domain.is_integer());
    write_list(out, "INT", || integers.clone(), |out, (index, _)| writeln!(out, "{index}"))?;
    write_list(out, "PSDCON", blocks, |out, block| writeln!(out, "{}", block.order()))?;
    write_cones(out, "CON", &rows.iter().map(|row| row.relation).collect::<Vec<_>>())?;

    let objective = model.objective();
    let objective_terms = || objective.terms().iter();
    write_list(out, "OBJACOORD", objective_terms, |out, &(var, value)| {
        writeln!(out, "{} {}", var.index(), Shortest(value))
    })?;
    if objective.constant() != 0.0 {
        writeln!(out, "\nOBJBCOORD\n{}", Shortest(objective.constant()))?;
    }
    let row_terms =
        || rows.iter().enumerate().flat_map(|(index, row)| row.terms().iter().map(move |&term| (index, term)));
    write_list(out, "ACOORD", row_terms, |out, (row, (var, value))| {
        writeln!(out, "{row} {} {}", var.index(), Shortest(value))
    })?;
    let row_constants = || rows.iter().enumerate().filter(|(_, row)| row.right != 0.0);
    write_list(out, "BCOORD", row_constants, |out, (index, row)| writeln!(out, "{index} {}", Shortest(-row.right)))?;
    let block_terms = || entries().flat_map(|(block, entry)| entry.terms.iter().map(move |&term| (block, entry, term)));
    write_list(out, "HCOORD", block_terms, |out, (block, entry, (var, value))| {
        writeln!(out, "{block} {} {} {} {}", var.index(), entry.row, entry.column, Shortest(value))
    })?;
    let block_constants = || entries().filter(|(_, entry)| entry.constant != 0.0);
    write_list(out, "DCOORD", block_constants, |out, (block, entry)| {
        writeln!(out, "{block} {} {} {}", entry.row, entry.column, Shortest(entry.constant))
    })
}

fn write_cones(out: &mut dyn Write, keyword: &str, relations: &[Relation]) -> io::Result<()> {
    if relations.is_empty() {
        return Ok(());
    }
    let groups = relations.chunk_by(|a, b| a == b);
    writeln!(out, "\n{keyword}\n{} {}", relations.len(), groups.clone().count())?;
    for group in groups {
        let name = NAMES.iter().find(|(_, cone)| *cone == Cone::Linear(group[0])).map_or("", |(name, _)| name);
        writeln!(out, "{name} {}", group.len())?;
    }
    Ok(())
}

fn write_list<I: Iterator>(
    out: &mut dyn Write,
    keyword: &str,
    items: impl Fn() -> I,
    write_item: impl Fn(&mut dyn Write, I::Item) -> io::Result<()>,
) -> io::Result<()> {
    let count = items().count();
    if count > 0 {
        writeln!(out, "\n{keyword}\n{count}")?;
    }
    items().try_for_each(|item| write_item(out, item))
}
