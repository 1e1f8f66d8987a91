//! Arcs as a reader collects them.

use super::draft::Draft;
use super::limits;
use super::options::ReadOptions;
use super::spool::{Size, Spool};
use super::text::lines::Fault;
use crate::data::network::implicit::Columns;
use crate::data::network::{Labels, Network, validity};
use crate::error::Error;

/// The most arcs to make room for on a header's word. Beyond it, room grows as arcs arrive.
const TRUSTED_ARCS: usize = 1 << 20;

/// Arcs as a reader collects them, in the arrays that the network will keep, or on their way to a spool.
#[derive(Default)]
pub(super) struct Arcs {
    pub ends: [Vec<u32>; 2],
    /// Up to the last that is not 0.
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub costs: Vec<f64>,
    labels: Labels,
    spool: Option<Spool>,
    /// The arcs that have left the arrays for it.
    spooled: usize,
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
        self.spooled + self.upper.len()
    }

    /// Labels the last arc.
    #[inline]
    pub fn label(&mut self, label: &str) {
        self.labels.set_last(self.upper.len() - 1, label);
    }

    /// Sends the arcs so far and all later ones to a spool.
    pub fn start_spool(&mut self, options: &ReadOptions) -> Result<(), Error> {
        self.spool = Some(Spool::new(options)?);
        self.flush(options)?;
        *self = Self { spool: self.spool.take(), spooled: self.spooled, ..Self::default() };
        Ok(())
    }

    /// Spools the arcs if it is time, and checks the limits on those held. A reader calls it once for each block.
    #[cold]
    pub fn make_room(&mut self, nodes: usize, objectives: usize, options: &ReadOptions) -> Result<(), Fault> {
        let (arcs, extra) = (self.len().max(self.claimed.0), self.labels.bytes() + 8 * self.lower.len());
        if self.spool.is_none() && options.spools(Size { nodes, arcs, objectives, extra }) {
            self.start_spool(options)?;
        }
        self.flush(options)?;
        let held = if self.spool.is_some() { 0 } else { arcs as u64 };
        validity::size(nodes as u64, held)?;
        Ok(limits::memory(limits::network_bytes(nodes as u64, held, objectives), options.memory_limit)?)
    }

    /// Moves the arcs in the arrays to the spool, if there is one.
    pub fn flush(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let Self { ends: [tail, head], lower, upper, costs, labels, spool: Some(spool), .. } = self else {
            return Ok(());
        };
        spool.append(&Columns { first: 0, tail, head, lower, upper, cost: costs }, labels, options)?;
        self.spooled += upper.len();
        [tail, head].into_iter().for_each(Vec::clear);
        [lower, upper, costs].into_iter().for_each(Vec::clear);
        labels.set_last(0, "");
        Ok(())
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
        let network = Network::assemble(objectives, supply, self.ends, [self.lower, self.upper], self.costs)?;
        Ok(Network { labels: self.labels, ..network })
    }

    /// The same where the arcs may be spooled.
    pub fn into_draft(
        mut self,
        objectives: Vec<String>,
        supply: Vec<f64>,
        options: &ReadOptions,
    ) -> Result<Draft, Error> {
        self.flush(options)?;
        let spool = self.spool.take();
        Ok(Draft { spool, ..Draft::new(self.into_network(objectives, supply)?) })
    }
}
