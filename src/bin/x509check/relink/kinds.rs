//! The kinds of object that OpenSSL's functions make, take or return, told by parts of their names.

use std::collections::BTreeSet;

/// Of the functions that deal in connections or certificates.
const TLS_MARKS: &str = "X509 TLS _ssl OCSP_ PKCS12 PKCS7 CMS_ GENERAL_NAME SSL_SESSION _CERT _CRL OSSL_CMP_ \
    OSSL_CRMF_ OSSL_ESS_ CT_POLICY_ DIST_POINT NAME_CONSTRAINTS TS_CONF_ TS_RESP_ TS_TST_ TS_VERIFY_ STORE_SEARCH_";

/// Each other kind. `SSL_ctrl` is behind the macros that set DH and ECDH keys.
const KINDS: [(&str, &str); 7] = [
    (
        "keys",
        "PKEY _pkey PrivateKey privatekey private_key PublicKey public_key PUBKEY pubkey tmp_key tmp_dh RSA DH DSA \
         EC_KEY Parameters KeyParams _PARAMS _PVK PKCS12_parse client_cert X509_verify CRL_verify SSL_ctrl \
         SSL_CTX_ctrl SignInit VerifyInit SignFinal VerifyFinal EVP_OpenInit EVP_SealInit item_sign item_verify SPKI_",
    ),
    ("BIOs", "BIO_ _bio _rbio _wbio _print _dump _parse i2a_ a2i_ASN1 SMIME_ OSSL_HTTP_ OCSP_sendreq STORE_attach"),
    (
        "ASN.1 values",
        "ASN1_ OBJ_nid2obj OBJ_txt2obj OBJ_obj2 OBJ_cmp OBJ_dup OBJ_get0_data OBJ_length _by_OBJ _object serialNumber \
         by_serial _not lastUpdate nextUpdate revocationDate X509_cmp_time cmp_current_time _key_id ENTRY_get \
         EXTENSION_get ALGOR_get0 PUBKEY_get0_param _bitstr _signature otherName add0_policy IPADDRESS \
         OCSP_check_validity OCSP_id_get0 OCSP_resp_ OCSP_single_",
    ),
    (
        "stacks",
        "OPENSSL_sk_ _chain _ciphers cipher_list _d2i CA_list CA_file _certs _crls _untrusted _stack _objects \
         _extensions _policies _REVOKED _INFO_read _methods STORE_CTX_init X509v3_get_ext get1_ocsp find_by_subject \
         PKCS12_parse OCSP_basic_verify get0_signer ssl_client_cert email_free i2v_ _get_section SCT_LIST",
    ),
    ("big numbers", "BN_ _BN _bn _pqg RSA_get0_ DH_get0_ DSA_get0_ SIG_get0 EC_GROUP_get _coordinates"),
    (
        "digests",
        "EVP_MD EVP_Digest EVP_sha EVP_md EVP_blake EVP_ripemd EVP_sm3 EVP_whirlpool EVP_MAC _digest HMAC \
         OCSP_cert_to_id ticket_key",
    ),
    (
        "ciphers",
        "EVP_CIPHER EVP_Cipher EVP_Encrypt EVP_Decrypt EVP_aes EVP_aria EVP_bf EVP_camellia EVP_cast EVP_chacha \
         EVP_des EVP_rc EVP_seed EVP_sm4 EVP_enc_null EVP_get_cipher ENGINE_get_cipher write_bio_PrivateKey \
         ticket_key",
    ),
];

fn has_mark(function: &str, marks: &str) -> bool {
    marks.split(' ').any(|mark| function.contains(mark))
}

pub fn is_tls(function: &str) -> bool {
    function.starts_with("SSL_") || has_mark(function, TLS_MARKS)
}

/// The other kinds that any of `functions` deals in.
pub fn of(functions: &BTreeSet<&str>) -> BTreeSet<&'static str> {
    let is_used = |marks| functions.iter().any(|function| has_mark(function, marks));
    KINDS.iter().filter(|(_, marks)| is_used(marks)).map(|(kind, _)| *kind).collect()
}
