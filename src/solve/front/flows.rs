//! The flows of a front's points, stored as changes.
//!
//! One flow is kept whole. Every point names an earlier step and the moves that lead on from it, so
//! the steps form a tree and memory grows with the arcs that change, not with points × arcs.

use std::borrow::Cow;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::certify::Plan;
use crate::data::network::ArcList;

/// Adding and removing the same amounts in another order leaves about this share of them behind.
const REPLAY_NOISE: f64 = 1e-13;

/// The same amount added to some arcs and taken from others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Move {
    pub amount: f64,
    /// An arc that gains, or the bitwise complement (−1 − arc) of one that loses.
    pub arcs: Vec<i32>,
}

impl Move {
    /// Each arc with +1 if it gains and −1 if it loses.
    pub fn signed_arcs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.arcs.iter().copied().map(decode)
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.arcs[..]).next_multiple_of(16) + 16
    }

    /// The same amount along each of these arcs, or against it if its sign is negative.
    pub fn along(amount: f64, arcs: impl Iterator<Item = (usize, f64)>) -> Self {
        // A front has a move for each pivot, and a list that grows by steps would take a tenth of its time.
        let mut encoded = Vec::with_capacity(arcs.size_hint().1.unwrap_or(0));
        encoded.extend(arcs.map(|(arc, sign)| encode(arc, sign)));
        encoded.shrink_to_fit();
        Self { amount, arcs: encoded }
    }

    /// The moves that give each arc its gain.
    pub fn grouped(gains: impl Iterator<Item = (usize, f64)>) -> Vec<Self> {
        let mut gains: Vec<_> = gains.map(|(arc, gain)| (OrderedFloat(gain.abs()), encode(arc, gain))).collect();
        gains.sort_unstable();
        let moved = |same: &[(OrderedFloat<f64>, i32)]| Self {
            amount: same[0].0.into_inner(),
            arcs: same.iter().map(|gain| gain.1).collect(),
        };
        gains.chunk_by(|a, b| a.0 == b.0).map(moved).collect()
    }

    /// The moves that turn one flow into another, on the arcs of the first. The other may end early.
    pub fn between(from: &[f64], to: &[f64]) -> Vec<Self> {
        let to = to.iter().chain(std::iter::repeat(&0.0));
        let gains = from.iter().zip(to).map(|(&from, &to)| without_noise(to - from, from)).enumerate();
        Self::grouped(gains.filter(|gain| gain.1 != 0.0))
    }
}

fn encode(arc: usize, gain: f64) -> i32 {
    if gain > 0.0 { arc as i32 } else { !(arc as i32) }
}

#[inline]
pub(super) fn decode(arc: i32) -> (usize, f64) {
    ((arc ^ (arc >> 31)) as usize, f64::from(1 | (arc >> 31)))
}

/// A flow, given by how it differs from an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Step {
    /// The step that this one leads on from. The first step is the base flow and names itself.
    pub from: usize,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Flows {
    /// The flow of the first step, one entry an arc.
    pub base: Vec<f64>,
    pub steps: Vec<Step>,
    /// The step of each point.
    pub points: Vec<usize>,
    /// The network's implicit arcs that some step uses. They are the last of `base`.
    #[serde(default, skip_serializing_if = "ArcList::is_empty")]
    pub implicit_arcs: ArcList,
}

impl Flows {
    /// A store with no points yet.
    pub fn new(base: Vec<f64>) -> Self {
        Self { base, steps: vec![Step::default()], ..Self::default() }
    }

    /// A store whose base is a plan, in a network that holds so many arcs.
    pub fn of_plan(plan: &Plan, held: usize) -> Self {
        let base = plan.flow[..held + plan.implicit_arcs.len()].into();
        Self { implicit_arcs: (*plan.implicit_arcs).clone(), ..Self::new(base) }
    }

    /// Lists a plan's implicit arcs, where they are new, and gives its flow by the arcs of `base`. Added arcs may follow.
    pub fn align<'p>(&mut self, plan: &'p Plan) -> Cow<'p, [f64]> {
        if self.implicit_arcs.is_empty() && plan.implicit_arcs.is_empty() {
            return Cow::Borrowed(&plan.flow);
        }
        let held = self.base.len() - self.implicit_arcs.len();
        let places: FxHashMap<u64, usize> = self.implicit_arcs.numbers.iter().copied().zip(held..).collect();
        let mut flow = plan.flow[..held].to_vec();
        flow.resize(self.base.len(), 0.0);
        for (arc, &amount) in plan.implicit_arcs.iter().zip(&plan.flow[held..]) {
            match places.get(&arc.number) {
                Some(&place) => flow[place] = amount,
                None => {
                    self.implicit_arcs.add(arc);
                    flow.push(amount);
                }
            }
        }
        self.base.resize(flow.len(), 0.0);
        Cow::Owned(flow)
    }

    /// Adds a step and returns its number.
    pub fn push(&mut self, from: usize, moves: Vec<Move>) -> usize {
        self.steps.push(Step { from, moves });
        self.steps.len() - 1
    }

    /// As [`Front::keep_arcs`](super::result::Front::keep_arcs).
    pub fn keep_arcs(&mut self, keep: impl FnOnce(&[bool], &ArcList) -> (ArcList, Vec<Option<usize>>)) {
        let mut is_used: Vec<bool> = self.base.iter().map(|&flow| flow != 0.0).collect();
        self.moves().flat_map(Move::signed_arcs).for_each(|(arc, _)| is_used[arc] = true);
        let places;
        (self.implicit_arcs, places) = keep(&is_used, &self.implicit_arcs);
        self.base = self.base.iter().zip(&places).filter_map(|(&flow, place)| place.map(|_| flow)).collect();
        for code in self.steps.iter_mut().flat_map(|step| &mut step.moves).flat_map(|moved| &mut moved.arcs) {
            let (arc, sign) = decode(*code);
            *code = encode(places[arc].expect("an arc in use is kept"), sign);
        }
    }

    fn moves(&self) -> impl Iterator<Item = &Move> {
        self.steps.iter().flat_map(|step| &step.moves)
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.base[..]) + size_of_val(&self.steps[..]) + self.moves().map(Move::bytes).sum::<usize>()
    }

    /// Whether every step's flow is whole.
    pub fn is_whole(&self) -> bool {
        self.base.iter().chain(self.moves().map(|moved| &moved.amount)).all(|amount| amount.fract() == 0.0)
    }

    /// Whether every index is in range, as it may not be in a stored file.
    pub fn is_sound(&self) -> bool {
        let in_range = |step: &Step| step.moves.iter().flat_map(Move::signed_arcs).all(|arc| arc.0 < self.base.len());
        self.implicit_arcs.len() <= self.base.len()
            && self.steps.iter().enumerate().all(|(number, step)| step.from < number.max(1) && in_range(step))
            && self.points.iter().all(|&step| step < self.steps.len())
    }

    /// Calls `change(arc, amount)` for every change on the way from one step to another.
    pub fn walk(&self, mut from: usize, mut to: usize, mut change: impl FnMut(usize, f64)) {
        let mut apply = |moved: &Move, direction: f64| {
            moved.signed_arcs().for_each(|(arc, sign)| change(arc, direction * sign * moved.amount));
        };
        let mut ahead = Vec::new();
        while from != to {
            if from > to {
                self.steps[from].moves.iter().rev().for_each(|moved| apply(moved, -1.0));
                from = self.steps[from].from;
            } else {
                ahead.push(to);
                to = self.steps[to].from;
            }
        }
        ahead.iter().rev().flat_map(|&step| &self.steps[step].moves).for_each(|moved| apply(moved, 1.0));
    }

    /// The net change of each arc that differs between two steps, by arc.
    pub fn changes(&self, from: usize, to: usize) -> Vec<(usize, f64)> {
        let mut net: FxHashMap<usize, (f64, f64)> = FxHashMap::default();
        self.walk(from, to, |arc, amount| {
            let (total, peak) = net.entry(arc).or_default();
            add_cleanly(total, peak, amount);
        });
        let mut changes: Vec<_> = net.into_iter().map(|(arc, net)| (arc, net.0)).filter(|net| net.1 != 0.0).collect();
        changes.sort_unstable_by_key(|change| change.0);
        changes
    }
}

/// Adds to a running total, which becomes exactly 0 when only round-off is left of its largest size.
fn add_cleanly(total: &mut f64, peak: &mut f64, amount: f64) {
    *peak = peak.max(total.abs());
    *total = without_noise(*total + amount, *peak);
}

/// `value`, or 0 if it may be the round-off of amounts as large as `size`. Whole numbers are exact.
fn without_noise(value: f64, size: f64) -> f64 {
    if value != 0.0 && value.abs() <= REPLAY_NOISE * size && value.fract() != 0.0 { 0.0 } else { value }
}

/// Visits the flows of a front's points, at the cost of only the arcs that change on the way.
#[derive(Clone, Debug)]
pub struct FlowCursor<'a> {
    flows: &'a Flows,
    step: usize,
    flow: Vec<f64>,
    peak: Vec<f64>,
}

impl<'a> FlowCursor<'a> {
    pub(super) fn new(flows: &'a Flows) -> Self {
        Self { flows, step: 0, flow: flows.base.clone(), peak: vec![0.0; flows.base.len()] }
    }

    /// The flow on each arc at this point, or `None` if there is no such point.
    pub fn move_to(&mut self, point: usize) -> Option<&[f64]> {
        Some(self.move_to_step(*self.flows.points.get(point)?))
    }

    pub(super) fn move_to_step(&mut self, step: usize) -> &[f64] {
        self.flows.walk(self.step, step, |arc, amount| add_cleanly(&mut self.flow[arc], &mut self.peak[arc], amount));
        self.step = step;
        &self.flow
    }
}
