/* OCSP stapling. TLS does not look inside a response, so any bytes do. */
#include "support/tls.h"

static const char RESPONSE[] = "\x30\x03\x0a\x01\x06";
enum { LENGTH = sizeof(RESPONSE) - 1, OK = SSL_TLSEXT_ERR_OK };

typedef struct {
    int result, has_response, calls;
    long seen;
} Side;

static int on_server(SSL *ssl, void *argument)
{
    Side *side = (Side *)argument;
    X509 *expected = load_certificate("server.pem");

    side->calls++;
    CHECK_EQ(SSL_get_tlsext_status_type(ssl), TLSEXT_STATUSTYPE_ocsp);
    CHECK_EQ(X509_cmp(SSL_get_certificate(ssl), expected), 0);
    X509_free(expected);
    if (side->has_response)
        CHECK_EQ(SSL_set_tlsext_status_ocsp_resp(ssl, OPENSSL_memdup(RESPONSE, LENGTH), LENGTH), 1);
    return side->result;
}

static int on_client(SSL *ssl, void *argument)
{
    Side *side = (Side *)argument;
    unsigned char *response = (unsigned char *)argument;

    side->calls++;
    side->seen = SSL_get_tlsext_status_ocsp_resp(ssl, &response);
    CHECK(side->seen == LENGTH ? memcmp(response, RESPONSE, LENGTH) == 0 : response == NULL);
    CHECK_EQ(sk_X509_num(SSL_get0_verified_chain(ssl)), 3);
    CHECK(SSL_get0_peer_certificate(ssl) != NULL);
    return side->result;
}

static SSL_CTX *with_callback(SSL_CTX *context, int (*callback)(SSL *, void *), Side *side)
{
    CHECK_EQ(SSL_CTX_set_tlsext_status_cb(context, callback), 1);
    CHECK_EQ(SSL_CTX_set_tlsext_status_arg(context, side), 1);
    return context;
}

/* The server has two certificates, and the one that it picks is not the one that was set last. */
static Pair stapling(Side *client, Side *server)
{
    SSL_CTX *context = server_context("server");

    use_identity(context, "server-rsa");
    return pair_taking(with_callback(client_context(NULL), on_client, client), with_callback(context, on_server, server));
}

static void getters(void)
{
    Side side = { 0, 0, 0, 0 };
    SSL_CTX *context = with_callback(client_context(NULL), on_client, &side);
    int (*callback)(SSL *, void *) = NULL;
    void *argument = NULL;
    SSL *before = SSL_new(context), *after;

    CHECK_EQ(SSL_CTX_get_tlsext_status_cb(context, &callback), 1);
    CHECK_EQ(SSL_CTX_get_tlsext_status_arg(context, &argument), 1);
    CHECK(callback == on_client && argument == &side);
    CHECK_EQ(SSL_CTX_get_tlsext_status_type(context), -1);
    CHECK_EQ(SSL_CTX_set_tlsext_status_type(context, TLSEXT_STATUSTYPE_ocsp), 1);
    CHECK_EQ(SSL_CTX_get_tlsext_status_type(context), TLSEXT_STATUSTYPE_ocsp);
    after = SSL_new(context);
    CHECK_EQ(SSL_get_tlsext_status_type(before), -1);
    CHECK_EQ(SSL_get_tlsext_status_type(after), TLSEXT_STATUSTYPE_ocsp);
    CHECK_EQ(SSL_get_tlsext_status_ocsp_resp(after, &argument), -1);
    CHECK(argument == NULL);
    SSL_free(before);
    SSL_free(after);
    SSL_CTX_free(context);
}

static void every_return_value(void)
{
    static const struct {
        const char *name;
        int server, has_response, client;
        long seen;
        int reason, alert;
    } cases[] = {
        { "stapled", OK, 1, 1, LENGTH, 0, 0 },
        { "any positive number", OK, 1, 7, LENGTH, 0, 0 },
        { "nothing set", OK, 0, 1, -1, 0, 0 },
        { "withheld", SSL_TLSEXT_ERR_NOACK, 1, 1, -1, 0, 0 },
        { "refused", OK, 1, 0, LENGTH, SSL_R_INVALID_STATUS_RESPONSE, SSL_AD_BAD_CERTIFICATE_STATUS_RESPONSE },
        { "missed", OK, 0, 0, -1, SSL_R_INVALID_STATUS_RESPONSE, SSL_AD_BAD_CERTIFICATE_STATUS_RESPONSE },
        { "client error", OK, 1, -1, LENGTH, SSL_R_OCSP_CALLBACK_FAILURE, SSL_AD_INTERNAL_ERROR },
        { "server error", SSL_TLSEXT_ERR_ALERT_FATAL, 1, 1, 0, SSL_R_CLIENTHELLO_TLSEXT, SSL_AD_INTERNAL_ERROR },
        { "server warning", SSL_TLSEXT_ERR_ALERT_WARNING, 1, 1, 0, SSL_R_CLIENTHELLO_TLSEXT, SSL_AD_INTERNAL_ERROR },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        Side client = { cases[i].client, 0, 0, 0 }, server = { cases[i].server, cases[i].has_response, 0, 0 };
        Pair pair = stapling(&client, &server);

        row(cases[i].name);
        CHECK_EQ(SSL_set_tlsext_status_type(pair.client.ssl, TLSEXT_STATUSTYPE_ocsp), 1);
        if (cases[i].reason == 0)
            CHECK(connects(&pair));
        else if (cases[i].seen != 0)
            CHECK_REFUSAL(pair, client, cases[i].reason, cases[i].alert);
        else
            CHECK_REFUSAL(pair, server, cases[i].reason, cases[i].alert);
        CHECK_EQ(server.calls, 1);
        CHECK_EQ(client.calls, cases[i].seen != 0);
        CHECK_EQ(client.seen, cases[i].seen);
        pair_free(&pair);
    }
}

static void a_client_that_does_not_ask(void)
{
    Side client = { 0, 0, 0, 0 }, server = { OK, 1, 0, 0 };
    Pair pair = stapling(&client, &server);
    unsigned char *response;

    CHECK(connects(&pair));
    CHECK_EQ(client.calls, 0);
    CHECK_EQ(SSL_get_tlsext_status_ocsp_resp(pair.client.ssl, &response), -1);
    /* A deliberate difference: our client always asks on the wire. */
    CHECK_EQ(server.calls, standalone());
    pair_free(&pair);
}

static void a_resumed_session_has_no_staple(void)
{
    Side client = { 1, 0, 0, 0 }, server = { OK, 1, 0, 0 };
    Pair first = stapling(&client, &server), second;

    CHECK_EQ(SSL_set_tlsext_status_type(first.client.ssl, TLSEXT_STATUSTYPE_ocsp), 1);
    CHECK(connects(&first));
    second = pair_of(SSL_get_SSL_CTX(first.client.ssl), SSL_get_SSL_CTX(first.server.ssl));
    CHECK_EQ(SSL_set_tlsext_status_type(second.client.ssl, TLSEXT_STATUSTYPE_ocsp), 1);
    CHECK_EQ(SSL_set_session(second.client.ssl, SSL_get_session(first.client.ssl)), 1);
    /* Against its manual, OpenSSL calls a TLS 1.3 client here. */
    if (!standalone() && tls_version == TLS1_3_VERSION)
        SSL_CTX_set_tlsext_status_cb(SSL_get_SSL_CTX(first.client.ssl), NULL);
    CHECK(connects(&second) && SSL_session_reused(second.client.ssl));
    CHECK_EQ(client.calls, 1);
    CHECK_EQ(server.calls, 1);
    pair_free(&first);
    pair_free(&second);
}

static void a_client_that_is_used_again_keeps_no_staple(void)
{
    Side client = { 1, 0, 0, 0 }, server = { OK, 1, 0, 0 };
    Pair pair = stapling(&client, &server);
    unsigned char *response;

    CHECK(SSL_set_tlsext_status_type(pair.client.ssl, TLSEXT_STATUSTYPE_ocsp));
    CHECK(connects(&pair) && SSL_get_tlsext_status_ocsp_resp(pair.client.ssl, &response) == LENGTH);
    CHECK(SSL_shutdown(pair.client.ssl) == 0 && SSL_shutdown(pair.server.ssl) == 0);
    CHECK(SSL_clear(pair.client.ssl) && SSL_clear(pair.server.ssl));
    join(&pair, 0);
    pair.client.error = pair.server.error = SSL_ERROR_WANT_READ;
    CHECK(connects(&pair) && SSL_session_reused(pair.client.ssl));
    CHECK_EQ(SSL_get_tlsext_status_ocsp_resp(pair.client.ssl, &response), -1);
    pair_free(&pair);
}

int main(void)
{
    RUN(getters);
    EACH_VERSION(every_return_value);
    EACH_VERSION(a_client_that_does_not_ask);
    EACH_VERSION(a_resumed_session_has_no_staple);
    EACH_VERSION(a_client_that_is_used_again_keeps_no_staple);
    return finish();
}
