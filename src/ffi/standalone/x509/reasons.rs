//! The reasons of extensions, keys and PKCS #12.

use std::ffi::c_int;

use crate::ffi::standalone::crypto::reasons::{ERR_LIB_ASN1, ERR_LIB_EVP, ERR_LIB_X509, ERR_LIB_X509V3};
use crate::ffi::standalone::fault::reasons;

pub const ERR_LIB_EC: c_int = 16;
pub const ERR_LIB_PKCS12: c_int = 35;

reasons! {
    ASN1_R_ILLEGAL_CHARACTERS = ERR_LIB_ASN1, 124, c"illegal characters";
    ASN1_R_STRING_TOO_LONG = ERR_LIB_ASN1, 151, c"string too long";
    ASN1_R_STRING_TOO_SHORT = ERR_LIB_ASN1, 152, c"string too short";
    ASN1_R_UNKNOWN_FORMAT = ERR_LIB_ASN1, 160, c"unknown format";
    ASN1_R_UNKNOWN_SIGNATURE_ALGORITHM = ERR_LIB_ASN1, 199, c"unknown signature algorithm";
    ASN1_R_WRONG_PUBLIC_KEY_TYPE = ERR_LIB_ASN1, 200, c"wrong public key type";
    ERR_R_EVP_LIB = ERR_LIB_ASN1, 0x80006, c"EVP lib";
    EC_R_UNKNOWN_GROUP = ERR_LIB_EC, 129, c"unknown group";
    EVP_R_DIFFERENT_KEY_TYPES = ERR_LIB_EVP, 101, c"different key types";
    EVP_R_DECODE_ERROR = ERR_LIB_EVP, 114, c"decode error";
    EVP_R_EXPECTING_AN_RSA_KEY = ERR_LIB_EVP, 127, c"expecting an rsa key";
    EVP_R_EXPECTING_A_DH_KEY = ERR_LIB_EVP, 128, c"expecting a dh key";
    EVP_R_EXPECTING_A_EC_KEY = ERR_LIB_EVP, 142, c"expecting an ec key";
    EVP_R_DIFFERENT_PARAMETERS = ERR_LIB_EVP, 153, c"different parameters";
    PKCS12_R_DECODE_ERROR = ERR_LIB_PKCS12, 101, c"decode error";
    PKCS12_R_MAC_ABSENT = ERR_LIB_PKCS12, 108, c"mac absent";
    PKCS12_R_MAC_VERIFY_FAILURE = ERR_LIB_PKCS12, 113, c"mac verify failure";
    PKCS12_R_PARSE_ERROR = ERR_LIB_PKCS12, 114, c"parse error";
    X509_R_KEY_VALUES_MISMATCH = ERR_LIB_X509, 116, c"key values mismatch";
    X509_R_KEY_TYPE_MISMATCH = ERR_LIB_X509, 115, c"key type mismatch";
    X509V3_R_EXTENSION_VALUE_ERROR = ERR_LIB_X509V3, 116, c"extension value error";
}
