//! The first working set. Lanes by rule take theirs from a network in which nearby places are merged, which takes its
//! own from a coarser one still. Other arcs begin with each node's cheapest.
//!
//! All of this is only a start. A coarse network need not even be feasible.

use super::base::Base;
use super::level::Level;
use super::memory::Room;
use super::pricing::Pricer;
use super::rounds::{NEARLY_OPTIMAL, Rounds};
use super::working::Working;
use crate::control::StopReason;
use crate::data::network::ArcList;
use crate::math::graph::NONE;
use crate::math::graph::grouped::Grouped;
use crate::math::lp::{Point, Program};
use crate::model::halt::Halt;
use crate::solve::backend::Context;

/// The coarsest network has each set of places halved at least so many times.
const MIN_DEPTH: u32 = 4;
/// Each next one has them halved so many times more.
const HALVINGS: usize = 2;

/// Arcs that should hold a good flow, and duals to go with them.
#[derive(Default)]
pub(super) struct Seed {
    pub arcs: ArcList,
    /// Empty if nothing is known of them.
    pub potential: Vec<f64>,
    pub multiplier: Vec<f64>,
    /// The program that it is for.
    pub weights: Vec<f64>,
}

/// A coarse network's optimum.
struct Solved {
    level: Level,
    representatives: Vec<u32>,
    /// The user's nodes at the ends of each arc of the basis.
    pairs: Vec<[u32; 2]>,
    point: Point,
}

pub(super) struct Seeder<'a> {
    pub context: &'a Context<'a>,
    pub base: &'a Base<'a>,
    /// At the finest level.
    pub pricer: Pricer<'a>,
    pub room: &'a Room,
}

impl Seeder<'_> {
    /// The depths of the coarse networks, coarsest first.
    pub fn depths(&self) -> Vec<u32> {
        let finest = self.pricer.given.implicit.lanes().map_or(0, |(lanes, _)| lanes.depth());
        let mut depths: Vec<u32> = (MIN_DEPTH..=finest).rev().step_by(HALVINGS).skip(1).collect();
        depths.reverse();
        depths
    }

    /// The program's limits are left out, since a coarse network may not be able to meet them.
    pub fn seed(&self, program: &Program) -> Result<Seed, Halt> {
        let rows = program.rows.iter().filter(|row| row.minimax).copied().collect();
        let (program, mut solved) = (Program { rows, ties: Vec::new(), ..program.clone() }, None);
        let lanes = self.pricer.given.implicit.lanes();
        for (depth, (lanes, _)) in self.depths().into_iter().zip(lanes.into_iter().cycle()) {
            let representatives = lanes.representatives(depth);
            let (level, problem) = Level::coarse(self.base, self.pricer.level, &representatives);
            let pricer = Pricer { level: &level, ..self.pricer };
            let seed = self.refined(&pricer, &program, solved.take())?;
            let mut rounds = Rounds::new(self.context, pricer, self.room, Working::new(&level, pricer.senses, problem));
            rounds.begin(&seed.arcs, seed.potential, seed.multiplier);
            match rounds.sift(&program, NEARLY_OPTIMAL) {
                Err(Halt::Stopped(StopReason::Numerics)) => continue,
                end => end?,
            }
            let (Some(point), Some(basis), mut pairs) = (rounds.point, rounds.basis, Vec::new()) else { continue };
            let used = rounds.working.priced().filter(|&arc| !basis.is_idle(arc));
            rounds.working.each(used, |arc| pairs.push([arc.tail, arc.head]));
            solved = Some(Solved { level, representatives, pairs, point });
        }
        self.refined(&self.pricer, &program, solved)
    }

    /// The arcs of a level between the nodes that a coarser one's arcs stand for, or else each node's cheapest.
    fn refined(&self, pricer: &Pricer<'_>, program: &Program, coarse: Option<Solved>) -> Result<Seed, Halt> {
        let level = pricer.level;
        let multiplier = coarse.as_ref().map_or_else(|| program.even_multipliers(), |own| own.point.multiplier.clone());
        let weights = program.weights(&multiplier);
        let Some(Solved { level: above, representatives, mut pairs, point }) = coarse else {
            let duals = [pricer.duals_by(&weights, |_| [0.0; 2])];
            let (count, most) = self.room.stock(level.owners.len());
            let (arcs, _) = pricer.nearest(&duals, count, most, |_| {})?;
            return Ok(Seed { arcs, potential: Vec::new(), multiplier, weights });
        };
        let present = (0..level.ends.len() as u32).filter(|&node| level.ends[node as usize][0] != NONE);
        let members = Grouped::new(level.ends.len(), present.map(|node| (representatives[node as usize], node)));
        pairs.extend(above.owners.iter().filter(|&&owner| owner != NONE).map(|&owner| [owner; 2]));
        pairs.sort_unstable();
        pairs.dedup();
        let mut arcs = ArcList::default();
        for [tails, heads] in pairs.into_iter().map(|pair| pair.map(|node| members.of(node as usize))) {
            pricer.given.implicit.lanes_between(tails, heads, &mut |arc| _ = arcs.add(arc));
        }
        let mut hubs = above.owners.iter().zip(&point.potential).filter(|(owner, _)| **owner == NONE).map(|hub| *hub.1);
        let inherited = |(node, &owner): (u32, &u32)| match owner {
            NONE => hubs.next().unwrap_or(0.0),
            _ => {
                let side = usize::from(level.ends[owner as usize][1] == node);
                point.potential[above.ends[representatives[owner as usize] as usize][side] as usize]
            }
        };
        let potential: Vec<f64> = (0..).zip(&level.owners).map(inherited).collect();
        Ok(Seed { arcs, potential, multiplier, weights })
    }
}
