/* Sessions outside the library: as bytes, in the application's cache, and in tickets under its keys. */
#include <time.h>

#include "support/tls.h"

enum { REQUIRED = SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, KEYS_BYTES = 80, NAME_BYTES = 16 };

typedef struct {
    unsigned char id[SSL_MAX_SSL_SESSION_ID_LENGTH], bytes[4096];
    int size;
} Saved;

static SSL_CTX *client;
static Saved saved;
static int stored, removed;

static void save(Saved *place, SSL_SESSION *session)
{
    unsigned char *end = place->bytes;
    unsigned length;
    const unsigned char *id = SSL_SESSION_get_id(session, &length);

    REQUIRE(length == sizeof(place->id) && i2d_SSL_SESSION(session, NULL) <= (int)sizeof(place->bytes));
    memcpy(place->id, id, length);
    place->size = i2d_SSL_SESSION(session, &end);
    CHECK(place->size > 0 && end == place->bytes + place->size);
}

static SSL_SESSION *restore(const Saved *place)
{
    const unsigned char *next = place->bytes;

    return d2i_SSL_SESSION(NULL, &next, place->size);
}

static int on_new(SSL *ssl, SSL_SESSION *session)
{
    (void)ssl;
    stored++;
    save(&saved, session);
    return 0;
}

static SSL_SESSION *on_find(SSL *ssl, const unsigned char *id, int length, int *is_lent)
{
    (void)ssl;
    *is_lent = 0;
    return length == (int)sizeof(saved.id) && memcmp(id, saved.id, length) == 0 ? restore(&saved) : NULL;
}

static void on_remove(SSL_CTX *context, SSL_SESSION *session)
{
    (void)context, (void)session;
    removed++;
}

static SSL_CTX *checking_server(void)
{
    SSL_CTX *server = server_context("server");

    SSL_CTX_set_verify(server, REQUIRED, NULL);
    SSL_CTX_set_session_id_context(server, (const unsigned char *)"test", 4);
    SSL_CTX_set_num_tickets(server, 1);
    return server;
}

/* Each has only the application's cache, as the workers of one server do. */
static SSL_CTX *worker(void)
{
    SSL_CTX *server = checking_server();

    SSL_CTX_set_options(server, SSL_OP_NO_TICKET);
    SSL_CTX_set_session_cache_mode(server, SSL_SESS_CACHE_SERVER | SSL_SESS_CACHE_NO_INTERNAL);
    SSL_CTX_sess_set_new_cb(server, on_new);
    SSL_CTX_sess_set_get_cb(server, on_find);
    SSL_CTX_sess_set_remove_cb(server, on_remove);
    return server;
}

/* The client keeps its session as bytes. */
static Saved kept;

static int resumes_at(SSL_CTX *server)
{
    Pair pair = pair_of(client, server);
    SSL_SESSION *session = kept.size ? restore(&kept) : NULL;
    int is_resumed;

    CHECK(SSL_set_session(pair.client.ssl, session) && connects(&pair));
    CHECK(SSL_get0_peer_certificate(pair.server.ssl) != NULL && SSL_get0_peer_certificate(pair.client.ssl) != NULL);
    save(&kept, SSL_get_session(pair.client.ssl));
    is_resumed = SSL_session_reused(pair.server.ssl);
    SSL_SESSION_free(session);
    pair_free(&pair);
    return is_resumed;
}

static int resumes_at_new(SSL_CTX *server)
{
    int is_resumed = resumes_at(server);

    SSL_CTX_free(server);
    return is_resumed;
}

static void begin(void)
{
    client = client_context("client");
    kept.size = stored = removed = 0;
}

static void an_external_cache(void)
{
    SSL_CTX *server = worker();
    SSL_SESSION *session;

    begin();
    CHECK(!resumes_at_new(worker()) && stored == 1);
    CHECK(resumes_at(server));
    CHECK(SSL_CTX_sess_cb_hits(server) == 1 && SSL_CTX_sess_hits(server) == 1 && SSL_CTX_sess_number(server) == 0);

    session = restore(&saved);
    CHECK(SSL_SESSION_get0_peer(session) != NULL && SSL_SESSION_get_timeout(session) == 7200);
    CHECK(SSL_SESSION_set_time(session, time(NULL) - 7300) > 0);
    save(&saved, session);
    CHECK(!resumes_at(server));
    CHECK_EQ(SSL_CTX_sess_timeouts(server), 1);
    removed = 0;
    CHECK(SSL_CTX_remove_session(server, session) == 0 && removed == 1 && !SSL_SESSION_is_resumable(session));
    SSL_SESSION_free(session);

    SSL_CTX_set_session_id_context(server, (const unsigned char *)"else", 4);
    CHECK(!resumes_at(server));
    /* A deliberate difference: OpenSSL does not compare how the client was checked. */
    SSL_CTX_set_verify_depth(server, 5);
    CHECK_EQ(resumes_at_new(server), !standalone());
    SSL_CTX_free(client);
}

static void the_internal_cache_and_its_figures(void)
{
    SSL_CTX *server = checking_server();
    Saved first;

    begin();
    SSL_CTX_set_options(server, SSL_OP_NO_TICKET);
    SSL_CTX_sess_set_remove_cb(server, on_remove);
    SSL_CTX_sess_set_cache_size(server, 2);
    for (int i = 0; i < 4; i++) {
        kept.size = 0;
        CHECK(!resumes_at(server));
        if (i == 0)
            first = kept;
    }
    CHECK(SSL_CTX_sess_number(server) > 0 && SSL_CTX_sess_number(server) <= 2);
    CHECK_EQ(SSL_CTX_sess_cache_full(server), 4 - SSL_CTX_sess_number(server));
    CHECK_EQ(removed, SSL_CTX_sess_cache_full(server));
    CHECK(resumes_at(server));
    kept = first;
    CHECK(!resumes_at(server));
    CHECK(SSL_CTX_sess_accept(server) == 6 && SSL_CTX_sess_accept_good(server) == 6 && SSL_CTX_sess_misses(server) >= 1);
    CHECK(SSL_CTX_sess_connect(client) == 6 && SSL_CTX_sess_connect_good(client) == 6 && SSL_CTX_sess_hits(client) == 1);
    SSL_CTX_flush_sessions(server, time(NULL));
    CHECK(SSL_CTX_sess_number(server) > 0);
    SSL_CTX_flush_sessions(server, time(NULL) + 7300);
    CHECK_EQ(SSL_CTX_sess_number(server), 0);
    CHECK(!resumes_at_new(server));
    SSL_CTX_free(client);
}

static void shared_ticket_keys(void)
{
    SSL_CTX *one = checking_server(), *two = checking_server();
    unsigned char keys[KEYS_BYTES];

    begin();
    CHECK_EQ(SSL_CTX_get_tlsext_ticket_keys(one, NULL, 0), KEYS_BYTES);
    CHECK_EQ(SSL_CTX_get_tlsext_ticket_keys(one, keys, KEYS_BYTES - 1), 0);
    CHECK_REASON(SSL_R_INVALID_TICKET_KEYS_LENGTH);
    CHECK(!resumes_at(two) && !resumes_at(one));
    CHECK(SSL_CTX_get_tlsext_ticket_keys(one, keys, KEYS_BYTES) && SSL_CTX_set_tlsext_ticket_keys(two, keys, KEYS_BYTES));
    CHECK(resumes_at(two));
    keys[NAME_BYTES] ^= 1;
    CHECK(SSL_CTX_set_tlsext_ticket_keys(one, keys, KEYS_BYTES) && !resumes_at_new(one));
    SSL_CTX_free(two);
    SSL_CTX_free(client);
}

/* A key is named by its number. The one before the present one still opens tickets. */
static int present_key, mac_salt, sealed, key_failure;

static int on_ticket(SSL *ssl, unsigned char *name, unsigned char *iv, EVP_CIPHER_CTX *cipher, HMAC_CTX *mac, int encrypts)
{
    unsigned char key[32];

    (void)ssl;
    if (key_failure)
        return -1;
    if (encrypts) {
        sealed++;
        memset(name, present_key, NAME_BYTES);
        memset(iv, sealed, 16);
    } else if (name[0] != present_key && name[0] != present_key - 1) {
        return 0;
    }
    memset(key, name[0], sizeof(key));
    CHECK((encrypts ? EVP_EncryptInit_ex : EVP_DecryptInit_ex)(cipher, EVP_aes_256_cbc(), NULL, key, iv));
    key[0] = (unsigned char)mac_salt;
    CHECK(HMAC_Init_ex(mac, key, sizeof(key), EVP_sha256(), NULL));
    return name[0] == present_key ? 1 : 2;
}

static SSL_CTX *keyed_server(void)
{
    SSL_CTX *server = checking_server();

    CHECK(SSL_CTX_set_tlsext_ticket_key_cb(server, on_ticket));
    return server;
}

static void a_ticket_key_callback(void)
{
    SSL_SESSION *session;
    Pair pair;

    begin();
    present_key = 1, mac_salt = sealed = key_failure = 0;
    CHECK(!resumes_at_new(keyed_server()) && sealed == 1);
    session = restore(&kept);
    CHECK(SSL_SESSION_has_ticket(session) && SSL_SESSION_get_ticket_lifetime_hint(session) == 7200);
    SSL_SESSION_free(session);
    for (present_key = 2; present_key <= 3; present_key++)
        CHECK(resumes_at_new(keyed_server()) && sealed == present_key);
    present_key = 5;
    CHECK(!resumes_at_new(keyed_server()));
    CHECK(resumes_at_new(keyed_server()));
    mac_salt = 1;
    CHECK(!resumes_at_new(keyed_server()));

    key_failure = 1;
    pair = pair_taking(client, keyed_server());
    CHECK(!handshake(&pair) && pair.server.reason == SSL_R_CALLBACK_FAILED);
    pair_free(&pair);
}

/* A deliberate difference: OpenSSL has no checksum, and resumes under any name. */
static void bytes_are_bound_to_their_check(void)
{
    SSL_CTX *server = checking_server();
    SSL_SESSION *session;
    Pair pair;

    begin();
    CHECK(!resumes_at(server));
    for (int at = 0; at < kept.size; at += at < 150 ? 1 : 37) {
        Saved damaged = kept;

        damaged.size = at;
        CHECK(restore(&damaged) == NULL);
        damaged.size = kept.size;
        damaged.bytes[at] ^= 1;
        CHECK(!standalone() || restore(&damaged) == NULL);
        ERR_clear_error();
    }
    pair = pair_of(client, server);
    session = restore(&kept);
    CHECK(SSL_set_session(pair.client.ssl, session) && SSL_set1_host(pair.client.ssl, "other.example.com"));
    CHECK_EQ(handshake(&pair), !standalone());
    pair_free(&pair);
    SSL_SESSION_free(session);
    CHECK(resumes_at_new(server));
    SSL_CTX_free(client);
}

static void bytes_outlive_the_cache_that_had_their_session(void)
{
    SSL_CTX *server = server_context("server");
    Saved bytes;

    for (int round = 0; round <= 1; round++) {
        SSL_CTX *context = client_context(NULL);
        SSL_SESSION *session = round ? restore(&bytes) : NULL;

        SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_CLIENT);
        Pair pair = pair_of(context, server);
        REQUIRE(SSL_set_session(pair.client.ssl, session) && connects(&pair));
        CHECK_EQ(SSL_session_reused(pair.client.ssl), round);
        save(&bytes, SSL_get_session(pair.client.ssl));
        pair_free(&pair);
        SSL_SESSION_free(session);
        SSL_CTX_free(context);
    }
    SSL_CTX_free(server);
}

static void as_text(void)
{
    Pair pair = pair_with(NULL, "server");
    BIO *bio = BIO_new(BIO_s_mem());
    SSL_SESSION *session, *copy;
    char text[4096] = "";

    REQUIRE(connects(&pair));
    CHECK(PEM_write_bio_SSL_SESSION(bio, SSL_get_session(pair.client.ssl)));
    REQUIRE((session = PEM_read_bio_SSL_SESSION(bio, NULL, NULL, NULL)) != NULL && (copy = SSL_SESSION_dup(session)) != NULL);
    CHECK(SSL_SESSION_set_timeout(copy, 60) && SSL_SESSION_is_resumable(copy) && SSL_SESSION_print(bio, copy));
    BIO_read(bio, text, sizeof(text) - 1);
    CHECK(strstr(text, "    Timeout   : 60 (sec)\n    Verify return code: 0 (ok)\n") && strstr(text, SSL_get_cipher(pair.client.ssl)));
    CHECK_EQ(SSL_SESSION_get_timeout(session), 7200);
    SSL_SESSION_free(copy);
    SSL_SESSION_free(session);
    BIO_free(bio);
    pair_free(&pair);
}

/* The least that OpenSSL reads as a session: its format, the version, the suite, no ID and a secret. */
static void openssl_sessions_are_foreign(void)
{
    const unsigned char *next = (const unsigned char *)"\x30\x10\2\1\1\2\2\3\3\4\2\xc0\x2b\4\0\4\1x";
    SSL_SESSION *session = d2i_SSL_SESSION(NULL, &next, 18);

    CHECK_EQ(session == NULL, standalone());
    CHECK_EQ(ERR_get_error() != 0, standalone());
    SSL_SESSION_free(session);
}

int main(void)
{
    EACH_VERSION(an_external_cache);
    EACH_VERSION(the_internal_cache_and_its_figures);
    EACH_VERSION(shared_ticket_keys);
    EACH_VERSION(a_ticket_key_callback);
    EACH_VERSION(bytes_are_bound_to_their_check);
    EACH_VERSION(bytes_outlive_the_cache_that_had_their_session);
    EACH_VERSION(as_text);
    RUN(openssl_sessions_are_foreign);
    return finish();
}
