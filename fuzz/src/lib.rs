//! What the fuzz targets share. Run one from the repository's root, with its seeds:
//!
//! ```text
//! mkdir -p fuzz/corpus/table
//! cargo +nightly fuzz run table fuzz/corpus/table fuzz/seeds/table
//! ```

use std::path::Path;

use flowfront::Network;
use flowfront::io::{self, ReadOptions};

/// Keeps a network that is large but within the limits from counting as a finding.
pub fn options() -> ReadOptions {
    ReadOptions::default().memory_limit(1 << 20)
}

/// Reads `data` as a network. Whatever loads must be valid, and must survive being written and read.
pub fn check(data: &[u8], name: &str, options: &ReadOptions) {
    let Ok(io::Loaded { network, .. }) = io::read_from(data, name, options) else { return };
    if network.node_count() > 1000 {
        return;
    }
    let stored = serde_json::to_string(&network).unwrap();
    assert_eq!(serde_json::from_str::<Network>(&stored).unwrap(), network);

    let flows: Vec<f64> = (0..network.arc_count()).map(|arc| network.cost(arc, 0)).collect();
    let mut text = Vec::new();
    io::write_flows(&network, &flows, &mut text).unwrap();
    assert_eq!(io::read_flows_from(&text[..], "flows.csv", &network, &ReadOptions::default()).unwrap().flows, flows);
}

/// Calls `visit` with the path of a file that holds `data`.
pub fn with_file(data: &[u8], suffix: &str, visit: impl FnOnce(&Path)) {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().unwrap();
    std::fs::write(&file, data).unwrap();
    visit(file.path());
}
