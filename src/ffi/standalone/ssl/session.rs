//! `SSL_SESSION`: what it tells, and its encodings.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{self, PasswordCallback, decode, encode, parse_block, read_pem};
use crate::tls::session::{Facts, Session};

const PEM_LABEL: &str = "SSL SESSION PARAMETERS";

fn facts(session: Option<&SSL_SESSION>) -> Option<&Facts> {
    session.map(|session| &session.session.facts)
}

/// # Safety
/// `*reuse` is NULL or a reference that the caller owns.
unsafe fn deliver(session: Session, reuse: Option<&mut *mut SSL_SESSION>) -> *mut SSL_SESSION {
    let session = hand_over(SSL_SESSION::new(session));
    // SAFETY: the caller's promise.
    drop(reuse.map(|place| unsafe { Released::from_raw(std::mem::replace(place, session)) }));
    session
}

/// The format is this library's own. A client's session can be resumed only in the process that wrote it.
pub unsafe extern "C-unwind" fn i2d_SSL_SESSION(
    session: Option<&SSL_SESSION>,
    out: Option<&mut *mut c_uchar>,
) -> c_int {
    // SAFETY: the caller passes NULL, or room for the encoding.
    session.map_or(0, |session| guard(0, || unsafe { encode(&session.session.encode(), out) }))
}

/// It refuses a session that is damaged, or that another library wrote.
pub unsafe extern "C-unwind" fn d2i_SSL_SESSION(
    reuse: Option<&mut *mut SSL_SESSION>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut SSL_SESSION {
    // SAFETY: the caller passes input of that length, and NULL or a session of its own to replace.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, Session::decode)?, reuse)) })
}

pub extern "C-unwind" fn PEM_write_bio_SSL_SESSION(bio: Ptr<BIO>, session: Option<&SSL_SESSION>) -> c_int {
    guard(0, || codec::write(bio.need()?, Some(PEM_LABEL), &session.need()?.session.encode()))
}

pub unsafe extern "C-unwind" fn PEM_read_bio_SSL_SESSION(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut SSL_SESSION>,
    _callback: PasswordCallback,
    _argument: *mut c_void,
) -> *mut SSL_SESSION {
    guard(null_mut(), || {
        let session =
            parse_block(&read_pem(bio.need()?, PEM_LABEL, |block| block.label == PEM_LABEL)?, Session::decode)?;
        // SAFETY: the caller passes NULL or a session of its own to replace.
        Ok(unsafe { deliver(session, reuse) })
    })
}

/// It leaves out the secrets.
pub extern "C-unwind" fn SSL_SESSION_print(bio: Ptr<BIO>, session: Option<&SSL_SESSION>) -> c_int {
    guard(0, || bio.need()?.write_all(session.need()?.session.describe().as_bytes()).map(|()| 1))
}

/// The copy has no ex_data. A TLS 1.3 ticket is used once, by whichever copy comes first.
pub extern "C-unwind" fn SSL_SESSION_dup(session: Option<&SSL_SESSION>) -> *mut SSL_SESSION {
    guard(null_mut(), || Ok(hand_over(SSL_SESSION::new(session.need()?.session.duplicate()))))
}

pub extern "C-unwind" fn SSL_SESSION_up_ref(session: Ptr<SSL_SESSION>) -> c_int {
    session.up_ref()
}

pub extern "C-unwind" fn SSL_SESSION_free(session: Released<SSL_SESSION>) {
    drop(session);
}

pub extern "C-unwind" fn SSL_SESSION_is_resumable(session: Option<&SSL_SESSION>) -> c_int {
    session.is_some_and(|session| session.session.is_resumable()).into()
}

pub extern "C-unwind" fn SSL_SESSION_get_id(session: Option<&SSL_SESSION>, mut length: Out<c_uint>) -> *const c_uchar {
    length.set(facts(session).map_or(0, |facts| facts.id.len() as c_uint));
    facts(session).map_or(null(), |facts| facts.id.as_ptr())
}

pub extern "C-unwind" fn SSL_SESSION_get0_peer(session: Ptr<SSL_SESSION>) -> *mut X509 {
    lend_arc(facts(session.get()).and_then(|facts| facts.peer.chain.first()))
}

pub extern "C-unwind" fn SSL_SESSION_get0_cipher(session: Option<&SSL_SESSION>) -> *const SSL_CIPHER {
    facts(session).map_or(null(), |facts| facts.suite)
}

pub extern "C-unwind" fn SSL_SESSION_get_protocol_version(session: Option<&SSL_SESSION>) -> c_int {
    facts(session).map_or(0, |facts| facts.suite.version() as c_int)
}

pub extern "C-unwind" fn SSL_SESSION_get0_hostname(session: Option<&SSL_SESSION>) -> *const c_char {
    facts(session).and_then(|facts| facts.server_name.as_deref()).map_or(null(), CStr::as_ptr)
}

pub extern "C-unwind" fn SSL_SESSION_has_ticket(session: Option<&SSL_SESSION>) -> c_int {
    facts(session).is_some_and(|facts| facts.ticket_lifetime.is_some()).into()
}

pub extern "C-unwind" fn SSL_SESSION_get_ticket_lifetime_hint(session: Option<&SSL_SESSION>) -> c_ulong {
    facts(session).and_then(|facts| facts.ticket_lifetime).map_or(0, c_ulong::from)
}

pub extern "C-unwind" fn SSL_SESSION_get_time(session: Option<&SSL_SESSION>) -> c_long {
    session.map_or(0, |session| session.session.time())
}

pub extern "C-unwind" fn SSL_SESSION_set_time(session: Ptr<SSL_SESSION>, time: c_long) -> c_long {
    session.get().inspect(|session| session.session.set_time(time)).map_or(0, |_| time)
}

pub extern "C-unwind" fn SSL_SESSION_get_timeout(session: Option<&SSL_SESSION>) -> c_long {
    session.map_or(0, |session| session.session.timeout())
}

pub extern "C-unwind" fn SSL_SESSION_set_timeout(session: Ptr<SSL_SESSION>, seconds: c_long) -> c_long {
    session.get().filter(|_| seconds >= 0).inspect(|session| session.session.set_timeout(seconds)).is_some().into()
}

pub extern "C-unwind" fn SSL_SESSION_set_ex_data(session: Ptr<SSL_SESSION>, index: c_int, value: *mut c_void) -> c_int {
    session.get().map_or(0, |session| session.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_SESSION_get_ex_data(session: Option<&SSL_SESSION>, index: c_int) -> *mut c_void {
    session.map_or(null_mut(), |session| session.ex_data.get(index))
}
