/* Full verified handshakes and bulk transfer, with both ends in one thread.
 * It reads its keys from $FIXTURES, and prints "row<TAB>nanoseconds per operation". */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <openssl/err.h>
#include <openssl/ssl.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), ERR_print_errors_fp(stderr), exit(1)))

enum { RECORD = 16384, MEBIBYTE = 1 << 20, BATCHES = 15 };

typedef struct {
    SSL_CTX *client_context, *server_context;
    SSL *client, *server;
} Ends;

static const char *fixture(const char *name, const char *ending)
{
    static char path[1024];

    snprintf(path, sizeof(path), "%s/%s%s", getenv("FIXTURES"), name, ending);
    return path;
}

/* Every library gets the same version, group and cipher, and none issues tickets. */
static SSL_CTX *context(int version)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());

    REQUIRE(context != NULL && SSL_CTX_set_max_proto_version(context, version));
    REQUIRE(SSL_CTX_set1_curves_list(context, "X25519:P-256") && SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM+AES128"));
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
#ifndef OPENSSL_IS_BORINGSSL
    REQUIRE(SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256") && SSL_CTX_set_num_tickets(context, 0));
#endif
    return context;
}

static Ends prepare(int version, const char *identity)
{
    Ends ends = { context(version), context(version), NULL, NULL };

    SSL_CTX_set_verify(ends.client_context, SSL_VERIFY_PEER, NULL);
    REQUIRE(SSL_CTX_load_verify_locations(ends.client_context, fixture("root", ".pem"), NULL));
    REQUIRE(SSL_CTX_use_certificate_chain_file(ends.server_context, fixture(identity, "-chain.pem")));
    REQUIRE(SSL_CTX_use_PrivateKey_file(ends.server_context, fixture(identity, ".key"), SSL_FILETYPE_PEM));
    return ends;
}

/* It replaces the last connection. */
static void handshake(Ends *ends)
{
    BIO *near, *far;

    SSL_free(ends->client);
    SSL_free(ends->server);
    ends->client = SSL_new(ends->client_context);
    ends->server = SSL_new(ends->server_context);
    REQUIRE(BIO_new_bio_pair(&near, 0, &far, 0) && SSL_set1_host(ends->client, "www.example.com"));
    SSL_set_bio(ends->client, near, near);
    SSL_set_bio(ends->server, far, far);
    for (int flight = 0; (SSL_connect(ends->client) != 1) | (SSL_accept(ends->server) != 1); flight++)
        REQUIRE(flight < 3);
    REQUIRE(SSL_get_verify_result(ends->client) == X509_V_OK && !SSL_session_reused(ends->client));
}

static void transfer(Ends *ends)
{
    static char out[RECORD], in[RECORD];

    for (int done = 0; done < MEBIBYTE; done += RECORD)
        REQUIRE(SSL_write(ends->server, out, RECORD) == RECORD && SSL_read(ends->client, in, RECORD) == RECORD);
}

/* This thread's own time, so that a busy machine counts for less. */
static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

/* Prints the best of several batches. */
static void measure(const char *row, int version, const char *identity, void (*operation)(Ends *))
{
    Ends ends = prepare(version, identity);
    double best = 0;

    handshake(&ends);
    for (int batch = 0; batch < BATCHES; batch++) {
        double start = now(), each;

        for (int i = 0; i < 20; i++)
            operation(&ends);
        each = (now() - start) / 20;
        best = batch == 0 || each < best ? each : best;
    }
    printf("TLS 1.%d %s\t%.0f\n", version - TLS1_VERSION, row, best);
    SSL_free(ends.client);
    SSL_free(ends.server);
    SSL_CTX_free(ends.client_context);
    SSL_CTX_free(ends.server_context);
}

int main(void)
{
    for (int version = TLS1_3_VERSION; version >= TLS1_2_VERSION; version--) {
        measure("handshake, P-256", version, "server", handshake);
        measure("handshake, RSA 2048", version, "server-rsa", handshake);
        measure("transfer of 1 MiB", version, "server", transfer);
    }
    return 0;
}
