//! What our verifier needs of a host. It is set up at first use, so a plain preload does not pay for it.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_long, c_uchar};

use super::probe::Defaults;
use crate::cert::{Certificate, Crl};
use crate::ffi::hosted::functions::{Opaque, functions};
use crate::ffi::hosted::host::Host;
use crate::ffi::pointer::keeping_errno;
use crate::preload::views::Views;
use crate::verify::store::SignatureMemory;

functions!(Functions {
    fn ASN1_STRING_type(Opaque) -> c_int;
    fn EVP_PKEY_get_security_bits(Opaque) -> c_int;
    fn EVP_default_properties_is_fips_enabled(Opaque) -> c_int;
    fn OBJ_txt2obj(*const c_char, c_int) -> Opaque;
    fn OPENSSL_sk_new_null() -> Opaque;
    fn OSSL_PROVIDER_available(Opaque, *const c_char) -> c_int;
    fn X509_CRL_free(Opaque);
    fn X509_CRL_get0_lastUpdate(Opaque) -> Opaque;
    fn X509_CRL_get0_nextUpdate(Opaque) -> Opaque;
    fn X509_CRL_get_issuer(Opaque) -> Opaque;
    fn X509_CRL_up_ref(Opaque) -> c_int;
    fn X509_CRL_verify(Opaque, Opaque) -> c_int;
    fn X509_EXTENSION_get_critical(Opaque) -> c_int;
    fn X509_PURPOSE_get0(c_int) -> Opaque;
    fn X509_PURPOSE_get_by_id(c_int) -> c_int;
    fn X509_STORE_CTX_free(Opaque);
    fn X509_STORE_CTX_get1_certs(Opaque, Opaque) -> Opaque;
    fn X509_STORE_CTX_get1_crls(Opaque, Opaque) -> Opaque;
    fn X509_STORE_CTX_get_cert_crl(Opaque) -> usize;
    fn X509_STORE_CTX_get_check_crl(Opaque) -> usize;
    fn X509_STORE_CTX_get_check_issued(Opaque) -> usize;
    fn X509_STORE_CTX_get_check_policy(Opaque) -> usize;
    fn X509_STORE_CTX_get_check_revocation(Opaque) -> usize;
    fn X509_STORE_CTX_get_get_crl(Opaque) -> usize;
    fn X509_STORE_CTX_get_get_issuer(Opaque) -> usize;
    fn X509_STORE_CTX_get_lookup_certs(Opaque) -> usize;
    fn X509_STORE_CTX_get_lookup_crls(Opaque) -> usize;
    fn X509_STORE_CTX_get_obj_by_subject(Opaque, c_int, Opaque) -> Opaque;
    fn X509_STORE_CTX_get_verify(Opaque) -> usize;
    fn X509_STORE_CTX_init(Opaque, Opaque, Opaque, Opaque) -> c_int;
    fn X509_STORE_CTX_new() -> Opaque;
    fn X509_STORE_CTX_set0_verified_chain(Opaque, Opaque);
    fn X509_TRUST_get0(c_int) -> Opaque;
    fn X509_TRUST_get_by_id(c_int) -> c_int;
    fn X509_VERIFY_PARAM_add0_policy(Opaque, Opaque) -> c_int;
    fn X509_VERIFY_PARAM_get0_peername(Opaque) -> *const c_char;
    fn X509_VERIFY_PARAM_get_auth_level(Opaque) -> c_int;
    fn X509_VERIFY_PARAM_get_depth(Opaque) -> c_int;
    fn X509_VERIFY_PARAM_set_auth_level(Opaque, c_int);
    fn X509_VERIFY_PARAM_set_depth(Opaque, c_int);
    fn X509_VERIFY_PARAM_set_purpose(Opaque, c_int) -> c_int;
    fn X509_VERIFY_PARAM_set_trust(Opaque, c_int) -> c_int;
    fn X509_get0_notAfter(Opaque) -> Opaque;
    fn X509_get0_notBefore(Opaque) -> Opaque;
    fn X509_get0_pubkey(Opaque) -> Opaque;
    fn X509_get0_pubkey_bitstr(Opaque) -> Opaque;
    fn X509_get0_serialNumber(Opaque) -> Opaque;
    fn X509_get_issuer_name(Opaque) -> Opaque;
    fn X509_get_signature_info(Opaque, *mut c_int, *mut c_int, *mut c_int, *mut u32) -> c_int;
    fn X509_get_version(Opaque) -> c_long;
    fn X509_verify(Opaque, Opaque) -> c_int;
    fn d2i_X509(Opaque, *mut *const c_uchar, c_long) -> Opaque;
    fn d2i_X509_CRL(Opaque, *mut *const c_uchar, c_long) -> Opaque;
    fn i2d_X509_AUX(Opaque, *mut *mut c_uchar) -> c_int;
    fn i2d_X509_CRL(Opaque, *mut *mut c_uchar) -> c_int;
});

/// What it remembers is true of the bytes alone, so all of the host's stores share it.
pub struct Verifier {
    pub(super) functions: Functions,
    pub(super) defaults: Defaults,
    pub(super) certificates: Views<Certificate>,
    pub(super) crls: Views<Crl>,
    pub(super) memory: SignatureMemory,
}

impl Verifier {
    /// `None` if the host lacks a function, or its parameters are not laid out as we expect.
    pub(super) fn of(host: &Host) -> Option<&Self> {
        // The loader is not called under a lock of ours.
        let made = host.verifier.get().unwrap_or_else(|| {
            let made = keeping_errno(|| host.quietly(|| Self::new(host)));
            host.verifier.get_or_init(|| made)
        });
        made.as_ref()
    }

    fn new(host: &Host) -> Option<Self> {
        let functions = Functions::resolve(host.scope)?;
        Some(Self {
            defaults: Defaults::probe(host, &functions)?,
            functions,
            certificates: Views::of_certificates(),
            crls: Views::of_crls(),
            memory: SignatureMemory::default(),
        })
    }
}
