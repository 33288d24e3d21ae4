//! Plugs an engine of one's own into the search: the primal-dual method of Chambolle and Pock, in its plainest form.
//!
//! An engine returns a point and multipliers. The solver validates them, so an inaccurate engine costs time only.

use std::error::Error;

use misdp::engine::{
    Answer, Eigen, Engine, EngineFactory, Matrix, Multipliers, Relaxation, Request, Validator, Verdict, conformance,
};
use misdp::{Domain, Expr, Model, Options, Solver, Status};

const DUAL_STEP: f64 = 0.3;

#[derive(Default)]
struct ChambollePock {
    validator: Validator,
    eigen: Eigen,
}

impl ChambollePock {
    /// A projected gradient step on the multipliers, at `point`. Returns their largest change.
    fn dual_step(&mut self, problem: &Relaxation, dual: &mut Multipliers, point: &[f64], step: f64) -> Option<f64> {
        let mut change: f64 = 0.0;
        for (row, price) in problem.rows().iter().zip(&mut dual.rows) {
            let shifted = row.activity(point) - *price / step;
            let new = step * (shifted.max(row.lower()).min(row.upper()) - shifted);
            change = change.max((new - std::mem::replace(price, new)).abs());
        }
        let mut value = Matrix::default();
        for (block, matrix) in problem.blocks().iter().zip(&mut dual.blocks) {
            block.evaluate(point, &mut value);
            value.scale(-step);
            value.add_scaled(1.0, matrix);
            self.eigen.decompose(&value).ok()?;
            let (values, vectors, order) = (self.eigen.values(), self.eigen.vectors(), block.order());
            *matrix = Matrix::from_fn(order, order, |i, j| {
                let new: f64 = (0..order).map(|k| values[k].max(0.0) * vectors[(i, k)] * vectors[(j, k)]).sum();
                change = change.max((new - matrix[(i, j)]).abs());
                new
            });
        }
        Some(change)
    }
}

/// One step length for each variable, short enough for the method to converge.
fn primal_steps(problem: &Relaxation) -> Vec<f64> {
    let mut squares = vec![1e-6; problem.variable_count()];
    for &(variable, coefficient) in problem.rows().iter().flat_map(|row| row.terms()) {
        squares[variable] += coefficient * coefficient;
    }
    for (variable, entries) in problem.blocks().iter().flat_map(|block| block.terms()) {
        squares[variable] += entries.iter().map(|entry| entry.weight() * entry.value).sum::<f64>();
    }
    squares.iter().map(|square| 1.0 / (DUAL_STEP * square * squares.len() as f64)).collect()
}

/// The gradient of the Lagrangian in the variables.
fn reduced_costs(problem: &Relaxation, dual: &Multipliers) -> Vec<f64> {
    let mut costs = problem.objective().to_vec();
    for (row, price) in problem.rows().iter().zip(&dual.rows) {
        row.terms().iter().for_each(|&(variable, coefficient)| costs[variable] -= price * coefficient);
    }
    for (block, matrix) in problem.blocks().iter().zip(&dual.blocks) {
        for (variable, entries) in block.terms() {
            costs[variable] -=
                entries.iter().map(|entry| entry.weight() * matrix[(entry.row, entry.column)]).sum::<f64>();
        }
    }
    costs
}

impl Engine for ChambollePock {
    fn name(&self) -> &str {
        "Chambolle-Pock"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        let (step, primal_steps) = (DUAL_STEP, primal_steps(problem));
        let (mut point, mut dual) = (vec![0.0; problem.variable_count()], Multipliers::zeros(problem));
        let mut verdict = Verdict::Failed;
        for iteration in 0..100_000 {
            let mut ahead = reduced_costs(problem, &dual);
            for (index, (value, ahead)) in point.iter_mut().zip(&mut ahead).enumerate() {
                let new =
                    (*value - primal_steps[index] * *ahead).max(problem.lower()[index]).min(problem.upper()[index]);
                *ahead = 2.0 * new - std::mem::replace(value, new);
            }
            let Some(change) = self.dual_step(problem, &mut dual, &ahead, step) else { break };
            if iteration % 20 != 0 {
                continue;
            }
            let value = problem.objective_at(&point);
            let bound = self.validator.bound(problem, &dual, &point).map_or(f64::NEG_INFINITY, |bound| bound.value());
            let error = ((value - bound).abs() / value.abs().max(1.0)).max(change / step);
            verdict = match () {
                () if request.should_stop() => Verdict::Stopped,
                () if bound > request.cutoff() => Verdict::Cutoff,
                () if error <= request.tolerance() => Verdict::Optimal,
                () if self.validator.infeasibility(problem, &dual).is_some() => Verdict::Infeasible,
                () => continue,
            };
            break;
        }
        Answer::new(verdict).with_point(point).with_multipliers(dual)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    conformance::check(&mut ChambollePock::default(), 1e-3)?;
    println!("the engine passes the conformance suite");

    // The integer point of the disc x^2 + y^2 <= 30 that maximises 3x + 4y.
    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::INTEGER), model.scalar("y", Domain::INTEGER));
    let entries: [(usize, usize, Expr); 5] =
        [(0, 0, 30.0.into()), (1, 0, x.into()), (2, 0, y.into()), (1, 1, 1.0.into()), (2, 2, 1.0.into())];
    model.psd_entries(3, entries)?;
    model.maximize(3.0 * x + 4.0 * y)?;
    let options = Options::default().own_engine(EngineFactory::new(ChambollePock::default));
    let outcome = Solver::new(&model).options(options).solve()?;
    println!("{} after {} nodes: {:?}", outcome.status(), outcome.nodes(), outcome.solution());
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(26.0)));
    Ok(())
}
