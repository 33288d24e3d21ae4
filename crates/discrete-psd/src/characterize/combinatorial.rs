//! Characterisations that look at entries only: block form, triangle inequalities and small minors.

use std::fmt;

use ndarray::{Array2, ArrayRef2};

use crate::{Alphabet, Entry, Error};

/// An inequality of Corollary 1(iii).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Triangle {
    /// X_ij <= X_ii.
    Pair {
        /// The index on the diagonal.
        i: usize,
        /// Another index.
        j: usize,
    },
    /// X_ij + X_ik - X_jk <= X_ii.
    Triple {
        /// The index on the diagonal.
        i: usize,
        /// Another index.
        j: usize,
        /// A third index, above `j`.
        k: usize,
    },
}

impl fmt::Display for Triangle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Pair { i, j } => write!(out, "X[{i}, {j}] <= X[{i}, {i}]"),
            Self::Triple { i, j, k } => write!(out, "X[{i}, {j}] + X[{i}, {k}] - X[{j}, {k}] <= X[{i}, {i}]"),
        }
    }
}

/// Lazily lists the triangle inequalities that a binary matrix violates, in O(n³). It is PSD iff there is none
/// (Corollary 1(iii); with a unit diagonal, Proposition 1(iii)).
pub fn violated_triangles<T: Entry>(matrix: &ArrayRef2<T>) -> Result<impl Iterator<Item = Triangle> + use<T>, Error> {
    let x = Alphabet::Binary.read(matrix)?;
    let order = x.nrows();
    let pairs = move || (0..order).flat_map(move |i| (0..order).filter(move |&j| j != i).map(move |j| (i, j)));
    let triples = pairs()
        .flat_map(move |(i, j)| (j + 1..order).filter(move |&k| k != i).map(move |k| Triangle::Triple { i, j, k }));
    Ok(pairs().map(|(i, j)| Triangle::Pair { i, j }).chain(triples).filter(move |triangle| match *triangle {
        Triangle::Pair { i, j } => x[[i, j]] > x[[i, i]],
        Triangle::Triple { i, j, k } => x[[i, j]] + x[[i, k]] - x[[j, k]] > x[[i, i]],
    }))
}

/// Lazily lists the sets of at most three indices on which a ternary matrix has a negative principal minor, in O(n³).
/// It is PSD iff there is none (the proof of Proposition 4).
pub fn negative_minors<T: Entry>(matrix: &ArrayRef2<T>) -> Result<impl Iterator<Item = Vec<usize>> + use<T>, Error> {
    let x = Alphabet::Ternary.read(matrix)?;
    let order = x.nrows();
    // i = j = k stands for one index, and i < j = k for two.
    let sets = (0..order).flat_map(move |i| {
        let larger = (i + 1..order).flat_map(move |j| (j..order).map(move |k| [i, j, k]));
        [[i; 3]].into_iter().chain(larger)
    });
    Ok(sets.filter(move |&set| minor(&x, set) < 0).map(|set| {
        let mut set = set.to_vec();
        set.dedup();
        set
    }))
}

fn minor(x: &Array2<i64>, [i, j, k]: [usize; 3]) -> i64 {
    let (a, b, c, p, q, r) = (x[[i, i]], x[[j, j]], x[[k, k]], x[[i, j]], x[[i, k]], x[[j, k]]);
    match (i == j, j == k) {
        (true, _) => a,
        (_, true) => a * b - p * p,
        _ => a * b * c + 2 * p * q * r - a * r * r - b * q * q - c * p * p,
    }
}

/// A symmetric permutation to a direct sum of blocks bb', each b over {±1}, followed by a zero block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockForm {
    permutation: Vec<usize>,
    sizes: Vec<usize>,
}

impl BlockForm {
    /// The order p of the indices for which `X[p[i], p[j]]` is in block form.
    pub fn permutation(&self) -> &[usize] {
        &self.permutation
    }

    /// The orders of the nonzero blocks. Their number is the rank.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }
}

/// The block form of a ternary matrix, from the components of its graph, in O(n²). It has one iff it is PSD
/// (statement (ii) of Propositions 1 and 4 and of Corollaries 1 and 4).
pub fn block_form<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Option<BlockForm>, Error> {
    let x = Alphabet::Ternary.read(matrix)?;
    let mut seen = vec![false; x.nrows()];
    let (mut permutation, mut sizes, mut zero_rows) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..x.nrows() {
        if std::mem::replace(&mut seen[root], true) {
            continue;
        }
        let (mut component, mut visited) = (vec![root], 0);
        while let Some(&i) = component.get(visited) {
            component.extend((0..x.nrows()).filter(|&j| x[[i, j]] != 0 && !std::mem::replace(&mut seen[j], true)));
            visited += 1;
        }
        let agrees = |i: usize, j: usize| x[[i, j]] != 0 && x[[i, j]] == x[[root, i]] * x[[root, j]];
        if component.len() == 1 && x[[root, root]] == 0 {
            zero_rows.push(root);
        } else if component.iter().all(|&i| component.iter().all(|&j| agrees(i, j))) {
            sizes.push(component.len());
            permutation.extend(component);
        } else {
            return Ok(None);
        }
    }
    permutation.extend(zero_rows);
    Ok(Some(BlockForm { permutation, sizes }))
}
