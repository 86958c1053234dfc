/* Verify callbacks that do not simply return. With a policy set, one peer among good ones breaks it. */
#include <pthread.h>
#include <setjmp.h>
#include <ucontext.h>
#include <unistd.h>

#include "support/tls.h"
#include "support/verify.h"

#define NAME "www.example.com"
enum { TASKS = 4, STACK_BYTES = 1 << 20 };

typedef struct {
    ucontext_t own, scheduler;
    int is_bad, is_done, accepted, error, callbacks, mismatches;
    /* For a handshake: whether the server is the one that checks its peer. */
    int server_checks;
} Task;

static Task tasks[TASKS];

static int refuses_bad_peer(void)
{
    return getenv("X509CHECK_POLICY") != NULL;
}

static const char *peer_of(const Task *task)
{
    return task->is_bad ? "partial-wildcard" : "server";
}

static int yield(Task *task, int ok, X509_STORE_CTX *context)
{
    task->callbacks++;
    swapcontext(&task->own, &task->scheduler);
    task->mismatches += !ok && X509_STORE_CTX_get_error(context) == X509_V_ERR_HOSTNAME_MISMATCH;
    return ok;
}

static int yield_in_verification(int ok, X509_STORE_CTX *context)
{
    return yield(X509_STORE_CTX_get_app_data(context), ok, context);
}

static int yield_in_handshake(int ok, X509_STORE_CTX *context)
{
    SSL *ssl = X509_STORE_CTX_get_ex_data(context, SSL_get_ex_data_X509_STORE_CTX_idx());

    return yield(SSL_get_app_data(ssl), ok, context);
}

typedef struct {
    X509_STORE *store;
    STACK_OF(X509) *certificates;
    X509_STORE_CTX *context;
} Job;

static void prepare(Job *job, X509_STORE_CTX_verify_cb callback)
{
    REQUIRE(X509_STORE_CTX_init(job->context, job->store, sk_X509_value(job->certificates, 0), job->certificates));
    X509_VERIFY_PARAM_set1_host(X509_STORE_CTX_get0_param(job->context), NAME, 0);
    if (callback != NULL)
        X509_STORE_CTX_set_verify_cb(job->context, callback);
}

static Job new_job(const char *peer, X509_STORE_CTX_verify_cb callback)
{
    Job job = { store_of("root"), load_certificates(peer), X509_STORE_CTX_new() };

    sk_X509_push(job.certificates, load_certificate("intermediate.pem"));
    prepare(&job, callback);
    return job;
}

static void free_job(Job *job)
{
    X509_STORE_CTX_free(job->context);
    X509_STORE_free(job->store);
    sk_X509_pop_free(job->certificates, X509_free);
}

static void verification_task(int number)
{
    Task *task = &tasks[number];
    Job job = new_job(peer_of(task), yield_in_verification);

    X509_STORE_CTX_set_app_data(job.context, task);
    task->accepted = X509_verify_cert(job.context) == 1;
    task->error = X509_STORE_CTX_get_error(job.context);
    free_job(&job);
    task->is_done = 1;
}

static void handshake_task(int number)
{
    Task *task = &tasks[number];
    SSL_CTX *client = new_context(TLS_client_method(), NULL), *server = server_context("server");
    SSL_CTX *shown = task->server_checks ? client : server;

    REQUIRE(SSL_CTX_use_certificate_file(shown, fixture_of(peer_of(task), ".pem"), SSL_FILETYPE_PEM) == 1);
    REQUIRE(SSL_CTX_use_PrivateKey_file(shown, fixture_of(peer_of(task), ".key"), SSL_FILETYPE_PEM) == 1);
    REQUIRE(SSL_CTX_load_verify_locations(client, fixture("intermediate.pem"), NULL) == 1);
    Pair pair = pair_taking(client, server);
    SSL *checker = task->server_checks ? pair.server.ssl : pair.client.ssl;

    SSL_set_app_data(checker, task);
    SSL_set_verify(checker, SSL_VERIFY_PEER, yield_in_handshake);
    SSL_set_purpose(checker, X509_PURPOSE_ANY);
    X509_VERIFY_PARAM_set1_host(SSL_get0_param(checker), NAME, 0);
    task->accepted = handshake(&pair);
    task->error = (int)SSL_get_verify_result(checker);
    pair_free(&pair);
    task->is_done = 1;
}

static void *resume(void *task)
{
    swapcontext(&((Task *)task)->scheduler, &((Task *)task)->own);
    return NULL;
}

/* Resumes the tasks in turns, each time on a new thread if `migrates`. The bad one takes every place. */
static void interleave(void (*body)(int), int migrates, int server_checks)
{
    static char stacks[TASKS][STACK_BYTES];

    for (int bad = 0; bad < TASKS; bad++) {
        for (int i = 0; i < TASKS; i++) {
            tasks[i] = (Task){ .is_bad = i == bad, .server_checks = server_checks };
            getcontext(&tasks[i].own);
            tasks[i].own.uc_stack = (stack_t){ .ss_sp = stacks[i], .ss_size = STACK_BYTES };
            tasks[i].own.uc_link = &tasks[i].scheduler;
            makecontext(&tasks[i].own, (void (*)(void))body, 1, i);
        }
        for (int turn = 0; turn < 8 * TASKS; turn++) {
            Task *task = &tasks[turn % TASKS];
            pthread_t thread;

            if (!task->is_done && migrates)
                REQUIRE(pthread_create(&thread, NULL, resume, task) == 0 && pthread_join(thread, NULL) == 0);
            else if (!task->is_done)
                resume(task);
        }
        for (int i = 0; i < TASKS; i++) {
            int refused = i == bad && refuses_bad_peer();

            CHECK(tasks[i].is_done);
            CHECK_EQ(tasks[i].accepted, !refused);
            CHECK_EQ(tasks[i].error, refused ? X509_V_ERR_HOSTNAME_MISMATCH : X509_V_OK);
            CHECK_EQ(tasks[i].mismatches, refused);
            CHECK_EQ(tasks[i].callbacks, refused ? 1 : 3);
        }
    }
}

static void interleaved_verifications(void)
{
    interleave(verification_task, 0, 0);
    interleave(verification_task, 1, 0);
}

static void interleaved_handshakes(void)
{
    for (int how = 0; how < 4; how++)
        interleave(handshake_task, how & 1, how >> 1);
}

/* The context that a callback left can be used again, and so can others. */
static void check_aftermath(Job *left)
{
    X509_STORE_CTX_cleanup(left->context);
    prepare(left, NULL);
    CHECK_EQ(X509_verify_cert(left->context), !refuses_bad_peer());
    CHECK_EQ(X509_check_host(sk_X509_value(left->certificates, 0), NAME, 0, 0, NULL), !refuses_bad_peer());
    CHECK_EQ(chain_error("root", "server intermediate", NULL), X509_V_OK);
    free_job(left);
}

static jmp_buf way_out;

static int jump(int ok, X509_STORE_CTX *context)
{
    (void)ok, (void)context;
    longjmp(way_out, 1);
}

static void long_jump(void)
{
    static Job job;

    job = new_job("partial-wildcard", jump);
    if (setjmp(way_out) == 0)
        CHECK(X509_verify_cert(job.context) == 2 /* not reached */);
    check_aftermath(&job);
}

static int exit_thread(int ok, X509_STORE_CTX *context)
{
    (void)ok, (void)context;
    pthread_exit(PTHREAD_CANCELED);
}

static int be_cancelled(int ok, X509_STORE_CTX *context)
{
    (void)context;
    pthread_cancel(pthread_self());
    sleep(60);
    return ok;
}

static void *run_job(void *job)
{
    X509_verify_cert(((Job *)job)->context);
    return NULL;
}

static void thread_ends(void)
{
    const X509_STORE_CTX_verify_cb ENDS[] = { exit_thread, be_cancelled };

    for (size_t i = 0; i < COUNT(ENDS); i++) {
        Job job = new_job("partial-wildcard", ENDS[i]);
        pthread_t thread;
        void *result;

        REQUIRE(pthread_create(&thread, NULL, run_job, &job) == 0 && pthread_join(thread, &result) == 0);
        CHECK(result == PTHREAD_CANCELED);
        CHECK(X509_STORE_CTX_get_verify_cb(job.context) == ENDS[i]);
        check_aftermath(&job);
    }
}

static int inner_calls;

/* At the leaf, it verifies the bad peer with whatever callback the outer context says it has. */
static int hand_itself_on(int ok, X509_STORE_CTX *context)
{
    if (X509_STORE_CTX_get_app_data(context) != NULL) {
        inner_calls++;
    } else if (X509_STORE_CTX_get_error_depth(context) == 0) {
        Job inner = new_job("partial-wildcard", X509_STORE_CTX_get_verify_cb(context));

        X509_STORE_CTX_set_app_data(inner.context, &inner);
        CHECK_EQ(X509_verify_cert(inner.context), !refuses_bad_peer());
        free_job(&inner);
    }
    return ok;
}

static void nested_verification(void)
{
    Job job = new_job("server", hand_itself_on);

    CHECK_EQ(X509_verify_cert(job.context), 1);
    CHECK_EQ(inner_calls, refuses_bad_peer() ? 1 : 3);
    free_job(&job);
}

/* A record of the key exempts a server from the name check, whatever result the connection held before. */
static void dane_after_an_earlier_result(void)
{
    enum { DANE_EE = 3, SELECT_KEY = 1, FULL = 0 };
    X509 *server = load_certificate("server.pem");
    unsigned char *key = NULL;
    int length = i2d_PUBKEY(X509_get0_pubkey(server), &key);

    for (int how = 0; how < 4; how++) {
        int is_exempt = how & 1;
        SSL_CTX *client = client_context(NULL);

        SSL_CTX_dane_enable(client);
        SSL_CTX_dane_set_flags(client, is_exempt ? DANE_FLAG_NO_DANE_EE_NAMECHECKS : 0);
        Pair pair = pair_taking(client, server_context("server"));
        REQUIRE(SSL_dane_enable(pair.client.ssl, "mx.other.test") == 1);
        REQUIRE(SSL_dane_tlsa_add(pair.client.ssl, DANE_EE, SELECT_KEY, FULL, key, (size_t)length) == 1);
        SSL_set_verify_result(pair.client.ssl, how & 2 ? X509_V_ERR_CERT_HAS_EXPIRED : X509_V_OK);
        CHECK_EQ(handshake(&pair), is_exempt);
        CHECK_EQ(SSL_get_verify_result(pair.client.ssl), is_exempt ? X509_V_OK : X509_V_ERR_HOSTNAME_MISMATCH);
        pair_free(&pair);
    }
    OPENSSL_free(key);
    X509_free(server);
}

int main(void)
{
    RUN(interleaved_verifications);
    EACH_VERSION(interleaved_handshakes);
    RUN(long_jump);
    RUN(thread_ends);
    RUN(nested_verification);
    EACH_VERSION(dane_after_an_earlier_result);
    return finish();
}
