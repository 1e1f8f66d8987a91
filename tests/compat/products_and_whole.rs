//! Products, trips and whole flows: their stored forms, and a program that uses them.

use flowfront::{Front, Infeasibility, Network, Outcome, Product, Routing, Settings};

use crate::{assert_near, sample, stored};

#[test]
fn products_open_whole() {
    let network: Network = stored("../v2/products/network.json");
    assert!(network.products().iter().map(|product| &product.name).eq(["flour", "bran"]));
    let studied = Settings::from_file(sample("../v2/products/study.toml")).unwrap();
    assert_eq!(studied.read_network(&flowfront::Control::new()).unwrap().network.products(), network.products());

    let kept = stored::<Outcome>("../v2/products/solve.json").optimal().unwrap();
    assert_near(&kept.values, &[30.0]);
    assert_near(&[kept.routing.iter().flat_map(Routing::routes).map(|route| route.flow).sum()], &[18.0]);
    assert_near(&flowfront::solve(&network, &Settings::default()).unwrap().optimal().unwrap().values, &kept.values);

    let Outcome::Infeasible(Infeasibility::Overload(overload)) = stored::<Outcome>("../v2/products/overload.json")
    else {
        panic!()
    };
    assert_near(&[overload.share], &[0.5]);
    let trips = network.with_products([Product::new("").trip(0, 1, 15.0)]).unwrap();
    assert_near(&flowfront::solve(&trips, &Settings::default()).unwrap().optimal().unwrap().values, &[27.0]);
}

#[test]
fn whole_flows_open_whole() {
    let settings = Settings::from_file(sample("../v2/whole/study.toml")).unwrap();
    assert_eq!((settings.preferences.whole, settings.preferences.whole_gap), (true, Some(0.0)));
    let network = settings.read_network(&flowfront::Control::new()).unwrap().network;

    let kept = stored::<Outcome>("../v2/whole/solve.json").optimal().unwrap();
    assert!(kept.whole && kept.prices_are_continuous && kept.bound == Some(kept.scalarized));
    assert_eq!(flowfront::solve(&network, &settings).unwrap().optimal().unwrap().values, kept.values);

    let kept = stored::<Outcome<Front>>("../v2/whole/front.json").optimal().unwrap();
    assert!(kept.is_whole() && kept.supported() == [true, false, true]);
    assert_eq!(flowfront::front(&network, &settings).unwrap().optimal().unwrap().points(), kept.points());
    assert!(matches!(
        stored::<Outcome>("../v2/whole/indivisible.json"),
        Outcome::Infeasible(Infeasibility::Indivisible(_))
    ));
}

#[test]
fn a_stored_plan_of_products_verifies_on_the_command_line() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_flowfront"));
    let line = "verify arcs.csv --nodes nodes.csv --product-costs rates.csv --whole --flows flows.csv --json";
    let said = command.current_dir(sample("../v2/products")).args(line.split(' ')).output().unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&said.stdout).unwrap()["status"], "nondominated");
}
