//! One connection: its handshake, its data and its end, each of which can stop and be retried.

use std::io::ErrorKind;
use std::sync::Arc;

use super::alert::Alert;
use super::application::{Application, Direction};
use super::failure::{Failure, Stop};
use super::gate::{Gate, Traffic};
use super::hello::ClientHello;
use super::link::Link;
use super::record::{self, ALERT, CHANGE_CIPHER_SPEC, HANDSHAKE, HEADER_BYTES, Inbox, Outbox, Transport};
use super::server_sessions::ServerSessions;
use super::session::Session;
use super::suite::Version;
use super::{client, server};

/// rustls's limit on a handshake message.
const MAX_HELLO_BYTES: usize = 0xffff;

enum Phase {
    /// A client that has not said hello, with the session that it would like to resume.
    Connecting(Option<Arc<Session>>),
    /// A server that is collecting the ClientHello, as records and as a message.
    Accepting {
        sessions: ServerSessions,
        records: Vec<u8>,
        message: Vec<u8>,
    },
    Running(Box<Gate>),
    Failed(Failure),
}

/// How [`Connection::read`] behaves.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// Leave the data to be read again.
    pub peek: bool,
    /// Stop after a record that had no data, although the transport might have more.
    pub one_record: bool,
    /// Take the end of the transport for a `close_notify`.
    pub eof_closes: bool,
}

pub struct Connection {
    link: Arc<Link>,
    phase: Phase,
    is_server: bool,
    inbox: Inbox,
    outbox: Outbox,
    /// How much of an unfinished write is already encrypted.
    encrypted: usize,
}

impl Connection {
    pub fn client(application: Box<dyn Application>, session: Option<Arc<Session>>) -> Self {
        Self::new(application, Phase::Connecting(session))
    }

    pub fn server(application: Box<dyn Application>, sessions: ServerSessions) -> Self {
        Self::new(application, Phase::Accepting { sessions, records: Vec::new(), message: Vec::new() })
    }

    fn new(application: Box<dyn Application>, phase: Phase) -> Self {
        let is_server = matches!(phase, Phase::Accepting { .. });
        let (inbox, outbox) = Default::default();
        Self { link: Link::new(application), phase, is_server, inbox, outbox, encrypted: 0 }
    }

    /// Runs an operation. A failure is final: the peer is told, and every later operation gives it again.
    fn attempt<T>(
        &mut self,
        transport: &dyn Transport,
        operation: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let failure = match &self.phase {
            Phase::Failed(failure) => failure.clone(),
            _ => match operation(self) {
                Err(Stop::Failed(failure)) => failure,
                result => return result,
            },
        };
        match (std::mem::replace(&mut self.phase, Phase::Failed(failure.clone())), failure.alert(None)) {
            (Phase::Running(gate), _) => gate.abort(&failure, &mut self.outbox.bytes),
            (Phase::Accepting { .. }, Some(alert)) => {
                record::write_plain_alert(&self.link, alert, &mut self.outbox.bytes)
            }
            _ => {}
        }
        // The failure matters more than whether its alert got through.
        _ = self.outbox.send(transport);
        Err(failure.into())
    }

    /// Runs the handshake to its end.
    pub fn handshake(&mut self, transport: &dyn Transport) -> Result<(), Stop> {
        self.attempt(transport, |this| {
            loop {
                match &mut this.phase {
                    Phase::Connecting(session) => {
                        this.phase = Phase::Running(client::start(&this.link, session.as_deref())?.into());
                    }
                    Phase::Accepting { .. } => this.collect_hello(transport)?,
                    _ => return this.negotiate(transport),
                }
            }
        })
    }

    /// Takes one record of a ClientHello, and answers once that is whole.
    fn collect_hello(&mut self, transport: &dyn Transport) -> Result<(), Stop> {
        let Phase::Accepting { sessions, records, message } = &mut self.phase else { return Ok(()) };
        let record = self.inbox.next(transport)?;
        let payload = &record[HEADER_BYTES..];
        self.link.observe(Direction::Read, record[0], payload);
        match (record[0], payload) {
            (HANDSHAKE, [_, ..]) => {}
            (ALERT, [_, description]) => return Err(Failure::PeerAlert(Alert(*description)).into()),
            _ => return Err(Failure::UnexpectedMessage.into()),
        }
        records.extend(record);
        message.extend(payload);
        match message[..] {
            _ if records.len() > MAX_HELLO_BYTES => return Err(Failure::MessageTooLong.into()),
            [kind, ..] if kind != 1 => return Err(Failure::UnexpectedMessage.into()),
            [_, 1..=255, ..] => return Err(Failure::MessageTooLong.into()),
            [_, _, high, low, ref body @ ..] if body.len() >= u16::from_be_bytes([high, low]).into() => {}
            _ => return Ok(()),
        }
        let hello = ClientHello::parse(message).ok_or(Failure::MalformedHello)?;
        let mut gate = server::start(&self.link, &hello, sessions)?;
        let result = gate.feed_observed(records);
        self.phase = Phase::Running(gate.into());
        Ok(result?)
    }

    fn negotiate(&mut self, transport: &dyn Transport) -> Result<(), Stop> {
        let Phase::Running(gate) = &mut self.phase else { return Ok(()) };
        gate.retry_verdict()?;
        loop {
            gate.check_suspension()?;
            gate.drain(&mut self.outbox.bytes);
            if !gate.is_handshaking() {
                break;
            }
            // Sent alone, this record would make the next flight wait for a delayed ACK.
            if !matches!(self.outbox.bytes[..], [CHANGE_CIPHER_SPEC, _, _, _, _, _]) {
                self.outbox.send(transport)?;
            }
            gate.feed(self.inbox.next(transport)?)?;
            if self.link.with(|shared| shared.trace.last_alert) == Some(Alert::CLOSE_NOTIFY) {
                return Err(Failure::PeerAlert(Alert::CLOSE_NOTIFY).into());
            }
        }
        match self.outbox.send(transport) {
            // A client may send its data and leave without waiting for the tickets.
            Err(Stop::Write(error))
                if self.is_server
                    && gate.version() == Some(Version::Tls13)
                    && matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) =>
            {
                self.outbox.clear()
            }
            result => result?,
        }
        if gate.traffic().is_none() {
            gate.open()?;
        }
        self.traffic()?.deliver_sessions();
        Ok(())
    }

    fn traffic(&mut self) -> Result<Traffic<'_>, Failure> {
        let traffic = if let Phase::Running(gate) = &mut self.phase { gate.traffic() } else { None };
        traffic.ok_or_else(|| Failure::Internal("the handshake is not complete".into()))
    }

    fn drain(&mut self) {
        if let Phase::Running(gate) = &mut self.phase {
            gate.drain(&mut self.outbox.bytes);
        }
    }

    /// Takes in one record after the handshake.
    fn receive(&mut self, transport: &dyn Transport, eof_closes: bool) -> Result<(), Stop> {
        let Phase::Running(gate) = &mut self.phase else { return Ok(()) };
        match self.inbox.next(transport) {
            Err(Stop::Failed(Failure::UnexpectedEof)) if eof_closes => return Err(Stop::Closed),
            record => gate.feed(record?)?,
        }
        let backlog = self.outbox.bytes.len();
        self.drain();
        if self.outbox.bytes.len() > backlog {
            // An answer that cannot go now goes with the next write.
            _ = self.outbox.send(transport);
        }
        self.traffic()?.deliver_sessions();
        Ok(())
    }

    /// Reads data from at most one record.
    pub fn read(&mut self, transport: &dyn Transport, buffer: &mut [u8], how: Reading) -> Result<usize, Stop> {
        self.attempt(transport, |this| {
            let mut has_received = false;
            loop {
                let mut traffic = this.traffic()?;
                let data = traffic.received();
                if !data.is_empty() {
                    let count = data.len().min(buffer.len());
                    buffer[..count].copy_from_slice(&data[..count]);
                    traffic.consume(if how.peek { 0 } else { count });
                    return Ok(count);
                } else if traffic.peer_has_closed() {
                    return Err(Stop::Closed);
                } else if has_received && how.one_record {
                    return Err(Stop::Read(ErrorKind::WouldBlock.into()));
                }
                this.receive(transport, how.eof_closes)?;
                has_received = true;
            }
        })
    }

    /// How much [`Self::read`] can give without the transport.
    pub fn pending(&mut self) -> usize {
        self.traffic().map_or(0, |mut traffic| traffic.received().len())
    }

    pub fn has_partial_record(&self) -> bool {
        !self.inbox.is_empty()
    }

    /// Sends all of `data` or, if `partial`, one record of it. After a stop, the retry must start with the same data.
    pub fn write(&mut self, transport: &dyn Transport, data: &[u8], partial: bool) -> Result<usize, Stop> {
        self.attempt(transport, |this| {
            loop {
                let rest = data.get(this.encrypted..).ok_or(Failure::BadRetry)?;
                this.outbox.send(transport)?;
                if rest.is_empty() || (partial && this.encrypted > 0) {
                    return Ok(std::mem::take(&mut this.encrypted));
                }
                this.encrypted += this.traffic()?.send(&rest[..rest.len().min(record::MAX_PLAINTEXT_BYTES)])?;
                this.drain();
            }
        })
    }

    /// Whether a write has stopped halfway.
    pub fn is_writing(&self) -> bool {
        self.encrypted > 0
    }

    pub fn has_unsent(&self) -> bool {
        !self.outbox.bytes.is_empty()
    }

    /// Ends the connection for a reason of the caller's.
    pub fn fail(&mut self, transport: &dyn Transport, failure: Failure) -> Result<usize, Stop> {
        self.attempt(transport, |_| Err(failure.into()))
    }

    /// Sends `close_notify`, once.
    pub fn close(&mut self, transport: &dyn Transport) -> Result<(), Stop> {
        self.attempt(transport, |this| {
            this.traffic()?.close();
            this.drain();
            this.outbox.send(transport)
        })
    }

    /// Waits for the peer's `close_notify`. Data that the application has not asked for is an error.
    pub fn await_close(&mut self, transport: &dyn Transport, eof_closes: bool) -> Result<(), Stop> {
        self.attempt(transport, |this| {
            while !this.traffic()?.peer_has_closed() {
                if this.pending() > 0 {
                    return Err(Failure::DataAfterClose.into());
                }
                this.receive(transport, eof_closes)?;
            }
            Ok(())
        })
    }
}
