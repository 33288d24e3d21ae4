//! Reductions that only look at where a block has entries: zero diagonals, components and duplicates.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::affine::{Affine, Cell};
use crate::draft::Draft;
use crate::rows::Range;

/// A block of the draft.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Matrix {
    pub(crate) order: usize,
    /// By row and then column.
    pub(crate) cells: Vec<Cell>,
}

impl Matrix {
    /// Keeps the principal submatrix on the rows that are not `dropped`.
    pub(crate) fn drop_rows(&mut self, dropped: &[bool]) {
        let mut numbers = Vec::with_capacity(self.order);
        self.order = 0;
        for &dropped in dropped {
            numbers.push(self.order);
            self.order += usize::from(!dropped);
        }
        self.cells.retain(|cell| !dropped[cell.row] && !dropped[cell.column]);
        self.cells.iter_mut().for_each(|cell| (cell.row, cell.column) = (numbers[cell.row], numbers[cell.column]));
    }

    /// The diagonal blocks into which a permutation splits the matrix.
    fn components(self) -> Vec<Self> {
        let mut parents: Vec<usize> = (0..self.order).collect();
        let root = |parents: &mut [usize], mut index: usize| {
            while parents[index] != index {
                parents[index] = parents[parents[index]];
                index = parents[index];
            }
            index
        };
        for cell in &self.cells {
            let (left, right) = (root(&mut parents, cell.row), root(&mut parents, cell.column));
            parents[left.max(right)] = left.min(right);
        }
        let (mut parts, mut places) = (Vec::<Self>::new(), Vec::<(usize, usize)>::new());
        for index in 0..self.order {
            let part = places.get(root(&mut parents, index)).map_or(parts.len(), |place| place.0);
            parts.resize_with(parts.len().max(part + 1), Self::default);
            places.push((part, parts[part].order));
            parts[part].order += 1;
        }
        for Cell { row, column, value } in self.cells {
            parts[places[row].0].cells.push(Cell { row: places[row].1, column: places[column].1, value });
        }
        parts
    }

    fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for Cell { row, column, value } in &self.cells {
            (row, column, value.constant.to_bits(), value.terms.first().map(|term| (term.0, term.1.to_bits())))
                .hash(&mut hasher);
        }
        hasher.finish()
    }
}

pub(crate) fn simplify(draft: &mut Draft) {
    let mut seen: HashMap<u64, usize> = HashMap::new();
    for mut block in std::mem::take(&mut draft.blocks) {
        block.cells.retain(|cell| !cell.value.is_zero());
        clear_vanishing_rows(draft, &mut block);
        for mut part in block.components() {
            if part.order == 1 {
                draft.rows.extend(part.cells.pop().map(|cell| Range {
                    sum: cell.value,
                    lower: 0.0,
                    upper: f64::INFINITY,
                }));
                continue;
            }
            let twin = *seen.entry(part.fingerprint()).or_insert(draft.blocks.len());
            if draft.blocks.get(twin) != Some(&part) {
                draft.blocks.push(part);
            }
        }
    }
}

/// A row whose diagonal entry cannot be positive is zero. Its entries become equations.
fn clear_vanishing_rows(draft: &mut Draft, block: &mut Matrix) {
    let cannot_be_positive = |entry: &Affine| {
        draft.bounds.least(-1.0, entry).safe() > -1e-6
            && draft.bounds.exact_least(-1.0, entry, None).is_some_and(|least| least >= 0.0)
    };
    let mut vanishing = vec![true; block.order];
    for cell in block.cells.iter().filter(|cell| cell.row == cell.column) {
        vanishing[cell.row] = cannot_be_positive(&cell.value);
    }
    if vanishing.contains(&true) {
        let zeros = block.cells.iter().filter(|cell| vanishing[cell.row] || vanishing[cell.column]);
        draft.rows.extend(zeros.map(|cell| Range { sum: cell.value.clone(), lower: 0.0, upper: 0.0 }));
        block.drop_rows(&vanishing);
        draft.changed = true;
    }
}
