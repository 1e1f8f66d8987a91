//! Whatever a reader advises must work as it is printed.

use crate::support::*;

const LANES: &str = "from,to,cost\nMill,Hub,2\nHub,Shop,3\nMill,Shop,9\n";
const AMOUNTS: &str = "--supply Mill=10 --supply Shop=-10";

/// The flag that a message gives after these words, with its value.
fn flag_after<'a>(message: &'a str, words: &str) -> &'a str {
    let rest = message.split_once(words).unwrap_or_else(|| panic!("no `{words}` in {message}")).1.trim_start();
    let (mut is_quoted, value) = (false, rest.find([' ', '=']).unwrap() + 1);
    let end = rest[value..].find(|letter: char| {
        is_quoted ^= letter == '"';
        letter.is_whitespace() && !is_quoted
    });
    rest[..value + end.unwrap()].trim_end_matches(['.', ','])
}

#[test]
fn a_flag_that_a_reader_advises_gives_the_answer() {
    let hub = |header: &str| format!("node,supply,{header}\nMill,10,\nHub,,1\nShop,-10,\n");
    let nodes = "--nodes n.csv";
    let cases: [(String, String, &str, i32, &str, f64); 10] = [
        (LANES.into(), hub("hub cost ($)"), nodes, 0, "Give", 60.0),
        (LANES.into(), hub("hub cost"), nodes, 0, "so, or", 50.0),
        (LANES.into(), hub("holding cost"), nodes, 0, "Give", 60.0),
        (LANES.into(), hub("fixed cost"), nodes, 2, "same, give", 50.0),
        (
            LANES.into(),
            "node,item,supply\nMill,a,4\nMill,b,6\nShop,a,-4\nShop,b,-6\n".into(),
            nodes,
            2,
            "named with",
            50.0,
        ),
        ("from,to,\"cost, $x\",gain\nMill,Shop,2,0.9\n".into(), String::new(), AMOUNTS, 2, "same, give", 20.0),
        (",X,Y\nA,4,-1\nB,-1,5\n".into(), String::new(), "", 0, "arc. Give", 9.0),
        (
            LANES.into(),
            "origin,destination,week,trips\nMill,Shop,1,4\nMill,Shop,2,6\n".into(),
            "--trips n.csv",
            2,
            "same, give",
            50.0,
        ),
        (
            "from,to,cost\nA,B,2\nB,A,2\n".into(),
            "node,capacity,demand\nA,9,1\nB,2,5\n".into(),
            nodes,
            3,
            "make, give",
            6.0,
        ),
        (LANES.into(), "node,supply,demand,unit cost\nMill,14,4,1\nShop,,10,\n".into(), nodes, 0, "; with", 64.0),
    ];
    for (arcs, other, flags, code, words, value) in cases {
        let desk = Desk::new();
        desk.write("a.csv", &arcs);
        desk.write("n.csv", &other);
        let first = desk.shell(code, &format!("flowfront solve a.csv {flags}"));
        let flag = flag_after(&first.err, words);
        let second = desk.shell(0, &format!("flowfront solve a.csv {flags} {flag} --json"));
        assert_near(second.json()["values"].clone(), &[value]);
        assert!(!second.err.contains(flag), "{flag} is advised again: {}", second.err);
    }
}

#[test]
fn objectives_are_not_advised_where_they_cannot_help() {
    let desk = Desk::new();
    desk.write("a.csv", LANES);
    desk.write("weeks.csv", "node,week,supply\nMill,1,4\nMill,2,6\nShop,1,-4\nShop,2,-6\n");
    desk.write("fixed.csv", "from,to,fixed cost\nMill,Shop,7\n");
    desk.write("bare.csv", "from,to,name\nMill,Shop,A7\n");
    for (arguments, cause) in
        [("a.csv --nodes weeks.csv", "period"), ("fixed.csv", "fixed charge"), ("bare.csv", "no cost column")]
    {
        let said = desk.run(2, &format!("solve {arguments}")).err;
        assert!(said.contains(cause) && !said.contains("--objectives"), "{said}");
    }
}

#[test]
fn a_further_file_is_sent_to_the_flag_that_takes_it() {
    let desk = Desk::new();
    desk.write("a.csv", LANES);
    desk.write("nodes.csv", "node,supply\nMill,10\nShop,-10\n");
    desk.write("trips.csv", "origin,destination,trips\nMill,Shop,10\n");
    for (file, flag) in [("nodes.csv", "--nodes"), ("trips.csv", "--trips")] {
        assert_has(&desk.run(2, &format!("solve a.csv {file}")).err, &[file, flag]);
        assert_near(desk.json(0, &format!("solve a.csv {flag} {file}"))["values"].clone(), &[50.0]);
    }
    for networks in ["pair.min narrow.min", "pair.min a.csv", "a.csv pair.min"] {
        let said = desk.run(2, &format!("solve {networks}")).err;
        assert!(said.contains("solve each network alone") && !said.contains("--nodes"), "{said}");
    }
}

#[test]
fn an_amount_that_is_said_to_be_missing_gives_the_answer() {
    let desk = Desk::new();
    desk.write("a.csv", LANES);
    for (given, hint) in [("Shop=-10", "--supply NODE=AMOUNT"), ("Mill=10", "--supply NODE=-AMOUNT")] {
        assert_has(&desk.run(3, &format!("solve a.csv --supply {given}")).err, &[hint]);
    }
    assert_near(desk.json(0, &format!("solve a.csv {AMOUNTS}"))["values"].clone(), &[50.0]);

    let misspelt = "node,product,supply\nMill,rice,4\nShop,rice,-4\nMill,tea,6\nShop,tee,-6\n";
    desk.write("n.csv", misspelt);
    assert_has(&desk.run(3, "solve a.csv --nodes n.csv").err, &["check how the tables spell it"]);
    desk.write("n.csv", &misspelt.replace("tee", "tea"));
    assert_near(desk.json(0, "solve a.csv --nodes n.csv")["values"].clone(), &[50.0]);
}
