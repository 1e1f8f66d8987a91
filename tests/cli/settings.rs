//! Flags beat the file, and the file beats the defaults.

use flowfront::Settings;

use crate::support::{Desk, assert_has, assert_near};

#[test]
fn flags_beat_set_which_beats_the_file() {
    let desk = Desk::new();
    desk.write("study.toml", "[ipm]\ngap = 1e-3\nmax_iterations = 50\ncorrectors = 1\n");
    let arguments =
        "config --config study.toml --gap 1e-5 --set ipm.gap=1e-4 --set ipm.max_iterations=60 --time-limit 2m";
    let Settings { ipm, run, .. } = Settings::from_toml(&desk.run(0, arguments).out).unwrap();
    assert_eq!((ipm.gap, ipm.max_iterations, ipm.correctors, run.time_limit), (1e-5, 60, 1, Some(120.0)));
}

#[test]
fn a_flag_replaces_what_the_file_chose_instead() {
    let desk = Desk::new();
    desk.write("list.toml", "[preferences]\nweight_list = [[1, 3], [1, 1]]\n");
    assert_near(desk.json(0, "solve pair.min --config list.toml --weights 3,1")["values"].clone(), &[15.0, 25.0]);
    desk.write("order.toml", "[preferences]\norder = [\"cost2\"]\nlimits = { cost1 = 28 }\n");
    let values = |flags: &str| desk.json(0, &format!("solve pair.min --config order.toml {flags}"))["values"].clone();
    assert_near(values(""), &[28.0, 12.0]);
    assert_near(values("--limit cost1=26"), &[26.0, 14.0]);
    assert_near(values("--method tchebycheff"), &[20.0, 20.0]);
}

#[test]
fn a_reference_may_be_negative() {
    let result = Desk::new().json(0, "solve pair.min --normalize none --reference -10,0");
    assert_near(result["values"].clone(), &[15.0, 25.0]);
}

#[test]
fn a_bad_value_is_a_usage_error_that_names_it() {
    let desk = Desk::new();
    let cases = [
        ("--weights 1,x", "--weights"),
        ("--weights -1,2", "weights"),
        ("--weights 1,2,3", "weights"),
        ("--rho -1", "--rho"),
        ("--threads -2", "--threads"),
        ("--time-limit soon", "--time-limit"),
        ("--memory-limit lots", "--memory-limit"),
        ("--memory-limit 1KiB", "memory"),
        ("--preconditioner best", "--preconditioner"),
        ("--set ipm.gapp=1", "gapp"),
        ("--limit cost1<=4", "NAME=VALUE"),
        ("--limit noise=4", "noise"),
        ("--supply 1=nan", "--supply"),
    ];
    desk.run(0, "generate grid 2000 -o net.min");
    for (flags, named) in cases {
        assert_has(&desk.run(2, &format!("solve net.min {flags}")).err, &[named]);
    }
}
