//! A program that uses the library.

use flowfront::io::{self, ReadOptions};
use flowfront::settings::{Method, NewtonSolver};
use flowfront::{Control, Error, Front, Infeasibility, Network, Outcome, PayoffTable, Settings, Verification, report};

use crate::{assert_near, sample, stored};

fn network() -> Network {
    let mut builder = Network::builder(["cost", "co2"]);
    builder.node("port", 10.0).node("plant", -10.0);
    builder.coordinates("port", 0.0, 0.0).coordinates("plant", 2.0, 0.0).coordinates("yard", 1.0, 1.0);
    builder.arc("port", "plant", 0.0, f64::INFINITY, &[2.0, 9.0]).label("road");
    builder.arc("port", "yard", 0.0, 6.0, &[4.0, 1.0]).label("rail");
    builder.arc("yard", "plant", 0.0, 6.0, &[1.0, 2.0]).label("rail");
    builder.arc("port", "plant", 0.0, f64::INFINITY, &[6.0, 10.0]).label("detour");
    builder.build().unwrap()
}

#[test]
fn solving() -> Result<(), Error> {
    let (network, control) = (network(), Control::new());
    let mut settings = Settings::default();
    settings.preferences.weights = [("cost", 2.0), ("co2", 1.0)].into();
    settings.set("run.threads", "1")?;
    let outcome = flowfront::solve(&network, &settings)?;
    let Outcome::Optimal(solution) = &outcome else { panic!("{:?}", outcome.message()) };
    assert_near(&solution.values, &[26.0, 78.0]);
    assert_near(&solution.flows, &[8.0, 2.0, 2.0, 0.0]);
    assert!(report::solution_page("Ports", &network, &outcome, &settings, &control).contains("Ports"));

    let front = flowfront::front(&network, &settings)?.optimal().unwrap();
    assert_eq!(front.points(), [[20.0, 90.0], [38.0, 54.0]]);
    assert_eq!(front.flow_between(0, 1, 0.5), Some(vec![7.0, 3.0, 3.0, 0.0]));
    assert_eq!(flowfront::payoff_table(&network, &settings, &control)?.optimal().unwrap().ideal, [20.0, 54.0]);
    assert_eq!(flowfront::verify(&network, &[0.0, 0.0, 0.0, 10.0], &settings, &control)?.status(), "dominated");

    settings.preferences.weight_list = vec![[1.0, 1.0].into(), [1.0, 2.0].into()];
    let batch = flowfront::solve_batch(&network, &settings, &control)?.collect::<Result<Vec<_>, _>>()?;
    assert_near(&batch[1].result().unwrap().values, &[32.0, 66.0]);
    assert!(matches!(settings.set("ipm.gap", "-1"), Err(Error::Setting { key, .. }) if key == "ipm.gap"));
    Ok(())
}

#[test]
fn stored_networks_open() -> Result<(), Error> {
    let plain = ReadOptions::default;
    assert_eq!(stored::<Network>("network.json"), network());
    assert_eq!(io::read(sample("arcs.csv"), &plain().nodes(sample("nodes.csv")))?.network, network());
    assert_eq!(io::read(sample("network.xlsx"), &plain())?.network, network());
    for (file, options, cleanest) in [
        ("network.min", plain(), [38.0, 54.0]),
        ("network.tntp", plain().trips(sample("trips.tntp")).origin("1"), [38.0, 54.0]),
        ("cost.gr", plain().gr(sample("co2.gr")).supply("1", 10.0).supply("3", -10.0), [50.0, 30.0]),
    ] {
        let front = flowfront::front(&io::read(sample(file), &options)?.network, &Settings::default())?;
        assert_eq!(front.optimal().unwrap().points(), [[20.0, 90.0], cleanest], "{file}");
    }
    Ok(())
}

#[test]
fn stored_settings_and_results_open() -> Result<(), Error> {
    let settings = Settings::from_file(sample("settings.toml"))?;
    assert_eq!((settings.preferences.method, settings.newton.solver), (Method::Tchebycheff, NewtonSolver::Pcg));
    assert_near(&flowfront::solve(&network(), &settings)?.optimal().unwrap().values, &[26.0, 78.0]);

    assert_near(
        &io::read_flows(sample("flows.csv"), &network(), &ReadOptions::default())?.flows,
        &[8.0, 2.0, 2.0, 0.0],
    );
    assert_near(&stored::<Outcome>("solve.json").optimal().unwrap().flows, &[8.0, 2.0, 2.0, 0.0]);
    assert_eq!(stored::<Outcome<Front>>("front.json").optimal().unwrap().flow(1), Some(vec![4.0, 6.0, 6.0, 0.0]));
    assert_eq!(stored::<Outcome<PayoffTable>>("payoff.json").optimal().unwrap().nadir, [38.0, 90.0]);
    assert_eq!(stored::<Verification>("verify.json").status(), "nondominated");
    let Outcome::Infeasible(Infeasibility::Cut(cut)) = stored::<Outcome>("infeasible.json") else { panic!("no cut") };
    assert_eq!(cut.shortfall, 1.0);
    Ok(())
}
