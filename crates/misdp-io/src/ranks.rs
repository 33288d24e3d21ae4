//! Both model formats state a rank-one constraint by the number of its block.

use std::io;

use misdp_model::{Lmi, Model, Set, order_of_triangle};

/// The position among `blocks` of each block whose rank the model limits.
pub(crate) fn rank_one_blocks(model: &Model, blocks: &[&Lmi]) -> io::Result<Vec<usize>> {
    let limits = model.memberships().iter().filter(|membership| *membership.set() == Set::RankOne);
    let mut found: Vec<usize> = Vec::new();
    for members in limits.map(|membership| membership.members()).filter(|members| !members.is_empty()) {
        let is_same = |&block: &usize| {
            blocks[block].order() == order_of_triangle(members.len())
                && blocks[block].triangle().zip(members).all(|(entry, member)| entry == *member)
        };
        // The constraints usually come in the order of their blocks.
        let next = found.last().map_or(0, |last| last + 1);
        let block = (next..blocks.len()).chain(0..next).find(is_same);
        found.push(block.ok_or_else(|| io::Error::other("a rank-one constraint has no block"))?);
    }
    Ok(found)
}
