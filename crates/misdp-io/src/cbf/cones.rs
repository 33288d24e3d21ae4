//! The cones of the `VAR` and `CON` sections, and the tables of the power cones' weights.

use std::ops::Range;

use misdp_model::{Cone, Set};

use crate::layout::Relation;
use crate::text::{Cursor, Token, quote};
use crate::{Result, limits};

/// What a group of variables or constraints lies in.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Linear(Relation),
    Curved(Cone),
}

/// All but the power cones, whose names hold a number.
pub(super) static NAMES: [(&str, Kind); 8] = [
    ("L+", Kind::Linear(Relation::AtLeast)),
    ("L-", Kind::Linear(Relation::AtMost)),
    ("L=", Kind::Linear(Relation::Equal)),
    ("F", Kind::Linear(Relation::Free)),
    ("Q", Kind::Curved(Cone::SecondOrder)),
    ("QR", Kind::Curved(Cone::RotatedSecondOrder)),
    ("EXP", Kind::Curved(Cone::Exponential)),
    ("EXP*", Kind::Curved(Cone::DualExponential)),
];

/// The sections `POWCONES` and `POW*CONES`.
#[derive(Default)]
pub(super) struct Weights {
    pub(super) primal: Vec<Vec<f64>>,
    pub(super) dual: Vec<Vec<f64>>,
}

impl Weights {
    pub(super) fn read_table(cursor: &mut Cursor<'_>) -> Result<Vec<Vec<f64>>> {
        let mut header = cursor.line("the number of power cones")?;
        let count = header.token("the number of power cones")?.count(limits::VARIABLES)?;
        if count == 0 && header.is_empty() {
            return Ok(Vec::new());
        }
        let total = header.token("the number of weights")?.count(limits::VARIABLES)?;
        header.finish("the number of weights")?;
        let mut table = Vec::new();
        for _ in 0..count {
            let length = cursor.token("the length of a power cone's weights")?.count(total)?;
            table.push((0..length).map(|_| weight(cursor)).collect::<Result<Vec<f64>>>()?);
        }
        let sum: usize = table.iter().map(Vec::len).sum();
        if sum != total {
            return Err(header.error(format_args!("{total} weights are announced, but {sum} follow")));
        }
        Ok(table)
    }
}

fn weight(cursor: &mut Cursor<'_>) -> Result<f64> {
    let token = cursor.token("a power cone's weight")?;
    let weight = token.number()?;
    if weight > 0.0 { Ok(weight) } else { Err(token.must_be("positive")) }
}

/// The body of a `VAR` or `CON` section.
#[derive(Default)]
pub(super) struct Cones {
    pub(super) total: usize,
    groups: Vec<(Kind, usize)>,
}

impl Cones {
    pub(super) fn read(cursor: &mut Cursor<'_>, what: &str, weights: &Weights) -> Result<Self> {
        let total_name = format!("the number of {what}");
        let mut header = cursor.line(&total_name)?;
        let total = header.token(&total_name)?.count(limits::VARIABLES)?;
        let count = header.token("the number of cones")?.count(limits::VARIABLES)?;
        header.finish("the number of cones")?;
        let (mut groups, mut sum) = (Vec::new(), 0);
        for _ in 0..count {
            let mut line = cursor.line("a cone")?;
            let kind = kind(line.token("the cone")?, weights)?;
            let limit = if matches!(kind, Kind::Linear(_)) { limits::VARIABLES } else { limits::ORDER };
            let size = line.token("the cone's size")?.count(limit)?;
            line.finish("the cone's size")?;
            sum += size;
            // Each power cone copies its weights, so those beyond the announced total are not kept.
            if sum > total || (size == 0 && kind == Kind::Curved(Cone::SecondOrder)) {
                continue;
            }
            if let Kind::Curved(cone) = &kind
                && let Some(flaw) = cone.flaw(size)
            {
                return Err(line.error(format_args!("the {} {flaw}", Set::Cone(cone.clone()))));
            }
            groups.push((kind, size));
        }
        if sum != total {
            return Err(
                header.error(format_args!("{total} {what} are announced, but the cones' sizes add up to {sum}"))
            );
        }
        Ok(Self { total, groups })
    }

    /// Each cone with its indices.
    pub(super) fn ranges(&self) -> impl Iterator<Item = (&Kind, Range<usize>)> {
        self.groups.iter().scan(0, |start, (kind, size)| {
            *start += size;
            Some((kind, *start - size..*start))
        })
    }
}

fn kind(token: Token<'_>, weights: &Weights) -> Result<Kind> {
    if let Some((_, kind)) = NAMES.iter().find(|(name, _)| token.is(name)) {
        return Ok(kind.clone());
    }
    let name = token.text().to_ascii_uppercase();
    if let Some((number, family @ ("POW" | "POW*"))) = name.strip_prefix('@').and_then(|rest| rest.split_once(':')) {
        let table = if family == "POW" { &weights.primal } else { &weights.dual };
        let Some(weights) = number.parse().ok().and_then(|index: usize| table.get(index)).cloned() else {
            let found = quote(token.text());
            return Err(token.error(format_args!("no {family}CONES section before {found} has its weights")));
        };
        return Ok(Kind::Curved(if family == "POW" { Cone::Power(weights) } else { Cone::DualPower(weights) }));
    }
    let kind = match name.trim_end_matches('*') {
        "SVECPSD" => "vectorised PSD cones",
        "GMEAN" | "GMEANABS" => "geometric-mean cones",
        "ONENORM" | "INFNORM" => "1-norm and maximum-norm cones",
        _ => return Err(token.must_be("one of F, L+, L-, L=, Q, QR, EXP, EXP*, @k:POW and @k:POW*")),
    };
    Err(token.error(format_args!("{kind} ({}) are not supported", quote(token.text()))))
}
