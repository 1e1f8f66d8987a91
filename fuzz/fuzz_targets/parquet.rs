//! A Parquet file. Its seeds are in `tests/input/parquet`.
#![no_main]

use flowfront_fuzz::{check, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(data, "network.parquet", &options()));
