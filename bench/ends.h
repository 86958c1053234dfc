/* Both ends of a TLS connection in one thread, with keys from $FIXTURES. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <openssl/err.h>
#include <openssl/ssl.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), ERR_print_errors_fp(stderr), exit(1)))

enum { RECORD = 16384 };

typedef struct {
    SSL_CTX *client_context, *server_context;
    SSL *client, *server;
} Ends;

/* This thread's own time, so that a busy machine counts for less. */
static inline double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

static inline const char *fixture(const char *name, const char *ending)
{
    static char path[1024];

    snprintf(path, sizeof(path), "%s/%s%s", getenv("FIXTURES"), name, ending);
    return path;
}

/* Every library gets the same version, group and cipher, and none issues tickets. */
static inline SSL_CTX *context(int version)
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

static inline Ends prepare(int version, const char *identity)
{
    Ends ends = { context(version), context(version), NULL, NULL };

    SSL_CTX_set_verify(ends.client_context, SSL_VERIFY_PEER, NULL);
    REQUIRE(SSL_CTX_load_verify_locations(ends.client_context, fixture("root", ".pem"), NULL));
    REQUIRE(SSL_CTX_use_certificate_chain_file(ends.server_context, fixture(identity, "-chain.pem")));
    REQUIRE(SSL_CTX_use_PrivateKey_file(ends.server_context, fixture(identity, ".key"), SSL_FILETYPE_PEM));
    return ends;
}

/* Two new ends on a BIO pair. */
static inline void begin(Ends *ends)
{
    BIO *near, *far;

    ends->client = SSL_new(ends->client_context);
    ends->server = SSL_new(ends->server_context);
    REQUIRE(BIO_new_bio_pair(&near, 0, &far, 0) && SSL_set1_host(ends->client, "www.example.com"));
    SSL_set_bio(ends->client, near, near);
    SSL_set_bio(ends->server, far, far);
}

/* `accept` is SSL_accept, or stands in for it. */
static inline void complete(Ends *ends, int (*accept)(SSL *))
{
    for (int flight = 0; (SSL_connect(ends->client) != 1) | (accept(ends->server) != 1); flight++)
        REQUIRE(flight < 3);
    REQUIRE(SSL_get_verify_result(ends->client) == X509_V_OK && !SSL_session_reused(ends->client));
}

static inline void pass_record(SSL *from, SSL *to)
{
    static char out[RECORD], in[RECORD];

    REQUIRE(SSL_write(from, out, RECORD) == RECORD && SSL_read(to, in, RECORD) == RECORD);
}
