//! Flow tables.
#![no_main]

use std::sync::LazyLock;

use flowfront::Network;
use flowfront::io::{read_flows_from, read_from};
use flowfront_fuzz::options;

static NETWORK: LazyLock<Network> =
    LazyLock::new(|| read_from(&include_bytes!("../seeds/table/commas")[..], "arcs.csv", &options()).unwrap().network);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(loaded) = read_flows_from(data, "flows.csv", &NETWORK, &options()) {
        assert_eq!(loaded.flows.len(), NETWORK.arc_count());
        assert!(loaded.flows.iter().all(|flow| flow.is_finite()));
    }
});
