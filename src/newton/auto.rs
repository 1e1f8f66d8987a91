//! Choosing between tree + diagonal and approximate Cholesky by counted work, so that runs repeat.
//!
//! The tree gets as many iterations as would pay for the factor. If it needs more, the factor takes
//! over, and the tree is tried again once the factor's own work shows that the weights have changed.

/// Work is counted in arcs of an edge-list product. These ratios were measured on grids and roads.
const TREE_NODE: f64 = 8.0;
const FACTOR_ENTRY: f64 = 3.0;
const FACTOR_EDGE: f64 = 25.0;

/// The share of an iteration's work that its first solve takes, and PCG's count there with the factor.
const SOLVE_SHARE: f64 = 0.4;
const FACTOR_ITERATIONS: f64 = 20.0;

/// The tree is tried again when the factor's work has fallen to this share of what it first was.
const RETRY_BELOW: f64 = 0.5;

pub struct Auto {
    arcs: f64,
    nodes: f64,
    /// The work of an interior point iteration with the factor: last counted, or else a guess.
    factor_work: f64,
    /// `factor_work` when the tree last failed, and one iteration later; `None` while the tree serves.
    failed: Option<(f64, Option<f64>)>,
}

impl Auto {
    pub fn new(nodes: usize, arcs: usize) -> Self {
        let (nodes, arcs) = (nodes as f64, arcs as f64);
        let fill = arcs * (0.6 * arcs / nodes).clamp(2.0, 6.0);
        let factor_work = FACTOR_EDGE * fill + FACTOR_ITERATIONS * (arcs + FACTOR_ENTRY * fill);
        Self { arcs, nodes, factor_work, failed: None }
    }

    pub fn wants_factor(&self) -> bool {
        self.failed.is_some()
    }

    /// The iterations that one solve with the tree may take.
    pub fn tree_budget(&self) -> usize {
        (SOLVE_SHARE * self.factor_work / (self.arcs + TREE_NODE * self.nodes)).ceil() as usize
    }

    pub fn tree_failed(&mut self) {
        self.failed = Some((self.factor_work, None));
    }

    /// Counts an interior point iteration that used the factor.
    pub fn count(&mut self, handled: usize, entries: usize, iterations: usize) {
        let work = FACTOR_EDGE * handled as f64 + iterations as f64 * (self.arcs + FACTOR_ENTRY * entries as f64);
        if let Some((allowed, first)) = &mut self.failed {
            // Much dearer than the tree was allowed to be, or much cheaper than it was: try the tree.
            if work > 2.0 * *allowed || work < RETRY_BELOW * *first.get_or_insert(work) {
                self.failed = None;
            }
        }
        self.factor_work = work;
    }
}
