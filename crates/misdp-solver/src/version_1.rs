//! The nodes of a checkpoint of version 1.
//!
//! They are those of a strategy for the model as it was written, since nothing was presolved before detection. That
//! strategy is built once more, to say what each node has decided.

use misdp_packing::Packer;
use misdp_sign::SignStrategy;
use misdp_structure::Facts;
use misdp_tree::{Search, Strategy};

use crate::SolveError;

pub(crate) fn migrate(search: &Search<'_>) -> Result<(), SolveError> {
    let Some(description) = search.version_1_strategy() else { return Ok(()) };
    if description.starts_with("sign block") {
        decode(search, &description, SignStrategy::of_whole(search.model()))
    } else if description.ends_with("ADMM engine") {
        decode(search, &description, Packer::new(&Facts::new(search.model())))
    } else if description.starts_with("relaxed sign block") {
        // Its only node is the whole problem.
        search.migrate_version_1(|_| Some(Vec::new()))
    } else {
        misdp_boxes::version_1::migrate(search)
    }
}

/// A description names the block up to its first comma or semicolon. What follows does not affect the numbering.
fn decode(search: &Search<'_>, description: &str, strategy: Option<impl Strategy>) -> Result<(), SolveError> {
    let block = |description: &str| description.split([',', ';']).next().map(str::to_owned);
    match strategy.filter(|strategy| block(&strategy.describe()) == block(description)) {
        Some(strategy) => {
            search.migrate_version_1(|bytes| Some(strategy.decisions(&postcard::from_bytes(bytes).ok()?)))
        }
        // The block is no longer read in that way, so each node is widened to the whole problem.
        None => search.migrate_version_1(|_| Some(Vec::new())),
    }
}
