/* Reading, writing and inspecting certificates. */
#include "support/der.h"

static char *slurp(const char *name, size_t *length)
{
    char *bytes = (char *)calloc(1, 16384);

    REQUIRE(bytes != NULL);
    *length = read_fixture(name, bytes, 16383);
    return bytes;
}

static void der_round_trips(X509 *server)
{
    size_t length;
    char *file = slurp("server.der", &length);
    const unsigned char *der = (const unsigned char *)file, *cursor = der;
    unsigned char *allocated = NULL, buffer[4096], *end = buffer;
    X509 *reused = X509_new();

    CHECK(d2i_X509(&reused, &cursor, (long)length + 10) == reused && cursor == der + length);
    CHECK_EQ(X509_cmp(reused, server), 0);
    CHECK_EQ(i2d_X509(server, NULL), length);
    CHECK(i2d_X509(server, &allocated) > 0 && memcmp(allocated, der, length) == 0);
    CHECK(i2d_X509(server, &end) > 0 && end == buffer + length && memcmp(buffer, der, length) == 0);
    for (long cut = 0; cut < (long)length; cut++) {
        cursor = der;
        CHECK(d2i_X509(NULL, &cursor, cut) == NULL && cursor == der && ERR_peek_error() != 0);
        ERR_clear_error();
    }
    OPENSSL_free(allocated);
    X509_free(reused);
    free(file);
}

static void streams_are_read_one_object_at_a_time(X509 *server, X509 *root)
{
    FILE *file = tmpfile();
    X509 *read[4];

    CHECK(i2d_X509_fp(file, server) && i2d_X509_fp(file, root) && PEM_write_X509(file, server) && PEM_write_X509(file, root));
    rewind(file);
    for (int i = 0; i < 4; i++) {
        REQUIRE(read[i] = i < 2 ? d2i_X509_fp(file, NULL) : PEM_read_X509(file, NULL, NULL, NULL));
        CHECK_EQ(X509_cmp(read[i], i % 2 ? root : server), 0);
        X509_free(read[i]);
    }
    CHECK(PEM_read_X509(file, NULL, NULL, NULL) == NULL);
    CHECK_EQ(ERR_GET_LIB(ERR_peek_last_error()), ERR_LIB_PEM);
    CHECK_REASON(PEM_R_NO_START_LINE);
    CHECK(d2i_X509_fp(file, NULL) == NULL);
    ERR_clear_error();
    fclose(file);
}

static void pem_as_people_save_it(X509 *server)
{
    size_t length;
    char *pem = slurp("server.pem", &length), *key = slurp("server.key", &length);
    const struct { const char *name, *before, *newline; int cut, reason; } CASES[] = {
        { "plain", "", "\n", 0, 0 },
        { "no final newline", "", "\n", 1, 0 },
        { "text around", "Subject: x\n-----\n", "\n", 0, 0 },
        { "CRLF", "", "\r\n", 0, 0 },
        { "spaces at line ends", "", " \t\n", 0, 0 },
        { "BOM", "\xef\xbb\xbf", "\r\n", 0, 0 },
        { "key first", key, "\n", 0, 0 },
        { "indented", " ", "\n", 0, PEM_R_NO_START_LINE },
        { "cut short", "", "\n", 40, PEM_R_BAD_END_LINE },
    };

    for (size_t i = 0; i < COUNT(CASES); i++) {
        BIO *text = BIO_new(BIO_s_mem());

        check_row = CASES[i].name;
        BIO_puts(text, CASES[i].before);
        for (size_t at = 0; at + (size_t)CASES[i].cut < strlen(pem); at++)
            pem[at] == '\n' ? BIO_puts(text, CASES[i].newline) : BIO_write(text, &pem[at], 1);
        X509 *read = PEM_read_bio_X509(text, NULL, NULL, NULL);
        CHECK(CASES[i].reason != 0 ? read == NULL : read != NULL && X509_cmp(read, server) == 0);
        CHECK_REASON(CASES[i].reason);
        X509_free(read);
        BIO_free(text);
    }
    check_row = "";

    BIO *out = BIO_new(BIO_s_mem());
    char *written;
    CHECK(PEM_write_bio_X509(out, server));
    CHECK(BIO_get_mem_data(out, &written) == (long)strlen(pem) && memcmp(written, pem, strlen(pem)) == 0);
    BIO_free(out);
    free(pem);
    free(key);
}

/* Indefinite and padded lengths outside the signed part leave the certificate what it was. */
static void ber_is_read(X509 *server)
{
    size_t length;
    char *der = slurp("server.der", &length);
    Der open = der_empty(), padded = der_empty();

    der_raw(&open, BYTES("\x30\x80"));
    der_raw(&open, der + 4, length - 4);
    der_raw(&open, BYTES("\0\0"));
    der_raw(&padded, BYTES("\x30\x84\0\0"));
    der_raw(&padded, der + 2, length - 2);
    X509 *read[] = { der_parse(open), der_parse(padded) };
    for (size_t i = 0; i < COUNT(read); i++) {
        CHECK_EQ(X509_cmp(read[i], server), 0);
        CHECK_EQ(X509_check_host(read[i], "localhost", 0, 0, NULL), 1);
        X509_free(read[i]);
    }
    free(der);
}

static void a_huge_certificate_is_refused_from_its_header(void)
{
    BIO *source = BIO_new_mem_buf(BYTES("\x30\x83\x40\x00\x00 and the rest stays unread"));

    CHECK(d2i_X509_bio(source, NULL) == NULL);
    CHECK_REASON(standalone() ? ASN1_R_TOO_LARGE : ASN1_R_NOT_ENOUGH_DATA);
    CHECK_EQ(BIO_pending(source), standalone() ? 26 : 0);
    BIO_free(source);
}

static void copies_and_digests(X509 *server, X509 *root)
{
    X509 *copy = X509_dup(server);
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    size_t length;
    char hex[2 * EVP_MAX_MD_SIZE + 1] = "", *expected = slurp("server.sha256", &length);

    CHECK(copy != server && X509_cmp(copy, server) == 0 && X509_cmp(copy, root) == -X509_cmp(root, copy) && X509_cmp(copy, root) != 0);
    CHECK(X509_up_ref(copy));
    X509_free(copy);
    CHECK(X509_digest(copy, EVP_sha256(), digest, &size));
    for (unsigned i = 0; i < size; i++)
        sprintf(hex + 2 * i, "%02X", digest[i]);
    CHECK_STR(hex, expected);
    CHECK_EQ(ASN1_INTEGER_get(X509_get_serialNumber(copy)), 0x1234);
    CHECK_EQ(X509_get_signature_nid(copy), NID_ecdsa_with_SHA256);
    X509_free(copy);
    free(expected);
}

static void names(X509 *everything)
{
    X509_NAME *subject = X509_get_subject_name(everything);
    char text[64], *line = X509_NAME_oneline(subject, NULL, 0);
    unsigned char *utf8 = NULL;

    CHECK_STR(line, "/C=US/OU=a\\/b+O=Caf\\xC3\\xA9/CN=Everything/emailAddress=ca@example.com");
    CHECK_STR(X509_NAME_oneline(subject, text, 20), "/C=US/OU=a\\/b");
    CHECK_STR(X509_NAME_oneline(X509_get_issuer_name(everything), text, sizeof(text)), "/CN=Fixed");
    CHECK_EQ(X509_NAME_get_text_by_NID(subject, NID_commonName, NULL, 0), 10);
    CHECK(X509_NAME_get_text_by_NID(subject, NID_commonName, text, 6) == 5 && strcmp(text, "Every") == 0);
    CHECK_EQ(X509_NAME_get_text_by_NID(subject, NID_title, text, 6), -1);
    int index = X509_NAME_get_index_by_NID(subject, NID_organizationName, -1);
    X509_NAME_ENTRY *entry = X509_NAME_get_entry(subject, index);
    CHECK_EQ(X509_NAME_get_index_by_NID(subject, NID_organizationName, index), -1);
    CHECK_EQ(OBJ_obj2nid(X509_NAME_ENTRY_get_object(entry)), NID_organizationName);
    CHECK(ASN1_STRING_to_UTF8(&utf8, X509_NAME_ENTRY_get_data(entry)) == 5 && strcmp((char *)utf8, "Café") == 0);
    CHECK(X509_NAME_get_entry(subject, X509_NAME_entry_count(subject)) == NULL);
    BIO *out = BIO_new(BIO_s_mem());
    char printed[128] = "";
    CHECK_EQ(X509_NAME_print_ex(out, subject, 0, XN_FLAG_RFC2253), 65);
    CHECK(X509_NAME_print_ex(out, X509_get_issuer_name(everything), 1, XN_FLAG_MULTILINE) > 0 && BIO_read(out, printed, 127) > 0);
    CHECK_STR(printed, "emailAddress=ca@example.com,CN=Everything,O=Caf\\C3\\A9+OU=a/b,C=US commonName                = Fixed");
    BIO_free(out);
    OPENSSL_free(utf8);
    OPENSSL_free(line);
}

static void alternative_names(X509 *everything, X509 *root)
{
    static const int TYPES[] = { GEN_DNS, GEN_EMAIL, GEN_URI, GEN_IPADD, GEN_RID, GEN_OTHERNAME, GEN_DIRNAME };
    int critical = 9;
    char text[64];
    GENERAL_NAMES *list = (GENERAL_NAMES *)X509_get_ext_d2i(everything, NID_subject_alt_name, &critical, NULL);

    REQUIRE(sk_GENERAL_NAME_num(list) == COUNT(TYPES));
    CHECK_EQ(critical, 0);
    for (int i = 0; i < (int)COUNT(TYPES); i++)
        CHECK_EQ(sk_GENERAL_NAME_value(list, i)->type, TYPES[i]);
    CHECK_STR((const char *)ASN1_STRING_get0_data(sk_GENERAL_NAME_value(list, 0)->d.dNSName), "a.test");
    CHECK(sk_GENERAL_NAME_value(list, 3)->d.iPAddress->length == 16 && sk_GENERAL_NAME_value(list, 3)->d.iPAddress->data[15] == 1);
    CHECK(OBJ_obj2txt(text, sizeof(text), sk_GENERAL_NAME_value(list, 4)->d.registeredID, 0) == 5 && strcmp(text, "1.2.3") == 0);
    CHECK_EQ(sk_GENERAL_NAME_value(list, 5)->d.otherName->value->type, V_ASN1_UTF8STRING);
    CHECK_STR((char *)sk_GENERAL_NAME_value(list, 5)->d.otherName->value->value.utf8string->data, "x");
    CHECK_STR(X509_NAME_oneline(sk_GENERAL_NAME_value(list, 6)->d.directoryName, text, sizeof(text)), "/CN=Directory");
    sk_GENERAL_NAME_pop_free(list, GENERAL_NAME_free);

    X509_EXTENSION *extension = X509_get_ext(everything, X509_get_ext_by_NID(everything, NID_subject_alt_name, -1));
    list = (GENERAL_NAMES *)X509V3_EXT_d2i(extension);
    CHECK_EQ(sk_GENERAL_NAME_num(list), COUNT(TYPES));
    GENERAL_NAMES_free(list);
    CHECK(X509_get_ext_d2i(root, NID_subject_alt_name, &critical, NULL) == NULL && critical == -1);
}

static void times_and_serials(X509 *everything)
{
    X509 *dated = der_parse(der_described("CN:a"));
    BIO *out = BIO_new(BIO_s_mem());
    char text[64] = "";
    int days = 0, seconds = 1;
    struct tm parts;

    CHECK(ASN1_TIME_print(out, X509_get0_notAfter(dated)) && i2a_ASN1_INTEGER(out, X509_get0_serialNumber(everything)) == 5);
    BIO_read(out, text, sizeof(text) - 1);
    CHECK_STR(text, "Jan  1 00:00:00 2049 GMT-012C");
    BIGNUM *serial = ASN1_INTEGER_to_BN(X509_get0_serialNumber(everything), NULL);
    char *hex = BN_bn2hex(serial), *decimal = BN_bn2dec(serial);
    CHECK_STR(hex, "-012C");
    CHECK_STR(decimal, "-300");
    OPENSSL_free(hex);
    OPENSSL_free(decimal);
    BN_free(serial);
    CHECK(ASN1_TIME_diff(&days, &seconds, X509_get0_notBefore(dated), X509_get0_notAfter(dated)) && days == 10593 && seconds == 0);
    CHECK(ASN1_TIME_to_tm(X509_get0_notBefore(dated), &parts) && parts.tm_year == 120 && parts.tm_wday == 3);
    CHECK(X509_cmp_current_time(X509_get0_notBefore(dated)) < 0 && X509_cmp_current_time(X509_get0_notAfter(dated)) > 0);
    CHECK_EQ(ASN1_TIME_compare(X509_get0_notBefore(dated), X509_get0_notAfter(dated)), -1);
    BIO_free(out);
    X509_free(dated);
}

/* The signature does not cover the headers after the signed part, so anyone can pad them. */
static void padding_makes_no_new_fingerprint(void)
{
    enum { TRAILER = 7 + 2 + 65 };
    static const struct { const char *bytes; size_t length; } STARTS[] = {
        { BYTES("\x30\x81\x05\x06\x03\x2b\x65\x70\x03\x41") },
        { BYTES("\x30\x06\x06\x81\x03\x2b\x65\x70\x03\x41") },
        { BYTES("\x30\x07\x06\x82\0\x03\x2b\x65\x70\x03\x41") },
        { BYTES("\x30\x06\x1f\x06\x03\x2b\x65\x70\x03\x41") },
        { BYTES("\x30\x05\x06\x03\x2b\x65\x70\x03\x81\x41") },
    };
    Der plain = der_described("CN:a");
    X509 *original = der_parse(plain);
    unsigned char wanted[32], found[32];

    REQUIRE(plain.bytes[1] == 0x81 && X509_digest(original, EVP_sha256(), wanted, NULL));
    for (size_t i = 0; i < COUNT(STARTS); i++) {
        Der padded = der_empty();

        der_raw(&padded, plain.bytes + 3, plain.length - 3 - TRAILER);
        der_raw(&padded, STARTS[i].bytes, STARTS[i].length);
        der_raw(&padded, plain.bytes + plain.length - 65, 65);
        der_wrap(&padded, TAG_SEQUENCE);
        X509 *copy = der_parse(padded);
        CHECK(X509_digest(copy, EVP_sha256(), found, NULL) && memcmp(found, wanted, sizeof(found)) == 0);
        CHECK_EQ(X509_cmp(copy, original), 0);
        X509_free(copy);
    }
    X509_free(original);
}

int main(void)
{
    X509 *server = load_certificate("server.pem"), *root = load_certificate("root.pem"), *everything = load_certificate("everything.pem");

    der_round_trips(server);
    streams_are_read_one_object_at_a_time(server, root);
    pem_as_people_save_it(server);
    ber_is_read(server);
    a_huge_certificate_is_refused_from_its_header();
    copies_and_digests(server, root);
    names(everything);
    alternative_names(everything, root);
    times_and_serials(everything);
    X509_free(server);
    X509_free(root);
    X509_free(everything);
    padding_makes_no_new_fingerprint();
    return finish();
}
