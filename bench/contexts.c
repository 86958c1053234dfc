/* What it costs to load a CA bundle into a TLS context. It prints "row<TAB>figure". */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <openssl/ssl.h>

enum { CONTEXTS = 16 };

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

static size_t bytes_in_use(void)
{
    struct mallinfo2 heap = mallinfo2();

    return heap.uordblks + heap.hblkhd;
}

/* The context is kept. */
static double time_load(const char *bundle)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    double start = now();

    if (context == NULL || SSL_CTX_load_verify_locations(context, bundle, NULL) != 1)
        exit(1);
    return now() - start;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    double first = time_load(argv[1]), best = first;
    size_t before = bytes_in_use();

    for (int i = 0; i < CONTEXTS; i++) {
        double next = time_load(argv[1]);

        best = next < best ? next : best;
    }
    size_t each = (bytes_in_use() - before) / CONTEXTS;
    printf("load the CA bundle, first in a process\t%.0f\nload the CA bundle again\t%.0f\n", first, best);
    printf("memory for each further context\t%zu\n", each);
    return 0;
}
