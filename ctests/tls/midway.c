/* Settings that a program changes while a handshake is under way. */
#include "support/tls.h"

typedef void Change(SSL *);

/* What the server's callbacks do. */
static Change *at_name, *at_protocol, *at_status, *at_verdict;
static unsigned protocol_length_at_certificate;
static SSL_CTX *host;

static void apply(Change *change, SSL *ssl)
{
    if (change != NULL)
        change(ssl);
}

static int on_name(SSL *ssl, int *alert, void *argument)
{
    (void)alert, (void)argument, apply(at_name, ssl);
    return SSL_TLSEXT_ERR_OK;
}

static int on_protocol(SSL *ssl, const unsigned char **name, unsigned char *length, const unsigned char *list,
                       unsigned size, void *argument)
{
    (void)size, (void)argument, apply(at_protocol, ssl);
    *name = list + 1, *length = list[0];
    return SSL_TLSEXT_ERR_OK;
}

static int on_certificate(SSL *ssl, void *argument)
{
    const unsigned char *name;

    (void)argument, SSL_get0_alpn_selected(ssl, &name, &protocol_length_at_certificate);
    return 1;
}

static int on_status(SSL *ssl, void *argument)
{
    (void)argument, apply(at_status, ssl);
    return SSL_TLSEXT_ERR_NOACK;
}

static int on_verdict(int is_good, X509_STORE_CTX *context)
{
    apply(at_verdict, (SSL *)X509_STORE_CTX_get_ex_data(context, SSL_get_ex_data_X509_STORE_CTX_idx()));
    return is_good;
}

/* It wants a client certificate, and resumes only by ticket. */
static SSL_CTX *changing_server(void)
{
    SSL_CTX *server = server_context("server");

    at_name = at_protocol = at_status = at_verdict = NULL;
    SSL_CTX_set_tlsext_servername_callback(server, on_name);
    SSL_CTX_set_alpn_select_cb(server, on_protocol, NULL);
    SSL_CTX_set_cert_cb(server, on_certificate, NULL);
    SSL_CTX_set_tlsext_status_cb(server, on_status);
    SSL_CTX_set_verify(server, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, on_verdict);
    SSL_CTX_set_session_cache_mode(server, SSL_SESS_CACHE_OFF);
    REQUIRE(SSL_CTX_set_session_id_context(server, (const unsigned char *)"x", 1));
    return server;
}

static Pair meeting(SSL_CTX *server)
{
    SSL_CTX *client = client_context("client");
    Pair pair = pair_of(client, server);

    SSL_CTX_free(client);
    REQUIRE(SSL_set_tlsext_host_name(pair.client.ssl, "www.example.com"));
    REQUIRE(SSL_set_tlsext_status_type(pair.client.ssl, TLSEXT_STATUSTYPE_ocsp));
    REQUIRE(SSL_set_alpn_protos(pair.client.ssl, (const unsigned char *)"\2h2", 3) == 0);
    return pair;
}

static void no_version(SSL *ssl) { SSL_set_options(ssl, SSL_OP_NO_TLSv1_2 | SSL_OP_NO_TLSv1_3); }
static void only_older(SSL *ssl) { CHECK(SSL_set_max_proto_version(ssl, tls_version - 1)); }
static void to_host(SSL *ssl) { CHECK(SSL_set_SSL_CTX(ssl, host) == host); }

/* nginx copies a virtual host's options, whose default before 1.23.4 has no TLS 1.3. */
static void the_version_is_settled_before_the_name(void)
{
    Change *changes[] = { no_version, only_older, to_host };

    host = server_context("server");
    REQUIRE(SSL_CTX_set_ciphersuites(host, ""));
    for (size_t i = 0; i < COUNT(changes); i++) {
        SSL_CTX *server = changing_server();
        Pair pair = meeting(server);

        at_name = changes[i];
        CHECK(connects(&pair));
        pair_free(&pair);
        SSL_CTX_free(server);
    }
    SSL_CTX_free(host);
}

static void to_other(SSL *ssl)
{
    CHECK(SSL_use_certificate_chain_file(ssl, fixture("tls-other-chain.pem")));
    CHECK(SSL_use_PrivateKey_file(ssl, fixture("tls-other.key"), SSL_FILETYPE_PEM));
}

/* lighttpd answers an ACME challenge from its ALPN callback. */
static void the_last_certificate_is_sent(void)
{
    Change **moments[] = { &at_name, &at_protocol, &at_status };
    X509 *other = load_certificate("tls-other.pem");

    for (size_t i = 0; i < COUNT(moments); i++) {
        SSL_CTX *server = changing_server();
        Pair pair = meeting(server);

        *moments[i] = to_other;
        REQUIRE(connects(&pair));
        CHECK_EQ(X509_cmp(SSL_get0_peer_certificate(pair.client.ssl), other), 0);
        CHECK_EQ(protocol_length_at_certificate, tls_version == TLS1_3_VERSION ? 2 : 0);
        pair_free(&pair);
        SSL_CTX_free(server);
    }
    X509_free(other);
}

static void no_tickets(SSL *ssl) { SSL_set_options(ssl, SSL_OP_NO_TICKET); }
static void zero_tickets(SSL *ssl) { CHECK(SSL_set_num_tickets(ssl, 0)); }

static void a_server_withholds_tickets(void)
{
    const struct {
        Change **moment, *change;
        int resumes_tls12, resumes_tls13;
    } CASES[] = {
        { &at_verdict, NULL, 1, 1 },
        { &at_protocol, no_tickets, 0, 0 },
        { &at_protocol, zero_tickets, 1, 0 },
        { &at_verdict, no_tickets, 1, 0 },
        { &at_verdict, zero_tickets, 1, 0 },
    };

    for (size_t i = 0; i < COUNT(CASES); i++) {
        SSL_CTX *server = changing_server();
        Pair first = meeting(server), second = meeting(server);

        *CASES[i].moment = CASES[i].change;
        REQUIRE(connects(&first));
        *CASES[i].moment = NULL;
        REQUIRE(SSL_set_session(second.client.ssl, SSL_get_session(first.client.ssl)) && connects(&second));
        CHECK_EQ(SSL_session_reused(second.server.ssl),
                 tls_version == TLS1_3_VERSION ? CASES[i].resumes_tls13 : CASES[i].resumes_tls12);
        pair_free(&first);
        pair_free(&second);
        SSL_CTX_free(server);
    }
}

static void with_tickets(SSL *ssl) { SSL_clear_options(ssl, SSL_OP_NO_TICKET); }

/* nginx copies this option from a virtual host too. Only a TLS 1.2 session in the cache resumes if the two disagree. */
static void a_name_brings_no_tickets_back(void)
{
    for (int way = 0; way < 4; way++) {
        SSL_CTX *server = changing_server();
        int has_tickets = way % 2, has_cache = way / 2;

        at_name = has_tickets ? no_tickets : with_tickets;
        SSL_CTX_set_options(server, has_tickets ? 0 : SSL_OP_NO_TICKET);
        SSL_CTX_set_session_cache_mode(server, has_cache ? SSL_SESS_CACHE_SERVER : SSL_SESS_CACHE_OFF);
        Pair first = meeting(server), second = meeting(server);
        REQUIRE(connects(&first));
        REQUIRE(SSL_set_session(second.client.ssl, SSL_get_session(first.client.ssl)) && connects(&second));
        CHECK_EQ(SSL_session_reused(second.server.ssl), has_cache && tls_version == TLS1_2_VERSION);
        pair_free(&first);
        pair_free(&second);
        SSL_CTX_free(server);
    }
}

static void other_client_signatures(SSL *ssl) { CHECK(SSL_set1_client_sigalgs_list(ssl, "ed25519")); }
static void short_chains(SSL *ssl) { SSL_set_max_cert_list(ssl, 10); }

static void a_server_asks_more_after_alpn(void)
{
    Change *changes[] = { other_client_signatures, short_chains };

    for (size_t i = 0; i < COUNT(changes); i++) {
        SSL_CTX *server = changing_server();
        Pair pair = meeting(server);

        at_protocol = changes[i];
        CHECK(!handshake(&pair));
        CHECK_EQ(pair.server.error, SSL_ERROR_SSL);
        pair_free(&pair);
        SSL_CTX_free(server);
    }
}

static void other_signatures(SSL *ssl) { CHECK(SSL_set1_sigalgs_list(ssl, "ed25519")); }
static void other_groups(SSL *ssl) { CHECK(SSL_set1_groups_list(ssl, "P-521:P-256")); }
static void other_suites(SSL *ssl) { CHECK(SSL_set_cipher_list(ssl, "ECDHE-RSA-AES128-GCM-SHA256")); }

static void a_client_asks_more_after_its_hello(void)
{
    Change *changes[] = { no_version, only_older, other_signatures, other_groups, other_suites };

    for (size_t i = 0; i < COUNT(changes); i++) {
        Pair pair = pair_with(NULL, "server");

        step(&pair.client);
        changes[i](pair.client.ssl);
        CHECK(!handshake(&pair));
        CHECK_EQ(pair.client.error, SSL_ERROR_SSL);
        pair_free(&pair);
    }
}

int main(void)
{
    EACH_VERSION(the_version_is_settled_before_the_name);
    EACH_VERSION(the_last_certificate_is_sent);
    EACH_VERSION(a_server_withholds_tickets);
    EACH_VERSION(a_name_brings_no_tickets_back);
    EACH_VERSION(a_server_asks_more_after_alpn);
    tls_version = TLS1_2_VERSION;
    RUN(a_client_asks_more_after_its_hello);
    return finish();
}
