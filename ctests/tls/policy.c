/* Servers that share their ticket keys, and hold a client with only a common name to a host name. */
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/tls.h"

enum { FULL = 10, RESUMED, REFUSED };

static int serve(int fd)
{
    unsigned char keys[80] = { 1 };
    SSL_CTX *context = server_context("server");
    SSL *ssl;
    int outcome;

    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    REQUIRE(SSL_CTX_set_purpose(context, X509_PURPOSE_ANY) && SSL_CTX_set_tlsext_ticket_keys(context, keys, sizeof(keys)));
    REQUIRE(SSL_CTX_set_session_id_context(context, (const unsigned char *)"test", 4));
    ssl = SSL_new(context);
    REQUIRE(SSL_set1_host(ssl, "www.example.com") && SSL_set_fd(ssl, fd));
    outcome = SSL_accept(ssl) != 1 || SSL_write(ssl, "x", 1) != 1 ? REFUSED : SSL_session_reused(ssl) ? RESUMED : FULL;
    ERR_clear_error();
    SSL_free(ssl);
    SSL_CTX_free(context);
    return outcome;
}

/* Offers `*session`, and replaces it with the next one. */
static void visit(int fd, SSL_SESSION **session)
{
    SSL_CTX *context = client_context("cn-only");
    SSL *ssl = SSL_new(context);
    char byte;

    CHECK(SSL_set_session(ssl, *session) && SSL_set_fd(ssl, fd));
    SSL_SESSION_free(*session);
    *session = SSL_connect(ssl) == 1 && SSL_read(ssl, &byte, 1) == 1 ? SSL_get1_session(ssl) : NULL;
    ERR_clear_error();
    SSL_set_shutdown(ssl, SSL_SENT_SHUTDOWN);
    SSL_free(ssl);
    SSL_CTX_free(context);
    close(fd);
}

int main(void)
{
    /* A deliberate difference: OpenSSL has no policy, and a preload does not reach its sessions. */
    struct {
        const char *policy, *audit;
        int outcome, fd;
        pid_t pid;
    } servers[] = { { "compat", "0", FULL, -1, 0 }, { "compat", "0", RESUMED, -1, 0 }, { "rfc9525", "1", RESUMED, -1, 0 },
                    { "rfc9525", "0", standalone() ? REFUSED : RESUMED, -1, 0 } };
    SSL_SESSION *session = NULL;

    signal(SIGPIPE, SIG_IGN);
    /* A process reads its settings at its first check, so all of them start before that. */
    for (size_t i = 0; i < COUNT(servers); i++) {
        int ends[2];

        REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && (servers[i].pid = fork()) >= 0);
        if (servers[i].pid == 0) {
            close(ends[0]);
            setenv("X509CHECK_POLICY", servers[i].policy, 1);
            setenv("X509CHECK_AUDIT", servers[i].audit, 1);
            return serve(ends[1]);
        }
        close(ends[1]);
        servers[i].fd = ends[0];
    }
    for (size_t i = 0; i < COUNT(servers); i++) {
        int status = 0;

        check_row = servers[i].policy;
        visit(servers[i].fd, &session);
        CHECK(waitpid(servers[i].pid, &status, 0) > 0 && WIFEXITED(status));
        CHECK_EQ(WEXITSTATUS(status), servers[i].outcome);
    }
    SSL_SESSION_free(session);
    return finish();
}
