//! Whether any flow exists, and which arcs every flow holds at a bound.

use petgraph::unionfind::UnionFind;

use super::anchor::{Anchors, remaining_supply};
use super::max_flow;
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::math::graph::STEPS_PER_CHECK;
use crate::math::graph::components::strong_components;
use crate::math::graph::residual::Residual;
use crate::math::lp::Sum;
use crate::math::tolerance::BALANCE_TOLERANCE;

/// Flow below this share of a part's largest supply is what a few dozen additions can round in.
const FLOW_ERROR: f64 = 1e-14;
/// A direction with this share of its twin's capacity is open, however narrow the arc.
const MIN_OPEN_SHARE: f64 = 0.25;

/// Sets of nodes, as masks, whose supplies the arcs around them cannot balance.
pub(crate) struct Shortage {
    /// All that stranded supply can reach. No edge out of it is open.
    pub shipping: Vec<bool>,
    /// All that can reach unmet demand. No edge into it is open.
    pub receiving: Vec<bool>,
    /// The smallest connected part whose supply and demand differ, if there is one.
    pub unbalanced: Option<Vec<bool>>,
}

/// Why there is nothing to solve.
pub(crate) enum Obstacle {
    Infeasible(Shortage),
    Stopped(StopReason),
}

impl From<StopReason> for Obstacle {
    fn from(reason: StopReason) -> Self {
        Self::Stopped(reason)
    }
}

/// A maximum flow, with what it leaves at each node, and the passes that it took.
fn ship(network: &Network, anchors: Anchors, control: &Control) -> Result<(Residual, Vec<f64>, f64), StopReason> {
    let mut excess = remaining_supply(network, |arc| anchors.at(network.bounds(arc)));
    // Every arc starts at its anchor. Self-loops and arcs that cannot change are left out.
    let arcs = (0..network.arc_count())
        .map(|arc| ([network.tail[arc], network.head[arc]], network.bounds(arc)))
        .filter(|&([tail, head], (lower, upper))| tail != head && lower < upper);
    let mut graph = Residual::default();
    graph.reset(network.node_count(), arcs.clone().map(|(ends, _)| ends));
    for (count, (ends, (lower, upper))) in arcs.enumerate() {
        if count.is_multiple_of(STEPS_PER_CHECK) {
            control.check()?;
        }
        let anchor = anchors.at((lower, upper));
        graph.add(ends, [(); 2], [upper - anchor, anchor - lower]);
    }
    let passes = max_flow::route(&mut graph, &mut excess, control)?;
    Ok((graph, excess, passes))
}

/// The supply that no flow can ship.
pub(crate) fn unshippable(network: &Network, control: &Control) -> Result<f64, StopReason> {
    let (_, excess, _) = ship(network, Anchors::of(network), control)?;
    Ok(Sum::of(excess.into_iter().filter(|&excess| excess > 0.0)))
}

/// Why there is no flow, if there is none, and the passes over the network that deciding it took.
pub(crate) fn shortage(network: &Network, control: &Control) -> Result<(Option<Shortage>, f64), StopReason> {
    let anchors = Anchors::of(network);
    let (graph, excess, passes) = ship(network, anchors, control)?;
    Ok((Parts::unless_exact(network, anchors, &excess).and_then(|parts| parts.shortage(&graph, &excess)), passes))
}

/// The strong components of a feasible flow's residual graph, as [`strong_components`] numbers them, and the passes
/// over the network that finding the flow took.
pub(super) fn residual_components(
    network: &Network,
    anchors: Anchors,
    control: &Control,
) -> Result<(Vec<u32>, f64), Obstacle> {
    let (graph, excess, passes) = ship(network, anchors, control)?;
    let noise = match Parts::unless_exact(network, anchors, &excess) {
        Some(parts) => {
            control.check()?;
            parts.shortage(&graph, &excess).map_or(Ok(()), |shortage| Err(Obstacle::Infeasible(shortage)))?;
            parts.noise()
        }
        None => Vec::new(),
    };
    let target = |node: usize, index: usize| {
        let edge = graph.edges[index];
        let clear = |&noise: &f64| {
            graph.capacity[index] > noise || graph.capacity[index] > MIN_OPEN_SHARE * graph.capacity[graph.twin(index)]
        };
        (edge.is_open(true) && noise.get(node).is_none_or(clear)).then(|| edge.to() as u32)
    };
    Ok((strong_components(network.node_count(), |node| graph.range(node), target, control)?, passes))
}

/// Whether a maximum flow on this network involves no rounding.
fn is_whole(network: &Network, anchors: Anchors) -> bool {
    const MAX_EXACT: f64 = (1u64 << 52) as f64;
    let is_whole = |x: f64| x.abs() >= MAX_EXACT || x as i64 as f64 == x;
    let moved = (0..network.lower.len()).map(|arc| anchors.at(network.bounds(arc)));
    let total: f64 = network.supply.iter().copied().chain(moved).map(f64::abs).sum();
    total < MAX_EXACT && network.supply.iter().copied().chain(&network.lower).chain(&network.upper).all(is_whole)
}

/// The connected parts of a network, each judged on its own scale.
struct Parts {
    root: Vec<u32>,
    /// Filled in at each part's root.
    totals: Vec<Totals>,
    tolerance: f64,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    nodes: u32,
    largest: f64,
    stranded: f64,
    unmet: f64,
}

impl Parts {
    /// `None` if whole amounts have all been shipped.
    fn unless_exact(network: &Network, anchors: Anchors, excess: &[f64]) -> Option<Self> {
        let is_exact = is_whole(network, anchors);
        let is_shipped = is_exact && excess.iter().all(|&excess| excess == 0.0);
        (!is_shipped).then(|| Self::new(network, anchors, excess, if is_exact { 0.0 } else { BALANCE_TOLERANCE }))
    }

    fn new(network: &Network, anchors: Anchors, excess: &[f64], tolerance: f64) -> Self {
        let mut sets = UnionFind::<u32>::new(excess.len());
        for arc in (0..network.arc_count()).filter(|&arc| network.bounds(arc).0 < network.bounds(arc).1) {
            sets.union(network.tail[arc], network.head[arc]);
        }
        let root = sets.into_labeling();
        let mut totals = vec![Totals::default(); excess.len()];
        for (node, &excess) in excess.iter().enumerate() {
            let part = &mut totals[root[node] as usize];
            part.nodes += 1;
            part.largest = part.largest.max(network.supply[node].abs());
            part.stranded += excess.max(0.0);
            part.unmet -= excess.min(0.0);
        }
        for arc in 0..network.lower.len() {
            for end in [network.tail[arc], network.head[arc]] {
                let part = &mut totals[root[end as usize] as usize];
                part.largest = part.largest.max(anchors.at(network.bounds(arc)).abs());
            }
        }
        // A supply worked out as a difference can be pure round-off, in a part that holds nothing else.
        let noise = f64::EPSILON * totals.iter().fold(0.0, |largest: f64, part| largest.max(part.largest));
        totals.iter_mut().for_each(|part| part.largest = part.largest.max(noise / BALANCE_TOLERANCE));
        Self { root, totals, tolerance }
    }

    fn of(&self, node: usize) -> &Totals {
        &self.totals[self.root[node] as usize]
    }

    fn shortage(&self, graph: &Residual, excess: &[f64]) -> Option<Shortage> {
        let matters = |part: &Totals, amount: f64| amount > self.tolerance * part.largest;
        let fails = |part: &Totals| matters(part, part.stranded.max(part.unmet));
        if !self.totals.iter().any(fails) {
            return None;
        }
        let unbalanced = (self.totals.iter().zip(0..))
            .filter(|(part, _)| matters(part, (part.stranded - part.unmet).abs()))
            .min_by_key(|(part, _)| part.nodes)
            .map(|(_, chosen)| self.root.iter().map(|&root| root == chosen).collect());
        Some(Shortage {
            shipping: graph.reach(|node| excess[node] > 0.0 && fails(self.of(node)), true),
            receiving: graph.reach(|node| excess[node] < 0.0 && fails(self.of(node)), false),
            unbalanced,
        })
    }

    /// For each node, the capacity that may be round-off alone.
    fn noise(&self) -> Vec<f64> {
        let noise = |part: &Totals| FLOW_ERROR * part.largest + 2.0 * part.stranded.max(part.unmet);
        (0..self.root.len()).map(|node| noise(self.of(node))).collect()
    }
}
