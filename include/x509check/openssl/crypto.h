/* OpenSSL's base types and macros, over the functions in generated_crypto.h. */
#ifndef X509CHECK_OPENSSL_CRYPTO_H
#define X509CHECK_OPENSSL_CRYPTO_H

#include <errno.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct bignum_st BIGNUM;
typedef struct bio_st BIO;
typedef struct bio_method_st BIO_METHOD;
typedef int BIO_info_cb(BIO *bio, int state, int result);
typedef union bio_addr_st BIO_ADDR;
typedef struct asn1_object_st ASN1_OBJECT;
typedef struct crypto_ex_data_st CRYPTO_EX_DATA;
typedef struct evp_md_st EVP_MD;
typedef struct evp_md_ctx_st EVP_MD_CTX;
typedef struct evp_cipher_st EVP_CIPHER;
typedef struct evp_cipher_ctx_st EVP_CIPHER_CTX;
typedef struct evp_mac_ctx_st EVP_MAC_CTX;
typedef struct hmac_ctx_st HMAC_CTX;
typedef struct engine_st ENGINE;
typedef struct ui_st UI;
typedef struct ui_method_st UI_METHOD;
typedef struct ui_string_st UI_STRING;
typedef struct ossl_provider_st OSSL_PROVIDER;
typedef struct ssl_conf_ctx_st SSL_CONF_CTX;
typedef struct ssl_comp_st SSL_COMP;
typedef struct comp_method_st COMP_METHOD;
struct stack_st_SSL_COMP;
typedef struct ossl_init_settings_st OPENSSL_INIT_SETTINGS;
typedef struct ossl_lib_ctx_st OSSL_LIB_CTX;
typedef struct stack_st OPENSSL_STACK;
typedef int pem_password_cb(char *buffer, int size, int is_writing, void *argument);

typedef struct buf_mem_st {
    size_t length;
    char *data;
    size_t max;
    unsigned long flags;
} BUF_MEM;

typedef struct ERR_string_data_st {
    unsigned long error;
    const char *string;
} ERR_STRING_DATA;

typedef struct {
    int nid;
    const char *comment;
} EC_builtin_curve;

typedef struct ossl_param_st {
    const char *key;
    unsigned int data_type;
    void *data;
    size_t data_size;
    size_t return_size;
} OSSL_PARAM;

/* These have OpenSSL's sizes, and what they hold is private. */
typedef struct MD5state_st { uint32_t opaque[23]; } MD5_CTX;
typedef struct SHAstate_st { uint32_t opaque[24]; } SHA_CTX;
typedef struct SHA256state_st { uint32_t opaque[28]; } SHA256_CTX;
typedef struct DES_ks { uint32_t opaque[32]; } DES_key_schedule;
typedef unsigned char DES_cblock[8], const_DES_cblock[8];

typedef struct asn1_string_st {
    int length;
    int type;
    unsigned char *data;
    long flags;
} ASN1_STRING;
typedef ASN1_STRING ASN1_INTEGER, ASN1_OCTET_STRING, ASN1_IA5STRING, ASN1_UTF8STRING, ASN1_TIME,
    ASN1_GENERALIZEDTIME, ASN1_UTCTIME, ASN1_BIT_STRING, ASN1_ENUMERATED;

typedef int ASN1_NULL;

typedef struct asn1_type_st {
    int type;
    union {
        char *ptr;
        int boolean;
        ASN1_OBJECT *object;
        ASN1_STRING *asn1_string, *integer, *octet_string, *ia5string, *utf8string, *sequence;
    } value;
} ASN1_TYPE;

#include "generated_crypto.h"

#define OPENSSL_VERSION_MAJOR 3
#define OPENSSL_VERSION_MINOR 0

#define OPENSSL_malloc(size) CRYPTO_malloc(size, __FILE__, __LINE__)
#define OPENSSL_zalloc(size) CRYPTO_zalloc(size, __FILE__, __LINE__)
#define OPENSSL_realloc(block, size) CRYPTO_realloc(block, size, __FILE__, __LINE__)
#define OPENSSL_free(block) CRYPTO_free(block, __FILE__, __LINE__)
#define OPENSSL_clear_free(block, size) CRYPTO_clear_free(block, size, __FILE__, __LINE__)
#define OPENSSL_secure_malloc(size) CRYPTO_secure_malloc(size, __FILE__, __LINE__)
#define OPENSSL_secure_free(block) CRYPTO_secure_free(block, __FILE__, __LINE__)
#define OPENSSL_secure_clear_free(block, size) CRYPTO_secure_clear_free(block, size, __FILE__, __LINE__)
#define OPENSSL_strdup(text) CRYPTO_strdup(text, __FILE__, __LINE__)
#define OPENSSL_strndup(text, limit) CRYPTO_strndup(text, limit, __FILE__, __LINE__)
#define OPENSSL_memdup(data, size) CRYPTO_memdup(data, size, __FILE__, __LINE__)

#define ERR_load_crypto_strings() OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, NULL)
#define OpenSSL_add_all_algorithms() OPENSSL_init_crypto(OPENSSL_INIT_ADD_ALL_CIPHERS, NULL)
#define ERR_free_strings() ((void)0)
#define EVP_cleanup() ((void)0)
#define EVP_MD_size EVP_MD_get_size
#define EVP_MD_type EVP_MD_get_type
#define EVP_MD_block_size EVP_MD_get_block_size
#define EVP_MD_name EVP_MD_get0_name
#define EVP_MD_CTX_create EVP_MD_CTX_new
#define EVP_MD_CTX_destroy EVP_MD_CTX_free
#define EVP_get_digestbynid(nid) EVP_get_digestbyname(OBJ_nid2sn(nid))
#define EVP_CIPHER_iv_length EVP_CIPHER_get_iv_length
#define EVP_CIPHER_key_length EVP_CIPHER_get_key_length
#define OSSL_MAC_PARAM_KEY "key"
#define OSSL_MAC_PARAM_DIGEST "digest"

#include "bio.h"
#include "err.h"
#include "safestack.h"

X509CHECK_DEFINE_STACK(ASN1_OBJECT, ASN1_OBJECT)

#endif
