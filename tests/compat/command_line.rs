//! A program that drives the command line.

use std::fs::read_to_string;
use std::mem::discriminant;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{assert_near, sample, stored};

/// The exit code and standard output of a run among the samples, whose last argument may be a file to write.
fn run(arguments: &str, output: Option<&Path>) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flowfront"));
    let done = command.current_dir(sample("")).args(arguments.split(' ')).args(output).output().unwrap();
    (done.status.code().unwrap(), String::from_utf8(done.stdout).unwrap())
}

/// Every stored field is still there, with the same type. Lists are compared where both have an entry.
fn assert_keeps(now: &Value, then: &Value, path: &str) {
    assert!(then.is_null() || discriminant(now) == discriminant(then), "{path} was {then} and is {now}");
    match (now, then) {
        (_, Value::Object(then)) => then.iter().for_each(|(key, then)| {
            assert_keeps(now.get(key).unwrap_or_else(|| panic!("{path} lost {key}")), then, &format!("{path}.{key}"));
        }),
        (Value::Array(now), Value::Array(then)) => now.iter().zip(then).for_each(|(a, b)| assert_keeps(a, b, path)),
        _ => {}
    }
}

#[test]
fn the_json_keeps_its_fields_and_values() {
    for (file, code, numbers, arguments) in [
        ("solve.json", 0, "/flows", "solve --config settings.toml --full"),
        ("solve.json", 0, "/values", "solve --weights 2,1 --limit co2=80 --newton direct --threads 1 --full"),
        ("front.json", 0, "/points/1", "front --objectives cost,co2 --full"),
        ("payoff.json", 0, "/nadir", "payoff"),
        ("verify.json", 0, "/values", "verify --flows flows.csv"),
        ("infeasible.json", 3, "/evidence/arcs", "solve --supply yard=7 --supply plant=-17"),
    ] {
        let (exit, output) = run(&format!("{arguments} arcs.csv --nodes nodes.csv --json"), None);
        let (now, then): (Value, Value) = (serde_json::from_str(&output).unwrap(), stored(file));
        assert_eq!((exit, &now["status"]), (code, &then["status"]), "{arguments}");
        assert_keeps(&now, &then, file);
        let list = |of: &Value| serde_json::from_value::<Vec<f64>>(of.pointer(numbers).unwrap().clone()).unwrap();
        assert_near(&list(&now), &list(&then));
    }
}

#[test]
fn tables_keep_their_columns_and_rows() {
    let folder = tempfile::tempdir().unwrap();
    for (file, arguments) in [("flows.csv", "solve network.xlsx --flows"), ("front.csv", "front network.xlsx --csv")] {
        let written = folder.path().join(file);
        assert_eq!(run(arguments, Some(&written)).0, 0);
        let [now, then] = [written, sample(file)].map(|path| read_to_string(path).unwrap());
        assert!(now.starts_with(then.lines().next().unwrap()), "{now}");
        assert_eq!(now.lines().count(), then.lines().count());
    }
}

#[test]
fn flags_keep_working_with_their_exit_codes() {
    for (code, arguments) in [
        (0, "solve network.min --weights 0.7,0.3 --reference 5,10 --rho 0.01 --normalize none --preconditioner tree"),
        (0, "solve network.min --method weighted-sum --vertex --gap 1e-7 --memory-limit 2GiB --set ipm.correctors=1"),
        (0, "solve network.min --order cost2,cost1 --supply 1=12 --imbalance keep-surplus --max-iterations 99"),
        (0, "solve network.tntp --trips trips.tntp --origin 1 --ignore-capacity --maximize length"),
        (0, "front cost.gr co2.gr --supply 1=1 --supply 3=-1 --points 5 --tolerance 0.01"),
        (0, "compare arcs.csv --nodes nodes.csv --two-way --column label=mode --delimiter comma --decimal point"),
        (0, "generate grid 100 --objectives 3 --seed 2"),
        (0, "config --config settings.toml"),
        (2, "solve network.min --weights 1,2,3"),
        (3, "solve network.min --limit cost2=50"),
        (4, "solve network.min --two-way --maximize cost1"),
        (5, "solve network.min --time-limit 0"),
    ] {
        assert_eq!(run(arguments, None).0, code, "{arguments}");
    }
}
