/* Every callback of a handshake, each of which calls the test's `visit` and then does as little as it may. */
#ifndef CTESTS_CALLBACKS_H
#define CTESTS_CALLBACKS_H

#include "tls.h"

typedef enum {
    AT_VERIFY, AT_CHAIN, AT_INFO, AT_MESSAGE, AT_SECRET, AT_CREDENTIAL, AT_STAPLE, AT_NEW_SESSION,
    AT_CLIENT_CERTIFICATE,
    AT_HELLO, AT_NAME, AT_PROTOCOL, AT_SEAL, AT_OPEN, AT_FIND_SESSION,
    AT_REMOVAL, AT_DH
} Place;

#define PLACES(first, last) ((2u << (last)) - (1u << (first)))

/* `ssl` is NULL at AT_REMOVAL. */
static void visit(const SSL *ssl, Place place);

static inline SSL *connection_of(X509_STORE_CTX *store)
{
    return (SSL *)X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
}

static inline int on_certificate(int ok, X509_STORE_CTX *store)
{
    visit(connection_of(store), AT_VERIFY);
    return ok;
}

static inline int on_chain(X509_STORE_CTX *store, void *argument)
{
    int result = X509_verify_cert(store);

    (void)argument;
    visit(connection_of(store), AT_CHAIN);
    return result;
}

static inline void on_info(const SSL *ssl, int place, int value)
{
    (void)place, (void)value;
    visit(ssl, AT_INFO);
}

static inline void on_message(int is_written, int version, int kind, const void *bytes, size_t size, SSL *ssl, void *argument)
{
    (void)is_written, (void)version, (void)kind, (void)bytes, (void)size, (void)argument;
    visit(ssl, AT_MESSAGE);
}

static inline void on_secret(const SSL *ssl, const char *line)
{
    (void)line;
    visit(ssl, AT_SECRET);
}

static inline int on_credential(SSL *ssl, void *argument)
{
    (void)argument;
    visit(ssl, AT_CREDENTIAL);
    return 1;
}

static inline int on_staple(SSL *ssl, void *argument)
{
    (void)argument;
    visit(ssl, AT_STAPLE);
    return SSL_is_server(ssl) ? SSL_TLSEXT_ERR_NOACK : 1;
}

static inline int on_client_certificate(SSL *ssl, X509 **certificate, EVP_PKEY **key)
{
    (void)certificate, (void)key;
    visit(ssl, AT_CLIENT_CERTIFICATE);
    return 0;
}

static inline int on_hello(SSL *ssl, int *alert, void *argument)
{
    (void)alert, (void)argument;
    visit(ssl, AT_HELLO);
    return SSL_CLIENT_HELLO_SUCCESS;
}

static inline int on_name(SSL *ssl, int *alert, void *argument)
{
    (void)alert, (void)argument;
    if (SSL_is_server(ssl))
        visit(ssl, AT_NAME);
    return SSL_TLSEXT_ERR_OK;
}

static inline int on_protocols(SSL *ssl, const unsigned char **name, unsigned char *length, const unsigned char *offered,
                               unsigned size, void *argument)
{
    (void)size, (void)argument;
    visit(ssl, AT_PROTOCOL);
    *name = offered + 1, *length = offered[0];
    return SSL_TLSEXT_ERR_OK;
}

static inline int on_session(SSL *ssl, SSL_SESSION *session)
{
    (void)session;
    visit(ssl, AT_NEW_SESSION);
    return 0;
}

/* All that the application has in its cache. */
static SSL_SESSION *findable;

static inline SSL_SESSION *on_find(SSL *ssl, const unsigned char *id, int length, int *is_lent)
{
    unsigned size = 0;
    const unsigned char *own = findable ? SSL_SESSION_get_id(findable, &size) : NULL;

    visit(ssl, AT_FIND_SESSION);
    *is_lent = 1;
    return size == (unsigned)length && memcmp(id, own, size) == 0 ? findable : NULL;
}

static unsigned char ticket_key[32] = { 1 };

static inline int start_ticket(SSL *ssl, unsigned char *name, unsigned char *iv, EVP_CIPHER_CTX *cipher, int encrypts)
{
    visit(ssl, encrypts ? AT_SEAL : AT_OPEN);
    memset(name, 0, 16);
    memset(iv, 0, 16);
    return (encrypts ? EVP_EncryptInit_ex : EVP_DecryptInit_ex)(cipher, EVP_aes_256_cbc(), NULL, ticket_key, iv);
}

static inline int on_ticket(SSL *ssl, unsigned char *name, unsigned char *iv, EVP_CIPHER_CTX *cipher, HMAC_CTX *mac, int encrypts)
{
    return start_ticket(ssl, name, iv, cipher, encrypts) && HMAC_Init_ex(mac, ticket_key, sizeof(ticket_key), EVP_sha256(), NULL);
}

static inline int on_evp_ticket(SSL *ssl, unsigned char *name, unsigned char *iv, EVP_CIPHER_CTX *cipher, EVP_MAC_CTX *mac,
                                int encrypts)
{
    static char digest[] = "SHA256";
    OSSL_PARAM parameters[] = { OSSL_PARAM_construct_utf8_string("digest", digest, 0), OSSL_PARAM_construct_end() };

    return start_ticket(ssl, name, iv, cipher, encrypts) && EVP_MAC_init(mac, ticket_key, sizeof(ticket_key), parameters);
}

static inline void on_removal(SSL_CTX *context, SSL_SESSION *session)
{
    (void)context, (void)session;
    visit(NULL, AT_REMOVAL);
}

static DH *dh_group;

static inline DH *on_dh(SSL *ssl, int is_export, int bits)
{
    (void)is_export, (void)bits;
    visit(ssl, AT_DH);
    return dh_group;
}

/* With this a server has the rarer callbacks. OpenSSL removes a session under a lock and may lack DHE, so it gets only one. */
static int has_rare_callbacks;

static inline unsigned rare_places(void)
{
    return has_rare_callbacks && standalone() ? PLACES(AT_REMOVAL, tls_version == TLS1_2_VERSION ? AT_DH : AT_REMOVAL) : 0;
}

static inline void add_rare_callbacks(SSL_CTX *context)
{
    SSL_CTX_set_tlsext_ticket_key_cb(context, NULL);
    SSL_CTX_set_tlsext_ticket_key_evp_cb(context, on_evp_ticket);
    if (!standalone())
        return;
    if (dh_group == NULL) {
        BIO *file = BIO_new_file(fixture("tls-dh-ffdhe2048.pem"), "r");

        REQUIRE((dh_group = PEM_read_bio_DHparams(file, NULL, NULL, NULL)) != NULL);
        BIO_free(file);
    }
    use_identity(context, "server-rsa");
    SSL_CTX_set_cipher_list(context, "DHE");
    SSL_CTX_set_tmp_dh_callback(context, on_dh);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_BOTH | SSL_SESS_CACHE_NO_INTERNAL_LOOKUP);
    SSL_CTX_sess_set_cache_size(context, 1);
    SSL_CTX_sess_set_remove_cb(context, on_removal);
}

/* With no certificate of its own, a client asks for one. */
static inline SSL_CTX *context_with_callbacks(int is_server)
{
    SSL_CTX *context = new_context(TLS_method(), is_server ? "server" : NULL);

    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, on_certificate);
    SSL_CTX_set_cert_verify_callback(context, on_chain, NULL);
    SSL_CTX_set_info_callback(context, on_info);
    SSL_CTX_set_msg_callback(context, on_message);
    SSL_CTX_set_keylog_callback(context, on_secret);
    SSL_CTX_set_cert_cb(context, on_credential, NULL);
    SSL_CTX_set_tlsext_status_cb(context, on_staple);
    SSL_CTX_set_tlsext_status_type(context, TLSEXT_STATUSTYPE_ocsp);
    SSL_CTX_set_client_cert_cb(context, on_client_certificate);
    SSL_CTX_set_client_hello_cb(context, on_hello, NULL);
    SSL_CTX_set_tlsext_servername_callback(context, on_name);
    SSL_CTX_set_alpn_select_cb(context, on_protocols, NULL);
    SSL_CTX_set_tlsext_ticket_key_cb(context, on_ticket);
    SSL_CTX_set_session_id_context(context, (const unsigned char *)"test", 4);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_BOTH | SSL_SESS_CACHE_NO_INTERNAL);
    SSL_CTX_sess_set_new_cb(context, on_session);
    SSL_CTX_sess_set_get_cb(context, on_find);
    if (is_server && has_rare_callbacks)
        add_rare_callbacks(context);
    return context;
}

/* The other end, which gives the first a reason for each callback and accepts whatever it shows. */
static inline SSL_CTX *context_that_asks_for_everything(const char *identity, int is_server)
{
    SSL_CTX *context = new_context(TLS_method(), identity);

    SSL_CTX_set_verify(context, is_server ? SSL_VERIFY_PEER : SSL_VERIFY_NONE, NULL);
    SSL_CTX_set_session_id_context(context, (const unsigned char *)"test", 4);
    SSL_CTX_set_alpn_protos(context, (const unsigned char *)"\2h2", 3);
    if (rare_places() != 0)
        SSL_CTX_set_cipher_list(context, "DHE");
    SSL_CTX_set_tlsext_status_type(context, TLSEXT_STATUSTYPE_ocsp);
    return context;
}

/* How the handshakes under test begin. */
typedef enum { AFRESH, WITH_TICKET, FROM_CACHE, STARTS } Start;

/* Connects the two, and gives the client's session. The server's is left in `findable`, until `forget_session`. */
static inline SSL_SESSION *earlier_session(SSL_CTX *client, SSL_CTX *server, Start start)
{
    Pair pair;
    SSL_SESSION *session;

    if (start == AFRESH)
        return NULL;
    SSL_CTX_set_options(server, start == FROM_CACHE ? SSL_OP_NO_TICKET : 0);
    pair = pair_of(client, server);
    CHECK(connects(&pair));
    session = SSL_get1_session(pair.client.ssl);
    findable = SSL_get1_session(pair.server.ssl);
    pair_free(&pair);
    return session;
}

static inline void forget_session(SSL_SESSION *session)
{
    SSL_SESSION_free(session);
    SSL_SESSION_free(findable);
    findable = NULL;
}

/* The places that handshakes of every start must have reached between them. */
static inline unsigned all_places(int is_server)
{
    return is_server ? PLACES(AT_VERIFY, AT_NEW_SESSION) | PLACES(AT_HELLO, AT_FIND_SESSION) | rare_places()
                     : PLACES(AT_VERIFY, AT_CLIENT_CERTIFICATE);
}

#endif
