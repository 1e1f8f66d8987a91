//! TNTP networks.
#![no_main]

use flowfront_fuzz::{check, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(data, "network.tntp", &options()));
