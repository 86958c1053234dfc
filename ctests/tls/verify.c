/* Verify modes, the verify callback, the application's own verifier, and retrying. */
#include "support/tls.h"

typedef struct {
    SSL *ssl;
    /* "depth:ok:error" for each call. */
    char log[128];
    int forgive, fail_with, retries;
} Watch;

static int watch_index;

static SSL *ssl_of(X509_STORE_CTX *store)
{
    return (SSL *)X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
}

static int on_certificate(int ok, X509_STORE_CTX *store)
{
    Watch *watch = (Watch *)SSL_get_ex_data(ssl_of(store), watch_index);
    size_t used = strlen(watch->log);
    int depth = X509_STORE_CTX_get_error_depth(store);
    char subject[256];

    CHECK(watch->ssl == ssl_of(store));
    CHECK_EQ(SSL_version(watch->ssl), tls_version);
    X509_NAME_oneline(X509_get_subject_name(X509_STORE_CTX_get_current_cert(store)), subject, sizeof(subject));
    CHECK(strstr(subject, "CN=") != NULL);
    snprintf(watch->log + used, sizeof(watch->log) - used, "%d:%d:%d ", depth, ok, X509_STORE_CTX_get_error(store));
    if (watch->fail_with != 0) {
        X509_STORE_CTX_set_error(store, watch->fail_with);
        return 0;
    }
    if (depth == 0 && watch->retries-- > 0)
        return SSL_set_retry_verify(watch->ssl);
    return ok || watch->forgive;
}

static void watch_over(Watch *watch, SSL *ssl, int mode)
{
    memset(watch, 0, sizeof(*watch));
    watch->ssl = ssl;
    CHECK_EQ(SSL_set_ex_data(ssl, watch_index, watch), 1);
    SSL_set_verify(ssl, mode, on_certificate);
}

static void settings_are_inherited(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL *ssl;

    CHECK_EQ(SSL_CTX_get_verify_mode(context), SSL_VERIFY_NONE);
    CHECK_EQ(SSL_CTX_get_verify_depth(context), -1);
    CHECK(SSL_CTX_get_verify_callback(context) == NULL);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_CLIENT_ONCE, on_certificate);
    SSL_CTX_set_verify_depth(context, 4);
    ssl = SSL_new(context);
    SSL_CTX_set_verify(context, SSL_VERIFY_NONE, NULL);
    CHECK(SSL_CTX_get_verify_callback(context) == NULL);
    CHECK_EQ(SSL_get_verify_mode(ssl), SSL_VERIFY_PEER | SSL_VERIFY_CLIENT_ONCE);
    CHECK_EQ(SSL_get_verify_depth(ssl), 4);
    SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
    CHECK(SSL_get_verify_callback(ssl) == on_certificate);
    CHECK_EQ(SSL_get_verify_result(ssl), X509_V_OK);
    CHECK(SSL_get_peer_cert_chain(ssl) == NULL && SSL_get0_peer_certificate(ssl) == NULL);
    SSL_free(ssl);
    SSL_CTX_free(context);
}

static void both_ends_see_the_chain(void)
{
    Pair pair = pair_with("client", "server");
    X509 *expected = load_certificate("client.pem"), *peer;
    Watch client, server;

    watch_over(&client, pair.client.ssl, SSL_VERIFY_PEER);
    watch_over(&server, pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT | SSL_VERIFY_CLIENT_ONCE);
    CHECK(connects(&pair));
    CHECK_STR(client.log, "2:1:0 1:1:0 0:1:0 ");
    CHECK_STR(server.log, "2:1:0 1:1:0 0:1:0 ");
    CHECK_EQ(sk_X509_num(SSL_get_peer_cert_chain(pair.client.ssl)), 2);
    CHECK_EQ(sk_X509_num(SSL_get_peer_cert_chain(pair.server.ssl)), 1);
    CHECK_EQ(sk_X509_num(SSL_get0_verified_chain(pair.client.ssl)), 3);
    CHECK_EQ(sk_X509_num(SSL_get0_verified_chain(pair.server.ssl)), 3);
    peer = SSL_get_peer_certificate(pair.server.ssl);
    pair_free(&pair);
    CHECK_EQ(X509_cmp(peer, expected), 0);
    X509_free(peer);
    X509_free(expected);
}

static void a_client_and_a_stranger(void)
{
    static const int modes[] = { SSL_VERIFY_NONE, SSL_VERIFY_PEER, SSL_VERIFY_FAIL_IF_NO_PEER_CERT };

    for (size_t i = 0; i < 2 * COUNT(modes); i++) {
        Pair pair = pair_with(NULL, "stranger");
        int mode = modes[i / 2];
        Watch watch;

        watch_over(&watch, pair.client.ssl, mode);
        watch.forgive = i % 2;
        if (mode == SSL_VERIFY_FAIL_IF_NO_PEER_CERT && OpenSSL_version_num() >= 0x30100000) {
            /* Later releases look only at SSL_VERIFY_PEER. */
        } else if (mode == SSL_VERIFY_NONE || watch.forgive) {
            CHECK(connects(&pair));
            CHECK(SSL_get0_peer_certificate(pair.client.ssl) != NULL);
            CHECK_EQ(SSL_get_verify_result(pair.client.ssl), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
        } else {
            CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_UNKNOWN_CA);
            CHECK(SSL_get0_peer_certificate(pair.client.ssl) == NULL);
            CHECK_EQ(sk_X509_num(SSL_get_peer_cert_chain(pair.client.ssl)), 1);
            CHECK_STR(watch.log, "0:0:18 ");
        }
        pair_free(&pair);
    }
}

static void a_server_and_its_clients(void)
{
    enum { REQUIRED = SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT };
    const struct {
        const char *client;
        int mode, reason, alert;
    } cases[] = {
        { "client", SSL_VERIFY_NONE, 0, 0 },
        { NULL, SSL_VERIFY_FAIL_IF_NO_PEER_CERT, 0, 0 },
        { NULL, SSL_VERIFY_PEER, 0, 0 },
        { NULL, REQUIRED, SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE,
          tls_version == TLS1_3_VERSION ? SSL_AD_CERTIFICATE_REQUIRED : SSL_AD_HANDSHAKE_FAILURE },
        { "stranger", SSL_VERIFY_PEER, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_UNKNOWN_CA },
        { "server", REQUIRED, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_UNSUPPORTED_CERTIFICATE },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        Pair pair = pair_with(cases[i].client, "server");

        SSL_set_verify(pair.server.ssl, cases[i].mode, NULL);
        if (cases[i].reason == 0)
            CHECK(connects(&pair));
        else
            CHECK_REFUSAL(pair, server, cases[i].reason, cases[i].alert);
        CHECK(SSL_get0_peer_certificate(pair.server.ssl) == NULL);
        pair_free(&pair);
    }
}

/* A deliberate difference: the server asks at once, so that the check is not left off. */
static void post_handshake_authentication_is_lacking(void)
{
    Pair pair = pair_with("stranger", "server");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_POST_HANDSHAKE, NULL);
    CHECK_EQ(handshake(&pair), !standalone());
    CHECK_EQ(SSL_verify_client_post_handshake(pair.server.ssl), 0);
    CHECK(ERR_get_error() != 0);
    pair_free(&pair);
}

static void parameters_count(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_set_verify_depth(pair.client.ssl, 0);
    CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_UNKNOWN_CA);
    CHECK_EQ(SSL_get_verify_result(pair.client.ssl), X509_V_ERR_CERT_CHAIN_TOO_LONG);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    X509_VERIFY_PARAM_set_time(SSL_get0_param(pair.client.ssl), time(NULL) + 100 * 86400);
    CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_CERTIFICATE_EXPIRED);
    pair_free(&pair);

    pair = pair_with(NULL, "server-rsa");
    SSL_set_security_level(pair.client.ssl, 3);
    CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_BAD_CERTIFICATE);
    CHECK_EQ(SSL_get_verify_result(pair.client.ssl), X509_V_ERR_EE_KEY_TOO_SMALL);
    pair_free(&pair);

    /* Level 4 rules out the SHA-256 that a P-256 key signs with, even with verification off. */
    pair = pair_with(NULL, "server");
    SSL_set_verify(pair.client.ssl, SSL_VERIFY_NONE, NULL);
    SSL_set_security_level(pair.client.ssl, 4);
    CHECK(!handshake(&pair));
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK_EQ(SSL_set0_verify_cert_store(pair.client.ssl, X509_STORE_new()), 1);
    CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_UNKNOWN_CA);
    pair_free(&pair);
}

static int alert_for(int error)
{
    static const struct {
        int alert, errors[20];
    } table[] = {
        { SSL_AD_UNKNOWN_CA, { 2, 3, 18, 19, 20, 21, 22, 25, 33, 79 } },
        { SSL_AD_BAD_CERTIFICATE, { 4, 5, 6, 9, 11, 13, 14, 15, 16, 27, 28, 62, 63, 64, 65, 66, 67, 68, 94 } },
        { SSL_AD_DECRYPT_ERROR, { 7, 8 } },
        { SSL_AD_CERTIFICATE_EXPIRED, { 10, 12 } },
        { SSL_AD_CERTIFICATE_REVOKED, { 23 } },
        { SSL_AD_UNSUPPORTED_CERTIFICATE, { 26 } },
        { SSL_AD_HANDSHAKE_FAILURE, { 50 } },
        { SSL_AD_INTERNAL_ERROR, { 1, 17, 69, 70 } },
    };

    for (size_t i = 0; i < COUNT(table); i++)
        for (const int *listed = table[i].errors; *listed != 0; listed++)
            if (*listed == error)
                return table[i].alert;
    return SSL_AD_CERTIFICATE_UNKNOWN;
}

static void every_error_has_its_alert(void)
{
    SSL_CTX *client = client_context("client"), *server = server_context("server");

    for (int error = 1; error <= X509_V_ERR_EC_KEY_EXPLICIT_PARAMS; error++) {
        Pair pair = pair_of(client, server);
        Watch watch;
        /* Each error comes from the client on one version and from the server on the other. */
        int at_client = (error + tls_version) % 2;

        row(X509_verify_cert_error_string(error));
        watch_over(&watch, at_client ? pair.client.ssl : pair.server.ssl, SSL_VERIFY_PEER);
        watch.fail_with = error;
        if (at_client)
            CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, alert_for(error));
        else
            CHECK_REFUSAL(pair, server, SSL_R_CERTIFICATE_VERIFY_FAILED, alert_for(error));
        CHECK_EQ(SSL_get_verify_result(watch.ssl), error);
        pair_free(&pair);
    }
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

typedef struct {
    int retries, delegates, error, result, calls;
} Verifier;

static int on_chain(X509_STORE_CTX *store, void *argument)
{
    Verifier *verifier = (Verifier *)argument;

    verifier->calls++;
    CHECK(X509_STORE_CTX_get0_cert(store) == sk_X509_value(X509_STORE_CTX_get0_untrusted(store), 0));
    if (verifier->retries-- > 0)
        return SSL_set_retry_verify(ssl_of(store));
    if (verifier->delegates)
        return X509_verify_cert(store);
    X509_STORE_CTX_set_error(store, verifier->error);
    return verifier->result;
}

static void the_application_decides(void)
{
    static const struct {
        const char *server;
        int mode;
        Verifier verifier;
        int alert, result;
    } cases[] = {
        { "stranger", SSL_VERIFY_PEER, { 0, 0, 0, 1, 0 }, 0, 0 },
        { "stranger", SSL_VERIFY_PEER, { 0, 0, 27, 1, 0 }, 0, 27 },
        { "server", SSL_VERIFY_PEER, { 0, 0, 23, 0, 0 }, SSL_AD_CERTIFICATE_REVOKED, 23 },
        { "server", SSL_VERIFY_PEER, { 0, 0, 50, -1, 0 }, SSL_AD_HANDSHAKE_FAILURE, 50 },
        { "server", SSL_VERIFY_NONE, { 0, 0, 23, 0, 0 }, 0, 23 },
        { "server", SSL_VERIFY_PEER, { 0, 1, 0, 0, 0 }, 0, 0 },
        { "stranger", SSL_VERIFY_PEER, { 0, 1, 0, 0, 0 }, SSL_AD_UNKNOWN_CA, 18 },
        { "server", SSL_VERIFY_PEER, { 2, 1, 0, 0, 0 }, 0, 0 },
        { "stranger", SSL_VERIFY_PEER, { 2, 1, 0, 0, 0 }, SSL_AD_UNKNOWN_CA, 18 },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        SSL_CTX *context = client_context("client");
        Verifier verifier = cases[i].verifier;
        int retries = verifier.retries;
        Pair pair;
        char byte;

        SSL_CTX_set_verify(context, cases[i].mode, NULL);
        SSL_CTX_set_cert_verify_callback(context, on_chain, &verifier);
        pair = pair_taking(context, server_context(cases[i].server));
        SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
        if (retries > 0) {
            size_t written;

            CHECK(!handshake(&pair));
            CHECK_EQ(pair.client.error, SSL_ERROR_WANT_RETRY_VERIFY);
            CHECK(SSL_want_retry_verify(pair.client.ssl) && !SSL_is_init_finished(pair.client.ssl));
            written = BIO_number_written(SSL_get_wbio(pair.client.ssl));
            /* A write asks again, and neither its data nor the client's certificate leaves. */
            CHECK_EQ(note(&pair.client, SSL_write(pair.client.ssl, "x", 1)), SSL_ERROR_WANT_RETRY_VERIFY);
            CHECK_EQ(BIO_number_written(SSL_get_wbio(pair.client.ssl)), written);
            CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, &byte, 1)), SSL_ERROR_WANT_READ);
            if (standalone())
                CHECK(SSL_get_session(pair.client.ssl) == NULL);
            pair.client.error = SSL_ERROR_WANT_READ;
        }
        if (cases[i].alert == 0) {
            CHECK(connects(&pair));
        } else {
            CHECK_REFUSAL(pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, cases[i].alert);
            CHECK(SSL_get0_peer_certificate(pair.server.ssl) == NULL);
        }
        CHECK_EQ(verifier.calls, retries + 1);
        CHECK_EQ(SSL_get_verify_result(pair.client.ssl), cases[i].result);
        pair_free(&pair);
    }
}

static void a_server_has_a_verifier_too(void)
{
    for (int result = 0; result <= 1; result++) {
        SSL_CTX *context = server_context("server");
        Verifier verifier = { 0, 0, X509_V_ERR_CERT_REJECTED, result, 0 };
        Pair pair;

        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
        SSL_CTX_set_cert_verify_callback(context, on_chain, &verifier);
        pair = pair_taking(client_context("stranger"), context);
        CHECK_EQ(handshake(&pair), result);
        CHECK_EQ(SSL_get_verify_result(pair.server.ssl), X509_V_ERR_CERT_REJECTED);
        pair_free(&pair);
    }
}

static void the_verify_callback_can_retry(void)
{
    Pair pair = pair_with(NULL, "server");
    Watch watch;

    watch_over(&watch, pair.client.ssl, SSL_VERIFY_PEER);
    watch.retries = 1;
    CHECK(!handshake(&pair));
    CHECK_EQ(pair.client.error, SSL_ERROR_WANT_RETRY_VERIFY);
    pair.client.error = SSL_ERROR_WANT_READ;
    CHECK(connects(&pair));
    CHECK_STR(watch.log, "2:1:0 1:1:0 0:1:0 2:1:0 1:1:0 0:1:0 ");
    pair_free(&pair);
}

int main(void)
{
    watch_index = SSL_get_ex_new_index(0, NULL, NULL, NULL, NULL);
    RUN(settings_are_inherited);
    RUN(post_handshake_authentication_is_lacking);
    EACH_VERSION(both_ends_see_the_chain);
    EACH_VERSION(a_client_and_a_stranger);
    EACH_VERSION(a_server_and_its_clients);
    EACH_VERSION(parameters_count);
    EACH_VERSION(every_error_has_its_alert);
    EACH_VERSION(the_application_decides);
    EACH_VERSION(a_server_has_a_verifier_too);
    EACH_VERSION(the_verify_callback_can_retry);
    return finish();
}
