/* Resumption, and what must be the same for it. */
#include <unistd.h>

#include "support/tls.h"

enum { REQUIRED = SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT };

static SSL_CTX *client, *server;

static void begin(const char *client_identity, const char *server_identity)
{
    client = client_context(client_identity);
    server = server_context(server_identity);
    CHECK_EQ(SSL_CTX_set_session_id_context(server, (const unsigned char *)"test", 4), 1);
}

static void end(void)
{
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

/* Connects and frees `first`, and gives a new pair that offers its session. */
static Pair after(Pair first)
{
    Pair second = pair_of(client, server);
    SSL_SESSION *session;

    CHECK(connects(&first));
    session = SSL_get1_session(first.client.ssl);
    pair_free(&first);
    CHECK_EQ(SSL_set_session(second.client.ssl, session), 1);
    SSL_SESSION_free(session);
    return second;
}

static Pair named(const char *host)
{
    Pair pair = pair_of(client, server);

    CHECK_EQ(SSL_set1_host(pair.client.ssl, host), 1);
    return pair;
}

static int resumes(Pair *pair)
{
    CHECK(connects(pair));
    CHECK_EQ(SSL_session_reused(pair->server.ssl), SSL_session_reused(pair->client.ssl));
    return SSL_session_reused(pair->client.ssl);
}

static void by_ticket_and_by_cache(void)
{
    for (int tickets = 0; tickets <= 1; tickets++) {
        Pair pair;

        begin("client", "server");
        SSL_CTX_set_verify(server, REQUIRED, NULL);
        SSL_CTX_set_options(server, tickets ? 0 : SSL_OP_NO_TICKET);
        pair = named("www.example.com");
        for (int again = 0; again < 2; again++) {
            pair = after(pair);
            CHECK_EQ(SSL_set1_host(pair.client.ssl, "www.example.com"), 1);
            CHECK(resumes(&pair));
            CHECK_EQ(SSL_get_verify_result(pair.client.ssl), X509_V_OK);
            CHECK_STR(SSL_get0_peername(pair.client.ssl), NULL);
            CHECK(SSL_get0_verified_chain(pair.client.ssl) == NULL);
            CHECK(SSL_get0_peer_certificate(pair.client.ssl) != NULL);
            CHECK(SSL_get0_peer_certificate(pair.server.ssl) != NULL);
        }
        pair_free(&pair);
        end();
    }
}

static int forgive(int ok, X509_STORE_CTX *store)
{
    (void)ok, (void)store;
    return 1;
}

static void the_verify_result_survives(void)
{
    Pair pair;

    begin("stranger", "stranger");
    SSL_CTX_set_verify(client, SSL_VERIFY_NONE, NULL);
    SSL_CTX_set_verify(server, SSL_VERIFY_PEER, forgive);
    pair = after(after(pair_of(client, server)));
    CHECK(resumes(&pair));
    CHECK_EQ(SSL_get_verify_result(pair.client.ssl), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
    CHECK_EQ(SSL_get_verify_result(pair.server.ssl), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
    pair_free(&pair);
    end();
}

/* A deliberate difference: OpenSSL resumes, and so checks nothing. We make a full handshake, which fails. */
static void expect_new_check(Pair *pair, End *checker, int reason)
{
    CHECK_EQ(handshake(pair), !standalone());
    CHECK_EQ(SSL_session_reused(checker->ssl), !standalone());
    CHECK_EQ(checker->reason, standalone() ? reason : 0);
    pair_free(pair);
}

static void not_for_another_name(void)
{
    static const char *const names[][2] = {
        { "www.example.com", "other.example.com" }, { NULL, "other.example.com" }, { "127.0.0.1", "192.0.2.1" } };
    Pair pair;

    begin(NULL, "server");
    for (size_t i = 0; i < COUNT(names); i++) {
        pair = after(named(names[i][0]));
        CHECK_EQ(SSL_set1_host(pair.client.ssl, names[i][1]), 1);
        expect_new_check(&pair, &pair.client, SSL_R_CERTIFICATE_VERIFY_FAILED);
    }

    pair = after(named("a.wild.example.com"));
    CHECK_EQ(SSL_set1_host(pair.client.ssl, "a.wild.example.com"), 1);
    SSL_set_hostflags(pair.client.ssl, X509_CHECK_FLAG_NO_WILDCARDS);
    expect_new_check(&pair, &pair.client, SSL_R_CERTIFICATE_VERIFY_FAILED);

    row("a name that is set after the session is offered");
    pair = after(named(NULL));
    step(&pair.client);
    CHECK_EQ(SSL_set1_host(pair.client.ssl, "other.example.com"), 1);
    expect_new_check(&pair, &pair.client, SSL_R_ATTEMPT_TO_REUSE_SESSION_IN_DIFFERENT_CONTEXT);

    pair = after(named(NULL));
    CHECK_EQ(SSL_set_tlsext_host_name(pair.client.ssl, "other.example.com"), 1);
    CHECK_EQ(resumes(&pair), !standalone());
    pair_free(&pair);
    end();
}

static void not_under_a_stricter_mode(void)
{
    Pair pair;

    begin(NULL, "stranger");
    SSL_CTX_set_verify(client, SSL_VERIFY_NONE, NULL);
    pair = after(pair_of(client, server));
    SSL_set_verify(pair.client.ssl, SSL_VERIFY_PEER, NULL);
    expect_new_check(&pair, &pair.client, SSL_R_CERTIFICATE_VERIFY_FAILED);

    for (int mode = SSL_VERIFY_NONE; mode <= SSL_VERIFY_PEER; mode++) {
        SSL_CTX_set_verify(server, mode, NULL);
        pair = after(pair_of(client, server));
        SSL_set_verify(pair.server.ssl, REQUIRED, NULL);
        expect_new_check(&pair, &pair.server, SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE);
    }
    end();

    row("without the callback that forgave");
    begin(NULL, "stranger");
    pair = pair_of(client, server);
    SSL_set_verify(pair.client.ssl, SSL_VERIFY_PEER, forgive);
    pair = after(pair);
    expect_new_check(&pair, &pair.client, SSL_R_CERTIFICATE_VERIFY_FAILED);
    end();

    row("a laxer mode");
    begin(NULL, "server");
    pair = after(pair_of(client, server));
    SSL_set_verify(pair.client.ssl, SSL_VERIFY_NONE, NULL);
    CHECK(resumes(&pair));
    pair_free(&pair);
    end();
}

/* As curl does it: a new context each time, whose store gets its flags once the ClientHello has gone. */
static void a_store_that_is_set_up_late(void)
{
    const unsigned long flags[] = { X509_V_FLAG_PARTIAL_CHAIN, X509_V_FLAG_PARTIAL_CHAIN, X509_V_FLAG_CRL_CHECK };
    SSL_SESSION *session = NULL;

    server = server_context("server");
    for (size_t i = 0; i < COUNT(flags); i++) {
        Pair pair = pair_of(client = client_context(NULL), server);

        CHECK(SSL_set_session(pair.client.ssl, session));
        SSL_SESSION_free(session);
        step(&pair.client);
        X509_STORE_set_flags(SSL_CTX_get_cert_store(client), flags[i]);
        if (flags[i] == flags[0]) {
            CHECK_EQ(resumes(&pair), i);
            session = SSL_get1_session(pair.client.ssl);
            pair_free(&pair);
        } else {
            expect_new_check(&pair, &pair.client, SSL_R_ATTEMPT_TO_REUSE_SESSION_IN_DIFFERENT_CONTEXT);
        }
        SSL_CTX_free(client);
    }
    SSL_CTX_free(server);
}

static int take_any_staple(SSL *ssl, void *argument)
{
    (void)ssl, (void)argument;
    return 1;
}

static int take_no_staple(SSL *ssl, void *argument)
{
    (void)ssl, (void)argument;
    return 0;
}

static void not_under_another_status_callback(void)
{
    Pair pair;

    begin(NULL, "server");
    SSL_CTX_set_tlsext_status_type(client, TLSEXT_STATUSTYPE_ocsp);
    SSL_CTX_set_tlsext_status_cb(client, take_any_staple);
    pair = after(pair_of(client, server));
    SSL_CTX_set_tlsext_status_cb(client, take_no_staple);
    CHECK(!handshake(&pair) || !standalone());
    pair_free(&pair);
    end();
}

static void a_server_that_is_used_again_forgets_its_client(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK(connects(&pair) && SSL_shutdown(pair.server.ssl) == 0 && SSL_clear(pair.server.ssl));
    CHECK_EQ(SSL_accept(pair.server.ssl), -1);
    CHECK(SSL_get_session(pair.server.ssl) == NULL || !standalone());
    pair_free(&pair);
}

static void the_server_sets_the_bounds(void)
{
    Pair pair;

    begin(NULL, "server");
    pair = after(pair_of(client, server));
    CHECK_EQ(SSL_set_session_id_context(pair.server.ssl, (const unsigned char *)"else", 4), 1);
    CHECK(!resumes(&pair));
    pair_free(&pair);

    CHECK_EQ(SSL_CTX_set_timeout(server, 1), 7200);
    pair = after(pair_of(client, server));
    usleep(2100000);
    CHECK(!resumes(&pair));
    pair_free(&pair);

    CHECK_EQ(SSL_CTX_set_timeout(server, 300), 1);
    SSL_CTX_set_options(server, SSL_OP_NO_TICKET);
    CHECK_EQ(SSL_CTX_set_session_cache_mode(server, SSL_SESS_CACHE_OFF), SSL_SESS_CACHE_SERVER);
    pair = after(pair_of(client, server));
    CHECK(!resumes(&pair));
    pair_free(&pair);

    CHECK_EQ(SSL_CTX_sess_set_cache_size(server, 10), 20480);
    CHECK_EQ(SSL_CTX_sess_get_cache_size(server), 10);
    CHECK_EQ(SSL_CTX_set_session_id_context(server, (const unsigned char *)"123456789012345678901234567890123", 33), 0);
    CHECK_REASON(SSL_R_SSL_SESSION_ID_CONTEXT_TOO_LONG);
    end();
}

static SSL_SESSION *kept;
static int announced;

static int on_session(SSL *ssl, SSL_SESSION *session)
{
    CHECK(SSL_SESSION_is_resumable(session));
    CHECK_EQ(SSL_SESSION_get_protocol_version(session), tls_version);
    CHECK(SSL_SESSION_get0_cipher(session) == SSL_get_current_cipher(ssl));
    CHECK_EQ(X509_cmp(SSL_SESSION_get0_peer(session), SSL_get0_peer_certificate(ssl)), 0);
    if (announced++ > 0)
        return 0;
    kept = session;
    return 1;
}

static void a_client_hears_of_sessions(void)
{
    Pair pair;

    begin(NULL, "server");
    announced = 0;
    SSL_CTX_set_session_cache_mode(client, SSL_SESS_CACHE_CLIENT | SSL_SESS_CACHE_NO_INTERNAL);
    SSL_CTX_sess_set_new_cb(client, on_session);
    CHECK_EQ(SSL_CTX_set_num_tickets(server, 3), 1);
    pair = pair_of(client, server);
    CHECK(!resumes(&pair));
    CHECK_EQ(announced, tls_version == TLS1_3_VERSION ? 3 : 1);
    pair_free(&pair);

    pair = pair_of(client, server);
    CHECK_EQ(SSL_set_session(pair.client.ssl, kept), 1);
    SSL_SESSION_free(kept);
    CHECK(resumes(&pair));
    CHECK_EQ(announced, tls_version == TLS1_3_VERSION ? 4 : 1);
    pair_free(&pair);
    end();
}

static void a_cleared_connection_resumes(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK(connects(&pair));
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 0);
    CHECK_EQ(SSL_shutdown(pair.server.ssl), 0);
    CHECK(SSL_clear(pair.client.ssl) && SSL_clear(pair.server.ssl));
    CHECK(SSL_in_before(pair.client.ssl) && SSL_get_shutdown(pair.client.ssl) == 0);
    join(&pair, 0);
    pair.client.error = pair.server.error = SSL_ERROR_WANT_READ;
    CHECK(resumes(&pair));
    pair_free(&pair);
}

int main(void)
{
    EACH_VERSION(by_ticket_and_by_cache);
    EACH_VERSION(the_verify_result_survives);
    EACH_VERSION(not_for_another_name);
    EACH_VERSION(not_under_a_stricter_mode);
    EACH_VERSION(a_store_that_is_set_up_late);
    EACH_VERSION(not_under_another_status_callback);
    EACH_VERSION(a_server_that_is_used_again_forgets_its_client);
    EACH_VERSION(the_server_sets_the_bounds);
    EACH_VERSION(a_client_hears_of_sessions);
    EACH_VERSION(a_cleared_connection_resumes);
    return finish();
}
