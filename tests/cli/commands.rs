//! What each command answers, and its exit code.

use crate::support::{Desk, FREIGHT, assert_has, assert_near};

#[test]
fn solve_gives_json_without_arrays_unless_asked() {
    let desk = Desk::new();
    let result = desk.json(0, "solve pair.min --weights 3,1 --flows flows.csv --potentials potentials.csv");
    assert_eq!(result["status"], "optimal");
    assert_near(result["values"].clone(), &[15.0, 25.0]);
    assert_near(desk.column("flows.csv", "flow"), &[7.5, 2.5]);
    for field in ["format_version", "scalarized", "weights", "reference", "iterations", "pcg_iterations", "seconds"] {
        assert!(!result[field].is_null(), "no {field}");
    }
    assert!(result["flows"].is_null());
    let full = desk.json(0, "solve pair.min --weights 3,1 --full");
    assert_near(full["flows"].clone(), &[7.5, 2.5]);
    assert_near(full["potentials"].clone(), &desk.column("potentials.csv", "potential"));
}

#[test]
fn the_summary_speaks_in_the_users_names_and_units() {
    let said = Desk::new().run(0, &format!("solve {FREIGHT}"));
    assert_has(
        &said.out,
        &["Optimal", "CO2 (kg)", "1 kg less CO2 adds", "Rotterdam -> Duisburg (", "Binding capacities"],
    );
    assert_has(&said.err, &["note: "]);
    assert_eq!(Desk::new().run(0, &format!("solve {FREIGHT} -q")).err, "");
}

#[test]
fn problems_without_an_answer_end_with_evidence() {
    let desk = Desk::new();
    for command in ["solve", "front", "payoff"] {
        assert_has(&desk.run(3, &format!("{command} narrow.min")).out, &["Infeasible", "10", "carry 7"]);
        assert_has(&desk.run(4, &format!("{command} loop.min")).out, &["Unbounded", "cost2"]);
    }
    assert_eq!(desk.json(3, "solve narrow.min")["evidence"]["shortfall"], 3.0);
    assert_has(&desk.run(0, "solve narrow.min --imbalance ship-most").out, &["Demand not met: 3 at 1 node"]);
}

#[test]
fn bad_input_names_its_file_and_line() {
    let desk = Desk::new();
    desk.write("bad.min", "p min 2 1\na 1 2 0 seven 1\n");
    let said = desk.run(2, "solve bad.min --json");
    assert_has(&said.err, &["bad.min:2", "seven"]);
    assert_eq!(said.out, "");
    assert_has(&desk.run(2, "solve missing.min").err, &["missing.min"]);
    assert_has(&desk.run(2, &format!("solve {}", FREIGHT.replace("--nodes", ""))).err, &["--nodes"]);
}

#[test]
fn repeated_weights_solve_once_each_into_numbered_files() {
    let desk = Desk::new();
    let batch = desk.json(0, "solve pair.min --weights 3,1 --weights 1,3 --flows plan.csv");
    assert_eq!(batch["status"], "optimal");
    assert_near(batch["results"][1]["values"].clone(), &[25.0, 15.0]);
    assert_near(desk.column("plan-1.csv", "flow"), &[7.5, 2.5]);
    assert_near(desk.column("plan-2.csv", "flow"), &[2.5, 7.5]);
}

#[test]
fn front_writes_its_points_and_the_flow_between_two() {
    let desk = Desk::new();
    let front = desk.json(0, "front pair.min --csv front.csv --at 1.25 --flows flows.csv");
    assert_eq!((&front["exact"], front["flows"].is_null()), (&true.into(), true));
    assert_near(front["points"][1].clone(), &[30.0, 10.0]);
    assert_near(desk.column("front.csv", "cost1"), &[10.0, 30.0]);
    assert_near(desk.column("flows.csv", "flow"), &[7.5, 2.5]);
    assert_has(&desk.run(2, "front pair.min --at 2.5 --flows flows.csv").err, &["the last point is 2"]);
}

#[test]
fn payoff_gives_the_ideal_point() {
    assert_near(Desk::new().json(0, "payoff pair.min --maximize cost2")["ideal"].clone(), &[10.0, 30.0]);
}

#[test]
fn verify_tells_optimal_dominated_and_infeasible_flows_apart() {
    let desk = Desk::new();
    let verify = |code, flows: &str| desk.json(code, &format!("verify {FREIGHT} --flows {flows}"));
    let today = verify(0, "examples/freight/today.csv --improved better.csv");
    assert_eq!(today["status"], "dominated");
    assert_eq!(verify(0, "better.csv")["status"], "nondominated");
    desk.write("short.csv", "from,to,flow\n1,2,12\n1,2,0\n");
    let said = desk.run(3, "verify pair.min --flows short.csv");
    assert_has(&said.out, &["not feasible", "Out of balance: 2 nodes", "above the capacity"]);
}

#[test]
fn compare_measures_each_solver_on_its_own() {
    let desk = Desk::new();
    desk.run(0, "generate random 3000 -o net.min");
    let compared = desk.json(0, "compare net.min");
    let [pcg, direct] = [0, 1].map(|run| &compared["results"][run]);
    assert_eq!([&pcg["newton"], &direct["newton"]], ["pcg", "direct"]);
    assert_near(vec![pcg["scalarized"].clone()], &[direct["scalarized"].as_f64().unwrap()]);
    assert!(pcg["pcg_iterations"].as_u64() > direct["pcg_iterations"].as_u64());
    // The network alone holds 32 bytes an arc, and a random graph's Cholesky factor fills in.
    assert!([pcg, direct].iter().all(|run| run["peak_memory_bytes"].as_u64().unwrap() > 32 * 3000));
    assert!(pcg["factor_entries"].as_u64() < direct["factor_entries"].as_u64());
    assert_eq!(compared["shared"]["stages"][0]["name"], "presolve");
    assert_has(&desk.run(0, "compare pair.min").out, &["peak MiB", "\npcg ", "\ndirect "]);
}

#[test]
fn compare_adds_each_preconditioner_and_the_iterations_on_request() {
    let said = Desk::new().run(0, "compare pair.min --each-preconditioner --iterations");
    assert_has(
        &said.out,
        &["\npcg auto ", "\npcg tree ", "\npcg split-cholesky ", "\n    2  pcg tree-diagonal ", "\n    2  direct "],
    );
}

#[test]
fn generate_repeats_for_a_seed() {
    let desk = Desk::new();
    let network = |seed: u32| desk.run(0, &format!("generate grid 2e2 --objectives 3 --seed {seed}")).out;
    assert_eq!(network(1), network(1));
    assert_ne!(network(1), network(2));
    assert_has(&desk.run(0, "generate paper --grid 26x35").out, &["p min 910 1760"]);
}

#[test]
fn export_writes_a_program_or_leaves_the_old_file() {
    let desk = Desk::new();
    assert_has(&desk.run(0, "export vlp pair.min").out, &["p vlp"]);
    desk.run(0, &format!("export dimacs {FREIGHT} -o freight.min"));
    assert_eq!(desk.json(0, "payoff freight.min")["rows"], desk.json(0, &format!("payoff {FREIGHT}"))["rows"]);
    desk.run(0, "export mps pair.min -o program.mps");
    desk.run(3, "export mps narrow.min -o program.mps");
    assert_has(&desk.read("program.mps"), &["ROWS", "ENDATA"]);
}

#[test]
fn verbose_tabulates_iterations_beside_clean_json() {
    let desk = Desk::new();
    desk.run(0, "generate grid 2000 -o net.min");
    let said = desk.run(0, "solve net.min -v --json");
    assert_eq!(said.json()["status"], "optimal");
    assert_has(&said.err, &["iter", "gap", "Stages", "payoff: cost2", "certifier"]);
}

#[test]
fn every_command_has_help_with_an_example_and_completions() {
    let desk = Desk::new();
    for command in ["", "solve", "front", "payoff", "verify", "compare", "export", "generate", "config", "completions"]
    {
        assert_has(&desk.run(0, &format!("{command} --help")).out, &["Example"]);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&desk.run(0, &format!("completions {shell}")).out, &["preconditioner"]);
    }
}
