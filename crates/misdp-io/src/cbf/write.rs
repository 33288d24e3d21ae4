use std::io::{self, Write};

use misdp_model::{Cone, Expr, Model, Sense, Set};

use super::cones::{Kind, NAMES, Weights};
use crate::layout::{Dialect, Layout, Relation};
use crate::ranks::rank_one_blocks;
use crate::text::Shortest;

/// Writes a model so that [`read`](super::read) returns an equal one, but for names, blocks of order 0 and the
/// order of the memberships. The format has no indicator rows, so a model with one is refused.
///
/// Bounds become rows, and comments record which rows they are.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    model.validate().map_err(io::Error::other)?;
    let (rows, layout) = Layout::flatten(model, Dialect::Cbf);
    let blocks = || model.lmis().iter().filter(|block| block.order() > 0);
    let entries = || blocks().enumerate().flat_map(|(index, block)| block.entries().map(move |entry| (index, entry)));
    let domains = model.domains().iter();
    let cones = cones(model)?;
    let rank_one = rank_one_blocks(model, &blocks().collect::<Vec<_>>())?;
    let mut weights = Weights::default();
    let mut constraints = linear_groups(&rows.iter().map(|row| row.relation).collect::<Vec<_>>());
    constraints.extend(cones.iter().map(|(cone, members)| (cone_name(cone, &mut weights), members.len())));
    let version = cones.iter().map(|(cone, _)| first_version(cone)).max().unwrap_or(1);

    layout.write('#', out)?;
    writeln!(out, "VER\n{version}")?;
    write_weights(out, "POWCONES", &weights.primal)?;
    write_weights(out, "POW*CONES", &weights.dual)?;
    writeln!(out, "\nOBJSENSE\n{}", if model.sense() == Sense::Maximize { "MAX" } else { "MIN" })?;
    let signs = domains.clone().map(|domain| if domain.lower() == 0.0 { Relation::AtLeast } else { Relation::Free });
    write_cones(out, "VAR", &linear_groups(&signs.collect::<Vec<_>>()))?;
    let integers = domains.enumerate().filter(|(_, domain)| domain.is_integer());
    write_list(out, "INT", || integers.clone(), |out, (index, _)| writeln!(out, "{index}"))?;
    write_list(out, "PSDCON", blocks, |out, block| writeln!(out, "{}", block.order()))?;
    write_list(out, "PSDCONRANK1", || rank_one.iter(), |out, block| writeln!(out, "{block}"))?;
    write_cones(out, "CON", &constraints)?;

    let objective = model.objective();
    let objective_terms = || objective.terms().iter();
    write_list(out, "OBJACOORD", objective_terms, |out, &(var, value)| {
        writeln!(out, "{} {}", var.index(), Shortest(value))
    })?;
    if objective.constant() != 0.0 {
        writeln!(out, "\nOBJBCOORD\n{}", Shortest(objective.constant()))?;
    }
    let members = || cones.iter().flat_map(|cone| cone.1).map(|member| (member.terms(), member.constant()));
    let sums = || rows.iter().map(|row| (row.terms(), -row.right)).chain(members()).enumerate();
    let row_terms = || sums().flat_map(|(index, (terms, _))| terms.iter().map(move |&term| (index, term)));
    write_list(out, "ACOORD", row_terms, |out, (row, (var, value))| {
        writeln!(out, "{row} {} {}", var.index(), Shortest(value))
    })?;
    let row_constants = || sums().map(|(index, sum)| (index, sum.1)).filter(|&(_, constant)| constant != 0.0);
    write_list(out, "BCOORD", row_constants, |out, (index, constant)| writeln!(out, "{index} {}", Shortest(constant)))?;
    let block_terms = || entries().flat_map(|(block, entry)| entry.terms.iter().map(move |&term| (block, entry, term)));
    write_list(out, "HCOORD", block_terms, |out, (block, entry, (var, value))| {
        writeln!(out, "{block} {} {} {} {}", var.index(), entry.row, entry.column, Shortest(value))
    })?;
    let block_constants = || entries().filter(|(_, entry)| entry.constant != 0.0);
    write_list(out, "DCOORD", block_constants, |out, (block, entry)| {
        writeln!(out, "{block} {} {} {}", entry.row, entry.column, Shortest(entry.constant))
    })
}

/// Each cone with its members.
fn cones(model: &Model) -> io::Result<Vec<(&Cone, &[Expr])>> {
    let mut cones = Vec::new();
    for membership in model.memberships() {
        match membership.set() {
            Set::Cone(cone) => cones.push((cone, membership.members())),
            Set::RankOne => {}
            other => return Err(io::Error::other(format!("CBF has no {other}; write an SDPA file"))),
        }
    }
    Ok(cones)
}

fn first_version(cone: &Cone) -> u32 {
    match cone {
        Cone::SecondOrder | Cone::RotatedSecondOrder => 1,
        Cone::Exponential | Cone::DualExponential => 2,
        _ => 3,
    }
}

fn fixed_name(kind: &Kind) -> String {
    NAMES.iter().find(|entry| entry.1 == *kind).map_or("", |entry| entry.0).to_owned()
}

/// A power cone is named by the place that its weights get in their table.
fn cone_name(cone: &Cone, weights: &mut Weights) -> String {
    let (table, own, family) = match cone {
        Cone::Power(own) => (&mut weights.primal, own, "POW"),
        Cone::DualPower(own) => (&mut weights.dual, own, "POW*"),
        _ => return fixed_name(&Kind::Curved(cone.clone())),
    };
    if table.last() != Some(own) {
        table.push(own.clone());
    }
    format!("@{}:{family}", table.len() - 1)
}

/// The name and the size of each run of equal relations.
fn linear_groups(relations: &[Relation]) -> Vec<(String, usize)> {
    relations.chunk_by(|a, b| a == b).map(|group| (fixed_name(&Kind::Linear(group[0])), group.len())).collect()
}

fn write_weights(out: &mut dyn Write, keyword: &str, table: &[Vec<f64>]) -> io::Result<()> {
    if !table.is_empty() {
        writeln!(out, "\n{keyword}\n{} {}", table.len(), table.iter().map(Vec::len).sum::<usize>())?;
    }
    for weights in table {
        writeln!(out, "{}", weights.len())?;
        weights.iter().try_for_each(|&weight| writeln!(out, "{}", Shortest(weight)))?;
    }
    Ok(())
}

fn write_cones(out: &mut dyn Write, keyword: &str, groups: &[(String, usize)]) -> io::Result<()> {
    if !groups.is_empty() {
        writeln!(out, "\n{keyword}\n{} {}", groups.iter().map(|group| group.1).sum::<usize>(), groups.len())?;
    }
    groups.iter().try_for_each(|(name, size)| writeln!(out, "{name} {size}"))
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
