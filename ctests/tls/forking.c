/* A child can make a connection, though another thread was making one at the fork. */
#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/tls.h"

typedef int (*Visitor)(struct dl_phdr_info *, size_t, void *);

static sem_t may_fork;
static __thread int lingers;

static int linger(struct dl_phdr_info *object, size_t size, void *argument)
{
    (void)object, (void)size, (void)argument;
    lingers = 0;
    sem_post(&may_fork);
    usleep(200000);
    return 1;
}

/* It keeps the loader locked for a while. The sanitizer calls this before it is ready. */
__attribute__((no_sanitize_address)) int dl_iterate_phdr(Visitor visitor, void *argument)
{
    int (*real)(Visitor, void *);

    *(void **)&real = dlsym(RTLD_NEXT, "dl_iterate_phdr");
    if (lingers)
        real(linger, NULL);
    return real(visitor, argument);
}

static void *make_a_connection(void *context)
{
    lingers = 1;
    SSL_free(SSL_new((SSL_CTX *)context));
    sem_post(&may_fork);
    return NULL;
}

int main(void)
{
    SSL_CTX *theirs = client_context(NULL), *ours = client_context(NULL);
    pthread_t thread;
    int status = -1;

    SSL_free(SSL_new(ours));
    REQUIRE(sem_init(&may_fork, 0, 0) == 0 && pthread_create(&thread, NULL, make_a_connection, theirs) == 0);
    REQUIRE(sem_wait(&may_fork) == 0);
    if (fork() == 0) {
        alarm(20);
        execlp(SSL_new(ours) != NULL ? "true" : "false", "result", (char *)NULL);
        _exit(1);
    }
    CHECK(wait(&status) > 0 && status == 0 && pthread_join(thread, NULL) == 0);
    SSL_CTX_free(theirs);
    SSL_CTX_free(ours);
    return finish();
}
