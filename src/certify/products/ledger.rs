//! Whether each commodity's flow is feasible on the user's network, and what they all add up to.

use rustc_hash::FxHashMap;

use crate::certify::audit::{Activity, Share, worse};
use crate::certify::{Audit, Plan};
use crate::data::network::NodeRule;
use crate::data::outcome::Routing;
use crate::math::linalg::parallel;
use crate::math::linalg::vector::add_scaled;
use crate::math::lp::Sum;
use crate::model::Model;
use crate::model::products::{Amounts, Commodity, End};

/// The commodities are audited in this many parts at most, whatever the threads.
const PARTS: usize = 8;
/// A fault below this share of the largest flow is round-off. It counts in the residuals, and is not listed.
const MIN_FAULT: f64 = 1e-13;

/// What one commodity does. Each list may name an arc or a node more than once.
#[derive(Default)]
pub(crate) struct Movements {
    pub flows: Vec<(usize, f64)>,
    pub shipments: Vec<(usize, f64)>,
    pub receipts: Vec<(usize, f64)>,
}

impl Movements {
    pub fn of(routing: &Routing) -> Self {
        let at = |end: fn(&(u32, u32, u32, f64)) -> u32| {
            routing.tree.routes.iter().map(|route| (end(route) as usize, route.3)).collect()
        };
        Self { flows: routing.tree.step_flows(), shipments: at(|route| route.0), receipts: at(|route| route.1) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    /// Outflow less inflow, beyond what the node may ship or receive.
    Balance,
    /// Throughput beyond a capacity or through a zone, or if negative below the least.
    Throughput,
    /// Flow on another product's arc, or a negative one.
    Arc,
}

/// A plan while it is added up, with its faults.
pub(crate) struct Ledger {
    pub plan: Plan,
    /// Each with its commodity unless it is of all together, its node or arc, and its amount.
    pub faults: Vec<(Fault, Option<usize>, usize, f64)>,
    /// By product and node, where the product has a rule. Its trips from all origins count together.
    throughputs: FxHashMap<(usize, usize), f64>,
}

/// One commodity at one node.
#[derive(Clone, Copy, Default)]
struct Local {
    inflow: f64,
    outflow: f64,
    shipment: f64,
    receipt: f64,
}

/// How far an amount is above its range, or if negative below it.
fn outside(amount: f64, range: Amounts) -> f64 {
    amount - amount.clamp(range.least, range.most)
}

impl Ledger {
    pub fn new(model: &Model<'_>, movements: impl Fn(usize, &Commodity<'_>) -> Movements + Sync) -> Self {
        let (commodities, owners) = (model.commodities(), model.given.arc_owners());
        let size = commodities.len().div_ceil(PARTS).max(1);
        let parts = parallel::map(commodities.chunks(size).enumerate(), |(part, commodities)| {
            let (mut ledger, mut locals) = (Self::empty(model), vec![Local::default(); model.given.node_count()]);
            for (commodity, number) in commodities.iter().zip(part * size..) {
                ledger.enter(model, (number, commodity), &movements(number, commodity), &owners, &mut locals);
            }
            ledger
        });
        let mut ledger = parts.into_iter().reduce(Self::join).unwrap_or_else(|| Self::empty(model));
        ledger.close(model, &commodities);
        ledger
    }

    fn empty(model: &Model<'_>) -> Self {
        let (network, count) = (model.given, model.senses.len() + usize::from(model.ships_most()));
        let share = Share { values: vec![Sum::default(); count], delivered: 0.0, unmet: 0.0 };
        let plan = Plan {
            implicit_arcs: Default::default(),
            flow: vec![0.0; network.arc_count()],
            audit: Audit::new(count),
            routing: Vec::new(),
            shares: vec![share; network.products.len()],
            nodes: vec![Activity::default(); network.node_count()],
        };
        Self { plan, faults: Vec::new(), throughputs: FxHashMap::default() }
    }

    /// `costs` are in minimization form.
    fn charge(&mut self, class: usize, amount: f64, costs: impl Iterator<Item = f64>) {
        for (k, (value, cost)) in self.plan.shares[class].values.iter_mut().zip(costs).enumerate() {
            *value += self.plan.audit.count(k, cost, amount);
        }
    }

    fn fault(&mut self, fault: Fault, commodity: Option<usize>, at: usize, amount: f64) {
        let residual = if fault == Fault::Balance {
            &mut self.plan.audit.residuals.conservation
        } else {
            &mut self.plan.audit.residuals.bounds
        };
        *residual = worse(*residual, amount.abs());
        self.faults
            .extend((amount.abs() > MIN_FAULT * self.plan.audit.scale).then_some((fault, commodity, at, amount)));
    }

    /// What `ship-most` counts of a range that is missed by this much.
    fn count_left(&mut self, range: Amounts, missed: f64) {
        if let (true, Some(value), Some(size)) =
            (range.counts, self.plan.audit.values.last_mut(), self.plan.audit.sizes.last_mut())
        {
            *value += missed;
            *size += range.stated;
        }
    }

    fn enter(
        &mut self,
        model: &Model<'_>,
        (number, commodity): (usize, &Commodity<'_>),
        moved: &Movements,
        owners: &[Option<u32>],
        locals: &mut [Local],
    ) {
        let (network, class, product, senses) = (model.given, commodity.class, commodity.product, &model.senses);
        locals.fill(Local::default());
        for &(arc, flow) in &moved.flows {
            let (tail, head) = network.ends(arc);
            (locals[tail].outflow, self.plan.flow[arc]) = (locals[tail].outflow + flow, self.plan.flow[arc] + flow);
            locals[head].inflow += flow;
            self.plan.audit.scale = self.plan.audit.scale.max(flow);
            let own = product.costs.get(&arc);
            let cost = |k: usize| own.map_or_else(|| network.cost(arc, k), |own| own[k]);
            self.charge(class, flow, senses.iter().enumerate().map(|(k, sense)| sense * cost(k)));
            if flow < 0.0 || owners[arc].is_some_and(|owner| owner as usize != class) {
                self.fault(Fault::Arc, Some(number), arc, flow);
            }
        }
        moved.shipments.iter().for_each(|&(node, amount)| locals[node].shipment += amount);
        moved.receipts.iter().for_each(|&(node, amount)| locals[node].receipt += amount);

        let ends: FxHashMap<usize, End> = model.ends(commodity).into_iter().map(|end| (end.node, end)).collect();
        let mut is_end = vec![false; locals.len()];
        ends.keys().for_each(|&node| is_end[node] = true);
        for (node, &Local { inflow, outflow, shipment, receipt }) in locals.iter().enumerate() {
            if !is_end[node] && [inflow, outflow, shipment, receipt] == [0.0; 4] {
                continue;
            }
            let End { ships, receives, penalty, .. } = if is_end[node] { ends[&node] } else { End::default() };
            self.plan.audit.scale = self.plan.audit.scale.max(receives.stated);
            let errors = [outflow - inflow - shipment + receipt, outside(shipment, ships), -outside(receipt, receives)];
            errors
                .into_iter()
                .filter(|&error| error != 0.0)
                .for_each(|error| self.fault(Fault::Balance, Some(number), node, error));
            let (throughput, shortage, unshipped) =
                (inflow + shipment, (receives.stated - receipt).max(0.0), (ships.stated - shipment).max(0.0));
            self.plan.nodes[node].add(Activity { shipment, receipt, throughput, shortage, unshipped });
            let share = &mut self.plan.shares[class];
            (share.delivered, share.unmet) = (share.delivered + receipt, share.unmet + shortage);
            self.count_left(ships, unshipped);
            self.count_left(receives, shortage);
            self.charge(class, shortage, penalty.iter().copied());
            let own = product.rules.get(&node);
            for rule in own.into_iter().chain(network.node_rule(node)) {
                self.charge(class, throughput, rule.costs.iter().zip(senses).map(|(cost, sense)| sense * cost));
            }
            if own.is_some() {
                *self.throughputs.entry((class, node)).or_default() += throughput;
            }
            if outflow > shipment && network.zones.binary_search(&node).is_ok() {
                self.fault(Fault::Throughput, Some(number), node, outflow - shipment);
            }
        }
    }

    fn join(mut self, Self { plan: other, faults, throughputs }: Self) -> Self {
        let Plan { flow, audit, shares, nodes, .. } = &mut self.plan;
        add_scaled(flow, 1.0, &other.flow);
        add_scaled(&mut audit.values, 1.0, &other.audit.values);
        add_scaled(&mut audit.sizes, 1.0, &other.audit.sizes);
        audit.least_costs.iter_mut().zip(other.audit.least_costs).for_each(|(own, other)| *own = own.min(other));
        audit.scale = audit.scale.max(other.audit.scale);
        audit.residuals.conservation = audit.residuals.conservation.max(other.audit.residuals.conservation);
        audit.residuals.bounds = audit.residuals.bounds.max(other.audit.residuals.bounds);
        nodes.iter_mut().zip(other.nodes).for_each(|(own, other)| own.add(other));
        for (own, other) in shares.iter_mut().zip(other.shares) {
            own.values.iter_mut().zip(other.values).for_each(|(own, other)| *own = own.plus_sum(other));
            (own.delivered, own.unmet) = (own.delivered + other.delivered, own.unmet + other.unmet);
        }
        self.faults.extend(faults);
        throughputs.into_iter().for_each(|(key, amount)| *self.throughputs.entry(key).or_default() += amount);
        self
    }

    fn check_throughput(&mut self, commodity: Option<usize>, node: usize, rule: &NodeRule, throughput: f64) {
        let (least, most) = rule.throughput_bounds();
        self.fault(Fault::Throughput, commodity, node, throughput - throughput.clamp(least, most));
    }

    /// Checks what the commodities share. A fault of a whole product is given to its first commodity.
    fn close(&mut self, model: &Model<'_>, commodities: &[Commodity<'_>]) {
        let network = model.given;
        for (arc, &total) in self.plan.flow.iter().enumerate() {
            let (lower, upper) = network.bounds(arc);
            self.plan.audit.residuals.bounds =
                worse(self.plan.audit.residuals.bounds, (lower - total).max(total - upper));
            self.plan.audit.scale = self.plan.audit.scale.max(total).max(lower);
        }
        for (class, product) in network.products.iter().enumerate() {
            let first = commodities.partition_point(|commodity| commodity.class < class);
            for (&node, rule) in &product.rules {
                let throughput = self.throughputs.get(&(class, node)).copied().unwrap_or(0.0);
                self.check_throughput(Some(first), node, rule, throughput);
            }
        }
        for (node, rule) in network.node_rules() {
            let Activity { shipment, receipt, throughput, .. } = self.plan.nodes[node];
            self.check_throughput(None, node, rule, throughput);
            for (range, amount, sign) in [(rule.supply, shipment, 1.0), (rule.demand, receipt, -1.0)] {
                let Some(range) = range.map(|range| model.amounts(range)) else { continue };
                let missed = (range.stated - amount).max(0.0);
                self.fault(Fault::Balance, None, node, sign * outside(amount, range));
                self.count_left(range, missed);
                *(if sign > 0.0 {
                    &mut self.plan.nodes[node].unshipped
                } else {
                    &mut self.plan.nodes[node].shortage
                }) += missed;
            }
        }
        for (k, value) in self.plan.audit.values.iter_mut().enumerate() {
            *value += self.plan.shares.iter().fold(Sum::default(), |sum, share| sum.plus_sum(share.values[k])).value();
        }
        self.plan.audit.compare(&model.limits);
    }
}

impl Activity {
    fn add(&mut self, other: Self) {
        self.shipment += other.shipment;
        self.receipt += other.receipt;
        self.throughput += other.throughput;
        self.shortage += other.shortage;
        self.unshipped += other.unshipped;
    }
}
