//! Reading, writing and shutting down. Each completes the handshake first.

use std::io::ErrorKind;
use std::sync::MutexGuard;

use super::call::Call;
use super::stage::Stage;
use super::state::State;
use super::status::Shutdown;
use crate::tls::config::Modes;
use crate::tls::failure::{Failure, Misuse, Stop};

impl Call<'_> {
    fn is_shut(&self, side: Shutdown) -> bool {
        self.connection.status(|status| status.shutdown.contains(side))
    }

    fn ensure_handshake(&self) -> Result<(), Stop> {
        if self.stage_at_start == Stage::Established { Ok(()) } else { self.handshake() }
    }

    /// Takes in one record, message or read after the handshake. `true` if rustls was given a message.
    fn take_in(&self, mut state: MutexGuard<State>) -> Result<bool, Stop> {
        let (backlog, has_message) = (state.outbox.unsent().len(), state.message.is_some());
        if has_message {
            state.feed_message()?;
        } else if state.engine()?.peer_has_closed() || state.status().shutdown.contains(Shutdown::RECEIVED) {
            return Err(Stop::Closed);
        } else if !state.take_input()? {
            return self.receive(state).map(|()| false);
        }
        let has_answer = state.outbox.unsent().len() > backlog;
        if !has_answer && state.journal.notes.is_empty() {
            return Ok(has_message);
        }
        drop(state);
        if has_answer {
            // An answer that cannot go now goes with the next write.
            _ = self.send();
        }
        self.report().map(|()| has_message)
    }

    /// Reads data from at most one record. With `peek` it stays to be read again.
    pub fn read(&self, buffer: &mut [u8], peek: bool) -> Result<usize, Stop> {
        if self.shutdown_at_start.contains(Shutdown::RECEIVED) {
            return Err(Stop::Closed);
        }
        self.ensure_handshake()?;
        self.attempt(|| {
            let mut has_had_message = false;
            loop {
                let mut state = self.state()?;
                let data = state.inbox.data();
                if !data.is_empty() {
                    let count = data.len().min(buffer.len());
                    buffer[..count].copy_from_slice(&data[..count]);
                    state.inbox.consume(if peek { 0 } else { count });
                    return Ok(count);
                }
                // Under read-ahead this tells an edge-triggered loop that the socket is drained, so it must be.
                let is_drained = !self.settings.reads_ahead || state.inbox.is_drained();
                if has_had_message
                    && is_drained
                    && !state.has_input()
                    && !self.settings.modes.contains(Modes::AUTO_RETRY)
                {
                    return Err(Stop::Read(ErrorKind::WouldBlock.into()));
                }
                has_had_message = self.take_in(state)?;
            }
        })
    }

    /// Sends all of `data`, or one record of it under [`Modes::PARTIAL_WRITE`].
    /// After a stop, the retry must start with the same data.
    pub fn write(&self, data: &[u8]) -> Result<usize, Stop> {
        if self.shutdown_at_start.contains(Shutdown::SENT) {
            return self.attempt(|| Err(Misuse::WriteAfterShutdown.into()));
        }
        self.ensure_handshake()?;
        let modes = self.settings.modes;
        self.attempt(|| {
            let mut state = self.state()?;
            let has_moved = std::mem::replace(&mut state.write_address, data.as_ptr().addr()) != data.as_ptr().addr();
            if state.encrypted > data.len()
                || (state.encrypted > 0 && has_moved && !modes.contains(Modes::MOVING_WRITE_BUFFER))
            {
                return Err(Failure::BadRetry.into());
            }
            loop {
                if !state.outbox.is_idle() {
                    drop(state);
                    self.send()?;
                    state = self.state()?;
                }
                if !state.journal.notes.is_empty() {
                    drop(state);
                    self.report()?;
                    state = self.state()?;
                }
                let rest = data.get(state.encrypted..).ok_or(Failure::BadRetry)?;
                if rest.is_empty() || (modes.contains(Modes::PARTIAL_WRITE) && state.encrypted > 0) {
                    return Ok(std::mem::take(&mut state.encrypted));
                }
                state.encrypted += state.engine()?.send(&rest[..rest.len().min(self.settings.max_fragment)])?;
                state.drain();
            }
        })
    }

    /// The first call sends `close_notify`, and later ones wait for the peer's. `true` once both have passed.
    pub fn shut_down(&self) -> Result<bool, Stop> {
        self.attempt(|| {
            let mut state = self.same_state()?;
            let before = state.status().shutdown;
            if !state.status().role.is_chosen {
                return Err(Misuse::NoRole.into());
            } else if state.status().stage != Stage::Established {
                return Err(Misuse::ShutdownInHandshake.into());
            } else if self.settings.shuts_down_quietly {
                state.status().shutdown = Shutdown::all();
                return Ok(true);
            } else if !before.contains(Shutdown::SENT) {
                state.engine()?.close();
                state.drain();
                state.status().shutdown |= Shutdown::SENT;
                state.is_closing = true;
            }
            let is_closing = state.is_closing;
            drop(state);
            if is_closing {
                self.send()?;
                self.state()?.is_closing = false;
                self.report()?;
            } else {
                self.await_close()?;
            }
            Ok(self.is_shut(Shutdown::all()))
        })
    }

    /// Data that the application has not asked for is an error.
    fn await_close(&self) -> Result<(), Stop> {
        while !self.is_shut(Shutdown::RECEIVED) {
            if self.connection.pending() > 0 {
                return Err(Failure::DataAfterClose.into());
            }
            match self.take_in(self.state()?) {
                Err(Stop::Closed) => self.state()?.status().shutdown |= Shutdown::RECEIVED,
                result => drop(result?),
            }
        }
        Ok(())
    }
}
