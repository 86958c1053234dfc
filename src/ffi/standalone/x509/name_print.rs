//! `X509_NAME_print_ex`, for the styles RFC2253, ONELINE and MULTILINE and their variations.

use super::name::X509_NAME;
use crate::cert::name::Attribute;
use crate::cert::oid;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::with_stream;
use crate::ffi::standalone::crypto::integer::hex;
use crate::ffi::standalone::prelude::*;

pub const ASN1_STRFLGS_ESC_2253: c_ulong = 1;
pub const ASN1_STRFLGS_ESC_CTRL: c_ulong = 2;
pub const ASN1_STRFLGS_ESC_MSB: c_ulong = 4;
pub const ASN1_STRFLGS_ESC_QUOTE: c_ulong = 8;
pub const ASN1_STRFLGS_UTF8_CONVERT: c_ulong = 16;
pub const ASN1_STRFLGS_DUMP_UNKNOWN: c_ulong = 0x100;
pub const ASN1_STRFLGS_DUMP_DER: c_ulong = 0x200;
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
pub const XN_FLAG_FN_NONE: c_ulong = 0x600000;
pub const XN_FLAG_SPC_EQ: c_ulong = 0x800000;
pub const XN_FLAG_DUMP_UNKNOWN_FIELDS: c_ulong = 0x1000000;
pub const XN_FLAG_FN_ALIGN: c_ulong = 0x2000000;
pub const XN_FLAG_RFC2253: c_ulong = 17892119;
pub const XN_FLAG_ONELINE: c_ulong = 8520479;
pub const XN_FLAG_MULTILINE: c_ulong = 44302342;

const SUPPORTED: c_ulong = XN_FLAG_RFC2253 | XN_FLAG_ONELINE | XN_FLAG_MULTILINE | XN_FLAG_FN_OID;

#[derive(Clone, Copy)]
struct Style(c_ulong);

impl Style {
    fn has(self, flags: c_ulong) -> bool {
        self.0 & flags != 0
    }

    /// What stands between two RDNs, and between two attributes of one.
    fn separators(self, indent: &str) -> Option<(String, &'static str)> {
        match (self.0 & XN_FLAG_SEP_MASK, self.has(!SUPPORTED)) {
            (XN_FLAG_SEP_COMMA_PLUS, false) => Some((",".into(), "+")),
            (XN_FLAG_SEP_CPLUS_SPC, false) => Some((", ".into(), " + ")),
            (XN_FLAG_SEP_SPLUS_SPC, false) => Some(("; ".into(), " + ")),
            (XN_FLAG_SEP_MULTILINE, false) => Some((format!("\n{indent}"), " + ")),
            _ => None,
        }
    }

    fn field(self, oid: &[u8]) -> Result<String, Fault> {
        let (name, width) = match (self.0 & XN_FLAG_FN_MASK, oid::known(oid)) {
            (XN_FLAG_FN_NONE, _) => return Ok(String::new()),
            (XN_FLAG_FN_SN, Some(known)) => (known.short_name.to_string_lossy(), 10),
            (XN_FLAG_FN_LN, Some(known)) => (known.long_name.to_string_lossy(), 25),
            _ => (oid::to_digits(oid).ok_or(ASN1_R_TOO_LARGE)?.into(), 0),
        };
        let width = if self.has(XN_FLAG_FN_ALIGN) { width } else { 0 };
        Ok(format!("{name:width$}{}", if self.has(XN_FLAG_SPC_EQ) { " = " } else { "=" }))
    }

    fn value(self, attribute: Attribute) -> Vec<u8> {
        let text = attribute.utf8();
        let is_unknown_field = self.has(XN_FLAG_DUMP_UNKNOWN_FIELDS) && oid::known(attribute.oid).is_none();
        if is_unknown_field || (text.is_none() && self.has(ASN1_STRFLGS_DUMP_UNKNOWN)) {
            let bytes = if self.has(ASN1_STRFLGS_DUMP_DER) { attribute.value.raw } else { attribute.string_bytes() };
            return format!("#{}", hex(bytes)).into();
        }
        let latin1 = || attribute.string_bytes().iter().copied().map(char::from).collect();
        let text: String = text.map_or_else(latin1, |text| String::from_utf8_lossy(&text).into_owned());
        if self.has(ASN1_STRFLGS_UTF8_CONVERT) {
            self.escape(text.bytes().map(u32::from).collect())
        } else {
            self.escape(text.chars().map(u32::from).collect())
        }
    }

    fn escape(self, units: Vec<u32>) -> Vec<u8> {
        let (mut out, mut quoted) = (Vec::new(), false);
        for (index, &unit) in units.iter().enumerate() {
            let Ok(byte) = u8::try_from(unit) else {
                out.extend(if unit > 0xffff { format!("\\W{unit:08X}") } else { format!("\\U{unit:04X}") }.bytes());
                continue;
            };
            let at_edge =
                if index + 1 == units.len() { byte == b' ' } else { index == 0 && matches!(byte, b' ' | b'#') };
            let is_special = self.has(ASN1_STRFLGS_ESC_2253) && (at_edge || b",+<>;".contains(&byte));
            match byte {
                _ if is_special && self.has(ASN1_STRFLGS_ESC_QUOTE) => {
                    quoted = true;
                    out.push(byte);
                }
                _ if is_special => out.extend([b'\\', byte]),
                b'"' if self.has(ASN1_STRFLGS_ESC_2253) => out.extend(b"\\\""),
                b'\\' if self.has(ASN1_STRFLGS_ESC_2253 | ASN1_STRFLGS_ESC_CTRL | ASN1_STRFLGS_ESC_MSB) => {
                    out.extend(b"\\\\")
                }
                0..0x20 | 0x7f if self.has(ASN1_STRFLGS_ESC_CTRL) => out.extend(format!("\\{byte:02X}").bytes()),
                0x80.. if self.has(ASN1_STRFLGS_ESC_MSB) => out.extend(format!("\\{byte:02X}").bytes()),
                _ => out.push(byte),
            }
        }
        if quoted { [b"\"", &out[..], b"\""].concat() } else { out }
    }
}

/// With no BIO, it only counts.
pub extern "C-unwind" fn X509_NAME_print_ex(
    bio: Ptr<BIO>,
    name: Option<&X509_NAME>,
    indent: c_int,
    flags: c_ulong,
) -> c_int {
    guard(-1, || {
        let (style, indent) = (Style(flags), " ".repeat(indent.max(0) as usize));
        let (between, within) = style.separators(&indent).ok_or_else(|| ERR_R_UNSUPPORTED.with("these name flags"))?;
        let rdns = name.need()?.name().rdns().enumerate();
        let mut attributes: Vec<_> =
            rdns.flat_map(|(set, rdn)| rdn.attributes().map(move |found| (set, found))).collect();
        if style.has(XN_FLAG_DN_REV) {
            attributes.reverse();
        }
        let (mut out, mut previous) = (indent.into_bytes(), None);
        for (set, attribute) in attributes {
            out.extend(
                previous.replace(set).map_or("", |previous| if previous == set { within } else { &between }).bytes(),
            );
            out.extend(style.field(attribute.oid)?.bytes().chain(style.value(attribute)));
        }
        bio.get().map(|bio| bio.write_all(&out)).transpose()?;
        Ok(out.len() as c_int)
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
