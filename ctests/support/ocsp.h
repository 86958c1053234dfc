/* The OCSP fixtures, for the C tests. */
#ifndef CTESTS_OCSP_H
#define CTESTS_OCSP_H

#include <openssl/ocsp.h>

#include "check.h"

typedef struct {
    unsigned char data[8192];
    size_t size;
} Bytes;

static inline Bytes ocsp_file(const char *name, const char *suffix)
{
    char path[128];
    Bytes bytes;

    snprintf(path, sizeof(path), "ocsp/%s.%s", name, suffix);
    bytes.size = read_fixture(path, bytes.data, sizeof(bytes.data));
    return bytes;
}

static inline X509 *ocsp_certificate(const char *name)
{
    char path[128];

    snprintf(path, sizeof(path), "ocsp/%s.pem", name);
    return load_certificate(path);
}

/* The id of a certificate that the intermediate issued. */
static inline OCSP_CERTID *ocsp_id(const char *name, const EVP_MD *hash)
{
    X509 *certificate = ocsp_certificate(name), *issuer = ocsp_certificate("intermediate");
    OCSP_CERTID *id = OCSP_cert_to_id(hash, certificate, issuer);

    X509_free(certificate);
    X509_free(issuer);
    REQUIRE(id != NULL);
    return id;
}

static inline OCSP_REQUEST *ocsp_request(const char *name)
{
    Bytes bytes = ocsp_file(name, "req");
    const unsigned char *at = bytes.data;
    OCSP_REQUEST *request = d2i_OCSP_REQUEST(NULL, &at, (long)bytes.size);

    REQUIRE(request != NULL);
    return request;
}

static inline OCSP_BASICRESP *ocsp_answer(const char *name)
{
    Bytes bytes = ocsp_file(name, "der");
    const unsigned char *at = bytes.data;
    OCSP_RESPONSE *response = d2i_OCSP_RESPONSE(NULL, &at, (long)bytes.size);

    REQUIRE(response != NULL);
    OCSP_BASICRESP *answer = OCSP_response_get1_basic(response);
    OCSP_RESPONSE_free(response);
    REQUIRE(answer != NULL);
    return answer;
}

static inline X509_STORE *ocsp_store(const char *anchor)
{
    X509_STORE *store = X509_STORE_new();
    X509 *certificate = ocsp_certificate(anchor);

    REQUIRE(X509_STORE_add_cert(store, certificate));
    X509_free(certificate);
    return store;
}

/* A stack of one certificate, or NULL. */
static inline STACK_OF(X509) *ocsp_stack(const char *name)
{
    STACK_OF(X509) *stack = name != NULL ? sk_X509_new_null() : NULL;

    REQUIRE(name == NULL || sk_X509_push(stack, ocsp_certificate(name)));
    return stack;
}

/* Gives `reason` if it is on the queue, or else the first reason there. It empties the queue. */
static inline int queued(int reason)
{
    int found = ERR_GET_REASON(ERR_peek_error());

    for (unsigned long code; (code = ERR_get_error()) != 0;)
        found = ERR_GET_REASON(code) == reason ? reason : found;
    return found;
}

#define CHECK_QUEUED(reason) CHECK_EQ(queued(reason), reason)

#endif
