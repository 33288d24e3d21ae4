//! The rules on which crate may depend on which.

use serde_json::Value;

use super::{Check, ensure};
use crate::{Result, shell};

pub(super) const CHECKS: &[Check] = &[Check {
    item: "Crates",
    claim: "each depends only on what it may; native libraries are optional",
    run: check_workspace,
}];

const ENGINE_MAY_USE: &[&str] = &["misdp-relax", "misdp-model", "misdp-linalg"];
const SOLVER_MAY_USE: &[&str] = &[
    "discrete-psd",
    "misdp-model",
    "misdp-linalg",
    "misdp-simplex",
    "misdp-relax",
    "misdp-lowrank",
    "misdp-admm",
    "misdp-ipm",
    "misdp-scs",
    "misdp-clarabel",
    "misdp-proof",
    "misdp-tree",
    "misdp-presolve",
    "misdp-cuts",
    "misdp-sets",
    "misdp-picks",
    "misdp-symmetry",
    "misdp-structure",
    "misdp-prepare",
    "misdp-remainder",
    "misdp-binary",
    "misdp-boxes",
    "misdp-sign",
    "misdp-graph",
    "misdp-sparse",
    "misdp-packing",
    "misdp-prover",
];

/// What each published crate may use of the workspace. `misdp` may use all.
///
/// So the solver cannot learn which problem it solves, and the proof checker uses none of the solver's code.
const RULES: &[(&str, &[&str])] = &[
    ("discrete-psd", &[]),
    ("misdp-tolerance", &[]),
    ("misdp-model", &["misdp-tolerance"]),
    ("misdp-linalg", &[]),
    ("misdp-simplex", &[]),
    ("misdp-io", &["misdp-model"]),
    ("misdp-proof", &["misdp-model"]),
    ("misdp-formulations", &["discrete-psd", "misdp-model", "misdp-linalg"]),
    ("misdp-combinatorics", &["misdp-formulations", "misdp-model"]),
    ("misdp-readers", &["misdp-formulations", "misdp-io", "misdp-model"]),
    (
        "misdp-problems",
        &[
            "misdp-combinatorics",
            "misdp-readers",
            "misdp-formulations",
            "misdp-io",
            "discrete-psd",
            "misdp-model",
            "misdp-linalg",
        ],
    ),
    ("misdp-relax", &["misdp-tolerance", "misdp-linalg"]),
    ("misdp-lowrank", ENGINE_MAY_USE),
    ("misdp-admm", ENGINE_MAY_USE),
    ("misdp-ipm", ENGINE_MAY_USE),
    ("misdp-scs", ENGINE_MAY_USE),
    ("misdp-clarabel", ENGINE_MAY_USE),
    ("misdp-tree", SOLVER_MAY_USE),
    ("misdp-presolve", SOLVER_MAY_USE),
    ("misdp-cuts", SOLVER_MAY_USE),
    ("misdp-sets", SOLVER_MAY_USE),
    ("misdp-picks", SOLVER_MAY_USE),
    ("misdp-symmetry", SOLVER_MAY_USE),
    ("misdp-structure", SOLVER_MAY_USE),
    ("misdp-prepare", SOLVER_MAY_USE),
    ("misdp-remainder", SOLVER_MAY_USE),
    ("misdp-binary", SOLVER_MAY_USE),
    ("misdp-boxes", SOLVER_MAY_USE),
    ("misdp-sign", SOLVER_MAY_USE),
    ("misdp-graph", &["misdp-linalg"]),
    ("misdp-sparse", SOLVER_MAY_USE),
    ("misdp-packing", SOLVER_MAY_USE),
    ("misdp-prover", SOLVER_MAY_USE),
    ("misdp-solver", SOLVER_MAY_USE),
    ("misdp-mpi", &["misdp-solver", "misdp-model"]),
];

/// Outside crates that need more than a Rust toolchain.
const NATIVE: &[&str] = &["cc", "clarabel", "mpi", "ndarray-linalg", "openblas-src", "pkg-config"];

fn check_workspace() -> Result<usize> {
    check_packages(&shell::packages()?)
}

fn check_packages(packages: &[Value]) -> Result<usize> {
    let mut cases = 0;
    for package in packages {
        let name = package["name"].as_str().unwrap_or("");
        let is_free = name == "misdp" || package["publish"].as_array().is_some_and(Vec::is_empty);
        let allowed = RULES.iter().find(|rule| rule.0 == name).map(|rule| rule.1);
        ensure!(is_free || allowed.is_some(), "{name} has no rule");
        for dependency in package["dependencies"].as_array().into_iter().flatten() {
            let used = dependency["name"].as_str().unwrap_or("");
            let is_ruled = dependency["kind"] != "dev" && packages.iter().any(|member| member["name"] == used);
            ensure!(
                !is_ruled || allowed.is_none_or(|allowed| allowed.contains(&used)),
                "{name} must not depend on {used}"
            );
            ensure!(!NATIVE.contains(&used) || dependency["optional"] == true, "{name} needs {used} by default");
            ensure!(used != "scs", "the crate named scs is not the solver");
            cases += 1;
        }
    }
    Ok(cases)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_forbidden_dependency_is_caught() {
        let verdict = |used: &str, kind: Value| {
            let solver =
                json!({"name": "misdp-solver", "dependencies": [{"name": used, "kind": kind, "optional": false}]});
            check_packages(&[solver, json!({"name": "misdp-problems"}), json!({"name": "misdp-model"})])
        };
        assert!(verdict("misdp-model", Value::Null).is_ok());
        assert!(verdict("misdp-problems", json!("dev")).is_ok());
        assert!(verdict("misdp-problems", Value::Null).is_err());
        assert!(verdict("clarabel", Value::Null).is_err());
    }
}
