/* What a verify callback changes in its context holds for the checks that are still to come. */
#include "support/printed.h"
#include "support/verify.h"

#define PARAM X509_STORE_CTX_get0_param(context)

typedef void Edit(X509_STORE_CTX *context);

static STACK_OF(X509_CRL) *crls;
static Edit *pending;

static void ask_for_a_name(X509_STORE_CTX *context)
{
    CHECK(X509_VERIFY_PARAM_set1_host(PARAM, "wrong.test", 0));
}

static void ask_for_a_purpose(X509_STORE_CTX *context)
{
    CHECK(X509_STORE_CTX_set_purpose(context, X509_PURPOSE_SSL_CLIENT));
}

static void ask_for_crls(X509_STORE_CTX *context)
{
    X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK);
}

static void ask_for_a_policy(X509_STORE_CTX *context)
{
    X509_STORE_CTX_set_flags(context, X509_V_FLAG_EXPLICIT_POLICY);
}

static void turn_the_clock_back(X509_STORE_CTX *context)
{
    X509_STORE_CTX_set_time(context, 0, 1000);
}

static void push_a_crl(X509_STORE_CTX *context)
{
    CHECK(sk_X509_CRL_push(crls, load_crl("revoked-crl.pem")));
    ask_for_crls(context);
}

static void set_the_roots_crl(X509_STORE_CTX *context)
{
    crls = sk_X509_CRL_new_null();
    CHECK(sk_X509_CRL_push(crls, load_crl("root-crl.pem")));
    X509_STORE_CTX_set0_crls(context, crls);
}

static void append(X509_STORE_CTX *context, const char *file)
{
    CHECK(sk_X509_push(X509_STORE_CTX_get0_chain(context), load_certificate(file)));
}

static void append_the_root(X509_STORE_CTX *context)
{
    append(context, "root.pem");
}

static void append_another_ca(X509_STORE_CTX *context)
{
    append(context, "fixed.pem");
}

static void empty_the_chain(X509_STORE_CTX *context)
{
    X509_STORE_CTX_set0_verified_chain(context, sk_X509_new_null());
}

static void ask_for_an_address(X509_STORE_CTX *context)
{
    CHECK(X509_VERIFY_PARAM_set1_ip_asc(PARAM, "192.0.2.1"));
}

static void correct_the_address(X509_STORE_CTX *context)
{
    CHECK(X509_VERIFY_PARAM_set1_ip_asc(PARAM, "127.0.0.1"));
}

static void ask_for_a_mailbox(X509_STORE_CTX *context)
{
    CHECK(X509_VERIFY_PARAM_set1_email(PARAM, "nobody@wrong.test", 0));
}

static void store_a_crl(X509_STORE_CTX *context, const char *file)
{
    X509_CRL *crl = load_crl(file);

    CHECK(X509_STORE_add_crl(X509_STORE_CTX_get0_store(context), crl));
    X509_CRL_free(crl);
}

static void store_a_revocation(X509_STORE_CTX *context)
{
    store_a_crl(context, "dated-revoked-crl.pem");
}

static int forgiven;

static int forgive(int ok, X509_STORE_CTX *context)
{
    forgiven += !ok;
    X509_STORE_CTX_set_error(context, X509_V_OK);
    return 1;
}

static void replace_the_callback(X509_STORE_CTX *context)
{
    X509_STORE_CTX_set_verify_cb(context, forgive);
}

/* It makes the edit at its first call, and forgives that one. */
static int edit_once(int ok, X509_STORE_CTX *context)
{
    if (pending == NULL)
        return ok;
    pending(context);
    pending = NULL;
    X509_STORE_CTX_set_error(context, X509_V_OK);
    return 1;
}

/* The host name is wrong, and so the first call is for that if the root is trusted. The store has an old, clean CRL. */
static void after_a_wrong_name(void)
{
    static const struct { const char *what, *trusted, *address; Edit *edit; int error, forgiven; } CASES[] = {
        { "an address", "root", NULL, ask_for_an_address, X509_V_ERR_IP_ADDRESS_MISMATCH, 0 },
        { "a mailbox", "root", NULL, ask_for_a_mailbox, X509_V_ERR_EMAIL_MISMATCH, 0 },
        { "the right address", "root", "192.0.2.1", correct_the_address, X509_V_OK, 0 },
        { "a CRL in the store", "root", NULL, store_a_revocation, X509_V_ERR_CERT_REVOKED, 0 },
        { "another callback hears of each name once", "", "192.0.2.1", replace_the_callback, X509_V_OK, 2 },
    };
    STACK_OF(X509) *chain = load_certificates("server intermediate");
    /* On OpenSSL 4 a mailbox makes the Rust verifier step aside, for which a callback is too late. */
    int lacks_mailboxes = getenv("X509CHECK_VERIFIER") != NULL && OpenSSL_version_num() >= 0x40000000UL;

    for (size_t i = 0; i < COUNT(CASES); i++) {
        X509_STORE *store = store_of(CASES[i].trusted);
        X509_STORE_CTX *context = X509_STORE_CTX_new();
        int error = lacks_mailboxes && CASES[i].edit == ask_for_a_mailbox ? X509_V_ERR_UNSPECIFIED : CASES[i].error;

        check_row = CASES[i].what;
        pending = CASES[i].edit, forgiven = 0;
        REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(chain, 0), chain));
        CHECK(CASES[i].address == NULL || X509_VERIFY_PARAM_set1_ip_asc(PARAM, CASES[i].address));
        ask_for_a_name(context);
        ask_for_crls(context);
        store_a_crl(context, "older-clean-crl.pem");
        X509_STORE_CTX_set_verify_cb(context, edit_once);
        CHECK_EQ(X509_verify_cert(context), error == X509_V_OK);
        CHECK_EQ(X509_STORE_CTX_get_error(context), error);
        CHECK_EQ(forgiven, CASES[i].forgiven);
        X509_STORE_CTX_free(context);
        X509_STORE_free(store);
    }
    sk_X509_pop_free(chain, X509_free);
}

int main(void)
{
    /* With nothing trusted, the first call is for the missing root. Otherwise it is for the root's success, or a CRL. */
    static const struct { const char *what, *trusted; unsigned long flags; Edit *edit; int error; } CASES[] = {
        { "a name", "", 0, ask_for_a_name, X509_V_ERR_HOSTNAME_MISMATCH },
        { "a name, too late", "root", 0, ask_for_a_name, X509_V_OK },
        { "a purpose", "", 0, ask_for_a_purpose, X509_V_ERR_INVALID_PURPOSE },
        { "CRLs", "", 0, ask_for_crls, X509_V_ERR_UNABLE_TO_GET_CRL },
        { "CRLs, too late", "root", 0, ask_for_crls, X509_V_OK },
        { "a policy", "root", 0, ask_for_a_policy, X509_V_ERR_NO_EXPLICIT_POLICY },
        { "the time", "root", 0, turn_the_clock_back, X509_V_ERR_CERT_NOT_YET_VALID },
        { "a CRL in the stack", "", 0, push_a_crl, X509_V_ERR_CERT_REVOKED },
        { "CRLs for the next depth", "root", X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL, set_the_roots_crl, X509_V_OK },
        { "the issuer", "", 0, append_the_root, X509_V_OK },
        { "not the issuer", "", 0, append_another_ca, X509_V_ERR_CERT_SIGNATURE_FAILURE },
    };
    STACK_OF(X509) *chain = load_certificates("server intermediate");

    for (size_t i = 0; i < COUNT(CASES); i++) {
        X509_STORE *store = store_of(CASES[i].trusted);
        X509_STORE_CTX *context = X509_STORE_CTX_new();
        STACK_OF(X509_CRL) *first = crls = sk_X509_CRL_new_null();

        check_row = CASES[i].what;
        pending = CASES[i].edit;
        REQUIRE(X509_STORE_CTX_init(context, store, sk_X509_value(chain, 0), chain));
        X509_STORE_CTX_set0_crls(context, crls);
        X509_STORE_CTX_set_flags(context, CASES[i].flags);
        X509_STORE_CTX_set_verify_cb(context, edit_once);
        CHECK_EQ(X509_verify_cert(context), CASES[i].error == X509_V_OK);
        CHECK_EQ(X509_STORE_CTX_get_error(context), CASES[i].error);
        X509_STORE_CTX_free(context);
        X509_STORE_free(store);
        if (crls != first)
            sk_X509_CRL_free(first);
        sk_X509_CRL_pop_free(crls, X509_CRL_free);
        ERR_clear_error();
    }
    sk_X509_pop_free(chain, X509_free);
    after_a_wrong_name();

    /* OpenSSL refuses it too, but with -1. */
    if (standalone()) {
        X509_STORE *store = X509_STORE_new();

        check_row = "no chain";
        pending = empty_the_chain;
        X509_STORE_set_verify_cb(store, edit_once);
        CHECK_EQ(verify_error(store, "server intermediate", NULL), X509_V_ERR_UNSPECIFIED);
        X509_STORE_free(store);
    }
    return finish();
}
