/* One call to verify a chain of fixtures. */
#ifndef CTESTS_VERIFY_H
#define CTESTS_VERIFY_H

#include "check.h"

/* Loads a space-separated list of fixtures, each named without ".pem". */
static inline STACK_OF(X509) *load_certificates(const char *names)
{
    STACK_OF(X509) *certificates = sk_X509_new_null();
    char name[64], file[80];

    for (int used; sscanf(names, "%63s%n", name, &used) == 1; names += used) {
        snprintf(file, sizeof(file), "%s.pem", name);
        sk_X509_push(certificates, load_certificate(file));
    }
    return certificates;
}

static inline X509_STORE *store_of(const char *names)
{
    STACK_OF(X509) *certificates = load_certificates(names);
    X509_STORE *store = X509_STORE_new();

    for (int i = 0; i < sk_X509_num(certificates); i++)
        CHECK(X509_STORE_add_cert(store, sk_X509_value(certificates, i)));
    sk_X509_pop_free(certificates, X509_free);
    return store;
}

/* The error for a leaf and its untrusted certificates, under `param` if there is one. */
static inline int verify_error(X509_STORE *store, const char *names, const X509_VERIFY_PARAM *param)
{
    STACK_OF(X509) *certificates = load_certificates(names);
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(certificates, 0), certificates));
    CHECK(X509_VERIFY_PARAM_set1(X509_STORE_CTX_get0_param(context), param));
    int result = X509_verify_cert(context), error = X509_STORE_CTX_get_error(context);
    CHECK_EQ(result, error == X509_V_OK);
    X509_STORE_CTX_free(context);
    sk_X509_pop_free(certificates, X509_free);
    ERR_clear_error();
    return error;
}

/* The same on a store that holds `trusted`. */
static inline int chain_error(const char *trusted, const char *names, const X509_VERIFY_PARAM *param)
{
    X509_STORE *store = store_of(trusted);
    int error = verify_error(store, names, param);

    X509_STORE_free(store);
    return error;
}

#endif
