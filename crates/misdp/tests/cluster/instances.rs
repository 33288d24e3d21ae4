//! Seeded instances, with optima found by enumeration.

use std::fs;
use std::path::Path;

use misdp::{Domain, Expr, MatrixExpr, Model};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) struct Instance {
    /// The file and what it is, for the command line.
    pub(crate) arguments: &'static str,
    pub(crate) optimum: f64,
}

/// Writes a graph with about half of all edges, and returns them.
pub(crate) fn graph(path: &Path, order: usize) -> Vec<(usize, usize)> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(order as u64);
    let edges: Vec<_> = (0..order).flat_map(|i| (0..i).map(move |j| (j, i))).filter(|_| random.random()).collect();
    let lines: String = edges.iter().map(|(i, j)| format!("{} {} 1\n", i + 1, j + 1)).collect();
    fs::write(path, format!("{order} {}\n{lines}", edges.len())).unwrap();
    edges
}

/// Least squares in binary unknowns, as a general MISDP: the least integer t with [I r; r' t] PSD, for r = Ax - b.
///
/// There are few equations, so the relaxation fits them exactly and the tree is large.
pub(crate) fn least_squares(folder: &Path, unknowns: usize) -> Instance {
    const EQUATIONS: usize = 4;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(unknowns as u64);
    let columns: Vec<[i64; EQUATIONS]> =
        (0..unknowns).map(|_| [(); EQUATIONS].map(|()| random.random_range(0..60))).collect();
    let targets: [i64; EQUATIONS] =
        std::array::from_fn(|row| columns.iter().map(|column| column[row]).sum::<i64>() / 2);

    let mut model = Model::new();
    let (x, t) = (model.variables("x", vec![Domain::BINARY; unknowns]), model.scalar("t", Domain::integer(0.0, 1e6)));
    let residual = |row: usize| {
        Expr::new(x.iter().zip(&columns).map(|(&x, column)| (x, column[row] as f64)), -targets[row] as f64)
    };
    let block = MatrixExpr::from_fn(EQUATIONS + 1, EQUATIONS + 1, |i, j| match (i.min(j), i.max(j)) {
        (EQUATIONS, EQUATIONS) => t.into(),
        (row, EQUATIONS) => residual(row),
        _ => Expr::from(f64::from(u8::from(i == j))),
    });
    model.minimize(t).unwrap();
    model.psd(&block).unwrap();
    misdp::write_model(&model, folder.join("squares.cbf")).unwrap();

    let error = |chosen: u32| {
        let sum = |row: usize| (0..unknowns).filter(|k| chosen >> k & 1 == 1).map(|k| columns[k][row]).sum::<i64>();
        (0..EQUATIONS).map(|row| (sum(row) - targets[row]).pow(2)).sum::<i64>()
    };
    Instance { arguments: "squares.cbf", optimum: (0..1 << unknowns).map(error).min().unwrap() as f64 }
}
