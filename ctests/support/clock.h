/* A clock that a test can move. */
#ifndef CTESTS_CLOCK_H
#define CTESTS_CLOCK_H

#include <dlfcn.h>
#include <time.h>

static time_t clock_shift;

/* The libraries' clocks come here. */
#ifdef __cplusplus
#define AS_IN_LIBC noexcept
#else
#define AS_IN_LIBC
#endif
int clock_gettime(clockid_t clock, struct timespec *now) AS_IN_LIBC
{
    int (*real)(clockid_t, struct timespec *), result;

    *(void **)&real = dlsym(RTLD_NEXT, "clock_gettime");
    result = real(clock, now);
    now->tv_sec += clock == CLOCK_REALTIME ? clock_shift : 0;
    return result;
}

time_t time(time_t *out) AS_IN_LIBC
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    return out ? *out = now.tv_sec : now.tv_sec;
}

#endif
