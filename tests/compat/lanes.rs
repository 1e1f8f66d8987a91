//! Networks of format version 3 with lanes by rule, and results with implicit arcs.

use flowfront::{ArcList, ArcSource, Control, Error, Network, Outcome, Settings, io};
use serde_json::{Value, json};

use crate::{assert_near, sample, stored};

fn cheapest(network: &Network) -> Vec<f64> {
    let settings = Settings::from_file(sample("../v3/lanes/study.toml")).unwrap();
    flowfront::solve(network, &settings).unwrap().optimal().unwrap().values
}

#[test]
fn lanes_open_whole_and_are_stored_as_they_were() {
    let study = Settings::from_file(sample("../v3/lanes/study.toml")).unwrap();
    let written: Network = stored("../v3/lanes/written.json");
    assert_eq!(study.read_network(&Control::new()).unwrap().network, written);
    assert_eq!(written.written_lanes(), 0..4);
    for (name, counts) in [("written", (4, 0)), ("implicit", (0, 4)), ("holding", (3, 1))] {
        let name = format!("../v3/lanes/{name}.json");
        let network: Network = stored(&name);
        assert_eq!((network.arc_count(), network.implicit_arc_count()), counts);
        assert_near(&cheapest(&network), &[61.0, 34.5]);
        assert_eq!(serde_json::to_value(&network).unwrap(), stored::<Value>(&name));
    }
}

#[test]
fn a_result_and_its_flows_open_with_their_lanes() {
    let network: Network = stored("../v3/lanes/implicit.json");
    let solution = stored::<Outcome>("../v3/lanes/solve.json").optimal().unwrap();
    let held = network.holding(&solution.implicit_arcs).unwrap();
    assert_eq!((&*held, &solution.flows[..]), (&stored("../v3/lanes/holding.json"), &[1.0, 1.0, 2.0][..]));
    let read = io::read_flows(sample("../v3/lanes/flows.csv"), &network, &Default::default()).unwrap();
    assert_eq!((read.flows, read.implicit_arcs.arc_label(3)), (vec![1.0, 1.0, 0.0, 2.0], Some("rail")));
}

#[test]
fn only_the_chosen_objectives_are_stored() {
    let network = stored::<Network>("../v3/lanes/implicit.json").select_objectives(["co2"]).unwrap();
    let again: Network = serde_json::from_value(serde_json::to_value(&network).unwrap()).unwrap();
    assert_eq!(again.written_out().unwrap(), network.written_out().unwrap());
}

#[test]
fn damaged_lanes_and_a_source_are_refused() {
    for (name, field, value) in [
        ("written", "/written_lanes/1", json!(5)),
        ("implicit", "/lanes/0/rates/0/to/0", json!(3)),
        ("implicit", "/lanes/0/places/0", json!(null)),
        ("holding", "/held_lanes/numbers/0", json!(4)),
        ("holding", "/held_lanes/upper/0", json!(-1.0)),
    ] {
        let mut network: Value = stored(&format!("../v3/lanes/{name}.json"));
        *network.pointer_mut(field).unwrap() = value;
        assert!(serde_json::from_value::<Network>(network).is_err(), "{field}");
    }

    struct OneArc;
    impl ArcSource for OneArc {
        fn blocks(&self) -> usize {
            1
        }

        fn read(&self, _: usize, arcs: &mut ArcList) -> Result<(), Error> {
            arcs.push(0, 1, 0.0, 1.0, &[1.0]);
            Ok(())
        }
    }
    let nodes = Network::from_arrays(["cost"], vec![1.0, -1.0], vec![], vec![], vec![]).unwrap();
    let refusal = serde_json::to_string(&nodes.with_arc_source(OneArc).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("come from a source"));
}
