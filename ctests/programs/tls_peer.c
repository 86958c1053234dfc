/* A small HTTPS client and server on 127.0.0.1, for talking to other implementations.
 *
 * usage: tls_peer client|server PORT [OPTION=VALUE...]
 * With again=NAME the client connects once more, with that SNI name and the first session.
 * Built on OpenSSL with UPDATES_KEYS, a TLS 1.3 client asks for new keys before its request.
 * The server runs until it is ended. */
#include <arpa/inet.h>
#include <signal.h>
#include <unistd.h>

#include "support/tls.h"

static char **options;

static const char *option(const char *name)
{
    for (char **at = options; *at != NULL; at++)
        if (strncmp(*at, name, strlen(name)) == 0 && (*at)[strlen(name)] == '=')
            return *at + strlen(name) + 1;
    return NULL;
}

static int on_status(SSL *ssl, void *argument)
{
    unsigned char response[4096], *received;
    FILE *file;
    size_t length;

    (void)argument;
    if (!SSL_is_server(ssl))
        return printf("staple of %ld bytes\n", SSL_get_tlsext_status_ocsp_resp(ssl, &received));
    REQUIRE((file = fopen(option("staple"), "r")) != NULL);
    length = fread(response, 1, sizeof(response), file);
    fclose(file);
    SSL_set_tlsext_status_ocsp_resp(ssl, OPENSSL_memdup(response, length), length);
    return SSL_TLSEXT_ERR_OK;
}

static SSL_CTX *configure(void)
{
    SSL_CTX *context = new_context(TLS_method(), option("identity"));

    SSL_CTX_set_verify(context, option("verify") ? atoi(option("verify")) : SSL_VERIFY_NONE, NULL);
    REQUIRE(SSL_CTX_set_session_id_context(context, (const unsigned char *)"peer", 4));
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(fixture("tls-authorities.pem")));
    if (option("ciphers"))
        REQUIRE(SSL_CTX_set_cipher_list(context, option("ciphers")));
    if (option("suites"))
        REQUIRE(SSL_CTX_set_ciphersuites(context, option("suites")));
    if (option("groups"))
        REQUIRE(SSL_CTX_set1_groups_list(context, option("groups")));
    if (option("dh")) {
        BIO *file = BIO_new_file(fixture(option("dh")), "r");

        REQUIRE(file ? SSL_CTX_set0_tmp_dh_pkey(context, PEM_read_bio_Parameters(file, NULL)) : SSL_CTX_set_dh_auto(context, 1));
        BIO_free(file);
    }
    if (option("staple"))
        REQUIRE(SSL_CTX_set_tlsext_status_cb(context, on_status) && SSL_CTX_set_tlsext_status_type(context, TLSEXT_STATUSTYPE_ocsp));
    return context;
}

static const char *summary(SSL *ssl)
{
    static char text[512];
    X509 *peer = SSL_get0_peer_certificate(ssl);
    char subject[256] = "anonymous";

    if (peer != NULL)
        X509_NAME_oneline(X509_get_subject_name(peer), subject, sizeof(subject));
    snprintf(text, sizeof(text), "%s %s %s %s result=%ld\n", SSL_get_version(ssl), SSL_get_cipher(ssl),
             SSL_session_reused(ssl) ? "resumed" : "new", subject, SSL_get_verify_result(ssl));
    return text;
}

static void serve(SSL_CTX *context, struct sockaddr_in *address)
{
    int listener = socket(AF_INET, SOCK_STREAM, 0), fd;
    char request[4096];

    REQUIRE(bind(listener, (struct sockaddr *)address, sizeof(*address)) == 0 && listen(listener, 4) == 0);
    while ((fd = accept(listener, NULL, NULL)) >= 0) {
        SSL *ssl = SSL_new(context);

        if (SSL_set_fd(ssl, fd) && SSL_accept(ssl) == 1 && SSL_read(ssl, request, sizeof(request)) > 0) {
            SSL_write(ssl, "HTTP/1.0 200 OK\r\n\r\n", 19);
            SSL_write(ssl, summary(ssl), strlen(summary(ssl)));
            SSL_shutdown(ssl);
        }
        ERR_print_errors_fp(stdout);
        SSL_free(ssl);
        /* Closing with unread input would reset the connection, and could lose an alert. */
        shutdown(fd, SHUT_WR);
        while (read(fd, request, sizeof(request)) > 0)
            continue;
        close(fd);
    }
}

#ifdef UPDATES_KEYS
static void on_message(int is_written, int version, int kind, const void *bytes, size_t size, SSL *ssl, void *argument)
{
    (void)version, (void)size, (void)ssl, (void)argument;
    if (!is_written && kind == SSL3_RT_HANDSHAKE && *(const unsigned char *)bytes == SSL3_MT_KEY_UPDATE)
        fputs("new keys: ", stdout);
}

static int open_connection(SSL *ssl)
{
    SSL_set_msg_callback(ssl, on_message);
    return SSL_connect(ssl) == 1 && (tls_version == TLS1_2_VERSION || SSL_key_update(ssl, SSL_KEY_UPDATE_REQUESTED));
}
#else
#define open_connection SSL_connect
#endif

static int fetch(SSL_CTX *context, struct sockaddr_in *address, const char *name, SSL_SESSION **session)
{
    int fd = socket(AF_INET, SOCK_STREAM, 0), is_answered;
    SSL *ssl = SSL_new(context);
    char reply[4096];

    REQUIRE(connect(fd, (struct sockaddr *)address, sizeof(*address)) == 0 && SSL_set_fd(ssl, fd));
    REQUIRE(SSL_set1_host(ssl, option("host")) && SSL_set_tlsext_host_name(ssl, name) && SSL_set_session(ssl, *session));
    is_answered = open_connection(ssl) == 1 && SSL_write(ssl, "GET / HTTP/1.0\r\n\r\n", 18) == 18
        && SSL_read(ssl, reply, sizeof(reply)) >= 12 && memcmp(reply, "HTTP/1.0 200", 12) == 0;
    fputs(summary(ssl), stdout);
    ERR_print_errors_fp(stdout);
    SSL_SESSION_free(*session);
    *session = SSL_get1_session(ssl);
    if (is_answered && SSL_shutdown(ssl) == 0)
        while (SSL_read(ssl, reply, sizeof(reply)) > 0)
            continue;
    ERR_clear_error();
    SSL_free(ssl);
    close(fd);
    return is_answered;
}

int main(int count, char **arguments)
{
    struct sockaddr_in address;
    SSL_SESSION *session = NULL;
    SSL_CTX *context;
    int is_fine = 0;

    REQUIRE(count >= 3);
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stdout, NULL, _IOLBF, 0);
    options = arguments + 3;
    tls_version = option("version") && strcmp(option("version"), "1.2") == 0 ? TLS1_2_VERSION : TLS1_3_VERSION;
    context = configure();
    memset(&address, 0, sizeof(address));
    address.sin_family = AF_INET;
    address.sin_port = htons(atoi(arguments[2]));
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (strcmp(arguments[1], "server") == 0)
        serve(context, &address);
    else
        is_fine = fetch(context, &address, option("sni"), &session)
            && (!option("again") || fetch(context, &address, *option("again") ? option("again") : NULL, &session));
    SSL_SESSION_free(session);
    SSL_CTX_free(context);
    return !is_fine;
}
