//! What a plan alone shows: its objectives' values, and how far it is from feasible.

use std::sync::Arc;

use crate::data::network::ArcList;
use crate::data::outcome::{Residuals, Routing};
use crate::math::lp::{GAP_FLOOR, Row, Sum};
use crate::model::Model;

/// A flow on the user's network, with its audit.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    /// By arc: of the model's network for a single flow, and of all products together.
    pub flow: Vec<f64>,
    /// The implicit arcs that this network holds for the plan's sake, after the user's.
    pub implicit_arcs: Arc<ArcList>,
    pub audit: Audit,
    /// The rest is empty for a single flow. This and the next are by commodity and by product.
    pub routing: Vec<Routing>,
    pub shares: Vec<Share>,
    pub nodes: Vec<Activity>,
}

#[derive(Clone, Default)]
pub(crate) struct Audit {
    /// Each objective's value in minimization form. With products and `ship-most`, what is left unmet or unshipped follows.
    pub values: Vec<f64>,
    /// Each objective's Σ |cost × flow|.
    pub sizes: Vec<f64>,
    /// Each objective's least cost in use that is not 0, or else infinity.
    pub(super) least_costs: Vec<f64>,
    /// The largest supply, demand or flow.
    pub scale: f64,
    pub residuals: Residuals,
}

/// What one product adds up to.
#[derive(Clone)]
pub(crate) struct Share {
    /// In minimization form.
    pub values: Vec<Sum>,
    pub delivered: f64,
    pub unmet: f64,
}

/// What all products together do at a node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub shipment: f64,
    pub receipt: f64,
    pub throughput: f64,
    pub shortage: f64,
    pub unshipped: f64,
}

impl Plan {
    pub fn has_same_flow(&self, other: &Self) -> bool {
        self.flow == other.flow && self.implicit_arcs.numbers == other.implicit_arcs.numbers
    }

    /// Takes the flow on the user's arcs: those that the network holds, and then the implicit ones that come with it.
    pub fn take_flows(&mut self, model: &Model<'_>) -> (Vec<f64>, ArcList) {
        let (mut flows, listed) = (std::mem::take(&mut self.flow), std::mem::take(&mut self.implicit_arcs));
        flows.truncate(model.given.arc_count() + listed.len());
        (flows, model.labelled(Arc::unwrap_or_clone(listed)))
    }

    /// Whether every amount is a whole number, and conservation and the bounds hold exactly.
    pub fn is_whole(&self) -> bool {
        let routes = self.routing.iter().flat_map(|own| &own.tree.routes).map(|route| &route.3);
        self.audit.is_flow(f64::EPSILON)
            && self.flow.iter().chain(routes).all(|&flow| flow == 0.0 || flow.fract() == 0.0)
    }
}

impl Audit {
    pub(super) fn new(objectives: usize) -> Self {
        let (values, sizes) = (vec![0.0; objectives], vec![0.0; objectives]);
        Self { values, sizes, least_costs: vec![f64::INFINITY; objectives], ..Self::default() }
    }

    /// Counts an amount at a cost in one objective's size, and gives the term.
    #[inline]
    pub(super) fn count(&mut self, objective: usize, cost: f64, amount: f64) -> f64 {
        let term = cost * amount;
        self.sizes[objective] += term.abs();
        if term != 0.0 && cost.abs() < self.least_costs[objective] {
            self.least_costs[objective] = cost.abs();
        }
        term
    }

    /// Notes how far the values pass the user's limits.
    pub(super) fn compare(&mut self, limits: &[Row]) {
        self.residuals.limits = limits.iter().map(|row| row.excess(&self.values)).fold(0.0, worse);
    }

    /// The objectives that pass their limits among `rows` by more than `tolerance` of their size. An objective that holds
    /// only the round-off of some flow has no size of its own, so a share of its least cost on the largest flow stands in.
    pub fn broken_limits(&self, rows: &[Row], tolerance: f64) -> impl Iterator<Item = usize> {
        let floor = |k: usize| Some(GAP_FLOOR * self.scale * self.least_costs[k]).filter(|floor| floor.is_finite());
        let size = move |k: usize| self.sizes[k].max(floor(k).unwrap_or(0.0));
        let is_broken = move |row: &&Row| row.excess(&self.values) > tolerance * row.scale * size(row.objective);
        rows.iter().filter(|row| !row.minimax).filter(is_broken).map(|row| row.objective)
    }

    /// Whether conservation and bounds hold, within `tolerance` of the scale.
    pub fn is_flow(&self, tolerance: f64) -> bool {
        self.residuals.conservation.max(self.residuals.bounds) <= tolerance * self.scale
    }

    /// Whether it is a flow that meets the limits among `rows`.
    pub fn is_feasible(&self, rows: &[Row], tolerance: f64) -> bool {
        self.is_flow(tolerance) && self.broken_limits(rows, tolerance).next().is_none()
    }
}

/// The larger error. One that is not finite counts as the largest that JSON can hold.
pub(super) fn worse(a: f64, b: f64) -> f64 {
    if b.is_nan() { f64::MAX } else { a.max(b).min(f64::MAX) }
}
