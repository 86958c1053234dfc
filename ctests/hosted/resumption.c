/* A session from one connection is offered on another, by every route. X509CHECK_REQUIRE_NAME must still hold. */
#include "support/tls.h"

#define GOOD "www.example.com"

typedef enum { SET_BEFORE_NAME, SET_AFTER_NAME, COPY, COPY_BY_BIO, CLEAR, DUPLICATE, IN_CALLBACK, IN_CONTEXTS_CALLBACK, ROUTES } Route;

static int starts;
static SSL_SESSION *late_session;

static int is_required(const char *value)
{
    const char *setting = getenv("X509CHECK_REQUIRE_NAME");

    return setting != NULL && (value == NULL || strcmp(setting, value) == 0) && getenv("X509CHECK_AUDIT") == NULL;
}

static void count_starts(const SSL *ssl, int event, int value)
{
    (void)value;
    if (event == SSL_CB_HANDSHAKE_START && late_session != NULL)
        CHECK(SSL_set_session((SSL *)ssl, late_session));
    starts += event == SSL_CB_HANDSHAKE_START;
}

static int acknowledge(SSL *ssl, int *alert, void *argument)
{
    (void)ssl, (void)alert, (void)argument;
    return SSL_TLSEXT_ERR_OK;
}

static void copy_by_bio(SSL *to, SSL *from)
{
    BIO *bios[] = { BIO_new(BIO_f_ssl()), BIO_new(BIO_f_ssl()) };
    SSL *source = SSL_new(SSL_get_SSL_CTX(from));

    SSL_set_session(source, SSL_get_session(from));
    BIO_set_ssl(bios[0], to, BIO_NOCLOSE);
    BIO_set_ssl(bios[1], source, BIO_NOCLOSE);
    CHECK(BIO_ssl_copy_session_id(bios[0], bios[1]));
    BIO_free(bios[0]);
    BIO_free(bios[1]);
    SSL_free(source);
}

/* A client with the session of `first`, which it may take the place of. */
static SSL *second_client(SSL **first, Route route, const char *name)
{
    SSL *client = route == CLEAR ? *first : SSL_new(SSL_get_SSL_CTX(*first));

    if (route == CLEAR) {
        SSL_set_shutdown(client, SSL_SENT_SHUTDOWN);
        REQUIRE(SSL_clear(client));
        *first = NULL;
    } else if (route == SET_BEFORE_NAME || route == DUPLICATE) {
        REQUIRE(SSL_set_session(client, SSL_get_session(*first)));
    } else if (route == COPY) {
        REQUIRE(SSL_copy_session_id(client, *first));
    } else if (route == COPY_BY_BIO) {
        copy_by_bio(client, *first);
    }
    if (route == DUPLICATE) {
        SSL *original = client;

        REQUIRE(client = SSL_dup(original));
        SSL_free(original);
    }
    SSL_set_tlsext_host_name(client, name);
    if (route == SET_AFTER_NAME)
        REQUIRE(SSL_set_session(client, SSL_get_session(*first)));
    SSL_set_connect_state(client);
    return client;
}

static void resume_as(const char *name, int passes)
{
    for (Route route = 0; route < ROUTES; route++) {
        SSL_CTX *client = client_context(NULL), *server = server_context("server");
        /* Only a name that the server has acknowledged is kept in the session. */
        SSL_CTX_set_tlsext_servername_callback(server, acknowledge);
        Pair first = pair_of(client, server);

        SSL_set_tlsext_host_name(first.client.ssl, GOOD);
        REQUIRE(connects(&first));
        Pair second = pair_unjoined(client, server);
        SSL_free(second.client.ssl);
        second.client.ssl = second_client(&first.client.ssl, route, name);
        join(&second, 0);

        /* The application's callback still runs, whether it is the connection's or its context's. */
        starts = 0;
        late_session = route >= IN_CALLBACK ? SSL_get_session(first.client.ssl) : NULL;
        route % 2 ? SSL_set_info_callback(second.client.ssl, count_starts) : SSL_CTX_set_info_callback(client, count_starts);
        CHECK(SSL_get_info_callback(second.client.ssl) == (route % 2 ? count_starts : NULL));
        if (!CHECK_EQ(handshake(&second), passes) || !CHECK_EQ(SSL_session_reused(second.client.ssl), passes))
            fprintf(stderr, "  route %d, name %s\n", route, name != NULL ? name : "none");
        CHECK_EQ(starts, 1);
        late_session = NULL;
        CHECK_EQ(SSL_get_verify_result(second.client.ssl), passes ? X509_V_OK : X509_V_ERR_HOSTNAME_MISMATCH);
        SSL_free(first.client.ssl);
        SSL_free(first.server.ssl);
        pair_free(&second);
        SSL_CTX_free(client);
        SSL_CTX_free(server);
    }
}

static void resumed_names(void)
{
    resume_as(GOOD, 1);
    resume_as("a.wild.example.com", 1);
    resume_as("wrong.test", !is_required(NULL));
    resume_as(NULL, !is_required("1"));
}

/* The first connection did not enforce verification, and its server is not to be trusted. */
static void session_of_a_stranger(void)
{
    SSL_CTX *client = client_context(NULL), *server = server_context("stranger");
    Pair first = pair_of(client, server), second = pair_of(client, server);

    SSL_set_verify(first.client.ssl, SSL_VERIFY_NONE, NULL);
    REQUIRE(connects(&first));
    SSL_set_tlsext_host_name(second.client.ssl, GOOD);
    REQUIRE(SSL_set_session(second.client.ssl, SSL_get_session(first.client.ssl)));
    CHECK_EQ(handshake(&second), !is_required(NULL));
    pair_free(&first);
    pair_free(&second);
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

int main(void)
{
    EACH_VERSION(resumed_names);
    EACH_VERSION(session_of_a_stranger);
    return finish();
}
