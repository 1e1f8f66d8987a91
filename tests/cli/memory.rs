//! Runs under the system's limits, which solve or are refused, and never abort.

use crate::support::{Desk, assert_has};

#[test]
fn a_limit_on_data_is_a_memory_limit() {
    let desk = Desk::new();
    desk.run(0, "generate transport 300000 -o net.min");
    let unsifted = desk.shell(2, "ulimit -d 30000; flowfront solve net.min --set sifting.enabled=false");
    assert_has(&unsifted.err, &["needs about", "limit is 29 MiB"]);
    assert_has(&desk.shell(0, "ulimit -d 40000; flowfront solve net.min").out, &["Optimal"]);
    assert_has(&desk.shell(0, "ulimit -d 40000; flowfront solve pair.min").out, &["Optimal"]);
    assert_has(&desk.shell(2, "ulimit -d 3000; flowfront solve pair.min").err, &["memory", "ulimit -d"]);
}

#[test]
fn threads_leave_room_for_the_work() {
    let desk = Desk::new();
    desk.run(0, "generate grid 5000 -o net.min");
    for limit in ["-v 150000", "-d 100000"] {
        let said = desk.shell(0, &format!("ulimit {limit}; flowfront solve net.min --threads 200"));
        assert_has(&said.out, &["Optimal"]);
        assert_has(&said.err, &["of 200 threads"]);
        let said = desk.shell(0, &format!("ulimit {limit}; export RAYON_NUM_THREADS=200; flowfront solve net.min"));
        assert_has(&said.out, &["Optimal"]);
    }
}

#[cfg(target_env = "gnu")]
#[test]
fn an_allocation_that_no_estimate_foresaw_ends_with_a_message() {
    let desk = Desk::new();
    desk.run(0, "generate transport 300000 -o net.min");
    let said = desk.shell(2, "ulimit -d 25000; flowfront solve net.min --memory-limit 9GiB --flows flows.csv");
    assert_has(&said.err, &["more memory than the system allows"]);
    assert!(!desk.path("flows.csv").exists());
}

/// Windows cannot replace a file that is open. Here, open files show against the limit on their number.
#[test]
fn old_outputs_are_not_kept_open() {
    let desk = Desk::new();
    let weights: Vec<String> = (1..=30).map(|weight| format!("[1, {weight}]")).collect();
    desk.write("study.toml", &format!("[preferences]\nweight_list = [{}]\n", weights.join(", ")));
    (1..=30).for_each(|number| desk.write(&format!("flows-{number}.csv"), "old"));
    desk.shell(0, "ulimit -n 20; flowfront solve pair.min --config study.toml --flows flows.csv");
    assert_has(&desk.read("flows-30.csv"), &["from,to,flow"]);
}
