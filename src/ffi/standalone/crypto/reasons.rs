//! The error libraries, and the reasons of the base and of certificates.

use std::ffi::{CStr, c_int};

use crate::errors::reasons;

pub const ERR_LIB_SYS: c_int = 2;
pub const ERR_LIB_EVP: c_int = 6;
pub const ERR_LIB_OBJ: c_int = 8;
pub const ERR_LIB_PEM: c_int = 9;
pub const ERR_LIB_X509: c_int = 11;
pub const ERR_LIB_ASN1: c_int = 13;
pub const ERR_LIB_CRYPTO: c_int = 15;
pub const ERR_LIB_SSL: c_int = 20;
pub const ERR_LIB_BIO: c_int = 32;
pub const ERR_LIB_X509V3: c_int = 34;
pub const ERR_LIB_RAND: c_int = 36;
pub const ERR_LIB_ENGINE: c_int = 38;
pub const ERR_LIB_OCSP: c_int = 39;
pub const ERR_LIB_OSSL_DECODER: c_int = 60;
pub const ERR_LIB_HTTP: c_int = 61;
pub const ERR_LIB_USER: c_int = 128;

const BN_LIBRARY: c_int = 3;
const RSA_LIBRARY: c_int = 4;
const DH_LIBRARY: c_int = 5;
const EC_LIBRARY: c_int = 16;
const PKCS12_LIBRARY: c_int = 35;

pub(super) const LIBRARIES: &[(c_int, &CStr)] = &[
    (ERR_LIB_SYS, c"system library"),
    (BN_LIBRARY, c"bignum routines"),
    (RSA_LIBRARY, c"rsa routines"),
    (DH_LIBRARY, c"Diffie-Hellman routines"),
    (ERR_LIB_EVP, c"digital envelope routines"),
    (ERR_LIB_OBJ, c"object identifier routines"),
    (ERR_LIB_PEM, c"PEM routines"),
    (ERR_LIB_X509, c"x509 certificate routines"),
    (ERR_LIB_ASN1, c"asn1 encoding routines"),
    (ERR_LIB_CRYPTO, c"common libcrypto routines"),
    (EC_LIBRARY, c"elliptic curve routines"),
    (ERR_LIB_SSL, c"SSL routines"),
    (ERR_LIB_BIO, c"BIO routines"),
    (ERR_LIB_X509V3, c"X509 V3 routines"),
    (PKCS12_LIBRARY, c"PKCS12 routines"),
    (ERR_LIB_RAND, c"random number generator"),
    (ERR_LIB_ENGINE, c"engine routines"),
    (ERR_LIB_OCSP, c"OCSP routines"),
    (ERR_LIB_OSSL_DECODER, c"DECODER routines"),
    (ERR_LIB_HTTP, c"HTTP routines"),
];

reasons! {
    ERR_R_SYS_LIB = ERR_LIB_BIO, 0x80002, c"system lib";
    ERR_R_PEM_LIB = ERR_LIB_X509, 0x80009, c"PEM lib";
    ERR_R_ASN1_LIB = ERR_LIB_PEM, 0x8000d, c"ASN1 lib";
    ERR_R_MALLOC_FAILURE = ERR_LIB_CRYPTO, 0xc0100, c"malloc failure";
    ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED = ERR_LIB_X509, 0xc0101, c"called a function you should not call";
    ERR_R_PASSED_NULL_PARAMETER = ERR_LIB_CRYPTO, 0xc0102, c"passed a null parameter";
    ERR_R_INTERNAL_ERROR = ERR_LIB_CRYPTO, 0xc0103, c"internal error";
    ERR_R_INIT_FAIL = ERR_LIB_BIO, 0xc0105, c"init fail";
    ERR_R_PASSED_INVALID_ARGUMENT = ERR_LIB_CRYPTO, 0x80106, c"passed invalid argument";
    ERR_R_UNSUPPORTED = ERR_LIB_CRYPTO, 0x8010c, c"unsupported";

    ASN1_R_DECODE_ERROR = ERR_LIB_ASN1, 110, c"decode error";
    ASN1_R_FIELD_MISSING = ERR_LIB_ASN1, 121, c"field missing";
    ASN1_R_HEADER_TOO_LONG = ERR_LIB_ASN1, 123, c"header too long";
    ASN1_R_NOT_ENOUGH_DATA = ERR_LIB_ASN1, 142, c"not enough data";
    ASN1_R_SEQUENCE_LENGTH_MISMATCH = ERR_LIB_ASN1, 148, c"sequence length mismatch";
    ASN1_R_TOO_LONG = ERR_LIB_ASN1, 155, c"too long";
    ASN1_R_WRONG_TAG = ERR_LIB_ASN1, 168, c"wrong tag";
    ASN1_R_NESTED_TOO_DEEP = ERR_LIB_ASN1, 201, c"nested too deep";
    ASN1_R_TOO_LARGE = ERR_LIB_ASN1, 223, c"too large";
    ASN1_R_WRONG_INTEGER_TYPE = ERR_LIB_ASN1, 225, c"wrong integer type";

    BIO_R_CONNECT_ERROR = ERR_LIB_BIO, 103, c"connect error";
    BIO_R_TRANSFER_TIMEOUT = ERR_LIB_BIO, 105, c"transfer timeout";
    BIO_R_NO_PORT_DEFINED = ERR_LIB_BIO, 113, c"no port defined";
    BIO_R_UNINITIALIZED = ERR_LIB_BIO, 120, c"uninitialized";
    BIO_R_UNSUPPORTED_METHOD = ERR_LIB_BIO, 121, c"unsupported method";
    BIO_R_IN_USE = ERR_LIB_BIO, 123, c"in use";
    BIO_R_BROKEN_PIPE = ERR_LIB_BIO, 124, c"broken pipe";
    BIO_R_INVALID_ARGUMENT = ERR_LIB_BIO, 125, c"invalid argument";
    BIO_R_WRITE_TO_READ_ONLY_BIO = ERR_LIB_BIO, 126, c"write to read only BIO";
    BIO_R_NO_SUCH_FILE = ERR_LIB_BIO, 128, c"no such file";
    BIO_R_AMBIGUOUS_HOST_OR_SERVICE = ERR_LIB_BIO, 129, c"ambiguous host or service";
    BIO_R_MALFORMED_HOST_OR_SERVICE = ERR_LIB_BIO, 130, c"malformed host or service";
    BIO_R_NO_HOSTNAME_OR_SERVICE_SPECIFIED = ERR_LIB_BIO, 144, c"no hostname or service specified";
    BIO_R_UNSUPPORTED_IP_FAMILY = ERR_LIB_BIO, 146, c"unsupported ip family";
    BIO_R_CONNECT_TIMEOUT = ERR_LIB_BIO, 147, c"connect timeout";

    ENGINE_R_NO_SUCH_ENGINE = ERR_LIB_ENGINE, 116, c"no such engine";

    EVP_R_NO_CIPHER_SET = ERR_LIB_EVP, 131, c"no cipher set";
    EVP_R_NO_DIGEST_SET = ERR_LIB_EVP, 139, c"no digest set";
    EVP_R_NO_KEY_SET = ERR_LIB_EVP, 154, c"no key set";
    EVP_R_FINAL_ERROR = ERR_LIB_EVP, 188, c"final error";
    EVP_R_UPDATE_ERROR = ERR_LIB_EVP, 189, c"update error";

    SSL_R_BAD_VALUE = ERR_LIB_SSL, 384, c"bad value";
    SSL_R_INVALID_NULL_CMD_NAME = ERR_LIB_SSL, 385, c"invalid null cmd name";
    SSL_R_UNKNOWN_CMD_NAME = ERR_LIB_SSL, 386, c"unknown cmd name";

    OBJ_R_UNKNOWN_NID = ERR_LIB_OBJ, 101, c"unknown nid";
    OBJ_R_UNKNOWN_OBJECT_NAME = ERR_LIB_OBJ, 103, c"unknown object name";

    PEM_R_BAD_BASE64_DECODE = ERR_LIB_PEM, 100, c"bad base64 decode";
    PEM_R_BAD_END_LINE = ERR_LIB_PEM, 102, c"bad end line";
    PEM_R_NOT_PROC_TYPE = ERR_LIB_PEM, 107, c"not proc type";
    PEM_R_NO_START_LINE = ERR_LIB_PEM, 108, c"no start line";

    X509_R_BAD_X509_FILETYPE = ERR_LIB_X509, 100, c"bad x509 filetype";
    X509_R_NO_CERT_SET_FOR_US_TO_VERIFY = ERR_LIB_X509, 105, c"no cert set for us to verify";
    X509_R_INVALID_DIRECTORY = ERR_LIB_X509, 113, c"invalid directory";
    X509_R_UNKNOWN_TRUST_ID = ERR_LIB_X509, 120, c"unknown trust id";
    X509_R_UNKNOWN_PURPOSE_ID = ERR_LIB_X509, 121, c"unknown purpose id";
    X509_R_INVALID_TRUST = ERR_LIB_X509, 123, c"invalid trust";
    X509_R_NO_CERTIFICATE_FOUND = ERR_LIB_X509, 135, c"no certificate found";
    X509_R_NO_CERTIFICATE_OR_CRL_FOUND = ERR_LIB_X509, 136, c"no certificate or crl found";
    X509_R_NO_CRL_FOUND = ERR_LIB_X509, 137, c"no crl found";
    X509_R_CERTIFICATE_VERIFICATION_FAILED = ERR_LIB_X509, 139, c"certificate verification failed";
    X509V3_R_INVALID_PURPOSE = ERR_LIB_X509V3, 146, c"invalid purpose";
}
