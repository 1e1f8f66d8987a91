//! Passes over the arcs outside a working set, for those that should come in.

use std::time::Instant;

use rustc_hash::FxHashSet;

use super::best::Best;
use super::level::Level;
use super::working::Working;
use crate::control::Control;
use crate::data::network::implicit::{ArcView, Query, Summary};
use crate::data::network::{ArcList, Network};
use crate::engine::{StageLog, StageName};
use crate::error::Error;
use crate::math::graph::NONE;
use crate::math::lp::{Point, Program};
use crate::math::tolerance::REDUCED_COST_TOLERANCE;
use crate::model::halt::Halt;

#[derive(Clone, Copy)]
pub(super) struct Pricer<'a> {
    pub given: &'a Network,
    pub senses: &'a [f64],
    pub summary: &'a Summary,
    pub level: &'a Level,
    pub control: &'a Control,
    pub log: &'a StageLog,
    pub stage: &'a StageName,
}

/// Weights and potentials, as the user's arcs see them.
pub(super) struct Duals {
    prices: Vec<f64>,
    from: Vec<f64>,
    to: Vec<f64>,
    /// The least cost, which sets the tolerance where an arc's own terms vanish.
    floor: f64,
}

/// Which arcs a pass is for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// Those that improve the first of the duals' stages in which they do not tie.
    Improving,
    /// The same among those without a capacity.
    ImprovingOpen,
    /// Those whose reduced cost is below this.
    Below(f64),
}

impl Duals {
    /// An arc's reduced cost, and how much of it may be round-off.
    #[inline]
    pub fn reduced(&self, arc: &ArcView<'_>) -> (f64, f64) {
        let terms = self.prices.iter().zip(arc.costs).map(|(price, cost)| price * cost);
        let (cost, size) = terms.fold((0.0, self.floor), |(cost, size), term| (cost + term, size + term.abs()));
        let (from, to) = (self.from[arc.tail as usize], self.to[arc.head as usize]);
        (cost - (from - to), REDUCED_COST_TOLERANCE * (size + from.abs() + to.abs()))
    }
}

impl Wanted {
    /// The key by which arcs are chosen, if this one is wanted, and its reduced cost. An arc that improves only a later
    /// stage comes after all that improve an earlier one.
    #[inline]
    fn rank(self, stages: &[Duals], arc: &ArcView<'_>) -> Option<(f64, f64)> {
        let (first, error) = stages[0].reduced(arc);
        match self {
            _ if arc.upper <= 0.0 => None,
            Self::Below(most) => (first < most).then_some((first, first)),
            Self::ImprovingOpen if arc.upper < f64::INFINITY => None,
            _ if first.abs() > error => (first < 0.0).then_some((first, first)),
            _ => {
                let later = (1_u32..).zip(&stages[1..]).map(|(stage, duals)| (stage, duals.reduced(arc)));
                let (stage, (reduced, _)) = later.clone().find(|(_, (reduced, error))| reduced.abs() > *error)?;
                (reduced < 0.0)
                    .then(|| (f64::from(stage) + (1.0 - reduced / stages[stage as usize].floor).recip(), -error))
            }
        }
    }
}

impl Pricer<'_> {
    /// `potential` gives that of a node of the level as a tail, and as a head.
    pub fn duals_by(&self, weights: &[f64], potential: impl Fn(usize) -> [f64; 2]) -> Duals {
        let side = |side: usize, none: f64| {
            let of = |ends: &[u32; 2]| if ends[side] == NONE { none } else { potential(ends[side] as usize)[side] };
            self.level.ends.iter().map(of).collect()
        };
        let least = weights.iter().zip(&self.summary.costs).filter(|(_, range)| range.least.is_finite());
        let floor = least.map(|(weight, range)| weight.abs() * range.least).sum::<f64>().max(f64::MIN_POSITIVE);
        let prices = weights.iter().zip(self.senses).map(|(weight, sense)| weight * sense).collect();
        Duals { prices, from: side(0, f64::NEG_INFINITY), to: side(1, f64::INFINITY), floor }
    }

    pub fn duals(&self, weights: &[f64], potential: &[f64]) -> Duals {
        self.duals_by(weights, |node| [potential[node]; 2])
    }

    /// Each node's best arcs among those that would improve a point, in its program or in a tie.
    pub fn improving(
        &self,
        working: &Working,
        program: &Program,
        point: &Point,
        count: usize,
    ) -> Result<ArcList, Halt> {
        let ties = program.ties.iter().zip(&point.tie_duals);
        let later = ties.map(|(&objective, duals)| self.duals(&duals.weights(program, objective), &duals.potential));
        let first = self.duals(&program.weights(&point.multiplier), &point.potential);
        let stages: Vec<Duals> = [first].into_iter().chain(later).collect();
        Ok(self.best(&stages, Wanted::Improving, count, |visit| working.each(working.priced(), visit))?.0)
    }

    /// Each node's cheapest arcs that leave these nodes of the level, or else that enter them, besides the `known` ones.
    pub fn crossing(
        &self,
        weights: &[f64],
        (inside, leaves): (&[bool], bool),
        count: usize,
        known: &ArcList,
    ) -> Result<ArcList, Halt> {
        let ends = |node: usize| if inside[node] == leaves { [0.0, f64::INFINITY] } else { [f64::NEG_INFINITY, 0.0] };
        let duals = [self.duals_by(weights, ends)];
        Ok(self.best(&duals, Wanted::Below(f64::INFINITY), count, |visit| known.iter().for_each(visit))?.0)
    }

    /// One pass. Gives so many of the best arcs that leave each node and of those that enter it, and the least reduced
    /// cost among them. `known` visits the arcs to leave out.
    pub fn best(
        &self,
        stages: &[Duals],
        wanted: Wanted,
        count: usize,
        known: impl FnOnce(&mut dyn FnMut(ArcView<'_>)),
    ) -> Result<(ArcList, f64), Halt> {
        self.pass(stages, wanted, [count, usize::MAX], known)
    }

    /// The same among all arcs, whether or not they improve, and with about `most` arcs in all.
    pub fn nearest(
        &self,
        duals: &[Duals; 1],
        count: usize,
        most: usize,
        known: impl FnOnce(&mut dyn FnMut(ArcView<'_>)),
    ) -> Result<(ArcList, f64), Halt> {
        self.pass(duals, Wanted::Below(f64::INFINITY), [count, most], known)
    }

    fn pass(
        &self,
        stages: &[Duals],
        wanted: Wanted,
        [count, most]: [usize; 2],
        known: impl FnOnce(&mut dyn FnMut(ArcView<'_>)),
    ) -> Result<(ArcList, f64), Halt> {
        let (began, mut left_out) = (Instant::now(), FxHashSet::default());
        known(&mut |arc| left_out.extend(wanted.rank(stages, &arc).map(|_| arc.number)));
        let cutoff = if let Wanted::Below(most) = wanted { most } else { 0.0 };
        let best = Best::new(self.level.ends.len(), count, self.senses.len(), cutoff);
        let (Duals { prices, from, to, .. }, [leaving, entering]) = (&stages[0], &best.cutoffs);
        let query = Query { prices, from, to, cutoffs: [leaving, entering], control: self.control };
        let receiver = |arc: ArcView<'_>| match wanted.rank(stages, &arc) {
            Some((key, reduced)) if !left_out.contains(&arc.number) => best.offer(arc, key, reduced),
            _ => {}
        };
        let scanned = match self.given.implicit.is_empty() {
            true => self.given.scan(&query, self.summary, &receiver),
            false => self.given.implicit.scan(&query, &receiver),
        };
        let found = best.finish(most);
        self.log.add(self.stage.timed("sifting", began));
        match scanned {
            Ok(()) => Ok(found),
            Err(Error::Stopped(reason)) => Err(reason.into()),
            Err(error) => Err(error.into()),
        }
    }
}
