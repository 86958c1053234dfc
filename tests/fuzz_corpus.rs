//! Runs the inputs that fuzzing has kept through the fuzz targets' checks.

#[path = "../fuzz/checks.rs"]
mod checks;
#[path = "../fuzz/readers.rs"]
mod readers;

use readers::{describe, output};

macro_rules! replay {
    ($module:ident: $($target:ident),*) => {$(
        #[test]
        fn $target() {
            let corpus = include_str!(concat!("../fuzz/corpus/", stringify!($target), ".b64"));
            assert!(!corpus.is_empty());
            for line in corpus.lines() {
                $module::$target(&base64_simd::STANDARD.decode_to_vec(line).unwrap());
            }
        }
    )*};
}

replay!(readers: pkcs12, show, starttls, server_address, download);
replay!(checks: certificate, crl, pem, ip_text, matcher, ocsp);
#[cfg(feature = "tls")]
replay!(checks: cipher_string, client_hello);
