/* Fills the session tables with ten times their default sizes, by TLS 1.2 handshakes. It prints rows for the table
 * of limits.rs: the time is that of one more handshake. */
#include <malloc.h>

#include "ends.h"

enum { DEFAULT_CACHE = 20480, CLIENT_TABLE = 4096, TIMED = 1000 };

/* The client serialises its session, if `serialises`. */
static void fill(const char *row, int sessions, long cache_size, int serialises)
{
    Ends ends = prepare(TLS1_2_VERSION, "server");
    size_t before = mallinfo2().uordblks;
    double start = 0;

    SSL_CTX_set_session_cache_mode(ends.server_context, SSL_SESS_CACHE_SERVER);
    SSL_CTX_sess_set_cache_size(ends.server_context, cache_size);
    for (int i = 0; i < sessions; i++) {
        start = i == sessions - TIMED ? now() : start;
        begin(&ends);
        complete(&ends, SSL_accept);
        REQUIRE(!serialises || i2d_SSL_SESSION(SSL_get_session(ends.client), NULL) > 0);
        REQUIRE(SSL_shutdown(ends.server) == 0 && SSL_shutdown(ends.client) >= 0);
        SSL_free(ends.client);
        SSL_free(ends.server);
    }
    printf("| %s | - | %.2f | %.1f | %ld in the server's cache |\n", row, (now() - start) / TIMED / 1e6,
           (mallinfo2().uordblks - before) / 1048576.0, SSL_CTX_sess_number(ends.server_context));
    SSL_CTX_free(ends.client_context);
    SSL_CTX_free(ends.server_context);
}

int main(void)
{
    fill("a handshake after 204,800, all cached", 10 * DEFAULT_CACHE, 10 * DEFAULT_CACHE, 0);
    fill("a handshake after 40,960 that the client serialised", 10 * CLIENT_TABLE, 1, 1);
    return 0;
}
