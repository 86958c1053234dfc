//! Rewrites the BER forms that OpenSSL accepts (indefinite lengths, padded tags and
//! strings in pieces) so that [`Reader`](super::der::Reader) can read them.

use std::borrow::Cow;

use super::der::{self, CONSTRUCTED, Error, Header, LONG_TAG, Result};

/// OpenSSL's own limit on nesting.
const MAX_DEPTH: usize = 30;

/// Ends an indefinite length. With a padded tag or length, it is an ordinary element.
const END: [u8; 2] = [0, 0];

/// Tells whether a context tag at a depth stands for a string, which only a schema knows.
pub type ImplicitStrings = fn(usize, u8) -> bool;

/// What to make of a [padded end](Header::is_padded_end).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaddedEnd {
    /// As OpenSSL 3.0.19 does.
    Malformed,
    /// As OpenSSL 3.0.22 and 4.1 do.
    Read,
}

/// The size of the first element of `input`, however its length is written.
pub fn element_size(input: &[u8]) -> Result<usize> {
    let (mut at, mut open) = (0, 0usize);
    loop {
        let header = Header::read(&input[at..])?;
        at += header.size;
        match header.length {
            None if header.tag & CONSTRUCTED == 0 => return Err(Error::InvalidValue),
            None => open += 1,
            Some(0) if open > 0 && input[at - header.size..at] == END => open -= 1,
            Some(length) if length <= input.len() - at => at += length,
            Some(_) => return Err(Error::Truncated),
        }
        if open == 0 {
            return Ok(at);
        }
    }
}

/// The first element of `input`, with definite lengths and whole strings.
pub fn flatten(input: &[u8], strings: ImplicitStrings) -> Result<Vec<u8>> {
    flatten_with(input, strings, PaddedEnd::Malformed)
}

/// [`flatten`], for what a host has read.
pub fn flatten_with(input: &[u8], strings: ImplicitStrings, end: PaddedEnd) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let mut input = Cow::Borrowed(input);
    // Whatever is malformed stops the rewriting too.
    _ = keep_empty_other_names(&mut input);
    Rewriter { strings, end }.rewrite(Elements { bytes: &input, end }, 0, &mut out)?;
    Ok(out)
}

/// In an otherName, OpenSSL reads a value before it looks for the end of the `[0]` around it, so there [`END`] is
/// a value. This sets its constructed bit, which means the same. Otherwise we would fail to read a list of
/// alternative names that OpenSSL reads, and go by the subject. Nothing else that we read has this shape.
fn keep_empty_other_names(list: &mut Cow<[u8]>) -> Result<()> {
    let mut at = Header::read(list)?.size;
    while at < list.len() && !list[at..].starts_with(&END) {
        let name = Header::read(&list[at..])?;
        let kind = at + name.size;
        if name.tag == der::constructed(0) && Header::read(&list[kind..])?.tag == der::OID {
            let wrapper = kind + element_size(&list[kind..])?;
            let Header { tag, size, length, .. } = Header::read(&list[wrapper..])?;
            if tag == der::constructed(0) && length.is_none() && list[wrapper + size..].starts_with(&END) {
                list.to_mut()[wrapper + size] = CONSTRUCTED;
            }
        }
        at += element_size(&list[at..])?;
    }
    Ok(())
}

/// Runs `read` on `input` and, if that fails, on its flattened form.
#[inline]
pub fn read_leniently<T>(input: &[u8], strings: ImplicitStrings, read: impl Fn(&[u8]) -> Result<T>) -> Result<T> {
    read(input).or_else(|error| read(&flatten(input, strings).map_err(|_| error)?))
}

/// For schemas that have no implicitly tagged strings.
pub fn no_implicit_strings(_depth: usize, _tag: u8) -> bool {
    false
}

/// What is left of a container's contents.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    end: PaddedEnd,
}

struct Rewriter {
    strings: ImplicitStrings,
    end: PaddedEnd,
}

impl Rewriter {
    /// Splits the first element into its header, its contents and what follows.
    fn split<'a>(&self, input: Elements<'a>) -> Result<(Header, Elements<'a>, Elements<'a>)> {
        let header = Header::read(input.bytes)?;
        if input.end == PaddedEnd::Malformed && header.is_padded_end(input.bytes) {
            return Err(Error::Truncated);
        }
        let size = element_size(input.bytes)?;
        // In an indefinite length the last thing is its marker.
        let (marker, end) = if header.length.is_none() { (END.len(), PaddedEnd::Read) } else { (0, self.end) };
        let contents = Elements { bytes: &input.bytes[header.size..size - marker], end };
        Ok((header, contents, Elements { bytes: &input.bytes[size..], ..input }))
    }

    fn rewrite<'a>(&self, input: Elements<'a>, depth: usize, out: &mut Vec<u8>) -> Result<Elements<'a>> {
        if depth > MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        let (header, contents, rest) = self.split(input)?;
        let mut tag = header.tag;
        let mut body = Vec::new();
        // OpenSSL does not ask for the constructed bit on a SEQUENCE OF or a SET OF.
        let is_list = matches!(tag | CONSTRUCTED, der::SEQUENCE | der::SET);
        let never_in_pieces = is_list || matches!(tag, 0x21 | 0x22 | 0x25 | 0x26 | 0x2a);
        let body = if tag & CONSTRUCTED == 0 && !is_list {
            contents.bytes
        } else if (tag < 0x40 && !never_in_pieces) || (self.strings)(depth, tag) {
            tag &= !CONSTRUCTED;
            self.join_pieces(contents, 0, &mut body)?;
            &body
        } else {
            let mut children = Ok(contents);
            while let Ok(remaining @ Elements { bytes: [_, ..], .. }) = children {
                children = self.rewrite(remaining, depth + 1, &mut body);
            }
            // Contents that are not ASN.1 stay as they are: an ANY field may hold anything.
            if children.is_ok() { &body } else { contents.bytes }
        };
        out.push(tag);
        if tag & LONG_TAG == LONG_TAG {
            out.extend_from_slice(&input.bytes[1..header.tag_size]);
        }
        der::write_length(out, body.len());
        out.extend_from_slice(body);
        Ok(rest)
    }

    /// OpenSSL joins pieces of any type, down to five levels below the string.
    fn join_pieces(&self, mut pieces: Elements, depth: usize, out: &mut Vec<u8>) -> Result<()> {
        if depth > 5 {
            return Err(Error::TooDeep);
        }
        while !pieces.bytes.is_empty() {
            der::ensure(!pieces.bytes.starts_with(&END))?;
            let (header, contents, rest) = self.split(pieces)?;
            if header.tag & CONSTRUCTED == 0 {
                out.extend_from_slice(contents.bytes);
            } else {
                self.join_pieces(contents, depth + 1, out)?;
            }
            pieces = rest;
        }
        Ok(())
    }
}
