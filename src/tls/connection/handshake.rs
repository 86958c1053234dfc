//! The handshake, a step at a time.

use std::io::ErrorKind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::call::Call;
use super::questions::{Question, Side};
use super::stage::Stage;
use super::state::{Note, State};
use super::status::Shutdown;
use super::{client, server};
use crate::tls::application::{Event, Origin};
use crate::tls::failure::{Failure, Misuse, Stop};
use crate::tls::message::CLIENT_HELLO;
use crate::tls::suite::Version;

enum Step {
    /// Something was done that needed no one else.
    Again,
    SayHello,
    AnswerHello(Vec<u8>),
    Ask(Question),
    /// Send what there is, and read.
    Exchange,
    Finish,
}

fn next_step(state: &mut State) -> Result<Step, Stop> {
    match (&mut state.dialogue, &state.message) {
        (None, _) if !state.journal.status.role.is_server => return Ok(Step::SayHello),
        (None, Some(hello)) if hello.kind() == CLIENT_HELLO => return Ok(Step::AnswerHello(hello.bytes.clone())),
        (None, Some(_)) => return Err(Failure::UnexpectedMessage.into()),
        (Some(dialogue), _) if !dialogue.engine.view().is_handshaking() => return Ok(Step::Finish),
        (Some(dialogue), Some(message)) => match dialogue.question(message)? {
            Some(question) => return Ok(Step::Ask(question)),
            None => state.feed_message()?,
        },
        (_, None) if state.journal.status.shutdown.contains(Shutdown::RECEIVED) => return Err(Stop::Closed),
        (_, None) => return Ok(if state.take_input()? { Step::Again } else { Step::Exchange }),
    }
    Ok(Step::Again)
}

/// Clears [`super::Connection::is_negotiating`], also for an exception or a cancellation.
struct Negotiating<'a>(&'a AtomicBool);

impl Drop for Negotiating<'_> {
    fn drop(&mut self) {
        self.0.store(false, Relaxed);
    }
}

impl Call<'_> {
    /// Completes the handshake, unless it is complete.
    pub fn handshake(&self) -> Result<(), Stop> {
        let (stage, role) = self.connection.status(|status| (status.stage, status.role));
        let misuse = match stage {
            Stage::Established => return Ok(()),
            Stage::Failed => return self.attempt(|| self.state().map(drop)),
            _ if !role.is_chosen => Some(Misuse::NoRole),
            _ if !(if role.is_server { role.can_accept } else { role.can_connect }) => Some(Misuse::WrongRole),
            _ => self.connection.is_negotiating.swap(true, Relaxed).then_some(Misuse::InsideCallback),
        };
        if let Some(misuse) = misuse {
            return self.attempt(|| Err(misuse.into()));
        }
        let _negotiating = Negotiating(&self.connection.is_negotiating);
        let result = self.attempt(|| {
            if stage == Stage::Before {
                self.application.notify(&Event::Started);
                let mut state = self.state()?;
                (state.status().stage, state.status().shutdown) = (Stage::Started, Shutdown::empty());
            }
            self.application.notify(&Event::Entered);
            self.negotiate()
        });
        if result.is_ok() {
            self.application.notify(&Event::Done);
        }
        self.application.notify(&Event::Left { is_complete: result.is_ok() });
        result
    }

    fn negotiate(&self) -> Result<(), Stop> {
        loop {
            self.report()?;
            let step = next_step(&mut *self.state()?)?;
            match step {
                Step::Again => {}
                Step::SayHello => client::say_hello(self)?,
                Step::AnswerHello(message) => server::answer_hello(self, &message)?,
                Step::Ask(question) => self.ask(question)?,
                Step::Exchange => {
                    // Sent alone, this record would make the next flight wait for a delayed ACK.
                    if !self.state()?.outbox.is_lone_change_cipher_spec() {
                        self.send()?;
                    }
                    self.receive(self.state()?)?;
                }
                Step::Finish => return self.finish(),
            }
        }
    }

    fn ask(&self, question: Question) -> Result<(), Stop> {
        match question {
            Question::Verify(chain) => {
                let peer = self.application.verify(&chain)?;
                let mut state = self.state()?;
                let dialogue = state.dialogue()?;
                (dialogue.engine.hooks.accepted, dialogue.has_verdict) = (Some(peer), true);
            }
            Question::Staple(staple) => {
                self.application.check_staple(&staple)?;
                if let Side::Client(client) = &mut self.state()?.dialogue()?.side {
                    client.staple = None;
                }
            }
            Question::Credential(request, version) => client::answer_request(self, &request, version)?,
            Question::Review => {
                let ours = self.application.config();
                self.state()?.dialogue()?.review(&ours)?;
            }
        }
        Ok(())
    }

    fn send_last_flight(&self) -> Result<(), Stop> {
        let result = self.send();
        let mut state = self.state()?;
        let sends_tickets = state.status().role.is_server && state.status().agreed.version == Some(Version::Tls13);
        match result {
            // A client may send its data and leave without waiting for the tickets.
            Err(Stop::Write(error))
                if sends_tickets && matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) =>
            {
                state.outbox = Default::default();
                Ok(())
            }
            result => result,
        }
    }

    fn finish(&self) -> Result<(), Stop> {
        self.send_last_flight()?;
        let resumed = self.state()?.engine()?.is_resumed();
        let earlier = self.state()?.engine()?.hooks.accepted.as_ref().filter(|_| resumed).cloned();
        let is_trusted = earlier.is_some_and(|peer| self.application.still_trusts(&peer));
        let (scrutiny, mode) = (is_trusted.then(|| self.application.scrutiny()), self.application.verify_mode());
        let mut guard = self.state()?;
        let state = &mut *guard;
        if let Some(dialogue) = state.dialogue.as_mut().filter(|dialogue| !dialogue.engine.is_open()) {
            let peer = dialogue.engine.open(scrutiny, mode).inspect_err(|_| dialogue.withdraw_offer())?;
            let peer_keys = std::mem::take(&mut dialogue.peer_keys);
            let (journal, engine) = (&mut state.journal, &dialogue.engine);
            let agreed = &mut journal.status.agreed;
            let group = engine.group();
            (agreed.group, agreed.peer_scheme, agreed.is_resumed) = (group, engine.hooks.peer_scheme, resumed);
            // A hello's keys are for TLS 1.3.
            let is_exchanged = agreed.version == Some(Version::Tls13) || !(resumed || journal.status.role.is_server);
            agreed.peer_key = peer_keys.into_iter().find(|key| is_exchanged && key.group() == group);
            // The application may hold a pointer to the one that it chose.
            if agreed.protocol.as_deref() != engine.view().alpn_protocol() {
                agreed.protocol = engine.view().alpn_protocol().map(Vec::from);
            }
            let session = dialogue.first_session(&peer);
            journal.tell(Event::Step);
            journal.tell(Event::Established { peer, resumed });
            journal.notes.extend(session.map(|session| Note::Tell(Event::Session(session, Origin::Private))));
            journal.notes.push_back(Note::Reach(Stage::Established));
            journal.is_settled = true;
            state.note_sessions();
        }
        drop(guard);
        self.report()
    }
}
