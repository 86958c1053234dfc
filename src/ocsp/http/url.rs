//! `[scheme://][user@]host[:port][/path][?query][#fragment]`, split without decoding.
//!
//! A WHATWG parser would rewrite the parts, and `OCSP_parse_url` gives them as they were written.

use super::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Url<'a> {
    pub is_https: bool,
    pub user: Option<&'a [u8]>,
    /// An IPv6 address keeps its brackets.
    pub host: &'a [u8],
    pub port: u16,
    path: &'a [u8],
    pub query: Option<&'a [u8]>,
    pub fragment: Option<&'a [u8]>,
}

/// What is before the first `mark`, and what is after it.
fn split(text: &[u8], mark: u8) -> (&[u8], Option<&[u8]>) {
    memchr::memchr(mark, text).map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}

impl<'a> Url<'a> {
    pub fn parse(text: &'a [u8]) -> Result<Self, Error> {
        let (text, fragment) = split(text, b'#');
        let (text, query) = split(text, b'?');
        let (is_https, text) = match split(text, b':') {
            (b"https", Some([b'/', b'/', rest @ ..])) => (true, rest),
            (b"http", Some([b'/', b'/', rest @ ..])) => (false, rest),
            (scheme, Some([b'/', b'/', ..])) if !scheme.contains(&b'/') => return Err(Error::UnknownScheme),
            _ => (false, text),
        };
        let (authority, path) = text.split_at(split(text, b'/').0.len());
        let (user, server) = match split(authority, b'@') {
            (user, Some(server)) => (Some(user), server),
            (server, None) => (None, server),
        };
        let (host, rest) = server.split_at(match server {
            [b'[', ..] => memchr::memchr(b']', server).ok_or(Error::MalformedUrl)? + 1,
            _ => split(server, b':').0.len(),
        });
        let port = match rest {
            [] => 0,
            [b':', digits @ ..] => super::reply::decimal(digits).ok_or(Error::BadPort)?,
            _ => return Err(Error::MalformedUrl),
        };
        let default_port = if is_https { 443 } else { 80 };
        Ok(Self { is_https, user, host, port: if port == 0 { default_port } else { port }, path, query, fragment })
    }

    pub fn path(&self) -> &'a [u8] {
        if self.path.is_empty() { b"/" } else { self.path }
    }

    /// The path with the query, as a request line has them.
    pub fn target(&self) -> Vec<u8> {
        self.query.map_or_else(|| self.path().to_vec(), |query| [self.path(), b"?", query].concat())
    }
}
