#![no_main]

use eva_fuzz::differential::{Subject, check};

libfuzzer_sys::fuzz_target!(|data: &[u8]| check(Subject::Language, data));
