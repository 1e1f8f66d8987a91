//! Lines that start with `#`, and rows of units and totals, in every kind of table.

use flowfront::io::{read_flows_from, write_flows};

use crate::*;

const LANES: &str = "from,to,cost\nMill,Hub,1\nHub,Shop,2\nMill,Shop,9\n";
const GOODS: &str = "node,product,supply\nMill,tea,4\nShop,tea,-4\nMill,rice,1\nShop,rice,-1\n";
const COMMENTS: [&str; 7] = [
    "# old rate, to check",
    "#old rate; see mail, 2030, 2031, page 4, line 2, twice",
    "# from the mill, to the shop, in euros",
    "# she said, \"too dear",
    "\"# saved by a spreadsheet, with a comma\",,",
    "  ## Mill,Shop,0",
    "#TODO!",
];

/// The table with each comment on each line.
fn commented(table: &str) -> impl Iterator<Item = String> {
    let starts = [0].into_iter().chain(table.match_indices('\n').map(|(at, _)| at + 1));
    starts.flat_map(move |at| COMMENTS.map(|comment| format!("{}{comment}\n{}", &table[..at], &table[at..])))
}

#[track_caller]
fn assert_unchanged_by_comments<T: PartialEq + std::fmt::Debug>(table: &str, read: impl Fn(&str) -> Result<T, Error>) {
    for table in [table.to_owned(), table.replace(',', ";")] {
        let expected = read(&table).unwrap();
        for text in commented(&table).filter(|text| table.contains(',') || !text.contains("\",,")) {
            assert_eq!(read(&text).unwrap_or_else(|error| panic!("{text}{error}")), expected, "{text}");
        }
    }
}

fn said(loaded: Result<Loaded, Error>) -> Result<(Vec<String>, Network), Error> {
    loaded.map(|loaded| (loaded.network.warnings().to_vec(), loaded.network))
}

#[test]
fn a_comment_may_hold_anything_and_stand_anywhere() {
    let folder = Folder::new();
    let beside = |options| said(load("lanes.csv", LANES, &options));
    for table in [
        LANES,
        ",1,2,supply\n1,4,6,30\n2,5,3,10\ndemand,20,20,\n",
        ",North,South,supply\nMill,4,6,30\nYard,,3,10\ndemand,20,20,\n",
    ] {
        assert_unchanged_by_comments(table, |text| said(load("t.csv", text, &defaults())));
    }
    assert_unchanged_by_comments(GOODS, |text| beside(defaults().nodes(folder.file("n.csv", text))));
    assert_unchanged_by_comments("origin,destination,trips\nMill,Shop,3\nHub,Shop,1\n", |text| {
        beside(defaults().trips(folder.file("t.csv", text)))
    });
    let goods = defaults().nodes(folder.file("goods.csv", GOODS));
    assert_unchanged_by_comments("product,from,to,cost\ntea,Mill,Shop,1\n", |text| {
        beside(goods.clone().product_costs(folder.file("c.csv", text)))
    });
    let lanes = network("lanes.csv", LANES);
    assert_unchanged_by_comments("from,to,flow\nMill,Hub,3\nHub,Shop,2\n", |text| {
        read_flows_from(text.as_bytes(), "f.csv", &lanes, &defaults()).map(|read| (read.flows, read.warnings))
    });
}

#[test]
fn a_row_that_is_commented_out_is_no_arc() {
    for (text, is_in_doubt) in [
        ("id,from,to,cost\n1,A,B,10\n#2,A,B,1\n", true),
        ("id,from,to,cost\n#2,A,B,1\n#3,A,B,1\n1,A,B,10\n", true),
        ("#,from,to,cost\n1,A,B,10\n#2,A,B,1\n", true),
        ("mode,from,to,cost\nroad,A,B,10\n#rail,A,B,1\n", true),
        ("id,from,to,cost\n1,A,B,10\n# 2,A,B,1\n", false),
        ("id,from,to,cost\n1,A,B,10\n##2,A,B,1\n", false),
        ("from,to,cost\n#A,B,1\nA,B,10\n", false),
        ("from to cost\nA B 10\n# A B 1\n", false),
        ("| from | to | cost |\n|---|---|---|\n| A | B | 10 |\n| #A | B | 1 |\n", false),
        (",B,C\nA,10,\n#D,1,1\n", true),
    ] {
        let loaded = load("t.csv", text, &defaults()).unwrap();
        assert_eq!((lanes(&loaded.network), costs(&loaded.network, 0)), (vec!["A>B".into()], vec![10.0]), "{text}");
        assert_eq!(!loaded.network.warnings().is_empty(), is_in_doubt, "{text}");
        assert_noted(&[&loaded.notes[..], loaded.network.warnings()].concat(), "comment");
    }
}

#[test]
fn a_header_may_start_with_the_mark() {
    for text in [
        "#,from,to,cost\n1,A,B,10\n",
        "Rates, spring, 2030, draft\n#,from,to,cost\n1,A,B,10\n",
        "#,from,to,cost\n,,,EUR\n# old, rate, to, check\n1,A,B,10\n",
        "#,from,to,cost\n#1,A,B,10\n",
        "# made, by, hand\n# from,to,cost\nA,B,10\n",
        "#from,to,cost\nA,B,10\n",
        "| # | from | to | cost |\n|---|---|---|---|\n| 1 | A | B | 10 |\n",
    ] {
        let network = load("t.csv", text, &defaults().objectives(["cost"]))
            .unwrap_or_else(|error| panic!("{text}{error}"))
            .network;
        assert_eq!((lanes(&network), costs(&network, 0)), (vec!["A>B".into()], vec![10.0]), "{text}");
    }
    assert_eq!(lanes(&network("t.csv", "#,North,South\nMill,1,2\n")), ["Mill>North", "Mill>South"]);
    let unsure = network("t.csv", "# mills,7,8\nMill,1,2\nYard,3,4\n");
    assert_eq!(unsure.arc_count(), 4);
    assert_noted(unsure.warnings(), "read as the header");
}

#[test]
fn a_name_may_start_with_the_mark() {
    for (text, expected) in [
        ("from,to,cost\n#1,B,1\nA,B,2\n", ["#1>B", "A>B"]),
        ("from,to,cost\n#1,#2,1\n#2,#3,2\n", ["#1>#2", "#2>#3"]),
        ("from,to,cost\n1,#Hub,1\n#Hub,2,2\n", ["1>#Hub", "#Hub>2"]),
        ("from,to,cost\n\"#1\",2,1\n1,2,2\n", ["#1>2", "1>2"]),
        ("id,from,to,cost\n#a,A,B,1\n#b,B,C,2\n", ["A>B", "B>C"]),
    ] {
        let network = network("t.csv", text);
        assert_eq!((lanes(&network), network.warnings()), (expected.map(String::from).to_vec(), &[][..]), "{text}");
    }
    for text in
        ["from,to,cost\n#1,2,1\n1,2,2\n", "from,to,cost\n#1 Dock,B,1\nA,B,2\n", "from,to,cost\n#Dock,B,1\nA,B,2\n"]
    {
        assert_noted(network("t.csv", text).warnings(), "line 2 starts with \"#");
    }
    assert_refused(load("t.csv", "from,to,cost\nA,#Hub,1\n#Hub,B\n", &defaults()), &["t.csv:3", "truncated"]);
}

#[test]
fn a_name_that_another_table_or_an_option_has_is_no_comment() {
    let (folder, arcs) = (Folder::new(), "from,to,cost\n1,#2,3\n");
    let network =
        load("t.csv", arcs, &defaults().nodes(folder.file("n.csv", "node,supply\n1,5\n#2,-5\n"))).unwrap().network;
    assert_eq!((supplies(&network), network.warnings()), (vec![5.0, -5.0], &[][..]));

    let options = defaults().supply("#Dock", 2.0).supply("B", -2.0);
    let network = load("t.csv", "from,to,cost\n#Dock,B,3\nA,B,1\n", &options).unwrap().network;
    assert_eq!((optimum(&network), network.warnings()), (vec![6.0], &[][..]));
    let mut ours = Vec::new();
    write_flows(&network, &[2.0, 1.0], &mut ours).unwrap();
    for text in [&ours[..], b"from,to,flow\n#Dock,B,2\nA,B,1\n"] {
        assert_eq!(read_flows_from(text, "f.csv", &network, &defaults()).unwrap().flows, [2.0, 1.0]);
    }
}

#[test]
fn product_costs_skip_their_units_and_total() {
    let folder = Folder::new();
    let own = folder.file("c.csv", "product,from,to,cost\n,,,EUR\ntea,Mill,Shop,1\nTotal (EUR),,,1\n");
    let loaded = load("lanes.csv", LANES, &defaults().nodes(folder.file("n.csv", GOODS)).product_costs(own)).unwrap();
    assert!((optimum(&loaded.network)[0] - 7.0).abs() < 1e-4);
    assert_noted(&loaded.notes, "line 2 is a row of units");
    assert_noted(&loaded.notes, "line 4 is a row of totals");
}

#[test]
fn a_matrix_skips_its_units() {
    let (top, body) = ("plant,North,South,supply\n", "Mill,4,6,30\nYard,,3,10\ndemand,20,20,\n");
    for units in [",EUR/t,EUR/t,t", "unit,EUR,EUR,", "(name),(EUR),(EUR),(t)"] {
        let loaded = load("t.csv", format!("{top}{units}\n{body}"), &defaults()).unwrap();
        assert_eq!(loaded.network, network("t.csv", format!("{top}{body}")));
        assert_noted(&loaded.notes, "line 2 is a row of units");
    }
}
