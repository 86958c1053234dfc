/* OCSP ids, requests and responses: building, encoding and reading them. */
#include "support/ocsp.h"

static void check_encoding(unsigned char *der, int length, Bytes expected)
{
    CHECK(length == (int)expected.size && memcmp(der, expected.data, expected.size) == 0);
    OPENSSL_free(der);
}

static void check_request(OCSP_REQUEST *request, const char *name)
{
    unsigned char *der = NULL;
    int length = i2d_OCSP_REQUEST(request, &der);

    check_row = name;
    check_encoding(der, length, ocsp_file(name, "req"));
    OCSP_REQUEST_free(request);
}

static void requests_equal_those_of_the_openssl_command(void)
{
    OCSP_REQUEST *request = OCSP_REQUEST_new();
    OCSP_CERTID *id = ocsp_id("good", NULL);

    CHECK_EQ(OCSP_request_onereq_count(request), 0);
    OCSP_ONEREQ *entry = OCSP_request_add0_id(request, id);
    CHECK(OCSP_request_add0_id(request, ocsp_id("revoked", EVP_sha1())));
    CHECK(OCSP_request_add0_id(request, ocsp_id("unknown", EVP_sha256())));
    CHECK_EQ(OCSP_request_onereq_count(request), 3);
    CHECK(OCSP_request_onereq_get0(request, 0) == entry && OCSP_onereq_get0_id(entry) == id);
    CHECK(!OCSP_request_onereq_get0(request, 3) && !OCSP_request_onereq_get0(request, -1));
    check_request(request, "several");

    Bytes expected = ocsp_file("nonce", "req");
    request = OCSP_REQUEST_new();
    CHECK(OCSP_request_add0_id(request, ocsp_id("good", NULL)));
    CHECK_EQ(OCSP_request_add1_nonce(request, NULL, 32), 1);
    CHECK_EQ(OCSP_request_add1_nonce(request, expected.data + expected.size - 16, 0), 1);
    CHECK_EQ(OCSP_request_is_signed(request), 0);
    check_request(request, "nonce");

    request = ocsp_request("signed");
    CHECK_EQ(OCSP_request_is_signed(request), 1);
    check_request(request, "signed");
}

static void random_nonces_differ(void)
{
    OCSP_REQUEST *request = ocsp_request("good");
    unsigned char *der[2] = { NULL, NULL };
    size_t size = ocsp_file("nonce", "req").size;

    for (int i = 0; i < 2; i++) {
        CHECK_EQ(OCSP_request_add1_nonce(request, NULL, -1), 1);
        REQUIRE(i2d_OCSP_REQUEST(request, &der[i]) == (int)size);
    }
    CHECK(memcmp(der[0], der[1], size) != 0);
    OPENSSL_free(der[0]);
    OPENSSL_free(der[1]);
    OCSP_REQUEST_free(request);
}

static void ids_compare_by_hash_issuer_and_serial(void)
{
    X509 *issuer = ocsp_certificate("intermediate");
    OCSP_CERTID *good = ocsp_id("good", NULL), *revoked = ocsp_id("revoked", NULL);
    OCSP_CERTID *wide = ocsp_id("good", EVP_sha512()), *copy = OCSP_CERTID_dup(good);
    OCSP_CERTID *any = OCSP_cert_to_id(NULL, NULL, issuer);
    ASN1_OCTET_STRING *name_hash, *key_hash;
    ASN1_OBJECT *hash;
    ASN1_INTEGER *serial;
    unsigned char digest[EVP_MAX_MD_SIZE], der[256], *out = der;
    const unsigned char *in = der;

    CHECK(copy != good && OCSP_id_cmp(copy, good) == 0);
    CHECK(OCSP_id_cmp(good, revoked) < 0 && OCSP_id_cmp(revoked, good) > 0);
    CHECK(OCSP_id_issuer_cmp(good, revoked) == 0 && OCSP_id_issuer_cmp(good, any) == 0);
    CHECK(OCSP_id_cmp(good, wide) != 0 && OCSP_id_issuer_cmp(good, wide) != 0);
    CHECK_EQ(OCSP_id_get0_info(&name_hash, &hash, &key_hash, &serial, wide), 1);
    CHECK_EQ(OBJ_obj2nid(hash), NID_sha512);
    CHECK_EQ(ASN1_STRING_length(name_hash), 64);
    CHECK_EQ(ASN1_INTEGER_get(serial), 0x6001);
    CHECK(X509_pubkey_digest(issuer, EVP_sha512(), digest, NULL));
    CHECK(memcmp(ASN1_STRING_get0_data(key_hash), digest, 64) == 0);
    CHECK(d2i_OCSP_CERTID(&copy, &in, i2d_OCSP_CERTID(wide, &out)) && in == out && OCSP_id_cmp(copy, wide) == 0);

    OCSP_CERTID *all[] = { good, revoked, wide, copy, any, NULL };
    for (size_t i = 0; i < COUNT(all); i++)
        OCSP_CERTID_free(all[i]);
    X509_free(issuer);
}

static void messages_pass_through_a_bio_one_at_a_time(void)
{
    Bytes bytes = ocsp_file("good", "der");
    BIO *bio = BIO_new(BIO_s_mem());
    OCSP_REQUEST *request = ocsp_request("nonce");
    unsigned char *der = NULL;

    BIO_write(bio, bytes.data, (int)bytes.size);
    CHECK_EQ(i2d_OCSP_REQUEST_bio(bio, request), 1);
    OCSP_REQUEST_free(request);
    OCSP_RESPONSE *response = d2i_OCSP_RESPONSE_bio(bio, NULL);
    check_request(d2i_OCSP_REQUEST_bio(bio, NULL), "nonce");
    CHECK_EQ(i2d_OCSP_RESPONSE_bio(bio, response), 1);
    CHECK(d2i_OCSP_RESPONSE_bio(bio, &response) == response);
    int length = i2d_OCSP_RESPONSE(response, &der);
    check_encoding(der, length, bytes);
    CHECK(d2i_OCSP_RESPONSE_bio(bio, NULL) == NULL);
    ERR_clear_error();
    OCSP_RESPONSE_free(response);
    BIO_free(bio);
}

static void cut_messages_are_refused(void)
{
    Bytes response = ocsp_file("good", "der"), request = ocsp_file("signed", "req");
    const unsigned char *at = response.data;

    for (long size = 0; size < (long)response.size; size++)
        CHECK(!d2i_OCSP_RESPONSE(NULL, &at, size) && at == response.data && queued(0) != 0);
    CHECK(!d2i_OCSP_REQUEST(NULL, &at, (long)response.size));
    at = request.data;
    for (long size = 0; size < (long)request.size; size++)
        CHECK(!d2i_OCSP_REQUEST(NULL, &at, size) && at == request.data && queued(0) != 0);
}

static void a_refusal_holds_no_answer(void)
{
    Bytes bytes = ocsp_file("try-later", "der");
    const unsigned char *at = bytes.data;
    OCSP_RESPONSE *response = d2i_OCSP_RESPONSE(NULL, &at, (long)bytes.size);

    CHECK_EQ(OCSP_response_status(response), OCSP_RESPONSE_STATUS_TRYLATER);
    CHECK(OCSP_response_get1_basic(response) == NULL);
    CHECK_REASON(OCSP_R_NO_RESPONSE_DATA);
    OCSP_RESPONSE_free(response);
}

static void entries_are_found_by_index_and_by_id(void)
{
    OCSP_BASICRESP *answer = ocsp_answer("several");
    OCSP_CERTID *revoked = ocsp_id("revoked", NULL), *unknown = ocsp_id("unknown", NULL);
    ASN1_GENERALIZEDTIME *revoked_at = NULL, *start, *end;
    int reason = 77, days, seconds;
    char text[64] = "";

    CHECK_EQ(OCSP_resp_count(answer), 3);
    CHECK(!OCSP_resp_get0(answer, 3) && !OCSP_resp_get0(answer, -1));
    CHECK_EQ(OCSP_resp_find(answer, revoked, -1), 1);
    CHECK_EQ(OCSP_resp_find(answer, revoked, 0), 1);
    CHECK_EQ(OCSP_resp_find(answer, revoked, 1), -1);
    CHECK_EQ(OCSP_resp_find(answer, unknown, -1), -1); /* It is there under another hash. */
    CHECK_EQ(OCSP_id_cmp(OCSP_SINGLERESP_get0_id(OCSP_resp_get0(answer, 1)), revoked), 0);

    CHECK_EQ(OCSP_single_get0_status(OCSP_resp_get0(answer, 0), &reason, &revoked_at, &start, &end), 0);
    CHECK(reason == 77 && revoked_at == NULL);
    CHECK(ASN1_TIME_diff(&days, &seconds, start, end) && days == 7);
    CHECK(ASN1_TIME_diff(&days, &seconds, start, OCSP_resp_get0_produced_at(answer)) && days == 0);
    CHECK_EQ(OCSP_single_get0_status(OCSP_resp_get0(answer, 1), &reason, &revoked_at, NULL, NULL), 1);
    CHECK_EQ(OCSP_single_get0_status(OCSP_resp_get0(answer, 2), NULL, NULL, NULL, NULL), 2);
    CHECK_EQ(OCSP_single_get0_status(NULL, NULL, NULL, NULL, NULL), -1);

    BIO *bio = BIO_new(BIO_s_mem());
    CHECK_EQ(ASN1_GENERALIZEDTIME_print(bio, revoked_at), 1);
    BIO_read(bio, text, sizeof(text) - 1);
    CHECK_STR(text, "Jan  2 03:04:05 2024 GMT");
    BIO_free(bio);
    OCSP_CERTID_free(revoked);
    OCSP_CERTID_free(unknown);
    OCSP_BASICRESP_free(answer);
}

static void the_signer_is_named_by_subject_or_by_key(void)
{
    OCSP_BASICRESP *by_name = ocsp_answer("absent-delegate"), *by_key = ocsp_answer("key-id");
    STACK_OF(X509) *delegate = ocsp_stack("delegate");
    const ASN1_OCTET_STRING *key;
    const X509_NAME *name;
    X509 *signer;

    CHECK(OCSP_resp_get0_id(by_key, &key, &name) && ASN1_STRING_length(key) == 20 && name == NULL);
    CHECK(OCSP_resp_get0_signer(by_key, &signer, NULL) && signer == sk_X509_value(OCSP_resp_get0_certs(by_key), 0));
    CHECK(OCSP_resp_get0_certs(by_name) == NULL && !OCSP_resp_get0_signer(by_name, &signer, NULL));
    CHECK(OCSP_resp_get0_signer(by_name, &signer, delegate) && signer == sk_X509_value(delegate, 0));
    CHECK(OCSP_resp_get0_id(by_name, &key, &name) && !key && !X509_NAME_cmp(name, X509_get_subject_name(signer)));

    unsigned char der[4096], *out = der;
    const unsigned char *in = der;
    CHECK(d2i_OCSP_BASICRESP(&by_name, &in, i2d_OCSP_BASICRESP(by_key, &out)) && in == out);
    CHECK_EQ(sk_X509_num(OCSP_resp_get0_certs(by_name)), 1);
    sk_X509_pop_free(delegate, X509_free);
    OCSP_BASICRESP_free(by_name);
    OCSP_BASICRESP_free(by_key);
}

static void numbers_have_names(void)
{
    static const char *const NAMES[] = {
        "(UNKNOWN) (UNKNOWN) (UNKNOWN)", "successful good unspecified", "malformedrequest revoked keyCompromise",
        "internalerror unknown cACompromise", "trylater (UNKNOWN) affiliationChanged",
        "(UNKNOWN) (UNKNOWN) superseded", "sigrequired (UNKNOWN) cessationOfOperation",
        "unauthorized (UNKNOWN) certificateHold", "(UNKNOWN) (UNKNOWN) (UNKNOWN)", "(UNKNOWN) (UNKNOWN) removeFromCRL",
    };
    char text[128];

    for (long number = -1; number <= 8; number++) {
        snprintf(text, sizeof(text), "%s %s %s", OCSP_response_status_str(number), OCSP_cert_status_str(number),
                 OCSP_crl_reason_str(number));
        CHECK_STR(text, NAMES[number + 1]);
    }
}

static void a_certificate_lists_each_responder_once(void)
{
    X509 *good = ocsp_certificate("good"), *root = ocsp_certificate("root");
    STACK_OF(OPENSSL_STRING) *urls = X509_get1_ocsp(good);

    CHECK_EQ(sk_OPENSSL_STRING_num(urls), 2);
    CHECK_STR(sk_OPENSSL_STRING_value(urls, 0), "http://a.invalid/ocsp");
    CHECK_STR(sk_OPENSSL_STRING_value(urls, 1), "http://b.invalid/");
    CHECK(X509_get1_ocsp(root) == NULL);
    X509_email_free(urls);
    X509_email_free(NULL);
    X509_free(good);
    X509_free(root);
}

static void urls_are_split(void)
{
    static const char *const URLS[][2] = {
        { "http://example.com", "0 example.com 80 /" },
        { "https://example.com/a/b", "1 example.com 443 /a/b" },
        { "http://example.com:8080/a?b=c#d", "0 example.com 8080 /a?b=c" },
        { "http://example.com?b", "0 example.com 80 /?b" },
        { "http://example.com:0/", "0 example.com 80 /" },
        { "http://user:word@example.com/", "0 example.com 80 /" },
        { "http://[::1]:81/a", "0 [::1] 81 /a" },
        { "example.com/a%20b", "0 example.com 80 /a%20b" },
        { "ldap://example.com/", NULL },
        { "http://example.com:65536/", NULL },
        { "http://example.com:http/", NULL },
        { "http://example.com:80x/", NULL },
        { "http://example.com:/", NULL },
        { "http://[::1/", NULL },
    };
    char *part[6], text[128];
    int is_https, number;

    for (size_t i = 0; i < COUNT(URLS); i++) {
        check_row = URLS[i][0];
        if (OCSP_parse_url(URLS[i][0], &part[0], &part[1], &part[2], &is_https) == 1) {
            snprintf(text, sizeof(text), "%d %s %s %s", is_https, part[0], part[1], part[2]);
            CHECK_STR(text, URLS[i][1]);
        } else {
            CHECK(URLS[i][1] == NULL && !part[0] && !part[1] && !part[2] && queued(0) != 0);
        }
        for (int j = 0; j < 3; j++)
            OPENSSL_free(part[j]);
    }
    REQUIRE(OSSL_HTTP_parse_url("https://u@h/p?q#f", NULL, part, part + 1, part + 2, &number, part + 3, part + 4, part + 5));
    snprintf(text, sizeof(text), "%s %s %s %d %s %s %s", part[0], part[1], part[2], number, part[3], part[4], part[5]);
    CHECK_STR(text, "u h 443 443 /p q f");
    for (int j = 0; j < 6; j++)
        OPENSSL_free(part[j]);
}

int main(void)
{
    requests_equal_those_of_the_openssl_command();
    random_nonces_differ();
    ids_compare_by_hash_issuer_and_serial();
    messages_pass_through_a_bio_one_at_a_time();
    cut_messages_are_refused();
    a_refusal_holds_no_answer();
    entries_are_found_by_index_and_by_id();
    the_signer_is_named_by_subject_or_by_key();
    numbers_have_names();
    a_certificate_lists_each_responder_once();
    urls_are_split();
    return finish();
}
