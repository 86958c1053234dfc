/* TLS as a filter in a chain of BIOs, and over a method of the application's own. */
#include <pthread.h>
#include <signal.h>

#include "support/loopback.h"
#include "support/tls.h"

static int shake(BIO *client, BIO *server)
{
    for (int round = 0; round < 200; round++) {
        long first = BIO_do_handshake(client), second = BIO_do_handshake(server);

        if (first == 1 && second == 1)
            return 1;
        if ((first != 1 && !BIO_should_retry(client)) || (second != 1 && !BIO_should_retry(server)))
            break;
    }
    return 0;
}

static void over_a_pair(void)
{
    SSL_CTX *client_settings = client_context(NULL), *server_settings = server_context("server");
    BIO *near, *far, *client = BIO_new_ssl(client_settings, 1), *server = BIO_new(BIO_f_ssl());
    SSL *ssl = SSL_new(server_settings), *found = NULL;
    static char large[30000], copy[sizeof(large)];
    char line[16];
    int sent = 0, received = 0, count;

    /* One side pushes its transport, and the other brings it along in the connection. */
    REQUIRE(BIO_new_bio_pair(&near, 500, &far, 0));
    CHECK(BIO_get_ssl(server, &found) == 0 && !BIO_get_init(server));
    SSL_set_bio(ssl, far, far);
    CHECK(BIO_set_ssl(server, ssl, BIO_CLOSE) && BIO_set_ssl_mode(server, 0) && BIO_next(server) == far);
    client = BIO_push(BIO_new(BIO_f_buffer()), BIO_push(client, near));
    CHECK(BIO_get_ssl(client, &found) == 1 && SSL_get_rbio(found) == near && SSL_get_wbio(found) == near);
    REQUIRE(shake(client, server));
    CHECK(SSL_version(found) == tls_version && SSL_get_verify_result(found) == X509_V_OK);

    CHECK(BIO_read(server, line, 1) == -1 && BIO_should_read(server));
    CHECK(BIO_puts(server, "one\ntwo\n") == 8 && BIO_gets(client, line, sizeof(line)) == 4 && BIO_pending(client) == 4);
    CHECK_STR(line, "one\n");
    CHECK_EQ(BIO_read(client, line, 4), 4);

    /* The buffer must retry each write to the connection with the same bytes. */
    for (size_t i = 0; i < sizeof(large); i++)
        large[i] = (char)(i % 251);
    for (int round = 0; round < 1000 && received < (int)sizeof(large); round++) {
        if (sent < (int)sizeof(large))
            sent += (count = BIO_write(client, large + sent, sizeof(large) - sent)) > 0 ? count : 0;
        else
            count = BIO_flush(client);
        REQUIRE(count > 0 || BIO_should_write(client));
        received += (count = BIO_read(server, copy + received, sizeof(copy) - received)) > 0 ? count : 0;
    }
    CHECK(memcmp(large, copy, sizeof(large)) == 0);

    BIO_ssl_shutdown(client);
    CHECK(BIO_read(server, line, 1) == 0 && !BIO_should_retry(server) && ERR_peek_error() == 0);
    BIO_free_all(server);
    BIO_free_all(client);
    ERR_clear_error();
    SSL_CTX_free(client_settings);
    SSL_CTX_free(server_settings);
}

static void *answer(void *listener)
{
    SSL_CTX *context = server_context("server");
    BIO *bio = BIO_push(BIO_new_ssl(context, 0), BIO_new_socket(accept(((Listener *)listener)->fd, NULL, NULL), BIO_CLOSE));
    char byte;

    if (BIO_puts(bio, "hello\n") > 0)
        BIO_read(bio, &byte, 1);
    BIO_free_all(bio);
    SSL_CTX_free(context);
    ERR_clear_error();
    return NULL;
}

static void connecting_to(const char *name, int is_right)
{
    Listener listener = listen_on_loopback();
    SSL_CTX *context = client_context(NULL);
    BIO *bio = BIO_new_buffer_ssl_connect(context);
    SSL *ssl = NULL;
    pthread_t server;
    char line[16] = "";

    REQUIRE(pthread_create(&server, NULL, answer, &listener) == 0);
    CHECK(BIO_get_ssl(bio, &ssl) && SSL_set1_host(ssl, name) && BIO_set_conn_hostname(bio, listener.target));
    CHECK_EQ(BIO_do_connect(bio) == 1, is_right);
    CHECK(BIO_get_fd(bio, NULL) >= 0 && SSL_get_fd(ssl) == BIO_get_fd(bio, NULL));
    CHECK_EQ(BIO_gets(bio, line, sizeof(line)) > 0, is_right);
    CHECK_STR(line, is_right ? "hello\n" : "");
    CHECK_EQ(SSL_get_verify_result(ssl), is_right ? X509_V_OK : X509_V_ERR_HOSTNAME_MISMATCH);
    BIO_free_all(bio);
    pthread_join(server, NULL);
    ERR_clear_error();
    SSL_CTX_free(context);
    close(listener.fd);
}

static void connecting(void)
{
    connecting_to("www.example.com", 1);
    connecting_to("wrong.example.org", 0);
}

/* A filter that passes a few bytes at a time, and asks its connection questions meanwhile. */
static int trickle(BIO *bio, int result)
{
    SSL *ssl = (SSL *)BIO_get_data(bio);

    CHECK(SSL_get_rbio(ssl) == bio && SSL_get_verify_mode(ssl) == SSL_VERIFY_PEER && SSL_get_version(ssl) != NULL);
    BIO_clear_retry_flags(bio);
    BIO_copy_next_retry(bio);
    return result;
}

static int read_some(BIO *bio, char *out, int size)
{
    return trickle(bio, BIO_read(BIO_next(bio), out, size < 100 ? size : 100));
}

static int write_some(BIO *bio, const char *data, int size)
{
    return trickle(bio, BIO_write(BIO_next(bio), data, size < 100 ? size : 100));
}

static long control_some(BIO *bio, int command, long number, void *pointer)
{
    /* Like PostgreSQL's, it never says that the stream has ended. */
    return command == BIO_CTRL_EOF ? 0 : BIO_ctrl(BIO_next(bio), command, number, pointer);
}

static void over_an_own_method(void)
{
    BIO_METHOD *method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_FILTER, "trickle");
    SSL_CTX *client = client_context(NULL), *server = server_context("server");
    Pair pair = pair_unjoined(client, server);
    BIO *near, *far, *own;
    char byte;

    REQUIRE(BIO_meth_set_read(method, read_some) && BIO_meth_set_write(method, write_some) && BIO_meth_set_ctrl(method, control_some));
    REQUIRE(BIO_new_bio_pair(&near, 0, &far, 0) && (own = BIO_new(method)));
    BIO_set_data(own, pair.client.ssl);
    BIO_push(own, near);
    SSL_set_bio(pair.client.ssl, own, own);
    SSL_set_bio(pair.server.ssl, far, far);
    CHECK(connects(&pair));
    CHECK_EQ(note(&pair.client, SSL_read(pair.client.ssl, &byte, 1)), SSL_ERROR_WANT_READ);
    CHECK(BIO_shutdown_wr(far));
    CHECK_EQ(note(&pair.client, SSL_read(pair.client.ssl, &byte, 1)), SSL_ERROR_SYSCALL);
    /* This frees the whole chain, as the memory checkers confirm. */
    pair_free(&pair);
    SSL_CTX_free(client);
    SSL_CTX_free(server);
    BIO_meth_free(method);
}

/* The handshake is flushed through a buffer, and data waits for the application's flush. */
static void over_a_buffer(void)
{
    Pair pair = pair_with(NULL, "server");
    BIO *transport = SSL_get_wbio(pair.client.ssl), *buffer = BIO_new(BIO_f_buffer());
    char text[4];

    BIO_up_ref(transport);
    SSL_set0_wbio(pair.client.ssl, BIO_push(buffer, transport));
    CHECK(handshake(&pair) && SSL_write(pair.client.ssl, "late", 4) == 4);
    CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, text, 4)), SSL_ERROR_WANT_READ);
    CHECK(BIO_flush(buffer) == 1 && SSL_read(pair.server.ssl, text, 4) == 4);
    pair_free(&pair);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    each_version("over a pair", over_a_pair);
    each_version("connecting", connecting);
    each_version("over an own method", over_an_own_method);
    each_version("over a buffer", over_a_buffer);
    return finish();
}
