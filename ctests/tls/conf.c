/* Settings given as text, as nginx's ssl_conf_command gives them. */
#include "support/tls.h"

enum { AS_SERVER = SSL_CONF_FLAG_FILE | SSL_CONF_FLAG_SERVER | SSL_CONF_FLAG_CERTIFICATE | SSL_CONF_FLAG_SHOW_ERRORS };

static SSL_CONF_CTX *conf_for(SSL_CTX *context, unsigned flags)
{
    SSL_CONF_CTX *conf = SSL_CONF_CTX_new();

    CHECK_EQ(SSL_CONF_CTX_set_flags(conf, flags), flags);
    SSL_CONF_CTX_set_ssl_ctx(conf, context);
    return conf;
}

static void results(void)
{
    static const struct {
        const char *name, *value;
        int type, result, reason;
    } cases[] = {
        { "ciphersuites", "TLS_AES_128_GCM_SHA256", SSL_CONF_TYPE_STRING, 2, 0 },
        { "CipherString", "ECDHE+AESGCM", SSL_CONF_TYPE_STRING, 2, 0 },
        { "CipherString", "NONSENSE", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "CipherString", NULL, SSL_CONF_TYPE_STRING, -3, SSL_R_BAD_VALUE },
        { "Groups", "X25519:P-256", SSL_CONF_TYPE_STRING, 2, 0 },
        { "SignatureAlgorithms", "ECDSA+SHA256", SSL_CONF_TYPE_STRING, 2, 0 },
        { "ECDHParameters", "Automatic", SSL_CONF_TYPE_STRING, 2, 0 },
        { "ECDHParameters", "P-256:P-384", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "MinProtocol", "DTLSv1.2", SSL_CONF_TYPE_STRING, 2, 0 },
        { "MinProtocol", "tlsv1.2", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "Options", "KTLS, -Compression", SSL_CONF_TYPE_STRING, 2, 0 },
        { "Options", "Bugs,,", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "VerifyMode", "Peer", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "NumTickets", "-1", SSL_CONF_TYPE_STRING, 0, SSL_R_BAD_VALUE },
        { "Certificate", "/nonexistent", SSL_CONF_TYPE_FILE, 0, SSL_R_BAD_VALUE },
        { "VerifyCAFile", "/nonexistent", SSL_CONF_TYPE_FILE, 0, SSL_R_BAD_VALUE },
        { "VerifyCAPath", NULL, SSL_CONF_TYPE_DIR, -3, SSL_R_BAD_VALUE },
        { "no_ticket", NULL, SSL_CONF_TYPE_UNKNOWN, -2, SSL_R_UNKNOWN_CMD_NAME },
        { "Nonsense", "1", SSL_CONF_TYPE_UNKNOWN, -2, SSL_R_UNKNOWN_CMD_NAME },
    };
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL_CONF_CTX *conf = conf_for(context, AS_SERVER);

    for (size_t i = 0; i < COUNT(cases); i++) {
        check_row = cases[i].name;
        CHECK_EQ(SSL_CONF_cmd_value_type(conf, cases[i].name), cases[i].type);
        CHECK_EQ(SSL_CONF_cmd(conf, cases[i].name, cases[i].value), cases[i].result);
        CHECK_REASON(cases[i].reason);
    }
    check_row = "flags";
    SSL_CONF_CTX_clear_flags(conf, SSL_CONF_FLAG_CERTIFICATE | SSL_CONF_FLAG_SERVER | SSL_CONF_FLAG_SHOW_ERRORS);
    CHECK(SSL_CONF_cmd(conf, "Certificate", "x") == -2 && SSL_CONF_cmd(conf, "NumTickets", "1") == -2 && !ERR_peek_error());
    CHECK(SSL_CONF_CTX_set1_prefix(conf, "Tls") && SSL_CONF_cmd(conf, "tlsMaxProtocol", "TLSv1.2") == 2);
    CHECK(SSL_CONF_cmd(conf, "MaxProtocol", "None") == -2 && SSL_CTX_get_max_proto_version(context) == TLS1_2_VERSION);
    SSL_CONF_CTX_free(conf);
    SSL_CTX_free(context);
}

static void options(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL *ssl = SSL_new(context);
    SSL_CONF_CTX *conf = conf_for(context, AS_SERVER), *line = conf_for(NULL, SSL_CONF_FLAG_CMDLINE | SSL_CONF_FLAG_CLIENT);
    const uint64_t watched = SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE | SSL_OP_NO_TLSv1_2 | SSL_OP_NO_TLSv1_3;

    check_row = "options";
    CHECK_EQ(SSL_CONF_cmd(conf, "Options", " -SessionTicket , +serverpreference"), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "Protocol", "-ALL,TLSv1.3"), 2);
    CHECK_EQ(SSL_CTX_get_options(context) & watched, watched & ~SSL_OP_NO_TLSv1_3);
    CHECK(SSL_CONF_cmd(conf, "NumTickets", "5") == 2 && SSL_CTX_get_num_tickets(context) == 5);
    CHECK_EQ(SSL_CONF_cmd(conf, "DHParameters", fixture("tls-dh-ffdhe2048.pem")), 2);

    SSL_CONF_CTX_set_ssl(line, ssl);
    CHECK(SSL_CONF_cmd(line, "-no_tls1_3", "unused") == 1 && SSL_CONF_cmd_value_type(line, "-no_ticket") == SSL_CONF_TYPE_NONE);
    CHECK(SSL_CONF_cmd(line, "no_ticket", NULL) == -2 && SSL_CONF_cmd(line, "-serverpref", NULL) == -2);
    CHECK_EQ(SSL_get_options(ssl) & watched, SSL_OP_NO_TLSv1_3);
    CHECK(SSL_CONF_cmd(line, "-min_protocol", "TLSv1.2") == 2 && SSL_get_min_proto_version(ssl) == TLS1_2_VERSION);

    if (standalone()) {
        const char *lacking[][2] = { { "Options", "SessionTicket,Compression" }, { "Options", "UnsafeLegacyRenegotiation" },
                                     { "RecordPadding", "512" }, { "VerifyCAStore", "file:/" }, { "ServerInfoFile", "x" } };

        for (size_t i = 0; i < COUNT(lacking); i++) {
            CHECK_EQ(SSL_CONF_cmd(conf, lacking[i][0], lacking[i][1]), 0);
            CHECK_REASON(ERR_R_UNSUPPORTED);
        }
        CHECK_EQ(SSL_CTX_get_options(context) & (SSL_OP_NO_TICKET | SSL_OP_NO_COMPRESSION), SSL_OP_NO_COMPRESSION);
    }
    SSL_CONF_CTX_free(conf);
    SSL_CONF_CTX_free(line);
    SSL_free(ssl);
    SSL_CTX_free(context);
}

/* A server that is set up by text alone, and demands a certificate from `authorities`. */
static int admits(const char *client, const char *authorities)
{
    SSL_CTX *server = SSL_CTX_new(TLS_server_method());
    SSL_CONF_CTX *conf = conf_for(server, AS_SERVER);

    CHECK_EQ(SSL_CONF_cmd(conf, "Certificate", fixture("server-chain.pem")), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "PrivateKey", fixture("server.key")), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "VerifyMode", "Require"), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "VerifyCAFile", fixture(authorities)), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "VerifyCAFile", fixture("tls-other.pem")), 2);
    CHECK_EQ(SSL_CONF_cmd(conf, "ClientCAFile", fixture("root.pem")), 2);
    CHECK_EQ(SSL_CONF_CTX_finish(conf), 1);
    SSL_CONF_CTX_free(conf);

    Pair pair = pair_taking(client_context(client), server);
    int result = handshake(&pair);
    CHECK_EQ(sk_X509_NAME_num(SSL_get_client_CA_list(pair.client.ssl)), 1);
    pair_free(&pair);
    return result;
}

static void whole_servers(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    SSL_CONF_CTX *conf = conf_for(context, AS_SERVER | SSL_CONF_FLAG_REQUIRE_PRIVATE);

    CHECK(admits("client", "root.pem"));
    CHECK(!admits(NULL, "root.pem"));
    CHECK(!admits("client", "stranger.pem"));

    /* The key is looked for beside the certificate, and is not there. */
    CHECK(SSL_CONF_cmd(conf, "Certificate", fixture("server.pem")) == 2 && SSL_CONF_CTX_finish(conf) == 0);
    ERR_clear_error();
    CHECK(SSL_CONF_cmd(conf, "PrivateKey", fixture("server.key")) == 2 && SSL_CONF_CTX_finish(conf) == 1);
    SSL_CONF_CTX_free(conf);
    SSL_CTX_free(context);
}

/* For a program that only logs a failed command. The context's own store has the root. */
static void a_store_that_did_not_load_trusts_nobody(void)
{
    static const char *const names[] = { "VerifyCAFile", "VerifyCAPath", "VerifyCAStore" };

    for (size_t i = 0; i < COUNT(names); i++) {
        SSL_CTX *client = client_context(NULL);
        SSL_CONF_CTX *conf = conf_for(client, SSL_CONF_FLAG_FILE | SSL_CONF_FLAG_CLIENT | SSL_CONF_FLAG_CERTIFICATE);

        SSL_CONF_cmd(conf, names[i], "/nonexistent");
        ERR_clear_error();
        SSL_CONF_CTX_free(conf);

        Pair pair = pair_taking(client, server_context("server"));
        CHECK(!handshake(&pair) && SSL_get_verify_result(pair.client.ssl) != X509_V_OK);
        pair_free(&pair);
    }
}

int main(void)
{
    results();
    options();
    each_version("whole servers", whole_servers);
    RUN(a_store_that_did_not_load_trusts_nobody);
    return finish();
}
