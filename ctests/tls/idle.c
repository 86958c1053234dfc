/* What an idle connection keeps under SSL_MODE_RELEASE_BUFFERS. A memory checker's heap is not counted. */
#include <malloc.h>

#include "support/tls.h"

enum { PAIRS = 24, SERVER_BYTES = 12000, CLIENT_BYTES = 19000 };

static size_t free_all(SSL **ends)
{
    size_t before = mallinfo2().uordblks;

    for (int i = 0; i < PAIRS; i++)
        SSL_free(ends[i]);
    return (before - mallinfo2().uordblks) / PAIRS;
}

static void an_idle_connection_holds_no_record(void)
{
    static char data[16384];
    SSL_CTX *client = client_context(NULL), *server = server_context("server");
    SSL *clients[PAIRS], *servers[PAIRS];
    size_t client_bytes, server_bytes;

    SSL_CTX_set_mode(client, SSL_MODE_RELEASE_BUFFERS);
    SSL_CTX_set_mode(server, SSL_MODE_RELEASE_BUFFERS);
    for (int i = 0; i < PAIRS; i++) {
        Pair pair = pair_unjoined(client, server);

        join(&pair, 2 * sizeof(data));
        REQUIRE(connects(&pair));
        clients[i] = pair.client.ssl, servers[i] = pair.server.ssl;
        CHECK(SSL_write(clients[i], data, sizeof(data)) > 0 && SSL_read(servers[i], data, sizeof(data)) == sizeof(data));
        CHECK(SSL_write(servers[i], data, sizeof(data)) > 0 && SSL_read(clients[i], data, sizeof(data)) == sizeof(data));
        SSL_set_bio(clients[i], NULL, NULL);
        SSL_set_bio(servers[i], NULL, NULL);
    }
    server_bytes = free_all(servers), client_bytes = free_all(clients);
    CHECK(!standalone() || server_bytes < SERVER_BYTES);
    CHECK(!standalone() || client_bytes < CLIENT_BYTES);
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

int main(void)
{
    EACH_VERSION(an_idle_connection_holds_no_record);
    return finish();
}
