//! Coefficient tightening: an integer variable that switches a row off needs no larger coefficient than the most by
//! which the row can be violated.
//!
//! That amount comes from derived bounds. Besides propagation, a row that limits a trace bounds the entries off the
//! diagonal: `a_ij^2 <= a_ii a_jj`, and a product is largest when its factors share the row's room equally.

use crate::Bounds;
use crate::affine::Arithmetic;
use crate::bounds::Kind;
use crate::draft::Draft;
use crate::rows::Range;

/// A coefficient is changed only if it shrinks below this share of itself.
const WORTHWHILE: f64 = 0.95;

/// `bounds` hold for every solution.
pub(crate) fn tighten(draft: &mut Draft, mut bounds: Bounds, should_stop: &dyn Fn() -> bool) {
    let is_switched = |row: &Range| {
        let integers = row.sum.terms.iter().filter(|term| draft.integer[term.0]).count();
        integers == 1 && row.sum.terms.len() > 1 && row.lower.is_finite() != row.upper.is_finite()
    };
    let switched: Vec<usize> = (0..draft.rows.len()).filter(|&row| is_switched(&draft.rows[row])).collect();
    if !switched.is_empty() {
        bound_by_traces(draft, &mut bounds, should_stop);
    }
    for index in switched {
        let row = &mut draft.rows[index];
        // The row reads `sign * sum >= side`.
        let (sign, side) = if row.lower.is_finite() { (1.0, row.lower) } else { (-1.0, -row.upper) };
        let violation = (side - bounds.least(sign, &row.sum).safe()).next_up();
        // A short mantissa keeps later sums exact.
        let needed = f64::from((violation as f32).next_up());
        let Some((variable, coefficient)) = row.sum.terms.iter_mut().find(|term| draft.integer[term.0]) else {
            continue;
        };
        if violation > 1e-6 * coefficient.abs() && needed < WORTHWHILE * coefficient.abs() {
            // At this value of the variable the row stays as it is; one step away it holds for every solution.
            let binding = if sign * *coefficient > 0.0 { bounds.lower[*variable] } else { bounds.upper[*variable] };
            let (tightened, mut arithmetic) = (needed.copysign(*coefficient), Arithmetic::default());
            let constant = arithmetic.add_product(row.sum.constant, binding, *coefficient);
            let constant = arithmetic.add_product(constant, -binding, tightened);
            if !arithmetic.rounded {
                (*coefficient, row.sum.constant) = (tightened, constant);
            }
        }
    }
}

fn bound_by_traces(draft: &Draft, bounds: &mut Bounds, should_stop: &dyn Fn() -> bool) {
    let mut rows_of = vec![Vec::new(); draft.integer.len()];
    for (index, row) in draft.rows.iter().enumerate() {
        row.sum.terms.iter().for_each(|term| rows_of[term.0].push(index));
    }
    for block in draft.blocks.iter().take_while(|_| !should_stop()) {
        // The diagonal entries that are a multiple of one variable.
        let mut diagonal: Vec<Option<(usize, f64)>> = vec![None; block.order];
        for cell in block.cells.iter().filter(|cell| cell.row == cell.column && cell.value.constant == 0.0) {
            if let [(variable, factor)] = cell.value.terms[..] {
                diagonal[cell.row] = (factor > 0.0 && bounds.lower[variable] == 0.0).then_some((variable, factor));
            }
        }
        // Only a row that holds two of them says anything.
        let mut rows: Vec<usize> = diagonal.iter().flatten().flat_map(|entry| &rows_of[entry.0]).copied().collect();
        rows.sort_unstable();
        let shared = rows.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| &draft.rows[same[0]]);
        let long_rows = shared.filter(|row| row.sum.terms.len() >= block.order);
        for (row, sign, limit) in long_rows.flat_map(|row| [(row, 1.0, row.upper), (row, -1.0, -row.lower)]) {
            let room = limit - bounds.least(sign, &row.sum).safe();
            // The largest value of each diagonal entry if it had all the room.
            let reach = |entry: &Option<(usize, f64)>| {
                let (variable, factor) = (*entry)?;
                let weight = sign * row.sum.coefficient(variable)?;
                (weight > 0.0 && room > 0.0 && room.is_finite()).then(|| (variable, room * factor / weight))
            };
            let reaches: Vec<Option<(usize, f64)>> = diagonal.iter().map(reach).collect();
            for cell in block.cells.iter().take_while(|_| reaches.iter().any(Option::is_some)) {
                let (Some(first), Some(second)) = (reaches[cell.row], reaches[cell.column]) else { continue };
                if first.0 != second.0 {
                    let most = 0.5 * (first.1 * second.1).sqrt() * (1.0 + 1e-12);
                    for sign in [1.0, -1.0] {
                        // A contradiction is left for the search to find.
                        bounds.enforce(sign, &cell.value, most, |at| Some(Kind::of(draft.integer[at])), |_| {}).ok();
                    }
                }
            }
        }
    }
}
