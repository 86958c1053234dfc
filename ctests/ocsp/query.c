/* A whole query, from the connection to the verdict, against a responder on loopback. */
#include <pthread.h>
#include <signal.h>

#include "support/loopback.h"
#include "support/ocsp.h"

typedef struct {
    Listener listener;
    Bytes request, response;
} Responder;

/* Answers one connection, once the expected request has come. */
static void *respond(void *argument)
{
    Responder *responder = (Responder *)argument;
    int fd = accept(responder->listener.fd, NULL, NULL);
    char received[4096];
    size_t size = 0;

    while (memmem(received, size, responder->request.data, responder->request.size) == NULL) {
        ssize_t count = read(fd, received + size, sizeof(received) - size);
        REQUIRE(count > 0);
        size += (size_t)count;
    }
    dprintf(fd, "HTTP/1.0 200 OK\r\nContent-Type: application/ocsp-response\r\nContent-Length: %zu\r\n\r\n",
            responder->response.size);
    CHECK_EQ(write(fd, responder->response.data, responder->response.size), responder->response.size);
    close(fd);
    return NULL;
}

static OCSP_RESPONSE *ask_blocking(BIO *bio, OCSP_REQUEST *request)
{
    REQUIRE(BIO_do_connect(bio) == 1);
    return OCSP_sendreq_bio(bio, "/", request);
}

static OCSP_RESPONSE *ask_without_blocking(BIO *bio, OCSP_REQUEST *request)
{
    OSSL_HTTP_REQ_CTX *context = OCSP_sendreq_new(bio, "/", NULL, -1);
    OCSP_RESPONSE *response = NULL;
    time_t deadline = time(NULL) + 300;
    int result;

    BIO_set_nbio(bio, 1);
    CHECK(OCSP_REQ_CTX_add1_header(context, "Host", "127.0.0.1") && OCSP_REQ_CTX_set1_req(context, request));
    while ((result = OCSP_sendreq_nbio(&response, context)) == -1)
        REQUIRE(BIO_should_retry(bio) && BIO_wait(bio, deadline, 10) == 1);
    CHECK_EQ(result, 1);
    OCSP_REQ_CTX_free(context);
    return response;
}

static const char *judge_answer(OCSP_REQUEST *request, OCSP_BASICRESP *answer)
{
    static char text[64];
    OCSP_CERTID *id = OCSP_onereq_get0_id(OCSP_request_onereq_get0(request, 0));
    STACK_OF(X509) *chain = ocsp_stack("intermediate");
    X509_STORE *store = ocsp_store("root");
    ASN1_GENERALIZEDTIME *start, *end;
    int is_authentic = OCSP_basic_verify(answer, chain, store, 0) == 1, status, reason = 77;

    sk_X509_pop_free(chain, X509_free);
    X509_STORE_free(store);
    if (!is_authentic)
        return ERR_reason_error_string(ERR_peek_error());
    if (OCSP_check_nonce(request, answer) <= 0)
        return "wrong nonce";
    if (!OCSP_resp_find_status(answer, id, &status, &reason, NULL, &start, &end))
        return "another certificate";
    if (!OCSP_check_validity(start, end, 300, -1))
        return ERR_reason_error_string(ERR_peek_error());
    if (status != V_OCSP_CERTSTATUS_REVOKED)
        return OCSP_cert_status_str(status);
    snprintf(text, sizeof(text), "revoked, %d, %s", reason, OCSP_crl_reason_str(reason));
    return text;
}

static const struct {
    const char *request, *response, *verdict;
} QUERIES[] = {
    { "good", "good", "good" },
    { "nonce", "nonce", "good" },
    { "good", "by-delegate", "good" },
    { "revoked", "revoked", "revoked, 1, keyCompromise" },
    { "no-reason", "no-reason", "revoked, -1, (UNKNOWN)" },
    { "unknown", "unknown", "unknown" },
    { "good", "stale", "status expired" },
    { "nonce", "other-nonce", "wrong nonce" },
    { "good", "by-stranger", "certificate verify error" },
    { "good", "by-no-usage", "missing ocspsigning usage" },
    { "revoked", "good", "another certificate" },
    { "good", "same-serial", "another certificate" },
    { "good", "try-later", "trylater" },
};

static void run_queries(OCSP_RESPONSE *(*ask)(BIO *, OCSP_REQUEST *))
{
    for (size_t i = 0; i < COUNT(QUERIES); i++) {
        Responder responder = { listen_on_loopback(), ocsp_file(QUERIES[i].request, "req"),
                                ocsp_file(check_row = QUERIES[i].response, "der") };
        OCSP_REQUEST *request = ocsp_request(QUERIES[i].request);
        BIO *bio = BIO_new_connect(responder.listener.target);
        pthread_t thread;

        REQUIRE(pthread_create(&thread, NULL, respond, &responder) == 0);
        OCSP_RESPONSE *response = ask(bio, request);
        REQUIRE(response != NULL);
        pthread_join(thread, NULL);
        int status = OCSP_response_status(response);
        OCSP_BASICRESP *answer = status == OCSP_RESPONSE_STATUS_SUCCESSFUL ? OCSP_response_get1_basic(response) : NULL;
        CHECK_STR(answer ? judge_answer(request, answer) : OCSP_response_status_str(status), QUERIES[i].verdict);

        ERR_clear_error();
        OCSP_BASICRESP_free(answer);
        OCSP_RESPONSE_free(response);
        OCSP_REQUEST_free(request);
        BIO_free_all(bio);
        close(responder.listener.fd);
    }
}

static void a_silent_responder_times_out(void)
{
    Listener listener = listen_on_loopback();
    OCSP_REQUEST *request = ocsp_request("good");
    BIO *bio = BIO_new_connect(listener.target);
    OSSL_HTTP_REQ_CTX *context = OCSP_sendreq_new(bio, "/", request, 0);

    check_row = "silent";
    CHECK_EQ(BIO_do_connect_retry(bio, 300, -1), 1);
    CHECK_EQ(OSSL_HTTP_REQ_CTX_set_expected(context, NULL, 1, 1, 0), 1);
    CHECK(OSSL_HTTP_REQ_CTX_exchange(context) == NULL);
    CHECK_QUEUED(BIO_R_TRANSFER_TIMEOUT);
    OCSP_REQ_CTX_free(context);
    OCSP_REQUEST_free(request);
    BIO_free(bio);
    close(listener.fd);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    run_queries(ask_blocking);
    run_queries(ask_without_blocking);
    a_silent_responder_times_out();
    return finish();
}
