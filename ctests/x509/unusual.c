/* Extensions and keys that are rare, or written in a way that DER forbids and OpenSSL reads. */
#include "support/der.h"
#include "support/printed.h"

#define ID_CE "\x55\x1d"
#define ID_PKIX "\x2b\x06\x01\x05\x05\x07"
#define ID_CT "\x2b\x06\x01\x04\x01\xd6\x79\x02\x04"
#define RSA_OID "\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01"
#define NEW_YEAR "20200101000000Z"

static X509 *with_extension(const char *oid, const void *bytes, size_t length)
{
    Der subject = der_empty(), extensions = der_empty(), value = der_empty();

    der_raw(&value, bytes, length);
    der_extension(&extensions, oid, &value);
    return der_parse(der_certificate(&subject, &extensions));
}

/* With NULL for `text`, it must fail and print nothing. */
static void check_printed(const char *oid, const void *bytes, size_t length, const char *text)
{
    X509 *certificate = with_extension(oid, bytes, length);

    CHECK_STR(PRINTED(X509V3_EXT_print(out, X509_get_ext(certificate, 0), 0, 1) == (text != NULL)), text ? text : "");
    ERR_clear_error();
    X509_free(certificate);
}

/* To most programs, an extension that is not decoded is absent, and so restricts nothing. */
static void extensions_are_decoded(void)
{
    static const struct { const char *oid, *bytes; size_t length; const char *text; } CASES[] = {
        { ID_CE "\x13", BYTES("\x30\x03\x01\x01\x01"), " CA:TRUE" },
        { ID_CE "\x25", BYTES("\x10\x0a\x06\x08" ID_PKIX "\x03\x02"), " TLS Web Client Authentication" },
        { ID_CE "\x1e", BYTES("\x30\x07\xa0\x05\x30\x03\x82\x01\xe9"), " Permitted:\n   DNS:." },
        { ID_CE "\x1e", BYTES("\x30\x06\xa1\x04\x30\x02\xa3\0"), " Excluded:\n   X400Name:<unsupported>" },
        { ID_CE "\x1e", BYTES("\x30\x1e\xa0\x1c\x30\x1a\xa4\x18\x30\x16\x31\x14\x30\x08\x06\x03\x55\x04\x0a\x0c\x01y"
                              "\x30\x08\x06\x03" OID_CN "\x0c\x01x"), " Permitted:\n   DirName:O = y + CN = x" },
        { ID_PKIX "\x01\x01", BYTES("\x30\x10\x30\x0e\x06\x08" ID_PKIX "\x30\x01\x86\x02\xc3\xa9"), " OCSP - URI:\xc3\xa9" },
        { ID_CE "\x1f", BYTES("\x30\x0a\x30\x08\xa0\x06\xa0\x04\x86\x02\xc3\xa9"), " Full Name:\n   URI:.." },
        { ID_CE "\x1c", BYTES("\x30\x03\x81\x01\x01"), " Only User Certificates\n" },
        { ID_CE "\x24", BYTES("\x30\x07\x80\x05\x01\0\0\0\0"), " Require Explicit Policy:4294967296" },
        { ID_PKIX "\x01\x18", BYTES("\x30\x09\x02\x01\x05\x02\x01\x11\x02\x01\x07"), " status_request, status_request_v2, 7" },
        { ID_CE "\x18", BYTES("\x18\x0f" NEW_YEAR), " Jan  1 00:00:00 2020 GMT" },
        { "\x60\x86\x48\x01\x86\xf8\x42\x01\x04", BYTES("\x16\x01x"), " x" },
        { ID_CE "\x10", BYTES("\x30\x11\x81\x0f" NEW_YEAR), " Not After: Jan  1 00:00:00 2020 GMT" },
        { ID_CE "\x10", BYTES("\x30\x14\x80\x0f" NEW_YEAR "\x81\x01x"), " Not Before: Jan  1 00:00:00 2020 GMT, Not After: Bad time value" },
        { ID_CE "\x10", BYTES("\x30\x02\x82\0"), NULL },
        { ID_CT "\x03", BYTES("\x05\0"), " NULL" },
        { ID_CT "\x03", BYTES("\x04\0"), NULL },
        { ID_PKIX "\x30\x01\x05", BYTES("\x05\0"), "" },
    };

    for (size_t i = 0; i < COUNT(CASES); i++)
        check_printed(CASES[i].oid, CASES[i].bytes, CASES[i].length, CASES[i].text);

    X509 *must_staple = with_extension(ID_PKIX "\x01\x18", BYTES("\x30\x03\x02\x01\x05"));
    TLS_FEATURE *features = (TLS_FEATURE *)X509_get_ext_d2i(must_staple, NID_tlsfeature, NULL, NULL);
    CHECK(sk_ASN1_INTEGER_num(features) == 1 && ASN1_INTEGER_get(sk_ASN1_INTEGER_value(features, 0)) == 5);
    TLS_FEATURE_free(features);
    X509_free(must_staple);
}

static void marks_and_usage_periods_are_decoded(void)
{
    X509 *poisoned = with_extension(ID_CT "\x03", BYTES("\x05\0")), *unchecked = with_extension(ID_PKIX "\x30\x01\x05", BYTES("\x05\0"));
    X509 *retired = with_extension(ID_CE "\x10", BYTES("\x30\x11\x81\x0f" NEW_YEAR)), *logged = with_extension(ID_CT "\x02", BYTES("\x04\x02\0\0"));
    ASN1_NULL *poison = (ASN1_NULL *)X509_get_ext_d2i(poisoned, NID_ct_precert_poison, NULL, NULL);
    PKEY_USAGE_PERIOD *period = (PKEY_USAGE_PERIOD *)X509_get_ext_d2i(retired, NID_private_key_usage_period, NULL, NULL);
    int critical = -1, position = -1;

    CHECK(poison != NULL && X509_get_ext_d2i(unchecked, NID_id_pkix_OCSP_noCheck, NULL, NULL) != NULL);
    CHECK(period != NULL && period->notBefore == NULL && X509_cmp_current_time(period->notAfter) < 0);
    /* Timestamps have no decoded form here, but do not pass for absent. */
    void *timestamps = X509_get_ext_d2i(logged, OBJ_sn2nid("ct_precert_scts"), &critical, &position);
    CHECK(critical == 0 && position == 0 && (timestamps == NULL) == standalone() && (ERR_get_error() != 0) == standalone());
    OPENSSL_sk_free((OPENSSL_STACK *)timestamps);
    ASN1_NULL_free(poison);
    PKEY_USAGE_PERIOD_free(period);
    X509_free(poisoned);
    X509_free(unchecked);
    X509_free(retired);
    X509_free(logged);
}

static void signed_timestamps(void)
{
    enum { SIGNATURE_AT = 49, LIST_AT = 4 };
    unsigned char list[] = "\x04\x3a\0\x38"
                           "\0\x31\0" "0123456789:;<=>?@ABCDEFGHIJKLMNO" "\0\0\x01\x6f\x5e\x66\xe8\x07" "\0\0" "\x04\x03\0\x02\xab\xcd"
                           "\0\x03\x09\x08\x07";

    check_printed(ID_CT "\x02", list, sizeof(list) - 1,
                  " Signed Certificate Timestamp:\n"
                  "     Version   : v1 (0x0)\n"
                  "     Log ID    : 30:31:32:33:34:35:36:37:38:39:3A:3B:3C:3D:3E:3F:\n"
                  "                 40:41:42:43:44:45:46:47:48:49:4A:4B:4C:4D:4E:4F\n"
                  "     Timestamp : Jan  1 00:00:00.007 2020 GMT\n"
                  "     Extensions: none\n"
                  "     Signature : ecdsa-with-SHA256\n"
                  "                 AB:CD\n"
                  " Signed Certificate Timestamp:\n"
                  "     Version   : unknown\n"
                  "                 09:08:07");
    /* The list's length, a timestamp's, that of its extensions, its hash, and the length of its signature. */
    static const size_t DAMAGED[] = { LIST_AT - 1, LIST_AT, SIGNATURE_AT - 2, SIGNATURE_AT, SIGNATURE_AT + 3 };
    for (size_t i = 0; i < COUNT(DAMAGED); i++) {
        list[DAMAGED[i]]++;
        check_printed(ID_CT "\x02", list, sizeof(list) - 1, NULL);
        list[DAMAGED[i]]--;
    }
}

static void a_list_of_usages_may_hold_built_in_objects(void)
{
    X509 *certificate = with_extension(ID_CE "\x25", BYTES("\x30\x03\x06\x01\x2b"));
    EXTENDED_KEY_USAGE *usages = (EXTENDED_KEY_USAGE *)X509_get_ext_d2i(certificate, NID_ext_key_usage, NULL, NULL);

    CHECK_EQ(sk_ASN1_OBJECT_push(usages, OBJ_nid2obj(NID_server_auth)), 2);
    EXTENDED_KEY_USAGE_free(usages);
    CHECK_EQ(OBJ_obj2nid(OBJ_nid2obj(NID_server_auth)), NID_server_auth);
    X509_free(certificate);
}

static X509 *with_key(const Der *algorithm, const Der *key)
{
    static const unsigned char zeros[65] = { 0 };
    Der der = der_empty(), info = *algorithm;

    der_nest(&info, V_ASN1_BIT_STRING, key);
    der_raw(&der, BYTES("\x02\x01\x01" ED25519_ID "\x30\0\x30\x22\x18\x0f" NEW_YEAR "\x18\x0f" NEW_YEAR "\x30\0"));
    der_nest(&der, TAG_SEQUENCE, &info);
    der_wrap(&der, TAG_SEQUENCE);
    der_raw(&der, BYTES(ED25519_ID));
    der_add(&der, V_ASN1_BIT_STRING, zeros, sizeof(zeros));
    der_wrap(&der, TAG_SEQUENCE);
    return der_parse(der);
}

/* Frees both. */
static int are_same(unsigned char *left, int left_length, unsigned char *right, int right_length)
{
    int result = left_length > 0 && left_length == right_length && memcmp(left, right, (size_t)left_length) == 0;

    OPENSSL_free(left);
    OPENSSL_free(right);
    return result;
}

/* A pin is a digest of the key as it is written out again. The info keeps all but its headers. */
static void one_key_has_one_pin(void)
{
    static const struct {
        const char *name, *algorithm; size_t algorithm_length;
        const char *key; size_t key_length;
        int is_same_key, is_same_info;
    } CASES[] = {
#define USUAL_ALGORITHM BYTES("\x30\x0d" RSA_OID "\x05\0")
#define USUAL_KEY BYTES("\0\x30\x08\x02\x03\0\xc1\xc1\x02\x01\x03")
        { "usual", USUAL_ALGORITHM, USUAL_KEY, 1, 1 },
        { "padded header", BYTES("\x30\x81\x0d" RSA_OID "\x05\0"), USUAL_KEY, 1, 1 },
        { "no parameters", BYTES("\x30\x0b" RSA_OID), USUAL_KEY, 1, 0 },
        { "no sign byte", USUAL_ALGORITHM, BYTES("\0\x30\x07\x02\x02\xc1\xc1\x02\x01\x03"), 1, 0 },
        { "padded number", USUAL_ALGORITHM, BYTES("\0\x30\x09\x02\x81\x03\0\xc1\xc1\x02\x01\x03"), 1, 0 },
        { "trailing byte", USUAL_ALGORITHM, BYTES("\0\x30\x08\x02\x03\0\xc1\xc1\x02\x01\x03x"), 1, 0 },
        { "another exponent", USUAL_ALGORITHM, BYTES("\0\x30\x08\x02\x03\0\xc1\xc1\x02\x01\x05"), 0, 0 },
    };
    X509 *all[COUNT(CASES)];

    for (size_t i = 0; i < COUNT(CASES); i++) {
        Der algorithm = der_empty(), key = der_empty();
        unsigned char *usual = NULL, *other = NULL;

        check_row = CASES[i].name;
        der_raw(&algorithm, CASES[i].algorithm, CASES[i].algorithm_length);
        der_raw(&key, CASES[i].key, CASES[i].key_length);
        all[i] = with_key(&algorithm, &key);
        CHECK_EQ(EVP_PKEY_eq(X509_get0_pubkey(all[0]), X509_get0_pubkey(all[i])), CASES[i].is_same_key);
        int usual_length = i2d_PUBKEY(X509_get0_pubkey(all[0]), &usual), length = i2d_PUBKEY(X509_get0_pubkey(all[i]), &other);
        CHECK_EQ(are_same(usual, usual_length, other, length), CASES[i].is_same_key);
        usual = other = NULL;
        usual_length = i2d_X509_PUBKEY(X509_get_X509_PUBKEY(all[0]), &usual);
        length = i2d_X509_PUBKEY(X509_get_X509_PUBKEY(all[i]), &other);
        CHECK_EQ(are_same(usual, usual_length, other, length), CASES[i].is_same_info);
    }
    for (size_t i = 0; i < COUNT(CASES); i++)
        X509_free(all[i]);
    check_row = "";
}

static void a_string_is_no_integer(void)
{
    ASN1_STRING *string = ASN1_STRING_new();
    int64_t value;

    CHECK(ASN1_STRING_set(string, "abcd", 4) && ASN1_STRING_set(string, NULL, 2));
    CHECK(ASN1_STRING_length(string) == 2 && memcmp(ASN1_STRING_get0_data(string), "ab", 2) == 0);
    CHECK(ASN1_INTEGER_get(string) == -1 && ASN1_ENUMERATED_get(string) == -1 && !ASN1_INTEGER_get_int64(&value, string));
    CHECK(ASN1_INTEGER_to_BN(string, NULL) == NULL);
    CHECK_REASON(ASN1_R_WRONG_INTEGER_TYPE);
    ASN1_STRING_free(string);

    X509 *certificate = with_extension(OID_SAN, BYTES("\x30\x0a\xa0\x08\x06\x01\x2b\xa0\x03\x0a\x01\x81"));
    GENERAL_NAMES *names = (GENERAL_NAMES *)X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    REQUIRE(names != NULL);
    CHECK_EQ(ASN1_ENUMERATED_get(sk_GENERAL_NAME_value(names, 0)->d.otherName->value->value.asn1_string), -127);
    GENERAL_NAMES_free(names);
    X509_free(certificate);
}

int main(void)
{
    extensions_are_decoded();
    marks_and_usage_periods_are_decoded();
    signed_timestamps();
    a_list_of_usages_may_hold_built_in_objects();
    one_key_has_one_pin();
    a_string_is_no_integer();
    return finish();
}
