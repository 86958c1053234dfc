/* Eight threads on one certificate and one store, from their very first call; and a fork. */
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/verify.h"

static STACK_OF(X509) *chain;
static X509_STORE *store;
static pthread_barrier_t start;

static void use_shared_objects(void)
{
    X509 *server = sk_X509_value(chain, 0);
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    char *peername = NULL;

    CHECK(X509_up_ref(server) && X509_check_host(server, "a.wild.example.com", 0, 0, &peername) == 1);
    CHECK_STR(peername, "*.wild.example.com");
    CHECK_EQ(X509_check_host(server, "wrong.test", 0, 0, NULL), 0);
    CHECK_EQ(X509_NAME_entry_count(X509_get_subject_name(server)), 1);
    CHECK(X509_STORE_CTX_init(context, store, server, chain));
    CHECK(X509_VERIFY_PARAM_set1_host(X509_STORE_CTX_get0_param(context), "localhost", 0));
    CHECK_EQ(X509_verify_cert(context), 1);
    X509_STORE_CTX_free(context);
    OPENSSL_free(peername);
    X509_free(server);
}

static void *work(void *added)
{
    pthread_barrier_wait(&start);
    for (int i = 0; i < 20; i++) {
        use_shared_objects();
        CHECK(X509_STORE_add_cert(store, (X509 *)added));
    }
    return NULL;
}

int main(void)
{
    X509 *stranger = load_certificate("stranger.pem");
    pthread_t threads[8];
    int status = -1;

    chain = load_certificates("server intermediate");
    store = store_of("root");
    pthread_barrier_init(&start, NULL, COUNT(threads));
    for (size_t i = 0; i < COUNT(threads); i++)
        REQUIRE(pthread_create(&threads[i], NULL, work, stranger) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        pthread_join(threads[i], NULL);

    pid_t child = fork();
    use_shared_objects();
    X509_free(stranger);
    sk_X509_pop_free(chain, X509_free);
    X509_STORE_free(store);
    CHECK(child == 0 || (waitpid(child, &status, 0) == child && status == 0));
    return finish();
}
