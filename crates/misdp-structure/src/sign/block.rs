//! Recognising a sign block.
//!
//! Take a block with a positive constant `c` on its diagonal, at the *border* index. Suppose that for each other index
//! `i` the 2 x 2 minor with the border depends on one integer variable, and is zero at two neighbouring integers. Then
//! that variable takes one of those two values, the minor vanishes, and the block is `ee'/c` with `e` its border row
//! (Theorem 3 and Proposition 2, up to a congruence). Writing `e_i = m_i + h_i z_0 z_i` with signs `z` makes each entry
//! affine in `zz'`. This covers `2X - J`, and `[1 x'; x X]` with `diag X = x` where only `x` is declared integer.

use misdp_model::resolution::is_exactly_regular;
use misdp_model::{Lmi, Model, tolerance};

use super::aliases::{Alias, Aliases};
use crate::why_not::{Flaw, Pattern, WhyNot};

/// The relative error up to which data count as what they are meant to be. A product has that of both its factors.
pub const DATA_ERROR: f64 = 2.0 * tolerance::DATA_ERROR;
/// The minor's roots are then within this distance of the two integers.
const ROOT_ERROR: f64 = tolerance::INTEGRALITY;
/// The square of a larger integer leaves too few digits to tell a vanishing minor.
const LARGEST_ROOT: f64 = 1e3;

/// Which points the signs have to cover.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cover {
    /// Those with integer values, whose blocks have rank one.
    Integer,
    /// Those of a model without integers; `zz'` then stands for any PSD matrix with unit diagonal.
    Continuous,
}

/// One entry of the border row: `middle + half * z_0 z_i`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BorderEntry {
    pub(crate) middle: f64,
    pub(crate) half: f64,
    /// The variable that tells the sign, and its lower value; `None` if the entry is constant.
    pub(super) teller: Option<(usize, i64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct SignBlock {
    pub(crate) border: usize,
    /// The diagonal entry at the border.
    pub(crate) corner: f64,
    pub(crate) row: Vec<BorderEntry>,
}

impl SignBlock {
    pub(super) fn recognise(model: &Model, lmi: &Lmi, aliases: &Aliases, cover: Cover) -> Result<Self, WhyNot> {
        let reader = Reader { model, lmi, aliases, cover };
        let mut why_not = WhyNot::NoConstantDiagonal;
        for border in 0..lmi.order() {
            match reader.with_border(border) {
                Ok(block) => return reader.require_single_variables().map(|()| block),
                Err(reason) => why_not = why_not.or_further(reason),
            }
        }
        Err(why_not)
    }
}

fn flaw(row: usize, column: usize, flaw: Flaw) -> WhyNot {
    WhyNot::Entry { pattern: Pattern::Sign, row, column, flaw }
}

struct Reader<'a> {
    model: &'a Model,
    lmi: &'a Lmi,
    aliases: &'a Aliases,
    cover: Cover,
}

impl Reader<'_> {
    fn alias(&self, row: usize, column: usize) -> Result<Alias, WhyNot> {
        let entry = self.lmi.entry(row, column);
        self.aliases.collapse(entry.terms, entry.constant).ok_or(flaw(row, column, Flaw::SeveralVariables))
    }

    fn require_single_variables(&self) -> Result<(), WhyNot> {
        let mut sums = self.lmi.entries().filter(|entry| entry.terms.len() > 1);
        sums.try_for_each(|entry| self.alias(entry.row, entry.column).map(drop))
    }

    fn with_border(&self, border: usize) -> Result<SignBlock, WhyNot> {
        let corner = match self.alias(border, border) {
            Ok(corner) if corner.is_constant() && corner.offset > 0.0 => corner.offset,
            _ => return Err(WhyNot::NoConstantDiagonal),
        };
        let row = (0..self.lmi.order()).map(|index| self.border_entry(index, border, corner));
        Ok(SignBlock { border, corner, row: row.collect::<Result<_, _>>()? })
    }

    fn border_entry(&self, index: usize, border: usize, corner: f64) -> Result<BorderEntry, WhyNot> {
        let minor = Minor { corner, across: self.alias(index, border)?, diagonal: self.alias(index, index)? };
        let Minor { across, diagonal, .. } = minor;
        if across.is_constant() && diagonal.is_constant() && minor.vanishes(0.0) {
            return Ok(BorderEntry { middle: across.offset, half: 0.0, teller: None });
        }
        if across.is_constant() || !(diagonal.is_constant() || diagonal.variable == across.variable) {
            return Err(flaw(index, index, Flaw::Untied));
        }
        // The minor is a concave parabola in the variable; the sign chooses between its two roots.
        let vertex = (0.5 * corner * diagonal.factor / across.factor - across.offset) / across.factor;
        let lower = vertex.floor();
        let teller = Some((across.variable, lower as i64));
        match self.cover {
            Cover::Continuous if minor.at(vertex) > 0.0 => {
                Ok(BorderEntry { middle: across.at(vertex), half: minor.at(vertex).sqrt(), teller })
            }
            _ if !self.model.domains()[across.variable].is_integer() => Err(flaw(index, border, Flaw::Continuous)),
            Cover::Integer if lower.abs() < LARGEST_ROOT && minor.vanishes(lower) && minor.vanishes(lower + 1.0) => {
                Ok(BorderEntry { middle: across.at(lower + 0.5), half: 0.5 * across.factor, teller })
            }
            _ => Err(flaw(index, border, Flaw::NotTwoValued)),
        }
    }
}

/// `[corner across; across diagonal]`, as a function of one variable.
#[derive(Clone, Copy)]
struct Minor {
    corner: f64,
    across: Alias,
    diagonal: Alias,
}

impl Minor {
    fn at(self, value: f64) -> f64 {
        self.corner * self.diagonal.at(value) - self.across.at(value).powi(2)
    }

    fn vanishes(self, value: f64) -> bool {
        let Self { corner, across, diagonal } = self;
        let size = across.offset.powi(2) + (across.factor * value).powi(2) + corner * diagonal.offset.abs();
        let miss = self.at(value).abs();
        // Beside a large offset, a miss that is small for the entries can still move the minor's roots.
        miss <= DATA_ERROR * size
            && (across.is_constant() || miss <= ROOT_ERROR * across.factor.powi(2))
            && !is_exactly_regular(corner, across.at(value), diagonal.at(value))
    }
}
