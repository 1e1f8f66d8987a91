//! Choosing between tree + diagonal and approximate Cholesky by counted work, so that runs repeat.
//!
//! The tree gets as many iterations as would pay for the factor. If it needs more, the factor takes
//! over, and the tree is tried again once the factor's own work shows that the weights have changed.

/// Work is counted in arcs of an edge-list product. These ratios were measured on grids and roads.
const TREE_NODE: f64 = 10.0;
const FACTOR_ENTRY: f64 = 2.0;
const FACTOR_EDGE: f64 = 25.0;

/// The share of an iteration's work that one solve takes, and an iteration's PCG count with the factor.
const SOLVE_SHARE: f64 = 0.4;
const FACTOR_ITERATIONS: f64 = 20.0;

/// Up to this many arcs a node, as on grids and roads, the tree nearly always fails on the first weights.
const SPARSE_DEGREE: f64 = 4.5;

/// The first guess at the factor's entries, on such a graph and on any other.
const FILL_A_NODE: f64 = 7.0;
const FILL_AN_ARC: f64 = 6.0;

/// The tree is tried again when the factor's work has fallen to this share of what it first was, or passes this multiple of
/// what the tree was allowed.
const RETRY_BELOW: f64 = 0.5;
const RETRY_ABOVE: f64 = 2.0;

pub fn is_sparse(nodes: usize, arcs: usize) -> bool {
    arcs as f64 <= SPARSE_DEGREE * nodes as f64
}

/// Why the factor is in use.
struct Failure {
    /// The work that the tree was allowed, and the iterations that it wasted.
    allowed: f64,
    wasted: usize,
    /// The factor's work in its first iteration.
    first: Option<f64>,
}

pub struct Auto {
    arcs: f64,
    nodes: f64,
    /// The work of an interior point iteration with the factor: last counted, or else a guess.
    factor_work: f64,
    failure: Option<Failure>,
}

impl Auto {
    pub fn new(nodes: usize, arcs: usize) -> Self {
        let (sparse, nodes, arcs) = (is_sparse(nodes, arcs), nodes as f64, arcs as f64);
        let fill = if sparse { FILL_A_NODE * nodes } else { FILL_AN_ARC * arcs };
        let factor_work = FACTOR_EDGE * fill + FACTOR_ITERATIONS * (arcs + FACTOR_ENTRY * fill);
        let failure = sparse.then_some(Failure { allowed: factor_work, wasted: 0, first: None });
        Self { arcs, nodes, factor_work, failure }
    }

    /// Starts with the tree or with the factor, as a run on a similar graph ended.
    pub fn begin_with(&mut self, tree: bool) {
        self.failure = (!tree).then_some(Failure { allowed: self.factor_work, wasted: 0, first: None });
    }

    pub fn wants_factor(&self) -> bool {
        self.failure.is_some()
    }

    /// The iterations that one solve with the tree may take.
    pub fn tree_budget(&self) -> usize {
        (SOLVE_SHARE * self.factor_work / (self.arcs + TREE_NODE * self.nodes)).ceil() as usize
    }

    /// The tree has failed, after `wasted` iterations with the current matrix.
    pub fn tree_failed(&mut self, wasted: usize) {
        self.failure = Some(Failure { allowed: self.factor_work, wasted, first: None });
    }

    /// Counts an interior point iteration that ended with the factor.
    pub fn count(&mut self, handled: usize, entries: usize, iterations: usize) {
        let Some(Failure { allowed, wasted, first }) = &mut self.failure else { return };
        let iterations = (iterations - std::mem::take(wasted)) as f64;
        let work = FACTOR_EDGE * handled as f64 + iterations * (self.arcs + FACTOR_ENTRY * entries as f64);
        if work > RETRY_ABOVE * *allowed || work < RETRY_BELOW * *first.get_or_insert(work) {
            self.failure = None;
        }
        self.factor_work = work;
    }
}
