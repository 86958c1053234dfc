/* DH groups, and DHE in TLS 1.2. */
#include <openssl/decoder.h>
#include <openssl/dh.h>

#include "support/tls.h"

static BIO *open_group(const char *name)
{
    char file[64];
    BIO *bio;

    snprintf(file, sizeof(file), "tls-dh-%s.pem", name);
    REQUIRE((bio = BIO_new_file(fixture(file), "r")) != NULL);
    return bio;
}

static DH *load_dh(const char *name)
{
    BIO *file = open_group(name);
    DH *group = PEM_read_bio_DHparams(file, NULL, NULL, NULL);

    BIO_free(file);
    REQUIRE(group != NULL);
    return group;
}

static EVP_PKEY *load_parameters(const char *name)
{
    BIO *file = open_group(name);
    EVP_PKEY *group = PEM_read_bio_Parameters(file, NULL);

    BIO_free(file);
    REQUIRE(group != NULL);
    return group;
}

static void reading(void)
{
    DH *group = load_dh("ffdhe3072");
    EVP_PKEY *key = load_parameters("modp_2048");
    BIO *other = BIO_new_file(fixture("server.pem"), "r");

    CHECK_EQ(DH_bits(group), 3072);
    CHECK_EQ(DH_size(group), 384);
    CHECK_EQ(EVP_PKEY_get_bits(key), 2048);
    CHECK_EQ(EVP_PKEY_get_base_id(key), EVP_PKEY_DH);
    CHECK(PEM_read_bio_DHparams(other, NULL, NULL, NULL) == NULL);
    CHECK_REASON(PEM_R_NO_START_LINE);
    BIO_free(other);
    DH_free(group);
    EVP_PKEY_free(key);
}

static void lending(void)
{
    EVP_PKEY *key = load_parameters("modp_2048");
    X509 *certificate = load_certificate("server.pem");
    DH *group = (DH *)EVP_PKEY_get0_DH(key);

    REQUIRE(group != NULL);
    CHECK(EVP_PKEY_get0_DH(key) == group);
    CHECK_EQ(DH_up_ref(group), 1);
    EVP_PKEY_free(key);
    CHECK_EQ(DH_size(group), 256);
    DH_free(group);
    CHECK(EVP_PKEY_get0_DH(X509_get0_pubkey(certificate)) == NULL);
    CHECK_REASON(EVP_R_EXPECTING_A_DH_KEY);
    X509_free(certificate);
}

static void decoding(void)
{
    static const struct {
        const char *file, *format, *type;
        int selection, id;
    } cases[] = {
        { "tls-dh-ffdhe2048.pem", "PEM", "DH", OSSL_KEYMGMT_SELECT_DOMAIN_PARAMETERS, EVP_PKEY_DH },
        { "tls-dh-ffdhe2048.pem", NULL, NULL, 0, EVP_PKEY_DH },
        { "tls-dh-ffdhe2048.pem", "DER", "DH", OSSL_KEYMGMT_SELECT_DOMAIN_PARAMETERS, 0 },
        { "tls-dh-ffdhe2048.pem", "PEM", "RSA", 0, 0 },
        { "server.pem", "PEM", "DH", OSSL_KEYMGMT_SELECT_DOMAIN_PARAMETERS, 0 },
        { "server-rsa.key", "PEM", "DH", OSSL_KEYMGMT_SELECT_DOMAIN_PARAMETERS, 0 },
        { "server-rsa.key", "PEM", "RSA", EVP_PKEY_KEYPAIR, EVP_PKEY_RSA },
        { "tls-pkcs8.der", "DER", NULL, EVP_PKEY_KEYPAIR, EVP_PKEY_EC },
    };

    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        EVP_PKEY *key = NULL;
        OSSL_DECODER_CTX *decoder = OSSL_DECODER_CTX_new_for_pkey(&key, cases[i / 2].format, NULL, cases[i / 2].type,
                                                                  cases[i / 2].selection, NULL, NULL);
        FILE *file = fopen(fixture(cases[i / 2].file), "r");
        unsigned char bytes[4096];
        const unsigned char *at = bytes;
        size_t left = i % 2 ? fread(bytes, 1, sizeof(bytes), file) : 0;

        check_row = cases[i / 2].file;
        CHECK_EQ(i % 2 ? OSSL_DECODER_from_data(decoder, &at, &left) : OSSL_DECODER_from_fp(decoder, file),
                 cases[i / 2].id != 0);
        CHECK_EQ(key ? EVP_PKEY_get_base_id(key) : 0, cases[i / 2].id);
        CHECK(key == NULL || left == 0);
        ERR_clear_error();
        EVP_PKEY_free(key);
        OSSL_DECODER_CTX_free(decoder);
        fclose(file);
    }
}

static void small_groups_are_refused(void)
{
    SSL_CTX *context = server_context("server-rsa");
    EVP_PKEY *key = load_parameters("modp_1536");
    DH *group = load_dh("modp_1536");

    SSL_CTX_set_security_level(context, 2);
    CHECK_EQ(SSL_CTX_set0_tmp_dh_pkey(context, key), 0);
    CHECK_REASON(SSL_R_DH_KEY_TOO_SMALL);
    CHECK_EQ(SSL_CTX_set_tmp_dh(context, group), 0);
    CHECK_REASON(SSL_R_DH_KEY_TOO_SMALL);
    CHECK_EQ(SSL_CTX_set_tmp_dh(context, NULL), 0);
    /* A deliberate difference: no security level allows them. */
    SSL_CTX_set_security_level(context, 0);
    CHECK_EQ(SSL_CTX_set_tmp_dh(context, group), !standalone());
    ERR_clear_error();
    EVP_PKEY_free(key);
    DH_free(group);
    SSL_CTX_free(context);
}

static DH *on_request;

static DH *on_dh(SSL *ssl, int is_export, int bits)
{
    CHECK(SSL_is_server(ssl) && !is_export && bits == 1024);
    return on_request;
}

static Pair dhe_pair(SSL_CTX *server, const char *suite)
{
    Pair pair = pair_taking(client_context(NULL), server);

    CHECK_EQ(SSL_set_cipher_list(pair.client.ssl, suite), 1);
    CHECK_EQ(SSL_set_cipher_list(pair.server.ssl, "ALL:@SECLEVEL=2"), 1);
    return pair;
}

/* The size of the modulus in the server's first flight, which it has just written. */
static int modulus_bits(Pair *pair)
{
    static unsigned char flight[8192], messages[8192];
    BIO *wire = SSL_get_rbio(pair->client.ssl);
    int length = BIO_read(wire, flight, sizeof(flight)), used = 0, at;

    CHECK_EQ(BIO_write(SSL_get_wbio(pair->server.ssl), flight, length), length);
    for (at = 0; at < length; at += 5 + (flight[at + 3] << 8 | flight[at + 4])) {
        memcpy(messages + used, flight + at + 5, flight[at + 3] << 8 | flight[at + 4]);
        used += flight[at + 3] << 8 | flight[at + 4];
    }
    for (at = 0; at < used; at += 4 + (messages[at + 2] << 8 | messages[at + 3]))
        if (messages[at] == 12)
            return 8 * (messages[at + 4] << 8 | messages[at + 5]);
    return 0;
}

static void expect_dhe(Pair *pair, const char *suite, int bits)
{
    step(&pair->client);
    step(&pair->server);
    CHECK_EQ(modulus_bits(pair), bits);
    CHECK(connects(pair));
    CHECK_STR(SSL_get_cipher(pair->client.ssl), suite);
    pair_free(pair);
}

static void every_way_to_give_a_group(void)
{
    static const char *const suites[] = { "DHE-RSA-AES128-GCM-SHA256", "DHE-RSA-AES256-GCM-SHA384",
                                          "DHE-RSA-CHACHA20-POLY1305" };
    static const char *const ways[] = { "auto", "pkey", "dh", "callback" };

    on_request = load_dh("ffdhe3072");
    for (int i = 0; i < 8; i++) {
        SSL_CTX *context = server_context(i == 1 ? "tls-rsa3072" : "server-rsa");
        int way = i / 2;
        Pair pair;

        row(ways[way]);
        switch (i % 2 ? -1 : way) {
        case 0: CHECK_EQ(SSL_CTX_set_dh_auto(context, 1), 1); break;
        case 1: CHECK_EQ(SSL_CTX_set0_tmp_dh_pkey(context, load_parameters("modp_2048")), 1); break;
        case 2: CHECK_EQ(SSL_CTX_set_tmp_dh(context, on_request), 1); break;
        case 3: SSL_CTX_set_tmp_dh_callback(context, on_dh); break;
        }
        pair = dhe_pair(context, suites[i % 3]);
        switch (i % 2 ? way : -1) {
        case 0: CHECK_EQ(SSL_set_dh_auto(pair.server.ssl, 1), 1); break;
        case 1: CHECK_EQ(SSL_set0_tmp_dh_pkey(pair.server.ssl, load_parameters("ffdhe2048")), 1); break;
        case 2: CHECK_EQ(SSL_set_tmp_dh(pair.server.ssl, on_request), 1); break;
        case 3: SSL_set_tmp_dh_callback(pair.server.ssl, on_dh); break;
        }
        expect_dhe(&pair, suites[i % 3], i == 0 || way == 1 ? 2048 : 3072);
    }
    DH_free(on_request);
}

static void handshakes_that_fail(void)
{
    Pair pair = dhe_pair(server_context("server-rsa"), "DHE");

    CHECK_REFUSAL(pair, server, SSL_R_NO_SHARED_CIPHER, SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);

    pair = dhe_pair(server_context("server-rsa"), "DHE");
    on_request = load_dh("modp_1536");
    SSL_set_tmp_dh_callback(pair.server.ssl, on_dh);
    CHECK_REFUSAL(pair, server, SSL_R_DH_KEY_TOO_SMALL, SSL_AD_HANDSHAKE_FAILURE);
    DH_free(on_request);
    pair_free(&pair);

    pair = dhe_pair(server_context("server-rsa"), "DHE");
    on_request = NULL;
    SSL_set_tmp_dh_callback(pair.server.ssl, on_dh);
    CHECK(!handshake(&pair));
    CHECK_EQ(pair.client.reason, SSL_R_TLSV1_ALERT_INTERNAL_ERROR);
    pair_free(&pair);

    /* A deliberate difference: our client accepts only well-known groups. */
    pair = dhe_pair(server_context("server-rsa"), "DHE");
    CHECK_EQ(SSL_set0_tmp_dh_pkey(pair.server.ssl, load_parameters("custom")), 1);
    CHECK_EQ(handshake(&pair), !standalone());
    pair_free(&pair);
}

static void tls13_needs_no_group(void)
{
    Pair pair = dhe_pair(server_context("server-rsa"), "DHE");

    on_request = NULL;
    SSL_set_tmp_dh_callback(pair.server.ssl, on_dh);
    CHECK(connects(&pair));
    pair_free(&pair);
}

static int flaws_of(const char *prime)
{
    DH *group = DH_new();
    BIGNUM *p = NULL, *g = NULL;
    int flaws = -1;

    REQUIRE(BN_hex2bn(&p, prime) && BN_hex2bn(&g, "2"));
    CHECK(!DH_set0_pqg(group, p, NULL, NULL) && DH_set0_pqg(group, p, NULL, g));
    ERR_clear_error();
    CHECK(DH_bits(group) == 4 * (int)strlen(prime) && DH_check(group, &flaws));
    ERR_clear_error();
    DH_free(group);
    return flaws & (DH_CHECK_P_NOT_PRIME | DH_CHECK_P_NOT_SAFE_PRIME | DH_MODULUS_TOO_SMALL);
}

static void groups_from_numbers_are_checked(void)
{
#define ONES "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
    /* 2 to the power of 512, less 38117, less 569 and less 1. */
    CHECK_EQ(flaws_of(ONES ONES "6B1B"), 0);
    CHECK_EQ(flaws_of(ONES ONES "FDC7"), DH_CHECK_P_NOT_SAFE_PRIME);
    CHECK_EQ(flaws_of(ONES ONES "FFFF"), DH_CHECK_P_NOT_PRIME);
    CHECK_EQ(flaws_of("E3"), DH_MODULUS_TOO_SMALL);

    /* 227, 2, and an OCTET STRING. */
    const unsigned char *odd = (const unsigned char *)"\x30\x0a\2\2\0\xe3\2\1\2\4\1x";
    CHECK(d2i_DHparams(NULL, &odd, 12) == NULL);
    ERR_clear_error();
}

int main(void)
{
    RUN(reading);
    RUN(lending);
    RUN(decoding);
    RUN(small_groups_are_refused);
    if (has_dhe()) {
        RUN(tls13_needs_no_group);
        tls_version = TLS1_2_VERSION;
        RUN(every_way_to_give_a_group);
        RUN(handshakes_that_fail);
    } else {
        puts("this OpenSSL offers no DHE suites, so no DHE handshake was made");
    }
    RUN(groups_from_numbers_are_checked);
    return finish();
}
