/* A program that ignores a setter's result, or resets a connection, is left with no laxer checks than on OpenSSL. */
#include "support/tls.h"

/* Only a program built on OpenSSL's headers has these. */
#ifndef SSL_set_cert_flags
#define SSL_set_cert_flags(ssl, flags) SSL_ctrl(ssl, 99, flags, NULL)
#define SSL_CERT_FLAG_SUITEB_192_LOS 0x20000
#endif

static int gets_through(Pair pair)
{
    int result;

    ERR_clear_error();
    result = handshake(&pair);
    pair_free(&pair);
    return result;
}

static void suites(void)
{
    /* The fixtures' keys are too weak for level 4, and Suite B's 192 bits want P-384. */
    static const char *const strict[] = { "@SECLEVEL=4", "@SECLEVEL=4:ALL:*", "ECDHE+CAMELLIA:@SECLEVEL=4", "SUITEB192" };
    static const char *const unshared[] = { "PSK", "kRSA", "AES128-SHA", "ECDHE+SHA256", "DEFAULT:!AESGCM:!CHACHA20" };
    Pair pair;

    for (size_t i = 0; i < COUNT(strict); i++) {
        row(strict[i]);
        pair = pair_with(NULL, "server");
        SSL_set_cipher_list(pair.client.ssl, strict[i]);
        CHECK(!gets_through(pair));
    }
    row("the flag for Suite B");
    pair = pair_with(NULL, "server");
    SSL_set_cert_flags(pair.client.ssl, SSL_CERT_FLAG_SUITEB_192_LOS);
    CHECK(!gets_through(pair));

    for (size_t i = 0; i < COUNT(unshared); i++) {
        row(unshared[i]);
        pair = pair_with(NULL, "server");
        CHECK(SSL_set_cipher_list(pair.client.ssl, "ECDHE+AESGCM"));
        SSL_set_cipher_list(pair.server.ssl, unshared[i]);
        CHECK_EQ(gets_through(pair), tls_version == TLS1_3_VERSION);
    }

    row("only CCM");
    pair = pair_with(NULL, "server");
    SSL_set_ciphersuites(pair.server.ssl, "TLS_AES_128_CCM_SHA256");
    CHECK_EQ(gets_through(pair), tls_version == TLS1_2_VERSION);
}

static void lists(void)
{
    static const struct {
        int command;
        const char *list;
        int connects;
    } cases[] = {
        { SSL_CTRL_SET_GROUPS_LIST, "X448", 0 }, { SSL_CTRL_SET_GROUPS_LIST, "brainpoolP512r1", 0 },
        { SSL_CTRL_SET_GROUPS_LIST, " P-384 : P-521 ", 0 }, { SSL_CTRL_SET_GROUPS_LIST, "misspelt", 1 },
        { SSL_CTRL_SET_GROUPS_LIST, "", 1 }, { SSL_CTRL_SET_SIGALGS_LIST, "ed448", 0 },
        { SSL_CTRL_SET_SIGALGS_LIST, "rsa_pss_pss_sha256", 0 }, { SSL_CTRL_SET_SIGALGS_LIST, "SHA512+RSA", 0 },
        { SSL_CTRL_SET_SIGALGS_LIST, "misspelt", 1 }, { SSL_CTRL_SET_SIGALGS_LIST, "", 1 },
    };
    int group = NID_X448, scheme[] = { NID_undef, NID_ED448 };
    Pair pair;

    for (size_t i = 0; i < COUNT(cases); i++)
        for (int on_server = 0; on_server <= 1; on_server++) {
            row(cases[i].list);
            pair = pair_with(NULL, "server");
            CHECK(SSL_set1_groups_list(on_server ? pair.client.ssl : pair.server.ssl, "X25519:P-256"));
            SSL_ctrl(on_server ? pair.server.ssl : pair.client.ssl, cases[i].command, 0, (void *)cases[i].list);
            CHECK_EQ(gets_through(pair), cases[i].connects);
        }
    row("by NID");
    pair = pair_with(NULL, "server");
    CHECK(SSL_set1_groups_list(pair.client.ssl, "X25519:P-256"));
    SSL_set1_groups(pair.server.ssl, &group, 1);
    CHECK(!gets_through(pair));

    pair = pair_with("client", "server");
    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    SSL_set1_client_sigalgs(pair.server.ssl, scheme, 2);
    CHECK(!gets_through(pair));
}

static void command(SSL *ssl, const char *name, const char *value)
{
    SSL_CONF_CTX *conf = SSL_CONF_CTX_new();

    row(value);
    SSL_CONF_CTX_set_flags(conf, SSL_CONF_FLAG_FILE | (SSL_is_server(ssl) ? SSL_CONF_FLAG_SERVER : SSL_CONF_FLAG_CLIENT));
    SSL_CONF_CTX_set_ssl(conf, ssl);
    SSL_CONF_cmd(conf, name, value);
    SSL_CONF_CTX_free(conf);
}

static void commands(void)
{
    Pair pair = pair_taking(new_context(TLS_client_method(), NULL), server_context("server"));

    /* Only a server knows the second word. */
    command(pair.client.ssl, "VerifyMode", "Peer,Require");
    CHECK(SSL_set1_host(pair.client.ssl, "other.example.com") && !gets_through(pair));

    pair = pair_with(NULL, "server");
    command(pair.server.ssl, "VerifyMode", "Require,");
    CHECK(!gets_through(pair));

    pair = pair_with(NULL, "server");
    command(pair.server.ssl, "VerifyMode", "RequirePostHandshake");
    /* A deliberate difference: we ask during the handshake in TLS 1.3 too. */
    CHECK_EQ(gets_through(pair), !standalone() && tls_version == TLS1_3_VERSION);

    pair = pair_with(NULL, "server");
    command(pair.server.ssl, "Options", "UnsafeLegacyRenegotiation,-SessionTicket");
    CHECK(SSL_get_options(pair.server.ssl) & SSL_OP_NO_TICKET);
    command(pair.server.ssl, "Protocol", "-TLSv1.2,TLSv1.4");
    CHECK_EQ(gets_through(pair), tls_version == TLS1_3_VERSION);
}

static void dane(void)
{
    static const unsigned char another_key[32] = { 1 };

    for (int has_record = 0; has_record <= 1; has_record++) {
        SSL_CTX *client = client_context(NULL);

        SSL_CTX_dane_enable(client);
        Pair pair = pair_taking(client, server_context("server"));
        SSL_dane_enable(pair.client.ssl, "other.example.com");
        if (has_record) {
            CHECK(SSL_set1_host(pair.client.ssl, "www.example.com"));
            SSL_dane_tlsa_add(pair.client.ssl, 3, 1, 1, another_key, sizeof(another_key));
        }
        CHECK(!gets_through(pair));
    }
}

static int refuse(SSL *ssl, void *argument)
{
    (void)ssl, (void)argument;
    return 0;
}

static void an_unknown_status_type(void)
{
    SSL_CTX *client = client_context(NULL);

    SSL_CTX_set_tlsext_status_cb(client, refuse);
    SSL_CTX_set_tlsext_status_type(client, 2);
    CHECK(!gets_through(pair_taking(client, server_context("server"))));
}

static void empty_names(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK(SSL_set_tlsext_host_name(pair.client.ssl, "earlier.example.com") && !SSL_set_tlsext_host_name(pair.client.ssl, ""));
    CHECK_STR(SSL_get_servername(pair.client.ssl, TLSEXT_NAMETYPE_host_name), NULL);
    CHECK(X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(pair.client.ssl), "192.0.2.1") && SSL_set1_host(pair.client.ssl, NULL));
    CHECK_EQ(gets_through(pair), !standalone() && OpenSSL_version_num() >= 0x30500000);
}

/* A server may start from a refusal, so that a client without a certificate does not look verified. */
static void a_reset_keeps_the_verify_result(void)
{
    Pair pair = pair_with(NULL, "server");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    SSL_set_verify_result(pair.server.ssl, X509_V_ERR_APPLICATION_VERIFICATION);
    SSL_set_accept_state(pair.server.ssl);
    CHECK(SSL_clear(pair.server.ssl) && connects(&pair));
    CHECK_EQ(SSL_get_verify_result(pair.server.ssl), X509_V_ERR_APPLICATION_VERIFICATION);
    pair_free(&pair);
}

static void a_reset_chooses_no_role(void)
{
    SSL_CTX *context = new_context(TLS_method(), "client");
    SSL *ssl = SSL_new(context);
    BIO *filter = BIO_new(BIO_f_ssl());

    CHECK(BIO_set_ssl(filter, ssl, BIO_CLOSE) == 1 && BIO_reset(filter) == 1);
    SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    CHECK(SSL_connect(ssl) < 0 && !SSL_is_server(ssl));
    ERR_clear_error();
    BIO_free(filter);
    SSL_CTX_free(context);
}

int main(void)
{
    EACH_VERSION(suites);
    EACH_VERSION(lists);
    EACH_VERSION(commands);
    EACH_VERSION(dane);
    EACH_VERSION(an_unknown_status_type);
    RUN(empty_names);
    EACH_VERSION(a_reset_keeps_the_verify_result);
    RUN(a_reset_chooses_no_role);
    return finish();
}
