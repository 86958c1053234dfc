//! Runs the inputs that fuzzing has kept through the fuzz targets' checks.

#[path = "../fuzz/checks.rs"]
mod checks;

macro_rules! replay {
    ($($target:ident),*) => {$(
        #[test]
        fn $target() {
            let corpus = include_str!(concat!("../fuzz/corpus/", stringify!($target), ".b64"));
            assert!(!corpus.is_empty());
            for line in corpus.lines() {
                checks::$target(&base64_simd::STANDARD.decode_to_vec(line).unwrap());
            }
        }
    )*};
}

replay!(certificate, crl, pem, ip_text, matcher, ocsp);
#[cfg(feature = "tls")]
replay!(cipher_string, client_hello);
