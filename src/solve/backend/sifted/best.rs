//! Each node's best few arcs of a pass. Which they are does not depend on the order in which they come.

use std::sync::{Mutex, PoisonError};

use crate::data::network::ArcList;
use crate::data::network::implicit::{ArcView, Cutoffs};

/// The nodes that share a lock and an allocation.
const SHARD: usize = 64;
/// A slot has the key, the number, the ends and the capacity, and then the costs.
const FIELDS: usize = 4;

pub(super) struct Best {
    count: usize,
    stride: usize,
    /// Of the arcs that leave each node, and of those that enter it. Once its slots are full, a node's cutoff is no more
    /// than their worst key.
    pub cutoffs: [Cutoffs; 2],
    shards: [Vec<Mutex<Vec<u64>>>; 2],
}

/// Equal keys are told apart by a scrambled number, or all nodes would choose the same few partners.
fn order(key: f64, number: u64) -> (f64, u64) {
    (
        key,
        (number ^ (number >> 29))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(21)
            .wrapping_mul(0xBF58_476D_1CE4_E5B9),
    )
}

impl Best {
    /// The most bytes for each arc that a node may have at one side.
    pub fn slot_bytes(objectives: usize) -> usize {
        8 * (FIELDS + objectives)
    }

    pub fn new(nodes: usize, count: usize, objectives: usize, cutoff: f64) -> Self {
        let shards = [(); 2].map(|()| (0..nodes.div_ceil(SHARD)).map(|_| Mutex::default()).collect());
        Self { count, stride: FIELDS + objectives, cutoffs: [(); 2].map(|()| Cutoffs::new(nodes, cutoff)), shards }
    }

    /// Less is better. A key is the arc's reduced cost, or else above every cutoff.
    pub fn offer(&self, arc: ArcView<'_>, key: f64, reduced: f64) {
        for (side, node) in [arc.tail, arc.head].into_iter().enumerate() {
            if reduced <= self.cutoffs[side].at(node) || key > reduced {
                self.insert(side, node, &arc, key);
            }
        }
    }

    fn insert(&self, side: usize, node: u32, arc: &ArcView<'_>, key: f64) {
        let mut shard = self.shards[side][node as usize / SHARD].lock().unwrap_or_else(PoisonError::into_inner);
        let length = self.count * self.stride;
        shard.resize(SHARD * length, f64::INFINITY.to_bits());
        let slots = &mut shard[node as usize % SHARD * length..][..length];
        let of = |slot: &[u64]| order(f64::from_bits(slot[0]), slot[1]);
        let own = order(key, arc.number);
        let place = slots.chunks_exact(self.stride).take_while(|slot| of(slot) < own).count();
        if place == self.count || slots[place * self.stride + 1] == arc.number {
            return;
        }
        let later = &mut slots[place * self.stride..];
        later.copy_within(..later.len() - self.stride, self.stride);
        let ends = u64::from(arc.tail) << 32 | u64::from(arc.head);
        later[..FIELDS].copy_from_slice(&[key.to_bits(), arc.number, ends, arc.upper.to_bits()]);
        later[FIELDS..].iter_mut().zip(arc.costs).for_each(|(slot, cost)| *slot = cost.to_bits());
        let worst = f64::from_bits(slots[length - self.stride]);
        self.cutoffs[side].set(node, worst.min(self.cutoffs[side].at(node)));
    }

    /// The arcs in the order of their numbers, and the least key. Every node gives up its last arc, and so on, until no
    /// more than `most` are left or each has one.
    pub fn finish(self, most: usize) -> (ArcList, f64) {
        let inner = |shard: Mutex<Vec<u64>>| shard.into_inner().unwrap_or_else(PoisonError::into_inner);
        let shards: Vec<Vec<u64>> = self.shards.into_iter().flatten().map(inner).collect();
        let slots = shards.iter().flat_map(|shard| (0..self.count).cycle().zip(shard.chunks_exact(self.stride)));
        let filled = slots.filter(|(_, slot)| slot[0] != f64::INFINITY.to_bits());
        let mut slots: Vec<(u64, usize, &[u64])> = filled.map(|(rank, slot)| (slot[1], rank, slot)).collect();
        slots.sort_unstable_by_key(|slot| (slot.0, slot.1));
        slots.dedup_by_key(|slot| slot.0);
        for rank in (1..self.count).rev() {
            if slots.len() > most {
                slots.retain(|slot| slot.1 < rank);
            }
        }
        let (mut arcs, mut costs, mut least) = (ArcList::default(), Vec::new(), f64::INFINITY);
        for (number, _, slot) in slots {
            least = least.min(f64::from_bits(slot[0]));
            costs.clear();
            costs.extend(slot[FIELDS..].iter().copied().map(f64::from_bits));
            let (tail, head, upper) = ((slot[2] >> 32) as u32, slot[2] as u32, f64::from_bits(slot[3]));
            arcs.add(ArcView { number, tail, head, lower: 0.0, upper, costs: &costs });
        }
        (arcs, least)
    }
}
