//! The engine that the options ask for.

use misdp_admm::AlternatingDirections;
use misdp_ipm::InteriorPoint;
use misdp_relax::{Answer, Engine, EngineFactory, Relaxation, Request, Verdict};

use misdp_tree::{EngineChoice, Search, Settings, SolveError};

/// From this order of its linear system on, an interior-point solve takes seconds.
const LARGE_SYSTEM: usize = 2000;
/// One factorisation of a system this many times the largest block's order costs as much as a dozen projections.
const SYSTEM_PER_BLOCK: usize = 8;
/// Up to this order, the interior-point engine takes over where the first-order one fails.
const LARGEST_FALLBACK: usize = 6000;

/// A system of smaller order takes too little memory to plan for.
const NOTABLE_SYSTEM: usize = 500;

/// The conic engine of a search.
pub(crate) struct Suited {
    pub(crate) factory: EngineFactory,
    /// Its name in the statistics.
    pub(crate) label: &'static str,
    /// The memory of the largest linear system that it will factor.
    pub(crate) system_bytes: usize,
}

/// As [`chosen`], but where the choice is left open, large relaxations go to the first-order engine.
pub(crate) fn suited(search: &Search<'_>, problem: &Relaxation) -> Result<Suited, SolveError> {
    let mut options = search.options().clone();
    if options.engine == EngineChoice::LowRank {
        // Presolve has left nothing of the sign block that the engine was chosen for.
        options.engine = EngineChoice::Auto;
    }
    let options = &options;
    let open = matches!(options.engine, EngineChoice::Auto | EngineChoice::Lp);
    let may_factor = options.own_engine.is_none() && (open || options.engine == EngineChoice::Ipm);
    let label = match options.engine {
        _ if options.own_engine.is_some() => "the caller's",
        _ if open => EngineChoice::Ipm.name(),
        named => named.name(),
    };
    if !may_factor || problem.variable_count() < NOTABLE_SYSTEM || search.should_stop() {
        return Ok(Suited { factory: chosen(options)?, label, system_bytes: 0 });
    }
    let order = InteriorPoint::new().system_order(problem);
    // A system that is too large at the root shrinks with the nodes, until the engine takes it on.
    let bytes = |largest: usize| size_of::<f64>() * order.min(largest).pow(2);
    if open && order > largest_system(problem) {
        let by_size = || BySize { small: InteriorPoint::new(), large: AlternatingDirections::new() };
        let system_bytes = bytes(largest_system(problem));
        return Ok(Suited { factory: EngineFactory::new(by_size), label: "admm and ipm", system_bytes });
    }
    Ok(Suited { factory: chosen(options)?, label, system_bytes: bytes(InteriorPoint::LARGEST_SYSTEM) })
}

/// The order of the interior-point system above which the first-order engine is likely to be faster.
fn largest_system(problem: &Relaxation) -> usize {
    let largest_block = problem.blocks().iter().map(|block| block.order()).max().unwrap_or(0);
    LARGE_SYSTEM.max((SYSTEM_PER_BLOCK * largest_block).min(LARGEST_FALLBACK))
}

/// The order of the interior-point system, if the first-order engine is likely to be faster.
fn large_system(engine: &mut InteriorPoint, problem: &Relaxation) -> Option<usize> {
    let threshold = largest_system(problem);
    (problem.variable_count() > threshold).then(|| engine.system_order(problem)).filter(|&order| order > threshold)
}

/// Chooses at each node, since fixings shrink the system.
struct BySize {
    small: InteriorPoint,
    large: AlternatingDirections,
}

impl Engine for BySize {
    fn name(&self) -> &str {
        "admm, and ipm at small nodes"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        let Some(order) = large_system(&mut self.small, problem) else { return self.small.solve(problem, request) };
        let answer = self.large.solve(problem, request);
        if answer.verdict == Verdict::Failed && order <= LARGEST_FALLBACK {
            return self.small.solve(problem, &request.with_warm_start(None));
        }
        answer
    }
}

/// The caller's own engine if there is one, and otherwise the chosen one.
pub fn chosen(options: &Settings) -> Result<EngineFactory, SolveError> {
    if let Some(own) = &options.own_engine {
        return Ok(own.clone());
    }
    let refuse = |reason: &str| Err(SolveError::engine(options.engine, reason));
    match options.engine {
        EngineChoice::Auto | EngineChoice::Ipm | EngineChoice::Lp => Ok(EngineFactory::new(InteriorPoint::new)),
        EngineChoice::Admm => Ok(EngineFactory::new(AlternatingDirections::new)),
        #[cfg(feature = "scs")]
        EngineChoice::Scs => Ok(EngineFactory::new(misdp_scs::Scs::new)),
        #[cfg(feature = "clarabel")]
        EngineChoice::Clarabel => Ok(EngineFactory::new(misdp_clarabel::Clarabel::new)),
        EngineChoice::LowRank => refuse("the model has no sign block"),
        _ => refuse("this build does not include it"),
    }
}
