//! Whether a flow exists, how much can be shipped, and whether some cycle pays, each decided on a growing set of arcs.

use petgraph::unionfind::UnionFind;

use super::base::Core;
use super::level::Level;
use super::memory::Room;
use super::pricing::{Pricer, Wanted};
use super::working::Working;
use crate::data::network::implicit::ArcView;
use crate::data::network::{ArcList, Network};
use crate::math::graph::links::Links;
use crate::math::lp::unit;
use crate::model::halt::Halt;
use crate::model::lowering::Lowered;
use crate::model::presolve::{CYCLE_COST_ERROR, Shortage, shortage, unshippable};

/// Arcs that are added until they can ship as much as all arcs can.
pub(super) struct Widening<'a> {
    /// Its level plays no part.
    pub pricer: Pricer<'a>,
    pub room: &'a Room,
    /// Among arcs that serve alike, those that are cheapest under these come first.
    pub weights: &'a [f64],
    pub arcs: ArcList,
    /// The work of the last maximum flow, in passes over its network.
    pub passes: f64,
}

impl Widening<'_> {
    fn network(&self, core: &Network, lowered: Option<&Lowered>, level: &Level) -> Network {
        let own = lowered.map_or(core, |lowered| &lowered.network);
        let mut arcs = ArcList::default();
        for arc in 0..own.arc_count() {
            let ((tail, head), (lower, upper)) = (own.ends(arc), own.bounds(arc));
            arcs.push(tail, head, lower, upper, &[]);
        }
        for ([tail, head], upper) in self.arcs.iter().map(|arc| level.place(&arc)) {
            arcs.push(tail as usize, head as usize, 0.0, upper, &[]);
        }
        let mut network = Network { supply: own.supply.clone(), ..Network::blank(Vec::new()) };
        network.append(&arcs);
        network
    }

    pub fn add(&mut self, found: &[ArcList]) -> Result<bool, Halt> {
        let mut all: Vec<ArcView> = found.iter().chain([&self.arcs]).flat_map(ArcList::iter).collect();
        all.sort_unstable_by_key(|arc| arc.number);
        all.dedup_by_key(|arc| arc.number);
        self.room.check(all.len())?;
        self.arcs = all.into_iter().collect();
        Ok(found.iter().any(|arcs| !arcs.is_empty()))
    }

    /// Adds arcs across the minimum cuts until there is a flow, or until no arc outside crosses them.
    pub fn shortage(&mut self, core: &Network, lowered: Option<&Lowered>) -> Result<Option<Shortage>, Halt> {
        let level = Level::finest(core, lowered);
        for round in 0.. {
            let (found, passes) = shortage(&self.network(core, lowered, &level), self.pricer.control)?;
            self.passes = passes;
            let Some(found) = found else { break };
            let (pricer, count) = (Pricer { level: &level, ..self.pricer }, self.room.growing_count(round / 4));
            let leaving = pricer.crossing(self.weights, (&found.shipping, true), count, &self.arcs)?;
            let entering = pricer.crossing(self.weights, (&found.receiving, false), count, &self.arcs)?;
            if !self.add(&[leaving, entering])? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The supply that no flow can ship.
    pub fn unshippable(&mut self, core: &Core<'_>, lowered: &Lowered) -> Result<f64, Halt> {
        let (core, lowered) = (&*core.network, Some(lowered));
        self.shortage(core, lowered)?;
        Ok(unshippable(&self.network(core, lowered, &Level::finest(core, lowered)), self.pricer.control)?)
    }

    /// Adds arcs until they join all nodes that any arcs join, since evidence tells separate parts from narrow cuts.
    pub fn connect(&mut self, core: &Network) -> Result<(), Halt> {
        let (level, no_weights) = (Level::finest(core, None), vec![0.0; self.weights.len()]);
        loop {
            let mut parts = UnionFind::<u32>::new(core.node_count());
            self.arcs.iter().for_each(|arc| _ = parts.union(arc.tail, arc.head));
            let (parts, pricer) = (parts.into_labeling(), Pricer { level: &level, ..self.pricer });
            // With the parts' numbers as potentials, an arc between two improves one way or the other.
            let between = |sign: f64| {
                let duals = [pricer.duals_by(&no_weights, |node| [sign * f64::from(parts[node]); 2])];
                pricer.best(&duals, Wanted::Below(-0.5), 1, |_| {}).map(|found| found.0)
            };
            let found = [between(1.0)?, between(-1.0)?];
            if !self.add(&found)? {
                return Ok(());
            }
        }
    }
}

/// A cycle without capacities that improves an objective, in the arcs of `working`, which grows until it has one or its
/// shortest paths are those of all arcs.
pub(super) fn negative_cycle(
    pricer: &Pricer<'_>,
    room: &Room,
    working: &mut Working<'_>,
    objective: usize,
) -> Result<Option<Vec<u32>>, Halt> {
    let (problem, gaining_sign) = (&working.problem, usize::from(pricer.senses[objective] < 0.0));
    let pays = |(cost, capacity): (f64, f64)| cost < 0.0 && capacity == f64::INFINITY;
    if !pricer.summary.costs[objective].open_signs[gaining_sign]
        && !problem.cost[objective].iter().zip(&problem.capacity).any(pays)
    {
        return Ok(None);
    }
    let mut distances = vec![0.0; problem.nodes()];
    loop {
        let (problem, cost) = (&working.problem, &working.problem.cost[objective]);
        let open = (0..problem.arcs() as u32).filter(|&arc| problem.capacity.at(arc as usize) == f64::INFINITY);
        let ends = |arc: u32| [problem.tail[arc as usize], problem.head[arc as usize]];
        let links = Links::between(problem.nodes(), open, ends, |arc| cost.at(arc as usize));
        distances = match links.distances(distances, CYCLE_COST_ERROR, pricer.control)? {
            Ok(distances) => distances,
            Err(cycle) => return Ok(Some(cycle)),
        };
        let duals = [pricer.duals_by(&unit(problem.objectives(), objective), |node| [-distances[node]; 2])];
        let (found, _) =
            pricer.best(&duals, Wanted::ImprovingOpen, 1, |visit| working.each(working.priced(), visit))?;
        if found.is_empty() {
            return Ok(None);
        }
        room.check(working.priced().len() + found.len())?;
        working.add(&[&found]);
    }
}
