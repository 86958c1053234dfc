//! OpenSSL's conventions for `d2i_`, `i2d_` and `PEM_` functions, for any type of object.

#![expect(unsafe_code)]

use std::io::{self, BufRead, Read};

use super::bio::BIO;
use super::constants::BIO_TYPE_FILE;
use super::memory::copy_for_caller;
use crate::cert::der::{self, Header};
use crate::cert::pem::{self, Block, Medium};
use crate::ffi::standalone::prelude::*;

/// C's `pem_password_cb *`.
pub type PasswordCallback = Option<unsafe extern "C-unwind" fn(*mut c_char, c_int, c_int, *mut c_void) -> c_int>;

/// Runs the BIO form of a function on a C stream.
///
/// # Safety
/// `file` is NULL or open, and `body` does not keep the BIO.
pub unsafe fn with_stream<T>(file: *mut FILE, body: impl FnOnce(Ptr<BIO>) -> T) -> T {
    // SAFETY: the caller's promise; the BIO is in an `Arc`, as all are.
    unsafe {
        let bio = (!file.is_null()).then(|| BIO::on_stream(file, false));
        body(Ptr::from_raw(lend_arc(bio.as_ref())))
    }
}

/// `d2i`: parses at `*input`, and moves that past what `parse` took.
///
/// # Safety
/// `*input` is readable for `length` bytes.
#[inline(always)]
pub unsafe fn decode<T>(
    input: Option<&mut *const c_uchar>,
    length: c_long,
    parse: impl FnOnce(&[u8]) -> der::Result<(T, usize)>,
) -> Result<T, Fault> {
    let input = input.need()?;
    // SAFETY: the caller's promise.
    let data = unsafe { bytes(*input, length) }.ok_or(der::Error::Truncated)?;
    let (object, consumed) = parse(data)?;
    *input = data[consumed..].as_ptr();
    Ok(object)
}

/// Hands a new object to the caller, and puts it in `*reuse` in place of what was there.
///
/// # Safety
/// `*reuse` is NULL or a reference that the caller owns.
#[inline(always)]
pub unsafe fn deliver<T: Counted>(object: T, reuse: Option<&mut *mut T>) -> *mut T {
    let object = hand_over(object);
    if let Some(place) = reuse {
        // SAFETY: the caller's promise.
        drop(unsafe { Released::from_raw(std::mem::replace(place, object)) });
    }
    object
}

/// `i2d`: gives the length, and writes at `*out`, or to new memory if that is NULL.
///
/// # Safety
/// `*out` is NULL or has room for the encoding.
pub unsafe fn encode(encoding: &[u8], out: Option<&mut *mut c_uchar>) -> Result<c_int, Fault> {
    if encoding.is_empty() {
        return Err(ASN1_R_FIELD_MISSING.into());
    }
    match out {
        None => {}
        Some(out) if out.is_null() => {
            *out =
                Some(copy_for_caller(encoding)).filter(|copy: &*mut u8| !copy.is_null()).ok_or(ERR_R_MALLOC_FAILURE)?
        }
        // SAFETY: the caller's promise.
        Some(out) => unsafe {
            out.copy_from_nonoverlapping(encoding.as_ptr(), encoding.len());
            *out = out.add(encoding.len());
        },
    }
    Ok(encoding.len() as c_int)
}

/// Reads one ASN.1 element of at most `limit` bytes, and nothing after it.
pub fn read_element(bio: &BIO, limit: usize) -> Result<Vec<u8>, Fault> {
    let mut data = Vec::new();
    let fill = |data: &mut Vec<u8>, count: usize| {
        let end = data.len().checked_add(count).filter(|end| *end <= limit).ok_or(der::Error::TooLarge)?;
        let mut piece = [0; 4096];
        while data.len() < end {
            let wanted = (end - data.len()).min(piece.len());
            // Programs that read one object after another know the end of the input by this reason.
            let shortage = if data.is_empty() { ASN1_R_HEADER_TOO_LONG } else { ASN1_R_NOT_ENOUGH_DATA };
            let count = bio.read(&mut piece[..wanted]).ok().filter(|count| *count > 0).ok_or(shortage)?;
            data.extend_from_slice(&piece[..count]);
        }
        Ok::<_, Fault>(())
    };
    let mut open = 0usize;
    loop {
        let start = data.len();
        let header = loop {
            match Header::read(&data[start..]) {
                Err(der::Error::Truncated) if data.len() - start < 256 => fill(&mut data, 1)?,
                header => break header?,
            }
        };
        match header.length {
            None => open += 1,
            Some(0) if header.tag == 0 && open > 0 => open -= 1,
            Some(length) => fill(&mut data, length)?,
        }
        if open == 0 {
            return Ok(data);
        }
    }
}

/// Buffers one line at a time, so that what follows a block stays in the BIO.
struct Lines<'a> {
    bio: &'a BIO,
    buffer: [u8; pem::PIECE_BYTES],
    unread: std::ops::Range<usize>,
}

impl Read for Lines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Lines<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            // OpenSSL takes a failed read for the end of the input.
            self.unread = 0..self.bio.read_line(&mut self.buffer).unwrap_or(0);
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count;
    }
}

pub fn next_block(bio: &BIO) -> Result<Option<Block>, Fault> {
    let medium = if bio.kind() == BIO_TYPE_FILE { Medium::File } else { Medium::Other };
    Ok(pem::read_block_from(medium, &mut Lines { bio, buffer: [0; _], unread: 0..0 })?)
}

/// The next PEM block that is `wanted`. The end of the input is `PEM_R_NO_START_LINE`.
pub fn read_pem(bio: &BIO, expecting: &str, wanted: impl Fn(&Block) -> bool) -> Result<Block, Fault> {
    loop {
        let block = next_block(bio)?;
        let block = block.ok_or_else(|| PEM_R_NO_START_LINE.with(format_args!("Expecting: {expecting}")))?;
        if wanted(&block) {
            return Ok(block);
        }
    }
}

/// Parses the data of a PEM block, and queues both causes of a failure, as OpenSSL does.
pub fn parse_block<T>(block: &Block, parse: fn(&[u8]) -> der::Result<(T, usize)>) -> Result<T, Fault> {
    parse(block.plain_data()?).map(|(object, _)| object).map_err(|error| {
        Fault::from(error).raise();
        ERR_R_ASN1_LIB.into()
    })
}

/// Writes an encoding, as PEM if there is a label.
pub fn write(bio: &BIO, label: Option<&str>, encoding: &[u8]) -> Result<c_int, Fault> {
    match label {
        _ if encoding.is_empty() => return Err(ASN1_R_FIELD_MISSING.into()),
        Some(label) => bio.write_all(pem::encode(label, encoding).as_bytes())?,
        None => bio.write_all(encoding)?,
    }
    Ok(1)
}
