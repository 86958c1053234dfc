/* BIO methods of the application's own, and the callback that watches any BIO. */
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <openssl/ssl.h>

#include "support/check.h"

static int created, destroyed, may_create = 1, data_freed;

/* A method that keeps its bytes in a memory BIO, and so comes back into the library each time. */
static int create(BIO *bio)
{
    if (!may_create)
        return 0;
    created++;
    BIO_set_data(bio, BIO_new(BIO_s_mem()));
    BIO_set_init(bio, 1);
    return 1;
}

static BIO *inner(BIO *bio)
{
    return (BIO *)BIO_get_data(bio);
}

static int destroy(BIO *bio)
{
    destroyed++;
    return BIO_free(inner(bio));
}

static int read_inner(BIO *bio, char *out, int size)
{
    int result = BIO_read(inner(bio), out, size);

    BIO_clear_retry_flags(bio);
    if (BIO_should_retry(inner(bio)))
        BIO_set_retry_read(bio);
    return result < 0 ? -7 : result;
}

static int write_inner(BIO *bio, const char *data, size_t size, size_t *written)
{
    CHECK(BIO_ctrl_pending(bio) < 10000);
    return BIO_write_ex(inner(bio), data, size, written);
}

static int gets_inner(BIO *bio, char *out, int size)
{
    return BIO_gets(inner(bio), out, size);
}

static long control_inner(BIO *bio, int command, long number, void *pointer)
{
    return BIO_ctrl(inner(bio), command, number, pointer);
}

static void free_data(void *owner, void *data, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)slots, (void)index, (void)number, (void)argument;
    data_freed += data == &data_freed;
}

static void own_method(void)
{
    int kind = BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, index = BIO_get_ex_new_index(0, NULL, NULL, NULL, free_data);
    BIO_METHOD *method = BIO_meth_new(kind, "mine");
    BIO *bio = BIO_new(method);
    X509 *certificate = load_certificate("root.pem"), *copy = NULL;
    char text[16] = "";

    check_row = "an empty method";
    CHECK(BIO_get_init(bio) == 1 && BIO_get_shutdown(bio) == 1 && BIO_method_type(bio) == kind);
    CHECK_STR(BIO_method_name(bio), "mine");
    CHECK(BIO_read(bio, text, 1) == -2 && BIO_write(bio, "a", 1) == -2 && BIO_puts(bio, "a") == -2);
    CHECK(BIO_gets(bio, text, 2) == -2 && BIO_flush(bio) == -2);
    CHECK_REASON(BIO_R_UNSUPPORTED_METHOD);
    BIO_free(bio);

    check_row = "a whole method";
    CHECK(BIO_meth_set_create(method, create) && BIO_meth_set_destroy(method, destroy) && BIO_meth_set_read(method, read_inner));
    CHECK(BIO_meth_set_write_ex(method, write_inner) && BIO_meth_set_gets(method, gets_inner));
    CHECK(BIO_meth_set_ctrl(method, control_inner) && BIO_meth_get_read(method) == read_inner);
    bio = BIO_new(method);
    CHECK(BIO_read(bio, text, 1) == -7 && BIO_should_read(bio) && BIO_should_retry(bio));
    CHECK(BIO_printf(bio, "%d apples", 3) == 8 && BIO_pending(bio) == 8 && BIO_read(bio, text, 15) == 8);
    CHECK_STR(text, "3 apples");
    CHECK(BIO_number_read(bio) == 8 && BIO_number_written(bio) == 8 && !BIO_should_retry(bio));
    CHECK(PEM_write_bio_X509(bio, certificate) && (copy = PEM_read_bio_X509(bio, NULL, NULL, NULL)) && !X509_cmp(copy, certificate));
    BIO_set_init(bio, 0);
    CHECK_EQ(BIO_write(bio, "a", 1), -1);
    CHECK_REASON(BIO_R_UNINITIALIZED);
    CHECK(BIO_set_ex_data(bio, index, &data_freed) && BIO_get_ex_data(bio, index) == &data_freed);
    CHECK(BIO_up_ref(bio) && BIO_free(bio) && destroyed == 0 && BIO_free(bio) && destroyed == 1 && data_freed == 1);

    may_create = 0;
    CHECK(BIO_new(method) == NULL && created == 1 && destroyed == 1);
    CHECK_REASON(ERR_R_INIT_FAIL);
    CHECK(CRYPTO_free_ex_index(CRYPTO_EX_INDEX_BIO, index));
    BIO_meth_free(method);
    X509_free(copy);
    X509_free(certificate);
}

static int read_upper(BIO *bio, char *out, int size)
{
    int count = BIO_meth_get_read(BIO_s_socket())(bio, out, size);

    for (int i = 0; i < count; i++)
        out[i] ^= 'a' ^ 'A';
    return count;
}

/* PostgreSQL builds its method this way. */
static void borrowed_from_the_socket(void)
{
    const BIO_METHOD *plain = BIO_s_socket();
    BIO_METHOD *method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_DESCRIPTOR | BIO_TYPE_SOURCE_SINK, "upper");
    char text[8] = "";
    int fds[2];

    check_row = "borrowed functions";
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds) == 0);
    CHECK(BIO_meth_set_read(method, read_upper) && BIO_meth_set_write(method, BIO_meth_get_write(plain)));
    CHECK(BIO_meth_set_gets(method, BIO_meth_get_gets(plain)) && BIO_meth_set_puts(method, BIO_meth_get_puts(plain)));
    CHECK(BIO_meth_set_ctrl(method, BIO_meth_get_ctrl(plain)) && BIO_meth_set_create(method, BIO_meth_get_create(plain)));
    CHECK(BIO_meth_set_destroy(method, BIO_meth_get_destroy(plain)));
    CHECK(BIO_meth_set_callback_ctrl(method, BIO_meth_get_callback_ctrl(plain)));

    BIO *bio = BIO_new(method);
    CHECK(!BIO_get_init(bio) && BIO_get_fd(bio, NULL) == -1 && BIO_set_fd(bio, fds[0], BIO_CLOSE) && BIO_get_init(bio));
    BIO_set_data(bio, text);
    CHECK(BIO_get_fd(bio, NULL) == fds[0] && BIO_flush(bio) == 1 && BIO_read(bio, text, 7) == -1 && BIO_should_read(bio));
    CHECK(BIO_puts(bio, "ab") == 2 && BIO_write(bio, "c", 1) == 1 && read(fds[1], text, 7) == 3);
    CHECK(write(fds[1], text, 3) == 3 && BIO_read(bio, text, 7) == 3 && BIO_get_data(bio) == text);
    CHECK_STR(text, "ABC");
    BIO_set_data(bio, NULL);
    BIO_free(bio);
    CHECK(fcntl(fds[0], F_GETFD) == -1 && close(fds[1]) == 0);
    BIO_meth_free(method);
}

/* Writes down each call, and refuses to write an "x". */
static long watch(BIO *bio, int operation, const char *data, size_t size, int command, long number, int result, size_t *count)
{
    char *trace = BIO_get_callback_arg(bio);

    (void)number;
    sprintf(trace + strlen(trace), "%x:%d:%d:%d:%d ", operation, (int)size, command, result, count && result > 0 ? (int)*count : -1);
    return operation == BIO_CB_WRITE && data[0] == 'x' ? -3 : result;
}

static void callbacks(void)
{
    BIO *bio = BIO_new(BIO_s_mem());
    char trace[512] = "", text[8];

    check_row = "callbacks";
    BIO_set_callback_arg(bio, trace);
    BIO_set_callback_ex(bio, watch);
    CHECK(BIO_get_callback_ex(bio) == watch && BIO_write(bio, "x", 1) == -3 && BIO_write(bio, "a\nb", 3) == 3);
    CHECK(BIO_puts(bio, "cd") == 2 && BIO_pending(bio) == 5 && BIO_gets(bio, text, 8) == 2 && BIO_read(bio, text, 8) == 3);
    CHECK_EQ(BIO_read(bio, text, 8), -1);
    BIO_free(bio);
    CHECK_STR(trace, "3:1:0:1:-1 3:3:0:1:-1 83:3:0:1:3 4:0:0:1:-1 84:0:0:1:2 6:0:10:1:-1 86:0:10:5:-1 "
                     "5:8:0:1:-1 85:8:0:1:2 2:8:0:1:-1 82:8:0:1:3 2:8:0:1:-1 82:8:0:-1:-1 1:0:0:1:-1 ");
}

/* An error left by a question would turn a connection's next WANT_READ into a failure. */
static void questions_queue_nothing(void)
{
    const BIO_METHOD *methods[] = { BIO_s_mem(), BIO_s_socket(), BIO_s_fd(), BIO_s_bio(), BIO_s_connect(), BIO_s_null(),
                                    BIO_f_buffer(), BIO_f_base64() };
    const int commands[] = { BIO_CTRL_EOF, BIO_CTRL_INFO, BIO_CTRL_GET_CLOSE, BIO_CTRL_PENDING, BIO_CTRL_WPENDING,
                             BIO_C_GET_FD, BIO_C_GET_SSL, BIO_C_GET_WRITE_GUARANTEE, BIO_C_GET_READ_REQUEST, 73, 76, 9999 };

    for (size_t i = 0; i < COUNT(methods); i++) {
        BIO *bio = BIO_new(methods[i]);

        check_row = BIO_method_name(bio);
        for (size_t j = 0; j < COUNT(commands); j++)
            BIO_ctrl(bio, commands[j], 0, NULL);
        CHECK(!BIO_next(bio) && !BIO_get_ex_data(bio, 99) && !BIO_get_retry_reason(bio) && !BIO_find_type(bio, BIO_TYPE_SSL));
        CHECK_EQ(ERR_peek_error(), 0);
        BIO_free(bio);
    }
}

static int announced, unannounced;

static void mark_new(void *owner, void *data, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)data, (void)number, (void)argument;
    announced += CRYPTO_set_ex_data(slots, index, &announced);
}

static void expect_mark(void *owner, void *data, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)slots, (void)index, (void)number, (void)argument;
    unannounced += data != &announced;
}

/* A callback that frees must find what its partner made, also in the BIOs that the library makes for itself. */
static void every_bio_is_announced(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL *ssl = SSL_new(context);
    int index = BIO_get_ex_new_index(0, NULL, mark_new, NULL, expect_mark);
    FILE *file = fopen(fixture("root.pem"), "r");

    REQUIRE(file != NULL && SSL_set_fd(ssl, fileno(file)));
    CHECK(BIO_get_ex_data(SSL_get_rbio(ssl), index) == &announced);
    SSL_free(ssl);
    X509_free(PEM_read_X509(file, NULL, NULL, NULL));
    CHECK(SSL_CTX_use_certificate_chain_file(context, fixture("server.pem")));
    CHECK(announced >= 3 && unannounced == 0 && CRYPTO_free_ex_index(CRYPTO_EX_INDEX_BIO, index));
    SSL_CTX_free(context);
    fclose(file);
}

int main(void)
{
    own_method();
    borrowed_from_the_socket();
    callbacks();
    questions_queue_nothing();
    every_bio_is_announced();
    return finish();
}
