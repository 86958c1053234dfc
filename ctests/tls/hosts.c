/* SSL_set1_host and its family. */
#include "support/tls.h"

typedef struct {
    const char *server, *first, *second;
    unsigned flags;
    int result;
    const char *peername;
} Case;

static const Case CASES[] = {
    { "server", "www.example.com", NULL, 0, X509_V_OK, "www.example.com" },
    { "server", "WWW.example.com", "", 0, X509_V_OK, "www.example.com" },
    { "server", "other.example.com", NULL, 0, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
    { "server", "www.example.com.", NULL, 0, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
    { "server", "other.example.com", "localhost", 0, X509_V_OK, "localhost" },
    { "server", "a.wild.example.com", NULL, 0, X509_V_OK, "*.wild.example.com" },
    { "server", "a.wild.example.com", NULL, X509_CHECK_FLAG_NO_WILDCARDS, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
    { "server", ".example.com", NULL, 0, X509_V_OK, "www.example.com" },
    { "server", NULL, NULL, 0, X509_V_OK, NULL },
    { "server", "", NULL, 0, X509_V_OK, NULL },
    { "server", "127.0.0.1", NULL, 0, X509_V_OK, NULL },
    { "server", "::1", NULL, 0, X509_V_OK, NULL },
    { "server", "192.0.2.1", NULL, 0, X509_V_ERR_IP_ADDRESS_MISMATCH, NULL },
    { "server", "[::1]", NULL, 0, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
    { "server", "www.example.com", "127.0.0.1", 0, X509_V_OK, "www.example.com" },
    { "server", "127.0.0.1", "other.example.com", 0, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
    { "tls-name-only", "www.example.com", "127.0.0.1", 0, X509_V_ERR_IP_ADDRESS_MISMATCH, "www.example.com" },
    { "cn-only", "www.example.com", NULL, 0, X509_V_OK, "www.example.com" },
    { "cn-only", "www.example.com", NULL, X509_CHECK_FLAG_NEVER_CHECK_SUBJECT, X509_V_ERR_HOSTNAME_MISMATCH, NULL },
};

static void expect(Pair *pair, int result)
{
    if (result == X509_V_OK)
        CHECK(connects(pair));
    else
        CHECK_REFUSAL(*pair, client, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_BAD_CERTIFICATE);
    CHECK_EQ(SSL_get_verify_result(pair->client.ssl), result);
}

static void names_and_addresses(void)
{
    for (const Case *c = CASES; c < CASES + COUNT(CASES); c++) {
        Pair pair = pair_with(NULL, c->server);

        row(c->first ? c->first : "no name");
        SSL_set_hostflags(pair.client.ssl, c->flags);
        CHECK_EQ(SSL_set1_host(pair.client.ssl, "replaced.example.com"), 1);
        if (c->first != NULL && strchr("1:", c->first[0]) != NULL && c->first[0] != '\0')
            CHECK_EQ(SSL_set1_host(pair.client.ssl, NULL), 1);
        CHECK_EQ(SSL_set1_host(pair.client.ssl, c->first), 1);
        CHECK_EQ(SSL_add1_host(pair.client.ssl, c->second), 1);
        expect(&pair, c->result);
        CHECK_STR(SSL_get0_peername(pair.client.ssl), c->peername);
        pair_free(&pair);
    }
}

/* A deliberate difference: as in OpenSSL from 3.5, SSL_set1_host replaces both kinds of identity. */
static void a_name_replaces_an_address(void)
{
    Pair pair = pair_with(NULL, "server");
    int clears = standalone() || OpenSSL_version_num() >= 0x30500000;

    CHECK_EQ(SSL_set1_host(pair.client.ssl, "192.0.2.1"), 1);
    if (OpenSSL_version_num() < 0x40000000)
        CHECK_EQ(SSL_add1_host(pair.client.ssl, "192.0.2.2"), 0);
    CHECK_EQ(SSL_set1_host(pair.client.ssl, "www.example.com"), 1);
    expect(&pair, clears ? X509_V_OK : X509_V_ERR_IP_ADDRESS_MISMATCH);
    pair_free(&pair);

    pair = pair_with(NULL, "server");
    CHECK(SSL_set1_host(pair.client.ssl, "other.example.com") && SSL_set1_host(pair.client.ssl, "127.0.0.1"));
    expect(&pair, clears ? X509_V_OK : X509_V_ERR_HOSTNAME_MISMATCH);
    pair_free(&pair);
}

static void a_context_hands_its_name_down(void)
{
    SSL_CTX *client = client_context(NULL), *server = server_context("server");
    Pair before = pair_of(client, server), after;

    CHECK_EQ(X509_VERIFY_PARAM_set1_host(SSL_CTX_get0_param(client), "other.example.com", 0), 1);
    after = pair_taking(client, server);
    expect(&before, X509_V_OK);
    expect(&after, X509_V_ERR_HOSTNAME_MISMATCH);
    pair_free(&before);
    pair_free(&after);
}

static void a_server_can_want_a_name(void)
{
    Pair pair = pair_with("client", "server");

    SSL_set_verify(pair.server.ssl, SSL_VERIFY_PEER, NULL);
    CHECK_EQ(X509_VERIFY_PARAM_set1_email(SSL_get0_param(pair.server.ssl), "other@example.com", 0), 1);
    CHECK_REFUSAL(pair, server, SSL_R_CERTIFICATE_VERIFY_FAILED, SSL_AD_BAD_CERTIFICATE);
    CHECK_EQ(SSL_get_verify_result(pair.server.ssl), X509_V_ERR_EMAIL_MISMATCH);
    pair_free(&pair);
}

/* OpenSSL 4's setters, which older headers do not declare. */
static void typed_setters(void)
{
    typedef struct {
        const char *function, *argument;
        int result;
    } Call;
    static const struct {
        Call calls[2];
        int result;
    } cases[] = {
        { { { "SSL_set1_dnsname", "other.example.com", 1 }, { "SSL_add1_dnsname", "localhost", 1 } }, X509_V_OK },
        { { { "SSL_add1_dnsname", "localhost", 1 }, { "SSL_set1_dnsname", "a.test", 1 } }, X509_V_ERR_HOSTNAME_MISMATCH },
        { { { "SSL_set1_dnsname", "a.test", 1 }, { "SSL_set1_dnsname", NULL, 1 } }, X509_V_OK },
        { { { "SSL_set1_ipaddr", "192.0.2.1", 1 }, { "SSL_add1_ipaddr", "::1", 1 } }, X509_V_OK },
        { { { "SSL_add1_ipaddr", "::1", 1 }, { "SSL_set1_ipaddr", "192.0.2.1", 1 } }, X509_V_ERR_IP_ADDRESS_MISMATCH },
        { { { "SSL_set1_ipaddr", "localhost", 0 }, { "SSL_set1_dnsname", "localhost", 1 } }, X509_V_OK },
        { { { "SSL_set1_ipaddr", "::2", 1 }, { "SSL_set1_dnsname", "localhost", 1 } }, X509_V_ERR_IP_ADDRESS_MISMATCH },
        /* A deliberate difference: refused input never leaves the check switched off. */
        { { { "SSL_set1_dnsname", "a.test", 1 }, { "SSL_set1_dnsname", "a b", 0 } }, -1 },
        { { { "SSL_set1_ipaddr", "localhost", 0 }, { "SSL_set1_dnsname", "a b", 0 } }, -1 },
    };

    if (!standalone() && OpenSSL_version_num() < 0x40000000)
        return;
    for (size_t i = 0; i < COUNT(cases); i++) {
        Pair pair = pair_with(NULL, "server");
        int if_refused = standalone() ? X509_V_ERR_HOSTNAME_MISMATCH : X509_V_OK;

        for (const Call *call = cases[i].calls; call < cases[i].calls + 2; call++) {
            int (*setter)(SSL *, const char *) = (int (*)(SSL *, const char *))dlsym(RTLD_DEFAULT, call->function);

            row(call->argument ? call->argument : "NULL");
            REQUIRE(setter != NULL);
            CHECK_EQ(setter(pair.client.ssl, call->argument), call->result);
        }
        expect(&pair, cases[i].result < 0 ? if_refused : cases[i].result);
        pair_free(&pair);
    }
}

int main(void)
{
    EACH_VERSION(names_and_addresses);
    EACH_VERSION(a_name_replaces_an_address);
    EACH_VERSION(a_context_hands_its_name_down);
    EACH_VERSION(a_server_can_want_a_name);
    EACH_VERSION(typed_setters);
    return finish();
}
