/* NULL arguments to the OCSP, HTTP and BIO_ADDR functions give their failure values. */
#include "support/ocsp.h"

/* OpenSSL crashes on most of these. */
static void nothing_succeeds_on_null(void)
{
    OCSP_REQUEST *request = ocsp_request("good");
    OCSP_BASICRESP *answer = ocsp_answer("good");
    OCSP_CERTID *id = ocsp_id("good", NULL);
    X509 *blank = X509_new(), *issuer = ocsp_certificate("intermediate");
    BIO *bio = BIO_new(BIO_s_mem());
    OSSL_HTTP_REQ_CTX *context = OCSP_sendreq_new(bio, NULL, NULL, 0);
    OCSP_RESPONSE *response = NULL;

    CHECK(!OCSP_cert_to_id(NULL, NULL, NULL) && !OCSP_cert_to_id(NULL, blank, issuer));
    CHECK(!OCSP_cert_to_id(NULL, issuer, blank) && !OCSP_id_get0_info(NULL, NULL, NULL, NULL, NULL));
    CHECK(OCSP_id_cmp(NULL, NULL) != 0 && OCSP_id_cmp(id, NULL) != 0 && OCSP_id_issuer_cmp(NULL, id) != 0);
    CHECK(!OCSP_request_add0_id(NULL, id) && !OCSP_request_add0_id(request, NULL));
    CHECK(!OCSP_request_add1_nonce(NULL, NULL, 0) && !OCSP_request_add1_nonce(request, NULL, 1 << 30));
    CHECK(OCSP_request_onereq_count(request) == 1 && OCSP_request_onereq_count(NULL) == -1);
    CHECK(!d2i_OCSP_REQUEST(NULL, NULL, 9) && !d2i_OCSP_RESPONSE(NULL, NULL, 9) && !d2i_OCSP_RESPONSE_bio(NULL, NULL));
    CHECK(i2d_OCSP_REQUEST(NULL, NULL) < 0 && i2d_OCSP_RESPONSE(NULL, NULL) < 0);
    CHECK(!i2d_OCSP_REQUEST_bio(NULL, request) && !i2d_OCSP_RESPONSE_bio(bio, response));
    CHECK(OCSP_response_status(NULL) == -1 && !OCSP_response_get1_basic(NULL));
    CHECK(!OCSP_resp_find_status(answer, NULL, NULL, NULL, NULL, NULL, NULL));
    CHECK(!OCSP_basic_verify(NULL, NULL, NULL, 0) && !OCSP_basic_verify(answer, NULL, NULL, 0));
    CHECK(!OCSP_check_nonce(NULL, answer) && !OCSP_check_nonce(request, NULL) && !OCSP_check_validity(NULL, NULL, 0, -1));
    CHECK(!X509_get1_ocsp(NULL) && !X509_get1_ocsp(blank) && !OCSP_parse_url(NULL, NULL, NULL, NULL, NULL));

    CHECK(!OCSP_sendreq_new(NULL, "/", request, 0) && !OCSP_sendreq_bio(bio, "/", NULL));
    CHECK(!OCSP_REQ_CTX_add1_header(NULL, "a", "b") && !OCSP_REQ_CTX_add1_header(context, NULL, "b"));
    CHECK(!OCSP_REQ_CTX_set1_req(NULL, request) && !OCSP_REQ_CTX_set1_req(context, NULL));
    CHECK(!OCSP_sendreq_nbio(&response, NULL) && !OCSP_sendreq_nbio(NULL, context) && BIO_pending(bio) == 0);
    CHECK(!OSSL_HTTP_REQ_CTX_exchange(NULL) && !OCSP_REQ_CTX_get0_mem_bio(context));
    CHECK(!BIO_ADDR_rawmake(NULL, 0, NULL, 0, 0) && !BIO_ADDR_rawaddress(NULL, NULL, NULL) && !BIO_ADDR_rawport(NULL));
    CHECK(!BIO_ADDR_hostname_string(NULL, 1) && !BIO_ADDR_path_string(NULL) && !BIO_new_connect(NULL));
    CHECK(BIO_wait(NULL, 0, 0) == -1 && BIO_do_connect_retry(NULL, 0, 0) == -1 && !BIO_new_bio_pair(NULL, 0, NULL, 0));
    CHECK_REASON(ERR_R_PASSED_NULL_PARAMETER);

    OCSP_REQ_CTX_free(context);
    BIO_free(bio);
    X509_free(blank);
    X509_free(issuer);
    OCSP_CERTID_free(id);
    OCSP_BASICRESP_free(answer);
    OCSP_REQUEST_free(request);
}

int main(void)
{
    CHECK(OCSP_resp_count(NULL) == -1 && !OCSP_resp_get0(NULL, 0) && OCSP_resp_find(NULL, NULL, -1) == -1);
    CHECK(!OCSP_CERTID_dup(NULL));
    OCSP_REQUEST_free(NULL);
    OCSP_RESPONSE_free(NULL);
    OCSP_BASICRESP_free(NULL);
    OCSP_REQ_CTX_free(NULL);
    if (standalone())
        nothing_succeeds_on_null();
    return finish();
}
