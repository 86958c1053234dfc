/* A session does not outlive a revocation in X509CHECK_CRLS. The arguments are a CRL of the server and one of the client. */
#include <unistd.h>

#include "support/tls.h"

static const char *servers_crl, *clients_crl;

static void set_crl(const char *crl)
{
    char path[512];

    snprintf(path, sizeof(path), "%s/crl", getenv("X509CHECK_CRLS"));
    unlink(path);
    REQUIRE(crl == NULL || symlink(crl, path) == 0);
}

typedef enum { REFUSED, FULL, RESUMED } Ending;

/* Offers `*session`, and replaces it with the new one. Only the server can act on a `late_crl`. */
static Ending connect_with(SSL_CTX *client, SSL_CTX *server, SSL_SESSION **session, const char *late_crl)
{
    Pair pair = pair_of(client, server);

    SSL_set_session(pair.client.ssl, *session);
    step(&pair.client);
    if (late_crl != NULL)
        set_crl(late_crl);
    Ending ending = !connects(&pair) ? REFUSED : SSL_session_reused(pair.client.ssl) ? RESUMED : FULL;
    if (ending == REFUSED)
        CHECK(SSL_get_verify_result(pair.client.ssl) == X509_V_ERR_CERT_REVOKED || SSL_get_verify_result(pair.server.ssl) == X509_V_ERR_CERT_REVOKED);
    SSL_SESSION_free(*session);
    *session = SSL_get1_session(pair.client.ssl);
    pair_free(&pair);
    return ending;
}

static const unsigned char CONTEXT[] = "test";
static unsigned char cached[8192];
static int cached_length;

static int cache_session(SSL *ssl, SSL_SESSION *session)
{
    unsigned char *end = cached;

    (void)ssl;
    REQUIRE(i2d_SSL_SESSION(session, NULL) <= (int)sizeof(cached));
    cached_length = i2d_SSL_SESSION(session, &end);
    return 0;
}

/* As HAProxy's cache does, it gives each session the server's context. */
static SSL_SESSION *find_session(SSL *ssl, const unsigned char *id, int length, int *copy)
{
    const unsigned char *start = cached;
    SSL_SESSION *session = cached_length > 0 ? d2i_SSL_SESSION(NULL, &start, cached_length) : NULL;

    (void)ssl, (void)id, (void)length;
    *copy = 0;
#ifndef STANDALONE
    REQUIRE(session == NULL || SSL_SESSION_set1_id_context(session, CONTEXT, sizeof(CONTEXT)));
#endif
    return session;
}

static int verify_on_own_context(X509_STORE_CTX *given, void *store)
{
    X509_STORE_CTX *own = X509_STORE_CTX_new();

    REQUIRE(X509_STORE_CTX_init(own, store, X509_STORE_CTX_get0_cert(given), X509_STORE_CTX_get0_untrusted(given)));
    int result = X509_verify_cert(own);
    X509_STORE_CTX_set_error(given, X509_STORE_CTX_get_error(own));
    X509_STORE_CTX_free(own);
    return result;
}

typedef enum { PLAIN, OWN_CACHE, OWN_CONTEXT } Habit;

static void revoke_between(int is_mutual, unsigned long options, Habit habit)
{
    SSL_CTX *client = client_context("client"), *server = server_context("server");
    SSL_SESSION *session = NULL;
    int is_audit = getenv("X509CHECK_AUDIT") != NULL;

    SSL_CTX_set_options(server, options);
    SSL_CTX_set_session_id_context(server, CONTEXT, sizeof(CONTEXT));
    if (habit == OWN_CACHE) {
        cached_length = 0;
        SSL_CTX_set_session_cache_mode(server, SSL_SESS_CACHE_SERVER | SSL_SESS_CACHE_NO_INTERNAL);
        SSL_CTX_sess_set_new_cb(server, cache_session);
        SSL_CTX_sess_set_get_cb(server, find_session);
    } else if (habit == OWN_CONTEXT) {
        SSL_CTX_set_cert_verify_callback(server, verify_on_own_context, SSL_CTX_get_cert_store(server));
    }
    SSL_CTX_set_verify(server, is_mutual ? SSL_VERIFY_PEER : SSL_VERIFY_NONE, NULL);
    set_crl(NULL);
    CHECK_EQ(connect_with(client, server, &session, NULL), FULL);
    for (int again = 0; again < 2; again++)
        CHECK_EQ(connect_with(client, server, &session, NULL), is_mutual && !is_audit && !standalone() ? FULL : RESUMED);
    if (!is_mutual)
        set_crl(servers_crl);
    CHECK_EQ(connect_with(client, server, &session, is_mutual ? clients_crl : NULL), is_audit ? RESUMED : REFUSED);
    SSL_SESSION_free(session);
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

static void revocations(void)
{
    for (int is_mutual = 0; is_mutual < 2; is_mutual++) {
        revoke_between(is_mutual, 0, PLAIN);
        revoke_between(is_mutual, SSL_OP_NO_TICKET, PLAIN);
    }
    revoke_between(1, SSL_OP_NO_TICKET, OWN_CACHE);
    revoke_between(1, 0, OWN_CONTEXT);
    revoke_between(1, SSL_OP_NO_TICKET, OWN_CONTEXT);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 3);
    servers_crl = argv[1];
    clients_crl = argv[2];
    EACH_VERSION(revocations);
    return finish();
}
