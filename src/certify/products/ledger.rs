//! Whether each commodity's flow is feasible on the user's network, and what they all add up to.

use rustc_hash::FxHashMap;

use crate::certify::audit::worse;
use crate::data::outcome::{Residuals, Routing};
use crate::math::linalg::parallel;
use crate::math::linalg::vector::add_scaled;
use crate::math::lp::{Row, Sum};
use crate::model::Model;
use crate::model::products::{Amounts, Commodity, End};

/// The commodities are audited in this many parts at most, whatever the threads.
const PARTS: usize = 8;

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
    /// Throughput beyond a capacity, or through a zone.
    Throughput,
    /// Flow on another product's arc, or a negative one.
    Arc,
}

/// What all products together do at a node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub shipment: f64,
    pub receipt: f64,
    pub throughput: f64,
    pub shortage: f64,
    pub unshipped: f64,
}

#[derive(Clone)]
pub(crate) struct Share {
    /// In minimization form.
    pub values: Vec<Sum>,
    pub delivered: f64,
    pub unmet: f64,
}

pub(crate) struct Ledger {
    /// In minimization form. Under `ship-most`, what is left unmet or unshipped follows.
    pub values: Vec<f64>,
    pub sizes: Vec<f64>,
    /// By arc.
    pub totals: Vec<f64>,
    pub nodes: Vec<Activity>,
    /// By product.
    pub shares: Vec<Share>,
    /// Each with its commodity unless it is of all together, its node or arc, and its amount.
    pub faults: Vec<(Fault, Option<usize>, usize, f64)>,
    /// The largest demand or flow.
    pub scale: f64,
    pub residuals: Residuals,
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
        ledger.close(model);
        ledger
    }

    fn empty(model: &Model<'_>) -> Self {
        let (network, count) = (model.given, model.senses.len() + usize::from(model.ships_most()));
        Self {
            values: vec![0.0; count],
            sizes: vec![0.0; count],
            totals: vec![0.0; network.arc_count()],
            nodes: vec![Activity::default(); network.node_count()],
            shares: vec![
                Share { values: vec![Sum::default(); count], delivered: 0.0, unmet: 0.0 };
                network.products.len()
            ],
            faults: Vec::new(),
            scale: 0.0,
            residuals: Residuals::default(),
        }
    }

    fn charge(&mut self, class: usize, terms: impl Iterator<Item = f64>) {
        for ((value, size), term) in self.shares[class].values.iter_mut().zip(&mut self.sizes).zip(terms) {
            *value += term;
            *size += term.abs();
        }
    }

    fn fault(&mut self, fault: Fault, commodity: Option<usize>, at: usize, amount: f64) {
        let residual =
            if fault == Fault::Balance { &mut self.residuals.conservation } else { &mut self.residuals.bounds };
        *residual = worse(*residual, amount.abs());
        self.faults.extend((amount.abs() > 1e-13 * self.scale).then_some((fault, commodity, at, amount)));
    }

    /// What `ship-most` counts of a range that is missed by this much.
    fn count_left(&mut self, range: Amounts, missed: f64) {
        if let (true, Some(value), Some(size)) = (range.counts, self.values.last_mut(), self.sizes.last_mut()) {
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
            (locals[tail].outflow, self.totals[arc]) = (locals[tail].outflow + flow, self.totals[arc] + flow);
            locals[head].inflow += flow;
            self.scale = self.scale.max(flow);
            let own = product.costs.get(&arc);
            self.charge(
                class,
                senses
                    .iter()
                    .enumerate()
                    .map(|(k, sense)| sense * flow * own.map_or_else(|| network.cost(arc, k), |own| own[k])),
            );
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
            self.scale = self.scale.max(receives.stated);
            let errors = [outflow - inflow - shipment + receipt, outside(shipment, ships), -outside(receipt, receives)];
            errors
                .into_iter()
                .filter(|&error| error != 0.0)
                .for_each(|error| self.fault(Fault::Balance, Some(number), node, error));
            let (throughput, shortage, unshipped) =
                (inflow + shipment, (receives.stated - receipt).max(0.0), (ships.stated - shipment).max(0.0));
            self.nodes[node].add(Activity { shipment, receipt, throughput, shortage, unshipped });
            let share = &mut self.shares[class];
            (share.delivered, share.unmet) = (share.delivered + receipt, share.unmet + shortage);
            self.count_left(ships, unshipped);
            self.count_left(receives, shortage);
            self.charge(class, penalty.iter().map(|penalty| penalty * shortage));
            let own = product.rules.get(&node);
            for rule in own.into_iter().chain(network.node_rule(node)) {
                self.charge(class, rule.costs.iter().zip(senses).map(|(cost, sense)| sense * cost * throughput));
            }
            let is_zone = outflow > shipment && network.zones.binary_search(&node).is_ok();
            let excess =
                if is_zone { Some(outflow - shipment) } else { own.and_then(|rule| Some(throughput - rule.capacity?)) };
            excess
                .filter(|&excess| excess > 0.0)
                .into_iter()
                .for_each(|excess| self.fault(Fault::Throughput, Some(number), node, excess));
        }
    }

    fn join(mut self, other: Self) -> Self {
        add_scaled(&mut self.values, 1.0, &other.values);
        add_scaled(&mut self.sizes, 1.0, &other.sizes);
        add_scaled(&mut self.totals, 1.0, &other.totals);
        self.nodes.iter_mut().zip(other.nodes).for_each(|(own, other)| own.add(other));
        for (own, other) in self.shares.iter_mut().zip(other.shares) {
            own.values.iter_mut().zip(other.values).for_each(|(own, other)| *own = own.plus_sum(other));
            (own.delivered, own.unmet) = (own.delivered + other.delivered, own.unmet + other.unmet);
        }
        self.faults.extend(other.faults);
        self.scale = self.scale.max(other.scale);
        self.residuals.conservation = self.residuals.conservation.max(other.residuals.conservation);
        self.residuals.bounds = self.residuals.bounds.max(other.residuals.bounds);
        self
    }

    /// Checks what the products share.
    fn close(&mut self, model: &Model<'_>) {
        let network = model.given;
        for (arc, &total) in self.totals.iter().enumerate() {
            let (lower, upper) = network.bounds(arc);
            self.residuals.bounds = worse(self.residuals.bounds, (lower - total).max(total - upper));
            self.scale = self.scale.max(total).max(lower);
        }
        for (node, rule) in network.node_rules() {
            let Activity { shipment, receipt, throughput, .. } = self.nodes[node];
            let excess = rule.capacity.map_or(0.0, |capacity| (throughput - capacity).max(0.0));
            self.fault(Fault::Throughput, None, node, excess);
            for (range, amount, sign) in [(rule.supply, shipment, 1.0), (rule.demand, receipt, -1.0)] {
                let Some(range) = range.map(|range| model.amounts(range)) else { continue };
                let missed = (range.stated - amount).max(0.0);
                self.fault(Fault::Balance, None, node, sign * outside(amount, range));
                self.count_left(range, missed);
                *(if sign > 0.0 { &mut self.nodes[node].unshipped } else { &mut self.nodes[node].shortage }) += missed;
            }
        }
        for (k, value) in self.values.iter_mut().enumerate() {
            *value += self.shares.iter().fold(Sum::default(), |sum, share| sum.plus_sum(share.values[k])).value();
        }
        self.residuals.limits = model.limits.iter().map(|row| self.values[row.objective] - row.bound).fold(0.0, worse);
    }

    /// Whether conservation and bounds hold, within `tolerance` of the largest demand or flow.
    pub fn is_flow(&self, tolerance: f64) -> bool {
        self.residuals.conservation.max(self.residuals.bounds) <= tolerance * self.scale
    }

    /// The objectives that pass their limits among `rows` by more than `tolerance` of their size, or of `floors`.
    pub fn broken_limits(&self, rows: &[Row], tolerance: f64, floors: &[f64]) -> impl Iterator<Item = usize> {
        let size = move |k: usize| self.sizes[k].max(floors.get(k).copied().unwrap_or(0.0));
        let is_broken = move |row: &&Row| row.excess(&self.values) > tolerance * row.scale * size(row.objective);
        rows.iter().filter(|row| !row.minimax).filter(is_broken).map(|row| row.objective)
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
