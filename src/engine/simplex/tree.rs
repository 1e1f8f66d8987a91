//! The basis tree.
//!
//! Every node hangs from a parent, and the roots of the forest hang from an artificial root by
//! artificial arcs. The nodes are threaded in preorder, so a subtree is a run of the thread.
//!
//! The tree is *strongly feasible*: every node can send some flow to the artificial root.
//! [`Tree::trace`] keeps it so by choosing the last blocking arc from the apex, which rules out cycling (Cunningham 1976).

use crate::math::lp::Sum;
use crate::math::packed::Packed;

/// An arc with a direction: its number when followed forwards, the bitwise complement when backwards.
pub(crate) type Link = i32;

/// The link from a root to the artificial root.
pub(super) const ARTIFICIAL: Link = Link::MAX;

/// The parent of the artificial root.
const NONE: u32 = u32::MAX;

#[inline]
pub(super) fn arc_of(link: Link) -> usize {
    (link ^ (link >> 31)) as usize
}

/// The cost of following a link.
#[inline]
pub(super) fn cost_of(link: Link, cost: &[f64]) -> f64 {
    f64::from(1 | (link >> 31)) * cost[arc_of(link)]
}

/// The same in one objective.
#[inline]
pub(super) fn packed_cost_of(link: Link, cost: &Packed) -> f64 {
    f64::from(1 | (link >> 31)) * cost.at(arc_of(link))
}

/// The arc from a node to its parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub link: Link,
    /// How much more can flow towards the parent.
    pub up: f64,
    /// How much more can flow from the parent.
    pub down: f64,
}

impl Branch {
    pub fn reversed(self) -> Self {
        Self { link: !self.link, up: self.down, down: self.up }
    }

    /// The flow on the arc, in the arc's own direction.
    pub fn flow(self) -> f64 {
        if self.link < 0 { self.up } else { self.down }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub branch: Branch,
    pub parent: u32,
    /// Nodes in the subtree.
    pub size: u32,
}

/// What limits the flow around the cycle that a non-tree arc closes.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub apex: u32,
    pub amount: f64,
    /// The node whose branch blocks, and whether the flow climbs it. `None` if the new arc blocks.
    pub blocked: Option<(u32, bool)>,
    /// Whether the flow would grow on two artificial arcs.
    pub unbalances: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    /// The network's nodes, then the artificial root.
    pub nodes: Vec<Node>,
    next: Vec<u32>,
    previous: Vec<u32>,
    /// The end of each subtree in the thread.
    last: Vec<u32>,
}

impl Tree {
    /// Threads nodes whose parents and branches are set. `order` has children before their parents.
    pub fn new(mut nodes: Vec<Node>, order: &[u32]) -> Self {
        let artificial_root = nodes.len();
        nodes.push(Node { branch: Branch { link: ARTIFICIAL, up: 0.0, down: 0.0 }, parent: NONE, size: 1 });
        let own = || (0..=artificial_root as u32).collect::<Vec<_>>();
        let mut tree = Self { nodes, next: own(), previous: own(), last: own() };
        for &node in order {
            let Node { parent, size, .. } = tree.nodes[node as usize];
            tree.nodes[parent as usize].size += size;
            tree.join(tree.last[parent as usize], node);
            tree.last[parent as usize] = tree.last[node as usize];
        }
        tree.join(tree.last[artificial_root], artificial_root as u32);
        tree
    }

    pub fn artificial_root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline]
    fn join(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// The nodes of a subtree, parents first.
    pub fn subtree(&self, root: u32) -> impl Iterator<Item = u32> {
        let thread = std::iter::successors(Some(root), |&node| Some(self.next[node as usize]));
        thread.take(self.nodes[root as usize].size as usize)
    }

    /// The nodes that hang from the artificial root.
    pub fn roots(&self) -> impl Iterator<Item = u32> {
        let artificial_root = self.artificial_root();
        (0..artificial_root).filter(move |&node| self.nodes[node as usize].parent == artificial_root)
    }

    /// Calls `visit(node, climbs)` for each branch on the path from `start` to `end`. Returns the apex.
    #[inline]
    pub fn path(&self, mut start: u32, mut end: u32, mut visit: impl FnMut(u32, bool)) -> u32 {
        while start != end {
            let (first, second) = (&self.nodes[start as usize], &self.nodes[end as usize]);
            if first.size < second.size {
                visit(start, true);
                start = first.parent;
            } else {
                visit(end, false);
                end = second.parent;
            }
        }
        start
    }

    /// The ratio test for sending up to `room` along a new arc and back through the tree.
    #[inline]
    pub fn trace(&self, from: u32, to: u32, room: f64) -> Cycle {
        let (mut up, mut down) = ((f64::INFINITY, NONE), (f64::INFINITY, NONE));
        let mut highest = [NONE; 2];
        let apex = self.path(to, from, |node, climbs| {
            let branch = &self.nodes[node as usize].branch;
            highest[usize::from(climbs)] = node;
            if climbs && branch.up <= up.0 {
                up = (branch.up, node);
            } else if !climbs && branch.down < down.0 {
                down = (branch.down, node);
            }
        });
        let (amount, blocked) = if up.0 <= room.min(down.0) {
            (up.0, Some((up.1, true)))
        } else if room <= down.0 {
            (room, None)
        } else {
            (down.0, Some((down.1, false)))
        };
        let unbalances = apex == self.artificial_root() && self.lacks(highest[0]) && !self.lacks(highest[1]);
        Cycle { apex, amount, blocked, unbalances }
    }

    /// Whether this root draws flow from the artificial root.
    pub fn lacks(&self, root: u32) -> bool {
        self.nodes[root as usize].branch.down == f64::INFINITY
    }

    /// Sends `amount` up from `node` to its ancestor `apex`; a negative amount comes down.
    #[inline]
    pub fn send(&mut self, mut node: u32, apex: u32, amount: f64) {
        while node != apex {
            let Node { branch, parent, .. } = &mut self.nodes[node as usize];
            branch.up -= amount;
            branch.down += amount;
            node = *parent;
        }
    }

    /// Cuts the branch of `cut`, and hangs its subtree from `anchor` by `branch` at its node `hook`.
    /// `apex` is the lowest common ancestor of `hook` and `anchor`.
    pub fn rehang(&mut self, cut: u32, hook: u32, anchor: u32, apex: u32, branch: Branch) {
        let Node { parent: old_parent, size: moved, .. } = self.nodes[cut as usize];
        let (before, old_last) = (self.previous[cut as usize], self.last[cut as usize]);
        let end = self.reverse_stem(cut, hook, Node { branch, parent: anchor, size: moved });
        self.replace_last(old_parent, old_last, before);
        self.resize(old_parent, apex, moved.wrapping_neg());
        self.resize(anchor, apex, moved);
        self.join(end, self.next[anchor as usize]);
        self.join(anchor, hook);
        self.replace_last(anchor, anchor, end);
    }

    /// Takes the subtree of `cut` out of the thread and makes `hook` its root. Returns its new end.
    fn reverse_stem(&mut self, cut: u32, hook: u32, hooked: Node) -> u32 {
        let before = self.previous[cut as usize];
        let mut child = hook;
        let mut old = std::mem::replace(&mut self.nodes[hook as usize], hooked);
        let (mut child_before, mut child_last) = (self.previous[hook as usize], self.last[hook as usize]);
        let (mut end, mut child_after) = (child_last, self.next[child_last as usize]);
        while child != cut {
            // The parent follows with what came before the child, then with what came after it.
            let parent = old.parent;
            let (parent_before, parent_last) = (self.previous[parent as usize], self.last[parent as usize]);
            self.join(end, parent);
            end = child_before;
            if parent_last != child_last {
                self.join(end, child_after);
                (end, child_after) = (parent_last, self.next[parent_last as usize]);
            }
            let reversed = Node { branch: old.branch.reversed(), parent: child, size: hooked.size - old.size };
            old = std::mem::replace(&mut self.nodes[parent as usize], reversed);
            (child, child_before, child_last) = (parent, parent_before, parent_last);
        }
        self.join(before, child_after);
        while child != hooked.parent {
            self.last[child as usize] = end;
            child = self.nodes[child as usize].parent;
        }
        end
    }

    fn replace_last(&mut self, mut node: u32, old: u32, new: u32) {
        while node != NONE && self.last[node as usize] == old {
            self.last[node as usize] = new;
            node = self.nodes[node as usize].parent;
        }
    }

    fn resize(&mut self, mut node: u32, apex: u32, change: u32) {
        while node != apex {
            let Node { size, parent, .. } = &mut self.nodes[node as usize];
            *size = size.wrapping_add(change);
            node = *parent;
        }
    }

    /// Whether a subtree has no more nodes than lie outside it.
    #[inline]
    pub fn is_smaller_side(&self, root: u32) -> bool {
        2 * self.nodes[root as usize].size as usize <= self.nodes.len()
    }

    /// Visits the subtree, or all other nodes if they are fewer, and gives their number.
    ///
    /// Following the thread is bound by memory latency, so it is followed from both ends at once.
    #[inline]
    pub fn visit_smaller_side(&self, root: u32, mut visit: impl FnMut(usize)) -> usize {
        let (size, last) = (self.nodes[root as usize].size, self.last[root as usize]);
        let (mut ahead, mut behind, count) = if self.is_smaller_side(root) {
            (root, last, size)
        } else {
            (self.next[last as usize], self.previous[root as usize], self.nodes.len() as u32 - size)
        };
        for _ in 0..count / 2 {
            visit(ahead as usize);
            visit(behind as usize);
            (ahead, behind) = (self.next[ahead as usize], self.previous[behind as usize]);
        }
        if count % 2 == 1 {
            visit(ahead as usize);
        }
        count as usize
    }

    /// Gives every tree arc reduced cost 0, keeping the differences between the roots' potentials, and
    /// makes the potential of `centre` 0. Each result is right to its own last bit, with the rest in
    /// `low`, however large the costs on the way to it.
    pub fn set_potentials(&self, cost: impl Fn(Link) -> f64, centre: usize, potential: &mut [f64], low: &mut [f64]) {
        let artificial_root = self.artificial_root();
        for node in self.subtree(artificial_root).skip(1) {
            let Node { branch, parent, .. } = self.nodes[node as usize];
            if parent != artificial_root {
                let above = Sum { rounded: potential[parent as usize], lost: low[parent as usize] };
                let sum = above.plus(cost(branch.link));
                (potential[node as usize], low[node as usize]) = (sum.rounded, sum.lost);
            }
        }
        let shift = Sum { rounded: -potential[centre], lost: -low[centre] };
        for (high, low) in potential.iter_mut().zip(low) {
            let shifted = Sum { rounded: *high, lost: *low }.plus_sum(shift);
            let tidy = Sum::from(shifted.rounded).plus(shifted.lost);
            (*high, *low) = (tidy.rounded, tidy.lost);
        }
    }
}
