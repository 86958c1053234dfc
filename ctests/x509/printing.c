/* Certificates and their parts as text. The differential test compares far more of it. */
#include "support/printed.h"

static X509_EXTENSION *extension_of(X509 *certificate, int nid)
{
    return X509_get_ext(certificate, X509_get_ext_by_NID(certificate, nid, -1));
}

static void certificates(void)
{
    X509 *rich = load_certificate("rich.pem"), *trusted = load_certificate("root-for-servers.pem");
    unsigned long only_the_top = X509_FLAG_NO_VALIDITY | X509_FLAG_NO_PUBKEY | X509_FLAG_NO_EXTENSIONS | X509_FLAG_NO_SIGDUMP;

    CHECK_STR(PRINTED(X509_print_ex(out, rich, XN_FLAG_COMPAT, only_the_top)),
              "Certificate:\n    Data:\n        Version: 3 (0x2)\n        Serial Number:\n            01:02:03:04:05:06:07:08:09:0a\n"
              "        Signature Algorithm: ED25519\n        Issuer: CN=Fixed\n        Subject: O=Example, CN=Rich\n");
    CHECK(strstr(PRINTED(X509_print(out, trusted)), "\nRejected Uses:\n  TLS Web Client Authentication\nAlias: Example\n") != NULL);
    CHECK(strstr(PRINTED(EVP_PKEY_print_public(out, X509_get0_pubkey(trusted), 1, NULL)), "\n NIST CURVE: P-256\n") != NULL);
    CHECK_STR(PRINTED(X509V3_EXT_print(out, extension_of(rich, NID_info_access), 0, 1)),
              " OCSP - URI:http://ocsp.test/\n CA Issuers - URI:http://ca.test/ca.der");
    CHECK_STR(PRINTED(X509V3_EXT_print(out, extension_of(rich, NID_qcStatements), X509V3_EXT_ERROR_UNKNOWN, 0)), "<Not Supported>");
    CHECK_STR(PRINTED(!X509V3_EXT_print(out, extension_of(rich, NID_qcStatements), X509V3_EXT_DEFAULT, 0)), "");
    CHECK_EQ(ERR_peek_error(), 0);
    X509_free(rich);
    X509_free(trusted);
}

static void text_stays_text(void)
{
    X509 *certificate = load_certificate("line-break.pem");
    GENERAL_NAMES *names = (GENERAL_NAMES *)X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);

    CHECK_STR(PRINTED(GENERAL_NAME_print(out, sk_GENERAL_NAME_value(names, 0))), standalone() ? "DNS:a.b" : "DNS:a\nb");
    CHECK_STR(PRINTED(X509V3_EXT_print(out, extension_of(certificate, NID_netscape_comment), 0, 0)), standalone() ? "a.b" : "a\033b");
    CHECK_EQ(strstr(PRINTED(X509_print(out, certificate)), "a\nb") == NULL, standalone());
    ERR_clear_error();
    GENERAL_NAMES_free(names);
    X509_free(certificate);
}

static void strings_and_times(void)
{
    ASN1_STRING *string = ASN1_STRING_type_new(V_ASN1_UTCTIME), *converted = NULL;
    const unsigned char *latin1 = (const unsigned char *)"caf\xe9, ";
    char text[8];

    CHECK(ASN1_STRING_set(string, "300102030405Z", -1));
    CHECK_STR(PRINTED(ASN1_UTCTIME_print(out, string)), "Jan  2 03:04:05 2030 GMT");
    CHECK_STR(PRINTED(ASN1_TIME_print_ex(out, string, ASN1_DTFLGS_ISO8601)), "2030-01-02 03:04:05Z");

    CHECK_EQ(ASN1_mbstring_ncopy(&converted, latin1, -1, MBSTRING_ASC, B_ASN1_IA5STRING | B_ASN1_BMPSTRING, 0, 0), V_ASN1_BMPSTRING);
    CHECK_STR(PRINTED(i2a_ASN1_STRING(out, converted, 0)), "00630061006600E9002C0020");
    CHECK_STR(PRINTED(ASN1_STRING_print_ex(out, converted, ASN1_STRFLGS_RFC2253 | ASN1_STRFLGS_SHOW_TYPE)), "BMPSTRING:caf\\C3\\A9\\,\\ ");
    CHECK_EQ(ASN1_mbstring_ncopy(&string, converted->data, converted->length, MBSTRING_BMP, B_ASN1_UTF8STRING, 6, 6), V_ASN1_UTF8STRING);
    CHECK_STR((const char *)string->data, "caf\xc3\xa9, ");
    CHECK_EQ(ASN1_mbstring_ncopy(NULL, latin1, -1, MBSTRING_ASC, B_ASN1_IA5STRING, 0, 0), -1);
    CHECK_REASON(ASN1_R_ILLEGAL_CHARACTERS);
    CHECK_EQ(ASN1_mbstring_ncopy(NULL, latin1, -1, MBSTRING_ASC, 0, 0, 5), -1);
    CHECK_REASON(ASN1_R_STRING_TOO_LONG);

    CHECK(i2t_ASN1_OBJECT(text, sizeof(text), OBJ_nid2obj(NID_commonName)) == 10 && strcmp(text, "commonN") == 0);
    CHECK_STR(PRINTED(i2a_ASN1_OBJECT(out, NULL)), "NULL");
    CHECK(ASN1_INTEGER_set(string, -256));
    CHECK_STR(PRINTED(i2a_ASN1_INTEGER(out, string)), "-0100");
    ASN1_STRING_free(string);
    ASN1_STRING_free(converted);
}

static void names(void)
{
    X509 *certificate = load_certificate("rich.pem");
    unsigned char *der = NULL, ours[EVP_MAX_MD_SIZE], other[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    int length = i2d_X509_NAME(X509_get_subject_name(certificate), &der);
    const unsigned char *cursor = der;
    X509_NAME *name = d2i_X509_NAME(NULL, &cursor, length);

    CHECK_STR(PRINTED(X509_NAME_print(out, name, 0)), "O=Example, CN=Rich");
    CHECK(X509_NAME_digest(name, EVP_sha1(), ours, &size) && size == 20);
    CHECK(X509_NAME_digest(X509_get_subject_name(certificate), EVP_sha1(), other, NULL) && memcmp(ours, other, 20) == 0);
    CHECK(X509_NAME_digest(X509_get_issuer_name(certificate), EVP_sha1(), other, NULL) && memcmp(ours, other, 20) != 0);
    X509_NAME_free(name);
    OPENSSL_free(der);
    X509_free(certificate);
}

int main(void)
{
    certificates();
    text_stays_text();
    strings_and_times();
    names();
    return finish();
}
