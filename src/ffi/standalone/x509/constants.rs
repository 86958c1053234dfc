//! Constants of the certificate headers. The flags and errors come from the core's own tables.

#![allow(dead_code, reason = "some are only for the generated headers")]

use std::ffi::c_int;

pub const X509_V_OK: c_int = 0;
pub const X509_V_FLAG_CB_ISSUER_CHECK: c_int = 0;
pub const X509_VERSION_1: c_int = 0;
pub const X509_VERSION_3: c_int = 2;
pub const X509_FILETYPE_PEM: c_int = 1;
pub const X509_FILETYPE_ASN1: c_int = 2;
pub const X509_FILETYPE_DEFAULT: c_int = 3;
pub const X509_L_FILE_LOAD: c_int = 1;
pub const X509_L_ADD_DIR: c_int = 2;

pub const GEN_OTHERNAME: c_int = 0;
pub const GEN_EMAIL: c_int = 1;
pub const GEN_DNS: c_int = 2;
pub const GEN_X400: c_int = 3;
pub const GEN_DIRNAME: c_int = 4;
pub const GEN_EDIPARTY: c_int = 5;
pub const GEN_URI: c_int = 6;
pub const GEN_IPADD: c_int = 7;
pub const GEN_RID: c_int = 8;

pub const X509_PURPOSE_SSL_CLIENT: c_int = 1;
pub const X509_PURPOSE_SSL_SERVER: c_int = 2;
pub const X509_PURPOSE_NS_SSL_SERVER: c_int = 3;
pub const X509_PURPOSE_SMIME_SIGN: c_int = 4;
pub const X509_PURPOSE_SMIME_ENCRYPT: c_int = 5;
pub const X509_PURPOSE_CRL_SIGN: c_int = 6;
pub const X509_PURPOSE_ANY: c_int = 7;
pub const X509_PURPOSE_OCSP_HELPER: c_int = 8;
pub const X509_PURPOSE_TIMESTAMP_SIGN: c_int = 9;

pub const X509_TRUST_DEFAULT: c_int = 0;
pub const X509_TRUST_COMPAT: c_int = 1;
pub const X509_TRUST_SSL_CLIENT: c_int = 2;
pub const X509_TRUST_SSL_SERVER: c_int = 3;
pub const X509_TRUST_EMAIL: c_int = 4;
pub const X509_TRUST_OBJECT_SIGN: c_int = 5;
pub const X509_TRUST_OCSP_SIGN: c_int = 6;
pub const X509_TRUST_OCSP_REQUEST: c_int = 7;
pub const X509_TRUST_TSA: c_int = 8;
pub const X509_TRUST_TRUSTED: c_int = 1;
pub const X509_TRUST_REJECTED: c_int = 2;
pub const X509_TRUST_UNTRUSTED: c_int = 3;

pub const KU_DIGITAL_SIGNATURE: c_int = 128;
pub const KU_NON_REPUDIATION: c_int = 64;
pub const KU_KEY_ENCIPHERMENT: c_int = 32;
pub const KU_DATA_ENCIPHERMENT: c_int = 16;
pub const KU_KEY_AGREEMENT: c_int = 8;
pub const KU_KEY_CERT_SIGN: c_int = 4;
pub const KU_CRL_SIGN: c_int = 2;
pub const XKU_SSL_SERVER: c_int = 1;
pub const XKU_SSL_CLIENT: c_int = 2;
pub const XKU_SMIME: c_int = 4;
pub const XKU_CODE_SIGN: c_int = 8;
pub const XKU_OCSP_SIGN: c_int = 32;
pub const XKU_TIMESTAMP: c_int = 64;
pub const XKU_ANYEKU: c_int = 0x100;
