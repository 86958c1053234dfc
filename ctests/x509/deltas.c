/* A callback that forgives a missing, unfit or out-of-date CRL still hears of a revocation in a delta CRL. */
#include "support/printed.h"
#include "support/verify.h"

static int fail_softly(int ok, X509_STORE_CTX *context)
{
    int error = X509_STORE_CTX_get_error(context);

    if (error != X509_V_ERR_UNABLE_TO_GET_CRL && error != X509_V_ERR_CRL_HAS_EXPIRED && error != X509_V_ERR_CRL_NOT_YET_VALID
        && error != X509_V_ERR_UNHANDLED_CRITICAL_CRL_EXTENSION && error != X509_V_ERR_DIFFERENT_CRL_SCOPE)
        return ok;
    X509_STORE_CTX_set_error(context, X509_V_OK);
    return 1;
}

/* 3.0.19 takes a lone delta CRL for a whole one. 3.0.22 does not, and so never sees these revocations. */
static int host_passes_over_a_lone_delta(void)
{
    X509_STORE *store = store_of("root");

    REQUIRE(X509_STORE_load_file(store, fixture("current-delta.pem")) && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    int error = verify_error(store, "client intermediate", NULL);
    X509_STORE_free(store);
    return error == X509_V_ERR_UNABLE_TO_GET_CRL;
}

static int error_with_a_given_delta(unsigned long flags)
{
    X509_STORE *store = store_of("root intermediate");
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    STACK_OF(X509_CRL) *given = sk_X509_CRL_new_null();
    X509 *server = load_certificate("server.pem");

    CHECK(X509_STORE_load_file(store, fixture("latest-base.pem")) && sk_X509_CRL_push(given, load_crl("current-delta.pem")));
    REQUIRE(X509_STORE_CTX_init(context, store, server, NULL));
    X509_STORE_CTX_set0_crls(context, given);
    X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK | flags);
    int result = X509_verify_cert(context), error = X509_STORE_CTX_get_error(context);
    CHECK_EQ(result, error == X509_V_OK);
    X509_STORE_CTX_free(context);
    sk_X509_CRL_pop_free(given, X509_CRL_free);
    X509_STORE_free(store);
    X509_free(server);
    return error;
}

int main(void)
{
    static const struct { const char *what, *base, *delta; int error; } CASES[] = {
        { "no base", NULL, "current-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "no base, and it has lapsed", NULL, "lapsed-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "both have lapsed", "lapsed-base.pem", "lapsed-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "the clock is behind", "future-base.pem", "future-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "only the delta is current", "next-base.pem", "current-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "the base is not understood", "critical-base.pem", "current-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "the base is for CAs", "cas-only-base.pem", "current-delta.pem", X509_V_ERR_CERT_REVOKED },
        { "a later base replaces it", "future-base.pem", "lapsed-delta.pem", X509_V_OK },
        { "nothing was forgiven", "current-base.pem", "future-delta.pem", X509_V_OK },
    };
    int is_passed_over = !standalone() && host_passes_over_a_lone_delta();

    for (size_t i = 0; i < COUNT(CASES); i++) {
        X509_STORE *store = store_of("root");

        check_row = CASES[i].what;
        CHECK(CASES[i].base == NULL || X509_STORE_load_file(store, fixture(CASES[i].base)));
        CHECK(X509_STORE_load_file(store, fixture(CASES[i].delta)) && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
        X509_STORE_set_verify_cb(store, fail_softly);
        CHECK_EQ(verify_error(store, "server intermediate", NULL), is_passed_over ? X509_V_OK : CASES[i].error);
        CHECK_EQ(verify_error(store, "client intermediate", NULL), X509_V_OK);
        X509_STORE_free(store);
    }
    check_row = "a given delta, and a later base in the store";
    CHECK_EQ(error_with_a_given_delta(0), is_passed_over ? X509_V_OK : X509_V_ERR_CERT_REVOKED);
    CHECK_EQ(error_with_a_given_delta(X509_V_FLAG_EXTENDED_CRL_SUPPORT), X509_V_OK);
    return finish();
}
