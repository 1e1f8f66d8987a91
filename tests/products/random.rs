//! Small models with products: ties, parallel arcs, free arcs, node rules, zones, and too little capacity.

use fastrand::Rng;
use flowfront::{Network, NodeRule, Product};

use crate::common::{OPEN, objective_names};

/// Whole amounts and bounds. Only a network without cycles has negative costs or lower bounds.
pub fn model(rng: &mut Rng, objectives: usize) -> Network {
    loop {
        let network = attempt(rng, objectives);
        if !network.products().is_empty() {
            return network;
        }
    }
}

fn attempt(rng: &mut Rng, objectives: usize) -> Network {
    let (nodes, is_acyclic, has_trips) = (rng.usize(3..7), rng.u8(..3) == 0, rng.u8(..3) == 0);
    let least = if is_acyclic { -3 } else { 0 };
    let costs = |rng: &mut Rng| (0..objectives).map(|_| f64::from(rng.i32(least..9))).collect::<Vec<_>>();
    let pair = |rng: &mut Rng| {
        let (from, step) = (rng.usize(..nodes), rng.usize(1..nodes));
        let to = (from + step) % nodes;
        if is_acyclic { (from.min(to), from.max(to)) } else { (from, to) }
    };
    let mut builder = Network::builder(objective_names(objectives));
    (0..nodes).for_each(|node| _ = builder.node(&node.to_string(), 0.0));
    let arcs = rng.usize(2 * nodes..5 * nodes);
    for _ in 0..arcs {
        let ((from, to), lower) = (pair(rng), f64::from(is_acyclic && rng.u8(..15) == 0));
        let upper = if rng.u8(..4) == 0 { OPEN } else { lower + f64::from(rng.u8(..9)) };
        builder.arc(&from.to_string(), &to.to_string(), lower, upper, &costs(rng));
    }
    let zone = (rng.u8(..6) == 0).then(|| rng.usize(..nodes));
    let throughput = |rng: &mut Rng, node: usize| {
        let mut rule = NodeRule::new();
        rule.capacity = (zone != Some(node) && rng.u8(..7) == 0).then(|| f64::from(rng.u8(2..14)));
        rule.costs = if zone != Some(node) && rng.u8(..7) == 0 { costs(rng) } else { Vec::new() };
        rule.shortage_penalty =
            if rng.u8(..9) == 0 { costs(rng).iter().map(|cost| 3.0 * cost.abs()).collect() } else { Vec::new() };
        rule
    };
    let mut shared: Vec<NodeRule> = (0..nodes).map(|node| throughput(rng, node)).collect();
    let mut products: Vec<Product> = (0..rng.usize(1..4)).map(|number| Product::new(format!("p{number}"))).collect();
    for product in &mut products {
        product.rules.extend((0..nodes).map(|node| (node, throughput(rng, node))));
        for _ in 0..rng.usize(1..4) {
            let ((from, to), amount) = (pair(rng), f64::from(rng.u8(1..6)));
            if has_trips {
                product.trips.push((from, to, amount));
            } else {
                *product.supplies.entry(from).or_default() += amount;
                *product.supplies.entry(to).or_default() -= amount - f64::from(rng.u8(..20) == 0);
            }
        }
        for (node, supply) in product.supplies.clone().into_iter().filter(|_| rng.u8(..4) == 0).collect::<Vec<_>>() {
            let range = Some(((supply.abs() - f64::from(rng.u8(..3))).max(0.0), supply.abs() + f64::from(rng.u8(..4))));
            let rule = product.rules.get_mut(&node).unwrap();
            *(if supply > 0.0 { &mut rule.supply } else { &mut rule.demand }) = range;
            product.supplies.remove(&node);
        }
    }
    for arc in 0..arcs {
        let product = rng.usize(..products.len());
        match rng.u8(..9) {
            0 => products[product].arcs.push(arc),
            1 => _ = products[product].costs.insert(arc, costs(rng)),
            _ => {}
        }
    }
    let is_free = |node: &usize| {
        products
            .iter()
            .all(|own| !own.supplies.contains_key(node) && own.rules[node].supply.or(own.rules[node].demand).is_none())
    };
    if let Some(node) = (0..nodes).find(is_free).filter(|_| !has_trips && rng.bool()) {
        let (rule, range) = (&mut shared[node], Some((f64::from(rng.u8(..2)), f64::from(rng.u8(2..6)))));
        *(if rng.bool() { &mut rule.supply } else { &mut rule.demand }) = range;
        rule.shortage_penalty.clear();
    }
    let network = builder
        .build()
        .unwrap()
        .with_node_rules(shared.into_iter().enumerate())
        .unwrap()
        .with_products(products)
        .unwrap();
    if network.products().is_empty() { network } else { network.with_zones(zone).unwrap() }
}
