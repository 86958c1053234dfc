/* Handshakes that take turns at every callback, on one thread and across two. A bad peer among good ones is refused. */
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "support/callbacks.h"

/* Stacks this far apart are not taken for one by valgrind. */
enum { STACK_BYTES = 4 << 20, MAX_FLIGHTS = 8, TASKS = 3 };

/* The impostor shows a good chain, and signs with the key of the good peers. */
typedef enum { GOOD, UNTRUSTED, IMPOSTOR } Peer;

typedef struct {
    ucontext_t self;
    void *stack;
    Peer peer;
    /* Only the end under test has callbacks. An impostor is another process. */
    SSL *ssl, *other;
    int is_done, result, yields, verifications;
} Task;

static ucontext_t scheduler;
static Task tasks[TASKS], *running;
static int is_server;
static unsigned visited;
static char folder[] = "/tmp/interleave-XXXXXX";

/* Every callback must come back to its own connection. */
static void visit(const SSL *ssl, Place place)
{
    Task *task = running;

    if (task == NULL)
        return;
    CHECK(task->ssl == ssl || place == AT_REMOVAL);
    visited |= 1u << place;
    task->yields++;
    task->verifications += place == AT_VERIFY;
    swapcontext(&task->self, &scheduler);
    CHECK(running == task);
}

/* Only OpenSSL will sign with a key that is not the certificate's, so its command plays the impostor. */
static pid_t start_impostor(int *connection)
{
    const char *name = is_server ? "client" : "server";
    struct sockaddr_un address;
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    pid_t child;

    memset(&address, 0, sizeof(address));
    address.sun_family = AF_UNIX;
    snprintf(address.sun_path, sizeof(address.sun_path), "%s/socket", folder);
    REQUIRE(!is_server || (bind(fd, (struct sockaddr *)&address, sizeof(address)) == 0 && listen(fd, 1) == 0));
    if ((child = fork()) == 0) {
        char key[64];

        snprintf(key, sizeof(key), "tls-impostor-%s.der", name);
        unsetenv("LD_PRELOAD");
        unsetenv("LD_LIBRARY_PATH");
        for (int stream = 0; stream <= 2; stream++)
            dup2(open("/dev/null", O_RDWR), stream);
        execlp("openssl", "openssl", is_server ? "s_client" : "s_server", is_server ? "-ign_eof" : "-www", "-unix",
               address.sun_path, "-cert", fixture_of(name, ".pem"), "-cert_chain", fixture("intermediate.pem"), "-keyform",
               "DER", "-key", fixture(key), (char *)NULL);
        _exit(1);
    }
    if (is_server) {
        *connection = accept(fd, NULL, NULL);
        close(fd);
    } else {
        for (int tries = 0; connect(fd, (struct sockaddr *)&address, sizeof(address)) != 0; tries++)
            REQUIRE(tries < 6000 && usleep(10000) == 0);
        *connection = fd;
    }
    unlink(address.sun_path);
    return child;
}

/* The error queue belongs to a thread, so a task goes by results alone. */
static void run_task(void)
{
    Task *task = running;
    char byte;

    for (int flight = 0; flight < (task->other ? MAX_FLIGHTS : 1) && task->result != 1; flight++) {
        if (task->other != NULL)
            SSL_do_handshake(task->other);
        task->result = SSL_do_handshake(task->ssl);
    }
    if (task->result == 1 && task->other != NULL) {
        CHECK_EQ(SSL_write(task->other, "x", 1), 1);
        CHECK_EQ(SSL_read(task->ssl, &byte, 1), 1);
    }
    task->is_done = 1;
}

static sem_t turn_begun, turn_ended;

static void take_turn(void)
{
    swapcontext(&scheduler, &running->self);
    ERR_clear_error();
}

static void *second_thread(void *argument)
{
    while (sem_wait(&turn_begun) == 0 && running != NULL) {
        take_turn();
        sem_post(&turn_ended);
    }
    return argument;
}

static void schedule(int changes_threads)
{
    for (int round = 0, is_busy = 1; is_busy; round++) {
        is_busy = 0;
        for (running = tasks; running < tasks + TASKS; running++) {
            if (running->is_done)
                continue;
            is_busy = 1;
            if (changes_threads && round % 2 == 1)
                CHECK(sem_post(&turn_begun) == 0 && sem_wait(&turn_ended) == 0);
            else
                take_turn();
        }
    }
    running = NULL;
}

static void prepare(Task *task, SSL_CTX *context, SSL_CTX *theirs, Peer peer)
{
    memset(task, 0, sizeof(*task));
    task->peer = peer;
    task->ssl = SSL_new(context);
    (is_server ? SSL_set_accept_state : SSL_set_connect_state)(task->ssl);
    if (peer != IMPOSTOR) {
        Pair pair = { { task->ssl, 0, 0 }, { task->other = SSL_new(theirs), 0, 0 } };

        (is_server ? SSL_set_connect_state : SSL_set_accept_state)(task->other);
        join(&pair, 0);
    }
    task->stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    getcontext(&task->self);
    task->self.uc_stack.ss_sp = task->stack;
    task->self.uc_stack.ss_size = STACK_BYTES;
    task->self.uc_link = &scheduler;
    makecontext(&task->self, run_task, 0);
}

static void among_good_ones(Peer bad, Start start, int changes_threads)
{
    SSL_CTX *context = context_with_callbacks(is_server), *good = context_that_asks_for_everything("tls-name-only", !is_server);
    SSL_CTX *untrusted = context_that_asks_for_everything("stranger", !is_server);
    SSL_SESSION *session = earlier_session(is_server ? good : context, is_server ? context : good, start);
    pid_t impostor = 0;
    int fd = -1;

    for (int i = 0; i < TASKS; i++)
        prepare(&tasks[i], context, i == 1 ? untrusted : good, i == 1 ? bad : GOOD);
    CHECK(SSL_set_session(is_server ? tasks[0].other : tasks[0].ssl, session));
    if (bad == IMPOSTOR) {
        impostor = start_impostor(&fd);
        SSL_set_fd(tasks[1].ssl, fd);
    }
    schedule(changes_threads);
    for (Task *task = tasks; task < tasks + TASKS; task++) {
        int is_resumed = task == tasks && start != AFRESH;

        CHECK_EQ(task->result == 1, task->peer == GOOD);
        CHECK_EQ(SSL_session_reused(task->ssl), is_resumed);
        CHECK_EQ(SSL_is_init_finished(task->ssl), task->peer == GOOD);
        /* The impostor got as far as its signature. */
        CHECK_EQ(SSL_get_verify_result(task->ssl), task->peer == UNTRUSTED ? X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT : X509_V_OK);
        CHECK_EQ(task->verifications >= 3, task->peer != UNTRUSTED && !is_resumed);
        CHECK(task->yields > 15);
        SSL_free(task->ssl);
        SSL_free(task->other);
        munmap(task->stack, STACK_BYTES);
    }
    if (impostor != 0)
        CHECK(close(fd) == 0 && kill(impostor, SIGTERM) == 0 && waitpid(impostor, NULL, 0) == impostor);
    forget_session(session);
    SSL_CTX_free(context);
    SSL_CTX_free(good);
    SSL_CTX_free(untrusted);
}

static void in_every_way(void)
{
    for (int way = 0; way < 5; way++) {
        has_rare_callbacks = way == 4;
        is_server = way & 1 || has_rare_callbacks;
        visited = 0;
        for (int start = AFRESH; start < STARTS; start++) {
            char name[80];

            snprintf(name, sizeof(name), "%s, start %d, %s", is_server ? "server" : "client", start,
                     way & 2 ? "two threads" : has_rare_callbacks ? "rare callbacks" : "one thread");
            row(name);
            among_good_ones(start == AFRESH && !has_rare_callbacks ? IMPOSTOR : UNTRUSTED, (Start)start, way & 2);
        }
        CHECK_EQ(visited, all_places(is_server));
    }
}

int main(void)
{
    pthread_t thread;

    signal(SIGPIPE, SIG_IGN);
    REQUIRE(mkdtemp(folder) != NULL && sem_init(&turn_begun, 0, 0) == 0 && sem_init(&turn_ended, 0, 0) == 0);
    REQUIRE(pthread_create(&thread, NULL, second_thread, NULL) == 0);
    EACH_VERSION(in_every_way);
    CHECK(sem_post(&turn_begun) == 0 && pthread_join(thread, NULL) == 0 && rmdir(folder) == 0);
    DH_free(dh_group);
    return finish();
}
