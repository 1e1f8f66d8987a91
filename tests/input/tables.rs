use crate::*;

const ARCS: &str = "from,to,capacity,cost,time\nKöln,Bad Ems,1200,1234.5,3\nBad Ems,Ulm,,-2.25,4\nKöln,Ulm,7,9,5\n";

fn with_nodes(nodes: impl AsRef<[u8]>, options: ReadOptions) -> Result<Loaded, Error> {
    let folder = Folder::new();
    load("arcs.csv", ARCS, &options.nodes(folder.file("nodes.csv", nodes)))
}

#[test]
fn reads_names_capacities_and_objectives() {
    let loaded = load("arcs.csv", ARCS, &defaults()).unwrap();
    let network = &loaded.network;
    assert_eq!(network.objectives(), ["cost", "time"]);
    assert_eq!([0, 1, 2].map(|node| network.node_name(node)), ["Köln", "Bad Ems", "Ulm"]);
    assert_eq!(capacities(network), [1200.0, INF, 7.0]);
    assert_eq!(costs(network, 0), [1234.5, -2.25, 9.0]);
    assert_noted(&loaded.notes, "objectives = \"cost\", \"time\"");
}

#[test]
fn every_saved_form_gives_the_same_network() {
    let german = ARCS.replace(',', ";").replace('.', ",");
    let mut forms = saved_forms(ARCS);
    forms.extend(saved_forms(&german));
    let texts = [
        ("tabs", ARCS.replace(',', "\t")),
        ("bars", ARCS.replace(',', "|")),
        ("thousands points", german.replace("1200", "1.200").replace("1234", "1.234")),
        ("thousands spaces", german.replace("1200", "1\u{a0}200").replace("1234", "1 234")),
        ("thousands commas", ARCS.replace("1200", "\"1,200\"").replace("1234.5", "\"1,234.5\"")),
        ("thousands apostrophes", ARCS.replace("1234", "1'234")),
        ("quoted decimal commas", ARCS.replace("1234.5", "\"1234,5\"").replace("-2.25", "\"-2,25\"")),
        ("currency", ARCS.replace("1234.5", "\"$1,234.50\"").replace("-2.25", "($2.25)")),
        ("typographic minus", ARCS.replace('-', "−")),
        ("spaces and quotes", ARCS.replace(',', ", ").replace("Bad Ems", "\"Bad Ems\"")),
        ("synonyms", ARCS.replace("from,to,capacity", " Origin ,DESTINATION,Max. capacity (t)")),
        ("longer headers", ARCS.replace("from,to,capacity", "From city,toCity,capacity_t")),
        ("accent apart", ARCS.replacen('ö', "o\u{308}", 1)),
        ("no-break space", ARCS.replacen(' ', "\u{a0}", 1)),
        ("title that looks like a header", format!("From Köln, to Ulm\nFrom:,2030,To:,2031\n{ARCS}")),
        ("declared delimiter", format!("sep=;\n{german}")),
        ("empty rows and columns", format!(",,,,,\n{},,,,,\n", ARCS.replace('\n', ",\n"))),
        ("comment and totals", format!("{ARCS}# checked\nTotal,,1207,1241.25,12\n")),
        ("unlimited", ARCS.replace(",,", ",Unlimited,")),
    ];
    forms.extend(texts.map(|(form, text)| (form, text.into_bytes())));
    for (form, bytes) in forms {
        let loaded = load("arcs", bytes, &defaults()).unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(loaded.network, network("arcs.csv", ARCS), "{form}");
    }
}

#[test]
fn faults_have_their_line_and_cause() {
    for (text, line, cause) in [
        (ARCS.replace("-2.25", ""), 3, "\"cost\": the cost is empty"),
        (ARCS.replace("-2.25", "NaN"), 3, "NaN"),
        (ARCS.replace("-2.25", "inf"), 3, "not a finite"),
        (ARCS.replace("-2.25", "#DIV/0!"), 3, "not a number"),
        (ARCS.replace("-2.25", "2,25"), 3, "needs quotes"),
        (ARCS.replace("-2.25", "\"2,25\""), 3, "different decimal marks"),
        (ARCS.replace("1234.5", "$1").replace("-2.25", "€2"), 3, "different currencies"),
        (ARCS.replace(",7,", ",n/a,"), 4, "\"capacity\""),
        (ARCS.replace(",7,", ",-2,"), 4, "below the lower bound"),
        (ARCS.replace("Köln,Ulm", ",Ulm"), 4, "is empty"),
        (ARCS.replace("Köln,Ulm", "#N/A,Ulm"), 4, "#N/A"),
        (ARCS.replace(",9,5\n", ",9"), 4, "truncated"),
        (ARCS.replace("Köln,Ulm", "\"Köln,Ulm"), 4, "never closes"),
        (ARCS.replace("time", "cost"), 1, "twice"),
        (ARCS.replace("from,to", "a,b"), 1, "--column from=HEADER"),
        (ARCS.replace("from,to,capacity", "origin,to,source"), 1, "could be any of"),
        ("from,to,cost\n".into(), 1, "no rows"),
        ("from,to,id\na,b,1\n".into(), 1, "no cost column"),
        ("from,to,cost,time\na,b,1,\na,b,1,2\n".into(), 2, "\"time\": the cost is empty"),
        ("from,to,cost,haul\na,b,1,12 km\n".into(), 2, "--objectives"),
        ("from,to,cost\n\"a\nb\",c,1\nc,d,x\n".into(), 4, "\"x\""),
    ] {
        assert_refused(load("arcs.csv", text, &defaults()), &[&format!("arcs.csv:{line}: "), cause]);
    }
}

#[test]
fn an_ambiguous_number_needs_the_option() {
    for (text, point, comma) in [
        ("from;to;cost\na;b;1.250\n", 1.25, 1250.0),
        ("from;to;cost\na;b;1,250\n", 1250.0, 1.25),
        ("from\tto\tcost\na\tb\t1,250\n", 1250.0, 1.25),
        ("from,to,cost\na,b,1.250\na,b,\"3,5\"\n", f64::NAN, 1250.0),
    ] {
        assert_refused(load("a.csv", text, &defaults()), &["a.csv:2", "ambiguous", "--decimal"]);
        for (mark, expected) in [("point", point), (",", comma)] {
            let value = load("a.csv", text, &defaults().decimal(mark)).ok().map(|loaded| loaded.network.cost(0, 0));
            assert_eq!(value, Some(expected).filter(|value| !value.is_nan()), "{text} {mark}");
        }
    }
    assert_eq!(network("a.csv", "from,to,cost\na,b,1.250\n").cost(0, 0), 1.25);
    let loaded = load("a.csv", "from,to,cost\na,b,\"1,250\"\n", &defaults()).unwrap();
    assert_noted(&loaded.notes, "\"1,250\" on line 2 is read as 1250");
}

#[test]
fn other_encodings_need_the_option() {
    let text = "from,to,cost\nМосква,Тверь,1\n";
    let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
    assert_refused(load("a.csv", &bytes, &defaults()), &["a.csv:2", "--encoding"]);
    assert_eq!(load("a.csv", &bytes, &defaults().encoding("cp1251")).unwrap().network, network("a.csv", text));
    assert_refused(
        load("a.csv", b"from,to,cost\nK\xc3\xb6ln,a,1\nK\xf6ln,b,1\n", &defaults()),
        &["a.csv:3", "not UTF-8"],
    );
}

#[test]
fn ids_names_and_coordinates_are_never_objectives() {
    let header = ",LinkID,from,to,from_lat,Lon2,route no,cost centre,mode,remarks,k,Toll (EUR),noise";
    let rows = (1..=5).map(|row| format!("{row},7{row},a,b,50.1,8.2,4,4711,rail,ok,{row},{row},2\n"));
    let text = format!("{header}\n{}", rows.collect::<String>());
    let loaded = load("a.csv", &text, &defaults()).unwrap();
    assert_eq!(loaded.network.objectives(), ["Toll (EUR)", "noise"]);
    assert_eq!(loaded.network.arc_label(0), Some("rail"));
    assert_noted(&loaded.notes, "Ignored: \"column 1\", \"LinkID\", \"from_lat\"");
    let chosen = load("a.csv", &text, &defaults().objectives(["k", "toll"])).unwrap().network;
    assert_eq!(chosen.objectives(), ["k", "Toll (EUR)"]);
}

#[test]
fn nodes_may_be_called_like_headers_and_comments() {
    assert_eq!(network("no extension", "from\tto\tcost\nc\td\t1\n").arc_count(), 1);
    assert_eq!(network("a.csv", "start,end,cost\nsource,sink,1\nfrom,to,2\n").arc_count(), 2);
}

#[test]
fn columns_can_be_named_or_denied_a_role() {
    let options = defaults().column("from", "Von").column("to", "nach").column("lower", "mind").column("capacity", "");
    let network = load("a.csv", "Nach;Von;Mind;Capacity;Kosten\nb;a;2;1;3\n", &options).unwrap().network;
    assert_eq!((&*network.node_name(0), network.bounds(0)), ("a", (2.0, INF)));
    assert_eq!(network.objectives(), ["Kosten"]);
    assert_refused(load("a.csv", ARCS, &defaults().column("capacity", "room")), &["no column \"room\""]);
}

#[test]
fn two_way_arcs_are_followed_by_their_reverse() {
    let text = "from,to,cost,Two way,name\na,b,1,yes,A1\nb,c,2,,A2\n";
    let ends = |network: &Network| (0..network.arc_count()).map(|arc| network.ends(arc)).collect::<Vec<_>>();
    let some = network("a.csv", text);
    assert_eq!((ends(&some), costs(&some, 0)), (vec![(0, 1), (1, 0), (1, 2)], vec![1.0, 1.0, 2.0]));
    assert_eq!([1, 2].map(|arc| some.arc_label(arc)), [Some("A1"), Some("A2")]);
    assert_eq!(
        ends(&load("a.csv", text, &defaults().two_way(true)).unwrap().network),
        [(0, 1), (1, 0), (1, 2), (2, 1)]
    );
    assert_refused(load("a.csv", text.replace("yes", "maybe"), &defaults()), &["a.csv:2", "neither yes nor no"]);
}

#[test]
fn names_that_nearly_match_are_pointed_out() {
    let loaded = load("a.csv", ARCS.replace("Köln,Ulm", "Köln,ULM"), &defaults()).unwrap();
    assert_noted(&loaded.notes, "\"Ulm\" and \"ULM\" are different nodes");
}

#[test]
fn node_tables_give_supplies_in_any_form() {
    for nodes in [
        "node,supply\nKöln,1500\nUlm,-1500\n",
        "Name;Demand (t)\nUlm;1 500\nBad Ems;\nKöln;-1500,0\n",
        "id,city,supply,demand\n1,Köln,1500,\n2,Ulm,100,1600\n3,Bonn,0,0\n",
        "Stock list\nWarehouse\tNet supply\nKöln\t1500\nUlm\t-1500\nTotal\t0\n",
    ] {
        assert_eq!(supplies(&with_nodes(nodes, defaults()).unwrap().network), [1500.0, 0.0, -1500.0], "{nodes}");
    }
    let loaded = with_nodes("node;supply;lat;lon\nKöln;1;50,938;6.960\nUlm;-1;;\n", defaults()).unwrap();
    assert_eq!([0, 2].map(|node| loaded.network.coordinates(node)), [Some([6.96, 50.938]), None]);
    assert_noted(&loaded.notes, "no row for \"Bad Ems\"");
}

#[test]
fn faults_in_node_tables_have_their_line_and_cause() {
    for (nodes, line, cause) in [
        ("node,supply\nKöln,1\nUlm,-1\nKöln ,1\n", 4, "repeated from line 2"),
        ("node,supply\nKoln,1\n", 2, "no node \"Koln\"; is it \"Köln\"?"),
        ("node,supply\nKöln,NaN\n", 2, "NaN"),
        ("node,supply,x,y\nKöln,1,5,\n", 2, "\"y\""),
        ("node,tonnes\nKöln,1\n", 1, "--column"),
    ] {
        assert_refused(with_nodes(nodes, defaults()), &[&format!("nodes.csv:{line}: "), cause]);
    }
    let unlike = with_nodes("node,supply\n東京都,1\n", defaults()).unwrap_err().to_string();
    assert!(!unlike.contains("is it"), "{unlike}");
    let named = with_nodes("node,tonnes\nKöln,1\n", defaults().column("demand", "tonnes"));
    assert_eq!(named.unwrap().network.supply(0), -1.0);
}

#[test]
fn frames_get_the_same_roles_as_files() {
    use flowfront::io::frames::{Cells, Frame};
    let texts = |text: &str| Cells::Coded(vec![0, 9], vec![(text.into(), false)]);
    let numbers = |first, second| Cells::Numbers(vec![first, second]);
    let columns = [
        ("mode", texts("rail")),
        ("Target", numbers(2.0, 3.0)),
        ("Source", numbers(1.0, 2.0)),
        ("cap", numbers(f64::NAN, 4.0)),
        ("cost", numbers(1.125, 1e-30)),
    ];
    let mut options = defaults();
    let frame = Frame::new("arcs".into(), columns.map(|(header, cells)| (header.into(), cells)).into()).unwrap();
    options.frames.push(frame.into());
    let file = network("arcs.csv", "mode,Target,Source,cap,cost\nrail,2,1,,1.125\n,3,2,4,1e-30\n");
    assert_eq!(flowfront::io::read("arcs", &options).unwrap().network, file);
}
