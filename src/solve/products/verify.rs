//! Checking the flows of several products that came from elsewhere.

use rustc_hash::FxHashMap;

use super::{Answer, Routed, log_work};
use crate::certify::DOMINANCE;
use crate::certify::products::{Fault, Ledger, Movements};
use crate::control::{Control, Progress};
use crate::data::network::names::quote;
use crate::data::network::{Network, NodeRule, Product};
use crate::data::outcome::{
    BoundViolation, Dominance, FORMAT_VERSION, Improvement, Infeasibility, NodeAmount, ProductFlows, Verification,
};
use crate::data::settings::{Imbalance, Settings};
use crate::engine::StageName;
use crate::engine::routing::{Router, Stop, Work};
use crate::error::Error;
use crate::math::lp::{Program, Row};
use crate::model::Model;
use crate::model::halt::Halt;
use crate::model::products::Commodity;
use crate::solve::present::largest;
use crate::solve::verify::{ROUNDING, demand_whole, for_verification, undecided};
use crate::solve::{Request, Shared};

/// As [`verify`](crate::verify), for a network with products and the flow of each product or origin. One that is not
/// listed carries nothing.
pub fn verify_products(
    network: &Network,
    flows: &[ProductFlows],
    settings: &Settings,
    control: &Control,
) -> Result<Verification, Error> {
    if network.products.is_empty() {
        return Err(Error::setting("flows", "the network has no products, so give one flow an arc"));
    }
    let tight = for_verification(network, settings)?;
    let (network, request) = (&*tight, Request::new(&tight, settings, control)?);
    let (model, commodities) = (request.model.clone(), request.model.commodities());
    let names = |own: &Commodity| (own.name(), own.origin().map(|node| model.node_name(node)));
    let positions: FxHashMap<_, usize> = commodities.iter().map(names).zip(0..).collect();
    let mut listed = vec![Vec::new(); commodities.len()];
    for ProductFlows { product, origin, flows } in flows {
        let Some(&position) = positions.get(&(product.clone(), origin.clone())) else {
            let [product, origin] = [product, origin].map(|name| name.as_deref().map_or("none".into(), quote));
            return Err(Error::setting(
                "flows",
                format!("the network has no flow with the product {product} and the origin {origin}"),
            ));
        };
        if let Some((arc, flow)) =
            flows.iter().find(|(arc, flow)| *arc >= network.arc_count() || flow.is_nan() || flow.abs() > 1e100)
        {
            return Err(Error::setting("flows", format!("the flow {flow} on arc {} is out of range", arc + 1)));
        }
        listed[position].extend(flows);
    }
    let mut shared = Shared::new(request)?;
    let ledger = shared.install(|| Ledger::new(&model, |number, own| completed(&model, own, &listed[number])));
    let mut verification = inspect(&model, &ledger, settings);
    demand_whole(&mut verification, network, listed.iter().flatten().copied(), settings);
    conclude(&mut shared, verification, &ledger, false)
}

/// A commodity's flows, with the shipments and receipts that come nearest to balancing each node. A node that may do
/// either ships more before it goes short.
fn completed(model: &Model<'_>, commodity: &Commodity<'_>, flows: &[(usize, f64)]) -> Movements {
    let (mut net, mut moved) = (FxHashMap::default(), Movements { flows: flows.into(), ..Movements::default() });
    for &(arc, flow) in flows {
        *net.entry(model.given.ends(arc).0).or_insert(0.0) += flow;
        *net.entry(model.given.ends(arc).1).or_insert(0.0) -= flow;
    }
    for end in model.ends(commodity) {
        let net = net.get(&end.node).copied().unwrap_or(0.0);
        let shipment = (net + end.receives.stated)
            .max(end.ships.stated.min(net + end.receives.most))
            .clamp(end.ships.least, end.ships.most);
        moved.shipments.push((end.node, shipment));
        moved.receipts.push((end.node, (shipment - net).clamp(end.receives.least, end.receives.most)));
    }
    moved
}

/// The totals pass if they balance at each node, and the products can be routed within them.
pub(in crate::solve) fn verify_totals(request: Request<'_>, totals: &[f64]) -> Result<Verification, Error> {
    let (model, settings) = (request.model.clone(), request.settings);
    let network = model.given;
    let has_choice = settings.preferences.whole
        || model.imbalance != Imbalance::Refuse
        || network.rules.values().any(|rule| rule.has_range() || !rule.shortage_penalty.is_empty());
    if has_choice || network.products.iter().any(|product| !product.costs.is_empty() || !product.rules.is_empty()) {
        let cause = "totals do not tell what each product ships and pays here; give a product or origin column, as --product-flows writes";
        return Err(Error::setting("flows", cause));
    }
    // All products together are one flow, in which each node ships and receives fixed amounts.
    let mut amounts = vec![[0.0; 2]; network.node_count()];
    for product in &network.products {
        product.supplies.iter().for_each(|(&node, &supply)| amounts[node][usize::from(supply < 0.0)] += supply.abs());
        for &(origin, destination, amount) in &product.trips {
            amounts[origin][0] += amount;
            amounts[destination][1] += amount;
        }
    }
    let rule = |[ships, receives]: [f64; 2]| NodeRule::new().supply(ships, ships).demand(receives, receives);
    let all = Product { rules: amounts.into_iter().map(rule).enumerate().collect(), ..Default::default() };
    let merged = Network { products: vec![all], ..Network { products: Vec::new(), ..network.clone() } };
    let (merged, flows) = (
        model.of_network(&merged),
        totals.iter().copied().enumerate().filter(|flow| flow.1 != 0.0).collect::<Vec<_>>(),
    );
    let mut shared = Shared::new(request)?;
    let ledger = shared.install(|| Ledger::new(&merged, |_, own| completed(&merged, own, &flows)));
    conclude(&mut shared, inspect(&merged, &ledger, settings), &ledger, true)
}

fn tolerance(ledger: &Ledger, settings: &Settings) -> f64 {
    settings.ipm.feasibility.max((ROUNDING / ledger.scale).min(DOMINANCE))
}

/// Everything that needs no solve.
fn inspect(model: &Model<'_>, ledger: &Ledger, settings: &Settings) -> Verification {
    let (network, commodities, share) = (model.given, model.commodities(), tolerance(ledger, settings));
    let of_kind = |kind: Fault| -> Vec<(usize, f64)> {
        let faults = ledger
            .faults
            .iter()
            .enumerate()
            .filter(|(_, fault)| fault.0 == kind && fault.3.abs() > share * ledger.scale);
        faults.map(|(position, fault)| (position, fault.3)).collect()
    };
    let named = |(position, amount): (usize, f64)| {
        let (_, commodity, node, _) = ledger.faults[position];
        let whose = commodity.into_iter().flat_map(|own| {
            commodities[own]
                .name()
                .into_iter()
                .chain(commodities[own].origin().map(|origin| format!("from {}", model.node_name(origin))))
        });
        let (name, whose) = (model.node_name(node), whose.collect::<Vec<_>>().join(" "));
        NodeAmount { node: if whose.is_empty() { name } else { format!("{name} ({whose})") }, amount }
    };
    let nearest = |arc: usize| ledger.totals[arc].clamp(network.bounds(arc).0, network.bounds(arc).1);
    let mut arcs: Vec<_> = (0..network.arc_count()).map(|arc| (arc, ledger.totals[arc], nearest(arc))).collect();
    arcs.retain(|(_, flow, bound)| (flow - bound).abs() > share * ledger.scale);
    arcs.extend(of_kind(Fault::Arc).into_iter().map(|(position, flow)| (ledger.faults[position].2, flow, 0.0)));
    let violation = |(position, _): (usize, f64)| {
        let (arc, flow, bound) = arcs[position];
        BoundViolation {
            arc,
            from: model.node_name(network.ends(arc).0),
            to: model.node_name(network.ends(arc).1),
            flow,
            bound,
        }
    };
    let broken_limits: Vec<String> =
        ledger.broken_limits(&model.limits, share, &[]).map(|k| model.objective_name(k)).collect();
    let unbalanced = of_kind(Fault::Balance);
    Verification {
        format_version: FORMAT_VERSION,
        objectives: network.objectives().into(),
        values: model.sign_adjusted(&ledger.values),
        feasible: ledger.is_flow(share) && broken_limits.is_empty(),
        residuals: ledger.residuals,
        unbalanced_count: unbalanced.len(),
        unbalanced: largest(unbalanced).into_iter().map(named).collect(),
        over_capacity: largest(of_kind(Fault::Throughput)).into_iter().map(named).collect(),
        out_of_bounds_count: arcs.len(),
        out_of_bounds: largest(arcs.iter().map(|arc| arc.1 - arc.2).enumerate().collect())
            .into_iter()
            .map(violation)
            .collect(),
        faults: Vec::new(),
        broken_limits,
        stages: Vec::new(),
        dominance: Dominance::Infeasible,
    }
}

fn conclude(
    shared: &mut Shared<'_>,
    mut verification: Verification,
    ledger: &Ledger,
    are_totals: bool,
) -> Result<Verification, Error> {
    if !verification.feasible {
        return Ok(verification);
    }
    let found = shared.run(|shared| {
        shared.routed(|routed| match routed.fault(ledger, are_totals)? {
            Some(fault) => Ok(Err(fault)),
            None => routed.dominance(ledger).map(Ok),
        })
    });
    verification.stages = shared.take_stages();
    match found {
        Ok(Ok(dominance)) => verification.dominance = dominance,
        Ok(Err(fault)) => (verification.feasible, verification.faults) = (false, vec![fault]),
        Err(halt) => verification.dominance = undecided(halt)?,
    }
    Ok(verification)
}

impl Routed<'_> {
    /// What only a solve can find wrong with a flow.
    fn fault(&mut self, given: &Ledger, are_totals: bool) -> Result<Option<String>, Halt> {
        self.prepare()?;
        let slack = tolerance(given, self.settings) * given.scale;
        if let Some(row) = self
            .shipping_row()
            .filter(|row| row.excess(&given.values) > slack.max(DOMINANCE * given.sizes[row.objective]))
        {
            return Ok(Some(format!("it leaves {} more unmet or unshipped than it must", row.excess(&given.values))));
        } else if !are_totals {
            return Ok(None);
        }
        let mut problem = self.router.problem.clone();
        for (arc, &total) in given.totals.iter().enumerate() {
            (problem.lower[arc], problem.upper[arc]) =
                (0.0, if total > 0.0 { total * (1.0 + DOMINANCE) + slack } else { 0.0 });
        }
        problem.close_empty_arcs();
        let (began, mut work) = (std::time::Instant::now(), Work::default());
        let fits = Router::new(problem, self.settings.ipm.feasibility, None).fit(&mut work, &self.control);
        log_work(&self.log, &StageName("dominance", None), &work, began);
        match fits {
            Ok(()) => Ok(None),
            Err(Stop::Stopped(reason, _)) => Err(reason.into()),
            Err(_) => Ok(Some("the totals balance, but the products cannot all be routed within them".into())),
        }
    }

    /// Minimizes the sum of the objectives, each against its size, among the flows that are nowhere worse.
    fn dominance(&mut self, given: &Ledger) -> Result<Dominance, Halt> {
        self.control.report(Progress::Phase("search for a better flow".into()));
        let count = self.model.senses.len();
        let size =
            |k: usize| Some(given.sizes[k].max(self.router.units[k])).filter(|size| size.is_normal()).unwrap_or(1.0);
        let sizes: Vec<f64> = (0..count).map(size).collect();
        let rows = (0..count).map(|k| Row { objective: k, scale: 1.0, bound: given.values[k], minimax: false });
        let rows = match self.reachable(rows.collect()) {
            // A rounded flow may be a little better than any true one.
            Err(Halt::Infeasible(evidence)) if matches!(*evidence, Infeasibility::Limit(_)) => {
                return Ok(Dominance::Nondominated);
            }
            rows => rows?,
        };
        let program = Program::weighted_sum(sizes.iter().map(|size| 1.0 / size).collect(), 1.0);
        let stage = StageName("dominance", None);
        let (answer, stop) = match self.settings.preferences.whole {
            true => self.solve_whole(&stage, &program, &rows).map(|rounded| (rounded.answer, rounded.stop))?,
            false => (self.solve(stage, &program, &rows, self.settings.ipm.gap)?, None),
        };
        let (Answer { routing, ledger, .. }, _) = answer.split();
        let gains: Vec<f64> = (0..count).map(|k| (given.values[k] - ledger.values[k]).max(0.0)).collect();
        if gains.iter().zip(&sizes).all(|(gain, size)| *gain <= DOMINANCE * size) {
            return stop.map_or(Ok(Dominance::Nondominated), |reason| Err(reason.into()));
        }
        let values = self.model.sign_adjusted(&ledger.values);
        Ok(Dominance::Dominated { better: Improvement { values, gains, flows: ledger.totals, routing } })
    }
}
