//! `cargo xtask verify`: checks each result and model of the paper, its corrections, the crates and the docs' links.

mod dependencies;
mod exactness;
mod generic;
mod integer_points;
#[cfg(feature = "lapack")]
mod lapack;
mod layout;
mod links;
mod matrices;
mod models;
mod witnesses;

use std::panic::catch_unwind;

use crate::Result;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Run only the rows whose item or claim contains this text
    #[arg(long = "match", value_name = "TEXT")]
    filter: Option<String>,
}

/// A row of the table.
#[derive(Clone, Copy)]
struct Check {
    /// The theorem, example or model.
    item: &'static str,
    claim: &'static str,
    /// Returns the number of cases that it checked.
    run: fn() -> Result<usize>,
}

/// Fails the check with this message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+).into());
        }
    }};
}

use ensure;

fn checks() -> Vec<Check> {
    [
        matrices::CHECKS,
        models::CHECKS,
        generic::CHECKS,
        witnesses::programs::CHECKS,
        witnesses::assignment::CHECKS,
        witnesses::schemes::CHECKS,
        witnesses::beyond_binary::CHECKS,
        #[cfg(any(feature = "scs", feature = "clarabel"))]
        models::OTHER_SOLVERS,
        #[cfg(feature = "lapack")]
        lapack::CHECKS,
        dependencies::CHECKS,
        layout::CHECKS,
        links::CHECKS,
    ]
    .concat()
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let wanted = arguments.filter.as_deref().unwrap_or("").to_lowercase();
    let mut checks = checks();
    checks.retain(|check| [check.item, check.claim].iter().any(|text| text.to_lowercase().contains(&wanted)));
    ensure!(!checks.is_empty(), "no row matches `{wanted}`");
    report(&checks)
}

/// Prints the table, a row at a time. A row fails if it errs, panics or checks no case.
fn report(checks: &[Check]) -> Result {
    let width = |text: fn(&Check) -> &str| checks.iter().map(|check| text(check).chars().count()).max().unwrap_or(0);
    let (items, claims) = (width(|check| check.item), width(|check| check.claim));
    println!("{:items$}  {:claims$}  {:>8}  verdict", "item", "checked", "cases");
    let mut failures = 0;
    for &Check { item, claim, run } in checks {
        let (cases, verdict) = match catch_unwind(run).unwrap_or_else(|_| Err("it panicked".into())) {
            Ok(0) => ("0".to_owned(), "FAILED: nothing was checked".to_owned()),
            Ok(cases) => (cases.to_string(), "ok".to_owned()),
            Err(error) => ("-".to_owned(), format!("FAILED: {error}")),
        };
        failures += usize::from(verdict != "ok");
        println!("{item:items$}  {claim:claims$}  {cases:>8}  {verdict}");
    }
    println!("{} of {} rows hold", checks.len() - failures, checks.len());
    ensure!(failures == 0, "{failures} rows failed");
    Ok(())
}

/// Whether two values agree to this tolerance, relative to max(1, |expected|).
fn close(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() <= tolerance * expected.abs().max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_bad_row_fails_the_run() {
        let row = |run| Check { item: "item", claim: "claim", run };
        assert!(report(&[row(|| Ok(1))]).is_ok());
        assert!(report(&[row(|| Ok(1)), row(|| Err("false".into()))]).is_err());
        assert!(report(&[row(|| Ok(0))]).is_err());
    }
}
