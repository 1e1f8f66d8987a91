//! Which arcs to keep.

use petgraph::unionfind::UnionFind;

use crate::engine::ipm::iterate::Iterate;
use crate::math::linalg::parallel;
use crate::math::lp::FlowProblem;

/// Supply below this share of the largest flow is the round-off of adding capacities.
const SUPPLY_TOLERANCE: f64 = 1e-11;
/// The supplies of a connected part cancel within this many times that.
const PART_TOLERANCE_FACTOR: f64 = 10.0;

/// Dead ends are looked for again while a pass removes more than one arc in this many.
const DEAD_SHARE: usize = 50;

pub struct Selection {
    pub(super) arcs: Vec<u32>,
    /// The arcs that are left out at their capacity.
    pub(super) full: Vec<u32>,
    /// What each node has to ship once those are full.
    pub(super) supply: Vec<f64>,
}

impl Selection {
    /// Leaves out the arcs with a margin above `threshold`. `None` if that strands some supply.
    pub fn new(iterate: &Iterate, threshold: f32, largest_flow: f64) -> Option<Self> {
        let (wide, weights) = (iterate.problem, iterate.weights());
        let sorted = parallel::map(iterate.graph.parts().zip(&iterate.variables.parts), |(arcs, part)| {
            let (mut kept, mut full) = (Vec::new(), Vec::new());
            for (index, arc) in arcs.enumerate() {
                let reduced = iterate.reduced(arc, (part, index), &weights);
                if part.margin(index, reduced) <= threshold {
                    kept.push(arc as u32);
                } else if reduced < 0.0 {
                    full.push(arc as u32);
                }
            }
            (kept, full)
        });
        let (kept, full): (Vec<_>, Vec<_>) = sorted.into_iter().unzip();
        let [mut arcs, full] = [kept, full].map(|parts| parts.concat());

        let mut supply = wide.supply.clone();
        for arc in full.iter().map(|&arc| arc as usize) {
            supply[wide.tail[arc] as usize] -= wide.capacity.at(arc);
            supply[wide.head[arc] as usize] += wide.capacity.at(arc);
        }
        let tolerance = SUPPLY_TOLERANCE * largest_flow;
        drop_dead_ends(wide, &supply, tolerance, &mut arcs);
        drop_idle_parts(wide, &supply, tolerance, &mut arcs)?;
        (!arcs.is_empty()).then_some(Self { arcs, full, supply })
    }
}

/// Removes arcs that no flow can enter or leave.
fn drop_dead_ends(problem: &FlowProblem, supply: &[f64], tolerance: f64, arcs: &mut Vec<u32>) {
    let mut fed: Vec<u32> = supply.iter().map(|&supply| u32::from(supply > tolerance)).collect();
    let mut drained: Vec<u32> = supply.iter().map(|&supply| u32::from(supply < -tolerance)).collect();
    let ends = |arc: u32| (problem.tail[arc as usize] as usize, problem.head[arc as usize] as usize);
    for (tail, head) in arcs.iter().copied().map(ends) {
        drained[tail] += 1;
        fed[head] += 1;
    }
    loop {
        let before = arcs.len();
        arcs.retain(|&arc| {
            let (tail, head) = ends(arc);
            let is_dead = (fed[tail] == 0) | (drained[head] == 0);
            drained[tail] -= u32::from(is_dead);
            fed[head] -= u32::from(is_dead);
            !is_dead
        });
        if DEAD_SHARE * (before - arcs.len()) <= before {
            return;
        }
    }
}

/// Removes the connected parts that have no supply and no arc that pays. `None` if a part's supplies do not cancel.
fn drop_idle_parts(problem: &FlowProblem, supply: &[f64], tolerance: f64, arcs: &mut Vec<u32>) -> Option<()> {
    let mut parts = UnionFind::<u32>::new(problem.nodes());
    arcs.iter().for_each(|&arc| _ = parts.union(problem.tail[arc as usize], problem.head[arc as usize]));
    let part = parts.into_labeling();
    let (mut totals, mut busy) = (vec![0.0; problem.nodes()], vec![false; problem.nodes()]);
    for (&part, &supply) in part.iter().zip(supply).filter(|(_, supply)| supply.abs() > tolerance) {
        totals[part as usize] += supply;
        busy[part as usize] = true;
    }
    for &arc in arcs.iter().filter(|&&arc| problem.cost.iter().any(|cost| cost.at(arc as usize) < 0.0)) {
        busy[part[problem.tail[arc as usize] as usize] as usize] = true;
    }
    arcs.retain(|&arc| busy[part[problem.tail[arc as usize] as usize] as usize]);
    totals.iter().all(|total| total.abs() <= PART_TOLERANCE_FACTOR * tolerance).then_some(())
}
