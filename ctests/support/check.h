/* Assertions and fixtures for the C tests. They compile as C99 and as C++. */
#ifndef CTESTS_CHECK_H
#define CTESTS_CHECK_H

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <openssl/bn.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static int check_failures;
/* Names the row of a table in failure messages. */
static const char *check_row = "";

static inline int check_failed(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: [%s] %s", file, line, check_row, what);
    __atomic_add_fetch(&check_failures, 1, __ATOMIC_RELAXED);
    return 0;
}

static inline int check_number(const char *file, int line, const char *what, long got, long want)
{
    if (got == want)
        return 1;
    check_failed(file, line, what);
    fprintf(stderr, " is %ld, not %ld\n", got, want);
    return 0;
}

static inline int check_text(const char *file, int line, const char *what, const char *got, const char *want)
{
    if (got == want || (got != NULL && want != NULL && strcmp(got, want) == 0))
        return 1;
    check_failed(file, line, what);
    fprintf(stderr, " is \"%s\", not \"%s\"\n", got ? got : "(null)", want ? want : "(null)");
    return 0;
}

#define CHECK(condition) check_number(__FILE__, __LINE__, #condition, !!(condition), 1)
#define CHECK_EQ(got, want) check_number(__FILE__, __LINE__, #got, (long)(got), (long)(want))
#define CHECK_STR(got, want) check_text(__FILE__, __LINE__, #got, got, want)
/* For what the rest of a test cannot do without. */
#define REQUIRE(condition) (CHECK(condition) ? (void)0 : (ERR_print_errors_fp(stderr), exit(1)))
/* The last error on the queue has this reason. It empties the queue. */
#define CHECK_REASON(reason) (CHECK_EQ(ERR_GET_REASON(ERR_peek_last_error()), reason), ERR_clear_error())

static inline int mode_is(const char *mode)
{
    const char *actual = getenv("TEST_MODE");
    return actual != NULL && strcmp(actual, mode) == 0;
}

/* OpenSSL 3.0.19, which standalone mode follows. */
#define REFERENCE_VERSION 0x30000130UL

/* Marks a deliberate difference from OpenSSL; docs/differences.md lists them. */
static inline int standalone(void)
{
    return mode_is("standalone");
}

/* The path of a generated file. The last eight results stay valid. */
static inline const char *fixture(const char *name)
{
    static char paths[8][1024];
    static unsigned next;
    char *path = paths[__atomic_fetch_add(&next, 1, __ATOMIC_RELAXED) % 8];

    snprintf(path, sizeof(paths[0]), "%s/%s", getenv("FIXTURES"), name);
    return path;
}

/* Returns the length of a generated file, all of which must fit. */
static inline size_t read_fixture(const char *name, void *bytes, size_t capacity)
{
    FILE *file = fopen(fixture(name), "rb");

    REQUIRE(file != NULL);
    size_t length = fread(bytes, 1, capacity, file);
    REQUIRE(feof(file));
    fclose(file);
    return length;
}

static inline X509 *load_certificate(const char *name)
{
    BIO *file = BIO_new_file(fixture(name), "r");
    X509 *certificate = file ? PEM_read_bio_X509_AUX(file, NULL, NULL, NULL) : NULL;

    BIO_free(file);
    REQUIRE(certificate != NULL);
    return certificate;
}

/* The exit status. It also proves that the test ran in the mode that it claims. */
static inline int finish(void)
{
    check_row = "mode";
    CHECK_EQ(dlsym(RTLD_DEFAULT, "x509check_version") != NULL, !mode_is("openssl"));
    CHECK_EQ(dlsym(RTLD_DEFAULT, "X509V3_EXT_get_nid") != NULL, !standalone());
    return check_failures != 0;
}

#endif
