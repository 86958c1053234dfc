/* What servers rely on: forked workers, virtual hosts, odd hellos and the choice of keys. */
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/tls.h"

static SSL_CTX *other;

/* Serves one client in a new process, which no leak checker sees end. */
static int resumes_with_a_worker(SSL_CTX *client, SSL_CTX *server, SSL_SESSION **session)
{
    int fds[2], status = -1, is_resumed;
    char byte;
    SSL *ssl;

    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, fds) == 0);
    if (fork() == 0) {
        ssl = SSL_new(server);
        SSL_set_fd(ssl, fds[1]);
        execlp(SSL_accept(ssl) == 1 && SSL_write(ssl, "x", 1) == 1 ? "true" : "false", "result", (char *)NULL);
        _exit(1);
    }
    close(fds[1]);
    ssl = SSL_new(client);
    CHECK(SSL_set_fd(ssl, fds[0]) && SSL_set_session(ssl, *session) && SSL_connect(ssl) == 1 && SSL_read(ssl, &byte, 1) == 1);
    CHECK(wait(&status) > 0 && status == 0);
    SSL_SESSION_free(*session);
    *session = SSL_get1_session(ssl);
    is_resumed = SSL_session_reused(ssl);
    SSL_set_shutdown(ssl, SSL_SENT_SHUTDOWN);
    SSL_free(ssl);
    close(fds[0]);
    return is_resumed;
}

static void workers_share_tickets_at_any_age(void)
{
    SSL_CTX *client = client_context(NULL), *server = server_context("server");

    for (clock_shift = 0; clock_shift < 30 * 3600; clock_shift += 13 * 3600) {
        SSL_SESSION *session = NULL;

        CHECK(!resumes_with_a_worker(client, server, &session));
        CHECK(resumes_with_a_worker(client, server, &session));
        SSL_SESSION_free(session);
    }
    clock_shift = 0;
    SSL_CTX_free(client);
    SSL_CTX_free(server);
}

static int move_to_other(SSL *ssl, int *alert, void *argument)
{
    (void)alert, (void)argument;
    SSL_set_SSL_CTX(ssl, other);
    return SSL_TLSEXT_ERR_OK;
}

static void a_new_context_brings_its_lists(void)
{
    other = server_context("server-rsa");
    CHECK(SSL_CTX_set_cipher_list(other, "ECDHE+CHACHA20") && SSL_CTX_set1_sigalgs_list(other, "RSA-PSS+SHA384"));
    CHECK(SSL_CTX_set1_groups_list(other, "P-384"));
    SSL_CTX_set_verify(other, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    for (int has_own = 0; has_own <= 1; has_own++) {
        Pair pair = pair_with(NULL, "server");
        int nid = 0;

        SSL_CTX_set_tlsext_servername_callback(SSL_get_SSL_CTX(pair.server.ssl), move_to_other);
        CHECK(SSL_set1_groups_list(pair.server.ssl, "P-256"));
        CHECK(!has_own || SSL_set_cipher_list(pair.server.ssl, "ECDHE+AES128+AESGCM"));
        CHECK(connects(&pair));
        CHECK_STR(SSL_get_cipher(pair.client.ssl), has_own ? "ECDHE-RSA-AES128-GCM-SHA256" : "ECDHE-RSA-CHACHA20-POLY1305");
        CHECK_EQ(SSL_get_ciphers(pair.server.ssl) == SSL_CTX_get_ciphers(other), !has_own);
        CHECK(SSL_get_peer_signature_nid(pair.client.ssl, &nid) && nid == NID_sha384);
        CHECK_EQ(SSL_get_negotiated_group(pair.client.ssl), NID_X9_62_prime256v1);
        pair_free(&pair);
    }
    CHECK_EQ(SSL_CTX_sess_accept_good(other), 2);
    SSL_CTX_free(other);
}

/* Gives a server a TLS 1.2 ClientHello that ends in `extension`, which `padding` more bytes belong to. */
static End answer_to(const char *extension, size_t size, size_t padding)
{
    static const char start[] = "\1\0\0\0\3\3" "0123456789abcdef0123456789abcdef" "\0\0\2\xc0\x2b\1\0" "\0\0"
                                "\0\x0a\0\4\0\2\0\x17" "\0\x0d\0\4\0\2\4\3";
    enum { LIST_AT = 45, FRAGMENT = 16384 };
    static unsigned char hello[70000];
    size_t length = sizeof(start) - 1 + size + padding;
    SSL_CTX *context = server_context("server");
    End server = { SSL_new(context), 0, 0 };
    BIO *in = BIO_new(BIO_s_mem());

    memset(hello, 0, sizeof(hello));
    memcpy(hello, start, sizeof(start) - 1);
    memcpy(hello + sizeof(start) - 1, extension, size);
    hello[2] = (unsigned char)((length - 4) >> 8), hello[3] = (unsigned char)(length - 4);
    hello[LIST_AT] = (unsigned char)((length - LIST_AT - 2) >> 8), hello[LIST_AT + 1] = (unsigned char)(length - LIST_AT - 2);
    for (size_t at = 0; at < length; at += FRAGMENT) {
        size_t part = length - at < FRAGMENT ? length - at : (size_t)FRAGMENT;
        const unsigned char header[] = { 22, 3, 1, (unsigned char)(part >> 8), (unsigned char)part };

        BIO_write(in, header, sizeof(header));
        BIO_write(in, hello + at, (int)part);
    }
    SSL_set_bio(server.ssl, in, BIO_new(BIO_s_mem()));
    note(&server, SSL_accept(server.ssl));
    SSL_free(server.ssl);
    SSL_CTX_free(context);
    return server;
}

static void hellos_of_every_size_and_a_renegotiation(void)
{
    /* These make a hello of 20,000 bytes, of the most that works, and of one more. */
    CHECK_EQ(answer_to("\0\x15\x4d\xdd", 4, 0x4ddd).error, SSL_ERROR_WANT_READ);
    CHECK_EQ(answer_to("\0\x15\xff\xa8", 4, 0xffa8).error, SSL_ERROR_WANT_READ);
    CHECK_EQ(answer_to("\0\x15\xff\xa9", 4, 0xffa9).reason, standalone() ? SSL_R_EXCESSIVE_MESSAGE_SIZE : 0);
    CHECK_EQ(answer_to("\xff\1\0\1\0", 5, 0).error, SSL_ERROR_WANT_READ);
    CHECK_EQ(answer_to("\xff\1\0\2\1x", 6, 0).reason, SSL_R_RENEGOTIATION_MISMATCH);
    CHECK_EQ(answer_to("\xff\1\0\0", 4, 0).error, SSL_ERROR_SSL);
}

static void p521_on_both_sides(void)
{
    Pair pair = pair_with("tls-p521", "tls-p521");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    CHECK(SSL_set1_groups_list(pair.server.ssl, "P-521") && connects(&pair));
    CHECK_EQ(SSL_get_negotiated_group(pair.client.ssl), NID_secp521r1);
    pair_free(&pair);
}

/* OpenSSL's depends on its release and its configuration file. */
static void the_default_group(void)
{
    Pair pair = pair_with(NULL, "server");
    const char *name;

    CHECK(connects(&pair));
    name = SSL_group_to_name(pair.client.ssl, SSL_get_negotiated_group(pair.client.ssl));
    if (CHECK(name != NULL) && standalone())
        CHECK_STR(name, tls_version == TLS1_3_VERSION ? "X25519MLKEM768" : "x25519");
    pair_free(&pair);
}

/* As PostgreSQL and librabbitmq set them. */
/* Gives its bits, or 0 if there is none. */
static int peer_key_bits(SSL *ssl, int type)
{
    EVP_PKEY *key = NULL;
    int bits = SSL_get_peer_tmp_key(ssl, &key) && CHECK_EQ(EVP_PKEY_get_id(key), type) ? EVP_PKEY_get_bits(key) : 0;

    EVP_PKEY_free(key);
    return bits;
}

static void the_key_that_the_peer_exchanged(void)
{
    static const struct {
        const char *groups;
        int type, bits;
    } cases[] = { { "X25519", EVP_PKEY_X25519, 253 }, { "P-256", EVP_PKEY_EC, 256 }, { "P-384", EVP_PKEY_EC, 384 },
                  { "P-521", EVP_PKEY_EC, 521 }, { NULL, EVP_PKEY_DH, 2048 } };
    int is_tls13 = tls_version == TLS1_3_VERSION;

    for (size_t i = 0; i < COUNT(cases) - (is_tls13 || !has_dhe()); i++) {
        Pair pair = pair_with(NULL, "server-rsa");

        if (cases[i].groups != NULL)
            CHECK(SSL_set1_groups_list(pair.server.ssl, cases[i].groups));
        else
            CHECK(SSL_set_dh_auto(pair.server.ssl, 1) && SSL_set_cipher_list(pair.client.ssl, "DHE+aRSA+AESGCM"));
        CHECK(peer_key_bits(pair.client.ssl, 0) == 0 && connects(&pair));
        CHECK_EQ(peer_key_bits(pair.client.ssl, cases[i].type), cases[i].bits);
        CHECK_EQ(peer_key_bits(pair.server.ssl, cases[i].type), is_tls13 ? cases[i].bits : 0);
        pair_free(&pair);
    }
}

/* A deliberate difference. The reason is one that nginx logs as the client's fault, and not as critical. */
static void a_name_that_is_no_dns_name(void)
{
    Pair pair = pair_with(NULL, "server");
    char hello[4096], *name;
    int size;

    CHECK(SSL_set_tlsext_host_name(pair.client.ssl, "example.com"));
    step(&pair.client);
    size = BIO_read(SSL_get_rbio(pair.server.ssl), hello, sizeof(hello));
    REQUIRE((name = (char *)memmem(hello, size, "example.com", 11)) != NULL);
    memcpy(name, "example:443", 11);
    CHECK_EQ(BIO_write(SSL_get_wbio(pair.client.ssl), hello, size), size);
    step(&pair.server);
    CHECK_EQ(pair.server.reason, standalone() ? SSL_R_CLIENTHELLO_TLSEXT : 0);
    pair_free(&pair);
}

static void keys_of_the_older_types(void)
{
    SSL_CTX *server = server_context(NULL);
    EC_KEY *curve = EC_KEY_new_by_curve_name(NID_secp384r1);
    BIO *file = BIO_new_file(fixture("server-rsa.key"), "r");
    RSA *key = PEM_read_bio_RSAPrivateKey(file, NULL, NULL, NULL);
    Pair pair;

    CHECK(SSL_CTX_use_certificate_chain_file(server, fixture("server-rsa-chain.pem")) && SSL_CTX_use_RSAPrivateKey(server, key));
    CHECK(SSL_CTX_set_tmp_ecdh(server, curve));
    pair = pair_taking(client_context(NULL), server);
    CHECK(connects(&pair) && SSL_get_negotiated_group(pair.server.ssl) == NID_secp384r1);
    pair_free(&pair);
    RSA_free(key);
    BIO_free(file);
    EC_KEY_free(curve);
}

/* TLS 1.2 uses the certificate that was set last, and TLS 1.3 the one that suits the server's first scheme. */
static void a_client_with_two_certificates(void)
{
    for (int way = 0; way < 4; way++) {
        int sets_rsa_last = way & 1, server_likes_rsa = way >> 1;
        SSL_CTX *client = client_context(sets_rsa_last ? "client" : "tls-rsa3072");
        X509 *rsa = load_certificate("tls-rsa3072.pem");
        Pair pair;

        use_identity(client, sets_rsa_last ? "tls-rsa3072" : "client");
        pair = pair_taking(client, server_context("server"));
        SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
        CHECK(SSL_set1_client_sigalgs_list(pair.server.ssl, server_likes_rsa ? "RSA-PSS+SHA256:ECDSA+SHA256" : "ECDSA+SHA256:RSA-PSS+SHA256"));
        REQUIRE(connects(&pair));
        CHECK_EQ(X509_cmp(SSL_get0_peer_certificate(pair.server.ssl), rsa) == 0,
                 tls_version == TLS1_2_VERSION ? sets_rsa_last : server_likes_rsa);
        X509_free(rsa);
        pair_free(&pair);
    }
}

static void an_option_that_cannot_be_honoured_is_not_shown(void)
{
    const uint64_t lacking = SSL_OP_NO_EXTENDED_MASTER_SECRET | SSL_OP_ENABLE_KTLS | SSL_OP_ALLOW_NO_DHE_KEX
        | SSL_OP_ALLOW_CLIENT_RENEGOTIATION;
    SSL_CTX *context = server_context(NULL);

    CHECK_EQ(SSL_CTX_set_options(context, lacking) & lacking, standalone() ? 0 : lacking);
    CHECK(SSL_CTX_set_options(context, SSL_OP_CLEANSE_PLAINTEXT) & SSL_OP_CLEANSE_PLAINTEXT);
    SSL_CTX_free(context);
}

int main(void)
{
    EACH_VERSION(workers_share_tickets_at_any_age);
    RUN(hellos_of_every_size_and_a_renegotiation);
    EACH_VERSION(p521_on_both_sides);
    EACH_VERSION(the_default_group);
    EACH_VERSION(the_key_that_the_peer_exchanged);
    EACH_VERSION(a_name_that_is_no_dns_name);
    EACH_VERSION(a_client_with_two_certificates);
    EACH_VERSION(keys_of_the_older_types);
    RUN(an_option_that_cannot_be_honoured_is_not_shown);
    tls_version = TLS1_2_VERSION;
    RUN(a_new_context_brings_its_lists);
    return finish();
}
