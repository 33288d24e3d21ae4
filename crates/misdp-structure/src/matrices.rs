//! The discrete matrix behind each recognised block, for cuts in a search that does not merge its rows.

use misdp_model::{Expr, Lmi};

use crate::packing::{Kind, Shape};
use crate::sign::SignBlock;
use crate::{Facts, packed};

/// What a matrix is at every solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// `zz'` for a vector of signs.
    Sign,
    /// The sum of `1_C 1_C'` over at most this many disjoint classes `C`.
    Packing { classes: usize },
}

/// A symmetric matrix of affine expressions. Each is off by at most [`DATA_ERROR`](crate::sign::DATA_ERROR) of its terms.
#[derive(Debug, Clone)]
pub struct DiscreteMatrix {
    /// The block that it comes from.
    pub block: usize,
    pub family: Family,
    pub order: usize,
    entries: Vec<Expr>,
}

impl DiscreteMatrix {
    fn new(block: usize, family: Family, order: usize, entry: impl Fn(usize, usize) -> Expr) -> Self {
        let pairs = (0..order).flat_map(|i| (0..=i).map(move |j| (i, j)));
        Self { block, family, order, entries: pairs.map(|(i, j)| entry(i, j).simplified()).collect() }
    }

    pub fn entry(&self, row: usize, column: usize) -> &Expr {
        &self.entries[packed(row, column)]
    }
}

/// The matrices of the recognised blocks up to this order.
pub fn discrete_matrices(facts: &Facts<'_>, largest_order: usize) -> Vec<DiscreteMatrix> {
    let candidates: Vec<usize> = facts.packing_candidates().collect();
    let matrix = |(block, lmi): (usize, &Lmi)| match facts.sign_block(block) {
        Some(signs) => Some(of_signs(block, lmi, signs)),
        None if candidates.contains(&block) => of_packing(block, lmi, facts.packing(block)?),
        None => None,
    };
    let blocks = facts.model().lmis().iter().enumerate();
    blocks.filter(|(_, lmi)| lmi.order() <= largest_order).filter_map(matrix).collect()
}

/// With `e_i = m_i + h_i s_i`, the corner times entry `(i, j)` is `e_i e_j`. The border is the first sign.
fn of_signs(block: usize, lmi: &Lmi, signs: &SignBlock) -> DiscreteMatrix {
    let SignBlock { border, corner, row } = signs;
    let free = (0..row.len()).filter(|&index| row[index].half != 0.0);
    let indices: Vec<usize> = [*border].into_iter().chain(free).collect();
    let centred = |index: usize| lmi.entry(index, *border).to_expr() - row[index].middle;
    DiscreteMatrix::new(block, Family::Sign, indices.len(), |first, second| {
        let (i, j) = (indices[first], indices[second]);
        if first == second {
            return 1.0.into();
        } else if second == 0 {
            return centred(i) / row[i].half;
        }
        let product = lmi.entry(i, j).to_expr() * *corner - row[i].middle * row[j].middle;
        (product - centred(i) * row[j].middle - centred(j) * row[i].middle) / (row[i].half * row[j].half)
    })
}

fn of_packing(block: usize, lmi: &Lmi, shape: &Shape) -> Option<DiscreteMatrix> {
    let layout = &shape.layout;
    if !shape.is_exact || matches!(layout.kind, Kind::Ternary | Kind::Products) {
        return None;
    }
    let classes = shape.classes.as_constant().map_or(layout.rows.len(), |classes| classes as usize);
    Some(DiscreteMatrix::new(block, Family::Packing { classes }, layout.rows.len(), |i, j| layout.indicator(lmi, i, j)))
}
