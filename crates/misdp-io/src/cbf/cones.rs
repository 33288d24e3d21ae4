//! Cones, and second-order cones as arrow matrices.
//!
//! By the Schur complement, `t >= |x|` exactly when `[t x'; x tI]` is PSD, and `2st >= |x|^2` with `s, t >= 0` exactly
//! when `[2s x'; x tI]` is.

use misdp_model::{Expr, Model};

use crate::layout::Relation;
use crate::text::{Cursor, Token, quote};
use crate::{Result, Source, limits};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cone {
    Linear(Relation),
    SecondOrder,
    Rotated,
}

pub(super) const NAMES: [(&str, Cone); 6] = [
    ("L+", Cone::Linear(Relation::AtLeast)),
    ("L-", Cone::Linear(Relation::AtMost)),
    ("L=", Cone::Linear(Relation::Equal)),
    ("F", Cone::Linear(Relation::Free)),
    ("Q", Cone::SecondOrder),
    ("QR", Cone::Rotated),
];

/// The body of a `VAR` or `CON` section.
#[derive(Default)]
pub(super) struct Cones {
    pub(super) total: usize,
    groups: Vec<(Cone, usize)>,
}

impl Cones {
    pub(super) fn read(cursor: &mut Cursor<'_>, what: &str) -> Result<Self> {
        let total_name = format!("the number of {what}");
        let mut header = cursor.line(&total_name)?;
        let total = header.token(&total_name)?.count(limits::VARIABLES)?;
        let count = header.token("the number of cones")?.count(limits::VARIABLES)?;
        header.finish("the number of cones")?;
        let mut groups = Vec::new();
        for _ in 0..count {
            let mut line = cursor.line("a cone")?;
            let cone = cone(line.token("the cone")?)?;
            let limit = if matches!(cone, Cone::Linear(_)) { limits::VARIABLES } else { limits::ORDER };
            let size = line.token("the cone's size")?.count(limit)?;
            line.finish("the cone's size")?;
            if cone == Cone::Rotated && size < 2 {
                return Err(line.error("a rotated second-order cone needs a size of at least 2"));
            }
            groups.push((cone, size));
        }
        let sum: usize = groups.iter().map(|group| group.1).sum();
        if sum != total {
            return Err(
                header.error(format_args!("{total} {what} are announced, but the cones' sizes add up to {sum}"))
            );
        }
        Ok(Self { total, groups })
    }

    /// Each cone with its indices.
    pub(super) fn ranges(&self) -> impl Iterator<Item = (Cone, std::ops::Range<usize>)> {
        self.groups.iter().scan(0, |start, &(cone, size)| {
            *start += size;
            Some((cone, *start - size..*start))
        })
    }
}

fn cone(token: Token<'_>) -> Result<Cone> {
    if let Some(&(_, cone)) = NAMES.iter().find(|(name, _)| token.is(name)) {
        return Ok(cone);
    }
    let name = token.text().to_ascii_uppercase();
    let kind = match name.trim_end_matches('*') {
        "EXP" => "exponential cones",
        name if name.ends_with("POW") => "power cones",
        "SVECPSD" => "vectorised PSD cones",
        "GMEAN" | "GMEANABS" => "geometric-mean cones",
        "ONENORM" | "INFNORM" => "1-norm and maximum-norm cones",
        _ => return Err(token.must_be("one of F, L+, L-, L=, Q and QR")),
    };
    Err(token.error(format_args!("{kind} ({}) are not supported", quote(token.text()))))
}

/// Requires `members` to lie in a second-order cone, rotated or not.
pub(super) fn add_arrow(cone: Cone, members: Vec<Expr>, model: &mut Model, source: &Source) -> Result<()> {
    let mut members = members.into_iter();
    let Some(first) = members.next() else { return Ok(()) };
    let (corner, diagonal) = match cone {
        Cone::Rotated => (first * 2.0, members.next().unwrap_or_default()),
        _ => (first.clone(), first),
    };
    if members.len().saturating_mul(diagonal.terms().len()) > limits::VARIABLES {
        return Err(source.error("a second-order cone is too large and dense to be written as a matrix inequality"));
    }
    let mut entries = vec![(0, 0, corner)];
    let mut order = 1;
    if members.len() == 0 && cone == Cone::Rotated {
        entries.push((1, 1, diagonal.clone()));
        order = 2;
    }
    for member in members {
        entries.extend([(order, 0, member), (order, order, diagonal.clone())]);
        order += 1;
    }
    model.psd_entries(order, entries).map_err(|error| source.error(error))
}
