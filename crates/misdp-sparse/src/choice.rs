//! Which search a biconnected block goes to.
//!
//! The dense search has the stronger bound, but a node of it costs the cube of the order. Odd cycles are cheap, and are
//! enough where they leave a small gap. So the blocks that could go either way get a trial of the cycles.

use misdp_graph::{Graph, Improver, Pool, Relaxation, Transfer};
use misdp_tree::{EngineChoice, Random, Search};
use rand::SeedableRng;

/// Up to this order, the dense search is quick on any graph.
pub const SMALL_ORDER: usize = 110;
/// Beyond this order, it takes too long over its first bound.
const LARGEST_DENSE_ORDER: usize = 1200;
/// A block with one in this many pairs gains nothing from being held as a graph.
const PAIRS_PER_EDGE: usize = 8;
/// Above this mean degree, cycles leave too much for a trial to be worth its time.
const LARGEST_TRIED_DEGREE: usize = 16;
const TRIAL_ROUNDS: usize = 30;
/// The work of a short dense search, for each triple of signs. The unit is that of [`Improver`].
const DENSE_WORK_PER_TRIPLE: f64 = 15.0;
/// The trial may take this share of that work.
const TRIAL_SHARE: f64 = 0.15;
/// The tree of the cycles doubles against the dense one with this many mean weights in their gap.
const WEIGHTS_PER_DOUBLING: f64 = 2.0;
/// A transfer is sure to end, so it may take as long as this many short dense searches.
const SHORT_SEARCHES: f64 = 10.0;
/// One thread does a transfer alone, and no checkpoint saves it, so it may take about a minute.
pub(crate) const LONGEST_TRANSFER: f64 = 6e10;

/// The choice depends on neither the seed nor the clock, so that all ranks and later runs make the same.
pub(crate) fn is_for_dense_search(block: &Graph, search: &Search<'_>) -> bool {
    let (order, size) = (block.order(), block.edges().len());
    if search.options().engine == EngineChoice::Lp {
        return false;
    }
    if order <= SMALL_ORDER || 2 * PAIRS_PER_EDGE * size >= order * order {
        return true;
    }
    if order > LARGEST_DENSE_ORDER {
        return false;
    }
    let dense_work = DENSE_WORK_PER_TRIPLE * (order as f64).powi(3);
    let is_quick = |transfer: Transfer| transfer.work() <= LONGEST_TRANSFER.min(SHORT_SEARCHES * dense_work);
    if search.options().enumeration && Transfer::new(block).is_some_and(is_quick) {
        return false;
    }
    2 * size > LARGEST_TRIED_DEGREE * order || !do_cycles_win(block, dense_work, search)
}

fn do_cycles_win(block: &Graph, dense_work: f64, search: &Search<'_>) -> bool {
    let mut random = Random::seed_from_u64(0);
    let mut improver = Improver::new(block, &mut random);
    let mut relaxation = Relaxation::new(Pool::empty(block));
    let mut spent = 0.0;
    for _ in 0..TRIAL_ROUNDS {
        let work = relaxation.separate().1 + relaxation.iterate(|| search.should_stop());
        spent += work;
        improver.absorb(block, &relaxation.pool().rounded());
        improver.grant(work);
        while improver.has_credit() {
            improver.advance(block, work, &mut random);
        }
        let gap = (improver.best_cost() - relaxation.estimate()) as f64 / block.mean_weight();
        if spent * (gap / WEIGHTS_PER_DOUBLING).exp2() <= dense_work {
            return true;
        }
        if spent > TRIAL_SHARE * dense_work || search.should_stop() {
            break;
        }
    }
    false
}
