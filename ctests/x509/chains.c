/* X509_verify_cert: algorithms, paths, identities, and what the context shows. */
#include "support/verify.h"

static void every_signature_algorithm_verifies_and_detects_a_change(void)
{
    static const char *const ALGORITHMS[] = { "rsa-sha1", "rsa-sha224", "rsa-sha384", "rsa-sha512", "rsa-pss", "rsa-pss-long-salt",
                                              "pss-key", "dsa", "P-384", "P-521", "ed25519" };
    X509_VERIFY_PARAM *level = X509_VERIFY_PARAM_new();

    X509_VERIFY_PARAM_set_auth_level(level, 1);
    for (size_t i = 0; i < COUNT(ALGORITHMS); i++) {
        char ca[64], leaf[64];
        unsigned char *der = NULL;

        check_row = ALGORITHMS[i];
        snprintf(ca, sizeof(ca), "%s-ca", ALGORITHMS[i]);
        snprintf(leaf, sizeof(leaf), "%s-leaf", ALGORITHMS[i]);
        X509_STORE *store = store_of(ca);
        CHECK_EQ(verify_error(store, leaf, NULL), X509_V_OK);
        CHECK_EQ(verify_error(store, leaf, level), i == 0 ? X509_V_ERR_CA_MD_TOO_WEAK : X509_V_OK);

        /* The same signature over other bytes, on a store that has seen the true ones. */
        X509 *original = load_certificate(strcat(leaf, ".pem"));
        int length = i2d_X509(original, &der);
        const unsigned char *cursor = der;
        *(char *)memmem(der, (size_t)length, "leaf", 4) = 'd';
        X509 *forged = d2i_X509(NULL, &cursor, length);
        X509_STORE_CTX *context = X509_STORE_CTX_new();
        CHECK(X509_STORE_CTX_init(context, store, forged, NULL) && X509_verify_cert(context) == 0);
        CHECK_EQ(X509_STORE_CTX_get_error(context), X509_V_ERR_CERT_SIGNATURE_FAILURE);
        X509_STORE_CTX_free(context);
        X509_STORE_free(store);
        X509_free(original);
        X509_free(forged);
        OPENSSL_free(der);
    }
    check_row = "";
    CHECK_EQ(chain_error("rsa-md5-ca", "rsa-md5-leaf", NULL), standalone() ? X509_V_ERR_CERT_SIGNATURE_FAILURE : X509_V_OK);
    X509_VERIFY_PARAM_free(level);
}

static void one_issuer_object_signs_with_several_hashes(void)
{
    static const char *const LEAVES[] = { "rsa-sha384-leaf", "rsa-sha512-leaf-of-sha384-ca", "rsa-sha384-leaf" };
    X509 *issuer = load_certificate("rsa-sha384-ca.pem");

    for (size_t i = 0; i < COUNT(LEAVES); i++) {
        X509_STORE *store = X509_STORE_new();

        CHECK(X509_STORE_add_cert(store, issuer));
        CHECK_EQ(verify_error(store, LEAVES[i], NULL), X509_V_OK);
        X509_STORE_free(store);
    }
    X509_free(issuer);
}

static void a_leaf_key_off_its_curve_is_unusable(void)
{
    X509 *server = load_certificate("server.pem");
    unsigned char *der = NULL;
    int length = i2d_X509(server, &der);
    const unsigned char *cursor = der;
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    ((char *)memmem(der, (size_t)length, "\x03\x42\x00\x04", 4))[9] ^= 1;
    X509 *damaged = d2i_X509(NULL, &cursor, length);
    CHECK(X509_STORE_add_cert(store, damaged) && X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN));
    CHECK(X509_STORE_CTX_init(context, store, damaged, NULL) && X509_verify_cert(context) <= 0);
    CHECK_EQ(X509_STORE_CTX_get_error(context), X509_V_ERR_UNSPECIFIED);
    ERR_clear_error();
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    X509_free(damaged);
    X509_free(server);
    OPENSSL_free(der);
}

static void paths(void)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();

    CHECK_EQ(chain_error("root", "server intermediate", NULL), X509_V_OK);
    CHECK_EQ(chain_error("root", "server", NULL), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    CHECK_EQ(chain_error("intermediate", "server", NULL), X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT);
    CHECK_EQ(chain_error("stranger", "server intermediate root", NULL), X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN);
    CHECK_EQ(chain_error("root", "stranger", NULL), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
    CHECK_EQ(chain_error("old-root", "server intermediate cross", NULL), X509_V_ERR_CERT_HAS_EXPIRED);
    CHECK_EQ(chain_error("root", "server barred", NULL), X509_V_ERR_EXCLUDED_VIOLATION);

    /* Standalone backtracks: past a twin that comes first, and past an expired cross-signing root. */
    CHECK_EQ(chain_error("root", "server barred intermediate", NULL), standalone() ? X509_V_OK : X509_V_ERR_EXCLUDED_VIOLATION);
    CHECK_EQ(chain_error("cross old-root root", "server intermediate", NULL), standalone() ? X509_V_OK : X509_V_ERR_CERT_HAS_EXPIRED);
    X509_VERIFY_PARAM_set_flags(param, X509_V_FLAG_NO_ALT_CHAINS);
    CHECK_EQ(chain_error("root", "server barred intermediate", param), X509_V_ERR_EXCLUDED_VIOLATION);

    X509_VERIFY_PARAM_set_flags(param, X509_V_FLAG_PARTIAL_CHAIN);
    CHECK_EQ(chain_error("intermediate", "server", param), X509_V_OK);
    X509_VERIFY_PARAM_set_flags(param, X509_V_FLAG_SUITEB_128_LOS);
    CHECK_EQ(chain_error("root", "server intermediate", param), standalone() ? X509_V_ERR_SUITE_B_LOS_NOT_ALLOWED : X509_V_OK);
    X509_VERIFY_PARAM_free(param);
}

static void a_kept_store_still_checks_time_and_names(void)
{
    X509_STORE *store = store_of("root stranger");
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();
    X509 *server = load_certificate("server.pem");
    struct tm end;

    CHECK(X509_VERIFY_PARAM_set1_host(param, "www.example.com", 0));
    CHECK_EQ(verify_error(store, "server intermediate", param), X509_V_OK);
    CHECK_EQ(verify_error(store, "stranger", param), X509_V_OK);
    CHECK(X509_VERIFY_PARAM_set1_ip_asc(param, "192.0.2.1"));
    CHECK_EQ(verify_error(store, "server intermediate", param), X509_V_ERR_IP_ADDRESS_MISMATCH);
    CHECK(X509_VERIFY_PARAM_set1_email(param, "user@example.com", 0));
    CHECK_EQ(verify_error(store, "server intermediate", param), X509_V_ERR_EMAIL_MISMATCH);
    CHECK(X509_VERIFY_PARAM_set1_host(param, "wrong.test", 0));
    CHECK_EQ(verify_error(store, "server intermediate", param), X509_V_ERR_HOSTNAME_MISMATCH);
    X509_VERIFY_PARAM_free(param);

    param = X509_VERIFY_PARAM_new();
    CHECK(ASN1_TIME_to_tm(X509_get0_notAfter(server), &end));
    X509_VERIFY_PARAM_set_time(param, timegm(&end) + 1);
    CHECK_EQ(verify_error(store, "server intermediate", param), X509_V_ERR_CERT_HAS_EXPIRED);
    /* Standalone, notAfter is inclusive. */
    X509_VERIFY_PARAM_set_time(param, timegm(&end));
    X509_VERIFY_PARAM_set_flags(param, X509_V_FLAG_PARTIAL_CHAIN);
    CHECK_EQ(chain_error("server", "server", param), standalone() ? X509_V_OK : X509_V_ERR_CERT_HAS_EXPIRED);
    X509_VERIFY_PARAM_free(param);
    X509_STORE_free(store);
    X509_free(server);
}

static void a_refused_name_does_not_switch_the_check_off(void)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();

    CHECK_EQ(X509_VERIFY_PARAM_set1_host(param, "a.test\0.evil", 12), 0);
    CHECK_EQ(chain_error("root", "server intermediate", param), standalone() ? X509_V_ERR_HOSTNAME_MISMATCH : X509_V_OK);
    /* The usual idiom: try an address, else a host. */
    CHECK(X509_VERIFY_PARAM_set1_ip_asc(param, "localhost") || X509_VERIFY_PARAM_set1_host(param, "localhost", 0));
    CHECK_EQ(chain_error("root", "server intermediate", param), X509_V_OK);
    X509_VERIFY_PARAM_free(param);
}

static int data_index, freed;

static void count_free(void *owner, void *data, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)slots, (void)index, (void)argument;
    freed += data != NULL && number == 7;
}

static int forgive_names(int ok, X509_STORE_CTX *context)
{
    char *trace = (char *)X509_STORE_CTX_get_ex_data(context, data_index);
    int depth = X509_STORE_CTX_get_error_depth(context);

    CHECK(X509_STORE_CTX_get_current_cert(context) == sk_X509_value(X509_STORE_CTX_get0_chain(context), depth));
    sprintf(trace + strlen(trace), "%d:%d@%d ", ok, X509_STORE_CTX_get_error(context), depth);
    if (X509_STORE_CTX_get_error(context) == X509_V_ERR_EMAIL_MISMATCH) {
        X509_STORE_CTX_set_error(context, X509_V_OK);
        return 1;
    }
    return ok;
}

static void the_context_shows_its_progress(void)
{
    STACK_OF(X509) *chain = load_certificates("server intermediate"), *trusted = load_certificates("root");
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    char trace[128] = "";

    data_index = X509_STORE_CTX_get_ex_new_index(7, NULL, NULL, NULL, count_free);
    REQUIRE(X509_STORE_CTX_init(context, NULL, sk_X509_value(chain, 0), chain));
    X509_STORE_CTX_set0_trusted_stack(context, trusted);
    X509_STORE_CTX_set_verify_cb(context, forgive_names);
    CHECK(X509_STORE_CTX_set_ex_data(context, data_index, trace) && X509_STORE_CTX_set_default(context, "ssl_server"));
    X509_VERIFY_PARAM *param = X509_STORE_CTX_get0_param(context);
    CHECK(X509_VERIFY_PARAM_add1_host(param, "wrong.test", 0) && X509_VERIFY_PARAM_add1_host(param, "a.wild.example.com", 0));
    CHECK(X509_VERIFY_PARAM_set1_email(param, "user@example.com", 0));

    CHECK_EQ(X509_verify_cert(context), 1);
    CHECK_STR(trace, "0:63@0 1:0@2 1:0@1 1:0@0 ");
    CHECK_STR(X509_VERIFY_PARAM_get0_peername(param), "*.wild.example.com");
    CHECK(X509_STORE_CTX_get_verify_cb(context) == forgive_names && X509_STORE_CTX_get_num_untrusted(context) == 2);
    STACK_OF(X509) *verified = X509_STORE_CTX_get1_chain(context);
    CHECK(sk_X509_num(verified) == 3 && sk_X509_value(verified, 2) == sk_X509_value(trusted, 0));
    CHECK(X509_verify_cert(context) == -1 && X509_STORE_CTX_get_error(context) == X509_V_ERR_INVALID_CALL);

    X509_STORE_CTX_cleanup(context);
    CHECK_EQ(freed, 1);
    CHECK(X509_STORE_CTX_init(context, NULL, NULL, NULL) && X509_verify_cert(context) == -1);
    CHECK_REASON(X509_R_NO_CERT_SET_FOR_US_TO_VERIFY);
    CHECK_STR(X509_verify_cert_error_string(X509_V_ERR_HOSTNAME_MISMATCH), "hostname mismatch");
    X509_STORE_CTX_free(context);
    sk_X509_pop_free(verified, X509_free);
    sk_X509_pop_free(chain, X509_free);
    sk_X509_pop_free(trusted, X509_free);
}

static int give_up(int ok, X509_STORE_CTX *context)
{
    (void)context;
    return ok ? 1 : -1;
}

static int inner_result;

/* At the leaf, verifies the root on a second context, to which it copies its own callback. */
static int verify_within(int ok, X509_STORE_CTX *context)
{
    STACK_OF(X509) *chain = X509_STORE_CTX_get0_chain(context);

    if (sk_X509_num(chain) == 3 && X509_STORE_CTX_get_error_depth(context) == 0) {
        X509_STORE_CTX *inner = X509_STORE_CTX_new_ex(NULL, NULL);

        CHECK(X509_STORE_CTX_init(inner, X509_STORE_CTX_get0_store(context), sk_X509_value(chain, 2), NULL));
        X509_STORE_CTX_set_verify_cb(inner, X509_STORE_CTX_get_verify_cb(context));
        inner_result = X509_verify_cert(inner);
        X509_STORE_CTX_free(inner);
    }
    return ok;
}

static void unusual_callbacks(void)
{
    X509_STORE *store = store_of("root");
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    X509 *stranger = load_certificate("stranger.pem");

    X509_STORE_set_verify_cb(store, verify_within);
    CHECK(verify_error(store, "server intermediate", NULL) == X509_V_OK && inner_result == 1);
    X509_STORE_set_verify_cb(store, give_up);
    CHECK(X509_STORE_CTX_init(context, store, stranger, NULL) && X509_verify_cert(context) == -1);
    CHECK_EQ(X509_STORE_CTX_get_error(context), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    X509_free(stranger);
}

static void single_certificates(void)
{
    STACK_OF(X509) *chain = load_certificates("server intermediate root");
    X509 *server = sk_X509_value(chain, 0), *intermediate = sk_X509_value(chain, 1), *root = sk_X509_value(chain, 2);

    CHECK(X509_check_ca(root) == 1 && X509_check_ca(server) == 0 && X509_self_signed(root, 1) == 1 && X509_self_signed(server, 0) == 0);
    CHECK_EQ(X509_check_issued(intermediate, server), X509_V_OK);
    CHECK_EQ(X509_check_issued(root, server), X509_V_ERR_SUBJECT_ISSUER_MISMATCH);
    CHECK(X509_check_purpose(server, X509_PURPOSE_SSL_SERVER, 0) == 1 && X509_check_purpose(server, X509_PURPOSE_SSL_CLIENT, 0) == 0);
    CHECK(X509_get_key_usage(root) == (KU_KEY_CERT_SIGN | KU_CRL_SIGN) && X509_get_extended_key_usage(server) == XKU_SSL_SERVER);
    sk_X509_pop_free(chain, X509_free);
}

int main(void)
{
    every_signature_algorithm_verifies_and_detects_a_change();
    one_issuer_object_signs_with_several_hashes();
    a_leaf_key_off_its_curve_is_unusable();
    paths();
    a_kept_store_still_checks_time_and_names();
    a_refused_name_does_not_switch_the_check_off();
    the_context_shows_its_progress();
    unusual_callbacks();
    single_certificates();
    return finish();
}
