//! Products, trips and their costs from files.

use flowfront::io::{Loaded, ReadOptions, read_flows_from, read_from, write_product_flows};
use flowfront::{Error, Network, Routing};
use tempfile::TempDir;

use crate::common::{OPEN, optimum};

const LANES: &str = "from,to,mode,capacity,cost\nA,B,rail,12,1\nA,B,road,,5\nB,A,road,,6\n";
const SITES: &str = "node,sku,supply\nA,flour,10\nB,flour,-10\nA,bran,8\nB,bran,-8\n";

/// Each further file is named after its option.
fn load(arcs: &str, files: &[(&str, &str)], mut options: ReadOptions) -> Result<Loaded, Error> {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        options = match *name {
            "nodes" => options.nodes(path),
            "trips" => options.trips(path),
            _ => options.product_costs(path),
        };
    }
    read_from(arcs.as_bytes(), "arcs.csv", &options)
}

fn network(arcs: &str, files: &[(&str, &str)]) -> Network {
    load(arcs, files, ReadOptions::default()).unwrap().network
}

#[test]
fn trips_are_the_same_as_a_list_a_matrix_and_tntp() {
    let lanes = "from,to,cost\n1,2,4\n2,1,6\n";
    for trips in [
        "origin,destination,amount\n2,1,3\n1,2,4\n1,1,9\n1,2,1\n",
        "From zone;To zone;Trips\n1;2;5,0\n2;1;3\n",
        ",1,2\n1,0,5\n2,3,\n",
        "Origin 1\n 2 : 5;\nOrigin 2\n 1 : 3;\n",
    ] {
        assert_eq!(network(lanes, &[("trips", trips)]).products()[0].trips, [(0, 1, 5.0), (1, 0, 3.0)], "{trips}");
        let half =
            load(lanes, &[("trips", trips)], ReadOptions::default().origin("2").demand_scale(0.5)).unwrap().network;
        assert_eq!((half.supply(0), half.supply(1), half.products().len()), (-1.5, 1.5, 0));
    }
}

#[test]
fn a_products_cost_follows_a_two_way_row_unless_the_other_way_has_its_own() {
    let (lanes, options) = ("from,to,cost,co2\nA,B,5,2\n", ReadOptions::default().two_way(true));
    let costs = "product,from,to,cost\nbran,A,B,3\nflour,B,A,7\nflour,A,B,4\n";
    let network = load(lanes, &[("nodes", SITES), ("costs", costs)], options).unwrap().network;
    let costs = |product: usize| network.products()[product].costs.values().cloned().collect::<Vec<_>>();
    assert_eq!([costs(0), costs(1)], [[[4.0, 2.0], [7.0, 2.0]], [[3.0, 2.0], [3.0, 2.0]]]);
}

#[test]
fn a_capacity_without_a_product_is_shared_and_at_a_source_is_a_supply_of_any() {
    let nodes = "node,product,demand,capacity\nPlant,,,12\nShop,x,7,\nShop,y,5,\n";
    let plant = network("from,to,cost\nPlant,Shop,2\n", &[("nodes", nodes)]);
    assert_eq!(
        (plant.node_rule(0).unwrap().capacity, plant.node_rule(0).unwrap().supply),
        (Some(12.0), Some((0.0, OPEN)))
    );
    assert_eq!(optimum(&plant, "").values, [24.0]);
}

#[test]
fn flows_by_product_read_back() {
    let network = network(LANES, &[("nodes", SITES)]);
    let flows: Vec<_> = optimum(&network, "").routing.iter().map(Routing::flows).collect();
    let mut text = Vec::new();
    write_product_flows(&network, &flows, &mut text).unwrap();
    assert_eq!(read_flows_from(&text[..], "plan", &network, &ReadOptions::default()).unwrap().products, flows);
    let theirs = "SKU,from,to,mode,tonnes\nbran,A,B,road,8\nflour,A,B,road,1\n";
    assert_eq!(
        read_flows_from(theirs.as_bytes(), "plan", &network, &ReadOptions::default()).unwrap().flows,
        [0.0, 9.0, 0.0]
    );
}

#[test]
fn faults_name_their_line_and_cause() {
    let costs = |rows: &'static str| vec![("nodes", SITES), ("costs", rows)];
    let cases = [
        (vec![("trips", "origin,destination,amount\nA,B,1\nB,C,2\n")], "trips:3: the network has no node \"C\""),
        (vec![("trips", "origin,destination,amount\nA,B,-1\n")], "trips:2: the number of trips -1 is negative"),
        (
            vec![("trips", "origin,destination,hour,amount\nA,B,1,1\nA,B,2,1\n")],
            "trips:3: column \"hour\" looks like a period",
        ),
        (
            vec![("nodes", "node,product,supply\nA,x,1\nB,y,-1\nB,,-1\n")],
            "nodes:4: the supply or demand of node \"B\" names no product",
        ),
        (vec![("nodes", "node,product,supply\nA,x,1\nA,x,1\n")], "nodes:3: node \"A\" is repeated from line 2"),
        (
            costs("product,from,to,mode,cost\nbram,A,B,road,3\n"),
            "costs:2: no supply, trip or arc names the product \"bram\"",
        ),
        (costs("product,from,to,cost\nbran,A,B,3\n"), "costs:2: the network has 2 such arcs"),
        (costs("product,from,to,mode,cost\nbran,A,B,air,3\n"), "costs:2: the network has no such arc"),
        (costs("product,from,to,mode,price\nbran,A,B,road,3\n"), "costs:1: no column is named as an objective"),
        (
            vec![("nodes", "node,supply\nA,1\nB,-1\n"), ("trips", "from,to,trips\nA,B,1\n")],
            "belongs to no product or trip",
        ),
    ];
    for (files, expected) in cases {
        let message = load(LANES, &files, ReadOptions::default()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_zone_whose_name_looks_like_a_tag_leaves_a_trip_table_a_table() {
    let trips = [("trips", "origin,destination,amount\n<A>,B,2\nB,<A>,1\n")];
    let loaded = load("from,to,cost\n<A>,B,1\nB,<A>,5\n", &trips, ReadOptions::default()).unwrap();
    assert_eq!(optimum(&loaded.network, "").values, [7.0]);
}
