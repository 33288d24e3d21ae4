use misdp::{Domain, Model, Solver, Status, block};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let t = model.scalar("t", Domain::integer(0.0, 100.0));
    model.minimize(t)?;
    model.psd(&block![[t, 3.0], [3.0, 2.0]])?;
    let outcome = Solver::new(&model).solve()?;
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(5.0)));
    Ok(())
}
