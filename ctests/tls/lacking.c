/* Features that we lack: asking says no, switching on fails with a reason, and setting up is harmless. */
#include <openssl/comp.h>
#include <openssl/conf.h>
#include <openssl/engine.h>
#include <openssl/provider.h>
#include <openssl/ui.h>

#include "support/tls.h"

#define REFUSED(call, failure) (CHECK((call) == (failure)), CHECK(ERR_get_error() != 0), ERR_clear_error())

static int open_prompt(UI *prompt)
{
    return prompt != NULL;
}

/* What programs do at start-up and for each connection, with OpenSSL as with us. */
static void harmless(void)
{
    SSL_CTX *client = client_context(NULL), *server = server_context("server");
    UI_METHOD *prompts = UI_create_method("mine");
    OPENSSL_INIT_SETTINGS *settings = OPENSSL_INIT_new();
    size_t count = 9;
    char byte;

    CHECK(UI_method_set_reader(prompts, UI_method_get_reader(UI_OpenSSL())) == 0);
    CHECK(UI_method_set_opener(prompts, open_prompt) == 0 && UI_method_get_opener(prompts) == open_prompt);
    UI_destroy_method(prompts);
    CHECK(OPENSSL_INIT_set_config_appname(settings, "mine") && OPENSSL_init_ssl(OPENSSL_INIT_LOAD_CONFIG, settings));
    OPENSSL_INIT_free(settings);
    CHECK(OSSL_PROVIDER_available(NULL, "default") && !OSSL_PROVIDER_available(NULL, "fips"));
    CHECK(!EVP_default_properties_is_fips_enabled(NULL) && !CRYPTO_set_mem_functions(NULL, NULL, NULL));
    CHECK(SSL_CTX_set_max_early_data(server, 0) && SSL_CTX_get_max_early_data(server) == 0);
    CHECK(SSL_CTX_use_psk_identity_hint(server, NULL));
    SSL_CTX_set_psk_client_callback(client, NULL);
    SSL_CTX_set_psk_server_callback(server, NULL);
    CHECK_EQ(ERR_peek_error(), 0);

    Pair pair = pair_taking(client, server);
    step(&pair.client);
    CHECK(SSL_read_early_data(pair.server.ssl, &byte, 1, &count) == SSL_READ_EARLY_DATA_FINISH && count == 0);
    CHECK(connects(&pair) && SSL_get_early_data_status(pair.server.ssl) == SSL_EARLY_DATA_NOT_SENT);
    CHECK(!SSL_get_current_compression(pair.client.ssl) && !SSL_get_current_expansion(pair.client.ssl));
    CHECK(SSL_COMP_get_name(NULL) == NULL && ERR_peek_error() == 0);
    REFUSED(SSL_sendfile(pair.server.ssl, 0, 0, 1, 0), -1);
    pair_free(&pair);
}

static unsigned give_key(SSL *ssl, const char *hint, char *identity, unsigned room, unsigned char *key, unsigned size)
{
    (void)ssl, (void)hint, (void)identity, (void)room, (void)key, (void)size;
    return 0;
}

/* A client that counts on its key to know the server must not settle for an unverified certificate. */
static void pre_shared_keys(void)
{
    for (int mode = SSL_VERIFY_NONE; mode <= SSL_VERIFY_PEER; mode++) {
        SSL_CTX *client = client_context(NULL);

        SSL_CTX_set_psk_client_callback(client, give_key);
        SSL_CTX_set_verify(client, mode, NULL);
        CHECK_EQ(ERR_peek_error(), 0);

        Pair pair = pair_taking(client, server_context("server"));
        CHECK_EQ(handshake(&pair), mode == SSL_VERIFY_PEER || !standalone());
        pair_free(&pair);
    }
}

/* OpenSSL 4 has no engines either, and so does not declare them. */
#if OPENSSL_VERSION_MAJOR < 4
static void refused(void)
{
    SSL_CTX *context = client_context(NULL);
    SSL *ssl = SSL_new(context);
    char secret[] = "secret";
    size_t count = 9;

    ENGINE_load_builtin_engines();
    CHECK(!ENGINE_get_first() && ENGINE_free(NULL) && ENGINE_finish(NULL) && !SSL_COMP_get_compression_methods());
    CHECK_EQ(ERR_peek_error(), 0);
    REFUSED(ENGINE_by_id("dynamic"), NULL);
    REFUSED(ENGINE_load_private_key(NULL, "key", NULL, NULL), NULL);
    REFUSED(ENGINE_set_default(NULL, ENGINE_METHOD_ALL), 0);
    REFUSED(OSSL_PROVIDER_load(NULL, "legacy"), NULL);
    REFUSED(EVP_default_properties_enable_fips(NULL, 1), 0);
    REFUSED(CONF_modules_load_file("strict.cnf", NULL, 0), 0);
    REFUSED(SSL_CTX_set_srp_username(context, secret), 0);
    REFUSED(SSL_CTX_set_srp_password(context, secret), 0);
    REFUSED(SSL_CTX_use_psk_identity_hint(context, "hint"), 0);
    REFUSED(SSL_CTX_dane_enable(context), 0);
    REFUSED(SSL_dane_enable(ssl, "example.com"), 0);
    REFUSED(SSL_dane_tlsa_add(ssl, 3, 1, 0, (unsigned char *)secret, 6), -1);
    REFUSED(SSL_CTX_new(DTLS_client_method()), NULL);
    REFUSED(SSL_CTX_set_max_early_data(context, 1), 0);
    REFUSED(SSL_write_early_data(ssl, secret, 6, &count), 0);
    CHECK(count == 0 && SSL_CTX_get_max_early_data(context) == 0);
    SSL_free(ssl);
    SSL_CTX_free(context);
}
#else
static void refused(void) {}
#endif

int main(void)
{
    row("harmless");
    harmless();
    each_version("pre-shared keys", pre_shared_keys);
    row("refused");
    if (standalone())
        refused();
    return finish();
}
