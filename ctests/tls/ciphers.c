/* Cipher strings, cipher lists and SSL_CIPHER. */
#include "support/tls.h"

/* Some builds of OpenSSL leave the DHE suites out of every list. */
static int knows_dhe(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    int found = standalone() || SSL_CTX_set_cipher_list(context, "DHE+aRSA+AESGCM");

    ERR_clear_error();
    SSL_CTX_free(context);
    return found;
}

static const struct {
    /* The letter stands for the suite in the expectations below. */
    char letter;
    unsigned id;
    const char *name, *standard_name;
    int exchange, authentication, cipher;
} SUITES[] = {
#define TLS13(letter, id, name, cipher) { letter, id, name, name, NID_kx_any, NID_auth_any, cipher }
    TLS13('1', 0x1302, "TLS_AES_256_GCM_SHA384", NID_aes_256_gcm),
    TLS13('2', 0x1303, "TLS_CHACHA20_POLY1305_SHA256", NID_chacha20_poly1305),
    TLS13('3', 0x1301, "TLS_AES_128_GCM_SHA256", NID_aes_128_gcm),
#define TRIO(letters, a, b, c, name, standard, cipher) \
    { letters[0], a, "ECDHE-ECDSA-" name, "TLS_ECDHE_ECDSA_WITH_" standard, NID_kx_ecdhe, NID_auth_ecdsa, cipher }, \
    { letters[1], b, "ECDHE-RSA-" name, "TLS_ECDHE_RSA_WITH_" standard, NID_kx_ecdhe, NID_auth_rsa, cipher }, \
    { letters[2], c, "DHE-RSA-" name, "TLS_DHE_RSA_WITH_" standard, NID_kx_dhe, NID_auth_rsa, cipher }
    TRIO("abc", 0xc02c, 0xc030, 0x009f, "AES256-GCM-SHA384", "AES_256_GCM_SHA384", NID_aes_256_gcm),
    TRIO("def", 0xcca9, 0xcca8, 0xccaa, "CHACHA20-POLY1305", "CHACHA20_POLY1305_SHA256", NID_chacha20_poly1305),
    TRIO("ghi", 0xc02b, 0xc02f, 0x009e, "AES128-GCM-SHA256", "AES_128_GCM_SHA256", NID_aes_128_gcm),
};

/* The letters of a list. Suites that only OpenSSL has are left out. */
static const char *letters(const STACK_OF(SSL_CIPHER) *list)
{
    static char text[32];
    size_t used = 0;

    for (int at = 0; at < sk_SSL_CIPHER_num(list); at++)
        for (size_t i = 0; i < COUNT(SUITES); i++)
            if (SSL_CIPHER_get_protocol_id(sk_SSL_CIPHER_value(list, at)) == SUITES[i].id)
                text[used++] = SUITES[i].letter;
    text[used] = '\0';
    return text;
}

/* Those of `all` that this library offers, or NULL if that leaves none for TLS 1.2. */
static const char *offered(const char *all)
{
    static char text[32];
    const char *lacking = knows_dhe() ? "" : "cfi";
    size_t used = 0;

    for (; all != NULL && *all != '\0'; all++)
        if (strchr(lacking, *all) == NULL)
            text[used++] = *all;
    text[used] = '\0';
    return used > strlen("123") ? text : NULL;
}

static void cipher_strings(void)
{
    static const char *const cases[][2] = {
        { "DEFAULT", "123abcdefghi" }, { "ALL", "123abcdefghi" }, { "HIGH:!aNULL:!MD5:!RC4", "123abcdefghi" },
        { "TLSv1.2", "123abcdefghi" }, { "DEFAULT:!DH", "123abdegh" }, { "ECDHE", "123abdegh" },
        { "kEDH", "123cfi" }, { "aRSA", "123bcefhi" }, { "ECDSA", "123adg" }, { "AESGCM", "123abcghi" },
        { "ALL:!RSA:!SHA256:!SHA384:!SHA1", "123abcdefghi" }, { "EECDH+AESGCM:EDH+AES256", "123abghc" },
        { "AES128 CHACHA20,AES256;ALL", "123ghidefabc" }, { "AES128:CHACHA20:AES256:@STRENGTH", "123defabcghi" },
        { "ALL:+AES256", "123defghiabc" }, { "ALL:-ECDSA:ECDSA", "123bcefhiadg" }, { "ALL:!ECDSA:ECDSA", "123bcefhi" },
        { "AES128:CHACHA20:-ALL:ALL", "123ghidefabc" }, { "+AES128:CHACHA20", "123def" }, { "::unknown:AES128:", "123ghi" },
        { "ECDHE-RSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES256-GCM-SHA384:ECDHE-RSA-AES128-GCM-SHA256", "123ha" },
        { "AES128+unknown:CHACHA20+aRSA+kDHE", "123f" }, { "AES128:DEFAULT", "123ghi" }, { "aes128:CHACHA20", "123def" },
        { "", NULL }, { "unknown", NULL }, { "!ALL", NULL }, { "TLS_AES_128_GCM_SHA256", NULL },
        { "ALL:@NOTHING", NULL }, { "ALL:@SECLEVEL=6", NULL }, { "ALL:*", NULL },
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        SSL_CTX *context = SSL_CTX_new(TLS_method());
        const char *expected = offered(cases[i][1]);

        check_row = cases[i][0];
        CHECK_EQ(SSL_CTX_set_cipher_list(context, cases[i][0]), expected != NULL);
        CHECK_EQ(ERR_get_error() == 0, expected != NULL);
        ERR_clear_error();
        /* A deliberate difference: a string that names no suite at all changes nothing. */
        if (expected != NULL || standalone())
            CHECK_STR(letters(SSL_CTX_get_ciphers(context)), expected ? expected : "123abcdefghi");
        SSL_CTX_free(context);
    }
}

static void lists_of_a_connection(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *ssl = SSL_new(context);
    STACK_OF(SSL_CIPHER) *supported = SSL_get1_supported_ciphers(ssl);

    /* Deliberate differences: a client offers DHE only when asked to, and there is no CBC. */
    if (standalone())
        CHECK_STR(letters(supported), "123abdegh");
    sk_SSL_CIPHER_free(supported);
    CHECK_EQ(SSL_set_cipher_list(ssl, "ECDHE-RSA-AES128-SHA"), !standalone());
    CHECK_REASON(standalone() ? SSL_R_NO_CIPHER_MATCH : 0);

    CHECK_EQ(SSL_set_cipher_list(ssl, "ECDHE+AESGCM:@SECLEVEL=4"), 1);
    CHECK_EQ(SSL_get_security_level(ssl), 4);
    CHECK_EQ(SSL_set_ciphersuites(ssl, "TLS_AES_128_GCM_SHA256:unknown:TLS_AES_256_GCM_SHA384"), 1);
    CHECK_EQ(SSL_set_ciphersuites(ssl, "unknown"), 0);
    CHECK_REASON(SSL_R_NO_CIPHER_MATCH);
    CHECK_STR(letters(SSL_get_ciphers(ssl)), "31abgh");
    CHECK(strncmp(letters(SSL_CTX_get_ciphers(context)), "123ab", 5) == 0);
    CHECK_STR(SSL_get_cipher_list(ssl, 2), "ECDHE-ECDSA-AES256-GCM-SHA384");
    CHECK_STR(SSL_get_cipher_list(ssl, 6), NULL);
    CHECK_STR(SSL_get_cipher_list(NULL, 0), NULL);
    CHECK(SSL_get_ciphers(NULL) == NULL && SSL_get_client_ciphers(ssl) == NULL);

    CHECK_EQ(SSL_set_max_proto_version(ssl, TLS1_2_VERSION), 1);
    supported = SSL_get1_supported_ciphers(ssl);
    CHECK_STR(letters(supported), "ab");
    sk_SSL_CIPHER_free(supported);
    CHECK_EQ(SSL_set_ciphersuites(ssl, ""), 1);
    CHECK_STR(letters(SSL_get_ciphers(ssl)), "abgh");
    SSL_free(ssl);
    SSL_CTX_free(context);
}

static void readers(void)
{
    Pair pair = pair_with(NULL, "server");
    const SSL_CIPHER *cipher = NULL;
    char line[128], *copy;

    for (size_t i = 0; i < COUNT(SUITES); i++) {
        const unsigned char id[] = { (unsigned char)(SUITES[i].id >> 8), (unsigned char)SUITES[i].id };
        int bits = 0;

        if (SUITES[i].exchange == NID_kx_dhe && !knows_dhe())
            continue;
        check_row = SUITES[i].name;
        REQUIRE((cipher = SSL_CIPHER_find(pair.client.ssl, id)) != NULL);
        CHECK_STR(SSL_CIPHER_get_name(cipher), SUITES[i].name);
        CHECK_STR(SSL_CIPHER_standard_name(cipher), SUITES[i].standard_name);
        CHECK_STR(OPENSSL_cipher_name(SUITES[i].standard_name), SUITES[i].name);
        CHECK_STR(SSL_CIPHER_get_version(cipher), i < 3 ? "TLSv1.3" : "TLSv1.2");
        CHECK_EQ(SSL_CIPHER_get_id(cipher), 0x03000000 | SUITES[i].id);
        CHECK_EQ(SSL_CIPHER_get_bits(cipher, &bits), SUITES[i].cipher == NID_aes_128_gcm ? 128 : 256);
        CHECK_EQ(SSL_CIPHER_get_bits(cipher, NULL), bits);
        CHECK_EQ(SSL_CIPHER_get_kx_nid(cipher), SUITES[i].exchange);
        CHECK_EQ(SSL_CIPHER_get_auth_nid(cipher), SUITES[i].authentication);
        CHECK_EQ(SSL_CIPHER_get_cipher_nid(cipher), SUITES[i].cipher);
        CHECK_EQ(SSL_CIPHER_get_digest_nid(cipher), 0);
        CHECK_EQ(SSL_CIPHER_is_aead(cipher), 1);
        CHECK_EQ(EVP_MD_type(SSL_CIPHER_get_handshake_digest(cipher)),
                 SUITES[i].cipher == NID_aes_256_gcm ? NID_sha384 : NID_sha256);
    }
    CHECK_STR(SSL_CIPHER_description(cipher, line, sizeof(line)), knows_dhe()
              ? "DHE-RSA-AES128-GCM-SHA256      TLSv1.2 Kx=DH       Au=RSA   Enc=AESGCM(128)            Mac=AEAD\n"
              : "ECDHE-RSA-AES128-GCM-SHA256    TLSv1.2 Kx=ECDH     Au=RSA   Enc=AESGCM(128)            Mac=AEAD\n");
    CHECK_STR(copy = SSL_CIPHER_description(cipher, NULL, 0), line);
    OPENSSL_free(copy);
    CHECK_STR(SSL_CIPHER_description(cipher, line, 127), NULL);
    CHECK(SSL_CIPHER_find(pair.client.ssl, (const unsigned char *)"\x0a\x0a") == NULL);
    CHECK_STR(SSL_get_cipher(pair.client.ssl), "(NONE)");
    CHECK_STR(SSL_CIPHER_standard_name(NULL), "(NONE)");
    CHECK_STR(SSL_CIPHER_get_version(NULL), "(NONE)");
    CHECK_STR(OPENSSL_cipher_name("unknown"), "(NONE)");
    CHECK_EQ(SSL_CIPHER_get_bits(NULL, NULL), 0);
    pair_free(&pair);
}

static void lists_from_the_wire(void)
{
    static const unsigned char tls[] = { 0xc0, 0x2f, 0x0a, 0x0a, 0x00, 0xff, 0x13, 0x01, 0x56, 0x00 };
    static const unsigned char ssl2[] = { 0x01, 0xc0, 0x2c, 0x00, 0xc0, 0x2b };
    Pair pair = pair_with(NULL, "server");
    STACK_OF(SSL_CIPHER) *suites, *signals;

    REQUIRE(SSL_bytes_to_cipher_list(pair.server.ssl, tls, sizeof(tls), 0, &suites, &signals) == 1);
    CHECK_STR(letters(suites), "h3");
    CHECK_EQ(sk_SSL_CIPHER_num(signals), 2);
    CHECK_STR(SSL_CIPHER_get_name(sk_SSL_CIPHER_value(signals, 1)), "TLS_FALLBACK_SCSV");
    sk_SSL_CIPHER_free(suites);
    sk_SSL_CIPHER_free(signals);
    REQUIRE(SSL_bytes_to_cipher_list(pair.server.ssl, ssl2, sizeof(ssl2), 1, &suites, NULL) == 1);
    CHECK_STR(letters(suites), "g");
    sk_SSL_CIPHER_free(suites);
    CHECK_EQ(SSL_bytes_to_cipher_list(pair.server.ssl, tls, 3, 0, &suites, &signals), 0);
    CHECK_REASON(SSL_R_ERROR_IN_RECEIVED_CIPHER_LIST);
    CHECK_EQ(SSL_bytes_to_cipher_list(pair.server.ssl, tls, 0, 0, &suites, &signals), 0);
    CHECK_REASON(SSL_R_NO_CIPHERS_SPECIFIED);
    pair_free(&pair);
}

static void every_suite_carries_data(void)
{
    for (size_t i = 0; i < COUNT(SUITES); i++) {
        Pair pair;

        if (SUITES[i].exchange == NID_kx_dhe || (i < 3) != (tls_version == TLS1_3_VERSION))
            continue;
        row(SUITES[i].name);
        pair = pair_with(NULL, SUITES[i].authentication == NID_auth_rsa ? "server-rsa" : "server");
        CHECK_EQ((i < 3 ? SSL_set_ciphersuites : SSL_set_cipher_list)(pair.client.ssl, SUITES[i].name), 1);
        CHECK(connects(&pair));
        CHECK_STR(SSL_get_cipher(pair.client.ssl), SUITES[i].name);
        CHECK_STR(SSL_get_cipher(pair.server.ssl), SUITES[i].name);
        pair_free(&pair);
    }
}

static void who_chooses(void)
{
    static const struct {
        uint64_t options;
        const char *tls12, *tls13;
    } cases[] = {
        { 0, "ECDHE-ECDSA-CHACHA20-POLY1305", "TLS_CHACHA20_POLY1305_SHA256" },
        { SSL_OP_CIPHER_SERVER_PREFERENCE, "ECDHE-ECDSA-AES256-GCM-SHA384", "TLS_AES_256_GCM_SHA384" },
        { SSL_OP_CIPHER_SERVER_PREFERENCE | SSL_OP_PRIORITIZE_CHACHA, "ECDHE-ECDSA-CHACHA20-POLY1305",
          "TLS_CHACHA20_POLY1305_SHA256" },
    };
    int is_tls13 = tls_version == TLS1_3_VERSION;
    char shared[256];
    Pair pair;

    for (size_t i = 0; i < COUNT(cases); i++) {
        pair = pair_with(NULL, "server");
        SSL_set_options(pair.server.ssl, cases[i].options);
        CHECK(SSL_set_cipher_list(pair.client.ssl, "ECDSA+CHACHA20:ECDSA+AESGCM"));
        CHECK(SSL_set_cipher_list(pair.server.ssl, "ECDSA+AESGCM+AES256:ECDSA+CHACHA20"));
        CHECK(SSL_set_ciphersuites(pair.client.ssl, "TLS_CHACHA20_POLY1305_SHA256:TLS_AES_256_GCM_SHA384"));
        CHECK(connects(&pair));
        CHECK_STR(SSL_get_cipher(pair.client.ssl), is_tls13 ? cases[i].tls13 : cases[i].tls12);
        CHECK_STR(letters(SSL_get_client_ciphers(pair.server.ssl)), is_tls13 ? "21dag" : "dag");
        CHECK_STR(SSL_get_shared_ciphers(pair.server.ssl, shared, sizeof(shared)),
                  "TLS_CHACHA20_POLY1305_SHA256:TLS_AES_256_GCM_SHA384:"
                  "ECDHE-ECDSA-CHACHA20-POLY1305:ECDHE-ECDSA-AES256-GCM-SHA384" + (is_tls13 ? 0 : 52));
        CHECK_STR(SSL_get_shared_ciphers(pair.server.ssl, shared, 40), is_tls13 ? cases[0].tls13 : cases[0].tls12);
        CHECK_STR(SSL_get_shared_ciphers(pair.server.ssl, shared, 1), NULL);
        CHECK_STR(SSL_get_shared_ciphers(pair.client.ssl, shared, sizeof(shared)), NULL);
        pair_free(&pair);
    }

    pair = pair_with(NULL, "server");
    CHECK(SSL_set_cipher_list(pair.client.ssl, "aRSA") && SSL_set_ciphersuites(pair.client.ssl, SUITES[0].name));
    CHECK(SSL_set_ciphersuites(pair.server.ssl, SUITES[1].name));
    CHECK_REFUSAL(pair, server, SSL_R_NO_SHARED_CIPHER, SSL_AD_HANDSHAKE_FAILURE);
    pair_free(&pair);
}

int main(void)
{
    RUN(cipher_strings);
    RUN(lists_of_a_connection);
    RUN(readers);
    RUN(lists_from_the_wire);
    EACH_VERSION(every_suite_carries_data);
    EACH_VERSION(who_chooses);
    return finish();
}
