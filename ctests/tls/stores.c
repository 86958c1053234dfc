/* What else a context's store decides: whether a session still stands, and the chain of our own certificate. */
#include "support/clock.h"
#include "support/tls.h"

typedef enum { SAME, NO_ROOT, REVOKING } Store;

static int verifications;

static int count(int ok, X509_STORE_CTX *store)
{
    (void)store;
    verifications++;
    return ok;
}

static int wipe_error(int ok, X509_STORE_CTX *store)
{
    (void)ok;
    X509_STORE_CTX_set_error(store, X509_V_OK);
    return 1;
}

static int take_any_chain(X509_STORE_CTX *store, void *argument)
{
    (void)store, (void)argument;
    return 1;
}

static int ask_the_store(X509_STORE_CTX *store, void *argument)
{
    (void)argument;
    return X509_verify_cert(store);
}

/* Every store has the same flags, and only its contents differ. */
static void fill(SSL_CTX *context, Store kind)
{
    SSL_CTX_set_cert_store(context, X509_STORE_new());
    CHECK(SSL_CTX_load_verify_file(context, fixture(kind == NO_ROOT ? "stranger.pem" : "root.pem")));
    CHECK(SSL_CTX_load_verify_file(context, fixture(kind == REVOKING ? "revoked-crl.pem" : "clean-crl.pem")));
    X509_STORE_set_flags(SSL_CTX_get_cert_store(context), X509_V_FLAG_CRL_CHECK);
}

/* The end under test is `checker`. Both ends show the certificate that the CRL is about. */
static SSL_CTX *checker, *other;
static SSL_SESSION *session;
static int is_server;

static void begin(SSL_verify_cb callback, Store kind)
{
    checker = new_context(TLS_method(), "server"), other = new_context(TLS_method(), "server");
    session = NULL;
    SSL_CTX_set_verify(checker, SSL_VERIFY_PEER, callback);
    SSL_CTX_set_purpose(checker, X509_PURPOSE_ANY);
    SSL_CTX_set_session_id_context(is_server ? checker : other, (const unsigned char *)"test", 4);
    fill(checker, kind);
}

static void end(void)
{
    SSL_SESSION_free(session);
    SSL_CTX_free(checker);
    SSL_CTX_free(other);
}

static Pair offer(void)
{
    Pair pair = is_server ? pair_of(other, checker) : pair_of(checker, other);

    CHECK(SSL_set_session(pair.client.ssl, session));
    return pair;
}

enum { FULL = -1, RESUMED = -2 };

/* One of the two, or the reason for a refusal. The next session goes through its encoding. */
static int outcome(Pair pair)
{
    int result = !handshake(&pair) ? (is_server ? pair.server : pair.client).reason
        : SSL_session_reused(pair.client.ssl) ? RESUMED : FULL;

    if (result < 0) {
        unsigned char *bytes = NULL;
        int size = i2d_SSL_SESSION(SSL_get_session(pair.client.ssl), &bytes);
        const unsigned char *next = bytes;

        SSL_SESSION_free(session);
        CHECK((session = d2i_SSL_SESSION(NULL, &next, size)) != NULL);
        OPENSSL_free(bytes);
    }
    pair_free(&pair);
    return result;
}

/* A deliberate difference: OpenSSL resumes whatever has become of the store. */
static void a_session_needs_a_store_that_accepts_its_peer(void)
{
    for (int way = 0; way < 8; way++) {
        is_server = way & 1;
        begin(count, SAME);
        SSL_CTX_set_cert_verify_callback(checker, way & 2 ? ask_the_store : NULL, NULL);
        SSL_CTX_set_options(checker, way & 2 ? SSL_OP_NO_TICKET : 0);
        CHECK_EQ(outcome(offer()), FULL);
        fill(checker, SAME);
        verifications = 0;
        CHECK(outcome(offer()) == RESUMED && verifications == 0);
        fill(checker, way & 4 ? NO_ROOT : REVOKING);
        CHECK_EQ(outcome(offer()), standalone() ? SSL_R_CERTIFICATE_VERIFY_FAILED : RESUMED);
        end();
    }
}

static void unless_a_callback_accepted_it(void)
{
    for (int way = 0; way < 4; way++) {
        is_server = way & 1;
        begin(wipe_error, NO_ROOT);
        SSL_CTX_set_cert_verify_callback(checker, way & 2 ? take_any_chain : NULL, NULL);
        CHECK_EQ(outcome(offer()), FULL);
        CHECK_EQ(outcome(offer()), RESUMED);
        end();
    }
}

/* As in curl, the store is empty until the ClientHello has gone. */
static int outcome_if_late(Store kind)
{
    Pair pair = offer();

    SSL_CTX_set_cert_store(checker, X509_STORE_new());
    step(&pair.client);
    fill(checker, kind);
    return outcome(pair);
}

static void a_store_that_is_filled_late(void)
{
    is_server = 0;
    begin(NULL, SAME);
    CHECK_EQ(outcome_if_late(SAME), FULL);
    CHECK_EQ(outcome_if_late(SAME), RESUMED);
    CHECK_EQ(outcome_if_late(NO_ROOT), standalone() ? SSL_R_ATTEMPT_TO_REUSE_SESSION_IN_DIFFERENT_CONTEXT : RESUMED);
    CHECK_EQ(outcome_if_late(SAME), standalone() ? FULL : RESUMED);
    end();
}

/* An offer would fail the handshake even with a server that has renewed its certificate. */
static void a_late_client_offers_no_lapsed_session(void)
{
    X509 *leaf = load_certificate("server.pem");
    int days = 0, seconds = 0;

    REQUIRE(ASN1_TIME_diff(&days, &seconds, NULL, X509_get0_notAfter(leaf)));
    clock_shift = (time_t)days * 86400 + seconds - 1000;
    is_server = 0;
    begin(NULL, SAME);
    for (int has_expired = 0; has_expired <= 1; has_expired++, clock_shift += 2000) {
        Pair pair = offer();

        SSL_CTX_set_cert_store(checker, X509_STORE_new());
        step(&pair.client);
        CHECK(SSL_CTX_load_verify_file(checker, fixture("root.pem")));
        X509_STORE_set_flags(SSL_CTX_get_cert_store(checker), X509_V_FLAG_PARTIAL_CHAIN);
        CHECK_EQ(outcome(pair), !has_expired ? FULL : standalone() ? SSL_R_CERTIFICATE_VERIFY_FAILED : RESUMED);
    }
    clock_shift = 0;
    X509_free(leaf);
    end();
}

static void building_a_chain(void)
{
    enum {
        UNTRUSTED = SSL_BUILD_CHAIN_FLAG_UNTRUSTED, ROOTLESS = SSL_BUILD_CHAIN_FLAG_NO_ROOT, OWN = SSL_BUILD_CHAIN_FLAG_CHECK,
        IGNORE = SSL_BUILD_CHAIN_FLAG_IGNORE_ERROR | SSL_BUILD_CHAIN_FLAG_CLEAR_ERROR
    };
    /* The store has the root. The certificate comes with its intermediate, and if `has_root` with the root before that. */
    static const struct {
        int flags, has_root, result, length;
    } cases[] = { { 0, 0, 0, 1 }, { UNTRUSTED, 0, 1, 2 }, { UNTRUSTED | ROOTLESS, 1, 1, 1 }, { OWN, 0, 0, 1 },
                  { OWN, 1, 1, 2 }, { IGNORE, 0, 2, 0 }, { OWN | IGNORE | ROOTLESS, 0, 1, 1 } };
    SSL_CTX *context = server_context(NULL);
    STACK_OF(X509) *chain;

    CHECK_EQ(SSL_CTX_build_cert_chain(context, 0), 0);
    CHECK_REASON(SSL_R_NO_CERTIFICATE_SET);
    use_identity(context, "server");
    for (size_t i = 0; i < COUNT(cases); i++) {
        SSL *ssl = SSL_new(context);
        X509 *intermediate = load_certificate("intermediate.pem");

        CHECK(SSL_clear_chain_certs(ssl) && (!cases[i].has_root || SSL_add0_chain_cert(ssl, load_certificate("root.pem"))));
        CHECK(SSL_add1_chain_cert(ssl, intermediate));
        CHECK_EQ(SSL_build_cert_chain(ssl, cases[i].flags), cases[i].result);
        CHECK_EQ(ERR_GET_REASON(ERR_get_error()), cases[i].result ? 0 : SSL_R_CERTIFICATE_VERIFY_FAILED);
        CHECK(SSL_get0_chain_certs(ssl, &chain) && (chain ? sk_X509_num(chain) : 0) == cases[i].length);
        CHECK(cases[i].length == 0 || X509_cmp(sk_X509_value(chain, 0), intermediate) == 0);
        X509_free(intermediate);
        SSL_free(ssl);
    }

    X509_STORE *store = X509_STORE_new();
    CHECK(X509_STORE_load_file(store, fixture("intermediate.pem")) && X509_STORE_load_file(store, fixture("root.pem")));
    CHECK(SSL_CTX_set0_chain_cert_store(context, store) && SSL_CTX_build_cert_chain(context, 0) == 1);
    Pair pair = pair_taking(client_context(NULL), context);
    CHECK(connects(&pair) && sk_X509_num(SSL_get_peer_cert_chain(pair.client.ssl)) == 3);
    pair_free(&pair);
}

/* The store could supply two issuers, and the context may have an extra one. */
static void an_empty_chain_stays_empty(void)
{
    enum { EMPTIED, BUILT, CLEARED, RELOADED };

    for (int way = 0; way < 8; way++) {
        SSL_CTX *server = server_context("server"), *client = new_context(TLS_client_method(), NULL);
        int how = way / 2, has_extra = way % 2;

        CHECK(!has_extra || SSL_CTX_add_extra_chain_cert(server, load_certificate("stranger.pem")));
        CHECK(how == BUILT ? SSL_CTX_build_cert_chain(server, SSL_BUILD_CHAIN_FLAG_IGNORE_ERROR)
                           : SSL_CTX_set0_chain(server, sk_X509_new_null()));
        CHECK(how != CLEARED || SSL_CTX_clear_chain_certs(server));
        CHECK(how != RELOADED || SSL_CTX_use_certificate_chain_file(server, fixture("server.pem")));
        CHECK(SSL_CTX_load_verify_file(server, fixture("intermediate.pem")));

        Pair pair = pair_taking(client, server);
        CHECK(connects(&pair));
        CHECK_EQ(sk_X509_num(SSL_get_peer_cert_chain(pair.client.ssl)), how < CLEARED ? 1 : has_extra ? 2 : 3);
        pair_free(&pair);
    }
}

static void a_chain_is_the_stack_that_the_program_holds(void)
{
    for (int is_extra = 0; is_extra <= 1; is_extra++) {
        SSL_CTX *server = server_context("server");
        STACK_OF(X509) *chain = is_extra ? NULL : sk_X509_new_null();

        CHECK(SSL_CTX_set0_chain(server, chain));
        for (int count = 1; count <= 2; count++) {
            X509 *stranger = load_certificate("stranger.pem");

            CHECK(is_extra ? SSL_CTX_add_extra_chain_cert(server, stranger) : SSL_CTX_add0_chain_cert(server, stranger));
            CHECK(chain != NULL || SSL_CTX_get_extra_chain_certs(server, &chain));
            CHECK_EQ(sk_X509_num(chain), count);
        }
        X509_free(sk_X509_shift(chain));
        CHECK(sk_X509_unshift(chain, load_certificate("intermediate.pem")));

        Pair pair = pair_taking(client_context(NULL), server);
        CHECK(connects(&pair) && sk_X509_num(SSL_get_peer_cert_chain(pair.client.ssl)) == 3);
        pair_free(&pair);
    }
}

int main(void)
{
    EACH_VERSION(a_session_needs_a_store_that_accepts_its_peer);
    EACH_VERSION(unless_a_callback_accepted_it);
    EACH_VERSION(a_store_that_is_filled_late);
    EACH_VERSION(a_late_client_offers_no_lapsed_session);
    RUN(building_a_chain);
    RUN(an_empty_chain_stays_empty);
    RUN(a_chain_is_the_stack_that_the_program_holds);
    return finish();
}
