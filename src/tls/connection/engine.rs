//! The only holder of a rustls connection, so that nothing passes before the peer is accepted.

use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;

use rustls::crypto::cipher::InboundOpaqueMessage;
use rustls::{Error, HandshakeKind, ProtocolVersion};

use crate::tls::alert::Alert;
use crate::tls::config::VerifyMode;
use crate::tls::failure::Failure;
use crate::tls::group::Group;
use crate::tls::hooks::HookState;
use crate::tls::hooks::peer::is_chain_of;
use crate::tls::record::{self, *};
use crate::tls::session::{Peer, Scrutiny};
use crate::tls::suite::Version;

/// Twice what OpenSSL's tickets allow by default, which leaves room for headers, tags and padding.
const MAX_EARLY_BYTES: usize = 2 * MAX_PLAINTEXT_BYTES;

/// A record without its protection.
pub struct Plaintext {
    pub kind: u8,
    pub epoch: Epoch,
    /// Its place within the record.
    pub payload: Range<usize>,
}

impl Plaintext {
    pub fn in_the_clear(record: &[u8]) -> Result<Self, Failure> {
        let payload = Some(HEADER_BYTES..record.len()).filter(|payload| payload.len() <= MAX_PLAINTEXT_BYTES);
        Ok(Self { kind: record[0], epoch: None, payload: payload.ok_or(Failure::RecordTooLong)? })
    }
}

pub struct Engine {
    connection: rustls::Connection,
    pub hooks: HookState,
    /// The handshake is complete and the peer is accepted. Only then does data pass.
    is_open: bool,
    peer_has_closed: bool,
    /// For each direction, whether a ChangeCipherSpec has passed.
    has_changed_cipher: [bool; 2],
    /// How many more bytes of records may be passed over as early data (RFC 8446, 4.2.10).
    early_bytes: usize,
}

/// A transport with nothing to read.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::WouldBlock.into())
    }
}

impl Engine {
    pub fn new(connection: rustls::Connection, hooks: HookState) -> Self {
        Self {
            connection,
            hooks,
            is_open: false,
            peer_has_closed: false,
            has_changed_cipher: [false; 2],
            early_bytes: 0,
        }
    }

    pub fn expect_early_data(&mut self, is_expected: bool) {
        self.early_bytes = if is_expected { MAX_EARLY_BYTES } else { 0 };
    }

    /// Counts a record that cannot be read as early data, if there is still room for it.
    fn passes_over(&mut self, record: &[u8]) -> bool {
        let left = self.early_bytes.checked_sub(record.len()).filter(|_| record[0] == APPLICATION_DATA);
        left.map(|left| self.early_bytes = left).is_some()
    }

    /// rustls, to look at.
    pub fn view(&self) -> &rustls::Connection {
        &self.connection
    }

    pub fn version(&self) -> Option<Version> {
        let number = u16::from(self.connection.protocol_version()?);
        [Version::Tls12, Version::Tls13].into_iter().find(|version| *version as u16 == number)
    }

    /// `None` for DHE, and without a key exchange.
    pub fn group(&self) -> Option<Group> {
        Group::find(self.connection.negotiated_key_exchange_group()?.name().into())
    }

    fn is_server(&self) -> bool {
        matches!(self.connection, rustls::Connection::Server(_))
    }

    pub fn is_resumed(&self) -> bool {
        self.connection.handshake_kind() == Some(HandshakeKind::Resumed)
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn peer_has_closed(&self) -> bool {
        self.peer_has_closed
    }

    /// Decrypts a record where it lies. `None` for early data, which is passed over.
    ///
    /// rustls has the last word on which records must be protected. It takes one that we pass in the clear
    /// for undecryptable if it expected protection, and one that we decrypted for stray data if it did not.
    pub fn unprotect(&mut self, record: &mut [u8]) -> Result<Option<Plaintext>, Failure> {
        let (kind, start, is_tls13) = (record[0], record.as_ptr().addr(), self.version() == Some(Version::Tls13));
        let is_protected = match kind {
            CHANGE_CIPHER_SPEC => false,
            // A client that fails before it has the keys says so in the clear. A server has them first.
            ALERT if is_tls13 && self.is_server() => {
                self.hooks.read_key.as_ref().is_some_and(|key| key.epoch > 1 || key.sequence > 0)
            }
            _ => is_tls13 || self.has_changed_cipher[Direction::Read as usize],
        };
        let Some(key) = self.hooks.read_key.as_mut().filter(|_| is_protected) else {
            return if self.passes_over(record) { Ok(None) } else { Plaintext::in_the_clear(record).map(Some) };
        };
        let version = ProtocolVersion::from(u16::from_be_bytes([record[1], record[2]]));
        let payload = &mut record[HEADER_BYTES..];
        // TLS 1.3 authenticates the header, for which rustls's ciphers put in the only one that is valid.
        let result = match is_tls13 && (kind != APPLICATION_DATA || version != ProtocolVersion::TLSv1_2) {
            true => Err(Error::DecryptError),
            false => key.cipher.decrypt(InboundOpaqueMessage::new(kind.into(), version, payload), key.sequence),
        };
        match result {
            Ok(plain) => {
                key.sequence += 1;
                self.early_bytes = 0;
                let offset = plain.payload.as_ptr().addr() - start;
                let payload = offset..offset + plain.payload.len();
                Ok(Some(Plaintext { kind: plain.typ.into(), epoch: Some(key.epoch), payload }))
            }
            Err(Error::DecryptError) => self.passes_over(record).then_some(None).ok_or(Failure::BadRecord),
            Err(error) => Err(error.into()),
        }
    }

    fn process(&mut self, kind: u8, payload: &[u8]) -> Result<(), Failure> {
        // In one piece, since a second read would make rustls double its buffer.
        let record = [&record::header(kind, payload.len()), payload].concat();
        let mut rest = &record[..];
        while !rest.is_empty() {
            self.connection.read_tls(&mut rest).ok().filter(|count| *count > 0).ok_or(Failure::MessageTooLong)?;
        }
        let state = self.hooks.lend(|| self.connection.process_new_packets())?;
        // Where it expects early data, rustls keeps such a record, and would take it for the next one that we decrypt.
        if self.hooks.has_refused_record {
            return Err(Failure::BadRecord);
        }
        if self.is_open {
            self.shrink();
        }
        self.peer_has_closed = state.peer_has_closed();
        if state.plaintext_bytes_to_read() == 0 { Ok(()) } else { Err(Failure::UnexpectedMessage) }
    }

    /// Gives rustls a handshake message, or the payload of a record of another type.
    pub fn feed(&mut self, kind: u8, epoch: Epoch, mut payload: &[u8]) -> Result<(), Failure> {
        loop {
            let (fragment, rest) = payload.split_at(payload.len().min(MAX_PLAINTEXT_BYTES));
            self.hooks.decrypted = epoch.map(|epoch| (epoch, kind));
            let result = self.process(if epoch.is_some() { APPLICATION_DATA } else { kind }, fragment);
            self.hooks.decrypted = None;
            result?;
            payload = rest;
            if payload.is_empty() {
                self.has_changed_cipher[Direction::Read as usize] |= kind == CHANGE_CIPHER_SPEC;
                return Ok(());
            }
        }
    }

    /// Lets data pass from now on, if the peer is accepted. `scrutiny` and `mode` are the present ones.
    pub fn open(&mut self, scrutiny: Option<Scrutiny>, mode: VerifyMode) -> Result<Peer, Failure> {
        let is_proven = |peer: &Peer| {
            let is_anonymous_client = peer.chain.is_empty() && self.is_server();
            !self.connection.is_handshaking()
                && is_chain_of(peer, self.connection.peer_certificates().unwrap_or_default())
                && (self.is_resumed() || is_anonymous_client || self.hooks.peer_scheme.is_some())
        };
        let peer = self.hooks.accepted.clone().filter(is_proven);
        let peer = peer.ok_or_else(|| Failure::Internal("the handshake ended without a verdict".into()))?;
        if self.is_resumed() && !scrutiny.is_some_and(|now| peer.scrutiny.covers(&now)) {
            return Err(Failure::SessionNotCovered);
        }
        // The mode may have become stricter since rustls was told what to ask for.
        if mode.contains(VerifyMode::PEER | VerifyMode::FAIL_IF_NO_PEER_CERT) && peer.chain.is_empty() {
            return Err(Failure::NoCertificate);
        }
        self.is_open = true;
        self.shrink();
        Ok(peer)
    }

    /// A long message grows rustls's buffer, which data never passes through. A read brings it back to 4 KiB.
    fn shrink(&mut self) {
        _ = self.connection.read_tls(&mut Silence);
    }

    /// Encrypts some of `data`, and tells how much.
    pub fn send(&mut self, data: &[u8]) -> Result<usize, Failure> {
        if !self.is_open {
            return Err(Failure::Internal("the handshake is not complete".into()));
        }
        let sent = self.hooks.lend(|| self.connection.writer().write(data));
        sent.ok().filter(|count| *count > 0).ok_or_else(|| Failure::Internal("the keys are used up".into()))
    }

    /// Makes a `close_notify`, or [`HookState::alert`] in its place. After an alert of rustls's own it does nothing.
    pub fn close(&mut self) {
        self.hooks.lend(|| self.connection.send_close_notify());
    }

    /// Appends rustls's records to `out`. `observe` gets the type and plaintext of each, data excepted.
    pub fn drain(&mut self, out: &mut Vec<u8>, mut observe: impl FnMut(u8, &[u8])) {
        let (start, is_tls13) = (out.len(), self.version() == Some(Version::Tls13));
        while self.connection.wants_write() && self.connection.write_tls(out).is_ok() {}
        self.hooks.data_records.drain(..).for_each(|data| record::fill_in(out, start, data));
        let has_changed = &mut self.has_changed_cipher[Direction::Written as usize];
        for (header, payload) in record::split(&mut out[start..]) {
            let kind = header[0];
            if kind != APPLICATION_DATA && (is_tls13 || !*has_changed) {
                if let Some(alert) = self.hooks.alert.take_if(|_| kind == ALERT) {
                    payload.copy_from_slice(&[Alert::FATAL, alert.0]);
                }
                observe(kind, payload);
            }
            *has_changed |= kind == CHANGE_CIPHER_SPEC;
        }
        std::mem::take(&mut self.hooks.encrypted).iter().for_each(|(kind, plaintext)| observe(*kind, plaintext));
    }
}
