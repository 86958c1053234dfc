/* The callbacks that choose certificates or watch a handshake, and the values that bind a channel. */
#include "support/tls.h"

enum { REQUIRED = SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT };

/* A callback pauses once, and then gives `answer`. */
static int calls, answer;

static void expect_pause(Pair *pair, End *end, int error)
{
    CHECK(!handshake(pair));
    CHECK_EQ(end->error, error);
    end->error = SSL_ERROR_WANT_READ;
}

static int on_hello(SSL *ssl, int *alert, void *argument)
{
    const unsigned char *data;
    size_t size, count = 0;
    int *kinds = NULL, has_name = 0;

    CHECK(argument == &calls && !SSL_client_hello_isv2(ssl));
    CHECK_EQ(SSL_client_hello_get0_legacy_version(ssl), TLS1_2_VERSION);
    CHECK(SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_server_name, &data, &size) && size == 20);
    CHECK(memcmp(data + 5, "www.example.com", 15) == 0);
    CHECK(!SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_application_layer_protocol_negotiation, &data, &size));
    CHECK_EQ(SSL_client_hello_get0_random(ssl, NULL), 32);
    CHECK_EQ(SSL_client_hello_get0_session_id(ssl, &data), tls_version == TLS1_3_VERSION ? 32 : 0);
    CHECK(SSL_client_hello_get0_ciphers(ssl, &data) >= 4 && SSL_CIPHER_find(ssl, data) != NULL);
    CHECK(SSL_client_hello_get0_compression_methods(ssl, &data) == 1 && data[0] == 0);
    CHECK(SSL_client_hello_get1_extensions_present(ssl, &kinds, &count));
    while (count-- > 0)
        has_name += kinds[count] == TLSEXT_TYPE_server_name;
    CHECK_EQ(has_name, 1);
    OPENSSL_free(kinds);
    *alert = SSL_AD_ACCESS_DENIED;
    return calls++ == 0 ? SSL_CLIENT_HELLO_RETRY : answer;
}

static void the_client_hello_callback(void)
{
    for (answer = SSL_CLIENT_HELLO_ERROR; answer <= SSL_CLIENT_HELLO_SUCCESS; answer++) {
        Pair pair = pair_with(NULL, "server");

        calls = 0;
        SSL_CTX_set_client_hello_cb(SSL_get_SSL_CTX(pair.server.ssl), on_hello, &calls);
        SSL_set_tlsext_host_name(pair.client.ssl, "www.example.com");
        expect_pause(&pair, &pair.server, SSL_ERROR_WANT_CLIENT_HELLO_CB);
        if (answer == SSL_CLIENT_HELLO_SUCCESS)
            CHECK(connects(&pair) && SSL_client_hello_get0_random(pair.server.ssl, NULL) == 0);
        else
            CHECK_REFUSAL(pair, server, SSL_R_CALLBACK_FAILED, SSL_AD_ACCESS_DENIED);
        CHECK_EQ(calls, 2);
        pair_free(&pair);
    }
}

static int on_certificate(SSL *ssl, void *name)
{
    if (calls++ == 0)
        return -1;
    CHECK(SSL_is_server(ssl) || (SSL_get0_peer_certificate(ssl) != NULL && sk_X509_NAME_num(SSL_get_client_CA_list(ssl)) == 2));
    CHECK(SSL_use_certificate_chain_file(ssl, fixture_of((const char *)name, "-chain.pem")));
    CHECK(SSL_use_PrivateKey_file(ssl, fixture_of((const char *)name, ".key"), SSL_FILETYPE_PEM));
    return answer;
}

static Pair mutual(const char *server)
{
    Pair pair = pair_with(NULL, server);
    STACK_OF(X509_NAME) *names = SSL_load_client_CA_file(fixture("tls-authorities.pem"));

    calls = 0;
    SSL_set_verify(pair.server.ssl, server ? REQUIRED : SSL_VERIFY_NONE, NULL);
    SSL_set_client_CA_list(pair.server.ssl, SSL_dup_CA_list(names));
    sk_X509_NAME_pop_free(names, X509_NAME_free);
    return pair;
}

static void the_certificate_callback(void)
{
    for (int way = 0; way < 4; way++) {
        Pair pair = mutual(way & 2 ? "server" : NULL);
        End *end = way & 2 ? &pair.client : &pair.server;

        answer = way & 1;
        SSL_set_cert_cb(end->ssl, on_certificate, (void *)(way & 2 ? "client" : "server"));
        expect_pause(&pair, end, SSL_ERROR_WANT_X509_LOOKUP);
        CHECK_EQ(handshake(&pair), answer);
        CHECK_EQ(end->error, answer ? SSL_ERROR_NONE : SSL_ERROR_SSL);
        CHECK_EQ(calls, 2);
        pair_free(&pair);
    }
}

static int on_request(SSL *ssl, X509 **certificate, EVP_PKEY **key)
{
    BIO *file;

    (void)ssl;
    if (calls++ == 0 || answer == 0)
        return calls == 1 ? -1 : 0;
    file = BIO_new_file(fixture("client.key"), "r");
    *key = PEM_read_bio_PrivateKey(file, NULL, NULL, NULL);
    *certificate = load_certificate("client.pem");
    return BIO_free(file);
}

static void the_client_certificate_callback(void)
{
    for (answer = 0; answer <= 1; answer++) {
        Pair pair = mutual("server");

        SSL_CTX_load_verify_file(SSL_get_SSL_CTX(pair.server.ssl), fixture("intermediate.pem"));
        SSL_CTX_set_client_cert_cb(SSL_get_SSL_CTX(pair.client.ssl), on_request);
        expect_pause(&pair, &pair.client, SSL_ERROR_WANT_X509_LOOKUP);
        CHECK_EQ(handshake(&pair), answer);
        CHECK_EQ(pair.server.reason, answer ? 0 : SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE);
        pair_free(&pair);
    }
}

static char journal[2][2048];

static void on_message(int is_written, int version, int kind, const void *data, size_t size, SSL *ssl, void *argument)
{
    const unsigned char *bytes = (const unsigned char *)data;
    char *text = journal[SSL_is_server(ssl)];

    CHECK(argument == journal);
    if (kind != SSL3_RT_HANDSHAKE && kind != SSL3_RT_ALERT)
        return;
    CHECK_EQ(size, kind == SSL3_RT_ALERT ? 2 : 4 + (bytes[2] << 8 | bytes[3]));
    CHECK(bytes[0] != SSL3_MT_FINISHED || version == tls_version);
    sprintf(text + strlen(text), "%s%c%d ", kind == SSL3_RT_ALERT ? "alert" : "", is_written ? '>' : '<', bytes[0]);
}

static void the_message_callback(void)
{
    Pair pair = pair_with(NULL, "server");
    char byte;

    memset(journal, 0, sizeof(journal));
    for (int i = 0; i < 2; i++) {
        SSL_set_msg_callback(i ? pair.server.ssl : pair.client.ssl, on_message);
        SSL_set_msg_callback_arg(i ? pair.server.ssl : pair.client.ssl, journal);
    }
    CHECK(connects(&pair) && SSL_shutdown(pair.client.ssl) == 0 && SSL_read(pair.server.ssl, &byte, 1) == 0);
    CHECK_STR(journal[0], tls_version == TLS1_3_VERSION ? ">1 <2 <8 <11 <15 <20 >20 <4 <4 alert>1 " : ">1 <2 <11 <12 <14 >16 >20 <4 <20 alert>1 ");
    CHECK_STR(journal[1], tls_version == TLS1_3_VERSION ? "<1 >2 >8 >11 >15 >20 <20 >4 >4 alert<1 " : "<1 >2 >11 >12 >14 <16 <20 >4 >20 alert<1 ");
    pair_free(&pair);
}

static void on_secret(const SSL *ssl, const char *line)
{
    char *text = journal[SSL_is_server(ssl)];

    sprintf(text + strlen(text), "%s\n", line);
}

static void the_key_log(void)
{
    Pair pair = pair_with(NULL, "server");
    unsigned char random[32];
    char start[128];
    int lines = 0;

    memset(journal, 0, sizeof(journal));
    SSL_CTX_set_keylog_callback(SSL_get_SSL_CTX(pair.client.ssl), on_secret);
    SSL_CTX_set_keylog_callback(SSL_get_SSL_CTX(pair.server.ssl), on_secret);
    CHECK(connects(&pair) && SSL_get_client_random(pair.server.ssl, random, 99) == 32);
    strcpy(start, tls_version == TLS1_3_VERSION ? "CLIENT_TRAFFIC_SECRET_0 " : "CLIENT_RANDOM ");
    for (size_t i = 0; i < sizeof(random); i++)
        sprintf(start + strlen(start), "%02x", random[i]);
    CHECK(strstr(journal[0], start) != NULL);
    for (char *line = strtok(journal[0], "\n"); line != NULL; line = strtok(NULL, "\n"))
        lines += CHECK(strstr(journal[1], line) != NULL);
    CHECK_EQ(lines, tls_version == TLS1_3_VERSION ? 5 : 1);
    pair_free(&pair);
}

static void channel_bindings(void)
{
    Pair pair = pair_with(NULL, "server");
    SSL *client = pair.client.ssl, *server = pair.server.ssl;
    unsigned char ours[64] = "", theirs[64] = "";

    CHECK_EQ(SSL_get_finished(client, ours, sizeof(ours)), 0);
    CHECK(SSL_export_keying_material(client, ours, 32, "label", 5, NULL, 0, 0) <= 0);
    REQUIRE(connects(&pair));
    CHECK_EQ(SSL_get_finished(client, ours, sizeof(ours)), tls_version == TLS1_3_VERSION ? 48 : 12);
    CHECK(SSL_get_peer_finished(server, theirs, sizeof(theirs)) > 0 && memcmp(ours, theirs, sizeof(ours)) == 0);
    CHECK(SSL_get_finished(server, theirs, 8) > 8 && memcmp(ours, theirs, 8) != 0 && memcmp(ours + 8, theirs + 8, 56) == 0);
    CHECK(SSL_get_server_random(client, ours, 32) == 32 && SSL_get_server_random(server, theirs, 32) == 32);
    CHECK(memcmp(ours, theirs, 32) == 0);
    for (int has_context = 0; has_context <= 1; has_context++) {
        CHECK_EQ(SSL_export_keying_material(client, ours, 64, "label", 5, (const unsigned char *)"c", 1, has_context), 1);
        CHECK(memcmp(ours, theirs, 64) != 0);
        CHECK_EQ(SSL_export_keying_material(server, theirs, 64, "label", 5, (const unsigned char *)"c", 1, has_context), 1);
        CHECK(memcmp(ours, theirs, 64) == 0);
    }
    CHECK_EQ(SSL_export_keying_material(client, ours, 64, "key expansion", 13, NULL, 0, 0), tls_version == TLS1_3_VERSION);
    ERR_clear_error();
    CHECK_EQ(SSL_get_extms_support(client), tls_version == TLS1_2_VERSION);
    CHECK(SSL_get_secure_renegotiation_support(client) == (tls_version == TLS1_2_VERSION));
    pair_free(&pair);
}

/* As nginx walks them for stapling. */
static void the_certificates_of_a_context(void)
{
    SSL_CTX *context = server_context("server");
    X509 *ec = SSL_CTX_get0_certificate(context), *stranger = load_certificate("stranger.pem");
    STACK_OF(X509) *chain = NULL;
    unsigned char der[2048];
    int count = 0;

    use_identity(context, "server-rsa");
    for (long found = SSL_CTX_set_current_cert(context, SSL_CERT_SET_FIRST); found; count++)
        found = SSL_CTX_set_current_cert(context, SSL_CERT_SET_NEXT);
    CHECK_EQ(count, 2);
    CHECK(!SSL_CTX_select_current_cert(context, stranger) && SSL_CTX_select_current_cert(context, ec));
    CHECK(SSL_CTX_get0_certificate(context) == ec);
    CHECK(SSL_CTX_get_extra_chain_certs(context, &chain) && sk_X509_num(chain) == 1);
    CHECK(SSL_CTX_get_extra_chain_certs_only(context, &chain) && chain == NULL);
    CHECK(SSL_CTX_add_extra_chain_cert(context, stranger) && SSL_CTX_get_extra_chain_certs(context, &chain));
    CHECK(sk_X509_value(chain, 0) == stranger);
    SSL_CTX_free(context);

    context = server_context(NULL);
    count = (int)read_fixture("tls-server.der", der, sizeof(der));
    CHECK(SSL_CTX_use_certificate_ASN1(context, count, der));
    count = (int)read_fixture("tls-sec1.der", der, sizeof(der));
    CHECK(SSL_CTX_use_PrivateKey_ASN1(EVP_PKEY_EC, context, der, count) && SSL_CTX_check_private_key(context));
    SSL_CTX_free(context);
}

static void limits_that_the_application_sets(void)
{
    Pair pair = pair_with(NULL, "server");
    char data[2000] = "";
    int count, total = 0;

    CHECK(!SSL_set_max_send_fragment(pair.server.ssl, 511) && SSL_set_max_send_fragment(pair.server.ssl, 512));
    CHECK(connects(&pair) && SSL_write(pair.server.ssl, data, sizeof(data)) == sizeof(data));
    CHECK_EQ(SSL_read(pair.client.ssl, data, sizeof(data)), 512);
    /* A limit that is lifted after the handshake loses no data. */
    CHECK(SSL_set_max_send_fragment(pair.server.ssl, 600) && SSL_write(pair.server.ssl, data, 599) == 599);
    while ((count = SSL_read(pair.client.ssl, data, sizeof(data))) > 0)
        total += count;
    CHECK_EQ(total, sizeof(data) - 512 + 599);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK_EQ(SSL_set_max_cert_list(pair.client.ssl, 100), 102400);
    CHECK(!handshake(&pair) && pair.client.reason == SSL_R_EXCESSIVE_MESSAGE_SIZE);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK(SSL_set1_sigalgs_list(pair.client.ssl, "rsa_pss_rsae_sha256") && !handshake(&pair));
    pair_free(&pair);
}

static void a_method_for_one_version(void)
{
    Pair pair = pair_taking(SSL_CTX_new(TLSv1_2_client_method()), server_context("server"));

    CHECK(handshake(&pair) && SSL_version(pair.server.ssl) == TLS1_2_VERSION);
    pair_free(&pair);
    pair = pair_taking(SSL_CTX_new(TLSv1_1_client_method()), server_context("server"));
    CHECK(!handshake(&pair));
    pair_free(&pair);
}

int main(void)
{
    EACH_VERSION(the_client_hello_callback);
    EACH_VERSION(the_certificate_callback);
    EACH_VERSION(the_client_certificate_callback);
    EACH_VERSION(the_message_callback);
    EACH_VERSION(the_key_log);
    EACH_VERSION(channel_bindings);
    RUN(the_certificates_of_a_context);
    EACH_VERSION(limits_that_the_application_sets);
    RUN(a_method_for_one_version);
    return finish();
}
