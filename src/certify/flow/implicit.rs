//! The implicit arcs' part of a gap, from a pricing pass of the certifier's own.
//!
//! They carry no flow, so only those with a negative reduced cost count. They come in any order, so a tail's are counted
//! as so many times the worst, which no order changes.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::gap::{ArcGap, counted_room};
use super::pricing::Pricing;
use crate::certify::Plan;
use crate::certify::audit::worse;
use crate::control::Control;
use crate::data::network::implicit::{ArcView, Cutoffs, Query};
use crate::model::Model;

/// Beyond so many improving arcs at a tail, all the flow there is counts as if it could take the best of them.
const MAX_COUNTED: usize = 64;

/// The improving arcs at one tail.
#[derive(Default)]
struct Improving {
    count: usize,
    /// The most that one gains for a unit, and in all.
    rate: f64,
    gain: f64,
    /// The same rate among those without a capacity.
    open_rate: f64,
}

impl ArcGap {
    /// Adds the implicit arcs that tie in all of the `stages` but the last, under that one's prices. If they cannot be
    /// read, the gap is infinite.
    pub fn add_implicit(&mut self, model: &Model<'_>, stages: &[&Pricing], plan: &Plan) {
        let (given, Some((last, earlier))) = (model.given, stages.split_last()) else { return };
        if given.implicit.is_empty() {
            return;
        }
        let exit = |node: usize| model.lowered().map_or(node, |lowered| lowered.exit(node));
        let (nodes, potential) = (given.node_count(), &stages[0].potential);
        let (from, to): (Vec<f64>, _) = ((0..nodes).map(|node| potential[exit(node)]).collect(), &potential[..nodes]);
        let (cutoffs, tails) = (Cutoffs::new(nodes, 0.0), Mutex::new(FxHashMap::<u32, Improving>::default()));
        let receiver = |arc: ArcView<'_>| {
            let ends = (exit(arc.tail as usize), arc.head as usize);
            let rate = -last.reduced_cost_of(ends, arc.costs.iter().copied()).value();
            if rate > 0.0
                && arc.upper > 0.0
                && earlier.iter().all(|own| own.reduced_cost_of(ends, arc.costs.iter().copied()).is_tie())
            {
                let mut tails = tails.lock().unwrap_or_else(PoisonError::into_inner);
                let own = tails.entry(arc.tail).or_default();
                (own.count, own.rate) = (own.count + 1, own.rate.max(rate));
                own.gain = own.gain.max(rate * counted_room(arc.upper, plan.audit.scale));
                own.open_rate = own.open_rate.max(if arc.upper == f64::INFINITY { rate } else { 0.0 });
                if own.count > MAX_COUNTED && earlier.is_empty() {
                    cutoffs.set(arc.tail, -own.rate);
                }
            }
        };
        let (prices, control) = (&stages[0].prices[..], &Control::new());
        let query = Query { prices, from: &from, to, cutoffs: [&cutoffs, &Cutoffs::default()], control };
        let is_priced = potential.iter().all(|own| own.is_finite()) && given.implicit.scan(&query, &receiver).is_ok();

        let mut tails = Vec::from_iter(tails.into_inner().unwrap_or_else(PoisonError::into_inner));
        tails.sort_unstable_by_key(|tail| tail.0);
        let all_flow = plan.flow.iter().map(|flow| flow.abs()).sum::<f64>().max(MAX_COUNTED as f64 * plan.audit.scale);
        for (_, Improving { count, rate, gain, open_rate }) in tails {
            self.total += if count > MAX_COUNTED { rate * all_flow } else { count as f64 * gain };
            self.dual_residual = worse(self.dual_residual, if count > MAX_COUNTED { rate } else { open_rate });
        }
        self.total += if is_priced { 0.0 } else { f64::INFINITY };
    }
}
