//! Networks of format version 2, and results with node rules.

use flowfront::{Network, NodeRule, Outcome, Settings};

use crate::{assert_near, stored};

#[test]
fn networks_and_results_open_whole() {
    let network: Network = stored("../v2/network.json");
    let rules = [
        NodeRule::new().supply(1.0, f64::INFINITY).costs([2.0]),
        NodeRule::new().capacity(4.0),
        NodeRule::new().demand(10.0, 12.0).shortage_penalty([6.0]),
    ];
    assert!(network.node_rules().map(|(_, rule)| rule).eq(&rules));
    assert_eq!(network.warnings().len(), 1);
    let kept = stored::<Outcome>("../v2/solve.json").optimal().unwrap();
    assert_eq!((kept.nodes[1].shadow_price, kept.nodes[2].shortage), (2.0, 6.0));
    assert_near(&flowfront::solve(&network, &Settings::default()).unwrap().optimal().unwrap().values, &kept.values);

    let pipes: Network = stored("../v2/maximum_flow.json");
    assert_near(&flowfront::solve(&pipes, &Settings::default()).unwrap().optimal().unwrap().values, &[4.0]);
}

#[test]
fn a_least_throughput_opens_whole() {
    let network: Network = stored("../v3/least_throughput.json");
    assert_eq!(network.node_rule(1), Some(&NodeRule::new().min_throughput(4.0)));
    assert_near(&flowfront::solve(&network, &Settings::default()).unwrap().optimal().unwrap().values, &[54.0]);
    assert_eq!(serde_json::to_value(&network).unwrap()["format_version"], 3);
}
