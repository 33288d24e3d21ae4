//! Symmetric association schemes (section 4.3): validation and eigenmatrices.
//!
//! A scheme splits J into symmetric 0/1 matrices A₀ = I, A₁, ..., A_d whose span is closed under products. They share
//! d + 1 eigenspaces with projections E₀ = J/n, E₁, ..., E_d, and the eigenmatrices P and Q change between the bases:
//! `A_i = Σ_j P[j][i] E_j` and `E_j = (1/n) Σ_i Q[i][j] A_i`.

mod lmis;

pub use lmis::SchemeVariables;
use misdp_linalg::{Eigen, Matrix};
use misdp_model::tolerance::NEARLY_WHOLE;
use ndarray::{Array2, Array3};

use crate::Error;
use crate::size::check_entries;

/// Eigenvalues of a generic combination of the relations that lie closer than this call for another combination.
const DISTINCT_EIGENVALUES: f64 = 1e-5;

/// A symmetric association scheme, with its eigenmatrices.
///
/// ```
/// use misdp_formulations::AssociationScheme;
///
/// let scheme = AssociationScheme::groups(3, 4)?;
/// assert_eq!(scheme.valencies(), [1, 8, 3]);
/// assert_eq!(scheme.second_eigenmatrix().column(1).to_vec(), [9.0, 0.0, -3.0]);
/// # Ok::<(), misdp_formulations::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct AssociationScheme {
    relations: Array2<usize>,
    valencies: Vec<usize>,
    first: Array2<f64>,
    second: Array2<f64>,
}

impl AssociationScheme {
    /// The scheme in which points `x` and `y` are in the relation `relations[[x, y]]`.
    ///
    /// The matrix must be symmetric, be 0 exactly on its diagonal, and use each of the numbers 0 to d. For `x` and `y` in
    /// relation k, the number of points in relation i to `x` and j to `y` must depend on i, j and k alone. Checking that
    /// takes time n³.
    pub fn new(relations: Array2<usize>) -> Result<Self, Error> {
        let counts = intersection_numbers(&relations)?;
        let valencies: Vec<usize> = (0..counts.dim().0).map(|i| counts[[0, i, i]] as usize).collect();
        let (first, second) = eigenmatrices(&counts, &valencies)
            .ok_or_else(|| Error::invalid("relations", "has eigenspaces that floating point cannot tell apart"))?;
        Ok(Self { relations, valencies, first, second })
    }

    /// The distances on a cycle, from which the tour model (29) follows, for an odd or an even number of points.
    pub fn cycle(points: usize) -> Result<Self, Error> {
        check_entries((points as f64).powi(3) / 8.0)?;
        Self::new(Array2::from_shape_fn((points, points), |(x, y)| x.abs_diff(y).min(points - x.abs_diff(y))))
    }

    /// `count` groups of `size` consecutive points, both at least 2, from which the equipartition model (30) follows.
    /// Relation 1 joins different groups, and relation 2 points of one group.
    pub fn groups(count: usize, size: usize) -> Result<Self, Error> {
        if count < 2 || size < 2 {
            return Err(Error::invalid("k", "must give at least two groups of at least two points for a scheme"));
        }
        check_entries((count as f64 * size as f64).powi(2))?;
        let relation = |(x, y): (usize, usize)| if x == y { 0 } else { 1 + usize::from(x / size == y / size) };
        Self::new(Array2::from_shape_fn((count * size, count * size), relation))
    }

    /// The number of points, n.
    pub fn points(&self) -> usize {
        self.relations.nrows()
    }

    /// The number of relations other than the identity, d.
    pub fn classes(&self) -> usize {
        self.valencies.len() - 1
    }

    /// The relation of each pair of points.
    pub fn relations(&self) -> &Array2<usize> {
        &self.relations
    }

    /// For each relation, the number of points in that relation to any one point.
    pub fn valencies(&self) -> &[usize] {
        &self.valencies
    }

    /// P: entry `[j, i]` is the eigenvalue of relation i on eigenspace j.
    ///
    /// The eigenspaces are in decreasing order of their rows, so the all-ones vector comes first. An entry within 1e-9
    /// of an integer is that integer.
    pub fn first_eigenmatrix(&self) -> &Array2<f64> {
        &self.first
    }

    /// Q = nP⁻¹. Its first row holds the dimensions of the eigenspaces.
    pub fn second_eigenmatrix(&self) -> &Array2<f64> {
        &self.second
    }
}

/// Entry `[k, i, j]` is the number of points in relation i to `x` and j to `y`, for `x` and `y` in relation k.
fn intersection_numbers(relations: &Array2<usize>) -> Result<Array3<u32>, Error> {
    let refuse = |cause: String| Error::invalid("relations", cause);
    let points = relations.nrows();
    if points == 0 || !relations.is_square() {
        return Err(refuse("must be a square matrix with at least one row".into()));
    }
    for ((x, y), &relation) in relations.indexed_iter() {
        if (relation == 0) != (x == y) || relation != relations[[y, x]] || relation >= points {
            let rule = "must be symmetric, below the number of points, and 0 exactly on the diagonal";
            return Err(refuse(format!("{rule}, but ({x}, {y}) is {relation}")));
        }
    }
    let size = 1 + relations.iter().copied().max().unwrap_or(0);
    check_entries((size as f64).powi(3))?;
    let mut counts = Array3::zeros((size, size, size));
    let mut seen = vec![false; size];
    let mut here = Array2::<u32>::zeros((size, size));
    for ((x, y), &k) in relations.indexed_iter() {
        let ways = || relations.row(x).into_iter().zip(relations.row(y)).map(|(&i, &j)| (i, j));
        ways().for_each(|way| here[way] += 1);
        if !std::mem::replace(&mut seen[k], true) {
            ways().for_each(|(i, j)| counts[[k, i, j]] = here[[i, j]]);
        }
        // Both tables sum to n, so agreeing where one is not zero is agreeing everywhere.
        if let Some((i, j)) = ways().find(|&(i, j)| counts[[k, i, j]] != here[[i, j]]) {
            let (found, expected) = (here[[i, j]], counts[[k, i, j]]);
            return Err(refuse(format!(
                "is not a scheme: {found} points are in relation {i} to {x} and {j} to {y}, \
                 against {expected} for another pair in relation {k}"
            )));
        }
        ways().for_each(|way| here[way] = 0);
    }
    match seen.iter().position(|&seen| !seen) {
        Some(missing) => Err(refuse(format!("skips the relation {missing}"))),
        None => Ok(counts),
    }
}

/// P and Q, from the matrices by which the relations multiply each other.
///
/// In the orthonormal basis `A_i / sqrt(n k_i)` these matrices are symmetric and commute. A generic combination has
/// simple eigenvalues, and its unit eigenvector j has the entries `±P[j][i] sqrt(m_j / (n k_i))`.
fn eigenmatrices(counts: &Array3<u32>, valencies: &[usize]) -> Option<(Array2<f64>, Array2<f64>)> {
    let (size, points) = (valencies.len(), valencies.iter().sum::<usize>() as f64);
    let roots: Vec<f64> = valencies.iter().map(|&valency| (valency as f64).sqrt()).collect();
    let decompose = |attempt: usize| {
        // Relation 1 alone separates the eigenspaces of many schemes, and most accurately.
        let weight = |i: usize| {
            if attempt == 0 { f64::from(i == 1) } else { ((attempt * i * i) as f64).sin() / valencies[i] as f64 }
        };
        let combined = |k: usize, j: usize| (0..size).map(|i| weight(i) * f64::from(counts[[k, i, j]])).sum::<f64>();
        let mut eigen = Eigen::new();
        eigen.decompose(&Matrix::from_fn(size, size, |k, j| combined(k, j) * roots[k] / roots[j])).ok()?;
        eigen.values().windows(2).all(|pair| pair[1] - pair[0] > DISTINCT_EIGENVALUES).then_some(eigen)
    };
    let eigen = (0..20).find_map(decompose)?;
    let snap = |value: f64| if (value - value.round()).abs() < NEARLY_WHOLE { value.round() + 0.0 } else { value };
    let mut spaces: Vec<(Vec<f64>, f64)> = (0..size)
        .map(|j| {
            let vector = &eigen.vectors().column(j)[..size];
            let eigenvalues = vector.iter().zip(&roots).map(|(entry, root)| snap(entry * root / vector[0]));
            (eigenvalues.collect(), (points * vector[0] * vector[0]).round())
        })
        .collect();
    spaces.sort_by_cached_key(|(row, _)| row.iter().map(|value| (-value * 1e7).round() as i64).collect::<Vec<_>>());
    let first = Array2::from_shape_fn((size, size), |(j, i)| spaces[j].0[i]);
    let second = Array2::from_shape_fn((size, size), |(i, j)| snap(spaces[j].1 * first[[j, i]] / valencies[i] as f64));
    Some((first, second))
}
