//! The lanes that a tier shares with an earlier one.
//!
//! Only a lane whose ends are both in several tiers can be one. If those are too many to remember, they are parted by a
//! hash, and each part has a pass of its own.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Tier;
use crate::data::network::Network;
use crate::error::Error;
use crate::io::options::ReadOptions;

/// Bytes for a lane in a hash table that is growing.
const LANE_BYTES: u64 = 96;
/// The table may take this much under any limit, so that the passes stay few.
const MIN_TABLE_BYTES: u64 = 4 << 20;

#[derive(Clone, Default)]
pub(super) struct Repeats {
    pub count: usize,
    /// The first such arc, the earlier tier, and the arc's ends.
    pub first: Option<(usize, usize, [u32; 2])>,
    /// The first node with a lane to itself.
    pub looped: Option<u32>,
}

/// An arc's ends among the nodes of all tiers. `numbers` has each node's as a tail and as a head.
pub(super) fn ends(numbers: &[[u32; 2]], piece: &Network, arc: usize) -> [u32; 2] {
    [numbers[piece.tail[arc] as usize][0], numbers[piece.head[arc] as usize][1]]
}

/// Those of each tier.
pub(super) fn find(
    tiers: &[Tier],
    numbers: &[Vec<[u32; 2]>],
    nodes: usize,
    options: &ReadOptions,
) -> Result<Vec<Repeats>, Error> {
    let mut users = vec![[0u32; 2]; nodes];
    for (tier, numbers) in tiers.iter().zip(numbers) {
        for (used, own) in tier.draft.uses().into_iter().zip(numbers) {
            (0..2).for_each(|end| users[own[end] as usize][end] += u32::from(used[end]));
        }
    }
    let is_shared = |[tail, head]: [u32; 2]| users[tail as usize][0] > 1 && users[head as usize][1] > 1;
    let (mut found, mut shared) = (vec![Repeats::default(); tiers.len()], 0);
    each_lane(tiers, numbers, options, |tier, _, ends, _| {
        found[tier].looped = found[tier].looped.or((ends[0] == ends[1]).then_some(ends[0]));
        shared += u64::from(is_shared(ends));
    })?;
    let parts = (LANE_BYTES * shared).div_ceil(options.room.map_or(u64::MAX, |room| MIN_TABLE_BYTES.max(room / 2)));
    for part in 0..parts {
        let mut seen = FxHashMap::default();
        each_lane(tiers, numbers, options, |tier, arc, ends, label| {
            if is_shared(ends) && FxBuildHasher.hash_one(ends) % parts == part {
                let earlier = *seen.entry((ends, FxBuildHasher.hash_one(label))).or_insert(tier);
                if earlier != tier {
                    found[tier].count += 1;
                    found[tier].first = found[tier].first.into_iter().chain([(arc, earlier, ends)]).min();
                }
            }
        })?;
    }
    Ok(found)
}

/// Hands `visit` each arc's tier, its number there, its ends and its label.
fn each_lane(
    tiers: &[Tier],
    numbers: &[Vec<[u32; 2]>],
    options: &ReadOptions,
    mut visit: impl FnMut(usize, usize, [u32; 2], Option<&str>),
) -> Result<(), Error> {
    tiers.iter().zip(numbers).enumerate().try_for_each(|(number, (tier, numbers))| {
        tier.draft.each_piece(options, |piece, first| {
            (0..piece.arc_count())
                .for_each(|arc| visit(number, first + arc, ends(numbers, piece, arc), piece.arc_label(arc)));
            Ok(())
        })
    })
}
