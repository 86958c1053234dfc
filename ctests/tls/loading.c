/* The less common ways to give a connection its keys, its trust and its settings. */
#include <openssl/decoder.h>
#include <openssl/dh.h>
#include <openssl/pkcs12.h>
#include <openssl/rand.h>

#include "support/tls.h"
#include "support/verify.h"

static FILE *open_fixture(const char *name)
{
    FILE *file = fopen(fixture(name), "rb");

    REQUIRE(file != NULL);
    return file;
}

/* It takes over the key. */
static int fits(EVP_PKEY *key, const char *name)
{
    X509 *certificate = load_certificate(name);
    int result = key != NULL && X509_check_private_key(certificate, key);

    EVP_PKEY_free(key);
    X509_free(certificate);
    return result;
}

static void readers(void)
{
    unsigned char der[4096];
    long length = (long)read_fixture("server-rsa-pkcs1.der", der, sizeof(der));
    const unsigned char *at = der;
    FILE *pem = open_fixture("server.key"), *binary = open_fixture("server-rsa-pkcs1.der"), *group = open_fixture("tls-dh-ffdhe2048.pem");
    BIO *bio = BIO_new_mem_buf(der, (int)length), *archive = BIO_new_file(fixture("holder.p12"), "rb");
    EVP_PKEY *key = NULL;
    OSSL_DECODER_CTX *decoder = OSSL_DECODER_CTX_new_for_pkey(&key, "DER", NULL, NULL, EVP_PKEY_KEYPAIR, NULL, NULL);

    CHECK(fits(d2i_AutoPrivateKey(NULL, &at, length), "server-rsa.pem") && at == der + length);
    at = der;
    CHECK(fits(d2i_PrivateKey(EVP_PKEY_RSA, NULL, &at, length), "server-rsa.pem"));
    CHECK(fits(d2i_PrivateKey_fp(binary, NULL), "server-rsa.pem"));
    CHECK(fits(PEM_read_PrivateKey(pem, NULL, NULL, NULL), "server.pem"));
    CHECK(OSSL_DECODER_from_bio(decoder, bio) && fits(key, "server-rsa.pem"));

    PKCS12 *holder = d2i_PKCS12_bio(archive, NULL);
    X509 *certificate = NULL;
    CHECK(PKCS12_parse(holder, "secret", &key, &certificate, NULL) && fits(key, "client.pem"));

    DH *numbers = PEM_read_DHparams(group, NULL, NULL, NULL);
    CHECK(numbers != NULL && DH_bits(numbers) == 2048);
    DH_free(numbers);
    /* An odd number of 2048 bits, and the generator 2. */
    memcpy(der, "\x30\x82\x01\x08\x02\x82\x01\x01\x00", 9), memset(der + 9, 0xff, 256), memcpy(der + 265, "\x02\x01\x02", 3);
    at = der;
    numbers = d2i_DHparams(NULL, &at, 268);
    CHECK(numbers != NULL && DH_bits(numbers) == 2048 && at == der + 268);
    DH_free(numbers);
    X509_free(certificate);
    PKCS12_free(holder);
    OSSL_DECODER_CTX_free(decoder);
    BIO_free(archive), BIO_free(bio);
    fclose(pem), fclose(binary), fclose(group);
}

/* The server has no identity, and sends no chain; the client trusts the intermediate too. */
static Pair bare_pair(void)
{
    SSL_CTX *client = client_context(NULL);

    REQUIRE(SSL_CTX_load_verify_dir(client, fixture("hashed")));
    return pair_taking(client, server_context(NULL));
}

static void identities(void)
{
    unsigned char key_der[4096], *der = NULL;
    long key_length = (long)read_fixture("server-rsa-pkcs1.der", key_der, sizeof(key_der));
    const unsigned char *at = key_der;
    X509 *certificate = load_certificate("server-rsa.pem");
    EVP_PKEY *key = d2i_AutoPrivateKey(NULL, &at, key_length);
    RSA *rsa = EVP_PKEY_get1_RSA(key);
    int length = i2d_X509(certificate, &der);

    for (int way = 0; way < 4; way++) {
        Pair pair = bare_pair();
        SSL *ssl = pair.server.ssl;

        CHECK_EQ(SSL_check_private_key(ssl), 0);
        CHECK_REASON(SSL_R_NO_CERTIFICATE_ASSIGNED);
        if (way == 0)
            CHECK(SSL_use_certificate_ASN1(ssl, der, length) && SSL_use_PrivateKey_ASN1(EVP_PKEY_RSA, ssl, key_der, key_length));
        else if (way == 1)
            CHECK(SSL_use_certificate_file(ssl, fixture("server-rsa.pem"), SSL_FILETYPE_PEM) && SSL_use_RSAPrivateKey(ssl, rsa));
        else
            CHECK(SSL_use_certificate(ssl, certificate) && SSL_use_PrivateKey(ssl, key));
        CHECK_EQ(SSL_check_private_key(ssl), 1);
        if (way == 3)
            SSL_certs_clear(ssl);
        CHECK(way == 3 ? SSL_get_certificate(ssl) == NULL && !handshake(&pair) : connects(&pair));
        pair_free(&pair);
    }
    OPENSSL_free(der);
    RSA_free(rsa);
    EVP_PKEY_free(key);
    X509_free(certificate);
}

static void rarer_key_files(void)
{
    SSL_CTX *server = server_context("tls-compressed");

    REQUIRE(SSL_CTX_up_ref(server));
    Pair pair = pair_taking(client_context(NULL), server);
    CHECK(connects(&pair));
    pair_free(&pair);
    CHECK(!SSL_CTX_use_PrivateKey_file(server, fixture("server.key"), SSL_FILETYPE_PEM));
    CHECK(SSL_CTX_use_certificate_chain_file(server, fixture("server-chain.pem")) && ERR_peek_error() == 0);
    SSL_CTX_set_default_passwd_cb_userdata(server, (void *)"sesame");
    CHECK(SSL_CTX_use_PrivateKey_file(server, fixture("tls-lower-case.key"), SSL_FILETYPE_PEM));
    SSL_CTX_free(server);
}

static SSL_CTX *context;
static Pair pair;

/* The client's verdict after a setting on its context, which trusts nothing yet, and then one on its connection. */
#define EXPECT(error, on_context, on_connection) \
    (context = SSL_CTX_new(TLS_client_method()), SSL_CTX_set_max_proto_version(context, tls_version), (void)(on_context), \
     pair = pair_taking(context, server_context("server")), (void)(on_connection), CHECK(connects(&pair)), \
     CHECK_EQ(SSL_get_verify_result(pair.client.ssl), error), pair_free(&pair))
#define TRUSTING(setting) (SSL_CTX_set_cert_store(context, store_of("root")), CHECK(setting))

static void trust(void)
{
    const int unknown = X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
    X509_VERIFY_PARAM *wrong = X509_VERIFY_PARAM_new();
    X509_STORE *store = store_of("root");

    X509_VERIFY_PARAM_set1_host(wrong, "wrong.test", 0);
    EXPECT(unknown, 0, 0);
    EXPECT(X509_V_OK, TRUSTING(1), 0);
    EXPECT(X509_V_OK, SSL_CTX_set1_cert_store(context, store), 0);
    EXPECT(X509_V_ERR_HOSTNAME_MISMATCH, TRUSTING(SSL_CTX_set1_param(context, wrong)), 0);
    EXPECT(X509_V_ERR_HOSTNAME_MISMATCH, TRUSTING(1), CHECK(SSL_set1_param(pair.client.ssl, wrong)));
    EXPECT(X509_V_ERR_INVALID_PURPOSE, TRUSTING(SSL_CTX_set_purpose(context, X509_PURPOSE_SSL_CLIENT)), 0);
    EXPECT(X509_V_ERR_INVALID_PURPOSE, TRUSTING(1), CHECK(SSL_set_purpose(pair.client.ssl, X509_PURPOSE_SSL_CLIENT)));
    EXPECT(X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN, TRUSTING(SSL_CTX_set_trust(context, X509_TRUST_OCSP_SIGN)), 0);
    EXPECT(X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN, TRUSTING(1), CHECK(SSL_set_trust(pair.client.ssl, X509_TRUST_OCSP_SIGN)));
    for (int has_file = 0; has_file <= 1; has_file++) {
        setenv("SSL_CERT_FILE", fixture(has_file ? "root.pem" : "stranger.pem"), 1);
        setenv("SSL_CERT_DIR", fixture(has_file ? "ocsp" : "hashed"), 1);
        EXPECT(has_file ? X509_V_OK : unknown, CHECK(SSL_CTX_set_default_verify_file(context)), 0);
        EXPECT(has_file ? unknown : X509_V_OK, CHECK(SSL_CTX_set_default_verify_dir(context)), 0);
        EXPECT(X509_V_OK, CHECK(SSL_CTX_set_default_verify_paths(context)), 0);
    }
    X509_STORE_free(store);
    X509_VERIFY_PARAM_free(wrong);
}

static int messages;

static void on_message(int is_sent, int version, int type, const void *data, size_t length, SSL *ssl, void *argument)
{
    (void)is_sent, (void)version, (void)type, (void)data, (void)length, (void)ssl, (void)argument;
    messages++;
}

static void settings(void)
{
    const uint64_t both = SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE;
    X509 *root = load_certificate("root.pem");

    context = client_context("client");
    SSL_CTX_set_options(context, both);
    CHECK_EQ(SSL_CTX_clear_options(context, SSL_OP_NO_TICKET) & both, SSL_OP_CIPHER_SERVER_PREFERENCE);
    CHECK(SSL_CTX_set_ciphersuites(context, "TLS_CHACHA20_POLY1305_SHA256"));
    pair = pair_taking(context, server_context("server"));
    CHECK_EQ(SSL_clear_options(pair.client.ssl, both) & both, 0);
    CHECK(SSL_callback_ctrl(pair.client.ssl, SSL_CTRL_SET_MSG_CALLBACK, (void (*)(void))on_message));
    CHECK(SSL_set_num_tickets(pair.server.ssl, 0) && SSL_add_client_CA(pair.server.ssl, root));
    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    CHECK(connects(&pair) && messages > 0);
    CHECK_STR(SSL_get_cipher_name(pair.client.ssl), "TLS_CHACHA20_POLY1305_SHA256");
    CHECK_EQ(X509_NAME_cmp(sk_X509_NAME_value(SSL_get0_peer_CA_list(pair.client.ssl), 0), X509_get_subject_name(root)), 0);
    CHECK_EQ(SSL_renegotiate(pair.client.ssl), 0);
    ERR_clear_error();

    SSL_SESSION *session = SSL_get_session(pair.client.ssl);
    REQUIRE(session != NULL && SSL_SESSION_up_ref(session) && SSL_SESSION_set_ex_data(session, 0, root));
    pair_free(&pair);
    CHECK(SSL_SESSION_get_ex_data(session, 0) == root && !SSL_SESSION_has_ticket(session));
    SSL_SESSION_free(session);
    X509_free(root);
}

static void methods(void)
{
    for (int i = 0; i < 2; i++) {
        context = SSL_CTX_new(i ? TLSv1_2_method() : TLSv1_2_server_method());
        use_identity(context, "server");
        pair = pair_taking(client_context(NULL), context);
        CHECK(handshake(&pair) && SSL_version(pair.client.ssl) == TLS1_2_VERSION);
        pair_free(&pair);
    }
    context = client_context(NULL);

    BIO *bio = BIO_new_ssl_connect(context);
    CHECK(BIO_method_type(bio) == BIO_TYPE_SSL && BIO_method_type(BIO_next(bio)) == BIO_TYPE_CONNECT);
    BIO_free_all(bio);
    SSL_CTX_free(context);
}

static int sealed, opened;

static int on_ticket(SSL *ssl, unsigned char *name, unsigned char *iv, EVP_CIPHER_CTX *cipher, EVP_MAC_CTX *mac, int seals)
{
    static unsigned char key[32] = "a key for the tickets";
    static char digest[] = "SHA256";
    OSSL_PARAM parameters[] = { OSSL_PARAM_construct_octet_string("key", key, sizeof(key)),
        OSSL_PARAM_construct_utf8_string("digest", digest, 0), OSSL_PARAM_construct_end() };

    (void)ssl;
    if (seals)
        CHECK(memset(name, 'n', 16) && RAND_bytes(iv, 16));
    ++*(seals ? &sealed : &opened);
    /* Either call gives the MAC its key. */
    CHECK(seals ? EVP_MAC_CTX_set_params(mac, parameters) : EVP_MAC_init(mac, key, sizeof(key), parameters + 1));
    return EVP_CipherInit_ex(cipher, EVP_aes_256_cbc(), NULL, key, iv, seals);
}

static void tickets(void)
{
    SSL_CTX *client = client_context(NULL);
    SSL_SESSION *session = NULL;

    sealed = opened = 0;
    for (int is_second = 0; is_second <= 1; is_second++) {
        context = server_context("server");
        CHECK(SSL_CTX_set_tlsext_ticket_key_evp_cb(context, on_ticket));
        pair = pair_of(client, context);
        CHECK(!is_second || SSL_set_session(pair.client.ssl, session));
        CHECK(connects(&pair));
        CHECK_EQ(SSL_session_reused(pair.server.ssl), is_second);
        CHECK(sealed > 0 && opened == is_second);
        if (!is_second)
            session = SSL_get1_session(pair.client.ssl);
        pair_free(&pair);
        SSL_CTX_free(context);
    }
    SSL_SESSION_free(session);
    SSL_CTX_free(client);
}

int main(void)
{
    CHECK(RAND_poll() == 1 && RAND_status() == 1);
    RUN(readers);
    EACH_VERSION(identities);
    RUN(trust);
    RUN(settings);
    RUN(methods);
    EACH_VERSION(tickets);
    RUN(rarer_key_files);
    return finish();
}
