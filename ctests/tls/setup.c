/* Certificates and keys, versions, groups, SNI, ALPN and application data. */
#include "support/tls.h"

static int on_password(char *buffer, int size, int is_writing, void *argument)
{
    CHECK(!is_writing);
    return argument == NULL ? -1 : snprintf(buffer, size, "%s", (const char *)argument);
}

static void key_files(void)
{
    static const struct {
        const char *identity, *file;
        int is_encrypted;
    } cases[] = {
        { "server", "tls-sec1.key", 0 }, { "server", "tls-sec1.der", 0 }, { "server", "tls-pkcs8.der", 0 },
        { "server-rsa", "tls-pkcs1.key", 0 }, { "server", "tls-pbes2-aes.key", 1 }, { "server", "tls-pbes2-des3.key", 1 },
        { "server", "tls-scrypt.key", 1 }, { "server", "tls-sec1-aes.key", 1 }, { "server-rsa", "tls-pkcs1-aes.key", 1 },
        { "server-rsa", "tls-pkcs1-des3.key", 1 },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        SSL_CTX *context = server_context(NULL);
        const char *file = cases[i].file;
        int type = strstr(file, ".der") ? SSL_FILETYPE_ASN1 : SSL_FILETYPE_PEM;
        Pair pair;

        check_row = file;
        CHECK_EQ(SSL_CTX_use_certificate_chain_file(context, fixture_of(cases[i].identity, "-chain.pem")), 1);
        SSL_CTX_set_default_passwd_cb(context, on_password);
        if (cases[i].is_encrypted) {
            CHECK_EQ(SSL_CTX_use_PrivateKey_file(context, fixture(file), type), 0);
            SSL_CTX_set_default_passwd_cb_userdata(context, (void *)"wrong");
            CHECK_EQ(SSL_CTX_use_PrivateKey_file(context, fixture(file), type), 0);
            CHECK_REASON(ERR_R_PEM_LIB);
            CHECK_EQ(SSL_CTX_check_private_key(context), 0);
            CHECK_REASON(SSL_R_NO_PRIVATE_KEY_ASSIGNED);
            /* Without a callback, the argument is the password. */
            SSL_CTX_set_default_passwd_cb(context, i % 2 ? NULL : on_password);
            SSL_CTX_set_default_passwd_cb_userdata(context, (void *)"sesame");
        }
        CHECK_EQ(SSL_CTX_use_PrivateKey_file(context, fixture(file), type), 1);
        CHECK_EQ(SSL_CTX_check_private_key(context), 1);
        pair = pair_taking(client_context(NULL), context);
        CHECK(connects(&pair));
        pair_free(&pair);
    }
}

static void bad_credentials(void)
{
    SSL_CTX *context = server_context(NULL);
    Pair pair;

    CHECK_EQ(SSL_CTX_check_private_key(context), 0);
    CHECK_REASON(SSL_R_NO_CERTIFICATE_ASSIGNED);
    CHECK_EQ(SSL_CTX_use_certificate_chain_file(context, fixture("absent")), 0);
    CHECK_EQ(ERR_GET_REASON(ERR_peek_error()), ENOENT);
    CHECK_REASON(ERR_R_SYS_LIB);
    CHECK_EQ(SSL_CTX_use_certificate_file(context, fixture("server.key"), SSL_FILETYPE_PEM), 0);
    CHECK_REASON(ERR_R_PEM_LIB);
    CHECK_EQ(SSL_CTX_use_certificate_file(context, fixture("server.pem"), 99), 0);
    CHECK_REASON(SSL_R_BAD_SSL_FILETYPE);
    SSL_CTX_set_security_level(context, 2);
    CHECK_EQ(SSL_CTX_use_certificate_file(context, fixture("tls-rsa1024.pem"), SSL_FILETYPE_PEM), 0);
    CHECK_REASON(SSL_R_EE_KEY_TOO_SMALL);
    CHECK(SSL_CTX_get0_certificate(context) == NULL);

    CHECK_EQ(SSL_CTX_use_certificate_file(context, fixture("tls-server.der"), SSL_FILETYPE_ASN1), 1);
    CHECK_EQ(SSL_CTX_use_PrivateKey_file(context, fixture("client.key"), SSL_FILETYPE_PEM), 0);
    CHECK_REASON(X509_R_KEY_VALUES_MISMATCH);
    pair = pair_taking(client_context(NULL), context);
    CHECK_REFUSAL(pair, server, SSL_R_NO_SHARED_CIPHER, SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);
}

static void every_kind_of_key(void)
{
    static const char *const identities[] = { "tls-p384", "tls-ed25519", "tls-rsa3072", "tls-p521" };
    Pair pair;

    for (size_t i = 0; i < COUNT(identities); i++) {
        row(identities[i]);
        pair = pair_with(identities[i], identities[i]);
        SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
        CHECK(connects(&pair));
        pair_free(&pair);
    }
}

static void every_source_of_a_chain(void)
{
    enum { NONE, EXTRA, ADDED, STACK, STORE, STORE_UNUSED };

    for (int source = NONE; source <= STORE_UNUSED; source++) {
        SSL_CTX *context = SSL_CTX_new(TLS_method());
        X509 *leaf = load_certificate("server.pem"), *issuer = load_certificate("intermediate.pem");
        BIO *file = BIO_new_file(fixture("server.key"), "r");
        EVP_PKEY *key = PEM_read_bio_PrivateKey(file, NULL, NULL, NULL);
        STACK_OF(X509) *chain = sk_X509_new_null();
        Pair pair;

        CHECK(X509_check_private_key(leaf, key) && !X509_check_private_key(issuer, key) && EVP_PKEY_bits(key) == 256);
        ERR_clear_error();
        CHECK(SSL_CTX_use_PrivateKey(context, key) && SSL_CTX_use_certificate(context, leaf));
        CHECK(SSL_CTX_get0_privatekey(context) == key && SSL_CTX_get0_certificate(context) == leaf);
        sk_X509_push(chain, issuer);
        if (source == EXTRA)
            CHECK(SSL_CTX_add_extra_chain_cert(context, X509_dup(issuer)));
        else if (source == ADDED)
            CHECK(SSL_CTX_add0_chain_cert(context, X509_dup(issuer)));
        else if (source == STACK)
            CHECK(SSL_CTX_set0_chain(context, X509_chain_up_ref(chain)) && SSL_CTX_set1_chain(context, chain));
        else if (source >= STORE)
            CHECK(X509_STORE_add_cert(SSL_CTX_get_cert_store(context), issuer));
        SSL_CTX_set_mode(context, source == STORE_UNUSED ? SSL_MODE_NO_AUTO_CHAIN : 0);
        sk_X509_pop_free(chain, X509_free);
        X509_free(leaf);
        EVP_PKEY_free(key);
        BIO_free(file);
        pair = pair_taking(client_context(NULL), context);
        CHECK_EQ(handshake(&pair), source != NONE && source != STORE_UNUSED);
        pair_free(&pair);
    }
}

static void names_of_authorities(void)
{
    SSL_CTX *context = server_context("server");
    X509 *stranger = load_certificate("stranger.pem");
    Pair pair;

    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(fixture("tls-authorities.pem")));
    CHECK_EQ(SSL_CTX_add_client_CA(context, stranger), 1);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    pair = pair_taking(client_context("client"), context);
    CHECK_EQ(sk_X509_NAME_num(SSL_get_client_CA_list(pair.server.ssl)), 3);
    CHECK(connects(&pair));
    X509_free(stranger);
    pair_free(&pair);
}

static void versions(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK_EQ(SSL_set_min_proto_version(pair.client.ssl, 0x1234), 0);
    ERR_clear_error();
    CHECK(SSL_set_min_proto_version(pair.client.ssl, TLS1_VERSION) && SSL_get_min_proto_version(pair.client.ssl) == TLS1_VERSION);
    CHECK(SSL_set_options(pair.server.ssl, SSL_OP_NO_TLSv1_3) & SSL_OP_NO_COMPRESSION);
    CHECK(handshake(&pair));
    CHECK_STR(SSL_get_version(pair.client.ssl), "TLSv1.2");
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK(SSL_set_max_proto_version(pair.client.ssl, TLS1_2_VERSION) && SSL_set_min_proto_version(pair.server.ssl, TLS1_3_VERSION));
    CHECK_REFUSAL(pair, server, SSL_R_UNSUPPORTED_PROTOCOL, SSL_AD_PROTOCOL_VERSION);
    pair_free(&pair);

    /* A deliberate difference: there is nothing below TLS 1.2, at any security level. */
    pair = pair_with(NULL, "server");
    SSL_set_security_level(pair.client.ssl, 0);
    CHECK(SSL_set_max_proto_version(pair.client.ssl, TLS1_1_VERSION));
    step(&pair.client);
    CHECK_EQ(pair.client.reason, standalone() ? SSL_R_NO_PROTOCOLS_AVAILABLE : 0);
    pair_free(&pair);
}

static void groups(void)
{
    Pair pair = pair_with(NULL, "server-rsa");
    int nid = NID_secp384r1;

    /* In TLS 1.3 this takes a HelloRetryRequest. */
    CHECK(SSL_set1_groups_list(pair.client.ssl, "X25519:P-384") && SSL_set1_groups(pair.server.ssl, &nid, 1));
    CHECK_EQ(SSL_set1_groups_list(pair.client.ssl, "unknown"), 0);
    ERR_clear_error();
    CHECK(connects(&pair));
    pair_free(&pair);

    pair = pair_with(NULL, "server-rsa");
    CHECK(SSL_set1_groups_list(pair.client.ssl, "X25519") && SSL_set1_groups_list(pair.server.ssl, "P-256"));
    CHECK(SSL_set_cipher_list(pair.client.ssl, "ECDHE"));
    CHECK_REFUSAL(pair, server, tls_version == TLS1_3_VERSION ? SSL_R_NO_SUITABLE_KEY_SHARE : SSL_R_NO_SHARED_CIPHER,
                  SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);
}

static void a_retry_goes_by_the_servers_order(void)
{
    Pair pair = pair_with(NULL, "server-rsa");

    CHECK(SSL_set1_groups_list(pair.client.ssl, "P-384:P-256:X25519") && SSL_set1_groups_list(pair.server.ssl, "X25519:P-256"));
    CHECK(connects(&pair));
    CHECK_EQ(SSL_get_negotiated_group(pair.server.ssl), NID_X25519);
    pair_free(&pair);
}

/* nginx logs the second reason as critical, so a client must not be able to cause it at will. */
static void no_signature_suits(void)
{
    Pair pair = pair_with(NULL, "server");

    CHECK(SSL_set1_sigalgs_list(pair.client.ssl, "rsa_pss_rsae_sha256"));
    CHECK_REFUSAL(pair, server, tls_version == TLS1_3_VERSION ? SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM : SSL_R_NO_SHARED_CIPHER,
                  SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK(SSL_set1_sigalgs_list(pair.client.ssl, "rsa_pss_rsae_sha256") && SSL_set1_sigalgs_list(pair.server.ssl, "ECDSA+SHA256"));
    CHECK_REFUSAL(pair, server, SSL_R_NO_SHARED_SIGNATURE_ALGORITHMS, SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);
}

static int on_name(SSL *ssl, int *alert, void *other)
{
    const char *name = SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name);

    if (name == NULL)
        return SSL_TLSEXT_ERR_NOACK;
    if (strcmp(name, "denied.example.com") == 0)
        *alert = SSL_AD_ACCESS_DENIED;
    if (strcmp(name, "other.example.com") != 0)
        return SSL_TLSEXT_ERR_ALERT_FATAL;
    CHECK(SSL_set_SSL_CTX(ssl, (SSL_CTX *)other) == other);
    return SSL_TLSEXT_ERR_OK;
}

static void server_names(void)
{
    static const struct {
        const char *name;
        int alert;
    } cases[] = { { NULL, 0 }, { "other.example.com", 0 }, { "a.example.com", SSL_AD_UNRECOGNIZED_NAME },
                  { "denied.example.com", SSL_AD_ACCESS_DENIED } };
    SSL_CTX *other = server_context("tls-other");

    for (size_t i = 0; i < COUNT(cases); i++) {
        SSL_CTX *context = server_context("server");
        Pair pair;

        CHECK(SSL_CTX_set_tlsext_servername_callback(context, on_name) && SSL_CTX_set_tlsext_servername_arg(context, other));
        pair = pair_taking(client_context(NULL), context);
        CHECK_EQ(SSL_set_tlsext_host_name(pair.client.ssl, ""), 0);
        CHECK_REASON(SSL_R_SSL3_EXT_INVALID_SERVERNAME);
        CHECK(SSL_set_tlsext_host_name(pair.client.ssl, cases[i].name));
        CHECK(SSL_set1_host(pair.client.ssl, cases[i].name ? cases[i].name : "www.example.com"));
        if (cases[i].alert == 0)
            CHECK(connects(&pair) && CHECK_STR(SSL_get_servername(pair.server.ssl, TLSEXT_NAMETYPE_host_name), cases[i].name));
        else
            CHECK_REFUSAL(pair, server, SSL_R_CALLBACK_FAILED, cases[i].alert);
        pair_free(&pair);
    }
    SSL_CTX_free(other);
}

static int on_protocols(SSL *ssl, const unsigned char **name, unsigned char *length, const unsigned char *offered,
                        unsigned offered_length, void *otherwise)
{
    static const unsigned char ours[] = "\x02h2\x08http/1.1";
    int found = SSL_select_next_proto((unsigned char **)name, length, ours, sizeof(ours) - 1, offered, offered_length);

    CHECK(SSL_is_server(ssl));
    return found == OPENSSL_NPN_NEGOTIATED ? SSL_TLSEXT_ERR_OK : *(const int *)otherwise;
}

static void protocols(void)
{
    static const struct {
        const char *offered, *chosen;
        int otherwise;
    } cases[] = { { "\x08http/1.1\x02h2", "h2", 0 }, { "", "", SSL_TLSEXT_ERR_ALERT_FATAL },
                  { "\x02h9", "", SSL_TLSEXT_ERR_NOACK }, { "\x02h9", NULL, SSL_TLSEXT_ERR_ALERT_FATAL } };

    for (size_t i = 0; i < COUNT(cases); i++) {
        Pair pair = pair_with(NULL, "server");

        SSL_CTX_set_alpn_select_cb(SSL_get_SSL_CTX(pair.server.ssl), on_protocols, (void *)&cases[i].otherwise);
        CHECK_EQ(SSL_set_alpn_protos(pair.client.ssl, (const unsigned char *)"\x05h2", 3), 1);
        CHECK_EQ(SSL_set_alpn_protos(pair.client.ssl, (const unsigned char *)cases[i].offered, strlen(cases[i].offered)), 0);
        if (cases[i].chosen == NULL)
            CHECK_REFUSAL(pair, server, SSL_R_NO_APPLICATION_PROTOCOL, SSL_AD_NO_APPLICATION_PROTOCOL);
        for (int side = 0; cases[i].chosen != NULL && side < 2; side++) {
            const unsigned char *name;
            unsigned length;

            CHECK(connects(&pair));
            SSL_get0_alpn_selected(side ? pair.client.ssl : pair.server.ssl, &name, &length);
            CHECK(length == strlen(cases[i].chosen) && (length == 0 || memcmp(name, cases[i].chosen, length) == 0));
        }
        pair_free(&pair);
    }
}

static void on_free(void *owner, void *count, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)owner, (void)slots, (void)index, (void)number, (void)argument;
    if (count != NULL)
        ++*(int *)count;
}

static void the_last_reference_frees(void)
{
    int ssl_index = SSL_get_ex_new_index(0, NULL, NULL, NULL, on_free), freed = 0;
    int context_index = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, on_free);
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL *ssl = SSL_new(context);

    CHECK(SSL_set_ex_data(ssl, ssl_index, &freed) && SSL_CTX_set_ex_data(context, context_index, &freed));
    CHECK(SSL_up_ref(ssl) && SSL_CTX_up_ref(context));
    SSL_CTX_free(context);
    SSL_CTX_free(context);
    SSL_free(ssl);
    CHECK(freed == 0 && SSL_CTX_get_ex_data(SSL_get_SSL_CTX(ssl), context_index) == &freed);
    SSL_free(ssl);
    CHECK_EQ(freed, 2);
}

int main(void)
{
    RUN(key_files);
    RUN(bad_credentials);
    RUN(every_source_of_a_chain);
    RUN(versions);
    EACH_VERSION(every_kind_of_key);
    EACH_VERSION(names_of_authorities);
    EACH_VERSION(groups);
    EACH_VERSION(server_names);
    EACH_VERSION(protocols);
    RUN(the_last_reference_frees);
    RUN(a_retry_goes_by_the_servers_order);
    EACH_VERSION(no_signature_suits);
    return finish();
}
