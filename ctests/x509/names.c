/* X509_check_host, X509_check_email, X509_check_ip and X509_check_ip_asc. */
#include "support/der.h"

#define ALWAYS X509_CHECK_FLAG_ALWAYS_CHECK_SUBJECT
#define NEVER X509_CHECK_FLAG_NEVER_CHECK_SUBJECT

typedef struct {
    const char *certificate, *reference;
    unsigned flags;
    int result;
    const char *peername;
} Case;

static const Case HOSTS[] = {
    { "DNS:www.example.com", "WWW.Example.COM", 0, 1, "www.example.com" },
    { "DNS:www.example.com", "www.example.com.", 0, 0, NULL },
    { "DNS:www.example.com", "example.com", 0, 0, NULL },
    { "DNS:www.example.com", "", 0, 0, NULL },
    { "DNS:*.example.com", "www.example.com", 0, 1, "*.example.com" },
    { "DNS:*.example.com", "www.example.com", X509_CHECK_FLAG_NO_WILDCARDS, 0, NULL },
    { "DNS:*.example.com", "example.com", 0, 0, NULL },
    { "DNS:*.example.com", "a.b.example.com", 0, 0, NULL },
    { "DNS:*.example.com", "a.b.example.com", X509_CHECK_FLAG_MULTI_LABEL_WILDCARDS, 1, "*.example.com" },
    { "DNS:*.example.com", "a_b.example.com", 0, 0, NULL },
    { "DNS:a_b.example.com", "a_b.example.com", 0, 1, "a_b.example.com" },
    { "DNS:*.example.com", "xn--bcher-kva.example.com", 0, 1, "*.example.com" },
    { "DNS:x*.example.com", "xn--bcher-kva.example.com", 0, 0, NULL },
    { "DNS:*.xn--bcher-kva.example", "www.xn--bcher-kva.example", 0, 1, "*.xn--bcher-kva.example" },
    { "DNS:xn--bcher-kva.example", "bücher.example", 0, 0, NULL },
    { "DNS:baz*.example.net", "baz1.example.net", 0, 1, "baz*.example.net" },
    { "DNS:baz*.example.net", "baz1.example.net", X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS, 0, NULL },
    { "DNS:*baz.example.net", "foobaz.example.net", 0, 1, "*baz.example.net" },
    { "DNS:b*z.example.net", "buzz.example.net", 0, 0, NULL },
    { "DNS:www.*.example.net", "www.a.example.net", 0, 0, NULL },
    { "DNS:*.internal", "app.internal", 0, 0, NULL },
    { "DNS:a.b.example.com", ".example.com", 0, 1, "a.b.example.com" },
    { "DNS:a.b.example.com", ".example.com", X509_CHECK_FLAG_SINGLE_LABEL_SUBDOMAINS, 0, NULL },
    { "DNS:example.com", ".example.com", 0, 0, NULL },
    { "DNS:{id}.example.com DNS:www.example.com", "www.example.com", 0, 1, "www.example.com" },
    { "DNS:*.example.com DNS:www.example.com", "www.example.com", 0, 1, "*.example.com" },
    { "DNS:192.0.2.1", "192.0.2.1", 0, 1, "192.0.2.1" },
    { "IP:192.0.2.1", "192.0.2.1", 0, 0, NULL },
    { "CN:www.example.com", "www.example.com", 0, 1, "www.example.com" },
    { "CN:www.example.com SAN:", "www.example.com", 0, 1, "www.example.com" },
    { "CN:www.example.com IP:192.0.2.1", "www.example.com", 0, 1, "www.example.com" },
    { "CN:www.example.com", "www.example.com", NEVER, 0, NULL },
    { "CN:www.example.com", "www.example.com", ALWAYS | NEVER, 0, NULL },
    { "CN:www.example.com DNS:other.test", "www.example.com", 0, 0, NULL },
    { "CN:www.example.com DNS:other.test", "www.example.com", ALWAYS, 1, "www.example.com" },
    { "CN:one.test CN:two.test", "one.test", 0, 1, "one.test" },
    { "CN:one.test CN:two.test", "two.test", 0, 1, "two.test" },
};

static const Case MAILBOXES[] = {
    { "email:user@example.com", "user@EXAMPLE.com", 0, 1, NULL },
    { "email:user@example.com", "User@example.com", 0, 0, NULL },
    { "email:*@example.com", "user@example.com", 0, 0, NULL },
    { "UTF8:用户@xn--bcher-kva.example", "用户@xn--bcher-kva.example", 0, 1, NULL },
    { "UTF8:用户@xn--bcher-kva.example", "用户@bücher.example", 0, 0, NULL },
    { "emailAddress:user@example.com", "user@example.com", 0, 1, NULL },
    { "emailAddress:user@example.com", "user@example.com", NEVER, 0, NULL },
    { "emailAddress:user@example.com email:other@example.com", "user@example.com", 0, 0, NULL },
    { "emailAddress:user@example.com email:other@example.com", "user@example.com", ALWAYS, 1, NULL },
};

static const Case ADDRESSES[] = {
    { "IP:192.0.2.1", "192.0.2.1", 0, 1, NULL },
    { "IP:192.0.2.1", "192.0.2.2", 0, 0, NULL },
    { "IP:192.0.2.1", "::ffff:192.0.2.1", 0, 0, NULL },
    { "IP:192.0.2.1", "192.0.2.256", 0, -2, NULL },
    { "IP:2001:db8::1", "2001:DB8:0:0:0:0:0:1", 0, 1, NULL },
    { "IP:2001:db8::1", "[2001:db8::1]", 0, -2, NULL },
    { "IP:2001:db8::1", "fe80::1%eth0", 0, -2, NULL },
    { "IP:2001:db8::1", "192.0.2.1.example.com", 0, -2, NULL },
    { "CN:192.0.2.1 DNS:192.0.2.1", "192.0.2.1", ALWAYS, 0, NULL },
};

static void run_table(const Case *cases, size_t count)
{
    for (const Case *row = cases; row < cases + count; row++) {
        X509 *certificate = der_parse(der_described(row->certificate));
        char *peername = NULL;

        check_row = row->certificate;
        if (cases == HOSTS)
            CHECK_EQ(X509_check_host(certificate, row->reference, 0, row->flags, &peername), row->result);
        else if (cases == MAILBOXES)
            CHECK_EQ(X509_check_email(certificate, row->reference, 0, row->flags), row->result);
        else
            CHECK_EQ(X509_check_ip_asc(certificate, row->reference, row->flags), row->result);
        CHECK_STR(peername, row->peername);
        OPENSSL_free(peername);
        X509_free(certificate);
    }
    check_row = "";
}

static void lengths_may_count_one_final_nul(void)
{
    X509 *certificate = der_parse(der_described("DNS:www.example.com email:a@example.com IP:192.0.2.1"));

    CHECK_EQ(X509_check_host(certificate, "www.example.com.evil", 15, 0, NULL), 1);
    CHECK_EQ(X509_check_host(certificate, "www.example.com", 16, 0, NULL), 1);
    CHECK_EQ(X509_check_host(certificate, "www.example.com\0", 17, 0, NULL), -2);
    CHECK_EQ(X509_check_host(certificate, BYTES("www.example.com\0.evil"), 0, NULL), -2);
    CHECK_EQ(X509_check_host(certificate, "", 1, 0, NULL), -2);
    CHECK_EQ(X509_check_host(certificate, NULL, 0, 0, NULL), -2);
    CHECK_EQ(X509_check_email(certificate, "a@example.com", 14, 0), 1);
    CHECK_EQ(X509_check_email(certificate, BYTES("a@example.com\0x"), 0), -2);
    CHECK_EQ(X509_check_ip(certificate, (const unsigned char *)"\xc0\x00\x02\x01", 4, 0), 1);
    CHECK_EQ(X509_check_ip(certificate, (const unsigned char *)"\xc0\x00\x02\x01", 3, 0), 0);
    CHECK_EQ(X509_check_ip(certificate, NULL, 4, 0), -2);
    CHECK_EQ(X509_check_ip_asc(certificate, NULL, 0), -2);
    X509_free(certificate);
}

static int check_once(Der der, const char *host)
{
    X509 *certificate = der_parse(der);
    int result = X509_check_host(certificate, host, 0, 0, NULL);

    X509_free(certificate);
    ERR_clear_error();
    return result;
}

static void a_nul_in_the_certificate_matches_nothing(void)
{
    Der none = der_empty(), subject = der_empty(), names = der_empty();

    der_add(&names, TAG_DNS, BYTES("www.example.com\0.evil.test"));
    der_attribute(&subject, OID_CN, TAG_UTF8, BYTES("www.example.com\0"));
    CHECK_EQ(check_once(der_certificate_for(&none, &names), "www.example.com"), 0);
    CHECK_EQ(check_once(der_certificate_for(&none, &names), ".evil.test"), 0);
    CHECK_EQ(check_once(der_certificate_for(&subject, NULL), "www.example.com"), 0);
}

static void a_common_name_may_be_any_string_type(void)
{
    static const int TAGS[] = { TAG_UTF8, TAG_PRINTABLE, TAG_TELETEX, TAG_IA5, TAG_BMP, TAG_UNIVERSAL };
    Der bits = der_empty();

    for (size_t i = 0; i < COUNT(TAGS); i++) {
        Der subject = der_empty();

        der_attribute(&subject, OID_CN, TAGS[i], BYTES("www.example.com"));
        CHECK_EQ(check_once(der_certificate_for(&subject, NULL), "www.example.com"), 1);
    }
    der_attribute(&bits, OID_CN, 3, BYTES("\0www.example.com"));
    CHECK_EQ(check_once(der_certificate_for(&bits, NULL), "www.example.com"), -1);
}

static void a_malformed_or_repeated_san_counts_as_absent(void)
{
    Der subject = der_empty(), names = der_empty(), twice = der_empty(), value = der_empty();

    der_attribute(&subject, OID_CN, TAG_UTF8, BYTES("cn.test"));
    der_add(&names, TAG_DNS, BYTES("san.test"));
    der_nest(&value, TAG_SEQUENCE, &names);
    der_extension(&twice, OID_SAN, &value);
    der_extension(&twice, OID_SAN, &value);
    CHECK_EQ(check_once(der_certificate(&subject, &twice), "san.test"), 0);
    CHECK_EQ(check_once(der_certificate(&subject, &twice), "cn.test"), 1);
    der_add(&names, 0x89, BYTES("no such form"));
    CHECK_EQ(check_once(der_certificate_for(&subject, &names), "san.test"), 0);
    CHECK_EQ(check_once(der_certificate_for(&subject, &names), "cn.test"), 1);
}

static void a_san_in_ber_still_hides_the_subject(void)
{
    static const struct { const char *name, *bytes; size_t length; } VALUES[] = {
        { "in pieces", BYTES("\x30\x80\xa2\x80\x04\x04san.\x04\x04test\0\0\0\0") },
        { "pieces in a primitive list", BYTES("\x10\x0c\xa2\x0a\x04\x08san.test") },
        { "a padded tag in a primitive list", BYTES("\x10\x0b\x9f\x02\x08san.test") },
        { "BER in a primitive name", BYTES("\x30\x12\xa4\x06\x10\x04\x31\x80\0\0\x82\x08san.test") },
        { "BER in a primitive RDN", BYTES("\x30\x19\xa4\x0d\x30\x0b\x11\x09\x30\x80\x06\x01\x2b\x0c\0\0\0\x82\x08san.test") },
    };
    Der subject = der_empty();

    der_attribute(&subject, OID_CN, TAG_UTF8, BYTES("cn.test"));
    for (size_t i = 0; i < COUNT(VALUES); i++) {
        Der extensions = der_empty(), value = der_empty();

        check_row = VALUES[i].name;
        der_raw(&value, VALUES[i].bytes, VALUES[i].length);
        der_extension(&extensions, OID_SAN, &value);
        CHECK_EQ(check_once(der_certificate(&subject, &extensions), "san.test"), 1);
        CHECK_EQ(check_once(der_certificate(&subject, &extensions), "cn.test"), 0);
    }
    check_row = "a primitive value of indefinite length is malformed, even where nothing reads it";
    Der extensions = der_empty(), value = der_empty();
    der_raw(&value, BYTES("\x30\x12\xa3\x80\x05\x80\0\0\0\0\x82\x08san.test"));
    der_extension(&extensions, OID_SAN, &value);
    CHECK_EQ(check_once(der_certificate(&subject, &extensions), "san.test"), 0);
    check_row = "";
}

/* Whether the host reads a padded zero length as the last thing in its container. 3.0.22 does; 3.0.19 does not. */
static int host_reads_a_padded_end(void)
{
    const unsigned char *empty = (const unsigned char *)"\x30\x81\0";
    X509_NAME *name = standalone() ? NULL : d2i_X509_NAME(NULL, &empty, 3);
    int is_read = name != NULL;

    X509_NAME_free(name);
    ERR_clear_error();
    return is_read;
}

/* OpenSSL 3.0.19 wants a byte after a length of several bytes, even if that length is zero. */
static void a_padded_zero_length_must_not_come_last(void)
{
    static const struct { const char *name, *bytes; size_t length; int is_read; } VALUES[] = {
        { "last", BYTES("\x30\x08\x82\x03san\x82\x81\0"), 0 },
        { "last, in two bytes", BYTES("\x30\x09\x82\x03san\x82\x82\0\0"), 0 },
        { "last in a name", BYTES("\x30\x0a\xa4\x03\x30\x81\0\x82\x03san"), 0 },
        { "the last piece", BYTES("\x30\x0a\xa2\x08\x04\x03san\x04\x81\0"), 0 },
        { "first", BYTES("\x30\x08\x82\x81\0\x82\x03san"), 1 },
        { "before an end marker", BYTES("\x30\x80\x82\x03san\x82\x81\0\0\0"), 1 },
        { "where nothing reads it", BYTES("\x30\x80\x82\x03san\xa3\x03\x05\x81\0\0\0"), 1 },
    };
    Der subject = der_empty();
    int reads_all = host_reads_a_padded_end();

    der_attribute(&subject, OID_CN, TAG_UTF8, BYTES("cn"));
    for (size_t i = 0; i < COUNT(VALUES); i++) {
        Der extensions = der_empty(), value = der_empty();
        int is_read = VALUES[i].is_read || reads_all;

        check_row = VALUES[i].name;
        der_raw(&value, VALUES[i].bytes, VALUES[i].length);
        der_extension(&extensions, OID_SAN, &value);
        CHECK_EQ(check_once(der_certificate(&subject, &extensions), "san"), is_read);
        CHECK_EQ(check_once(der_certificate(&subject, &extensions), "cn"), !is_read);
    }
    check_row = "";
}

/* OpenSSL reads each of these values, so a CA that may sign only for "san" must not get "cn" by one. */
static void any_other_name_still_hides_the_subject(void)
{
    static const struct { const char *name, *bytes; size_t length; } VALUES[] = {
        { "two zeros", BYTES("\0\0") },
        { "tag 0, constructed", BYTES("\x20\0") },
        { "tag 0, indefinite", BYTES("\x20\x80\0\0") },
        { "tag 0, padded", BYTES("\x1f\0\0") },
        { "a padded length is no end", BYTES("\x30\x80\0\x81\0\0\0") },
        { "a padded tag is no end", BYTES("\x24\x80\x1f\0\0\0\0") },
    };
    static const int TAGS[] = { 0xa0, 0xa0, TAG_SEQUENCE };
    Der subject = der_empty();

    der_attribute(&subject, OID_CN, TAG_UTF8, BYTES("cn"));
    for (size_t i = 0; i < COUNT(VALUES); i++) {
        check_row = VALUES[i].name;
        for (unsigned indefinite = 0; indefinite < 1u << COUNT(TAGS); indefinite++) {
            Der value = der_empty(), extensions = der_empty();

            der_raw(&value, VALUES[i].bytes, VALUES[i].length);
            for (size_t level = 0; level < COUNT(TAGS); level++) {
                Der contents = der_empty();

                if (level == 1)
                    der_add(&contents, TAG_OID, BYTES("\x2b"));
                der_raw(&contents, value.bytes, value.length);
                if (level == 2)
                    der_add(&contents, TAG_DNS, BYTES("san"));
                value = contents;
                der_wrap(&value, TAGS[level]);
                if (indefinite >> level & 1) {
                    value.bytes[1] = 0x80;
                    der_raw(&value, BYTES("\0\0"));
                }
            }
            der_extension(&extensions, OID_SAN, &value);
            X509 *certificate = der_parse(der_certificate(&subject, &extensions));
            GENERAL_NAMES *names = (GENERAL_NAMES *)X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
            CHECK_EQ(X509_check_host(certificate, "cn", 0, 0, NULL), 0);
            CHECK_EQ(X509_check_host(certificate, "san", 0, 0, NULL), 1);
            CHECK_EQ(sk_GENERAL_NAME_num(names), 2);
            GENERAL_NAMES_free(names);
            X509_free(certificate);
        }
    }
    check_row = "";
}

int main(void)
{
    run_table(HOSTS, COUNT(HOSTS));
    run_table(MAILBOXES, COUNT(MAILBOXES));
    run_table(ADDRESSES, COUNT(ADDRESSES));
    lengths_may_count_one_final_nul();
    a_nul_in_the_certificate_matches_nothing();
    a_common_name_may_be_any_string_type();
    a_malformed_or_repeated_san_counts_as_absent();
    a_san_in_ber_still_hides_the_subject();
    a_padded_zero_length_must_not_come_last();
    any_other_name_still_hides_the_subject();
    return finish();
}
