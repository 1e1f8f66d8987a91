//! TNTP trip tables.
#![no_main]

use flowfront_fuzz::{check, options, with_file};

libfuzzer_sys::fuzz_target!(|data: &[u8]| with_file(data, ".tntp", |path| {
    for options in [options().origin("1"), options().rebalance(true)] {
        check(include_bytes!("../seeds/tntp/network"), "network.tntp", &options.trips(path));
    }
}));
