//! The inner and outer approximations of a front, seen from the weights.
//!
//! Over the simplex of weights, `inner(w) = min_p w·p` for the known points `p` lies above the true
//! `least(w) = min_y w·y`. Both are concave, and `inner` is linear on each cell, so their difference is
//! greatest at a *corner*: a vertex of the polytope under `inner`. Each corner carries a value `outer`
//! that `least` is known to reach: exact once its weighted sum is solved, and until then interpolated
//! along the edge it was cut from, which concavity allows.
//!
//! Each point is raised by a random amount below [`JITTER`]. That keeps the polytope simple however many
//! points tie: a corner lies on exactly K facets and has K edges, and a cut needs no test of adjacency.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

/// Well above the round-off of heights near 1, and below any error that is reported.
pub(super) const JITTER: f64 = 1e-11;

/// The edge that leads straight down from a corner of the simplex.
const DOWN: u32 = u32::MAX;

/// A corner. It goes stale when a cut removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Corner {
    slot: u32,
    /// The facet that made it.
    born: u32,
}

#[derive(Clone, Copy)]
struct Heights {
    inner: f64,
    outer: f64,
    /// As in [`Corner`]; `DOWN` in a free slot.
    born: u32,
    solved: bool,
    /// The last facet that was found to cut it off.
    cut_by: u32,
}

/// What came of offering a point.
#[derive(PartialEq)]
pub(super) enum Cut {
    Made,
    /// The point is too little below the known ones.
    Shallow,
    /// There would be too many corners.
    TooLarge,
}

pub(super) struct Envelope {
    objectives: usize,
    heights: Vec<Heights>,
    /// K to a corner: its weights; its facets (below K, a weight is 0; from K on, a point); and the corner
    /// along the edge that leaves each facet.
    weights: Vec<f64>,
    facets: Vec<u32>,
    neighbours: Vec<u32>,
    free: Vec<u32>,
    most_corners: usize,
    /// A random key for each facet. Those of a set of facets add up to a name for the set.
    keys: Vec<u64>,
    random: fastrand::Rng,
    /// By the gap between the approximations.
    queue: BinaryHeap<(OrderedFloat<f64>, Corner)>,
    newest: u32,
}

impl Envelope {
    /// The envelope of one point, in a frame where the ideal point is 0. It will keep within `bytes`.
    pub fn new(point: &[f64], bytes: usize) -> Self {
        let (count, mut random) = (point.len() as u32, fastrand::Rng::with_seed(0));
        let pairs = || (0..count).flat_map(|corner| (0..count).map(move |other| (corner == other, other)));
        let heights = |&inner: &f64| Heights { inner, outer: 0.0, born: count, solved: true, cut_by: 0 };
        let mut envelope = Self {
            objectives: point.len(),
            heights: point.iter().map(heights).collect(),
            weights: pairs().map(|(own, _)| f64::from(own)).collect(),
            facets: pairs().map(|(own, other)| if own { count } else { other }).collect(),
            neighbours: pairs().map(|(own, other)| if own { DOWN } else { other }).collect(),
            free: Vec::new(),
            most_corners: bytes / (16 * point.len() + 64),
            keys: (0..=count).map(|_| random.u64(..)).collect(),
            random,
            queue: BinaryHeap::new(),
            newest: 0,
        };
        (0..count).for_each(|slot| envelope.enqueue(slot));
        envelope
    }

    fn span(&self, slot: u32) -> std::ops::Range<usize> {
        slot as usize * self.objectives..(slot as usize + 1) * self.objectives
    }

    fn is_live(&self, corner: Corner) -> bool {
        self.heights[corner.slot as usize].born == corner.born
    }

    fn enqueue(&mut self, slot: u32) {
        let Heights { inner, outer, born, .. } = self.heights[slot as usize];
        self.queue.push((OrderedFloat((inner - outer).max(0.0)), Corner { slot, born }));
    }

    pub fn weights(&self, corner: Corner) -> &[f64] {
        &self.weights[self.span(corner.slot)]
    }

    /// The points that are best at a corner, numbered in the order of their cuts.
    pub fn points(&self, corner: Corner) -> impl Iterator<Item = usize> {
        self.facets[self.span(corner.slot)].iter().filter_map(|&facet| (facet as usize).checked_sub(self.objectives))
    }

    /// The greatest gap between the approximations, and whether that corner's sum has been solved.
    pub fn widest(&mut self) -> (f64, bool) {
        while self.queue.peek().is_some_and(|&(_, corner)| !self.is_live(corner)) {
            self.queue.pop();
        }
        let top = self.queue.peek();
        top.map_or((0.0, true), |(gap, corner)| (gap.0, self.heights[corner.slot as usize].solved))
    }

    /// Takes the widest corner out of the queue, if it is unsolved and wider than `gap`.
    pub fn take_wider(&mut self, gap: f64) -> Option<Corner> {
        let (widest, solved) = self.widest();
        if widest > gap && !solved { self.queue.pop().map(|entry| entry.1) } else { None }
    }

    /// Returns a corner to the queue, with the point that minimizes its weighted sum if that was found.
    pub fn put_back(&mut self, corner: Corner, point: Option<&[f64]>) {
        if let Some(outer) = point.map(|point| self.height_of(point, corner.slot)) {
            let heights = &mut self.heights[corner.slot as usize];
            (heights.outer, heights.solved) = (outer, true);
        }
        self.enqueue(corner.slot);
    }

    fn height_of(&self, point: &[f64], slot: u32) -> f64 {
        self.weights[self.span(slot)].iter().zip(point).map(|(weight, value)| weight * value).sum()
    }

    /// How far a point lies below a corner.
    fn depth(&self, point: &[f64], slot: u32) -> f64 {
        self.heights[slot as usize].inner - self.height_of(point, slot)
    }

    /// Climbs to the corner that a point lies deepest below.
    fn deepest(&self, point: &[f64], mut slot: u32) -> u32 {
        loop {
            let around = self.neighbours[self.span(slot)].iter().filter(|&&next| next != DOWN);
            match around.map(|&next| (self.depth(point, next), next)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((depth, next)) if depth > self.depth(point, slot) => slot = next,
                _ => return slot,
            }
        }
    }

    /// Adds a point if it lies more than `depth` below some corner. That is sure to be noticed at the
    /// corner `near`, or at a corner of the simplex if none is given.
    pub fn cut(&mut self, point: &[f64], near: Option<Corner>, depth: f64) -> Cut {
        let start = match near {
            Some(corner) if self.is_live(corner) => corner.slot,
            Some(_) => self.newest,
            None => {
                let live = (0..self.heights.len() as u32).filter(|&slot| self.heights[slot as usize].born != DOWN);
                live.max_by(|&a, &b| self.depth(point, a).total_cmp(&self.depth(point, b))).unwrap_or(self.newest)
            }
        };
        let start = self.deepest(point, start);
        if self.depth(point, start) <= depth {
            return Cut::Shallow;
        }
        let jitter = JITTER * self.random.f64();
        let point: Vec<f64> = point.iter().map(|value| value + jitter).collect();
        let facet = self.keys.len() as u32;
        let (removed, edges) = self.cut_off(&point, start, facet);
        if self.heights.len() - self.free.len() + edges.len() > self.most_corners {
            removed.iter().for_each(|&slot| self.heights[slot as usize].cut_by = 0);
            return Cut::TooLarge;
        }
        self.keys.push(self.random.u64(..));
        let mut ridges = FxHashMap::default();
        for (slot, edge) in edges {
            self.newest = self.split(&point, slot, edge, facet);
            self.join_on_facet(self.newest, edge, &mut ridges);
            self.enqueue(self.newest);
        }
        removed.iter().for_each(|&slot| self.heights[slot as usize].born = DOWN);
        self.free.extend(removed);
        if self.queue.len() > 2 * self.heights.len() {
            self.queue.retain(|(_, corner)| self.heights[corner.slot as usize].born == corner.born);
        }
        Cut::Made
    }

    /// The corners above a point's facet, and the edges that lead from them to corners below it.
    fn cut_off(&mut self, point: &[f64], start: u32, facet: u32) -> (Vec<u32>, Vec<(u32, usize)>) {
        let (mut removed, mut edges) = (vec![start], Vec::new());
        self.heights[start as usize].cut_by = facet;
        let mut visited = 0;
        while let Some(&slot) = removed.get(visited) {
            visited += 1;
            for (edge, index) in self.span(slot).enumerate() {
                let next = self.neighbours[index];
                if next != DOWN && self.heights[next as usize].cut_by == facet {
                    continue;
                } else if next != DOWN && self.depth(point, next) > 0.0 {
                    self.heights[next as usize].cut_by = facet;
                    removed.push(next);
                } else {
                    edges.push((slot, edge));
                }
            }
        }
        (removed, edges)
    }

    /// Makes the corner where the facet meets an edge of a removed corner.
    fn split(&mut self, point: &[f64], old: u32, edge: usize, facet: u32) -> u32 {
        let (from, mut heights) = (self.span(old), self.heights[old as usize]);
        let slot = self.free.pop().unwrap_or_else(|| {
            self.heights.push(heights);
            self.weights.extend_from_within(from.clone());
            self.facets.extend_from_within(from.clone());
            self.neighbours.extend_from_within(from.clone());
            self.heights.len() as u32 - 1
        });
        let (to, kept) = (self.span(slot).start, self.neighbours[from.start + edge]);
        self.weights.copy_within(from.clone(), to);
        self.facets.copy_within(from, to);
        // An edge that round-off leaves without a partner leads back here.
        self.neighbours[to..][..self.objectives].fill(slot);
        (self.facets[to + edge], self.neighbours[to + edge]) = (facet, kept);
        if kept != DOWN {
            let (above, below) = (self.depth(point, old), self.depth(point, kept));
            let share = above / (above - below);
            for (offset, index) in self.span(kept).enumerate() {
                self.weights[to + offset] = (1.0 - share) * self.weights[to + offset] + share * self.weights[index];
            }
            heights.outer += share * (self.heights[kept as usize].outer - heights.outer);
            heights.solved = false;
            if let Some(back) = self.span(kept).find(|&index| self.neighbours[index] == old) {
                self.neighbours[back] = slot;
            }
        }
        self.heights[slot as usize] = Heights { inner: self.height_of(point, slot), born: facet, cut_by: 0, ..heights };
        slot
    }

    /// Joins a new corner to those made so far that share all but one of its facets.
    fn join_on_facet(&mut self, slot: u32, own: usize, ridges: &mut FxHashMap<u64, (u32, usize)>) {
        let key = |index: usize| self.keys[self.facets[index] as usize];
        let all = self.span(slot).fold(0, |name, index| name ^ key(index));
        let span = self.span(slot);
        for index in span.clone().filter(|&index| index != span.start + own) {
            let name = all ^ self.keys[self.facets[index] as usize];
            if let Some((other, back)) = ridges.remove(&name) {
                (self.neighbours[index], self.neighbours[back]) = (other, slot);
            } else {
                ridges.insert(name, (slot, index));
            }
        }
    }
}
