use std::io::{Read, repeat};

use flowfront::{Control, StopReason};

use crate::*;

#[test]
fn a_header_past_the_limits_is_refused() {
    for (text, cause) in [
        ("p min 10 1000000000000\n", "1000000000000 arcs"),
        ("p min 1e12 10\n", "1000000000000 nodes"),
        ("p min 99999999999999999999999 1\n", "nodes"),
        ("p min 90000000 1\n", "unused"),
        ("<NUMBER OF LINKS> 1000000000000\n", "1000000000000 arcs"),
        (&format!("p min 2 1\na 1 2 0 1{}\n", " 1".repeat(65)), "65 objectives"),
        (&format!("from,to{}\n", ",".repeat(20_000)), "cells"),
    ] {
        assert_refused(load("a", text, &defaults()), &[cause, "limit"]);
    }
    assert_refused(load("a", "p min 2 1000000000\na 1 2 0 1 1\n", &defaults()), &["ends after 1"]);
}

#[test]
fn an_endless_line_is_refused() {
    for name in ["a.min", "a.tntp", "a.csv"] {
        let endless = b"\n\n".chain(repeat(b'7'));
        assert_refused(
            read_from(endless, name, &defaults()),
            &[&format!("{name}:3"), "longer than the limit of 1 MiB"],
        );
    }
}

#[test]
fn a_compression_bomb_is_refused() {
    let line = format!("c{}\n", " ".repeat(1 << 16));
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(line.repeat(16).as_bytes()).unwrap();
    let bomb = encoder.finish().unwrap().repeat(1000);
    for name in ["a.min.gz", "a.csv.gz"] {
        assert_refused(load(name, &bomb, &defaults()), &["200 times"]);
    }
}

#[test]
fn the_memory_limit_is_checked_on_the_header() {
    let options = defaults().memory_limit(1 << 20);
    for text in ["p min 1000 1000000\n", "<NUMBER OF LINKS> 1000000\n", &"from,to,cost\n".repeat(50_000)] {
        assert!(matches!(load("a", text, &options), Err(Error::Memory { .. })));
    }
    assert!(load("a", "p min 2 1\na 1 2 0 1 1\n", &options).is_ok());
}

#[test]
fn an_interrupt_ends_an_endless_file() {
    struct Interrupting(Control, usize);
    impl Read for Interrupting {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.1 += buffer.len();
            if self.1 > 300_000 {
                self.0.interrupt();
            }
            repeat(b'\n').read(buffer)
        }
    }
    for name in ["a.min", "a.tntp", "a.csv"] {
        let control = Control::new();
        let result = read_from(Interrupting(control.clone(), 0), name, &defaults().control(control));
        assert!(matches!(result, Err(Error::Stopped(StopReason::Interrupt))), "{name}");
    }
}
