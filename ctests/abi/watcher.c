/* Stands between a C test and the library (`ld --wrap`), and logs what each call does to the error queue.
 *
 * An entry of ours waits in the queue, so that a call which empties the queue shows. It is taken out before
 * anything reads the queue. Each line of the file WATCH_LOG is "FUNCTION PLACE RESULT EFFECT". */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <openssl/err.h>

#define PLANTED ERR_PACK(ERR_LIB_USER, 0, 0x7357)

unsigned long __real_ERR_get_error(void), __real_ERR_peek_error(void), __real_ERR_peek_last_error(void);
void __real_ERR_new(void);

enum kind { VOID, INT, LONG, POINTER };
typedef struct {
    unsigned long first, last, changes;
    const void *thread;
} Queue;

/* Counts the changes that are accounted for, so that a call is not blamed for what its callbacks did. */
static __thread unsigned long changes;

/* Never inlined: a call may come back on another thread. */
__attribute__((noinline)) static Queue look(void)
{
    return (Queue){ __real_ERR_peek_error(), __real_ERR_peek_last_error(), changes, &changes };
}

static int is_queue_function(const char *function)
{
    return strncmp(function, "ERR_", 4) == 0 || strcmp(function, "SSL_get_error") == 0;
}

/* A TLS filter asks SSL_get_error whether to retry. */
static int may_reach_a_filter(const char *function)
{
    static const char *const starts[] = { "BIO_read", "BIO_write", "BIO_gets", "BIO_puts", "BIO_ctrl", "BIO_do_connect" };

    for (size_t i = 0; i < sizeof(starts) / sizeof(starts[0]); i++)
        if (strncmp(function, starts[i], strlen(starts[i])) == 0)
            return 1;
    return 0;
}

__attribute__((noinline)) static Queue before(const char *function)
{
    int saved = errno;

    if (is_queue_function(function) || may_reach_a_filter(function)) {
        changes += is_queue_function(function) || __real_ERR_peek_error() == PLANTED;
        if (__real_ERR_peek_error() == PLANTED)
            __real_ERR_get_error();
    } else if (__real_ERR_peek_error() == 0) {
        __real_ERR_new();
        ERR_set_error(ERR_GET_LIB(PLANTED), ERR_GET_REASON(PLANTED), NULL);
    }
    Queue queue = look();
    errno = saved;
    return queue;
}

/* A loop would log the same line millions of times. */
static void log_once(const char *function, long place, const char *result, const char *effect)
{
    static unsigned long seen[1 << 16];
    unsigned long key = (((unsigned long)function * 31 + place) * 131 + result[0]) * 131 + effect[0];

    if (__atomic_exchange_n(&seen[key % 65521], key, __ATOMIC_RELAXED) == key)
        return;
    int log = open(getenv("WATCH_LOG"), O_WRONLY | O_APPEND | O_CREAT, 0600);
    dprintf(log, "%s %#lx %s %s\n", function, place, result, effect);
    close(log);
}

__attribute__((noinline)) static void after(const char *function, enum kind kind, const char *caller, Queue was, long value)
{
    int saved = errno;
    Queue now = look();
    const char *effect = "same";

    if (is_queue_function(function) || now.thread != was.thread || now.changes != was.changes)
        effect = "unknown";
    else if (was.first == PLANTED && now.first != PLANTED)
        effect = now.first == 0 ? "clears" : "replaces";
    else if (now.last != was.last && now.last != PLANTED)
        effect = now.last == 0 ? "clears" : "adds";
    changes += now.first != was.first || now.last != was.last;
    value = kind == INT ? (int)value : kind == POINTER ? value != 0 : value;
    log_once(function, (long)caller - 1, kind == VOID ? "void" : value > 0 ? "positive" : value ? "negative" : "zero", effect);
    errno = saved;
}

/* No watched function has more arguments than these, nor one that is not passed like a long. */
#define WATCH(function, kind) \
    long real_##function(long, long, long, long, long, long, long, long, long, long) __asm__("__real_" #function); \
    long __wrap_##function(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j) \
    { \
        Queue was = before(#function); \
        long value = real_##function(a, b, c, d, e, f, g, h, i, j); \
        after(#function, kind, __builtin_return_address(0), was, value); \
        return value; \
    }

#include "watched.h"
