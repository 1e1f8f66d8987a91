use flowfront::io::{Format, read, write_dimacs};

use crate::*;

const SMALL: &str = "c Köln\np min 3 3\nn 1 4.5\nn 3 -4.5\na 1 2 0 inf 1 2.25\na 2 3 -1 -1 3e2 -4\na 1 3 2 7 0.1 6\n";

#[test]
fn reads_bounds_costs_and_supplies() {
    let network = network("a.min", SMALL);
    assert_eq!(network.objectives(), ["cost1", "cost2"]);
    assert_eq!(supplies(&network), [4.5, 0.0, -4.5]);
    assert_eq!([0, 1, 2].map(|arc| network.bounds(arc)), [(0.0, INF), (-1.0, INF), (2.0, 7.0)]);
    assert_eq!([costs(&network, 0), costs(&network, 1)], [[1.0, 300.0, 0.1], [2.25, -4.0, 6.0]]);
    assert_eq!(network.ends(1), (1, 2));
}

#[test]
fn every_saved_form_gives_the_same_network() {
    let mut forms = saved_forms(SMALL);
    forms.push(("decimal commas", SMALL.replace('.', ",").into()));
    forms.push(("tabs and capitals", SMALL.replace(' ', "\t").to_uppercase().into()));
    forms.push(("comments after arcs", SMALL.replace("6\n", "6 # by rail\n").into()));
    for (form, bytes) in forms {
        let loaded = load("no extension", bytes, &defaults()).unwrap();
        assert_eq!((loaded.network, loaded.format), (network("a.min", SMALL), Format::Dimacs), "{form}");
    }
}

#[test]
fn faults_have_their_line_and_cause() {
    for (text, line, cause) in [
        ("p min 2 2\na 1 2 0 1 1\n", 2, "declares 2 arcs"),
        ("p min 2 1\na 1 2 0 1 1\na 1 2 0 1 1\n", 3, "more arcs"),
        ("p min 2 2\r\n\r\na 1 2 0 1 1 1\r\na 1 2 0 1 1", 4, "truncated"),
        ("p min 2 1\na 1 2 0 1 nan\n", 2, "NaN"),
        ("p min 2 1\na 1 2 0 nan 1\n", 2, "NaN"),
        ("p min 2 1\na 1 2 0 1 1e999\n", 2, "not a finite"),
        ("p min 2 1\na 1 2 0 1 1e60\n", 2, "beyond the limit"),
        ("p min 2 1\na 1 2 0 1\n", 2, "cost is missing"),
        ("p min 2 1\na 1 2 0 1 12x\n", 2, "\"12x\" is not a number"),
        ("p min 2 1\na 1 2 3 1 1\n", 2, "below the lower bound"),
        ("p min 2 1\na 0 2 0 1 1\n", 2, "tail 0"),
        ("p min 2 1\na 1 1.5 0 1 1\n", 2, "head 1.5"),
        ("p min 2 0\nn 3 1\n", 2, "node 3"),
        ("p min 2 0\nn 1 0\nn 1 2\n", 3, "repeated"),
        ("p min 2 0\nn 1 2 3\n", 2, "too many"),
        ("p min 2 1\na 1 2 0 1,250 1\n", 2, "--decimal"),
        ("p min 2 1\na 1 2 0 1.5 2,5\n", 2, "--decimal"),
        ("a 1 2 0 1 1\np min 2 1\n", 1, "must come before"),
        ("p min 2 0\np min 2 0\n", 2, "second problem line"),
        ("p edge 2 0\n", 1, "\"edge\""),
        ("p min 2 0\nx 1\n", 2, "\"x\""),
        ("c only a comment\n", 1, "no problem line"),
    ] {
        assert_refused(load("a.min", text, &defaults()), &[&format!("a.min:{line}: "), cause]);
    }
    assert_refused(load("a.min", "", &defaults()), &["empty"]);
    let packed = gzip(SMALL.as_bytes());
    assert_refused(load("a.gz", &packed[..packed.len() - 4], &defaults()), &["a.gz", "truncated"]);
}

#[test]
fn options_change_the_network() {
    let options = defaults().objectives(["COST2"]).supply("1", 2.0).supply("2", 2.5).ignore_capacity(true);
    let loaded = load("a.min", SMALL, &options).unwrap();
    assert_eq!(loaded.network.objectives(), ["cost2"]);
    assert_eq!(costs(&loaded.network, 0), [2.25, -4.0, 6.0]);
    assert_eq!(supplies(&loaded.network), [2.0, 2.5, -4.5]);
    assert_eq!(capacities(&loaded.network), [INF; 3]);
    assert_noted(&loaded.notes, "replaces the supply");
}

#[test]
fn options_that_cannot_apply_are_refused() {
    for (options, cause) in [
        (defaults().supply("4", 1.0), "no node \"4\""),
        (defaults().supply("1", 1.0).supply("1", 2.0), "twice"),
        (defaults().supply("1", f64::NAN), "NaN"),
        (defaults().objectives(["time"]), "\"cost1\", \"cost2\""),
        (defaults().objectives(["cost1", "cost1"]), "twice"),
        (defaults().two_way(true), "needs a direction"),
        (defaults().sheet("Arcs"), "workbook"),
        (defaults().gr("b.gr"), ".gr network"),
        (defaults().rebalance(true), "--trips"),
        (defaults().decimal("x"), "point or comma"),
        (defaults().encoding("morse"), "\"morse\""),
        (defaults().column("form", "a"), "no role"),
    ] {
        assert_refused(load("a.min", SMALL, &options), &[cause]);
    }
}

#[test]
fn options_deserialize_from_keywords() {
    let keywords = r#"{"supply": {"1": 1, "3": -1}, "objectives": ["cost2"], "format": "min", "nodes": null}"#;
    let loaded = load("a.csv", SMALL, &serde_json::from_str(keywords).unwrap()).unwrap();
    assert_eq!(supplies(&loaded.network), [1.0, 0.0, -1.0]);
    assert!(serde_json::from_str::<ReadOptions>(r#"{"suply": {}}"#).unwrap_err().to_string().contains("suply"));
}

#[test]
fn shortest_path_files_are_one_objective_each() {
    let folder = Folder::new();
    let distance = folder.file("distance.gr", "p sp 3 2\na 1 2 10\na 2 3 20\n");
    let time = folder.file("time.gr.gz", gzip(b"p sp 3 2\na 1 2 3\na 2 3 4\n"));
    let places = folder.file("places.co", "c map\np aux sp co 3\nv 1 -73 41\nv 2 -74 42\nv 3 -75 43\n");
    let loaded = read(&distance, &defaults().gr(time).nodes(places)).unwrap();
    assert_eq!(loaded.format, Format::Gr);
    assert_eq!(loaded.network.objectives(), ["distance", "time"]);
    assert_eq!([costs(&loaded.network, 0), costs(&loaded.network, 1)], [[10.0, 20.0], [3.0, 4.0]]);
    assert_eq!(loaded.network.coordinates(2), Some([-75.0, 43.0]));

    let reordered = folder.file("other.gr", "p sp 3 2\na 2 3 4\na 1 2 3\n");
    assert_refused(read(&distance, &defaults().gr(reordered)), &["other.gr:2", "order must match"]);
    let shorter = folder.file("short.gr", "p sp 3 1\na 1 2 3\n");
    assert_refused(read(&distance, &defaults().gr(shorter)), &["short.gr:1", "first file has 3 and 2"]);
}

#[test]
fn a_bound_that_the_format_would_misread_is_not_written() {
    let mut builder = Network::builder(["cost"]);
    builder.arc("a", "b", -2.0, -1.0, &[1.0]);
    assert!(write_dimacs(&builder.build().unwrap(), Vec::new()).unwrap_err().to_string().contains("no capacity"));
}

#[test]
fn settings_text_is_decoded_like_any_other() {
    let (folder, text) = (Folder::new(), "[preferences]\nmaximize = [\"Erlös\"]\n");
    for (form, bytes) in saved_forms(text).into_iter().take(7) {
        let settings = flowfront::Settings::from_file(folder.file("settings.toml", bytes)).unwrap();
        assert_eq!(settings.preferences.maximize, ["Erlös"], "{form}");
    }
}

#[test]
fn reads_assignments() {
    let text = "p asn 4 4\nn 1\nn 3\na 1 2 4\na 1 4 2\na 3 2 7\na 3 4 3\n";
    assert_eq!(
        (supplies(&network("a.asn", text)), optimum(&network("a.asn", text))),
        (vec![1.0, -1.0, 1.0, -1.0], vec![7.0])
    );
    assert_refused(load("a.asn", text.replace("a 3 4", "a 2 4"), &defaults()), &["a.asn:7", "source"]);
}

#[test]
fn reads_maximum_flows() {
    // The arcs back into the source must not let flow count twice.
    let text = "p max 3 4\nn 1 s\nn 3 t\na 1 2 9\na 2 3 4\na 2 1 9\na 3 1 2\n";
    let pipes = network("a.max", text);
    assert_eq!((pipes.objectives(), optimum(&pipes)), (&["flow".to_owned()][..], vec![4.0]));
    assert_eq!(optimum(&load("a.max", text, &defaults().two_way(true)).unwrap().network), [6.0]);
    assert_refused(load("a.max", text.replace("n 3 t\n", ""), &defaults()), &["a.max:1", "sink"]);
    let mut written = Vec::new();
    flowfront::io::write_dimacs(&pipes, &mut written).unwrap();
    assert_eq!(optimum(&network("a.min", written)), [-4.0]);
}

#[test]
fn no_capacity_is_written_as_a_number_and_read_back_as_none() {
    let original = network("a.min", "p min 2 2\nn 1 5\nn 2 -5\na 1 2 0 inf 2\na 1 2 0 6 1\n");
    let mut written = Vec::new();
    flowfront::io::write_finite_dimacs(&original, &mut written).unwrap();
    assert!(String::from_utf8_lossy(&written).contains("a 1 2 0 7 2\n"));
    assert_eq!(network("a.min", written), original);
}
