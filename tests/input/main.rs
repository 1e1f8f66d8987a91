//! Making, reading and writing networks.

mod cells;
mod comments;
mod dimacs;
mod flows;
mod generate;
mod limits;
mod links;
mod matrices;
mod meanings;
mod network;
mod node_tables;
mod parquet;
mod properties;
mod rates;
mod screening;
mod slips;
mod spooling;
mod streaming;
mod tables;
mod tiers;
mod tntp;
mod workbooks;

use std::io::Write;
use std::path::PathBuf;

use flowfront::io::{Loaded, ReadOptions, read_from};
use flowfront::{Error, Network};

const INF: f64 = f64::INFINITY;

fn defaults() -> ReadOptions {
    ReadOptions::default()
}

fn load(name: &str, content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Loaded, Error> {
    read_from(content.as_ref(), name, options)
}

#[track_caller]
fn network(name: &str, content: impl AsRef<[u8]>) -> Network {
    load(name, content, &defaults()).unwrap().network
}

/// Asserts that a result is an error whose message has every one of the fragments.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, fragments: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(fragments.iter().all(|fragment| message.contains(fragment)), "{message:?} lacks one of {fragments:?}");
}

#[track_caller]
fn assert_noted(notes: &[String], fragment: &str) {
    assert!(notes.iter().any(|note| note.contains(fragment)), "{notes:?} lack {fragment:?}");
}

/// The values of the default solve.
#[track_caller]
fn optimum(network: &Network) -> Vec<f64> {
    let outcome = flowfront::solve(network, &flowfront::Settings::default()).unwrap();
    outcome
        .optimal()
        .expect("the network has an optimum")
        .values
        .iter()
        .map(|value| (value * 1e6).round() / 1e6)
        .collect()
}

/// Each arc as `from>to`.
fn lanes(network: &Network) -> Vec<String> {
    let ends = (0..network.arc_count()).map(|arc| network.ends(arc));
    ends.map(|(from, to)| format!("{}>{}", network.node_name(from), network.node_name(to))).collect()
}

fn supplies(network: &Network) -> Vec<f64> {
    (0..network.node_count()).map(|node| network.supply(node)).collect()
}

fn capacities(network: &Network) -> Vec<f64> {
    (0..network.arc_count()).map(|arc| network.bounds(arc).1).collect()
}

fn costs(network: &Network, objective: usize) -> Vec<f64> {
    (0..network.arc_count()).map(|arc| network.cost(arc, objective)).collect()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// One text in each of the forms that editors and archivers give any file.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("blank lines", text.replace('\n', " \n\n  \n").into()),
        ("title", format!("Spring plan\n\n{text}").into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        ("gzip padded with zeros", [gzip(front), vec![0; 9], gzip(back), vec![0; 70_000]].concat()),
        ("gzipped UTF-16", gzip(&utf16(&marked, u16::to_le_bytes))),
    ]
}

/// Files that last as long as this value.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }
}
