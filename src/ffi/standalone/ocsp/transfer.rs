//! `OSSL_HTTP_REQ_CTX`: one exchange of DER messages over any BIOs, blocking or not.

use std::io::ErrorKind;

use super::asn1::{ASN1_ITEM, ASN1_VALUE};
use super::request::OCSP_REQUEST;
use super::response::OCSP_RESPONSE;
use crate::cert::time::now;
use crate::ffi::standalone::crypto::bio::wait::DEFAULT_NAP;
use crate::ffi::standalone::crypto::bio::{BIO, BIO_ctrl, is_retry};
use crate::ffi::standalone::crypto::constants::BIO_CTRL_FLUSH;
use crate::ffi::standalone::prelude::*;
use crate::ocsp::http::{self, ContentType, Error, Expectations, Method, Outgoing, ReplyReader};
use crate::ocsp::{Request, Response};

enum Stage {
    /// There is no request line, or the exchange has failed.
    Unusable,
    Preparing(Outgoing),
    Sending {
        bytes: Vec<u8>,
        sent: usize,
    },
    Receiving(ReplyReader),
    Done {
        message: Vec<u8>,
        bio: Arc<BIO>,
    },
}

#[derive(PartialEq)]
enum Step {
    Advanced,
    Blocked,
    Finished,
}

pub struct OSSL_HTTP_REQ_CTX {
    writer: Arc<BIO>,
    reader: Arc<BIO>,
    stage: Stage,
    expected: Expectations,
    /// OpenSSL's default is to stream the body, which we do not do.
    expects_der: bool,
    deadline: Option<time_t>,
}

fn misuse(detail: &str) -> Fault {
    ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED.with(detail)
}

fn only_der() -> Fault {
    ERR_R_UNSUPPORTED.with("only a DER reply on a connection that is not kept alive is supported")
}

impl OSSL_HTTP_REQ_CTX {
    fn new(writer: Ptr<BIO>, reader: Ptr<BIO>, max_line: c_int) -> Result<Self, Fault> {
        let max_line = if max_line > 0 { max_line as usize } else { http::DEFAULT_MAX_LINE };
        let expected = Expectations { content_type: ContentType::Any, max_line, ..Expectations::default() };
        let (writer, reader) = (writer.arc().need()?, reader.arc().need()?);
        Ok(Self { writer, reader, stage: Stage::Unusable, expected, expects_der: false, deadline: None })
    }

    fn for_ocsp(bio: Ptr<BIO>, path: Text, request: Option<&OCSP_REQUEST>, max_line: c_int) -> Result<Self, Fault> {
        let mut context = Self::new(bio, bio, max_line)?;
        let mut outgoing = Outgoing::new(Method::Post, &target(None, None, path.bytes())?)?;
        if let Some(request) = request {
            outgoing.set_body(Some(http::REQUEST_TYPE), &request.read(Request::to_der))?;
        }
        context.stage = Stage::Preparing(outgoing);
        context.expected.content_type = Expectations::default().content_type;
        context.expects_der = true;
        Ok(context)
    }

    fn outgoing(&mut self) -> Result<&mut Outgoing, Fault> {
        let Stage::Preparing(outgoing) = &mut self.stage else { return Err(misuse("no request is being prepared")) };
        Ok(outgoing)
    }

    /// Makes at most one read or write. A failure is final.
    fn step(&mut self) -> Result<Step, Fault> {
        self.try_step().inspect_err(|_| self.stage = Stage::Unusable)
    }

    fn try_step(&mut self) -> Result<Step, Fault> {
        match &mut self.stage {
            Stage::Unusable => return Err(misuse("there is no request, or it has already failed")),
            Stage::Preparing(_) if !self.expects_der => return Err(only_der()),
            Stage::Preparing(outgoing) => self.stage = Stage::Sending { bytes: outgoing.to_bytes(), sent: 0 },
            Stage::Sending { bytes, sent } if *sent < bytes.len() => match self.writer.write(&bytes[*sent..]) {
                Ok(count @ 1..) => *sent += count,
                Err(error) if is_retry(&error) => return Ok(Step::Blocked),
                result => return Err(Error::Send(result.err().unwrap_or(ErrorKind::WriteZero.into())).into()),
            },
            Stage::Sending { .. } => {
                // SAFETY: the BIO is in an `Arc`, and this command takes no pointer.
                if unsafe { BIO_ctrl(Ptr::from_raw(lend_arc(Some(&self.writer))), BIO_CTRL_FLUSH, 0, null_mut()) } <= 0
                {
                    return Err(Error::Send(std::io::Error::last_os_error()).into());
                }
                self.stage = Stage::Receiving(ReplyReader::new(self.expected.clone()));
            }
            Stage::Receiving(reply) => {
                let mut piece = [0; 4096];
                let count = match self.reader.read(&mut piece) {
                    Err(error) if is_retry(&error) => return Ok(Step::Blocked),
                    result => result.map_err(Error::Receive)?,
                };
                if let Some(message) = reply.push(&piece[..count])? {
                    self.stage = Stage::Done { bio: BIO::holding(message.clone()).into(), message };
                }
            }
            Stage::Done { .. } => return Ok(Step::Finished),
        }
        Ok(Step::Advanced)
    }

    fn expect(&mut self, change: impl FnOnce(&mut Expectations)) {
        change(&mut self.expected);
        if let Stage::Receiving(reply) = &mut self.stage {
            reply.expected = self.expected.clone();
        }
    }

    /// Goes on until a BIO asks for a retry. Gives the message if it is whole.
    fn advance(&mut self) -> Result<Option<&[u8]>, Fault> {
        while self.step()? == Step::Advanced {}
        Ok(if let Stage::Done { message, .. } = &self.stage { Some(message) } else { None })
    }

    /// Goes on to the end. It waits before it reads a socket, so that a blocking one keeps the deadline too.
    fn complete(&mut self) -> Result<&[u8], Fault> {
        loop {
            let step = self.step()?;
            if step == Step::Finished {
                return self.advance()?.need();
            }
            let is_reading = matches!(self.stage, Stage::Receiving(_));
            let bio = if is_reading { &self.reader } else { &self.writer };
            let must_wait = step == Step::Blocked || (is_reading && bio.descriptor().is_some());
            if must_wait && !bio.wait(is_reading && !bio.is_connecting(), self.deadline, DEFAULT_NAP)? {
                self.stage = Stage::Unusable;
                return Err(Error::TimedOut.into());
            }
        }
    }
}

/// What a request line asks for: a path, or a whole URL for a proxy.
fn target(server: Option<&[u8]>, port: Option<&[u8]>, path: Option<&[u8]>) -> Result<Vec<u8>, Fault> {
    let path = path.unwrap_or_default();
    let is_url = path.starts_with(b"http://");
    let slash: &[u8] = if is_url || path.starts_with(b"/") { b"" } else { b"/" };
    Ok(match (server, port) {
        (Some(_), _) if is_url => return Err(ERR_R_PASSED_INVALID_ARGUMENT.with("the path names a server too")),
        (Some(server), Some(port)) => [b"http://", server, b":", port, slash, path].concat(),
        (Some(server), None) => [b"http://", server, slash, path].concat(),
        (None, _) => [slash, path].concat(),
    })
}

pub extern "C-unwind" fn OCSP_sendreq_new(
    bio: Ptr<BIO>,
    path: Text,
    request: Option<&OCSP_REQUEST>,
    max_line: c_int,
) -> *mut OSSL_HTTP_REQ_CTX {
    guard(null_mut(), || OSSL_HTTP_REQ_CTX::for_ocsp(bio, path, request, max_line).map(boxed))
}

pub extern "C-unwind" fn OCSP_sendreq_bio(bio: Ptr<BIO>, path: Text, request: Ptr<OCSP_REQUEST>) -> *mut OCSP_RESPONSE {
    guard(null_mut(), || {
        let mut context = OSSL_HTTP_REQ_CTX::for_ocsp(bio, path, Some(request.need()?), 0)?;
        Ok(hand_over(Response::parse(context.complete()?)?))
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_new(
    writer: Ptr<BIO>,
    reader: Ptr<BIO>,
    max_line: c_int,
) -> *mut OSSL_HTTP_REQ_CTX {
    guard(null_mut(), || OSSL_HTTP_REQ_CTX::new(writer, reader, max_line).map(boxed))
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_free(context: Option<Box<OSSL_HTTP_REQ_CTX>>) {
    drop(context);
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_set_request_line(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    is_post: c_int,
    server: Text,
    port: Text,
    path: Text,
) -> c_int {
    guard(0, || {
        let method = if is_post != 0 { Method::Post } else { Method::Get };
        let outgoing = Outgoing::new(method, &target(server.bytes(), port.bytes(), path.bytes())?)?;
        context.need()?.stage = Stage::Preparing(outgoing);
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_add1_header(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    name: Text,
    value: Text,
) -> c_int {
    guard(0, || {
        context.need()?.outgoing()?.add_header(name.need()?.to_bytes(), value.bytes())?;
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_set_expected(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    content_type: Text,
    is_der: c_int,
    timeout: c_int,
    keep_alive: c_int,
) -> c_int {
    guard(0, || {
        let context = context.need()?;
        if is_der == 0 || keep_alive != 0 {
            return Err(only_der());
        }
        let content_type = content_type.bytes().map_or(ContentType::Any, |name| ContentType::Required(name.to_vec()));
        context.expect(|expected| expected.content_type = content_type);
        context.expects_der = true;
        context.deadline = (timeout > 0).then(|| now() + time_t::from(timeout));
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_set_max_response_length(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    length: c_ulong,
) {
    let max_body = if length == 0 { http::DEFAULT_MAX_BODY } else { length as usize };
    if let Some(context) = context {
        context.expect(|expected| expected.max_body = max_body);
    }
}

pub unsafe extern "C-unwind" fn OSSL_HTTP_REQ_CTX_set1_req(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    content_type: Text,
    item: Option<&ASN1_ITEM>,
    value: *const ASN1_VALUE,
) -> c_int {
    guard(0, || {
        let outgoing = context.need()?.outgoing()?;
        if value.is_null() && content_type.get().is_none() {
            return Ok(1);
        }
        // SAFETY: the caller passes an object of the item's type.
        let body = unsafe { item.need()?.encode(value) }?;
        if outgoing.method != Method::Post {
            return Err(misuse("a GET request has no body"));
        }
        outgoing.set_body(content_type.bytes(), &body)?;
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_nbio(context: Option<&mut OSSL_HTTP_REQ_CTX>) -> c_int {
    guard(0, || Ok(context.need()?.advance()?.map_or(-1, |_| 1)))
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_nbio_d2i(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    mut out: Out<*mut ASN1_VALUE>,
    item: Option<&ASN1_ITEM>,
) -> c_int {
    out.set(null_mut());
    guard(0, || {
        let item = item.filter(|_| out.is_wanted()).need()?;
        let Some(message) = context.need()?.advance()? else { return Ok(-1) };
        out.set(item.decode(message)?);
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_exchange(context: Option<&mut OSSL_HTTP_REQ_CTX>) -> *mut BIO {
    guard(null_mut(), || {
        let context = context.need()?;
        context.complete()?;
        Ok(OSSL_HTTP_REQ_CTX_get0_mem_bio(Some(context)))
    })
}

/// The reply's body. The request is not kept in a BIO, so there is none before that.
pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_get0_mem_bio(context: Option<&OSSL_HTTP_REQ_CTX>) -> *mut BIO {
    guard(null_mut(), || match &context.need()?.stage {
        Stage::Done { bio, .. } => Ok(lend_arc(Some(bio))),
        _ => Err(misuse("there is no reply yet")),
    })
}
