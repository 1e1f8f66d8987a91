//! Warnings, advice and node results on the command line.

use crate::support::{Desk, assert_has, assert_near};

const LANES: &str = "from,to,cost\nFarm,Café,1\nCafé,Shop,1\nFarm,Shop,5\n";

fn desk(nodes: &str) -> Desk {
    let desk = Desk::new();
    desk.write("lanes.csv", LANES);
    desk.write("nodes.csv", nodes);
    desk
}

#[test]
fn a_warning_is_in_every_output() {
    let desk = desk("node,supply,shelf life\nFarm,5,3\nShop,-5,1\n");
    desk.write("plan.csv", "from,to,flow\nFarm,Shop,5\n");
    for command in ["solve --report solve.html", "front --report front.html", "payoff", "verify --flows plan.csv"] {
        let line = format!("{command} lanes.csv --nodes nodes.csv");
        let said = desk.run(0, &line);
        assert!(said.err.lines().any(|line| line.starts_with("warn") && line.contains("shelf life")), "{}", said.err);
        assert_has(&said.out, &["shelf life"]);
        assert_has(&desk.json(0, &line)["warnings"].to_string(), &["shelf life"]);
    }
    ["solve.html", "front.html"].iter().for_each(|page| assert_has(&desk.read(page), &["shelf life"]));
}

#[test]
fn the_advice_on_reversed_signs_leads_to_the_answer() {
    let desk = desk("node,Balance\nFarm,-5\nShop,5\n");
    let said = desk.run(3, "solve lanes.csv --nodes nodes.csv");
    assert!(!said.err.contains("ship-most"), "{}", said.err);
    let flag = said.err.split_once(", give ").unwrap().1.lines().next().unwrap();
    assert_near(desk.json(0, &format!("solve lanes.csv --nodes nodes.csv {flag}"))["values"].clone(), &[10.0]);
}

#[test]
fn node_flows_are_written_with_a_mark_for_excel() {
    let desk = desk("node,max supply,demand,capacity,shortage penalty\nFarm,9,,,\nCafé,,,4,\nShop,,10,,7\n");
    desk.run(0, "solve lanes.csv --nodes nodes.csv --flows plan.csv --node-flows sites.csv --bom");
    assert!(["plan.csv", "sites.csv"].iter().all(|name| desk.read(name).starts_with('\u{feff}')));
    assert_eq!(desk.column("sites.csv", "shortage"), [0.0, 0.0, 1.0]);
    assert_eq!(desk.column("sites.csv", "shadow_price"), [2.0, 3.0, 0.0]);
    assert_eq!(desk.json(0, "verify lanes.csv --nodes nodes.csv --flows plan.csv")["status"], "nondominated");
    desk.run(0, "front lanes.csv --nodes nodes.csv --at 1 --node-flows point.csv");
    assert_eq!(desk.column("point.csv", "throughput"), [9.0, 4.0, 9.0]);
}

const MODES: &str = "from,to,mode,cost,CO2\nDock,Plant,barge,10,50\nDock,Plant,rail,32,32\nDock,Plant,air,50,10\n";

#[test]
fn the_advice_on_a_split_plan_leads_to_whole_flows() {
    let (desk, truck) = (Desk::new(), "modes.csv --supply Dock=1 --supply Plant=-1");
    desk.write("modes.csv", MODES);
    assert_has(&desk.run(0, &format!("solve {truck}")).out, &["--whole"]);
    assert!(!desk.run(0, &format!("solve {truck} --order cost")).out.contains("--whole"));
    assert_near(
        desk.json(0, &format!("solve {truck} --whole --gap 0 --flows rail.csv"))["values"].clone(),
        &[32.0, 32.0],
    );
    desk.run(0, &format!("verify {truck} --whole --flows rail.csv"));
    assert_has(
        &desk.run(3, &format!("solve {truck} --whole --limit cost=31 --limit CO2=31")).out,
        &["only a split flow"],
    );

    assert_eq!(
        desk.json(0, &format!("front {truck} --whole --at 2 --flows at.csv"))["supported"],
        serde_json::json!([true, false, true])
    );
    assert_eq!(desk.read("at.csv"), desk.read("rail.csv"));
    desk.run(2, &format!("front {truck} --whole --at 1.5 --flows at.csv"));
}

#[test]
fn every_file_of_a_plan_that_moves_nothing_reads_back() {
    let penalties = "node,product,demand,shortage penalty cost\nFarm,oats,4,10\nShop,rye,2,10\n";
    let desk = desk(penalties);
    desk.write("sole.csv", "node,product,demand,shortage penalty cost\nShop,rye,6,10\n");
    desk.write("trips.csv", "origin,destination,amount\nShop,Farm,4\nCafé,Farm,2\n");
    desk.write("farm.csv", "node,shortage penalty cost\nFarm,10\n");
    for input in
        ["--nodes nodes.csv", "--nodes nodes.csv --whole", "--nodes sole.csv", "--trips trips.csv --nodes farm.csv"]
    {
        desk.run(0, &format!("solve lanes.csv {input} --flows totals.csv --product-flows each.csv --bom"));
        assert_eq!(desk.read("each.csv").lines().count(), 1);
        for file in ["totals.csv", "each.csv"] {
            let checked = desk.json(0, &format!("verify lanes.csv {input} --flows {file}"));
            assert_near(checked["values"].clone(), &[60.0]);
        }
    }
}
