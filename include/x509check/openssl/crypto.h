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
typedef union bio_addr_st BIO_ADDR;
typedef struct asn1_object_st ASN1_OBJECT;
typedef struct crypto_ex_data_st CRYPTO_EX_DATA;
typedef struct evp_md_st EVP_MD;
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

typedef struct asn1_string_st {
    int length;
    int type;
    unsigned char *data;
    long flags;
} ASN1_STRING;
typedef ASN1_STRING ASN1_INTEGER, ASN1_OCTET_STRING, ASN1_IA5STRING, ASN1_UTF8STRING, ASN1_TIME,
    ASN1_GENERALIZEDTIME;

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
#define OPENSSL_strdup(text) CRYPTO_strdup(text, __FILE__, __LINE__)
#define OPENSSL_strndup(text, limit) CRYPTO_strndup(text, limit, __FILE__, __LINE__)
#define OPENSSL_memdup(data, size) CRYPTO_memdup(data, size, __FILE__, __LINE__)

#define ERR_load_crypto_strings() OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, NULL)
#define OpenSSL_add_all_algorithms() OPENSSL_init_crypto(OPENSSL_INIT_ADD_ALL_CIPHERS, NULL)
#define ERR_free_strings() ((void)0)
#define EVP_cleanup() ((void)0)
#define EVP_MD_size EVP_MD_get_size
#define EVP_MD_type EVP_MD_get_type

#define ERR_SYSTEM_ERROR(code) (((code) >> 31 & 1) != 0)

static inline int ERR_GET_LIB(unsigned long code)
{
    return ERR_SYSTEM_ERROR(code) ? ERR_LIB_SYS : (int)(code >> 23 & 0xff);
}

static inline int ERR_GET_REASON(unsigned long code)
{
    return (int)(code & (ERR_SYSTEM_ERROR(code) ? 0x7fffffff : 0x7fffff));
}

#define BIO_reset(bio) ((int)BIO_ctrl(bio, BIO_CTRL_RESET, 0, NULL))
#define BIO_eof(bio) ((int)BIO_ctrl(bio, BIO_CTRL_EOF, 0, NULL))
#define BIO_flush(bio) ((int)BIO_ctrl(bio, BIO_CTRL_FLUSH, 0, NULL))
#define BIO_pending(bio) ((int)BIO_ctrl(bio, BIO_CTRL_PENDING, 0, NULL))
#define BIO_wpending(bio) ((int)BIO_ctrl(bio, BIO_CTRL_WPENDING, 0, NULL))
#define BIO_get_close(bio) ((int)BIO_ctrl(bio, BIO_CTRL_GET_CLOSE, 0, NULL))
#define BIO_set_close(bio, flag) ((int)BIO_ctrl(bio, BIO_CTRL_SET_CLOSE, flag, NULL))
#define BIO_seek(bio, offset) ((int)BIO_ctrl(bio, BIO_C_FILE_SEEK, offset, NULL))
#define BIO_tell(bio) ((int)BIO_ctrl(bio, BIO_C_FILE_TELL, 0, NULL))
#define BIO_get_mem_data(bio, out) BIO_ctrl(bio, BIO_CTRL_INFO, 0, out)
#define BIO_get_mem_ptr(bio, out) BIO_ctrl(bio, BIO_C_GET_BUF_MEM_PTR, 0, out)
#define BIO_set_mem_eof_return(bio, value) BIO_ctrl(bio, BIO_C_SET_BUF_MEM_EOF_RETURN, value, NULL)
#define BIO_get_fp(bio, out) BIO_ctrl(bio, BIO_C_GET_FILE_PTR, 0, out)
#define BIO_set_fp(bio, file, flags) BIO_ctrl(bio, BIO_C_SET_FILE_PTR, flags, file)
#define X509CHECK_OPEN(bio, mode, path) ((int)BIO_ctrl(bio, BIO_C_SET_FILENAME, BIO_CLOSE | (mode), (void *)(path)))
#define BIO_read_filename(bio, path) X509CHECK_OPEN(bio, BIO_FP_READ, path)
#define BIO_write_filename(bio, path) X509CHECK_OPEN(bio, BIO_FP_WRITE, path)
#define BIO_append_filename(bio, path) X509CHECK_OPEN(bio, BIO_FP_APPEND, path)
#define BIO_set_fd(bio, fd, flags) BIO_int_ctrl(bio, BIO_C_SET_FD, flags, fd)
#define BIO_get_fd(bio, out) BIO_ctrl(bio, BIO_C_GET_FD, 0, out)
#define BIO_make_bio_pair(bio, other) ((int)BIO_ctrl(bio, BIO_C_MAKE_BIO_PAIR, 0, other))
#define BIO_destroy_bio_pair(bio) ((int)BIO_ctrl(bio, BIO_C_DESTROY_BIO_PAIR, 0, NULL))
#define BIO_shutdown_wr(bio) ((int)BIO_ctrl(bio, BIO_C_SHUTDOWN_WR, 0, NULL))
#define BIO_set_write_buf_size(bio, size) ((int)BIO_ctrl(bio, BIO_C_SET_WRITE_BUF_SIZE, size, NULL))
#define BIO_get_write_buf_size(bio, size) ((size_t)BIO_ctrl(bio, BIO_C_GET_WRITE_BUF_SIZE, size, NULL))
#define BIO_get_write_guarantee(bio) ((int)BIO_ctrl(bio, BIO_C_GET_WRITE_GUARANTEE, 0, NULL))
#define BIO_get_read_request(bio) ((int)BIO_ctrl(bio, BIO_C_GET_READ_REQUEST, 0, NULL))
#define BIO_set_nbio(bio, flag) BIO_ctrl(bio, BIO_C_SET_NBIO, flag, NULL)
#define BIO_set_conn_hostname(bio, name) BIO_ctrl(bio, BIO_C_SET_CONNECT, 0, (void *)(name))
#define BIO_set_conn_port(bio, port) BIO_ctrl(bio, BIO_C_SET_CONNECT, 1, (void *)(port))
#define BIO_set_conn_address(bio, address) BIO_ctrl(bio, BIO_C_SET_CONNECT, 2, (void *)(address))
#define BIO_set_conn_ip_family(bio, family) BIO_int_ctrl(bio, BIO_C_SET_CONNECT, 3, family)
#define BIO_set_conn_mode(bio, mode) BIO_ctrl(bio, BIO_C_SET_CONNECT_MODE, mode, NULL)
#define BIO_get_conn_hostname(bio) ((const char *)BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT, 0))
#define BIO_get_conn_port(bio) ((const char *)BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT, 1))
#define BIO_get_conn_address(bio) ((const BIO_ADDR *)BIO_ptr_ctrl(bio, BIO_C_GET_CONNECT, 2))
#define BIO_get_conn_ip_family(bio) BIO_ctrl(bio, BIO_C_GET_CONNECT, 3, NULL)
#define BIO_do_handshake(bio) BIO_ctrl(bio, BIO_C_DO_STATE_MACHINE, 0, NULL)
#define BIO_do_connect(bio) BIO_do_handshake(bio)
#define BIO_should_retry(bio) BIO_test_flags(bio, BIO_FLAGS_SHOULD_RETRY)
#define BIO_should_read(bio) BIO_test_flags(bio, BIO_FLAGS_READ)
#define BIO_should_write(bio) BIO_test_flags(bio, BIO_FLAGS_WRITE)
#define BIO_should_io_special(bio) BIO_test_flags(bio, BIO_FLAGS_IO_SPECIAL)
#define BIO_retry_type(bio) BIO_test_flags(bio, BIO_FLAGS_RWS)

#include "safestack.h"

X509CHECK_DEFINE_STACK(ASN1_OBJECT, ASN1_OBJECT)

#endif
