//! The whole flow that minimizes one program.

use super::relaxation::{End, Relaxation};
use super::search::{Effort, Quarry, Room};
use super::{Changes, Root};
use crate::control::{Control, Progress, StopReason};
use crate::lp::{Program, Row};

/// The first threshold is this share of the first gap.
const FIRST_SHARE: f64 = 1.0 / 512.0;
/// A core is first searched at this share of its threshold, unless a larger one has been.
const FIRST_STEP: f64 = 1.0 / 16.0;
/// A core below the gap that is asked for proves nothing that is needed, so its search is given up after this many pivots.
const TRIAL_PIVOTS: usize = 2000;

/// Of bounding the values by each other.
const MOST_ROUNDS: usize = 100;
/// A search has taken long once its pivots have handled this many entries: about a second's work, on a network of up to
/// `SMALL` arcs. A larger one gets less, down to so many an arc, which is less work than its continuous solve.
const PATIENCE: usize = 100_000_000;
const SMALL: usize = 10_000;
const PATIENCE_PER_ARC: usize = 100;
/// In a core of this many entries, each takes twice as long as in a small one.
const CACHED: usize = 5000;

/// What is asked of a search. All of it is in the program's own unit.
pub(crate) struct Aim<'a> {
    /// The continuous optimum, and the multipliers of its rows.
    pub bound: f64,
    pub multipliers: &'a [f64],
    /// The most by which a flow can beat the root in its weighted sum.
    pub error: f64,
    /// The gap to reach, and the one that does once the search has taken long.
    pub gaps: [f64; 2],
    /// No flow whose value is above this is of interest.
    pub cutoff: f64,
    /// For each objective, how far a value may pass its limit by round-off.
    pub slack: &'a [f64],
    /// What a gap is a share of, for reports.
    pub size: f64,
}

/// The best whole flow so far.
#[derive(Clone)]
pub(crate) struct Plan {
    pub flow: Vec<f64>,
    pub values: Vec<f64>,
}

struct Incumbent<'a> {
    root: &'a Root<'a>,
    /// In the lattice's units, counting from the root's flow.
    program: Program,
    limits: Vec<f64>,
    value: f64,
    found: Option<Changes>,
    gap: f64,
    /// The work that is left until the gap widens to `wide_gap`.
    patience: usize,
    wide_gap: f64,
    /// The pivots that are left for this pass.
    allowance: usize,
    error: f64,
    /// The most of each value, and the cutoff that this was found for.
    caps: Vec<f64>,
    capped_at: f64,
    /// What no flow is below, and the most that this pass looks for.
    bound: f64,
    ceiling: f64,
}

impl Incumbent<'_> {
    fn wants(&self, values: &[f64]) -> bool {
        self.program.value(values) < self.value && values.iter().zip(&self.limits).all(|(value, limit)| value <= limit)
    }

    fn cutoff(&self) -> f64 {
        self.ceiling.min(self.value - self.gap)
    }

    fn is_proved(&self) -> bool {
        self.value - self.gap <= self.bound
    }

    /// Counts pivots on a core of this width, and gives the relaxation's cutoff after it.
    fn spend(&mut self, pivots: usize, width: usize) -> f64 {
        self.patience = self.patience.saturating_sub(pivots * width * (1 + width / CACHED));
        self.allowance = self.allowance.saturating_sub(pivots);
        if self.patience == 0 {
            self.gap = self.wide_gap;
        }
        if self.has_enough() { f64::NEG_INFINITY } else { self.cutoff() - self.program.offset }
    }

    /// The most of each value in a flow whose own value is within `cutoff`, rounded down to the objective's unit.
    ///
    /// The program rises with every value, and no flow beats the root's weighted sum. So the least of the others bound the
    /// most of each, and their most bound its least.
    fn most(&self, cutoff: f64) -> Vec<f64> {
        let (program, weights) = (&self.program, self.root.scaled_weights());
        let (mut least, mut most) = (vec![-1e100; weights.len()], self.limits.clone());
        let others = |k: usize, weights: &[f64], values: &[f64]| -> f64 {
            (0..values.len())
                .filter(|&other| other != k && weights[other] > 0.0)
                .map(|other| weights[other] * values[other])
                .sum()
        };
        let mut unchanged = 0;
        for k in (0..MOST_ROUNDS).flat_map(|_| 0..weights.len()) {
            let before = (least[k], most[k]);
            let room = cutoff - program.offset - others(k, &program.linear, &least);
            let by_rows = program
                .rows
                .iter()
                .filter(|row| row.objective == k)
                .map(|row| (room + row.bound) / (row.scale + program.linear[k]));
            let alone = (program.rows.is_empty() && program.linear[k] > 0.0).then(|| room / program.linear[k]);
            most[k] = by_rows.chain(alone).fold(most[k], f64::min);
            most[k] = if self.root.lattice.is_whole[k] { most[k].floor() } else { most[k] };
            if weights[k] > 0.0 {
                least[k] = least[k].max((-self.error - others(k, &weights, &most)) / weights[k]);
            }
            unchanged = if before == (least[k], most[k]) { unchanged + 1 } else { 0 };
            if least[k] > most[k] || unchanged == weights.len() {
                break;
            }
        }
        most
    }

    /// `most` at the present cutoff.
    fn caps(&mut self) -> &[f64] {
        if self.capped_at != self.cutoff() {
            (self.caps, self.capped_at) = (self.most(self.cutoff()), self.cutoff());
        }
        &self.caps
    }

    /// The most reduced cost that a flow within the cutoff can have, as far as the objectives' units tell.
    fn height(&mut self) -> f64 {
        let terms = self.root.scaled_weights().into_iter().zip(self.caps()).filter(|(weight, _)| *weight > 0.0);
        terms.map(|(weight, most)| weight * most).sum::<f64>() + self.error
    }
}

impl Quarry for Incumbent<'_> {
    type Open = ();

    fn examine(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        (): &mut (),
        control: &Control,
    ) -> Result<Option<Room>, StopReason> {
        relaxation.cap(self.caps());
        let width = relaxation.width();
        if relaxation.solve(self.cutoff() - self.program.offset, control, |pivots| Some(self.spend(pivots, width)))?
            != End::Optimal
        {
            return Ok(None);
        }
        relaxation.round(self, Self::wants, |own, values, changes| {
            (own.value, own.found) = (own.program.value(values), Some(changes))
        });
        Ok(Some(self.cutoff() - self.program.offset - relaxation.value)
            .filter(|&room| room >= 0.0)
            .map(|room| Room { own: room, any: room }))
    }

    fn rest((): &()) -> Option<()> {
        None
    }

    fn bytes(&self) -> usize {
        self.found.as_deref().map_or(0, size_of_val)
    }

    fn open_bytes((): &()) -> usize {
        0
    }

    fn has_enough(&self) -> bool {
        self.is_proved() || self.allowance == 0
    }
}

/// Improves `best` until it is within the gap. Gives the bound that is proved, which is infinite if there is no whole flow,
/// and why the search ended early if it did.
pub(crate) fn minimize(
    root: &Root<'_>,
    program: &Program,
    aim: &Aim<'_>,
    best: &mut Option<Plan>,
    effort: &mut Effort<'_>,
) -> (f64, Option<StopReason>) {
    let multiples = &root.lattice.multiples;
    let shifted =
        |row: &Row| Row { scale: row.scale / multiples[row.objective], bound: -row.excess(&root.values), ..*row };
    let mut limits = vec![f64::INFINITY; multiples.len()];
    for row in program.rows.iter().filter(|row| !row.minimax) {
        let k = row.objective;
        limits[k] = limits[k].min((row.bound / row.scale - root.values[k] + aim.slack[k]) * multiples[k]);
    }
    let minimax: Vec<(Row, f64)> = program
        .rows
        .iter()
        .zip(aim.multipliers)
        .filter(|(row, _)| row.minimax)
        .map(|(row, &own)| (shifted(row), own))
        .collect();
    let scaled = Program {
        linear: program.linear.iter().zip(multiples).map(|(weight, multiple)| weight / multiple).collect(),
        rows: minimax.iter().map(|row| row.0).collect(),
        offset: program.value(&root.values) - program.alpha(&root.values),
        ..program.clone()
    };
    let value = best.as_ref().map_or(f64::INFINITY, |plan| program.value(&plan.values));
    let mut incumbent = Incumbent {
        root,
        program: scaled,
        limits,
        value,
        found: None,
        gap: aim.gaps[0],
        patience: (PATIENCE / root.problem.arcs().max(SMALL) * SMALL).max(PATIENCE_PER_ARC * root.problem.arcs()),
        wide_gap: aim.gaps[1],
        allowance: 0,
        error: aim.error,
        caps: Vec::new(),
        capped_at: f64::NAN,
        bound: aim.bound,
        ceiling: aim.bound,
    };
    let origin = vec![0.0; multiples.len()];
    if incumbent.wants(&origin) {
        (incumbent.value, incumbent.found) = (incumbent.program.value(&origin), Some(Changes::new()));
    }
    let stop = deepen(&mut incumbent, &minimax, aim, effort).err();
    if let Some(changes) = &incumbent.found {
        let flow = root.changed(changes);
        *best = Some(Plan {
            values: (0..multiples.len()).map(|k| root.problem.value_and_size(k, &flow).0).collect(),
            flow,
        });
    }
    (incumbent.bound.min(incumbent.value), stop)
}

/// Searches ever larger cores.
fn deepen(
    incumbent: &mut Incumbent<'_>,
    minimax: &[(Row, f64)],
    aim: &Aim<'_>,
    effort: &mut Effort<'_>,
) -> Result<(), StopReason> {
    let root = incumbent.root;
    let dearest = root.reduced.iter().fold(0.0, |most, cost| cost.abs().max(most));
    // The core of the ties alone holds the roundings of the continuous optimum.
    let (mut threshold, mut searched) = (0.0_f64, 0.0);
    for pass in 1.. {
        if incumbent.is_proved() || incumbent.bound >= aim.cutoff {
            break;
        }
        incumbent.ceiling = aim.bound + threshold.max(incumbent.gap);
        let is_trial = threshold < incumbent.gap;
        incumbent.allowance = if is_trial { TRIAL_PIVOTS } else { usize::MAX };
        let is_done = if pass == 1 {
            // The first pass is for a plan, however far from the bound.
            incumbent.ceiling = aim.cutoff;
            search_core(incumbent, 0.0, minimax, effort)?
        } else {
            search_up_to(incumbent, threshold, &mut searched, minimax, effort)?
        };
        if is_done {
            incumbent.bound = incumbent.bound.max((aim.bound + threshold).min(incumbent.value - incumbent.gap));
        }
        let gap = (incumbent.value - incumbent.bound) / aim.size;
        effort.control.report(Progress::Round { number: pass, objective: incumbent.value, gap });

        let needed = (incumbent.value - incumbent.gap).min(aim.cutoff) - aim.bound;
        if threshold >= needed && !is_trial {
            incumbent.bound = incumbent.bound.max((incumbent.value - incumbent.gap).min(aim.cutoff));
            break;
        }
        let cheapest =
            || root.reduced.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
        threshold = match needed.is_finite() {
            true if pass == 1 => FIRST_SHARE * needed,
            true => (2.0 * threshold).min(needed.max(incumbent.gap)),
            false if threshold >= dearest => f64::INFINITY,
            false => cheapest().max(4.0 * threshold),
        };
    }
    Ok(())
}

/// Searches all that can hold a flow within the cutoff, up to this threshold, and returns whether that came to its end.
///
/// Whole units can leave nothing within one cutoff, and a large core within the next. A flow that is found in a smaller core
/// then saves most of the search, so the cores grow by steps from the last one `searched`.
fn search_up_to(
    incumbent: &mut Incumbent<'_>,
    threshold: f64,
    searched: &mut f64,
    minimax: &[(Row, f64)],
    effort: &mut Effort<'_>,
) -> Result<bool, StopReason> {
    loop {
        let needed = threshold.min(incumbent.height());
        if needed < 0.0 {
            return Ok(true);
        }
        let next = (2.0 * *searched).max(FIRST_STEP * needed);
        *searched = if 1.5 * next < needed { next } else { needed };
        let is_done = search_core(incumbent, *searched, minimax, effort)?;
        if !is_done || *searched >= threshold.min(incumbent.height()) {
            return Ok(is_done);
        }
    }
}

/// Returns whether the core at this threshold was searched to its end.
fn search_core(
    incumbent: &mut Incumbent<'_>,
    threshold: f64,
    minimax: &[(Row, f64)],
    effort: &mut Effort<'_>,
) -> Result<bool, StopReason> {
    let (core, before) = (effort.core(incumbent.root, threshold, incumbent.bytes())?, effort.nodes);
    let mut relaxation = Relaxation::new(&core, incumbent.root, &incumbent.program.linear, minimax, &incumbent.limits);
    let is_done = effort.search(&mut relaxation, incumbent, ());
    log::debug!(
        "core of {} links on {} nodes: {} nodes of search",
        core.links.len(),
        core.nodes,
        effort.nodes - before
    );
    is_done
}
