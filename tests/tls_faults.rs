//! The TLS core against a peer that fails at every byte, and against an application that withholds its yes.

#![cfg(feature = "tls")]

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use x509check::cert::pem;
use x509check::tls::application::{Chain, Event, Verdict};
use x509check::tls::config::{Config, VerifyMode};
use x509check::tls::key::{Credential, PrivateKey};
use x509check::tls::server_sessions::ServerSessions;
use x509check::tls::session::{Peer, Scrutiny};
use x509check::tls::suite::Version;
use x509check::tls::{Application, ClientHello, Connection, Failure, Reading, Stop, Transport, dh};
use x509check::verify::VerifyError;
use x509check::verify::store::Bundle;

const VERSIONS: [Version; 2] = [Version::Tls12, Version::Tls13];

/// From the files of `make fixtures`.
fn credential(certificate: &str, key: &str) -> Credential {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("fixtures");
    let read = |name| std::fs::read(folder.join(name)).expect("run `make fixtures` first");
    let block = pem::read_block(&mut &read(key)[..]).unwrap().unwrap();
    let chain = Bundle::from_pem(&read(certificate)[..]).ok().unwrap().certificates;
    Credential { chain, key: PrivateKey::from_pem(&block, || None).unwrap() }
}

static HONEST: LazyLock<Credential> = LazyLock::new(|| credential("server.pem", "server.key"));

struct Program {
    version: Version,
    credential: Credential,
    /// Gets the number of earlier calls.
    verdict: fn(usize) -> Verdict,
    calls: AtomicUsize,
    sessions: Arc<AtomicUsize>,
}

impl Program {
    fn new(version: Version) -> Self {
        let credential = HONEST.clone();
        Self { version, credential, verdict: |_| accept(), calls: 0.into(), sessions: Arc::default() }
    }
}

fn accept() -> Verdict {
    Verdict::Accept(Peer { chain: HONEST.chain.clone(), ..Peer::default() })
}

impl Application for Program {
    fn config(&self) -> Config {
        let (max_version, verify_mode) = (self.version as u16, VerifyMode::all());
        Config { max_version, verify_mode, session_context: b"test".into(), ..Config::default() }
    }

    fn credentials(&self) -> Vec<Credential> {
        vec![self.credential.clone()]
    }

    fn scrutiny(&self) -> Scrutiny {
        Scrutiny::default()
    }

    fn verify(&self, _: &Chain, _: &[u8]) -> Verdict {
        (self.verdict)(self.calls.fetch_add(1, Relaxed))
    }

    fn notify(&self, event: Event) {
        self.sessions.fetch_add(matches!(event, Event::Session(_)).into(), Relaxed);
    }

    fn greet(&self, _: &ClientHello) -> Result<(), Failure> {
        Ok(())
    }

    fn choose_protocol(&self, _: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        Ok(None)
    }

    fn present(&self, _: &Credential, _: bool) -> Result<Option<Vec<u8>>, Failure> {
        Ok(None)
    }

    fn dh_group(&self) -> Option<dh::Parameters> {
        None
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
}

const CLIENT: usize = 0;
const SERVER: usize = 1;

struct Pair {
    ends: [Connection; 2],
    /// What each end reads.
    wires: [Wire; 2],
}

impl Pair {
    fn new(client: Program, server: Program) -> Self {
        let sessions = ServerSessions::new().unwrap();
        let ends = [Connection::client(Box::new(client), None), Connection::server(Box::new(server), sessions)];
        Self { ends, wires: Default::default() }
    }

    fn at<T>(&mut self, end: usize, action: impl FnOnce(&mut Connection, &Side) -> T) -> T {
        action(&mut self.ends[end], &Side { incoming: &self.wires[end], outgoing: &self.wires[1 - end] })
    }

    /// The results after more turns than a handshake takes.
    fn run(&mut self) -> [Result<(), Stop>; 2] {
        let mut turn = || [CLIENT, SERVER].map(|end| self.at(end, |connection, side| connection.handshake(side)));
        (0..5).map(|_| turn()).last().unwrap()
    }

    fn passes_data(&mut self, end: usize) -> bool {
        self.at(end, |connection, side| {
            connection.write(side, b"secret", false).is_ok()
                | connection.read(side, &mut [0], Reading::default()).is_ok()
        })
    }
}

/// Calls `judge` with the victim's result for a fault at each byte of its handshake.
fn at_every_byte(fault: Fault, mut judge: impl FnMut(&mut Pair, usize, Result<(), Stop>)) {
    for (version, victim) in VERSIONS.into_iter().flat_map(|version| [(version, CLIENT), (version, SERVER)]) {
        for at in 0.. {
            let mut pair = Pair::new(Program::new(version), Program::new(version));
            pair.wires[victim].fault.set(Some((fault, at)));
            let result = pair.run().into_iter().nth(victim).unwrap();
            if result.is_ok() && pair.wires[victim].delivered.get() <= at {
                assert!(at > 600, "the handshake ended at byte {at}");
                break;
            }
            judge(&mut pair, victim, result);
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
        let mut pair = Pair::new(client, server);
        assert!(matches!(pair.run()[1 - impostor], Err(Stop::Failed(Failure::BadSignature))));
        assert!(!pair.passes_data(1 - impostor));
    }
}

#[test]
fn nothing_leaves_while_the_verdict_is_put_off() {
    for version in VERSIONS {
        let client = Program { verdict: |_| Verdict::Retry, ..Program::new(version) };
        let sessions = client.sessions.clone();
        let mut pair = Pair::new(client, Program::new(version));
        assert!(pair.at(CLIENT, |client, side| client.handshake(side)).is_err());
        let hello = pair.wires[SERVER].written.borrow().len();

        assert!(matches!(pair.run(), [Err(Stop::RetryVerify), Err(Stop::Read(_))]));
        assert_eq!(pair.wires[SERVER].delivered.get(), hello);
        assert!(!pair.passes_data(CLIENT));
        // The misuse ends the connection. TLS 1.3 has also had its ChangeCipherSpec ready.
        let compatibility: &[u8] = if version == Version::Tls13 { &[20, 3, 3, 0, 1, 1] } else { &[] };
        assert_eq!(pair.wires[SERVER].written.borrow()[hello..], [compatibility, &[21, 3, 3, 0, 2, 2, 80]].concat());
        assert_eq!(sessions.load(Relaxed), 0);
    }
}

#[test]
fn a_late_verdict_decides() {
    let refuse = |calls| if calls < 2 { Verdict::Retry } else { Verdict::Refuse(Failure::Unverified(VerifyError(23))) };
    for version in VERSIONS {
        let mut pair = Pair::new(Program { verdict: refuse, ..Program::new(version) }, Program::new(version));
        let results = pair.run();
        assert!(matches!(&results[SERVER], Err(Stop::Failed(Failure::PeerAlert(alert))) if alert.0 == 44));

        let verdict = |calls| if calls < 2 { Verdict::Retry } else { accept() };
        let mut pair = Pair::new(Program { verdict, ..Program::new(version) }, Program::new(version));
        assert!(matches!(pair.run(), [Ok(()), Ok(())]));
        assert!(pair.passes_data(CLIENT));
    }
}
