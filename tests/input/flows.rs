use flowfront::io::{LoadedFlows, read_flows_from, safe_cell, write_flows};

use crate::*;

const ARCS: &str = "from,to,mode,cost\na,b,road,1\na,b,rail,2\nb,c,road,3\nc,a,road,4\n";

fn plan(text: &str) -> Result<LoadedFlows, Error> {
    read_flows_from(text.as_bytes(), "plan.csv", &network("arcs.csv", ARCS), &defaults())
}

#[test]
fn writes_a_row_for_each_arc_in_order() {
    let (network, mut text) = (network("arcs.csv", ARCS), Vec::new());
    write_flows(&network, &[1.25, -0.0, 1e-300, 3.0], &mut text).unwrap();
    let expected = "from,to,flow,arc,label\na,b,1.25,1,road\na,b,0,2,rail\nb,c,1e-300,3,road\nc,a,3,4,road\n";
    assert_eq!(String::from_utf8_lossy(&text), expected);
    let german = defaults().decimal("comma").delimiter(";").column("from", "Von");
    assert_eq!(read_flows_from(&text[..], "ours.csv", &network, &german).unwrap().flows, [1.25, 0.0, 1e-300, 3.0]);
    assert!(write_flows(&network, &[1.0], Vec::new()).is_err());
    assert!(write_flows(&network, &[0.0; 4], &mut [0; 8][..]).is_err(), "a full disk must be reported");
}

#[test]
fn text_never_becomes_a_formula() {
    let cells = ["=1+1", "+49", "-x", "@SUM(A1)", "'=a", " =a", "a,\"b\"", "'t Zand"].map(safe_cell);
    assert_eq!(cells, ["'=1+1", "'+49", "'-x", "'@SUM(A1)", "''=a", "\"' =a\"", "\"a,\"\"b\"\"\"", "'t Zand"]);
}

#[test]
fn a_planner_may_reorder_and_omit_rows() {
    let loaded = plan("Today\nOrigin;Destination;Mode;Volume (t)\nb;c;road;2,5\na;b;Rail;1.000\n").unwrap();
    assert_eq!(loaded.flows, [0.0, 1000.0, 2.5, 0.0]);
    assert_noted(&loaded.notes, "2 of the 4 arcs");
    assert_eq!(plan("from,to,flow,arc\nc,a,7,4\na,b,5,2\n").unwrap().flows, [0.0, 5.0, 0.0, 7.0]);
    let loaded = plan("arc,from,to,flow\n1,c,a,7\n2,a,b,5\n3,a,b,6\n").unwrap();
    assert_eq!(loaded.flows, [5.0, 6.0, 0.0, 7.0]);
    assert_noted(&loaded.notes, "network's order");
}

#[test]
fn faults_have_their_line_and_cause() {
    for (text, line, cause) in [
        ("from,to,flow\na,b,5\n", 2, "2 arcs from \"a\" to \"b\""),
        ("from,to,flow\nb,c,5\nb,c,5\n", 3, "repeated from line 2"),
        ("from,to,flow\nc,b,5\n", 2, "no arc from \"c\" to \"b\""),
        ("from,to,flow\nb,d,5\n", 2, "no node \"d\""),
        ("from,to,flow\nb,c,\n", 2, "flow is empty"),
        ("from,to,flow\nb,c,nan\n", 2, "NaN"),
        ("from,to,mode,flow\na,b,road,1\na,b,air,1\n", 3, "label \"air\""),
        ("from,to,cost\nb,c,1\n", 1, "--column flow=HEADER"),
    ] {
        assert_refused(plan(text), &[&format!("plan.csv:{line}: "), cause]);
    }
}

#[test]
fn reads_tntp_flow_files() {
    let roads = network("a.min", "p min 3 2\na 1 2 0 9 1\na 2 3 0 9 1\n");
    let forms = [
        "From \tTo \tVolume \tCapacity \tCost \n2 \t3 \t4.5 \t6.1 \n1 \t2 \t3 \t6.0 \n",
        "<NUMBER OF NODES> 3\n<END OF METADATA>\n\n~\tTail\tHead\t:\tVolume\tCost\t;\n\t1\t2\t:\t3\t1.1\t;\n\t2\t3\t:\t4.5\t1\t;\n",
    ];
    let read = |text: &str, name| flowfront::io::read_flows_from(text.as_bytes(), name, &roads, &defaults());
    for (form, name) in forms.iter().flat_map(|form| [(form, "a_flow.tntp"), (form, "a_flow.txt")]) {
        assert_eq!(read(form, name).unwrap().flows, [3.0, 4.5]);
    }
    assert_refused(read(&forms[1].replace("\t2\t3\t:", "\t3\t2\t:"), "f.tntp"), &["f.tntp:6", "no arc"]);
}
