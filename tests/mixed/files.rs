//! A case as files, to be run with `flowfront solve --config study.toml`.
//!
//! Tables hold no zones. `network.json` holds everything, for serde.

use std::path::Path;

use flowfront::NodeRule;

use crate::case::Case;

pub fn write(case: &Case<'_>, folder: &Path) {
    let (network, mut settings) = (case.network, case.settings.clone());
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join("network.json"), serde_json::to_string(network).unwrap()).unwrap();
    let (names, products) = (network.objectives(), network.products());
    let mut table = |key: &str, file: &str, header: String, rows: Vec<String>| {
        if !rows.is_empty() {
            std::fs::write(folder.join(file), format!("{header}\n{}\n", rows.join("\n"))).unwrap();
            settings.set(&format!("input.{key}"), file).unwrap();
        }
    };
    let headers = |prefix: &str| names.iter().map(|name| format!("{prefix}{name}")).collect::<Vec<_>>().join(",");
    let numbers = |numbers: &[f64]| cells((0..names.len()).map(|k| numbers.get(k).copied()));
    let ends = |(from, to): (usize, usize)| format!("{},{}", network.node_name(from), network.node_name(to));

    let arcs = (0..network.arc_count()).map(|arc| {
        let owner = products.iter().find(|own| own.arcs.contains(&arc)).map_or("", |own| &own.name);
        let (lower, upper) = network.bounds(arc);
        let costs: Vec<f64> = (0..names.len()).map(|k| network.cost(arc, k)).collect();
        format!("{owner},{},arc{arc},{lower},{upper},{}", ends(network.ends(arc)), numbers(&costs))
    });
    table("network", "arcs.csv", format!("product,from,to,label,lower,capacity,{}", headers("")), arcs.collect());

    let node_row = |product: &str, node: usize, supply: f64, rule: Option<&NodeRule>| {
        let rule = rule.cloned().or((supply != 0.0).then(NodeRule::new))?;
        let [ships, receives] = [rule.supply, rule.demand].map(|range| [range.map(|r| r.0), range.map(|r| r.1)]);
        let amounts = [(supply != 0.0).then_some(supply), rule.min_throughput, rule.capacity]
            .into_iter()
            .chain(ships)
            .chain(receives);
        let (name, costs, penalty) = (network.node_name(node), numbers(&rule.costs), numbers(&rule.shortage_penalty));
        Some(format!("{product},{name},{},{costs},{penalty}", cells(amounts)))
    };
    let mut nodes = Vec::new();
    for node in 0..network.node_count() {
        nodes.extend(node_row("", node, network.supply(node), network.node_rule(node)));
        for own in products {
            nodes.extend(node_row(&own.name, node, *own.supplies.get(&node).unwrap_or(&0.0), own.rules.get(&node)));
        }
    }
    let amounts = "product,node,supply,min throughput,max throughput,min supply,max supply,min demand,max demand";
    table("nodes", "nodes.csv", format!("{amounts},{},{}", headers("handling "), headers("penalty ")), nodes);

    let (mut trips, mut rates) = (Vec::new(), Vec::new());
    for own in products {
        trips.extend(own.trips.iter().map(|&(from, to, amount)| format!("{},{},{amount}", own.name, ends((from, to)))));
        for (&arc, costs) in &own.costs {
            rates.push(format!("{},{},arc{arc},{}", own.name, ends(network.ends(arc)), numbers(costs)));
        }
    }
    table("trips", "trips.csv", "product,origin,destination,amount".into(), trips);
    table("product_costs", "rates.csv", format!("product,from,to,label,{}", headers("")), rates);
    settings.set("input.objectives", &format!("{names:?}")).unwrap();
    std::fs::write(folder.join("study.toml"), settings.to_toml()).unwrap();
}

fn cells(numbers: impl Iterator<Item = Option<f64>>) -> String {
    numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default()).collect::<Vec<_>>().join(",")
}
