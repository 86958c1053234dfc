/* Hashed directories that change under a live store, and threads cancelled while it reads. */
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/verify.h"

enum { NO_CRL = X509_V_ERR_UNABLE_TO_GET_CRL, REVOKED = X509_V_ERR_CERT_REVOKED, REJECTED = X509_V_ERR_CERT_REJECTED };

/* "a/r0" becomes the intermediate's first CRL in directory a, and "b/0" its first certificate in b. */
static const char *path_of(const char *place)
{
    static char path[32];
    static unsigned long hash;

    if (hash == 0) {
        X509 *intermediate = load_certificate("intermediate.pem");

        hash = X509_subject_name_hash(intermediate);
        X509_free(intermediate);
    }
    snprintf(path, sizeof(path), "%c/%08lx.%s", *place, hash, place + 2);
    return path;
}

/* Overwrites a file with fixtures that have + between them. "-" deletes it, and "@" makes it a link to nowhere.
 * Among the fixtures, PAD stands for 254 bytes with no newline, and NUL for a line with that byte. */
static void put(const char *place, char *names)
{
    char bytes[4096], name[80];

    if (*names == '-' || *names == '@') {
        unlink(path_of(place));
        CHECK(*names == '-' || symlink("nowhere", path_of(place)) == 0);
        return;
    }
    FILE *file = fopen(path_of(place), "w");
    REQUIRE(file != NULL);
    for (const char *part; *names != '\0' && (part = strsep(&names, "+")) != NULL;) {
        snprintf(name, sizeof(name), "%s.pem", part);
        if (strcmp(part, "PAD") == 0)
            fprintf(file, "%254s", "text");
        else if (strcmp(part, "NUL") == 0)
            fwrite("\0\n", 1, 2, file);
        else
            fwrite(bytes, 1, read_fixture(name, bytes, sizeof(bytes)), file);
        if (names == NULL)
            break;
    }
    fclose(file);
}

static void empty_directories(void)
{
    static const char *const PLACES[] = { "a/0", "a/1", "b/0", "a/r0", "a/r1", "a/r2", "b/r0", "b/r1" };

    for (size_t i = 0; i < COUNT(PLACES); i++)
        unlink(path_of(PLACES[i]));
}

#define OLD "older-clean-crl"
#define REVOKING "dated-revoked-crl"
#define NEW "newer-clean-crl"

/* OpenSSL 3.0.22 reads on past a damaged file, and then accepts; or it refuses as we do. */
enum { UNLESS_IT_READS_ON = 0x1000, UNTIL_IT_READS_ON = 0x2000 };

/* Each step is PLACE=CONTENTS, or ? to verify. The errors are those of a verification after the last step. */
static const struct { const char *name, *steps; int checks_crls, openssl, ours; } HISTORIES[] = {
    { "the next CRL", "a/r0=" OLD " ? a/r1=" REVOKING, 1, REVOKED, REVOKED },
    { "the next CRL, and the first deleted", "a/r0=" OLD " ? a/r1=" REVOKING " a/r0=-", 1, REVOKED, REVOKED },
    { "the first link left dangling", "a/r0=" OLD " ? a/r1=" NEW " a/r0=@", 1, 0, 0 },
    { "a gap before the first", "a/r1=" OLD, 1, NO_CRL, NO_CRL },
    { "a deleted CRL", "a/r0=" REVOKING " ? a/r0=-", 1, REVOKED, REVOKED },
    { "a lifted revocation", "a/r0=" REVOKING " ? a/r1=" NEW, 1, 0, 0 },
    { "a whole CRL, then a cut block", "a/r0=" OLD " a/r1=" REVOKING "+cut-block", 1, REVOKED, REVOKED },
    { "a CRL, then a bad certificate", "a/r0=" REVOKING "+bad-certificate a/r1=" OLD, 1, REVOKED, REVOKED },
    { "a damaged file hides the next", "a/r0=cut-block a/r1=" OLD, 1, NO_CRL | UNLESS_IT_READS_ON, NO_CRL },
    { "a half-written file is completed", "a/r0=" OLD " a/r1=cut-block ? a/r1=" NEW, 1, 0, 0 },
    { "a damaged file is deleted", "a/r0=" OLD " a/r1=cut-block ? a/r1=-", 1, 0, 0 },
    { "the first directory shadows a lifting", "a/r0=" REVOKING " b/r0=" NEW, 1, REVOKED, REVOKED },
    { "an older revocation is shadowed", "a/r0=" NEW " b/r0=" REVOKING, 1, 0, 0 },
    { "a replacement cannot lift", "a/r0=" REVOKING " ? a/r0=" NEW, 1, REVOKED, REVOKED },
    { "a replacement cannot renew", "a/r0=lapsed-clean-crl ? a/r0=" NEW, 1, X509_V_ERR_CRL_HAS_EXPIRED, X509_V_ERR_CRL_HAS_EXPIRED },
    { "a clean replacement", "a/r0=" OLD " ? a/r0=" NEW, 1, 0, 0 },

    { "a revoking replacement", "a/r0=" OLD " ? a/r0=" REVOKING, 1, 0, REVOKED },
    { "a replacement is rolled back", "a/r0=" OLD " ? a/r0=" REVOKING " ? a/r0=" OLD, 1, 0, REVOKED },
    { "renumbered from the start", "a/r0=" OLD " a/r1=" OLD " ? a/r0=- a/r1=- ? a/r0=" REVOKING, 1, 0, REVOKED },
    { "a shadowed revocation", "a/r0=" OLD " b/r0=" REVOKING, 1, 0, REVOKED },
    { "rotation in the second directory", "b/r0=" OLD " ? b/r1=" REVOKING, 1, 0, REVOKED },
    { "a newer file is cut", "a/r0=" OLD " a/r1=cut-block", 1, 0, NO_CRL },
    { "a newer file is empty", "a/r0=" OLD " ? a/r1=", 1, 0, NO_CRL },
    { "a newer link leads nowhere", "a/r0=" OLD " a/r1=@", 1, 0, NO_CRL },
    { "a replacement is cut", "a/r0=" OLD " ? a/r0=cut-block", 1, 0, NO_CRL },

    { "distrust, then a cut block", "a/0=intermediate-rejected+cut-block", 0, REJECTED, REJECTED },
    { "distrust under the plain label", "a/0=intermediate-rejected-plain-label", 0, REJECTED, REJECTED },
    { "distrust in the first directory", "a/0=intermediate-rejected b/0=intermediate", 0, REJECTED, REJECTED },
    { "distrust in a shadowed directory", "a/0=intermediate b/0=intermediate-rejected", 0, 0, 0 },
    { "distrust behind a damaged file", "a/0=bad-certificate a/1=intermediate b/0=intermediate-rejected", 0, REJECTED | UNLESS_IT_READS_ON, REJECTED },
    { "distrust after a piece of a line", "a/0=PAD+intermediate-rejected", 0, REJECTED, REJECTED },
    { "a NUL ends a file", "a/0=stranger+NUL+intermediate b/0=intermediate-rejected", 0, REJECTED, REJECTED },
    { "damage hides a distrust", "a/0=cut-block a/1=intermediate-rejected", 0, UNTIL_IT_READS_ON, REJECTED },
    { "damage hides a constrained copy", "a/0= a/1=barred", 0, UNTIL_IT_READS_ON, REJECTED },
    { "damage hides a plain copy", "a/0=cut-block a/1=intermediate", 0, 0, 0 },
    { "damage hides a distrust, and another directory answers", "a/0= a/1=intermediate-rejected b/0=intermediate ?", 0, UNTIL_IT_READS_ON, REJECTED },
    { "damage hides a revocation", "a/r0=" OLD " a/r1=cut-block a/r2=" REVOKING, 1, UNTIL_IT_READS_ON, REVOKED },
    { "distrust replaces a stray file", "a/0=stranger ? a/0=intermediate-rejected", 0, REJECTED, REJECTED },
};

static void histories(void)
{
    for (size_t i = 0; i < COUNT(HISTORIES); i++) {
        X509_STORE *store = store_of("root");
        char copy[256], *steps = strcpy(copy, HISTORIES[i].steps);

        check_row = HISTORIES[i].name;
        CHECK(X509_STORE_load_path(store, "a:b") && X509_STORE_set_flags(store, HISTORIES[i].checks_crls ? X509_V_FLAG_CRL_CHECK : 0));
        for (char *step; (step = strsep(&steps, " ")) != NULL;) {
            const char *place = strsep(&step, "=");

            if (step != NULL)
                put(place, step);
            else
                verify_error(store, "server intermediate", NULL);
        }
        int error = verify_error(store, "server intermediate", NULL);
        int expected = standalone() ? HISTORIES[i].ours : HISTORIES[i].openssl;
        int has_read_on = OpenSSL_version_num() > REFERENCE_VERSION && (expected & (error == 0 ? UNLESS_IT_READS_ON : UNTIL_IT_READS_ON));

        if (!has_read_on)
            CHECK_EQ(error, expected & ~(UNLESS_IT_READS_ON | UNTIL_IT_READS_ON));
        X509_STORE_free(store);
        empty_directories();
    }
    check_row = "";
}

/* The default directory is asked a second time, in another way. */
static void the_default_directory_may_have_gaps(void)
{
    enum { NO_ISSUER = X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY };
    static const struct { const char *name, *directory, *place, *contents, *chain; int checks_crls, error; } CASES[] = {
        { "a CA behind a gap", "a", "a/1", "intermediate", "server", 0, 0 },
        { "a distrust behind a gap", "a", "a/1", "intermediate-rejected", "server intermediate", 0, REJECTED },
        { "under the plain label", "a", "a/1", "intermediate-rejected-plain-label", "server intermediate", 0, REJECTED },
        { "a revocation behind a gap", "a", "a/r1", REVOKING, "server intermediate", 1, REVOKED },
        { "a CRL in a certificate's file", "a", "a/0", REVOKING, "server intermediate", 1, REVOKED },
        { "a file for the directory", NULL, "a/1", "stranger+intermediate", "server", 0, 0 },
        { "a CA behind another kind of block", "a", "a/1", "tls-dh-ffdhe2048+intermediate", "server", 0, NO_ISSUER },
        { "a distrust ahead of damage", "a", "a/1", "intermediate-rejected+cut-block", "server intermediate", 0, REJECTED },
        { "a list of directories", "a:b", "a/1", "intermediate", "server", 0, NO_ISSUER },
    };

    setenv("SSL_CERT_FILE", "absent", 1);
    for (size_t i = 0; i < COUNT(CASES); i++) {
        X509_STORE *store = store_of("root");
        char contents[64];

        check_row = CASES[i].name;
        put(CASES[i].place, strcpy(contents, CASES[i].contents));
        setenv("SSL_CERT_DIR", CASES[i].directory ? CASES[i].directory : path_of(CASES[i].place), 1);
        CHECK(X509_STORE_set_default_paths(store) && X509_STORE_set_flags(store, CASES[i].checks_crls ? X509_V_FLAG_CRL_CHECK : 0));
        CHECK_EQ(verify_error(store, CASES[i].chain, NULL), CASES[i].error);
        X509_STORE_free(store);
        empty_directories();
    }

    setenv("SSL_CERT_DIR", "a", 1);
    for (int is_first = 0; standalone() && is_first <= 1; is_first++) {
        X509_STORE *store = store_of("root");
        char old[] = OLD, cut[] = "cut-block";

        check_row = "an old CRL beside a half-written one, in either order";
        put("a/r1", is_first ? old : cut), put("a/r2", is_first ? cut : old);
        CHECK(X509_STORE_set_default_paths(store) && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
        for (int round = 0; round < 2; round++)
            CHECK_EQ(verify_error(store, "server intermediate", NULL), NO_CRL);
        X509_STORE_free(store);
        empty_directories();
    }

    check_row = "two CRLs in DER, after the directory was listed";
    X509_STORE *store = store_of("root");
    usleep(50000);
    CHECK(X509_STORE_set_default_paths(store) && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    CHECK_EQ(verify_error(store, "server intermediate", NULL), NO_CRL);
    FILE *file = fopen(path_of("a/r1"), "w");
    for (int is_second = 0; is_second <= 1; is_second++) {
        unsigned char der[4096];

        fwrite(der, 1, read_fixture(is_second ? "revoked-crl.der" : "fixed-crl.der", der, sizeof(der)), file);
    }
    fclose(file);
    CHECK_EQ(verify_error(store, "server intermediate", NULL), REVOKED);
    X509_STORE_free(store);
    empty_directories();
    check_row = "";
}

/* The file has been at rest, so only its timestamp and size can tell. */
static void a_settled_file_is_replaced(void)
{
    X509_STORE *store = store_of("root");
    char old[] = OLD, revoking[] = REVOKING;

    CHECK(X509_STORE_load_path(store, "a") && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    put("a/r0", old);
    usleep(50000);
    CHECK_EQ(verify_error(store, "server intermediate", NULL), X509_V_OK);
    put("a/r0", revoking);
    CHECK_EQ(verify_error(store, "server intermediate", NULL), standalone() ? REVOKED : X509_V_OK);
    X509_STORE_free(store);
    empty_directories();
}

/* A refusal that ends the checks early must not leave behind what a later check would have read. */
static void only_what_openssl_reads_is_remembered(void)
{
    X509_STORE *store = store_of("root"), *distrusting = X509_STORE_new();
    X509_VERIFY_PARAM *wrong_name = X509_VERIFY_PARAM_new();
    X509 *root = load_certificate("root.pem");
    char old[] = OLD, rejected[] = "intermediate-rejected", link[32];

    CHECK(X509_STORE_load_path(store, "a") && X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK));
    CHECK(X509_VERIFY_PARAM_set1_host(wrong_name, "wrong.test", 0));
    put("a/r0", old);
    CHECK_EQ(verify_error(store, "server intermediate", wrong_name), X509_V_ERR_HOSTNAME_MISMATCH);
    empty_directories();
    CHECK_EQ(verify_error(store, "server intermediate", NULL), NO_CRL);

    snprintf(link, sizeof(link), "a/%08lx.0", X509_subject_name_hash(root));
    put("a/0", rejected);
    CHECK(X509_STORE_load_path(distrusting, "a") && symlink(fixture("root.pem"), link) == 0);
    CHECK_EQ(verify_error(distrusting, "server intermediate", NULL), REJECTED);
    CHECK(unlink(link) == 0);
    CHECK_EQ(verify_error(distrusting, "root", NULL), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);

    X509_VERIFY_PARAM *level_5 = X509_VERIFY_PARAM_new();
    X509_VERIFY_PARAM_set_auth_level(level_5, 5);
    CHECK(symlink(fixture("root.pem"), link) == 0);
    CHECK_EQ(verify_error(distrusting, "intermediate", level_5), X509_V_ERR_EE_KEY_TOO_SMALL);
    CHECK(unlink(link) == 0);
    CHECK_EQ(verify_error(distrusting, "root", NULL), X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT);
    X509_VERIFY_PARAM_free(level_5);
    empty_directories();
    X509_VERIFY_PARAM_free(wrong_name);
    X509_STORE_free(distrusting);
    X509_STORE_free(store);
    X509_free(root);
}

static void *load_pipe(void *store)
{
    X509_STORE_load_file((X509_STORE *)store, "pipe");
    return NULL;
}

static void *verify_when_cancelled(void *context)
{
    pthread_cancel(pthread_self());
    X509_verify_cert((X509_STORE_CTX *)context);
    pthread_testcancel();
    return NULL;
}

/* OpenSSL leaks what a cancelled call held, so only our side is put to this. */
static void cancelled_threads(void)
{
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    X509 *server = load_certificate("server.pem");
    pthread_t thread;
    void *result;

    REQUIRE(mkfifo("pipe", 0600) == 0 && pthread_create(&thread, NULL, load_pipe, store) == 0);
    int writer = open("pipe", O_WRONLY);
    CHECK(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
    CHECK(close(writer) == 0 && unlink("pipe") == 0);

    REQUIRE(X509_STORE_load_path(store, fixture("hashed")) && X509_STORE_CTX_init(context, store, server, NULL));
    X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK);
    REQUIRE(pthread_create(&thread, NULL, verify_when_cancelled, context) == 0);
    CHECK(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
    CHECK_EQ(X509_STORE_CTX_get_error(context), REVOKED);
    CHECK_EQ(verify_error(store, "client", NULL), X509_V_OK);
    X509_STORE_CTX_free(context);
    X509_STORE_free(store);
    X509_free(server);
}

int main(void)
{
    char folder[] = "/tmp/directories-XXXXXX";

    REQUIRE(mkdtemp(folder) != NULL && chdir(folder) == 0 && mkdir("a", 0700) == 0 && mkdir("b", 0700) == 0);
    histories();
    the_default_directory_may_have_gaps();
    a_settled_file_is_replaced();
    only_what_openssl_reads_is_remembered();
    if (standalone())
        cancelled_threads();
    CHECK(rmdir("a") == 0 && rmdir("b") == 0 && rmdir(folder) == 0);
    return finish();
}
