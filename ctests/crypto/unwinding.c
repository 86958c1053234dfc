/* A thread that is cancelled in a blocking call, or exits in a callback, leaves its object usable. */
#include <openssl/ocsp.h>
#include <pthread.h>

#include "support/loopback.h"

static BIO *bio;
static OPENSSL_STACK *stack;
static OCSP_REQ_CTX *exchange;
static char text[64];
static int must_exit;

static void *call(void *action)
{
    /* The cancellation waits, and strikes at the first call that could block. */
    if (!must_exit)
        pthread_cancel(pthread_self());
    (*(void (**)(void))action)();
    return NULL;
}

static void interrupt(const char *name, void (*action)(void), int exits)
{
    pthread_t thread;
    void *result = NULL;

    check_row = name;
    must_exit = exits;
    REQUIRE(pthread_create(&thread, NULL, call, &action) == 0 && pthread_join(thread, &result) == 0);
    CHECK(result == (exits ? (void *)&must_exit : PTHREAD_CANCELED));
    must_exit = 0;
}

static void do_read(void) { BIO_read(bio, text, 4); }
static void do_write(void) { BIO_write(bio, "lost", 4); }
static void do_gets(void) { BIO_gets(bio, text, sizeof(text)); }
static void do_flush(void) { (void)BIO_flush(bio); }
static void do_wait(void) { BIO_wait(bio, time(NULL) + 60, 60000); }
static void do_connect(void) { BIO_do_connect(bio); }
static void do_exchange(void) { OSSL_HTTP_REQ_CTX_nbio(exchange); }

static void sockets(void)
{
    int fds[2];

    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, fds) == 0);
    bio = BIO_new_socket(fds[0], BIO_CLOSE);
    interrupt("socket read", do_read, 0);
    interrupt("socket write", do_write, 0);
    interrupt("socket wait", do_wait, 0);
    CHECK(write(fds[1], "ping", 4) == 4 && BIO_read(bio, text, 4) == 4);

    bio = BIO_push(BIO_new(BIO_f_buffer()), bio);
    CHECK_EQ(BIO_puts(bio, "kept"), 4);
    interrupt("buffered flush", do_flush, 0);
    interrupt("buffered line", do_gets, 0);
    CHECK(BIO_flush(bio) == 1 && read(fds[1], text, sizeof(text)) == 4 && memcmp(text, "kept", 4) == 0);
    CHECK(write(fds[1], "line\n", 5) == 5 && BIO_gets(bio, text, sizeof(text)) == 5);

    OCSP_REQUEST *request = OCSP_REQUEST_new();
    exchange = OCSP_sendreq_new(BIO_next(bio), "/", request, 0);
    interrupt("OCSP", do_exchange, 0);
    OCSP_REQ_CTX_free(exchange);
    OCSP_REQUEST_free(request);
    BIO_free_all(bio);
    close(fds[1]);

    bio = BIO_new(BIO_s_mem());
    interrupt("nap", do_wait, 0);
    BIO_free(bio);
}

static void connecting(void)
{
    Listener listener = listen_on_loopback();

    bio = BIO_new_connect(listener.target);
    interrupt("connect", do_connect, 0);
    CHECK(BIO_reset(bio) == 0 && BIO_do_connect(bio) == 1);
    BIO_free(bio);
    close(listener.fd);
}

/* The stream's lock must be given back, or the last read would hang. */
static void streams(void)
{
    int fds[2];

    REQUIRE(pipe(fds) == 0);
    bio = BIO_new_fp(fdopen(fds[0], "r"), BIO_CLOSE);
    interrupt("stream read", do_read, 0);
    interrupt("stream line", do_gets, 0);
    CHECK(write(fds[1], "line\n", 5) == 5 && BIO_gets(bio, text, sizeof(text)) == 5);
    BIO_free(bio);
    close(fds[1]);
}

static int leave(void)
{
    if (must_exit)
        pthread_exit(&must_exit);
    return 1;
}

static int compare(const void *left, const void *right)
{
    return leave() * strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void free_item(void *item) { (void)item, leave(); }
static int print_line(const char *line, size_t size, void *argument) { return (void)line, (void)size, (void)argument, leave(); }
static int write_nowhere(BIO *sink, const char *data, int size) { return (void)sink, (void)data, leave() * size; }
static long control_nothing(BIO *sink, int command, long number, void *pointer) { return (void)sink, (void)command, (void)number, (void)pointer, 1; }

static void do_sort(void) { OPENSSL_sk_sort(stack); }
static void do_pop_free(void) { OPENSSL_sk_pop_free(stack, free_item); }
static void do_printf(void) { BIO_printf(bio, "%d", 1); }

static void do_print_errors(void)
{
    ERR_raise(ERR_LIB_USER, 1);
    ERR_print_errors_cb(print_line, NULL);
}

static void callbacks(void)
{
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK | BIO_get_new_index(), "leaving");

    stack = OPENSSL_sk_new(compare);
    CHECK(OPENSSL_sk_push(stack, "c") && OPENSSL_sk_push(stack, "a") && OPENSSL_sk_push(stack, "b"));
    interrupt("comparison", do_sort, 1);
    CHECK(OPENSSL_sk_num(stack) == 3 && !OPENSSL_sk_is_sorted(stack) && OPENSSL_sk_find(stack, "c") == 2);
    interrupt("freeing items", do_pop_free, 1);
    CHECK_EQ(OPENSSL_sk_num(stack), 3);
    OPENSSL_sk_free(stack);
    interrupt("printing errors", do_print_errors, 1);

    REQUIRE(BIO_meth_set_write(method, write_nowhere) && BIO_meth_set_ctrl(method, control_nothing) && (bio = BIO_new(method)));
    interrupt("own method", do_printf, 1);
    bio = BIO_push(BIO_new(BIO_f_buffer()), bio);
    CHECK_EQ(BIO_puts(bio, "kept"), 4);
    interrupt("own method under a filter", do_flush, 1);
    CHECK(BIO_wpending(bio) == 4 && BIO_flush(bio) == 1 && BIO_number_written(BIO_next(bio)) == 4);
    BIO_free_all(bio);
    BIO_meth_free(method);
}

int main(void)
{
    /* OpenSSL sets itself up at first use, and must not be cancelled while it does. */
    OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG | OPENSSL_INIT_LOAD_CRYPTO_STRINGS, NULL);
    sockets();
    connecting();
    streams();
    callbacks();
    return finish();
}
