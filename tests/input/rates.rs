//! Lanes from places and a rate card.

use flowfront::Distance;
use flowfront::io::{Spooling, read, read_places};

use crate::workbooks::workbook;
use crate::*;

/// The plant is 5 from Near and 10 from Far.
const PLANE: &str = "name,type,x,y,supply\nMill,plant,0,0,3\nNear,shop,3,4,-1\nFar,shop,6,8,-2\n";
/// One degree along the equator.
const DEGREE: f64 = 6371.0088 * std::f64::consts::PI / 180.0;
const EQUATOR: &str = "name,Latitude,Longitude,supply\nA,0,10,1\nB,0,11,-1\n";
const BY_DISTANCE: &str = "from,to,cost per distance\n,,1\n";

fn with(rates: &str, tables: &[(&str, &str)], arcs: Option<&str>, options: ReadOptions) -> Result<Loaded, Error> {
    let folder = Folder::new();
    let mut options = options.rates(folder.file("rates.csv", rates));
    options.more_nodes = tables.iter().map(|(name, text)| folder.file(name, text)).collect();
    arcs.map_or_else(|| read_places(&options), |arcs| read(folder.file("arcs.csv", arcs), &options))
}

fn rated(rates: &str, places: &str) -> Result<Loaded, Error> {
    with(rates, &[("places.csv", places)], None, defaults())
}

/// A network that was read without a warning.
#[track_caller]
fn clean(loaded: Result<Loaded, Error>) -> Network {
    let network = loaded.unwrap().network;
    assert_eq!(network.warnings(), [""; 0]);
    network
}

#[track_caller]
fn assert_costs(network: &Network, objective: usize, expected: &[f64]) {
    let found = costs(network, objective);
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-9 * expected.abs();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?} is not {expected:?}");
}

/// So many plants and as many shops on two parallel lines, each shop 1 from its plant.
fn rows_of_places(count: usize, product: impl Fn(usize) -> &'static str) -> String {
    let rows = (0..count).map(|at| format!("p{at},{at},0,1,{0}\ns{at},{at},1,-1,{0}\n", product(at)));
    rows.fold("name,x,y,supply,product\n".into(), |table: String, rows| table + &rows)
}

#[test]
fn a_rate_prices_each_lane_by_its_length() {
    let card = "from,to,mode,cost per km,co2 per km,cost,detour,min km,max km,capacity\n\
                plant,shop,road,2,0.5,1,,,,\nplants,Shops,rail,1,0.1,7,1.5,10,,4\nMill,shop,bike,0,0,3,2,,10,\n";
    let network = clean(rated(card, PLANE));
    assert_eq!(network.objectives(), ["cost", "co2"]);
    assert_eq!(lanes(&network), ["Mill>Near", "Mill>Far", "Mill>Far", "Mill>Near"]);
    assert_costs(&network, 0, &[11.0, 21.0, 22.0, 3.0]);
    assert_costs(&network, 1, &[2.5, 5.0, 1.5, 0.0]);
    assert_eq!((capacities(&network), network.written_lanes()), (vec![INF, INF, 4.0, INF], 0..4));
    assert_costs(&clean(rated("from,to,rate per km,base cost\n,,2,1\n", PLANE)), 0, &[11.0, 21.0]);
    assert_eq!([0, 2, 3].map(|arc| network.arc_label(arc).unwrap()), ["road", "rail", "bike"]);
}

#[test]
fn each_spelling_of_a_distance_is_converted() {
    let mile = 1.609344;
    for (header, objective, kilometres) in [
        ("cost per km", "cost", 1.0),
        ("Cost/KM", "Cost", 1.0),
        ("cost_per_kilometre", "cost", 1.0),
        ("CostPerMile", "Cost", mile),
        ("costperkm", "cost", 1.0),
        ("cost per distance", "cost", 1.0),
        ("cost per distance (miles)", "cost", mile),
        ("cost (EUR/km)", "cost (EUR)", 1.0),
        ("cost (EUR) per mile", "cost (EUR)", mile),
        ("cost per km [$]", "cost ($)", 1.0),
        ("CO2 (g/tkm)", "CO2 (g)", 1.0),
        ("CO2 (kg/t/km)", "CO2 (kg)", 1.0),
        ("cost per ton-mile", "cost", mile),
        ("cost per unit per km", "cost", 1.0),
        ("fuel (l/100km)", "fuel (l)", 100.0),
        ("fuel per 1000 miles", "fuel", 1000.0 * mile),
        ("time per km (min)", "time (min)", 1.0),
        ("climb per km (m)", "climb (m)", 1.0),
        ("cost per nautical mile", "cost", 1.852),
        ("cost per m", "cost", 0.001),
        ("cost per m3 per km", "cost", 1.0),
        ("$/mile", "cost ($)", mile),
        ("per km charge", "charge", 1.0),
    ] {
        let network = clean(rated(&format!("from,to,{header}\nA,B,2\n"), EQUATOR));
        assert_eq!(network.objectives(), [objective], "{header}");
        assert_costs(&network, 0, &[2.0 * DEGREE / kilometres]);
    }
    // A degree is 111.2 km, or 69.1 miles.
    for (header, limit, lanes) in [
        ("max km", 112, 1),
        ("maxkm", 111, 0),
        ("Maximum distance (miles)", 70, 1),
        ("max_miles", 69, 0),
        ("range (km)", 111, 0),
        ("max distance", 111, 0),
        ("min miles", 69, 1),
        ("from km", 112, 0),
    ] {
        let network = clean(rated(&format!("from,to,cost per km,{header}\nA,B,1,{limit}\n"), EQUATOR));
        assert_eq!(network.arc_count(), lanes, "{header}");
    }
}

#[test]
fn the_coordinates_and_the_option_choose_the_distance() {
    let by = |distance, places: &str| with(BY_DISTANCE, &[("places.csv", places)], None, defaults().distance(distance));
    assert_costs(&clean(by(Distance::Squared, PLANE)), 0, &[25.0, 100.0]);
    assert_costs(&clean(by(Distance::Manhattan, PLANE)), 0, &[7.0, 14.0]);
    assert_costs(&clean(by(Distance::GreatCircle, "name,x,y,supply\nA,10,0,1\nB,11,0,-1\n")), 0, &[DEGREE]);
    assert_noted(by(Distance::Manhattan, EQUATOR).unwrap().network.warnings(), "is in degrees");

    let (per_km, in_metres) = ("from,to,cost per km\n,,1\n", PLANE.replace("x,y", "x (m),y (m)"));
    assert_costs(&clean(rated(per_km, &in_metres)), 0, &[0.005, 0.01]);
    assert_costs(&clean(rated(per_km, &EQUATOR.replace("Latitude,Longitude", "site_lat,site_lng"))), 0, &[DEGREE]);
    let squared = |places: &str| with(per_km, &[("places.csv", places)], None, defaults().distance(Distance::Squared));
    assert_costs(&clean(squared(&in_metres)), 0, &[25e-6, 1e-4]);
    assert_refused(squared(EQUATOR), &["rates.csv:1", "in degrees", "cost per km"]);
    assert_noted(rated(per_km, &PLANE.replace("x,y", "easting,northing")).unwrap().network.warnings(), "easting (m)");
    assert_refused(rated("from,to,cost per mile,max km\n,,1,9\n", PLANE), &["different units"]);
    let mixed = [("a.csv", PLANE), ("b.csv", EQUATOR)];
    assert_refused(with(per_km, &mixed, None, defaults()), &["b.csv", "one kind"]);
    assert_refused(load("arcs.csv", "from,to,cost\nA,B,1", &defaults().distance(Distance::Squared)), &["--rates"]);
}

#[test]
fn tables_give_their_names_as_types_and_keep_their_ids_apart() {
    let tables = [
        ("demand.csv", "customer,demand\n1,4\n2,1\n"),
        ("Plants.csv", "plant_id,x,y,capacity\n1,0,0,9\n"),
        ("depots.csv", "id,x,y,minimum,maximum\nHub,3,4,0,8\n"),
        ("customers.csv", "id,city,x,y\n1,Ulm,3,5\n2,Ulm,3,6\n"),
    ];
    let card = "from,to,cost per distance\nplant,depot,1\ndepots,customers,1\n";
    let network = clean(with(card, &tables, None, defaults()));
    assert_eq!(lanes(&network), ["Plant 1>Hub", "Hub>customer 1", "Hub>customer 2"]);
    assert_eq!(
        (network.node_rule(0).unwrap().supply, network.node_rule(1).unwrap().capacity),
        (Some((0.0, 9.0)), Some(8.0))
    );
    assert_eq!(optimum(&network), [31.0]);
    let by_id = with("from,to,cost per distance\n1,Hub,1\n", &tables, None, defaults());
    assert_refused(by_id, &["rates.csv:2", "\"Plant 1\", \"customer 1\""]);
}

#[test]
fn a_row_of_totals_is_no_place() {
    for (last, nodes) in [("Total,,,,0", 3), ("Total,,9,12,0", 3), ("Total,shop,1,1,0", 4)] {
        assert_eq!(clean(rated(BY_DISTANCE, &format!("{PLANE}{last}\n"))).node_count(), nodes, "{last}");
    }
}

#[test]
fn a_depot_out_of_every_plants_reach_does_not_become_a_plant() {
    let places = "name,type,x,y,supply,capacity\nMill,plant,0,0,,5\nHub,depot,9,0,,5\nShop,shop,10,0,-1,\n";
    let network = clean(rated("from,to,cost per km,max km\nplant,depot,1,5\ndepot,shop,1,5\n", places));
    assert_eq!(flowfront::solve(&network, &Default::default()).unwrap().status(), "infeasible");
}

#[test]
fn an_empty_end_is_every_node_that_ships_or_receives() {
    let places = "name,x,y,capacity,demand\nKiln,0,0,5,\nShop,3,4,,2\nSpare,1,1,,\n";
    assert_eq!(optimum(&clean(rated(BY_DISTANCE, places))), [10.0]);
    let options = defaults().supply("Far", 2.0).supply("Mill", -1.0).demand_scale(3.0);
    let network = clean(with(BY_DISTANCE, &[("places.csv", PLANE)], None, options));
    assert_eq!((lanes(&network), optimum(&network)), (vec!["Far>Mill".into(), "Far>Near".into()], vec![45.0]));
    let with_depot = "name,x,y,supply,capacity\nMill,0,0,1,\nShop,3,4,-1,\nHub,3,3,,9\n";
    let network = rated(BY_DISTANCE, with_depot).unwrap().network;
    assert_noted(network.warnings(), "no rate is for \"Hub\"");
    assert_eq!(optimum(&network), [5.0]);
}

#[test]
fn the_options_on_arcs_hold_for_lanes() {
    let (card, places) =
        ("from,to,cost per km,co2,capacity\nplant,shop,1,2,5\nshop,shop,1,3,0\n", [("places.csv", PLANE)]);
    let network = clean(with(card, &places, None, defaults().two_way(true).ignore_capacity(true).objectives(["CO2"])));
    assert_eq!(lanes(&network), ["Mill>Near", "Mill>Far", "Near>Mill", "Far>Mill", "Near>Far", "Far>Near"]);
    assert_eq!((network.objectives(), &capacities(&network)[3..]), (&["co2".to_owned()][..], &[INF, 0.0, 0.0][..]));
    assert_refused(with(card, &places, None, defaults().objectives(["time"])), &["--objectives", "\"cost\", \"co2\""]);
    assert_refused(with(card, &places, None, defaults().no_arc("-1")), &["no_arc", "only rates"]);
    assert_refused(read_places(&defaults()), &["rates"]);
}

#[test]
fn a_networks_arcs_come_before_the_lanes() {
    let (arcs, places) = (Some("from,to,Cost (EUR),time\nMill,Pier,1,8\nPier,Far,1,9\n"), [("places.csv", PLANE)]);
    let network = with("from,to,co2,cost per km\nplant,shop,4,1\n", &places, arcs, defaults()).unwrap().network;
    assert_eq!(lanes(&network), ["Mill>Pier", "Pier>Far", "Mill>Far", "Mill>Near"]);
    assert_eq!(network.objectives(), ["Cost (EUR)", "time", "co2"]);
    assert_eq!(
        [0, 1, 2].map(|k| costs(&network, k)),
        [[1.0, 1.0, 10.0, 5.0], [8.0, 9.0, 0.0, 0.0], [0.0, 0.0, 4.0, 4.0]]
    );
    assert_noted(network.warnings(), "has no \"time\"");
    assert_eq!(network.written_lanes(), 2..4);
    let to_pier =
        |cost: &str| with(&format!("from,to,{cost}\nPier,Near,2\n"), &places, arcs, defaults().objectives(["cost"]));
    assert_refused(to_pier("cost per km"), &["rates.csv:2", "\"Pier\" has no coordinates"]);
    assert_eq!(optimum(&clean(to_pier("cost"))), [7.0]);
}

#[test]
fn lanes_count_beside_spooled_arcs() {
    let places = rows_of_places(300, |_| "").replace("product", "capacity") + "Hub,0,2,,5\n";
    let (card, arcs) = ("from,to,cost per distance\n,,1\np0,Hub,1\n", Some("from,to,cost\nHub,s0,1\n"));
    let network = clean(with(card, &[("places.csv", &places)], arcs, defaults().spooling(Spooling::Always)));
    assert_eq!((network.implicit_arc_count(), network.node_rule(0).unwrap().capacity), (90_002, Some(5.0)));
}

#[test]
fn a_product_has_its_rates_lanes_to_itself() {
    let places = "name,product,x,y,supply\nMill,flour,0,0,1\nMill,bran,0,0,2\nShop,flour,3,4,-1\nShop,bran,3,4,-2\n";
    let network = clean(rated("from,to,product,cost per km\n,,,3\n,,bran,1\n", places));
    assert_eq!((&network.products()[1].arcs[..], optimum(&network)), (&[1][..], vec![25.0]));

    let many = rows_of_places(300, |at| ["flour", "bran"][at % 2]);
    assert_eq!(clean(rated(BY_DISTANCE, &many)).written_lanes(), 0..90_000);
    let tight = with(BY_DISTANCE, &[("places.csv", &many)], None, defaults().memory_limit(16 << 20));
    assert_refused(tight, &["rates.csv", "products", "all 90000 lanes", "16 MiB"]);
}

#[test]
fn lanes_stay_implicit_if_they_are_many_or_memory_is_short() {
    let counts = |count, options| {
        let network = clean(with(BY_DISTANCE, &[("places.csv", &rows_of_places(count, |_| "flour"))], None, options));
        (network.arc_count(), network.implicit_arc_count())
    };
    assert_eq!(counts(200, defaults()), (40_000, 0));
    assert_eq!(counts(200, defaults().memory_limit(20 << 20)), (0, 40_000));
    assert_eq!(counts(300, defaults()), (0, 90_000));
    // No step of reading may visit each lane, not even for names that look alike.
    let places = rows_of_places(40_000, |_| "") + "P1,0,5,,\n";
    assert_eq!(rated(BY_DISTANCE, &places).unwrap().network.implicit_arc_count(), 1_600_000_000);
}

#[test]
fn a_fault_names_its_line_and_cause() {
    for (card, fragments) in [
        ("from,to,cost per km\nplant,shpo,1", &["rates.csv:2", "\"shpo\"", "is it \"shop\"?"][..]),
        ("from,to,cost per km\nplant,warehouse,1", &["the types are \"plant\", \"shop\""]),
        ("from,to,cost per km\nMill,plant,1", &["rates.csv:2", "to itself"]),
        ("from,to,cost per km\nplant,shop,1\nplant,shop,", &["rates.csv:3", "no cost"]),
        ("from,to,cost per km,detour\nplant,shop,1,30%", &["rates.csv:2", "percentage"]),
        ("from,to,cost per km,detour\nplant,shop,1,0", &["detour is 0"]),
        ("from,to,cost per km,detuor\nplant,shop,1,2", &["--column detour=detuor"]),
        ("from,to,cost per km,min km,max km\nplant,shop,1,9,3", &["below the least"]),
        ("from,to,cost per km,max km\nplant,shop,1,-5", &["\"max km\"", "from 0 up"]),
        ("from,to,cost per km,cost per mile\nplant,shop,1,1", &["says the same"]),
        ("from,to,co2 per km (g),co2 (kg)\nplant,shop,1,1", &["unit differs"]),
        ("from,to,cost per km,cost per hour\nplant,shop,1,1", &["no duration", "--column unused"]),
        ("from,to,cost per 100 kg per km\nplant,shop,1", &["one unit of flow"]),
        ("from,to,cost per km,distance\nplant,shop,1,7", &["\"distance\"", "NETWORK"]),
        ("from,to,cost per km,min flow\nplant,shop,1,7", &["rates.csv:2", "least flow"]),
        ("from,to,cost per km,min,max\nplant,shop,1,7,9", &["--column min-distance=min"]),
        ("from,to,cost per km,fixed cost\nplant,shop,1,7", &["fixed charge"]),
        ("from,to,cost\n,,EUR/km\nplant,shop,1", &["rates.csv:2", "put that in the header"]),
        ("from,to,mode\nplant,shop,road", &["no cost column"]),
    ] {
        assert_refused(rated(card, PLANE), fragments);
    }
    assert_refused(
        rated(BY_DISTANCE, &PLANE.replace("6,8", ",")),
        &["\"Far\"", "places.csv, line 4", "no coordinates"],
    );
    assert_refused(rated(BY_DISTANCE, &EQUATOR.replace("B,0", "B,120")), &["\"B\"", "latitude 120"]);
    assert_refused(rated(BY_DISTANCE, &PLANE.replace("0,3", "0,0")), &["no node ships"]);
    assert_refused(rated("from,to,cost per km\nplant,shop,1", &PLANE.replace("Near", "shop")), &["a node and a type"]);
    assert_refused(rated(BY_DISTANCE, "name,x,y\n"), &["places.csv:1", "no rows"]);
    let twice = "name,country,x,y,supply\nMill,FR,0,0,1\nMill,DE,1,1,-1\n";
    assert_refused(rated(BY_DISTANCE, twice), &["places.csv:3", "\"Mill\" is repeated"]);
    let folder = Folder::new();
    let as_arcs =
        load("rates.csv", "from,to,cost per km\nA,C,1", &defaults().nodes(folder.file("places.csv", EQUATOR)));
    assert_refused(as_arcs, &["no node \"B\"", "give it with --rates"]);
    assert_refused(with(BY_DISTANCE, &[], None, defaults()), &["--nodes"]);
}

#[test]
fn the_flags_that_a_refusal_names_work() {
    let card = "from,to,cost per km,detuor,min,cost per hour\nplant,shop,1,2,15,40\n";
    let options = defaults().column("detour", "detuor").column("min-distance", "min").column("unused", "cost per hour");
    assert_costs(&clean(with(card, &[("places.csv", PLANE)], None, options)), 0, &[20.0]);
    let (card, places) = ("from,to,cost per km\nplant,shop,1\n", PLANE.replace("type,x,y", "Art,Ost,Nord"));
    let options = defaults().column("type", "Art").column("x", "Ost").column("y", "Nord");
    assert_costs(&clean(with(card, &[("places.csv", &places)], None, options)), 0, &[5.0, 10.0]);
}

#[test]
fn what_is_left_out_gets_a_warning() {
    for (header, cell, fragment) in [
        ("region", "north", "\"region\" is not used"),
        ("speed (km/h)", "80", "\"speed (km/h)\" are not used"),
        ("payload", "24", "\"payload\" are not used"),
        ("detour", "0.3", "write 1.3"),
        ("co2 per truck km", "1", "count vehicles"),
    ] {
        let card = format!("from,to,cost per km,{header}\nplant,shop,1,{cell}\n");
        assert_noted(rated(&card, PLANE).unwrap().network.warnings(), fragment);
    }
    let with_fee = |fee| rated(BY_DISTANCE, &format!("name,x,y,supply,cost\nMill,0,0,1,{fee}\nShop,3,4,-1,\n"));
    assert_noted(with_fee(9000).unwrap().network.warnings(), "may be paid once");
    assert_eq!(optimum(&clean(with_fee(90))), [95.0]);
    let gap = rated("from,to,cost per km,co2\nplant,Near,1,1\nplant,Far,1,\n", PLANE);
    assert_noted(gap.unwrap().network.warnings(), "line 3 has no \"co2\"");
    clean(rated("from,to,cost per km,notes,vehicle\nplant,shop,1,to be agreed,van\n", PLANE));
}

#[test]
fn a_workbook_has_its_rates_on_a_sheet() {
    let places = [("Plants", "Name|X|Y|Capacity\nMill|0|0|9"), ("Shops", "Name|X|Y|Demand\nNear|3|4|1\nFar|6|8|2")];
    let saved = |more: &[(&str, &str)]| workbook(&[more, &places[..]].concat()).save_to_buffer().unwrap();
    let card = ("Rates", "From|To|Cost per km\nPlants|Shops|2");
    assert_eq!(optimum(&clean(load("plan.xlsx", saved(&[card]), &defaults()))), [50.0]);
    let with_more = saved(&[card, ("Lanes", "From|To|Cost\nMill|Far|3"), ("Fees", "Node|Handling cost\nNear|1")]);
    assert_eq!(optimum(&clean(load("plan.xlsx", &with_more, &defaults()))), [17.0]);
    let folder = Folder::new();
    let path = folder.file("plan.xlsx", saved(&[card]));
    assert_eq!(optimum(&clean(read_places(&defaults().rates(&path)))), [50.0]);
    assert_eq!(optimum(&clean(read(&path, &defaults().rates(&path)))), [50.0]);

    let of_lanes = saved(&[("Rates", "From|To|Cost\nMill|Near|1\nMill|Far|3")]);
    let network = clean(load("plan.xlsx", of_lanes, &defaults()));
    assert_eq!((network.written_lanes(), optimum(&network)), (0..0, vec![7.0]));
    let as_written = saved(&[("Rates", "From|To|Cost per km\nMill|Near|1\nMill|Far|3")]);
    assert_eq!(optimum(&clean(load("plan.xlsx", &as_written, &defaults()))), [65.0]);
    assert_eq!(optimum(&clean(load("plan.xlsx", &as_written, &defaults().sheet("rates")))), [7.0]);
}
