//! The marks by which TLS libraries show in a binary.

use std::os::unix::ffi::OsStrExt;

use crate::elf::Elf;
use crate::library;

/// libssl calls this for every handshake, so it is the hook that holds everywhere.
pub const VERIFY: &str = "X509_verify_cert";
/// Only libssl defines this, and whatever speaks TLS through it calls one of these.
pub const TLS_ENTRIES: [&str; 4] = ["SSL_new", "SSL_CTX_new", "SSL_CTX_new_ex", "BIO_new_ssl_connect"];

/// A function that every user of another library calls, and that library.
const OTHERS: [(&str, &str); 6] = [
    ("gnutls_init", "GnuTLS"),
    ("gnutls_x509_crt_check_hostname", "GnuTLS"),
    ("SSL_ImportFD", "NSS"),
    ("CERT_VerifyCertName", "NSS"),
    ("mbedtls_ssl_setup", "Mbed TLS"),
    ("wolfSSL_new", "wolfSSL"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Embedded {
    OpenSsl,
    Other(&'static str),
}

/// Finds the file and package names that these libraries keep for their messages, even when stripped.
pub fn embedded(bytes: &[u8]) -> Vec<Embedded> {
    let has = |text: &str, is_next: fn(&u8) -> bool| {
        memchr::memmem::find_iter(bytes, text).any(|at| bytes.get(at + text.len()).is_some_and(is_next))
    };
    let marks = [
        (Embedded::OpenSsl, has("/x509_vfy", |next| *next == b'.')),
        (Embedded::Other("Go's crypto/x509"), has("crypto/x509.", |next| *next == b'(')),
        (Embedded::Other("rustls"), has("/rustls-", u8::is_ascii_digit)),
    ];
    marks.into_iter().filter(|(_, found)| *found).map(|(stack, _)| stack).collect()
}

/// The other TLS libraries that this file calls.
pub fn others(elf: &Elf) -> Vec<&'static str> {
    let mut names: Vec<_> = OTHERS.iter().filter(|(function, _)| elf.uses(function)).map(|(_, name)| *name).collect();
    names.dedup();
    names
}

/// Whether the function tells OpenSSL which name to expect, or asks it about one.
pub fn checks_name(function: &str) -> bool {
    let setter = ["X509_VERIFY_PARAM_set1_", "X509_VERIFY_PARAM_add1_", "SSL_set1_", "SSL_add1_", "X509_check_"];
    let identities = ["host", "ip", "email", "dnsname", "rfc822", "smtputf8"];
    let subject = setter.iter().find_map(|prefix| function.strip_prefix(prefix));
    function == "SSL_dane_enable" || subject.is_some_and(|rest| identities.iter().any(|kind| rest.starts_with(kind)))
}

/// Whether the function gives a verdict on a certificate, which is then the library's to give.
pub fn judges_certificate(function: &str) -> bool {
    let name_checks = ["X509_check_host", "X509_check_email", "X509_check_ip", "X509_check_ip_asc", "x509check_match"];
    name_checks.contains(&function) || [VERIFY, "X509_STORE_CTX_verify"].contains(&function)
}

pub fn is_ours(elf: &Elf) -> bool {
    elf.defines(library::MARKER)
}

/// Whether this is libssl or libcrypto itself, of any release or fork, and not a file that bundles one.
pub fn is_openssl(elf: &Elf) -> bool {
    let soname = elf.soname.as_deref().unwrap_or_default().as_bytes();
    (soname.starts_with(b"libcrypto") && elf.defines(VERIFY))
        || (soname.starts_with(b"libssl") && elf.defines(TLS_ENTRIES[0]))
}
