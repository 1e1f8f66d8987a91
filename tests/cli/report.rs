//! What a page holds. The tests in `tests/browser` check what it does.

use flowfront::{Control, Network, Settings, report, solve};
use serde_json::Value;

use crate::support::{Desk, FREIGHT, assert_has, assert_near};

fn data_of(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn page_of(network: &Network, control: &Control) -> String {
    let settings = Settings::default();
    report::solution_page("test", network, &solve(network, &settings).unwrap(), &settings, control)
}

#[test]
fn a_solve_page_holds_the_front_and_the_chosen_flow_and_refers_to_nothing_outside() {
    let desk = Desk::new();
    desk.run(0, "solve pair.min --weights 3,1 --report page.html");
    let page = desk.read("page.html");
    let data = data_of(&page);
    assert_eq!((&data["chosen"], &data["exact"]), (&2.into(), &true.into()));
    assert_near(data["points"][0]["values"].clone(), &[10.0, 30.0]);
    assert_near(data["points"][2]["flows"].clone(), &[7.5, 2.5]);
    assert!(!page.contains("://") && !page.contains("src="));
}

#[test]
fn a_front_page_marks_the_preferred_point() {
    let desk = Desk::new();
    desk.run(0, &format!("front {FREIGHT} --weights 5,1,2 --report page.html"));
    let data = data_of(&desk.read("page.html"));
    let solved = desk.json(0, &format!("solve {FREIGHT} --weights 5,1,2"));
    assert_eq!(data["points"][data["chosen"].as_u64().unwrap() as usize]["values"], solved["values"]);
}

#[test]
fn an_infeasible_page_marks_the_cut() {
    let desk = Desk::new();
    desk.run(3, "solve narrow.min --report page.html");
    let data = data_of(&desk.read("page.html"));
    assert_has(data["notice"].as_str().unwrap(), &["carry 7"]);
    assert_near(data["marked"]["arcs"].clone(), &[0.0]);
}

#[test]
fn a_stop_while_finding_the_front_still_gives_a_page() {
    let mut network = Network::builder(["a", "b"]);
    network.node("s", 1.0).node("t", -1.0).arc("s", "t", 0.0, 1.0, &[1.0, 2.0]).arc("s", "t", 0.0, 1.0, &[2.0, 1.0]);
    let control = Control::new();
    control.interrupt();
    let data = data_of(&page_of(&network.build().unwrap(), &control));
    assert_near(data["points"][0]["values"].clone(), &[1.5, 1.5]);
    assert_has(&data["omissions"].to_string(), &["interrupted"]);
}

#[test]
fn a_page_stays_small_and_says_what_it_left_out() {
    // Every `<` takes six bytes in the page, so the names alone would be 10 MB.
    let name = |node: usize| format!("{node}{}", "<".repeat(80));
    let mut network = Network::builder(["cost"]);
    for pair in 0..15_000 {
        let (from, to, amount) = (name(2 * pair), name(2 * pair + 1), 1.0 + pair as f64);
        network.node(&from, amount).node(&to, -amount).arc(&from, &to, 0.0, f64::INFINITY, &[1.0]);
    }
    let page = page_of(&network.build().unwrap(), &Control::new());
    assert!(page.len() < 5_000_000, "{} bytes", page.len());
    let data = data_of(&page);
    assert_has(&data["omissions"].to_string(), &["of the 15,000 arcs"]);
    assert_eq!(data["points"][0]["flows"].as_array().unwrap().last().unwrap(), 15_000.0);
}

#[test]
fn pages_have_titles_that_tell_them_apart() {
    let desk = Desk::new();
    let heading = |flags: &str, page: &str| {
        desk.run(0, &format!("solve {flags} --points 4 --report {page}"));
        let data = data_of(&desk.read(page));
        ["title", "question"].map(|key| data[key].as_str().unwrap().to_owned())
    };
    let bottler = "--config examples/bottler/study.toml";
    assert_eq!(heading(bottler, "report.html"), ["bottler/lanes.csv", "the best compromise"]);
    assert_eq!(
        heading(&format!("{bottler} --order cost --limit co2=68000"), "green.html"),
        ["green · bottler/lanes.csv", "least cost, with CO2 at most 68,000 kg"]
    );
    assert_eq!(
        heading("examples/grocer/lanes.csv --nodes examples/grocer/sites.csv --weights 3,1", "page.html"),
        ["grocer/lanes.csv", "the best compromise for 75% cost, 25% CO2"]
    );
    assert_eq!(heading("pair.min --title Spring", "green.html")[0], "Spring");
    assert_has(&desk.run(2, "solve pair.min --title Spring").err, &["--title needs --report"]);
}
