/* Each way to write a certificate, a CRL or a key is read back by its partner. */
#include "support/printed.h"
#include "support/verify.h"

static FILE *file;

static FILE *fresh(void)
{
    if (file != NULL)
        fclose(file);
    REQUIRE((file = tmpfile()) != NULL);
    return file;
}

static FILE *rewound(void)
{
    rewind(file);
    return file;
}

static const char *file_text(void)
{
    static char text[16384];

    text[fread(text, 1, sizeof(text) - 1, rewound())] = '\0';
    return text;
}

/* These take over the copy. */
static int is_certificate(X509 *copy, const X509 *original)
{
    int same = copy != NULL && X509_cmp(copy, original) == 0;

    X509_free(copy);
    return same;
}

static int is_crl(X509_CRL *copy, const X509_CRL *original)
{
    unsigned char ours[32], theirs[32];
    int same = copy != NULL && X509_CRL_digest(copy, EVP_sha256(), ours, NULL)
        && X509_CRL_digest(original, EVP_sha256(), theirs, NULL) && memcmp(ours, theirs, 32) == 0;

    X509_CRL_free(copy);
    return same;
}

static void certificates(void)
{
    X509 *server = load_certificate("server.pem");
    BIO *memory = BIO_new(BIO_s_mem());

    CHECK(i2d_X509_bio(memory, server) && is_certificate(d2i_X509_bio(memory, NULL), server));
    CHECK(X509_print_fp(fresh(), server));
    CHECK_STR(file_text(), PRINTED(X509_print(out, server)));
    CHECK(X509_print_ex_fp(fresh(), server, XN_FLAG_RFC2253, X509_FLAG_NO_PUBKEY));
    CHECK_STR(file_text(), PRINTED(X509_print_ex(out, server, XN_FLAG_RFC2253, X509_FLAG_NO_PUBKEY)));
    CHECK_EQ(X509_NAME_print_ex_fp(fresh(), X509_get_issuer_name(server), 0, XN_FLAG_RFC2253), 33);
    CHECK_STR(file_text(), "CN=Example Intermediate,O=Example");
    CHECK_EQ(ASN1_STRING_print_ex_fp(fresh(), X509_get0_serialNumber(server), ASN1_STRFLGS_DUMP_ALL), 5);
    CHECK_STR(file_text(), "#1234");

    const X509_ALGOR *algorithm;
    X509_get0_signature(NULL, &algorithm, server);
    CHECK_STR(PRINTED(X509_signature_dump(out, X509_get0_serialNumber(server), 2)), "  12:34\n");
    CHECK_STR(PRINTED(X509_signature_print(out, algorithm, NULL)), "    Signature Algorithm: ecdsa-with-SHA256\n");
    BIO_free(memory);
    X509_free(server);
}

/* The error for the server under this root, which it takes over. */
static int under(X509 *root)
{
    X509_STORE *store = X509_STORE_new();

    REQUIRE(root != NULL && X509_STORE_add_cert(store, root) && X509_STORE_set_trust(store, X509_TRUST_SSL_SERVER));
    int error = verify_error(store, "server intermediate", NULL);
    X509_STORE_free(store);
    X509_free(root);
    return error;
}

static X509 *through_der(X509 *certificate)
{
    unsigned char *der = NULL;
    int length = i2d_X509_AUX(certificate, &der);
    const unsigned char *at = der;
    X509 *copy = d2i_X509_AUX(NULL, &at, length);

    CHECK(at == der + length);
    OPENSSL_free(der);
    return copy;
}

static void trust_settings(void)
{
    X509 *root = load_certificate("root.pem");

    CHECK(X509_add1_reject_object(root, OBJ_nid2obj(NID_server_auth)));
    CHECK_EQ(under(through_der(root)), X509_V_ERR_CERT_REJECTED);
    CHECK(PEM_write_X509_AUX(fresh(), root));
    CHECK_EQ(under(PEM_read_X509_AUX(rewound(), NULL, NULL, NULL)), X509_V_ERR_CERT_REJECTED);
    X509_reject_clear(root);
    CHECK_EQ(under(through_der(root)), X509_V_OK);
    CHECK(X509_add1_trust_object(root, OBJ_nid2obj(NID_email_protect)));
    CHECK_EQ(under(through_der(root)), X509_V_ERR_CERT_REJECTED);
    X509_trust_clear(root);
    CHECK_EQ(under(through_der(root)), X509_V_OK);
    X509_free(root);
}

static void crls(void)
{
    X509_CRL *crl = load_crl("revoked-crl.pem"), *other = load_crl("clean-crl.pem");
    unsigned char bytes[2048], digest[32], expected[32], *der = NULL;
    long length = (long)read_fixture("revoked-crl.der", bytes, sizeof(bytes));
    const unsigned char *at = bytes;
    BIO *memory = BIO_new(BIO_s_mem());

    CHECK(X509_CRL_digest(crl, EVP_sha256(), digest, NULL) && EVP_Digest(bytes, length, expected, NULL, EVP_sha256(), NULL));
    CHECK(memcmp(digest, expected, 32) == 0);
    CHECK(!is_crl(other, crl));
    CHECK(is_crl(d2i_X509_CRL(NULL, &at, length), crl) && at == bytes + length);
    CHECK(i2d_X509_CRL(crl, &der) == length && memcmp(der, bytes, length) == 0);
    CHECK(i2d_X509_CRL_bio(memory, crl) && is_crl(d2i_X509_CRL_bio(memory, NULL), crl));
    CHECK(i2d_X509_CRL_fp(fresh(), crl) && is_crl(d2i_X509_CRL_fp(rewound(), NULL), crl));
    CHECK(PEM_write_X509_CRL(fresh(), crl) && is_crl(PEM_read_X509_CRL(rewound(), NULL, NULL, NULL), crl));
    CHECK(is_crl(X509_CRL_dup(crl), crl));
    CHECK(X509_CRL_up_ref(crl) && is_crl(crl, crl));
    CHECK_EQ(X509_CRL_get_version(crl), 1);
    CHECK(ASN1_TIME_compare(X509_CRL_get0_lastUpdate(crl), X509_CRL_get0_nextUpdate(crl)) < 0);

    const ASN1_TIME *when = X509_REVOKED_get0_revocationDate(sk_X509_REVOKED_value(X509_CRL_get_REVOKED(crl), 0));
    CHECK(ASN1_TIME_check(when) && ASN1_TIME_compare(when, X509_CRL_get0_lastUpdate(crl)) <= 0);

    STACK_OF(X509_INFO) *items = PEM_X509_INFO_read(rewound(), NULL, NULL, NULL);
    REQUIRE(sk_X509_INFO_num(items) == 1);
    CHECK(is_crl(X509_CRL_dup(sk_X509_INFO_value(items, 0)->crl), crl));
    sk_X509_INFO_pop_free(items, X509_INFO_free);
    OPENSSL_free(der);
    BIO_free(memory);
    X509_CRL_free(crl);
}

static void keys(void)
{
    X509 *ec = load_certificate("server.pem"), *rsa = load_certificate("server-rsa.pem"), *p384 = load_certificate("P-384-ca.pem");
    EVP_PKEY *key = X509_PUBKEY_get(X509_get_X509_PUBKEY(ec)), *copy;
    BIO *memory = BIO_new(BIO_s_mem());

    REQUIRE(i2d_PUBKEY_bio(memory, key) && (copy = d2i_PUBKEY_bio(memory, NULL)) != NULL);
    CHECK_EQ(EVP_PKEY_cmp(copy, X509_PUBKEY_get0(X509_get_X509_PUBKEY(ec))), 1);
    CHECK_EQ(EVP_PKEY_cmp(copy, X509_get0_pubkey(p384)), 0);
    CHECK_EQ(EVP_PKEY_parameters_eq(copy, key), 1);
    CHECK_EQ(EVP_PKEY_parameters_eq(copy, X509_get0_pubkey(p384)), 0);
    CHECK(EVP_PKEY_up_ref(key));
    EVP_PKEY_free(key);
    X509_free(ec);
    CHECK_EQ(EC_GROUP_get_curve_name(EC_KEY_get0_group(EVP_PKEY_get0_EC_KEY(key))), NID_X9_62_prime256v1);
    CHECK(EVP_PKEY_get0_RSA(key) == NULL);
    CHECK_REASON(EVP_R_EXPECTING_AN_RSA_KEY);

    RSA *numbers = (RSA *)EVP_PKEY_get0_RSA(X509_get0_pubkey(rsa));
    REQUIRE(numbers != NULL && RSA_up_ref(numbers));
    X509_free(rsa);
    CHECK_EQ(RSA_bits(numbers), 2048);
    RSA_free(numbers);
    EVP_PKEY_free(copy);
    EVP_PKEY_free(key);
    BIO_free(memory);
    X509_free(p384);
}

int main(void)
{
    certificates();
    trust_settings();
    crls();
    keys();
    fclose(file);
    return finish();
}
