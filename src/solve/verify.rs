//! Checking a flow that came from elsewhere.
//!
//! With the flow's values as the reference point, the flow that improves the least improved
//! objective most, ties broken by each objective in turn, is Pareto optimal and nowhere worse.
//! The given flow is dominated exactly if that one is better somewhere.

use std::borrow::Cow;

use super::present::largest;
use super::presolved::Presolved;
use super::products;
use super::request::Request;
use super::shared::Shared;
use super::whole::{Searcher, Wish};
use crate::certify::{Audit, Certified, DOMINANCE, Measured, WholeFlow};
use crate::control::{Control, Progress};
use crate::data::network::Network;
use crate::data::outcome::{BoundViolation, Dominance, FORMAT_VERSION, Improvement, NodeAmount, Outcome, Verification};
use crate::data::settings::Settings;
use crate::engine::whole::Plan;
use crate::engine::{Hint, Purpose, StageName, Task};
use crate::error::Error;
use crate::math::lp::{Program, Row};
use crate::model::halt::Halt;
use crate::model::lowering::Role;
use crate::model::{Model, tightened};

/// What rounding to six decimals adds up to at a node of ordinary degree.
pub(super) const ROUNDING: f64 = 1e-5;

/// Checks a flow, one number an arc: conservation, bounds and limits, then whether another flow
/// dominates it and by how much.
///
/// Of the preferences, only `maximize`, `limits`, `imbalance` and those on whole flows matter. Flows rounded to six
/// decimals pass, and a gain below one part in a million is not counted.
///
/// With products, the flows are their totals, which must be able to carry them all. Totals do not tell what a product
/// with costs or rules of its own pays: see [`verify_products`](crate::verify_products).
pub fn verify(network: &Network, flows: &[f64], settings: &Settings, control: &Control) -> Result<Verification, Error> {
    if flows.len() != network.arc_count() {
        return Err(Error::setting("flows", format!("{} flows for {} arcs", flows.len(), network.arc_count())));
    }
    if let Some(arc) = flows.iter().position(|flow| flow.is_nan() || flow.abs() > 1e100) {
        return Err(Error::setting("flows", format!("the flow {} on arc {} is out of range", flows[arc], arc + 1)));
    }
    let tight = for_verification(network, settings)?;
    let network = &*tight;
    let mut request = Request::new(network, settings, control)?;
    if !network.products.is_empty() {
        return products::verify_totals(request, flows);
    }
    request.model.lower(&request.control).map_err(Error::Stopped)?;
    let model = &request.model;
    let flows = &model.lowered().map_or_else(|| flows.into(), |lowered| Cow::from(lowered.complete(flows)));
    let audit = Audit::new(model, flows);
    let share = settings.ipm.feasibility.max((ROUNDING / audit.scale).min(DOMINANCE));
    let mut verification = inspect(model, flows, &audit, share);
    demand_whole(&mut verification, network, flows.iter().copied().enumerate().take(network.arc_count()), settings);
    if verification.feasible {
        let mut shared = Shared::new(request)?;
        let found = shared.run(|shared| dominance(shared, &audit));
        verification.stages = shared.take_stages();
        verification.dominance = match found {
            Ok(certified) => certified.split().0,
            Err(halt) => undecided(halt)?,
        };
    }
    Ok(verification)
}

/// The network with its bounds tightened. Where one then holds no whole number, no flow passes the bounds as they are.
pub(super) fn for_verification<'a>(network: &'a Network, settings: &Settings) -> Result<Cow<'a, Network>, Error> {
    tightened(network, settings).or_else(|halt| halt.into_outcome::<()>().map(|_| Cow::Borrowed(network)))
}

/// If whole flows are asked for, fails a flow with these arcs and amounts unless it is one.
pub(super) fn demand_whole(
    verification: &mut Verification,
    network: &Network,
    flows: impl Iterator<Item = (usize, f64)>,
    settings: &Settings,
) {
    let mut split = flows.filter(|(_, flow)| settings.preferences.whole && (flow - flow.round()).abs() > ROUNDING);
    if let Some((arc, flow)) = split.next() {
        let [from, to] = <[usize; 2]>::from(network.ends(arc)).map(|node| network.node_name(node));
        verification
            .faults
            .push(format!("flows that are not whole: {}, such as {flow} from {from} to {to}", 1 + split.count()));
        verification.feasible = false;
    }
}

/// What is known of dominance after a search that ended early.
pub(super) fn undecided(halt: Halt) -> Result<Dominance, Error> {
    Ok(match halt.into_outcome::<()>()? {
        Outcome::Stopped { reason, .. } => Dominance::Stopped { reason },
        other => Dominance::Unknown { message: other.message().unwrap_or_default() },
    })
}

/// Everything that needs no solve, for a flow on the model's network. `share` is the relative tolerance.
fn inspect(model: &Model<'_>, flows: &[f64], audit: &Audit, share: f64) -> Verification {
    let (network, lowered) = (model.given, model.lowered());
    let matters = |&(_, amount): &(usize, f64)| amount.abs() > share * audit.scale;
    let nearest = |arc: usize| flows[arc].clamp(model.network().bounds(arc).0, model.network().bounds(arc).1);
    let owned = |(node, amount)| Some((lowered.map_or(Some(node), |lowered| lowered.owner(node))?, amount));
    let mut nodes: Vec<_> = audit.imbalance.iter().copied().enumerate().filter(matters).filter_map(owned).collect();
    let feasible = audit.is_flow(share);
    let overrun = |arc: usize| flows[arc] - nearest(arc);
    let arcs: Vec<_> = (0..network.arc_count()).map(|arc| (arc, overrun(arc))).filter(matters).collect();
    let added = || lowered.into_iter().flat_map(|lowered| lowered.added());
    let throughputs = added().filter(|added| added.2 == Role::Throughput).map(|(arc, node, _)| (node, overrun(arc)));
    let over_capacity: Vec<_> = throughputs.filter(matters).filter(|&(_, excess)| excess > 0.0).collect();
    if !feasible && nodes.is_empty() && arcs.is_empty() && over_capacity.is_empty() {
        // Under `ship-most` the flow ships less than it could, which is the fault of every node with some left over.
        let left = |(arc, node, role): (usize, usize, Role)| match role {
            Role::Unshipped => Some((node, -flows[arc])),
            Role::Unmet => Some((node, flows[arc])),
            _ => None,
        };
        nodes = added().filter_map(left).filter(matters).collect();
    }
    let named =
        |nodes| largest(nodes).into_iter().map(|(node, amount)| NodeAmount { node: model.node_name(node), amount });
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
    let broken_limits: Vec<String> =
        audit.broken_limits(&model.limits, share).map(|k| model.objective_name(k)).collect();
    Verification {
        format_version: FORMAT_VERSION,
        objectives: network.objectives().into(),
        values: model.sign_adjusted(&audit.values),
        feasible: feasible && broken_limits.is_empty(),
        residuals: audit.residuals,
        unbalanced_count: nodes.len(),
        unbalanced: named(nodes).collect(),
        over_capacity: named(over_capacity).collect(),
        out_of_bounds_count: arcs.len(),
        out_of_bounds: largest(arcs).into_iter().map(violation).collect(),
        faults: Vec::new(),
        broken_limits,
        stages: Vec::new(),
        dominance: Dominance::Infeasible,
    }
}

fn dominance(shared: &Shared<'_>, given: &Audit) -> Result<Certified<Dominance>, Halt> {
    let presolved = shared.presolve()?;
    if presolved.model.has_negative_cycle {
        // A flow that is nowhere worse meets the limits, so they matter only for whether there is an optimum at all.
        shared.limits()?;
    }
    presolved.control.report(Progress::Phase("search for a better flow".into()));
    let count = given.values.len();
    // An objective that is 0 up to round-off is measured against its smallest cost instead.
    let size = |k: usize| Some(given.sizes[k].max(presolved.tolerances.units[k])).filter(|size| size.is_normal());
    let sizes: Vec<f64> = (0..count).map(|k| size(k).unwrap_or(1.0)).collect();
    if presolved.settings.preferences.whole {
        return among_whole_flows(presolved, given, &sizes);
    }
    let row = |k: usize| Row { objective: k, scale: 1.0 / sizes[k], bound: given.values[k] / sizes[k], minimax: true };
    let whole = Program {
        rows: (0..count).map(row).collect(),
        ties: (0..count).collect(),
        ..Program::weighted_sum(vec![0.0; count], 1.0)
    };
    let program = Program { gap_floor: 1.0, ..presolved.reduced_program(&whole) };
    let task =
        Task { stage: StageName("dominance", None), program: &program, purpose: Purpose::Auxiliary, hint: Hint::None };
    let best = presolved.engines().minimize(&task, |point| presolved.prove(&program, point)).end?;
    Ok(best.map(|Measured { mut flow, audit, .. }| {
        let gains = (0..count).map(|k| given.values[k] - audit.values[k]);
        let shares = gains.clone().zip(&sizes).map(|(gain, size)| gain / size);
        if shares.clone().all(|share| share <= DOMINANCE) || shares.clone().any(|share| share < -DOMINANCE) {
            return Dominance::Nondominated;
        }
        flow.truncate(presolved.model.given.arc_count());
        let (values, gains) = (presolved.model.sign_adjusted(&audit.values), gains.map(|gain| gain.max(0.0)).collect());
        Dominance::Dominated { better: Improvement { values, gains, flows: flow, routing: Vec::new() } }
    }))
}

/// Minimizes the sum of the objectives, each against its size, among the whole flows that are nowhere worse.
fn among_whole_flows(presolved: &Presolved<'_>, given: &Audit, sizes: &[f64]) -> Result<Certified<Dominance>, Halt> {
    let searcher = Searcher::new(presolved)?;
    let values: Vec<f64> = given.values.iter().zip(presolved.offsets()).map(|(value, offset)| value - offset).collect();
    let rows = (0..sizes.len()).map(|k| searcher.no_worse(k, values[k], sizes[k])).collect();
    let program = Program { rows, ..presolved.weighted_sum(sizes.iter().map(|size| 1.0 / size).collect()) };
    let task = Task {
        stage: StageName("dominance", None),
        program: &program,
        purpose: Purpose::Unpresolved,
        hint: Hint::None,
    };
    let found = searcher.search(&task, Wish::Within { gap: 0.5 * DOMINANCE, cutoff: program.value(&values) }, None)?;
    let gains =
        |plan: &Plan| values.iter().zip(&plan.values).map(|(given, own)| (given - own).max(0.0)).collect::<Vec<_>>();
    let is_better = |plan: &Plan| gains(plan).iter().zip(sizes).any(|(gain, size)| *gain > 0.5 * DOMINANCE * size);
    let Some(plan) = found.best.filter(is_better) else {
        return found.stop.map_or(Ok(found.proof.map(|()| Dominance::Nondominated)), |reason| Err(reason.into()));
    };
    Ok(searcher.check(&plan.flow, &found.proof, &[])?.map(|WholeFlow { audit, .. }| {
        let (values, flows) = (presolved.model.sign_adjusted(&audit.values), presolved.user_flow(&plan.flow));
        Dominance::Dominated { better: Improvement { values, gains: gains(&plan), flows, routing: Vec::new() } }
    }))
}
