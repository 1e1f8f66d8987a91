//! Lanes by rule, which are worked out from the places whenever they are needed.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::list::{ArcList, ArcView};
use super::query::{Query, Receiver};
use super::rate::{Distance, Rate};
use super::summary::Summary;
use super::tree::{Heights, Reach, Tree, halves};
use crate::data::network::validity;
use crate::error::Error;
use crate::math::linalg::parallel;

/// The places that one thread searches from at a time.
const SEARCHES_PER_PART: usize = 256;
/// A cell is passed over for its distance only if it is this many times too far, which allows for round-off.
const DISTANCE_ERROR: f64 = 1.0 + 1e-12;
/// For the summary, a lane of this share of the greatest length stands for the shortest.
const SHORT_LANE: f64 = 1e-4;

pub(crate) struct Lanes {
    /// The coordinates of each node in turn, as they were given.
    pub places: Vec<f64>,
    pub dimension: usize,
    pub distance: Distance,
    /// One for each set of nodes that some rate starts or ends at.
    trees: Vec<Tree>,
    families: Vec<Family>,
    pub(super) summary: Summary,
}

/// The lanes of one rate. They are numbered from `first`, by the rank of the tail and then of the head, with gaps.
struct Family {
    /// Without its nodes.
    rate: Rate,
    trees: [usize; 2],
    first: u64,
    count: u64,
}

impl Lanes {
    pub(super) fn new(
        (nodes, objectives): (usize, usize),
        places: Vec<f64>,
        dimension: usize,
        distance: Distance,
        rates: impl IntoIterator<Item = Rate>,
    ) -> Result<Self, String> {
        if dimension == 0 || (distance == Distance::GreatCircle && dimension != 2) {
            return Err(format!("this distance cannot be taken between places with {dimension} coordinates"));
        } else if nodes.checked_mul(dimension) != Some(places.len()) {
            return Err(format!("{} coordinates for {nodes} nodes with {dimension} each", places.len()));
        }
        let (trees, families, summary) = (Vec::new(), Vec::new(), Summary::new(objectives));
        let mut lanes = Self { places, dimension, distance, trees, families, summary };
        let mut known = FxHashMap::default();
        for (index, mut rate) in rates.into_iter().enumerate() {
            let mut add = || {
                rate.tidy(objectives)?;
                let from = lanes.tree_of(std::mem::take(&mut rate.from), &mut known)?;
                let to = lanes.tree_of(std::mem::take(&mut rate.to), &mut known)?;
                lanes.add(rate.clone(), [from, to])
            };
            add().map_err(|cause| format!("rate at index {index}: {cause}"))?;
        }
        Ok(lanes)
    }

    fn tree_of(&mut self, mut nodes: Vec<usize>, known: &mut FxHashMap<Vec<usize>, usize>) -> Result<usize, String> {
        nodes.sort_unstable();
        nodes.dedup();
        let count = self.places.len() / self.dimension;
        match (known.get(&nodes), nodes.last()) {
            (Some(&tree), _) => return Ok(tree),
            (_, None) => return Err("it has no node at one end".into()),
            (_, Some(last)) if *last >= count => {
                return Err(format!("there is no node index {last} among {count} nodes"));
            }
            _ => {}
        }
        let mut embedded = Vec::new();
        for &node in &nodes {
            let (place, at) = (self.place(node as u32), |cause| format!("node at index {node}: {cause}"));
            place.iter().try_for_each(|&own| validity::amount(own, "coordinate").map(drop)).map_err(at)?;
            if self.distance == Distance::GreatCircle && place[1].abs() > 90.0 {
                return Err(at(format!("the latitude {} is beyond 90", place[1])));
            }
            self.distance.embed(place, &mut embedded);
        }
        let members = nodes.iter().map(|&node| node as u32).collect();
        self.trees.push(Tree::new(members, &embedded, embedded.len() / nodes.len()));
        known.insert(nodes, self.trees.len() - 1);
        Ok(self.trees.len() - 1)
    }

    fn add(&mut self, rate: Rate, trees: [usize; 2]) -> Result<(), String> {
        let [from, to] = trees.map(|tree| &self.trees[tree]);
        let longest = from.furthest(to, self.distance).min(rate.longest() / rate.detour);
        let shortest = (rate.min_distance / rate.detour).min(longest);
        for direct in [shortest, shortest.max(SHORT_LANE * longest), longest] {
            let costs: Result<Vec<f64>, _> = rate.costs(direct).map(|cost| validity::amount(cost, "cost")).collect();
            self.summary.note(rate.upper(), &costs?);
        }
        let count = self.count(&rate, from, to);
        self.summary.count += count;
        self.families.push(Family { rate, trees, first: self.span(), count });
        Ok(())
    }

    fn count(&self, rate: &Rate, from: &Tree, to: &Tree) -> u64 {
        let [few, many] = if from.len() <= to.len() { [from, to] } else { [to, from] };
        let loops = few.nodes.iter().filter(|node| rate.spans(0.0) && many.nodes.binary_search(node).is_ok()).count();
        if !rate.has_range() {
            return few.len() as u64 * many.len() as u64 - loops as u64;
        }
        let compare = |direct: f64| match rate.detour * direct {
            length if length < rate.min_distance => Ordering::Less,
            length if length > rate.longest() => Ordering::Greater,
            _ => Ordering::Equal,
        };
        let within = |position| many.count(self.distance, &few.place(position).collect::<Vec<_>>(), &compare) as u64;
        (0..few.len()).map(within).sum::<u64>() - loops as u64
    }

    /// What every lane's number is below.
    pub(super) fn span(&self) -> u64 {
        let pairs = |last: &Family| self.ends(last).iter().map(|tree| tree.len() as u64).product::<u64>();
        self.families.last().map_or(0, |last| last.first + pairs(last))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.places[..]) + self.trees.iter().map(Tree::bytes).sum::<usize>()
    }

    /// Each rate as it was given, with the number of its lanes.
    pub fn rates(&self) -> impl Iterator<Item = (Rate, u64)> {
        self.families.iter().map(|family| {
            let [from, to] = self.ends(family).map(|tree| tree.nodes.iter().map(|&node| node as usize).collect());
            (Rate { from, to, ..family.rate.clone() }, family.count)
        })
    }

    fn ends(&self, family: &Family) -> [&Tree; 2] {
        family.trees.map(|tree| &self.trees[tree])
    }

    fn place(&self, node: u32) -> &[f64] {
        &self.places[node as usize * self.dimension..][..self.dimension]
    }

    pub(super) fn mode(&self, number: u64) -> &str {
        &self.families[self.families.partition_point(|family| family.first <= number) - 1].rate.mode
    }

    /// Offers the lane between the nodes of these ranks, if there is one.
    #[inline]
    fn offer(&self, family: &Family, ranks: [usize; 2], spread: f64, receiver: &mut dyn FnMut(ArcView<'_>)) {
        let ([from, to], direct) = (self.ends(family), self.distance.of(spread));
        let (tail, head) = (from.nodes[ranks[0]], to.nodes[ranks[1]]);
        if tail != head && family.rate.spans(direct) {
            let number = family.first + ranks[0] as u64 * to.len() as u64 + ranks[1] as u64;
            let costs: SmallVec<[f64; 8]> = family.rate.costs(direct).collect();
            receiver(ArcView { number, tail, head, lower: 0.0, upper: family.rate.upper(), costs: &costs });
        }
    }

    fn spread(&self, first: &[f64], second: impl Iterator<Item = f64>) -> f64 {
        first.iter().zip(second).fold(0.0, |spread, (own, other)| spread + self.distance.term(own - other))
    }

    /// Offers every lane from one of these nodes to one of those.
    pub(super) fn between(&self, tails: &[u32], heads: &[u32], receiver: &mut dyn FnMut(ArcView<'_>)) {
        let (mut own, mut others) = (Vec::new(), Vec::new());
        heads.iter().for_each(|&head| self.distance.embed(self.place(head), &mut others));
        for family in &self.families {
            let [from, to] = self.ends(family);
            for (tail, from_rank) in tails.iter().filter_map(|tail| Some((*tail, from.nodes.binary_search(tail).ok()?)))
            {
                own.clear();
                self.distance.embed(self.place(tail), &mut own);
                for (head, other) in heads.iter().zip(others.chunks(own.len())) {
                    let Ok(to_rank) = to.nodes.binary_search(head) else { continue };
                    self.offer(family, [from_rank, to_rank], self.spread(&own, other.iter().copied()), receiver);
                }
            }
        }
    }

    /// Hands `visit` all lanes in order, with their labels: those of one rate from one node at a time.
    pub(super) fn each_block<E>(&self, mut visit: impl FnMut(&ArcList) -> Result<(), E>) -> Result<(), E> {
        let (mut own, mut others, mut arcs) = (Vec::new(), Vec::new(), ArcList::default());
        for family in &self.families {
            let [from, to] = self.ends(family);
            others.clear();
            to.nodes.iter().for_each(|&head| self.distance.embed(self.place(head), &mut others));
            for (from_rank, &tail) in from.nodes.iter().enumerate() {
                own.clear();
                arcs.clear();
                self.distance.embed(self.place(tail), &mut own);
                for (to_rank, other) in others.chunks(own.len()).enumerate() {
                    let spread = self.spread(&own, other.iter().copied());
                    self.offer(family, [from_rank, to_rank], spread, &mut |arc| {
                        _ = arcs.add(arc).label(&family.rate.mode)
                    });
                }
                visit(&arcs)?;
            }
        }
        Ok(())
    }

    /// Each tail searches the tree of the heads, and then each head that of the tails.
    pub(super) fn scan(&self, query: &Query<'_>, receiver: &Receiver<'_>) -> Result<(), Error> {
        let margin = query.margin(&self.summary.largest_costs());
        for side in (0..2).filter(|&side| !query.cutoffs[side].is_empty()) {
            let height = |side: usize, node: u32| [-query.from[node as usize], query.to[node as usize]][side];
            let is_searched = |tree: usize| self.families.iter().any(|family| family.trees[1 - side] == tree);
            let heights: Vec<Option<Heights>> = parallel::map(self.trees.iter().enumerate(), |(index, tree)| {
                is_searched(index).then(|| tree.heights(|node| height(1 - side, node)))
            });
            let starts = |family: &Family| (0..self.ends(family)[side].len()).step_by(SEARCHES_PER_PART);
            let parts = self.families.iter().flat_map(|family| starts(family).map(move |start| (family, start)));
            let ends = parallel::map(parts, |(family, start)| {
                query.control.check()?;
                let ([own, other], rate) = ([side, 1 - side].map(|end| self.ends(family)[end]), &family.rate);
                let heights = heights[family.trees[1 - side]].as_ref().expect("this tree is searched");
                let priced = |costs: &[f64]| costs.iter().zip(query.prices).map(|(a, b)| a * b).sum::<f64>();
                let (per_unit, per_distance) = (priced(&rate.per_unit), rate.detour * priced(&rate.per_distance));
                let (mut from, most_distance) = (Vec::new(), DISTANCE_ERROR * rate.longest() / rate.detour);
                for position in start..own.len().min(start + SEARCHES_PER_PART) {
                    let node = own.node(position);
                    let base = per_unit + height(side, node) - margin;
                    if base == f64::INFINITY {
                        continue;
                    }
                    from.clear();
                    from.extend(own.place(position));
                    let reach = Reach { distance: self.distance, from: &from, rate: per_distance, most_distance };
                    let cutoff = || query.cutoffs[side].at(node) - base;
                    other.search(heights, &reach, cutoff(), &mut |found, spread| {
                        let ranks = [own.order[position] as usize, other.order[found] as usize];
                        self.offer(family, [ranks[side], ranks[1 - side]], spread, &mut |arc| receiver(arc));
                        cutoff()
                    });
                }
                Ok(())
            });
            ends.into_iter().collect::<Result<(), _>>().map_err(Error::Stopped)?;
        }
        Ok(())
    }

    /// How many halvings leave single places in every tree.
    pub fn depth(&self) -> u32 {
        self.trees.iter().map(|tree| tree.len().next_power_of_two().trailing_zeros()).max().unwrap_or(0)
    }

    /// For each node, the one that stands for it in a coarser network. Nodes are merged if they are in the same trees,
    /// and after so many halvings still in the same cells. The one nearest to their mean stands for them.
    pub fn representatives(&self, depth: u32) -> Vec<u32> {
        let nodes = self.places.len() / self.dimension;
        let (mut group, mut groups) = (vec![0; nodes], 1);
        for tree in &self.trees {
            let mut cells = vec![(0..tree.len(), depth)];
            while let Some((range, depth)) = cells.pop() {
                if depth > 0 && range.len() > 1 {
                    cells.extend(halves(&range).map(|half| (half, depth - 1)));
                    continue;
                }
                let mut renamed = SmallVec::<[(u32, u32); 4]>::new();
                for node in range.map(|position| tree.node(position) as usize) {
                    let known = renamed.iter().find(|own| own.0 == group[node]).copied();
                    renamed.extend(known.is_none().then_some((group[node], groups)));
                    group[node] = known.map_or(groups, |known| known.1);
                    groups += u32::from(known.is_none());
                }
            }
        }
        let mut order: Vec<u32> = (0..nodes as u32).filter(|&node| group[node as usize] > 0).collect();
        order.sort_unstable_by_key(|&node| (group[node as usize], node));
        let (mut representative, mut mean) = (Vec::from_iter(0..nodes as u32), Vec::new());
        for members in order.chunk_by(|&a, &b| group[a as usize] == group[b as usize]) {
            let total = |axis: usize| members.iter().map(|&node| self.place(node)[axis]).sum::<f64>();
            mean.clear();
            mean.extend((0..self.dimension).map(|axis| total(axis) / members.len() as f64));
            let spread = |node: u32| self.spread(&mean, self.place(node).iter().copied());
            let nearest = members.iter().min_by(|&&a, &&b| spread(a).total_cmp(&spread(b)));
            members.iter().for_each(|&node| representative[node as usize] = *nearest.unwrap_or(&node));
        }
        representative
    }
}
