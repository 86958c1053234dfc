/* One connection to a server with fixed ticket keys. The client offers the session in FILE, or else stores one there.
 * It prints how the handshake went, and the client's verify result.
 *
 * usage: stored_session FILE VERSION IDENTITY [HOST] */
#include <openssl/x509v3.h>

#include "support/tls.h"

int main(int argc, char **argv)
{
    unsigned char keys[80] = { 1 };

    REQUIRE(argc == 4 || argc == 5);
    tls_version = strcmp(argv[2], "1.2") == 0 ? TLS1_2_VERSION : TLS1_3_VERSION;
    SSL_CTX *server = server_context(argv[3]);
    REQUIRE(SSL_CTX_set_tlsext_ticket_keys(server, keys, sizeof(keys)));
    Pair pair = pair_taking(client_context(NULL), server);
    SSL *client = pair.client.ssl;
    FILE *file = fopen(argv[1], "a+");
    SSL_SESSION *stored = PEM_read_SSL_SESSION(file, NULL, NULL, NULL);

    ERR_clear_error();
    /* OpenSSL 4.1 reads a common name only on request. */
    SSL_set_hostflags(client, X509_CHECK_FLAG_ALWAYS_CHECK_SUBJECT);
    REQUIRE(SSL_set_session(client, stored) && (argc == 4 || SSL_set1_host(client, argv[4])));
    const char *ending = !handshake(&pair) ? "refused" : SSL_session_reused(client) ? "resumed" : "full";
    printf("%s/%ld\n", ending, SSL_get_verify_result(client));
    REQUIRE(stored != NULL || PEM_write_SSL_SESSION(file, SSL_get_session(client)));
    fclose(file);
    SSL_SESSION_free(stored);
    pair_free(&pair);
    return 0;
}
