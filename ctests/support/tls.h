/* A client and a server in one thread, joined by a BIO pair. */
#ifndef CTESTS_TLS_H
#define CTESTS_TLS_H

#include <openssl/ssl.h>

#include "check.h"

/* The version that the helpers allow; each_version sets it. */
static int tls_version = TLS1_3_VERSION;

typedef struct {
    SSL *ssl;
    /* SSL_get_error's answer to the last step, and the reason that came with it. */
    int error, reason;
} End;

typedef struct {
    End client, server;
} Pair;

static inline void row(const char *name)
{
    static char text[256];

    snprintf(text, sizeof(text), "TLS 1.%d: %s", tls_version - TLS1_VERSION, name);
    check_row = text;
}

static inline void each_version(const char *name, void (*test)(void))
{
    for (tls_version = TLS1_2_VERSION; tls_version <= TLS1_3_VERSION; tls_version++) {
        row(name);
        test();
    }
    tls_version = TLS1_3_VERSION;
}

#define EACH_VERSION(test) each_version(#test, test)
#define RUN(test) (check_row = #test, test())

/* An OpenSSL's build or its configuration may switch DHE off. Standalone, it is always expected. */
static inline int has_dhe(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    STACK_OF(SSL_CIPHER) *suites = SSL_CTX_get_ciphers(context);
    int found = standalone();

    for (int i = 0; i < sk_SSL_CIPHER_num(suites); i++)
        found |= strcmp(SSL_CIPHER_get_name(sk_SSL_CIPHER_value(suites, i)), "DHE-RSA-AES128-GCM-SHA256") == 0;
    SSL_CTX_free(context);
    return found;
}

static inline const char *fixture_of(const char *name, const char *ending)
{
    char file[128];

    snprintf(file, sizeof(file), "%s%s", name, ending);
    return fixture(file);
}

static inline void use_identity(SSL_CTX *context, const char *name)
{
    REQUIRE(SSL_CTX_use_certificate_chain_file(context, fixture_of(name, "-chain.pem")) == 1);
    REQUIRE(SSL_CTX_use_PrivateKey_file(context, fixture_of(name, ".key"), SSL_FILETYPE_PEM) == 1);
}

/* It trusts the root. `identity` may be NULL. */
static inline SSL_CTX *new_context(const SSL_METHOD *method, const char *identity)
{
    SSL_CTX *context = SSL_CTX_new(method);

    REQUIRE(context != NULL);
    REQUIRE(SSL_CTX_set_max_proto_version(context, tls_version) == 1);
    REQUIRE(SSL_CTX_load_verify_locations(context, fixture("root.pem"), NULL) == 1);
    if (identity != NULL)
        use_identity(context, identity);
    return context;
}

static inline SSL_CTX *server_context(const char *identity)
{
    return new_context(TLS_server_method(), identity);
}

/* It verifies its server. */
static inline SSL_CTX *client_context(const char *identity)
{
    SSL_CTX *context = new_context(TLS_client_method(), identity);

    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    return context;
}

/* Two ends with their roles, and no BIOs. */
static inline Pair pair_unjoined(SSL_CTX *client, SSL_CTX *server)
{
    Pair pair = { { SSL_new(client), SSL_ERROR_WANT_READ, 0 }, { SSL_new(server), SSL_ERROR_WANT_READ, 0 } };

    REQUIRE(pair.client.ssl != NULL && pair.server.ssl != NULL);
    SSL_set_connect_state(pair.client.ssl);
    SSL_set_accept_state(pair.server.ssl);
    return pair;
}

/* Each direction holds `size` bytes; 0 is the default of 17 KiB. */
static inline void join(Pair *pair, size_t size)
{
    BIO *near, *far;

    REQUIRE(BIO_new_bio_pair(&near, size, &far, size) == 1);
    SSL_set_bio(pair->client.ssl, near, near);
    SSL_set_bio(pair->server.ssl, far, far);
}

static inline Pair pair_of(SSL_CTX *client, SSL_CTX *server)
{
    Pair pair = pair_unjoined(client, server);

    join(&pair, 0);
    return pair;
}

/* Like pair_of, and takes over the contexts. */
static inline Pair pair_taking(SSL_CTX *client, SSL_CTX *server)
{
    Pair pair = pair_of(client, server);

    SSL_CTX_free(client);
    SSL_CTX_free(server);
    return pair;
}

static inline Pair pair_with(const char *client, const char *server)
{
    return pair_taking(client_context(client), server_context(server));
}

/* OpenSSL discards the session of a connection that is freed without a shutdown. */
static inline void pair_free(Pair *pair)
{
    SSL_set_shutdown(pair->client.ssl, SSL_SENT_SHUTDOWN);
    SSL_set_shutdown(pair->server.ssl, SSL_SENT_SHUTDOWN);
    SSL_free(pair->client.ssl);
    SSL_free(pair->server.ssl);
}

/* Records the result of a call, and empties the error queue. */
static inline int note(End *end, int result)
{
    end->error = SSL_get_error(end->ssl, result);
    end->reason = ERR_GET_REASON(ERR_peek_last_error());
    ERR_clear_error();
    return end->error;
}

static inline int is_waiting(const End *end)
{
    return end->error == SSL_ERROR_WANT_READ || end->error == SSL_ERROR_WANT_WRITE;
}

static inline void step(End *end)
{
    if (is_waiting(end))
        note(end, SSL_do_handshake(end->ssl));
}

static inline size_t bytes_moved(const Pair *pair)
{
    return BIO_number_read(SSL_get_rbio(pair->client.ssl)) + BIO_number_written(SSL_get_wbio(pair->client.ssl))
        + BIO_number_read(SSL_get_rbio(pair->server.ssl)) + BIO_number_written(SSL_get_wbio(pair->server.ssl));
}

/* Runs both ends until nothing moves. A client that is done also reads what follows: tickets, or a refusal. */
static inline int handshake(Pair *pair)
{
    size_t before;
    char byte;

    do {
        before = bytes_moved(pair);
        step(&pair->client);
        step(&pair->server);
        if (pair->client.error == SSL_ERROR_NONE
            && note(&pair->client, SSL_peek(pair->client.ssl, &byte, 1)) == SSL_ERROR_WANT_READ)
            pair->client.error = SSL_ERROR_NONE;
    } while (bytes_moved(pair) != before);
    return pair->client.error == SSL_ERROR_NONE && pair->server.error == SSL_ERROR_NONE;
}

static inline int carries(SSL *from, SSL *to)
{
    char text[8] = "";

    return SSL_write(from, "hello", 5) == 5 && SSL_read(to, text, 7) == 5 && strcmp(text, "hello") == 0;
}

/* The handshake succeeds at the expected version, and data passes both ways. */
static inline int connects(Pair *pair)
{
    if (!handshake(pair)) {
        fprintf(stderr, "client: error %d, reason %d; server: error %d, reason %d\n", pair->client.error,
                pair->client.reason, pair->server.error, pair->server.reason);
        return 0;
    }
    return SSL_version(pair->client.ssl) == tls_version && carries(pair->client.ssl, pair->server.ssl)
        && carries(pair->server.ssl, pair->client.ssl);
}

/* The handshake fails at `end` for `why`, the other end gets `alert`, and no data passes. */
#define CHECK_REFUSAL(pair, end, why, alert) \
    do { \
        End *other_ = &(pair).end == &(pair).client ? &(pair).server : &(pair).client; \
        CHECK(!handshake(&(pair))); \
        CHECK_EQ((pair).end.error, SSL_ERROR_SSL); \
        CHECK_EQ((pair).end.reason, why); \
        CHECK_EQ(other_->reason, SSL_AD_REASON_OFFSET + (alert)); \
        CHECK(SSL_write((pair).end.ssl, "x", 1) <= 0); \
        ERR_clear_error(); \
    } while (0)

#endif
