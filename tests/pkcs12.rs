//! The PKCS#12 reader, on files that the `openssl` command writes and on rewritten copies of them.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use x509check::cert::der::{self, OCTET_STRING, Reader, SEQUENCE};
use x509check::pkcs12::{Archive, Contents, Error, MAX_BYTES, MAX_ITERATIONS, decrypt_key};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("pkcs12");
    std::fs::create_dir_all(&folder).unwrap();
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=a -keyout key -out cert";
    assert!(Command::new("openssl").args(request.split(' ')).current_dir(&folder).output().unwrap().status.success());
    folder
});

fn openssl(arguments: &str) -> Vec<u8> {
    let output = Command::new("openssl").args(arguments.split_whitespace()).current_dir(&*FOLDER).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn export(password: &str, options: &str) -> Vec<u8> {
    openssl(&format!("pkcs12 -export -in cert -inkey key -name né€ -passout pass:{password} {options}"))
}

fn open(file: &[u8], password: &str) -> Result<Contents, Error> {
    Archive::parse_prefix(file)?.0.open(password.as_bytes())
}

fn assert_whole(file: &[u8], password: &str, form: &str) {
    static CERTIFICATE: LazyLock<Vec<u8>> = LazyLock::new(|| openssl("x509 -in cert -outform DER"));
    static KEY: LazyLock<Vec<u8>> = LazyLock::new(|| openssl("pkcs8 -topk8 -nocrypt -in key -outform DER"));
    let contents = open(file, password).unwrap_or_else(|error| panic!("{form}: {error}"));
    let ([certificate], [key]) = (&contents.certificates[..], &contents.keys[..]) else { panic!("{form}") };
    assert_eq!((certificate.value.der(), &key.value[..]), (&CERTIFICATE[..], &KEY[..]), "{form}");
    assert_eq!(certificate.friendly_name.as_deref(), Some("né€"), "{form}");
    assert!(key.local_key_id.is_some() && key.local_key_id == certificate.local_key_id, "{form}");
}

#[test]
fn every_scheme_opens_with_its_password_and_no_other() {
    let forms = [
        "",
        "-legacy",
        "-legacy -certpbe PBE-SHA1-RC2-128 -keypbe PBE-SHA1-2DES -nomaciter",
        "-certpbe aes-128-cbc -keypbe aes-192-cbc -macalg sha512",
        "-certpbe des-ede3-cbc -macalg sha384",
        "-certpbe NONE -keypbe NONE -macalg sha224",
    ];
    for (form, password) in forms.into_iter().flat_map(|form| [(form, ""), (form, "pä😀ss")]) {
        let file = export(password, form);
        assert_whole(&file, password, form);
        assert_eq!(open(&file, "other").err(), Some(Error::WrongPassword), "{form}");
        assert_eq!(open(&file, password).unwrap().uses_rc2, form.contains("legacy"), "{form}");
    }
}

#[test]
fn without_a_mac_only_decryption_tells_the_password() {
    let (archive, _) = Archive::parse_prefix(&export("a", "-nomac")).unwrap();
    assert_whole(archive.der(), "a", "no MAC");
    assert_eq!(archive.verify_mac(Some(b"a")), Err(Error::MacAbsent));
    assert_eq!(archive.open(b"b").err(), Some(Error::Undecryptable));
    assert_eq!(archive.open_without_keys(b"b").map(|found| (found.certificates.len(), found.unread_keys)), Ok((1, 1)));
}

fn safes_of(file: &[u8]) -> &[u8] {
    let mut fields = Reader::new(file).sequence().unwrap();
    let mut info = fields.integer().and_then(|_| fields.sequence()).unwrap();
    info.oid().and_then(|_| info.explicit(0, |data| data.value(OCTET_STRING))).unwrap().unwrap()
}

fn identifier(digits: &str, parameters: &[&[u8]]) -> Vec<u8> {
    let oid = der::encode(der::OID, &[&x509check::cert::oid::from_digits(digits).unwrap()]);
    der::encode(SEQUENCE, &[&oid, &parameters.concat()])
}

fn assemble(safes: &[u8], mac: &[u8]) -> Vec<u8> {
    let data = der::encode(der::constructed(0), &[&der::encode(OCTET_STRING, &[safes])]);
    der::encode(SEQUENCE, &[b"\x02\x01\x03", &identifier("1.2.840.113549.1.7.1", &[&data]), mac])
}

/// With the salt "salt".
fn mac_data(algorithm: &[u8], tag: &[u8], iterations: &[u8]) -> Vec<u8> {
    let digest = der::encode(SEQUENCE, &[algorithm, &der::encode(OCTET_STRING, &[tag])]);
    der::encode(SEQUENCE, &[&digest, b"\x04\x04salt", &der::encode(der::INTEGER, &[iterations])])
}

/// HMAC-SHA-256 under the key that `openssl kdf` derives in two iterations.
fn tag(safes: &[u8], derivation: &str) -> Vec<u8> {
    let key = openssl(&format!("kdf -binary -kdfopt digest:SHA256 -kdfopt salt:salt -kdfopt iter:2 {derivation}"));
    aws_lc_rs::hmac::sign(&aws_lc_rs::hmac::Key::new(aws_lc_rs::hmac::HMAC_SHA256, &key), safes).as_ref().to_vec()
}

const SHA256: &str = "2.16.840.1.101.3.4.2.1";

fn with_mac(safes: &[u8], wide_password: &str) -> Vec<u8> {
    let tag = tag(safes, &format!("-keylen 32 -kdfopt id:3 -kdfopt {wide_password} PKCS12KDF"));
    assemble(safes, &mac_data(&identifier(SHA256, &[]), &tag, &[2]))
}

#[test]
fn other_spellings_of_a_password_open_too() {
    let plain = export("", "-certpbe NONE -keypbe NONE");
    let absent = with_mac(safes_of(&plain), "pass:");
    assert_whole(&absent, "", "an absent password");
    for (file, right, wrong) in [(absent, None, Some(&b""[..])), (plain.clone(), Some(&b""[..]), None)] {
        let (archive, _) = Archive::parse_prefix(&file).unwrap();
        assert_eq!((archive.verify_mac(right), archive.verify_mac(wrong)), (Ok(()), Err(Error::WrongPassword)));
    }
    assert_whole(&with_mac(safes_of(&plain), "hexpass:00c300a40000"), "ä", "UTF-8 widened byte by byte");
}

#[test]
fn pbmac1_needs_a_long_key() {
    let file = export("a", "");
    let with_key_of = |length: u8| {
        let function = identifier("1.2.840.113549.2.9", &[]);
        let parameters = der::encode(SEQUENCE, &[b"\x04\x04salt\x02\x01\x02\x02\x01", &[length], &function]);
        let parameters = der::encode(SEQUENCE, &[&identifier("1.2.840.113549.1.5.12", &[&parameters]), &function]);
        let tag = tag(safes_of(&file), &format!("-keylen {length} -kdfopt pass:a PBKDF2"));
        assemble(safes_of(&file), &mac_data(&identifier("1.2.840.113549.1.5.14", &[&parameters]), &tag, &[1]))
    };
    assert_whole(&with_key_of(32), "a", "PBMAC1");
    assert_eq!(open(&with_key_of(32), "b").err(), Some(Error::WrongPassword));
    assert_eq!(open(&with_key_of(1), "a").err(), Some(Error::Malformed(der::Error::InvalidValue)));
}

/// Indefinite lengths throughout, and long strings in pieces.
fn as_ber(encoding: &[u8]) -> Vec<u8> {
    let rewrite = |element: der::Element| {
        let inner = match element.tag {
            tag if tag & der::CONSTRUCTED != 0 => as_ber(element.value),
            OCTET_STRING | 0x80 if element.value.len() > 100 => {
                element.value.chunks(100).flat_map(|piece| der::encode(OCTET_STRING, &[piece])).collect()
            }
            _ => return element.raw.to_vec(),
        };
        [&[element.tag | der::CONSTRUCTED, 0x80], &inner[..], &[0, 0]].concat()
    };
    Reader::new(encoding).checked_items(Reader::element).flat_map(rewrite).collect()
}

#[test]
fn ber_is_read_at_both_levels() {
    let file = as_ber(&with_mac(&as_ber(safes_of(&export("a", ""))), "hexpass:00610000"));
    assert_whole(&file, "a", "BER");
    assert_eq!(Archive::parse_prefix(&[&file[..], b"more"].concat()).unwrap().1, file.len());
}

#[test]
fn no_change_to_what_the_mac_covers_goes_unnoticed() {
    let file = export("a", "-certpbe NONE -keypbe NONE -nomaciter");
    let start = safes_of(&file).as_ptr().addr() - file.as_ptr().addr();
    for at in 0..file.len() {
        assert!(open(&file[..at], "a").is_err());
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        let result = open(&damaged, "a").err();
        assert!(!(start..start + safes_of(&file).len()).contains(&at) || result == Some(Error::WrongPassword));
    }
    let no_tag = assemble(safes_of(&file), &mac_data(&identifier(SHA256, &[]), &[], &[1]));
    assert_eq!(open(&no_tag, "a").err(), Some(Error::WrongPassword));
}

#[test]
fn work_and_size_are_limited() {
    let asking = |count: &[u8]| open(&assemble(b"\x30\0", &mac_data(&identifier(SHA256, &[]), &[], count)), "").err();
    assert_eq!(asking(&(MAX_ITERATIONS + 1).to_be_bytes()), Some(Error::TooCostly));
    assert_eq!(asking(&[1; 20]), Some(Error::TooCostly));
    for count in [0, 0xff] {
        assert_eq!(asking(&[count]), Some(Error::Malformed(der::Error::InvalidValue)));
    }
    let too_large = Some(Error::Malformed(der::Error::TooLarge));
    assert_eq!(open(b"\x30\x84\x01\x00\x00\x01", "").err(), too_large);
    assert_eq!(
        open(&[&b"\x30\x80"[..], &der::encode(OCTET_STRING, &[&vec![0; MAX_BYTES]])].concat(), "").err(),
        too_large
    );
}

#[test]
fn a_cipher_that_we_lack_is_named() {
    let error = open(&export("a", "-legacy -certpbe PBE-SHA1-RC4-128"), "a").err().unwrap();
    assert!(matches!(&error, Error::Unsupported(oid) if oid.ends_with(&[1, 12, 1, 1])), "{error}");
}

#[test]
fn a_key_decrypts_on_its_own() {
    let plain = openssl("pkcs8 -topk8 -nocrypt -in key -outform DER");
    for scheme in ["-v1 PBE-SHA1-3DES", "-v2 aes-128-cbc -v2prf hmacWithSHA1"] {
        let encrypted = openssl(&format!("pkcs8 -topk8 -in key -outform DER -passout pass:a {scheme}"));
        assert_eq!(decrypt_key(&encrypted, b"a").unwrap()[..], plain);
        assert_eq!(decrypt_key(&encrypted, b"b").err(), Some(Error::Undecryptable));
    }
}
