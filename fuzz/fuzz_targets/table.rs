//! Arc tables and matrices, and the detection of formats and encodings.
#![no_main]

use flowfront_fuzz::{check, files, options, with_file};

libfuzzer_sys::fuzz_target!(|data: &[u8]| match files(data) {
    [table, []] => check(table, "network", &options()),
    [matrix, further] => with_file(further, ".csv", |path| check(matrix, "cost", &options().gr(path))),
});
