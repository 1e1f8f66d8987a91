//! Arcs as a reader collects them.

use crate::data::network::{Network, validity};
use crate::error::Error;

/// The most arcs to make room for on a header's word. Beyond it, room grows as arcs arrive.
const TRUSTED_ARCS: usize = 1 << 20;

/// Arcs as a reader collects them, in the arrays that the network will keep.
#[derive(Default)]
pub(super) struct Arcs {
    pub ends: [Vec<u32>; 2],
    /// Up to the last that is not 0.
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub costs: Vec<f64>,
    /// The arcs that a header announced, and the costs of each.
    claimed: (usize, usize),
}

impl Arcs {
    pub fn reserve(&mut self, claimed: u64, objectives: usize) {
        self.claimed = (claimed as usize, objectives);
    }

    /// Doubles the room, but not past what was announced.
    #[cold]
    fn grow(&mut self) {
        let (claimed, objectives) = self.claimed;
        let arcs = claimed.saturating_sub(self.len()).min(self.len().max(TRUSTED_ARCS));
        self.ends.iter_mut().for_each(|ends| ends.reserve_exact(arcs));
        self.upper.reserve_exact(arcs);
        self.costs.reserve_exact(arcs * objectives);
    }

    pub fn len(&self) -> usize {
        self.upper.len()
    }

    /// Adds an arc but for its costs.
    #[inline(always)]
    pub fn push(&mut self, [tail, head]: [u32; 2], lower: f64, upper: f64) -> Result<(), String> {
        let upper = validity::bounds(lower, upper)?;
        if self.upper.len() == self.upper.capacity() {
            self.grow();
        }
        if lower != 0.0 {
            self.lower.resize(self.upper.len(), 0.0);
            self.lower.push(lower);
        }
        self.ends[0].push(tail);
        self.ends[1].push(head);
        self.upper.push(upper);
        Ok(())
    }

    pub fn into_network(mut self, objectives: Vec<String>, supply: Vec<f64>) -> Result<Network, Error> {
        if !self.lower.is_empty() {
            self.lower.resize(self.upper.len(), 0.0);
        }
        Network::assemble(objectives, supply, self.ends, [self.lower, self.upper], self.costs)
    }
}
