//! A whole run in one settings file.

use std::fs;

use crate::support::{Desk, FREIGHT, assert_has, assert_near};

const STUDY: &str = "--config examples/freight/study.toml";

/// A study in a folder of its own, on the two parallel arcs of `pair.min`.
fn desk_with(tables: &str) -> Desk {
    let desk = Desk::new();
    fs::create_dir(desk.path("work")).unwrap();
    desk.write("work/arcs.csv", "Start;to;cost;co2\nDock;Plant;1;3\nDock;Plant;3;1\n");
    desk.write(
        "work/study.toml",
        &format!("[input]\nnetwork = \"arcs.csv\"\ncolumn = {{ from = \"Start\" }}\n{tables}"),
    );
    desk
}

#[test]
fn the_shipped_study_writes_its_files_beside_itself() {
    let desk = Desk::new();
    let flags = desk.json(0, &format!("solve {FREIGHT} --order cost --limit co2=400000 --limit time=25000"));
    assert_eq!(desk.json(0, &format!("solve {STUDY}"))["values"], flags["values"]);
    assert_has(&desk.read("examples/freight/plan.csv"), &["Rotterdam"]);
    assert!(desk.path("examples/freight/report.html").exists() && !desk.path("plan.csv").exists());
}

#[test]
fn every_command_that_reads_a_network_takes_a_study() {
    let desk = desk_with(
        "supply = { Dock = 10, Plant = -10 }\nflows = \"today.csv\"\n\
         [output]\njson = true\nflows = \"plan.csv\"\nat = 2\ncsv = \"front.csv\"\noutput = \"program.vlp\"\n",
    );
    desk.write("work/today.csv", "from,to,flow\nDock,Plant,4\nDock,Plant,6\n");
    let run = |command: &str| desk.run(0, &format!("{command} --config work/study.toml"));
    assert_near(run("solve").json()["values"].clone(), &[20.0, 20.0]);
    assert_near(desk.column("work/plan.csv", "flow"), &[5.0, 5.0]);
    assert_near(run("front").json()["ideal"].clone(), &[10.0, 10.0]);
    assert_near(desk.column("work/plan.csv", "flow"), &[0.0, 10.0]);
    assert_near(desk.column("work/front.csv", "cost"), &[10.0, 30.0]);
    assert_near(run("payoff").json()["nadir"].clone(), &[30.0, 30.0]);
    assert_near(run("verify").json()["values"].clone(), &[22.0, 18.0]);
    assert_eq!(run("compare").json()["status"], "optimal");
    assert_has(&run("export vlp").err, &["output.flows has no effect on export"]);
    assert_has(&desk.read("work/program.vlp"), &["p vlp"]);
}

#[test]
fn flags_beat_the_study_and_are_relative_to_the_working_folder() {
    let desk = desk_with("supply = { Dock = 10, Plant = -10 }\n[output]\nflows = \"plan.csv\"\n");
    let flags = "--supply Dock=12 --imbalance keep-surplus --objectives co2 --flows here.csv";
    let solved = desk.json(0, &format!("solve --config work/study.toml {flags}"));
    assert_eq!((&solved["unshipped"][0]["amount"], &solved["values"][0]), (&2.0.into(), &10.0.into()));
    assert!(desk.path("here.csv").exists() && !desk.path("work/plan.csv").exists());
}

#[test]
fn config_prints_a_study_that_runs() {
    let desk = Desk::new();
    let printed = desk.run(0, "config pair.min --supply 1=4 --supply 2=-4 --weights 3,1 --flows plan.csv").out;
    assert_has(&printed, &["\nnetwork = \"pair.min\"\n", "\nflows = \"plan.csv\"\n"]);
    desk.write("study.toml", &printed);
    assert_eq!(desk.run(0, "config --config study.toml").out, printed);
    desk.run(0, "solve --config study.toml");
    assert_near(desk.column("plan.csv", "flow"), &[3.0, 1.0]);
}

#[test]
fn node_tables_may_be_a_list_but_may_not_supply_a_node_twice() {
    let desk = desk_with("nodes = [\"docks.csv\", \"plants.csv\"]\n");
    desk.write("work/docks.csv", "node,supply\nDock,10\n");
    desk.write("work/plants.csv", "node,demand\nPlant,10\nDock,0\n");
    assert_near(desk.json(0, "solve --config work/study.toml")["values"].clone(), &[20.0, 20.0]);
    desk.write("work/plants.csv", "node,demand\nPlant,10\nDock,3\n");
    assert_has(&desk.run(2, "solve --config work/study.toml").err, &["plants.csv:3", "Dock", "docks.csv"]);
}

#[test]
fn a_faulty_study_is_refused_with_its_cause() {
    for (tables, cause) in [
        ("suply = { Dock = 1 }", "study.toml:4"),
        ("nodes = 3", "a name in quotes, or a list"),
        ("nodes = \"missing.csv\"", "missing.csv"),
        ("[output]\nflows = \"arcs.csv\"", "would write over the input"),
        ("[output]\nreport = \"study.toml\"", "would write over the input"),
        ("[output]\nat = 0", "study.toml:5: output.at"),
    ] {
        assert_has(&desk_with(tables).run(2, "solve --config work/study.toml").err, &[cause]);
    }
    assert_has(&Desk::new().run(2, "solve").err, &["NETWORK", "[input]"]);
    assert_has(&Desk::new().run(2, "verify pair.min").err, &["--flows"]);
    assert_has(&Desk::new().run(2, "solve pair.min --full").err, &["--json"]);
    assert_has(&Desk::new().run(2, "front pair.min --flows plan.csv").err, &["--at"]);
}
