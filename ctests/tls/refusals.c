/* Settings that arrive late, or that rustls does not know, must still refuse. */
#include "support/tls.h"

static const int STRICT = SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT;

static int demand_certificate(SSL *ssl, const unsigned char **out, unsigned char *size, const unsigned char *in,
                              unsigned in_size, void *argument)
{
    (void)in_size, (void)argument;
    SSL_set_verify(ssl, STRICT, NULL);
    *out = in + 1;
    *size = in[0];
    return SSL_TLSEXT_ERR_OK;
}

static void a_mode_set_in_the_alpn_callback_counts(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_CTX_set_alpn_select_cb(SSL_get_SSL_CTX(pair.server.ssl), demand_certificate, NULL);
    CHECK_EQ(SSL_set_alpn_protos(pair.client.ssl, (const unsigned char *)"\2h2", 3), 0);
    CHECK(!handshake(&pair));
    CHECK_EQ(pair.server.reason, SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE);
    pair_free(&pair);
}

static void a_mode_tightened_midway_counts(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    step(&pair.client);
    step(&pair.server);
    SSL_set_verify(pair.server.ssl, STRICT, NULL);
    CHECK(!handshake(&pair));
    CHECK_EQ(pair.server.reason, SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE);
    pair_free(&pair);
}

static void a_level_raised_after_loading_counts(void)
{
    Pair pair = pair_with(NULL, "server-rsa");

    SSL_set_security_level(pair.server.ssl, 3);
    CHECK(!handshake(&pair));
    CHECK_EQ(pair.server.error, SSL_ERROR_SSL);
    pair_free(&pair);
}

/* A client that falls back to TLS 1.2 accepts only a server that has nothing better. */
static void a_fallback_is_noticed(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK(SSL_set_max_proto_version(pair.client.ssl, TLS1_2_VERSION));
    SSL_set_mode(pair.client.ssl, SSL_MODE_SEND_FALLBACK_SCSV);
    CHECK_EQ(handshake(&pair), tls_version == TLS1_2_VERSION);
    pair_free(&pair);
}

static int freed;

static void shut_down_on_free(void *owner, void *data, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)slots, (void)index, (void)number, (void)argument;
    if (data != NULL) {
        SSL_shutdown((SSL *)owner);
        ERR_clear_error();
        freed++;
    }
}

static void a_free_callback_may_use_its_connection(void)
{
    int index = SSL_get_ex_new_index(0, NULL, NULL, NULL, shut_down_on_free);
    Pair pair = pair_with(NULL, "server");

    CHECK(SSL_set_ex_data(pair.client.ssl, index, &freed) && connects(&pair));
    pair_free(&pair);
    CHECK_EQ(freed, 1);
}

int main(void)
{
    EACH_VERSION(a_mode_set_in_the_alpn_callback_counts);
    EACH_VERSION(a_mode_tightened_midway_counts);
    EACH_VERSION(a_level_raised_after_loading_counts);
    EACH_VERSION(a_fallback_is_noticed);
    RUN(a_free_callback_may_use_its_connection);
    return finish();
}
