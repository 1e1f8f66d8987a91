//! From a network with products to a [`Problem`].

use rustc_hash::FxHashMap;

use super::{Added, Additions, Amounts, Class, Commodity, End, NONE, Origin, Pair, Problem, Role, screen};
use crate::control::Control;
use crate::data::network::NodeRule;
use crate::data::outcome::{Infeasibility, UnbalancedProduct};
use crate::math::lp::Sum;
use crate::math::tolerance::BALANCE_TOLERANCE;
use crate::model::Model;
use crate::model::halt::Halt;

struct Lowering<'a> {
    model: &'a Model<'a>,
    problem: Problem,
    source: usize,
    drain: usize,
    /// By the bits of their costs.
    waivers: FxHashMap<Vec<u64>, u32>,
}

impl Problem {
    /// Fails on a product that cannot balance, and on what routes cannot express.
    pub fn new(model: &Model<'_>, control: &Control) -> Result<Self, Halt> {
        let mut lowering = Lowering::new(model);
        lowering.split_nodes();
        for (node, rule) in model.given.node_rules() {
            for (role, range) in [(Role::Supply, rule.supply), (Role::Demand, rule.demand)] {
                range.into_iter().for_each(|range| lowering.add_range(role, node, NONE, model.amounts(range)));
            }
        }
        for commodity in model.commodities() {
            control.check()?;
            lowering.add_origin(&commodity)?;
        }
        let mut problem = lowering.problem;
        screen::check(model, &problem, control)?;
        // Beyond this, more could reach the drain only on routes without any bound, and `screen` shows that none of them pays.
        let bounds = problem.upper.iter().filter(|upper| upper.is_finite()).chain(&problem.lower);
        let enough = bounds.sum::<f64>().ceil();
        let pairs = problem.origins.iter_mut().flat_map(|origin| &mut origin.pairs);
        pairs
            .filter(|pair| pair.sink as usize == lowering.drain)
            .for_each(|pair| pair.amount = pair.amount.min(enough));
        problem.origins.iter_mut().for_each(|origin| origin.pairs.retain(|pair| pair.amount > 0.0));
        Ok(problem)
    }
}

impl<'a> Lowering<'a> {
    fn new(model: &'a Model<'a>) -> Self {
        let (network, nodes) = (model.given, model.given.node_count());
        let mut problem = Problem {
            additions: Additions::new(network, 2),
            tail: network.tail.to_vec(),
            head: network.head.to_vec(),
            lower: (0..network.arc_count()).map(|arc| network.bounds(arc).0).collect(),
            upper: network.upper.to_vec(),
            offsets: vec![0.0; model.senses.len() + usize::from(model.ships_most())],
            classes: vec![Class::default(); network.products.len()],
            ..Problem::default()
        };
        for (arc, owner) in network.arc_owners().into_iter().enumerate() {
            problem.cost.extend(signed(model, |k| network.cost(arc, k), 0.0));
            let list = owner.map_or(&mut problem.open, |owner| &mut problem.classes[owner as usize].own);
            list.extend((network.upper.at(arc) > 0.0).then_some(arc as u32));
        }
        for (class, product) in problem.classes.iter_mut().zip(&network.products) {
            class
                .costs
                .extend(product.costs.iter().map(|(&arc, own)| (arc as u32, signed(model, |k| own[k], 0.0).collect())));
        }
        Self { model, problem, source: nodes, drain: nodes + 1, waivers: FxHashMap::default() }
    }

    /// Where a given node's own flow starts, and where it ends. Nothing leads from a zone to its exit.
    fn terminals(&self, node: usize) -> [usize; 2] {
        let exit = self.problem.additions.exit(node);
        if self.model.given.zones.binary_search(&node).is_ok() { [exit, node] } else { [node, exit] }
    }

    fn add_arc(&mut self, added: Added, ends: [usize; 2], bounds: (f64, f64), costs: impl Iterator<Item = f64>) -> u32 {
        let (arc, problem) = (self.problem.arcs() as u32, &mut self.problem);
        problem.tail.push(ends[0] as u32);
        problem.head.push(ends[1] as u32);
        problem.lower.push(bounds.0);
        problem.upper.push(bounds.1);
        problem.cost.extend(costs);
        problem.additions.arcs.push(added);
        let list = problem.classes.get_mut(added.class as usize).map_or(&mut problem.open, |class| &mut class.own);
        list.extend((added.role != Role::Waiver && bounds.1 > 0.0).then_some(arc));
        arc
    }

    fn add_throughput(&mut self, node: usize, class: u32, ends: [usize; 2], rule: &NodeRule) -> u32 {
        let costs = signed(self.model, |k| rule.cost(k), 0.0);
        let bounds = rule.throughput_bounds();
        self.add_arc(Added { role: Role::Throughput, node: node as u32, class }, ends, bounds, costs)
    }

    /// A product's own throughput follows the shared one. The other products pass beside it.
    fn split_nodes(&mut self) {
        let network = self.model.given;
        for (node, rule) in network.node_rules().filter(|(_, rule)| rule.counts_throughput()) {
            self.add_throughput(node, NONE, self.terminals(node), rule);
        }
        let mut bypasses = FxHashMap::default();
        for (product, class) in network.products.iter().zip(0..) {
            for (&node, rule) in product.rules.iter().filter(|(_, rule)| rule.counts_throughput()) {
                let (bypass, ends) = *bypasses.entry(node).or_insert_with(|| {
                    let ends = self.problem.additions.split(node);
                    (self.add_throughput(node, NONE, ends, &NodeRule::default()), ends)
                });
                self.problem.classes[class as usize].closed.push(bypass);
                self.add_throughput(node, class, ends, rule);
            }
            self.problem.classes[class as usize].closed.sort_unstable();
        }
        let Problem { additions, tail, owner, .. } = &mut self.problem;
        network.zones.iter().for_each(|&zone| _ = additions.split(zone));
        additions.move_to_exits(tail);
        *owner = (0..additions.node_count()).map(|node| additions.owner(node).map_or(NONE, |own| own as u32)).collect();
    }

    /// Under `ship-most`, the stated amount has an arc of its own, each unit on which is one less that is left.
    fn add_range(&mut self, role: Role, node: usize, class: u32, amounts: Amounts) {
        let [start, end] = self.terminals(node);
        let ends = if role == Role::Supply { [self.source, start] } else { [end, self.drain] };
        let (added, counted) =
            (Added { role, node: node as u32, class }, if amounts.counts { amounts.stated } else { 0.0 });
        for (bounds, left) in [((0.0, counted), -1.0), ((amounts.least, amounts.most - counted), 0.0)] {
            if bounds.1 > 0.0 {
                self.add_arc(added, ends, bounds, signed(self.model, |_| 0.0, left));
            }
        }
        self.problem.offsets.last_mut().into_iter().for_each(|offset| *offset += counted);
    }

    /// Each objective worsens by its penalty.
    fn waiver(&mut self, penalty: &[f64], left: f64) -> u32 {
        let senses = &self.model.senses;
        let costs: Vec<f64> = signed(self.model, |k| senses[k] * penalty.get(k).unwrap_or(&0.0), left).collect();
        let key: Vec<u64> = costs.iter().map(|cost| cost.to_bits()).collect();
        self.waivers.get(&key).copied().unwrap_or_else(|| {
            let added = Added { role: Role::Waiver, node: NONE, class: NONE };
            let arc = self.add_arc(added, [self.drain; 2], (0.0, f64::INFINITY), costs.into_iter());
            self.waivers.insert(key, arc);
            arc
        })
    }

    fn add_origin(&mut self, commodity: &Commodity<'a>) -> Result<(), Halt> {
        let (ends, class) = (self.model.ends(commodity), commodity.class);
        let mut pairs = Vec::with_capacity(ends.len());
        for End { node, receives, penalty, .. } in ends.iter().filter(|end| end.receives.stated > 0.0) {
            let waiver = if receives.least == 0.0 { self.waiver(penalty, f64::from(receives.counts)) } else { NONE };
            pairs.push(Pair { sink: self.terminals(*node)[1] as u32, waiver, amount: receives.stated });
        }
        if let Some(origin) = commodity.origin() {
            self.problem.origins.push(Origin { class, node: self.terminals(origin)[0] as u32, pairs });
            return Ok(());
        }

        let total = |amount: fn(&End) -> f64| Sum::of(ends.iter().map(amount));
        let ships = (total(|end| end.ships.least), total(|end| end.ships.most));
        let receives = (total(|end| end.receives.least), total(|end| end.receives.most));
        for (supply, demand, excess) in
            [(ships.0, receives.1, ships.0 - receives.1), (ships.1, receives.0, receives.0 - ships.1)]
        {
            if excess > BALANCE_TOLERANCE * supply.min(demand) {
                return Err(Infeasibility::Product(UnbalancedProduct {
                    product: commodity.product.name.clone(),
                    supply,
                    demand,
                })
                .into());
            }
        }
        // Bounds that the totals imply would only leave the master without an interior.
        let must_ship_all = ships.1 <= (1.0 + BALANCE_TOLERANCE) * receives.0;
        let sources = ends.iter().filter(|end| end.ships.most > 0.0).count();
        for End { node, ships: mut own, receives: wanted, .. } in ends.iter().copied() {
            if !own.is_shared && own.most > 0.0 {
                own.least *= f64::from(!must_ship_all && (sources > 1 || own.least > receives.0));
                if !own.counts && (1.0 + BALANCE_TOLERANCE) * own.most >= receives.1 {
                    own.most = f64::INFINITY;
                }
                self.add_range(Role::Supply, node, class as u32, own);
            }
            if !wanted.is_shared {
                self.add_range(
                    Role::Demand,
                    node,
                    class as u32,
                    Amounts { most: wanted.most - wanted.stated, ..Amounts::default() },
                );
            }
        }
        let optional = total(|end| end.receives.most - end.receives.stated);
        if optional > 0.0 {
            pairs.push(Pair { sink: self.drain as u32, waiver: self.waiver(&[], 0.0), amount: optional.min(ships.1) });
        }
        self.problem.origins.push(Origin { class, node: self.source as u32, pairs });
        Ok(())
    }
}

/// The user's costs in minimization form, and then `left` if `ship-most` needs it.
fn signed(model: &Model<'_>, cost: impl Fn(usize) -> f64, left: f64) -> impl Iterator<Item = f64> {
    model
        .senses
        .iter()
        .enumerate()
        .map(move |(k, sense)| sense * cost(k) + 0.0)
        .chain(model.ships_most().then_some(left))
}
