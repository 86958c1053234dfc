//! One call of the application's: its turns at the transport, the news that it hands over, and how it ends.

use std::io::ErrorKind;
use std::sync::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;

use super::object::Connection;
use super::stage::Stage;
use super::state::{Note, State};
use super::status::{Shutdown, Want};
use crate::tls::application::Application;
use crate::tls::config::{IoSettings, Modes, Options};
use crate::tls::failure::{Failure, Misuse, Stop};

/// It owns nothing, so nothing is lost if the application never returns to it.
pub struct Call<'a> {
    pub(super) connection: &'a Connection,
    pub(super) application: &'a dyn Application,
    pub(super) settings: IoSettings,
    serial: u64,
    /// How the call found the connection.
    pub stage_at_start: Stage,
    pub(super) shutdown_at_start: Shutdown,
}

impl<'a> Call<'a> {
    pub fn new(connection: &'a Connection, application: &'a dyn Application) -> Self {
        let settings = application.io_settings();
        let mut state = connection.lock();
        state.status().want = None;
        state.journal.traces = settings.traces;
        state.inbox.cleanses = settings.options.contains(Options::CLEANSE_PLAINTEXT);
        let (stage_at_start, shutdown_at_start) = (state.status().stage, state.status().shutdown);
        Self { connection, application, settings, serial: state.serial, stage_at_start, shutdown_at_start }
    }

    /// The state, unless a callback has cleared it. So no answer can reach a later handshake.
    pub(super) fn same_state(&self) -> Result<MutexGuard<'a, State>, Stop> {
        Some(self.connection.lock()).filter(|state| state.serial == self.serial).ok_or(Misuse::Cleared.into())
    }

    /// The state, unless it is cleared or has failed.
    pub(super) fn state(&self) -> Result<MutexGuard<'a, State>, Stop> {
        let state = self.same_state()?;
        state.failure.clone().map_or(Ok(state), |failure| Err(failure.into()))
    }

    /// Hands over the notes. Each leaves the queue first, so none is told twice.
    pub(super) fn report(&self) -> Result<(), Stop> {
        loop {
            let mut state = self.same_state()?;
            match state.journal.notes.pop_front() {
                Some(Note::Reach(stage)) => state.status().stage = stage,
                Some(Note::Tell(event)) => {
                    drop(state);
                    self.application.notify(&event);
                }
                None => {
                    if state.journal.is_settled {
                        state.journal.notes.shrink_to_fit();
                    }
                    return Ok(());
                }
            }
        }
    }

    /// A call that is abandoned at the transport can be made again, so it does not count as negotiating.
    fn at_transport<T>(&self, operation: impl FnOnce() -> T) -> T {
        let flag = &self.connection.is_negotiating;
        let was_negotiating = flag.load(Relaxed);
        flag.store(false, Relaxed);
        let result = operation();
        flag.store(was_negotiating, Relaxed);
        result
    }

    /// Unlocks the state, and reads from the transport once.
    pub(super) fn receive(&self, state: MutexGuard<State>) -> Result<(), Stop> {
        let room = state.inbox.room(self.settings.reads_ahead)?;
        drop(state);
        self.connection.spare.with(|spare| {
            if spare.len() < room.end {
                *spare = vec![0; room.end];
            }
            match self.at_transport(|| self.application.read(&mut spare[room.clone()])).map_err(Stop::Read)? {
                0 if self.settings.options.contains(Options::IGNORE_UNEXPECTED_EOF) => return Err(Stop::Closed),
                0 => return Err(Failure::UnexpectedEof.into()),
                count => self.state()?.inbox.absorb(spare, room, count),
            }
            Ok(())
        })
    }

    /// Empties the outbox.
    pub(super) fn send(&self) -> Result<(), Stop> {
        let mut state = self.same_state()?;
        while !state.outbox.unsent().is_empty() {
            let (bytes, sent) = state.outbox.share();
            drop(state);
            let written = self.connection.sending.with(|place| {
                let bytes = &place.insert(bytes)[sent..];
                let written = self.at_transport(|| self.application.write(bytes));
                *place = None;
                written
            });
            let count = written.map_err(Stop::Write)?;
            if count == 0 {
                return Err(Stop::Write(ErrorKind::WriteZero.into()));
            }
            state = self.same_state()?;
            state.outbox.advance(count);
        }
        if state.outbox.needs_flush {
            drop(state);
            self.at_transport(|| self.application.flush()).map_err(Stop::Write)?;
            self.same_state()?.outbox.needs_flush = false;
        }
        Ok(())
    }

    /// Records why an operation stopped. A failure is final, and the peer is told.
    fn record(&self, stop: &Stop) -> Result<(), Stop> {
        let mut state = self.same_state()?;
        match stop {
            Stop::Read(error) if error.kind() == ErrorKind::WouldBlock => state.status().want = Some(Want::Read),
            Stop::Write(error) if error.kind() == ErrorKind::WouldBlock => state.status().want = Some(Want::Write),
            Stop::Paused(pause) => state.status().want = Some(Want::Answer(*pause)),
            Stop::Closed => state.status().shutdown |= Shutdown::RECEIVED,
            Stop::Failed(failure) if state.failure.is_none() => {
                state.fail(failure);
                drop(state);
                // The failure matters more than whether its alert got through.
                _ = self.send();
            }
            _ => {}
        }
        Ok(())
    }

    /// Runs an operation, and tells the application how it ended.
    pub(super) fn attempt<T>(&self, operation: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
        let result = operation();
        if let Err(stop) = &result {
            _ = self.record(stop).and_then(|()| self.report());
            self.application.stopped(stop);
        }
        if self.settings.modes.contains(Modes::RELEASE_BUFFERS) {
            self.connection.spare.with(|spare| *spare = Vec::new());
            let mut state = self.connection.lock();
            state.inbox.release();
            state.outbox.release();
        }
        result
    }
}
