//! Implicit arcs: those that a network does not hold, and that a solve prices where they are.
//!
//! They are `lanes` by rule, or the `blocks` of a source. Each has a number of its own. A network may hold some of them
//! after all, as the network of a result does, and they are then no longer implicit.

mod blocks;
mod held;
mod lanes;
mod list;
mod query;
mod rate;
mod summary;
mod tree;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub use blocks::ArcSource;
use blocks::Blocks;
pub(crate) use lanes::Lanes;
pub use list::ArcList;
pub(crate) use list::ArcView;
pub(crate) use query::{Columns, Cutoffs, Query, Receiver};
pub use rate::{Distance, Rate};
pub(crate) use summary::Summary;

use super::{Network, validity};
use crate::control::Control;
use crate::error::Error;
use crate::math::tolerance::whole_number_error;

#[derive(Clone, Default)]
pub(crate) struct Implicit {
    parts: Vec<Part>,
    /// The numbers of those that the network holds, in the order of its last arcs.
    pub held: Vec<u64>,
    is_held: FxHashSet<u64>,
    /// Whether their capacities are rounded down, for whole flows.
    pub is_tightened: bool,
}

#[derive(Clone)]
struct Part {
    store: Arc<Store>,
    /// The number of its first arc.
    first: u64,
    /// The store's column for each of the network's objectives.
    columns: Vec<usize>,
}

enum Store {
    Lanes(Lanes),
    Blocks(Blocks),
}

impl Part {
    fn summary(&self) -> &Summary {
        match &*self.store {
            Store::Lanes(lanes) => &lanes.summary,
            Store::Blocks(blocks) => &blocks.summary,
        }
    }

    fn end(&self) -> u64 {
        self.first + if let Store::Lanes(lanes) = &*self.store { lanes.span() } else { self.summary().count }
    }
}

impl Implicit {
    /// Whether the network never had any.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Of all, also those that are held.
    pub fn summary(&self, objectives: usize) -> Summary {
        let mut summary = Summary::new(objectives);
        self.parts.iter().for_each(|part| summary.merge(part.summary(), part.columns.iter().copied()));
        summary.has_whole_capacities |= self.is_tightened;
        summary
    }

    /// The rules, if they make all of them, with the rates' column for each of the network's objectives.
    pub fn lanes(&self) -> Option<(&Lanes, &[usize])> {
        match &self.parts[..] {
            [only] if let Store::Lanes(lanes) = &*only.store => Some((lanes, &only.columns)),
            _ => None,
        }
    }

    /// The same for each set of rules in turn, and `None` in place of a source.
    pub fn all_lanes(&self) -> impl Iterator<Item = Option<(&Lanes, &[usize])>> {
        self.parts
            .iter()
            .map(|part| if let Store::Lanes(lanes) = &*part.store { Some((lanes, &part.columns[..])) } else { None })
    }

    pub fn bytes(&self) -> usize {
        let own = |part: &Part| if let Store::Lanes(lanes) = &*part.store { lanes.bytes() } else { 0 };
        self.parts.iter().map(own).sum::<usize>() + 8 * self.held.len() + 9 * self.is_held.capacity()
    }

    pub(super) fn select_objectives(&mut self, chosen: &[usize]) {
        self.parts.iter_mut().for_each(|part| part.columns = chosen.iter().map(|&k| part.columns[k]).collect());
    }

    /// Hands on a store's arc as the network has it, unless the network holds it.
    #[inline]
    fn present(&self, part: &Part, arc: ArcView<'_>, receiver: impl FnOnce(ArcView<'_>)) {
        let (number, costs) = (part.first + arc.number, part.columns.iter().map(|&column| arc.costs[column]));
        let upper = match arc.upper {
            upper if upper > validity::MAX_MAGNITUDE => f64::INFINITY,
            upper if self.is_tightened => (upper + whole_number_error(upper.abs())).floor(),
            upper => upper,
        };
        if !self.is_held.contains(&number) {
            receiver(ArcView { number, upper, costs: &costs.collect::<SmallVec<[f64; 8]>>(), ..arc });
        }
    }

    /// A pricing pass. A stop is an [`Error::Stopped`].
    pub fn scan(&self, query: &Query<'_>, receiver: &Receiver<'_>) -> Result<(), Error> {
        self.parts.iter().try_for_each(|part| {
            let mut prices = vec![0.0; part.summary().costs.len()];
            part.columns.iter().zip(query.prices).for_each(|(&column, &price)| prices[column] = price);
            let query = Query { prices: &prices, ..*query };
            let receiver = |arc: ArcView<'_>| self.present(part, arc, receiver);
            match &*part.store {
                Store::Lanes(lanes) => lanes.scan(&query, &receiver),
                Store::Blocks(blocks) => blocks.scan(&query, &receiver),
            }
        })
    }

    /// Offers every lane by rule from one of these nodes to one of those.
    pub fn lanes_between(&self, tails: &[u32], heads: &[u32], receiver: &mut dyn FnMut(ArcView<'_>)) {
        for part in &self.parts {
            if let Store::Lanes(lanes) = &*part.store {
                lanes.between(tails, heads, &mut |arc| self.present(part, arc, &mut *receiver));
            }
        }
    }

    /// Hands `visit` each arc in order, with its label, until it fails.
    pub fn each<E: From<Error>>(&self, mut visit: impl FnMut(ArcView<'_>, &str) -> Result<(), E>) -> Result<(), E> {
        self.parts.iter().try_for_each(|part| self.each_of(part, &mut visit))
    }

    fn each_of<E: From<Error>>(
        &self,
        part: &Part,
        visit: &mut impl FnMut(ArcView<'_>, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut of_block = |arcs: &ArcList| {
            (0..arcs.len()).try_for_each(|arc| {
                let (mut end, label) = (Ok(()), arcs.arc_label(arc).unwrap_or_default());
                self.present(part, arcs.get(arc), |arc| end = visit(arc, label));
                end
            })
        };
        let mut arcs = ArcList::default();
        match &*part.store {
            Store::Lanes(lanes) => lanes.each_block(of_block),
            Store::Blocks(blocks) => (0..blocks.blocks()).try_for_each(|block| {
                arcs.clear();
                blocks.read(block, &mut arcs)?;
                of_block(&arcs)
            }),
        }
    }

    /// Gives these arcs their labels.
    pub fn label(&self, arcs: &mut ArcList) -> Result<(), Error> {
        let mut order: Vec<usize> = (0..arcs.len()).collect();
        order.sort_unstable_by_key(|&arc| arcs.numbers[arc]);
        let (mut sorted, mut block, mut read) = (super::Labels::default(), ArcList::default(), None);
        for (place, number) in order.iter().map(|&arc| arcs.numbers[arc]).enumerate() {
            let part = &self.parts[self.parts.partition_point(|part| part.first <= number) - 1];
            match &*part.store {
                Store::Lanes(lanes) => sorted.set_last(place, lanes.mode(number - part.first)),
                Store::Blocks(blocks) if blocks.has_labels => {
                    let (wanted, within) = blocks.locate(number - part.first);
                    if read.replace((part.first, wanted)) != Some((part.first, wanted)) {
                        block.clear();
                        blocks.read(wanted, &mut block)?;
                    }
                    sorted.set_last(place, block.arc_label(within).unwrap_or_default());
                }
                Store::Blocks(_) => {}
            }
        }
        if !sorted.is_empty() {
            let mut places = vec![0; order.len()];
            order.into_iter().enumerate().for_each(|(place, arc)| places[arc] = place);
            arcs.labels = places.into_iter().map(|place| sorted.get(place).unwrap_or_default()).collect();
        }
        Ok(())
    }
}

impl PartialEq for Implicit {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Part, &Part)| {
            own.columns == other.columns
                && match (&*own.store, &*other.store) {
                    (Store::Lanes(own), Store::Lanes(other)) => {
                        let bits = |lanes: &Lanes| lanes.places.iter().map(|own| own.to_bits()).collect::<Vec<_>>();
                        own.distance == other.distance && bits(own) == bits(other) && own.rates().eq(other.rates())
                    }
                    _ => Arc::ptr_eq(&own.store, &other.store),
                }
        };
        (self.parts.len(), &self.held, self.is_tightened) == (other.parts.len(), &other.held, other.is_tightened)
            && self.parts.iter().zip(&other.parts).all(is_same)
    }
}

impl fmt::Debug for Implicit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Implicit").field("count", &self.summary(0).count).field("held", &self.held.len()).finish()
    }
}

impl Network {
    /// Adds lanes by rule, as implicit arcs. `places` has `dimension` coordinates for each node in turn. Those of a node
    /// that no rate names may be NaN.
    ///
    /// ```
    /// use flowfront::{Distance, Network, Rate, Settings};
    ///
    /// let nodes = Network::from_arrays(["cost"], vec![3.0, -1.0, -2.0], vec![], vec![], vec![])?;
    /// let places = vec![0.0, 0.0, 3.0, 4.0, 0.0, 1.0];
    /// let network = nodes.with_lanes(places, 2, Distance::Straight, [Rate::new([0], [1, 2], [10.0])])?;
    /// let solution = flowfront::solve(&network, &Settings::default())?.optimal().unwrap();
    /// assert_eq!(solution.values, [70.0]);
    /// assert_eq!((solution.implicit_arcs.ends(1), solution.flows[1]), ((0, 2), 2.0));
    /// # Ok::<(), flowfront::Error>(())
    /// ```
    pub fn with_lanes(
        self,
        places: Vec<f64>,
        dimension: usize,
        distance: Distance,
        rates: impl IntoIterator<Item = Rate>,
    ) -> Result<Self, Error> {
        let size = (self.node_count(), self.objectives.len());
        let lanes = Lanes::new(size, places, dimension, distance, rates).map_err(Error::Network)?;
        self.with_store(Store::Lanes(lanes), ArcList::default())
    }

    /// Adds the arcs of a source, as implicit arcs. It is read once here, to check them. Those with a lower bound other
    /// than 0 are held, after the network's own.
    pub fn with_arc_source(self, source: impl ArcSource) -> Result<Self, Error> {
        self.with_blocks(Box::new(source), &Control::new())
    }

    pub(crate) fn with_blocks(self, source: Box<dyn ArcSource>, control: &Control) -> Result<Self, Error> {
        let (blocks, bounded) = Blocks::new(source, self.node_count(), self.objectives.len(), control)?;
        self.with_store(Store::Blocks(blocks), bounded)
    }

    fn with_store(mut self, store: Store, mut held: ArcList) -> Result<Self, Error> {
        let first = self.implicit.parts.last().map_or(0, Part::end);
        self.implicit.parts.push(Part { store: store.into(), first, columns: (0..self.objectives.len()).collect() });
        held.numbers.iter_mut().for_each(|number| *number += first);
        self.hold(&held)?;
        self.agreeing_with_rules()
    }

    /// The number of implicit arcs, which [`arc_count`](Self::arc_count) leaves out.
    pub fn implicit_arc_count(&self) -> u64 {
        self.implicit.summary(0).count - self.implicit.held.len() as u64
    }

    /// Hands `visit` the ends of each arc, held or implicit. For a rate's lanes, which may be far too many, it gives just
    /// enough pairs to join all of the rate's nodes.
    pub(crate) fn each_pair(&self, mut visit: impl FnMut(u32, u32)) -> Result<(), Error> {
        self.tail.iter().zip(&self.head).for_each(|(&tail, &head)| visit(tail, head));
        self.implicit.parts.iter().try_for_each(|part| match &*part.store {
            Store::Lanes(lanes) => {
                for (Rate { from, to, .. }, _) in lanes.rates() {
                    from.iter().chain(&to).for_each(|&node| visit(from[0] as u32, node as u32));
                }
                Ok(())
            }
            Store::Blocks(_) => self.implicit.each_of(part, &mut |arc, _| {
                visit(arc.tail, arc.head);
                Ok(())
            }),
        })
    }

    /// The same network, holding these of its implicit arcs after its own. With a result's `implicit_arcs`, it has an arc
    /// for each of the result's flows.
    pub fn holding(&self, arcs: &ArcList) -> Result<Cow<'_, Self>, Error> {
        let mut network = Cow::Borrowed(self);
        if !arcs.is_empty() {
            network.to_mut().hold(arcs)?;
        }
        Ok(network)
    }

    /// The implicit arcs that join any of these pairs of nodes.
    pub fn implicit_arcs_between(&self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Result<ArcList, Error> {
        let is_node = |&(tail, head): &(usize, usize)| tail.max(head) < self.node_count();
        let pairs: FxHashSet<_> = pairs.into_iter().filter(is_node).map(|(a, b)| (a as u32, b as u32)).collect();
        let (implicit, mut found) = (&self.implicit, ArcList::default());
        pairs.iter().for_each(|&(tail, head)| implicit.lanes_between(&[tail], &[head], &mut |arc| _ = found.add(arc)));
        for part in implicit.parts.iter().filter(|part| matches!(*part.store, Store::Blocks(_))) {
            implicit.each_of(part, &mut |arc, _| {
                pairs.contains(&(arc.tail, arc.head)).then(|| found.add(arc));
                Ok::<(), Error>(())
            })?;
        }
        let mut arcs: Vec<ArcView> = found.iter().collect();
        arcs.sort_unstable_by_key(|arc| arc.number);
        let mut arcs = ArcList::from_iter(arcs);
        implicit.label(&mut arcs)?;
        Ok(arcs)
    }

    /// An ordinary network, which holds all the implicit arcs after its own.
    pub fn written_out(mut self) -> Result<Self, Error> {
        let count = self.arc_count() as u64 + self.implicit_arc_count();
        validity::size(0, count).map_err(Error::Network)?;
        let (implicit, mut arcs) = (std::mem::take(&mut self.implicit), ArcList::default());
        implicit.each(|arc, label| {
            arcs.push(arc.tail as usize, arc.head as usize, arc.lower, arc.upper, arc.costs).label(label);
            Ok::<(), Error>(())
        })?;
        self.append(&arcs);
        self.agreeing_with_rules()
    }

    pub(crate) fn hold(&mut self, arcs: &ArcList) -> Result<(), Error> {
        let (end, nodes) = (self.implicit.parts.last().map_or(0, Part::end), self.node_count());
        let is_own = arcs.numbers.len() == arcs.len()
            && arcs.cost.len() == arcs.len() * self.objectives.len()
            && arcs.tail.iter().chain(&arcs.head).all(|&node| (node as usize) < nodes)
            && arcs.numbers.iter().all(|&number| number < end && self.implicit.is_held.insert(number));
        if !is_own {
            return Err(Error::Network("these arcs are not among the network's implicit arcs".into()));
        }
        validity::size(0, (self.arc_count() + arcs.len()) as u64).map_err(Error::Network)?;
        self.implicit.held.extend(&arcs.numbers);
        self.append(arcs);
        Ok(())
    }

    /// Adds arcs that are known to be valid.
    pub(crate) fn append(&mut self, arcs: &ArcList) {
        fn extend<T: Copy>(own: &mut Vec<T>, more: &[T]) {
            own.reserve_exact(more.len());
            own.extend_from_slice(more);
        }
        let (first, count) = (self.arc_count(), self.arc_count() + arcs.len());
        if !(self.lower.is_empty() && arcs.lower.is_empty()) {
            self.lower.pad(first, 0.0);
            self.lower.extend(arcs.lower.iter().copied());
            self.lower.pad(count, 0.0);
        }
        extend(&mut self.tail, &arcs.tail);
        extend(&mut self.head, &arcs.head);
        self.upper.extend(arcs.upper.iter().copied());
        for (k, cost) in self.cost.iter_mut().enumerate() {
            cost.extend(arcs.cost.chunks_exact(self.objectives.len()).map(|costs| costs[k]));
        }
        (0..arcs.len()).for_each(|arc| self.labels.set_last(first + arc, arcs.arc_label(arc).unwrap_or_default()));
    }
}

// Released programs may hold a network across `catch_unwind`. A source is only ever read, and each read is checked.
impl std::panic::UnwindSafe for Implicit {}
impl std::panic::RefUnwindSafe for Implicit {}
