//! Checking a flow that came from elsewhere.
//!
//! With the flow's values as the reference point, the flow that improves the least improved
//! objective most, ties broken by each objective in turn, is Pareto optimal and nowhere worse.
//! The given flow is dominated exactly if that one is better somewhere.

use super::check::Audit;
use super::choose::DOMINANCE;
use super::halt::Halt;
use super::model::Model;
use super::present::largest;
use super::setup::{Request, Setup, Workers};
use crate::control::{Control, Progress};
use crate::error::Error;
use crate::lp::{Program, Row};
use crate::network::Network;
use crate::outcome::{BoundViolation, Dominance, FORMAT_VERSION, Improvement, NodeAmount, Outcome, Verification};
use crate::settings::Settings;

/// What rounding to six decimals adds up to at a node of ordinary degree.
const ROUNDING: f64 = 1e-5;

/// Checks a flow, one number an arc: conservation, bounds and limits, then whether another flow
/// dominates it and by how much.
///
/// Of the preferences, only `maximize`, `limits` and `imbalance` matter. Flows rounded to six
/// decimals pass, and a gain below one part in a million is not counted.
pub fn verify(network: &Network, flows: &[f64], settings: &Settings, control: &Control) -> Result<Verification, Error> {
    if flows.len() != network.arc_count() {
        return Err(Error::setting("flows", format!("{} flows for {} arcs", flows.len(), network.arc_count())));
    }
    if let Some(arc) = flows.iter().position(|flow| flow.is_nan() || flow.abs() > 1e100) {
        return Err(Error::setting("flows", format!("the flow {} on arc {} is out of range", flows[arc], arc + 1)));
    }
    let mut request = Request::new(network, settings, control)?;
    request.model.allow_imbalance(&request.control).map_err(Error::Stopped)?;
    let model = &request.model;
    let audit = Audit::new(model, &with_left_over(model, flows));
    let share = settings.ipm.feasibility.max((ROUNDING / audit.scale).min(DOMINANCE));
    let mut verification = inspect(model, flows, &audit, share);
    if verification.feasible {
        let found = Workers::new(settings)?.run(|| request.presolve().and_then(|setup| dominance(&setup, &audit)));
        verification.dominance = match found {
            Ok(dominance) => dominance,
            Err(halt) => match halt.into_outcome::<()>()? {
                Outcome::Stopped { reason, .. } => Dominance::Stopped { reason },
                other => Dominance::Unknown { message: other.message().unwrap_or_default() },
            },
        };
    }
    Ok(verification)
}

/// `flows`, and on the arcs added for an imbalance what they leave at each node.
fn with_left_over(model: &Model<'_>, flows: &[f64]) -> Vec<f64> {
    let mut extended = flows.to_vec();
    if model.network.arc_count() > flows.len() {
        let imbalance = Audit::new(model, flows).imbalance;
        extended.extend((flows.len()..model.network.arc_count()).map(|arc| {
            let (tail, head) = model.network.ends(arc);
            (if tail < head { -imbalance[tail] } else { imbalance[head] }).clamp(0.0, model.network.bounds(arc).1)
        }));
    }
    extended
}

/// Everything that needs no solve. `share` is the relative tolerance.
fn inspect(model: &Model<'_>, flows: &[f64], audit: &Audit, share: f64) -> Verification {
    let network = model.given;
    let matters = |&(_, amount): &(usize, f64)| amount.abs() > share * audit.scale;
    let nearest = |arc: usize| flows[arc].clamp(network.bounds(arc).0, network.bounds(arc).1);
    let nodes: Vec<_> = audit.imbalance.iter().copied().enumerate().filter(matters).collect();
    let arcs: Vec<_> = (0..flows.len()).map(|arc| (arc, flows[arc] - nearest(arc))).filter(matters).collect();
    let violation = |(arc, _)| {
        let (from, to) = network.ends(arc);
        BoundViolation {
            arc,
            from: model.node_name(from),
            to: model.node_name(to),
            flow: flows[arc],
            bound: nearest(arc),
        }
    };
    Verification {
        format_version: FORMAT_VERSION,
        objectives: network.objectives().into(),
        values: model.turned(&audit.values),
        feasible: audit.is_feasible(model, share),
        residuals: audit.residuals,
        unbalanced_count: nodes.len(),
        unbalanced: largest(nodes)
            .into_iter()
            .map(|(node, amount)| NodeAmount { node: model.node_name(node), amount })
            .collect(),
        out_of_bounds_count: arcs.len(),
        out_of_bounds: largest(arcs).into_iter().map(violation).collect(),
        broken_limits: audit.broken_limits(model, share).into_iter().map(|k| model.objective_name(k)).collect(),
        dominance: Dominance::Infeasible,
    }
}

fn dominance(setup: &Setup<'_>, given: &Audit) -> Result<Dominance, Halt> {
    setup.control.report(Progress::Phase("search for a better flow".into()));
    let objectives: Vec<usize> = (0..given.values.len()).collect();
    // An objective that is 0 up to dust is measured against its smallest cost instead.
    let size = |k: usize| Some(given.sizes[k].max(setup.units()[k])).filter(|size| size.is_normal()).unwrap_or(1.0);
    let row = |&k: &usize| Row { objective: k, scale: 1.0 / size(k), bound: given.values[k] / size(k), minimax: true };
    let rows = objectives.iter().map(row).collect();
    let program =
        setup.reduced_program(&Program { linear: vec![0.0; objectives.len()], rows, offset: 0.0, gap_floor: 1.0 });
    let program = Program { gap_floor: 1.0, ..program };
    let best = setup.vertex(&program, &objectives)?.point.flow;
    let values = Audit::new(&setup.model, &setup.model_flow(&best)).values;
    let gain = |k: usize| given.values[k] - values[k];
    let shares = objectives.iter().map(|&k| gain(k) / size(k));
    if shares.clone().all(|share| share <= DOMINANCE) || shares.clone().any(|share| share < -DOMINANCE) {
        return Ok(Dominance::Nondominated);
    }
    let gains = objectives.iter().map(|&k| gain(k).max(0.0)).collect();
    let better = Improvement { values: setup.model.turned(&values), gains, flows: setup.restore_flow(&best) };
    Ok(Dominance::Dominated { better })
}
