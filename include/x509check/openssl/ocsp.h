/* OpenSSL's OCSP and HTTP types and macros, over the functions in generated_ocsp.h. */
#ifndef X509CHECK_OPENSSL_OCSP_H
#define X509CHECK_OPENSSL_OCSP_H

#include "x509.h"

typedef struct ocsp_cert_id_st OCSP_CERTID;
typedef struct ocsp_one_request_st OCSP_ONEREQ;
typedef struct ocsp_request_st OCSP_REQUEST;
typedef struct ocsp_response_st OCSP_RESPONSE;
typedef struct ocsp_basic_response_st OCSP_BASICRESP;
typedef struct ocsp_single_response_st OCSP_SINGLERESP;
typedef struct ossl_http_req_ctx_st OSSL_HTTP_REQ_CTX, OCSP_REQ_CTX;
typedef struct ASN1_ITEM_st ASN1_ITEM;
typedef struct ASN1_VALUE_st ASN1_VALUE;
typedef void *d2i_of_void(void **reuse, const unsigned char **input, long length);
typedef int i2d_of_void(const void *object, unsigned char **out);

typedef char *OPENSSL_STRING;
X509CHECK_DEFINE_STACK(OPENSSL_STRING, char)

#include "generated_ocsp.h"

#define ASN1_ITEM_rptr(type) (type##_it())

#define X509CHECK_READ(type, bio, reuse) ((type *)ASN1_d2i_bio(NULL, (d2i_of_void *)d2i_##type, bio, (void **)(reuse)))
#define d2i_OCSP_REQUEST_bio(bio, reuse) X509CHECK_READ(OCSP_REQUEST, bio, reuse)
#define d2i_OCSP_RESPONSE_bio(bio, reuse) X509CHECK_READ(OCSP_RESPONSE, bio, reuse)
#define i2d_OCSP_REQUEST_bio(bio, request) ASN1_i2d_bio((i2d_of_void *)i2d_OCSP_REQUEST, bio, request)
#define i2d_OCSP_RESPONSE_bio(bio, response) ASN1_i2d_bio((i2d_of_void *)i2d_OCSP_RESPONSE, bio, response)

#define OCSP_parse_url(url, host, port, path, is_https) \
    OSSL_HTTP_parse_url(url, is_https, NULL, host, port, NULL, path, NULL, NULL)

#define OCSP_REQ_CTX_new(bio, max_line) OSSL_HTTP_REQ_CTX_new(bio, bio, max_line)
#define OCSP_REQ_CTX_free OSSL_HTTP_REQ_CTX_free
#define OCSP_REQ_CTX_add1_header OSSL_HTTP_REQ_CTX_add1_header
#define OCSP_REQ_CTX_nbio OSSL_HTTP_REQ_CTX_nbio
#define OCSP_REQ_CTX_nbio_d2i OSSL_HTTP_REQ_CTX_nbio_d2i
#define OCSP_REQ_CTX_get0_mem_bio OSSL_HTTP_REQ_CTX_get0_mem_bio
#define OCSP_set_max_response_length OSSL_HTTP_REQ_CTX_set_max_response_length
#define OCSP_REQ_CTX_http(context, method, path) \
    (OSSL_HTTP_REQ_CTX_set_expected(context, NULL, 1, 0, 0) \
     && OSSL_HTTP_REQ_CTX_set_request_line(context, !strcmp(method, "POST"), NULL, NULL, path))
#define OCSP_REQ_CTX_i2d(context, item, value) \
    OSSL_HTTP_REQ_CTX_set1_req(context, "application/ocsp-request", item, value)
#define OCSP_REQ_CTX_set1_req(context, request) \
    OCSP_REQ_CTX_i2d(context, OCSP_REQUEST_it(), (const ASN1_VALUE *)(request))
#define OCSP_sendreq_nbio(response, context) \
    OSSL_HTTP_REQ_CTX_nbio_d2i(context, (ASN1_VALUE **)(response), OCSP_RESPONSE_it())

#endif
