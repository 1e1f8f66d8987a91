//! Supply chains that come as a table or a matrix for each tier.

use crate::workbooks::workbook;
use crate::*;

/// Reads these files as the network, and those as its node tables.
pub fn chain(network: &[(&str, &str)], nodes: &[(&str, &str)], mut options: ReadOptions) -> Result<Loaded, Error> {
    let folder = Folder::new();
    let write = |files: &[(&str, &str)]| files.iter().map(|(name, text)| folder.file(name, text)).collect::<Vec<_>>();
    let mut files = write(network);
    (options.gr, options.more_nodes) = (files.split_off(1), write(nodes));
    flowfront::io::read(&files[0], &options)
}

/// The optimum of files that must raise no warning.
#[track_caller]
pub fn quiet_optimum(loaded: Result<Loaded, Error>) -> Vec<f64> {
    let network = loaded.unwrap().network;
    assert_eq!(network.warnings(), [""; 0]);
    optimum(&network)
}

fn book(sheets: &[(&str, &str)]) -> Result<Loaded, Error> {
    let sheets: Vec<(&str, String)> = sheets.iter().map(|(name, rows)| (*name, rows.replace(',', "|"))).collect();
    let sheets: Vec<(&str, &str)> = sheets.iter().map(|(name, rows)| (*name, rows.as_str())).collect();
    load("chain.xlsx", workbook(&sheets).save_to_buffer().unwrap(), &defaults())
}

// Ten units by Elm and Hub to Quay at 3, and five by Fir and Inn to Row at 7.
const INBOUND: &str = "from,to,cost\nElm,Hub,1\nElm,Inn,9\nFir,Hub,8\nFir,Inn,3\n";
const OUTBOUND: &str = "from,to,cost\nHub,Quay,2\nHub,Row,20\nInn,Quay,9\nInn,Row,4\n";
const INBOUND_MATRIX: &str = ",Hub,Inn\nElm,1,9\nFir,8,3\n";
const OUTBOUND_MATRIX: &str = ",Quay,Row\nHub,2,20\nInn,9,4\n";
const FARMS: (&str, &str) = ("farms.csv", "farm,supply\nElm,10\nFir,5\n");
const SHOPS: (&str, &str) = ("shops.csv", "shop,demand\nQuay,10\nRow,5\n");

#[test]
fn tables_and_matrices_join_in_any_mix_and_order() {
    for inbound in [INBOUND, INBOUND_MATRIX] {
        for outbound in [OUTBOUND, OUTBOUND_MATRIX] {
            let mut tiers = [("first.csv", inbound), ("second.csv", outbound)];
            assert_eq!(quiet_optimum(chain(&tiers, &[FARMS, SHOPS], defaults())), [65.0]);
            tiers.reverse();
            assert_eq!(quiet_optimum(chain(&tiers, &[FARMS, SHOPS], defaults())), [65.0]);
            assert_eq!(quiet_optimum(book(&[tiers[0], tiers[1], FARMS, SHOPS])), [65.0]);
        }
    }
}

#[test]
fn margins_count_once_and_a_hubs_limit_is_no_supply() {
    let inbound = ("in.csv", ",Hub,Inn,supply\nElm,1,9,10\nFir,8,3,5\n");
    let direct = ("direct.csv", ",Quay,Row,supply\nElm,6,99,10\nFir,99,99,5\n");
    let outbound = ("out.csv", ",Quay,Row,capacity\nHub,2,20,8\nInn,9,4,50\ndemand,10,5,\n");
    assert_eq!(quiet_optimum(chain(&[inbound, direct, outbound], &[], defaults())), [71.0]);
    assert_eq!(quiet_optimum(book(&[inbound, direct, outbound])), [71.0]);
    let other = ("direct.csv", ",Quay,Row,supply\nElm,6,99,11\nFir,99,99,5\n");
    assert_refused(chain(&[inbound, other, outbound], &[], defaults()), &["another amount for \"Elm\""]);
}

#[test]
fn each_tier_may_have_a_matrix_for_each_objective() {
    let tiers = [
        ("inbound cost.csv", INBOUND_MATRIX),
        ("outbound_co2.csv", ",Row,Quay\nInn,1,1\nHub,1,1\n"),
        ("inbound co2.csv", ",Hub,Inn\nElm,2,2\nFir,2,2\n"),
        ("outbound_cost.csv", OUTBOUND_MATRIX),
    ];
    assert_eq!(chain(&tiers, &[FARMS, SHOPS], defaults()).unwrap().network.objectives(), ["cost", "co2"]);
    assert_eq!(quiet_optimum(chain(&tiers, &[FARMS, SHOPS], defaults())), [65.0, 45.0]);
    assert_eq!(quiet_optimum(chain(&tiers, &[FARMS, SHOPS], defaults().objectives(["co2"]))), [45.0]);
}

#[test]
fn objectives_match_by_meaning_and_never_by_position() {
    let inbound = ("in.csv", "from,to,inbound cost,CO2 (kg)\nElm,Hub,1,10\n");
    let outbound = ("out.csv", "from,to,co2,outbound cost\nHub,Quay,20,2\n");
    let network = chain(&[inbound, outbound], &[], defaults()).unwrap().network;
    assert_eq!(network.objectives(), ["cost", "CO2 (kg)"]);
    assert_eq!((costs(&network, 0), costs(&network, 1)), (vec![1.0, 2.0], vec![10.0, 20.0]));
    let chosen = chain(&[inbound, outbound], &[], defaults().objectives(["cost"])).unwrap().network;
    assert_eq!((chosen.objectives().len(), costs(&chosen, 0)), (1, vec![1.0, 2.0]));

    let warnings = |text| chain(&[inbound, ("out.csv", text)], &[], defaults()).unwrap().network.warnings().to_vec();
    assert_noted(&warnings("from,to,freight\nHub,Quay,2\n"), "has no \"CO2 (kg)\"");
    assert_noted(&warnings("from,to,cost,CO2 (t)\nHub,Quay,2,1\n"), "units differ");
    assert_refused(chain(&[inbound, ("out.csv", "from,to,km\nHub,Quay,2\n")], &[], defaults()), &["none of the other"]);
}

#[test]
fn products_and_directions_follow_their_rows() {
    let outbound = "from,to,cost,product,two-way\nHub,Quay,2,tea,yes\nHub,Quay,5,,no\n";
    let nodes = "node,product,supply\nElm,tea,1\nQuay,tea,-1\nElm,rice,1\nQuay,rice,-1\n";
    let loaded = chain(&[("a.csv", "from,to,cost\nElm,Hub,1\n"), ("b.csv", outbound)], &[("n.csv", nodes)], defaults());
    assert_eq!(lanes(&loaded.as_ref().unwrap().network), ["Elm>Hub", "Hub>Quay", "Quay>Hub", "Hub>Quay"]);
    assert_eq!(quiet_optimum(loaded), [9.0]);
}

#[test]
fn kinds_that_each_count_from_one_are_different_nodes() {
    let nodes = [
        ("a.csv", "Farm ID,Minimum,Maximum\n1,0,12\n2,5,9\n"),
        ("b.csv", "Cold Store,Minimum,Maximum\n1,,10\n2,2,\n"),
        ("c.csv", "Demand Point,Demand\n1,10\n2,5\n"),
    ];
    let inbound = "1,1,1\n1,2,9\n2,1,8\n2,2,3\n";
    let outbound = "1,1,2\n2,1,20\n1,2,9\n2,2,4\n";
    // The second table has its customers first.
    for headers in
        [["Farm,Cold Store", "demand_point,cold_store"], ["from farm,to cold store", "to demand point,from cold store"]]
    {
        let texts = [format!("{},cost\n{inbound}", headers[0]), format!("{},cost\n{outbound}", headers[1])];
        let tiers = [("in.csv", &texts[0][..]), ("out.csv", &texts[1][..])];
        let network = chain(&tiers, &nodes, defaults()).unwrap().network;
        assert_eq!([&lanes(&network)[1], &lanes(&network)[5]], ["Farm 1>Cold Store 2", "Cold Store 1>Demand Point 2"]);
        assert_eq!(quiet_optimum(chain(&tiers, &nodes, defaults())), [65.0]);
        assert_eq!(quiet_optimum(book(&[&nodes[..], &tiers].concat())), [65.0]);
    }
    let tiers = [
        ("in.csv", &format!("Farm,Cold Store,cost\n{inbound}")[..]),
        ("out.csv", "Cold Store,Demand Point,cost\n1,1,2\n2,2,4\n"),
    ];
    assert_eq!(quiet_optimum(chain(&tiers, &[nodes[0], nodes[2]], defaults())), [65.0]);
}

#[test]
fn a_transfer_under_the_header_of_another_kind_stays_a_transfer() {
    let lanes_table = ("lanes.csv", "from_farm,to_shop,cost\nElm,Fir,1\nFir,Quay,1\nFir,Row,1\n");
    assert_eq!(quiet_optimum(chain(&[lanes_table], &[FARMS, SHOPS], defaults())), [25.0]);
}

#[test]
fn tables_that_may_be_no_tiers_are_put_to_the_user() {
    let warnings = |tiers: &[(&str, &str)]| chain(tiers, &[], defaults()).unwrap().network.warnings().to_vec();
    assert_noted(&warnings(&[("old.csv", INBOUND), ("new.csv", INBOUND)]), "versions of one network");
    assert_noted(&warnings(&[("a.csv", INBOUND), ("b.csv", &OUTBOUND.to_lowercase())]), "shares no node");
    assert_noted(
        &warnings(&[("a.csv", "from,to,cost\n1,1,4\n1,2,3\n"), ("b.csv", "from,to,cost\n2,3,1\n")]),
        "from 1 to 1",
    );
    assert_refused(chain(&[("week1.csv", INBOUND), ("week2.csv", INBOUND)], &[], defaults()), &["period"]);

    let modes = book(&[("Road", INBOUND), ("Rail", INBOUND)]).unwrap().network;
    assert_eq!((modes.arc_label(0), modes.arc_label(4), modes.warnings().len()), (Some("Road"), Some("Rail"), 0));
    for (name, sheet) in [
        ("Summary", INBOUND_MATRIX),
        ("Flows", "from,to,flow\nElm,Hub,3\n"),
        ("Staff", "farm,men,women\nElm,3,4\nFir,1,2\n"),
    ] {
        let network = book(&[("Lanes", INBOUND), (name, sheet)]).unwrap().network;
        assert_eq!(network.arc_count(), 4);
        assert_noted(network.warnings(), name);
    }
}

#[test]
fn a_large_tier_reads_like_a_small_one() {
    let rows: String =
        (1..=400).flat_map(|from| (1..=400).map(move |to| format!("{from},{to},{}\n", 1 + (from + to) % 7))).collect();
    let table = format!("from_farm,to_shop,cost\n{rows}");
    assert!(table.len() > 1 << 20);
    let nodes = [("farms.csv", "farm,supply\n1,3\n"), ("shops.csv", "shop,demand\n1,3\n")];
    assert_eq!(quiet_optimum(chain(&[("lanes.csv", &table)], &nodes, defaults())), [9.0]);
}

#[test]
fn numbers_that_two_kinds_share_are_put_to_the_user() {
    let nodes = [("p.csv", "Plant,Supply\n1,5\n2,5\n"), ("s.csv", "Site,Capacity\n1,9\n2,9\n3,9\n")];
    let network = chain(&[("m.csv", ",1,2,3\n1,4,5,6\n2,7,8,9\n")], &nodes, defaults()).unwrap().network;
    assert_noted(network.warnings(), "Site 1 and Plant 1 are read as one node");
    let list = "Plant,Site,cost\n1,1,4\n1,3,6\n2,1,7\n2,2,8\n";
    assert_eq!(quiet_optimum(chain(&[("l.csv", list)], &nodes, defaults())), [56.0]);
    let square = ",1,2\n1,4,5\n2,7,8\n";
    assert_noted(
        chain(&[("a.csv", square), ("b.csv", square)], &[], defaults()).unwrap().network.warnings(),
        "no further tier",
    );
}

#[test]
fn a_tier_may_have_one_sink_and_capacities() {
    let tiers =
        [("in_cost.csv", ",H,I\nA,1,2\n"), ("in_capacity.csv", ",H,I\nA,3,99\n"), ("out.csv", ",B\nH,1\nI,1\n")];
    assert_eq!(quiet_optimum(chain(&tiers, &[], defaults().supply("A", 10.0).supply("B", -10.0))), [27.0]);
}
