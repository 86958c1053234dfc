/* Calls each standalone function named on standard input with every argument NULL or 0. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void)
{
    void *library = dlopen(getenv("LIBRARY"), RTLD_NOW);
    char name[128];
    int failures = 0, count = 0;

    while (library != NULL && scanf("%127s", name) == 1) {
        void (*function)(long, ...) = (void (*)(long, ...))dlsym(library, name);
        int status = -1;

        if (fork() == 0) {
            alarm(30);
            function(0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L);
            _exit(0);
        }
        if (wait(&status) < 0 || status != 0)
            failures += printf("%s crashed\n", name) > 0;
        count++;
    }
    return failures != 0 || count == 0;
}
