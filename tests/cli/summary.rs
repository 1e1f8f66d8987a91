//! The figures of the summary, against further solves.

use flowfront::{Network, NodeRule, Settings, report, solve};
use serde_json::{Value, json};

use crate::support::{Desk, FREIGHT, assert_has, assert_near};

const BOTTLER: &str = "--config examples/bottler/study.toml";

/// The words of each line of a section.
fn section(summary: &str, heading: &str) -> Vec<Vec<String>> {
    let lines = summary.lines().skip_while(|line| !line.starts_with(heading)).skip(1);
    let words = |line: &str| line.split_whitespace().map(|word| word.trim_end_matches(',').into()).collect();
    lines.take_while(|line| !line.is_empty()).map(words).collect()
}

fn node_rows(summary: &str) -> Vec<String> {
    section(summary, "Nodes")[1..].iter().map(|words| words.join(" ")).collect()
}

fn value(solved: &Value, name: &str) -> f64 {
    let names = solved["objectives"].as_array().unwrap();
    solved["values"][names.iter().position(|own| own.as_str().unwrap().starts_with(name)).unwrap()].as_f64().unwrap()
}

#[test]
fn each_rate_says_what_is_held_and_is_that_of_a_solve_with_limits() {
    let desk = Desk::new();
    for input in [BOTTLER, FREIGHT] {
        let chosen = desk.json(0, &format!("solve {input}"));
        let sentences = section(&desk.run(0, &format!("solve {input}")).out, "Trade-offs");
        assert_eq!(sentences.len(), 2);
        for words in sentences {
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let ["1", _, "less", gained, "adds", "at", "least", rate, _, "to", paid, "with", held, "held."] = words[..]
            else {
                panic!("{words:?}")
            };
            let limits =
                format!("--limit {gained}={} --limit {held}={}", value(&chosen, gained) - 1.0, value(&chosen, held));
            let solved = desk.json(0, &format!("solve {input} --order {paid} {limits}"));
            let ratio = (value(&solved, paid) - value(&chosen, paid)) / rate.parse::<f64>().unwrap();
            assert!((0.995..1.05).contains(&ratio), "{words:?} is off by {ratio}");
        }
    }
}

#[test]
fn a_products_price_stands_beside_its_own_limit() {
    let desk = Desk::new();
    desk.write("lanes.csv", &desk.read("examples/grocer/lanes.csv").replace("milk,30,41,49", "milk,50,80,90"));
    desk.write("wider.csv", &desk.read("examples/grocer/sites.csv").replace("Hub,milk,,,,75", "Hub,milk,,,,76"));
    let line = |sites: &str| format!("solve lanes.csv --nodes {sites} --objectives cost");
    let (now, wider) = (desk.json(0, &line("examples/grocer/sites.csv")), desk.json(0, &line("wider.csv")));
    let saving = (value(&now, "cost") - value(&wider, "cost")).round();
    assert!(saving > 0.0);

    let rows = node_rows(&desk.run(0, &line("examples/grocer/sites.csv")).out);
    assert_eq!(rows[0], format!("Hub (milk) handles 75 75 full {saving} EUR"));
    assert!(rows[1].starts_with("Hub handles") && rows[1].ends_with(" 210"), "{rows:?}");
    assert_eq!(rows[2], "Mill (flour) ships 90 120");

    let hub = now["nodes"].as_array().unwrap().iter().find(|node| node["node"] == "Hub").unwrap();
    assert_eq!((&hub["limits"][1]["product"], &hub["limits"][1]["on"]), (&json!("milk"), &json!("throughput")));
    let prices = [&hub["shadow_price"], &hub["limits"][0]["shadow_price"], &hub["limits"][1]["shadow_price"]];
    assert_near(json!(prices), &[0.0, 0.0, saving]);
}

#[test]
fn a_supply_and_a_capacity_at_one_node_each_have_their_own_price() {
    let desk = Desk::new();
    desk.write("lanes.csv", "from,to,cost\nFar,Near,4\nNear,Shop,1\n");
    desk.write("sites.csv", "node,max supply,demand,capacity\nFar,20,,\nNear,6,,50\nShop,,10,\n");
    let rows = node_rows(&desk.run(0, "solve lanes.csv --nodes sites.csv").out);
    assert_eq!(rows, ["Near ships 6 6 full 4", "Near handles 10 50", "Far ships 4 20"]);
}

#[test]
fn a_least_throughput_is_shown_and_marked_where_it_binds() {
    let mut network = Network::builder(["cost"]);
    network.node("Mill", 10.0).node("Shop", -10.0);
    network
        .rule("Near", NodeRule::new().min_throughput(1.0))
        .rule("Far", NodeRule::new().min_throughput(4.0).capacity(9.0));
    for (depot, cost) in [("Near", 1.0), ("Far", 5.0)] {
        network.arc("Mill", depot, 0.0, 20.0, &[cost]).arc(depot, "Shop", 0.0, 20.0, &[0.0]);
    }
    let network = network.build().unwrap();
    let summary = report::solution_text(&network, &solve(&network, &Settings::default()).unwrap());
    assert_eq!(node_rows(&summary), ["Far handles 4 4 to 9 at its least", "Near handles 6 at least 1"]);
}

#[test]
fn a_plain_shortfall_blames_no_node() {
    let desk = Desk::new();
    desk.write("lanes.csv", "from,to,cost\nFarm,Shop,1\nFarm,Idle,1\nLone,Spot,1\n");
    desk.write("ranged.csv", "node,max supply,demand\nFarm,6,\nShop,,10\n");
    let short = "demand exceeds supply by 4: 10 must be received, and 6 can be shipped";
    for (amounts, message) in [
        ("--supply Farm=6 --supply Shop=-10", short),
        ("--supply Farm=6 --supply Shop=-10 --imbalance keep-surplus", short),
        ("--nodes ranged.csv", short),
        ("--supply Farm=10 --supply Shop=-6", "supply exceeds demand by 4: 10 must be shipped, and 6 can be received"),
    ] {
        assert_eq!(desk.json(3, &format!("solve lanes.csv {amounts}"))["message"], message);
    }
}

#[test]
fn a_cut_names_its_arcs_and_its_shortfall() {
    let desk = Desk::new();
    desk.write("lanes.csv", "from,to,mode,capacity,cost\nFarm,Shop,road,2,1\nFarm,Shop,rail,5,1\n");
    let said = desk.run(3, "solve lanes.csv --supply Farm=10 --supply Shop=-10");
    assert_has(&said.out, &["which is 3 too little: Farm -> Shop (rail), Farm -> Shop (road)."]);
}
