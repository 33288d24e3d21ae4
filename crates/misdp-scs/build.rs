//! Finds SCS and compiles `src/shim.c` against its header.

fn main() -> Result<(), String> {
    println!("cargo::rerun-if-changed=src/shim.c");
    #[cfg(feature = "native")]
    native::link()?;
    Ok(())
}

#[cfg(feature = "native")]
mod native {
    use std::path::{Path, PathBuf};

    const NOT_FOUND: &str = "SCS 3 was not found. Run `cargo xtask native` in misdp's repository, or set SCS_DIR to \
                             a directory with include/scs/scs.h and lib/libscsdir";

    /// `SCS_DIR`, else what `cargo xtask native` built, else the system's.
    fn prefix() -> Option<PathBuf> {
        println!("cargo::rerun-if-env-changed=SCS_DIR");
        let usual = [&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/native/scs"), Path::new("/usr/local")];
        let found = || usual.into_iter().find(|prefix| prefix.join("include/scs/scs.h").is_file()).map(PathBuf::from);
        std::env::var_os("SCS_DIR").map(PathBuf::from).or_else(found)
    }

    pub(crate) fn link() -> Result<(), String> {
        let compile = |includes: &[PathBuf]| {
            let mut shim = cc::Build::new();
            shim.file("src/shim.c").includes(includes).includes(includes.iter().map(|path| path.join("scs")));
            shim.try_compile("misdp_scs_shim").map_err(|error| format!("{NOT_FOUND} ({error})"))
        };
        if let Some(prefix) = prefix() {
            compile(&[prefix.join("include")])?;
            let libraries = prefix.join("lib");
            let kind = if libraries.join("libscsdir.a").is_file() { "static" } else { "dylib" };
            println!("cargo::rustc-link-search=native={}", libraries.display());
            println!("cargo::rustc-link-lib={kind}=scsdir");
        } else {
            let probe = |emit| pkg_config::Config::new().atleast_version("3").cargo_metadata(emit).probe("scs");
            // The shim must precede the library on the linker's command line.
            compile(&probe(false).map_err(|_| NOT_FOUND)?.include_paths)?;
            probe(true).map_err(|_| NOT_FOUND)?;
        }
        println!("cargo::rustc-link-lib=openblas");
        Ok(())
    }
}
