//! The working set: a problem with the base's arcs, and after them some of the priced ones in the order of their numbers.

use super::level::Level;
use crate::data::network::ArcList;
use crate::data::network::implicit::ArcView;
use crate::engine::simplex::Basis;
use crate::math::graph::NONE;
use crate::math::lp::{FlowProblem, Point};

pub(super) struct Working<'a> {
    level: &'a Level,
    senses: &'a [f64],
    pub problem: FlowProblem,
    numbers: Vec<u64>,
}

/// A point on just the arcs that it needs.
pub(crate) struct Support {
    pub(super) arcs: ArcList,
    /// On the base's arcs, and then on these.
    pub(super) point: Point,
    pub(super) basis: Option<Basis>,
}

/// The new place of each arc of a working set, or [`NONE`].
pub(super) struct Moved(Vec<u32>, usize);

impl Support {
    pub fn bytes(&self) -> usize {
        let basis = self.basis.as_ref().map_or(0, Basis::bytes);
        self.arcs.bytes() + 8 * (self.point.flow.len() + self.point.potential.len()) + basis
    }
}

impl Moved {
    pub fn basis(&self, basis: &Basis) -> Basis {
        basis.moved(&self.0, self.1)
    }

    pub fn flow(&self, flow: &[f64]) -> Vec<f64> {
        let mut moved = vec![0.0; self.1];
        self.0.iter().zip(flow).filter(|arc| *arc.0 != NONE).for_each(|(&arc, &own)| moved[arc as usize] = own);
        moved
    }
}

impl<'a> Working<'a> {
    pub fn new(level: &'a Level, senses: &'a [f64], base: FlowProblem) -> Self {
        Self { level, senses, problem: base, numbers: Vec::new() }
    }

    /// The number of the base's arcs.
    pub fn first(&self) -> usize {
        self.problem.arcs() - self.numbers.len()
    }

    pub fn priced(&self) -> std::ops::Range<usize> {
        self.first()..self.problem.arcs()
    }

    pub fn number(&self, arc: usize) -> u64 {
        self.numbers[arc - self.first()]
    }

    /// Hands `visit` these priced arcs, as the user has them.
    pub fn each(&self, arcs: impl Iterator<Item = usize>, mut visit: impl FnMut(ArcView<'_>)) {
        let (problem, mut costs) = (&self.problem, self.senses.to_vec());
        for arc in arcs {
            costs
                .iter_mut()
                .zip(&problem.cost)
                .zip(self.senses)
                .for_each(|((cost, row), sense)| *cost = sense * row.at(arc));
            let [tail, head] = [problem.tail[arc], problem.head[arc]].map(|node| self.level.owners[node as usize]);
            let (number, upper) = (self.number(arc), problem.capacity.at(arc));
            visit(ArcView { number, tail, head, lower: 0.0, upper, costs: &costs });
        }
    }

    pub fn list(&self, is_wanted: impl Fn(usize) -> bool) -> ArcList {
        let mut list = ArcList::default();
        self.each(self.priced().filter(|&arc| is_wanted(arc)), |arc| _ = list.add(arc));
        list
    }

    pub fn add(&mut self, lists: &[&ArcList]) -> Moved {
        self.renew(|_| true, lists)
    }

    /// Keeps only some of its priced arcs, and adds those of the lists that it then lacks.
    pub fn renew(&mut self, keeps: impl Fn(usize) -> bool, lists: &[&ArcList]) -> Moved {
        // An arc's number, its list counted from 1 or else 0, and its place there.
        let own = self.priced().filter(|&arc| keeps(arc)).map(|arc| (self.number(arc), 0, arc as u32));
        let listed = |(list, arcs): (u32, &&ArcList)| {
            let usable = (0..arcs.len()).filter(|&arc| arcs.upper[arc] > 0.0);
            usable.map(|arc| (arcs.numbers[arc], list, arc as u32)).collect::<Vec<_>>()
        };
        let mut arcs: Vec<(u64, u32, u32)> = own.chain((1..).zip(lists).flat_map(listed)).collect();
        arcs.sort();
        arcs.dedup_by_key(|arc| arc.0);

        let (first, old, level) = (self.first(), &mut self.problem, self.level);
        let mut moved = Moved((0..first as u32).collect(), first + arcs.len());
        moved.0.resize(old.arcs(), NONE);
        (first as u32..).zip(&arcs).filter(|(_, arc)| arc.1 == 0).for_each(|(new, arc)| moved.0[arc.2 as usize] = new);
        let placed = |list: u32, arc: usize| level.place(&lists[list as usize - 1].get(arc));
        old.tail = column(|arc| old.tail[arc], first, &arcs, |list, arc| placed(list, arc).0[0]).into();
        old.head = column(|arc| old.head[arc], first, &arcs, |list, arc| placed(list, arc).0[1]).into();
        old.capacity = column(|arc| old.capacity.at(arc), first, &arcs, |list, arc| placed(list, arc).1).into();
        for (k, (cost, sense)) in old.cost.iter_mut().zip(self.senses).enumerate() {
            let listed = |list: u32, arc: usize| sense * lists[list as usize - 1].cost[arc * self.senses.len() + k];
            *cost = column(|arc| cost.at(arc), first, &arcs, listed).into();
        }
        self.numbers = arcs.iter().map(|arc| arc.0).collect();
        moved
    }

    /// Whether each arc is to stay: the basis needs it, or it is among the `most` idle ones of least reduced cost at its
    /// tail or at its head.
    pub fn worth_keeping(&self, weights: &[f64], potential: &[f64], basis: &Basis, most: f64) -> Vec<bool> {
        let (problem, mut reduced) = (&self.problem, vec![0.0; self.problem.arcs()]);
        weights.iter().enumerate().for_each(|(k, &weight)| problem.cost[k].add_scaled_to(0, weight, &mut reduced));
        let ends = |arc: usize| [problem.tail[arc] as usize, problem.head[arc] as usize];
        let key = |arc: usize| {
            let reduced = (reduced[arc] - (potential[ends(arc)[0]] - potential[ends(arc)[1]])).max(0.0);
            u64::from((reduced as f32).to_bits()) << 32 | arc as u64
        };
        let mut idle: Vec<u64> = self.priced().filter(|&arc| basis.is_idle(arc)).map(key).collect();
        idle.sort_unstable();
        let (mut keeps, mut kept) = (vec![true; problem.arcs()], vec![0.0_f32; problem.nodes()]);
        for arc in idle.into_iter().map(|key| key as u32 as usize) {
            keeps[arc] = ends(arc).iter().any(|&node| f64::from(kept[node]) + 0.5 < most);
            ends(arc).into_iter().for_each(|node| kept[node] += f32::from(keeps[arc]));
        }
        keeps
    }

    /// A point of this working set, without the arcs that neither it nor the basis uses.
    pub fn support(&self, point: &Point, basis: Option<&Basis>) -> Support {
        let is_used = |arc: usize| point.flow[arc] != 0.0 || basis.is_some_and(|basis| !basis.is_idle(arc));
        let mut moved = Moved(Vec::with_capacity(point.flow.len()), 0);
        for is_kept in (0..point.flow.len()).map(|arc| arc < self.first() || is_used(arc)) {
            moved.0.push(if is_kept { moved.1 as u32 } else { NONE });
            moved.1 += usize::from(is_kept);
        }
        let (potential, multiplier) = (point.potential.clone(), point.multiplier.clone());
        let point = Point { flow: moved.flow(&point.flow), potential, multiplier, tie_duals: Vec::new(), ..*point };
        Support { arcs: self.list(|arc| moved.0[arc] != NONE), point, basis: basis.map(|basis| moved.basis(basis)) }
    }
}

/// The base's `old` entries, and then one for each of `arcs`.
fn column<T>(
    old: impl Fn(usize) -> T,
    first: usize,
    arcs: &[(u64, u32, u32)],
    listed: impl Fn(u32, usize) -> T,
) -> Vec<T> {
    let entry =
        |&(_, list, arc): &(u64, u32, u32)| if list == 0 { old(arc as usize) } else { listed(list, arc as usize) };
    (0..first).map(&old).chain(arcs.iter().map(entry)).collect()
}
