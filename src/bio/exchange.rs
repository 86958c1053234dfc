//! One HTTP exchange of DER messages over any streams, blocking or not.

use std::io::{self, ErrorKind};

use super::stream::{Stream, is_retry};
use crate::ocsp::http::{self, Expectations, Outgoing, ReplyReader};

const READ_SIZE: usize = 4096;

pub trait Link: Stream {
    fn flush(&self) -> io::Result<()>;

    /// Whether a read would go to a socket, and so might block past a deadline.
    fn may_block(&self) -> bool;

    /// Waits until a read, or what last asked for a retry, can go on. False if `deadline` came first.
    fn wait(&self, is_retrying: bool, deadline: Option<i64>) -> io::Result<bool>;
}

pub enum Error {
    Http(http::Error),
    /// There is no request, or the exchange has already failed.
    Unusable,
    /// OpenSSL's default is to stream the body, which we do not do.
    NotDer,
}

impl From<http::Error> for Error {
    fn from(error: http::Error) -> Self {
        Self::Http(error)
    }
}

enum Stage {
    Unusable,
    Preparing(Outgoing),
    Sending { bytes: Vec<u8>, sent: usize },
    Receiving(ReplyReader),
    Done(Vec<u8>),
}

#[derive(PartialEq)]
enum Step {
    Advanced,
    Blocked,
    Finished,
}

pub struct Exchange<L> {
    writer: L,
    reader: L,
    stage: Stage,
    expected: Expectations,
    pub expects_der: bool,
    /// The last second to wait in, counted from 1970.
    pub deadline: Option<i64>,
}

/// What a request line asks for: a path, or a whole URL for a proxy. `None` if it names two servers.
pub fn target(server: Option<&[u8]>, port: Option<&[u8]>, path: &[u8]) -> Option<Vec<u8>> {
    let is_url = path.starts_with(b"http://");
    let slash: &[u8] = if is_url || path.starts_with(b"/") { b"" } else { b"/" };
    Some(match (server, port) {
        (Some(_), _) if is_url => return None,
        (Some(server), Some(port)) => [b"http://", server, b":", port, slash, path].concat(),
        (Some(server), None) => [b"http://", server, slash, path].concat(),
        (None, _) => [slash, path].concat(),
    })
}

impl<L: Link> Exchange<L> {
    pub fn new(writer: L, reader: L, expected: Expectations) -> Self {
        Self { writer, reader, stage: Stage::Unusable, expected, expects_der: false, deadline: None }
    }

    /// Starts again, with this request.
    pub fn prepare(&mut self, outgoing: Outgoing) {
        self.stage = Stage::Preparing(outgoing);
    }

    /// The request, until it starts to be sent.
    pub fn outgoing(&mut self) -> Option<&mut Outgoing> {
        if let Stage::Preparing(outgoing) = &mut self.stage { Some(outgoing) } else { None }
    }

    /// The reply's body, once it is whole.
    pub fn message(&self) -> Option<&[u8]> {
        if let Stage::Done(message) = &self.stage { Some(message) } else { None }
    }

    pub fn expect(&mut self, change: impl FnOnce(&mut Expectations)) {
        change(&mut self.expected);
        if let Stage::Receiving(reply) = &mut self.stage {
            reply.expected = self.expected.clone();
        }
    }

    /// Makes at most one read or write. A failure is final.
    fn step(&mut self) -> Result<Step, Error> {
        self.try_step().inspect_err(|_| self.stage = Stage::Unusable)
    }

    fn try_step(&mut self) -> Result<Step, Error> {
        match &mut self.stage {
            Stage::Unusable => return Err(Error::Unusable),
            Stage::Preparing(_) if !self.expects_der => return Err(Error::NotDer),
            Stage::Preparing(outgoing) => self.stage = Stage::Sending { bytes: outgoing.to_bytes(), sent: 0 },
            Stage::Sending { bytes, sent } if *sent < bytes.len() => match self.writer.write(&bytes[*sent..]) {
                Ok(count @ 1..) => *sent += count,
                Err(error) if is_retry(&error) => return Ok(Step::Blocked),
                result => return Err(http::Error::Send(result.err().unwrap_or(ErrorKind::WriteZero.into())).into()),
            },
            Stage::Sending { .. } => match self.writer.flush() {
                Ok(()) => self.stage = Stage::Receiving(ReplyReader::new(self.expected.clone())),
                Err(error) if is_retry(&error) => return Ok(Step::Blocked),
                Err(error) => return Err(http::Error::Send(error).into()),
            },
            Stage::Receiving(reply) => {
                let mut piece = [0; READ_SIZE];
                let count = match self.reader.read(&mut piece) {
                    Err(error) if is_retry(&error) => return Ok(Step::Blocked),
                    result => result.map_err(http::Error::Receive)?,
                };
                if let Some(message) = reply.push(&piece[..count])? {
                    self.stage = Stage::Done(message);
                }
            }
            Stage::Done(_) => return Ok(Step::Finished),
        }
        Ok(Step::Advanced)
    }

    /// Goes on until a stream asks for a retry. Gives the message if it is whole.
    pub fn advance(&mut self) -> Result<Option<&[u8]>, Error> {
        while self.step()? == Step::Advanced {}
        Ok(self.message())
    }

    /// Goes on to the end. It waits before it reads a socket, so that a blocking one keeps the deadline too.
    pub fn complete(&mut self) -> Result<&[u8], Error> {
        loop {
            let step = self.step()?;
            if step == Step::Finished {
                return self.message().ok_or(Error::Unusable);
            }
            let (is_reading, is_blocked) = (matches!(self.stage, Stage::Receiving(_)), step == Step::Blocked);
            let link = if is_reading { &self.reader } else { &self.writer };
            if is_blocked || (is_reading && link.may_block()) {
                let error = match link.wait(is_blocked, self.deadline) {
                    Ok(true) => continue,
                    Ok(false) => http::Error::TimedOut,
                    Err(error) => http::Error::Receive(error),
                };
                self.stage = Stage::Unusable;
                return Err(error.into());
            }
        }
    }
}
