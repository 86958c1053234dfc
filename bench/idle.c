/* The heap of 10,000 idle TLS 1.3 connections, after a full record each way, under SSL_MODE_RELEASE_BUFFERS.
 * It prints "row<TAB>bytes for each". */
#include <malloc.h>

#include "ends.h"

enum { CONNECTIONS = 10000 };

static SSL *clients[CONNECTIONS], *servers[CONNECTIONS];

static void free_and_report(const char *side, SSL **ends)
{
    size_t before = mallinfo2().uordblks;

    for (int i = 0; i < CONNECTIONS; i++)
        SSL_free(ends[i]);
    printf("memory of an idle %s, among 10,000\t%zu\n", side, (before - mallinfo2().uordblks) / CONNECTIONS);
}

int main(void)
{
    Ends ends = prepare(TLS1_3_VERSION, "server");
    char byte;

    SSL_CTX_clear_options(ends.server_context, SSL_OP_NO_TICKET);
#ifndef OPENSSL_IS_BORINGSSL
    SSL_CTX_set_num_tickets(ends.server_context, 2);
#endif
    SSL_CTX_set_mode(ends.client_context, SSL_MODE_RELEASE_BUFFERS);
    SSL_CTX_set_mode(ends.server_context, SSL_MODE_RELEASE_BUFFERS);
    for (int i = 0; i < CONNECTIONS; i++) {
        begin(&ends);
        complete(&ends, SSL_accept);
        REQUIRE(SSL_read(ends.client, &byte, 1) < 0);
        pass_record(ends.client, ends.server);
        pass_record(ends.server, ends.client);
        REQUIRE(SSL_read(ends.server, &byte, 1) < 0 && SSL_read(ends.client, &byte, 1) < 0);
        SSL_set_bio(clients[i] = ends.client, NULL, NULL);
        SSL_set_bio(servers[i] = ends.server, NULL, NULL);
    }
    free_and_report("server", servers);
    free_and_report("client", clients);
    return 0;
}
