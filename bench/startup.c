/* Prints how many microseconds a preload adds to starting a program that has no OpenSSL. */
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>

enum { RUNS = 501 };

static double time_run(char *variable)
{
    char *arguments[] = { "true", NULL }, *environment[] = { variable, NULL };
    struct timespec start, end;
    pid_t child;
    int status;

    clock_gettime(CLOCK_MONOTONIC, &start);
    if (posix_spawn(&child, "/bin/true", NULL, NULL, arguments, environment) != 0 || waitpid(child, &status, 0) < 0 || status != 0)
        exit(1);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3;
}

static int compare(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) - (*(const double *)left < *(const double *)right);
}

int main(int argc, char **argv)
{
    static double added[RUNS];
    char preload[4096];

    if (argc != 2)
        return 2;
    snprintf(preload, sizeof(preload), "LD_PRELOAD=%s", argv[1]);
    for (int i = 0; i < RUNS; i++)
        added[i] = time_run(preload) - time_run("LD_PRELOAD=");
    qsort(added, RUNS, sizeof(added[0]), compare);
    printf("%.0f\n", added[RUNS / 2]);
    return 0;
}
