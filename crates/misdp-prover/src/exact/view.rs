//! The kernel's current case in floating point, over the variables that are neither fixed nor eliminated.

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Range};

use super::{Prover, float_below};

/// An affine function of a view's columns.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Line {
    pub terms: Vec<(u32, f64)>,
    pub constant: f64,
}

/// `lower <= terms <= upper`, from one fact.
pub struct ViewRow {
    pub fact: u32,
    pub terms: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

pub struct ViewBlock {
    /// The block's rows that are not multiples of others.
    pub kept: Vec<u32>,
    /// The lower triangle of those rows, row by row.
    pub entries: Vec<Line>,
}

#[derive(Default)]
pub struct View {
    /// The variable of each column.
    pub columns: Vec<usize>,
    places: Vec<u32>,
    pub bounds: Vec<(f64, f64)>,
    pub integer: Vec<bool>,
    /// In the search's units.
    pub objective: Line,
    pub rows: Vec<ViewRow>,
    pub blocks: Vec<ViewBlock>,
}

impl Line {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(column, factor)| factor * point[column as usize]).sum::<f64>()
    }
}

impl ViewBlock {
    pub fn entry(&self, row: usize, column: usize) -> &Line {
        let (row, column) = (row.max(column), row.min(column));
        &self.entries[row * (row + 1) / 2 + column]
    }

    /// Each entry of the lower triangle with its row and column.
    pub fn positions(&self) -> impl Iterator<Item = ((usize, usize), &Line)> {
        (0..self.kept.len()).flat_map(|row| (0..=row).map(move |column| (row, column))).zip(&self.entries)
    }

    pub fn is_constant(&self) -> bool {
        self.entries.iter().all(|entry| entry.terms.is_empty())
    }
}

impl View {
    /// The view without its blocks.
    pub fn of_rows(prover: &Prover) -> Self {
        let kernel = &prover.kernel;
        let mut view = Self { places: vec![u32::MAX; kernel.variables().len()], ..Self::default() };
        for (index, variable) in kernel.variables().iter().enumerate() {
            if !variable.is_eliminated() && variable.range.single().is_none() {
                view.places[index] = view.columns.len() as u32;
                view.columns.push(index);
                view.bounds.push(sides(&variable.range, &Dyadic::ZERO));
                view.integer.push(variable.integer);
            }
        }
        for &fact in &prover.structure.rows {
            let stated = &kernel.facts()[fact as usize];
            let reduced = kernel.reduce(&stated.function);
            let (lower, upper) = sides(&stated.range, &reduced.constant);
            view.rows.push(ViewRow { fact, terms: view.line(&reduced).terms, lower, upper });
        }
        view
    }

    /// Fills in the blocks and the objective. The kernel must be as it was for [`View::of_rows`].
    pub fn complete(&mut self, prover: &Prover) {
        let kernel = &prover.kernel;
        self.objective = self.line(&kernel.reduce(kernel.objective()));
        let (Line { terms, constant }, scale) = (&mut self.objective, kernel.cost_scale().to_f64());
        terms.iter_mut().map(|term| &mut term.1).chain([constant]).for_each(|number| *number /= scale);
        for (block, aliases) in kernel.blocks().iter().zip(&prover.structure.aliases) {
            let kept: Vec<u32> =
                (0..).zip(aliases).filter(|&(row, alias)| *alias == (row, 1.0)).map(|kept| kept.0).collect();
            let positions =
                kept.iter().enumerate().flat_map(|(at, row)| kept[..=at].iter().map(move |column| (row, column)));
            let entries = positions.map(|(&row, &column)| match block.entry(row as usize, column as usize) {
                Some(entry) => self.line(&kernel.reduce(entry)),
                None => Line::default(),
            });
            let entries = entries.collect();
            self.blocks.push(ViewBlock { kept, entries });
        }
    }

    /// A function that the kernel has reduced.
    pub fn line(&self, reduced: &Affine) -> Line {
        let terms = reduced.terms.iter().map(|(index, factor)| (self.places[*index], factor.to_f64()));
        Line { terms: terms.collect(), constant: reduced.constant.to_f64() }
    }

    /// The least and the greatest value of some terms within the bounds.
    pub fn reach(&self, terms: &[(u32, f64)]) -> (f64, f64) {
        terms.iter().fold((0.0, 0.0), |(least, most), &(column, factor)| {
            let (lower, upper) = self.bounds[column as usize];
            (least + (factor * lower).min(factor * upper), most + (factor * lower).max(factor * upper))
        })
    }
}

/// The range less a constant, rounded outwards unless it is a single value.
fn sides(range: &Range, constant: &Dyadic) -> (f64, f64) {
    if let Some(value) = range.single() {
        return [(value - constant).to_f64(); 2].into();
    }
    let lower = range.lower.as_ref().map_or(f64::NEG_INFINITY, |side| float_below(&(side - constant)));
    (lower, range.upper.as_ref().map_or(f64::INFINITY, |side| -float_below(&(constant - side))))
}
