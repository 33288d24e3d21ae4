//! Completing the squares of the variables that are not sums of binaries.
//!
//! Symmetric elimination on those variables leaves `Σ d (l'x)²` and a rest in which none of them meets another, exactly
//! when the function is convex in them. The rest may have any curvature in the other variables.

use std::collections::BTreeSet;

use misdp_model::tolerance::DATA_NOISE;
use misdp_readers::program::Term;
use ndarray::Array2;

/// `weight * (Σ factor * variable)²`.
#[derive(Clone)]
pub(super) struct Square {
    pub(super) weight: f64,
    pub(super) factors: Vec<(usize, f64)>,
}

/// The variables of a product that spoils convexity.
pub(super) struct NotConvex(pub(super) usize, pub(super) usize);

/// Splits terms into squares whose weights have this sign, and a rest. With a sign of 0 no square is allowed.
pub(super) fn complete(
    terms: &[Term],
    sign: f64,
    is_kept: impl Fn(usize) -> bool,
) -> Result<(Vec<Square>, Vec<Term>), NotConvex> {
    let pair = |term: &Term| Some([term.first, term.second?]).filter(|_| term.coefficient != 0.0);
    let needs_square = |pair: &[usize; 2]| pair.iter().all(|&variable| is_kept(variable));
    let squared: BTreeSet<usize> = terms.iter().filter_map(pair).filter(needs_square).flatten().collect();
    let is_involved =
        |term: &Term| pair(term).is_some_and(|pair| pair.iter().any(|variable| squared.contains(variable)));
    let (involved, mut rest): (Vec<Term>, Vec<Term>) = terms.iter().partition(|term| is_involved(term));
    let variables = Vec::from_iter(involved.iter().filter_map(pair).flatten().collect::<BTreeSet<usize>>());

    let mut form = Form::new(&variables, &involved);
    let mut waiting: Vec<usize> = (0..variables.len()).filter(|&place| is_kept(variables[place])).collect();
    let mut squares = Vec::new();
    loop {
        let curvature = |index: &usize| sign * form.entries[[waiting[*index], waiting[*index]]];
        let steepest = (0..waiting.len()).max_by(|a, b| curvature(a).total_cmp(&curvature(b)));
        let Some(index) = steepest.filter(|index| curvature(index) > 0.0) else { break };
        let (weight, factors) = form.eliminate(waiting.swap_remove(index));
        let factors = factors.into_iter().map(|(place, factor)| (variables[place], factor)).collect();
        squares.push(Square { weight, factors });
    }
    for ((row, column), &entry) in form.entries.indexed_iter() {
        let (first, second) = (variables[row], variables[column]);
        if entry == 0.0 || row > column {
            continue;
        }
        if is_kept(first) && is_kept(second) {
            return Err(NotConvex(first, second));
        }
        rest.push(Term::product(first, second, if row == column { entry } else { 2.0 * entry }));
    }
    Ok((squares, rest))
}

/// The symmetric matrix of a quadratic form, during elimination.
struct Form {
    entries: Array2<f64>,
    /// The total size of what was subtracted from each entry.
    subtracted: Array2<f64>,
}

impl Form {
    fn new(variables: &[usize], products: &[Term]) -> Self {
        let place = |variable: usize| variables.partition_point(|&other| other < variable);
        let mut entries = Array2::zeros((variables.len(), variables.len()));
        for term in products {
            let (row, column) = (place(term.first), place(term.second.unwrap_or(term.first)));
            entries[[row, column]] += term.coefficient / 2.0;
            entries[[column, row]] += term.coefficient / 2.0;
        }
        Self { subtracted: Array2::zeros(entries.dim()), entries }
    }

    /// Subtracts the square that clears the pivot's row and column, and returns its weight and its factors.
    fn eliminate(&mut self, pivot: usize) -> (f64, Vec<(usize, f64)>) {
        let weight = self.entries[[pivot, pivot]];
        let row = self.entries.row(pivot).into_iter().map(|entry| entry / weight).enumerate();
        let factors: Vec<(usize, f64)> = row.filter(|&(_, factor)| factor != 0.0).collect();
        for &(row, row_factor) in &factors {
            for &(column, column_factor) in &factors {
                let amount = weight * (row_factor * column_factor);
                let entry = &mut self.entries[[row, column]];
                *entry -= amount;
                self.subtracted[[row, column]] += amount.abs();
                // A singular matrix leaves rounding error where it should leave 0.
                if entry.abs() <= DATA_NOISE * self.subtracted[[row, column]] {
                    *entry = 0.0;
                }
            }
        }
        (weight, factors)
    }
}
