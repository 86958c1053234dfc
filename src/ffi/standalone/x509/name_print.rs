//! `X509_NAME_print_ex` and its flags.

#![expect(unsafe_code)]

use super::name::X509_NAME;
use super::string_print::{emit_counted, string_style};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::with_stream;
use crate::ffi::standalone::prelude::*;
use crate::print::name::{Label, Separator, Style, with_commas};

pub const XN_FLAG_COMPAT: c_ulong = 0;
pub const XN_FLAG_SEP_MASK: c_ulong = 0xf0000;
pub const XN_FLAG_SEP_COMMA_PLUS: c_ulong = 0x10000;
pub const XN_FLAG_SEP_CPLUS_SPC: c_ulong = 0x20000;
pub const XN_FLAG_SEP_SPLUS_SPC: c_ulong = 0x30000;
pub const XN_FLAG_SEP_MULTILINE: c_ulong = 0x40000;
pub const XN_FLAG_DN_REV: c_ulong = 0x100000;
pub const XN_FLAG_FN_MASK: c_ulong = 0x600000;
pub const XN_FLAG_FN_SN: c_ulong = 0;
pub const XN_FLAG_FN_LN: c_ulong = 0x200000;
pub const XN_FLAG_FN_OID: c_ulong = 0x400000;
pub const XN_FLAG_SPC_EQ: c_ulong = 0x800000;
pub const XN_FLAG_DUMP_UNKNOWN_FIELDS: c_ulong = 0x1000000;
pub const XN_FLAG_FN_ALIGN: c_ulong = 0x2000000;

/// `None` for the oldest style, which has no flags.
pub fn name_style(flags: c_ulong) -> Result<Option<Style>, Fault> {
    let has = |flag| flags & flag != 0;
    let separator = match flags & XN_FLAG_SEP_MASK {
        _ if flags == XN_FLAG_COMPAT => return Ok(None),
        XN_FLAG_SEP_COMMA_PLUS => Separator::Comma,
        XN_FLAG_SEP_CPLUS_SPC => Separator::CommaAndSpace,
        XN_FLAG_SEP_SPLUS_SPC => Separator::SemicolonAndSpace,
        XN_FLAG_SEP_MULTILINE => Separator::Lines,
        _ => return Err(ERR_R_PASSED_INVALID_ARGUMENT.with("the name flags have no separator")),
    };
    let label = match flags & XN_FLAG_FN_MASK {
        XN_FLAG_FN_SN => Label::Short,
        XN_FLAG_FN_LN => Label::Long,
        XN_FLAG_FN_OID => Label::Digits,
        _ => Label::None,
    };
    Ok(Some(Style {
        separator,
        label,
        aligns_labels: has(XN_FLAG_FN_ALIGN),
        spaces_equals_sign: has(XN_FLAG_SPC_EQ),
        reverses: has(XN_FLAG_DN_REV),
        dumps_unknown_attributes: has(XN_FLAG_DUMP_UNKNOWN_FIELDS),
        values: string_style(flags),
    }))
}

pub extern "C-unwind" fn X509_NAME_print(bio: Ptr<BIO>, name: Option<&X509_NAME>, _indent: c_int) -> c_int {
    guard(0, || bio.need()?.write_all(with_commas(name.need()?.name()).as_bytes()).map(|()| 1))
}

/// With no BIO, it only counts.
pub extern "C-unwind" fn X509_NAME_print_ex(
    bio: Ptr<BIO>,
    name: Option<&X509_NAME>,
    indent: c_int,
    flags: c_ulong,
) -> c_int {
    guard(-1, || {
        let Some(style) = name_style(flags)? else { return Ok(X509_NAME_print(bio, name, indent)) };
        emit_counted(bio, &style.print(name.need()?.name(), indent.max(0) as usize).ok_or(ASN1_R_TOO_LARGE)?)
    })
}

pub unsafe extern "C-unwind" fn X509_NAME_print_ex_fp(
    file: *mut FILE,
    name: Option<&X509_NAME>,
    indent: c_int,
    flags: c_ulong,
) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| X509_NAME_print_ex(bio, name, indent, flags)) }
}
