//! An HTTP request. Its text may come from a certificate, so no part can reach into another.

use super::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Get,
    Post,
}

#[derive(Clone, Debug)]
pub struct Outgoing {
    pub method: Method,
    /// The request line and the headers so far.
    head: Vec<u8>,
    /// The headers that describe the body, a blank line, and the body.
    tail: Vec<u8>,
}

fn header_line(name: &[u8], value: Option<&[u8]>) -> Result<Vec<u8>, Error> {
    let line = value.map_or_else(|| name.to_vec(), |value| [name, b": ", value].concat());
    // A line that is empty ends the head, and one that starts with a space continues the last.
    if !name.first().is_some_and(u8::is_ascii_graphic) || line.iter().any(|b| b.is_ascii_control() && *b != b'\t') {
        return Err(Error::UnsafeText("header"));
    }
    Ok([&line[..], b"\r\n"].concat())
}

impl Outgoing {
    pub fn new(method: Method, target: &[u8]) -> Result<Self, Error> {
        if target.is_empty() || target.iter().any(|byte| byte.is_ascii_control() || *byte == b' ') {
            return Err(Error::UnsafeText("path"));
        }
        let verb: &[u8] = if method == Method::Post { b"POST " } else { b"GET " };
        Ok(Self { method, head: [verb, target, b" HTTP/1.0\r\n"].concat(), tail: b"\r\n".to_vec() })
    }

    /// Without a value, `name` is the whole line.
    pub fn add_header(&mut self, name: &[u8], value: Option<&[u8]>) -> Result<(), Error> {
        self.head.extend(header_line(name, value)?);
        Ok(())
    }

    /// Replaces any earlier body.
    pub fn set_body(&mut self, content_type: Option<&[u8]>, body: &[u8]) -> Result<(), Error> {
        let type_line = content_type.map(|value| header_line(b"Content-Type", Some(value))).transpose()?;
        let length_line = format!("Content-Length: {}\r\n\r\n", body.len());
        self.tail = [&type_line.unwrap_or_default(), length_line.as_bytes(), body].concat();
        Ok(())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.head[..], &self.tail].concat()
    }
}
