/* The HTTP under OCSP_sendreq_nbio: what is sent, slow transports, and bad replies. */
#include <openssl/httperr.h>

#include "support/ocsp.h"

#define OK "HTTP/1.0 200 OK\r\n"
#define TYPE "application/ocsp-response"
/* A whole response: "try later". */
#define BODY "\x30\x03\x0a\x01\x03"

/* A client's context on one half of a pair, and the responder's half. */
typedef struct {
    BIO *client, *server;
    OSSL_HTTP_REQ_CTX *context;
} Exchange;

static Exchange start(const char *path, size_t capacity, int max_line)
{
    OCSP_REQUEST *request = ocsp_request("good");
    Exchange exchange;

    REQUIRE(BIO_new_bio_pair(&exchange.client, capacity, &exchange.server, 0));
    exchange.context = OCSP_sendreq_new(exchange.client, path, request, max_line);
    OCSP_REQUEST_free(request);
    return exchange;
}

static void end(Exchange exchange)
{
    OCSP_REQ_CTX_free(exchange.context);
    BIO_free(exchange.client);
    BIO_free(exchange.server);
}

/* Replies and closes. Gives the status of the response, or -1. */
static int reply(Exchange exchange, const char *text)
{
    OCSP_RESPONSE *response = NULL;

    CHECK_EQ(OCSP_sendreq_nbio(&response, exchange.context), -1);
    CHECK_EQ(BIO_write(exchange.server, text, (int)strlen(text)), strlen(text));
    (void)BIO_shutdown_wr(exchange.server);
    int result = OCSP_sendreq_nbio(&response, exchange.context);
    int status = response != NULL ? OCSP_response_status(response) : -1;
    CHECK_EQ(result, response != NULL);
    OCSP_RESPONSE_free(response);
    end(exchange);
    return status;
}

static void check_reply(Exchange exchange, const char *text, int reason)
{
    CHECK_EQ(reply(exchange, text), reason == 0 ? OCSP_RESPONSE_STATUS_TRYLATER : -1);
    CHECK_QUEUED(reason);
}

static void a_byte_at_a_time_works_in_both_directions(void)
{
    Exchange exchange = start("/a/b?c", 1, 0);
    Bytes request = ocsp_file("good", "req"), body = ocsp_file("good", "der");
    OCSP_RESPONSE *response = NULL;
    char text[4096] = "", expected[64];
    unsigned char *der = NULL;
    size_t size = 0;

    CHECK_EQ(OCSP_REQ_CTX_add1_header(exchange.context, "Host", "example.com"), 1);
    while (OCSP_sendreq_nbio(&response, exchange.context) == -1 && BIO_read(exchange.server, text + size, 2) == 1)
        size++;
    CHECK(BIO_should_retry(exchange.client) && BIO_should_read(exchange.client));
    snprintf(expected, sizeof(expected), "\r\nContent-Length: %zu\r\n", request.size);
    CHECK(strstr(text, "POST /a/b?c HTTP/1.0\r\n") == text && strstr(text, expected));
    CHECK(strstr(text, "\r\nHost: example.com\r\n") && strstr(text, "\r\nContent-Type: application/ocsp-request\r\n"));
    CHECK(memmem(text, size, request.data, request.size) == text + size - request.size);
    CHECK(strstr(text, "\r\n\r\n") == text + size - request.size - 4);

    size = (size_t)sprintf(text, OK "Content-Type: " TYPE "\r\nContent-Length: %zu\r\n\r\n", body.size);
    memcpy(text + size, body.data, body.size);
    size += body.size;
    /* OpenSSL 3.5 and 4.1 fail on a head that comes in pieces. */
    size_t piece = standalone() ? 1 : size - body.size;
    for (size_t sent = 0; sent < size; piece = 1) {
        REQUIRE(BIO_write(exchange.server, text + sent, (int)piece) == (int)piece);
        sent += piece;
        REQUIRE(OCSP_sendreq_nbio(&response, exchange.context) == (sent < size ? -1 : 1));
    }
    CHECK(i2d_OCSP_RESPONSE(response, &der) == (int)body.size && memcmp(der, body.data, body.size) == 0);
    CHECK_EQ(ERR_peek_error(), 0);
    OPENSSL_free(der);
    OCSP_RESPONSE_free(response);
    end(exchange);
}

/* Any reason will do on OpenSSL, whose choice depends on its version. */
#define OURS(reason) (-(reason))

static void replies_are_read_or_refused_with_a_reason(void)
{
    static const struct {
        const char *name, *text;
        int reason;
    } REPLIES[] = {
        { "no headers", OK "\r\n" BODY, 0 },
        { "bare newlines", "HTTP/1.1 200 OK\ncontent-length:  5\n\n" BODY, 0 },
        { "type with a parameter", OK "content-type: Application/OCSP-Response; a=b\r\n\r\n" BODY, 0 },
        { "not found", "HTTP/1.0 404 Not Found\r\n\r\nSorry", OURS(HTTP_R_RECEIVED_ERROR) },
        { "server error", "HTTP/1.1 500 Sorry\r\n\r\n", OURS(HTTP_R_RECEIVED_ERROR) },
        { "no content", "HTTP/1.1 204 No Content\r\n\r\n", OURS(HTTP_R_STATUS_CODE_UNSUPPORTED) },
        { "redirect", "HTTP/1.0 302 Found\r\nLocation: /\r\n\r\n", HTTP_R_REDIRECTION_NOT_ENABLED },
        { "not HTTP", "SSH-2.0-Server\r\n", HTTP_R_HEADER_PARSE_ERROR },
        { "nothing", "", HTTP_R_FAILED_READING_DATA },
        { "cut head", OK "Content-", HTTP_R_FAILED_READING_DATA },
        { "empty body", OK "\r\n", HTTP_R_FAILED_READING_DATA },
        { "stated empty body", OK "Content-Length: 0\r\n\r\n", OURS(HTTP_R_FAILED_READING_DATA) },
        { "cut body", OK "Content-Length: 5\r\n\r\n\x30\x03\x0a", HTTP_R_FAILED_READING_DATA },
        { "stated oversize", OK "Content-Length: 102401\r\n\r\n", HTTP_R_MAX_RESP_LEN_EXCEEDED },
        { "oversize", OK "\r\n\x30\x83\x01\x8f\xfc\x0a\x01\x03", HTTP_R_MAX_RESP_LEN_EXCEEDED },
        { "largest size, cut", OK "\r\n\x30\x83\x01\x8f\xfb\x0a\x01\x03", HTTP_R_FAILED_READING_DATA },
        { "two lengths", OK "Content-Length: 6\r\n\r\n" BODY "x", HTTP_R_INCONSISTENT_CONTENT_LENGTH },
        { "length in words", OK "Content-Length: five\r\n\r\n" BODY, HTTP_R_ERROR_PARSING_CONTENT_LENGTH },
        { "a page", OK "\r\n<html></html>", HTTP_R_MISSING_ASN1_ENCODING },
        { "indefinite", OK "\r\n\x30\x80\x0a\x01\x03\x01\x01", HTTP_R_ERROR_PARSING_ASN1_LENGTH },
        { "not a response", OK "\r\n\x30\x03\x02\x01\x03", ASN1_R_WRONG_TAG },
        { "chunked", OK "Transfer-Encoding: chunked\r\n\r\n5\r\n" BODY, OURS(HTTP_R_RESPONSE_PARSE_ERROR) },
    };

    for (size_t i = 0; i < COUNT(REPLIES); i++) {
        check_row = REPLIES[i].name;
        if (REPLIES[i].reason >= 0 || standalone())
            check_reply(start("/", 0, 0), REPLIES[i].text, abs(REPLIES[i].reason));
        else
            CHECK(reply(start("/", 0, 0), REPLIES[i].text) == -1 && queued(0) != 0);
    }
    check_row = "";
    /* OpenSSL 3.5 and 4.1 take a message from an error page. */
    if (standalone())
        check_reply(start("/", 0, 0), "HTTP/1.0 404 Not Found\r\n\r\n" BODY, HTTP_R_RECEIVED_ERROR);
}

static Exchange expecting_a_type(void)
{
    Exchange exchange = start("/", 0, 0);

    CHECK_EQ(OSSL_HTTP_REQ_CTX_set_expected(exchange.context, TYPE, 1, 0, 0), 1);
    return exchange;
}

static void the_content_type_is_checked(void)
{
    const char *page = OK "Content-Type: text/html\r\n\r\n" BODY;

    check_reply(expecting_a_type(), OK "Content-Type: " TYPE "\r\n\r\n" BODY, 0);
    check_reply(expecting_a_type(), OK "\r\n" BODY, HTTP_R_MISSING_CONTENT_TYPE);
    CHECK_EQ(reply(expecting_a_type(), page), -1);
    CHECK(strstr(ERR_reason_error_string(ERR_get_error()), "content type") != NULL);
    ERR_clear_error();
    /* Unless a type is asked for, OpenSSL 3 takes any. */
    if (standalone() || OPENSSL_VERSION_MAJOR == 3)
        check_reply(start("/", 0, 0), page, standalone() ? HTTP_R_UNEXPECTED_CONTENT_TYPE : 0);
}

static const char *with_header_line(int size)
{
    static char text[8192];

    snprintf(text, sizeof(text), OK "X: %0*d\r\n\r\n" BODY, size - 5, 0);
    return text;
}

static void limits_can_be_set(void)
{
    check_reply(start("/", 0, 0), with_header_line(4000), 0);
    check_reply(start("/", 0, 5000), with_header_line(4200), 0);
    /* OpenSSL 3.0 lets some longer lines pass, and refuses others without a reason. */
    if (standalone()) {
        check_reply(start("/", 0, 0), with_header_line(4096), 0);
        check_reply(start("/", 0, 0), with_header_line(4097), HTTP_R_RESPONSE_LINE_TOO_LONG);
        check_reply(start("/", 0, 100), with_header_line(101), HTTP_R_RESPONSE_LINE_TOO_LONG);
    }
    for (unsigned long limit = 4; limit <= 5; limit++) {
        Exchange exchange = start("/", 0, 0);

        OCSP_set_max_response_length(exchange.context, limit);
        check_reply(exchange, OK "\r\n" BODY, limit < 5 ? HTTP_R_MAX_RESP_LEN_EXCEEDED : 0);
    }
}

static void a_request_can_be_built_by_hand(void)
{
    BIO *sent = BIO_new(BIO_s_mem()), *received = BIO_new_mem_buf(OK "\r\n" BODY, -1);
    OSSL_HTTP_REQ_CTX *context = OSSL_HTTP_REQ_CTX_new(sent, received, 0);
    char text[128] = "", body[8] = "";

    CHECK_EQ(OSSL_HTTP_REQ_CTX_set_request_line(context, 0, "example.com", "81", "abc"), 1);
    CHECK_EQ(OSSL_HTTP_REQ_CTX_set_expected(context, NULL, 1, 0, 0), 1);
    CHECK_EQ(OCSP_REQ_CTX_add1_header(context, "Accept: */*", NULL), 1);
    BIO *result = OSSL_HTTP_REQ_CTX_exchange(context);
    REQUIRE(result != NULL && result == OCSP_REQ_CTX_get0_mem_bio(context));
    BIO_read(sent, text, sizeof(text) - 1);
    BIO_read(result, body, sizeof(body) - 1);
    CHECK_STR(text, "GET http://example.com:81/abc HTTP/1.0\r\nAccept: */*\r\n\r\n");
    CHECK_STR(body, BODY);
    if (standalone()) {
        CHECK_EQ(OSSL_HTTP_REQ_CTX_set_expected(context, NULL, 0, 0, 0), 0);
        CHECK_EQ(OSSL_HTTP_REQ_CTX_set_expected(context, NULL, 1, 0, 2), 0);
        CHECK_REASON(ERR_R_UNSUPPORTED);
    }
    OCSP_REQ_CTX_free(context);
    BIO_free(sent);
    BIO_free(received);
}

/* Whether OpenSSL refuses these depends on its release. */
static void line_breaks_are_refused(void)
{
    static const char *const TEXTS[] = { "/a\rb", "/a\nb", "/a\r\nHost: b" };
    char text[512] = "";

    for (size_t i = 0; i < COUNT(TEXTS); i++) {
        Exchange exchange = start(TEXTS[i], 0, 0);

        CHECK(exchange.context == NULL);
        CHECK_REASON(ERR_R_PASSED_INVALID_ARGUMENT);
        end(exchange);

        exchange = start("/", 0, 0);
        CHECK_EQ(OCSP_REQ_CTX_add1_header(exchange.context, TEXTS[i], "value"), 0);
        CHECK_EQ(OCSP_REQ_CTX_add1_header(exchange.context, "Name", TEXTS[i]), 0);
        CHECK_EQ(OSSL_HTTP_REQ_CTX_set_request_line(exchange.context, 1, TEXTS[i], NULL, "/"), 0);
        CHECK_EQ(OSSL_HTTP_REQ_CTX_set_request_line(exchange.context, 1, "server", TEXTS[i], "/"), 0);
        CHECK_REASON(ERR_R_PASSED_INVALID_ARGUMENT);
        CHECK_EQ(OCSP_REQ_CTX_nbio(exchange.context), -1);
        BIO_read(exchange.server, text, sizeof(text) - 1);
        CHECK(strstr(text, "POST / HTTP/1.0\r\nContent-Type") == text && strstr(text, "/a\r") == NULL);
        end(exchange);
    }
}

int main(void)
{
    a_byte_at_a_time_works_in_both_directions();
    replies_are_read_or_refused_with_a_reason();
    the_content_type_is_checked();
    limits_can_be_set();
    a_request_can_be_built_by_hand();
    if (standalone())
        line_breaks_are_refused();
    return finish();
}
