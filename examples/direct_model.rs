//! A model written directly: the cheapest network whose algebraic connectivity is at least 1.
//!
//! With the Laplacian L of the chosen links, `L + J/n - I` is PSD exactly when the second eigenvalue of L is at least 1.

use misdp::{Domain, Expr, MatrixExpr, Model, Solver};

const SITES: [(f64, f64); 6] = [(0.0, 0.0), (4.0, 1.0), (9.0, 0.0), (1.0, 5.0), (5.0, 6.0), (10.0, 5.0)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = SITES.len();
    let pairs = || (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j)));
    let length = |(i, j): (usize, usize)| (SITES[i].0 - SITES[j].0).hypot(SITES[i].1 - SITES[j].1).round();

    let mut model = Model::new();
    let links = model.symmetric_with_diagonal("link", n, Domain::BINARY, 0.0);
    let laplacian = links.row_sums().to_diagonal() - &links;
    model.minimize(pairs().map(|pair| length(pair) * &links[pair]).sum::<Expr>())?;
    // Multiplied by n the data are integers, so solutions are checked exactly.
    model.psd(&(n as f64 * (laplacian - MatrixExpr::identity(n)) + 1.0))?;

    let outcome = Solver::new(&model).solve()?;
    let (values, cost) = outcome.solution().zip(outcome.objective()).ok_or("no network")?;
    let built: Vec<_> = pairs().filter(|&pair| links[pair].value(values) > 0.5).collect();
    println!("{}: links {built:?} of total length {cost}", outcome.status().name());
    Ok(())
}
