//! The HTTP reply reader, and `fetch` against servers on loopback.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use proptest::prelude::*;
use x509check::ocsp::http::{Error, Expectations, MAX_HEADERS, Method, Outgoing, ReplyReader};
use x509check::ocsp::{MAX_MESSAGE_BYTES, Request, fetch};

const BODY: &[u8] = b"\x30\x03\x0a\x01\x03";
const HEAD: &[u8] = b"HTTP/1.0 200 OK\r\nContent-Type: application/ocsp-response\r\nContent-Length: 5\r\n\r\n";
const PATIENCE: Duration = Duration::from_secs(300);

fn read_with(expected: Expectations, reply: &[u8], piece_size: usize) -> Result<Vec<u8>, Error> {
    let mut reader = ReplyReader::new(expected);
    let mut pieces = reply.chunks(piece_size).chain([&[][..]]);
    pieces.find_map(|piece| reader.push(piece).transpose()).expect("the end of the stream decides")
}

fn read(reply: &[u8], piece_size: usize) -> Result<Vec<u8>, Error> {
    read_with(Expectations::default(), reply, piece_size)
}

proptest! {
    #[test]
    fn the_outcome_does_not_depend_on_how_the_reply_is_cut(
        changes in prop::collection::vec((0..HEAD.len() + BODY.len(), any::<u8>()), 0..3),
        piece_size in 1..20usize,
    ) {
        let mut reply = [HEAD, BODY, b"and more"].concat();
        changes.into_iter().for_each(|(at, byte)| reply[at] = byte);
        prop_assert_eq!(read(&reply, piece_size).ok(), read(&reply, reply.len()).ok());
    }
}

#[test]
fn only_a_whole_reply_gives_a_message() {
    let reply = [HEAD, BODY].concat();
    assert_eq!(read(&reply, 1).unwrap(), BODY);
    for size in 0..reply.len() {
        match read(&reply[..size], 7) {
            Err(Error::EmptyBody) => assert_eq!(size, HEAD.len()),
            other => assert!(matches!(other, Err(Error::Truncated)), "{size}: {other:?}"),
        }
    }
}

#[test]
fn the_head_and_the_body_are_bounded() {
    let with_headers = |count| [b"HTTP/1.0 200 OK\r\n", &b"A: b\r\n".repeat(count)[..], b"\r\n", BODY].concat();
    assert_eq!(read(&with_headers(MAX_HEADERS), 99).unwrap(), BODY);
    assert!(matches!(read(&with_headers(MAX_HEADERS + 1), 99), Err(Error::TooManyHeaders)));
    assert!(matches!(read(&[b'a'; 4097], 99), Err(Error::LineTooLong(4096))));
    let unbounded = Expectations { max_body: usize::MAX, ..Expectations::default() };
    let huge = read_with(unbounded, b"HTTP/1.0 200 OK\r\n\r\n\x30\x88\xff\xff\xff\xff\xff\xff\xff\xff", 99);
    assert!(matches!(huge, Err(Error::MessageTooLarge(MAX_MESSAGE_BYTES))));
}

#[test]
fn a_wrong_content_type_is_shown_escaped() {
    let error = read(&[b"HTTP/1.0 200 OK\r\nContent-Type: a\x9b2J\r\n\r\n", BODY].concat(), 99).unwrap_err();
    assert_eq!(error.to_string(), r"the reply has the wrong content type: a\x9b2J");
}

#[test]
fn a_refused_header_leaves_the_request_as_it_was() {
    let mut outgoing = Outgoing::new(Method::Get, b"/").unwrap();
    for name in ["", " folded", "a\rb", "a\nb", "a\0b"] {
        assert!(matches!(outgoing.add_header(name.as_bytes(), None), Err(Error::UnsafeText(_))), "{name:?}");
    }
    assert!(outgoing.set_body(Some(b"a\r\nb"), BODY).is_err());
    assert_eq!(outgoing.to_bytes(), b"GET / HTTP/1.0\r\n\r\n");
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let authority = listener.local_addr().unwrap().to_string();
    (listener, authority)
}

fn receive_request(stream: &mut TcpStream) -> Vec<u8> {
    let mut request = Vec::new();
    while !request.ends_with(&Request::default().to_der()) {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        request.extend(byte);
    }
    request
}

#[test]
fn fetch_posts_the_request_and_needs_no_close() {
    let (listener, authority) = listen();
    let authority = authority.replace("127.0.0.1", "localhost");
    let server = thread::spawn(move || {
        let mut stream = listener.accept().unwrap().0;
        let request = receive_request(&mut stream);
        [HEAD, BODY].concat().chunks(1).for_each(|byte| stream.write_all(byte).unwrap());
        (request, stream)
    });
    assert_eq!(fetch(format!("http://{authority}/a?b#c").as_bytes(), &Request::default(), PATIENCE).unwrap(), BODY);
    let head = format!(
        "POST /a?b HTTP/1.0\r\nHost: {authority}\r\nContent-Type: application/ocsp-request\r\nContent-Length: 6\r\n\r\n"
    );
    assert_eq!(server.join().unwrap().0, [head.as_bytes(), &Request::default().to_der()].concat());
}

#[test]
fn a_silent_responder_times_out() {
    let (_listener, authority) = listen();
    let result = fetch(authority.as_bytes(), &Request::default(), Duration::from_millis(50));
    assert!(matches!(result, Err(Error::TimedOut)), "{result:?}");
}

#[test]
fn a_trickle_does_not_extend_the_deadline() {
    let (listener, authority) = listen();
    // Were the time-out for each read, this would end in a line that is too long.
    thread::spawn(move || {
        let mut stream = listener.accept().unwrap().0;
        while stream.write_all(b"H").is_ok() {
            thread::sleep(Duration::from_millis(5));
        }
    });
    let result = fetch(authority.as_bytes(), &Request::default(), Duration::from_millis(200));
    assert!(matches!(result, Err(Error::TimedOut)), "{result:?}");
}

#[test]
fn a_bad_url_is_refused_before_any_connection() {
    let (listener, authority) = listen();
    let error = |url: &str| fetch(url.replace("SERVER", &authority).as_bytes(), &Request::default(), PATIENCE).err();
    assert!(matches!(error("https://SERVER/"), Some(Error::NotPlainHttp)));
    assert!(matches!(error("http://user@SERVER/"), Some(Error::NotPlainHttp)));
    assert!(matches!(error("ldap://SERVER/"), Some(Error::UnknownScheme)));
    assert!(matches!(error("http:///"), Some(Error::MalformedUrl)));
    for url in ["http://SERVER/a\r\nb", "http://SERVER/?\n", "http://SERVER/a b", "http://\r\nSERVER/"] {
        assert!(matches!(error(url), Some(Error::UnsafeText(_))), "{url:?}");
    }
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}
