//! Transportation and assignment problems as matrices.

use crate::*;

const MATRIX: &str = ",North,South,supply\nMill,4,6,30\nYard,,3,10\ndemand,20,20,\n";

#[test]
fn every_form_of_a_matrix_gives_the_same_network() {
    let plain = network("m.csv", MATRIX);
    assert_eq!(lanes(&plain), ["Mill>North", "Mill>South", "Yard>South"]);
    assert_eq!((optimum(&plain), plain.warnings().len()), (vec![170.0], 0));
    let mut forms = saved_forms(MATRIX);
    let texts = [
        MATRIX.replace(',', ";"),
        MATRIX.replace(",,", ",M,"),
        MATRIX.replace("20,\n", "20\n"),
        MATRIX.replace("20,\n", "20,40\n"),
        MATRIX.replace("supply", "Supply (t)").replace("demand", "Required"),
        format!("From \\ To{MATRIX}"),
        "| |North|South|supply|\n|-|-|-|-|\n|Mill|4|6|30|\n|Yard|x|3|10|\n|demand|20|20||\n".into(),
        ",supply,North,South\ndemand,,20,20\nMill,30,4,6\nYard,10,,3\n".into(),
        ",Mill,Yard,demand\nNorth,4,,20\nSouth,6,3,20\nsupply,30,10,\n".into(),
    ];
    forms.extend(texts.map(|text| ("text", text.into())));
    for (form, bytes) in forms {
        assert_eq!(network("m.csv", &bytes), plain, "{form}: {}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn nodes_may_be_called_like_roles() {
    let named = network("m.csv", "Source,Dest 1,Dest 2,Supply\nSource 1,4,6,30\nSource 2,5,3,10\nDemand,20,20,\n");
    assert_eq!(optimum(&named), [170.0]);
    let numbered = network("m.csv", ",Demand 1,Demand 2\nSupply 1,4,6\nSupply 2,5,3\n");
    assert_eq!(optimum(&numbered), [7.0]);
}

#[test]
fn a_capacity_margin_is_the_most_that_is_shipped() {
    assert_eq!(optimum(&network("m.csv", MATRIX.replace("supply", "capacity").replace(",10", ",90"))), [140.0]);
}

#[test]
fn several_matrices_are_matched_by_name() {
    let folder = Folder::new();
    let with = |name: &str, text: &str| load("cost.csv", MATRIX, &defaults().gr(folder.file(name, text)));
    let both = with("co2.csv", "plant,South,North\nYard,7,\nMill,1,2\n").unwrap().network;
    assert_eq!((both.objectives(), costs(&both, 1)), (&["cost".to_owned(), "co2".into()][..], vec![2.0, 1.0, 7.0]));
    assert_eq!(
        capacities(&with("capacity.csv", ",South,North\nYard,7,\nMill,,25\n").unwrap().network),
        [25.0, INF, 7.0]
    );
    assert_refused(
        with("co2.csv", ",South,North\nYard,,\nMill,1,2\n"),
        &["cost.csv:3", "\"Yard\" to \"South\"", "co2.csv"],
    );
    assert_refused(with("co2.csv", &MATRIX.replace("30", "31")), &["another amount", "Mill"]);
    assert_refused(with("fixed cost.csv", MATRIX), &["fixed charge"]);
    assert_refused(with("nodes.csv", "node,supply\nMill,3\n"), &["--nodes"]);
}

#[test]
fn without_amounts_it_is_an_assignment() {
    let square = network("m.csv", ",1,2\n1,4,2\n2,7,3\n");
    assert_eq!((optimum(&square), lanes(&square)[0].as_str()), (vec![7.0], "1 (from)>1 (to)"));
    assert_noted(square.warnings(), "assigned");
    assert_eq!(optimum(&network("m.csv", "worker,cut,sew,pack\nAda,4,2,1\nBen,7,3,1\n")), [3.0]);
    assert_eq!(optimum(&network("m.csv", "worker,cut,sew\nAda,4,2\nBen,7,3\nMax,1,9\n")), [3.0]);
}

#[test]
fn a_name_on_both_sides_passes_flow_on() {
    let relay = ",Hub,Shop,supply\nMill,1,9,5\nHub,0,1,\ndemand,,5,\n";
    assert_eq!(optimum(&network("m.csv", relay)), [10.0]);
    let distances =
        load("m.csv", ",A,B,C\nA,0,1,9\nB,1,0,1\nC,9,1,0\n", &defaults().supply("A", 2.0).supply("C", -2.0));
    assert_eq!(optimum(&distances.unwrap().network), [4.0]);
}

#[test]
fn other_tables_never_pass_for_a_matrix() {
    for table in [
        "Von,Nach,Kosten\n1,2,5\n2,3,4\n",
        "a,b,c\nX,Y,5\n",
        "1,2,5\n2,3,4\n",
        "node,supply\nA,1\n",
        "city,lon,lat\nA,1,2\n",
    ] {
        assert_refused(load("m.csv", table, &defaults()), &["no header row"]);
    }
    assert_refused(load("m.csv", MATRIX.replace(",6,", ",six,"), &defaults()), &["m.csv:2", "six"]);
    assert_refused(load("m.csv", MATRIX.replace("Yard", "Mill"), &defaults()), &["m.csv:3", "two rows"]);
    assert_refused(load("m.csv", MATRIX.replace("South", "fixed cost"), &defaults()), &["fixed cost", "node table"]);
    assert_noted(network("m.csv", MATRIX.replace(",,", ",-,")).warnings(), "dash");
}
