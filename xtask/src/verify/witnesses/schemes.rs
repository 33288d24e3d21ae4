//! Section 4.3: association schemes.

use std::f64::consts::PI;

use misdp_formulations::AssociationScheme;
use misdp_model::{Domain, MatrixExpr, Model};
use misdp_problems::{Formulation, Partition, Problem};
use ndarray::{Array2, array};

use super::is_psd;
use crate::Result;
use crate::verify::generic::graph;
use crate::verify::{Check, close, ensure, integer_points};

pub(in crate::verify) const CHECKS: &[Check] = &[
    Check { item: "(29)", claim: "the cycle's eigenmatrix gives its cosines, for odd and even n", run: cosines },
    Check {
        item: "(29)",
        claim: "for even n the last coefficient is neither halved nor doubled",
        run: last_coefficient,
    },
    Check { item: "Example 6", claim: "the connectivity block admits paths with loops unless beta > g", run: loops },
    Check { item: "(30)", claim: "the groups' eigenmatrix gives its blocks; <D, X1> is twice the cut", run: groups },
    Check {
        item: "Schemes",
        claim: "not exact in general: the Shrikhande graph passes for the rook's",
        run: shrikhande,
    },
    Check { item: "Schemes", claim: "not every relation can carry the integrality", run: antipodes },
];

fn cosines() -> Result<usize> {
    let mut cases = 0;
    for n in 3..=40 {
        let scheme = AssociationScheme::cycle(n)?;
        let second = scheme.second_eigenmatrix();
        for ((i, j), entry) in second.indexed_iter() {
            let cosine = (2.0 * PI * (i * j) as f64 / n as f64).cos();
            ensure!(close(entry / second[[0, j]], cosine, 1e-12), "n = {n}: Q[{i}, {j}] is {entry}");
            cases += 1;
        }
    }
    Ok(cases)
}

fn last_coefficient() -> Result<usize> {
    for n in [4, 6, 8] {
        let scheme = AssociationScheme::cycle(n)?;
        let tour_passes = |factor: f64| {
            (1..=n / 2).all(|j| {
                let cosine =
                    |i: usize| (2.0 * PI * (i * j) as f64 / n as f64).cos() * if 2 * i == n { factor } else { 1.0 };
                is_psd(&(scheme.relations().mapv(cosine) + 1e-9 * Array2::eye(n)))
            })
        };
        ensure!(tour_passes(1.0) && !tour_passes(0.5) && !tour_passes(2.0), "n = {n} is not as stated");
    }
    Ok(9)
}

/// Counts the 2-regular graphs, loops allowed, with `2I - X + J - βI` PSD.
fn loops() -> Result<usize> {
    let mut cases = 0;
    for (n, tours) in [(3, 1), (4, 3), (5, 12), (6, 60)] {
        let (path, tour) = (2.0 - 2.0 * (PI / n as f64).cos(), 2.0 - 2.0 * (2.0 * PI / n as f64).cos());
        for (shift, expected) in [(path - 1e-4, tours + n * tours), ((path + tour) / 2.0, tours), (1.001 * tour, 0)] {
            let mut model = Model::new();
            let edges = model.symmetric("X", n, Domain::BINARY);
            model.constrain(edges.row_sums().equals(2.0))?;
            model.psd(&((2.0 - shift) * MatrixExpr::identity(n) - &edges + 1.0))?;
            let found = integer_points::feasible(&model)?.len();
            ensure!(found == expected, "n = {n}, beta = {shift}: {found} graphs pass, not {expected}");
            cases += found;
        }
    }
    Ok(cases)
}

fn groups() -> Result<usize> {
    let shapes = [(2, 2), (2, 3), (3, 2), (4, 5), (7, 3)];
    for (count, size) in shapes {
        let (k, m) = (count as f64, size as f64);
        let expected = array![[1.0, k * (m - 1.0), k - 1.0], [1.0, 0.0, -1.0], [1.0, -k, k - 1.0]];
        ensure!(*AssociationScheme::groups(count, size)?.second_eigenmatrix() == expected, "k = {count}, m = {size}");
    }
    // One edge between the classes {0, 1} and {2, 3}.
    let lift = Partition::equal(graph(4, |i, j| (i, j) == (1, 2))?, 2)?.formulate(Formulation::SCHEME)?;
    let across = AssociationScheme::groups(2, 2)?.relations().mapv(|relation| f64::from(relation == 1));
    let (printed, ours) =
        (across[[1, 2]] + across[[2, 1]], lift.model().check(&lift.encode(&vec![0, 0, 1, 1]).ok_or("no point")?)?);
    ensure!(printed == 2.0 && ours == 1.0, "the objective is {printed} as printed and {ours} here");
    Ok(shapes.len() + 1)
}

fn shrikhande() -> Result<usize> {
    // Both are Cayley graphs of Z4 x Z4.
    let relations = |steps: [(usize, usize); 6]| {
        let step = |x: usize, y: usize| ((x / 4 + 4 - y / 4) % 4, (x + 16 - y) % 4);
        Array2::from_shape_fn((16, 16), |(x, y)| if x == y { 0 } else { 2 - usize::from(steps.contains(&step(x, y))) })
    };
    let rook = relations([(0, 1), (0, 2), (0, 3), (1, 0), (2, 0), (3, 0)]);
    let shrikhande = relations([(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)]);
    let mut model = Model::new();
    let edges = AssociationScheme::new(rook.clone())?.add_to(&mut model, 1)?.binary().clone();
    for (relations, cliques) in [(rook, 8), (shrikhande, 0)] {
        let mut point = vec![0.0; model.variable_count()];
        edges.assign(&mut point, |x, y| f64::from(relations[[x, y]] == 1));
        let is_clique = |set: &Vec<usize>| set.iter().all(|&x| set.iter().all(|&y| relations[[x, y]] < 2));
        let found = itertools::Itertools::combinations(0..16, 4).filter(is_clique).count();
        ensure!(
            model.check(&point).is_ok() && found == cliques,
            "the graph with {found} cliques of size 4 is not as stated"
        );
    }
    Ok(2)
}

/// Two tours of six points with the same opposite pairs: their average is feasible when only those are binary.
fn antipodes() -> Result<usize> {
    let mut model = Model::new();
    let variables = AssociationScheme::cycle(6)?.add_to(&mut model, 3)?;
    let (mut first, mut second) = (vec![0.0; model.variable_count()], vec![0.0; model.variable_count()]);
    variables
        .assign(&[0, 1, 2, 3, 4, 5], &mut first)
        .and(variables.assign(&[0, 2, 1, 3, 5, 4], &mut second))
        .ok_or("no point")?;
    let average: Vec<f64> = first.iter().zip(second).map(|(a, b)| (a + b) / 2.0).collect();
    let edges = variables.matrix(1).ok_or("no relation 1")?.value(&average);
    ensure!(model.check(&average).is_ok() && edges.iter().any(|&entry| entry == 0.5), "the average is not as stated");
    Ok(1)
}
