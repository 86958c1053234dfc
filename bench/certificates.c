/* Times name checks and chain verification through OpenSSL's API, on whichever library it is
 * linked with. It runs in a folder laid out as the web suite, and prints "row<TAB>figure".
 *
 * usage: certificates CA_BUNDLE | --chains */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s failed\n", #condition), exit(1)))

enum { MAX_SITES = 64, MAX_CHAIN = 4 };

typedef struct {
    char host[256];
    long time;
    int length;
    unsigned char *der[MAX_CHAIN];
    long der_length[MAX_CHAIN];
    X509 *leaf, *root;
    STACK_OF(X509) *issuers;
} Site;

static Site sites[MAX_SITES];
static int site_count;
static X509_STORE *kept_store;
static const char *bundle;

/* Returns the last certificate of the file. */
static X509 *read_pem(const char *path, Site *site)
{
    FILE *file = fopen(path, "r");
    X509 *last = NULL, *next;

    REQUIRE(file != NULL);
    while ((next = PEM_read_X509(file, NULL, NULL, NULL)) != NULL) {
        last = next;
        if (site != NULL && site->length < MAX_CHAIN) {
            site->der_length[site->length] = i2d_X509(next, &site->der[site->length]);
            site->length++;
        }
    }
    fclose(file);
    return last;
}

static void load_sites(void)
{
    FILE *cases = fopen("cases.tsv", "r");
    char line[2048], leaf[256], untrusted[256], trusted[256];

    REQUIRE(cases != NULL && (kept_store = X509_STORE_new()) != NULL);
    while (site_count < MAX_SITES && fgets(line, sizeof(line), cases) != NULL) {
        Site *site = &sites[site_count];

        if (sscanf(line, "%*s accept %255s %255s %255s - time=%ld purpose=2 host=%255s", leaf, untrusted, trusted, &site->time, site->host) != 5)
            continue;
        site->leaf = read_pem(leaf, site);
        read_pem(untrusted, site);
        site->root = read_pem(trusted, NULL);
        X509_STORE_add_cert(kept_store, site->root);
        site_count++;
    }
    fclose(cases);
    REQUIRE(site_count > 0);
}

static X509 *parse(const Site *site, int index)
{
    const unsigned char *der = site->der[index];

    return d2i_X509(NULL, &der, site->der_length[index]);
}

static void host_hit(const Site *site)
{
    REQUIRE(X509_check_host(site->leaf, site->host, strlen(site->host), 0, NULL) == 1);
}

static void host_miss(const Site *site)
{
    static const char MISS[] = "www.not-in-the-cert.com";

    REQUIRE(X509_check_host(site->leaf, MISS, strlen(MISS), 0, NULL) == 0);
}

static void parse_and_check(const Site *site)
{
    X509 *leaf = parse(site, 0);

    REQUIRE(leaf != NULL && X509_check_host(leaf, site->host, strlen(site->host), 0, NULL) == 1);
    X509_free(leaf);
}

static STACK_OF(X509) *parse_issuers(const Site *site)
{
    STACK_OF(X509) *untrusted = sk_X509_new_null();

    for (int i = 1; i < site->length; i++)
        sk_X509_push(untrusted, parse(site, i));
    return untrusted;
}

static void verify_chain(X509_STORE *store, const Site *site, X509 *leaf, STACK_OF(X509) *untrusted)
{
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    REQUIRE(X509_STORE_CTX_init(context, store, leaf, untrusted));
    X509_VERIFY_PARAM *param = X509_STORE_CTX_get0_param(context);
    X509_VERIFY_PARAM_set_time(param, site->time);
    X509_VERIFY_PARAM_set_purpose(param, X509_PURPOSE_SSL_SERVER);
    X509_VERIFY_PARAM_set1_host(param, site->host, strlen(site->host));
    REQUIRE(X509_verify_cert(context) == 1);
    X509_STORE_CTX_free(context);
}

static void verify_on(X509_STORE *store, const Site *site)
{
    X509 *leaf = parse(site, 0);
    STACK_OF(X509) *untrusted = parse_issuers(site);

    verify_chain(store, site, leaf, untrusted);
    sk_X509_pop_free(untrusted, X509_free);
    X509_free(leaf);
}

static void verify_parsed(const Site *site)
{
    verify_chain(kept_store, site, site->leaf, site->issuers);
}

static void verify_new_store(const Site *site)
{
    X509_STORE *store = X509_STORE_new();

    X509_STORE_add_cert(store, site->root);
    verify_on(store, site);
    X509_STORE_free(store);
}

static void verify_kept_store(const Site *site)
{
    verify_on(kept_store, site);
}

static void load_bundle(const Site *unused)
{
    X509_STORE *store = X509_STORE_new();

    (void)unused;
    REQUIRE(X509_STORE_load_locations(store, bundle, NULL) == 1);
    X509_STORE_free(store);
}

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

typedef struct {
    void (*operation)(const Site *);
    int sites;
    long passes, started;
} Batch;

/* Threads draw on one count of passes, so that neither waits for a slower core. */
static void *run_batch(void *argument)
{
    Batch *batch = argument;

    while (__atomic_fetch_add(&batch->started, 1, __ATOMIC_RELAXED) < batch->passes)
        for (int i = 0; i < batch->sites; i++)
            batch->operation(&sites[i]);
    return NULL;
}

static double time_batch(Batch *batch, int threads)
{
    pthread_t other;
    double start = now();

    batch->started = 0;
    REQUIRE(threads == 1 || pthread_create(&other, NULL, run_batch, batch) == 0);
    run_batch(batch);
    REQUIRE(threads == 1 || pthread_join(other, NULL) == 0);
    return now() - start;
}

/* The best of several batches, which leaves out the time that other processes took. */
static void measure(const char *row, void (*operation)(const Site *), int site_limit)
{
    Batch batch = { operation, site_limit, 1, 0 };
    double best;

    run_batch(&batch);
    while ((best = time_batch(&batch, 1)) < 1e6)
        batch.passes *= 2;
    for (double end = now() + 2e8; now() < end;) {
        double next = time_batch(&batch, 1);

        best = next < best ? next : best;
    }
    printf("%s\t%.1f\n", row, best / batch.passes / batch.sites);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* How much faster two threads are than one: the median over pairs of batches that run back to back. */
static void measure_scaling(void (*operation)(const Site *))
{
    Batch batch = { operation, site_count, 2, 0 };
    double gains[15];
    size_t count = sizeof(gains) / sizeof(gains[0]);

    while (time_batch(&batch, 1) < 2e7)
        batch.passes *= 2;
    for (size_t i = 0; i < count; i++) {
        double alone = time_batch(&batch, 1);

        gains[i] = alone / time_batch(&batch, 2);
    }
    qsort(gains, count, sizeof(gains[0]), ascending);
    printf("scaling\t%.2f\n", gains[count / 2]);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 2);
    bundle = argv[1];
    load_sites();
    if (strcmp(argv[1], "--chains") == 0) {
        for (int i = 0; i < site_count; i++)
            sites[i].issuers = parse_issuers(&sites[i]);
        measure("verify parsed certificates on a kept store", verify_parsed, site_count);
        measure("parse and verify on a kept store", verify_kept_store, site_count);
        return 0;
    }
    measure("X509_check_host, hit", host_hit, site_count);
    measure("X509_check_host, miss", host_miss, site_count);
    measure("parse, check and free", parse_and_check, site_count);
    measure("verify, new store", verify_new_store, site_count);
    measure("verify, kept store", verify_kept_store, site_count);
    measure("load the CA bundle", load_bundle, 1);
    measure_scaling(verify_kept_store);
    return 0;
}
