/* Rarer signature algorithms, keys and extension syntax: each is checked, and none is skipped. */
#include "support/der.h"
#include "support/verify.h"

static const char *named(const char *name, const char *suffix)
{
    static char names[4][64];
    static unsigned next;
    char *full = names[next++ % 4];

    snprintf(full, sizeof(names[0]), "algorithms/%s%s", name, suffix);
    return full;
}

static Der encoding_of(const char *name)
{
    STACK_OF(X509) *certificates = load_certificates(name);
    Der der = der_empty();
    unsigned char *cursor = der.bytes;

    der.length = (size_t)i2d_X509(sk_X509_value(certificates, 0), &cursor);
    sk_X509_pop_free(certificates, X509_free);
    return der;
}

static int forgive_explicit_curves(int ok, X509_STORE_CTX *context)
{
    if (ok || X509_STORE_CTX_get_error(context) != X509_V_ERR_EC_KEY_EXPLICIT_PARAMS)
        return ok;
    X509_STORE_CTX_set_error(context, X509_V_OK);
    return 1;
}

/* With no store, the certificate is its own anchor. */
static int accepts(X509_STORE *store, const Der *der)
{
    const unsigned char *cursor = der->bytes;
    X509 *leaf = d2i_X509(NULL, &cursor, (long)der->length);
    X509_STORE *own = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    X509_STORE_set_flags(own, X509_V_FLAG_PARTIAL_CHAIN);
    int accepted = leaf != NULL && X509_STORE_add_cert(own, leaf)
        && X509_STORE_CTX_init(context, store ? store : own, leaf, NULL) && X509_verify_cert(context) == 1;
    X509_STORE_CTX_free(context);
    X509_STORE_free(own);
    X509_free(leaf);
    ERR_clear_error();
    return accepted;
}

/* The signature verifies, and not with a bit changed near its end or in its first half. */
static void check_signature(const char *name)
{
    X509_STORE *store = store_of(named(name, "-ca"));
    Der leaf = encoding_of(named(name, "-leaf"));

    check_row = name;
    X509_STORE_set_verify_cb(store, forgive_explicit_curves);
    CHECK(accepts(store, &leaf));
    for (size_t back = 1; back < 60; back += 57) {
        leaf.bytes[leaf.length - back] ^= 1;
        CHECK(!accepts(store, &leaf));
        leaf.bytes[leaf.length - back] ^= 1;
    }
    X509_STORE_free(store);
}

static void test_signatures(void)
{
    static const char *const names[] = {
        "brainpoolP256r1-sha1", "brainpoolP256r1-sha256", "brainpoolP256r1-sha512", "brainpoolP384r1-sha1",
        "brainpoolP384r1-sha256", "brainpoolP384r1-sha512", "ed448", "rsa-sha3-224", "rsa-sha3-256", "rsa-sha3-384",
        "rsa-sha3-512", "dsa", "explicit-prime256v1", "explicit-secp521r1", "explicit-brainpoolP384r1",
    };
    static const char *const later[] = { "ecdsa-sha3-224", "ecdsa-sha3-256", "ecdsa-sha3-384", "ecdsa-sha3-512" };

    for (size_t i = 0; i < COUNT(names); i++)
        check_signature(names[i]);
    /* OpenSSL 3.0 makes these, and cannot verify them. */
    for (size_t i = 0; standalone() && i < COUNT(later); i++)
        check_signature(later[i]);
    CHECK_EQ(chain_error(named("explicit-prime256v1", "-ca"), named("explicit-prime256v1", "-leaf"), NULL),
             X509_V_ERR_EC_KEY_EXPLICIT_PARAMS);
}

/* Steps over an element's header, and returns its length. */
static size_t enter(const unsigned char **cursor)
{
    size_t length = (*cursor)[1], digits = length < 0x80 ? 0 : length & 0x7f;

    *cursor += 2;
    for (length = digits ? 0 : length; digits > 0; digits--)
        length = length << 8 | *(*cursor)++;
    return length;
}

/* The certificate with the first `cut` bytes of its signature replaced. */
static Der respelled(const Der *original, size_t cut, const void *start, size_t start_length)
{
    const unsigned char *cursor = original->bytes;
    Der whole = der_empty(), bits = der_empty();

    enter(&cursor);
    const unsigned char *signed_part = cursor;
    for (int i = 0; i < 2; i++) {
        size_t length = enter(&cursor);
        cursor += length;
    }
    der_raw(&whole, signed_part, (size_t)(cursor - signed_part));
    size_t length = enter(&cursor);
    der_raw(&bits, BYTES("\0"));
    der_raw(&bits, start, start_length);
    der_raw(&bits, cursor + 1 + cut, length - 1 - cut);
    der_nest(&whole, V_ASN1_BIT_STRING, &bits);
    der_wrap(&whole, TAG_SEQUENCE);
    return whole;
}

static void test_a_signature_has_one_spelling(void)
{
    static const char *const names[] = { "dsa", "brainpoolP256r1-sha256", "rsa-sha224", "rsa-sha3-256", "ed448" };

    for (size_t i = 0; i < COUNT(names); i++) {
        X509_STORE *store = store_of(named(check_row = names[i], "-ca"));
        Der leaf = encoding_of(named(names[i], "-leaf"));
        Der same = respelled(&leaf, 0, BYTES("")), zero_first = respelled(&leaf, 0, BYTES("\0"));
        Der long_length = respelled(&leaf, 1, BYTES("\x30\x81"));

        CHECK(accepts(store, &same));
        CHECK(!accepts(store, &zero_first));
        CHECK(!accepts(store, &long_length));
        X509_STORE_free(store);
    }
}

/* The offset of the last byte of the public key, which the extensions follow. */
static size_t end_of_key(const Der *der)
{
    const unsigned char *cursor = der->bytes;

    enter(&cursor);
    enter(&cursor);
    while (*cursor != 0xa3) {
        size_t length = enter(&cursor);
        cursor += length;
    }
    return (size_t)(cursor - der->bytes) - 1;
}

static void test_a_leaf_key_is_on_its_curve(void)
{
    static const char *const curves[] = { "prime192v1", "secp224r1", "prime256v1", "secp384r1", "secp521r1",
                                          "secp256k1", "brainpoolP256r1", "brainpoolP384r1", "brainpoolP512r1" };

    for (size_t i = 0; i < COUNT(curves); i++) {
        Der whole = encoding_of(named(check_row = curves[i], "-uncompressed"));
        Der compressed = encoding_of(named(curves[i], "-compressed"));
        int tries = 0;

        CHECK(accepts(NULL, &whole));
        whole.bytes[end_of_key(&whole)] ^= 1;
        CHECK(!accepts(NULL, &whole));
        X509 *off_curve = der_parse(whole);
        CHECK(X509_get0_pubkey(off_curve) == NULL && X509_self_signed(off_curve, 0) == -1);
        X509_free(off_curve);
        CHECK(accepts(NULL, &compressed));
        /* Every second x has no point. */
        while (++tries < 64 && accepts(NULL, &compressed))
            compressed.bytes[end_of_key(&compressed)]++;
        CHECK(tries < 64);
    }
}

static void test_extension_syntax(void)
{
    static const struct { const char *name; int error; } qualifiers[] = {
        { "cps", X509_V_OK },
        { "notice", X509_V_OK },
        { "other-qualifier", X509_V_OK },
        { "cps-utf8", X509_V_ERR_INVALID_POLICY_EXTENSION },
        { "notice-bare-text", X509_V_ERR_INVALID_POLICY_EXTENSION },
        { "notice-printable", X509_V_ERR_INVALID_POLICY_EXTENSION },
        { "notice-no-numbers", X509_V_ERR_INVALID_POLICY_EXTENSION },
        { "notice-two-texts", X509_V_ERR_INVALID_POLICY_EXTENSION },
    };
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();

    X509_VERIFY_PARAM_set_flags(param, X509_V_FLAG_POLICY_CHECK);
    for (size_t i = 0; i < COUNT(qualifiers); i++)
        CHECK_EQ(chain_error("root", named(check_row = qualifiers[i].name, ""), param), qualifiers[i].error);
    X509_VERIFY_PARAM_free(param);

    check_row = "RFC 3779";
    CHECK_EQ(chain_error("root", "algorithms/resources-leaf algorithms/resources-ca", NULL), X509_V_OK);
    CHECK(chain_error("root", "algorithms/bad-addresses-leaf algorithms/bad-addresses-ca", NULL) != X509_V_OK);
    CHECK(chain_error("root", "algorithms/bad-systems-leaf algorithms/bad-systems-ca", NULL) != X509_V_OK);
}

static void test_an_algorithm_that_we_lack_is_a_plain_no(void)
{
    X509 *issuer = load_certificate("rsa-md5-ca.pem"), *leaf = load_certificate("rsa-md5-leaf.pem");

    CHECK_EQ(X509_verify(leaf, X509_get0_pubkey(issuer)), !standalone());
    X509_free(issuer);
    X509_free(leaf);
}

int main(void)
{
    test_an_algorithm_that_we_lack_is_a_plain_no();
    test_signatures();
    test_a_signature_has_one_spelling();
    test_a_leaf_key_is_on_its_curve();
    test_extension_syntax();
    return finish();
}
