//! Constants of the certificate headers. The flags and errors come from the core's own tables.

#![allow(non_upper_case_globals, reason = "the names are OpenSSL's")]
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
pub const X509_TRUST_NO_SS_COMPAT: c_int = 4;
pub const X509_TRUST_DO_SS_COMPAT: c_int = 8;
pub const X509_TRUST_OK_ANY_EKU: c_int = 16;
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

pub const EXFLAG_BCONS: c_int = 1;
pub const EXFLAG_KUSAGE: c_int = 2;
pub const EXFLAG_XKUSAGE: c_int = 4;
pub const EXFLAG_NSCERT: c_int = 8;
pub const EXFLAG_CA: c_int = 0x10;
pub const EXFLAG_SI: c_int = 0x20;
pub const EXFLAG_V1: c_int = 0x40;
pub const EXFLAG_INVALID: c_int = 0x80;
pub const EXFLAG_SET: c_int = 0x100;
pub const EXFLAG_CRITICAL: c_int = 0x200;
pub const EXFLAG_PROXY: c_int = 0x400;
pub const EXFLAG_FRESHEST: c_int = 0x1000;
pub const EXFLAG_SS: c_int = 0x2000;
pub const EXFLAG_BCONS_CRITICAL: c_int = 0x10000;
pub const EXFLAG_SAN_CRITICAL: c_int = 0x80000;
pub const X509_SIG_INFO_VALID: c_int = 1;
pub const X509_SIG_INFO_TLS: c_int = 2;

pub const EVP_PKEY_NONE: c_int = 0;
pub const EVP_PKEY_RSA: c_int = 6;
pub const EVP_PKEY_DH: c_int = 28;
pub const EVP_PKEY_EC: c_int = 408;
pub const EVP_PKEY_ED25519: c_int = 1087;
pub const EVP_PKEY_DSA: c_int = 116;
pub const EVP_PKEY_RSA_PSS: c_int = 912;
pub const EVP_PKEY_X25519: c_int = 1034;
pub const EVP_PKEY_X448: c_int = 1035;
pub const EVP_PKEY_ED448: c_int = 1088;

pub const XN_FLAG_FN_NONE: c_int = 0x600000;
pub const XN_FLAG_RFC2253: c_int = 17892119;
pub const XN_FLAG_ONELINE: c_int = 8520479;
pub const XN_FLAG_MULTILINE: c_int = 44302342;
pub const ASN1_STRFLGS_RFC2253: c_int = 0x317;

pub const NID_rsaEncryption: c_int = 6;
pub const NID_netscape_cert_type: c_int = 71;
pub const NID_netscape_comment: c_int = 78;
pub const NID_private_key_usage_period: c_int = 84;
pub const NID_crl_number: c_int = 88;
pub const NID_delta_crl: c_int = 140;
pub const NID_crl_reason: c_int = 141;
pub const NID_id_qt_cps: c_int = 164;
pub const NID_id_qt_unotice: c_int = 165;
pub const NID_ad_OCSP: c_int = 178;
pub const NID_ad_ca_issuers: c_int = 179;
pub const NID_qcStatements: c_int = 286;
pub const NID_id_pkix_OCSP_noCheck: c_int = 369;
pub const NID_sinfo_access: c_int = 398;
pub const NID_policy_constraints: c_int = 401;
pub const NID_X9_62_id_ecPublicKey: c_int = 408;
pub const NID_policy_mappings: c_int = 747;
pub const NID_inhibit_any_policy: c_int = 748;
pub const NID_issuing_distribution_point: c_int = 770;
pub const NID_freshest_crl: c_int = 857;
pub const NID_ct_precert_poison: c_int = 952;
pub const NID_X9_62_prime256v1: c_int = 415;
pub const NID_secp384r1: c_int = 715;
pub const NID_secp521r1: c_int = 716;
