//! Printing certificates, extensions, general names, keys and signatures.

#![expect(unsafe_code)]

use super::algorithm::X509_ALGOR;
use super::certificate::X509;
use super::extension_list::X509_EXTENSION;
use super::general_name::GENERAL_NAME;
use super::key::EVP_PKEY;
use super::name_print::name_style;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::with_stream;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;
use crate::print::certificate::{Section, Style};
use crate::print::extension::{Undecoded, is_key_id};
use crate::print::{self, string::one_line};

pub const X509_FLAG_COMPAT: c_ulong = 0;
pub const X509_FLAG_NO_HEADER: c_ulong = 1;
pub const X509_FLAG_NO_VERSION: c_ulong = 2;
pub const X509_FLAG_NO_SERIAL: c_ulong = 4;
pub const X509_FLAG_NO_SIGNAME: c_ulong = 8;
pub const X509_FLAG_NO_ISSUER: c_ulong = 0x10;
pub const X509_FLAG_NO_VALIDITY: c_ulong = 0x20;
pub const X509_FLAG_NO_SUBJECT: c_ulong = 0x40;
pub const X509_FLAG_NO_PUBKEY: c_ulong = 0x80;
pub const X509_FLAG_NO_EXTENSIONS: c_ulong = 0x100;
pub const X509_FLAG_NO_SIGDUMP: c_ulong = 0x200;
pub const X509_FLAG_NO_AUX: c_ulong = 0x400;
pub const X509_FLAG_NO_IDS: c_ulong = 0x1000;
pub const X509_FLAG_EXTENSIONS_ONLY_KID: c_ulong = 0x2000;
pub const X509V3_EXT_UNKNOWN_MASK: c_ulong = 0xf0000;
pub const X509V3_EXT_DEFAULT: c_ulong = 0;
pub const X509V3_EXT_ERROR_UNKNOWN: c_ulong = 0x10000;
#[allow(dead_code, reason = "for the generated header")]
pub const X509V3_EXT_DUMP_UNKNOWN: c_ulong = 0x30000;

/// In the order of printing, each with the flag that leaves it out.
const SECTIONS: [(c_ulong, Section); 12] = [
    (X509_FLAG_NO_HEADER, Section::Header),
    (X509_FLAG_NO_VERSION, Section::Version),
    (X509_FLAG_NO_SERIAL, Section::Serial),
    (X509_FLAG_NO_SIGNAME, Section::Algorithm),
    (X509_FLAG_NO_ISSUER, Section::Issuer),
    (X509_FLAG_NO_VALIDITY, Section::Validity),
    (X509_FLAG_NO_SUBJECT, Section::Subject),
    (X509_FLAG_NO_PUBKEY, Section::Key),
    (X509_FLAG_NO_IDS, Section::UniqueIds),
    (X509_FLAG_NO_EXTENSIONS, Section::Extensions),
    (X509_FLAG_NO_SIGDUMP, Section::Signature),
    (X509_FLAG_NO_AUX, Section::Trust),
];

pub enum ASN1_PCTX {}

/// OpenSSL caps most margins here.
const MAX_INDENT: c_int = 128;

fn margin(indent: c_int) -> usize {
    indent.clamp(0, MAX_INDENT) as usize
}

fn undecoded(flags: c_ulong) -> Undecoded {
    match flags & X509V3_EXT_UNKNOWN_MASK {
        X509V3_EXT_DEFAULT => Undecoded::Fail,
        X509V3_EXT_ERROR_UNKNOWN => Undecoded::SayWhy,
        _ => Undecoded::DumpBytes,
    }
}

fn emit(bio: Ptr<BIO>, text: impl AsRef<[u8]>) -> Result<c_int, Fault> {
    bio.need()?.write_all(text.as_ref()).map(|()| 1)
}

pub extern "C-unwind" fn X509_print_ex(
    bio: Ptr<BIO>,
    certificate: Ptr<X509>,
    name_flags: c_ulong,
    flags: c_ulong,
) -> c_int {
    guard(0, || {
        let (certificate, only_key_ids) = (certificate.need()?, flags & X509_FLAG_EXTENSIONS_ONLY_KID != 0);
        let style = Style { names: name_style(name_flags)?, undecoded: undecoded(flags), only_key_ids };
        let wanted = SECTIONS.iter().filter(|(left_out, _)| flags & left_out == 0);
        let parts: Option<Vec<_>> = wanted.map(|(_, section)| style.print(certificate, *section)).collect();
        emit(bio, parts.ok_or(ASN1_R_DECODE_ERROR)?.concat())
    })
}

pub extern "C-unwind" fn X509_print(bio: Ptr<BIO>, certificate: Ptr<X509>) -> c_int {
    X509_print_ex(bio, certificate, super::name_print::XN_FLAG_COMPAT, X509_FLAG_COMPAT)
}

pub unsafe extern "C-unwind" fn X509_print_ex_fp(
    file: *mut FILE,
    certificate: Ptr<X509>,
    name_flags: c_ulong,
    flags: c_ulong,
) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| X509_print_ex(bio, certificate, name_flags, flags)) }
}

pub unsafe extern "C-unwind" fn X509_print_fp(file: *mut FILE, certificate: Ptr<X509>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| X509_print(bio, certificate)) }
}

/// An extension that cannot be shown gives 0 and queues nothing, since programs then print its bytes and go on.
pub extern "C-unwind" fn X509V3_EXT_print(
    bio: Ptr<BIO>,
    extension: Ptr<X509_EXTENSION>,
    flags: c_ulong,
    indent: c_int,
) -> c_int {
    guard(0, || {
        let text = print::extension::print(extension.need()?.view(), undecoded(flags), margin(indent));
        text.map_or(Ok(0), |text| emit(bio, text))
    })
}

pub extern "C-unwind" fn X509V3_extensions_print(
    bio: Ptr<BIO>,
    title: Text,
    list: Option<&Stack<X509_EXTENSION>>,
    flags: c_ulong,
    indent: c_int,
) -> c_int {
    guard(0, || {
        let all = list.into_iter().flat_map(Stack::iter).filter_map(Ptr::get).map(X509_EXTENSION::view);
        let shown: Vec<_> =
            all.filter(|extension| flags & X509_FLAG_EXTENSIONS_ONLY_KID == 0 || is_key_id(extension)).collect();
        emit(
            bio,
            print::extension::list(title.bytes().map(one_line).as_deref(), &shown, undecoded(flags), margin(indent)),
        )
    })
}

pub extern "C-unwind" fn GENERAL_NAME_print(bio: Ptr<BIO>, name: Ptr<GENERAL_NAME>) -> c_int {
    guard(0, || emit(bio, print::general_name::print(name.need()?.view().need()?)))
}

pub extern "C-unwind" fn EVP_PKEY_print_public(
    bio: Ptr<BIO>,
    key: Option<&EVP_PKEY>,
    indent: c_int,
    _context: Ptr<ASN1_PCTX>,
) -> c_int {
    guard(0, || emit(bio, print::key::print(key.need()?.facts().ok_or(ERR_R_UNSUPPORTED)?, margin(indent))))
}

pub extern "C-unwind" fn X509_signature_print(
    bio: Ptr<BIO>,
    algorithm: Option<&X509_ALGOR>,
    signature: Option<&ASN1_STRING>,
) -> c_int {
    guard(0, || emit(bio, print::signature::print(algorithm.need()?.view(), signature.map(ASN1_STRING::bytes))))
}

pub extern "C-unwind" fn X509_signature_dump(bio: Ptr<BIO>, signature: Option<&ASN1_STRING>, indent: c_int) -> c_int {
    guard(0, || emit(bio, print::signature::dump(signature.need()?.bytes(), margin(indent))))
}
