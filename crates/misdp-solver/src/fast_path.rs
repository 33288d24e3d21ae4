//! The choice between the searches that merge the rows of a recognised block.

use misdp_packing::Packer;
use misdp_remainder::{Core, Remainder};
use misdp_sign::{ContinuousSign, SignStrategy};
use misdp_structure::Facts;
use misdp_tree::{Category, Search};

use crate::{EngineChoice, footprint};

/// A search, and what it leaves of the model.
pub(crate) enum FastPath<'a> {
    Sign(Box<SignStrategy>, Option<Box<Remainder>>),
    Packing(Box<Packer<'a>>, Option<Box<Remainder>>),
}

impl FastPath<'_> {
    fn is_whole(&self) -> bool {
        matches!(self, Self::Sign(_, None) | Self::Packing(_, None))
    }
}

/// Whether the options leave this engine open.
pub(crate) fn allows(search: &Search<'_>, engine: EngineChoice) -> bool {
    let options = search.options();
    options.own_engine.is_none() && [EngineChoice::Auto, engine].contains(&options.engine)
}

pub(crate) fn is_allowed(search: &Search<'_>) -> bool {
    allows(search, EngineChoice::LowRank) || allows(search, EngineChoice::Admm)
}

/// Whether the low-rank engine was asked for on a model that had no sign block before presolve either.
pub(crate) fn lacks_sign_block(search: &Search<'_>) -> bool {
    let (options, model) = (search.options(), search.model());
    options.engine == EngineChoice::LowRank
        && options.own_engine.is_none()
        && Facts::new(model).embedding().is_none()
        && ContinuousSign::detect(model).is_none()
}

/// Signs are faster than packings, unless the block labels items or only the packing search knows the whole model.
pub(crate) fn choose<'a>(search: &Search<'_>, facts: &Facts<'a>) -> Option<FastPath<'a>> {
    let _timer = search.statistics().time(Category::Stage, "detection");
    let model = facts.model();
    let signs = || {
        if !(allows(search, EngineChoice::LowRank) && search.has_room(footprint::sign_detection(model))) {
            return None;
        }
        let core = SignStrategy::new(model, facts.embedding()?)?;
        let remainder = remainder_of(search, facts, &core)?;
        Some(FastPath::Sign(Box::new(core), remainder))
    };
    let packing = || {
        let is_open = allows(search, EngineChoice::Admm) && facts.packing_candidates().next().is_some();
        if !(is_open && search.has_room(footprint::packing_detection(model))) {
            return None;
        }
        let core = Packer::new(facts)?;
        let remainder = remainder_of(search, facts, &core)?;
        Some(FastPath::Packing(Box::new(core), remainder))
    };

    // Reading a packing costs more than reading signs, so it comes first only where it may be preferred.
    let early = Packer::may_be_preferred(model).then(packing);
    if matches!(&early, Some(Some(FastPath::Packing(core, _))) if core.is_preferred()) {
        return early.flatten();
    }
    let signs = signs();
    if signs.as_ref().is_some_and(FastPath::is_whole) {
        return signs;
    }
    let packing = early.unwrap_or_else(packing);
    if packing.as_ref().is_some_and(FastPath::is_whole) { packing } else { signs.or(packing) }
}

/// What a core leaves, which may be nothing; `None` if it cannot take that.
fn remainder_of(search: &Search<'_>, facts: &Facts<'_>, core: &impl Core) -> Option<Option<Box<Remainder>>> {
    if core.is_whole(facts.model()) {
        return Some(None);
    }
    let is_forced = search.options().engine != EngineChoice::Auto;
    Remainder::new(facts.model(), core.coverage(), is_forced).map(|remainder| Some(Box::new(remainder)))
}
