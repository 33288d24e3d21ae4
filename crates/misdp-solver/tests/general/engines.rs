//! Engines that lie or fail can slow a search down, but not make it wrong.

use misdp_ipm::InteriorPoint;
use misdp_model::{Domain, Model};
use misdp_relax::{Answer, Engine, EngineFactory, Multipliers, Relaxation, Request, Verdict};
use misdp_solver::{EngineChoice, Solver, Status};

use crate::random::Instance;
use crate::{add_block, affine, options};

/// Spoils every `period`-th answer of the interior-point engine, in a different way each time.
struct Unreliable {
    engine: InteriorPoint,
    calls: usize,
    period: usize,
}

impl Engine for Unreliable {
    fn name(&self) -> &str {
        "unreliable"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        self.calls += 1;
        let count = problem.variable_count();
        if !self.calls.is_multiple_of(self.period) {
            return self.engine.solve(problem, request);
        }
        let mut negative = Multipliers::zeros(problem);
        negative.blocks.iter_mut().for_each(|block| block.add_to_diagonal(-1e6));
        negative.rows.fill(1e6);
        match self.calls / self.period % 7 {
            0 => Answer::new(Verdict::Failed),
            1 => Answer::new(Verdict::Infeasible).with_multipliers(negative),
            2 => Answer::new(Verdict::Cutoff).with_multipliers(negative),
            3 => Answer::new(Verdict::Unbounded).with_point(vec![1.0; count]),
            4 => {
                Answer::new(Verdict::Optimal).with_point(vec![f64::NAN; count]).with_multipliers(Multipliers::default())
            }
            5 => Answer::new(Verdict::Stopped).with_point(vec![0.0; count + 1]),
            _ => Answer::new(Verdict::Optimal)
                .with_point(vec![-1e3; count])
                .with_multipliers(Multipliers::zeros(problem)),
        }
    }
}

fn unreliable(period: usize) -> EngineFactory {
    EngineFactory::new(move || Unreliable { engine: InteriorPoint::new(), calls: 0, period })
}

#[test]
fn false_verdicts_change_no_result() {
    for seed in 0..300 {
        assert_eq!(Instance::new(seed).mismatch(None, options().own_engine(unreliable(2))), None, "seed {seed}");
    }
}

#[test]
fn a_node_that_no_solve_settles_leaves_the_status_undecided() {
    // The optimum is the square root of 2, and the diagonal alone gives the bound 0.
    let mut model = Model::new();
    let (x, t) = (model.scalar("x", Domain::BINARY), model.scalar("t", Domain::REAL));
    let zero = affine(0.0, &[]);
    add_block(
        &mut model,
        [vec![t.into()], vec![affine(1.0, &[]), t.into()], vec![affine(1.0, &[(x, 1.0)]), zero, t.into()]],
    );
    model.minimize(t).unwrap();
    let outcome = Solver::new(&model).options(options().own_engine(unreliable(1))).solve().unwrap();
    assert_eq!(outcome.status(), Status::Undecided, "{outcome:?}");
    assert!(outcome.reason().is_some() && (0.0..=std::f64::consts::SQRT_2).contains(&outcome.bound().unwrap()));
}

#[test]
fn a_relaxation_with_a_huge_system_goes_to_the_first_order_engine() {
    // The bounds make the dual as large as the problem, which the interior-point engine refuses.
    const ORDER: usize = 160;
    let (mut model, mut entries, mut sum) = (Model::new(), Vec::new(), affine(0.0, &[]));
    for row in 0..ORDER {
        entries.push((row, row, affine(1.0, &[])));
        for column in 0..row {
            let entry = model.scalar("entry", Domain::real(0.001, 1.0));
            sum.add_term(entry, 1.0);
            entries.push((row, column, entry.into()));
        }
    }
    model.psd_entries(ORDER, entries).unwrap();
    model.minimize(sum).unwrap();
    let outcome = Solver::new(&model).options(options().engine(EngineChoice::Auto)).solve().unwrap();
    crate::assert_optimal(&outcome, 0.001 * (ORDER * (ORDER - 1) / 2) as f64);
}

#[test]
fn a_solver_can_be_set_up_on_one_thread_and_run_on_another() {
    let mut model = misdp_model::Model::new();
    let count = model.scalar("count", misdp_model::Domain::integer(2.0, 5.0));
    model.minimize(count).unwrap();
    let solver = Solver::new(&model).observer(|_| {});
    let outcome = std::thread::scope(|scope| scope.spawn(|| solver.solve()).join().unwrap());
    assert_eq!(outcome.unwrap().objective(), Some(2.0));
}
