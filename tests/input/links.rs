//! Road networks as AequilibraE and GMNS write them.

use crate::tiers::{chain, quiet_optimum};
use crate::*;

#[test]
fn a_link_has_a_direction_and_columns_for_each_way() {
    for headers in ["direction,time_ab,time_ba,capacity_ab,capacity_ba", "Dir,AB_Time,BA_Time,AB_Capacity,BA_Capacity"]
    {
        let links = format!(
            "link_id,a_node,b_node,{headers},distance\n7,1,2,0,1,2,10,20,5\n8,2,3,1,3,,30,0,6\n9,3,4,-1,,4,0,40,7\n"
        );
        let network = load("links.csv", links, &defaults().objectives(["time", "distance"])).unwrap().network;
        assert_eq!(lanes(&network), ["1>2", "2>1", "2>3", "4>3"]);
        assert_eq!((costs(&network, 0), costs(&network, 1)), (vec![1.0, 2.0, 3.0, 4.0], vec![5.0, 5.0, 6.0, 7.0]));
        assert_eq!((capacities(&network), network.warnings().len()), (vec![10.0, 20.0, 30.0, 40.0], 0));
    }
    assert_eq!(
        lanes(&network("l.csv", "a_node,b_node,direction,distance\n1,2,-1,5\n2,3,0,5\n")),
        ["2>1", "2>3", "3>2"]
    );
    assert_refused(
        load("l.csv", "a_node,b_node,direction,distance\n1,2,2,5\n", &defaults()),
        &["l.csv", "not 1, 0 or -1"],
    );
    assert_noted(network("l.csv", "a_node,b_node,modes,distance\n1,2,cw,5\n2,3,w,5\n").warnings(), "modes");
}

const LINKS: &str = "link_id,from_node_id,to_node_id,length,lanes,capacity\n1,1,2,1,2,4\n2,2,3,20,1,9\n3,1,3,30,1,9\n";

fn routed(nodes: &str, trips: &str, options: ReadOptions) -> Result<Loaded, Error> {
    let folder = Folder::new();
    chain(&[("link.csv", LINKS)], &[("node.csv", nodes)], options.trips(folder.file("demand.csv", trips)))
}

#[test]
fn trips_run_between_the_nodes_of_zones_over_all_lanes() {
    let (nodes, trips) = ("node_id,zone_id\n1,1.0\n2,\n3,2.0\n", "o_zone_id,d_zone_id,volume\n1,2,9\n");
    assert_eq!(quiet_optimum(routed(nodes, trips, defaults())), [8.0 * 21.0 + 30.0]);
    assert_eq!(quiet_optimum(routed(nodes, trips, defaults().origin("1"))), [8.0 * 21.0 + 30.0]);
    assert_eq!(capacities(&routed(nodes, trips, defaults().column("lanes", "")).unwrap().network), [4.0, 9.0, 9.0]);

    let crowded = "node_id,zone_id,node_type\n1,1,\n2,2,\n3,2,\n";
    assert_refused(routed(crowded, trips, defaults()), &["demand.csv", "zone \"2\" has 2 nodes", "centroid"]);
    assert_eq!(quiet_optimum(routed(&crowded.replace("3,2,", "3,2,centroid"), trips, defaults())), [198.0]);

    let plain = "origin,destination,trips\n1,2,5\n";
    assert_noted(routed(nodes, plain, defaults()).unwrap().network.warnings(), "--column zone=zone_id");
    assert_eq!(quiet_optimum(routed(nodes, plain, defaults().column("zone", "zone_id"))), [105.0]);
    assert_eq!(quiet_optimum(routed(nodes, plain, defaults().column("zone", ""))), [5.0]);
    assert_noted(routed("node_id,x,y\n1,0,0\n", trips, defaults()).unwrap().network.warnings(), "read as nodes");
}
