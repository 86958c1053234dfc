//! The TLS core against a peer that fails at every byte, and against an application that withholds its yes.

#![cfg(feature = "tls")]

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::LazyLock;

use x509check::cert::pem;
use x509check::tls::alert::Alert;
use x509check::tls::application::{Event, Transport};
use x509check::tls::config::{Config, IoSettings, VerifyMode};
use x509check::tls::connection::Call;
use x509check::tls::connection::status::Role;
use x509check::tls::credential::{Chain, Credential};
use x509check::tls::group::Group;
use x509check::tls::key::PrivateKey;
use x509check::tls::session::ticket::{OpenedTicket, Sealer, TicketKeys};
use x509check::tls::session::{Peer, Scrutiny};
use x509check::tls::suite::Version;
use x509check::tls::{Application, Connection, Failure, Pause, Stop};
use x509check::verify::VerifyError;
use x509check::verify::store::Bundle;

const VERSIONS: [Version; 2] = [Version::Tls12, Version::Tls13];

/// From the files of `make fixtures`.
fn credential(certificate: &str, key: &str) -> Credential {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("fixtures");
    let read = |name| std::fs::read(folder.join(name)).expect("run `make fixtures` first");
    let block = pem::read_block(&mut &read(key)[..]).unwrap().unwrap();
    let chain = Bundle::from_pem(&read(certificate)[..]).ok().unwrap().certificates;
    Credential { chain, key: PrivateKey::from_pem(&block, || None).unwrap(), is_current: true }
}

static HONEST: LazyLock<Credential> = LazyLock::new(|| credential("server.pem", "server.key"));

struct Program {
    version: Version,
    credential: Credential,
    /// Gets the number of earlier calls.
    verdict: fn(usize) -> Result<(), Stop>,
    calls: Cell<usize>,
    sessions: Cell<usize>,
}

impl Program {
    fn new(version: Version) -> Self {
        Self { version, credential: HONEST.clone(), verdict: |_| Ok(()), calls: 0.into(), sessions: 0.into() }
    }
}

const PUT_OFF: Result<(), Stop> = Err(Stop::Paused(Pause::Verdict));

impl Application for Side<'_> {
    fn config(&self) -> Config {
        let (max_version, verify_mode) = (self.program.version as u16, VerifyMode::all());
        // Every byte is tried, and the hybrid group would add two thousand.
        Config {
            max_version,
            verify_mode,
            session_context: b"test".into(),
            groups: vec![Group::X25519],
            ..Config::default()
        }
    }

    fn io_settings(&self) -> IoSettings {
        IoSettings::default()
    }

    fn credentials(&self) -> Vec<Credential> {
        vec![self.program.credential.clone()]
    }

    fn scrutiny(&self) -> Scrutiny {
        Scrutiny::default()
    }

    fn verify(&self, _: &Chain) -> Result<Peer, Stop> {
        let Program { verdict, calls, .. } = self.program;
        verdict(calls.replace(calls.get() + 1)).map(|()| Peer { chain: HONEST.chain.clone(), ..Peer::default() })
    }

    fn trusts(&self, chain: &Chain) -> bool {
        *chain == HONEST.chain
    }

    fn notify(&self, event: &Event) {
        self.program.sessions.update(|count| count + usize::from(matches!(event, Event::Session(..))));
    }

    fn open_ticket(&self, _: &[u8]) -> Result<Option<OpenedTicket>, Failure> {
        Ok(None)
    }

    fn ticket_sealer(&self) -> Result<Option<Sealer>, Failure> {
        Ok(Some(TicketKeys::random()?.sealer()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Close,
    /// For one read only.
    Stall,
    Flip,
}

/// One direction, with a fault at a byte.
#[derive(Default)]
struct Wire {
    written: RefCell<Vec<u8>>,
    delivered: Cell<usize>,
    fault: Cell<Option<(Fault, usize)>>,
}

struct Side<'a> {
    program: &'a Program,
    incoming: &'a Wire,
    outgoing: &'a Wire,
}

impl Transport for Side<'_> {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let Wire { written, delivered, fault } = self.incoming;
        let mask = match fault.get().filter(|fault| fault.1 == delivered.get()) {
            Some((Fault::Close, _)) => return Ok(0),
            Some((Fault::Stall, _)) => {
                fault.set(None);
                return Err(ErrorKind::WouldBlock.into());
            }
            Some((Fault::Flip, _)) => 0x5a,
            None => 0,
        };
        buffer[0] = written.borrow().get(delivered.get()).ok_or(ErrorKind::WouldBlock)? ^ mask;
        delivered.set(delivered.get() + 1);
        Ok(1)
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.outgoing.written.borrow_mut().extend(data);
        Ok(data.len())
    }

    fn flush(&self) -> io::Result<()> {
        Ok(())
    }
}

const CLIENT: usize = 0;
const SERVER: usize = 1;

struct Pair {
    ends: [Connection; 2],
    programs: [Program; 2],
    /// What each end reads.
    wires: [Wire; 2],
}

impl Pair {
    fn new(client: Program, server: Program) -> Self {
        let role = |is_server| Role { is_server, is_chosen: true, can_connect: true, can_accept: true };
        Self {
            ends: [false, true].map(role).map(Connection::new),
            programs: [client, server],
            wires: Default::default(),
        }
    }

    fn at<T>(&self, end: usize, action: impl FnOnce(&Call) -> T) -> T {
        let side = Side { program: &self.programs[end], incoming: &self.wires[end], outgoing: &self.wires[1 - end] };
        action(&Call::new(&self.ends[end], &side))
    }

    /// The results after more turns than a handshake takes.
    fn run(&self) -> [Result<(), Stop>; 2] {
        (0..5).map(|_| [CLIENT, SERVER].map(|end| self.at(end, |call| call.handshake()))).last().unwrap()
    }

    fn passes_data(&self, end: usize) -> bool {
        self.at(end, |call| call.write(b"secret").is_ok() | call.read(&mut [0], false).is_ok())
    }
}

/// Calls `judge` with the victim's result for a fault at each byte of its handshake.
fn at_every_byte(fault: Fault, mut judge: impl FnMut(&Pair, usize, Result<(), Stop>)) {
    for (version, victim) in VERSIONS.into_iter().flat_map(|version| [(version, CLIENT), (version, SERVER)]) {
        for at in 0.. {
            let pair = Pair::new(Program::new(version), Program::new(version));
            pair.wires[victim].fault.set(Some((fault, at)));
            let result = pair.run().into_iter().nth(victim).unwrap();
            if result.is_ok() && pair.wires[victim].delivered.get() <= at {
                assert!(at > 600, "the handshake ended at byte {at}");
                break;
            }
            judge(&pair, victim, result);
        }
    }
}

#[test]
fn a_close_at_any_byte_is_an_error() {
    at_every_byte(Fault::Close, |pair, victim, result| {
        assert!(matches!(result, Err(Stop::Failed(Failure::UnexpectedEof))), "{result:?}");
        assert!(!pair.passes_data(victim));
    });
}

#[test]
fn a_stall_at_any_byte_can_be_retried() {
    at_every_byte(Fault::Stall, |_, _, result| result.unwrap());
}

/// Whether the byte at `at` is the minor version in a record's header, which nothing signs or reads.
fn is_minor_version(records: &[u8], at: usize) -> bool {
    let next = |start: &usize| Some(start + 5 + usize::from(u16::from_be_bytes(*records[start + 3..].first_chunk()?)));
    std::iter::successors(Some(0), |start| next(start).filter(|next| *next < records.len()))
        .any(|start| start + 2 == at)
}

#[test]
fn a_changed_byte_stops_the_handshake() {
    at_every_byte(Fault::Flip, |pair, victim, result| {
        let at = pair.wires[victim].fault.get().unwrap().1;
        if !is_minor_version(&pair.wires[victim].written.borrow(), at) {
            assert!(result.is_err() && !pair.passes_data(victim), "byte {at}");
        }
    });
}

#[test]
fn a_certificate_without_its_key_is_refused() {
    for (version, impostor) in VERSIONS.into_iter().flat_map(|version| [(version, CLIENT), (version, SERVER)]) {
        let mut programs = [Program::new(version), Program::new(version)];
        programs[impostor].credential = credential("server.pem", "client.key");
        let [client, server] = programs;
        let pair = Pair::new(client, server);
        assert!(matches!(pair.run()[1 - impostor], Err(Stop::Failed(Failure::BadSignature))));
        assert!(!pair.passes_data(1 - impostor));
    }
}

#[test]
fn a_verdict_on_another_chain_counts_for_nothing() {
    for (version, other) in VERSIONS.into_iter().flat_map(|version| [(version, CLIENT), (version, SERVER)]) {
        let mut programs = [Program::new(version), Program::new(version)];
        programs[other].credential = credential("client.pem", "server.key");
        let [client, server] = programs;
        let pair = Pair::new(client, server);
        assert!(matches!(pair.run()[1 - other], Err(Stop::Failed(_))));
        assert!(!pair.passes_data(1 - other));
    }
}

#[test]
fn nothing_leaves_while_the_verdict_is_put_off() {
    for version in VERSIONS {
        let pair = Pair::new(Program { verdict: |_| PUT_OFF, ..Program::new(version) }, Program::new(version));
        assert!(pair.at(CLIENT, |client| client.handshake()).is_err());
        let hello = pair.wires[SERVER].written.borrow().len();

        assert!(matches!(pair.run(), [Err(Stop::Paused(Pause::Verdict)), Err(Stop::Read(_))]));
        assert!(!pair.passes_data(CLIENT));
        assert_eq!(pair.wires[SERVER].written.borrow().len(), hello);
        assert_eq!(pair.programs[CLIENT].sessions.get(), 0);
    }
}

#[test]
fn a_late_verdict_decides() {
    let refuse = |calls| if calls < 2 { PUT_OFF } else { Err(Failure::Unverified(VerifyError::CERT_REVOKED).into()) };
    for version in VERSIONS {
        let pair = Pair::new(Program { verdict: refuse, ..Program::new(version) }, Program::new(version));
        assert!(matches!(pair.run()[SERVER], Err(Stop::Failed(Failure::PeerAlert(Alert::CERTIFICATE_REVOKED)))));

        let verdict = |calls| if calls < 2 { PUT_OFF } else { Ok(()) };
        let pair = Pair::new(Program { verdict, ..Program::new(version) }, Program::new(version));
        assert!(matches!(pair.run(), [Ok(()), Ok(())]));
        assert!(pair.passes_data(CLIENT));
    }
}

#[test]
fn a_message_in_the_clear_cannot_stand_for_an_encrypted_one() {
    const EMPTY_ENCRYPTED_EXTENSIONS: [u8; 6] = [8, 0, 0, 2, 0, 0];
    for shares_a_record in [false, true] {
        let pair = Pair::new(Program::new(Version::Tls13), Program::new(Version::Tls13));
        [CLIENT, SERVER].into_iter().for_each(|end| assert!(pair.at(end, |call| call.handshake()).is_err()));
        let mut flight = pair.wires[CLIENT].written.borrow_mut();
        let length = u16::from_be_bytes([flight[3], flight[4]]);
        flight.truncate(5 + usize::from(length));
        match shares_a_record {
            true => flight[3..5].copy_from_slice(&(length + 6).to_be_bytes()),
            false => flight.extend([22, 3, 3, 0, 6]),
        }
        flight.extend(EMPTY_ENCRYPTED_EXTENSIONS);
        drop(flight);
        assert!(matches!(pair.at(CLIENT, |client| client.handshake()), Err(Stop::Failed(Failure::BadRecord))));
    }
}

#[test]
fn data_in_the_clear_is_never_read() {
    for (version, victim) in VERSIONS.into_iter().flat_map(|version| [(version, CLIENT), (version, SERVER)]) {
        for is_established in [false, true] {
            let pair = Pair::new(Program::new(version), Program::new(version));
            assert!(!is_established || matches!(pair.run(), [Ok(()), Ok(())]));
            pair.wires[victim].written.borrow_mut().extend([23, 3, 3, 0, 1, b'x']);
            assert!(matches!(pair.at(victim, |call| call.read(&mut [0], false)), Err(Stop::Failed(_))));
        }
    }
}
