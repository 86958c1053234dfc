/* A verify callback may switch coroutine and thread, verify again, or never return. */
#include <pthread.h>
#include <setjmp.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "support/verify.h"

/* Far enough apart for valgrind to tell a switch of stacks from a large frame. */
enum { STACK_BYTES = 4 << 20 };

static const struct {
    const char *chain, *host;
    int error;
} PEERS[] = {
    { "server intermediate", "www.example.com", X509_V_OK },
    { "server intermediate", "wrong.test", X509_V_ERR_HOSTNAME_MISMATCH },
    { "server barred", "www.example.com", X509_V_ERR_EXCLUDED_VIOLATION },
    { "stranger", NULL, X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT },
    { "server intermediate root", NULL, X509_V_OK },
};

typedef struct {
    X509_STORE_CTX *context;
    STACK_OF(X509) *certificates;
    ucontext_t own, caller;
    int result, is_done;
    char trace[256];
} Job;

static X509_STORE *store;

static void start(Job *job, size_t peer, X509_STORE_CTX_verify_cb callback)
{
    memset(job, 0, sizeof(*job));
    job->certificates = load_certificates(PEERS[peer].chain);
    job->context = X509_STORE_CTX_new();
    REQUIRE(X509_STORE_CTX_init(job->context, store, sk_X509_value(job->certificates, 0), job->certificates));
    CHECK(X509_VERIFY_PARAM_set1_host(X509_STORE_CTX_get0_param(job->context), PEERS[peer].host, 0));
    X509_STORE_CTX_set_ex_data(job->context, 0, job);
    X509_STORE_CTX_set_verify_cb(job->context, callback);
}

static void end(Job *job)
{
    X509_STORE_CTX_free(job->context);
    sk_X509_pop_free(job->certificates, X509_free);
}

static Job *job_of(X509_STORE_CTX *context)
{
    return (Job *)X509_STORE_CTX_get_ex_data(context, 0);
}

static int record(int ok, X509_STORE_CTX *context)
{
    char *trace = job_of(context)->trace;
    size_t used = strlen(trace);

    snprintf(trace + used, sizeof(job_of(context)->trace) - used, "%d:%d@%d/%d ", ok, X509_STORE_CTX_get_error(context),
             X509_STORE_CTX_get_error_depth(context), sk_X509_num(X509_STORE_CTX_get0_chain(context)));
    return ok;
}

/* The job ended as it does when nothing comes between its callbacks. */
static void check_undisturbed(Job *job, size_t peer)
{
    Job alone;

    check_row = PEERS[peer].chain;
    start(&alone, peer, record);
    CHECK_EQ(X509_verify_cert(alone.context), PEERS[peer].error == X509_V_OK);
    CHECK_EQ(job->result, PEERS[peer].error == X509_V_OK);
    CHECK_EQ(X509_STORE_CTX_get_error(job->context), PEERS[peer].error);
    CHECK_STR(job->trace, alone.trace);
    CHECK_STR(X509_VERIFY_PARAM_get0_peername(X509_STORE_CTX_get0_param(job->context)),
              X509_VERIFY_PARAM_get0_peername(X509_STORE_CTX_get0_param(alone.context)));
    end(&alone);
}

static Job jobs[COUNT(PEERS)];

static int yield(int ok, X509_STORE_CTX *context)
{
    swapcontext(&job_of(context)->own, &job_of(context)->caller);
    return record(ok, context);
}

static void coroutine(int peer)
{
    jobs[peer].result = X509_verify_cert(jobs[peer].context);
    jobs[peer].is_done = 1;
}

static void *resume(void *job)
{
    swapcontext(&((Job *)job)->caller, &((Job *)job)->own);
    return NULL;
}

static void prepare_coroutine(size_t peer, char *stack)
{
    start(&jobs[peer], peer, yield);
    getcontext(&jobs[peer].own);
    jobs[peer].own.uc_stack.ss_sp = stack;
    jobs[peer].own.uc_stack.ss_size = STACK_BYTES;
    jobs[peer].own.uc_link = &jobs[peer].caller;
    makecontext(&jobs[peer].own, (void (*)(void))coroutine, 1, (int)peer);
}

/* With `migrates`, each stretch between two callbacks runs on a thread of its own. */
static void verifications_interleave_at_every_callback(int migrates)
{
    size_t size = STACK_BYTES * COUNT(PEERS), running = COUNT(PEERS);
    char *stacks = (char *)mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    REQUIRE(stacks != MAP_FAILED);
    for (size_t peer = 0; peer < COUNT(PEERS); peer++)
        prepare_coroutine(peer, stacks + peer * STACK_BYTES);
    for (size_t turn = 0; running > 0; turn++) {
        Job *job = &jobs[turn % COUNT(PEERS)];
        pthread_t thread;

        if (job->is_done)
            continue;
        if (migrates)
            REQUIRE(pthread_create(&thread, NULL, resume, job) == 0 && pthread_join(thread, NULL) == 0);
        else
            resume(job);
        running -= (size_t)job->is_done;
    }
    for (size_t peer = 0; peer < COUNT(PEERS); peer++) {
        check_undisturbed(&jobs[peer], peer);
        end(&jobs[peer]);
    }
    munmap(stacks, size);
}

static int verify_again(int ok, X509_STORE_CTX *context)
{
    CHECK_EQ(verify_error(store, "server barred", NULL), X509_V_ERR_EXCLUDED_VIOLATION);
    CHECK_EQ(verify_error(store, "server intermediate", NULL), X509_V_OK);
    return record(ok, context);
}

static void a_callback_verifies_on_the_same_store(void)
{
    for (size_t peer = 0; peer < COUNT(PEERS); peer++) {
        Job job;

        start(&job, peer, verify_again);
        job.result = X509_verify_cert(job.context);
        check_undisturbed(&job, peer);
        end(&job);
    }
}

/* After a callback that never returned, the context can be read, used again and freed, and no lock is held. */
static void check_abandoned(Job *job)
{
    X509 *root = load_certificate("root.pem");

    CHECK(!job->is_done);
    CHECK_EQ(X509_STORE_CTX_get_error_depth(job->context), 2);
    CHECK(X509_STORE_add_cert(store, root));
    X509_STORE_CTX_cleanup(job->context);
    CHECK(X509_STORE_CTX_init(job->context, store, sk_X509_value(job->certificates, 0), job->certificates));
    CHECK_EQ(X509_verify_cert(job->context), 1);
    X509_free(root);
    end(job);
}

static int exit_thread(int ok, X509_STORE_CTX *context)
{
    pthread_exit(context);
    return ok;
}

static int cancel_thread(int ok, X509_STORE_CTX *context)
{
    (void)context;
    pthread_cancel(pthread_self());
    pthread_testcancel();
    return ok;
}

static void *run(void *job)
{
    X509_verify_cert(((Job *)job)->context);
    ((Job *)job)->is_done = 1;
    return NULL;
}

static void a_callback_ends_its_thread(X509_STORE_CTX_verify_cb callback)
{
    Job job;
    pthread_t thread;

    start(&job, 0, callback);
    REQUIRE(pthread_create(&thread, NULL, run, &job) == 0 && pthread_join(thread, NULL) == 0);
    check_abandoned(&job);
}

static jmp_buf escape;

static int jump(int ok, X509_STORE_CTX *context)
{
    (void)context;
    longjmp(escape, 1);
    return ok;
}

/* A jump runs no clean-up, so the verification's own memory is lost. The child leaves by exec, unchecked for that. */
static void a_callback_jumps_out(void)
{
    static Job job;
    int status = -1;

    if (fork() == 0) {
        start(&job, 0, jump);
        if (setjmp(escape) == 0)
            run(&job);
        check_abandoned(&job);
        execlp(check_failures == 0 ? "true" : "false", "verdict", (char *)NULL);
        _exit(2);
    }
    wait(&status);
    CHECK_EQ(status, 0);
}

int main(void)
{
    store = store_of("root");
    verifications_interleave_at_every_callback(0);
    verifications_interleave_at_every_callback(1);
    a_callback_verifies_on_the_same_store();
    check_row = "leaving";
    a_callback_ends_its_thread(exit_thread);
    a_callback_ends_its_thread(cancel_thread);
    a_callback_jumps_out();
    X509_STORE_free(store);
    return finish();
}
