//! Networks that are solved from a temporary file.

use crate::support::{Desk, assert_has, assert_near};

#[test]
fn a_network_that_does_not_fit_is_solved_from_a_pipe() {
    let desk = Desk::new();
    desk.run(0, "generate dense 250000 --objectives 1 -o net.min");
    let held: Vec<f64> = serde_json::from_value(desk.json(0, "solve net.min")["values"].take()).unwrap();
    let said = desk.shell(0, "cat net.min | flowfront solve - --memory-limit 26MiB --json");
    assert_has(&said.err, &["The 250000 arcs are spooled"]);
    assert_near(said.json()["values"].take(), &held);
    assert_has(&desk.run(0, "export dimacs net.min --memory-limit 26MiB").out, &["p min 1000 250000"]);
}

#[test]
fn a_full_disk_names_its_folder() {
    let desk = Desk::new();
    desk.run(0, "generate dense 40000 -o net.min");
    let line = "mkdir small; trap '' XFSZ; ulimit -f 64; export TMPDIR=small; flowfront solve net.min --set sifting.spool=true";
    assert_has(&desk.shell(1, line).err, &["the temporary file in small", "sifting.spool_folder"]);
    assert!(desk.path("small").read_dir().unwrap().next().is_none());
}
