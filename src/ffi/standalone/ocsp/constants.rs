//! Constants of the OCSP and HTTP headers.

#![allow(dead_code, reason = "some are only for the generated headers")]

use std::ffi::c_int;

pub const OCSP_REVOKED_STATUS_NOSTATUS: c_int = -1;
pub const OCSP_REVOKED_STATUS_UNSPECIFIED: c_int = 0;
pub const OCSP_REVOKED_STATUS_KEYCOMPROMISE: c_int = 1;
pub const OCSP_REVOKED_STATUS_CACOMPROMISE: c_int = 2;
pub const OCSP_REVOKED_STATUS_AFFILIATIONCHANGED: c_int = 3;
pub const OCSP_REVOKED_STATUS_SUPERSEDED: c_int = 4;
pub const OCSP_REVOKED_STATUS_CESSATIONOFOPERATION: c_int = 5;
pub const OCSP_REVOKED_STATUS_CERTIFICATEHOLD: c_int = 6;
pub const OCSP_REVOKED_STATUS_REMOVEFROMCRL: c_int = 8;
pub const OCSP_REVOKED_STATUS_PRIVILEGEWITHDRAWN: c_int = 9;
pub const OCSP_REVOKED_STATUS_AACOMPROMISE: c_int = 10;
pub const OCSP_RESPONSE_STATUS_SUCCESSFUL: c_int = 0;
pub const OCSP_RESPONSE_STATUS_MALFORMEDREQUEST: c_int = 1;
pub const OCSP_RESPONSE_STATUS_INTERNALERROR: c_int = 2;
pub const OCSP_RESPONSE_STATUS_TRYLATER: c_int = 3;
pub const OCSP_RESPONSE_STATUS_SIGREQUIRED: c_int = 5;
pub const OCSP_RESPONSE_STATUS_UNAUTHORIZED: c_int = 6;
pub const V_OCSP_CERTSTATUS_GOOD: c_int = 0;
pub const V_OCSP_CERTSTATUS_REVOKED: c_int = 1;
pub const V_OCSP_CERTSTATUS_UNKNOWN: c_int = 2;

pub const OCSP_DEFAULT_NONCE_LENGTH: c_int = 16;
pub const OSSL_HTTP_DEFAULT_MAX_LINE_LEN: c_int = 0x1000;
pub const OSSL_HTTP_DEFAULT_MAX_RESP_LEN: c_int = 0x19000;

pub const OCSP_NOINTERN: c_int = 2;
pub const OCSP_NOSIGS: c_int = 4;
pub const OCSP_NOCHAIN: c_int = 8;
pub const OCSP_NOVERIFY: c_int = 16;
pub const OCSP_NOEXPLICIT: c_int = 32;
pub const OCSP_NOCHECKS: c_int = 0x100;
pub const OCSP_TRUSTOTHER: c_int = 0x200;
pub const OCSP_PARTIAL_CHAIN: c_int = 0x1000;
