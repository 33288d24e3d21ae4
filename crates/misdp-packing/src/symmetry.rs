//! Permutations of the points that leave the problem as it is, such as those of interchangeable classes.
//!
//! Colour refinement proposes them, one for each image of each point of a base; every proposal is then verified
//! exactly. The list need not be the whole group: orbital branching is valid with any part of it.

use std::collections::HashSet;

use misdp_admm::internal::packed;

use crate::problem::Problem;
use misdp_structure::Interval;
use misdp_structure::hash;

const MOST_PERMUTATIONS: usize = 256;
/// The pairs of points that refinement may visit in all.
const BUDGET: usize = 100_000_000;

/// The image of each point.
pub(crate) type Permutation = Vec<usize>;

/// Some symmetries of the problem, the identity not among them.
pub(crate) fn find(problem: &Problem) -> Vec<Permutation> {
    if !problem.complete {
        return Vec::new();
    }
    let mut finder = Finder { problem, edges: edge_colours(problem), budget: BUDGET.min(2000 * problem.points.pow(2)) };
    let mut colours = finder.refined((0..problem.points).map(|point| u64::from(point < problem.anchors)).collect());
    let mut found = Vec::new();
    while let Some(base) = ambiguous(&colours).filter(|_| finder.budget > 0) {
        let fixed = finder.singled(&colours, base);
        for image in (0..problem.points).filter(|&image| image != base && colours[image] == colours[base]) {
            let moved = finder.singled(&colours, image);
            found.extend(finder.complete(&fixed, &moved));
        }
        colours = fixed;
    }
    found.truncate(MOST_PERMUTATIONS);
    let generators = found.len();
    let mut known: HashSet<Permutation> = found.iter().cloned().chain([(0..problem.points).collect()]).collect();
    for next in 0..MOST_PERMUTATIONS {
        for generator in 0..generators {
            if next < found.len() && found.len() < MOST_PERMUTATIONS {
                let product: Permutation = found[next].iter().map(|&point| found[generator][point]).collect();
                found.extend(known.insert(product.clone()).then_some(product));
            }
        }
    }
    found
}

fn bits(sides: Interval) -> [u64; 2] {
    [(sides.lower + 0.0).to_bits(), (sides.upper + 0.0).to_bits()]
}

/// A number for each pair of points that any symmetry preserves.
fn edge_colours(problem: &Problem) -> Vec<u64> {
    let pairs = (0..problem.points).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let own = |(i, j)| {
        hash([(problem.cost(i, j) + 0.0).to_bits(), problem.root.entry(i, j).map_or(2, u64::from), u64::from(i == j)])
    };
    let mut edges: Vec<u64> = pairs.map(own).collect();
    let mut mark = |i: usize, j: usize, mark: u64| edges[packed(i, j)] = edges[packed(i, j)].wrapping_add(mark);
    for row in &problem.class_rows {
        for (position, &(i, first)) in row.weights.iter().enumerate() {
            row.weights[..=position].iter().for_each(|&(j, second)| mark(i, j, hash([(first * second).to_bits()])));
            (0..problem.anchors).for_each(|anchor| mark(i, anchor, hash(bits(row.limits[anchor].scaled(first)))));
        }
    }
    for row in &problem.rows {
        row.terms.iter().for_each(|&(i, j, weight)| mark(i, j, hash(bits(row.sides.scaled(weight)))));
    }
    edges
}

/// A point that shares its colour, from the smallest such set.
fn ambiguous(colours: &[u64]) -> Option<usize> {
    let mut points: Vec<usize> = (0..colours.len()).collect();
    points.sort_by_key(|&point| colours[point]);
    let sets = points.chunk_by(|&left, &right| colours[left] == colours[right]);
    sets.filter(|set| set.len() > 1).min_by_key(|set| set.len()).map(|set| set[0])
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours.sort_unstable();
    colours
}

struct Finder<'a> {
    problem: &'a Problem,
    edges: Vec<u64>,
    budget: usize,
}

impl Finder<'_> {
    fn refined(&mut self, mut colours: Vec<u64>) -> Vec<u64> {
        let distinct = |colours: &[u64]| sorted(colours).chunk_by(u64::eq).count();
        while self.budget > 0 {
            self.budget = self.budget.saturating_sub(colours.len().pow(2));
            let neighbours = |i: usize| {
                (0..colours.len()).map(|j| hash([colours[j] ^ self.edges[packed(i, j)]])).fold(0, u64::wrapping_add)
            };
            let next: Vec<u64> = (0..colours.len()).map(|i| hash([colours[i], neighbours(i)])).collect();
            let (before, after) = (distinct(&colours), distinct(&next));
            colours = next;
            if after <= before || after == colours.len() {
                break;
            }
        }
        colours
    }

    fn singled(&mut self, colours: &[u64], point: usize) -> Vec<u64> {
        let mut colours = colours.to_vec();
        colours[point] = hash([colours[point], 1]);
        self.refined(colours)
    }

    /// A symmetry that takes each point to one whose colour in `to` is its own in `from`.
    fn complete(&mut self, from: &[u64], to: &[u64]) -> Option<Permutation> {
        (self.budget > 0 && sorted(from) == sorted(to)).then_some(())?;
        let Some(base) = ambiguous(from) else {
            let images: Option<Permutation> =
                from.iter().map(|colour| to.iter().position(|other| other == colour)).collect();
            return images.filter(|images| is_symmetry(self.problem, images));
        };
        let fixed = self.singled(from, base);
        let mut images: Vec<usize> = (0..to.len()).filter(|&image| to[image] == from[base]).collect();
        // Symmetries that move few points survive longest in the tree.
        images.sort_by_key(|&image| image != base);
        images.into_iter().find_map(|image| {
            let moved = self.singled(to, image);
            self.complete(&fixed, &moved)
        })
    }
}

fn is_symmetry(problem: &Problem, images: &[usize]) -> bool {
    let keeps = |i: usize, j: usize| {
        problem.cost(i, j) == problem.cost(images[i], images[j])
            && problem.root.entry(i, j) == problem.root.entry(images[i], images[j])
    };
    let identity: Permutation = (0..problem.points).collect();
    images[..problem.anchors].iter().all(|&image| image < problem.anchors)
        && (0..problem.points).all(|i| (0..=i).all(|j| keeps(i, j)))
        && row_set(problem, images) == row_set(problem, &identity)
}

/// The permuted rows, in a form that does not depend on their order or sign.
fn row_set(problem: &Problem, images: &[usize]) -> Vec<Vec<u64>> {
    let canonical = |kind: u64, mut terms: Vec<(usize, f64)>, limits: &[Interval]| {
        terms.sort_by_key(|term| term.0);
        let sign = terms.first().map_or(1.0, |term| term.1.signum());
        let terms = terms.iter().flat_map(|term| [term.0 as u64, (sign * term.1).to_bits()]);
        [kind].into_iter().chain(limits.iter().flat_map(|limit| bits(limit.scaled(sign)))).chain(terms).collect()
    };
    let class_rows = problem.class_rows.iter().map(|row| {
        let mut limits = row.limits.clone();
        (0..problem.anchors).for_each(|anchor| limits[images[anchor]] = row.limits[anchor]);
        canonical(0, row.weights.iter().map(|term| (images[term.0], term.1)).collect(), &limits)
    });
    let pair_rows = problem.rows.iter().map(|row| {
        canonical(
            1,
            row.terms.iter().map(|&(i, j, weight)| (packed(images[i], images[j]), weight)).collect(),
            &[row.sides],
        )
    });
    let mut rows: Vec<Vec<u64>> = class_rows.chain(pair_rows).collect();
    rows.sort_unstable();
    rows
}
