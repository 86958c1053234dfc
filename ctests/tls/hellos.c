/* What a server makes of hellos that our client never sends. Each is edited on its way, so no handshake can end. */
#include "support/tls.h"

enum { RECORD_HEADER = 5, MESSAGE_HEADER = 4, EARLY_DATA = 42, PSK_MODES = 45, OVERHEAD = 17 };

typedef struct {
    unsigned char bytes[8192];
    /* `extensions` is where their length stands. */
    int size, extensions;
} Hello;

static int number_at(const unsigned char *place)
{
    return place[0] << 8 | place[1];
}

static void add_at(unsigned char *place, int more)
{
    int sum = number_at(place) + more;

    place[0] = (unsigned char)(sum >> 8), place[1] = (unsigned char)sum;
}

static Hello intercept(Pair *pair)
{
    Hello hello;
    int at = RECORD_HEADER + MESSAGE_HEADER + 2 + SSL3_RANDOM_SIZE;

    step(&pair->client);
    REQUIRE((hello.size = BIO_read(SSL_get_rbio(pair->server.ssl), hello.bytes, sizeof(hello.bytes) - 4)) > at);
    at += 1 + hello.bytes[at];
    at += 2 + number_at(hello.bytes + at);
    hello.extensions = at + 1 + hello.bytes[at];
    return hello;
}

/* Whether the server then still waits for more. */
static int deliver(Pair *pair, const unsigned char *bytes, int size)
{
    REQUIRE(BIO_write(SSL_get_wbio(pair->client.ssl), bytes, size) == size);
    step(&pair->server);
    return pair->server.error == SSL_ERROR_WANT_READ;
}

static int deliver_junk(Pair *pair, int kind, int size)
{
    static unsigned char record[RECORD_HEADER + 16384 + OVERHEAD];
    const unsigned char header[RECORD_HEADER] = { (unsigned char)kind, 3, 3, 0, 0 };

    memcpy(record, header, sizeof header);
    add_at(record + 3, size);
    return deliver(pair, record, RECORD_HEADER + size);
}

static Pair after_hello(int announces_early_data, int needs_retry)
{
    Pair pair = pair_with(NULL, "server");

    REQUIRE(SSL_set1_groups_list(pair.client.ssl, "P-256:P-384"));
    REQUIRE(!needs_retry || SSL_set1_groups_list(pair.server.ssl, "P-384"));
    Hello hello = intercept(&pair);
    if (announces_early_data) {
        static const unsigned char extension[] = { 0, EARLY_DATA, 0, 0 };

        memcpy(hello.bytes + hello.size, extension, sizeof extension);
        hello.size += 4;
        add_at(hello.bytes + 3, 4), add_at(hello.bytes + RECORD_HEADER + 2, 4), add_at(hello.bytes + hello.extensions, 4);
    }
    REQUIRE(deliver(&pair, hello.bytes, hello.size));
    return pair;
}

/* A client may hold a ticket from when the server ran on OpenSSL. */
static void early_data_is_passed_over(void)
{
    for (int needs_retry = 0; needs_retry <= 1; needs_retry++) {
        Pair pair = after_hello(1, needs_retry);

        /* After a HelloRetryRequest, OpenSSL takes the most data only in two records. */
        for (int i = 0; i <= needs_retry; i++)
            CHECK(deliver_junk(&pair, SSL3_RT_APPLICATION_DATA, (16384 >> needs_retry) + OVERHEAD));
        CHECK(!deliver_junk(&pair, SSL3_RT_APPLICATION_DATA, 16384 + OVERHEAD));
        pair_free(&pair);

        pair = after_hello(1, needs_retry);
        for (int i = 0; i < 100; i++)
            CHECK(deliver_junk(&pair, SSL3_RT_APPLICATION_DATA, 100));
        pair_free(&pair);

        pair = after_hello(1, needs_retry);
        int passed = 0;
        while (passed < 100 && deliver_junk(&pair, SSL3_RT_APPLICATION_DATA, 1024))
            passed++;
        CHECK(passed < 32);
        pair_free(&pair);

        pair = after_hello(0, needs_retry);
        CHECK(!deliver_junk(&pair, SSL3_RT_APPLICATION_DATA, 100));
        pair_free(&pair);
    }
}

static void nothing_else_passes_for_early_data(void)
{
    for (int kind = SSL3_RT_ALERT; kind <= SSL3_RT_HANDSHAKE; kind++) {
        Pair pair = after_hello(1, 0);

        CHECK(!deliver_junk(&pair, kind, 100));
        pair_free(&pair);
    }
}

static int count_call(SSL *ssl, void *calls)
{
    (void)ssl, ++*(int *)calls;
    return SSL_TLSEXT_ERR_NOACK;
}

/* A client that would resume only without a key exchange gets a full handshake. */
static void a_declined_session_gets_a_staple(void)
{
    Pair first = pair_with(NULL, "server");
    SSL_CTX *server = SSL_get_SSL_CTX(first.server.ssl);
    Pair second = pair_of(SSL_get_SSL_CTX(first.client.ssl), server);
    int calls = 0, at;

    CHECK(SSL_set_tlsext_status_type(first.client.ssl, TLSEXT_STATUSTYPE_ocsp) && connects(&first));
    CHECK(SSL_CTX_set_tlsext_status_cb(server, count_call) && SSL_CTX_set_tlsext_status_arg(server, &calls));
    CHECK(SSL_set_tlsext_status_type(second.client.ssl, TLSEXT_STATUSTYPE_ocsp));
    CHECK(SSL_set_session(second.client.ssl, SSL_get_session(first.client.ssl)));

    Hello hello = intercept(&second);
    for (at = hello.extensions + 2; number_at(hello.bytes + at) != PSK_MODES; at += 4 + number_at(hello.bytes + at + 2))
        REQUIRE(at < hello.size);
    hello.bytes[at + 5] = 0;
    /* The ticket's binder no longer fits, so only the server's choice can be seen. */
    deliver(&second, hello.bytes, hello.size);
    CHECK(calls == 1 && !SSL_session_reused(second.server.ssl));
    pair_free(&first);
    pair_free(&second);
}

int main(void)
{
    RUN(early_data_is_passed_over);
    RUN(nothing_else_passes_for_early_data);
    RUN(a_declined_session_gets_a_staple);
    return finish();
}
