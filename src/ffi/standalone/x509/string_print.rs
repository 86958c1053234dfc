//! Printing and converting an `ASN1_STRING`.

#![expect(unsafe_code)]

use super::reasons::*;
use crate::cert::der;
use crate::cert::text::to_utf8;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::with_stream;
use crate::ffi::standalone::crypto::constants::V_ASN1_NEG;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;
use crate::print::number::wrapped_hex;
use crate::print::recode::recode;
use crate::print::string::{Style, tag_name};

pub const ASN1_STRFLGS_ESC_2253: c_ulong = 1;
pub const ASN1_STRFLGS_ESC_CTRL: c_ulong = 2;
pub const ASN1_STRFLGS_ESC_MSB: c_ulong = 4;
pub const ASN1_STRFLGS_ESC_QUOTE: c_ulong = 8;
pub const ASN1_STRFLGS_UTF8_CONVERT: c_ulong = 16;
pub const ASN1_STRFLGS_IGNORE_TYPE: c_ulong = 0x20;
pub const ASN1_STRFLGS_SHOW_TYPE: c_ulong = 0x40;
pub const ASN1_STRFLGS_DUMP_ALL: c_ulong = 0x80;
pub const ASN1_STRFLGS_DUMP_UNKNOWN: c_ulong = 0x100;
pub const ASN1_STRFLGS_DUMP_DER: c_ulong = 0x200;
pub const ASN1_STRFLGS_ESC_2254: c_ulong = 0x400;

pub const MBSTRING_UTF8: c_int = 0x1000;
pub const MBSTRING_ASC: c_int = 0x1001;
pub const MBSTRING_BMP: c_int = 0x1002;
pub const MBSTRING_UNIV: c_int = 0x1004;

pub const B_ASN1_NUMERICSTRING: c_ulong = 1;
pub const B_ASN1_PRINTABLESTRING: c_ulong = 2;
pub const B_ASN1_T61STRING: c_ulong = 4;
pub const B_ASN1_IA5STRING: c_ulong = 0x10;
pub const B_ASN1_UNIVERSALSTRING: c_ulong = 0x100;
pub const B_ASN1_BMPSTRING: c_ulong = 0x800;
pub const B_ASN1_UTF8STRING: c_ulong = 0x2000;

/// In order of preference.
const STRING_TYPES: [(c_ulong, u8); 7] = [
    (B_ASN1_NUMERICSTRING, der::NUMERIC_STRING),
    (B_ASN1_PRINTABLESTRING, der::PRINTABLE_STRING),
    (B_ASN1_IA5STRING, der::IA5_STRING),
    (B_ASN1_T61STRING, der::TELETEX_STRING),
    (B_ASN1_BMPSTRING, der::BMP_STRING),
    (B_ASN1_UNIVERSALSTRING, der::UNIVERSAL_STRING),
    (B_ASN1_UTF8STRING, der::UTF8_STRING),
];
const DIRECTORY_STRING_TYPES: c_ulong =
    B_ASN1_PRINTABLESTRING | B_ASN1_T61STRING | B_ASN1_BMPSTRING | B_ASN1_UTF8STRING;

pub fn string_style(flags: c_ulong) -> Style {
    let has = |flag| flags & flag != 0;
    Style {
        escapes_rfc2253: has(ASN1_STRFLGS_ESC_2253),
        escapes_rfc2254: has(ASN1_STRFLGS_ESC_2254),
        escapes_controls: has(ASN1_STRFLGS_ESC_CTRL),
        escapes_high_bytes: has(ASN1_STRFLGS_ESC_MSB),
        quotes: has(ASN1_STRFLGS_ESC_QUOTE),
        as_utf8: has(ASN1_STRFLGS_UTF8_CONVERT),
        ignores_type: has(ASN1_STRFLGS_IGNORE_TYPE),
        shows_type: has(ASN1_STRFLGS_SHOW_TYPE),
        dumps_all: has(ASN1_STRFLGS_DUMP_ALL),
        dumps_non_text: has(ASN1_STRFLGS_DUMP_UNKNOWN),
        dumps_encoding: has(ASN1_STRFLGS_DUMP_DER),
    }
}

/// Gives the length. With no BIO, it only counts.
pub fn emit_counted(bio: Ptr<BIO>, text: &[u8]) -> Result<c_int, Fault> {
    bio.get().map(|bio| bio.write_all(text)).transpose()?;
    Ok(text.len() as c_int)
}

fn tag_of(kind: c_int) -> u8 {
    u8::try_from(kind & !V_ASN1_NEG).unwrap_or(u8::MAX)
}

pub extern "C-unwind" fn ASN1_STRING_print_ex(bio: Ptr<BIO>, string: Option<&ASN1_STRING>, flags: c_ulong) -> c_int {
    guard(-1, || {
        let string = string.need()?;
        let text = string_style(flags).print(tag_of(string.kind), string.bytes(), &string.to_der());
        emit_counted(bio, &text.ok_or(ASN1_R_ILLEGAL_CHARACTERS)?)
    })
}

pub unsafe extern "C-unwind" fn ASN1_STRING_print_ex_fp(
    file: *mut FILE,
    string: Option<&ASN1_STRING>,
    flags: c_ulong,
) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| ASN1_STRING_print_ex(bio, string, flags)) }
}

pub extern "C-unwind" fn i2a_ASN1_STRING(bio: Ptr<BIO>, string: Option<&ASN1_STRING>, _kind: c_int) -> c_int {
    let Some(bytes) = string.map(ASN1_STRING::bytes) else { return 0 };
    guard(-1, || emit_counted(bio, if bytes.is_empty() { "0".into() } else { wrapped_hex(bytes) }.as_bytes()))
}

pub extern "C-unwind" fn ASN1_tag2str(kind: c_int) -> *const c_char {
    tag_name(tag_of(kind)).as_ptr()
}

/// A limit of 0 is none. It gives the type that it chose.
pub unsafe extern "C-unwind" fn ASN1_mbstring_ncopy(
    out: Option<&mut *mut ASN1_STRING>,
    input: *const c_uchar,
    length: c_int,
    form: c_int,
    types: c_ulong,
    least: c_long,
    most: c_long,
) -> c_int {
    guard(-1, || {
        // SAFETY: the caller passes that many bytes or, with a length of -1, a C string.
        let input = unsafe { if length == -1 { counted_text(input, 0) } else { bytes(input, length) } }.need()?;
        let tag = match form {
            MBSTRING_UTF8 => der::UTF8_STRING,
            MBSTRING_ASC => der::TELETEX_STRING,
            MBSTRING_BMP => der::BMP_STRING,
            MBSTRING_UNIV => der::UNIVERSAL_STRING,
            _ => return Err(ASN1_R_UNKNOWN_FORMAT.into()),
        };
        let text = to_utf8(tag, input).ok_or(ASN1_R_ILLEGAL_CHARACTERS)?;
        let text = String::from_utf8_lossy(&text);
        match text.chars().count() as c_long {
            count if count < least => return Err(ASN1_R_STRING_TOO_SHORT.into()),
            count if most > 0 && count > most => return Err(ASN1_R_STRING_TOO_LONG.into()),
            _ => {}
        }
        let types = if types == 0 { DIRECTORY_STRING_TYPES } else { types };
        let allowed = STRING_TYPES.into_iter().filter(|(bit, _)| types & bit != 0).map(|(_, tag)| tag);
        let (tag, bytes) = recode(&text, allowed).ok_or(ASN1_R_ILLEGAL_CHARACTERS)?;
        if let Some(out) = out {
            // SAFETY: the caller passes NULL or a string of its own to overwrite.
            match unsafe { out.as_mut() } {
                Some(string) => *string = ASN1_STRING::new(tag, &bytes),
                None => *out = boxed(ASN1_STRING::new(tag, &bytes)),
            }
        }
        Ok(tag.into())
    })
}
