/* Files that hold several things, the listing of a store, and data attached to a certificate. */
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>

#include "support/printed.h"
#include "support/verify.h"

static PKCS12 *load_archive(const char *name)
{
    FILE *file = fopen(fixture(name), "rb");
    PKCS12 *archive = d2i_PKCS12_fp(file, NULL);

    fclose(file);
    REQUIRE(archive != NULL);
    return archive;
}

static void pkcs12(void)
{
    PKCS12 *archive = load_archive("holder.p12"), *open = load_archive("holder-open.p12"), *bare = load_archive("holder-no-mac.p12");
    X509 *client = load_certificate("client.pem"), *certificate = client;
    STACK_OF(X509) *others = NULL;
    EVP_PKEY *key = NULL;
    int length = 0;

    PKCS12_PBE_add();
    CHECK(PKCS12_verify_mac(archive, "secret!", 6) && !PKCS12_verify_mac(archive, "secret!", -1) && !PKCS12_mac_present(bare));
    /* OpenSSL takes any password of such a length for the empty one. */
    CHECK_EQ(PKCS12_verify_mac(open, "wrong", -2), !standalone());
    if (standalone())
        CHECK_REASON(ERR_R_PASSED_INVALID_ARGUMENT);
    CHECK(!PKCS12_parse(archive, "wrong", &key, &certificate, &others) && key == NULL && certificate == NULL && others == NULL);
    CHECK_REASON(PKCS12_R_MAC_VERIFY_FAILURE);
    CHECK(!PKCS12_parse(archive, NULL, &key, &certificate, &others));
    ERR_clear_error();

    REQUIRE(PKCS12_parse(archive, "secret", &key, &certificate, &others));
    CHECK(X509_cmp(certificate, client) == 0 && X509_check_private_key(client, key) && sk_X509_num(others) == 1);
    CHECK(X509_alias_get0(certificate, &length) != NULL && length == 10 && memcmp(X509_alias_get0(certificate, NULL), "The client", 10) == 0);
    CHECK(X509_keyid_get0(certificate, &length) != NULL && length == 20 && X509_alias_get0(client, NULL) == NULL);
    CHECK(X509_find_by_subject(others, X509_get_issuer_name(client)) == sk_X509_value(others, 0));
    CHECK(X509_find_by_subject(others, X509_get_subject_name(client)) == NULL);
    EVP_PKEY_free(key);
    X509_free(certificate);

    /* With no key to match, every certificate joins the others. */
    CHECK(PKCS12_parse(open, NULL, NULL, &certificate, &others) && certificate == NULL && sk_X509_num(others) == 3);
    CHECK(PKCS12_parse(open, "", &key, NULL, NULL) && X509_check_private_key(client, key));
    EVP_PKEY_free(key);
    if (standalone())
        CHECK(!PKCS12_parse(bare, "secret", &key, &certificate, NULL));

    unsigned char der[4096], *end = der;
    const unsigned char *start = der;
    CHECK(d2i_PKCS12(NULL, &start, i2d_PKCS12(archive, &end) - 1) == NULL && start == der);
    CHECK(d2i_PKCS12(&open, &start, end - der) != NULL && start == end && PKCS12_verify_mac(open, "secret", -1));
    ERR_clear_error();
    sk_X509_pop_free(others, X509_free);
    X509_free(client);
    PKCS12_free(archive);
    PKCS12_free(open);
    PKCS12_free(bare);
}

static void private_keys(void)
{
    BIO *der = BIO_new_file(fixture("server-rsa-pkcs1.der"), "rb"), *pem = BIO_new_file(fixture("server-rsa.key"), "r");
    BIO *ec = BIO_new_file(fixture("server.key"), "r");
    X509 *certificate = load_certificate("server-rsa.pem");
    EVP_PKEY *key = d2i_PrivateKey_bio(der, NULL), *copy = EVP_PKEY_dup(key);
    RSA *rsa = PEM_read_bio_RSAPrivateKey(pem, NULL, NULL, NULL);
    char expected[4096] = "";

    read_fixture("server-rsa.key", expected, sizeof(expected));
    CHECK(EVP_PKEY_eq(copy, X509_get0_pubkey(certificate)) == 1 && RSA_bits(rsa) == 2048);
    CHECK_STR(PRINTED(PEM_write_bio_PrivateKey(out, key, NULL, NULL, 0, NULL, NULL)), expected);
    CHECK(PEM_read_bio_RSAPrivateKey(ec, NULL, NULL, NULL) == NULL);
    ERR_clear_error();
    RSA_free(rsa);
    EVP_PKEY_free(key);
    EVP_PKEY_free(copy);
    X509_free(certificate);
    BIO_free(der);
    BIO_free(pem);
    BIO_free(ec);
}

static void pem_files(void)
{
    BIO *file = BIO_new_file(fixture("bundle.pem"), "r"), *damaged = BIO_new_file(fixture("bad-certificate.pem"), "r");
    STACK_OF(X509_INFO) *all = PEM_X509_INFO_read_bio(file, NULL, NULL, NULL);
    char *label = NULL, *headers = NULL;
    unsigned char *data = NULL;
    long length = 0;

    REQUIRE(sk_X509_INFO_num(all) == 2);
    X509_INFO *first = sk_X509_INFO_value(all, 0), *second = sk_X509_INFO_value(all, 1);
    CHECK(first->crl != NULL && X509_check_private_key(first->x509, first->x_pkey->dec_pkey) && second->crl == NULL && second->x_pkey == NULL);
    X509 *taken = second->x509;
    second->x509 = NULL;
    CHECK(BIO_reset(file) == 0 && PEM_X509_INFO_read_bio(file, all, NULL, NULL) == all && sk_X509_INFO_num(all) == 4);
    CHECK(ERR_peek_error() == 0 && PEM_X509_INFO_read_bio(damaged, NULL, NULL, NULL) == NULL && ERR_peek_error() != 0);

    CHECK(BIO_reset(file) == 0 && PEM_read_bio(file, &label, &headers, &data, &length) && length == i2d_X509(first->x509, NULL));
    CHECK(strcmp(label, "CERTIFICATE") == 0 && *headers == '\0');
    OPENSSL_free(label);
    OPENSSL_free(headers);
    OPENSSL_free(data);
    CHECK(PEM_bytes_read_bio_secmem(&data, &length, NULL, "CERTIFICATE", file, NULL, NULL) && length == i2d_X509(taken, NULL));
    OPENSSL_free(data);
    CHECK(!PEM_bytes_read_bio(&data, &length, NULL, "CERTIFICATE", file, NULL, NULL));
    CHECK_REASON(PEM_R_NO_START_LINE);
    sk_X509_INFO_pop_free(all, X509_INFO_free);
    X509_free(taken);
    BIO_free(file);
    BIO_free(damaged);
}

static void the_end_of_der_input(void)
{
    unsigned char der[4096];
    BIO *input = BIO_new_mem_buf(der, (int)read_fixture("server.der", der, sizeof(der)));
    X509 *certificate = d2i_X509_bio(input, NULL);

    CHECK(certificate != NULL && d2i_X509_bio(input, NULL) == NULL);
    /* Some releases queue nothing, and Python takes either for the end. */
    if (standalone() || ERR_peek_error() != 0)
        CHECK_REASON(ASN1_R_HEADER_TOO_LONG);
    X509_free(certificate);
    BIO_free(input);
}

static void listing(void)
{
    X509_STORE *store = store_of("root");
    X509_OBJECT *copy = X509_OBJECT_new();
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
    X509_OBJECT *root = sk_X509_OBJECT_value(objects, 0);
    int counts[X509_LU_CRL + 1] = { 0 };

    CHECK(sk_X509_OBJECT_num(objects) == 1 && X509_OBJECT_get_type(copy) == X509_LU_NONE);
    CHECK(X509_STORE_load_file(store, fixture("bundle.pem")) && X509_STORE_lock(store));
    CHECK(X509_STORE_get0_objects(store) == objects && X509_OBJECT_set1_X509(copy, X509_OBJECT_get0_X509(root)));
    for (int i = 0; i < sk_X509_OBJECT_num(objects); i++) {
        X509_OBJECT *object = sk_X509_OBJECT_value(objects, i);

        counts[X509_OBJECT_get_type(object)]++;
        CHECK(X509_OBJECT_get_type(object) != X509_LU_CRL || X509_OBJECT_set1_X509_CRL(copy, X509_OBJECT_get0_X509_CRL(object)));
    }
    CHECK(X509_STORE_unlock(store) && counts[X509_LU_X509] == 2 && counts[X509_LU_CRL] == 1);
    X509_STORE_free(store);
    CHECK(X509_OBJECT_get0_X509(copy) == NULL && X509_CRL_get_REVOKED(X509_OBJECT_get0_X509_CRL(copy)) != NULL);
    X509_OBJECT_free(copy);
}

static void count_release(void *owner, void *value, CRYPTO_EX_DATA *slots, int index, long number, void *argument)
{
    (void)slots, (void)number, (void)argument;
    if (value != NULL)
        *(int *)value += X509_get_ex_data((X509 *)owner, index) == value;
}

static void attached_data(void)
{
    int index = X509_get_ex_new_index(0, NULL, NULL, NULL, count_release), releases = 0;
    X509 *certificate = load_certificate("root.pem"), *copy = X509_dup(certificate);
    X509_STORE *store = X509_STORE_new();

    CHECK(index > 0 && X509_get_ex_data(certificate, index) == NULL && X509_set_ex_data(certificate, index, &releases));
    CHECK(X509_get_ex_data(certificate, index) == &releases && X509_get_ex_data(copy, index) == NULL);
    CHECK(X509_STORE_add_cert(store, certificate));
    X509_free(certificate);
    CHECK_EQ(releases, 0);
    X509_STORE_free(store);
    CHECK_EQ(releases, 1);
    X509_free(copy);
}

int main(void)
{
    pkcs12();
    private_keys();
    pem_files();
    the_end_of_der_input();
    listing();
    attached_data();
    return finish();
}
