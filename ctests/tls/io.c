/* Reading, writing and shutting down, as event loops rely on them. */
#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/tls.h"

enum { RECORD = 16384, LARGE = 100000 };

static unsigned char sent[LARGE], received[LARGE];

static Pair connected(void)
{
    Pair pair = pair_with(NULL, "server");

    REQUIRE(connects(&pair));
    return pair;
}

/* Gives the pair a socket pair, whose descriptors it will close. */
static Pair over_sockets(int flags)
{
    Pair pair = pair_with(NULL, "server");
    int fds[2];

    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | flags, 0, fds) == 0);
    CHECK_EQ(SSL_get_fd(pair.client.ssl), -1);
    CHECK(SSL_set_fd(pair.client.ssl, fds[0]) && SSL_set_rfd(pair.server.ssl, fds[1]) && SSL_set_wfd(pair.server.ssl, fds[1]));
    CHECK(SSL_get_fd(pair.client.ssl) == fds[0] && SSL_get_wfd(pair.server.ssl) == fds[1]);
    CHECK(SSL_get_rbio(pair.server.ssl) == SSL_get_wbio(pair.server.ssl));
    CHECK(BIO_set_close(SSL_get_rbio(pair.client.ssl), BIO_CLOSE) && BIO_set_close(SSL_get_rbio(pair.server.ssl), BIO_CLOSE));
    return pair;
}

static void a_record_at_a_time(void)
{
    Pair pair = over_sockets(SOCK_NONBLOCK);
    SSL *server = pair.server.ssl;
    struct pollfd waiting = { SSL_get_fd(server), POLLIN, 0 };
    char text[16] = "";
    size_t count = 9;

    REQUIRE(connects(&pair));
    CHECK_EQ(note(&pair.server, SSL_read(server, text, 1)), SSL_ERROR_WANT_READ);
    CHECK(errno == EAGAIN && SSL_want_read(server) && BIO_should_read(SSL_get_rbio(server)));
    CHECK_EQ(SSL_write(pair.client.ssl, "first", 5), 5);
    CHECK(SSL_write_ex(pair.client.ssl, "second", 6, &count) == 1 && count == 6);
    CHECK(SSL_write_ex(pair.client.ssl, "", 0, &count) == 1 && count == 0);
    CHECK_EQ(SSL_pending(server), 0);
    CHECK(SSL_peek_ex(server, text, 2, &count) == 1 && count == 2);
    CHECK(SSL_pending(server) == 5 && SSL_has_pending(server));
    CHECK_EQ(SSL_read(server, text, 2), 2);
    CHECK_EQ(SSL_read(server, text + 2, 10), 3);
    CHECK_STR(text, "first");
    /* The next record is still in the socket, where it wakes a loop. */
    CHECK(SSL_pending(server) == 0 && !SSL_has_pending(server) && poll(&waiting, 1, 0) == 1);
    CHECK(SSL_read_ex(server, text, 10, &count) == 1 && count == 6 && SSL_want_nothing(server));
    CHECK_EQ(SSL_read(server, text, -1), -1);
    CHECK_REASON(SSL_R_BAD_LENGTH);
    pair_free(&pair);
}

static void through_a_narrow_pipe(void)
{
    for (int partial = 0; partial <= 1; partial++) {
        Pair pair = pair_with(NULL, "server");
        int written = 0, read = 0, stops = 0, result;

        join(&pair, 100);
        REQUIRE(connects(&pair));
        SSL_set_mode(pair.client.ssl, partial ? SSL_MODE_ENABLE_PARTIAL_WRITE : 0);
        while (read < LARGE) {
            if (written < LARGE && (result = SSL_write(pair.client.ssl, sent + written, LARGE - written)) > 0) {
                CHECK(partial || result == LARGE);
                written += result;
            } else if (written < LARGE) {
                REQUIRE(note(&pair.client, result) == SSL_ERROR_WANT_WRITE);
                stops++;
            }
            if ((result = SSL_read(pair.server.ssl, received + read, LARGE - read)) > 0)
                read += result;
            else
                REQUIRE(note(&pair.server, result) == SSL_ERROR_WANT_READ);
        }
        CHECK(stops > 900 && written == LARGE && memcmp(sent, received, LARGE) == 0);
        pair_free(&pair);
    }
}

static void a_retry_must_repeat_the_write(void)
{
    enum { MOVED, MOVED_BY_LEAVE, SHORTER };

    for (int how = MOVED; how <= SHORTER; how++) {
        Pair pair = connected();

        CHECK_EQ(SSL_write(pair.client.ssl, sent, RECORD), RECORD);
        CHECK_EQ(note(&pair.client, SSL_write(pair.client.ssl, sent, 5000)), SSL_ERROR_WANT_WRITE);
        CHECK_EQ(SSL_read(pair.server.ssl, received, LARGE), RECORD);
        memcpy(received, sent, 5000);
        SSL_set_mode(pair.client.ssl, how == MOVED_BY_LEAVE ? SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER : 0);
        note(&pair.client, how == SHORTER ? SSL_write(pair.client.ssl, sent, 10) : SSL_write(pair.client.ssl, received, 5000));
        CHECK_EQ(pair.client.error, how == MOVED_BY_LEAVE ? SSL_ERROR_NONE : SSL_ERROR_SSL);
        if (how == MOVED)
            CHECK_EQ(pair.client.reason, SSL_R_BAD_WRITE_RETRY);
        pair_free(&pair);
    }
}

static void an_orderly_end(void)
{
    Pair pair = connected();
    SSL *client = pair.client.ssl, *server = pair.server.ssl;
    char byte;

    CHECK_EQ(SSL_shutdown(client), 0);
    CHECK_EQ(SSL_get_shutdown(client), SSL_SENT_SHUTDOWN);
    CHECK_EQ(SSL_write(client, "x", 1), -1);
    CHECK_REASON(SSL_R_PROTOCOL_IS_SHUTDOWN);
    CHECK_EQ(note(&pair.client, SSL_shutdown(client)), SSL_ERROR_WANT_READ);
    for (int again = 0; again < 2; again++) {
        CHECK_EQ(SSL_read(server, &byte, 1), 0);
        CHECK_EQ(note(&pair.server, 0), SSL_ERROR_ZERO_RETURN);
    }
    CHECK_EQ(SSL_get_shutdown(server), SSL_RECEIVED_SHUTDOWN);
    CHECK(carries(server, client));
    CHECK_EQ(SSL_shutdown(server), 1);
    CHECK_EQ(SSL_shutdown(client), 1);
    CHECK_EQ(SSL_shutdown(client), 1);
    pair_free(&pair);
}

static void other_ends(void)
{
    Pair pair = pair_with(NULL, "server");
    char byte;

    CHECK_EQ(SSL_shutdown(pair.client.ssl), -1);
    CHECK_REASON(SSL_R_SHUTDOWN_WHILE_IN_INIT);
    REQUIRE(connects(&pair));
    SSL_set_quiet_shutdown(pair.client.ssl, 1);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 1);
    CHECK_EQ(BIO_ctrl_pending(SSL_get_rbio(pair.server.ssl)), 0);
    pair_free(&pair);

    row("data where close_notify is due");
    pair = connected();
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 0);
    CHECK_EQ(SSL_write(pair.server.ssl, "x", 1), 1);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), -1);
    CHECK_REASON(SSL_R_APPLICATION_DATA_AFTER_CLOSE_NOTIFY);
    pair_free(&pair);

    row("a close_notify that has to wait");
    pair = pair_with(NULL, "server");
    join(&pair, 15);
    REQUIRE(handshake(&pair));
    CHECK_EQ(note(&pair.client, SSL_shutdown(pair.client.ssl)), SSL_ERROR_WANT_WRITE);
    for (int turn = 0; turn < 3 && note(&pair.server, SSL_read(pair.server.ssl, &byte, 1)) == SSL_ERROR_WANT_READ; turn++)
        CHECK(SSL_shutdown(pair.client.ssl) <= 0);
    CHECK_EQ(pair.server.error, SSL_ERROR_ZERO_RETURN);
    pair_free(&pair);
}

static void a_peer_that_vanishes(void)
{
    for (int ignore = 0; ignore <= 1; ignore++) {
        Pair pair = over_sockets(SOCK_NONBLOCK);
        char byte;

        REQUIRE(connects(&pair));
        SSL_set_options(pair.server.ssl, ignore ? SSL_OP_IGNORE_UNEXPECTED_EOF : 0);
        shutdown(SSL_get_fd(pair.client.ssl), SHUT_RDWR);
        CHECK_EQ(SSL_read(pair.server.ssl, &byte, 1), 0);
        CHECK_EQ(note(&pair.server, 0), ignore ? SSL_ERROR_ZERO_RETURN : SSL_ERROR_SSL);
        CHECK_EQ(pair.server.reason, ignore ? 0 : SSL_R_UNEXPECTED_EOF_WHILE_READING);
        CHECK_EQ(SSL_read(pair.server.ssl, &byte, 1), ignore ? 0 : -1);
        ERR_clear_error();
        CHECK_EQ(SSL_write(pair.client.ssl, "x", 1), -1);
        CHECK_EQ(errno, EPIPE);
        CHECK_EQ(note(&pair.client, -1), SSL_ERROR_SYSCALL);
        pair_free(&pair);
    }
}

static void *echo(void *argument)
{
    SSL *ssl = (SSL *)argument;
    char piece[4096];
    int count;

    while ((count = SSL_read(ssl, piece, sizeof(piece))) > 0)
        CHECK_EQ(SSL_write(ssl, piece, count), count);
    CHECK_EQ(SSL_get_error(ssl, count), SSL_ERROR_ZERO_RETURN);
    CHECK_EQ(SSL_shutdown(ssl), 1);
    return NULL;
}

/* Neither end calls for the handshake: the first read and write do it. */
static void blocking(void)
{
    Pair pair = over_sockets(0);
    pthread_t thread;
    int read = 0, count = 1;

    REQUIRE(pthread_create(&thread, NULL, echo, pair.server.ssl) == 0);
    CHECK_EQ(SSL_write(pair.client.ssl, sent, 40000), 40000);
    for (; read < 40000 && count > 0; read += count)
        count = SSL_read(pair.client.ssl, received + read, LARGE - read);
    CHECK(read == 40000 && memcmp(sent, received, 40000) == 0);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 0);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 1);
    pthread_join(thread, NULL);
    pair_free(&pair);
}

/* The handshake makes the TCP connection. */
static void over_a_connect_bio(void)
{
    Pair pair = pair_with(NULL, "server");
    struct sockaddr_in address;
    socklen_t size = sizeof(address);
    int listener = socket(AF_INET, SOCK_STREAM, 0), turns = 0;
    char target[32];
    BIO *near, *far;

    memset(&address, 0, size);
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    REQUIRE(bind(listener, (struct sockaddr *)&address, size) == 0 && listen(listener, 1) == 0);
    REQUIRE(getsockname(listener, (struct sockaddr *)&address, &size) == 0);
    snprintf(target, sizeof(target), "127.0.0.1:%d", ntohs(address.sin_port));
    near = BIO_new_connect(target);
    BIO_set_nbio(near, 1);
    SSL_set_bio(pair.client.ssl, near, near);
    while (note(&pair.client, SSL_connect(pair.client.ssl)) == SSL_ERROR_WANT_CONNECT && turns++ < 1000)
        usleep(1000);
    REQUIRE(pair.client.error == SSL_ERROR_WANT_READ);
    far = BIO_new_socket(accept4(listener, NULL, NULL, SOCK_NONBLOCK), BIO_CLOSE);
    SSL_set_bio(pair.server.ssl, far, far);
    while (!handshake(&pair) && turns++ < 5000)
        usleep(1000);
    CHECK(SSL_is_init_finished(pair.client.ssl) && SSL_is_init_finished(pair.server.ssl));
    close(listener);
    pair_free(&pair);
}

static void over_memory(void)
{
    Pair pair = pair_with(NULL, "server");
    BIO *up = BIO_new(BIO_s_mem()), *down = BIO_new(BIO_s_mem());

    CHECK(BIO_up_ref(up) && BIO_up_ref(down));
    SSL_set_bio(pair.client.ssl, down, up);
    SSL_set_bio(pair.client.ssl, down, up);
    SSL_set0_rbio(pair.server.ssl, up);
    SSL_set0_wbio(pair.server.ssl, down);
    CHECK(connects(&pair));
    CHECK_EQ(SSL_write(pair.client.ssl, sent, LARGE), LARGE);
    CHECK_EQ(SSL_read(pair.server.ssl, received, LARGE), RECORD);
    SSL_set_mode(pair.client.ssl, SSL_MODE_ENABLE_PARTIAL_WRITE);
    CHECK_EQ(SSL_write(pair.client.ssl, sent, LARGE), RECORD);
    pair_free(&pair);
}

static void misuse(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *ssl = SSL_new(context);
    char byte;

    CHECK(SSL_CTX_new(NULL) == NULL && SSL_new(NULL) == NULL);
    CHECK_REASON(SSL_R_NULL_SSL_CTX);
    CHECK_EQ(SSL_do_handshake(ssl), -1);
    CHECK_REASON(SSL_R_CONNECTION_TYPE_NOT_SET);
    CHECK_EQ(SSL_read(ssl, &byte, 1), -1);
    CHECK_REASON(SSL_R_UNINITIALIZED);
    CHECK_EQ(SSL_accept(ssl), 0);
    CHECK_EQ(SSL_get_error(ssl, 0), SSL_ERROR_SSL);
    CHECK_REASON(ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED);
    CHECK_EQ(SSL_ctrl(ssl, 9999, 0, NULL), 0);
    ERR_clear_error();
    SSL_free(ssl);
    SSL_CTX_free(context);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    for (int i = 0; i < LARGE; i++)
        sent[i] = (unsigned char)(i % 251);
    EACH_VERSION(a_record_at_a_time);
    EACH_VERSION(through_a_narrow_pipe);
    EACH_VERSION(a_retry_must_repeat_the_write);
    EACH_VERSION(an_orderly_end);
    EACH_VERSION(other_ends);
    EACH_VERSION(a_peer_that_vanishes);
    EACH_VERSION(blocking);
    EACH_VERSION(over_a_connect_bio);
    EACH_VERSION(over_memory);
    RUN(misuse);
    return finish();
}
