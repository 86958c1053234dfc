/* x509check.h, and the identity setters of OpenSSL 4. */
#include <x509check.h>

#include "support/der.h"
#include "support/verify.h"

#define REASON(name) X509CHECK_REASON_##name
enum { HOST = X509CHECK_HOST, MAILBOX = X509CHECK_MAILBOX, URI = X509CHECK_URI, SRV = X509CHECK_SRV };
enum { COMPAT = X509CHECK_POLICY_COMPAT, RFC9525 = X509CHECK_POLICY_RFC9525, WEBPKI = X509CHECK_POLICY_WEBPKI };

static const struct {
    const char *certificate, *peer;
    int kind, policy, reason;
} CASES[] = {
    { "DNS:www.example.com", "WWW.example.com.", HOST, WEBPKI, REASON(NONE) },
    { "DNS:xn--bcher-kva.example", "Bücher.example", HOST, WEBPKI, REASON(NONE) },
    { "IP:2001:db8::1", "[2001:db8::1]", HOST, WEBPKI, REASON(NONE) },
    { "IP:fe80::1", "[fe80::1%25eth0]", HOST, WEBPKI, REASON(NONE) },
    { "IP:192.0.2.1", "192.0.2.1", HOST, WEBPKI, REASON(NONE) },
    { "DNS:192.0.2.1", "192.0.2.1", HOST, COMPAT, REASON(IP_IN_DNS_NAME) },
    { "DNS:0x7f.1", "0x7f.1", HOST, COMPAT, REASON(MALFORMED_REFERENCE) },
    { "DNS:a.example.com", ".example.com", HOST, COMPAT, REASON(MALFORMED_REFERENCE) },
    { "DNS:*.example.com", "*.example.com", HOST, COMPAT, REASON(MALFORMED_REFERENCE) },
    { "DNS:example.com", "example.com:443", HOST, COMPAT, REASON(MALFORMED_REFERENCE) },
    { "DNS:example.com", "", HOST, COMPAT, REASON(MALFORMED_REFERENCE) },
    { "DNS:example.com.", "example.com", HOST, COMPAT, REASON(TRAILING_DOT) },
    { "DNS:*.example.com", "a.b.example.com", HOST, COMPAT, REASON(WILDCARD_SPANS_LABELS) },
    { "DNS:*.example.com", "example.com", HOST, COMPAT, REASON(WILDCARD_NEEDS_LABEL) },
    { "DNS:*.example.com", "a_b.example.com", HOST, COMPAT, REASON(WILDCARD_CHARACTER) },
    { "DNS:x*.example.com", "ü.example.com", HOST, COMPAT, REASON(WILDCARD_IN_A_LABEL) },
    { "DNS:b*z.example.com", "buzz.example.com", HOST, COMPAT, REASON(WILDCARD_MALFORMED) },
    { "DNS:*.internal", "app.internal", HOST, COMPAT, REASON(WILDCARD_TOO_SHORT) },
    { "DNS:w*.example.com", "www.example.com", HOST, COMPAT, REASON(NONE) },
    { "DNS:w*.example.com", "www.example.com", HOST, RFC9525, REASON(PARTIAL_WILDCARD) },
    { "DNS:*.co.uk", "example.co.uk", HOST, RFC9525, REASON(NONE) },
    { "DNS:*.CO.uk", "example.co.uk", HOST, WEBPKI, REASON(PUBLIC_SUFFIX_WILDCARD) },
    { "CN:a.test", "a.test", HOST, COMPAT, REASON(NONE) },
    { "CN:a.test", "a.test", HOST, RFC9525, REASON(SUBJECT_FALLBACK) },
    { "CN:a.test DNS:b.test", "a.test", HOST, COMPAT, REASON(SUBJECT_IGNORED) },
    { "DNS:b.test", "a.test", HOST, COMPAT, REASON(DIFFERENT) },
    { "DNS:b.test", "a@b.test", MAILBOX, COMPAT, REASON(NO_NAMES) },
    { "email:a@xn--bcher-kva.example", "a@Bücher.example", MAILBOX, WEBPKI, REASON(NONE) },
    { "email:a@bücher.example", "a@xn--bcher-kva.example", MAILBOX, COMPAT, REASON(DIFFERENT) },
    { "email:a@b.test", "A@b.test", MAILBOX, COMPAT, REASON(LOCAL_PART_CASE) },
    { "UTF8:用户@xn--bcher-kva.example", "用户@bücher.example", MAILBOX, WEBPKI, REASON(NONE) },
    { "UTF8:用户@bücher.example", "用户@xn--bcher-kva.example", MAILBOX, WEBPKI, REASON(NONE) },
    { "URI:spiffe://example.org/ns/a", "SPIFFE://Example.org/ns/a", URI, WEBPKI, REASON(NONE) },
    { "URI:spiffe://example.org/ns/a", "spiffe://example.org/ns/A", URI, COMPAT, REASON(DIFFERENT) },
    { "URI:spiffe://example.org/ns/a", "spiffe://example.org", URI, COMPAT, REASON(DIFFERENT) },
    { "URI:https://A@example.org/", "https://a@example.org/", URI, COMPAT, REASON(DIFFERENT) },
    { "SRV:_imaps.example.com", "_imaps._tcp.example.com.", SRV, WEBPKI, REASON(NONE) },
    { "SRV:_imaps.example.com", "_pop3s.example.com", SRV, COMPAT, REASON(DIFFERENT) },
    { "DNS:_imaps.example.com", "_imaps.example.com", SRV, COMPAT, REASON(NO_NAMES) },
};

static void peers_are_taken_as_applications_have_them(void)
{
    for (size_t i = 0; i < COUNT(CASES); i++) {
        Der der = der_described(CASES[i].certificate);
        x509check_result *result = x509check_match(der.bytes, der.length, CASES[i].kind, CASES[i].peer, 0, CASES[i].policy);

        check_row = CASES[i].peer;
        CHECK_STR(x509check_reason_name(x509check_result_reason(result)), x509check_reason_name(CASES[i].reason));
        CHECK_EQ(x509check_result_matched(result) != NULL, CASES[i].reason == REASON(NONE));
        x509check_result_free(result);
    }
    check_row = "";
}

static void each_presented_name_is_explained_in_safe_text(void)
{
    Der der = der_described("DNS:*.example.com DNS:\x1b[2J\n CN:a.b.example.com");
    x509check_result *result = x509check_match(der.bytes, der.length, HOST, "a.b.example.com", 0, COMPAT);

    CHECK_EQ(x509check_result_count(result), 3);
    CHECK_STR(x509check_presented_sentence(result, 0), "DNS *.example.com covers one label, while a.b.example.com has two in its place");
    CHECK_STR(x509check_presented_name(result, 1), "DNS:\\x1b[2J\\x0a");
    CHECK_EQ(x509check_presented_reason(result, 1), REASON(DIFFERENT));
    CHECK_STR(x509check_result_sentence(result), "CN a.b.example.com would match, but is ignored because a DNS SAN exists");
    CHECK(x509check_presented_name(result, 3) == NULL && x509check_presented_reason(result, 3) == -1);
    x509check_result_free(result);

    result = x509check_match(der.bytes, der.length, HOST, "a.example.com/ignored", 13, COMPAT);
    CHECK_STR(x509check_result_matched(result), "*.example.com");
    x509check_result_free(result);
    result = x509check_match(der.bytes, der.length, HOST, BYTES("a.example.com\0.evil"), COMPAT);
    CHECK_EQ(x509check_result_reason(result), REASON(MALFORMED_REFERENCE));
    x509check_result_free(result);
    result = x509check_match(der.bytes, der.length - 1, HOST, "a.example.com", 0, COMPAT);
    CHECK_EQ(x509check_result_reason(result), REASON(MALFORMED_CERTIFICATE));
    x509check_result_free(result);
    result = x509check_match(der.bytes, der.length, HOST, "a.example.com", 0, 99);
    CHECK(result == NULL && x509check_result_matched(result) == NULL && x509check_result_reason(result) != REASON(NONE));
}

#ifdef WITH_IDENTITY_LISTS
static void any_entry_of_a_list_may_match(void)
{
    X509_VERIFY_PARAM *param = X509_VERIFY_PARAM_new();

    CHECK(X509_VERIFY_PARAM_add1_ip_asc(param, "192.0.2.1") && !X509_VERIFY_PARAM_add1_ip_asc(param, "127.0.0.01"));
    CHECK_EQ(chain_error("root", "server intermediate", param), X509_V_ERR_IP_ADDRESS_MISMATCH);
    CHECK(X509_VERIFY_PARAM_add1_ip(param, (const unsigned char *)"\x7f\0\0\1", 4));
    CHECK_EQ(chain_error("root", "server intermediate", param), X509_V_OK);

    CHECK(X509_VERIFY_PARAM_set1_ip(param, NULL, 0) && X509_VERIFY_PARAM_set1_rfc822(param, "other@example.com", 0));
    CHECK(X509_VERIFY_PARAM_add1_smtputf8(param, "用户@example.com", 0) && !X509_VERIFY_PARAM_add1_smtputf8(param, "user@example.com", 0));
    CHECK(!X509_VERIFY_PARAM_add1_rfc822(param, "用户@example.com", 0) && !X509_VERIFY_PARAM_add1_rfc822(param, "nobody", 0));
    CHECK(!X509_VERIFY_PARAM_set1_smtputf8(param, "nobody", 0) && X509_VERIFY_PARAM_set1_smtputf8(param, "用户@example.com", 0));
    CHECK_EQ(chain_error("root", "client intermediate", param), X509_V_ERR_EMAIL_MISMATCH);
    CHECK(X509_VERIFY_PARAM_add1_rfc822(param, "user@example.com", 0));
    CHECK_EQ(chain_error("root", "client intermediate", param), X509_V_OK);
    CHECK(X509_VERIFY_PARAM_set1_rfc822(param, NULL, 0));
    CHECK_EQ(chain_error("root", "client intermediate", param), X509_V_ERR_EMAIL_MISMATCH);
    X509_VERIFY_PARAM_free(param);
}
#endif

int main(void)
{
    peers_are_taken_as_applications_have_them();
    each_presented_name_is_explained_in_safe_text();
#ifdef WITH_IDENTITY_LISTS
    any_entry_of_a_list_may_match();
#endif
    return finish();
}
