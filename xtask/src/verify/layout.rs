//! What each crate's manifest must say about its readers and its tests.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::{Check, ensure};
use crate::{Result, shell};

pub(super) const CHECKS: &[Check] = &[
    Check { item: "Crates", claim: "each has a README whose example is tested, or is internal", run: check_readmes },
    Check { item: "Crates", claim: "`test = false` and `doctest = false` hide no test", run: check_test_flags },
];

/// How the description of a crate begins that is not meant to be used alone.
const NOT_ALONE: [&str; 2] = ["Internal to ", "Behind misdp's feature "];

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn check_readmes() -> Result<usize> {
    let mut packages = shell::packages()?;
    packages.retain(|package| package["publish"].is_null());
    for package in &packages {
        if NOT_ALONE.iter().any(|start| text(&package["description"]).starts_with(start)) {
            continue;
        }
        let manifest = Path::new(text(&package["manifest_path"]));
        let readme = text(&package["readme"]);
        let has_example = fs::read_to_string(manifest.with_file_name(readme))?.contains("```rust");
        let root = fs::read_to_string(manifest.with_file_name("src/lib.rs"))?;
        let is_tested = root.contains(&format!("include_str!(\"../{readme}\")"));
        ensure!(has_example && is_tested, "{} has no README that it tests, and is not internal", package["name"]);
    }
    Ok(packages.len())
}

/// These flags save compiling and linking an empty test program for most crates.
fn check_test_flags() -> Result<usize> {
    let mut cases = 0;
    for package in shell::packages()? {
        let targets = package["targets"].as_array().into_iter().flatten();
        let Some(library) = targets.into_iter().find(|target| target["kind"][0] == "lib") else { continue };
        for file in shell::files(&Path::new(text(&package["manifest_path"])).with_file_name("src"), "rs")? {
            let source = fs::read_to_string(&file)?;
            for (flag, is_needed) in [("test", source.contains("#[test]")), ("doctest", has_doc_test(&source))] {
                let file = file.display();
                ensure!(library[flag] == true || !is_needed, "remove `{flag} = false`: it hides the tests of {file}");
            }
            cases += 1;
        }
    }
    Ok(cases)
}

fn has_doc_test(source: &str) -> bool {
    let fences = source.lines().filter_map(|line| line.trim_start().strip_prefix("//")?.split_once("```"));
    let mut languages = fences.step_by(2).map(|(_, language)| language);
    source.contains("doc = ") || languages.any(|language| language != "text")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_is_no_doc_test() {
        let formula = "//! ```text\n//! x >= 0\n//! ```\n";
        assert!(!has_doc_test(formula));
        assert!(has_doc_test(&format!("{formula}    /// ```\n    /// assert!(true);\n    /// ```\n")));
    }
}
