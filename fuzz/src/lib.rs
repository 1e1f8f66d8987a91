//! What the fuzz targets share. Run one from the repository's root, with its seeds:
//!
//! ```text
//! mkdir -p fuzz/corpus/table
//! cargo fuzz run --sanitizer none table fuzz/corpus/table fuzz/seeds/table -- -rss_limit_mb=1024 -dict=fuzz/words.dict
//! ```

use std::path::Path;

use flowfront::io::{self, ReadOptions};
use flowfront::{Network, Settings};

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

    text.clear();
    if io::write_finite_dimacs(&network, &mut text).is_ok() && network.node_rules().next().is_none() {
        let read = io::read_from(&text[..], "network.min", &ReadOptions::default()).unwrap().network;
        assert!((0..network.arc_count()).all(|arc| read.bounds(arc) == network.bounds(arc)));
    }
    if network.node_rules().next().is_some() && network.node_count() + network.arc_count() < 20 {
        let mut settings = Settings::default();
        settings.run.threads = 1;
        flowfront::report::solution_text(&network, &flowfront::solve(&network, &settings).unwrap());
    }
}

/// The data as `N` files, cut where it has the ASCII file separator. Those past its end are empty.
pub fn files<const N: usize>(data: &[u8]) -> [&[u8]; N] {
    let mut parts = data.splitn(N, |&byte| byte == 0x1c);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// Calls `visit` with the path of a file that holds `data`.
pub fn with_file(data: &[u8], suffix: &str, visit: impl FnOnce(&Path)) {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().unwrap();
    std::fs::write(&file, data).unwrap();
    visit(file.path());
}
