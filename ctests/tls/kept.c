/* A server's session as an earlier build wrote it must still be read, written back and resumed. */
#include <time.h>

#include "support/tls.h"

static const char KEPT[] = "-----BEGIN SSL SESSION PARAMETERS-----\n"
                           "MIH1BIHQeDUwOWNoZWNrASDw6LFS/mL28dIPgOmH+yovJEkc1+WZ+agmumIeDgRM\n"
                           "SsArD3d3dy5leGFtcGxlLmNvbQAAAAAAayjc9gAAAAAAABwgAAAAAAAAAAAQOGYZ\n"
                           "Mu+rYK9nkRpZjSUQxn4Ce21bKMPJBBLqtUkVJQAAVwEPd3d3LmV4YW1wbGUuY29t\n"
                           "AwPAKzBLeMTaYTZ+gF8W+YWNylzyxeXcfP7NN470ZVkhHjpSZ08TEI40OuS8KJ4R\n"
                           "xLfxGtEBAAAAAAAAAABrKNz2AAAAAAQgLE2tSxSZpkwDSYPemj0LtFQ/QdoyCRS7\n"
                           "PuEQgrWoMWE=\n"
                           "-----END SSL SESSION PARAMETERS-----\n";

/* Whether a server that has `session` in its cache answers a ClientHello for it with a Finished. */
static int is_resumed(SSL_SESSION *session)
{
    enum { ID_AT = 44 };
    unsigned char hello[] = "\x16\3\1\0\x7b" "\1\0\0\x77\3\3" "0123456789abcdef0123456789abcdef"
                            "\x20" "0123456789abcdef0123456789abcdef" "\0\2\xc0\x2b\1\0" "\0\x2c"
                            "\0\x0a\0\4\0\2\0\x17" "\0\x0d\0\4\0\2\4\3" "\0\x17\0\0"
                            "\0\0\0\x14\0\x12\0\0\x0f" "www.example.com";
    SSL_CTX *context = server_context("server");
    End server = { SSL_new(context), 0, 0 };
    BIO *in = BIO_new(BIO_s_mem());
    int has_finished;

    memcpy(hello + ID_AT, SSL_SESSION_get_id(session, NULL), SSL_MAX_SSL_SESSION_ID_LENGTH);
    BIO_write(in, hello, sizeof(hello) - 1);
    SSL_set_bio(server.ssl, in, BIO_new(BIO_s_mem()));
    CHECK(SSL_CTX_add_session(context, session));
    CHECK_EQ(note(&server, SSL_accept(server.ssl)), SSL_ERROR_WANT_READ);
    has_finished = SSL_get_finished(server.ssl, NULL, 0) != 0;
    SSL_free(server.ssl);
    SSL_CTX_free(context);
    return has_finished;
}

int main(void)
{
    BIO *bio = BIO_new(BIO_s_mem());
    char text[sizeof(KEPT) + 1] = "";
    SSL_SESSION *session;

    BIO_write(bio, KEPT, sizeof(KEPT) - 1);
    session = PEM_read_bio_SSL_SESSION(bio, NULL, NULL, NULL);
    /* To OpenSSL it is foreign. */
    CHECK_EQ(session != NULL, standalone());
    ERR_clear_error();
    if (session != NULL) {
        CHECK(PEM_write_bio_SSL_SESSION(bio, session) && BIO_read(bio, text, sizeof(KEPT)) > 0);
        CHECK_STR(text, KEPT);
        CHECK_STR(SSL_SESSION_get0_hostname(session), "www.example.com");
        CHECK_STR(SSL_CIPHER_get_name(SSL_SESSION_get0_cipher(session)), "ECDHE-ECDSA-AES128-GCM-SHA256");
        CHECK(SSL_SESSION_get_time(session) == 1797840118 && SSL_SESSION_get_timeout(session) == 7200);
        CHECK(SSL_SESSION_set_time(session, time(NULL)) && is_resumed(session));
    }
    SSL_SESSION_free(session);
    BIO_free(bio);
    return finish();
}
