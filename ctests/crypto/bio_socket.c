/* Socket and connect BIOs, waiting on them, and BIO_ADDR. */
#include <fcntl.h>
#include <signal.h>

#include "support/loopback.h"

#define CHECK_OWNED(text, expected) \
    do { \
        char *owned = text; \
        CHECK_STR(owned, expected); \
        OPENSSL_free(owned); \
    } while (0)

static void ip_addresses_keep_their_parts(void)
{
    static const struct {
        int family;
        size_t size;
        const char *text;
    } CASES[] = { { AF_INET, 4, "192.0.2.1" }, { AF_INET6, 16, "2001:db8::1" }, { AF_INET6, 16, "::ffff:192.0.2.1" } };
    BIO_ADDR *address = BIO_ADDR_new();
    unsigned char raw[17] = { 0 }, copy[16];
    size_t size = 0;

    for (size_t i = 0; i < COUNT(CASES); i++) {
        REQUIRE(inet_pton(CASES[i].family, check_row = CASES[i].text, raw) == 1);
        CHECK(BIO_ADDR_family(address) == AF_UNSPEC && !BIO_ADDR_rawaddress(address, NULL, &size));
        CHECK_EQ(BIO_ADDR_rawmake(address, CASES[i].family, raw, CASES[i].size, htons(8443)), 1);
        CHECK_EQ(BIO_ADDR_rawmake(address, CASES[i].family, raw, CASES[i].size + 1, htons(1)), 0);
        CHECK_EQ(BIO_ADDR_rawmake(address, AF_APPLETALK, raw, CASES[i].size, htons(1)), 0);
        CHECK(BIO_ADDR_family(address) == CASES[i].family && BIO_ADDR_rawport(address) == htons(8443));
        CHECK(BIO_ADDR_rawaddress(address, NULL, &size) && size == CASES[i].size);
        CHECK(BIO_ADDR_rawaddress(address, copy, NULL) && memcmp(copy, raw, size) == 0);
        CHECK_OWNED(BIO_ADDR_hostname_string(address, 1), CASES[i].text);
        CHECK_OWNED(BIO_ADDR_service_string(address, 1), "8443");
        CHECK(BIO_ADDR_path_string(address) == NULL);
        BIO_ADDR_clear(address);
    }
    check_row = "";
    CHECK(BIO_ADDR_hostname_string(address, 1) == NULL && ERR_peek_error() != 0);
    ERR_clear_error();
    BIO_ADDR_free(address);
    BIO_ADDR_free(NULL);
}

static void a_unix_address_is_a_path(void)
{
    BIO_ADDR *address = BIO_ADDR_new();
    char longest[109] = "";
    size_t size = 0;

    CHECK_EQ(BIO_ADDR_rawmake(address, AF_UNIX, "/run/a", 6, htons(1)), 1);
    CHECK(BIO_ADDR_family(address) == AF_UNIX && BIO_ADDR_rawport(address) == 0);
    CHECK(BIO_ADDR_rawaddress(address, longest, &size) && size == 6);
    CHECK_STR(longest, "/run/a");
    CHECK_OWNED(BIO_ADDR_path_string(address), "/run/a");
    memset(longest, 'a', 107);
    CHECK_EQ(BIO_ADDR_rawmake(address, AF_UNIX, longest, 107, 0), 1);
    CHECK_EQ(BIO_ADDR_rawmake(address, AF_UNIX, longest, 108, 0), 0);
    CHECK_OWNED(BIO_ADDR_path_string(address), longest);
    ERR_clear_error();
    BIO_ADDR_free(address);
}

static void a_socket_asks_for_retries_and_sees_the_end(void)
{
    static char block[65536];
    int fds[2];

    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, fds) == 0);
    BIO *near = BIO_new_socket(fds[0], BIO_NOCLOSE), *far = BIO_new(BIO_s_socket());
    CHECK(BIO_method_type(near) == BIO_TYPE_SOCKET && BIO_get_fd(near, NULL) == fds[0]);
    CHECK(BIO_set_fd(far, fds[1], BIO_CLOSE) == 1 && BIO_socket_nbio(fds[0], 1) == 1);
    CHECK(BIO_read(near, block, 1) == -1 && errno == EAGAIN && BIO_sock_should_retry(-1));
    CHECK(BIO_should_retry(near) && BIO_should_read(near) && !BIO_should_write(near));
    CHECK_EQ(BIO_wait(near, time(NULL) - 1, 1), 0);
    CHECK_REASON(BIO_R_TRANSFER_TIMEOUT);
    CHECK(BIO_wait(near, 0, 1) == 1 && BIO_socket_wait(fds[0], 1, time(NULL)) == 0);
    CHECK(BIO_puts(far, "abc") == 3 && BIO_wait(near, time(NULL) + 300, 1) == 1);
    CHECK(BIO_read(near, block, 9) == 3 && !BIO_should_retry(near) && !BIO_eof(near));

    while (BIO_write(near, block, sizeof(block)) > 0)
        continue;
    CHECK(BIO_should_retry(near) && BIO_should_write(near));
    while (BIO_number_read(far) < BIO_number_written(near))
        REQUIRE(BIO_read(far, block, sizeof(block)) > 0);
    BIO_free(far);
    CHECK(BIO_read(near, block, 1) == 0 && errno == 0 && BIO_eof(near) && !BIO_should_retry(near));
    CHECK(BIO_puts(near, "x") == -1 && errno == EPIPE && !BIO_should_retry(near) && ERR_peek_error() == 0);
    BIO_free(near);
    CHECK(BIO_closesocket(fds[0]) == 1 && BIO_closesocket(fds[1]) == 0);
    CHECK_EQ(BIO_socket_nbio(-1, 1), 0);
    ERR_clear_error();
}

static void targets_are_split(void)
{
    static const char *const CASES[][3] = {
        { "example.com:80", "example.com", "80" }, { "example.com", "example.com", NULL },
        { "[::1]:https", "::1", "https" },         { "*:80", NULL, "80" },
    };

    for (size_t i = 0; i < COUNT(CASES); i++) {
        BIO *bio = BIO_new_connect(check_row = CASES[i][0]);

        CHECK_STR(BIO_get_conn_hostname(bio), CASES[i][1]);
        CHECK_STR(BIO_get_conn_port(bio), CASES[i][2]);
        CHECK(BIO_get_conn_address(bio) == NULL && BIO_get_fd(bio, NULL) == -1);
        BIO_free(bio);
    }
    check_row = "";
    CHECK(BIO_new_connect("::1") == NULL);
    CHECK_REASON(BIO_R_AMBIGUOUS_HOST_OR_SERVICE);
    CHECK(BIO_new_connect("[::1") == NULL);
    CHECK_REASON(BIO_R_MALFORMED_HOST_OR_SERVICE);
}

/* Sends a byte, connecting if need be, and checks that it arrives. */
static void check_connection(BIO *bio, Listener listener)
{
    char byte = 0;

    while (BIO_puts(bio, "x") != 1)
        REQUIRE(BIO_should_retry(bio) && BIO_wait(bio, time(NULL) + 300, 10) == 1);
    int fd = accept(listener.fd, NULL, NULL);
    CHECK(read(fd, &byte, 1) == 1 && byte == 'x' && BIO_do_connect(bio) == 1);
    CHECK_OWNED(BIO_ADDR_hostname_string(BIO_get_conn_address(bio), 1), "127.0.0.1");
    CHECK_OWNED(BIO_ADDR_service_string(BIO_get_conn_address(bio), 1), listener.port);
    /* OpenSSL 3.0 always gives 0, against its manual. */
    if (standalone())
        CHECK_EQ(BIO_get_conn_ip_family(bio), BIO_FAMILY_IPV4);
    close(fd);
}

static void a_connection_is_made_on_first_use_and_after_a_reset(void)
{
    Listener listener = listen_on_loopback();
    BIO *bio = BIO_new_connect(listener.target), *other = BIO_new(BIO_s_connect());

    CHECK_EQ(BIO_method_type(bio), BIO_TYPE_CONNECT);
    check_connection(bio, listener);
    CHECK(BIO_set_conn_address(other, BIO_get_conn_address(bio)) == 1 && BIO_set_nbio(other, 1) == 1);
    check_connection(other, listener);
    int fd = (int)BIO_get_fd(other, NULL);
    CHECK(fcntl(fd, F_GETFL) & O_NONBLOCK);
    BIO_free(other);
    CHECK_EQ(fcntl(fd, F_GETFL), -1);

    CHECK(BIO_reset(bio) == 0 && BIO_set_conn_port(bio, listener.port) && BIO_set_conn_hostname(bio, "localhost"));
    CHECK_EQ(BIO_set_conn_ip_family(bio, BIO_FAMILY_IPV4), 1);
    check_connection(bio, listener);
    BIO_free(bio);
    close(listener.fd);
}

static void a_refused_connection_is_an_error(void)
{
    Listener closed = reserve_port();

    for (int nonblocking = 0; nonblocking <= 1; nonblocking++) {
        BIO *bio = BIO_new_connect(closed.target);
        long result;

        BIO_set_nbio(bio, nonblocking);
        while ((result = BIO_do_connect(bio)) <= 0 && BIO_should_retry(bio)) {
            CHECK(BIO_should_io_special(bio) && BIO_get_retry_reason(bio) == BIO_RR_CONNECT);
            REQUIRE(BIO_wait(bio, time(NULL) + 300, 10) == 1);
        }
        CHECK(result <= 0 && ERR_GET_REASON(ERR_peek_error()) == ECONNREFUSED);
        CHECK(BIO_puts(bio, "x") <= 0 && !BIO_should_retry(bio));
        ERR_clear_error();
        BIO_free(bio);
    }
    BIO *blank = BIO_new(BIO_s_connect());
    CHECK(BIO_do_connect(blank) <= 0);
    CHECK_REASON(BIO_R_NO_HOSTNAME_OR_SERVICE_SPECIFIED);
    if (standalone()) {
        char wrapped[16];

        snprintf(wrapped, sizeof(wrapped), "%d", atoi(closed.port) + 65536);
        CHECK(BIO_set_conn_port(blank, wrapped) == 1 && BIO_do_connect(blank) <= 0);
        CHECK_REASON(BIO_R_MALFORMED_HOST_OR_SERVICE);
    }
    BIO_free(blank);
    close(closed.fd);
}

/* Linux leaves a connection pending while the listener's queue is full. */
static void a_pending_connection_asks_for_a_special_retry(void)
{
    Listener listener = reserve_port();
    BIO *first = BIO_new_connect(listener.target), *second = BIO_new_connect(listener.target);

    REQUIRE(listen(listener.fd, 0) == 0 && BIO_do_connect(first) == 1);
    REQUIRE(BIO_socket_wait(listener.fd, 1, time(NULL) + 300) == 1);
    BIO_set_nbio(second, 1);
    CHECK(BIO_puts(second, "x") <= 0 && BIO_should_retry(second) && BIO_should_io_special(second));
    CHECK_EQ(BIO_get_retry_reason(second), BIO_RR_CONNECT);
    close(accept(listener.fd, NULL, NULL));
    CHECK_EQ(BIO_wait(second, time(NULL) + 300, 10), 1);
    check_connection(second, listener);
    BIO_free(first);
    BIO_free(second);
    close(listener.fd);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    ip_addresses_keep_their_parts();
    a_unix_address_is_a_path();
    a_socket_asks_for_retries_and_sees_the_end();
    targets_are_split();
    a_connection_is_made_on_first_use_and_after_a_reset();
    a_refused_connection_is_an_error();
    a_pending_connection_asks_for_a_special_retry();
    return finish();
}
