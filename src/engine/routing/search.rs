//! Dijkstra's method, with a 4-ary heap, until the last sink is reached.

use crate::model::products::{Links, NONE};

#[derive(Clone, Copy)]
struct Label {
    distance: f64,
    arc: u32,
    is_sink: bool,
}

const UNREACHED: Label = Label { distance: f64::INFINITY, arc: NONE, is_sink: false };

/// Larger than any key. The heap ends with a few, so that every entry has four children to compare.
const LAST: (u64, u32) = (u64::MAX, 0);

pub(super) struct Search {
    labels: Vec<Label>,
    /// The bits of a distance, which are in its order, and a node. An entry is stale once its node is nearer.
    heap: Vec<(u64, u32)>,
    len: usize,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![UNREACHED; nodes], heap: Vec::new(), len: 0 }
    }

    pub fn distance(&self, node: u32) -> f64 {
        self.labels[node as usize].distance
    }

    pub fn last_arc(&self, node: u32) -> u32 {
        self.labels[node as usize].arc
    }

    /// No length may be negative.
    pub fn run(&mut self, links: &Links, origin: u32, sinks: impl Iterator<Item = u32>) {
        self.labels.fill(UNREACHED);
        self.heap.clear();
        self.len = 0;
        let mut waiting = sinks.map(|sink| self.labels[sink as usize].is_sink = true).count();
        self.labels[origin as usize].distance = 0.0;
        self.push(0, origin);
        while waiting > 0 && self.len > 0 {
            let (key, node) = self.pop();
            let Label { distance, is_sink, .. } = self.labels[node as usize];
            if key != distance.to_bits() {
                continue;
            }
            waiting -= usize::from(is_sink);
            for link in links.from(node as usize) {
                let (reached, label) = (distance + link.length, &mut self.labels[link.head as usize]);
                if reached < label.distance {
                    (label.distance, label.arc) = (reached, link.arc);
                    self.push(reached.to_bits(), link.head);
                }
            }
        }
    }

    #[inline]
    fn push(&mut self, key: u64, node: u32) {
        let mut place = self.len;
        self.len += 1;
        if self.heap.len() < self.len + 4 {
            self.heap.resize(2 * self.len + 4, LAST);
        }
        while place > 0 && self.heap[(place - 1) / 4].0 > key {
            self.heap[place] = self.heap[(place - 1) / 4];
            place = (place - 1) / 4;
        }
        self.heap[place] = (key, node);
    }

    #[inline(always)]
    fn pop(&mut self) -> (u64, u32) {
        self.len -= 1;
        let top = self.heap[0];
        let moved = std::mem::replace(&mut self.heap[self.len], LAST);
        let mut place = 0;
        while 4 * place + 1 < self.len {
            let children = &self.heap[4 * place + 1..][..4];
            let pair = |first: usize| first + usize::from(children[first + 1].0 < children[first].0);
            let (left, right) = (pair(0), pair(2));
            let least = std::hint::select_unpredictable(children[right].0 < children[left].0, right, left);
            if children[least].0 >= moved.0 {
                break;
            }
            self.heap[place] = children[least];
            place = 4 * place + 1 + least;
        }
        if self.len > 0 {
            self.heap[place] = moved;
        }
        top
    }
}
