/* What we decode and print of a certificate, OpenSSL decodes and prints alike; and both know the same NIDs. */
#include <glob.h>

#include "sides.h"

static char texts[STANDALONE + 1][32768];
static long certificates, extensions, undecoded;

/* Runs `call` on one side with a BIO named `out`, keeps its text, and gives its result. */
#define CAPTURE(side, call) ({ \
    BIO *out = ON(side, BIO_new)(ON(side, BIO_s_mem)()); \
    int result = call, length = ON(side, BIO_read)(out, texts[side], sizeof(texts[side]) - 1); \
    texts[side][length > 0 ? length : 0] = '\0'; \
    ON(side, BIO_free)(out); \
    ON(side, ERR_clear_error)(); \
    result; \
})

/* We put a dot for what is not plain text. */
static int is_same_text(void)
{
    const unsigned char *theirs = (unsigned char *)texts[OPENSSL], *ours = (unsigned char *)texts[STANDALONE];

    for (; *theirs != '\0' && (*theirs == *ours || (*ours == '.' && (*theirs < ' ' || *theirs > '~'))); theirs++)
        ours++;
    return (*theirs == '\0' && *ours == '\0') || CHECK_STR(texts[STANDALONE], texts[OPENSSL]);
}

static void every_nid(void)
{
    for (int nid = 1; nid < 1400; nid++) {
        const ASN1_OBJECT *theirs = OBJ_nid2obj(nid), *ours = ON(STANDALONE, OBJ_nid2obj)(nid);

        if (OBJ_nid2sn(nid) == NULL)
            continue;
        REQUIRE(ours != NULL && ON(STANDALONE, OBJ_length)(ours) == OBJ_length(theirs));
        CHECK(OBJ_length(theirs) == 0 || memcmp(ON(STANDALONE, OBJ_get0_data)(ours), OBJ_get0_data(theirs), OBJ_length(theirs)) == 0);
        CHECK_STR(ON(STANDALONE, OBJ_nid2sn)(nid), OBJ_nid2sn(nid));
        CHECK_STR(ON(STANDALONE, OBJ_nid2ln)(nid), OBJ_nid2ln(nid));
        CHECK_EQ(ON(STANDALONE, OBJ_obj2nid)(ours), nid);
    }
    ERR_clear_error();
}

static X509 *parse(Side side, const unsigned char *der, long length)
{
    return ON(side, d2i_X509_AUX)(NULL, &der, length);
}

/* Every certificate among the fixtures that match `pattern` prints alike, in each style. */
static void whole_certificates(const char *pattern)
{
    static const unsigned long NAMES[] = { XN_FLAG_COMPAT, XN_FLAG_MULTILINE, XN_FLAG_ONELINE };
    static const unsigned long FLAGS[] = { 0, X509V3_EXT_DUMP_UNKNOWN | X509_FLAG_NO_HEADER, X509V3_EXT_ERROR_UNKNOWN };
    glob_t files;

    REQUIRE(glob(fixture(pattern), 0, NULL, &files) == 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        X509 *theirs = load_certificate(check_row = files.gl_pathv[i] + strlen(fixture("")));
        unsigned char *der = NULL;
        long length = i2d_X509_AUX(theirs, &der);
        X509 *ours = parse(STANDALONE, der, length);

        for (size_t style = 0; style < COUNT(NAMES); style++) {
            CHECK(CAPTURE(OPENSSL, X509_print_ex(out, theirs, NAMES[style], FLAGS[style])));
            CHECK(CAPTURE(STANDALONE, ON(STANDALONE, X509_print_ex)(out, ours, NAMES[style], FLAGS[style])));
            CHECK_STR(texts[STANDALONE], texts[OPENSSL]);
        }
        CHECK_EQ(ON(STANDALONE, X509_get_extension_flags)(ours), X509_get_extension_flags(theirs));
        certificates++;
        X509_free(theirs);
        ON(STANDALONE, X509_free)(ours);
        OPENSSL_free(der);
    }
    check_row = "";
    globfree(&files);
}

/* Damage inside one extension's value. We may refuse what OpenSSL reads, but never the reverse. */
static void damaged_extension(const unsigned char *original, size_t length, X509 *whole)
{
    static unsigned char der[4096];
    int index = (int)below((size_t)X509_get_ext_count(whole));
    const ASN1_STRING *value = X509_EXTENSION_get_data(X509_get_ext(whole, index));
    unsigned char *at = memmem(memcpy(der, original, length), length, value->data, (size_t)value->length), changed[1024];
    size_t size = (size_t)value->length;

    mutate(memcpy(changed, at, size), &size);
    memcpy(at, changed, size < (size_t)value->length ? size : (size_t)value->length);
    X509 *theirs = parse(OPENSSL, der, (long)length), *ours = parse(STANDALONE, der, (long)length);
    if (theirs != NULL && ours != NULL) {
        int printed = CAPTURE(STANDALONE, ON(STANDALONE, X509V3_EXT_print)(out, ON(STANDALONE, X509_get_ext)(ours, index), 0, 2));
        int is_readable = CAPTURE(OPENSSL, X509V3_EXT_print(out, X509_get_ext(theirs, index), 0, 2));

        extensions += printed;
        undecoded += is_readable && !printed;
        /* OpenSSL's text ends at a NUL, and ours has no digits for an arc of over 128 bits. */
        int is_comparable = memchr(changed, 0, size) == NULL && strstr(texts[STANDALONE], "<INVALID>") == NULL;
        if (printed && !(CHECK(is_readable) && (!is_comparable || is_same_text())))
            show_bytes("value", at, (size_t)value->length);
    }
    X509_free(theirs);
    ON(STANDALONE, X509_free)(ours);
}

static void random_string(void)
{
    static const int TYPES[] = { V_ASN1_UTF8STRING, V_ASN1_T61STRING, V_ASN1_IA5STRING, V_ASN1_BMPSTRING, V_ASN1_OCTET_STRING };
    static const char *const PIECES[] = { "a", " ", "#", ",", "\"", "\\", "*", "\n", "\x7f", "\xc3\xa9", "\xe2\x82\xac", "+" };
    char text[64] = "";
    int type = PICK(TYPES), results[STANDALONE + 1];
    unsigned long flags = below(0x800) & (ONE_IN(4) ? ~0u : ~(unsigned)ASN1_STRFLGS_DUMP_ALL);

    for (unsigned count = below(6); count > 0; count--)
        strcat(text, PICK(PIECES));
    for (Side side = OPENSSL; side <= STANDALONE; side += STANDALONE) {
        ASN1_STRING *string = ON(side, ASN1_STRING_type_new)(type);

        ON(side, ASN1_STRING_set)(string, text, (int)strlen(text) & (type == V_ASN1_BMPSTRING ? ~1 : ~0));
        results[side] = CAPTURE(side, ON(side, ASN1_STRING_print_ex)(out, string, flags));
        ON(side, ASN1_STRING_free)(string);
    }
    if (!CHECK_EQ(results[STANDALONE], results[OPENSSL]) | !CHECK_STR(texts[STANDALONE], texts[OPENSSL]))
        fprintf(stderr, "  type %d, flags %#lx\n", type, flags), show_bytes("text", text, strlen(text));
}

int main(void)
{
    static const char *const PATTERNS[] = { "rich.pem", "everything.pem", "legacy.pem", "root-for-servers.pem", "server*a.pem", "rsa-*-leaf.pem",
                                            "pss-key-ca.pem", "dsa-ca.pem", "P-*-ca.pem" };
    static unsigned char der[4096];
    size_t length = read_fixture("rich.der", der, sizeof(der));
    X509 *rich = parse(OPENSSL, der, (long)length);

    if (LAST_SIDE != STANDALONE)
        return 0;
    every_nid();
    for (size_t i = 0; i < COUNT(PATTERNS); i++)
        whole_certificates(PATTERNS[i]);
    EACH_ROUND(4000) {
        damaged_extension(der, length, rich);
        random_string();
    }
    printf("%ld certificates and %ld damaged extensions printed alike; %ld that OpenSSL reads were refused\n", certificates, extensions, undecoded);
    CHECK(getenv("ROUNDS") != NULL || extensions > 1000);
    return check_failures != 0;
}
