/* Seeded sequences of loads, additions, verifications and listings. The trace must not depend on a preload.
 *
 * usage: bundles make | trace | race | count | unseen | told, in a folder of its own */
#include <pthread.h>

#include <openssl/cmp.h>
#include <openssl/ocsp.h>

#include "bundle_files.h"

enum { THREADS = 4 };

static long serial_of(X509 *certificate)
{
    return certificate != NULL ? ASN1_INTEGER_get(X509_get0_serialNumber(certificate)) : 0;
}

/* The error, and the serial number of the chain's last certificate. */
static long verify(X509_STORE *store, X509 *leaf)
{
    X509_STORE_CTX *context = X509_STORE_CTX_new();

    REQUIRE(X509_STORE_CTX_init(context, store, leaf, NULL));
    X509_verify_cert(context);
    STACK_OF(X509) *chain = X509_STORE_CTX_get0_chain(context);
    long outcome = X509_STORE_CTX_get_error(context) * 1000 + serial_of(sk_X509_value(chain, sk_X509_num(chain) - 1));

    X509_STORE_CTX_free(context);
    return outcome;
}

/* libcrypto's own callers reach the store without passing a hook. */
static int verify_by_ocsp(X509_STORE *store, X509 *signer)
{
    OCSP_BASICRESP *response = OCSP_BASICRESP_new();
    OCSP_RESPID *id = (OCSP_RESPID *)((ASN1_INTEGER **)OCSP_resp_get0_respdata(response) + 1);

    REQUIRE(OCSP_RESPID_set_by_name(id, signer) && OCSP_basic_add1_cert(response, signer));
    int result = OCSP_basic_verify(response, NULL, store, OCSP_NOSIGS | OCSP_NOCHECKS);
    OCSP_BASICRESP_free(response);
    return result;
}

/* A lookup that is asked directly answers from all that its store holds. */
static long ask_directory(X509_STORE *store, X509 *leaf)
{
    X509_LOOKUP *lookup = X509_STORE_add_lookup(store, X509_LOOKUP_hash_dir());
    X509_OBJECT *answer = X509_OBJECT_new();
    const X509_NAME *name = X509_get_issuer_name(leaf);

    REQUIRE(X509_LOOKUP_add_dir(lookup, "directory", X509_FILETYPE_PEM));
    int found = ONE_IN(2) ? X509_LOOKUP_by_subject(lookup, X509_LU_X509, name, answer)
                          : X509_LOOKUP_by_subject_ex(lookup, X509_LU_X509, name, answer, NULL, NULL);
    long serial = found ? serial_of(X509_OBJECT_get0_X509(answer)) : 0;

    /* The answer is borrowed. */
    OPENSSL_free(answer);
    return serial;
}

static int by_number(const void *one, const void *other)
{
    return (int)(*(const long *)one - *(const long *)other);
}

static void list(X509_STORE *store, int in_order)
{
    long serials[512];
    int count = 0, how = below(3);
    STACK_OF(X509) *certificates = how == 0 ? X509_STORE_get1_all_certs(store) : NULL;

    for (; count < sk_X509_num(certificates); count++)
        serials[count] = serial_of(sk_X509_value(certificates, count));
    sk_X509_pop_free(certificates, X509_free);
#if OPENSSL_VERSION_PREREQ(3, 3)
    STACK_OF(X509_OBJECT) *copy = how == 1 ? X509_STORE_get1_objects(store) : NULL;

    for (; count < sk_X509_OBJECT_num(copy); count++)
        serials[count] = serial_of(X509_OBJECT_get0_X509(sk_X509_OBJECT_value(copy, count)));
    sk_X509_OBJECT_pop_free(copy, X509_OBJECT_free);
#endif
    if (count == 0) {
        REQUIRE(how == 1 || X509_STORE_lock(store));
        for (STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store); count < sk_X509_OBJECT_num(objects); count++)
            serials[count] = serial_of(X509_OBJECT_get0_X509(sk_X509_OBJECT_value(objects, count)));
        REQUIRE(how == 1 || X509_STORE_unlock(store));
    }
    if (!in_order)
        qsort(serials, count, sizeof(*serials), by_number);
    printf("list");
    /* OpenSSL 3.5 may hold a certificate twice, if it was added twice with a namesake in between. */
    for (int i = 0; i < count; i++) {
        int is_first = 1;

        for (int earlier = 0; earlier < i; earlier++)
            is_first &= serials[earlier] != serials[i];
        if (is_first)
            printf(" %ld", serials[i]);
    }
}

static void load(X509_STORE *store)
{
    static const char *const FILES[] = { "a.pem", "a.pem", "a.pem", "b.pem", "b.pem", "b.pem", "crlf.pem", "small.pem", "small.pem",
                                         "trusted.pem", "damaged.pem", "cut.pem", "empty.pem", "missing.pem", "directory" };
    const char *file = PICK(FILES);
    int how = below(12), result;

    setenv("SSL_CERT_FILE", file, 1);
    setenv("SSL_CERT_DIR", "directory", 1);
    ERR_raise(ERR_LIB_USER, 1);
    switch (how) {
    case 0: result = X509_STORE_set_default_paths(store); break;
    case 1: result = X509_STORE_set_default_paths_ex(store, NULL, NULL); break;
    case 2: result = X509_STORE_load_locations(store, file, ONE_IN(2) ? "directory" : NULL); break;
    case 3: result = X509_STORE_load_locations_ex(store, file, NULL, NULL, NULL); break;
    case 4: result = X509_LOOKUP_load_file(X509_STORE_add_lookup(store, X509_LOOKUP_file()), file, X509_FILETYPE_PEM); break;
    case 5: result = X509_LOOKUP_load_file_ex(X509_STORE_add_lookup(store, X509_LOOKUP_file()), NULL, X509_FILETYPE_DEFAULT, NULL, NULL); break;
    case 6: result = X509_load_cert_crl_file(X509_STORE_add_lookup(store, X509_LOOKUP_file()), file, X509_FILETYPE_PEM); break;
    case 7: result = X509_STORE_load_file_ex(store, file, NULL, ONE_IN(4) ? "provider=default" : NULL); break;
    default: result = X509_STORE_load_file(store, file);
    }
    printf("load %s by %d: %d", file, how, result);
}

static void trace(void)
{
    EACH_ROUND(120) {
        X509_STORE *store = X509_STORE_new();
        /* A hash table has no order to keep. A search that passes no hook sorts the store unseen. */
        int in_order = OPENSSL_VERSION_MAJOR == 3;

        for (int step = 0; step < 9; step++) {
            int action = step == 8 ? 0 : step < 2 ? 1 + (int)below(9) : (int)below(24), subject = below(SUBJECTS);

            printf("%ld: ", round);
            if (action == 0)
                list(store, in_order);
            else if (action < 7)
                load(store);
            else if (action < 9)
                printf("add %d", X509_STORE_add_cert(store, any_root()));
            else if (action == 9)
                printf("directory %d", ONE_IN(2) ? X509_STORE_load_path(store, "missing:directory")
                                                 : X509_LOOKUP_add_dir(X509_STORE_add_lookup(store, X509_LOOKUP_hash_dir()), "directory", X509_FILETYPE_PEM));
            else if (action == 10)
                printf("ocsp %d", verify_by_ocsp(store, leaves[subject][0])), in_order = 0;
            else if (action == 11)
                printf("ask %ld", ask_directory(store, leaves[subject][0]));
            else
                printf("verify %ld", verify(store, leaves[subject][below(2)]));
            for (unsigned long error; (error = ERR_get_error()) != 0;)
                printf(" !%lx", error);
            printf("\n");
        }
        X509_STORE_free(store);
    }
}

static pthread_barrier_t barrier;

static void *verify_all(void *store)
{
    int is_lister = pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;

    for (int i = 0; i < SUBJECTS; i++) {
        CHECK_EQ(verify(store, leaves[i][PLAIN]), serial_of(roots[i][PLAIN]));
        if (is_lister && i == 1) {
            REQUIRE(X509_STORE_lock(store));
            CHECK(sk_X509_OBJECT_num(X509_STORE_get0_objects(store)) >= 2 * SUBJECTS);
            X509_STORE_unlock(store);
        }
    }
    return NULL;
}

/* No thread may see the expired root without the current one behind it. */
static void race(void)
{
    EACH_ROUND(20) {
        X509_STORE *store = X509_STORE_new();
        pthread_t threads[THREADS];

        REQUIRE(X509_STORE_load_file(store, "race.pem") && pthread_barrier_init(&barrier, NULL, THREADS) == 0);
        for (int i = 0; i < THREADS; i++)
            REQUIRE(pthread_create(&threads[i], NULL, verify_all, store) == 0);
        for (int i = 0; i < THREADS; i++)
            pthread_join(threads[i], NULL);
        pthread_barrier_destroy(&barrier);
        X509_STORE_free(store);
    }
}

/* How many certificates the host has parsed after a load and one verification, asked past the preload. */
static void count(void)
{
    Dl_info library;
    X509_STORE *store = X509_STORE_new();

    REQUIRE(dladdr(dlsym(RTLD_DEFAULT, "X509V3_EXT_get_nid"), &library));
    STACK_OF(X509) *(*hosts_list)(X509_STORE *) = dlsym(dlopen(library.dli_fname, RTLD_LAZY), "X509_STORE_get1_all_certs");
    REQUIRE(X509_STORE_load_file(store, "race.pem"));
    /* A root that is first needed in a passing library context must outlive that. */
    OSSL_LIB_CTX *passing = OSSL_LIB_CTX_new(), *usual = OSSL_LIB_CTX_set0_default(passing);
    CHECK_EQ(verify(store, leaves[0][PLAIN]), serial_of(roots[0][PLAIN]));
    OSSL_LIB_CTX_set0_default(usual);
    OSSL_LIB_CTX_free(passing);
    CHECK_EQ(verify(store, leaves[0][PLAIN]), serial_of(roots[0][PLAIN]));
    STACK_OF(X509) *parsed = hosts_list(store);
    printf("%s\n", sk_X509_num(parsed) < FILLERS ? "deferred" : "parsed");
    sk_X509_pop_free(parsed, X509_free);
    X509_STORE_free(store);
}

/* Ways in which libcrypto reaches a store's contents by itself. */
static void unseen(void)
{
    X509_STORE *store = X509_STORE_new();

    /* The default URI's file for one subject brings a barred namesake of the next along. */
    setenv("SSL_CERT_DIR", "directory", 1);
    REQUIRE(X509_STORE_load_file(store, "second.pem"));
    REQUIRE(X509_LOOKUP_add_store(X509_STORE_add_lookup(store, X509_LOOKUP_store()), NULL));
    verify(store, leaves[0][PLAIN]);
    CHECK_EQ(verify(store, leaves[1][PLAIN]), serial_of(roots[1][PLAIN]));
    X509_STORE_free(store);
#ifndef OPENSSL_NO_CMP
    OSSL_CMP_CTX *context = OSSL_CMP_CTX_new(NULL, NULL);
    OSSL_CMP_MSG *message = OSSL_CMP_MSG_read("answer.der", NULL, NULL);

    /* Only the bundle has the sender's certificate. */
    REQUIRE(X509_STORE_load_file(store = X509_STORE_new(), "senders.pem") && OSSL_CMP_CTX_set0_trustedStore(context, store));
    CHECK(OSSL_CMP_validate_msg(context, message));
    OSSL_CMP_MSG_free(message);
    OSSL_CMP_CTX_free(context);
#endif
}

/* The host's callback lists the store in its error. */
static void told(void)
{
    X509_STORE *store = X509_STORE_new();

    REQUIRE(X509_STORE_load_file(store, "second.pem"));
    X509_STORE_set_verify_cb(store, X509_STORE_CTX_print_verify_cb);
    verify(store, leaves[0][PLAIN]);
    ERR_print_errors_fp(stdout);
    X509_STORE_free(store);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } MODES[] = { { "trace", trace }, { "race", race }, { "count", count }, { "unseen", unseen }, { "told", told } };

    REQUIRE(argc == 2);
    if (strcmp(argv[1], "make") == 0)
        return make(), check_failures != 0;
    read_all();
    for (size_t i = 0; i < COUNT(MODES); i++) {
        if (strcmp(argv[1], MODES[i].name) == 0)
            return MODES[i].run(), check_failures != 0;
    }
    return 2;
}
