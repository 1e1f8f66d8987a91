//! Limits and Ctrl-C. The runs that wait for input would never end by themselves.

use std::io::Write;
use std::process::{Child, Stdio};

use crate::support::{Desk, Said, assert_has};

/// A solve that is reading standard input, which stays open.
fn blocked_on_input(desk: &Desk, flags: &str) -> Child {
    let mut command = desk.command(&format!("solve - --json --flows flows.csv {flags}"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn assert_stops(mut child: Child, reason: &str) {
    let _open = child.stdin.take();
    let result = Said::expecting(5, child.wait_with_output().unwrap()).json();
    assert_eq!([&result["status"], &result["reason"]], ["stopped", reason]);
}

#[test]
fn the_time_limit_ends_a_blocked_read() {
    let desk = Desk::new();
    assert_stops(blocked_on_input(&desk, "--time-limit 0.1"), "time");
    assert!(!desk.path("flows.csv").exists());
}

#[test]
fn ctrl_c_and_sigterm_end_a_blocked_read() {
    let desk = Desk::new();
    for signal in ["INT", "TERM"] {
        let mut child = blocked_on_input(&desk, "");
        // More than a pipe holds, so the child is reading by the time this returns.
        child.stdin.as_mut().unwrap().write_all("c a comment\n".repeat(100_000).as_bytes()).unwrap();
        desk.shell(0, &format!("kill -{signal} {}", child.id()));
        assert_stops(child, "interrupt");
    }
}

#[test]
fn the_time_limit_ends_a_write_that_nobody_reads() {
    Desk::new().shell(5, "mkfifo pipe; flowfront solve pair.min --flows pipe --time-limit 0.2");
}

#[test]
fn the_flag_sets_an_iteration_limit_of_any_value() {
    let (desk, crawling) = (Desk::new(), "solve pair.min --set ipm.step=plain --set ipm.centring=0.97");
    assert_eq!(desk.json(0, crawling)["iterations"], 200);
    assert_eq!(desk.json(5, &format!("{crawling} --max-iterations 200"))["iterations"], 200);
}

#[test]
fn a_stopped_solve_writes_its_best_point() {
    let desk = Desk::new();
    desk.run(0, "generate grid 2000 -o net.min");
    let stopped = "solve net.min --normalize none --reference 0,0 --max-iterations 2";
    let result = desk.json(5, &format!("{stopped} --flows flows.csv --report page.html"));
    assert_eq!([&result["status"], &result["reason"]], ["stopped", "iterations"]);
    assert!(desk.column("flows.csv", "flow").iter().any(|&flow| flow > 0.0));
    assert_has(&desk.read("page.html"), &["iteration limit"]);
    assert_has(&desk.run(5, stopped).out, &["Stopped", "not proved optimal"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_is_a_memory_limit() {
    let desk = Desk::new();
    desk.run(0, "generate transport 600000 -o net.min");
    let unsifted = "ulimit -v 80000; flowfront solve net.min --threads 2 --set sifting.enabled=false";
    assert_has(&desk.shell(2, unsifted).err, &["needs about", "MiB"]);
}
