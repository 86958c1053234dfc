/* A peer that sends garbage, stalls or closes. tests/tls_faults.rs tries every byte; this samples them, for leaks. */
#include "support/tls.h"

enum { STALL, CLOSE, GARBLE };

/* Prime, so that the samples fall on every part of a record. */
enum { STRIDE = 37 };

typedef struct {
    BIO *from, *to;
    long passed;
} Wire;

static Wire wire_between(SSL *writer, SSL *reader)
{
    Wire wire = { BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()), 0 };

    SSL_set0_wbio(writer, wire.from);
    SSL_set0_rbio(reader, wire.to);
    return wire;
}

/* Passes on what was written. From byte `at`, if that is not negative, the fault sets in. */
static void carry(Wire *wire, int fault, long at)
{
    unsigned char byte;

    for (; BIO_read(wire->from, &byte, 1) == 1; wire->passed++) {
        int is_hit = at >= 0 && wire->passed >= at;

        byte ^= is_hit ? 0x5a : 0;
        if (!is_hit || fault == GARBLE)
            BIO_write(wire->to, &byte, 1);
        else if (fault == CLOSE)
            BIO_set_mem_eof_return(wire->to, 0);
    }
}

/* Gives 0 once `at` is past the end of the victim's handshake. */
static int suffers(SSL_CTX *client, SSL_CTX *server, int at_client, int fault, long at)
{
    Pair pair = pair_unjoined(client, server);
    Wire up = wire_between(pair.client.ssl, pair.server.ssl), down = wire_between(pair.server.ssl, pair.client.ssl);
    End *victim = at_client ? &pair.client : &pair.server;
    char byte;
    int is_hit;

    for (int flight = 0; flight < 4; flight++) {
        step(&pair.client);
        carry(&up, fault, at_client ? -1 : at);
        step(&pair.server);
        carry(&down, fault, at_client ? at : -1);
    }
    is_hit = victim->error != SSL_ERROR_NONE;
    if (is_hit) {
        /* A garbled length can leave the victim waiting for more. */
        if (fault != GARBLE || victim->error != SSL_ERROR_WANT_READ)
            CHECK_EQ(victim->error, fault == STALL ? SSL_ERROR_WANT_READ : SSL_ERROR_SSL);
        CHECK(SSL_read(victim->ssl, &byte, 1) <= 0 && SSL_write(victim->ssl, "x", 1) <= 0);
        ERR_clear_error();
    } else {
        CHECK((long)BIO_number_read(SSL_get_rbio(victim->ssl)) <= at);
    }
    pair_free(&pair);
    return is_hit;
}

static void at_any_point_of_the_handshake(void)
{
    SSL_CTX *client = client_context("client"), *server = server_context("server");

    SSL_CTX_set_verify(server, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    for (int at_client = 0; at_client <= 1; at_client++) {
        long at = 0;

        for (int turn = 0; suffers(client, server, at_client, turn % 3, at); turn++)
            at += at < 9 ? 1 : STRIDE;
        CHECK(at > 1000);
    }
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

static void what_is_not_tls(void)
{
    static const struct {
        const char *bytes;
        int length, reason;
    } cases[] = {
        { "GET / HTTP/1.1\r\n", 16, SSL_R_HTTP_REQUEST },
        { "CONNECT a:1 HTTP/1.1\r\n", 22, SSL_R_HTTPS_PROXY_REQUEST },
        { "SSH-2.0-test\r\n", 14, SSL_R_WRONG_VERSION_NUMBER },
        { "\x16\x03\x01\xff\xff", 5, SSL_R_PACKET_LENGTH_TOO_LONG },
        { "\x16\x03\x01\x00\x04\x01\xff\xff\xff", 9, SSL_R_EXCESSIVE_MESSAGE_SIZE },
        { "\x16\x03\x01\x00\x04\x02\x00\x00\x00", 9, SSL_R_UNEXPECTED_MESSAGE },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        Pair pair = pair_with(NULL, "server");

        BIO_write(SSL_get_wbio(pair.client.ssl), cases[i].bytes, cases[i].length);
        step(&pair.server);
        CHECK_EQ(pair.server.error, SSL_ERROR_SSL);
        /* Later releases word some of these differently. */
        if (OpenSSL_version_num() < 0x30100000)
            CHECK_EQ(pair.server.reason, cases[i].reason);
        pair_free(&pair);
    }
}

static void a_forged_record_ends_the_connection(void)
{
    Pair pair = pair_with(NULL, "server");
    char record[45] = "\x17\x03\x03\x00\x28";

    REQUIRE(connects(&pair));
    BIO_write(SSL_get_wbio(pair.client.ssl), record, sizeof(record));
    CHECK_EQ(SSL_write(pair.client.ssl, "x", 1), 1);
    CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, record, 1)), SSL_ERROR_SSL);
    CHECK(SSL_read(pair.server.ssl, record, 1) <= 0);
    ERR_clear_error();
    CHECK_EQ(SSL_read(pair.client.ssl, record, 1), 0);
    CHECK(strstr(ERR_reason_error_string(ERR_peek_last_error()), "alert bad record mac") != NULL);
    CHECK_REASON(SSL_R_SSLV3_ALERT_BAD_RECORD_MAC);
    CHECK(!SSL_SESSION_is_resumable(SSL_get_session(pair.client.ssl)));
    pair_free(&pair);
}

static void a_changed_record_header_is_refused(void)
{
    Pair pair = pair_with(NULL, "server");
    char record[100];
    int size;

    REQUIRE(connects(&pair) && SSL_write(pair.client.ssl, "x", 1) == 1);
    size = BIO_read(SSL_get_rbio(pair.server.ssl), record, sizeof(record));
    record[2] = 1;
    BIO_write(SSL_get_wbio(pair.client.ssl), record, size);
    CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, record, 1)), SSL_ERROR_SSL);
    pair_free(&pair);
}

/* The extensions come in a random order, so some of these hellos end in what looks like a ChangeCipherSpec. */
static void the_tail_of_a_flight_is_sent(void)
{
    SSL_CTX *client = client_context(NULL), *server = server_context(NULL);
    size_t length = 0;

    SSL_CTX_set_alpn_protos(client, (const unsigned char *)"\6\x14\3\3\0\1\1", 7);
    for (int i = 0; i < 80; i++) {
        Pair pair = pair_unjoined(client, server);
        char sink[4096];

        join(&pair, length ? length - 6 : 0);
        step(&pair.client);
        BIO_read(SSL_get_rbio(pair.server.ssl), sink, sizeof(sink));
        step(&pair.client);
        length = length ? length : BIO_number_written(SSL_get_wbio(pair.client.ssl));
        CHECK_EQ(BIO_number_written(SSL_get_wbio(pair.client.ssl)), length);
        pair_free(&pair);
    }
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

int main(void)
{
    EACH_VERSION(at_any_point_of_the_handshake);
    RUN(what_is_not_tls);
    EACH_VERSION(a_forged_record_ends_the_connection);
    RUN(a_changed_record_header_is_refused);
    RUN(the_tail_of_a_flight_is_sent);
    return finish();
}
