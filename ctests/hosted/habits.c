/* Does what daemons do, one step for each argument, between checks of a certificate that has only a common name.
 *
 * usage: habits STEP...
 * A step is a word, or WORD=VALUE; see step(). */
#include <fcntl.h>
#include <grp.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/der.h"

enum { NOBODY = 65534, DESCRIPTORS = 1024 };

static X509 *certificate;

/* As nginx does for its process title, but with no copy. */
static void overwrite(char **strings)
{
    for (; *strings != NULL; strings++)
        memset(*strings, 'x', strlen(*strings));
}

/* Puts a file of the program's own under every number from `first` up. */
static void occupy(const char *path, int first)
{
    int fd = open(path, O_WRONLY | O_APPEND | O_CREAT, 0666);

    REQUIRE(fd >= 0);
    for (int number = first; number < DESCRIPTORS; number++)
        REQUIRE(dup2(fd, number) == number);
}

static void limit_descriptors(rlim_t count)
{
    struct rlimit limit;

    REQUIRE(getrlimit(RLIMIT_NOFILE, &limit) == 0);
    limit.rlim_cur = count;
    REQUIRE(setrlimit(RLIMIT_NOFILE, &limit) == 0);
}

static void step(const char *word, char *value, char *title)
{
    if (strcmp(word, "check") == 0) {
        printf("%d", X509_check_host(certificate, "a.test", 0, X509_CHECK_FLAG_ALWAYS_CHECK_SUBJECT, NULL));
        fflush(stdout);
    } else if (strcmp(word, "forget") == 0) {
        overwrite(environ);
        memset(title, 'x', strlen(title));
        clearenv();
    } else if (strcmp(word, "set") == 0) {
        REQUIRE(putenv(value) == 0);
    } else if (strcmp(word, "chdir") == 0) {
        REQUIRE(chdir(value) == 0);
    } else if (strcmp(word, "chroot") == 0) {
        REQUIRE(chroot(value) == 0 && chdir("/") == 0);
    } else if (strcmp(word, "drop") == 0) {
        REQUIRE(setgroups(0, NULL) == 0 && setgid(NOBODY) == 0 && setuid(NOBODY) == 0);
    } else if (strcmp(word, "close") == 0) {
        closefrom(STDERR_FILENO + 1);
    } else if (strcmp(word, "occupy") == 0) {
        occupy(value, STDERR_FILENO + 1);
    } else if (strcmp(word, "reuse-stderr") == 0) {
        close(STDERR_FILENO);
        REQUIRE(creat(value, 0666) == STDERR_FILENO);
    } else if (strcmp(word, "exhaust") == 0) {
        limit_descriptors(STDERR_FILENO + 1);
    } else if (strcmp(word, "lowest") == 0) {
        printf("[%d]", dup(STDOUT_FILENO));
    } else if (strcmp(word, "fork") == 0) {
        int status;
        pid_t child = fork();
        if (child != 0)
            exit(waitpid(child, &status, 0) != child || status != 0);
    } else {
        REQUIRE(strcmp(word, "shell") == 0 && system(value) == 0);
    }
}

int main(int argc, char **argv)
{
    certificate = der_parse(der_described("CN:a.test"));
    for (int index = 1; index < argc; index++) {
        char *value = strchr(argv[index], '=');
        if (value != NULL)
            *value++ = '\0';
        step(argv[index], value, argv[0]);
    }
    puts("");
    return 0;
}
