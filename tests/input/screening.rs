//! Every column of an arc table is modelled, harmless, warned of or refused.

use crate::*;

/// Two rows for one lane and one for another, with these cells under a further header.
fn with_column(header: &str, [a, b, c]: [&str; 3]) -> String {
    format!("from,to,cost,{header}\nA,B,1,{a}\nA,B,2,{b}\nB,C,3,{c}\n")
}

#[test]
fn what_is_not_modelled_stops_the_run_unless_objectives_are_chosen() {
    let kinds: [(&[&str], [&str; 3], &str); 8] = [
        (
            &["gain", "Amplitude", "Efficiency", "Conversion Factor", "multiplier", "delivery ratio"],
            ["1", "0.9", "1"],
            "gain",
        ),
        (&["loss factor", "loss", "Leakage rate", "loss (%)", "shrinkage_pct"], ["0", "0.1", "0"], "loss"),
        (
            &["fixed_cost", "Set-up charge", "FixedCost (EUR)", "setup", "f_ij", "opening cost", "cost per trip"],
            ["0", "500", ""],
            "fixed",
        ),
        (&["week", "Period", "time period", "month no", "year", "day"], ["1", "2", "1"], "period"),
        (&["month", "date"], ["Jan", "Feb", "Jan"], "period"),
        (&["min weight", "Max Weight (kg)", "tier", "weight break", "from qty", "MOQ"], ["0", "100", "0"], "band"),
        (&["demand", "required flow", "Supply (t)"], ["0", "4", "0"], "--column lower="),
        (&["material", "Goods", "item_id"], ["oats", "rye", "oats"], "products"),
    ];
    for (headers, cells, cause) in kinds {
        for header in headers {
            let table = with_column(header, cells);
            assert_refused(load("t.csv", &table, &defaults()), &["t.csv:3", header, cause, "--objectives cost"]);
            let network = load("t.csv", &table, &defaults().objectives(["cost"])).unwrap().network;
            assert_noted(network.warnings(), header);
        }
    }
}

#[test]
fn a_period_is_told_by_its_counting_under_any_name() {
    let table = "from,to,KW,cost\nA,B,7,1\nA,B,8,2\nB,C,7,3\nB,C,8,4\n";
    assert_refused(load("t.csv", table, &defaults()), &["KW", "period"]);
    assert_eq!(network("t.csv", table.replace("C,8", "C,9")).objectives(), ["KW", "cost"]);
}

#[test]
fn bounds_that_are_a_rate_cards_bands_are_refused() {
    let table = "from,to,min qty,max qty,rate\nA,B,0,99,8\nA,B,100,499,6\n";
    assert_refused(load("t.csv", table, &defaults()), &["min qty", "band"]);
    assert_refused(
        load("t.csv", "from,to,min volume,rate\nA,B,0,8\nA,B,100,6\n", &defaults()),
        &["min volume", "band"],
    );
    assert_eq!(network("t.csv", table.replace("100,", "10,")).bounds(1), (10.0, 499.0));
}

#[test]
fn a_column_named_in_a_preference_is_an_objective() {
    let folder = Folder::new();
    let mut settings = flowfront::Settings::default();
    settings.input.network.push(folder.file("t.csv", with_column("gain", ["5", "3", "2"])));
    settings.preferences.maximize.push("Gain".into());
    let network = settings.read_network(&flowfront::Control::new()).unwrap().network;
    assert_eq!((network.objectives(), network.warnings().len()), (&["cost".to_owned(), "gain".into()][..], 0));
}

#[test]
fn ordinary_objectives_stay_objectives() {
    let headers = "risk|weight|water loss (l)|elevation gain (m)|CO2 factor|transit days|cost per week|reverse logistics cost|noise";
    for header in headers.split('|') {
        let network = network("t.csv", with_column(header, ["0.5", "7", "0.25"]));
        assert_eq!((network.objectives().len(), network.warnings()), (2, &[][..]), "{header}");
    }
}

#[test]
fn a_column_that_changes_nothing_passes_in_silence() {
    let columns = [
        ("gain", ["1", "1.0", ""]),
        ("efficiency", ["100%"; 3]),
        ("fixed cost", ["0"; 3]),
        ("demand", ["0", "", "0"]),
        ("material", ["oats"; 3]),
        ("product", ["oats"; 3]),
        ("toll", [""; 3]),
        ("active", ["yes"; 3]),
        ("carrier id", ["7", "8", "3"]),
        ("remarks", ["new", "", "old"]),
    ];
    for (header, cells) in columns {
        let network = network("t.csv", with_column(header, cells));
        assert_eq!((network.objectives().len(), network.warnings()), (1, &[][..]), "{header}");
    }
}

#[test]
fn unused_numbers_and_switches_are_warned_of() {
    let columns = [
        ("speed", ["50", "80", "50"]),
        ("week", ["1", "1", "2"]),
        ("max weight", ["9", "9", "4"]),
        ("active", ["yes", "no", "yes"]),
        ("status", ["open", "closed", "open"]),
        ("oneway", ["True", "False", "True"]),
        ("max_height", ["4", "4", "3"]),
        ("Type", ["Directed", "Undirected", "Directed"]),
        ("dir_flag", ["1", "-1", "1"]),
    ];
    for (header, cells) in columns {
        let network = network("t.csv", with_column(header, cells));
        assert_eq!(network.objectives(), ["cost"]);
        assert_noted(network.warnings(), header);
    }
}

#[test]
fn textbook_symbols_have_their_roles() {
    for header in ["i,j,c_ij,l_ij,u_ij", "i,j,c,l,u", "from,to,c(i;j),LB,UB", "tail,head,cost,Lij,Uij"] {
        let network = network("t.csv", format!("{header}\n1,2,5,1,4\n"));
        assert_eq!((network.bounds(0), network.objectives().len()), ((1.0, 4.0), 1), "{header}");
    }
    assert_eq!(network("t.csv", "u,v,l\n1,2,5\n").objectives(), ["l"]);
    assert_eq!(network("t.csv", "i,j,k,cost\na,b,0,5\na,b,1,6\n").objectives(), ["cost"]);
}

#[test]
fn minus_one_is_no_bound() {
    let bounds = |rows: &str| {
        let network = network("t.csv", format!("from,to,lower,upper,cost\n{rows}"));
        ([0, 1].map(|arc| network.bounds(arc)), network.warnings().len())
    };
    assert_eq!(bounds("A,B,-1,-1,1\nA,B,2,5,1\n"), ([(0.0, INF), (2.0, 5.0)], 0));
    assert_eq!(bounds("A,B,-1,3,1\nA,B,-1,5,1\n"), ([(0.0, 3.0), (0.0, 5.0)], 0));
    assert_eq!(bounds("A,B,-1,3,1\nA,B,0,5,1\n"), ([(0.0, 3.0), (0.0, 5.0)], 1));
    assert_eq!(bounds("A,B,-1,3,1\nA,B,-2,5,1\n"), ([(-1.0, 3.0), (-2.0, 5.0)], 0));
    assert_eq!(bounds("A,B,-4,-1,1\nA,B,0,5,1\n"), ([(-4.0, -1.0), (0.0, 5.0)], 0));
}

#[test]
fn directions_come_from_a_flag_or_from_reverse_costs() {
    let flagged = network("t.csv", "from,to,directed,cost\nA,B,FALSE,1\nB,C,1,1\nC,D,,1\nD,E,no,1\n");
    assert_eq!(lanes(&flagged), ["A>B", "B>A", "B>C", "C>D", "D>E", "E>D"]);

    let table = "id,source,target,cost,reverse_cost,time,time_reverse,km,capacity,reverse_capacity\n\
                 7,A,B,1,2,3,4,9,10,20\n8,B,C,-1,5,-1,6,8,-1,30\n9,C,D,7,,8,,7,40,\n";
    let roads = network("t.csv", table);
    assert_eq!(lanes(&roads), ["A>B", "B>A", "C>B", "C>D"]);
    assert_eq!([0, 1, 2].map(|k| costs(&roads, k)), [[1.0, 2.0, 5.0, 7.0], [3.0, 4.0, 6.0, 8.0], [9.0, 9.0, 8.0, 7.0]]);
    assert_eq!((capacities(&roads), roads.arc_label(2)), (vec![10.0, 20.0, 30.0, 40.0], Some("8")));
    assert_eq!(lanes(&load("t.csv", table, &defaults().objectives(["km"])).unwrap().network), lanes(&roads));
    assert_refused(load("t.csv", table, &defaults().two_way(true)), &["reverse_cost", "--two-way"]);
}

#[test]
fn numbers_as_accountants_and_other_locales_write_them() {
    let table = "from;to;capacity;cost\nA;B;1,00,000; $ -  \nA;B;12,34,567.5;2.5%\nA;B;１２;－３．５\nA;B;1;(5%)\n";
    let read = network("t.csv", table);
    assert_eq!((capacities(&read), costs(&read, 0)), (vec![1e5, 1234567.5, 12.0, 1.0], vec![0.0, 0.025, -3.5, -0.05]));
    assert!(read.warnings().is_empty());
    assert_noted(network("t.csv", "from,to,cost\nA,B,-\nA,B,2\n").warnings(), "dash");
    assert_refused(load("t.csv", "from,to,capacity,cost\nA,B,50%,1\n", &defaults()), &["t.csv:2", "percentage"]);
    assert_refused(load("t.csv", "from;to;cost\nA;B;1,00,00\n", &defaults()), &["not a number"]);
}

#[test]
fn units_and_markdown_are_no_rows() {
    let plain = network("t.csv", "from,to,cost\nA,B,2\n");
    let forms = [
        "from,to,cost\n,,EUR/t\nA,B,2\n",
        "from,to,cost\n-,-,[EUR]\nA,B,2\n",
        "```csv\nfrom,to,cost\nA,B,2\n```\n",
        "The lanes:\n\n```\n| from | to | cost |\n|:--|---|--:|\n| A | B | 2 |\n```\n",
    ];
    forms.iter().for_each(|form| assert_eq!(network("t.md", form), plain, "{form}"));
    assert_noted(network("t.md", format!("{}C,D,1\n", forms[2])).warnings(), "line 5");
    assert_refused(load("t.csv", "from,to,cost\nC,D,ask\nA,B,2\n", &defaults()), &["t.csv:2"]);
}
