#![no_main]

#[path = "../readers.rs"]
mod readers;

use readers::{describe, output};

libfuzzer_sys::fuzz_target!(|data: &[u8]| readers::show(data));
