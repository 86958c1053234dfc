//! Answers a connection's questions from an `SSL` and the application's callbacks.

use std::cell::Cell;
use std::io::{self, ErrorKind};

use super::prelude::*;
use super::{alpn, authorities, cipher_list, client_hello, credential_callbacks, credentials, dh, info, peer};
use super::{session_cache, staple, store_context, tickets, transport, verify};
use crate::ffi::standalone::crypto::bio::{self, is_retry};
use crate::ffi::standalone::crypto::error_queue::ERR_clear_error;
use crate::tls::application::{Event, Transport};
use crate::tls::config::{Config, IoSettings, VerifyMode};
use crate::tls::credential::{Chain, Credential};
use crate::tls::message::CertificateRequest;
use crate::tls::session::ticket::{OpenedTicket, Sealer};
use crate::tls::session::{Peer, Scrutiny, Session};
use crate::tls::{Application, Failure, Stop};

pub struct Program<'a> {
    ssl: &'a SSL,
    /// Why the BIO last failed.
    pub system_error: Cell<Option<c_int>>,
}

impl<'a> Program<'a> {
    pub fn new(ssl: &'a SSL) -> Self {
        Self { ssl, system_error: None.into() }
    }

    /// To a connection, every reason for a retry is `WouldBlock`.
    fn note<T>(&self, result: io::Result<T>) -> io::Result<T> {
        self.system_error.set(result.as_ref().err().and_then(io::Error::raw_os_error));
        result.map_err(|error| if is_retry(&error) { ErrorKind::WouldBlock.into() } else { error })
    }
}

impl Transport for Program<'_> {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.note(transport::read(self.ssl, buffer))
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.note(transport::write(self.ssl, data))
    }

    fn flush(&self) -> io::Result<()> {
        self.note(transport::flush(self.ssl))
    }
}

impl Application for Program<'_> {
    fn config(&self) -> Config {
        let (ssl, first) = (self.ssl, &self.ssl.first_context);
        let mut config = ssl.settings().config.clone();
        cipher_list::inherit(ssl, &mut config);
        if first.method.version != 0 {
            (config.min_version, config.max_version) = (first.method.version, first.method.version);
        }
        config.server_name = ssl.state().server_name.as_ref().map(|name| name.as_bytes().to_vec());
        config.dh_on_request = ssl.settings().dh_callback.is_some();
        config.logs_keys = ssl.callbacks().key_log.is_some();
        config.session_timeout = first.settings().config.session_timeout;
        config.caches_sessions = first.resources().cache_mode & SSL_SESS_CACHE_SERVER != 0;
        config
    }

    fn io_settings(&self) -> IoSettings {
        let settings = self.ssl.settings();
        IoSettings { options: settings.config.options, traces: settings.message_callback.0.is_some(), ..settings.io }
    }

    fn verify_mode(&self) -> VerifyMode {
        self.ssl.settings().config.verify_mode
    }

    fn credentials(&self) -> Vec<Credential> {
        credentials::complete(self.ssl)
    }

    fn scrutiny(&self) -> Scrutiny {
        verify::scrutiny(self.ssl)
    }

    fn verify(&self, chain: &Chain) -> Result<Peer, Stop> {
        verify::judge(self.ssl, chain)
    }

    fn trusts(&self, chain: &Chain) -> bool {
        store_context::is_trusted(self.ssl, chain)
    }

    fn notify(&self, event: &Event) {
        let ssl = self.ssl;
        match event {
            Event::Started => {
                info::report(ssl, SSL_CB_HANDSHAKE_START, 1);
                session_cache::start(ssl);
                staple::start(ssl);
                verify::note_if_unverified(ssl);
            }
            Event::Entered => ERR_clear_error(),
            Event::Step => info::report_in_role(ssl, SSL_CB_LOOP, 1),
            Event::Established { peer, resumed } => {
                if *resumed {
                    peer::show(ssl, peer);
                }
                session_cache::count_success(ssl, *resumed);
            }
            Event::Done => info::report(ssl, SSL_CB_HANDSHAKE_DONE, 1),
            Event::Left { is_complete } => info::report_in_role(ssl, SSL_CB_EXIT, if *is_complete { 1 } else { -1 }),
            Event::Alert(direction, level, alert) => info::report_alert(ssl, *direction, *level, *alert),
            Event::Trace(direction, what, bytes) => info::trace(ssl, *direction, *what, bytes),
            Event::Secret(line) => info::log_secret(ssl, line),
            Event::Session(session, origin) => session_cache::receive(ssl, session, *origin),
            Event::SessionLost => session_cache::lose(ssl),
        }
    }

    fn stopped(&self, stop: &Stop) {
        match stop {
            Stop::Read(error) | Stop::Write(error) => match error.kind() {
                _ if error.raw_os_error().is_some() => {}
                ErrorKind::WouldBlock | ErrorKind::UnexpectedEof | ErrorKind::WriteZero => {}
                ErrorKind::NotConnected => Fault::from(SSL_R_BIO_NOT_SET).raise(),
                _ => bio::fault(error).raise(),
            },
            Stop::Failed(failure) => Fault::from(failure.clone()).raise(),
            Stop::Misuse(misuse) => Fault::from(*misuse).raise(),
            Stop::Paused(_) | Stop::Closed => {}
        }
    }

    fn prepare_credentials(&self, request: Option<&CertificateRequest>) -> Result<(), Stop> {
        request.inspect(|request| authorities::show_requested(self.ssl, &request.authorities));
        credential_callbacks::prepare(self.ssl)
    }

    fn offered_session(&self) -> Option<Arc<Session>> {
        self.ssl.state().session.as_ref().map(|offered| offered.session.clone())
    }

    fn check_staple(&self, staple: &[u8]) -> Result<(), Failure> {
        staple::check(self.ssl, staple)
    }

    fn supply_credential(&self) -> Result<(), Stop> {
        credential_callbacks::supply(self.ssl)
    }

    fn inspect_hello(&self, message: &[u8]) -> Result<(), Stop> {
        client_hello::inspect(self.ssl, message)
    }

    fn greet(&self) -> Result<(), Failure> {
        client_hello::greet(self.ssl)
    }

    fn authorities(&self) -> Vec<Vec<u8>> {
        authorities::encodings(self.ssl)
    }

    fn find_session(&self, id: &[u8]) -> Option<Arc<Session>> {
        session_cache::find(self.ssl, id)
    }

    fn session_expired(&self, _: &Session) {
        session_cache::expire(self.ssl);
    }

    fn open_ticket(&self, ticket: &[u8]) -> Result<Option<OpenedTicket>, Failure> {
        tickets::open(self.ssl, ticket)
    }

    fn ticket_sealer(&self) -> Result<Option<Sealer>, Failure> {
        tickets::sealer(self.ssl)
    }

    fn choose_protocol(&self, offered: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        alpn::choose(self.ssl, offered)
    }

    fn present(&self, credential: &Credential, wanted: bool) -> Result<Option<Vec<u8>>, Failure> {
        self.ssl.settings().credentials.select(credential.key.kind());
        if wanted { staple::obtain(self.ssl) } else { Ok(None) }
    }

    fn dh_group(&self) -> Option<crate::tls::dh::Parameters> {
        dh::request(self.ssl)
    }
}
