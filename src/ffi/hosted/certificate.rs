//! The names in a host's `X509`, read in place.

#![expect(unsafe_code)]

use std::cell::OnceCell;
use std::ptr;

use super::functions::Opaque;
use super::host::Host;
use crate::cert::ber::{self, PaddedEnd};
use crate::cert::der::{self, Reader};
use crate::cert::name::Name;
use crate::cert::oid;
use crate::ffi::pointer::bytes;
use crate::identity::Presented;

pub struct HostCertificate<'a> {
    host: &'a Host,
    x509: Opaque,
    alt_names: Option<&'a [u8]>,
    flattened_subject: OnceCell<Option<Vec<u8>>>,
}

impl<'a> HostCertificate<'a> {
    /// # Safety
    /// `x509` is NULL or a certificate of `host` that lives, unchanged, as long as the result.
    #[inline(always)]
    pub unsafe fn new(host: &'a Host, x509: Opaque) -> Option<Self> {
        if x509.is_null() {
            return None;
        }
        let crypto = &host.crypto;
        let (mut alt_names, mut count) = (None, 0);
        // SAFETY: each accessor gets an object of its type that the certificate owns.
        unsafe {
            let extensions = (crypto.X509_get0_extensions)(x509);
            for index in 0..(crypto.OPENSSL_sk_num)(extensions) {
                let extension = (crypto.OPENSSL_sk_value)(extensions, index);
                let object = (crypto.X509_EXTENSION_get_object)(extension);
                // The host has one built-in object for each OID that it knows, so their addresses tell them apart.
                let is_alt_name = match host.addresses.contains(&object.addr()) {
                    true => object.addr() == host.alt_name_object,
                    false => {
                        bytes((crypto.OBJ_get0_data)(object), (crypto.OBJ_length)(object))
                            == Some(oid::SUBJECT_ALT_NAME)
                    }
                };
                if is_alt_name {
                    let value = (crypto.X509_EXTENSION_get_data)(extension);
                    alt_names = bytes((crypto.ASN1_STRING_get0_data)(value), (crypto.ASN1_STRING_length)(value));
                    count += 1;
                }
            }
        }
        Some(Self { host, x509, alt_names: alt_names.filter(|_| count == 1), flattened_subject: OnceCell::new() })
    }
}

impl Presented for HostCertificate<'_> {
    #[inline]
    fn alt_names(&self) -> Option<&[u8]> {
        self.alt_names
    }

    fn subject_name(&self) -> Option<Name<'_>> {
        let (mut der, mut length) = (ptr::null(), 0);
        // SAFETY: the certificate lives, and owns the name and its encoding.
        let der = unsafe {
            let name = (self.host.crypto.X509_get_subject_name)(self.x509);
            (!name.is_null() && (self.host.crypto.X509_NAME_get0_der)(name, &mut der, &mut length) == 1)
                .then_some(())?;
            bytes(der, length)?
        };
        Name::read(&mut Reader::new(der)).ok().or_else(|| {
            // The host has read it, whatever it ends in.
            let flatten = || ber::flatten_with(der, ber::no_implicit_strings, PaddedEnd::Read).ok();
            Name::read(&mut Reader::new(self.flattened_subject.get_or_init(flatten).as_ref()?)).ok()
        })
    }

    /// The host is asked, since a distribution may backport the change. Only a SAN that is not DER comes here.
    #[cold]
    fn padded_end(&self) -> PaddedEnd {
        const EMPTY: &[u8] = &[der::OCTET_STRING, 0x81, 0];
        let crypto = &self.host.crypto;
        // SAFETY: the host reads that many bytes, and frees its own result.
        self.host.quietly(|| unsafe {
            let string = (crypto.d2i_ASN1_OCTET_STRING)(ptr::null_mut(), &mut EMPTY.as_ptr(), EMPTY.len() as _);
            (crypto.ASN1_OCTET_STRING_free)(string);
            if string.is_null() { PaddedEnd::Malformed } else { PaddedEnd::Read }
        })
    }
}
