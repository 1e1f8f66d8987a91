//! Tables with a slip of the hand, or in a form that only looks like another.

use crate::*;

#[test]
fn a_misspelt_node_that_cuts_a_route_is_warned_of() {
    let ends = defaults().supply("Mill", 1.0).supply("Shop", -1.0);
    for slip in ["HUB", "Hub.", "Ｈｕｂ"] {
        let folder = Folder::new();
        let onward = format!("from,to,cost\n{slip},Shop,1\nMill,Shop,9\n");
        let one = load("in.csv", onward.clone() + "Mill,Hub,1\n", &ends).unwrap();
        let two =
            load("in.csv", "from,to,cost\nMill,Hub,1\n", &ends.clone().gr(folder.file("out.csv", onward))).unwrap();
        for loaded in [one, two] {
            assert_noted(loaded.network.warnings(), "are different nodes, and no flow can pass");
            assert_eq!(loaded.notes.iter().filter(|note| note.contains("different nodes")).count(), 1);
        }
    }
    let meant = load("t.csv", "from,to,cost\nMill,a,1\na,A,1\nA,Shop,1\n", &ends).unwrap().network;
    assert_eq!((optimum(&meant), meant.warnings()), (vec![3.0], &[][..]));
}

#[test]
fn a_misspelt_product_is_warned_of() {
    let folder = Folder::new();
    let nodes = folder.file("n.csv", "node,product,max supply,demand\nA,Tea,5,\nB,tea,5,\nC,tea,,2\n");
    let network = load("t.csv", "from,to,cost\nA,C,1\nB,C,7\n", &defaults().nodes(nodes)).unwrap().network;
    assert_noted(network.warnings(), "\"Tea\" and \"tea\" are different products");
}

#[test]
fn a_matrix_is_found_in_any_of_its_forms() {
    for text in [
        ";North;South\nMill;20,5;2,5\nYard;90,25;1,5\n",
        "Details,Values,\n,North,South\nMill,20.5,2.5\nYard,90.25,1.5\n",
        ",North,South,Remarks\nMill,20.5,2.5,checked\nYard,90.25,1.5,\n",
    ] {
        let network = network("t.csv", text);
        assert_eq!(lanes(&network), ["Mill>North", "Mill>South", "Yard>North", "Yard>South"], "{text}");
        assert_eq!(costs(&network, 0), [20.5, 2.5, 90.25, 1.5]);
    }
}

#[test]
fn an_unknown_number_of_trips_is_warned_of() {
    let folder = Folder::new();
    let with = |cells: &str| {
        let trips = folder.file("trips.csv", format!(",A,B\nA,x,3\nB,{cells}\n"));
        load("t.csv", "from,to,cost\nA,B,1\nB,A,1\n", &defaults().trips(trips)).unwrap().network
    };
    assert!(with(",n/a").warnings().is_empty());
    assert_noted(with("n/a,0").warnings(), "no trips; the first is on line 3");
}
