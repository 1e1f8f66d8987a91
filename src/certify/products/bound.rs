//! The Lagrangian bound of any prices on the user's network, by shortest paths that owe nothing to the engine's.
//!
//! With the capacities and the shared ranges priced, each commodity is on its own. Let p be a price at each of its supplies,
//! and D the distance from the nearest, starting at that price. Then for any t, and any flow that ships q and receives r,
//!
//! ```text
//! cost ≥ Σ_demands (D + t) r − Σ_supplies (p + t) q
//! ```
//!
//! Each q and r can now be chosen alone within its range, with its penalty. What that leaves is concave in t.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::data::network::{Network, NodeRule};
use crate::math::linalg::parallel;
use crate::math::lp::Sum;
use crate::model::Model;
use crate::model::products::{Amounts, Commodity, End, Links};

/// The commodities are priced in this many parts at most, whatever the threads.
const PARTS: usize = 16;

/// By node, and by product unless they are of all products together.
type NodePrices = FxHashMap<(usize, Option<usize>), f64>;

/// What a unit pays besides its costs.
#[derive(Default)]
pub(crate) struct Prices {
    /// Positive on a capacity, and negative on a lower bound.
    pub arcs: Vec<f64>,
    pub throughputs: NodePrices,
    pub supplies: NodePrices,
    pub demands: NodePrices,
}

/// An amount within its range, with the cost of a unit and that of each unit below the stated amount.
#[derive(Clone, Copy)]
struct Choice {
    range: Amounts,
    cost: f64,
    penalty: f64,
}

/// One product's view of the network under the prices. A zone's arcs leave from a second node, after the user's.
struct Lengths<'a> {
    model: &'a Model<'a>,
    prices: &'a Prices,
    weights: &'a [f64],
    class: usize,
    /// What passing each node costs, which is infinite if it is closed.
    transit: Vec<f64>,
    links: Links,
    /// The links' lengths are reduced by these, and then raised by this much in all.
    potential: Vec<f64>,
    raised: f64,
}

impl Prices {
    /// What each priced capacity or lower bound is worth.
    pub(super) fn charges(&self, model: &Model<'_>) -> impl Iterator<Item = f64> {
        let network = model.given;
        let of_arcs = self.arcs.iter().enumerate().map(|(arc, &price)| (price, network.bounds(arc)));
        let of_nodes = self.throughputs.iter().map(|(&(node, class), &price)| {
            let rule = class.map_or(&network.rules, |class| &network.products[class].rules).get(&node);
            (price, rule.map_or((0.0, f64::INFINITY), NodeRule::throughput_bounds))
        });
        let priced = of_arcs.chain(of_nodes).filter(|(price, _)| *price != 0.0);
        priced.map(|(price, (lower, upper))| price * if price > 0.0 { upper } else { lower })
    }

    /// The least that any plan costs under these weights and prices, if it may pass the capacities. It is infinite if some
    /// demand cannot be reached.
    pub(super) fn least_cost(&self, model: &Model<'_>, weights: &[f64]) -> f64 {
        let (commodities, owners, enough) = (model.commodities(), model.given.arc_owners(), enough(model.given));
        // Most often all commodities are of the first one's product.
        let first = commodities.first().map(|first| Lengths::new(model, self, weights, first.class, &owners));
        let parts = parallel::map(commodities.chunks(commodities.len().div_ceil(PARTS).max(1)), |commodities| {
            Sum::of(commodities.chunk_by(|a, b| a.class == b.class).map(|same| {
                let total = |lengths: &Lengths| Sum::of(same.iter().map(|own| lengths.least_cost(own, enough)));
                match first.as_ref().filter(|first| first.class == same[0].class) {
                    Some(first) => total(first),
                    None => total(&Lengths::new(model, self, weights, same[0].class, &owners)),
                }
            }))
        });
        let shared = model.given.node_rules().flat_map(|(node, rule)| {
            [(rule.supply, &self.supplies), (rule.demand, &self.demands)].into_iter().filter_map(
                move |(range, prices)| {
                    let (range, cost) = (model.amounts(range?), -price(prices, node, None));
                    Some(side(&[Choice { range, cost, penalty: left_weight(model, weights, range) }], 0.0, enough).0)
                },
            )
        });
        Sum::of(parts.into_iter().chain(shared))
    }
}

fn price(prices: &NodePrices, node: usize, class: Option<usize>) -> f64 {
    prices.get(&(node, class)).copied().unwrap_or(0.0)
}

/// What `ship-most` charges for each unit by which a range's stated amount is missed.
fn left_weight(model: &Model<'_>, weights: &[f64], range: Amounts) -> f64 {
    if range.counts { weights[model.senses.len()] } else { 0.0 }
}

/// The sum of all finite bounds. More could move only on routes without any, and a model in which one pays is refused.
fn enough(network: &Network) -> f64 {
    let of_rules = network.all_rules().flat_map(|(_, rule)| rule.bounds());
    let supplies = network.products.iter().flat_map(|product| product.supplies.values());
    let amounts = network.upper.iter().chain(&network.lower).chain(supplies.copied()).chain(of_rules);
    amounts.filter(|amount| amount.is_finite()).map(f64::abs).sum()
}

/// The least that these amounts cost with each unit dearer by `shift`, and their total there. Those that have no limit
/// take `enough` between them.
fn side(choices: &[Choice], shift: f64, enough: f64) -> (f64, f64) {
    let (mut total, mut moved, mut unlimited) = (Sum::default(), 0.0, 0.0_f64);
    for &Choice { range, cost, penalty } in choices {
        let cost = cost + shift;
        let amount = match () {
            () if cost < 0.0 && range.most.is_finite() => range.most,
            () if cost < penalty => range.stated,
            () => range.least,
        };
        unlimited = if range.most.is_finite() { unlimited } else { unlimited.min(cost) };
        total += if amount > 0.0 { cost * amount } else { 0.0 } + penalty * (range.stated - amount).max(0.0);
        moved += amount;
    }
    (total.plus(unlimited * enough).value(), moved + if unlimited < 0.0 { enough } else { 0.0 })
}

fn exit(network: &Network, node: usize) -> usize {
    network.zones.binary_search(&node).map_or(node, |zone| network.node_count() + zone)
}

impl<'a> Lengths<'a> {
    fn new(model: &'a Model<'a>, prices: &'a Prices, weights: &'a [f64], class: usize, owners: &[Option<u32>]) -> Self {
        let (network, product, signed) = (model.given, &model.given.products[class], model.sign_adjusted(weights));
        let weighted = |costs: &[f64]| costs.iter().zip(&signed).map(|(cost, weight)| cost * weight).sum::<f64>();
        let mut transit = vec![0.0; network.node_count()];
        for (rules, class) in [(&network.rules, None), (&product.rules, Some(class))] {
            for (&node, rule) in rules {
                let own = weighted(&rule.costs) + price(&prices.throughputs, node, class);
                transit[node] += if rule.capacity == Some(0.0) { f64::INFINITY } else { own };
            }
        }
        let is_open = |&arc: &u32| {
            let arc = arc as usize;
            let is_own = owners[arc].is_none_or(|owner| owner as usize == class);
            is_own && network.upper.at(arc) > 0.0 && transit[network.ends(arc).1].is_finite()
        };
        let ends = |arc: u32| [exit(network, network.ends(arc as usize).0) as u32, network.head[arc as usize]];
        let length = |arc: u32| {
            let arc = arc as usize;
            let shared = || signed.iter().enumerate().map(|(k, weight)| network.cost(arc, k) * weight).sum();
            product.costs.get(&arc).map_or_else(shared, |own| weighted(own))
                + prices.arcs[arc]
                + transit[network.ends(arc).1]
        };
        let nodes = network.node_count() + network.zones.len();
        let mut links = Links::between(nodes, (0..network.arc_count() as u32).filter(is_open), ends, length);
        let (potential, raised) = links.reduce();
        Self { model, prices, weights, class, transit, links, potential, raised }
    }

    fn least_cost(&self, commodity: &Commodity<'a>, enough: f64) -> f64 {
        let (&Self { model, prices, weights, .. }, ends) = (self, self.model.ends(commodity));
        let (mut supplies, mut labels) = (Vec::new(), Vec::new());
        for &End { node, ships: range, .. } in ends.iter().filter(|end| end.ships.most > 0.0) {
            // A shared range's price is paid, and so cancels the start's.
            let own = price(&prices.supplies, node, Some(self.class).filter(|_| !range.is_shared));
            let cost = if self.transit[node].is_infinite() {
                f64::INFINITY
            } else if range.is_shared {
                0.0
            } else {
                -own
            };
            supplies.push(Choice { range, cost, penalty: left_weight(model, weights, range) });
            labels.extend(cost.is_finite().then(|| (exit(model.given, node), own + self.transit[node])));
        }
        let wanted: Vec<&End> = ends.iter().filter(|end| end.receives.most > 0.0).collect();
        let demand = |(&&End { node, receives: range, penalty, .. }, distance): (&&End, f64)| {
            let paid = if range.is_shared { price(&prices.demands, node, None) } else { 0.0 };
            let penalty: f64 = penalty.iter().zip(weights).map(|(penalty, weight)| penalty * weight).sum();
            Choice { range, cost: distance + paid, penalty: penalty + left_weight(model, weights, range) }
        };
        let demands: Vec<Choice> = wanted.iter().zip(self.distances(&labels, &wanted)).map(demand).collect();
        let at = |shift: f64| {
            let (received, shipped) = (side(&demands, shift, enough), side(&supplies, -shift, enough));
            (received.0 + shipped.0, received.1 - shipped.1)
        };
        if commodity.origin().is_some() {
            return at(0.0).0;
        }
        // The best t is the first kink beyond which less is received than shipped.
        let kinks = demands.iter().flat_map(|own| [-own.cost, own.penalty - own.cost]);
        let kinks = kinks.chain(supplies.iter().flat_map(|own| [own.cost, own.cost - own.penalty]));
        let mut kinks: Vec<f64> = kinks.filter(|kink| kink.is_finite()).chain([0.0]).collect();
        kinks.sort_unstable_by(f64::total_cmp);
        kinks.dedup();
        let between: Vec<f64> = kinks.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        at(kinks[between.partition_point(|&shift| at(shift).1 > 0.0)]).0.max(at(0.0).0)
    }

    /// Dijkstra's method from these nodes and first distances. Gives those of the `wanted` nodes.
    fn distances(&self, labels: &[(usize, f64)], wanted: &[&End<'_>]) -> Vec<f64> {
        let nodes = self.potential.len();
        let (mut distance, mut is_wanted, mut heap) =
            (vec![f64::INFINITY; nodes], vec![false; nodes], BinaryHeap::new());
        let mut left = wanted.iter().map(|end| is_wanted[end.node] = true).count();
        // The bits of a distance are in its order, and the node follows them.
        let entry = |distance: f64, node: usize| Reverse(u128::from(distance.to_bits()) << 32 | node as u128);
        let least = labels.iter().map(|&(node, label)| label - self.potential[node]).reduce(f64::min).unwrap_or(0.0);
        for &(node, label) in labels {
            distance[node] = (label - self.potential[node] - least).abs();
            heap.push(entry(distance[node], node));
        }
        while let Some(Reverse(nearest)) = heap.pop().filter(|_| left > 0) {
            let (reached, node) = (f64::from_bits((nearest >> 32) as u64), nearest as u32 as usize);
            if reached > distance[node] {
                continue;
            }
            left -= usize::from(std::mem::take(&mut is_wanted[node]));
            for link in self.links.from(node) {
                if reached + link.length < distance[link.head as usize] {
                    distance[link.head as usize] = reached + link.length;
                    heap.push(entry(reached + link.length, link.head as usize));
                }
            }
        }
        wanted.iter().map(|end| distance[end.node] + (self.potential[end.node] + least) - self.raised).collect()
    }
}
