//! Outputs never harm a file, and a broken output is never a panic.

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Stdio;

use crate::support::{Desk, Said, assert_has};

#[test]
fn an_input_is_never_written_over_under_any_name() {
    let desk = Desk::new();
    let before = desk.read("pair.min");
    symlink("pair.min", desk.path("soft.csv")).unwrap();
    fs::hard_link(desk.path("pair.min"), desk.path("hard.csv")).unwrap();
    for output in ["pair.min", "config/../pair.min", "soft.csv", "hard.csv"] {
        assert_has(&desk.run(2, &format!("solve pair.min --flows {output}")).err, &["would write over the input"]);
    }
    desk.shell(2, "flowfront solve - --report pair.min < pair.min");
    desk.run(2, "solve pair.min --config config/paper.toml --flows config/paper.toml");
    assert_eq!(desk.read("pair.min"), before);
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let desk = Desk::new();
    symlink("new.csv", desk.path("dangling.csv")).unwrap();
    for flags in ["--flows new.csv --report ./new.csv", "--flows new.csv --report dangling.csv", "--flows - --json"] {
        assert_has(&desk.run(2, &format!("solve pair.min {flags}")).err, &["would write over"]);
    }
    assert!(!desk.path("new.csv").exists());
}

#[test]
fn outputs_are_checked_before_the_network_is_read() {
    let desk = Desk::new();
    for output in ["nowhere/flows.csv", "config", "new/"] {
        assert_has(&desk.run(2, &format!("solve missing.min --flows {output}")).err, &["--flows", output]);
    }
}

#[test]
fn a_replaced_file_keeps_its_link_and_permissions() {
    let desk = Desk::new();
    desk.write("old.csv", "old");
    fs::set_permissions(desk.path("old.csv"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("old.csv", desk.path("link.csv")).unwrap();
    assert_has(&desk.run(3, "solve narrow.min --flows link.csv").err, &["keeps its old content"]);
    assert_eq!(desk.read("old.csv"), "old");
    desk.run(0, "solve pair.min --flows link.csv");
    assert!(desk.path("link.csv").is_symlink());
    assert_has(&desk.read("old.csv"), &["from,to"]);
    assert_eq!(desk.path("old.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_the_summary() {
    let desk = Desk::new();
    desk.write("page.html", "old");
    let said = desk.shell(1, "trap '' XFSZ; ulimit -f 8; flowfront solve pair.min --report page.html");
    assert_has(&said.err, &["cannot write page.html"]);
    assert_has(&said.out, &["Optimal"]);
    assert_eq!(desk.read("page.html"), "old");
    assert!(!desk.shell(0, "ls -A").out.contains(".flowfront"));
}

#[test]
fn streams_are_written_and_never_replaced() {
    let desk = Desk::new();
    let piped = desk.run(0, "solve pair.min --flows /dev/stdout");
    assert_eq!(piped.out.lines().count(), 3);
    assert_has(&piped.err, &["Optimal"]);
    desk.shell(0, "echo first > log; flowfront solve pair.min --flows /dev/stdout >> log");
    assert_eq!(desk.read("log"), format!("first\n{}", piped.out));
    desk.shell(0, "mkfifo pipe; cat pipe > copy & flowfront solve pair.min --flows pipe; wait");
    assert_eq!(desk.read("copy"), piped.out);
    assert!(desk.path("pipe").metadata().unwrap().file_type().is_fifo());
    desk.run(0, "solve pair.min --flows /dev/null --report /dev/null");
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let desk = Desk::new();
    for arguments in ["generate grid 20000", "solve pair.min -v", "config", "completions bash", "export vlp pair.min"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = desk.command(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(Stdio::from(writer));
        Said::expecting(0, command.output().unwrap());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let desk = Desk::new();
    for line in
        ["solve pair.min --flows /dev/full", "solve pair.min --json > /dev/full", "generate grid 99 -o /dev/full"]
    {
        assert_has(&desk.shell(1, &format!("flowfront {line}")).err, &["cannot write"]);
    }
}
