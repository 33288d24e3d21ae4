//! Whether a model's last digits matter.
//!
//! Structure detection takes numbers that agree to a dozen digits for equal, and widens each row by as much. That keeps
//! every solution, so bounds stay valid. Symmetry and dominance need more: they keep one point for many, and the
//! checker must accept that one. They are switched off where a row or the objective can tell such numbers apart.

use crate::{Model, Term};

use crate::lattice::common_step;
use crate::tolerance::{FINEST_OBJECTIVE, FINEST_ROW};

/// Data are binary fractions if they are integers after multiplying by this.
const EXACT_DATA_SCALE: f64 = (1u64 << 30) as f64;

/// Whether the objective and every row mean the same after detection's rounding.
pub fn is_coarse(model: &Model) -> bool {
    let resolves = |terms: &[Term], sides: [f64; 2], finest: f64| {
        let coefficients = terms.iter().map(|term| term.1.abs());
        let numbers = coefficients.clone().chain(sides.into_iter().filter(|side| side.is_finite()));
        let least = common_step(numbers).unwrap_or_else(|| coefficients.clone().fold(f64::INFINITY, f64::min));
        least >= finest * coefficients.sum::<f64>()
    };
    resolves(model.objective().terms(), [0.0; 2], FINEST_OBJECTIVE)
        && model.rows().iter().all(|row| resolves(row.terms(), [row.lower(), row.upper()], FINEST_ROW))
}

/// Whether the entries are exact data and `[first across; across second]` is not singular, however nearly.
pub fn is_exactly_regular(first: f64, across: f64, second: f64) -> bool {
    let is_exact = [first, across, second].iter().all(|entry| (entry * EXACT_DATA_SCALE).fract() == 0.0);
    // A product and the error that a fused operation leaves of it are together the exact product.
    let exact_product = |left: f64, right: f64| (left * right, left.mul_add(right, -(left * right)));
    is_exact && exact_product(first, second) != exact_product(across, across)
}
