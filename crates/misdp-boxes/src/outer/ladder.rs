//! Ladders: binary variables of which at most one is chosen, and which stand for sizes of one thing, as the cross
//! sections of a bar in a truss do.
//!
//! Forbidding one size gains nothing, since a share of the next does as well. So a ladder is split into its small and
//! its large sizes (Beale and Tomlin's special ordered sets). A variable for "none" makes both halves boxes.

use misdp_relax::Row;

use misdp_presolve::Problem;

/// The least cosine between the coefficient matrices of two rungs.
const LEAST_COSINE: f64 = 0.5;

/// Variables that sum to one, by ascending size.
#[derive(Debug)]
pub(super) struct Ladder {
    pub(super) rungs: Vec<usize>,
    sizes: Vec<f64>,
}

impl Ladder {
    /// Where to split at a fractional point: the first rung of the upper half, and the position of the point's mean
    /// size between the rung below and that one.
    pub(super) fn split(&self, point: &[f64], tolerance: f64) -> Option<(usize, f64)> {
        let is_used = |&rung: &usize| point[rung] > tolerance;
        let (first, last) = (self.rungs.iter().position(is_used)?, self.rungs.iter().rposition(is_used)?);
        let mean: f64 = self.rungs.iter().zip(&self.sizes).map(|(&rung, size)| point[rung] * size).sum();
        let at = (first + 1..=last).find(|&at| at == last || self.sizes[at] > mean)?;
        let share = (mean - self.sizes[at - 1]) / (self.sizes[at] - self.sizes[at - 1]);
        Some((self.rungs[at], if share.is_finite() { share.clamp(0.01, 0.99) } else { 0.5 }))
    }
}

/// A variable's coefficients in all blocks, sorted by block, row and column.
type Coefficients = Vec<((usize, usize, usize), f64)>;

/// The ladders, and the problem with their variables for "none" appended.
pub(super) fn find_ladders(problem: &Problem) -> (Problem, Vec<Ladder>) {
    let mut coefficients = vec![Coefficients::new(); problem.integer.len()];
    for (index, block) in problem.relaxation.blocks().iter().enumerate() {
        for (variable, entries) in block.terms().filter(|term| problem.integer[term.0]) {
            coefficients[variable].extend(entries.iter().map(|entry| ((index, entry.row, entry.column), entry.value)));
        }
    }
    let mut extended = problem.clone();
    extended.relaxation.truncate_rows(0);
    let (mut is_taken, mut ladders) = (vec![false; problem.integer.len()], Vec::new());
    for row in problem.relaxation.rows() {
        let found = problem.is_choice(row).then(|| sized(row, &coefficients)).flatten();
        let Some(mut rungs) = found.filter(|rungs| rungs.iter().all(|rung| !is_taken[rung.1])) else {
            extended.relaxation.add_row(row.clone());
            continue;
        };
        rungs.iter().for_each(|rung| is_taken[rung.1] = true);
        if !row.is_equation() {
            rungs.insert(0, (0.0, extended.relaxation.add_variable(0.0, 0.0, 1.0)));
            extended.integer.push(true);
        }
        extended.relaxation.add_row(Row::new(1.0, rungs.iter().map(|rung| (rung.1, 1.0)), 1.0));
        let (sizes, rungs) = rungs.into_iter().unzip();
        ladders.push(Ladder { rungs, sizes });
    }
    (extended, ladders)
}

/// The row's variables by the norm of their coefficients, if those all add to the diagonal and point roughly one way.
fn sized(row: &Row, coefficients: &[Coefficients]) -> Option<Vec<(f64, usize)>> {
    let inner = |left: usize, right: usize| -> f64 {
        let entry = |key| {
            coefficients[right].binary_search_by_key(&key, |entry| entry.0).map_or(0.0, |at| coefficients[right][at].1)
        };
        coefficients[left].iter().map(|&(key, value)| value * entry(key)).sum()
    };
    let first = row.terms()[0].0;
    let first_norm = inner(first, first).sqrt();
    let rung = |&(variable, _): &(usize, f64)| {
        let trace: f64 = coefficients[variable].iter().filter(|(key, _)| key.1 == key.2).map(|entry| entry.1).sum();
        let norm = inner(variable, variable).sqrt();
        (trace > 0.0 && inner(first, variable) > LEAST_COSINE * first_norm * norm).then_some((norm, variable))
    };
    let mut rungs: Vec<(f64, usize)> = row.terms().iter().map(rung).collect::<Option<_>>()?;
    rungs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(rungs)
}
