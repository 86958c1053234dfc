/* Records and messages that are out of place in a handshake, and what is left of a session after that. */
#include "support/tls.h"

enum { RECORD_HEADER = 5, MESSAGE_HEADER = 4 };
/* Places in a record that starts with a ServerHello. */
enum { VERSION = RECORD_HEADER + MESSAGE_HEADER, SESSION_ID = VERSION + 2 + SSL3_RANDOM_SIZE + 1 };

typedef struct {
    unsigned char bytes[8192];
    int size;
} Flight;

static const unsigned char CLOSE[] = { SSL3_RT_ALERT, 3, 3, 0, 2, SSL3_AL_WARNING, SSL_AD_CLOSE_NOTIFY };
static const unsigned char FATAL_CLOSE[] = { SSL3_RT_ALERT, 3, 3, 0, 2, SSL3_AL_FATAL, SSL_AD_CLOSE_NOTIFY };
static const unsigned char CANCEL[] = { SSL3_RT_ALERT, 3, 3, 0, 2, SSL3_AL_WARNING, SSL_AD_USER_CANCELLED };
static const unsigned char DATA[] = { SSL3_RT_APPLICATION_DATA, 3, 3, 0, 1, 'x' };

/* Takes what is on its way to `end`. */
static Flight intercept(End *end)
{
    Flight flight;

    REQUIRE((flight.size = BIO_read(SSL_get_rbio(end->ssl), flight.bytes, sizeof(flight.bytes))) > RECORD_HEADER);
    return flight;
}

static int first_record(const Flight *flight)
{
    return RECORD_HEADER + (flight->bytes[3] << 8 | flight->bytes[4]);
}

static int deliver(Pair *pair, End *end, const unsigned char *bytes, int size)
{
    End *other = end == &pair->client ? &pair->server : &pair->client;

    REQUIRE(BIO_write(SSL_get_wbio(other->ssl), bytes, size) == size);
    step(end);
    return end->error;
}

static Flight server_flight(Pair *pair)
{
    step(&pair->client);
    step(&pair->server);
    return intercept(&pair->client);
}

static Pair with_retry(void)
{
    Pair pair = pair_with(NULL, "server");

    REQUIRE(SSL_set1_groups_list(pair.client.ssl, "P-256:P-384") && SSL_set1_groups_list(pair.server.ssl, "P-384"));
    return pair;
}

static void a_server_with_keys_sends_no_alert_in_the_clear(void)
{
    const unsigned char *alerts[] = { CLOSE, CANCEL };

    for (size_t i = 0; i < COUNT(alerts); i++) {
        Pair pair = pair_with(NULL, "server");
        Flight flight = server_flight(&pair);

        CHECK_EQ(deliver(&pair, &pair.client, flight.bytes, first_record(&flight)), SSL_ERROR_WANT_READ);
        CHECK_EQ(deliver(&pair, &pair.client, alerts[i], sizeof(CLOSE)), SSL_ERROR_SSL);
        pair_free(&pair);
    }
}

static void not_every_close_notify_is_a_clean_end(void)
{
    char byte;
    Pair pair = pair_with(NULL, "server");

    CHECK_EQ(deliver(&pair, &pair.server, CLOSE, sizeof(CLOSE)), SSL_ERROR_SSL);
    step(&pair.client);
    CHECK_EQ(deliver(&pair, &pair.client, FATAL_CLOSE, sizeof(FATAL_CLOSE)), SSL_ERROR_SSL);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    step(&pair.client);
    CHECK_EQ(deliver(&pair, &pair.client, CLOSE, sizeof(CLOSE)), SSL_ERROR_ZERO_RETURN);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    REQUIRE(connects(&pair));
    REQUIRE(BIO_write(SSL_get_wbio(pair.client.ssl), CLOSE, sizeof(CLOSE)) == sizeof(CLOSE));
    CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, &byte, 1)), SSL_ERROR_SSL);
    pair_free(&pair);
}

static unsigned char *suite_in(Flight *flight)
{
    return flight->bytes + SESSION_ID + flight->bytes[SESSION_ID - 1];
}

static void a_server_hello_must_fit_the_client_hello(void)
{
    Pair pair = pair_with(NULL, "server");
    Flight flight = server_flight(&pair);

    row("another session ID");
    flight.bytes[SESSION_ID] ^= 1;
    CHECK_EQ(deliver(&pair, &pair.client, flight.bytes, first_record(&flight)), SSL_ERROR_SSL);
    pair_free(&pair);

    row("TLS 1.2 after a retry that names its suite");
    pair = pair_with(NULL, "server");
    REQUIRE(SSL_set_max_proto_version(pair.server.ssl, TLS1_2_VERSION));
    Flight older = server_flight(&pair);
    /* Its record may hold the rest of the flight too. */
    older.bytes[3] = 0, older.bytes[4] = MESSAGE_HEADER + older.bytes[VERSION - 1];
    pair_free(&pair);
    pair = with_retry();
    flight = server_flight(&pair);
    memcpy(suite_in(&flight), suite_in(&older), 2);
    deliver(&pair, &pair.client, flight.bytes, first_record(&flight));
    CHECK_EQ(deliver(&pair, &pair.client, older.bytes, first_record(&older)), SSL_ERROR_SSL);
    pair_free(&pair);
}

/* The callbacks have chosen by the first name. OpenSSL asks them again. */
static void a_second_hello_keeps_its_name(void)
{
    Pair pair = with_retry();
    int at = 0;

    REQUIRE(SSL_set_tlsext_host_name(pair.client.ssl, "www.example.com"));
    step(&pair.client);
    step(&pair.server);
    step(&pair.client);
    Flight flight = intercept(&pair.server);
    while (memcmp(flight.bytes + at, "www.example.com", 15) != 0)
        REQUIRE(++at < flight.size);
    flight.bytes[at] = 'x';
    CHECK_EQ(deliver(&pair, &pair.server, flight.bytes, flight.size), standalone() ? SSL_ERROR_SSL : SSL_ERROR_WANT_READ);
    pair_free(&pair);
}

/* A Certificate of TLS 1.3 in the clear, or one of TLS 1.2. */
static Flight certificate_of(SSL *ssl)
{
    Flight flight = { { SSL3_RT_HANDSHAKE, 3, 3, 0, 0, SSL3_MT_CERTIFICATE }, 0 };
    int is_tls13 = tls_version == TLS1_3_VERSION, list = RECORD_HEADER + MESSAGE_HEADER + is_tls13;
    unsigned char *place = flight.bytes + list + 6;
    int size = i2d_X509(SSL_get_certificate(ssl), &place), end = list + 6 + size + 2 * is_tls13;
    /* Where each length ends, and where what it counts does. */
    int lengths[][2] = { { RECORD_HEADER, end }, { VERSION, end }, { list + 3, end }, { list + 6, list + 6 + size } };

    for (size_t i = 0; i < COUNT(lengths); i++) {
        int at = lengths[i][0], length = lengths[i][1] - at;

        flight.bytes[at - 2] = (unsigned char)(length >> 8), flight.bytes[at - 1] = (unsigned char)length;
    }
    flight.size = end;
    return flight;
}

static int verdicts;

static int accept_all(int is_good, X509_STORE_CTX *context)
{
    (void)is_good, (void)context, verdicts++;
    return 1;
}

static void is_not_judged(Pair *pair, End *end, Flight certificate)
{
    verdicts = 0;
    SSL_set_verify(end->ssl, SSL_VERIFY_PEER, accept_all);
    CHECK_EQ(deliver(pair, end, certificate.bytes, certificate.size), SSL_ERROR_SSL);
    CHECK(verdicts == 0 && SSL_get0_peer_certificate(end->ssl) == NULL);
    pair_free(pair);
}

static void a_certificate_after_a_retry_is_not_judged(void)
{
    for (int at_client = 0; at_client <= 1; at_client++) {
        Pair pair = with_retry();

        SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
        step(&pair.client);
        step(&pair.server);
        if (at_client)
            step(&pair.client);
        is_not_judged(&pair, at_client ? &pair.client : &pair.server, certificate_of(pair.server.ssl));
    }
}

static void a_certificate_after_an_empty_one_is_not_judged(void)
{
    static const unsigned char empty[] = { SSL3_RT_HANDSHAKE, 3, 3, 0, 7, SSL3_MT_CERTIFICATE, 0, 0, 3, 0, 0, 0 };
    Pair pair = pair_with(NULL, "server");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    server_flight(&pair);
    CHECK_EQ(deliver(&pair, &pair.server, empty, sizeof(empty)), SSL_ERROR_WANT_READ);
    is_not_judged(&pair, &pair.server, certificate_of(pair.server.ssl));
}

/* Otherwise a client would offer a session that cannot work again and again. One that was declined is not to blame. */
static void a_failed_resumption_ends_its_session(void)
{
    for (int is_declined = 0; is_declined <= 1; is_declined++) {
        SSL_CTX *client = client_context(NULL), *server = server_context("server");

        SSL_CTX_set_options(server, SSL_OP_NO_TICKET);
        Pair first = pair_of(client, server), second = pair_of(client, server);
        REQUIRE(connects(&first) && SSL_CTX_sess_number(server) == 1);
        SSL_SESSION *session = SSL_get_session(first.client.ssl);

        if (is_declined)
            SSL_CTX_set_session_cache_mode(server, SSL_SESS_CACHE_SERVER | SSL_SESS_CACHE_NO_INTERNAL_LOOKUP);
        REQUIRE(SSL_set_session(second.client.ssl, session));
        Flight flight = server_flight(&second);
        CHECK_EQ(deliver(&second, &second.server, DATA, sizeof(DATA)), SSL_ERROR_SSL);
        intercept(&second.client);
        CHECK_EQ(deliver(&second, &second.client, flight.bytes, first_record(&flight)), SSL_ERROR_WANT_READ);
        CHECK_EQ(deliver(&second, &second.client, DATA, sizeof(DATA)), SSL_ERROR_SSL);

        CHECK_EQ(SSL_SESSION_is_resumable(session), is_declined);
        CHECK_EQ(SSL_CTX_sess_number(server), is_declined);
        pair_free(&first);
        pair_free(&second);
        SSL_CTX_free(client);
        SSL_CTX_free(server);
    }
}

int main(void)
{
    RUN(a_server_with_keys_sends_no_alert_in_the_clear);
    EACH_VERSION(not_every_close_notify_is_a_clean_end);
    RUN(a_server_hello_must_fit_the_client_hello);
    RUN(a_second_hello_keeps_its_name);
    RUN(a_certificate_after_a_retry_is_not_judged);
    tls_version = TLS1_2_VERSION;
    RUN(a_certificate_after_an_empty_one_is_not_judged);
    RUN(a_failed_resumption_ends_its_session);
    return finish();
}
