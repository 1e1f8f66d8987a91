//! Node tables and coordinate files.
#![no_main]

use flowfront_fuzz::{check, options, with_file};

libfuzzer_sys::fuzz_target!(|data: &[u8]| with_file(data, "", |path| {
    check(include_bytes!("../seeds/tntp/network"), "network.tntp", &options().nodes(path));
    check(include_bytes!("../seeds/table/commas"), "network.csv", &options().nodes(path));
}));
