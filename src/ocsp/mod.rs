//! OCSP (RFC 6960): messages, the checks on a response, and the exchange over HTTP.
//!
//! [`judge`] decides whether a response vouches for a certificate. To get a response, build a
//! [`Request`] and [`fetch`] it from one of the certificate's [`responder_urls`].

pub mod authenticity;
mod error;
pub mod http;
mod id;
mod judge;
mod message;
mod request;
pub mod response;
pub mod signer;
pub mod validity;

pub use error::Error;
pub use http::fetch;
pub use id::CertId;
pub use judge::{Good, Question, judge};
pub use message::MAX_MESSAGE_BYTES;
pub use request::{Request, random_nonce, responder_urls};
pub use response::{BasicResponse, Response};
