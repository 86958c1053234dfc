/* X509_check_host allocates nothing but the peername. */
#include "support/check.h"

static long allocations;

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *block, size_t size) { return allocations++, __libc_realloc(block, size); }

int main(void)
{
    X509 *first = load_certificate("client.pem"), *server = load_certificate("server.pem"), *cn_only = load_certificate("cn-only.pem");
    char *peername = NULL;

    /* The first call of a process reads the settings and finds the host. */
    X509_check_host(first, "a.test", 0, 0, NULL);
    allocations = 0;
    CHECK(X509_check_host(server, "localhost", 0, 0, NULL) == 1 && X509_check_host(server, "a.wild.example.com", 0, 0, NULL) == 1);
    CHECK(X509_check_host(server, "wrong.test", 0, 0, NULL) == 0 && X509_check_host(server, ".example.com", 0, 0, NULL) == 1);
    CHECK_EQ(X509_check_host(cn_only, "www.example.com", 0, X509_CHECK_FLAG_ALWAYS_CHECK_SUBJECT, NULL), 1);
    CHECK_EQ(allocations, 0);
    CHECK_EQ(X509_check_host(server, "localhost", 0, 0, &peername), 1);
    CHECK_EQ(allocations, 1);
    return check_failures != 0;
}
