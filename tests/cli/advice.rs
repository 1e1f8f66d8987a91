//! Each hint after an outcome without an answer is followed, and must lead to one.

use serde_json::Value;

use crate::support::{Desk, FREIGHT, assert_has, assert_near};

/// A run that ends without an answer, and the notes that it gave.
struct Stuck<'a> {
    desk: &'a Desk,
    line: String,
    notes: String,
}

impl<'a> Stuck<'a> {
    #[track_caller]
    fn new(desk: &'a Desk, code: i32, line: &str) -> Self {
        Self { desk, line: line.into(), notes: desk.run(code, line).err }
    }

    /// The flag as the notes spell it, with its value if it takes one.
    #[track_caller]
    fn hint(&self, flag: &str) -> String {
        assert_has(&self.notes, &[flag]);
        let rest = self.notes.split_once(flag).unwrap().1.trim_start();
        let value = match rest.strip_prefix('"') {
            _ if ["--ignore-capacity", "--two-way"].contains(&flag) => "",
            Some(quoted) => &rest[..quoted.find('"').unwrap() + 2],
            None => rest.split([' ', ',']).next().unwrap(),
        };
        format!("{flag} {value}")
    }

    /// The answer of the same run with the hint on `flag`.
    #[track_caller]
    fn follow(&self, flag: &str) -> Value {
        self.desk.shell(0, &format!("flowfront {} {} --json", self.line, self.hint(flag))).json()
    }

    #[track_caller]
    fn assert_silent_on(&self, words: &str) {
        assert!(!self.notes.contains(words), "{}", self.notes);
    }
}

fn desk(files: &[(&str, &str)]) -> Desk {
    let desk = Desk::new();
    files.iter().for_each(|(name, text)| desk.write(name, text));
    desk
}

const LANES: (&str, &str) = ("lanes.csv", "from,to,capacity,cost\nFarm,Hub,8,1\nHub,Shop,,2\n");

#[test]
fn too_little_supply_or_capacity_leads_to_shipping_the_most() {
    let desk = desk(&[LANES]);
    for (farm, shop, unmet) in [(5, -7, 2.0), (9, -9, 1.0), (12, -10, 2.0)] {
        let stuck = Stuck::new(&desk, 3, &format!("solve lanes.csv --supply Farm={farm} --supply Shop={shop}"));
        stuck.assert_silent_on("keep-surplus");
        assert_eq!(stuck.follow("--imbalance")["unmet"][0]["amount"], unmet);
    }
}

#[test]
fn a_surplus_leads_to_keeping_it() {
    let products = "node,product,supply\nFarm,oats,5\nShop,oats,-3\nFarm,rye,2\nShop,rye,-2\n";
    let desk = desk(&[LANES, ("products.csv", products)]);
    for amounts in ["--supply Farm=20 --supply Shop=-5", "--nodes products.csv"] {
        let stuck = Stuck::new(&desk, 3, &format!("solve lanes.csv {amounts}"));
        stuck.assert_silent_on("ship-most");
        assert_near(stuck.follow("--imbalance")["values"].clone(), &[15.0]);
    }
}

#[test]
fn no_imbalance_is_advised_where_it_would_ship_nothing_or_fail() {
    let desk = desk(&[
        LANES,
        ("forced.csv", "from,to,lower,cost\nFarm,Shop,9,1\n"),
        ("spelled.csv", "node,product,supply\nFarm,oats,5\nShop,otas,-5\n"),
    ]);
    for (input, hint) in [
        ("lanes.csv --supply Farm=5", "no node receives anything"),
        ("lanes.csv --supply Shop=-5", "no node ships anything"),
        ("lanes.csv --nodes spelled.csv", "check how the tables spell it"),
        ("forced.csv --supply Farm=5 --supply Shop=-5", ""),
        ("lanes.csv --supply Shop=5 --supply Hub=-4", ""),
    ] {
        let stuck = Stuck::new(&desk, 3, &format!("solve {input}"));
        stuck.assert_silent_on("--imbalance");
        assert_has(&stuck.notes, &[hint]);
    }
    desk.write("shops.csv", "node,max demand\nShop,7\n");
    assert_near(desk.json(0, "solve lanes.csv --supply Farm=5 --nodes shops.csv")["values"].clone(), &[15.0]);
}

#[test]
fn sites_that_are_too_small_do_not_lead_to_keeping_everything() {
    let desk = desk(&[LANES, ("sites.csv", "node,supply,max demand\nFarm,7,\nShop,,5\n")]);
    let stuck = Stuck::new(&desk, 3, "solve lanes.csv --nodes sites.csv");
    stuck.assert_silent_on("keep-surplus");
    assert_eq!(stuck.follow("--imbalance")["unshipped"][0]["amount"], 2.0);
}

#[test]
fn a_lane_that_is_listed_one_way_leads_to_both_ways() {
    let trips = "origin,destination,amount\nFarm,Shop,1\nShop,Hub,2\n";
    let desk = desk(&[LANES, ("trips.csv", trips), ("apart.csv", "from,to,cost\nFarm,Hub,1\nMill,Shop,1\n")]);
    for (amounts, cost) in [("--supply Farm=1 --supply Shop=2 --supply Hub=-3", 5.0), ("--trips trips.csv", 7.0)] {
        let stuck = Stuck::new(&desk, 3, &format!("solve lanes.csv {amounts}"));
        assert_near(stuck.follow("--two-way")["values"].clone(), &[cost]);
    }
    Stuck::new(&desk, 3, "solve apart.csv --trips trips.csv").assert_silent_on("--two-way");
}

#[test]
fn a_tntp_city_hears_of_ignoring_capacities_and_of_the_share_that_fits() {
    let link = |from: u32, to: u32, capacity: u32| format!("{from} {to} {capacity} 1 1 0 0 0 0 1 ;\n");
    let net = format!("<NUMBER OF LINKS> 3\n{}{}{}", link(1, 2, 60), link(1, 3, 2), link(3, 2, 1));
    let trips = "<NUMBER OF ZONES> 3\n<END OF METADATA>\nOrigin 1\n2 : 100; 3 : 8;\nOrigin 3\n2 : 2;\n";
    let desk = desk(&[("net.tntp", &net), ("trips.tntp", trips)]);
    for flags in ["", "--origin 1", "--origin 1 --demand-scale 2"] {
        let stuck = Stuck::new(&desk, 3, &format!("solve net.tntp --trips trips.tntp {flags}"));
        assert_eq!(stuck.follow("--ignore-capacity")["status"], "optimal");
        assert_eq!(stuck.follow("--imbalance")["status"], "optimal");
        assert_eq!(stuck.hint("--demand-scale"), "--demand-scale 0.25");
    }
    for flags in ["", "--origin 1"] {
        desk.run(0, &format!("solve net.tntp --trips trips.tntp {flags} --demand-scale 0.25"));
        desk.run(3, &format!("solve net.tntp --trips trips.tntp {flags} --demand-scale 0.251"));
    }
    // No capacity is to blame here, and no share of these trips is whole.
    Stuck::new(&desk, 3, "solve net.tntp --supply 1=5 --supply 2=-6").assert_silent_on("--ignore-capacity");
    Stuck::new(&desk, 3, "solve net.tntp --trips trips.tntp --whole").assert_silent_on("--demand-scale");
}

#[test]
fn a_limit_out_of_reach_leads_to_the_tightest_that_is_met() {
    let desk = desk(&[("thirds.csv", "from,to,cost,CO2 (kg)\nFarm,Shop,1,0.333333333\nFarm,Shop,2,0.777777777\n")]);
    for (flags, hint) in [("--limit co2=0", "co2=0.333334"), ("--limit co2=9 --maximize co2", "co2=0.777777")] {
        let stuck = Stuck::new(&desk, 3, &format!("solve thirds.csv --supply Farm=1 --supply Shop=-1 {flags}"));
        assert_eq!(stuck.hint("--limit"), format!("--limit {hint}"));
        assert_eq!(stuck.follow("--limit")["status"], "optimal");
    }
}

#[test]
fn an_unbounded_run_leads_to_what_bounds_it() {
    let desk = desk(&[
        ("ring.csv", "from,to,capacity,cost\nA,B,4,-3\nB,A,4,1\n"),
        ("pays.csv", "from,to,cost\nA,B,-3\n"),
        ("limited.toml", "[preferences]\nlimits = { cost1 = 10 }\n"),
    ]);
    let stuck = Stuck::new(&desk, 4, "solve loop.min --config limited.toml");
    assert_near(stuck.follow("--order")["values"].clone(), &[10.0, -5.0]);
    Stuck::new(&desk, 4, "payoff loop.min --config limited.toml").assert_silent_on("--order");
    for (line, flag) in [("solve ring.csv", "--ignore-capacity"), ("solve pays.csv", "--two-way")] {
        assert_has(&desk.run(4, &format!("{line} {flag}")).err, &[&format!("without {flag}")]);
        desk.run(0, line);
    }
}

#[test]
fn a_search_that_gives_up_leads_to_the_gap_that_accepts_its_plan() {
    // Three trips around a triangle fit by halves, and the star has too many pairs for more than a dive.
    let mut arcs = String::from("from,to,capacity,cost\nA,B,1,1\nB,C,1,1\nC,A,1,1\nA,C,,900\nB,A,,900\nC,B,,900\n");
    let mut trips = String::from("origin,destination,amount\nA,C,1\nB,A,1\nC,B,1\n");
    for end in 0..142 {
        arcs += &format!("s{end},hub,,1\nhub,t{end},,1\n");
        trips.extend((0..142).map(|other| format!("s{end},t{other},1\n")));
    }
    let desk = desk(&[("arcs.csv", &arcs), ("trips.csv", &trips)]);
    let stuck = Stuck::new(&desk, 5, "solve arcs.csv --trips trips.csv --whole");
    assert_near(stuck.follow("--gap")["values"].clone(), &[2.0 * 142.0 * 142.0 + 1802.0]);
}

#[test]
fn a_front_that_outgrows_memory_leads_to_fewer_points() {
    let desk = desk(&[("trucks.csv", "from,to,cost,CO2\nA,B,1,3\nA,B,3,1\n")]);
    let line = "front trucks.csv --supply A=1e9 --supply B=-1e9 --whole --memory-limit 1GiB";
    assert_has(&desk.run(5, line).err, &["fewer --points"]);
    desk.run(0, &format!("{line} --points 9"));
}

#[test]
fn the_page_gives_the_terminals_advice() {
    let desk = Desk::new();
    for command in ["solve", "front"] {
        let said = desk.run(3, &format!("{command} {FREIGHT} --supply Basel=-500 --report page.html"));
        let hint = said.err.lines().find(|line| line.contains("ship-most")).unwrap();
        assert_has(&desk.read("page.html"), &[hint.strip_prefix("note: ").unwrap()]);
    }
}
