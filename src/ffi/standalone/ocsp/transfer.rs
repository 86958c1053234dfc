//! `OSSL_HTTP_REQ_CTX`: one exchange of DER messages over any BIOs, blocking or not.

#![expect(unsafe_code)]

use std::io;
use std::sync::OnceLock;

use super::asn1::{ASN1_ITEM, ASN1_VALUE};
use super::request::OCSP_REQUEST;
use super::response::OCSP_RESPONSE;
use crate::bio::exchange::{self, Error, Exchange, Link};
use crate::bio::stream::Stream;
use crate::cert::time::now;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::bio::wait::DEFAULT_NAP;
use crate::ffi::standalone::crypto::constants::{BIO_CTRL_PENDING, BIO_FLAGS_READ, BIO_TYPE_DESCRIPTOR};
use crate::ffi::standalone::prelude::*;
use crate::ocsp::http::{self, ContentType, Expectations, Method, Outgoing};
use crate::ocsp::{Request, Response};

/// A BIO that stays the application's. A reference of ours would make `BIO_free_all` stop short.
struct Borrowed(std::sync::Weak<BIO>);

impl Borrowed {
    fn bio(&self) -> io::Result<Arc<BIO>> {
        self.0.upgrade().ok_or(io::ErrorKind::NotConnected.into())
    }
}

impl Stream for Borrowed {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bio()?.read(buffer)
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.bio()?.write(data)
    }
}

impl Link for Borrowed {
    fn flush(&self) -> io::Result<()> {
        self.bio()?.flush()
    }

    fn may_block(&self) -> bool {
        let holds_input = |bio: &BIO| bio.kind() & BIO_TYPE_DESCRIPTOR == 0 && bio.command(BIO_CTRL_PENDING, 0) > 0;
        self.bio().is_ok_and(|bio| bio.descriptor().is_some() && !holds_input(&bio))
    }

    fn wait(&self, is_retrying: bool, deadline: Option<i64>) -> io::Result<bool> {
        let bio = self.bio()?;
        bio.wait(!is_retrying || bio.has_flag(BIO_FLAGS_READ), deadline, DEFAULT_NAP)
    }
}

pub struct OSSL_HTTP_REQ_CTX {
    exchange: Exchange<Borrowed>,
    /// The reply's body, as C borrows it.
    reply: OnceLock<Arc<BIO>>,
}

fn misuse(detail: &str) -> Fault {
    ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED.with(detail)
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Http(error) => error.into(),
            Error::Unusable => misuse("there is no request, or it has already failed"),
            Error::NotDer => {
                ERR_R_UNSUPPORTED.with("only a DER reply on a connection that is not kept alive is supported")
            }
        }
    }
}

fn request_line(method: Method, server: Option<&[u8]>, port: Option<&[u8]>, path: Text) -> Result<Outgoing, Fault> {
    let target = exchange::target(server, port, path.bytes().unwrap_or_default());
    Ok(Outgoing::new(
        method,
        &target.ok_or_else(|| ERR_R_PASSED_INVALID_ARGUMENT.with("the path names a server too"))?,
    )?)
}

impl OSSL_HTTP_REQ_CTX {
    fn new(writer: Ptr<BIO>, reader: Ptr<BIO>, max_line: c_int) -> Result<Self, Fault> {
        let max_line = if max_line > 0 { max_line as usize } else { http::DEFAULT_MAX_LINE };
        let expected = Expectations { content_type: ContentType::Any, max_line, ..Expectations::default() };
        let borrow = |bio: Ptr<BIO>| bio.arc().need().map(|bio| Borrowed(Arc::downgrade(&bio)));
        Ok(Self { exchange: Exchange::new(borrow(writer)?, borrow(reader)?, expected), reply: OnceLock::new() })
    }

    fn for_ocsp(bio: Ptr<BIO>, path: Text, request: Option<&OCSP_REQUEST>, max_line: c_int) -> Result<Self, Fault> {
        let mut context = Self::new(bio, bio, max_line)?;
        let mut outgoing = request_line(Method::Post, None, None, path)?;
        if let Some(request) = request {
            outgoing.set_body(Some(http::REQUEST_TYPE), &request.read(Request::to_der))?;
        }
        context.exchange.prepare(outgoing);
        context.exchange.expect(|expected| expected.content_type = Expectations::default().content_type);
        context.exchange.expects_der = true;
        Ok(context)
    }

    fn outgoing(&mut self) -> Result<&mut Outgoing, Fault> {
        self.exchange.outgoing().ok_or_else(|| misuse("no request is being prepared"))
    }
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
        Ok(hand_over(Response::parse(context.exchange.complete()?)?))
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
        let (context, outgoing) = (context.need()?, request_line(method, server.bytes(), port.bytes(), path)?);
        context.exchange.prepare(outgoing);
        context.reply.take();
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
        let exchange = &mut context.need()?.exchange;
        if is_der == 0 || keep_alive != 0 {
            return Err(Error::NotDer.into());
        }
        let content_type = content_type.bytes().map_or(ContentType::Any, |name| ContentType::Required(name.to_vec()));
        exchange.expect(|expected| expected.content_type = content_type);
        exchange.expects_der = true;
        exchange.deadline = (timeout > 0).then(|| now() + time_t::from(timeout));
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_set_max_response_length(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    length: c_ulong,
) {
    let max_body = if length == 0 { http::DEFAULT_MAX_BODY } else { length as usize };
    if let Some(context) = context {
        context.exchange.expect(|expected| expected.max_body = max_body);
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
    guard(0, || Ok(context.need()?.exchange.advance()?.map_or(-1, |_| 1)))
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_nbio_d2i(
    context: Option<&mut OSSL_HTTP_REQ_CTX>,
    mut out: Out<*mut ASN1_VALUE>,
    item: Option<&ASN1_ITEM>,
) -> c_int {
    out.set(null_mut());
    guard(0, || {
        let item = item.filter(|_| out.is_wanted()).need()?;
        let Some(message) = context.need()?.exchange.advance()? else { return Ok(-1) };
        out.set(item.decode(message)?);
        Ok(1)
    })
}

pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_exchange(context: Option<&mut OSSL_HTTP_REQ_CTX>) -> *mut BIO {
    guard(null_mut(), || {
        let context = context.need()?;
        context.exchange.complete()?;
        Ok(OSSL_HTTP_REQ_CTX_get0_mem_bio(Some(context)))
    })
}

/// The reply's body. The request is not kept in a BIO, so there is none before that.
pub extern "C-unwind" fn OSSL_HTTP_REQ_CTX_get0_mem_bio(context: Option<&OSSL_HTTP_REQ_CTX>) -> *mut BIO {
    guard(null_mut(), || {
        let context = context.need()?;
        let reply = context.exchange.message().map(|body| context.reply.get_or_init(|| BIO::holding(body.to_vec())));
        Ok(lend_arc(reply))
    })
}
