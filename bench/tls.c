/* Full verified handshakes and bulk transfer. It prints "row<TAB>nanoseconds per operation".
 *
 * usage: tls CLIENTS, a PEM file with a certificate of the fixtures' client key for every handshake of a row */
#include <openssl/pem.h>

#include "ends.h"

enum { MEBIBYTE = 1 << 20, BATCHES = 15, BATCH = 20 };

static FILE *clients;

static void replace(Ends *ends)
{
    SSL_free(ends->client);
    SSL_free(ends->server);
    begin(ends);
}

/* Each operation returns the time that counts. */
static double handshake(Ends *ends)
{
    double start = now();

    replace(ends);
    complete(ends, SSL_accept);
    return now() - start;
}

static double transfer(Ends *ends)
{
    double start = now();

    for (int done = 0; done < MEBIBYTE; done += RECORD)
        pass_record(ends->server, ends->client);
    return now() - start;
}

static double server_time;

static int timed_accept(SSL *server)
{
    double start = now();
    int result = SSL_accept(server);

    server_time += now() - start;
    return result;
}

static double serve_new_client(Ends *ends)
{
    X509 *certificate = PEM_read_X509(clients, NULL, NULL, NULL);

    replace(ends);
    REQUIRE(certificate != NULL && SSL_use_certificate(ends->client, certificate));
    X509_free(certificate);
    SSL_set_verify(ends->server, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    server_time = 0;
    complete(ends, timed_accept);
    return server_time;
}

/* Prints the best of several batches. */
static void measure(const char *row, int version, const char *identity, double (*operation)(Ends *))
{
    Ends ends = prepare(version, identity);
    double best = 0;

    if (operation == serve_new_client) {
        rewind(clients);
        REQUIRE(SSL_CTX_load_verify_locations(ends.server_context, fixture("root", ".pem"), NULL));
        REQUIRE(SSL_CTX_use_certificate_chain_file(ends.client_context, fixture("client", "-chain.pem")));
        REQUIRE(SSL_CTX_use_PrivateKey_file(ends.client_context, fixture("client", ".key"), SSL_FILETYPE_PEM));
    }
    handshake(&ends);
    for (int batch = 0; batch < BATCHES; batch++) {
        double total = 0;

        for (int i = 0; i < BATCH; i++)
            total += operation(&ends);
        best = batch == 0 || total < best ? total : best;
    }
    printf("TLS 1.%d %s\t%.0f\n", version - TLS1_VERSION, row, best / BATCH);
    SSL_free(ends.client);
    SSL_free(ends.server);
    SSL_CTX_free(ends.client_context);
    SSL_CTX_free(ends.server_context);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 2 && (clients = fopen(argv[1], "r")) != NULL);
    for (int version = TLS1_3_VERSION; version >= TLS1_2_VERSION; version--) {
        measure("handshake, P-256", version, "server", handshake);
        measure("handshake, RSA 2048", version, "server-rsa", handshake);
        measure("server, a new client certificate", version, "server", serve_new_client);
        measure("transfer of 1 MiB", version, "server", transfer);
    }
    return 0;
}
