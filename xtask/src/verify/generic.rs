//! The building blocks of misdp-formulations, and relaxations with known values.

use itertools::Itertools;
use misdp_formulations::{MatrixQuadratic, Qmp3, doubly_nonnegative, rank};
use misdp_model::{Domain, MatrixExpr, Model, Sense, block};
use misdp_problems::{Formulation, Graph, Partition, Problem, StableSet};
use ndarray::{Array2, Axis, array};

use super::exactness::relaxation;
use super::{Check, close, ensure, integer_points};
use crate::Result;

pub(super) const CHECKS: &[Check] = &[
    Check {
        item: "Rank bounds",
        claim: "each block admits exactly the binary matrices of its ranks",
        run: rank_bounds,
    },
    Check {
        item: "QMP3",
        claim: "the two-LMI lift holds every point, and is not exact in general",
        run: two_lmi_relaxes,
    },
    Check { item: "(22)", claim: "half of <L, PP'> is the cut's weight", run: cut_weight },
    Check { item: "(27)", claim: "its conditions force P to be binary, on a grid of quarters", run: orthogonality },
    Check { item: "Theta", claim: "sqrt 5 for the 5-cycle, 4 for the Petersen graph", run: theta },
    Check {
        item: "Example 1",
        claim: "X >= 0 must be added: 16/3 without and 4 with, on 6-bit words",
        run: strengthened_theta,
    },
];

/// The numbers of binary PSD matrices of order 4 by rank, S(5, r + 1), and of those with unit diagonal, S(4, r).
fn rank_bounds() -> Result<usize> {
    const PACKINGS: [usize; 5] = [1, 15, 25, 10, 1];
    const PARTITIONS: [usize; 5] = [0, 1, 7, 6, 1];
    type Bound = fn(&mut Model, &MatrixExpr, usize) -> std::result::Result<(), misdp_formulations::Error>;
    let mut cases = 0;
    for r in 0..=4 {
        let bounds: [(Bound, &[usize]); 4] = [
            (|model, matrix, r| rank::at_most(model, matrix, r as f64), &PACKINGS[..=r]),
            (rank::partition_at_most, &PARTITIONS[..=r]),
            (|model, matrix, r| rank::at_least(model, matrix, r).map(drop), &PACKINGS[r..]),
            (|model, matrix, r| rank::exactly(model, matrix, r).map(drop), &PACKINGS[r..=r]),
        ];
        for (index, (bound, expected)) in bounds.into_iter().enumerate() {
            let mut model = Model::new();
            let matrix = model.symmetric("X", 4, Domain::BINARY);
            bound(&mut model, &matrix, r)?;
            let found = integer_points::feasible(&model)?.iter().map(|point| &point[..10]).dedup().count();
            ensure!(found == expected.iter().sum::<usize>(), "bound {index} with rank {r} admits {found} matrices");
            cases += found;
        }
    }
    Ok(cases)
}

fn two_lmi_relaxes() -> Result<usize> {
    let objective = MatrixQuadratic::new().together(0, 1, 3.0).overlap(1, 0, -2.0).overlap(1, 1, 1.0).placed(1, 0, 5.0);
    let program = Qmp3::new((2, 2), Domain::BINARY, Sense::Minimize, objective);
    let (relaxed, exact) = (program.two_lmi()?, program.vector_lifted()?);
    let mut cases = 0;
    for entries in std::iter::repeat_n([0.0, 1.0], 4).multi_cartesian_product() {
        let matrix = Array2::from_shape_vec((2, 2), entries)?;
        let (rows, columns) = (matrix.dot(&matrix.t()), matrix.t().dot(&matrix));
        let value = 3.0 * rows[[0, 1]] - 2.0 * columns[[1, 0]] + columns[[1, 1]] + 5.0 * matrix[[1, 0]];
        for lift in [&relaxed, &exact] {
            let point = lift.encode(&matrix).ok_or("the matrix does not fit")?;
            ensure!(
                lift.model().check(&point) == Ok(value) && lift.decode(&point) == Some(matrix.clone()),
                "{matrix} does not lift"
            );
            cases += 1;
        }
    }
    // The condition P² = 1/2 has no binary solution, yet X = 1/2 lies above P = 0.
    let mut impossible = Qmp3::new((1, 1), Domain::BINARY, Sense::Minimize, MatrixQuadratic::new());
    impossible.constrain(MatrixQuadratic::new().together(0, 0, 1.0).equals(0.5));
    ensure!(impossible.two_lmi()?.model().check(&[0.0, 0.0]).is_ok(), "the relaxation is tighter than documented");
    ensure!(integer_points::feasible(impossible.vector_lifted()?.model())?.is_empty(), "vector lifting is not exact");
    Ok(cases + 1)
}

fn cut_weight() -> Result<usize> {
    let mut cases = 0;
    for seed in 0..6 {
        let problem = Partition::random(6, seed)?;
        let mut laplacian = Array2::<f64>::zeros((6, 6));
        for &(i, j, weight) in problem.graph().edges() {
            [(i, i, weight), (j, j, weight), (i, j, -weight), (j, i, -weight)]
                .into_iter()
                .for_each(|(i, j, part)| laplacian[[i, j]] += part);
        }
        for classes in std::iter::repeat_n(0..problem.sizes().len(), 6).multi_cartesian_product() {
            let Ok(weight) = problem.evaluate(&classes) else { continue };
            let inner: f64 =
                laplacian.indexed_iter().filter(|((i, j), _)| classes[*i] == classes[*j]).map(|(_, entry)| entry).sum();
            ensure!(inner / 2.0 == weight, "{classes:?} cuts {weight}, but the formula gives {}", inner / 2.0);
            cases += 1;
        }
    }
    Ok(cases)
}

fn orthogonality() -> Result<usize> {
    let (mut cases, mut feasible) = (0, 0);
    for entries in std::iter::repeat_n([0.0, 0.25, 0.5, 0.75, 1.0], 6).multi_cartesian_product() {
        let matrix = Array2::from_shape_vec((3, 2), entries)?;
        let has_unit_rows = matrix.dot(&matrix.t()).diag().iter().all(|&entry| entry == 1.0);
        if has_unit_rows
            && matrix.sum_axis(Axis(0)) == array![2.0, 1.0]
            && matrix.t().dot(&matrix) == array![[2.0, 0.0], [0.0, 1.0]]
        {
            ensure!(matrix.iter().all(|&entry| entry == 0.0 || entry == 1.0), "{matrix} is feasible");
            feasible += 1;
        }
        cases += 1;
    }
    ensure!(feasible == 3, "{feasible} matrices are feasible, but there are 3 partitions");
    Ok(cases)
}

/// The graph on `order` vertices with these edges of weight 1.
pub(super) fn graph(order: usize, is_edge: impl Fn(usize, usize) -> bool) -> Result<Graph> {
    Ok(Graph::new(order, (0..order).tuple_combinations().filter(|&(i, j)| is_edge(i, j)).map(|(i, j)| (i, j, 1.0)))?)
}

pub(super) fn cycle(order: usize) -> Result<Graph> {
    graph(order, |i, j| j - i == 1 || j - i == order - 1)
}

fn theta() -> Result<usize> {
    let pairs: Vec<u32> = (0..32_u32).filter(|set| set.count_ones() == 2).collect();
    let petersen = graph(10, |i, j| pairs[i] & pairs[j] == 0)?;
    for (graph, expected) in [(cycle(5)?, 5.0_f64.sqrt()), (petersen, 4.0)] {
        let found = relaxation(&doubly_nonnegative(StableSet::new(graph).formulate(Formulation::LIFTED)?.model()))?;
        ensure!(close(found, expected, 1e-5), "theta is {found}, not {expected}");
    }
    Ok(2)
}

/// Words at Hamming distance 1 to 3 are joined. The graph's symmetry lets each entry depend on the distance alone.
fn strengthened_theta() -> Result<usize> {
    let distance = |i: usize, j: usize| (i ^ j).count_ones() as usize;
    let mut model = Model::new();
    let (chosen, apart) = (model.scalar("x", Domain::BINARY), model.vector("X", 3, Domain::REAL));
    let pairs = MatrixExpr::from_fn(64, 64, |i, j| match distance(i, j) {
        0 => chosen.into(),
        1..=3 => 0.0.into(),
        far => apart[far - 4].clone(),
    });
    model.maximize(pairs.trace())?;
    model.psd(&block![[1.0, pairs.diag().t()], [pairs.diag(), &pairs]])?;
    let (plain, strengthened) = (relaxation(&model)?, relaxation(&doubly_nonnegative(&model))?);
    ensure!(
        close(plain, 16.0 / 3.0, 1e-5) && close(strengthened, 4.0, 1e-5),
        "the bounds are {plain} and {strengthened}"
    );
    Ok(2)
}
