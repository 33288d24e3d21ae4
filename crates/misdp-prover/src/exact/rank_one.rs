//! Blocks that have rank one at every integer point.
//!
//! Let a block have a constant c > 0 on its diagonal, and let each other entry of that row depend on one variable with
//! two values, at both of which the 2 x 2 minor is zero. Then the block is c yy' (de Meijer and Sotirov, Theorem 9).
//! With integer vectors w_i for which z_i = w_i'y is 1 or -1, the product z_i z_j is w_i'A(x)w_j / c.

use misdp_proof::Dyadic;
use misdp_proof::internal::{Form, Number, Vector};

use super::{Line, View, ViewBlock};

pub(crate) struct RankOne {
    pub(crate) block: u32,
    /// The constant c.
    pub(crate) corner: Dyadic,
    /// The first is z_0 = 1, in the row of the constant.
    pub(crate) signs: Vec<Sign>,
}

#[derive(Clone, Copy)]
pub(crate) struct Sign {
    pub(crate) row: u32,
    /// The entries of w in its own row and in the row of the constant.
    pub(crate) own: i64,
    pub(crate) shared: i64,
    /// The sign is -1 where this variable is `low`, and 1 where it is one more.
    pub(crate) variable: usize,
    pub(crate) low: i64,
}

impl RankOne {
    pub(crate) fn find(view: &View, index: usize) -> Option<Self> {
        let block = &view.blocks[index];
        let order = block.kept.len();
        (0..order).filter(|_| order > 1).find_map(|pivot| {
            let corner = block.entry(pivot, pivot);
            (corner.terms.is_empty() && corner.constant > 0.0).then_some(())?;
            let first = Sign { row: block.kept[pivot], own: 0, shared: 1, variable: usize::MAX, low: 0 };
            let others = (0..order).filter(|&row| row != pivot).map(|row| sign(view, block, pivot, row));
            let signs = [Some(first)].into_iter().chain(others).collect::<Option<_>>()?;
            Some(Self { block: index as u32, corner: Dyadic::from_f64(corner.constant)?, signs })
        })
    }

    /// The sum of `weight * w_i` over distinct indices.
    pub(crate) fn vector(&self, weights: impl IntoIterator<Item = (usize, i64)>) -> Vector {
        let (mut entries, mut shared) = (Vec::with_capacity(4), 0);
        for (index, weight) in weights {
            let sign = self.signs[index];
            entries.extend((sign.own * weight != 0).then_some((sign.row, sign.own * weight)));
            shared += sign.shared * weight;
        }
        entries.extend((shared != 0).then_some((self.signs[0].row, shared)));
        Vector { block: self.block, entries }
    }
}

impl Sign {
    /// The split whose first case makes the sign -1.
    pub(crate) fn split(&self) -> Form {
        Form { terms: vec![(self.variable as u32, Number::from(1))], constant: Number::from(-self.low) }
    }
}

fn sign(view: &View, block: &ViewBlock, pivot: usize, row: usize) -> Option<Sign> {
    let (corner, border, diagonal) =
        (block.entry(pivot, pivot).constant, block.entry(row, pivot), block.entry(row, row));
    let &[(column, _)] = &border.terms[..] else { return None };
    let (low, high) = view.bounds[column as usize];
    let two_valued = view.integer[column as usize] && high == low + 1.0 && low.abs() < 1e6;
    (two_valued && diagonal.terms.iter().all(|term| term.0 == column)).then_some(())?;
    let at = |line: &Line, value: f64| line.constant + line.terms.first().map_or(0.0, |term| term.1 * value);
    [low, high].iter().all(|&value| at(border, value).powi(2) == corner * at(diagonal, value)).then_some(())?;
    let (first, second) = (at(border, low), at(border, high));
    let [own, shared] = [2.0 * corner, -first - second].map(|entry| entry / (second - first));
    let whole = [own, shared].iter().all(|entry| entry.fract() == 0.0 && entry.abs() <= 256.0);
    let variable = view.columns[column as usize];
    whole.then_some(Sign { row: block.kept[row], own: own as i64, shared: shared as i64, variable, low: low as i64 })
}
