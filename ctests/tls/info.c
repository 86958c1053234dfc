/* The info callback, and the names of states and alerts. */
#include "support/tls.h"

typedef struct {
    /* Each state once, and the other events by name. */
    char events[512], last[16];
    /* What the example in the manual would print. */
    BIO *prose;
    int waits;
} Log;

static void on_info(const SSL *ssl, int where, int value)
{
    Log *log = (Log *)SSL_get_app_data(ssl);
    int role = SSL_is_server(ssl) ? SSL_ST_ACCEPT : SSL_ST_CONNECT;
    char event[16] = "";

    if (where == SSL_CB_HANDSHAKE_START || where == SSL_CB_HANDSHAKE_DONE) {
        CHECK_EQ(value, 1);
        /* OpenSSL's TLS 1.3 server is not finished until its tickets are out. */
        if (!SSL_is_server(ssl))
            CHECK_EQ(SSL_is_init_finished(ssl), where == SSL_CB_HANDSHAKE_DONE);
        strcpy(event, where == SSL_CB_HANDSHAKE_START ? "start" : "done");
    } else if (where & SSL_CB_ALERT) {
        snprintf(event, sizeof(event), "%s:%s:%s", where == SSL_CB_READ_ALERT ? "read" : "wrote",
                 SSL_alert_type_string(value), SSL_alert_desc_string(value));
        BIO_printf(log->prose, "%s %s\n", SSL_alert_type_string_long(value), SSL_alert_desc_string_long(value));
    } else if (strstr(log->events, "done") != NULL) {
        /* OpenSSL goes on to report TLS 1.3's tickets. */
        if (where == (role | SSL_CB_EXIT) && strstr(log->events, "exit") == NULL && CHECK_EQ(value, 1))
            strcpy(event, "exit");
    } else if (where == (role | SSL_CB_LOOP)) {
        snprintf(event, sizeof(event), "%s", SSL_state_string(ssl));
        BIO_printf(log->prose, "%s\n", SSL_state_string_long(ssl));
    } else {
        CHECK_EQ(where, role | SSL_CB_EXIT);
        CHECK_EQ(value, -1);
        log->waits++;
    }
    /* These differ in TLS 1.3: when the compatibility record goes, and a state for early data. */
    if (tls_version == TLS1_3_VERSION && (strcmp(event, "TWCCS") == 0 || strcmp(event, "TED") == 0))
        return;
    if (*event != '\0' && strcmp(event, log->last) != 0)
        strcat(strcat(log->events, strcpy(log->last, event)), " ");
}

static void keep_log(Log *log, SSL *ssl)
{
    memset(log, 0, sizeof(*log));
    log->prose = BIO_new(BIO_s_mem());
    SSL_set_app_data(ssl, log);
    SSL_CTX_set_info_callback(SSL_get_SSL_CTX(ssl), on_info);
}

/* Frees the prose. */
static int mentions(Log *log, const char *text)
{
    char *prose;
    long length = BIO_get_mem_data(log->prose, &prose);
    int found = memmem(prose, length, text, strlen(text)) != NULL;

    BIO_free(log->prose);
    return found;
}

static void a_whole_connection(void)
{
    Pair pair = pair_with("client", "server");
    int is_tls13 = tls_version == TLS1_3_VERSION;
    Log client, server;

    keep_log(&client, pair.client.ssl);
    keep_log(&server, pair.server.ssl);
    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    CHECK_EQ(SSL_set_session_id_context(pair.server.ssl, (const unsigned char *)"test", 4), 1);
    CHECK_STR(SSL_state_string_long(pair.client.ssl), "before SSL initialization");
    CHECK(SSL_in_before(pair.client.ssl) && SSL_in_connect_init(pair.client.ssl) && SSL_in_accept_init(pair.server.ssl));
    CHECK(connects(&pair));
    CHECK_STR(SSL_state_string(pair.server.ssl), "SSLOK");
    CHECK_STR(SSL_state_string_long(pair.client.ssl), "SSL negotiation finished successfully");
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 0);
    CHECK_EQ(SSL_shutdown(pair.server.ssl), 0);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 1);

    CHECK_STR(client.events, is_tls13
        ? "start PINIT TWCH TRSH TREE TRCR TRSC TRSCV TRFIN TWCC TWCV TWFIN done exit wrote:W:CN read:W:CN "
        : "start PINIT TWCH TRSH TRSC TRSKE TRCR TRSD TWCC TWCKE TWCV TWCCS TWFIN TRST TRCCS TRFIN done exit "
          "wrote:W:CN read:W:CN ");
    if (is_tls13)
        CHECK(strstr(server.events, "start PINIT TRCH TWSH TWEE TWCR TWSC TWSCV TWFIN TRCC TRCV TRFIN ") != NULL);
    else
        CHECK_STR(server.events, "start PINIT TRCH TWSH TWSC TWSKE TWCR TWSD TRCC TRCKE TRCV TRCCS TRFIN TWST TWCCS "
                                 "TWFIN done exit wrote:W:CN ");
    CHECK(strstr(server.events, "done exit wrote:W:CN ") != NULL);
    CHECK(client.waits > 0 && server.waits > 0);
    CHECK(mentions(&client, "SSLv3/TLS read server hello\n"));
    CHECK(mentions(&server, "warning close notify\n"));
    pair_free(&pair);
}

static void a_refusal(void)
{
    Pair pair = pair_with(NULL, "stranger");
    Log client, server;

    keep_log(&client, pair.client.ssl);
    keep_log(&server, pair.server.ssl);
    CHECK(!handshake(&pair));
    CHECK(strstr(client.events, "wrote:F:CA ") != NULL && strstr(client.events, "done") == NULL);
    CHECK(strstr(server.events, "read:F:CA ") != NULL && strstr(server.events, "done") == NULL);
    CHECK_STR(SSL_state_string(pair.client.ssl), "SSLERR");
    CHECK_STR(SSL_state_string_long(pair.server.ssl), "error");
    CHECK(mentions(&client, "fatal unknown CA\n"));
    CHECK(mentions(&server, "fatal unknown CA\n"));
    pair_free(&pair);
}

static int own_calls;

static void on_own(const SSL *ssl, int where, int value)
{
    (void)ssl, (void)where, (void)value;
    own_calls++;
}

static void a_connection_overrides_its_context(void)
{
    Pair pair = pair_with(NULL, "server");
    Log log;

    keep_log(&log, pair.client.ssl);
    CHECK(SSL_CTX_get_info_callback(SSL_get_SSL_CTX(pair.client.ssl)) == on_info);
    CHECK(SSL_get_info_callback(pair.client.ssl) == NULL);
    SSL_set_info_callback(pair.client.ssl, on_own);
    CHECK(SSL_get_info_callback(pair.client.ssl) == on_own);
    CHECK(connects(&pair) && own_calls > 0);
    SSL_set_info_callback(pair.client.ssl, NULL);
    CHECK_EQ(SSL_shutdown(pair.client.ssl), 0);
    CHECK_STR(log.events, "wrote:W:CN ");
    BIO_free(log.prose);
    pair_free(&pair);
}

static void unknown_alerts(void)
{
    CHECK_STR(SSL_alert_type_string(0x300), "U");
    CHECK_STR(SSL_alert_type_string_long(0), "unknown");
    CHECK_STR(SSL_alert_desc_string(0x2ff), "UK");
    CHECK_STR(SSL_alert_desc_string_long(0x2ff), "unknown");
}

int main(void)
{
    EACH_VERSION(a_whole_connection);
    EACH_VERSION(a_refusal);
    RUN(a_connection_overrides_its_context);
    RUN(unknown_alerts);
    return finish();
}
