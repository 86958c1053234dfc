//! Everything about a connection that is behind its lock. Nothing here calls the application: it leaves notes.

use std::collections::VecDeque;

use super::engine::{Engine, Plaintext};
use super::greeting::Greeting;
use super::questions::Dialogue;
use super::stage::Stage;
use super::status::{Shutdown, Status};
use crate::tls::alert::Alert;
use crate::tls::application::{Event, Traced};
use crate::tls::failure::{Failure, Stop};
use crate::tls::hello::{Random, ServerHello};
use crate::tls::message::{CLIENT_HELLO, FINISHED, Fragments, Message, SERVER_HELLO};
use crate::tls::record::{self, *};
use crate::tls::suite::{Suite, Version};

/// OpenSSL's bound on records in a row that have no data.
const MAX_EMPTY_RECORDS: u8 = 32;

pub enum Note {
    Tell(Event),
    Reach(Stage),
}

/// The status, and the news of it that the application has not had.
#[derive(Default)]
pub struct Journal {
    pub status: Status,
    pub notes: VecDeque<Note>,
    pub traces: bool,
    /// The handshake is over, so messages no longer move the stage.
    pub is_settled: bool,
}

impl Journal {
    pub fn tell(&mut self, event: Event) {
        self.notes.push_back(Note::Tell(event));
    }

    /// As in OpenSSL, the application hears of the stage that is being left.
    pub fn advance(&mut self, stage: Stage) {
        if !self.is_settled {
            self.notes.extend([Note::Tell(Event::Step), Note::Reach(stage)]);
        }
    }

    fn trace(&mut self, direction: Direction, what: Traced, bytes: &[u8]) {
        if self.traces {
            self.tell(Event::Trace(direction, what, bytes.to_vec()));
        }
    }

    fn message(&mut self, direction: Direction, message: &Message) {
        self.advance(Stage::Handshake(direction, Some(message.kind())));
        self.trace(direction, Traced::Content(HANDSHAKE), &message.bytes);
        let (agreed, body) = (&mut self.status.agreed, message.body());
        match (message.kind(), direction) {
            _ if self.is_settled => {}
            (CLIENT_HELLO, _) => {
                let random: Option<&Random> = body.get(size_of::<u16>()..).and_then(<[u8]>::first_chunk);
                agreed.client_random = random.copied().unwrap_or_default();
            }
            (SERVER_HELLO, _) => {
                let Some(hello) = ServerHello::parse(body) else { return };
                agreed.suite = Suite::find(hello.suite).filter(|suite| !suite.is_signal());
                agreed.version = agreed.suite.map(Suite::version);
                agreed.server_random = hello.random;
                agreed.has_extended_master_secret = hello.has_extended_master_secret;
                agreed.has_secure_renegotiation = hello.renegotiation_info.is_some();
            }
            (FINISHED, Direction::Read) => agreed.peer_finished = body.to_vec(),
            (FINISHED, Direction::Written) => agreed.own_finished = body.to_vec(),
            _ => {}
        }
    }

    /// An alert or a ChangeCipherSpec. TLS 1.3 takes no notice of the peer's.
    fn record(&mut self, direction: Direction, kind: u8, payload: &[u8]) {
        let is_noticed = direction == Direction::Written || self.status.agreed.version != Some(Version::Tls13);
        match (kind, payload) {
            (CHANGE_CIPHER_SPEC, _) if is_noticed => {
                self.advance(Stage::Handshake(direction, None));
                self.trace(direction, Traced::Content(kind), payload);
            }
            (ALERT, &[level, description]) => {
                self.trace(direction, Traced::Content(kind), payload);
                self.tell(Event::Alert(direction, level, Alert(description)));
            }
            _ => {}
        }
    }
}

/// Stops at an alert that rustls is not there for, or would take more lightly than OpenSSL does.
fn screen_alert(engine: Option<&Engine>, epoch: Epoch, level: u8, alert: Alert) -> Result<(), Stop> {
    let is_close = alert == Alert::CLOSE_NOTIFY;
    let Some(engine) = engine else {
        return Err(if is_close { Failure::UnexpectedMessage } else { Failure::PeerAlert(alert) }.into());
    };
    // Only TLS 1.3 disregards the level (RFC 8446, 6).
    if engine.version() != Some(Version::Tls13) {
        if level == Alert::FATAL {
            return Err(Failure::PeerAlert(alert).into());
        } else if epoch.is_some() && !engine.is_open() {
            // RFC 5246, 7.4.9: Finished comes right after ChangeCipherSpec.
            return Err(Failure::UnexpectedMessage.into());
        }
    }
    if is_close && !engine.is_open() { Err(Stop::Closed) } else { Ok(()) }
}

#[derive(Default)]
pub struct State {
    /// Counts the times that the connection was cleared.
    pub serial: u64,
    pub journal: Journal,
    /// `None` until a client has said hello or a server has answered one, and after a failure.
    pub dialogue: Option<Box<Dialogue>>,
    /// Kept while a later callback on the ClientHello has paused a server.
    pub greeting: Option<Greeting>,
    /// Every later call gives it again.
    pub failure: Option<Failure>,

    pub inbox: Inbox,
    fragments: Fragments,
    /// The peer's message that rustls has not had yet.
    pub message: Option<Message>,
    empty_records: u8,
    /// Data has come under this key since rustls was last given a record.
    unreported_data: Epoch,

    pub outbox: Outbox,
    /// How much of an unfinished write is already encrypted, and the address of its buffer.
    pub encrypted: usize,
    pub write_address: usize,
    /// Our `close_notify` is made, and not yet sent.
    pub is_closing: bool,
}

impl State {
    pub fn status(&mut self) -> &mut Status {
        &mut self.journal.status
    }

    pub fn dialogue(&mut self) -> Result<&mut Dialogue, Failure> {
        self.dialogue.as_deref_mut().ok_or(Failure::UnexpectedMessage)
    }

    pub fn engine(&mut self) -> Result<&mut Engine, Failure> {
        Ok(&mut self.dialogue()?.engine)
    }

    /// Whether part of a record that has been taken is still to be handled.
    pub fn has_input(&self) -> bool {
        self.message.is_some() || !self.fragments.is_empty()
    }

    /// Takes the next whole message, or else the next record. `false` if more must be read first.
    pub fn take_input(&mut self) -> Result<bool, Stop> {
        if let Some(message) = self.fragments.pop_checked()? {
            self.journal.message(Direction::Read, &message);
            self.message = Some(message);
            return Ok(true);
        }
        let Some((start, record)) = self.inbox.take_record()? else { return Ok(false) };
        self.journal.trace(Direction::Read, Traced::Header, &record[..HEADER_BYTES]);
        let mut engine = self.dialogue.as_mut().map(|dialogue| &mut dialogue.engine);
        let plaintext = match &mut engine {
            Some(engine) => engine.unprotect(record)?,
            None => Some(Plaintext::in_the_clear(record)?),
        };
        let Some(Plaintext { kind, epoch, payload: place }) = plaintext else {
            return if self.fragments.is_empty() { Ok(true) } else { Err(Failure::UnexpectedMessage.into()) };
        };
        let payload = &record[place.clone()];
        match (kind, engine, payload) {
            (HANDSHAKE, ..) => self.fragments.push(epoch, payload)?,
            // RFC 8446, 5.1: nothing comes between the fragments of a message.
            _ if !self.fragments.is_empty() => return Err(Failure::UnexpectedMessage.into()),
            (APPLICATION_DATA, Some(engine), _) if engine.is_open() && epoch.is_some() => {
                self.empty_records = if place.is_empty() { self.empty_records + 1 } else { 0 };
                if self.empty_records > MAX_EMPTY_RECORDS {
                    return Err(Failure::UnexpectedMessage.into());
                } else if !place.is_empty() {
                    self.unreported_data = epoch;
                }
                self.inbox.set_data(start + place.start..start + place.end);
            }
            // Where rustls expects early data, it would pass over more of it.
            (APPLICATION_DATA, ..) if epoch.is_none() => return Err(Failure::UnexpectedMessage.into()),
            (_, engine, _) => {
                self.journal.record(Direction::Read, kind, payload);
                if let (ALERT, &[level, description]) = (kind, payload) {
                    screen_alert(engine.as_deref(), epoch, level, Alert(description))?;
                }
                engine.ok_or(Failure::UnexpectedMessage)?.feed(kind, epoch, payload)?;
                self.drain();
            }
        }
        Ok(true)
    }

    /// Gives rustls the message that is waiting.
    pub fn feed_message(&mut self) -> Result<(), Failure> {
        // rustls bounds the key updates between two pieces of data, so it must hear that there was some.
        if let Some(epoch) = self.unreported_data.take() {
            self.engine()?.feed(APPLICATION_DATA, Some(epoch), &[])?;
        }
        let message = self.message.take().ok_or(Failure::UnexpectedMessage)?;
        self.dialogue()?.feed(message)?;
        self.drain();
        self.note_sessions();
        Ok(())
    }

    pub fn note_sessions(&mut self) {
        for (session, origin) in self.dialogue.as_mut().map(|dialogue| dialogue.take_sessions()).unwrap_or_default() {
            self.journal.tell(Event::Session(session.into(), origin));
        }
    }

    /// Moves rustls's output to the outbox.
    pub fn drain(&mut self) {
        let Some(dialogue) = &mut self.dialogue else { return };
        let Self { journal, outbox, .. } = self;
        std::mem::take(&mut dialogue.engine.hooks.key_log)
            .into_iter()
            .for_each(|line| journal.tell(Event::Secret(line)));
        let bytes = outbox.bytes();
        let (mut fragments, mut needs_flush, start) = (Fragments::default(), false, bytes.len());
        dialogue.engine.drain(bytes, |kind, payload| {
            needs_flush = true;
            journal.record(Direction::Written, kind, payload);
            if kind == HANDSHAKE && fragments.push(None, payload).is_ok() {
                while let Some(message) = fragments.pop() {
                    dialogue.side.note_written(&message);
                    journal.message(Direction::Written, &message);
                }
            }
        });
        outbox.needs_flush |= needs_flush;
        if journal.traces {
            let records = record::split(&mut outbox.bytes()[start..]);
            records.for_each(|(header, _)| journal.trace(Direction::Written, Traced::Header, header));
        }
    }

    /// Ends the connection, and puts its last words in the outbox unless it is shut down.
    pub fn fail(&mut self, failure: &Failure) {
        let is_silent = self.status().shutdown.contains(Shutdown::SENT);
        if let Some(dialogue) = self.dialogue.as_mut().filter(|_| !is_silent) {
            dialogue.engine.hooks.alert = failure.alert(dialogue.engine.version());
            if dialogue.engine.hooks.alert.is_some() {
                dialogue.engine.close();
            }
            self.drain();
        } else if let Some(alert) = failure.alert(None).filter(|_| !is_silent && self.journal.status.role.is_server) {
            let payload = [Alert::FATAL, alert.0];
            self.outbox.bytes().extend(record::header(ALERT, payload.len()).iter().chain(&payload));
            self.outbox.needs_flush = true;
            self.journal.record(Direction::Written, ALERT, &payload);
        }
        if matches!(failure, Failure::PeerAlert(_)) {
            self.status().shutdown |= Shutdown::RECEIVED;
        }
        if self.journal.is_settled || self.dialogue.as_deref().is_some_and(Dialogue::is_resuming) {
            self.journal.tell(Event::SessionLost);
        }
        self.journal.notes.push_back(Note::Reach(Stage::Failed));
        (self.dialogue, self.message, self.failure) = (None, None, Some(failure.clone()));
    }
}
