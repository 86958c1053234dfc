/* OCSP_basic_verify, OCSP_check_nonce and OCSP_check_validity. */
#include "support/ocsp.h"

#define DAY 86400
#define UNTRUSTED OCSP_R_CERTIFICATE_VERIFY_ERROR
#define UNAUTHORIZED OCSP_R_ROOT_CA_NOT_TRUSTED

static const struct {
    const char *response, *given, *anchor;
    unsigned long flags;
    int reason;
} SIGNERS[] = {
    { "good", NULL, "root", 0, 0 },
    { "sha256", NULL, "root", 0, 0 },
    { "several", NULL, "root", 0, 0 },
    { "no-certs", "intermediate", "root", 0, 0 },
    { "by-delegate", "intermediate", "root", 0, 0 },
    { "by-rsa-delegate", "intermediate", "root", 0, 0 },
    { "key-id", "intermediate", "root", 0, 0 },

    { "no-certs", NULL, "root", 0, OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND },
    { "absent-delegate", "intermediate", "root", 0, OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND },
    { "bad-signature", NULL, "root", 0, OCSP_R_SIGNATURE_FAILURE },
    { "by-impostor", "intermediate", "root", 0, OCSP_R_SIGNATURE_FAILURE },
    { "good", NULL, "stranger", 0, UNTRUSTED },
    { "by-delegate", NULL, "root", 0, UNTRUSTED },
    { "by-stranger", "intermediate", "root", 0, UNTRUSTED },
    { "by-impostor", NULL, "root", 0, UNTRUSTED },
    { "by-impostor-delegate", "intermediate", "root", 0, UNTRUSTED },
    { "by-expired-delegate", "intermediate", "root", 0, UNTRUSTED },
    { "by-no-usage", "intermediate", "root", 0, OCSP_R_MISSING_OCSPSIGNING_USAGE },
    { "by-any-usage", "intermediate", "root", 0, OCSP_R_MISSING_OCSPSIGNING_USAGE },
    { "by-revoked", "intermediate", "root", 0, OCSP_R_MISSING_OCSPSIGNING_USAGE },
    { "by-root", "intermediate", "root", 0, UNAUTHORIZED },
    { "by-root-delegate", "intermediate", "root", 0, UNAUTHORIZED },
    { "by-impostor-delegate", NULL, "impostor", 0, UNAUTHORIZED },
    { "by-stranger", NULL, "stranger", 0, UNAUTHORIZED },
    { "two-issuers", NULL, "root", 0, UNAUTHORIZED },

    { "by-stranger", NULL, "stranger-for-ocsp", 0, 0 },
    { "by-no-usage", "intermediate", "root", OCSP_NOEXPLICIT, OCSP_R_MISSING_OCSPSIGNING_USAGE },
    { "by-no-usage", "intermediate", "root", OCSP_NOCHECKS, 0 },
    { "by-stranger", NULL, "root", OCSP_NOCHECKS, UNTRUSTED },
    { "good", NULL, "root", OCSP_NOINTERN, OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND },
    { "bad-signature", NULL, "root", OCSP_NOSIGS, 0 },
    { "by-delegate", "intermediate", "root", OCSP_NOCHAIN, UNTRUSTED },
    { "by-stranger", NULL, "root", OCSP_NOVERIFY, 0 },
    { "bad-signature", NULL, "root", OCSP_NOVERIFY, OCSP_R_SIGNATURE_FAILURE },
    { "by-stranger", "stranger", "root", OCSP_TRUSTOTHER, 0 },
    { "by-stranger", "intermediate", "root", OCSP_TRUSTOTHER, UNTRUSTED },
    { "by-delegate", NULL, "intermediate", 0, UNTRUSTED },
    { "by-delegate", NULL, "intermediate", OCSP_PARTIAL_CHAIN, 0 },
};

/* Frees the store. */
static int verify(const char *response, const char *given, X509_STORE *store, unsigned long flags)
{
    OCSP_BASICRESP *answer = ocsp_answer(response);
    STACK_OF(X509) *certificates = ocsp_stack(given);
    int result = OCSP_basic_verify(answer, certificates, store, flags);

    sk_X509_pop_free(certificates, X509_free);
    OCSP_BASICRESP_free(answer);
    X509_STORE_free(store);
    return result;
}

static void only_the_issuer_or_its_delegate_may_sign(void)
{
    char row[128];

    for (size_t i = 0; i < COUNT(SIGNERS); i++) {
        snprintf(row, sizeof(row), "%zu: %s", i, SIGNERS[i].response);
        check_row = row;
        CHECK_EQ(verify(SIGNERS[i].response, SIGNERS[i].given, ocsp_store(SIGNERS[i].anchor), SIGNERS[i].flags),
                 SIGNERS[i].reason == 0);
        CHECK_QUEUED(SIGNERS[i].reason);
    }
    check_row = "";
    CHECK_EQ(verify("by-stranger", NULL, ocsp_store("stranger-for-ocsp"), OCSP_NOEXPLICIT), 0);
    ERR_clear_error();
}

static int last_error;

static int note_error(int ok, X509_STORE_CTX *context)
{
    last_error = X509_STORE_CTX_get_error(context);
    return ok;
}

static X509_STORE *watched_store(unsigned long flags)
{
    X509_STORE *store = ocsp_store("root");

    X509_STORE_set_verify_cb(store, note_error);
    X509_STORE_set_flags(store, flags);
    return store;
}

static void the_store_governs_the_signers_path(void)
{
    X509_STORE *store = watched_store(0);

    X509_VERIFY_PARAM_set_time(X509_STORE_get0_param(store), time(NULL) + 40 * DAY);
    CHECK_EQ(verify("good", NULL, store, 0), 0);
    CHECK_EQ(last_error, X509_V_ERR_CERT_HAS_EXPIRED);

    /* Only the first of these delegates is exempt from revocation checks. */
    CHECK_EQ(verify("by-delegate", "intermediate", watched_store(X509_V_FLAG_CRL_CHECK), 0), 1);
    CHECK_EQ(verify("by-rsa-delegate", "intermediate", watched_store(X509_V_FLAG_CRL_CHECK), 0), 0);
    CHECK_EQ(last_error, X509_V_ERR_UNABLE_TO_GET_CRL);
    ERR_clear_error();
}

static void a_certificate_taken_from_the_answer_no_longer_signs(void)
{
    OCSP_BASICRESP *answer = ocsp_answer("good");
    X509_STORE *store = ocsp_store("root");
    X509 *signer = NULL;

    X509_free(sk_X509_pop((STACK_OF(X509) *)OCSP_resp_get0_certs(answer)));
    CHECK_EQ(OCSP_resp_get0_signer(answer, &signer, NULL), 0);
    CHECK_EQ(OCSP_basic_verify(answer, NULL, store, 0), 0);
    CHECK_QUEUED(OCSP_R_SIGNER_CERTIFICATE_NOT_FOUND);
    X509_STORE_free(store);
    OCSP_BASICRESP_free(answer);
}

static void an_id_with_a_new_serial_names_that_certificate(void)
{
    OCSP_BASICRESP *answer = ocsp_answer("several");
    OCSP_CERTID *id = ocsp_id("good", NULL), *revoked = ocsp_id("revoked", NULL);
    ASN1_INTEGER *serial, *wanted;
    unsigned char *der = NULL, *expected = NULL;
    int status = -1;

    REQUIRE(OCSP_id_get0_info(NULL, NULL, NULL, &serial, id) && OCSP_id_get0_info(NULL, NULL, NULL, &wanted, revoked));
    CHECK(ASN1_STRING_set(serial, ASN1_STRING_get0_data(wanted), ASN1_STRING_length(wanted)));
    CHECK(OCSP_resp_find_status(answer, id, &status, NULL, NULL, NULL, NULL));
    CHECK_EQ(status, V_OCSP_CERTSTATUS_REVOKED);

    OCSP_CERTID *copy = OCSP_CERTID_dup(id);
    int size = i2d_OCSP_CERTID(id, &der);
    CHECK_EQ(OCSP_id_cmp(copy, revoked), 0);
    CHECK(size == i2d_OCSP_CERTID(revoked, &expected) && memcmp(der, expected, (size_t)size) == 0);
    OPENSSL_free(der);
    OPENSSL_free(expected);
    OCSP_CERTID_free(copy);
    OCSP_CERTID_free(id);
    OCSP_CERTID_free(revoked);
    OCSP_BASICRESP_free(answer);
}

static void nonces_are_compared(void)
{
    static const struct {
        const char *request, *response;
        int result;
    } CASES[] = {
        { "nonce", "nonce", 1 }, { "nonce", "other-nonce", 0 }, { "nonce", "good", -1 },
        { "good", "good", 2 },   { "good", "nonce", 3 },
    };

    for (size_t i = 0; i < COUNT(CASES); i++) {
        OCSP_REQUEST *request = ocsp_request(CASES[i].request);
        OCSP_BASICRESP *answer = ocsp_answer(CASES[i].response);

        CHECK_EQ(OCSP_check_nonce(request, answer), CASES[i].result);
        OCSP_REQUEST_free(request);
        OCSP_BASICRESP_free(answer);
    }
}

static void freshness_follows_the_leeway_and_the_age_limit(void)
{
    static const struct {
        const char *response;
        long leeway, max_age;
        int reason;
    } CASES[] = {
        { "good", 0, -1, 0 },
        { "open-ended", 0, -1, 0 },
        { "open-ended", 0, 2 * DAY, 0 },
        { "stale", 300, -1, OCSP_R_STATUS_EXPIRED },
        { "stale", 4 * DAY, -1, 0 },
        { "stale", 4 * DAY, 2 * DAY, OCSP_R_STATUS_TOO_OLD },
        { "early", 300, -1, OCSP_R_STATUS_NOT_YET_VALID },
        { "early", 4 * DAY, -1, 0 },
    };
    ASN1_GENERALIZEDTIME *start, *end;

    for (size_t i = 0; i < COUNT(CASES); i++) {
        OCSP_BASICRESP *answer = ocsp_answer(check_row = CASES[i].response);

        OCSP_single_get0_status(OCSP_resp_get0(answer, 0), NULL, NULL, &start, &end);
        CHECK_EQ(OCSP_check_validity(start, end, CASES[i].leeway, CASES[i].max_age), CASES[i].reason == 0);
        CHECK_QUEUED(CASES[i].reason);
        if (end != NULL) {
            CHECK_EQ(OCSP_check_validity(end, start, 30 * DAY, -1), 0);
            CHECK_QUEUED(OCSP_R_NEXTUPDATE_BEFORE_THISUPDATE);
        }
        OCSP_BASICRESP_free(answer);
    }
}

/* From OpenSSL 4 on, a program cannot lay out a string itself. */
#if OPENSSL_VERSION_MAJOR < 4
static int check_period(const char *from, const char *until)
{
    ASN1_GENERALIZEDTIME start = { (int)strlen(from), V_ASN1_GENERALIZEDTIME, (unsigned char *)from, 0 };
    ASN1_GENERALIZEDTIME end = { (int)strlen(until), V_ASN1_GENERALIZEDTIME, (unsigned char *)until, 0 };

    return OCSP_check_validity(&start, &end, 0, -1);
}

static void unusual_times_are_read_or_refused(void)
{
    CHECK_EQ(check_period("20200101000000.5Z", "29990101000000.5Z"), 1);
    CHECK_EQ(check_period("20201301000000Z", "29990101000000Z"), 0);
    CHECK_QUEUED(OCSP_R_ERROR_IN_THISUPDATE_FIELD);
    CHECK_EQ(check_period("20200101000000Z", "never"), 0);
    CHECK_QUEUED(OCSP_R_ERROR_IN_NEXTUPDATE_FIELD);
    if (standalone()) {
        CHECK_EQ(check_period("20200101000000Z", "20200102000000.5Z"), 0);
        CHECK_QUEUED(OCSP_R_STATUS_EXPIRED);
    }
}
#endif

int main(void)
{
    only_the_issuer_or_its_delegate_may_sign();
    the_store_governs_the_signers_path();
    a_certificate_taken_from_the_answer_no_longer_signs();
    an_id_with_a_new_serial_names_that_certificate();
    nonces_are_compared();
    freshness_follows_the_leeway_and_the_age_limit();
#if OPENSSL_VERSION_MAJOR < 4
    unusual_times_are_read_or_refused();
#endif
    return finish();
}
