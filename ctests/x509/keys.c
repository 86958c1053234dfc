/* The public keys and signatures of certificates, and the numbers in them. */
#include "support/printed.h"

static const struct { const char *file, *name; int type, bits, security_bits, size; } KEYS[] = {
    { "server.pem", "EC", NID_X9_62_id_ecPublicKey, 256, 128, 72 },
    { "P-384-ca.pem", "EC", NID_X9_62_id_ecPublicKey, 384, 192, 104 },
    { "P-521-ca.pem", "EC", NID_X9_62_id_ecPublicKey, 521, 256, 139 },
    { "server-rsa.pem", "RSA", NID_rsaEncryption, 2048, 112, 256 },
    { "pss-key-ca.pem", "RSA-PSS", EVP_PKEY_RSA_PSS, 2048, 112, 256 },
    { "dsa-ca.pem", "DSA", EVP_PKEY_DSA, 2048, 112, 64 },
    { "fixed.pem", "ED25519", NID_ED25519, 256, 128, 64 },
};

static void sizes_and_round_trips(void)
{
    for (size_t i = 0; i < COUNT(KEYS); i++) {
        X509 *certificate = load_certificate(check_row = KEYS[i].file), *other = load_certificate("client.pem");
        EVP_PKEY *key = X509_get_pubkey(certificate), *again = EVP_PKEY_new();
        BIO *text = BIO_new(BIO_s_mem());
        ASN1_OBJECT *algorithm = NULL;

        CHECK(key == X509_get0_pubkey(certificate) && X509_check_private_key(certificate, key));
        CHECK(X509_PUBKEY_get0_param(&algorithm, NULL, NULL, NULL, X509_get_X509_PUBKEY(certificate)));
        CHECK_EQ(OBJ_obj2nid(algorithm), KEYS[i].type);
        X509_free(certificate);
        CHECK(EVP_PKEY_get_id(key) == KEYS[i].type && EVP_PKEY_type(KEYS[i].type) == KEYS[i].type && EVP_PKEY_is_a(key, KEYS[i].name));
        CHECK_STR(EVP_PKEY_get0_type_name(key), KEYS[i].name);
        CHECK_EQ(EVP_PKEY_is_a(key, "1.2.840.10045.2.1"), KEYS[i].type == EVP_PKEY_EC);
        CHECK_EQ(EVP_PKEY_get_bits(key), KEYS[i].bits);
        CHECK_EQ(EVP_PKEY_get_security_bits(key), KEYS[i].security_bits);
        CHECK_EQ(EVP_PKEY_get_size(key), KEYS[i].size);
        CHECK(EVP_PKEY_get_id(again) == EVP_PKEY_NONE && PEM_write_bio_PUBKEY(text, key) && PEM_read_bio_PUBKEY(text, &again, NULL, NULL));
        CHECK(EVP_PKEY_eq(key, again) == 1 && EVP_PKEY_copy_parameters(again, key) == 1);
        CHECK_EQ(EVP_PKEY_eq(key, X509_get0_pubkey(other)), KEYS[i].type == NID_X9_62_id_ecPublicKey ? 0 : -1);
        CHECK_EQ(EVP_PKEY_copy_parameters(again, X509_get0_pubkey(other)), i == 0);
        CHECK(!X509_check_private_key(other, key));
        ERR_clear_error();
        BIO_free(text);
        X509_free(other);
        EVP_PKEY_free(key);
        EVP_PKEY_free(again);
    }
    check_row = "";
    CHECK_EQ(EVP_PKEY_type(NID_commonName), NID_undef);
}

static void curves(void)
{
    X509 *certificate = load_certificate("server.pem");
    EVP_PKEY *key = X509_get0_pubkey(certificate);
    EC_KEY *point = EVP_PKEY_get1_EC_KEY(key), *bare = EC_KEY_new_by_curve_name(NID_secp384r1);
    unsigned char expected[200], *encoded = NULL;
    const unsigned char *cursor = expected;
    size_t length = 0, size = read_fixture("server-public.der", expected, sizeof(expected));
    char name[16];

    CHECK(i2d_X509_PUBKEY(X509_get_X509_PUBKEY(certificate), &encoded) == (int)size && memcmp(encoded, expected, size) == 0);
    CHECK(memcmp(X509_get0_pubkey_bitstr(certificate)->data, expected + size - 65, 65) == 0 && i2d_PUBKEY(key, NULL) == (int)size);
    EVP_PKEY *parsed = d2i_PUBKEY(NULL, &cursor, sizeof(expected));
    CHECK(cursor == expected + size && EVP_PKEY_eq(parsed, key) == 1);
    CHECK(EVP_PKEY_get_utf8_string_param(key, "group", name, sizeof(name), &length) && length == 10);
    CHECK_STR(name, "prime256v1");
    CHECK(!EVP_PKEY_get_group_name(key, name, 4, NULL) && EVP_PKEY_get1_RSA(key) == NULL);
    CHECK_REASON(EVP_R_EXPECTING_AN_RSA_KEY);
    X509_free(certificate);
    CHECK_EQ(EC_GROUP_get_curve_name(EC_KEY_get0_group(point)), NID_X9_62_prime256v1);
    CHECK_STR(EC_curve_nid2nist(EC_GROUP_get_curve_name(EC_KEY_get0_group(bare))), "P-384");
    CHECK(EC_curve_nist2nid("P-521") == NID_secp521r1 && EC_curve_nist2nid("P-1") == NID_undef);
    CHECK(EC_KEY_new_by_curve_name(NID_commonName) == NULL);
    ERR_clear_error();
    EC_KEY_free(point);
    EC_KEY_free(bare);
    EVP_PKEY_free(parsed);
    OPENSSL_free(encoded);
}

static void numbers(void)
{
    X509 *certificate = load_certificate("server-rsa.pem");
    RSA *rsa = EVP_PKEY_get1_RSA(X509_get0_pubkey(certificate));
    BIGNUM *number = NULL, *absent = NULL;
    char modulus[600] = "";
    unsigned char bytes[8];

    read_fixture("server-rsa.modulus", modulus, sizeof(modulus));
    CHECK(RSA_bits(rsa) == 2048 && RSA_size(rsa) == 256 && (RSA_flags(rsa) & 1) == 0);
    REQUIRE(EVP_PKEY_get_bn_param(X509_get0_pubkey(certificate), "n", &number));
    CHECK_STR(PRINTED(BN_print(out, number)), modulus);
    CHECK(EVP_PKEY_get_bn_param(X509_get0_pubkey(certificate), "e", &number) && BN_num_bits(number) == 17);
    CHECK_STR(PRINTED(BN_print(out, number)), "10001");
    CHECK(!EVP_PKEY_get_bn_param(X509_get0_pubkey(certificate), "d", &absent) && absent == NULL);

    CHECK(BN_hex2bn(&number, "-00abcXY") == 6 && BN_is_negative(number) && BN_hex2bn(&number, "-x") == 0);
    CHECK(BN_num_bytes(number) == 2 && BN_bn2bin(number, bytes) == 2 && memcmp(bytes, "\x0a\xbc", 2) == 0);
    CHECK(BN_hex2bn(&number, "1") && BN_bin2bn((const unsigned char *)"\0\0", 2, number) == number && BN_num_bits(number) == 0);
    CHECK_STR(PRINTED(BN_print(out, number)), "0");
    BN_clear_free(number);
    RSA_free(rsa);
    X509_free(certificate);
}

static const struct { const char *name; int hash, key, security_bits; uint32_t flags; } SIGNATURES[] = {
    { "rsa-sha1", NID_sha1, NID_rsaEncryption, 63, X509_SIG_INFO_TLS },
    { "rsa-sha224", NID_sha224, NID_rsaEncryption, 112, 0 },
    { "rsa-sha512", NID_sha512, NID_rsaEncryption, 256, X509_SIG_INFO_TLS },
    { "rsa-pss", NID_sha256, EVP_PKEY_RSA_PSS, 128, X509_SIG_INFO_TLS },
    { "rsa-pss-long-salt", NID_sha256, EVP_PKEY_RSA_PSS, 128, 0 },
    { "P-384", NID_sha256, NID_X9_62_id_ecPublicKey, 128, X509_SIG_INFO_TLS },
    { "dsa", NID_sha256, EVP_PKEY_DSA, 128, X509_SIG_INFO_TLS },
    { "ed25519", NID_undef, NID_ED25519, 128, X509_SIG_INFO_TLS },
};

static void signatures(void)
{
    for (size_t i = 0; i < COUNT(SIGNATURES); i++) {
        char file[64];
        X509 *leaf = load_certificate((snprintf(file, sizeof(file), "%s-leaf.pem", check_row = SIGNATURES[i].name), file));
        X509 *issuer = load_certificate((snprintf(file, sizeof(file), "%s-ca.pem", check_row), file));
        const ASN1_BIT_STRING *signature = NULL;
        const X509_ALGOR *algorithm = NULL;
        const ASN1_OBJECT *object = NULL;
        unsigned char der[4096], *end = der;
        const unsigned char *start = der;
        int hash = -1, key = -1, bits = -1, length = i2d_X509(leaf, &end);
        uint32_t flags = 0;

        CHECK(X509_get_signature_info(leaf, &hash, &key, &bits, &flags) && hash == SIGNATURES[i].hash && key == SIGNATURES[i].key);
        CHECK(bits == SIGNATURES[i].security_bits && flags == (X509_SIG_INFO_VALID | SIGNATURES[i].flags));
        CHECK(OBJ_find_sigid_algs(X509_get_signature_nid(leaf), &hash, &key) && key == SIGNATURES[i].key);
        CHECK_EQ(hash, key == EVP_PKEY_RSA_PSS ? NID_undef : SIGNATURES[i].hash);
        X509_get0_signature(&signature, &algorithm, leaf);
        X509_ALGOR_get0(&object, NULL, NULL, algorithm);
        CHECK(OBJ_obj2nid(object) == X509_get_signature_nid(leaf) && X509_ALGOR_cmp(algorithm, X509_get0_tbs_sigalg(leaf)) == 0);
        CHECK_EQ(memcmp(signature->data, end - signature->length, (size_t)signature->length), 0);

        CHECK_EQ(X509_verify(leaf, X509_get0_pubkey(issuer)), 1);
        CHECK(X509_verify(leaf, X509_get0_pubkey(leaf)) <= 0 && X509_verify(leaf, NULL) < 0);
        end[-2] ^= 1;
        X509 *forged = d2i_X509(NULL, &start, length);
        CHECK(forged != NULL && X509_verify(forged, X509_get0_pubkey(issuer)) == 0 && ERR_peek_error() != 0);
        ERR_clear_error();
        X509_free(forged);
        X509_free(leaf);
        X509_free(issuer);
    }
    check_row = "";
    X509 *root = load_certificate("root.pem"), *intermediate = load_certificate("intermediate.pem");
    X509_CRL *crl = load_crl("revoked-crl.pem");
    CHECK(X509_CRL_verify(crl, X509_get0_pubkey(intermediate)) == 1 && X509_CRL_verify(crl, X509_get0_pubkey(root)) == 0);
    CHECK(!OBJ_find_sigid_algs(NID_commonName, NULL, NULL));
    X509_CRL_free(crl);
    X509_free(root);
    X509_free(intermediate);
}

int main(void)
{
    sizes_and_round_trips();
    curves();
    numbers();
    signatures();
    return finish();
}
