//! `cargo xtask native`: prepares the native libraries behind the optional features.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::shell::{root, run};

const DEBIAN_PACKAGES: [&str; 5] = ["libopenblas-dev", "cmake", "libopenmpi-dev", "openmpi-bin", "libclang-dev"];
const SCS_VERSION: &str = "3.3.1";
const SCS_SHA256: &str = "dd9d43c1f2f189a84e84c26721e2c5129abf921a6a8acc48c154abae993357b1";

/// Installs the missing Debian packages and builds SCS in `target/native/scs`, where misdp-scs looks for it.
pub(crate) fn prepare() -> Result {
    install_packages()?;
    let (prefix, work) = (root().join("target/native/scs"), root().join("target/native/scs-build"));
    // The stamp is written last, so a build that was interrupted is repeated.
    let stamp = prefix.join("sha256");
    if !fs::read_to_string(&stamp).is_ok_and(|built| built == SCS_SHA256) {
        if work.exists() {
            fs::remove_dir_all(&work)?;
        }
        fs::create_dir_all(&work)?;
        download_scs(&work)?;
        build_scs(&work, &prefix)?;
        fs::write(stamp, SCS_SHA256)?;
        fs::remove_dir_all(&work)?;
    }
    println!("SCS {SCS_VERSION} is in {}", prefix.display());
    Ok(())
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    Command::new(program).args(arguments).output().ok().map(|output| String::from_utf8_lossy(&output.stdout).into())
}

fn install_packages() -> Result {
    if output("dpkg-query", &["--version"]).is_none() {
        eprintln!("This is not a Debian system; install the equivalents of {} yourself.", DEBIAN_PACKAGES.join(", "));
        return Ok(());
    }
    let is_installed = |package: &str| {
        output("dpkg-query", &["--show", "--showformat=${Status}", package])
            .is_some_and(|text| text.contains("ok installed"))
    };
    let mut missing: Vec<&str> = DEBIAN_PACKAGES.into_iter().filter(|package| !is_installed(package)).collect();
    if !output("python3", &["-m", "pip", "--version"]).is_some_and(|text| text.starts_with("pip")) {
        missing.extend(["python3-pip", "python3-dev"]);
    }
    if missing.is_empty() {
        return Ok(());
    }
    let is_root = output("id", &["-u"]).is_some_and(|id| id.trim() == "0");
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
        command
    };
    run(apt().arg("update"))?;
    run(apt().args(["install", "--yes", "--no-install-recommends"]).args(missing))
}

/// pip checks the hash before it opens the archive.
fn download_scs(work: &Path) -> Result {
    fs::write(work.join("requirements.txt"), format!("scs=={SCS_VERSION} --hash=sha256:{SCS_SHA256}\n"))?;
    let mut pip = Command::new("python3");
    pip.args(["-m", "pip", "download", "--no-binary", "scs", "--no-deps", "--require-hashes"]);
    // To read the metadata pip compiles the Python module, which is thrown away, so it need not be optimised.
    run(pip.args(["--requirement", "requirements.txt"]).env("CFLAGS", "-O0").current_dir(work))?;
    run(Command::new("tar").args(["-xzf", &format!("scs-{SCS_VERSION}.tar.gz")]).current_dir(work))
}

fn build_scs(work: &Path, prefix: &Path) -> Result {
    let options = [
        "-DCMAKE_BUILD_TYPE=Release",
        "-DBUILD_SHARED_LIBS=OFF",
        "-DCMAKE_POSITION_INDEPENDENT_CODE=ON",
        "-DBLA_VENDOR=OpenBLAS",
        "-DNO_PRINTING=ON",
        "-DNO_READ_WRITE=ON",
        // SCS's own signal handler would swallow the user's interrupt.
        "-DCMAKE_C_FLAGS=-UCTRLC",
    ];
    let source = format!("scs-{SCS_VERSION}/scs_source");
    run(Command::new("cmake").args(["-S", &source, "-B", "build"]).args(options).current_dir(work))?;
    run(Command::new("cmake").args(["--build", "build", "--target", "scsdir"]).current_dir(work))?;
    let files =
        [("lib", "lib", &["libscsdir.a"][..]), ("include", "include/scs", &["scs.h", "scs_types.h", "aa_stats.h"])];
    for (from, to, names) in files {
        fs::create_dir_all(prefix.join(to))?;
        for name in names {
            fs::copy(work.join("build").join(from).join(name), prefix.join(to).join(name))?;
        }
    }
    Ok(())
}
