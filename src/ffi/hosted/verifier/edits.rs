//! Whether a host's object still says what its bytes do.
//!
//! A setter changes a field, and the host goes on giving out the encoding that it parsed. Its verifier
//! reads the field, and ours the encoding.

#![expect(unsafe_code)]

use std::ffi::{c_long, c_uchar};
use std::ptr::null_mut;

use super::functions::Functions;
use crate::cert::der::{self, Integer};
use crate::cert::time::Time;
use crate::cert::{Certificate, Crl};
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::host::Host;
use crate::ffi::hosted::object::{Free, Owned};
use crate::ffi::pointer::bytes;

/// A number, such as a type or the critical flag, and the bytes that go with it.
type Field<'a> = (i64, &'a [u8]);
type Decode = unsafe extern "C-unwind" fn(Opaque, *mut *const c_uchar, c_long) -> Opaque;

fn time_field(time: Time<'_>) -> Field<'_> {
    (time.tag.into(), time.text)
}

fn certificate_fields(view: &Certificate) -> impl Iterator<Item = Field<'_>> {
    let serial = view.serial();
    let fixed = [
        (view.version(), view.subject().der()),
        (0, view.issuer().der()),
        (if serial.is_negative() { -1 } else { der::INTEGER.into() }, serial.unsigned()),
        time_field(view.not_before()),
        time_field(view.not_after()),
        (0, view.key_info().map(|info| info.key.bytes).unwrap_or_default()),
    ];
    let extensions = view.extensions().iter().flat_map(|found| [(found.critical.into(), found.oid), (0, found.value)]);
    fixed.into_iter().chain(extensions)
}

/// Reads objects through the host's getters. Its methods take live objects, which outlive what they return.
pub struct Getters<'a> {
    pub host: &'a Host,
    pub functions: &'a Functions,
}

// SAFETY, for every block here: each getter gets an object of its type, which owns what it returns.
#[allow(clippy::undocumented_unsafe_blocks, reason = "one promise covers them all")]
impl<'a> Getters<'a> {
    /// # Safety
    /// `object` is a live certificate of the host.
    pub unsafe fn is_certificate_as_encoded(&self, object: Opaque, view: &Certificate) -> bool {
        let (decode, free) = (self.functions.d2i_X509, self.host.crypto.X509_free);
        let read = |object| unsafe { self.certificate(object) };
        let fields = read(object);
        fields.iter().copied().eq(certificate_fields(view))
            || unsafe { parse_again(decode, free, view.der()) }.is_some_and(|fresh| read(fresh.raw()) == fields)
    }

    /// # Safety
    /// `object` is a live CRL of the host.
    pub unsafe fn is_crl_as_encoded(&self, object: Opaque, view: &Crl) -> bool {
        let (decode, free) = (self.functions.d2i_X509_CRL, self.functions.X509_CRL_free);
        let read = |object| unsafe { self.crl(object) };
        let (fields, end) = (read(object), view.next_update().map(time_field).unwrap_or_default());
        fields == [(0, view.issuer().der()), time_field(view.this_update()), end]
            || unsafe { parse_again(decode, free, view.der()) }.is_some_and(|fresh| read(fresh.raw()) == fields)
    }

    unsafe fn certificate(&self, object: Opaque) -> Vec<Field<'a>> {
        let (crypto, functions) = (&self.host.crypto, self.functions);
        unsafe {
            let (sign, serial) = self.string((functions.X509_get0_serialNumber)(object));
            let mut fields = Vec::with_capacity(32);
            fields.extend([
                ((functions.X509_get_version)(object), self.name((crypto.X509_get_subject_name)(object))),
                (0, self.name((functions.X509_get_issuer_name)(object))),
                (sign, Integer(serial).unsigned()),
                self.string((functions.X509_get0_notBefore)(object)),
                self.string((functions.X509_get0_notAfter)(object)),
                (0, self.string((functions.X509_get0_pubkey_bitstr)(object)).1),
            ]);
            for extension in self.host.items((crypto.X509_get0_extensions)(object)) {
                let id = (crypto.X509_EXTENSION_get_object)(extension);
                let id = bytes((crypto.OBJ_get0_data)(id), (crypto.OBJ_length)(id)).unwrap_or_default();
                fields.push(((functions.X509_EXTENSION_get_critical)(extension).into(), id));
                fields.push((0, self.string((crypto.X509_EXTENSION_get_data)(extension)).1));
            }
            fields
        }
    }

    unsafe fn crl(&self, object: Opaque) -> [Field<'a>; 3] {
        let functions = self.functions;
        unsafe {
            [
                (0, self.name((functions.X509_CRL_get_issuer)(object))),
                self.string((functions.X509_CRL_get0_lastUpdate)(object)),
                self.string((functions.X509_CRL_get0_nextUpdate)(object)),
            ]
        }
    }

    unsafe fn string(&self, string: Opaque) -> Field<'a> {
        if string.is_null() {
            return Field::default();
        }
        let crypto = &self.host.crypto;
        let (kind, data) = unsafe {
            let data = bytes((crypto.ASN1_STRING_get0_data)(string), (crypto.ASN1_STRING_length)(string));
            ((self.functions.ASN1_STRING_type)(string), data)
        };
        (kind.into(), data.unwrap_or_default())
    }

    unsafe fn name(&self, name: Opaque) -> &'a [u8] {
        unsafe { self.host.name_der(name) }.unwrap_or_default()
    }
}

/// The host shows an odd encoding otherwise than we do, and then only its own reading can be compared.
///
/// # Safety
/// `decode` and `free` are one host's, for one type.
unsafe fn parse_again(decode: Decode, free: Free, encoded: &[u8]) -> Option<Owned> {
    // SAFETY: the bytes are readable, and the result is ours.
    unsafe { Owned::new(decode(null_mut(), &mut encoded.as_ptr(), encoded.len() as c_long), free) }
}
