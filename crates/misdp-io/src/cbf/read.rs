use std::collections::BTreeMap;

use misdp_model::{Cone, Domain, Expr, Model, Sense, Var};

use super::cones::{Cones, Kind, Weights};
use crate::coefficients::{Coefficients, Place};
use crate::layout::{Layout, Relation};
use crate::text::{Cursor, Line, Token, quote};
use crate::{Result, Source, limits};

const KEYWORDS: [&str; 20] = [
    "VER",
    "OBJSENSE",
    "VAR",
    "INT",
    "PSDVAR",
    "CON",
    "PSDCON",
    "OBJFCOORD",
    "OBJACOORD",
    "OBJBCOORD",
    "FCOORD",
    "ACOORD",
    "BCOORD",
    "HCOORD",
    "DCOORD",
    "PSDVARRANK1",
    "PSDCONRANK1",
    "POWCONES",
    "POW*CONES",
    "CHANGE",
];

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// Reads a CBF file.
pub fn read(source: &Source) -> Result<Model> {
    let mut cursor = Cursor::new(source).inline_comments("#");
    let mut file = File::default();
    while let Some(token) = cursor.next_token("a keyword") {
        let keyword = file.admit(token)?;
        file.read_section(keyword, &mut cursor)?;
    }
    if file.seen.is_empty() {
        return Err(cursor.error("the file is empty; a CBF file starts with VER"));
    }
    let sense = file.sense.ok_or_else(|| cursor.error("the file ends without an OBJSENSE section"))?;
    file.into_model(sense, source)
}

/// The sections read so far. Nothing here is larger than the file itself, whatever the headers claim.
#[derive(Default)]
struct File {
    seen: Vec<&'static str>,
    sense: Option<Sense>,
    scalars: Cones,
    integers: Vec<usize>,
    /// The order of each matrix variable, and the number of entries in those before it.
    matrices: Vec<(usize, usize)>,
    matrix_entries: usize,
    constraints: Cones,
    block_orders: Vec<usize>,
    objective: Coefficients,
    rows: Coefficients,
    blocks: Coefficients,
    weights: Weights,
    /// The matrix variables and the PSD constraints of rank one, each with its line. They may be declared later.
    rank_one_matrices: Vec<(usize, usize)>,
    rank_one_blocks: Vec<(usize, usize)>,
}

impl File {
    fn admit(&mut self, token: Token<'_>) -> Result<&'static str> {
        let known = KEYWORDS.into_iter().find(|keyword| token.is(keyword));
        let found = quote(token.text());
        let cause = match (known, self.seen.last()) {
            (Some("VER"), None) => None,
            (_, None) => Some(format!("a CBF file starts with VER, not {found}")),
            (None, Some(last)) if token.number().is_ok() => Some(format!("{last} has more entries than it announces")),
            (None, Some(_)) => Some(format!("unknown keyword {found}")),
            (Some(keyword), _) if self.seen.contains(&keyword) => Some(format!("a second {keyword} section")),
            (Some("VAR"), _) if self.seen.iter().any(|seen| seen.ends_with("FCOORD")) => {
                Some("VAR must come before the coefficients".into())
            }
            _ => None,
        };
        match (known, cause) {
            (Some(keyword), None) => {
                self.seen.push(keyword);
                Ok(keyword)
            }
            (_, cause) => Err(token.error(cause.unwrap_or_default())),
        }
    }

    fn read_section(&mut self, keyword: &'static str, cursor: &mut Cursor<'_>) -> Result<()> {
        match keyword {
            "VER" => drop(cursor.token("the version")?.index(1, 4)?),
            "OBJSENSE" => {
                let token = cursor.token("the objective sense")?;
                let senses = [("MIN", Sense::Minimize), ("MAX", Sense::Maximize)];
                let sense = senses.into_iter().find(|(name, _)| token.is(name));
                self.sense = Some(sense.ok_or_else(|| token.must_be("MIN or MAX"))?.1);
            }
            "VAR" => self.scalars = Cones::read(cursor, "variables", &self.weights)?,
            "CON" => self.constraints = Cones::read(cursor, "constraints", &self.weights)?,
            "POWCONES" => self.weights.primal = Weights::read_table(cursor)?,
            "POW*CONES" => self.weights.dual = Weights::read_table(cursor)?,
            "OBJBCOORD" => {
                let token = cursor.token("the objective's constant")?;
                self.objective.push(Place::default(), None, token.number()?, token.line());
            }
            "CHANGE" => return Err(cursor.error("sequences of problems (CHANGE) are not supported")),
            _ => self.read_list(keyword, cursor)?,
        }
        if self.scalars.total + self.matrix_entries > limits::VARIABLES {
            return Err(
                cursor.error(format_args!("the model has more than the limit of {} variables", limits::VARIABLES))
            );
        }
        Ok(())
    }

    fn read_list(&mut self, keyword: &'static str, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = format!("the number of {keyword} entries");
        let mut header = cursor.line(&name)?;
        let count = header.token(&name)?.count(limits::ENTRIES)?;
        header.finish(&name)?;
        if let Some(missing) = needs(keyword).iter().find(|needed| count > 0 && !self.seen.contains(needed)) {
            return Err(header.error(format_args!("{keyword} needs a {missing} section before it")));
        }
        for done in 0..count {
            let line = cursor
                .next_line()
                .filter(|line| !line.text().starts_with(char::is_alphabetic) || !line.peek().is_some_and(is_keyword));
            let short = || header.error(format_args!("{keyword} announces {count} entries, but {done} follow"));
            let mut line = line.ok_or_else(short)?;
            self.read_entry(keyword, &mut line)?;
            line.finish(format_args!("an entry of {keyword}"))?;
        }
        Ok(())
    }

    fn read_entry(&mut self, keyword: &str, line: &mut Line<'_>) -> Result<()> {
        let (family, place) = match keyword {
            "INT" => {
                self.integers.push(self.scalar(line)?.index());
                return Ok(());
            }
            "PSDVAR" => {
                let order = line.token("the matrix variable's order")?.count(limits::ORDER)?;
                self.matrices.push((order, self.matrix_entries));
                self.matrix_entries += triangle(order);
                if self.matrix_entries > limits::MATRIX_VARIABLE_ENTRIES {
                    let limit = limits::MATRIX_VARIABLE_ENTRIES;
                    return Err(line.error(format_args!("the matrix variables exceed the limit of {limit} entries")));
                }
                return Ok(());
            }
            "PSDCON" => {
                self.block_orders.push(line.token("the PSD constraint's order")?.count(limits::ORDER)?);
                return Ok(());
            }
            "PSDVARRANK1" | "PSDCONRANK1" => {
                let list =
                    if keyword == "PSDVARRANK1" { &mut self.rank_one_matrices } else { &mut self.rank_one_blocks };
                list.push((line.token("the matrix")?.count(limits::VARIABLES)?, line.number()));
                return Ok(());
            }
            "HCOORD" | "DCOORD" => {
                let block = line.token("the PSD constraint")?.index(0, self.block_orders.len())?;
                let var = if keyword == "HCOORD" { Some(self.scalar(line)?) } else { None };
                let (row, column) = position(line, self.block_orders[block])?;
                self.blocks.push(Place::entry(block, row, column), var, value(line)?, line.number());
                return Ok(());
            }
            "OBJFCOORD" | "OBJACOORD" => (Family::Objective, Place::default()),
            _ => (Family::Rows, Place::row(line.token("the constraint")?.index(0, self.constraints.total)?)),
        };
        let (var, factor) = match keyword {
            "OBJACOORD" | "ACOORD" => (Some(self.scalar(line)?), 1.0),
            "BCOORD" => (None, 1.0),
            _ => {
                let (order, before) =
                    self.matrices[line.token("the matrix variable")?.index(0, self.matrices.len())?];
                let (row, column) = position(line, order)?;
                let var = Var::from_index(self.scalars.total + before + triangle(row) + column);
                (Some(var), if row == column { 1.0 } else { 2.0 })
            }
        };
        let coefficients = if family == Family::Objective { &mut self.objective } else { &mut self.rows };
        coefficients.push(place, var, factor * value(line)?, line.number());
        Ok(())
    }

    fn scalar(&self, line: &mut Line<'_>) -> Result<Var> {
        line.token("the variable")?.index(0, self.scalars.total).map(Var::from_index)
    }

    /// The model's blocks of rank one in increasing order, each with the line that says so.
    fn rank_one(&self, source: &Source) -> Result<BTreeMap<usize, usize>> {
        let constraints = self.block_orders.len();
        let mut blocks = BTreeMap::new();
        for (list, first, count, kind) in [
            (&self.rank_one_blocks, 0, constraints, "PSD constraint"),
            (&self.rank_one_matrices, constraints, self.matrices.len(), "matrix variable"),
        ] {
            for &(index, line) in list {
                if index >= count {
                    return Err(source.error_at(line, format_args!("there is no {kind} {index} to have rank one")));
                }
                blocks.insert(first + index, line);
            }
        }
        Ok(blocks)
    }

    fn into_model(self, sense: Sense, source: &Source) -> Result<Model> {
        let rank_one = self.rank_one(source)?;
        let objective = self.objective.sorted(source)?.row(0);
        let (mut rows, mut blocks) = (self.rows.sorted(source)?, self.blocks.sorted(source)?);
        let mut model = Model::new();
        model.variables("x", domains(&self.scalars, &self.integers));
        let matrices = self.matrices.iter().enumerate();
        let matrices: Vec<_> =
            matrices.map(|(j, &(order, _))| model.symmetric(&format!("X{j}"), order, Domain::REAL)).collect();
        model.optimize(sense, objective).map_err(|error| source.error(error))?;

        let mut curved: Vec<(&Cone, Vec<Expr>)> = Vec::new();
        for (kind, range) in self.scalars.ranges() {
            if let Kind::Curved(cone) = kind {
                curved.push((cone, range.map(|index| Var::from_index(index).into()).collect()));
            }
        }
        let members =
            self.constraints.ranges().flat_map(|(kind, range)| range.clone().map(move |i| (kind, i, i == range.start)));
        let mut linear = members.filter_map(|(kind, index, starts)| {
            let member = rows.row(index);
            match kind {
                Kind::Linear(relation) => return Some((member, *relation)),
                Kind::Curved(cone) if starts => curved.push((cone, vec![member])),
                Kind::Curved(_) => curved.last_mut()?.1.push(member),
            }
            None
        });
        Layout::read(source, '#').restore(&mut linear, &mut model, source)?;

        for (block, &order) in self.block_orders.iter().enumerate() {
            blocks.add_block(block, order, &mut model, source)?;
        }
        for matrix in matrices {
            model.psd(&matrix).map_err(|error| source.error(error))?;
        }
        for (cone, members) in curved {
            model.cone(cone.clone(), members).map_err(|error| source.error(error))?;
        }
        for (block, line) in rank_one {
            model.limit_rank(block).map_err(|error| source.error_at(line, error))?;
        }
        Ok(model)
    }
}

#[derive(PartialEq)]
enum Family {
    Objective,
    Rows,
}

/// The sections that declare what a section's entries refer to.
fn needs(keyword: &str) -> &'static [&'static str] {
    match keyword {
        "INT" | "OBJACOORD" => &["VAR"],
        "OBJFCOORD" => &["PSDVAR"],
        "FCOORD" => &["CON", "PSDVAR"],
        "ACOORD" => &["CON", "VAR"],
        "BCOORD" => &["CON"],
        "HCOORD" => &["PSDCON", "VAR"],
        "DCOORD" => &["PSDCON"],
        _ => &[],
    }
}

fn domains(scalars: &Cones, integers: &[usize]) -> Vec<Domain> {
    let mut domains = Vec::with_capacity(scalars.total);
    for (kind, range) in scalars.ranges() {
        let domain = match kind {
            Kind::Linear(Relation::AtLeast) => Domain::NONNEGATIVE,
            Kind::Linear(Relation::AtMost) => Domain::real(f64::NEG_INFINITY, 0.0),
            Kind::Linear(Relation::Equal) => Domain::real(0.0, 0.0),
            _ => Domain::REAL,
        };
        domains.resize(range.end, domain);
    }
    for &index in integers {
        domains[index] = Domain::integer(domains[index].lower(), domains[index].upper());
    }
    domains
}

/// A position in either triangle, moved to the lower one.
fn position(line: &mut Line<'_>, order: usize) -> Result<(usize, usize)> {
    let (row, column) = (line.token("the row")?.index(0, order)?, line.token("the column")?.index(0, order)?);
    Ok((row.max(column), row.min(column)))
}

fn value(line: &mut Line<'_>) -> Result<f64> {
    line.token("the coefficient")?.number()
}

fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
