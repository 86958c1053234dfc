/* Calls that never return: a callback or a blocked read is left by longjmp, pthread_exit or cancellation. */
#include <fcntl.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/callbacks.h"

static sigjmp_buf landing;
static int free_index, freed, by_longjmp, calls_left;

static void on_free(void *owner, void *value, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)slots, (void)index, (void)number, (void)argument;
    freed += value != NULL;
}

static void expect_freed(Pair *pair)
{
    freed = 0;
    SSL_set_ex_data(pair->client.ssl, free_index, &freed);
    SSL_set_ex_data(pair->server.ssl, free_index, &freed);
    pair_free(pair);
    CHECK_EQ(freed, 2);
}

/* It leaves at each call of the callbacks in `exits`, in turn. */
static unsigned exits, left_at;

static void visit(const SSL *ssl, Place place)
{
    (void)ssl;
    if (!(exits & 1u << place) || calls_left-- != 0)
        return;
    left_at |= 1u << place;
    if (by_longjmp)
        siglongjmp(landing, 1);
    pthread_exit(NULL);
}

static void *shake(void *pair)
{
    if (sigsetjmp(landing, 1) == 0)
        handshake((Pair *)pair);
    return NULL;
}

/* An unfinished verification never counts as a yes, however the program goes on. */
static void leave_while_refusing(void)
{
    exits = 1u << AT_VERIFY | 1u << AT_INFO;
    for (int at_client = 0; at_client <= 1; at_client++) {
        int at = 0;

        do {
            Pair pair = pair_with("stranger", "stranger");
            SSL *victim = at_client ? pair.client.ssl : pair.server.ssl;
            pthread_t thread;

            SSL_set_verify(pair.client.ssl, SSL_VERIFY_NONE, NULL);
            SSL_set_verify(victim, SSL_VERIFY_PEER, on_certificate);
            SSL_set_info_callback(victim, on_info);
            calls_left = at++;
            CHECK(pthread_create(&thread, NULL, shake, &pair) == 0 && pthread_join(thread, NULL) == 0);
            /* OpenSSL's own state is undefined here, so it is only freed. */
            if (standalone() && calls_left < 0) {
                CHECK(!handshake(&pair) && SSL_write(victim, "x", 1) <= 0 && !SSL_is_init_finished(victim));
                ERR_clear_error();
                CHECK(SSL_clear(pair.client.ssl) && SSL_clear(pair.server.ssl));
                SSL_set_verify(victim, SSL_VERIFY_NONE, NULL);
                pair.client.error = pair.server.error = SSL_ERROR_WANT_READ;
                join(&pair, 0);
                CHECK(connects(&pair));
            }
            expect_freed(&pair);
        } while (calls_left < 0);
        CHECK(at > 5);
    }
}

/* A good peer, and the first call of each callback. After a longjmp the connection needs clearing, and else only another try. */
static void leave_at_each_kind_of_callback(int is_server, Start start)
{
    SSL_CTX *ours = context_with_callbacks(is_server), *theirs = context_that_asks_for_everything("tls-name-only", !is_server);
    SSL_CTX *client = is_server ? theirs : ours, *server = is_server ? ours : theirs;

    for (int place = has_rare_callbacks ? AT_SEAL : AT_VERIFY; place <= (has_rare_callbacks ? AT_DH : AT_FIND_SESSION); place++) {
        int is_about_the_cache = place == AT_NEW_SESSION || place == AT_REMOVAL;
        int resumes = place == (start == WITH_TICKET ? AT_OPEN : AT_FIND_SESSION);

        /* A TLS 1.2 server tells of a new session only if it makes no ticket. */
        if (start != AFRESH && !(is_server && (resumes || (start == FROM_CACHE && is_about_the_cache))))
            continue;
        exits = 0;
        SSL_SESSION *session = earlier_session(client, server, start);
        Pair pair = pair_of(client, server);
        pthread_t thread;

        SSL_set_session(pair.client.ssl, resumes ? session : NULL);
        exits = 1u << place, calls_left = 0;
        CHECK(pthread_create(&thread, NULL, shake, &pair) == 0 && pthread_join(thread, NULL) == 0);
        if (standalone() && by_longjmp && calls_left < 0) {
            CHECK(SSL_clear(pair.client.ssl) && SSL_clear(pair.server.ssl));
            pair.client.error = pair.server.error = SSL_ERROR_WANT_READ;
            join(&pair, 0);
        }
        CHECK(!standalone() || connects(&pair));
        expect_freed(&pair);
        forget_session(session);
    }
    exits = 0;
    SSL_CTX_free(ours);
    SSL_CTX_free(theirs);
}

static void leave_at_each_callback(void)
{
    leave_while_refusing();
    for (int way = 0; way < 3; way++) {
        int is_server = way > 0;

        has_rare_callbacks = way == 2;
        left_at = 0;
        for (int start = AFRESH; start < STARTS; start++)
            leave_at_each_kind_of_callback(is_server, (Start)start);
        CHECK_EQ(left_at, all_places(is_server) & (has_rare_callbacks ? PLACES(AT_SEAL, AT_DH) : ~0u));
    }
}

/* What was on the stack is lost, in OpenSSL too, so this runs in a process that no leak checker sees end. */
static void from_callbacks(void)
{
    for (by_longjmp = 0; by_longjmp <= 1; by_longjmp++) {
        pid_t child = fork();
        int status = -1;

        if (child == 0) {
            leave_at_each_callback();
            execlp(check_failures ? "false" : "true", "result", (char *)NULL);
            _exit(1);
        }
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
}

/* The server has then read half a record, and its socket blocks. A read that is cut short as it gets bytes would lose them. */
static Pair half_a_record(char *rest, int *rest_size)
{
    Pair pair = pair_with(NULL, "server");
    char record[100];
    int fds[2], size;

    REQUIRE(connects(&pair) && SSL_write(pair.client.ssl, "hello", 5) == 5);
    size = BIO_read(SSL_get_rbio(pair.server.ssl), record, sizeof(record));
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, fds) == 0 && write(fds[0], record, 10) == 10);
    memcpy(rest, record + 10, *rest_size = size - 10);
    for (int i = 0; i < 2; i++) {
        BIO *bio = BIO_new_socket(fds[i], BIO_CLOSE);

        SSL_set_bio(i ? pair.server.ssl : pair.client.ssl, bio, bio);
    }
    REQUIRE(fcntl(fds[1], F_SETFL, O_NONBLOCK) == 0 && SSL_read(pair.server.ssl, record, 1) == -1);
    REQUIRE(fcntl(fds[1], F_SETFL, 0) == 0);
    return pair;
}

static void *read_forever(void *ssl)
{
    char byte;

    SSL_read((SSL *)ssl, &byte, 1);
    return NULL;
}

static void on_alarm(int number)
{
    siglongjmp(landing, number);
}

static void interrupt_by_signal(SSL *ssl)
{
    /* The reader must have got as far as blocking. */
    const struct itimerval soon = { { 0, 0 }, { 0, 500000 } };

    signal(SIGALRM, on_alarm);
    if (sigsetjmp(landing, 1) == 0 && setitimer(ITIMER_REAL, &soon, NULL) == 0)
        read_forever(ssl);
}

static void interrupt_by_cancelling(SSL *ssl)
{
    pthread_t thread;
    void *result = NULL;

    REQUIRE(pthread_create(&thread, NULL, read_forever, ssl) == 0);
    usleep(100000);
    CHECK(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
}

static void from_a_blocked_read(void)
{
    for (int by_signal = 0; by_signal <= 1; by_signal++) {
        char rest[100], text[8] = "";
        int size;
        Pair pair = half_a_record(rest, &size);
        int fd = SSL_get_fd(pair.server.ssl);

        (by_signal ? interrupt_by_signal : interrupt_by_cancelling)(pair.server.ssl);
        CHECK_EQ(write(SSL_get_fd(pair.client.ssl), rest, size), size);
        CHECK_EQ(SSL_read(pair.server.ssl, text, 7), 5);
        CHECK_STR(text, "hello");
        CHECK(carries(pair.server.ssl, pair.client.ssl));
        CHECK_EQ(SSL_shutdown(pair.server.ssl), 0);
        expect_freed(&pair);
        CHECK_EQ(fcntl(fd, F_GETFD), -1);
    }
}

static int clear_and_agree(int ok, X509_STORE_CTX *store)
{
    (void)ok;
    return SSL_clear(connection_of(store));
}

static int read_and_agree(int ok, X509_STORE_CTX *store)
{
    char byte;

    CHECK_EQ(SSL_read(connection_of(store), &byte, 1), -1);
    ERR_clear_error();
    return ok;
}

static int put_off_and_shut_down(X509_STORE_CTX *store, void *argument)
{
    SSL *ssl = connection_of(store);

    (void)argument;
    CHECK(SSL_set_retry_verify(ssl) && SSL_shutdown(ssl) == -1);
    ERR_clear_error();
    return 1;
}

static void a_verdict_stays_put_off(void)
{
    Pair pair = pair_with(NULL, "stranger");

    SSL_CTX_set_cert_verify_callback(SSL_get_SSL_CTX(pair.client.ssl), put_off_and_shut_down, NULL);
    CHECK(!handshake(&pair) && pair.client.error == SSL_ERROR_WANT_RETRY_VERIFY);
    pair_free(&pair);
}

/* OpenSSL leaves both undefined. */
static void a_callback_that_uses_its_own_connection(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_set_verify(pair.client.ssl, SSL_VERIFY_PEER, read_and_agree);
    CHECK(connects(&pair));
    pair_free(&pair);

    pair = pair_with(NULL, "stranger");
    SSL_set_verify(pair.client.ssl, SSL_VERIFY_PEER, clear_and_agree);
    CHECK(!handshake(&pair) && SSL_in_before(pair.client.ssl));
    CHECK(SSL_get0_peer_certificate(pair.client.ssl) == NULL && SSL_get0_verified_chain(pair.client.ssl) == NULL);
    pair_free(&pair);
}

int main(void)
{
    free_index = SSL_get_ex_new_index(0, NULL, NULL, NULL, on_free);
    EACH_VERSION(from_callbacks);
    EACH_VERSION(from_a_blocked_read);
    EACH_VERSION(a_verdict_stays_put_off);
    if (standalone())
        EACH_VERSION(a_callback_that_uses_its_own_connection);
    return finish();
}
