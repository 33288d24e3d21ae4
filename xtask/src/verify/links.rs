//! The links between the repository's Markdown pages.

use std::fs;
use std::path::Path;

use super::{Check, ensure};
use crate::{Result, shell};

pub(super) const CHECKS: &[Check] = &[Check {
    item: "Docs",
    claim: "every relative link leads to a file, and to a heading if it names one",
    run: || check_pages(shell::root()),
}];

fn check_pages(folder: &Path) -> Result<usize> {
    let mut links = 0;
    for page in shell::files(folder, "md")? {
        for target in targets(&fs::read_to_string(&page)?).filter(|target| !target.contains("://")) {
            ensure!(resolves(&page, target)?, "{} links to {target}, which does not exist", page.display());
            links += 1;
        }
    }
    Ok(links)
}

fn resolves(page: &Path, target: &str) -> Result<bool> {
    let (file, heading) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    if heading.is_empty() || !file.is_file() {
        return Ok(file.exists());
    }
    let text = fs::read_to_string(file)?;
    Ok(prose(&text).filter(|line| line.starts_with('#')).any(|line| anchor(line) == heading))
}

/// The lines outside blocks of code.
fn prose(text: &str) -> impl Iterator<Item = &str> {
    text.split("```").step_by(2).flat_map(str::lines)
}

fn targets(text: &str) -> impl Iterator<Item = &str> {
    let outside_code = prose(text).flat_map(|line| line.split('`').step_by(2));
    outside_code.flat_map(|part| part.split("](").skip(1)).filter_map(|rest| rest.split(')').next())
}

/// A heading as a link names it.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&character| character.is_alphanumeric() || "-_".contains(character)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_file_or_heading_is_caught() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("other.md"), "## Units, `big` and small\n").unwrap();
        let verdict = |text: &str| {
            fs::write(folder.path().join("page.md"), text).unwrap();
            check_pages(folder.path()).ok()
        };
        assert_eq!(verdict("# Top\n[a](#top), [`b`](other.md#units-big-and-small), `x[i](j)`"), Some(2));
        assert_eq!(verdict("[a](another.md)"), None);
        assert_eq!(verdict("[a](other.md#units)"), None);
    }
}
