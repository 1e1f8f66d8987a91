//! Node tables with capacities, costs, ranges and penalties.

use flowfront::NodeRule;

use crate::*;

const ARCS: &str = "from,to,cost (EUR),CO2 (kg)\nMill,Hub,1,1\nHub,Shop,2,1\nMill,Shop,9,0\n";

fn with_tables(tables: &[&str], mut options: ReadOptions) -> Result<Network, Error> {
    let folder = Folder::new();
    options.more_nodes =
        tables.iter().enumerate().map(|(at, table)| folder.file(&format!("n{at}.csv"), table)).collect();
    load("arcs.csv", ARCS, &options).map(|loaded| loaded.network)
}

#[track_caller]
fn rule(table: &str, node: usize) -> NodeRule {
    let network = with_tables(&[table], defaults()).unwrap();
    assert_eq!(network.warnings(), [""; 0], "{table}");
    network.node_rule(node).cloned().unwrap_or_default()
}

#[test]
fn each_rule_has_many_spellings() {
    let new = NodeRule::new;
    let spellings = [
        ("capacity|Max Throughput (t)|depot_capacity|cap", new().capacity(5.0)),
        ("handling cost|Cost|UnitCost (EUR/t)", new().costs([5.0, 0.0])),
        ("CO2|handling co2 (kg)", new().costs([0.0, 5.0])),
        (
            "max supply|Supply_Max|Supply (max)|maxsupply|production capacity|Maximum production (t)",
            new().supply(0.0, 5.0),
        ),
        ("min supply|MinimumSupply", new().supply(5.0, INF)),
        ("max demand|demand upper", new().demand(0.0, 5.0)),
        ("min demand|demand_lb", new().demand(5.0, INF)),
        ("shortage penalty|penalty|unmet demand cost|Stockout cost", new().shortage_penalty([5.0, 0.0])),
        ("shortage penalty CO2|co2 shortfall", new().shortage_penalty([0.0, 5.0])),
    ];
    for (headers, expected) in spellings {
        for header in headers.split('|') {
            assert_eq!(rule(&format!("node,{header}\nHub,5\n"), 1), expected, "{header}");
        }
    }
    assert_eq!(rule("node,loading cost,packing cost\nHub,5,2\n", 1), new().costs([7.0, 0.0]));
}

#[test]
fn a_capacity_is_a_supply_only_at_a_source_without_an_amount() {
    assert_eq!(rule("node,supply,capacity\nMill,,40\n", 0), NodeRule::new().supply(0.0, 40.0));
    assert_eq!(rule("node,supply,capacity\nMill,,unlimited\n", 0), NodeRule::new().supply(0.0, INF));
    let zero = with_tables(&["node,supply,capacity\nMill,0,40\n"], defaults()).unwrap();
    assert_eq!(zero.node_rule(0), Some(&NodeRule::new().capacity(40.0)));
    assert_noted(zero.warnings(), "ships nothing");
    assert_eq!(rule("node,supply,capacity\nMill,30,40\n", 0), NodeRule::new().capacity(40.0));
    let given = with_tables(&["node,capacity\nMill,40\n"], defaults().supply("Mill", 30.0)).unwrap();
    assert_eq!(given.node_rule(0), Some(&NodeRule::new().capacity(40.0)));
}

#[test]
fn plants_depots_and_markets_come_in_separate_files() {
    let tables = ["plant,capacity,production cost\nMill,40,2\n", "depot,capacity\nHub,25\n", "market,Sold\nShop,30\n"];
    let options = defaults().objectives(["cost"]).column("demand", "Sold");
    assert_eq!(optimum(&with_tables(&tables, options).unwrap()), [60.0 + 75.0 + 45.0]);
    assert_refused(with_tables(&[tables[1], "node,capacity\nHub,9\n"], defaults()), &["n1.csv:2", "capacity"]);
    assert_refused(with_tables(&["node,max supply\nMill,9\n", "node,supply\nMill,3\n"], defaults()), &["n0.csv"]);
}

#[test]
fn a_flag_replaces_a_range() {
    let network = with_tables(&["node,max supply\nMill,9\n"], defaults().supply("Mill", 4.0)).unwrap();
    assert_eq!((network.supply(0), network.node_rule(0)), (4.0, None));
}

#[test]
fn names_never_come_from_coordinates_or_other_numbers() {
    let folder = Folder::new();
    let read =
        |nodes: &str| load("a.csv", "from,to,cost\n0,1,1\n1,2,1\n", &defaults().nodes(folder.file("n.csv", nodes)));
    for header in [",demand,posx,posy", "Unnamed: 0,demand,east,north"] {
        assert_eq!(supplies(&read(&format!("{header}\n0,-5,2,1\n2,5,0,2\n")).unwrap().network), [5.0, 0.0, -5.0]);
    }
    assert_eq!(supplies(&read(",demand\n0,-5\n2,5\n").unwrap().network), [5.0, 0.0, -5.0]);
    assert_refused(read("demand,posx,posy\n-5,2,1\n5,0,2\n"), &["no node column"]);
}

#[test]
fn other_numbers_are_warned_of_or_refused() {
    for header in ["shelf life", "selling price", "min order", "opening hours"] {
        let network =
            with_tables(&[&format!("node,supply,{header}\nMill,1,3\n")], defaults().objectives(["cost"])).unwrap();
        assert_noted(network.warnings(), header);
    }
    assert_noted(with_tables(&["node,capacity\nHubb,3\n"], defaults()).unwrap().warnings(), "is it \"Hub\"");
    assert_noted(with_tables(&["node,cost (USD)\nHub,3\n"], defaults()).unwrap().warnings(), "units differ");
    assert!(with_tables(&["node,CO2\nHub,3\n"], defaults().objectives(["cost"])).unwrap().warnings().is_empty());
    let refused = [
        ("node,capacity,fixed cost\nHub,9,500\n", "fixed charge"),
        ("node,material,supply\nMill,oats,1\nShop,rye,-1\n", "products"),
        ("node,week,supply\nMill,1,1\nMill,2,1\n", "period"),
        ("node,min supply,max supply\nMill,5,3\n", "at or above"),
        ("node,supply,max supply\nMill,5,8\n", "both"),
        ("node,capacity\nHub,-\n", "dash"),
        ("node,capacity\nHub,-4\n", "negative"),
        ("node,min demand\nShoq,4\n", "unknown node"),
    ];
    refused.iter().for_each(|(table, cause)| assert_refused(with_tables(&[table], defaults()), &["n0.csv:", cause]));
}
