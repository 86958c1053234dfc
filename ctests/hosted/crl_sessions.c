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

static void revoke_between(int is_mutual, unsigned long options)
{
    SSL_CTX *client = client_context("client"), *server = server_context("server");
    SSL_SESSION *session = NULL;
    int is_audit = getenv("X509CHECK_AUDIT") != NULL;

    SSL_CTX_set_options(server, options);
    SSL_CTX_set_session_id_context(server, (const unsigned char *)"test", 4);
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
        revoke_between(is_mutual, 0);
        revoke_between(is_mutual, SSL_OP_NO_TICKET);
    }
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 3);
    servers_crl = argv[1];
    clients_crl = argv[2];
    EACH_VERSION(revocations);
    return finish();
}
