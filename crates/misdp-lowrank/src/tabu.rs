//! Tabu search on single flips.
//!
//! Side constraints are penalised with one weight that rises while the point is infeasible and falls while it is
//! feasible, so the search keeps crossing the boundary (Glover's strategic oscillation). A row that a side variable
//! can relieve is charged what that costs instead.

use rand::Rng;

use crate::Random;
use crate::grid::{Grid, LANES, add_scaled, dot, each};
use crate::problem::{FormKind, PairRow, Problem};
use crate::real::{Real, vectorized};

/// Violations are counted in typical flips; less than this is rounding.
const FEASIBLE: f32 = 1e-3;
const WEIGHT_CHANGE: f32 = 1.15;
/// The least weight of a violation.
const LIGHTEST: f32 = 1e-2;
/// The greatest.
const HEAVIEST: f32 = 1e4;
/// A face `1 + ab + ac + bc` is 0 if it holds and 4 if not, so this share of it counts the violation.
const FACE_SHARE: f32 = 0.25;
/// A flip is barred for at least this many moves, and for a random number more.
const LEAST_TENURE: usize = 2;
/// Without constraints that number is below the first of these, plus one for so many indices.
const FREE_TENURE: usize = 3;
const INDICES_PER_TENURE: usize = 6;
/// With them it is below the first of these, plus half the order up to the second.
const CONSTRAINED_TENURE: usize = 2;
const MOST_EXTRA_TENURE: usize = 8;

/// A side constraint `lower <= z'Az / 2 <= upper`, scaled so that a typical flip changes it by one.
struct Side {
    lower: f32,
    upper: f32,
    activity: f32,
    /// `Az`.
    field: Vec<f32>,
    /// If a side variable relieves it, the cost of one unit of violation.
    price: f32,
}

impl Side {
    #[inline(always)]
    fn violation(&self, activity: f32) -> f32 {
        (self.lower - activity).larger(activity - self.upper).larger(0.0)
    }
}

/// A local search on one problem, with its scratch space.
#[derive(Default)]
pub struct Tabu {
    order: usize,
    cost: Grid<f32>,
    /// With `faces_constant`, the quadratic function that counts the violated faces.
    faces: Grid<f32>,
    faces_constant: f32,
    /// First the `hard_sides`, then the soft ones.
    sides: Vec<Side>,
    hard_sides: usize,
    /// The sides of each side variable, which pays for the dearest of their violations.
    soft_groups: Vec<std::ops::Range<usize>>,
    /// For each index, its terms in the sides as (side, other index, coefficient).
    terms: Vec<Vec<(u32, u32, f32)>>,
    weight: f32,
}

/// The state of one run; the vectors are padded.
struct Walk {
    signs: Vec<f32>,
    field: Vec<f32>,
    faces_field: Vec<f32>,
    cost: f32,
    violated_faces: f32,
}

impl Tabu {
    /// Prepares for a problem.
    pub fn load(&mut self, problem: &Problem) {
        let order = problem.order;
        self.order = order;
        self.weight = 2.0 * (order as f32).sqrt();
        let unit = problem.unit();
        self.cost.load_cost(problem, unit);
        self.load_faces(problem);
        self.sides.clear();
        self.terms.clear();
        self.terms.resize(order, Vec::new());
        self.add_hard_sides(problem);
        self.hard_sides = self.sides.len();
        self.add_soft_sides(problem, unit);
    }

    fn load_faces(&mut self, problem: &Problem) {
        self.faces.reset(if problem.faces.is_empty() { 0 } else { self.order }, self.order);
        self.faces_constant = FACE_SHARE * problem.faces.len() as f32;
        for (row, column, sign) in problem.faces.iter().flat_map(|face| face.sides()) {
            self.faces.row_mut(row)[column] += FACE_SHARE * sign as f32;
            self.faces.row_mut(column)[row] += FACE_SHARE * sign as f32;
        }
    }

    /// The forms, and the rows that some signs violate whatever the side variables do.
    fn add_hard_sides(&mut self, problem: &Problem) {
        for form in &problem.forms {
            let terms = (1..self.order).map(|index| (index, 0, form.coefficients[index]));
            let terms: Vec<_> = terms.filter(|&(_, _, coefficient)| coefficient != 0.0).collect();
            let lower = -form.coefficients[0];
            let upper = if form.kind == FormKind::Zero { lower } else { f64::INFINITY };
            self.add_side(&terms, lower, upper, 0.0);
        }
        for row in &problem.rows {
            let (lower, upper) = row.sides_for_signs(&problem.side_variables, None);
            let reach: f64 = row.terms.iter().map(|(_, _, coefficient)| coefficient.abs()).sum();
            if lower > -reach || upper < reach {
                self.add_side(&row.terms, lower, upper, 0.0);
            }
        }
    }

    /// For each side variable with a cost, the rows that it alone relieves.
    fn add_soft_sides(&mut self, problem: &Problem, unit: f64) {
        let mut relieved: Vec<Vec<(&PairRow, f64)>> = vec![Vec::new(); problem.side_variables.len()];
        for row in &problem.rows {
            if let [(position, coefficient)] = row.side_terms[..] {
                relieved[position].push((row, coefficient));
            }
        }
        self.soft_groups.clear();
        for (variable, rows) in problem.side_variables.iter().zip(relieved) {
            if variable.cost == 0.0 {
                continue;
            }
            let first = self.sides.len();
            for (row, coefficient) in rows {
                let shift = coefficient * variable.cheapest();
                let price = variable.cost / coefficient / unit;
                if price > 0.0 {
                    self.add_side(&row.terms, row.lower - shift, f64::INFINITY - shift, price);
                } else {
                    self.add_side(&row.terms, f64::NEG_INFINITY - shift, row.upper - shift, price.abs());
                }
            }
            self.soft_groups.push(first..self.sides.len());
        }
    }

    fn add_side(&mut self, terms: &[(usize, usize, f64)], lower: f64, upper: f64, price: f64) {
        if terms.is_empty() {
            return;
        }
        let length = terms.iter().fold(0.0, |length: f64, term| length.hypot(term.2));
        let flip = 2.0 * length / (terms.len().min(self.order / 2).max(1) as f64).sqrt();
        for &(row, column, coefficient) in terms {
            for (one, other) in [(row, column), (column, row)] {
                self.terms[one].push((self.sides.len() as u32, other as u32, (coefficient / flip) as f32));
            }
        }
        let (lower, upper) = ((lower / flip) as f32, (upper / flip) as f32);
        self.sides.push(Side {
            lower,
            upper,
            activity: 0.0,
            field: vec![0.0; self.cost.stride()],
            price: (price * flip) as f32,
        });
    }

    /// Makes `flips` moves from the signs of `start`, and returns the best point that seemed feasible.
    pub fn run(&mut self, start: &[f32], flips: usize, random: &mut Random) -> Option<Vec<f64>> {
        vectorized!(self.walk(start, flips, random))
    }

    #[inline(always)]
    fn begin(&mut self, start: &[f32]) -> Walk {
        let zeros = || vec![0.0; self.cost.stride()];
        let mut walk = Walk { signs: zeros(), field: zeros(), faces_field: zeros(), cost: 0.0, violated_faces: 0.0 };
        self.sides.iter_mut().for_each(|side| side.field.fill(0.0));
        for index in 0..self.order {
            self.shift(&mut walk, index, if (start[index] < 0.0) == (start[0] < 0.0) { 1.0 } else { -1.0 });
        }
        walk.cost = 0.5 * dot(&walk.signs, &walk.field);
        walk.violated_faces = self.faces_constant + 0.5 * dot(&walk.signs, &walk.faces_field);
        self.sides.iter_mut().for_each(|side| side.activity = 0.5 * dot(&walk.signs, &side.field));
        walk
    }

    /// Adds `change` to one entry of the point, and updates all that depends on it.
    #[inline(always)]
    fn shift(&mut self, walk: &mut Walk, index: usize, change: f32) {
        walk.signs[index] += change;
        walk.cost += change * walk.field[index];
        add_scaled(&mut walk.field, change, self.cost.row(index));
        if self.faces.rows() > 0 {
            walk.violated_faces += change * walk.faces_field[index];
            add_scaled(&mut walk.faces_field, change, self.faces.row(index));
        }
        self.sides.iter_mut().for_each(|side| side.activity += change * side.field[index]);
        for &(side, other, coefficient) in &self.terms[index] {
            self.sides[side as usize].field[other as usize] += change * coefficient;
        }
    }

    #[inline(always)]
    fn walk(&mut self, start: &[f32], flips: usize, random: &mut Random) -> Option<Vec<f64>> {
        let order = self.order;
        let constrained = self.faces.rows() + self.sides.len() > 0;
        let tenure = if constrained {
            CONSTRAINED_TENURE + (order / 2).min(MOST_EXTRA_TENURE)
        } else {
            FREE_TENURE + order / INDICES_PER_TENURE
        };
        let mut walk = self.begin(start);
        let mut scores = vec![0.0; walk.signs.len()];
        // The move from which an index may flip again. With constraints, index 0 is the one that never does.
        let mut free_from = vec![f32::INFINITY; scores.len()];
        free_from[usize::from(constrained)..order].fill(0.0);
        let (mut best_cost, mut best) = (f32::INFINITY, Vec::new());
        for flip in 0..=flips {
            let violation: f32 = self.sides[..self.hard_sides].iter().map(|side| side.violation(side.activity)).sum();
            let feasible = violation + walk.violated_faces < FEASIBLE;
            let cost = walk.cost + self.soft_cost();
            if feasible && cost < best_cost {
                best_cost = cost;
                best.clone_from(&walk.signs);
            }
            if constrained {
                let factor = if feasible { WEIGHT_CHANGE.recip() } else { WEIGHT_CHANGE };
                self.weight = (self.weight * factor).clamp(LIGHTEST, HEAVIEST);
            }
            let least = self.score(&walk, &free_from, flip as f32, &mut scores);
            if least == f32::INFINITY {
                continue;
            }
            let index = find(&scores, least, random.random_range(0..scores.len() / LANES));
            free_from[index] = (flip + LEAST_TENURE + random.random_range(0..tenure as u32) as usize) as f32;
            let change = -2.0 * walk.signs[index];
            self.shift(&mut walk, index, change);
        }
        (!best.is_empty()).then(|| best[..order].iter().map(|sign| f64::from(sign * best[0])).collect())
    }

    /// What the side variables cost beyond their cheapest values.
    #[inline(always)]
    fn soft_cost(&self) -> f32 {
        let cost = |side: &Side| side.price * side.violation(side.activity);
        self.soft_groups.iter().map(|group| self.sides[group.clone()].iter().map(cost).fold(0.0, f32::max)).sum()
    }

    /// The penalised change of cost for each allowed flip, and the least of them.
    #[inline(always)]
    fn score(&self, walk: &Walk, free_from: &[f32], now: f32, scores: &mut [f32]) -> f32 {
        let mut least = [f32::INFINITY; LANES];
        for (chunk, scores) in scores.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let lanes = |vector: &[f32]| vector.as_chunks::<LANES>().0[chunk];
            let signs = lanes(&walk.signs);
            let field = lanes(&walk.field);
            let faces = lanes(&walk.faces_field);
            let free_from = lanes(free_from);
            let mut change = each(|lane| -2.0 * signs[lane] * (field[lane] + self.weight * faces[lane]));
            for group in &self.soft_groups {
                let mut dearest = [0.0; LANES];
                for side in &self.sides[group.clone()] {
                    let field = lanes(&side.field);
                    let violation = |lane: usize| side.violation(side.activity - 2.0 * signs[lane] * field[lane]);
                    dearest = each(|lane| (side.price * violation(lane)).larger(dearest[lane]));
                }
                change = each(|lane| change[lane] + dearest[lane]);
            }
            for side in &self.sides[..self.hard_sides] {
                let field = lanes(&side.field);
                change = each(|lane| {
                    change[lane] + self.weight * side.violation(side.activity - 2.0 * signs[lane] * field[lane])
                });
            }
            let allowed = each(|lane| if free_from[lane] <= now { change[lane] } else { f32::INFINITY });
            least = each(|lane| if allowed[lane] < least[lane] { allowed[lane] } else { least[lane] });
            *scores = allowed;
        }
        for width in [8, 4, 2, 1] {
            for lane in 0..width {
                least[lane] = if least[lane + width] < least[lane] { least[lane + width] } else { least[lane] };
            }
        }
        least[0]
    }
}

/// A position of `value`, which is among the scores. Starting at a random chunk breaks ties.
#[inline(always)]
fn find(scores: &[f32], value: f32, first_chunk: usize) -> usize {
    let chunks = scores.as_chunks::<LANES>().0;
    for chunk in (first_chunk..chunks.len()).chain(0..first_chunk) {
        let mut matches = 0u32;
        for lane in 0..LANES {
            matches |= u32::from(chunks[chunk][lane] == value) << lane;
        }
        if matches != 0 {
            return chunk * LANES + matches.trailing_zeros() as usize;
        }
    }
    0
}
