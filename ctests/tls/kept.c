/* A server's session as an earlier build wrote it must still be read, written back and resumed. */
#include "support/clock.h"
#include "support/tls.h"

static const char KEPT[] = "-----BEGIN SSL SESSION PARAMETERS-----\n"
                           "MIH1BIHQeDUwOWNoZWNrASDw6LFS/mL28dIPgOmH+yovJEkc1+WZ+agmumIeDgRM\n"
                           "SsArD3d3dy5leGFtcGxlLmNvbQAAAAAAayjc9gAAAAAAABwgAAAAAAAAAAAQOGYZ\n"
                           "Mu+rYK9nkRpZjSUQxn4Ce21bKMPJBBLqtUkVJQAAVwEPd3d3LmV4YW1wbGUuY29t\n"
                           "AwPAKzBLeMTaYTZ+gF8W+YWNylzyxeXcfP7NN470ZVkhHjpSZ08TEI40OuS8KJ4R\n"
                           "xLfxGtEBAAAAAAAAAABrKNz2AAAAAAQgLE2tSxSZpkwDSYPemj0LtFQ/QdoyCRS7\n"
                           "PuEQgrWoMWE=\n"
                           "-----END SSL SESSION PARAMETERS-----\n";

/* Format 2: the server's store accepted this client's self-signed certificate. */
static const char KEPT_WITH_CLIENT[] =
    "-----BEGIN SSL SESSION PARAMETERS-----\n"
    "MIIByASCAaJ4NTA5Y2hlY2sCIL6Tbg9a4jMDNYWJS+ePqqsEmytPHLKwHvVyzVKC\n"
    "1/iLwCsPd3d3LmV4YW1wbGUuY29tAAAAAABrKRM2AAAAAAAAHCAAAAAAAAAAAd9B\n"
    "YLTftSM0PrfoqFiKks/65b9me8mZyeVmdO5JuscyAAEgAQ93d3cuZXhhbXBsZS5j\n"
    "b20DA8ArMLNVSmDzDm5BuhugBS+7T4+L7tl+TRFOhWRD9DKuWtaVXrjw4pxuB+u3\n"
    "hRm/0dGYYwEBAADGAADDMIHAMHQCAQEwBQYDK2VwMAwxCjAIBgNVBAMMAWMwIBcN\n"
    "MjYxMjIxMTE1MzI2WhgPMjEyNjExMjcxMTUzMjZaMAwxCjAIBgNVBAMMAWMwKjAF\n"
    "BgMrZXADIQDNEnjcN7iZ3ejRNjIUzrr7xDP192+xFohjHBkztb3GnDAFBgMrZXAD\n"
    "QQAahmHrx99dNl0iEbrApA2HeHpFwI5BOQMiCx2e8+PH91HxcghW4XJP5oYlaXa0\n"
    "ASrPi/mYzRchnuR6p9E1cIIGAAAAAAAAAGspEzYAAAAAAQAAAE4AAADDBCDeDW5+\n"
    "8N0OJ+dSpYZNx+hqj2O0/xFD7N+9QhX4qyVZig==\n"
    "-----END SSL SESSION PARAMETERS-----\n";

/* Whether a server that has `session` in its cache answers a ClientHello for it with a Finished. `anchor` may be NULL. */
static int is_resumed(SSL_SESSION *session, X509 *anchor)
{
    enum { ID_AT = 44 };
    unsigned char hello[] = "\x16\3\1\0\x7b" "\1\0\0\x77\3\3" "0123456789abcdef0123456789abcdef"
                            "\x20" "0123456789abcdef0123456789abcdef" "\0\2\xc0\x2b\1\0" "\0\x2c"
                            "\0\x0a\0\4\0\2\0\x17" "\0\x0d\0\4\0\2\4\3" "\0\x17\0\0"
                            "\0\0\0\x14\0\x12\0\0\x0f" "www.example.com";
    SSL_CTX *context = server_context("server");
    End server = { NULL, 0, 0 };
    BIO *in = BIO_new(BIO_s_mem());
    int has_finished;

    if (SSL_SESSION_get0_peer(session) != NULL) {
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
        CHECK(SSL_CTX_set_session_id_context(context, (const unsigned char *)"test", 4));
    }
    CHECK(anchor == NULL || X509_STORE_add_cert(SSL_CTX_get_cert_store(context), anchor));
    server.ssl = SSL_new(context);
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

/* A context ends the sessions in its cache as it goes, so each try reads its own. */
static void check_kept(const char *kept, long made_at, int trusts_client, int resumes)
{
    BIO *bio = BIO_new(BIO_s_mem());
    char text[sizeof(KEPT_WITH_CLIENT) + 1] = "";
    SSL_SESSION *session;

    BIO_puts(bio, kept);
    session = PEM_read_bio_SSL_SESSION(bio, NULL, NULL, NULL);
    /* To OpenSSL it is foreign. */
    CHECK_EQ(session != NULL, standalone());
    ERR_clear_error();
    if (session != NULL) {
        CHECK(PEM_write_bio_SSL_SESSION(bio, session) && BIO_read(bio, text, sizeof(text) - 1) > 0);
        CHECK_STR(text, kept);
        CHECK_STR(SSL_SESSION_get0_hostname(session), "www.example.com");
        CHECK_STR(SSL_CIPHER_get_name(SSL_SESSION_get0_cipher(session)), "ECDHE-ECDSA-AES128-GCM-SHA256");
        CHECK(SSL_SESSION_get_time(session) == made_at && SSL_SESSION_get_timeout(session) == 7200);
        clock_shift += made_at + 60 - time(NULL);
        CHECK_EQ(is_resumed(session, trusts_client ? SSL_SESSION_get0_peer(session) : NULL), resumes);
    }
    SSL_SESSION_free(session);
    BIO_free(bio);
}

int main(void)
{
    check_kept(KEPT, 1797840118, 0, 1);
    for (int trusts_client = 0; trusts_client <= 1; trusts_client++)
        check_kept(KEPT_WITH_CLIENT, 1797854006, trusts_client, trusts_client);
    return finish();
}
