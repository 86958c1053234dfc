//! Finds the handshake messages and the alerts in a stream of plaintext records.

use super::alert::Alert;
use super::application::{Direction, Event, Message};
use super::hello::chosen_suite;
use super::record::{ALERT, CHANGE_CIPHER_SPEC, HANDSHAKE};
use super::suite::Suite;

const SERVER_HELLO: u8 = 2;

/// A position among messages that records may split anywhere.
#[derive(Default)]
struct Cursor {
    header: Vec<u8>,
    body_left: usize,
    /// The body so far, if the message is a ServerHello that is being read.
    kept: Option<Vec<u8>>,
}

#[derive(Default)]
pub struct Trace {
    cursors: [Cursor; 2],
    /// The handshake is over, so only alerts are of interest.
    pub is_quiet: bool,
    /// An alert that the peer has sent. rustls overlooks some during a handshake.
    pub last_alert: Option<Alert>,
    /// The body of the peer's ServerHello, once it is whole.
    pub server_hello: Option<Vec<u8>>,
}

impl Trace {
    pub fn scan(&mut self, direction: Direction, kind: u8, mut plaintext: &[u8]) -> Vec<Event<'static>> {
        let mut events = Vec::new();
        let cursor = &mut self.cursors[direction as usize];
        match (kind, plaintext) {
            (ALERT, &[level, description]) => {
                events.push(Event::Alert(direction, level, Alert(description)));
                if direction == Direction::Read {
                    self.last_alert = Some(Alert(description));
                }
            }
            _ if self.is_quiet => {}
            (CHANGE_CIPHER_SPEC, _) => events.push(Event::Message(direction, Message::ChangeCipherSpec)),
            (HANDSHAKE, _) => loop {
                let skipped = cursor.body_left.min(plaintext.len());
                cursor.body_left -= skipped;
                if let Some(body) = &mut cursor.kept {
                    body.extend(&plaintext[..skipped]);
                }
                if let Some(body) = cursor.kept.take_if(|_| cursor.body_left == 0) {
                    self.server_hello.get_or_insert(body);
                }
                let Some((byte, rest)) = plaintext[skipped..].split_first() else { break };
                plaintext = rest;
                cursor.header.push(*byte);
                if let [message, high, middle, low] = cursor.header[..] {
                    cursor.header.clear();
                    cursor.body_left = u32::from_be_bytes([0, high, middle, low]) as usize;
                    cursor.kept = (message == SERVER_HELLO && direction == Direction::Read).then(Vec::new);
                    events.push(Event::Message(direction, Message::Handshake(message)));
                    // Callbacks want the suite before rustls has returned to tell it.
                    let suite = chosen_suite(rest).filter(|_| message == SERVER_HELLO).and_then(Suite::find);
                    events.extend(suite.map(Event::Suite));
                }
            },
            _ => {}
        }
        events
    }
}
