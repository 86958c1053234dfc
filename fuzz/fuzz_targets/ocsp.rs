#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| x509check_fuzz::ocsp(data));
