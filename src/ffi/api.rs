//! Our own API, `x509check.h`. It works on DER bytes, so it is the same in every mode.

use std::ffi::{CStr, CString, c_char, c_int, c_uchar};
use std::ptr;
use std::sync::OnceLock;

use libc::size_t;

use super::environment::settings;
use super::pointer::{boxed, bytes, contain, counted_text};
use crate::cert::Certificate;
use crate::identity::explain::{Finding, explain_any};
use crate::identity::log::{Mode, Outcome};
use crate::identity::peer::{Peer, PeerKind};
use crate::identity::{Mismatch, Policy, Reference, Rules};

/// The peer is a host name or an IP address. A trailing dot, Unicode, brackets and a zone are fine.
pub const X509CHECK_HOST: c_int = 1;
/// The peer is a mailbox, perhaps an international one.
pub const X509CHECK_MAILBOX: c_int = 2;
/// The peer is a URI, such as a SPIFFE ID. Only the scheme and the host ignore case.
pub const X509CHECK_URI: c_int = 3;
/// The peer is a service: `_imaps.example.com` or `_imaps._tcp.example.com`.
pub const X509CHECK_SRV: c_int = 4;

/// OpenSSL's rules with no flags.
pub const X509CHECK_POLICY_COMPAT: c_int = 0;
/// No subject fallback, and only whole-label wildcards.
pub const X509CHECK_POLICY_RFC9525: c_int = 1;
/// Also no wildcard directly over a public suffix.
pub const X509CHECK_POLICY_WEBPKI: c_int = 2;

/// The reason code of a match.
pub const X509CHECK_REASON_NONE: c_int = 0;

pub struct x509check_result {
    verdict: Result<CString, Mismatch>,
    sentence: CString,
    peer: Option<Peer>,
    /// Which of the peer's references the findings are about.
    spelling: usize,
    /// Each with its text and sentence, once they are asked for.
    findings: Vec<(Finding, OnceLock<Box<[CString; 2]>>)>,
}

/// Text from the explanation is escaped, so it has no NUL.
fn c_string(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_default()
}

impl x509check_result {
    fn refusal(reason: Mismatch, peer: Option<&[u8]>) -> Self {
        settings().log_event(Mode::Api, Outcome::Refuse, "input", peer, reason.rule_text());
        Self {
            verdict: Err(reason),
            sentence: c_string(reason.summary()),
            peer: None,
            spelling: 0,
            findings: Vec::new(),
        }
    }

    fn decide(certificate: &Certificate, peer: Peer, policy: Policy) -> Self {
        let (settings, references, rules) = (settings(), peer.references(), Rules::from_policy(policy));
        let decision = settings.decide(Mode::Api, certificate, &references, rules);
        let enforced = if settings.audit { rules } else { rules.narrowed(settings.policy) };
        let (spelling, explanation) = explain_any(certificate, &references, enforced);
        let reference = references[spelling];
        let (verdict, sentence) = match (decision, &explanation.verdict) {
            (Ok(name), _) => (Ok(c_string(reference.show(&name))), explanation.sentence(reference)),
            (Err(reason @ Mismatch::InvalidSettings), _) | (Err(reason), Ok(_)) => {
                (Err(reason), reason.summary().to_owned())
            }
            (Err(_), Err(reason)) => (Err(*reason), explanation.sentence(reference)),
        };
        let findings = explanation.findings.into_iter().map(|finding| (finding, OnceLock::new())).collect();
        Self { verdict, sentence: c_string(sentence), peer: Some(peer), spelling, findings }
    }

    fn texts(&self, index: usize) -> Option<&[CString; 2]> {
        let (finding, texts) = self.findings.get(index)?;
        let reference: Reference = self.peer.as_ref()?.references()[self.spelling];
        let name = || format!("{}:{}", finding.source.label(), finding.text());
        Some(texts.get_or_init(|| Box::new([c_string(name()), c_string(finding.sentence(reference))])))
    }
}

/// Checks whether the DER certificate is good for `peer`, a UTF-8 name of the given `kind`.
/// It checks names only: verify the chain as well. A `peer_len` of 0 means a C string.
/// X509CHECK_POLICY in the environment can narrow `policy`, never widen it.
/// Free the result with x509check_result_free. It is NULL only if `kind` or `policy` is
/// unknown, and every function below reads NULL as "no match".
pub unsafe extern "C-unwind" fn x509check_match(
    der: *const c_uchar,
    der_len: size_t,
    kind: c_int,
    peer: *const c_char,
    peer_len: size_t,
    policy: c_int,
) -> *mut x509check_result {
    // SAFETY: the caller passes readable memory of the stated lengths.
    let (der, text) = unsafe { (bytes(der, der_len), counted_text(peer, peer_len)) };
    let kind = match kind {
        X509CHECK_HOST => PeerKind::Host,
        X509CHECK_MAILBOX => PeerKind::Mailbox,
        X509CHECK_URI => PeerKind::Uri,
        X509CHECK_SRV => PeerKind::Srv,
        _ => return ptr::null_mut(),
    };
    let policy = match policy {
        X509CHECK_POLICY_COMPAT => Policy::Compat,
        X509CHECK_POLICY_RFC9525 => Policy::Rfc9525,
        X509CHECK_POLICY_WEBPKI => Policy::WebPki,
        _ => return ptr::null_mut(),
    };
    contain(ptr::null_mut(), || {
        let peer = Peer::parse(kind, super::name_check::without_nul(text.unwrap_or_default()));
        boxed(match (Certificate::parse(der.unwrap_or_default()), peer) {
            (Ok(certificate), Ok(peer)) => x509check_result::decide(&certificate, peer, policy),
            (Err(_), _) => x509check_result::refusal(Mismatch::MalformedCertificate, text),
            (_, Err(reason)) => x509check_result::refusal(reason, text),
        })
    })
}

/// Frees a result and every string that was read from it.
pub extern "C-unwind" fn x509check_result_free(result: Option<Box<x509check_result>>) {
    drop(result);
}

/// The certificate's name that matched, or NULL if none did.
/// Like every string here, it is UTF-8 with unprintable characters escaped.
pub extern "C-unwind" fn x509check_result_matched(result: Option<&x509check_result>) -> *const c_char {
    result.and_then(|result| result.verdict.as_ref().ok()).map_or(ptr::null(), |name| name.as_ptr())
}

/// X509CHECK_REASON_NONE for a match, else the most telling reason.
pub extern "C-unwind" fn x509check_result_reason(result: Option<&x509check_result>) -> c_int {
    let reason = result.map_or(Some(Mismatch::MalformedReference), |result| result.verdict.as_ref().err().copied());
    reason.map_or(X509CHECK_REASON_NONE, Mismatch::number)
}

/// One sentence on the whole result. Never NULL.
pub extern "C-unwind" fn x509check_result_sentence(result: Option<&x509check_result>) -> *const c_char {
    result.map_or(c"the kind or the policy is unknown", |result| &result.sentence).as_ptr()
}

/// How many names the certificate presents.
pub extern "C-unwind" fn x509check_result_count(result: Option<&x509check_result>) -> size_t {
    result.map_or(0, |result| result.findings.len())
}

/// A presented name with its kind, such as "DNS:*.example.com"; NULL past the last.
pub extern "C-unwind" fn x509check_presented_name(result: Option<&x509check_result>, index: size_t) -> *const c_char {
    contain(None, || result?.texts(index)).map_or(ptr::null(), |[name, _]| name.as_ptr())
}

/// Why that name does not match; X509CHECK_REASON_NONE if it does, and -1 past the last.
pub extern "C-unwind" fn x509check_presented_reason(result: Option<&x509check_result>, index: size_t) -> c_int {
    let finding = result.and_then(|result| result.findings.get(index));
    finding.map_or(-1, |(finding, _)| finding.outcome.err().map_or(X509CHECK_REASON_NONE, Mismatch::number))
}

/// The same as a sentence; NULL past the last.
pub extern "C-unwind" fn x509check_presented_sentence(
    result: Option<&x509check_result>,
    index: size_t,
) -> *const c_char {
    contain(None, || result?.texts(index)).map_or(ptr::null(), |[_, sentence]| sentence.as_ptr())
}

/// The stable name of a reason, as the log writes it; NULL if there is no such reason.
pub extern "C-unwind" fn x509check_reason_name(reason: c_int) -> *const c_char {
    let name = Mismatch::ALL.iter().find(|known| known.number() == reason).map(|known| known.rule());
    name.or((reason == X509CHECK_REASON_NONE).then_some(c"none")).map_or(ptr::null(), CStr::as_ptr)
}

/// The library's version, such as "0.1.0".
pub extern "C-unwind" fn x509check_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
