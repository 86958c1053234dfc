/* OpenSSL's certificate types and macros, over the functions in generated_x509.h. */
#ifndef X509CHECK_OPENSSL_X509_H
#define X509CHECK_OPENSSL_X509_H

#include "crypto.h"

typedef struct x509_st X509;
typedef struct X509_crl_st X509_CRL;
typedef struct x509_revoked_st X509_REVOKED;
typedef struct X509_name_st X509_NAME;
typedef struct X509_name_entry_st X509_NAME_ENTRY;
typedef struct X509_extension_st X509_EXTENSION;
typedef struct X509_VERIFY_PARAM_st X509_VERIFY_PARAM;
typedef struct x509_store_st X509_STORE;
typedef struct x509_store_ctx_st X509_STORE_CTX;
typedef struct x509_lookup_st X509_LOOKUP;
typedef struct x509_lookup_method_st X509_LOOKUP_METHOD;

typedef struct X509_pubkey_st X509_PUBKEY;
typedef struct evp_pkey_st EVP_PKEY;
typedef struct rsa_st RSA;
typedef struct ec_key_st EC_KEY;
typedef struct ec_group_st EC_GROUP;
typedef struct asn1_pctx_st ASN1_PCTX;
typedef struct PKCS12_st PKCS12;

typedef struct X509_algor_st {
    ASN1_OBJECT *algorithm;
    ASN1_TYPE *parameter;
} X509_ALGOR;

typedef struct evp_cipher_info_st {
    const struct evp_cipher_st *cipher;
    unsigned char iv[16];
} EVP_CIPHER_INFO;

typedef struct private_key_st {
    int version;
    X509_ALGOR *enc_algor;
    ASN1_OCTET_STRING *enc_pkey;
    EVP_PKEY *dec_pkey;
    int key_length;
    char *key_data;
    int key_free;
    EVP_CIPHER_INFO cipher;
} X509_PKEY;

typedef struct X509_info_st {
    X509 *x509;
    X509_CRL *crl;
    X509_PKEY *x_pkey;
    EVP_CIPHER_INFO enc_cipher;
    int enc_len;
    char *enc_data;
} X509_INFO;

typedef struct x509_object_st X509_OBJECT;
typedef enum { X509_LU_NONE, X509_LU_X509, X509_LU_CRL } X509_LOOKUP_TYPE;

typedef struct otherName_st {
    ASN1_OBJECT *type_id;
    ASN1_TYPE *value;
} OTHERNAME;

typedef struct EDIPartyName_st {
    ASN1_STRING *nameAssigner;
    ASN1_STRING *partyName;
} EDIPARTYNAME;

typedef struct GENERAL_NAME_st {
    int type;
    union {
        char *ptr;
        OTHERNAME *otherName;
        ASN1_STRING *rfc822Name, *dNSName, *x400Address, *uniformResourceIdentifier, *iPAddress, *ip, *ia5;
        X509_NAME *directoryName, *dirn;
        EDIPARTYNAME *ediPartyName;
        ASN1_OBJECT *registeredID, *rid;
    } d;
} GENERAL_NAME;

X509CHECK_DEFINE_STACK(X509, X509)
X509CHECK_DEFINE_STACK(X509_CRL, X509_CRL)
X509CHECK_DEFINE_STACK(X509_NAME, X509_NAME)
X509CHECK_DEFINE_STACK(GENERAL_NAME, GENERAL_NAME)
X509CHECK_DEFINE_STACK(X509_EXTENSION, X509_EXTENSION)
X509CHECK_DEFINE_STACK(X509_INFO, X509_INFO)
X509CHECK_DEFINE_STACK(X509_NAME_ENTRY, X509_NAME_ENTRY)
X509CHECK_DEFINE_STACK(X509_OBJECT, X509_OBJECT)
X509CHECK_DEFINE_STACK(X509_REVOKED, X509_REVOKED)
typedef STACK_OF(GENERAL_NAME) GENERAL_NAMES;

#include "x509v3.h"

#include "generated_x509.h"

#define BN_num_bytes(number) ((BN_num_bits(number) + 7) / 8)
#define EVP_PKEY_id EVP_PKEY_get_id
#define EVP_PKEY_base_id EVP_PKEY_get_base_id
#define EVP_PKEY_bits EVP_PKEY_get_bits
#define EVP_PKEY_security_bits EVP_PKEY_get_security_bits
#define EVP_PKEY_size EVP_PKEY_get_size
#define X509_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_X509, number, argument, on_new, on_dup, on_free)
#define X509_get_notBefore X509_getm_notBefore
#define X509_get_notAfter X509_getm_notAfter
#define X509_NAME_hash(name) X509_NAME_hash_ex(name, NULL, NULL, NULL)
#define X509_LOOKUP_load_file(lookup, path, type) X509_LOOKUP_ctrl(lookup, X509_L_FILE_LOAD, path, type, NULL)
#define X509_LOOKUP_add_dir(lookup, path, type) X509_LOOKUP_ctrl(lookup, X509_L_ADD_DIR, path, type, NULL)
#define X509_STORE_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_X509_STORE, number, argument, on_new, on_dup, on_free)
#define X509_STORE_CTX_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_X509_STORE_CTX, number, argument, on_new, on_dup, on_free)
#define X509_STORE_CTX_set_app_data(context, data) X509_STORE_CTX_set_ex_data(context, 0, data)
#define X509_STORE_CTX_get_app_data(context) X509_STORE_CTX_get_ex_data(context, 0)
#define X509_STORE_CTX_get_chain X509_STORE_CTX_get0_chain
#define X509_STORE_CTX_set_chain X509_STORE_CTX_set0_untrusted
#define X509_STORE_CTX_trusted_stack X509_STORE_CTX_set0_trusted_stack

#endif
