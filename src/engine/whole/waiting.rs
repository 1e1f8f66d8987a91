//! The nodes of a depth-first search that wait their turn.
//!
//! A node keeps its parent's basis while memory allows. Otherwise it is rebuilt in its turn, by replaying the branches
//! that lead to it on the last basis that was kept.

use super::relaxation::{Branching, Relaxation, State};

struct Node<T> {
    parent: Option<Box<State>>,
    /// The number of branches that lead to its parent.
    depth: usize,
    branch: Branching,
    open: T,
    bytes: usize,
}

pub(super) struct Waiting<T> {
    /// Each is a child of a node on `path`. The first has a basis.
    nodes: Vec<Node<T>>,
    /// The branches that lead to the node in hand.
    path: Vec<Branching>,
    bytes: usize,
}

impl<T> Waiting<T> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), path: Vec::new(), bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + size_of_val(&self.path[..])
    }

    /// Adds a child of the node in hand, and returns whether it has kept the basis. `open` holds `bytes`.
    pub fn push(&mut self, state: &State, basis_fits: bool, branch: Branching, open: T, bytes: usize) -> bool {
        let parent = (basis_fits || self.nodes.is_empty()).then(|| Box::new(state.clone()));
        let (is_kept, bytes) =
            (parent.is_some(), bytes + size_of::<Node<T>>() + parent.as_deref().map_or(0, State::bytes));
        self.nodes.push(Node { parent, depth: self.path.len(), branch, open, bytes });
        self.bytes += bytes;
        is_kept
    }

    /// Goes on to a child of the node in hand.
    pub fn descend(&mut self, branch: Branching, state: &mut State) {
        branch.apply(state);
        self.path.push(branch);
    }

    /// Makes the last node that waits the one in hand.
    pub fn pop(&mut self, relaxation: &mut Relaxation<'_>) -> Option<T> {
        loop {
            let Node { parent, depth, branch, open, bytes } = self.nodes.pop()?;
            self.bytes -= bytes;
            self.path.truncate(depth);
            if let Some(parent) = parent {
                relaxation.state = *parent;
                self.descend(branch, &mut relaxation.state);
                return Some(open);
            }
            self.path.push(branch);
            let kept = self.nodes.iter().rev().find_map(|node| Some((node.parent.as_deref()?, node.depth)));
            let (kept, from) = kept.expect("the first node has a basis");
            if relaxation.replay(kept, &self.path[from..]) {
                return Some(open);
            }
        }
    }
}
