//! The variables of the relaxation, and the bounds and basis that a node of the search has for them.

use super::forest::Forest;

/// A column that is no link: each `y`, then α and each `s`, then a fixed one for each row that the first basis is made of.
#[derive(Clone, Copy)]
pub(super) struct Logical {
    /// While it is not basic.
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_basic: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    Link(u32),
    Logical(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub whole: f64,
    pub lower: f64,
    pub upper: f64,
}

/// A link that is not basic, and not fixed.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub link: u32,
    pub tail: u32,
    pub head: u32,
    /// Whether its flow can fall, and whether it can rise.
    pub moves: [bool; 2],
}

/// A basic variable: the branch of a node, or the column at a place of the basis.
#[derive(Clone, Copy)]
pub(super) enum Basic {
    Branch(u32),
    Place(usize),
}

/// A variable that is not basic: a candidate by its position, or a logical one.
#[derive(Clone, Copy)]
pub(super) enum Entering {
    Candidate(usize),
    Logical(usize),
}

/// All that a node of the search has of its own.
#[derive(Clone)]
pub(crate) struct State {
    pub(super) flows: Vec<Flow>,
    /// The objectives' values at the whole circulation.
    pub(super) values: Vec<f64>,
    pub(super) forest: Forest,
    pub(super) candidates: Vec<Candidate>,
    /// Candidate by candidate, the costs of its cycle.
    pub(super) cycle_costs: Vec<f64>,
    pub(super) basics: Vec<Column>,
    /// The same for the basic columns that are links.
    pub(super) basic_costs: Vec<f64>,
    pub(super) logicals: Vec<Logical>,
}

impl State {
    pub fn bytes(&self) -> usize {
        /// The struct itself, and the lists that have an entry a row.
        const FIXED_BYTES: usize = 500;
        size_of_val(&self.flows[..])
            + size_of_val(&self.forest.0[..])
            + size_of_val(&self.candidates[..])
            + 8 * self.cycle_costs.len()
            + FIXED_BYTES
    }
}

/// One side of a branch on a link: its flow is at most `below`, or above it.
#[derive(Clone, Copy)]
pub(crate) struct Branching {
    pub(super) link: u32,
    pub(super) is_upper: bool,
    pub(super) below: f64,
}

impl Branching {
    /// Confines a state to it, and returns whether the link has any flow left to take.
    pub fn apply(self, state: &mut State) -> bool {
        let own = &mut state.flows[self.link as usize];
        match self.is_upper {
            true => own.lower = own.lower.max(self.below + 1.0),
            false => own.upper = own.upper.min(self.below),
        }
        own.lower <= own.upper
    }
}
