//! Headers and numbers that may mean more than one thing.

use crate::tiers::{chain, quiet_optimum};
use crate::*;

fn with_nodes(arcs: &str, nodes: &str, options: ReadOptions) -> Result<Loaded, Error> {
    chain(&[("arcs.csv", arcs)], &[("nodes.csv", nodes)], options)
}

const VIA_HUB: &str = "from,to,cost\nMill,Hub,2\nHub,Shop,3\nMill,Shop,9\n";

#[test]
fn a_penalty_without_an_objective_is_money() {
    for money in ["cost_per_unit", "Freight (EUR)", "rate", "$/t"] {
        let arcs = format!("from,to,distance_km,{money}\nMill,Shop,200,4\n");
        let loaded = with_nodes(&arcs, "node,supply,unmet_penalty\nMill,5,\nShop,-5,30\n", defaults()).unwrap();
        assert_eq!(loaded.network.node_rule(1).unwrap().shortage_penalty, [0.0, 30.0], "{money}");
        assert_noted(&loaded.notes, &format!("counted in \"{money}\""));
        assert_eq!(loaded.network.warnings(), [""; 0]);
    }
    let nodes = "node,supply,shortage cost\nMill,5,\nShop,-5,30\n";
    assert_noted(
        with_nodes("from,to,km\nMill,Shop,200\n", nodes, defaults()).unwrap().network.warnings(),
        "no objective is money",
    );
}

#[test]
fn a_node_cost_is_charged_in_silence_only_if_it_is_for_a_unit() {
    let read = |header: &str, amount: f64, options| {
        let nodes = format!("node,supply,{header}\nMill,10,\nHub,,{amount}\nShop,-10,\n");
        let network = with_nodes(VIA_HUB, &nodes, options).unwrap().network;
        (optimum(&network)[0], network.warnings().iter().any(|warning| warning.contains(header)))
    };
    for header in ["cost", "handling cost", "Unit Cost", "hub cost per pallet", "cost (EUR/t)", "processing_cost"] {
        assert_eq!(read(header, 1.0, defaults()), (60.0, false), "{header}");
    }
    for header in ["hub_cost", "Facility Cost", "operating cost", "warehouseCost"] {
        assert_eq!(read(header, 1.0, defaults()), (60.0, true), "{header}");
    }
    for header in [
        "holding cost",
        "storage cost",
        "inventory_cost",
        "carrying cost per unit",
        "annual cost",
        "cost per year",
        "cost ($/month)",
    ] {
        assert_eq!(read(header, 1.0, defaults()), (50.0, true), "{header}");
        assert_eq!(read(header, 1.0, defaults().column("node-cost", header)), (60.0, false), "{header}");
        assert_eq!(read(header, 1.0, defaults().column("unused", header)), (50.0, false), "{header}");
    }
    assert_eq!(read("cost", 41000.0, defaults()), (90.0, true));
}

#[test]
fn a_number_that_may_mean_no_arc_is_put_to_the_user() {
    for marker in ["-1", "-999", "0", "9999"] {
        let matrix = ",T1,T2,T3\nA,4,#,6\nB,#,5,3\nC,7,8,#\n".replace('#', marker);
        let read = |options| chain(&[("m.csv", &matrix)], &[], options).unwrap().network;
        assert_noted(read(defaults()).warnings(), &format!("--no-arc={marker}"));
        let settled = read(defaults().no_arc(marker));
        assert_eq!((settled.arc_count(), optimum(&settled)), (6, vec![15.0]));
        assert!(read(defaults().no_arc("none")).warnings().iter().all(|warning| !warning.contains("--no-arc")));
    }
    let list = "from,to,cost\nA,X,4\nA,Y,-1\nB,X,-1\nB,Y,5\n";
    assert_noted(network("a.csv", list).warnings(), "--no-arc=-1");
    assert_eq!(lanes(&load("a.csv", list, &defaults().no_arc("-1")).unwrap().network), ["A>X", "B>Y"]);
    for ordinary in [",X,Y,supply\nA,-1,-3,1\nB,2,4,1\ndemand,1,1,\n", "from,to,cost\nA,B,0\nB,A,-1\nA,B,2\n"] {
        assert_eq!(network("a.csv", ordinary).warnings(), [""; 0]);
    }
}

#[test]
fn a_country_that_makes_and_consumes_pays_the_diagonal() {
    let matrix = ",North,South\nNorth,5,9\nSouth,3,2\n";
    let list = "from,to,cost\nNorth,North,5\nNorth,South,9\nSouth,North,3\nSouth,South,2\n";
    let tables: [&[(&str, &str)]; 4] = [
        &[("n.csv", "country,capacity,demand\nNorth,10,8\nSouth,10,6\n")],
        &[("n.csv", "country,max supply,demand\nNorth,10,8\nSouth,10,6\n")],
        &[("n.csv", "country,supply,demand\nNorth,4,8\nSouth,10,6\n")],
        &[("p.csv", "country,capacity\nNorth,10\nSouth,10\n"), ("m.csv", "country,demand\nNorth,8\nSouth,6\n")],
    ];
    for (arcs, nodes) in [matrix, list].into_iter().flat_map(|arcs| tables.map(|nodes| (arcs, nodes))) {
        assert_eq!(quiet_optimum(chain(&[("c.csv", arcs)], nodes, defaults())), [44.0], "{arcs}{nodes:?}");
    }
    let without_north = chain(&[("c.csv", matrix)], tables[0], defaults().supply("North", 0.0));
    assert_eq!(optimum(&without_north.unwrap().network), [12.0]);
    let with_costs = "country,capacity,demand,production cost\nNorth,10,8,1\nSouth,10,6,1\n";
    assert_eq!(quiet_optimum(with_nodes(matrix, with_costs, defaults())), [58.0]);
}

#[test]
fn a_hub_on_both_sides_still_passes_flow_on() {
    let tableau = ",Hub,Shop\nMill,2,9\nHub,0,3\n";
    for nodes in
        ["node,capacity,demand\nMill,20,\nHub,6,\nShop,,10\n", "node,supply,capacity\nMill,10,\nHub,,6\nShop,-10,\n"]
    {
        assert_eq!(quiet_optimum(with_nodes(tableau, nodes, defaults())), [66.0]);
    }
}

#[test]
fn limits_are_on_what_a_node_ships_passes_or_receives() {
    let arcs = "from,to,cost\nMill,Near,1\nMill,Far,4\n";
    for header in ["capacity", "Maximum", "max throughput"] {
        let nodes = format!("node,supply,{header}\nMill,10,\nNear,,7\nFar,,9\n");
        assert_eq!(quiet_optimum(with_nodes(arcs, &nodes, defaults())), [19.0]);
    }
    let products = "node,product,supply,capacity\nMill,tea,4,\nMill,rice,6,\nNear,,,7\nFar,,,9\n";
    assert_eq!(quiet_optimum(with_nodes(arcs, products, defaults())), [19.0]);
    for headers in
        ["Minimum,Maximum", "min,max", "min_throughput,capacity", "lower bound,upper bound", "min volume,max volume"]
    {
        let sinks = format!("node,{headers}\nMill,10,20\nNear,,7\nFar,5,9\n");
        assert_eq!(quiet_optimum(with_nodes(arcs, &sinks, defaults())), [25.0]);
        let hub = format!("node,supply,{headers}\nMill,10,,\nHub,,4,8\nShop,-10,,\n");
        assert_eq!(quiet_optimum(with_nodes(&VIA_HUB.replace('9', "1"), &hub, defaults())), [26.0]);
    }
    let crossed = "node,min throughput,capacity\nHub,9,8\n";
    assert_refused(with_nodes(VIA_HUB, crossed, defaults()), &["nodes.csv", "2", "above the capacity"]);
}

#[test]
fn a_named_supply_holds_for_every_product() {
    let arcs = "from,to,cost\nNear,Shop,1\nFar,Shop,4\n";
    let closed = || defaults().supply("Near", 0.0);
    for nodes in [
        "node,product,max supply,demand\nNear,tea,20,\nFar,tea,20,\nFar,rice,20,\nShop,tea,,10\nShop,rice,,5\n",
        "node,product,capacity,demand\nNear,,20,\nFar,,20,\nShop,tea,,10\nShop,rice,,5\n",
        "node,product,max supply,demand\nNear,,20,\nFar,,20,\nShop,tea,,10\nShop,rice,,5\n",
        "node,product,capacity,demand\nNear,tea,20,\nFar,tea,20,\nFar,rice,20,\nShop,tea,,10\nShop,rice,,5\n",
    ] {
        assert_eq!(quiet_optimum(with_nodes(arcs, nodes, closed())), [60.0], "{nodes}");
        assert_refused(with_nodes(arcs, nodes, defaults().supply("Near", 3.0)), &["names no product"]);
    }
    let one = "node,product,max supply,supply\nNear,tea,,9\nFar,tea,20,\nShop,tea,,-10\n";
    assert_eq!(quiet_optimum(with_nodes(arcs, one, closed())), [40.0]);
    assert_eq!(quiet_optimum(with_nodes(arcs, one, defaults().supply("Near", 2.0))), [34.0]);
    let folder = Folder::new();
    let trips = folder.file("trips.csv", "origin,destination,trips\nNear,Shop,3\nFar,Shop,2\n");
    assert_eq!(quiet_optimum(load("a.csv", arcs, &closed().trips(trips))), [8.0]);
}

#[test]
fn a_named_column_that_no_table_has_is_not_passed_over() {
    for role in ["supply", "node-cost", "amount", "product", "unused"] {
        let network = load("a.csv", VIA_HUB, &defaults().column(role, "tons")).unwrap().network;
        assert_noted(network.warnings(), &format!("--column {role} is not used"));
    }
}
