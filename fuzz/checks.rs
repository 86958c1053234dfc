//! What must hold for any input. The fuzz targets and `tests/fuzz_corpus.rs` both run these.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex};

use x509check::cert::{Certificate, Crl, der, pem};
use x509check::identity::explain::explain;
use x509check::identity::settings::Settings;
use x509check::identity::{Mismatch, Policy, Reference, Rules, check, ip};
use x509check::ocsp::{self, http};
use x509check::verify::{Event, Observer, Params, Request, Store, VerifyFlags, verify};

/// Overrides every error, so that the later checks see the input too.
struct Forgiving;

impl Observer for Forgiving {
    fn observe(&mut self, _: &Event) -> bool {
        true
    }
}

/// The input is a leaf, and then any number of issuers and CRLs.
pub fn certificate(data: &[u8]) {
    let (mut certificates, mut crls, mut rest) = (Vec::new(), Vec::new(), data);
    while let Ok((certificate, used)) = Certificate::parse_prefix(rest) {
        assert_eq!(Certificate::parse(certificate.der()).expect("its own encoding").der(), certificate.der());
        assert!(!certificate.subject().display().chars().any(char::is_control));
        certificates.push(Arc::new(certificate));
        rest = &rest[used..];
    }
    while let Ok((crl, used)) = Crl::parse_prefix(rest) {
        crls.push(Arc::new(crl));
        rest = &rest[used..];
    }
    let Some((leaf, untrusted)) = certificates.split_first() else { return };
    let store = Store::default();
    untrusted.last().into_iter().for_each(|anchor| store.add_certificate(anchor.clone()));
    let mut params = Params::standard();
    params.set_time(1_800_000_000);
    params.add_flags(VerifyFlags::from_bits_retain(0x70ac | (rest.first().copied().map_or(0, u64::from) << 4)));
    let settings = &Settings { policy: Policy::WebPki, ..Settings::default() };
    let request = Request { leaf, untrusted, crls: &crls, trust: &store, params: &params, settings, client: None };
    assert_eq!(verify(request, &mut Forgiving).chain.certificates[0], *leaf);
}

pub fn crl(data: &[u8]) {
    let Ok((crl, used)) = Crl::parse_prefix(data) else { return };
    assert_eq!(Crl::parse_prefix(crl.der()).expect("its own encoding").0.der(), crl.der());
    for serial in [&[1], &[2], &data[used..]] {
        let entry = crl.find(crl.canonical_issuer(), der::Integer(serial));
        assert!(entry.is_none_or(|entry| entry.serial.0 == serial));
    }
}

pub fn pem(mut data: &[u8]) {
    while let Ok(Some(block)) = pem::read_block(&mut data) {
        let again = pem::read_block(&mut pem::encode("X", &block.data).as_bytes());
        assert_eq!(again.expect("its own encoding").expect("a block").data, block.data);
    }
}

/// The strict grammar is the standard library's, and the loose one only adds to it.
pub fn ip_text(data: &[u8]) {
    let strict = ip::parse(data, ip::Grammar::Strict);
    let loose = ip::parse(data, ip::Grammar::Loose);
    assert!(strict.is_none() || strict == loose);
    assert!(loose.is_none() || ip::looks_like_address(data));
    if let Some(standard) = str::from_utf8(data).ok().and_then(|text| text.parse().ok()) {
        assert_eq!(strict, Some(standard));
    }
}

/// The input is tried as a request, a response, a URL, and an HTTP reply, whole and byte by byte.
pub fn ocsp(data: &[u8]) {
    if let Ok((request, _)) = ocsp::Request::parse_prefix(data) {
        assert!(
            ocsp::Request::parse_prefix(&request.to_der()).is_ok_and(|(again, _)| again.to_der() == request.to_der())
        );
    }
    if let Some(response) = ocsp::Response::parse(data).ok().and_then(|response| response.basic().ok()) {
        assert!(ocsp::signer::check_authority(&response, &[]).is_err());
        let signer = ocsp::signer::find(&response, response.certificates());
        assert!(signer.is_none() || response.signed().is_ok());
    }
    if let Ok(url) = http::Url::parse(data) {
        let request = http::Outgoing::new(http::Method::Get, &url.target());
        assert!(request.is_err() || !url.target().contains(&b'\n'));
    }
    let reply = |piece_size: usize| {
        let mut reader = http::ReplyReader::new(http::Expectations::default());
        data.chunks(piece_size).chain([&[][..]]).find_map(|piece| reader.push(piece).transpose())?.ok()
    };
    assert_eq!(reply(1), reply(data.len().max(1)));
}

/// No suite is chosen twice.
#[cfg(feature = "tls")]
pub fn cipher_string(data: &[u8]) {
    let lists =
        [x509check::tls::parse_cipher_list(data).map(|list| list.suites), x509check::tls::parse_ciphersuites(data)];
    for suites in lists.into_iter().flatten() {
        assert!(suites.iter().enumerate().all(|(index, suite)| !suites[..index].contains(suite)));
    }
}

/// A message that is cut short is no ClientHello.
#[cfg(feature = "tls")]
pub fn client_hello(data: &[u8]) {
    if x509check::tls::ClientHello::parse(data).is_some() {
        assert!(x509check::tls::ClientHello::parse(&data[..data.len() - 1]).is_none());
    }
}

/// The input is a kind, flags, a length, that much reference, and a certificate.
/// With `ORACLE` naming the program built from `oracle.c`, OpenSSL must answer alike.
pub fn matcher(data: &[u8]) {
    let [kind, flags, length, rest @ ..] = data else { return };
    let Some((name @ [_, ..], encoding)) = rest.split_at_checked(usize::from(*length)) else { return };
    let Ok((certificate, _)) = Certificate::parse_prefix(encoding) else { return };
    let reference = [Reference::Dns(name), Reference::Mail(name), Reference::Ip(name)][usize::from(kind % 3)];
    let rules = Rules::from_flags(u32::from(*flags));
    let verdict = check(&certificate, reference, rules);

    let explanation = explain(&certificate, reference, rules);
    assert!(!explanation.sentence(reference).chars().any(char::is_control));
    assert!(verdict.is_err() || explanation.findings.iter().any(|finding| finding.outcome.is_ok()));
    assert!(verdict.is_ok() || check(&certificate, reference, rules.narrowed(Policy::Rfc9525)).is_err());

    let ours = match verdict {
        Ok(_) => 1,
        Err(Mismatch::MalformedReference) => return,
        Err(Mismatch::UnreadableName) => -1,
        Err(_) => 0,
    };
    assert!(ask_openssl(data).is_none_or(|theirs| theirs == ours), "we said {ours}");
}

/// OpenSSL runs in a process of its own, which keeps this crate free of unsafe code.
fn ask_openssl(request: &[u8]) -> Option<i8> {
    static ORACLE: LazyLock<Option<Mutex<Child>>> = LazyLock::new(|| {
        let mut command = Command::new(std::env::var_os("ORACLE")?);
        Some(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the oracle starts").into())
    });
    let mut oracle = ORACLE.as_ref()?.lock().expect("no earlier panic");
    let framed = [&u16::try_from(request.len()).ok()?.to_le_bytes(), request].concat();
    oracle.stdin.as_mut()?.write_all(&framed).expect("the oracle listens");
    let mut answer = [0];
    oracle.stdout.as_mut()?.read_exact(&mut answer).expect("the oracle answers");
    Some(answer[0].cast_signed())
}
