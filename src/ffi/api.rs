//! Our own API, `x509check.h`. It is the same in every mode.

#![expect(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_uchar, c_void};
use std::ptr::{self, NonNull};

use libc::size_t;

use super::environment::settings;
use super::pointer::{boxed, bytes, contain, counted_text};
use super::standalone::x509::context::X509_STORE_CTX;
use super::standalone::x509::verify::explanation;
use crate::explain::NameReport;
use crate::identity::peer::PeerKind;
use crate::identity::{Mismatch, Policy};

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
    report: NameReport,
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
    let text = text.map(super::name_check::without_nul);
    let decide = || NameReport::new(settings(), der.unwrap_or_default(), kind, text, policy);
    contain(ptr::null_mut(), || boxed(x509check_result { report: decide() }))
}

/// Frees a result and every string that was read from it.
pub extern "C-unwind" fn x509check_result_free(result: Option<Box<x509check_result>>) {
    drop(result);
}

/// The certificate's name that matched, or NULL if none did.
/// Like every string here, it is UTF-8 with unprintable characters escaped.
pub extern "C-unwind" fn x509check_result_matched(result: Option<&x509check_result>) -> *const c_char {
    result.and_then(|result| result.report.verdict.as_ref().ok()).map_or(ptr::null(), |name| name.as_ptr())
}

/// X509CHECK_REASON_NONE for a match, else the most telling reason.
pub extern "C-unwind" fn x509check_result_reason(result: Option<&x509check_result>) -> c_int {
    let reason =
        result.map_or(Some(Mismatch::MalformedReference), |result| result.report.verdict.as_ref().err().copied());
    reason.map_or(X509CHECK_REASON_NONE, Mismatch::number)
}

/// One sentence on the whole result. Never NULL.
pub extern "C-unwind" fn x509check_result_sentence(result: Option<&x509check_result>) -> *const c_char {
    result.map_or(c"the kind or the policy is unknown", |result| &result.report.sentence).as_ptr()
}

/// How many names the certificate presents.
pub extern "C-unwind" fn x509check_result_count(result: Option<&x509check_result>) -> size_t {
    result.map_or(0, |result| result.report.count())
}

/// A presented name with its kind, such as "DNS:*.example.com"; NULL past the last.
pub extern "C-unwind" fn x509check_presented_name(result: Option<&x509check_result>, index: size_t) -> *const c_char {
    contain(None, || result?.report.texts(index)).map_or(ptr::null(), |[name, _]| name.as_ptr())
}

/// Why that name does not match; X509CHECK_REASON_NONE if it does, and -1 past the last.
pub extern "C-unwind" fn x509check_presented_reason(result: Option<&x509check_result>, index: size_t) -> c_int {
    let outcome = result.and_then(|result| result.report.outcome(index));
    outcome.map_or(-1, |outcome| outcome.err().map_or(X509CHECK_REASON_NONE, Mismatch::number))
}

/// The same as a sentence; NULL past the last.
pub extern "C-unwind" fn x509check_presented_sentence(
    result: Option<&x509check_result>,
    index: size_t,
) -> *const c_char {
    contain(None, || result?.report.texts(index)).map_or(ptr::null(), |[_, sentence]| sentence.as_ptr())
}

/// The stable name of a reason, as the log writes it; NULL if there is no such reason.
pub extern "C-unwind" fn x509check_reason_name(reason: c_int) -> *const c_char {
    let name = Mismatch::ALL.iter().find(|known| known.number() == reason).map(|known| known.rule());
    name.or((reason == X509CHECK_REASON_NONE).then_some(c"none")).map_or(ptr::null(), CStr::as_ptr)
}

/// Explains the error of `context`, an X509_STORE_CTX: which certificate, what was found, what was
/// needed, and what to do. Call it after X509_verify_cert, or in a verify callback, while the store
/// and the certificates are still there. The text is lines of UTF-8, safe to print.
/// Free it with x509check_text_free. It is NULL if the context has no error.
pub unsafe extern "C-unwind" fn x509check_explain(context: *mut c_void) -> *mut c_char {
    let text = contain(None, || {
        // SAFETY: the caller passes a live context, ours or a host's.
        unsafe {
            X509_STORE_CTX::if_ours(NonNull::new(context)?).map_or_else(|| super::hosted::explain(context), explanation)
        }
    });
    text.and_then(|text| CString::new(text).ok()).map_or(ptr::null_mut(), CString::into_raw)
}

/// Frees the text of x509check_explain. NULL is fine.
pub unsafe extern "C-unwind" fn x509check_text_free(text: *mut c_char) {
    // SAFETY: the caller gives up a text that came from `CString::into_raw`.
    drop(NonNull::new(text).map(|text| unsafe { CString::from_raw(text.as_ptr()) }));
}

/// The library's version, such as "0.1.0".
pub extern "C-unwind" fn x509check_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
