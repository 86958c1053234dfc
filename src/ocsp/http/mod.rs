//! One HTTP/1.0 exchange of DER messages (RFC 6960, appendix A), and downloads of issuers and CRLs.
//!
//! [`Outgoing`] and [`ReplyReader`] do no I/O, so that any transport can carry them.

mod download;
mod error;
mod fetch;
mod outgoing;
mod reply;
mod timed;
mod url;

pub use download::{Download, DownloadError, download, read_download};
pub use error::Error;
pub use fetch::fetch;
pub use outgoing::{Method, Outgoing};
pub use reply::{ContentType, DEFAULT_MAX_BODY, DEFAULT_MAX_LINE, Expectations, MAX_HEADERS, ReplyReader};
pub use timed::{Deadline, TimedStream};
pub use url::Url;

pub const REQUEST_TYPE: &[u8] = b"application/ocsp-request";
pub const RESPONSE_TYPE: &[u8] = b"application/ocsp-response";
