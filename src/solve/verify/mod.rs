//! Checking a plan that came from elsewhere: whether it is feasible, and whether another dominates it.

mod dominance;
mod flow;
mod products;

use std::borrow::Cow;

use super::backend::sifted;
use super::listing::largest;
use super::request::Request;
use super::shared::Shared;
use crate::certify::Audit;
use crate::control::{Control, StopReason};
use crate::data::network::Network;
use crate::data::outcome::{
    BoundViolation, Dominance, FORMAT_VERSION, NodeAmount, Outcome, ProductFlows, Verification,
};
use crate::data::settings::Settings;
use crate::error::Error;
use crate::math::lp::DOMINANCE;
use crate::model::halt::Halt;
use crate::model::{Model, tightened};

/// What rounding to six decimals adds up to at a node of ordinary degree.
const ROUNDING: f64 = 1e-5;
/// What a node ships and passes is taken from its arcs, which adds up errors that a solve allows one by one.
const COMPLETION_ERROR: f64 = 4.0;
/// A larger flow could overflow once it is priced.
const MAX_FLOW: f64 = 1e100;

/// What a plan shows without a solve. Each list has only what is beyond the tolerance.
struct Inspection {
    audit: Audit,
    /// Nodes by name, each with how far it is off.
    unbalanced: Vec<NodeAmount>,
    /// Negative where a throughput is too small.
    throughputs: Vec<NodeAmount>,
    /// Arcs, each with its flow and the bound that this passes.
    out_of_bounds: Vec<(usize, f64, f64)>,
    /// With products, their totals if no more is known of them.
    totals: Option<Vec<f64>>,
}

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
    check(network, flows.iter().copied().enumerate(), settings, control, |request| match network.products.is_empty() {
        true => flow::inspect(request, flows),
        false => products::inspect_totals(request, flows),
    })
}

/// As [`verify`], for a network with products and the flow of each product or origin. One that is not listed carries
/// nothing.
pub fn verify_products(
    network: &Network,
    flows: &[ProductFlows],
    settings: &Settings,
    control: &Control,
) -> Result<Verification, Error> {
    if network.products.is_empty() {
        return Err(Error::setting("flows", "the network has no products, so give one flow an arc"));
    }
    let amounts = flows.iter().flat_map(|own| own.flows.iter().copied());
    check(network, amounts, settings, control, |request| products::inspect(request, flows))
}

/// `amounts` are the plan's arcs, each with a flow on it.
fn check(
    network: &Network,
    amounts: impl Iterator<Item = (usize, f64)> + Clone,
    settings: &Settings,
    control: &Control,
    inspect: impl FnOnce(&Request<'_>) -> Result<Inspection, Error> + Send,
) -> Result<Verification, Error> {
    let is_wrong = |&(arc, flow): &(usize, f64)| arc >= network.arc_count() || flow.is_nan() || flow.abs() > MAX_FLOW;
    if let Some((arc, flow)) = amounts.clone().find(is_wrong) {
        return Err(Error::setting("flows", format!("the flow {flow} on arc {} is out of range", arc + 1)));
    }
    // Where a range holds no whole number, no flow passes the bounds as they are.
    let tight =
        tightened(network, settings).or_else(|halt| halt.into_outcome::<()>().map(|_| Cow::Borrowed(network)))?;
    let mut request = Request::on(&tight, settings, control)?;
    request.plan = amounts.clone().filter(|amount| amount.1 != 0.0).map(|amount| amount.0).collect();
    let mut shared = Shared::new(request)?;
    if network.products.is_empty() {
        shared.request.model = shared.install(|| lowered(&shared.request))?;
    }
    let mut inspection = shared.install(|| inspect(&shared.request))?;
    let mut verification = report(&shared.request.model, &mut inspection, settings);

    let mut split = amounts.filter(|(_, flow)| settings.preferences.whole && (flow - flow.round()).abs() > ROUNDING);
    if let Some((arc, flow)) = split.next() {
        let [from, to] = <[usize; 2]>::from(network.ends(arc)).map(|node| network.node_name(node));
        let fault = format!("flows that are not whole: {}, such as {flow} from {from} to {to}", 1 + split.count());
        (verification.feasible, verification.faults) = (false, vec![fault]);
    }
    if verification.feasible {
        let judge = |shared: &Shared<'_>| match products::fault(shared, &inspection)? {
            Some(fault) => Ok(Err(fault)),
            None => dominance::find(shared, &inspection.audit).map(Ok),
        };
        match shared.run(judge) {
            Ok(Ok(dominance)) => verification.dominance = dominance,
            Ok(Err(fault)) => (verification.feasible, verification.faults) = (false, vec![fault]),
            Err(halt) => verification.dominance = undecided(halt)?,
        }
        verification.stages = shared.take_stages();
    }
    Ok(verification)
}

/// The request's model with its node rules as arcs. What `ship-most` can ship depends on implicit arcs too.
fn lowered<'a>(request: &Request<'a>) -> Result<Model<'a>, Error> {
    let mut model = request.model.clone();
    if model.given.implicit.is_empty() {
        return model.lower(&request.control).map(|()| model).map_err(Error::Stopped);
    }
    match sifted::slacks(request).map_err(Halt::into_outcome::<()>) {
        Ok(slacks) => Ok(model.lowered_with(slacks)),
        Err(Ok(Outcome::Stopped { reason, .. })) => Err(Error::Stopped(reason)),
        Err(other) => Err(other.err().unwrap_or(Error::Stopped(StopReason::Numerics))),
    }
}

/// The error that a plan may have, as a share of its largest amount.
fn tolerance(audit: &Audit, settings: &Settings) -> f64 {
    (COMPLETION_ERROR * settings.ipm.feasibility).max((ROUNDING / audit.scale).min(DOMINANCE))
}

/// Takes the inspection's lists.
fn report(model: &Model<'_>, inspection: &mut Inspection, settings: &Settings) -> Verification {
    let Inspection { audit, unbalanced, throughputs, out_of_bounds, .. } = inspection;
    let (share, unbalanced_count, out_of_bounds_count) =
        (tolerance(audit, settings), unbalanced.len(), out_of_bounds.len());
    let worst = |nodes: &mut Vec<NodeAmount>| largest(std::mem::take(nodes), |node| node.amount);
    let violation = |(arc, flow, bound)| {
        let [from, to] = <[usize; 2]>::from(model.given.ends(arc)).map(|node| model.node_name(node));
        BoundViolation { arc, from, to, flow, bound }
    };
    let (mut over, mut under): (Vec<_>, Vec<_>) = throughputs.drain(..).partition(|node| node.amount > 0.0);
    under.iter_mut().for_each(|node| node.amount = -node.amount);
    Verification {
        format_version: FORMAT_VERSION,
        objectives: model.given.objectives().into(),
        values: model.sign_adjusted(&audit.values),
        feasible: audit.is_feasible(&model.limits, share),
        residuals: audit.residuals,
        unbalanced_count,
        unbalanced: worst(unbalanced),
        over_capacity: worst(&mut over),
        under_throughput: worst(&mut under),
        out_of_bounds_count,
        out_of_bounds: largest(std::mem::take(out_of_bounds), |arc| arc.1 - arc.2).into_iter().map(violation).collect(),
        faults: Vec::new(),
        broken_limits: audit.broken_limits(&model.limits, share).map(|k| model.objective_name(k)).collect(),
        stages: Vec::new(),
        dominance: Dominance::Infeasible,
    }
}

/// The user's arcs whose flow passes a bound by more than `slack`.
fn out_of_bounds(network: &Network, flows: &[f64], slack: f64) -> Vec<(usize, f64, f64)> {
    let nearest = |arc: usize| flows[arc].clamp(network.bounds(arc).0, network.bounds(arc).1);
    (0..network.arc_count())
        .map(|arc| (arc, flows[arc], nearest(arc)))
        .filter(|arc| (arc.1 - arc.2).abs() > slack)
        .collect()
}

/// What is known of dominance after a search that ended early.
fn undecided(halt: Halt) -> Result<Dominance, Error> {
    Ok(match halt.into_outcome::<()>()? {
        Outcome::Stopped { reason, .. } => Dominance::Stopped { reason },
        other => Dominance::Unknown { message: other.message().unwrap_or_default() },
    })
}
