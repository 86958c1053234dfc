use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use x509check::cert::{der, pem};

use super::{pkcs7, read};

const PEM: &str = include_str!("../../../../examples/sample.pem");

fn sample() -> Vec<u8> {
    pem::read_block(&mut PEM.as_bytes()).unwrap().unwrap().data
}

/// Every form holds the sample, once.
fn forms() -> Vec<(&'static str, Vec<u8>)> {
    let wide = |unit: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{PEM}").encode_utf16().flat_map(unit).collect();
    let signed_data =
        [&b"\x02\x01\x01\x31\x00\x30\x00"[..], &der::encode(der::constructed(0), &[&sample()]), b"\x31\x00"];
    let (kind, signed_data) = (der::encode(der::OID, &[pkcs7::SIGNED_DATA]), der::encode(der::SEQUENCE, &signed_data));
    let p7b = der::encode(der::SEQUENCE, &[&kind, &der::encode(der::constructed(0), &[&signed_data])]);
    vec![
        ("PEM", PEM.into()),
        ("DER", sample()),
        ("DER and a newline", [&sample()[..], b"\n"].concat()),
        ("CRLF", PEM.replace('\n', "\r\n").into()),
        ("CR", PEM.replace('\n', "\r").into()),
        ("a BOM", format!("\u{feff}{PEM}").into()),
        ("UTF-16LE", wide(u16::to_le_bytes, "\u{feff}")),
        ("UTF-16BE", wide(u16::to_be_bytes, "\u{feff}")),
        ("UTF-16 with no mark", wide(u16::to_le_bytes, "")),
        ("indented", format!("certificate: |\n{PEM}").replace('\n', "\n \t\u{a0}").into()),
        ("double-spaced", PEM.replace('\n', "\n\n").into()),
        ("on one line", PEM.replace('\n', " ").into()),
        ("in JSON", serde_json::json!({ "certificate": PEM }).to_string().into()),
        ("a key first", (pem::encode("PRIVATE KEY", b"key") + PEM).into()),
        ("after one that is commented out", format!("#{}\n{PEM}", PEM.replace('\n', "\n#")).into()),
        ("base64 of DER", base64_simd::STANDARD.encode_to_string(sample()).into()),
        ("base64 of PEM", base64_simd::STANDARD.encode_to_string(PEM).into()),
        ("PKCS#7 as PEM", pem::encode("PKCS7", &p7b).into()),
        ("PKCS#7 labelled as a certificate", pem::encode(pem::CERTIFICATE, &p7b).into()),
        ("PKCS#7 of indefinite length", [&b"\x30\x80"[..], &kind, b"\xa0\x80", &signed_data, &[0; 4]].concat()),
        ("PKCS#7", p7b),
    ]
}

#[test]
fn every_form_gives_the_same_certificate() {
    for (form, bytes) in forms() {
        let contents = read(&bytes).unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(contents.certificates.iter().map(|found| found.der()).collect::<Vec<_>>(), [sample()], "{form}");
    }
}

#[test]
fn a_damaged_block_is_not_passed_over_for_the_next() {
    let cases = [
        (PEM.replacen("MII", "M?I", 1), "not valid base64"),
        (PEM.replace("-----END CERTIFICATE-----", ""), "no matching END line"),
        (PEM.replace("-----BEGIN", "----BEGIN"), "no BEGIN line"),
        (PEM.replace("-----BEGIN", "#-----BEGIN"), "no BEGIN line"),
        (PEM.replace("-----BEGIN", "x-----BEGIN"), "text in front"),
        (pem::encode(pem::CERTIFICATE, &sample()[..100]), "cut short"),
        (pem::encode(pem::CERTIFICATE, b"\x30\x05\x02\x01\x01\x04\x00"), "this is a private key"),
    ];
    for (damaged, cause) in cases {
        let error = read((damaged + PEM).as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error} does not say {cause}");
    }
}

#[test]
fn pem_inside_damaged_der_is_not_read() {
    assert!(read(&[b"\x30\x82\xff\xff\n", PEM.as_bytes()].concat()).is_err());
}

/// A good file with a few stretches replaced by noise or by pieces of syntax.
fn damaged_file() -> impl Strategy<Value = Vec<u8>> {
    let pieces: &[&[u8]] = &[b"", b"-----", b"-----BEGIN ", b"-----END ", b"\n", b"\x30\x80", b"\0\0", b"\x30\x84\xff"];
    let insertion = prop_oneof![select(pieces).prop_map(Vec::from), prop::collection::vec(any::<u8>(), 0..4)];
    let edits = prop::collection::vec((any::<Index>(), prop_oneof![0..3usize, 0..2000usize], insertion), 0..4);
    (select(forms()), edits).prop_map(|((_, mut bytes), edits)| {
        for (place, length, insertion) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), insertion);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(Config { cases: 10_000, rng_seed: RngSeed::Fixed(5280), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_file_panics_or_gets_a_control_character_into_the_message(
        bytes in prop_oneof![9 => damaged_file(), 1 => any::<Vec<u8>>()]
    ) {
        let message = read(&bytes).map_or_else(|error| error, |contents| contents.instead_of("a certificate"));
        prop_assert!(!message.is_empty() && !message.contains(char::is_control));
    }
}
