//! Cuts that the checker can verify in place: rounded squares of short vectors, and the root's products.
//!
//! Take vectors u_a on which a block's quadratic form is constant. A signed sum of a few of them has a square whose
//! variable part comes in even multiples of the entries' step, so rounding its constant down gives the triangle and
//! clique inequalities.

use std::collections::HashSet;

use misdp_proof::internal::{Source, Vector};

use super::subsets::RowSums;
use crate::exact::{Line, Prover, Root, View, ViewBlock};

/// In steps of the cut.
const LEAST_VIOLATION: f64 = 0.02;
const TRIPLES_PER_VECTOR: usize = 3;
const MOST_PRODUCTS: usize = 200;
const LARGEST_CLIQUE: usize = 7;
/// Listing the triples of more vectors costs more than a round of the engine.
const MOST_VECTORS: usize = 130;

/// `line >= 0`.
pub(super) struct Cut {
    pub(super) source: Source,
    pub(super) line: Line,
}

impl Cut {
    /// `None` if the variables' bounds imply the cut.
    pub(super) fn new(prover: &Prover, view: &View, source: Source) -> Option<Self> {
        let line = view.line(&match &source {
            Source::Square(vector) => prover.kernel.rounded_square(vector).ok()?,
            Source::Fact(fact) => prover.kernel.reduce(&prover.kernel.facts().get(*fact as usize)?.function),
            Source::Variable(_) => return None,
        });
        (!line.terms.is_empty() && line.constant + view.reach(&line.terms).0 < 0.0).then_some(Self { source, line })
    }
}

/// The families of cuts that apply to a model.
pub(super) struct Separator<'a> {
    /// The facts that are products of rows.
    products: &'a [u32],
    row_sums: Vec<RowSums>,
}

impl<'a> Separator<'a> {
    pub(super) fn new(root: &'a Root) -> Self {
        let blocks = 0..root.view.blocks.len() as u32;
        Self {
            products: &root.cuts,
            row_sums: root.inspect(|prover| blocks.filter_map(|block| RowSums::find(prover, block)).collect()),
        }
    }

    /// Appends cuts that the point violates.
    pub(super) fn separate(&self, prover: &mut Prover, view: &View, point: &[f64], cuts: &mut Vec<Cut>) {
        let mut sources = Vec::new();
        for (index, block) in (0..).zip(&view.blocks) {
            let frame = Frame::new(view, block, point);
            let vectors =
                frame.iter().flat_map(|frame| frame.cliques().into_iter().map(|clique| frame.entries(block, &clique)));
            sources.extend(vectors.map(|entries| Source::Square(Vector { block: index, entries })));
        }
        if !(self.products.is_empty() && self.row_sums.is_empty()) {
            let whole = view.expand(&prover.kernel, point);
            sources.extend(self.violated_products(prover, &whole));
            sources.extend(self.row_sums.iter().flat_map(|block| block.separate(prover, &whole)));
        }
        let mut tried: HashSet<Source> = cuts.iter().map(|cut| cut.source.clone()).collect();
        let fresh = sources.into_iter().filter(|source| tried.insert(source.clone()));
        let fresh = fresh.filter_map(|source| Cut::new(prover, view, source));
        for cut in fresh.filter(|cut| cut.line.value(point) < 0.0) {
            // A subset's cut gets a new fact each time that it is derived.
            if matches!(cut.source, Source::Square(_)) || cuts.iter().all(|known| known.line != cut.line) {
                cuts.push(cut);
            }
        }
    }

    fn violated_products(&self, prover: &Prover, point: &[f64]) -> Vec<Source> {
        let violation = |&fact: &u32| {
            let function = &prover.kernel.facts()[fact as usize].function;
            let terms = function.terms.iter().map(|(index, factor)| (factor.to_f64(), point[*index]));
            let (value, norm) =
                terms.fold((function.constant.to_f64(), 0.0), |(sum, norm), (a, x)| (sum + a * x, norm + a * a));
            Some((-value / f64::sqrt(norm), fact)).filter(|cut| cut.0 > 0.1 * LEAST_VIOLATION)
        };
        let mut violated: Vec<_> = self.products.iter().filter_map(violation).collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.iter().take(MOST_PRODUCTS).map(|cut| Source::Fact(cut.1)).collect()
    }
}

/// Signed positions in a frame.
type Clique = Vec<(usize, f64)>;

/// The vectors with a constant square, and the block on them, in units of twice its entries' step.
struct Frame {
    /// Each is a row, or twice a row less the row `border`.
    vectors: Vec<(usize, bool)>,
    border: usize,
    values: Vec<f64>,
    constants: Vec<f64>,
}

impl Frame {
    fn new(view: &View, block: &ViewBlock, point: &[f64]) -> Option<Self> {
        let order = block.kept.len();
        let is_plain = |row: usize| block.entry(row, row).terms.is_empty();
        let doubles =
            |row: usize, border: usize| !is_plain(row) && block.entry(row, row).terms == block.entry(row, border).terms;
        let borders = (0..order).filter(|&row| is_plain(row));
        let border = borders.max_by_key(|&border| (0..order).filter(|&row| doubles(row, border)).count())?;
        let vectors: Vec<_> =
            (0..order).filter(|&row| is_plain(row) || doubles(row, border)).map(|row| (row, !is_plain(row))).collect();
        let count = Some(vectors.len()).filter(|count| (3..=MOST_VECTORS).contains(count))?;
        let parts = |(row, doubled): (usize, bool)| {
            if doubled { [(row, 2.0), (border, -1.0)] } else { [(row, 1.0), (border, 0.0)] }
        };
        let (mut values, mut constants, mut step) = (vec![0.0; count * count], vec![0.0; count * count], f64::INFINITY);
        for (a, b) in (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let (mut value, mut constant) = (0.0, 0.0);
            for ((i, left), (j, right)) in parts(vectors[a]).into_iter().flat_map(|i| parts(vectors[b]).map(|j| (i, j)))
            {
                let (line, weight) = (block.entry(i, j), left * right);
                if weight != 0.0 {
                    (value, constant) = (value + weight * line.value(point), constant + weight * line.constant);
                    let integer = line.terms.iter().filter(|term| view.integer[term.0 as usize]);
                    step = integer.fold(step, |step, term| step.min((weight * term.1).abs()));
                }
            }
            for at in [a * count + b, b * count + a] {
                (values[at], constants[at]) = (value, constant);
            }
        }
        values.iter_mut().chain(&mut constants).for_each(|entry| *entry /= 2.0 * step);
        step.is_finite().then_some(Self { vectors, border, values, constants })
    }

    /// The most violated triples, a few for each vector, and the larger cliques that grow from triples.
    fn cliques(&self) -> Vec<Clique> {
        let count = self.vectors.len();
        let mut found: Vec<(f64, Clique)> = Vec::new();
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let pairs =
                [1.0, -1.0].map(|sign| self.best_extension(&[(a, 1.0), (b, sign)], 0..b).map(|best| (best, sign)));
            if let Some(((violation, third), sign)) = pairs.into_iter().flatten().max_by(|x, y| x.0.0.total_cmp(&y.0.0))
                && violation > LEAST_VIOLATION
            {
                found.push((violation, vec![(a, 1.0), (b, sign), third]));
            }
        }
        found.sort_by(|x, y| y.0.total_cmp(&x.0));
        found.truncate(TRIPLES_PER_VECTOR * count);
        for start in 0..count {
            let mut clique = vec![(start, 1.0)];
            while let Some((violation, next)) = self.least_extension(&clique).filter(|_| clique.len() < LARGEST_CLIQUE)
            {
                clique.push(next);
                if clique.len() > 3 && violation > LEAST_VIOLATION {
                    found.push((violation, clique));
                    break;
                }
            }
        }
        found.into_iter().map(|cut| cut.1).collect()
    }

    /// The square and its constant part for each way of adding one vector from a range.
    fn extensions(
        &self,
        clique: &[(usize, f64)],
        range: std::ops::Range<usize>,
    ) -> impl Iterator<Item = (f64, f64, (usize, f64))> {
        let count = self.vectors.len();
        let against =
            move |matrix: &[f64], c: usize| clique.iter().map(|&(a, sign)| sign * matrix[a * count + c]).sum::<f64>();
        let own = |matrix: &[f64]| clique.iter().map(|&(a, sign)| sign * against(matrix, a)).sum::<f64>();
        let (value, constant) = (own(&self.values), own(&self.constants));
        range.filter(move |&c| clique.iter().all(|member| member.0 != c)).flat_map(move |c| {
            let (across, constant_across) = (2.0 * against(&self.values, c), 2.0 * against(&self.constants, c));
            let (value, constant) = (value + self.values[c * count + c], constant + self.constants[c * count + c]);
            [1.0, -1.0].map(|sign| (value + sign * across, constant + sign * constant_across, (c, sign)))
        })
    }

    fn best_extension(&self, clique: &[(usize, f64)], range: std::ops::Range<usize>) -> Option<(f64, (usize, f64))> {
        let near = self.extensions(clique, range).filter(|extension| extension.0 < 1.0);
        near.map(|(value, constant, next)| (rounding(constant) - value, next)).max_by(|x, y| x.0.total_cmp(&y.0))
    }

    fn least_extension(&self, clique: &[(usize, f64)]) -> Option<(f64, (usize, f64))> {
        self.best_extension(clique, 0..self.vectors.len()).filter(|best| best.0 > LEAST_VIOLATION).or_else(|| {
            let least = self.extensions(clique, 0..self.vectors.len()).min_by(|x, y| x.0.total_cmp(&y.0));
            least.map(|(value, constant, next)| (rounding(constant) - value, next))
        })
    }

    /// The clique's vector on the block's rows, sorted, with a positive first entry.
    fn entries(&self, block: &ViewBlock, clique: &Clique) -> Vec<(u32, i64)> {
        let mut weights = std::collections::BTreeMap::new();
        for &(position, sign) in clique {
            let (row, doubled) = self.vectors[position];
            *weights.entry(block.kept[row]).or_insert(0) += (1 + i64::from(doubled)) * sign as i64;
            *weights.entry(block.kept[self.border]).or_insert(0) -= i64::from(doubled) * sign as i64;
        }
        weights.retain(|_, weight| *weight != 0);
        let sign = weights.values().next().map_or(1, |first| first.signum());
        weights.into_iter().map(|(row, weight)| (row, sign * weight)).collect()
    }
}

/// By how much a constant falls when it is rounded down.
fn rounding(constant: f64) -> f64 {
    constant - (constant + 1e-9).floor()
}
