//! Linear algebra on the kernel `K = A[binding, basic]`, whose inverse is explicit.
//!
//! With `r` the binding rows' activities, `x_basic = K^-1 (r - A[binding, nonbasic] x_nonbasic)`. Exchanging two
//! variables is a Gauss-Jordan step on that identity: a rank-one update, and a line and an entry gained or lost.

use crate::Lp;
use crate::basis::Side;

/// Entries below this are rounding noise; skipping them keeps a sparse inverse sparse.
pub(crate) const NOISE: f64 = 1e-13;
/// A column whose best pivot is smaller is left out of the basis.
const SINGULAR: f64 = 1e-10;
/// A smaller correction of a reduced cost is not worth a pass over its row.
const NEGLIGIBLE_CORRECTION: f64 = 1e-15;

#[inline]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

#[inline]
pub(crate) fn scatter(target: &mut [f64], factor: f64, entries: &[(u32, f64)]) {
    for &(index, value) in entries {
        target[index as usize] += factor * value;
    }
}

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_tail), (right, right_tail)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..4 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.iter().sum::<f64>() + left_tail.iter().zip(right_tail).map(|(left, right)| left * right).sum::<f64>()
}

impl Lp {
    /// How a basic variable responds to the binding rows' activities.
    pub(crate) fn response_to_rows(&self, variable: usize, response: &mut Vec<f64>) {
        let state = &self.state;
        response.clear();
        let Some(row) = variable.checked_sub(self.column_count()) else {
            return response.extend_from_slice(&state.inverse[state.position[variable] as usize]);
        };
        response.resize(state.binding.len(), 0.0);
        for &(column, value) in &self.rows[row] {
            if state.side[column as usize] == Side::Basic {
                add_multiple(response, value, &state.inverse[state.position[column as usize] as usize]);
            }
        }
    }

    /// Puts the inverse times `scratch.sparse` into `scratch.direction`.
    fn apply_inverse(&mut self) {
        let scratch = &mut self.scratch;
        let lines = self.state.inverse.iter();
        scratch.direction.clear();
        if 3 * scratch.sparse.len() > lines.len() {
            scratch.dense.clear();
            scratch.dense.resize(lines.len(), 0.0);
            scatter(&mut scratch.dense, 1.0, &scratch.sparse);
            scratch.direction.extend(lines.map(|line| dot(line, &scratch.dense)));
        } else {
            let gather =
                |line: &Vec<f64>| scratch.sparse.iter().map(|&(at, value)| line[at as usize] * value).sum::<f64>();
            scratch.direction.extend(lines.map(gather));
        }
    }

    /// Puts into `scratch.direction` how the basic columns respond to a variable that is not basic.
    pub(crate) fn compute_direction(&mut self, entering: usize) {
        let (width, state) = (self.column_count(), &self.state);
        self.scratch.sparse.clear();
        if entering < width {
            let binding =
                self.columns[entering].iter().filter(|entry| state.side[width + entry.0 as usize] != Side::Basic);
            self.scratch.sparse.extend(binding.map(|&(row, value)| (state.position[width + row as usize], -value)));
        } else {
            self.scratch.sparse.push((state.position[entering], 1.0));
        }
        self.apply_inverse();
    }

    /// Exchanges two variables, given `scratch.response` of the leaving one and `scratch.direction` of the entering
    /// one. `pivot` is the leaving variable's response to the entering one.
    pub(crate) fn exchange(&mut self, leaving: usize, side: Side, entering: usize, pivot: f64) {
        let width = self.column_count();
        let (state, scratch) = (&mut self.state, &mut self.scratch);
        scratch.sparse.clear();
        let entries = scratch.response.iter().enumerate().filter(|entry| entry.1.abs() > NOISE);
        scratch.sparse.extend(entries.map(|(at, &value)| (at as u32, value)));
        let is_dense = 3 * scratch.sparse.len() > scratch.response.len();
        if entering < width {
            state.position[entering] = state.basic.len() as u32;
            state.basic.push(entering);
            let mut line = scratch.spare_lines.pop().unwrap_or_default();
            line.clear();
            line.resize(state.binding.len(), 0.0);
            state.inverse.push(line);
            scratch.direction.push(1.0);
        }
        for (line, &direction) in state.inverse.iter_mut().zip(&scratch.direction) {
            let factor = if direction.abs() > NOISE { direction / pivot } else { 0.0 };
            if factor != 0.0 && is_dense {
                add_multiple(line, -factor, &scratch.response);
            } else if factor != 0.0 {
                scatter(line, -factor, &scratch.sparse);
            }
            if leaving >= width {
                line.push(factor);
            }
            if entering >= width {
                line.swap_remove(state.position[entering] as usize);
            }
        }
        if leaving >= width {
            state.position[leaving] = state.binding.len() as u32;
            state.binding.push(leaving - width);
        } else {
            let at = state.position[leaving] as usize;
            scratch.spare_lines.push(state.inverse.swap_remove(at));
            state.basic.swap_remove(at);
            if let Some(&moved) = state.basic.get(at) {
                state.position[moved] = at as u32;
            }
        }
        if entering >= width {
            let at = state.position[entering] as usize;
            state.binding.swap_remove(at);
            if let Some(&moved) = state.binding.get(at) {
                state.position[width + moved] = at as u32;
            }
        }
        state.side[entering] = Side::Basic;
        state.side[leaving] = side;
    }

    /// Inverts the kernel of these columns and rows afresh, sparse columns first, with partial pivoting.
    pub(crate) fn invert(&mut self, mut columns: Vec<usize>, mut rows: Vec<usize>) {
        let width = self.column_count();
        let old_sides = self.state.side.clone();
        self.clear_basis();
        columns.sort_by_key(|&column| self.columns[column].len());
        let mut is_wanted = vec![false; self.rows.len()];
        rows.retain(|&row| !std::mem::replace(&mut is_wanted[row], true));
        let mut kernel_columns: Vec<Vec<(u32, f64)>> = Vec::with_capacity(columns.len());
        let mut pivots = vec![0.0; self.rows.len()];
        for column in columns {
            self.compute_direction(column);
            let entries: Vec<_> =
                self.columns[column].iter().copied().filter(|entry| is_wanted[entry.0 as usize]).collect();
            rows.iter().for_each(|&row| pivots[row] = 0.0);
            scatter(&mut pivots, 1.0, &entries);
            for (basic, &factor) in kernel_columns.iter().zip(&self.scratch.direction) {
                if factor.abs() > NOISE {
                    scatter(&mut pivots, factor, basic);
                }
            }
            let best = (0..rows.len()).max_by(|&a, &b| pivots[rows[a]].abs().total_cmp(&pivots[rows[b]].abs()));
            let Some(best) = best.filter(|&at| pivots[rows[at]].abs() > SINGULAR) else { continue };
            let row = rows.swap_remove(best);
            is_wanted[row] = false;
            let mut response = std::mem::take(&mut self.scratch.response);
            self.response_to_rows(width + row, &mut response);
            self.scratch.response = response;
            let side = if old_sides[width + row] == Side::Basic { Side::Zero } else { old_sides[width + row] };
            self.exchange(width + row, side, column, pivots[row]);
            kernel_columns.push(entries);
        }
        self.recompute_reduced_costs();
        self.ray = None;
    }

    /// Moves a column, and with it the activities and the objective.
    #[inline]
    pub(crate) fn move_column(&mut self, column: usize, target: f64) {
        let width = self.column_count();
        let step = target - std::mem::replace(&mut self.state.value[column], target);
        if step != 0.0 {
            self.state.objective += step * self.cost[column];
            scatter(&mut self.state.value[width..], step, &self.columns[column]);
            // A long step leaves rounding errors that only a fresh computation removes.
            self.state.drift += if step.abs() > 1e4 { 1000 } else { 0 };
        }
    }

    /// Moves the basic columns so that every binding row is at its side. This also undoes earlier rounding errors.
    pub(crate) fn settle(&mut self) {
        let width = self.column_count();
        self.scratch.sparse.clear();
        for (at, &row) in self.state.binding.iter().enumerate() {
            let residual = self.held_value(width + row) - self.state.value[width + row];
            if residual.abs() > NOISE {
                self.scratch.sparse.push((at as u32, residual));
            }
        }
        if self.scratch.sparse.is_empty() {
            return;
        }
        self.apply_inverse();
        for at in 0..self.state.basic.len() {
            let (column, step) = (self.state.basic[at], self.scratch.direction[at]);
            if step.abs() > NOISE {
                self.move_column(column, self.state.value[column] + step);
            }
        }
    }

    /// Computes the activities and the objective from the columns' values.
    pub(crate) fn recompute_activities(&mut self) {
        let (values, activities) = self.state.value.split_at_mut(self.columns.len());
        activities.fill(0.0);
        for (column, &value) in self.columns.iter().zip(values.iter()).filter(|pair| *pair.1 != 0.0) {
            scatter(activities, value, column);
        }
        self.state.objective = dot(values, &self.cost);
    }

    /// Solves for the multipliers, with one step of iterative refinement, and prices every column.
    pub(crate) fn recompute_reduced_costs(&mut self) {
        let width = self.column_count();
        let (state, correction) = (&mut self.state, &mut self.scratch.dense);
        state.reduced[..width].copy_from_slice(&self.cost);
        state.reduced[width..].fill(0.0);
        for _ in 0..2 {
            correction.clear();
            correction.resize(state.binding.len(), 0.0);
            for (&column, line) in state.basic.iter().zip(&state.inverse) {
                if state.reduced[column].abs() > NEGLIGIBLE_CORRECTION {
                    add_multiple(correction, state.reduced[column], line);
                }
            }
            for (&row, &change) in
                state.binding.iter().zip(correction.iter()).filter(|pair| pair.1.abs() > NEGLIGIBLE_CORRECTION)
            {
                state.reduced[width + row] += change;
                scatter(&mut state.reduced, -change, &self.rows[row]);
            }
        }
        state.basic.iter().for_each(|&column| state.reduced[column] = 0.0);
    }
}
