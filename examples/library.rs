//! Builds a network in code, then asks for a compromise and for the cheapest plan under a CO2 limit.
//!
//!     cargo run --example library

use std::error::Error;

use flowfront::{Network, Outcome, Settings, Solution};

fn main() -> Result<(), Box<dyn Error>> {
    let mut builder = Network::builder(["cost", "co2"]);
    builder.node("Port", 100.0).node("City", -70.0).node("Town", -30.0);
    builder.arc("Port", "City", 0.0, f64::INFINITY, &[20.0, 9.0]).label("road");
    builder.arc("Port", "City", 0.0, 60.0, &[26.0, 3.0]).label("rail");
    builder.arc("Port", "Town", 0.0, f64::INFINITY, &[24.0, 11.0]).label("road");
    builder.arc("Port", "Town", 0.0, 20.0, &[38.0, 2.0]).label("barge");
    builder.arc("City", "Town", 0.0, f64::INFINITY, &[7.0, 3.0]).label("road");
    let network = builder.build()?;

    let mut settings = Settings::default();
    settings.preferences.weights = [("cost", 0.7), ("co2", 0.3)].into();
    let compromise = plan(&network, &settings)?;
    println!("A compromise: cost {:.0}, CO2 {:.0}", compromise.values[0], compromise.values[1]);
    for (arc, flow) in compromise.flows.iter().enumerate().filter(|&(_, &flow)| flow > 0.0) {
        let (from, to) = network.ends(arc);
        let mode = network.arc_label(arc).unwrap_or_default();
        println!("  {flow:5.1} from {} to {} by {mode}", network.node_name(from), network.node_name(to));
    }

    let mut settings = Settings::default();
    settings.preferences.order = vec!["cost".into()];
    settings.preferences.limits.insert("co2".into(), 500.0);
    let cheapest = plan(&network, &settings)?;
    println!("The cheapest with CO2 at most 500 costs {:.0}", cheapest.values[0]);
    println!("  one more unit of CO2 would save {:.2}", cheapest.limits[0].shadow_price);
    Ok(())
}

fn plan(network: &Network, settings: &Settings) -> Result<Solution, Box<dyn Error>> {
    match flowfront::solve(network, settings)? {
        Outcome::Optimal(solution) => Ok(solution),
        Outcome::Infeasible(evidence) => Err(format!("no plan exists: {evidence}").into()),
        Outcome::Unbounded(cycle) => Err(format!("no plan is best: {cycle}").into()),
        Outcome::Stopped { reason, .. } => Err(format!("stopped: {reason}").into()),
    }
}
