//! What every call that moves records shares: the implicit handshake, and how a stop is recorded.

use std::io;

use super::application::Callbacks;
use super::connection::Stage;
use super::prelude::*;
use super::transport::Bios;
use super::{info, verify};
use crate::ffi::standalone::crypto::bio::{self, is_retry};
use crate::ffi::standalone::crypto::error_queue::ERR_clear_error;
use crate::tls::alert::Alert;
use crate::tls::config::Options;
use crate::tls::{Connection, Failure, Stop};

/// A count, or the 0 or -1 with which an operation stopped.
pub type Outcome = Result<usize, c_int>;

/// One call of the application's, with the connection to itself.
pub struct Operation<'a> {
    pub ssl: &'a Arc<SSL>,
    connection: &'a mut Option<Connection>,
    bios: Bios,
    /// For `errno`, which is set last of all.
    system_error: Option<c_int>,
}

pub fn operate(ssl: Ptr<SSL>, body: impl FnOnce(&mut Operation) -> Result<Outcome, Fault>) -> Outcome {
    let mut system_error = None;
    let outcome = guard(Err(-1), || {
        // A callback may release the application's reference.
        let ssl = &ssl.arc().need()?;
        let connection = &mut *ssl.connection()?;
        let bios = {
            let mut state = ssl.state();
            state.progress.want = None;
            state.has_role.then(|| state.bios.clone()).ok_or(SSL_R_UNINITIALIZED)?
        };
        let mut operation = Operation { ssl, connection, bios, system_error: None };
        let outcome = body(&mut operation);
        system_error = operation.system_error;
        outcome
    });
    if outcome.is_err() {
        // SAFETY: `errno` is this thread's own.
        unsafe { *libc::__errno_location() = system_error.unwrap_or(0) };
    }
    outcome
}

impl Operation<'_> {
    fn blocked(&mut self, error: &io::Error, want: c_int) {
        self.system_error = error.raw_os_error().or(is_retry(error).then_some(libc::EAGAIN));
        match error.kind() {
            _ if is_retry(error) => self.ssl.state().progress.want = Some(want),
            _ if self.system_error.is_some() => {}
            io::ErrorKind::NotConnected => Fault::from(SSL_R_BIO_NOT_SET).raise(),
            _ => bio::fault(error).raise(),
        }
    }

    /// Records why an operation stopped, and gives its result.
    fn stopped(&mut self, stop: Stop) -> c_int {
        match stop {
            Stop::Read(error) => self.blocked(&error, SSL_READING),
            Stop::Write(error) => self.blocked(&error, SSL_WRITING),
            Stop::RetryVerify => self.ssl.state().progress.want = Some(SSL_RETRY_VERIFY),
            Stop::Failed(Failure::UnexpectedEof) if self.eof_closes() => return self.stopped(Stop::Closed),
            Stop::Closed | Stop::Failed(Failure::PeerAlert(Alert::CLOSE_NOTIFY)) => {
                let progress = &mut self.ssl.state().progress;
                progress.shutdown |= SSL_RECEIVED_SHUTDOWN;
                progress.got_close_notify = true;
                return 0;
            }
            Stop::Failed(failure) => {
                let mut state = self.ssl.state();
                let was_established = std::mem::replace(&mut state.progress.stage, Stage::Failed) == Stage::Established;
                if was_established || matches!(failure, Failure::PeerAlert(_)) {
                    state.session.as_ref().inspect(|session| session.session.invalidate());
                }
                if let Failure::PeerAlert(_) = failure {
                    state.progress.shutdown |= SSL_RECEIVED_SHUTDOWN;
                }
                let is_end = matches!(failure, Failure::PeerAlert(_) | Failure::UnexpectedEof);
                Fault::from(failure).raise();
                return if is_end { 0 } else { -1 };
            }
        }
        -1
    }

    pub fn run(&mut self, body: impl FnOnce(&mut Connection, &Bios) -> Result<usize, Stop>) -> Result<Outcome, Fault> {
        let result = body(self.connection.as_mut().ok_or(SSL_R_UNINITIALIZED)?, &self.bios);
        Ok(result.map_err(|stop| self.stopped(stop)))
    }

    fn start(&mut self) -> Result<(), Fault> {
        let (ssl, method) = (self.ssl, self.ssl.first_context.method);
        let is_server = ssl.state().is_server;
        if !(if is_server { method.can_accept } else { method.can_connect }) {
            return Err(common(ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED).with("the method is for the other role"));
        }
        info::report(ssl, SSL_CB_HANDSHAKE_START, 1);
        ssl.state().progress.stage = Stage::Handshake(None);
        let callbacks = Box::new(Callbacks::new(ssl));
        *self.connection = Some(if is_server {
            Connection::server(callbacks, ssl.first_context.resources().sessions.clone())
        } else {
            verify::note_if_unverified(ssl);
            Connection::client(callbacks, ssl.state().session.as_ref().map(|session| session.session.clone()))
        });
        Ok(())
    }

    /// Completes the handshake, unless it is complete.
    pub fn handshake(&mut self) -> Result<Outcome, Fault> {
        let stage = self.ssl.state().progress.stage;
        match stage {
            Stage::Established => return Ok(Ok(1)),
            Stage::Failed => return self.run(|connection, bios| connection.handshake(bios).map(|()| 1)),
            Stage::Before => {
                if let Err(fault) = self.start() {
                    fault.raise();
                    return Ok(Err(0));
                }
            }
            Stage::Handshake(_) => {}
        }
        ERR_clear_error();
        let outcome = self.run(|connection, bios| connection.handshake(bios).map(|()| 1))?.map_err(|_| -1);
        if outcome.is_ok() {
            info::report(self.ssl, SSL_CB_HANDSHAKE_DONE, 1);
        }
        info::report_in_role(self.ssl, SSL_CB_EXIT, result(outcome));
        Ok(outcome)
    }

    pub fn eof_closes(&self) -> bool {
        self.ssl.settings().config.options.contains(Options::IGNORE_UNEXPECTED_EOF)
    }
}

pub fn result(outcome: Outcome) -> c_int {
    outcome.map_or_else(|result| result, |count| count as c_int)
}
