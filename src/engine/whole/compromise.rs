//! The whole flow that minimizes one program.

use super::incumbent::{Aim, Incumbent};
use super::relaxation::Relaxation;
use super::root::Root;
use super::search::{Effort, THRESHOLD_GROWTH, Target};
use crate::control::{Progress, StopReason};
use crate::math::lp::{Program, Row};

/// The first threshold is this share of the first gap.
const FIRST_THRESHOLD_SHARE: f64 = 1.0 / 512.0;
/// A core is first searched at this share of its threshold, unless a larger one has been.
const FIRST_CORE_SHARE: f64 = 1.0 / 16.0;
/// Until there is a plan, the threshold grows by this factor.
const THRESHOLD_GROWTH_WITHOUT_PLAN: f64 = 4.0;
/// A core within this factor of the one that is needed would save too little, so that one is searched at once.
const MIN_LAST_GROWTH: f64 = 1.5;
/// A core below the gap that is asked for proves nothing that is needed, so its search is given up after this many pivots.
const MAX_TRIAL_PIVOTS: usize = 2000;

/// Looks for a whole flow below `value`, until the best is within the gap. Gives that flow, the bound that is proved,
/// which is infinite if there is no whole flow, and why the search ended early if it did.
pub(crate) fn minimize(
    root: &Root<'_>,
    program: &Program,
    aim: &Aim<'_>,
    value: f64,
    effort: &mut Effort<'_>,
) -> (Option<Vec<f64>>, f64, Option<StopReason>) {
    let multiples = &root.lattice.multiples;
    let shifted =
        |row: &Row| Row { scale: row.scale / multiples[row.objective], bound: -row.excess(&root.values), ..*row };
    let mut limits = vec![f64::INFINITY; multiples.len()];
    for row in program.rows.iter().filter(|row| !row.minimax) {
        let k = row.objective;
        limits[k] = limits[k].min(root.limit(k, row.bound / row.scale + aim.slack[k]));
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
    let mut incumbent = Incumbent::new(root, scaled, limits, value, aim);
    let stop = deepen(&mut incumbent, &minimax, aim, effort).err();
    (incumbent.found.as_ref().map(|changes| root.changed(changes)), incumbent.bound.min(incumbent.value), stop)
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
        incumbent.pivots_left = if is_trial { MAX_TRIAL_PIVOTS } else { usize::MAX };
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
        let gap =
            if incumbent.value.is_finite() { (incumbent.value - incumbent.bound) / aim.size } else { f64::INFINITY };
        effort.control.report(Progress::Round { number: pass, objective: incumbent.value, gap });

        let needed = (incumbent.value - incumbent.gap).min(aim.cutoff) - aim.bound;
        if threshold >= needed && !is_trial {
            incumbent.bound = incumbent.bound.max((incumbent.value - incumbent.gap).min(aim.cutoff));
            break;
        }
        let cheapest =
            || root.reduced.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
        threshold = match needed.is_finite() {
            true if pass == 1 => FIRST_THRESHOLD_SHARE * needed,
            true => (THRESHOLD_GROWTH * threshold).min(needed.max(incumbent.gap)),
            false if threshold >= dearest => f64::INFINITY,
            false => cheapest().max(THRESHOLD_GROWTH_WITHOUT_PLAN * threshold),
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
        let next = (THRESHOLD_GROWTH * *searched).max(FIRST_CORE_SHARE * needed);
        *searched = if MIN_LAST_GROWTH * next < needed { next } else { needed };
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
