//! How a certificate is named in JSON.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use x509check::cert::Certificate;
use x509check::cert::time::Time;
use x509check::explain::words::moment;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `None` if the time is malformed.
pub fn date(time: Time) -> Option<String> {
    time.seconds().map(moment)
}

pub fn fingerprint(certificate: &Certificate) -> String {
    hex(&Sha256::digest(certificate.der()))
}

pub fn certificate(certificate: &Certificate) -> Value {
    json!({
        "subject": certificate.subject().display(),
        "issuer": certificate.issuer().display(),
        "serial": hex(certificate.serial().0),
        "not_before": date(certificate.not_before()),
        "not_after": date(certificate.not_after()),
        "sha256": fingerprint(certificate),
    })
}
