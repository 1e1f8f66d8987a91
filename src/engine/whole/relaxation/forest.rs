//! A spanning forest of the core, by its parents alone, which is quick to copy.

use crate::engine::whole::core::Core;
use crate::math::graph::NONE;

#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub parent: u32,
    pub link: u32,
    /// 1 if the link leads to the parent, and −1 if from it.
    pub sign: f32,
}

#[derive(Clone)]
pub(super) struct Forest(pub Vec<Branch>);

/// Scratch space for walks in a forest.
pub(super) struct Marks {
    stamps: Vec<u32>,
    stamp: u32,
    /// 1 for the nodes under the last cut, and 0 for the rest.
    pub inside: Vec<i8>,
}

impl Marks {
    pub fn new(nodes: usize) -> Self {
        Self { stamps: vec![0; nodes], stamp: 0, inside: vec![0; nodes] }
    }
}

impl Forest {
    pub fn new(core: &Core, links: &[u32]) -> Self {
        let branch = |(&link, node): (&u32, u32)| match core.links.get(link as usize) {
            Some(own) => {
                Branch { parent: own.tail + own.head - node, link, sign: if own.tail == node { 1.0 } else { -1.0 } }
            }
            None => Branch { parent: NONE, link: NONE, sign: 0.0 },
        };
        Self(links.iter().zip(0..).map(branch).collect())
    }

    /// Calls `visit(node, sign)` for the branches on the way from `from` to `to`, where the sign is what a unit sent that
    /// way adds to the branch's link.
    #[inline]
    pub fn path(&self, from: u32, to: u32, marks: &mut Marks, mut visit: impl FnMut(u32, f64)) {
        if marks.stamp == u32::MAX {
            *marks = Marks { inside: std::mem::take(&mut marks.inside), ..Marks::new(self.0.len()) };
        }
        marks.stamp += 1;
        // The two ends climb in turn, until one meets the other's track.
        let (mut ends, mut side) = ([from, to], 0);
        let top = loop {
            if ends[side] != NONE {
                if std::mem::replace(&mut marks.stamps[ends[side] as usize], marks.stamp) == marks.stamp {
                    break ends[side];
                }
                ends[side] = self.0[ends[side] as usize].parent;
            }
            side = 1 - side;
        };
        for (mut node, direction) in [(from, 1.0), (to, -1.0)] {
            while node != top {
                let branch = self.0[node as usize];
                visit(node, direction * f64::from(branch.sign));
                node = branch.parent;
            }
        }
    }

    /// The number of nodes under each, itself included.
    pub fn sizes(&self) -> Vec<u32> {
        let (mut sizes, mut waiting) = (vec![1; self.0.len()], vec![0; self.0.len()]);
        self.0.iter().filter(|branch| branch.parent != NONE).for_each(|branch| waiting[branch.parent as usize] += 1);
        for mut node in 0..self.0.len() {
            while waiting[node] == 0 && self.0[node].parent != NONE {
                let parent = self.0[node].parent as usize;
                (sizes[parent], waiting[parent], waiting[node]) =
                    (sizes[parent] + sizes[node], waiting[parent] - 1, NONE);
                node = parent;
            }
        }
        sizes
    }

    /// Marks the nodes under `top`, itself included.
    pub fn cut(&self, top: u32, marks: &mut Marks) {
        const UNKNOWN: i8 = -1;
        let inside = &mut marks.inside;
        inside.fill(UNKNOWN);
        inside[top as usize] = 1;
        for start in 0..self.0.len() as u32 {
            let mut node = start;
            while node != NONE && inside[node as usize] == UNKNOWN {
                node = self.0[node as usize].parent;
            }
            let (end, side) = (node, inside.get(node as usize).copied().unwrap_or(0));
            node = start;
            while node != end {
                inside[node as usize] = side;
                node = self.0[node as usize].parent;
            }
        }
    }

    /// Cuts the branch of `top`, and hangs what was under it from `node`, which is part of that, by a new branch.
    pub fn rehang(&mut self, top: u32, mut node: u32, mut branch: Branch) {
        loop {
            let old = std::mem::replace(&mut self.0[node as usize], branch);
            if node == top {
                return;
            }
            (node, branch) = (old.parent, Branch { parent: node, link: old.link, sign: -old.sign });
        }
    }
}
