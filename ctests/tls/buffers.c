/* What event loops rely on: read-ahead, the shutdown flags, and what is left in a buffer. */
#include "support/tls.h"

/* The tickets come first, and the data behind them must not be left in the transport. */
static void read_ahead_drains_the_transport(void)
{
    for (int reads_ahead = 0; reads_ahead <= 1; reads_ahead++) {
        Pair pair = pair_with(NULL, "server");
        char text[8];

        SSL_set_read_ahead(pair.client.ssl, reads_ahead);
        SSL_clear_mode(pair.client.ssl, SSL_MODE_AUTO_RETRY);
        for (int flight = 0; flight < 2; flight++)
            step(&pair.client), step(&pair.server);
        CHECK(SSL_write(pair.server.ssl, "one", 3) == 3 && SSL_write(pair.server.ssl, "two", 3) == 3);
        CHECK_EQ(SSL_read(pair.client.ssl, text, sizeof(text)), reads_ahead ? 3 : -1);
        CHECK_EQ(BIO_ctrl_pending(SSL_get_rbio(pair.client.ssl)) == 0, reads_ahead);
        CHECK_EQ(SSL_has_pending(pair.client.ssl), reads_ahead);
        CHECK_EQ(SSL_pending(pair.client.ssl), 0);
        pair_free(&pair);
    }
}

/* Records of every size, cut at odd places by a small transport, with the buffers given up in between. */
static void read_ahead_keeps_the_stream_whole(void)
{
    static unsigned char sent[100000], got[sizeof(sent)];
    Pair pair = pair_with(NULL, "server");
    size_t written = 0, count = 0;

    for (size_t i = 0; i < sizeof(sent); i++)
        sent[i] = (unsigned char)(i * 7 + i / 251);
    join(&pair, 7001);
    SSL_set_read_ahead(pair.server.ssl, 1);
    SSL_set_mode(pair.server.ssl, SSL_MODE_RELEASE_BUFFERS);
    REQUIRE(connects(&pair));
    for (int turn = 0; turn < 2000 && count < sizeof(sent); turn++) {
        size_t size = written % 9973 + 1, moved = 0;

        if (written < sizeof(sent))
            SSL_write_ex(pair.client.ssl, sent + written, size < sizeof(sent) - written ? size : sizeof(sent) - written, &moved);
        written += moved;
        if (turn % 3 != 0 && SSL_read_ex(pair.server.ssl, got + count, sizeof(got) - count < 3000 ? sizeof(got) - count : 3000, &moved))
            count += moved;
    }
    CHECK(count == sizeof(sent) && memcmp(sent, got, count) == 0);
    pair_free(&pair);
}

static void the_shutdown_flags_are_obeyed(void)
{
    static char data[40000];

    for (int way = 0; way < 8; way++) {
        int flags = way & 3, is_writing = way & 4;
        Pair pair = pair_with(NULL, "server");
        size_t before;

        if (is_writing && !(flags & SSL_SENT_SHUTDOWN)) {
            pair_free(&pair);
            continue;
        }
        REQUIRE(connects(&pair));
        CHECK(!is_writing || SSL_write(pair.server.ssl, data, sizeof(data)) == -1);
        CHECK(!is_writing || SSL_read(pair.client.ssl, data, sizeof(data)) > 0);
        before = BIO_number_written(SSL_get_wbio(pair.server.ssl));
        SSL_set_shutdown(pair.server.ssl, flags);
        CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, data, 1)),
                 flags & SSL_RECEIVED_SHUTDOWN ? SSL_ERROR_ZERO_RETURN : SSL_ERROR_WANT_READ);
        CHECK_EQ(SSL_shutdown(pair.server.ssl), flags & SSL_RECEIVED_SHUTDOWN ? 1 : flags ? -1 : 0);
        CHECK_EQ(BIO_number_written(SSL_get_wbio(pair.server.ssl)) == before, flags & SSL_SENT_SHUTDOWN);
        pair_free(&pair);
    }
}

static void the_shutdown_flags_are_obeyed_in_the_handshake(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_set_shutdown(pair.client.ssl, SSL_SENT_SHUTDOWN | SSL_RECEIVED_SHUTDOWN);
    step(&pair.client);
    CHECK_EQ(SSL_get_shutdown(pair.client.ssl), 0);
    step(&pair.server);
    SSL_set_shutdown(pair.client.ssl, SSL_RECEIVED_SHUTDOWN);
    step(&pair.client);
    CHECK_EQ(pair.client.error, SSL_ERROR_ZERO_RETURN);
    pair_free(&pair);
}

/* A record is decrypted where the BIO has put it, so this shows where the plaintext was. */
static char *last_read;
static int last_size;

static int read_and_remember(BIO *bio, char *out, int size)
{
    return last_size = BIO_read((BIO *)BIO_get_data(bio), last_read = out, size);
}

static long pass_control(BIO *bio, int command, long number, void *pointer)
{
    return BIO_ctrl((BIO *)BIO_get_data(bio), command, number, pointer);
}

static void plaintext_is_cleansed_on_request(void)
{
    static const char secret[] = "the password is in the second drawer, under the socks";
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "remembering");

    CHECK(BIO_meth_set_read(method, read_and_remember) && BIO_meth_set_ctrl(method, pass_control));
    for (int cleanses = 0; cleanses <= 1; cleanses++) {
        Pair pair = pair_with(NULL, "server");
        BIO *bio = BIO_new(method);
        char text[sizeof(secret)];

        REQUIRE(connects(&pair));
        SSL_set_options(pair.server.ssl, cleanses ? SSL_OP_CLEANSE_PLAINTEXT : 0);
        BIO_set_data(bio, SSL_get_wbio(pair.server.ssl));
        BIO_set_init(bio, 1);
        SSL_set0_rbio(pair.server.ssl, bio);
        CHECK(SSL_write(pair.client.ssl, secret, sizeof(secret)) > 0 && SSL_read(pair.server.ssl, text, 20) == 20);
        CHECK_EQ(memmem(last_read, last_size, "password", 8) == NULL, cleanses);
        CHECK_EQ(SSL_read(pair.server.ssl, text, sizeof(text)), sizeof(secret) - 20);
        CHECK_EQ(memmem(last_read, last_size, "socks", 5) == NULL, cleanses);
        pair_free(&pair);
    }
    BIO_meth_free(method);
}

int main(void)
{
    RUN(read_ahead_drains_the_transport);
    EACH_VERSION(read_ahead_keeps_the_stream_whole);
    EACH_VERSION(the_shutdown_flags_are_obeyed);
    EACH_VERSION(the_shutdown_flags_are_obeyed_in_the_handshake);
    EACH_VERSION(plaintext_is_cleansed_on_request);
    return finish();
}
