use petgraph::graph::UnGraph;

use crate::*;

fn freight() -> Network {
    let mut builder = Network::builder(["Cost (EUR)", "time"]);
    builder.node("a", 3.0).node("b", -3.0).coordinates("b", 1.0, 2.0);
    builder.arc("a", "b", 0.0, INF, &[0.1, 2.0]).arc("a", "b", -1.0, 5.0, &[3.0, 4.0]).label("rail");
    builder.build().unwrap()
}

#[test]
fn arrays_and_the_builder_make_the_same_network() {
    let network =
        Network::from_arrays(["Cost (EUR)", "time"], vec![0.0; 2], vec![0, 0], vec![1, 1], vec![0.1, 2.0, 3.0, 4.0])
            .and_then(|network| network.with_bounds(vec![0.0, -1.0], vec![f64::MAX, 5.0]))
            .and_then(|network| network.with_supplies(vec![3.0, -3.0]))
            .and_then(|network| network.with_names(vec!["a".into(), "b".into()]))
            .and_then(|network| network.with_coordinates(vec![None, Some([1.0, 2.0])]))
            .and_then(|network| network.with_arc_labels(&["", "rail"]));
    assert_eq!(network.unwrap(), freight());
}

#[test]
fn invalid_networks_are_refused() {
    let arc = |lower, upper, costs: &[f64]| {
        let mut builder = Network::builder(["cost"]);
        builder.arc("a", "b", lower, upper, costs);
        builder.build()
    };
    assert_refused(arc(2.0, 1.0, &[1.0]), &["arc a to b", "below the lower bound"]);
    assert_refused(arc(0.0, 1.0, &[1.0, 2.0]), &["2 costs for 1"]);
    assert_refused(arc(0.0, 1.0, &[1e200]), &["beyond the limit"]);
    assert_refused(arc(-INF, 1.0, &[1.0]), &["lower bound"]);
    assert_refused(Network::builder(["cost", "cost"]).build(), &["twice"]);
    assert_refused(Network::builder([""; 0]).build(), &["at least one objective"]);
    assert_refused(Network::from_arrays(["cost"], vec![0.0; 2], vec![0], vec![2], vec![1.0]), &["node index 2"]);
    assert_refused(Network::from_arrays(["cost"], vec![0.0; 2], vec![0], vec![1], vec![]), &["costs has 0 entries"]);
    assert_refused(freight().with_names(vec!["a".into(); 2]), &["twice"]);
    assert_refused(freight().with_supplies(vec![0.0, f64::NAN]), &["index 1", "NaN"]);
}

#[test]
fn objectives_are_selected_by_forgiving_names() {
    let network = freight().select_objectives(["TIME", "cost"]).unwrap();
    assert_eq!(network.objectives(), ["time", "Cost (EUR)"]);
    assert_eq!([costs(&network, 0), costs(&network, 1)], [[2.0, 4.0], [0.1, 3.0]]);
    let two_costs = Network::builder(["cost (EUR)", "cost (USD)"]).build().unwrap();
    assert_refused(two_costs.objective_index("cost"), &["more than one"]);
}

#[test]
fn a_petgraph_graph_may_be_undirected() {
    let mut graph = UnGraph::<_, _>::default();
    let [a, b] = ["a", "b"].map(|name| graph.add_node(name));
    graph.add_edge(b, a, 7.0);
    let network = Network::from_petgraph(&graph, ["cost"], |&name| (name, 0.0), |&cost| (0.0, 1.0, [cost])).unwrap();
    assert_eq!((network.node_count(), network.ends(0), network.ends(1)), (2, (1, 0), (0, 1)));
    assert_eq!(costs(&network, 0), [7.0, 7.0]);
    assert_refused(Network::from_petgraph(&graph, ["cost"], |_| ("same", 0.0), |_| (0.0, 1.0, [1.0])), &["twice"]);
}

#[test]
fn the_stored_form_is_fixed_and_checked() {
    let stored = concat!(
        r#"{"format_version":1,"objectives":["Cost (EUR)","time"],"supply":[3.0,-3.0],"names":["a","b"],"#,
        r#""coordinates":[null,[1.0,2.0]],"tail":[0,0],"head":[1,1],"lower":[0.0,-1.0],"upper":[null,5.0],"#,
        r#""costs":[0.1,2.0,3.0,4.0],"labels":["","rail"]}"#
    );
    assert_eq!(serde_json::to_string(&freight()).unwrap(), stored);
    assert_eq!(serde_json::from_str::<Network>(stored).unwrap(), freight());
    for (right, wrong, cause) in
        [(":1,", ":4,", "format version 4"), ("[1,1]", "[1,9]", "node index 9"), ("5.0", "-5.0", "below")]
    {
        let error = serde_json::from_str::<Network>(&stored.replace(right, wrong)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
