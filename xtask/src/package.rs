//! `cargo xtask package`: packages the crates, then installs and uses them outside the checkout as a new user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::{Result, shell};

/// A triangle whose largest cut weighs 6.
const GRAPH: &str = "3 3\n1 2 1\n2 3 2\n1 3 4\n";

/// The folder in which Cargo packages the crates.
const PACKAGING: &str = "packaging";

/// Programs that each depend on one crate alone.
const CONSUMERS: [(&str, &str); 2] =
    [("discrete-psd", include_str!("package/uses_discrete_psd.rs")), ("misdp", include_str!("package/uses_misdp.rs"))];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Install unoptimised builds, and skip Cargo's own build of each package
    #[arg(long)]
    quick: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let outside = tempfile::tempdir()?;
    let outside = outside.path();
    // In a folder that it has used before, Cargo verifies each package against its earlier copies of the others.
    let mut package = shell::cargo();
    package.args(["package", "--workspace", "--allow-dirty", "--target-dir"]).arg(outside.join(PACKAGING));
    shell::run(package.args(arguments.quick.then_some("--no-verify")))?;

    let patches = unpack(outside)?;
    let cargo = |subcommand: &str| {
        let mut cargo = shell::cargo();
        cargo.current_dir(outside).env_remove("CARGO_TARGET_DIR").arg(subcommand);
        cargo
    };
    let from_packages = |subcommand: &str| {
        let mut cargo = cargo(subcommand);
        cargo.arg("--config").arg(&patches).arg("--target-dir").arg(outside.join("target"));
        cargo
    };
    let install = |name: &str, cargo: &mut Command| {
        shell::run(cargo.arg("--root").arg(outside.join(name)).args(arguments.quick.then_some("--debug")))?;
        solve_with(&outside.join(name).join("bin/misdp"), outside)
    };

    install("from-packages", from_packages("install").arg("--path").arg(outside.join(folder_name("misdp"))))?;
    for (dependency, program) in CONSUMERS {
        let manifest = write_consumer(outside, dependency, program)?;
        shell::run(from_packages("run").arg("--manifest-path").arg(manifest))?;
    }
    // This sees the last commit, not the working tree. It keeps no build folder: Cargo would take one commit's
    // artifacts for another's.
    let url = format!("file://{}", shell::root().display());
    install("from-git", cargo("install").args(["--locked", "--git", &url, "misdp"]))?;

    println!(
        "The packages build, the binary installs from them and from git, and both libraries work from a new crate."
    );
    Ok(())
}

fn folder_name(package: &str) -> String {
    format!("{package}-{}", env!("CARGO_PKG_VERSION"))
}

/// Unpacks every published crate, and writes a Cargo configuration in which these copies stand in for the registry's.
fn unpack(outside: &Path) -> Result<PathBuf> {
    let mut patches = String::from("[patch.crates-io]\n");
    for package in shell::packages()?.iter().filter(|package| package["publish"].is_null()) {
        let name = package["name"].as_str().ok_or("a package has no name")?;
        let is_missing =
            |field: &&str| package[field].is_null() || package[field].as_array().is_some_and(Vec::is_empty);
        if let Some(field) =
            ["description", "license", "readme", "keywords", "categories", "rust_version"].into_iter().find(is_missing)
        {
            return Err(format!("{name} has no {field}").into());
        }
        let archive = outside.join(PACKAGING).join("package").join(folder_name(name) + ".crate");
        shell::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(outside))?;
        patches += &format!("{name} = {{ path = '{}' }}\n", outside.join(folder_name(name)).display());
    }
    let path = outside.join("patches.toml");
    fs::write(&path, patches)?;
    Ok(path)
}

fn write_consumer(outside: &Path, dependency: &str, program: &str) -> Result<PathBuf> {
    let (folder, version) = (outside.join(format!("uses-{dependency}")), env!("CARGO_PKG_VERSION"));
    let manifest = format!(
        "[package]\nname = 'uses-{dependency}'\nedition = '2024'\n\n[dependencies]\n{dependency} = '{version}'\n"
    );
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("src/main.rs"), program)?;
    fs::write(folder.join("Cargo.toml"), manifest)?;
    Ok(folder.join("Cargo.toml"))
}

fn solve_with(binary: &Path, outside: &Path) -> Result {
    fs::write(outside.join("triangle.txt"), GRAPH)?;
    let output = Command::new(binary)
        .args(["solve", "triangle.txt", "--problem", "max-cut", "--json"])
        .current_dir(outside)
        .output()?;
    let result: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    if result["status"] == "optimal" && result["objective"] == 6 {
        return Ok(());
    }
    Err(format!("{} gave {result}: {}", binary.display(), String::from_utf8_lossy(&output.stderr)).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cargo builds each package alone, this one included.
    #[test]
    fn no_package_takes_a_module_from_another() {
        let crates = fs::read_dir(shell::root().join("crates")).unwrap().map(|entry| entry.unwrap().path());
        let sources = |package: PathBuf| shell::files(&package.join("src"), "rs").unwrap();
        for file in crates.chain([shell::root().join("xtask")]).flat_map(sources) {
            let text = fs::read_to_string(&file).unwrap();
            assert!(!text.lines().any(|line| line.trim_start().starts_with("#[path")), "{}", file.display());
        }
    }
}
