//! Answers a connection's questions from an `SSL` and the application's callbacks.

use std::sync::Weak;

use super::connection::Stage;
use super::prelude::*;
use super::{alpn, authorities, cipher, credentials, dh, info, peer, session, staple, verify};
use crate::tls::alert::Alert;
use crate::tls::application::{Chain, Direction, Event, Verdict};
use crate::tls::config::Config;
use crate::tls::key::Credential;
use crate::tls::session::Scrutiny;
use crate::tls::{Application, ClientHello, Failure};

pub struct Callbacks(Weak<SSL>);

impl Callbacks {
    pub fn new(ssl: &Arc<SSL>) -> Self {
        Self(Arc::downgrade(ssl))
    }

    fn ssl(&self) -> Arc<SSL> {
        self.0.upgrade().expect("an operation holds a reference")
    }
}

impl Application for Callbacks {
    fn config(&self) -> Config {
        let ssl = self.ssl();
        let server_name = ssl.state().server_name.as_ref().map(|name| name.as_bytes().to_vec());
        let authorities = authorities::encodings(&ssl);
        let settings = ssl.settings();
        let is_fallback = settings.mode & SSL_MODE_SEND_FALLBACK_SCSV != 0;
        Config {
            server_name,
            authorities,
            is_fallback,
            dh_on_request: settings.dh_callback.is_some(),
            ..settings.config.clone()
        }
    }

    fn credentials(&self) -> Vec<Credential> {
        credentials::complete(&self.ssl())
    }

    fn scrutiny(&self) -> Scrutiny {
        verify::scrutiny(&self.ssl())
    }

    fn verify(&self, chain: &Chain, staple: &[u8]) -> Verdict {
        let ssl = self.ssl();
        match verify::judge(&ssl, chain) {
            accepted @ Verdict::Accept(_) => staple::check(&ssl, staple).map_or_else(Verdict::Refuse, |()| accepted),
            verdict => verdict,
        }
    }

    fn notify(&self, event: Event) {
        let ssl = self.ssl();
        match event {
            Event::Message(direction, message) => info::advance(&ssl, direction, message),
            Event::Alert(direction, level, alert) => {
                let place = if direction == Direction::Read { SSL_CB_READ_ALERT } else { SSL_CB_WRITE_ALERT };
                info::report(&ssl, place, u16::from_be_bytes([level, alert.0]).into());
            }
            Event::Suite(suite) => ssl.state().progress.suite = Some(suite),
            Event::Established { peer, resumed, protocol } => {
                info::report_in_role(&ssl, SSL_CB_LOOP, 1);
                session::begin(&ssl, peer, resumed);
                let state = &mut *ssl.state();
                if resumed {
                    peer::show_chain(state, &peer.chain);
                    state.progress.peer = peer.chain.first().cloned();
                    state.progress.verify_result = peer.result.into();
                }
                if state.progress.protocol.as_deref() != protocol {
                    state.progress.protocol = protocol.map(Vec::from);
                }
                (state.progress.stage, state.progress.resumed) = (Stage::Established, resumed);
            }
            Event::Session(session) => session::receive(&ssl, session),
        }
    }

    fn greet(&self, hello: &ClientHello) -> Result<(), Failure> {
        let ssl = self.ssl();
        {
            let progress = &mut ssl.state().progress;
            progress.client_suites = Some(cipher::sort_out(hello.suites.iter().copied()).0.into());
            progress.client_wants_staple = hello.wants_staple;
            progress.client_server_name = hello.server_name.and_then(|name| CString::new(name).ok());
        }
        let contexts = [ssl.context(), ssl.first_context.clone()];
        let found =
            contexts.map(|context| context.resources().callbacks.server_name).into_iter().find(|pair| pair.0.is_some());
        let Some((Some(callback), argument)) = found else { return Ok(()) };
        let mut alert = SSL_AD_UNRECOGNIZED_NAME;
        // SAFETY: the application set this callback and its argument.
        match unsafe { callback(lend_arc(Some(&ssl)), &raw mut alert, argument) } {
            SSL_TLSEXT_ERR_ALERT_FATAL => {
                Err(Failure::ServerNameRefused(alert.try_into().map_or(Alert::INTERNAL_ERROR, Alert)))
            }
            _ => Ok(()),
        }
    }

    fn choose_protocol(&self, offered: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        alpn::choose(&self.ssl(), offered)
    }

    fn present(&self, credential: &Credential, wanted: bool) -> Result<Option<Vec<u8>>, Failure> {
        let ssl = self.ssl();
        ssl.settings().credentials.current = Some(credential.key.kind());
        if wanted { staple::obtain(&ssl) } else { Ok(None) }
    }

    fn dh_group(&self) -> Option<crate::tls::dh::Parameters> {
        dh::request(&self.ssl())
    }
}
