//! Keys, signatures and validity periods.

use super::case::Case;
use super::failure::Account;
use super::words;
use crate::cert::Certificate;
use crate::cert::key::PublicKey;
use crate::cert::time::Time;
use crate::verify::refusal::Strength;
use crate::verify::{VerifyError, signature};

pub(super) const USE_COMMON_ALGORITHM: &str =
    "use certificates with RSA of 2048 bits or more, or ECDSA on P-256 or P-384, and SHA-256 or better";

pub(super) fn unusable(case: Case, holder: &Certificate) -> Account {
    let why = match holder.public_key() {
        Some(PublicKey::Ec { .. }) => "is not a point on that curve, or the curve is one that this library lacks",
        Some(PublicKey::Dsa { .. }) => "has no DSA issuer to take them from",
        _ => "is malformed or of a kind that this library lacks",
    };
    let whose = if holder == case.certificate() {
        "its key".to_owned()
    } else {
        format!("the key of {}", words::title(holder))
    };
    Account::new(format!("{whose}, {}, {why}", words::key(holder)), USE_COMMON_ALGORITHM)
}

pub(super) fn explicit_curve(case: Case) -> Account {
    Account::new(
        "its key spells out the curve's parameters, where RFC 5480 wants the curve's name",
        case.reissue("for the same key with a named curve, which `openssl ec -param_enc named_curve` writes"),
    )
}

pub(super) fn weak_key(case: Case, Strength { level, bits }: Strength) -> Account {
    let enough = [
        (80, "RSA of 1024 bits"),
        (112, "RSA of 2048 bits or P-256"),
        (128, "RSA of 3072 bits or P-256"),
        (192, "P-384"),
    ];
    let enough = enough.iter().find(|step| bits <= step.0).map_or("P-521", |step| step.1);
    Account::new(
        format!(
            "its key is {}, and security level {level} needs {bits} bits of security, as from {enough}",
            words::key(case.certificate())
        ),
        case.reissue("for a new, stronger key"),
    )
}

pub(super) fn weak_signature(case: Case, Strength { level, bits }: Strength) -> Account {
    let hash = match bits {
        ..=128 => "SHA-256",
        129..=192 => "SHA-384",
        _ => "SHA-512",
    };
    Account::new(
        format!(
            "it is signed with {}, and security level {level} needs {bits} bits of security, as from {hash}",
            words::signature(case.certificate())
        ),
        case.reissue(&format!("with {hash} or better; its key can stay")),
    )
}

/// The two algorithms of a certificate in which they differ.
pub(super) fn two_algorithms(certificate: &Certificate) -> Option<String> {
    let outer = certificate.signed()?.algorithm;
    let differ = |inner| if inner == outer.oid { ", with other parameters" } else { "" };
    let inner = certificate.inner_algorithm().filter(|inner| *inner != outer)?;
    Some(format!(
        "its signed part names {}, and its signature {}{}",
        words::algorithm(inner),
        words::algorithm(outer),
        differ(inner.oid)
    ))
}

pub(super) fn bad_signature(subject: &Certificate, issuer: &Certificate) -> Account {
    if let Some(detail) = two_algorithms(subject) {
        return Account::new(detail, "get an unaltered copy of the certificate, or have it reissued");
    }
    let (algorithm, key, name) = (words::signature(subject), words::key(issuer), words::title(issuer));
    let pair = subject.inner_algorithm().zip(issuer.public_key());
    if pair.is_none_or(|(algorithm, key)| signature::lacks(algorithm, key)) {
        let detail =
            format!("it is signed with {algorithm} by {name}, whose key is {key}, and this library cannot check that");
        return Account::new(detail, USE_COMMON_ALGORITHM);
    }
    Account::new(
        format!(
            "its signature, with {algorithm}, was not made by the key of {name} ({key}), or it was altered afterwards"
        ),
        "if the CA was made again under the same name, trust the one that signed this, or have it reissued by the new one",
    )
}

pub(super) fn malformed_time(field: &str, time: Time) -> String {
    format!(
        "{field} is written \"{}\", where RFC 5280 wants a real date as YYMMDDHHMMSSZ or YYYYMMDDHHMMSSZ",
        words::text(time.text)
    )
}

/// The date, and how far it is from `now`.
pub(super) fn beside(time: Time, now: i64) -> String {
    let distance = time.seconds().unwrap_or(now).saturating_sub(now);
    let side = if distance > 0 { "after" } else { "before" };
    format!(
        "{}, {} {side} the time of the check ({})",
        words::date(time),
        words::span(distance.saturating_abs()),
        words::moment(now)
    )
}

pub(super) fn validity(case: Case, error: VerifyError, now: i64) -> Account {
    let (start, end) = (case.certificate().not_before(), case.certificate().not_after());
    match error {
        VerifyError::CERT_NOT_YET_VALID => Account::new(
            format!("it starts at {}", beside(start, now)),
            "check the clock of this machine and that of the issuer, or wait until then",
        ),
        VerifyError::CERT_HAS_EXPIRED => Account::new(
            format!("it ended at {}", beside(end, now)),
            match (case.is_leaf(), case.is_in_store()) {
                (true, _) => {
                    "renew it, and reload the program that presents it; if it should be current, check this machine's clock"
                }
                (false, true) => "update the trusted CAs: replace this one with its successor",
                (false, false) => {
                    "whoever presents the chain should send the CA's current certificate in place of this one"
                }
            },
        ),
        VerifyError::ERROR_IN_CERT_NOT_BEFORE_FIELD => {
            Account::new(malformed_time("its start", start), case.reissue("with such a date"))
        }
        _ => Account::new(malformed_time("its end", end), case.reissue("with such a date")),
    }
}
