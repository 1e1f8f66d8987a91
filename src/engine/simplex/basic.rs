//! A basic flow: a tree, with every other arc at a bound.

use super::tree::{ARTIFICIAL, Branch, Cycle, Link, Tree, arc_of};
use crate::math::lp::FlowProblem;

/// Where an arc's flow is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Empty,
    Full,
    /// In the tree, or superbasic between its bounds.
    Basic,
    /// Held at 0 for the sake of an earlier objective.
    HeldEmpty,
    /// Held at capacity likewise.
    HeldFull,
}

impl State {
    /// The direction in which the flow may change. NaN if it may not, so that no comparison selects it.
    #[inline]
    pub fn sign(self) -> f64 {
        [1.0, -1.0, f64::NAN, f64::NAN, f64::NAN][self as usize]
    }

    pub fn is_full(self) -> bool {
        matches!(self, Self::Full | Self::HeldFull)
    }

    pub fn held(self) -> Self {
        match self {
            Self::Empty => Self::HeldEmpty,
            Self::Full => Self::HeldFull,
            other => other,
        }
    }

    pub fn released(self) -> Self {
        match self {
            Self::HeldEmpty => Self::Empty,
            Self::HeldFull => Self::Full,
            other => other,
        }
    }

    /// The state of an arc that can be followed along `link` and not against it.
    pub fn open_along(link: Link) -> Self {
        if link < 0 { Self::Full } else { Self::Empty }
    }
}

/// A link with its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub link: Link,
    pub from: u32,
    pub to: u32,
}

impl Edge {
    #[inline]
    pub fn new(problem: &FlowProblem, link: Link) -> Self {
        let arc = arc_of(link);
        let (tail, head) = (problem.tail[arc], problem.head[arc]);
        if link < 0 { Self { link, from: head, to: tail } } else { Self { link, from: tail, to: head } }
    }
}

/// What a pivot did to the tree.
pub(super) struct Exchange {
    /// The direction in which the arc that blocked can now be followed. `None` if it was artificial.
    pub left: Option<Link>,
    /// The root of the subtree that moved, and the multiple (±1) of the entering reduced cost by which
    /// the potentials of [`Tree::visit_smaller_side`] rise. `None` if the entering arc itself blocked.
    pub moved: Option<(u32, f64)>,
}

#[derive(Clone)]
pub(super) struct BasicFlow<'a> {
    pub problem: &'a FlowProblem,
    pub tree: Tree,
    pub state: Vec<State>,
    /// Basic arcs outside the tree, with their flows.
    pub superbasic: Vec<(u32, f64)>,
    /// A flow this small may be round-off. It is 0 while all amounts are whole.
    pub negligible: f64,
}

impl BasicFlow<'_> {
    /// The direction in which an arc at a bound can be followed.
    #[inline]
    pub fn open_edge(&self, arc: usize) -> Edge {
        Edge::new(self.problem, if self.state[arc].is_full() { !(arc as Link) } else { arc as Link })
    }

    /// The room ahead (`up`) and behind (`down`) on an edge whose arc is at a bound.
    #[inline]
    pub fn open_branch(&self, edge: Edge) -> Branch {
        Branch { link: edge.link, up: self.problem.capacity.at(arc_of(edge.link)), down: 0.0 }
    }

    /// Sends the cycle's amount along `edge`, whose room is `branch`, and swaps it for the blocking arc.
    #[inline]
    pub fn pivot(&mut self, edge: Edge, mut branch: Branch, cycle: Cycle) -> Exchange {
        if cycle.amount > 0.0 {
            self.tree.send(edge.to, cycle.apex, cycle.amount);
            self.tree.send(edge.from, cycle.apex, -cycle.amount);
            branch.up -= cycle.amount;
            branch.down += cycle.amount;
        }
        match cycle.blocked {
            Some((node, climbs)) => self.exchange(edge, branch, cycle.apex, (node, climbs), climbs),
            None => {
                self.state[arc_of(edge.link)] = State::open_along(!edge.link);
                Exchange { left: Some(!edge.link), moved: None }
            }
        }
    }

    /// Puts `edge` in the tree in place of the branch of `node`, which the edge's cycle `climbs` or
    /// descends. The branch has no room left upwards if `spent_up`, and else none downwards.
    #[inline]
    pub fn exchange(
        &mut self,
        edge: Edge,
        branch: Branch,
        apex: u32,
        (node, climbs): (u32, bool),
        spent_up: bool,
    ) -> Exchange {
        let link = self.tree.nodes[node as usize].branch.link;
        let left = (link != ARTIFICIAL).then_some(if spent_up { !link } else { link });
        if let Some(left) = left {
            self.state[arc_of(left)] = State::open_along(left);
        }
        self.state[arc_of(edge.link)] = State::Basic;
        let (hook, anchor, branch, rise) =
            if climbs { (edge.to, edge.from, branch.reversed(), -1.0) } else { (edge.from, edge.to, branch, 1.0) };
        self.tree.rehang(node, hook, anchor, apex, branch);
        Exchange { left, moved: Some((hook, if self.tree.is_smaller_side(hook) { rise } else { -rise })) }
    }

    /// The flow on every arc.
    pub fn flow(&self) -> Vec<f64> {
        let capacity = &self.problem.capacity;
        let at_bound = |(arc, state): (usize, &State)| if state.is_full() { capacity.at(arc) } else { 0.0 };
        let mut flow: Vec<f64> = self.state.iter().enumerate().map(at_bound).collect();
        for node in self.tree.nodes.iter().filter(|node| node.branch.link != ARTIFICIAL) {
            let arc = arc_of(node.branch.link);
            flow[arc] = node.branch.flow().min(capacity.at(arc));
        }
        for &(arc, amount) in &self.superbasic {
            flow[arc as usize] = amount;
        }
        flow
    }
}
