//! A connection's session: whether a client may offer it, and how a server keeps it from resuming.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::{null, null_mut};

use super::certificate::HostCertificate;
use super::client::{Connection, X509_V_OK};
use super::functions::Opaque;
use super::{param, unlogged};
use crate::ffi::environment::{crls, settings};
use crate::ffi::pointer::bytes;
use crate::identity::log::Mode;
use crate::identity::settings::Settings;
use crate::preload::pending::NAME_ERRORS;
use crate::preload::{names, sessions};

/// TLS 1.3 and DTLS 1.3, where a session resumes only by a ticket.
const TICKET_ONLY_VERSIONS: [c_int; 2] = [0x0304, 0xfefc];

fn present_mark() -> Option<Vec<u8>> {
    sessions::mark(settings(), crls::edition(Mode::Hosted))
}

impl Connection {
    fn session(&self) -> Option<Opaque> {
        // SAFETY: the connection is live.
        Some(unsafe { (self.functions.SSL_get_session)(self.ssl) }).filter(|session| !session.is_null())
    }

    /// The certificate in the session, or NULL.
    pub fn peer(&self) -> Opaque {
        // SAFETY: the connection holds its session.
        self.session().map_or(null_mut(), |session| unsafe { (self.functions.SSL_SESSION_get0_peer)(session) })
    }

    fn is_resumed(&self) -> bool {
        // SAFETY: the connection is live.
        unsafe { (self.functions.SSL_session_reused)(self.ssl) == 1 }
    }

    /// Keeps the session whose peer is being verified from outliving the present rules and CRLs.
    /// A client notes them in a field that only servers use.
    pub fn bind_session(&self) {
        if !self.is_client() {
            self.retire_session();
        } else if let Some((session, mark)) = self.session().zip(present_mark()) {
            // SAFETY: the connection holds its session, which copies the bytes. Without them it is not offered.
            unsafe { (self.functions.SSL_SESSION_set1_ticket_appdata)(session, mark.as_ptr(), mark.len()) };
        }
    }

    /// A server has no say once libssl has found a session, so its own gets a context that no connection has.
    /// HAProxy's cache writes the context anew, so the session also gets no ID to be cached under.
    pub fn retire_session(&self) {
        const NO_CONTEXT: &[u8] = b"x509check: verify again";
        let Some(session) = self.session().filter(|_| sessions::retires_clients(settings())) else { return };
        let functions = self.functions;
        // SAFETY: the connection holds its session, which copies the bytes. One whose ID changes is in no cache yet.
        unsafe {
            (functions.SSL_SESSION_set1_id_context)(session, NO_CONTEXT.as_ptr(), NO_CONTEXT.len() as _);
            if TICKET_ONLY_VERSIONS.contains(&(functions.SSL_version)(self.ssl)) {
                (functions.SSL_set_num_tickets)(self.ssl, 0);
            } else if !self.is_resumed() {
                (functions.SSL_SESSION_set1_id)(session, NO_CONTEXT.as_ptr(), 0);
            }
        }
    }

    /// Whether `settings` accept the certificate of a client's session for this connection.
    fn has_fit_names(&self, settings: &Settings) -> bool {
        let host = self.host;
        // SAFETY: the connection holds its parameters and its session, and that its certificate.
        !sessions::checks_names(settings)
            || unsafe {
                let leaf = HostCertificate::new(host, self.peer());
                let wanted = param::wanted(host, (self.functions.SSL_get0_param)(self.ssl));
                let refusal = |kind| names::refusal(kind, settings, host.release, leaf.as_ref(), &wanted, self);
                NAME_ERRORS.map(refusal).iter().all(Option::is_none)
            }
    }

    /// A name proves nothing in a chain that failed while nobody enforced the result.
    fn has_unproven_chain(&self) -> bool {
        // SAFETY: the connection is live.
        let has_error = unsafe { (self.functions.SSL_get_verify_result)(self.ssl) } != X509_V_OK;
        has_error && self.verifies_peer() && sessions::needs_sound_chain(settings())
    }

    /// Whether the session has a certificate that the present rules and CRLs have not been held against.
    fn has_other_mark(&self) -> bool {
        let Some(session) = self.session().filter(|_| !self.peer().is_null()) else { return false };
        let (mut noted, mut length) = (null(), 0);
        // SAFETY: the connection holds its session, and that its data.
        unsafe {
            (self.functions.SSL_SESSION_get0_ticket_appdata)(session, &mut noted, &mut length);
            present_mark().is_some_and(|mark| bytes(noted, length) != Some(&mark))
        }
    }

    pub fn drop_unfit_session(&self) {
        let is_offering = self.is_client() && self.is_before_handshake() && self.session().is_some();
        if is_offering
            && sessions::is_enforced(settings())
            && (self.has_unproven_chain() || !self.has_fit_names(unlogged::settings()) || self.has_other_mark())
        {
            // SAFETY: the connection is live, and before its first message it may give up its session.
            unsafe { (self.functions.SSL_set_session)(self.ssl, null_mut()) };
        }
    }

    /// Only at the end of a handshake is it known that no verification will write the line.
    pub fn log_resumption(&self) {
        if !self.is_client() || !self.is_resumed() {
            return;
        }
        if sessions::is_enforced(settings()) || self.has_fit_names(unlogged::settings()) {
            self.has_fit_names(settings());
        } else {
            sessions::note_other_name(settings());
        }
    }
}
