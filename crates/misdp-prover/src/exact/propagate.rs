//! Bounds from rows and from the 2 x 2 minors of the blocks, equations in two variables, and merged rows.

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Fact, Form, Number, Source, Step, Sum, Vector};

use super::{Line, Prover, View, ViewBlock};

/// Bounds can creep towards a limit for ever.
const MOST_ROUNDS: usize = 60;
/// A continuous variable's bound is moved only if that leaves less than this share of its range.
const WORTHWHILE_SHARE: f64 = 0.7;
/// The relative error that is allowed for in a row whose data were rounded.
const DATA_ERROR: f64 = 1e-13;

impl Prover {
    /// Reduces the current case until little changes, and returns what is left.
    pub fn propagate(&mut self, stop: &dyn Fn() -> bool) -> View {
        for round in 0.. {
            let mut view = View::of_rows(self);
            let last = round >= MOST_ROUNDS || self.is_empty() || stop();
            // Every few rounds the blocks get their turn, even if the rows are not done.
            if !last && round % 8 != 7 && self.use_rows(&view) {
                continue;
            }
            view.complete(self);
            if last || !self.use_blocks(&view) && round % 8 != 7 {
                view.rows.retain(|row| !row.terms.is_empty());
                return view;
            }
        }
        View::default()
    }

    /// The same with the rows alone.
    pub fn propagate_rows(&mut self) {
        for _ in 0..MOST_ROUNDS {
            if self.is_empty() || !self.use_rows(&View::of_rows(self)) {
                return;
            }
        }
    }

    /// The same with a cutoff's fact. As a row of a relaxation, that would only take away the interior.
    pub(crate) fn propagate_cutoff(&mut self, cutoff: u32, stop: &dyn Fn() -> bool) {
        self.structure.rows.push(cutoff);
        self.propagate(stop);
        self.structure.rows.retain(|&fact| fact != cutoff);
    }

    fn use_rows(&mut self, view: &View) -> bool {
        let mut changed = false;
        self.structure.rows.clear();
        for row in &view.rows {
            let (least, most) = view.reach(&row.terms);
            if row.lower <= least && most <= row.upper {
                continue;
            }
            self.structure.rows.push(row.fact);
            let give = give(&self.kernel.facts()[row.fact as usize]);
            let fixes_one = matches!(row.terms[..], [(column, _)] if !view.integer[column as usize]);
            if row.lower == row.upper
                && (fixes_one || give == 0.0 && row.terms.len() <= 2)
                && self.attempt(Step::Substitute { first: row.fact, count: 1 })
            {
                changed = true;
                continue;
            }
            for (sign, side) in [(1, row.lower), (-1, row.upper)].into_iter().filter(|side| side.1.is_finite()) {
                let terms = row.terms.iter().map(|&(column, factor)| (column, sign as f64 * factor));
                if (row.terms.len() == 1 && give == 0.0) || tightens(view, terms, 2.0 * give - sign as f64 * side) {
                    let sum = self.widened(Sum::of(Source::Fact(row.fact), sign), give);
                    changed |= self.attempt(Step::Tighten(sum));
                }
            }
        }
        changed
    }

    /// A weaker inequality than `side`, by about `give`.
    fn widened(&mut self, side: Sum, give: f64) -> Sum {
        let (mut function, fact) = (Affine::default(), self.next_fact());
        if give == 0.0 || self.is_empty() || self.kernel.add_sum(&mut function, &Dyadic::ONE, &side).is_err() {
            return side;
        }
        function.constant = Number::from_f64(function.constant.to_f64() + give).into();
        let derived =
            Form::exact(&function).is_some_and(|form| self.apply(Step::Derive { form, reason: side.clone() }));
        if derived { Sum::of(Source::Fact(fact), 1) } else { side }
    }

    fn use_blocks(&mut self, view: &View) -> bool {
        let mut changed = false;
        for (index, block) in (0..).zip(&view.blocks) {
            let mut dropped = vec![false; block.kept.len()];
            for ((row, column), entry) in block.positions() {
                if dropped[row] || dropped[column] || self.is_empty() {
                    continue;
                }
                for [own, other] in directions(block, row, column, entry).into_iter().flatten() {
                    let weights = [own * own, other * other, 2.0 * own * other];
                    let parts = [block.entry(row, row), block.entry(column, column), entry].into_iter().zip(weights);
                    let parts = parts.filter(|part| part.1 != 0.0);
                    let constant = parts.clone().map(|(line, weight)| weight * line.constant).sum();
                    let terms =
                        parts.flat_map(|(line, weight)| line.terms.iter().map(move |term| (term.0, weight * term.1)));
                    let vector = || {
                        let entries = [(block.kept[row], own as i64), (block.kept[column], other as i64)];
                        Vector { block: index, entries: entries.into_iter().filter(|entry| entry.1 != 0).collect() }
                    };
                    if tightens(view, terms.clone(), constant) {
                        changed |= self.attempt(Step::Tighten(Sum::of(Source::Square(vector()), 1)));
                    } else if vanishes(terms, constant) && self.merge(vector()) {
                        (changed, dropped[row]) = (true, true);
                        break;
                    }
                }
            }
        }
        changed
    }

    /// Drops the first row of a null vector with one or two entries. Equations in more variables stay as rows, since
    /// substituting them would lose the bounds of the variables that they eliminate.
    fn merge(&mut self, vector: Vector) -> bool {
        let first = self.next_fact();
        if self.is_empty() || !self.apply(Step::Null { vector: vector.clone(), reason: Sum::default() }) {
            return false;
        }
        for fact in first..self.next_fact() {
            let equation = self.kernel.reduce(&self.kernel.facts()[fact as usize].function);
            if equation.terms.len() > 2 || !self.substitute_next(fact) && equation != Default::default() {
                self.structure.rows.push(fact);
            }
        }
        let ((row, own), other) = (vector.entries[0], vector.entries.get(1));
        for alias in self.structure.aliases[vector.block as usize].iter_mut().filter(|alias| alias.0 == row) {
            *alias = other.map_or((row, 0.0), |&(to, weight)| (to, -alias.1 * weight as f64 / own as f64));
        }
        true
    }

    /// Substitutes one equation, as part of the last step if that substituted the one before.
    fn substitute_next(&mut self, fact: u32) -> bool {
        let edits = self.kernel.edits();
        self.apply(Step::Substitute { first: fact, count: 1 });
        if let [.., Step::Substitute { first, count }, _] = &mut self.steps[..]
            && *first + *count == fact
        {
            *count += 1;
            self.steps.pop();
        }
        self.kernel.edits() != edits
    }
}

/// How far a row is taken to give way. Three rounded thirds fall short of 1: a proof could use that, but it would then
/// discard solutions that were meant, and that a solve without a proof accepts.
fn give(row: &Fact) -> f64 {
    let numbers = row.function.terms.iter().map(|term| &term.1).chain(&row.range.lower).chain(&row.range.upper);
    if row.may_be_rounded { DATA_ERROR * numbers.map(|number| number.to_f64().abs()).sum::<f64>() } else { 0.0 }
}

/// The vectors on two rows, or on one, that are worth trying.
fn directions(block: &ViewBlock, row: usize, column: usize, entry: &Line) -> [Option<[f64; 2]>; 2] {
    let other = block.entry(column, column);
    if row == column {
        [Some([1.0, 0.0]), None]
    } else if !entry.terms.is_empty() || (entry.constant != 0.0 && !other.terms.is_empty()) {
        [Some([1.0, -1.0]), Some([1.0, 1.0])]
    } else if entry.constant != 0.0 {
        // This vector gives the Schur complement.
        [whole_multiple([other.constant, -entry.constant]).filter(|vector| vector[0] != 0.0), None]
    } else {
        [None, None]
    }
}

/// The shortest integer vector in the same direction, unless it is very long.
fn whole_multiple(vector: [f64; 2]) -> Option<[f64; 2]> {
    let (first, second) = (Dyadic::from_f64(vector[0])?, Dyadic::from_f64(vector[1])?);
    let unit = first.gcd(&second).to_f64();
    Some(vector.map(|entry| entry / unit)).filter(|vector| vector.iter().all(|entry| entry.abs() < 1e15))
}

/// Whether `constant + terms >= 0` is likely to move a bound, or to be impossible.
fn tightens(view: &View, terms: impl Iterator<Item = (u32, f64)>, constant: f64) -> bool {
    let (mut slack, mut unbounded, mut widest) = (constant, 0, 0.0f64);
    for (column, factor) in terms {
        let (lower, upper) = view.bounds[column as usize];
        let most = factor * if factor > 0.0 { upper } else { lower };
        if most.is_finite() {
            slack += most;
        } else {
            unbounded += 1;
        }
        let share = if view.integer[column as usize] { 1.0 } else { WORTHWHILE_SHARE };
        widest = widest.max(share * factor.abs() * (upper - lower));
    }
    unbounded == 1 || (unbounded == 0 && widest > slack)
}

/// Whether the function is zero whatever its variables are. Only the simplest ways of cancelling are noticed.
fn vanishes(terms: impl Iterator<Item = (u32, f64)> + Clone, constant: f64) -> bool {
    let total = |column: u32| terms.clone().filter(|term| term.0 == column).map(|term| term.1).sum::<f64>();
    constant == 0.0 && terms.clone().all(|term| total(term.0) == 0.0)
}
