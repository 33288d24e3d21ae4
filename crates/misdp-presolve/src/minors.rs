//! What the 2 by 2 principal minors of a block say about the variables: `a_ij^2 <= a_ii a_jj`.

use crate::affine::{Affine, Arithmetic, Cell};
use crate::bounds::Kind;
use crate::{Bounds, Infeasible};

/// An entry with more variables than this rarely bounds any of them.
const LONGEST_ENTRY: usize = 4;
/// Covers the roundings of a square root, a product and a quotient.
const OUTWARDS: f64 = 1.0 + 4.0 * f64::EPSILON;

pub(crate) struct Minors {
    diagonal: Vec<Affine>,
    off_diagonal: Vec<Cell>,
}

impl Minors {
    pub(crate) fn new(order: usize, cells: &[Cell]) -> Self {
        let mut minors = Self { diagonal: vec![Affine::default(); order], off_diagonal: Vec::new() };
        for cell in cells.iter().filter(|cell| cell.row == cell.column) {
            minors.diagonal[cell.row] = cell.value.clone();
        }
        for cell in cells.iter().filter(|cell| cell.row != cell.column && cell.value.terms.len() <= LONGEST_ENTRY) {
            // A minor that each variable's coefficients satisfy by themselves, as in a sum of Gram matrices, says little.
            let own = |index: usize, variable| minors.diagonal[index].coefficient(variable).unwrap_or(0.0).max(0.0);
            let holds_alone = |&(variable, value): &(usize, f64)| {
                value * value <= 1.001 * own(cell.row, variable) * own(cell.column, variable)
            };
            if cell.value.constant != 0.0 || !cell.value.terms.iter().all(holds_alone) {
                minors.off_diagonal.push(cell.clone());
            }
        }
        minors
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.diagonal.len() + self.off_diagonal.len()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> {
        let entries = self.diagonal.iter().chain(self.off_diagonal.iter().map(|cell| &cell.value));
        entries.flat_map(|entry| entry.terms.iter().map(|term| term.0))
    }

    /// One pass over the minors.
    pub(crate) fn enforce(
        &self,
        bounds: &mut Bounds,
        integer: &[bool],
        changed: &mut dyn FnMut(usize),
    ) -> Result<(), Infeasible> {
        let kind = |variable: usize| Some(Kind::of(integer[variable]));
        let largest = |entry: &Affine| {
            let safe = -bounds.least(-1.0, entry).safe();
            // Exactness matters where it fixes variables: at zero, and at the unit diagonals of discrete matrices.
            let exact =
                (entry.terms.len() <= LONGEST_ENTRY || safe < 1e-9).then(|| bounds.exact_least(-1.0, entry, None));
            exact.flatten().map_or(safe, |least| -least).max(0.0)
        };
        let largest: Vec<f64> = self.diagonal.iter().map(largest).collect();
        let root = |&value: &f64| match value.sqrt() {
            root if root.mul_add(root, -value) == 0.0 => (root, true),
            root => (root, false),
        };
        let roots: Vec<(f64, bool)> = largest.iter().map(root).collect();
        let mut smallest = vec![0.0f64; largest.len()];
        for Cell { row, column, value } in &self.off_diagonal {
            let ((left, left_exact), (right, right_exact)) = (roots[*row], roots[*column]);
            let reach = if left == 0.0 || right == 0.0 { 0.0 } else { left * right };
            for sign in [1.0, -1.0] {
                let least = bounds.least(sign, value);
                if least.safe() < -reach * OUTWARDS {
                    let mut arithmetic = Arithmetic { rounded: !(left_exact && right_exact) };
                    arithmetic.multiply(left, right);
                    bounds.enforce(
                        -sign,
                        value,
                        if arithmetic.rounded { reach * OUTWARDS } else { reach },
                        kind,
                        &mut *changed,
                    )?;
                }
                let distance = least.safe();
                if distance > 0.0 && least.lenient() > 0.0 {
                    for (own, other) in [(*row, *column), (*column, *row)] {
                        if largest[other] == 0.0 {
                            return Err(Infeasible);
                        }
                        smallest[own] =
                            smallest[own].max((distance * (distance / largest[other]) / OUTWARDS).min(f64::MAX));
                    }
                }
            }
        }
        let mut diagonal = self.diagonal.iter().zip(smallest);
        diagonal.try_for_each(|(entry, smallest)| bounds.enforce(-1.0, entry, -smallest, kind, &mut *changed))
    }
}
