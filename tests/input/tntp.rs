use crate::*;

const NET: &str = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 5\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 5\n<END OF METADATA>\n\n\
    ~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\tlanes\ttoll\t;\n\
    \t1\t2\t10\t1.5\t11\t0.15\t4\t0\t2\t21\t;\n\
    \t2\t3\t20\t2.5\t12\t0.15\t4\t0\t2\t22\t;\n\
    \t1\t4\t30\t3.5\t13\t0.15\t4\t0\t2\t23\t;\n\
    \t4\t3\t40\t4.5\t14\t0.15\t4\t0\t2\t24\t;\n\
    \t3\t1\t50\t5.5\t15\t0.15\t4\t0\t2\t25\t;\n";
const TRIPS: &str = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 22.0\n<END OF METADATA>\n\n\
    Origin 1\n 1 : 9.0; 2 : 2.0;\n 3 : 6.0;\n\nOrigin\t3\n 1 : 5.0;\n";

fn with_trips(trips: &str, options: ReadOptions) -> Result<Loaded, Error> {
    let folder = Folder::new();
    load("net.tntp", NET, &options.trips(folder.file("trips.tntp", trips)))
}

#[test]
fn objectives_default_to_time_and_length_and_follow_the_header() {
    let network = network("net.tntp", NET);
    assert_eq!(network.objectives(), ["free_flow_time", "length"]);
    assert_eq!((network.cost(1, 0), network.cost(1, 1), network.node_count()), (12.0, 2.5, 5));
    let network = load("net.tntp", NET, &defaults().objectives(["Toll", "fftt"])).unwrap().network;
    assert_eq!((network.cost(0, 0), network.cost(0, 1)), (21.0, 11.0));
    assert_refused(load("net.tntp", NET, &defaults().objectives(["co2"])), &["\"co2\"", "\"lanes\""]);
}

#[test]
fn every_variation_gives_the_same_network() {
    let header = NET.lines().find(|line| line.starts_with('~')).unwrap();
    let worded = "~ Init node Term node Capacity (veh/h) Length Free Flow Time B Power Speed limit Lanes Toll ;";
    let mut forms = saved_forms(NET);
    forms.extend([
        ("attached semicolons", NET.replace("\t;", ";").into()),
        ("no semicolons", NET.replace("\t;", "").into()),
        ("spaces", NET.replace('\t', "  ").into()),
        ("no header", NET.replace(header, "").into()),
        ("header in words", NET.replace(header, worded).into()),
        ("header after the metadata", NET.replace("METADATA>\n\n", "METADATA> ").into()),
        ("decimal commas", NET.replace('.', ",").into()),
    ]);
    for (form, bytes) in forms {
        assert_eq!(network("net", bytes), network("net.tntp", NET), "{form}");
    }
}

#[test]
fn zones_carry_no_through_traffic() {
    let options = defaults().supply("1", 5.0).supply("3", -5.0);
    assert_eq!(capacities(&load("net.tntp", NET, &options).unwrap().network), [0.0, 0.0, 30.0, 40.0, 0.0]);
    let options = options.ignore_capacity(true);
    assert_eq!(capacities(&load("net.tntp", NET, &options).unwrap().network), [0.0, 0.0, INF, INF, 0.0]);
}

#[test]
fn trips_become_one_commodity() {
    let loaded = with_trips(TRIPS, defaults().origin("1")).unwrap();
    assert_eq!(supplies(&loaded.network), [8.0, -2.0, -6.0, 0.0, 0.0]);
    assert_noted(&loaded.notes, "single-commodity");
    let loaded = with_trips(TRIPS, defaults().rebalance(true)).unwrap();
    assert_eq!(supplies(&loaded.network), [-3.0, 2.0, 1.0, 0.0, 0.0]);
    assert_noted(&loaded.notes, "netted");
    let whole_table = with_trips(TRIPS, defaults()).unwrap().network;
    assert_eq!(whole_table.products()[0].trips, [(0, 1, 2.0), (0, 2, 6.0), (2, 0, 5.0)]);
    assert_refused(with_trips(TRIPS, defaults().origin("2")), &["no trips from 2"]);
}

#[test]
fn faults_in_trips_have_their_line_and_cause() {
    for (trips, line, cause) in [
        (TRIPS.replace(" 1 : 5.0;\n", ""), 9, "sum to 17"),
        (TRIPS.replace("Origin\t3", "Origin 1"), 9, "repeated from line 5"),
        (TRIPS.replace("3 : 6", "2 : 6"), 7, "repeated"),
        (TRIPS.replace("3 : 6", "9 : 6"), 7, "no node \"9\""),
        (TRIPS.replace("6.0", "-6.0"), 7, "negative"),
        (TRIPS.replace("6.0", ""), 7, "missing"),
        (NET.into(), 4, "not a trip table"),
    ] {
        assert_refused(with_trips(&trips, defaults().origin("1")), &[&format!("trips.tntp:{line}: "), cause]);
    }
}

#[test]
fn faults_in_links_have_their_line_and_cause() {
    for (text, line, cause) in [
        (NET.replace("LINKS> 5", "LINKS> 6"), 12, "declares 6 links"),
        (NET.replace("LINKS> 5", "LINKS> 4"), 12, "more links"),
        (NET.replace("NODES> 5", "NODES> 3"), 10, "more nodes"),
        (NET.replace("\t12\t", "\t\t"), 9, "free_flow_time is missing"),
        (NET.replace("\t12\t", "\tNaN\t"), 9, "NaN"),
        (NET.replace("\t12\t", "\t"), 9, "9 fields"),
        (NET[..NET.len() - 9].into(), 12, "truncated"),
        (TRIPS.into(), 2, "--trips"),
    ] {
        assert_refused(load("net.tntp", text, &defaults()), &[&format!("net.tntp:{line}: "), cause]);
    }
}

#[test]
fn closed_links_keep_their_place_and_large_ids_become_names() {
    let text = NET.replace("<FIRST THRU NODE> 4\n", "").replace("\t12\t", "\tinf\t").replace("30\t3.5\t13", "0\t3.5\t");
    let text = text.replace("\t3\t1\t", "\t3\t2146237932\t");
    let loaded = load("net.tntp", &text, &defaults().ignore_capacity(true).supply("2146237932", -1.0)).unwrap();
    assert_eq!(capacities(&loaded.network), [INF, 0.0, 0.0, INF, INF]);
    assert_eq!((&*loaded.network.node_name(4), loaded.network.supply(4)), ("2146237932", -1.0));
    assert_noted(&loaded.notes, "Closed links: 2, the first on line 8");
}

#[test]
fn node_files_may_lack_a_header() {
    let folder = Folder::new();
    let with = |nodes: &str| load("net.tntp", NET, &defaults().nodes(folder.file("node.tntp", nodes)));
    for nodes in ["Node\tX\tY\t;\n1\t5\t6\t;\n2 \t7.5 \t \t8 ;\n", "1 5 6\n2 7.5 8;\n"] {
        let network = with(nodes).unwrap().network;
        assert_eq!([0, 1, 2].map(|node| network.coordinates(node)), [Some([5.0, 6.0]), Some([7.5, 8.0]), None]);
    }
    assert_refused(with("1 5 6\n1 7 8\n"), &["node.tntp:2", "repeated"]);
}
