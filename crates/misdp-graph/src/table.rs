//! A function of the signs in some slots that flipping all of them does not change.
//!
//! So only the entries with the sign 1 in slot 0 are stored. Bit `b` of a position is set where slot `b + 1` has -1.
//! The lowest bits pick a lane of the processor's vectors, and the others a block of lanes.

use std::ops::{Add, Neg, Sub};

use crate::eliminate::subset_sums;
use crate::{Sign, Weight};

const LANE_BITS: usize = 5;
const LANES: usize = 1 << LANE_BITS;
pub(crate) const LEAST_SLOTS: usize = LANE_BITS + 1;

/// A signed integer type.
pub(crate) trait Entry:
    Copy + Default + Ord + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> + Into<Weight> + TryFrom<Weight>
{
}

impl Entry for i8 {}
impl Entry for i16 {}
impl Entry for i32 {}
impl Entry for i64 {}

/// Minimising over the sign of one vertex.
pub(crate) struct Pass {
    /// The vertex's slot. Afterwards it is free, or belongs to the neighbour that `weights` names there.
    pub(crate) slot: usize,
    /// The slots of the neighbours ahead, with the weights to them.
    pub(crate) weights: Vec<(usize, Weight)>,
    /// All further slots are free, before and after.
    pub(crate) slots: usize,
}

#[derive(Clone)]
pub(crate) struct Table<E> {
    blocks: Vec<[E; LANES]>,
    /// What has been taken off every entry to keep it small.
    offset: Weight,
}

impl<E: Entry> Table<E> {
    pub(crate) fn new() -> Self {
        Self { blocks: vec![[E::default(); LANES]], offset: 0 }
    }

    /// The value where all signs are equal.
    pub(crate) fn first(&self) -> Weight {
        self.offset + self.blocks[0][0].into()
    }

    pub(crate) fn at(&self, signs: &[Sign]) -> Weight {
        let bits = signs[1..].iter().enumerate().map(|(bit, &sign)| usize::from(sign != signs[0]) << bit);
        let position: usize = bits.sum();
        self.offset + self.blocks[position / LANES % self.blocks.len()][position % LANES].into()
    }

    pub(crate) fn apply(&mut self, pass: &Pass) {
        // The function does not depend on a free slot.
        let length = 1 << (pass.slots - LEAST_SLOTS);
        while self.blocks.len() < length {
            self.blocks.extend_from_within(..);
        }
        self.blocks.truncate(length);
        self.offset = self.first();
        pulp::Arch::new().dispatch(Walk::new(&mut self.blocks, pass));
    }
}

/// A pass, compiled for each instruction set.
struct Walk<'a, E> {
    blocks: &'a mut [[E; LANES]],
    slot: usize,
    /// The weight to the neighbour that takes over the slot.
    to_heir: E,
    /// The other neighbours' weighted signs: the shares of the lane, and of the lower and the upper bits of the block.
    fields: [Vec<E>; 3],
}

impl<'a, E: Entry> Walk<'a, E> {
    fn new(blocks: &'a mut [[E; LANES]], pass: &Pass) -> Self {
        let narrowed = |weight| E::try_from(weight).ok().expect("the type is chosen to hold a vertex's weights");
        let mut weights = vec![0; pass.slots];
        for &(slot, weight) in &pass.weights {
            weights[slot] = weight;
        }
        let to_heir = narrowed(std::mem::take(&mut weights[pass.slot]));
        let (of_lane, of_block) = weights[1..].split_at(LANE_BITS);
        let (lower, upper) = of_block.split_at(of_block.len().div_ceil(2));
        let fields = [(of_lane, weights[0]), (lower, 0), (upper, 0)].map(|(weights, fixed)| {
            let sums = subset_sums(fixed + weights.iter().sum::<Weight>(), weights.iter().map(|weight| -2 * weight));
            sums.into_iter().map(narrowed).collect()
        });
        Self { blocks, slot: pass.slot, to_heir, fields }
    }

    /// Flipping the vertex changes a position's lane by the bits `LANE`, and its block by `block_bits`.
    #[inline(always)]
    fn run<const LANE: usize>(self, block_bits: usize) {
        let Self { blocks, to_heir, fields: [of_lane, lower, upper], .. } = self;
        let of_lane: [E; LANES] = std::array::from_fn(|lane| of_lane[lane]);
        let (first, lower_bits) = (blocks[0][0], lower.len().ilog2());
        // Of two blocks that belong together, the lower one updates both.
        let highest_bit = block_bits.checked_ilog2().map_or(0, |bit| 1 << bit);
        let mut index = 0;
        while index < blocks.len() {
            let of_block = lower[index & (lower.len() - 1)] + upper[index >> lower_bits];
            let (mut own, mut partner) = (blocks[index], blocks[index ^ block_bits]);
            let flipped = swapped::<E, LANE>(&partner);
            for lane in 0..LANES {
                let is_negative = LANE.is_power_of_two() && lane & LANE != 0;
                let field = of_lane[lane] + of_block;
                let edges = if is_negative { -field } else { field };
                let (as_is, if_flipped) = (own[lane] - first + edges, flipped[lane] - first - edges);
                own[lane] = (as_is + to_heir).min(if_flipped - to_heir);
                partner[lane] = (if_flipped + to_heir).min(as_is - to_heir);
            }
            if block_bits != 0 {
                blocks[index ^ block_bits] = swapped::<E, LANE>(&partner);
            }
            blocks[index] = own;
            index += 1;
            index += index & highest_bit;
        }
    }
}

#[inline(always)]
fn swapped<E: Entry, const LANE: usize>(block: &[E; LANES]) -> [E; LANES] {
    let mut result = *block;
    for lane in 0..LANES {
        result[lane] = block[lane ^ LANE];
    }
    result
}

impl<E: Entry> pulp::WithSimd for Walk<'_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let all_blocks = self.blocks.len() - 1;
        match self.slot {
            // Flipping slot 0 is the same as flipping all others.
            0 => self.run::<{ LANES - 1 }>(all_blocks),
            1 => self.run::<1>(0),
            2 => self.run::<2>(0),
            3 => self.run::<4>(0),
            4 => self.run::<8>(0),
            5 => self.run::<16>(0),
            slot => self.run::<0>(1 << (slot - LEAST_SLOTS)),
        }
    }
}
